//! The comparisons as a method needs them: by sign or in safe units.

use std::borrow::Cow;

use crate::comparisons::{Outcome, Rows, Term};
use crate::matrix::{Entries, Matrix, Repeats};
use crate::methods::Reads;
use crate::parallel::Communicator;
use crate::parallel::vector;
use crate::{Error, Result};

/// Within this factor of 1, squared sums of margins times weights cannot overflow or vanish.
const SAFE_RANGE: f64 = 1e30;

/// How the margins must change for a method to take them.
pub(crate) struct Conversion {
    /// What they are divided by.
    pub unit: f64,
    pub signs_only: bool,
}

impl Conversion {
    pub fn new(rows: &Rows, outcome: Outcome, reads: Reads, comm: &dyn Communicator) -> Result<Self> {
        let is_safe = |size: f64| size == 0.0 || (1.0 / SAFE_RANGE..=SAFE_RANGE).contains(&size);
        let heaviest = comm.max(rows.weight.as_deref().map_or(1.0, vector::largest));
        if !is_safe(heaviest) {
            return Err(Error::data(format!("a weight of {heaviest:e} is outside the range 1e-30 to 1e30"))
                .with_help("a weight is how many times a row counts; rescale the column"));
        }
        if outcome == Outcome::Wins {
            return Ok(Self { unit: 1.0, signs_only: false });
        }

        let margins = &rows.margin;
        let largest = comm.max(vector::largest(margins));
        let are_signs =
            || largest <= 1.0 && comm.sum_over(margins.len(), |k| [margins[k].abs() - margins[k].powi(2)]) == [0.0];
        let signs_only = reads.signs_only() && !are_signs();
        Ok(Self { unit: if signs_only || is_safe(largest) { 1.0 } else { unit_near(largest) }, signs_only })
    }

    pub fn apply(&self, rows: &mut Cow<Rows>) {
        if self.signs_only {
            vector::map_in_place(&mut rows.to_mut().margin, |_, margin| {
                f64::from(margin > 0.0) - f64::from(margin < 0.0)
            });
        } else if self.unit != 1.0 {
            vector::map_in_place(&mut rows.to_mut().margin, |_, margin| margin / self.unit);
        }
    }
}

/// The share of the weight that is known to be draws, for a method that reads signs.
/// 0 where the outcomes are shares of a win, which do not say how many games were drawn.
pub(crate) fn draw_share(rows: &Rows, outcome: Outcome, reads: Reads, comm: &dyn Communicator) -> f64 {
    if !reads.signs_only() {
        return 0.0;
    }
    let weight = rows.weight.as_deref().map_or(rows.len() as f64, vector::total);
    let [drawn, weight] = comm.total([rows.drawn_weight(outcome).unwrap_or(f64::NAN), weight]);
    if drawn.is_nan() { 0.0 } else { drawn / weight }
}

/// Comparisons with `terms`, or between teams, cannot be merged.
pub(crate) fn entries(rows: Cow<Rows>, terms: &[Term], repeats: Repeats) -> Entries {
    match repeats {
        Repeats::Merge if terms.is_empty() && rows.lineups.is_none() => Matrix::new(rows).into(),
        _ => Entries::with_terms(rows, terms),
    }
}

/// A power of two, since dividing by one changes no digits.
pub(crate) fn unit_near(size: f64) -> f64 {
    libm::ldexp(1.0, libm::ilogb(size))
}

pub(crate) fn comparisons_per_item(rows: &Rows) -> Vec<f64> {
    let mut counts = vec![0.0; rows.items];
    for row in 0..rows.len() {
        rows.players(row).for_each(|(item, _)| counts[item as usize] += rows.weight_of(row));
    }
    counts
}
