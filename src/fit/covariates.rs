//! Whether the comparisons can tell each covariate's effect.
//!
//! Scores can mimic a covariate along any spanning tree, so all that is known of its effect comes from the rows that
//! close a cycle. This holds whatever the weights and the prior.

use crate::comparisons::{Covariate, Outcome, Rows, Term, quoted};
use crate::diagnostics::{Setting, message};
use crate::parallel::vector;
use crate::solver::dense::{Cholesky, Triangle, zero_triangle};
use crate::{Error, Result};

/// Within this factor of 1, sums of squared values times weights cannot overflow or vanish.
const SAFE_RANGE: f64 = 1e100;

/// A covariate is explained if no more than this share of its squares is left, which allows for a file's rounding.
const LEAST_UNEXPLAINED: f64 = 1e-10;

/// Another covariate has a part in a duplicate if it makes up this share of its size.
const NOTABLE_PART: f64 = 1e-3;

/// The terms to fit. A covariate without an estimate is refused, and a home edge without one left out.
pub(crate) fn check(rows: &Rows, outcome: Outcome, fits_odds: bool, home: bool) -> Result<Vec<Term>> {
    for covariate in &rows.covariates {
        require_variation(covariate)?;
        if fits_odds && separates(covariate, &rows.margin, outcome) {
            return Err(Error::separating(&covariate.name));
        }
    }
    // The home edge goes first, so that a covariate which repeats it takes the blame.
    let order: Vec<Term> = home.then_some(Term::Home).into_iter().chain(rows.terms(false)).collect();
    // Line-ups have no spanning tree. There the fit itself notices an effect of which nothing is left.
    let explained =
        if order.is_empty() || rows.lineups.is_some() { Vec::new() } else { explained_columns(rows, &order) };
    match explained.iter().find(|&&column| order[column] != Term::Home) {
        Some(&column) => Err(explain_dependence(rows, &order[..=column])),
        None => Ok(rows.terms(home && explained.is_empty())),
    }
}

fn require_variation(Covariate { name, values }: &Covariate) -> Result<()> {
    let name = quoted(name);
    if let Some(value) = values.first().filter(|&first| values.iter().all(|value| value == first)) {
        return Err(Error::data(format!("the covariate {name} is constant, {value} in every comparison"))
            .with_help(message!("leave it out; {} fits a constant edge for the first item", Setting::Home)));
    }
    let largest = vector::largest(values);
    if !(1.0 / SAFE_RANGE..=SAFE_RANGE).contains(&largest) {
        return Err(Error::data(format!(
            "the covariate {name} reaches {largest:e}, outside the range 1e-100 to 1e100"
        ))
        .with_help("rescale the column"));
    }
    Ok(())
}

/// Whether the side that the covariate favours always won, or always lost.
fn separates(covariate: &Covariate, margins: &[f64], outcome: Outcome) -> bool {
    let is_clear_win = |margin: f64| if outcome == Outcome::Wins { margin >= 1.0 } else { margin > 0.0 };
    let rows = || covariate.values.iter().zip(margins).filter(|(value, _)| **value != 0.0);
    [1.0, -1.0].iter().any(|side| rows().all(|(value, margin)| is_clear_win(side * value.signum() * margin)))
}

/// The places in `order` of the covariates that the scores and those before them explain entirely.
fn explained_columns(rows: &Rows, order: &[Term]) -> Vec<usize> {
    let mut forest = Potentials::new(rows.items, order.len());
    let mut products = zero_triangle(order.len());
    let mut squares = vec![0.0; order.len()];
    let explained = |products: &Triangle, squares: &[f64]| {
        Cholesky::new(products.clone(), |column| LEAST_UNEXPLAINED * squares[column]).dropped().collect::<Vec<_>>()
    };
    let mut cycles = 0usize;
    for row in 0..rows.len() {
        let values = order.iter().map(|term| rows.value(term, row));
        if !forest.closes_cycle([rows.first[row], rows.second[row]], values) {
            continue;
        }
        add_products(&mut products, &forest.excess);
        squares.iter_mut().zip(&forest.size).for_each(|(sum, size)| *sum += size * size);
        cycles += 1;
        // Usually the first few cycles settle it.
        if cycles.is_power_of_two() && explained(&products, &squares).is_empty() {
            return Vec::new();
        }
    }
    explained(&products, &squares)
}

