//! Preconditioned conjugate gradients among vectors whose entries sum to zero.
//!
//! A Laplacian maps that subspace to itself and is positive definite on it, with or without a prior.
//! For a system without a null space, the preconditioner gives the sums of r and z as 0, and nothing is centred.

use crate::Result;
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::pages;
use crate::parallel::vector::{self, add_scaled, dot};
use crate::solver::{Convergence, Limits, Operator, StopReason};

/// A slow solve goes on if it is this few steps from its end, since no other preconditioner would pay.
const NEARLY_THERE: f64 = 12.0;

/// How the error that is left is measured, from r = b - A x and z = M^-1 r.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Norm {
    /// sqrt(r . z), which is what the error costs in the objective. Lightly weighted items hardly count.
    Energy,
    /// norm(z), in which every item counts alike.
    Scores,
}

/// The least progress that is not a stall.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The steps over which it is measured.
    pub window: usize,
    /// The factor by which a step must shrink the residual, on average.
    pub rate: f64,
}

/// A solution in the making.
pub(super) struct Iterate {
    pub x: Vec<f64>,
    /// b - A x.
    pub r: Vec<f64>,
    has_moved: bool,
}

impl Iterate {
    pub fn at_zero(b: &[f64]) -> Self {
        Self { x: pages::zeroed(b.len()), r: vector::copy(b), has_moved: false }
    }
}

/// What a step needs to know of r and z = M^-1 r: their sums, r . z and z . z.
pub(super) type Sums = [f64; 4];

pub(super) fn sums(r: &[f64], z: &[f64]) -> Sums {
    /// One pass makes all four sums, each in this many independent lanes.
    const LANES: usize = 4;
    let terms = |r: f64, z: f64| [r, z, r * z, z * z];
    let (r_groups, r_rest) = r.as_chunks::<LANES>();
    let (z_groups, z_rest) = z.as_chunks::<LANES>();
    let add = |lanes: [[f64; LANES]; 4], (r, z): (&[f64; LANES], &[f64; LANES])| {
        std::array::from_fn(|sum| std::array::from_fn(|lane| lanes[sum][lane] + terms(r[lane], z[lane])[sum]))
    };
    let lanes = with_wide_vectors(
        #[inline(always)]
        || r_groups.iter().zip(z_groups).fold([[0.0; LANES]; 4], add),
    );
    let rest = r_rest.iter().zip(z_rest).map(|(&r, &z)| terms(r, z));
    vector::add_in_order(rest.chain([lanes.map(|lanes| lanes.iter().sum())]))
}

/// Solves `A x = b`, going on from `iterate`; `precondition(r, z)` solves `M z = r`.
/// With a `pace`, it stops when it falls behind.
///
/// The residual is the recurrence's. The caller checks its answer against the comparisons themselves.
pub(crate) fn solve(
    operator: &mut dyn Operator,
    precondition: &dyn Fn(&[f64], &mut [f64]) -> Sums,
    b: &[f64],
    iterate: &mut Iterate,
    norm: Norm,
    limits: Limits,
    pace: Option<Pace>,
) -> Result<Convergence> {
    let Iterate { x, r, has_moved } = iterate;
    let order = operator.order() as f64;
    // z = M^-1 r, less its mean; rho = r . z
    let measure = |r: &[f64], z: &mut [f64]| {
        let [r_sum, z_sum, r_z, z_z] = precondition(r, z);
        let z_mean = z_sum / order;
        let rho = r_z - z_mean * r_sum;
        let squared_error = if norm == Norm::Energy { rho } else { z_z - z_mean * z_sum };
        (z_mean, rho, squared_error.abs().sqrt())
    };
    // `work` holds z, and then A p.
    let [mut p, mut work] = [(); 2].map(|()| pages::zeroed(b.len()));
    let mut first_error = has_moved.then(|| measure(b, &mut work).2);
    let mut residuals = Vec::new();
    let mut last_rho = f64::INFINITY;
    let mut products = 0;
    let stop = loop {
        let (z_mean, rho, error) = measure(r, &mut work);
        let residual = error * vector::inverse_or_zero(*first_error.get_or_insert(error));
        residuals.push(residual);
        limits.report(residual)?;
        if limits.accepts(residual) {
            break StopReason::Converged;
        }
        if products >= limits.max_products {
            break StopReason::OutOfProducts;
        }
        if pace.is_some_and(|pace| pace.is_missed(&residuals, limits.tol)) {
            break StopReason::Stalled;
        }

        // p = z + beta p, with beta = rho / last rho
        let beta = rho / last_rho;
        last_rho = rho;
        vector::update([&mut p], |range, [p]| {
            p.iter_mut().zip(&work[range]).for_each(|(p, z)| *p = z - z_mean + beta * *p);
            []
        });

        // alpha = rho / (p . A p)
        let [curvature, ..] = operator.apply_then(&p, &mut work, &|range, image| [dot(&p[range], image), 0.0, 0.0]);
        products += 1;
        let alpha = rho / operator.comm().total([curvature])[0];
        if !(alpha > 0.0 && alpha.is_finite()) {
            break StopReason::Stalled;
        }

        // x += alpha p; r -= alpha A p
        *has_moved = true;
        vector::update([&mut *x, &mut *r], |range, [x, r]| {
            add_scaled(x, alpha, &p[range.clone()]);
            add_scaled(r, -alpha, &work[range]);
            []
        });
    };
    Ok(Convergence::new(stop, residuals[residuals.len() - 1], products))
}

impl Pace {
    /// The first two steps take the easy part of any error, and do not count.
    fn is_missed(self, residuals: &[f64], tol: f64) -> bool {
        let [_, _, .., before] = residuals[..residuals.len().saturating_sub(self.window)] else { return false };
        let residual = residuals[residuals.len() - 1];
        let rate = libm::pow(residual / before, 1.0 / self.window as f64);
        rate > self.rate && residual * libm::pow(rate, NEARLY_THERE) > tol
    }
}
