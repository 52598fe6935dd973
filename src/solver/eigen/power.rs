//! Power iteration. The eigenvalues of iS come in +- pairs, so this iterates on -S^2, half a step at a time.

use super::pair::{Candidate, normalize};
use crate::Result;
use crate::parallel::{pages, vector};
use crate::solver::{Limits, Operator};

pub(super) fn iterate(operator: &mut dyn Operator, mut u: Vec<f64>, limits: Limits) -> Result<Candidate> {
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
        if limits.accepts(residual) || products == limits.max_products {
            break;
        }
        // (v, S v) is the same pair, turned by a quarter.
        value = squared_norm.sqrt();
        vector::map_in_place(&mut next, |_, entry| entry / value);
        (u, v, next) = (v, next, u);
    }
    Ok(Candidate { value, u, v, residual, products })
}
