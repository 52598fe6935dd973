//! What `sweep` and `threshold` share: lists of numbers, and the checks before a long run.

use std::path::Path;

use super::generate::{ModelArgs, parse_count};
use crate::experiments::Sweep;
use crate::output::file::check_outputs;
use crate::{Error, Result};

const MOST_VALUES: f64 = 10_000.0;

#[derive(Clone)]
pub(super) struct List(pub Vec<f64>);

pub(super) fn parse_list(text: &str) -> std::result::Result<List, String> {
    let number = |text: &str| {
        let number = text.trim().replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| format!("{text:?} is not a number; write a list as 1,2,5 and a range as 1:5:0.5"))
    };
    let mut values = Vec::new();
    for entry in text.split(',') {
        match entry.split(':').collect::<Vec<_>>()[..] {
            [value] => values.push(number(value)?),
            [start, stop, step] => {
                let factor = step.trim().strip_prefix('x');
                values.extend(range(number(start)?, number(stop)?, number(factor.unwrap_or(step))?, factor.is_some())?);
            }
            _ => return Err("a range is START:STOP:STEP, such as 0.1:1:0.1, or START:STOP:xFACTOR".into()),
        }
    }
    Ok(List(values))
}

fn range(start: f64, stop: f64, step: f64, multiply: bool) -> std::result::Result<Vec<f64>, String> {
    let steps = if multiply { (stop / start).ln() / step.ln() } else { (stop - start) / step };
    if !steps.is_finite() || steps < 0.0 || (multiply && step <= 0.0) {
        return Err(format!("this step never leads from {start} to {stop}; a range is START:STOP:STEP"));
    }
    if steps >= MOST_VALUES {
        return Err(format!("a range may have at most {MOST_VALUES} values"));
    }
    let value = |k: i32| if multiply { start * step.powi(k) } else { start + f64::from(k) * step };
    // Twelve digits turn 0.30000000000000004 back into what was meant.
    let rounded = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
    Ok((0..=(steps + 1e-9) as i32).map(value).map(rounded).collect())
}

/// A sweep over `n` and `eta` that has no sparsity yet. Also refuses outputs that would fail at the end.
pub(super) fn grid(
    n: Option<&List>,
    eta: &List,
    model: &ModelArgs,
    output: Option<&Path>,
    plot: Option<&Path>,
) -> Result<Sweep> {
    let given = model.true_scores()?;
    check_outputs(&output.into_iter().chain(plot).collect::<Vec<_>>(), &given.files)?;
    if let Some(plot) = plot.filter(|plot| !plot.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg"))) {
        return Err(Error::usage("--plot draws SVG only")
            .at(plot.display())
            .with_help("name a file that ends in .svg"));
    }
    let count = |n: &f64| parse_count(&n.to_string()).map_err(|cause| Error::usage(format!("--n {n}: {cause}")));
    let n = match n {
        Some(List(sizes)) => sizes.iter().map(count).collect::<Result<_>>()?,
        None => vec![given.count()?],
    };
    let &ModelArgs { noise, wins, graph, seed, .. } = model;
    Ok(Sweep { scores: given.scores, noise, wins, graph, seed, ..Sweep::new(n, Vec::new(), eta.0.clone()) })
}
