//! The comparisons as a method needs them: by sign, in safe units, or weighted by age.

use std::borrow::Cow;

use crate::comparisons::{Outcome, Rows, Term};
use crate::matrix::{Entries, Matrix, Repeats};
use crate::methods::{Options, Reads};
use crate::parallel::Communicator;
use crate::parallel::vector;
use crate::{Error, Result};

/// Within this factor of 1, squared sums of margins times weights cannot overflow or vanish.
const SAFE_RANGE: f64 = 1e30;

pub(crate) struct Prepared {
    /// Absent if the rows will do as they are.
    pub changed: Option<Rows>,
    /// What the margins were divided by.
    pub unit: f64,
    pub reweighted: bool,
    pub signs_only: bool,
    /// The share of the weight that is known to be draws, for a method that reads signs.
    pub draw_share: f64,
}

pub(crate) fn for_method(
    given: &Rows,
    outcome: Outcome,
    reads: Reads,
    options: &Options,
    comm: &dyn Communicator,
) -> Result<Prepared> {
    let mut rows = Cow::Borrowed(given);
    let is_safe = |size: f64| size == 0.0 || (1.0 / SAFE_RANGE..=SAFE_RANGE).contains(&size);
    let heaviest = comm.max(given.weight.as_deref().map_or(1.0, vector::largest));
    if !is_safe(heaviest) {
        return Err(Error::data(format!("a weight of {heaviest:e} is outside the range 1e-30 to 1e30"))
            .with_help("a weight is how many times a row counts; rescale the column"));
    }

    let margins = &given.margin;
    let largest = comm.max(vector::largest(margins));
    let are_signs =
        || largest <= 1.0 && comm.sum_over(margins.len(), |k| [margins[k].abs() - margins[k].powi(2)]) == [0.0];
    let signs_only = outcome == Outcome::Margins && reads.signs_only() && !are_signs();
    let mut unit = 1.0;
    if signs_only {
        vector::map_in_place(&mut rows.to_mut().margin, |_, margin| f64::from(margin > 0.0) - f64::from(margin < 0.0));
    } else if outcome == Outcome::Margins && !is_safe(largest) {
        unit = unit_near(largest);
        vector::map_in_place(&mut rows.to_mut().margin, |_, margin| margin / unit);
    }

    let decayed = options.half_life_days.and_then(|half_life| given.decayed_weights(half_life));
    let reweighted = decayed.is_some();
    if reweighted {
        rows.to_mut().weight = decayed;
    }
    let draw_share = if reads.signs_only() { draw_share(&rows, outcome, comm) } else { 0.0 };
    let changed = if let Cow::Owned(rows) = rows { Some(rows) } else { None };
    Ok(Prepared { changed, unit, reweighted, signs_only, draw_share })
}

/// 0 where the outcomes are shares of a win, which do not say how many games were drawn.
fn draw_share(rows: &Rows, outcome: Outcome, comm: &dyn Communicator) -> f64 {
    let weight = rows.weight.as_deref().map_or(rows.len() as f64, vector::total);
    let [drawn, weight] = comm.total([rows.drawn_weight(outcome).unwrap_or(f64::NAN), weight]);
    if drawn.is_nan() { 0.0 } else { drawn / weight }
}

/// Comparisons with `terms` cannot be merged.
pub(crate) fn entries(rows: Cow<Rows>, terms: &[Term], repeats: Repeats) -> Entries {
    match repeats {
        Repeats::Merge if terms.is_empty() => Matrix::new(rows).into(),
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
        counts[rows.first[row] as usize] += rows.weight_of(row);
        counts[rows.second[row] as usize] += rows.weight_of(row);
    }
    counts
}
