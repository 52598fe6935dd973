//! Power iteration.

use super::pair::{Candidate, normalize};
use crate::Result;
use crate::parallel::{pages, vector};
use crate::solver::{Limits, Operator};

/// The eigenvalues of iS come in +- pairs, so this iterates on -S^2, half a step at a time.
pub(super) fn antisymmetric(operator: &mut dyn Operator, mut u: Vec<f64>, limits: Limits) -> Result<Candidate> {
    let mut v = pages::zeroed(u.len());
    let mut next = pages::zeroed(u.len());
    normalize(operator.comm(), &mut u);
    operator.apply(&u, &mut v);
    let mut value = normalize(operator.comm(), &mut v);
    let mut products = 1;
    let mut residual = 1.0;
    // S u = value v holds here. The next product tests the other half, S v = -value u.
    while value > 0.0 && products < limits.max_products {
        operator.apply(&v, &mut next);
        products += 1;
        let [squared_residual, squared_norm] =
            operator.comm().sum_over(u.len(), |i| [(next[i] + value * u[i]).powi(2), next[i] * next[i]]);
        residual = (squared_residual / 2.0).sqrt() / value;
        limits.report(residual)?;
        if limits.accepts(residual) || products == limits.max_products || limits.gives_up(products, residual) {
            break;
        }
        // (v, S v) is the same pair, turned by a quarter.
        value = squared_norm.sqrt();
        vector::map_in_place(&mut next, |_, entry| entry / value);
        (u, v, next) = (v, next, u);
    }
    Ok(Candidate { value, u, v, residual, products })
}

/// Iterates on S + I, so that the lowest eigenvalue cannot rival the top one.
pub(super) fn hermitian(operator: &mut dyn Operator, mut phi: Vec<f64>, limits: Limits) -> Result<Candidate> {
    let mut image = pages::zeroed(phi.len());
    let mut products = 0;
    loop {
        normalize(operator.comm(), &mut phi);
        let (value, residual) = rayleigh_quotient(operator, &phi, &mut image);
        products += 1;
        limits.report(residual)?;
        if limits.accepts(residual) || products >= limits.max_products {
            return Ok(Candidate { value, u: phi, v: Vec::new(), residual, products });
        }
        vector::map_in_place(&mut phi, |i, entry| entry + image[i]);
    }
}

/// value = phi* S phi for a unit vector, and norm(S phi - value phi) / value, up to 1. `image` becomes S phi.
pub(super) fn rayleigh_quotient(operator: &mut dyn Operator, phi: &[f64], image: &mut [f64]) -> (f64, f64) {
    operator.apply(phi, image);
    let value = operator.comm().dot(phi, image);
    let [squared] = operator.comm().sum_over(phi.len(), |i| [(image[i] - value * phi[i]).powi(2)]);
    (value, (squared.sqrt() / value.abs()).min(1.0))
}
