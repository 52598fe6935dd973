//! Power iteration. The eigenvalues of iS come in +- pairs, so this iterates on -S^2, half a step at a time.

use super::{Convergence, Limits, Operator, RealPair, is_done, normalize};
use crate::Result;
use crate::parallel::{pages, vector};

/// The residual in the result is an estimate.
pub(super) fn iterate(operator: &mut dyn Operator, mut u: Vec<f64>, limits: Limits) -> Result<RealPair> {
    let (mut v, mut next) = (pages::zeroed(u.len()), pages::zeroed(u.len()));
    normalize(operator.comm(), &mut u);
    operator.apply(&u, &mut v);
    let mut value = normalize(operator.comm(), &mut v);
    let (mut products, mut residual) = (1, 1.0);
    // S u = value v holds here. The next product tests the other half, S v = -value u.
    while value > 0.0 && products < limits.max_products {
        operator.apply(&v, &mut next);
        products += 1;
        let [miss, length] =
            operator.comm().sum_over(u.len(), |i| [(next[i] + value * u[i]).powi(2), next[i] * next[i]]);
        residual = (miss / 2.0).sqrt() / value;
        limits.report(residual)?;
        if is_done(residual, limits) || products == limits.max_products {
            break;
        }
        // (v, S v) is the same pair, turned by a quarter.
        value = length.sqrt();
        vector::map_in_place(&mut next, |_, entry| entry / value);
        (u, v, next) = (v, next, u);
    }
    Ok(RealPair { value, u, v, convergence: Convergence { converged: false, residual, products } })
}
