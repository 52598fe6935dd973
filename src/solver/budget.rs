//! The products that one component may spend, over all of its stages.

use std::cell::Cell;

use super::{Convergence, Limits, StopReason};
use crate::{Error, Progress, Result};

/// Why work ended before it had an answer.
pub(crate) enum Halt {
    OutOfProducts,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Work that spends products. `?` leaves it as soon as they run out, so nothing else needs to ask.
pub(crate) type Run<T> = std::result::Result<T, Halt>;

/// What a `run` gave, or `None` if the products ran out.
pub(crate) fn if_finished<T>(run: Run<T>) -> Result<Option<T>> {
    match run {
        Ok(value) => Ok(Some(value)),
        Err(Halt::OutOfProducts) => Ok(None),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// Once anything has been cut short, it refuses all else, so no later stage can claim to have converged.
pub(crate) struct Budget<'a> {
    most: usize,
    spent: Cell<usize>,
    has_run_out: Cell<bool>,
    progress: &'a Progress,
}

impl<'a> Budget<'a> {
    pub fn new(most: usize, progress: &'a Progress) -> Self {
        Self { most, spent: Cell::new(0), has_run_out: Cell::new(false), progress }
    }

    pub fn spent(&self) -> usize {
        self.spent.get()
    }

    /// Takes `products` before they are made.
    pub fn spend(&self, products: usize) -> Run<()> {
        if self.has_run_out.get() || self.spent() + products > self.most {
            self.has_run_out.set(true);
            return Err(Halt::OutOfProducts);
        }
        self.spent.set(self.spent() + products);
        Ok(())
    }

    /// For a solve that may take all that is left, and is then [charged](Self::charge).
    pub fn limits(&self, tol: f64) -> Limits<'a> {
        let max_products = if self.has_run_out.get() { 0 } else { self.most - self.spent() };
        Limits { tol, max_products, patience: None, progress: self.progress }
    }

    pub fn charge(&self, record: Convergence) -> Run<()> {
        self.spend(record.products)?;
        self.has_run_out.set(record.stop == StopReason::OutOfProducts);
        self.spend(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_granted_after_a_refusal_or_a_solve_that_was_cut_short() {
        let progress = Progress::default();
        let budget = Budget::new(10, &progress);
        assert!(budget.spend(8).is_ok() && budget.limits(0.1).max_products == 2);
        assert!(budget.spend(3).is_err() && budget.spend(1).is_err());
        assert_eq!((budget.spent(), budget.limits(0.1).max_products), (8, 0));

        let budget = Budget::new(10, &progress);
        assert!(budget.charge(Convergence::new(StopReason::Stalled, 0.5, 4)).is_ok());
        assert!(budget.charge(Convergence::new(StopReason::OutOfProducts, 0.5, 3)).is_err());
        assert!(budget.spend(0).is_err() && budget.spent() == 7);
    }
}