fn add_products(products: &mut Triangle, values: &[f64]) {
    for (sums, value) in products.iter_mut().zip(values) {
        sums.iter_mut().zip(values).for_each(|(sum, other)| *sum += value * other);
    }
}

/// The error for the last covariate in `order`.
fn explain_dependence(rows: &Rows, order: &[Term]) -> Error {
    let mut products = zero_triangle(order.len());
    let mut values = vec![0.0; order.len()];
    for row in 0..rows.len() {
        values.iter_mut().zip(order).for_each(|(value, term)| *value = rows.value(term, row));
        add_products(&mut products, &values);
    }
    let name = |column: usize| order[column].name().map_or("the home edge".into(), quoted);
    let last = order.len() - 1;
    let factor = Cholesky::new(products.clone(), |column| LEAST_UNEXPLAINED * products[column][column]);
    if factor.dropped().all(|column| column != last) {
        return Error::inseparable(order[last].name().unwrap_or_default());
    }
    let size = |column: usize| products[column][column].sqrt();
    let shares = factor.solve(products[last][..last].to_vec());
    let parts = (0..last).filter(|&column| shares[column].abs() * size(column) > NOTABLE_PART * size(last));
    let parts: Vec<_> = parts.map(name).collect();
    let relation = if parts.len() == 1 { "duplicates" } else { "is a combination of" };
    Error::data(format!(
        "the covariate {} {relation} {}, so their effects cannot be told apart",
        name(last),
        parts.join(" and ")
    ))
    .with_help("leave one of them out")
}

/// A growing spanning forest, with scores that mimic each covariate along its edges.
struct Potentials {
    parent: Vec<u32>,
    members: Vec<u32>,
    /// By item and covariate, the score less the parent's.
    offsets: Vec<f64>,
    /// What those scores leave of the last row's values, and the size of the terms behind that.
    excess: Vec<f64>,
    size: Vec<f64>,
}

impl Potentials {
    fn new(items: usize, width: usize) -> Self {
        Self {
            parent: (0..items as u32).collect(),
            members: vec![1; items],
            offsets: vec![0.0; items * width],
            excess: vec![0.0; width],
            size: vec![0.0; width],
        }
    }

    /// Adds the row to the forest, unless its items are already linked.
    fn closes_cycle(&mut self, [first, second]: [u32; 2], values: impl Iterator<Item = f64>) -> bool {
        for (column, value) in values.enumerate() {
            self.excess[column] = value;
            self.size[column] = value.abs();
        }
        let roots = [self.climb(first as usize, -1.0), self.climb(second as usize, 1.0)];
        if roots[0] == roots[1] {
            return true;
        }
        let first_is_smaller = self.members[roots[0]] < self.members[roots[1]];
        let (child, root, sign) = if first_is_smaller { (roots[0], roots[1], 1.0) } else { (roots[1], roots[0], -1.0) };
        self.parent[child] = root as u32;
        self.members[root] += self.members[child];
        let offsets = &mut self.offsets[child * self.excess.len()..];
        offsets.iter_mut().zip(&self.excess).for_each(|(offset, excess)| *offset = sign * excess);
        false
    }

    /// Adds `sign` times the item's scores to the excess, and returns its root.
    fn climb(&mut self, mut item: usize, sign: f64) -> usize {
        let width = self.excess.len();
        while self.parent[item] as usize != item {
            for (column, offset) in self.offsets[item * width..][..width].iter().enumerate() {
                self.excess[column] += sign * offset;
                self.size[column] += offset.abs();
            }
            item = self.parent[item] as usize;
        }
        item
    }
}
