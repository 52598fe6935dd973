//! From comparisons to scores: check the options, split into connected components, and run a method on each.

mod auto;
mod component;
pub(crate) mod covariates;
mod eigenpair;
mod inputs;
mod outlier_check;
pub(crate) mod prepare;
mod rules;
pub mod stages;
pub(crate) mod voters;

use std::borrow::Cow;
use std::time::Instant;

use rayon::prelude::*;

use crate::comparisons::{Effect, Outcome, Record, RowLabels, Rows, Term};
use crate::diagnostics::{Setting, message};
use crate::matrix::{self, Components, Upsets};
use crate::methods::{ComponentReport, Findings, ItemInterval, Method, Options, Solution, Suspect};
use crate::parallel::SharedJoin;
use crate::parallel::{Communicator, SingleProcess, memory};
use crate::solver::laplacian::Anchor;
use crate::{Error, Result};
use component::Job;
pub(crate) use component::require_finite;
pub use eigenpair::{Eigenpair, top_eigenpair};

/// The model that a fit leaves, for all components. Vectors go by item id.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fitted {
    pub scores: Vec<f64>,
    pub raw_scores: Option<Vec<f64>>,
    pub comparisons: Vec<f64>,
    pub intervals: Option<Vec<ItemInterval>>,
    /// Present while the intervals lack their ranges of ranks, which are then drawn from errors of these sizes.
    pub own_deviations: Option<Vec<f64>>,
    /// As in a [`Solution`].
    pub loadings: Option<Vec<Vec<f32>>>,
    pub conditional_deviations: Option<Vec<f64>>,
    pub voters: Option<voters::Voters>,
    /// How many the rows come in.
    pub clusters: Option<usize>,
    pub records: Option<Vec<Record>>,
    /// 0 is the largest.
    pub component: Vec<u32>,
    pub reports: Vec<ComponentReport>,
    pub findings: Vec<Findings>,
    pub suspects: Vec<Suspect>,
    pub effects: Vec<Effect>,
    pub upsets: Upsets,
    pub build_seconds: f64,
    pub solve_seconds: f64,
    pub upsets_seconds: f64,
}

/// Scores every item. Owned rows are freed as early as they can be.
pub(crate) fn fit(rows: Cow<'_, Rows>, outcome: Outcome, options: &Options) -> Result<Fitted> {
    fit_named(rows, outcome, options, &[], &|item| format!("item {item}"))
}

/// Like [`fit`]; the `anchors` keep their distances, and `name` tells an item in an error.
pub(crate) fn fit_named(
    rows: Cow<'_, Rows>,
    outcome: Outcome,
    options: &Options,
    anchors: &[Anchor],
    name: &(dyn Fn(u32) -> String + Sync),
) -> Result<Fitted> {
    options.check_against(&rows, outcome)?;
    if options.method.follows_time() {
        return Err(Error::usage(message!(
            "{} follows time, and cannot be used here",
            Setting::Method.to(options.method)
        )));
    }
    let clusters = rows.clusters.as_ref().map(RowLabels::count);
    let fitted = memory::guarded(|| {
        if rows.voters.is_none() {
            return fit_components(rows, outcome, options, anchors, name);
        }
        let comparisons = rows.contests_per_item().unwrap_or_else(|| prepare::comparisons_per_item(&rows));
        let (weighted, voters) = voters::weigh(rows.into_owned(), outcome, options, name)?;
        Ok(Fitted {
            comparisons,
            voters: Some(voters),
            ..fit_components(weighted.into(), outcome, options, anchors, name)?
        })
    })?;
    Ok(Fitted { clusters, ..fitted })
}

fn fit_components(
    rows: Cow<'_, Rows>,
    outcome: Outcome,
    options: &Options,
    anchors: &[Anchor],
    name: &(dyn Fn(u32) -> String + Sync),
) -> Result<Fitted> {
    let started = Instant::now();
    options.progress.report("building", None)?;
    let components = Components::new(&rows);
    let members = components.members();
    let (parts, origins) = split(rows, &components, options.outliers);
    let split_seconds = started.elapsed().as_secs_f64();

    let component = |(number, rows)| Component { number, rows, anchors: Vec::new() };
    let mut parts: Vec<_> = parts.into_iter().enumerate().map(component).collect();
    for anchor in anchors {
        let number = components.of_item[anchor.item] as usize;
        let item = members[number].partition_point(|&member| (member as usize) < anchor.item);
        parts[number].anchors.push(Anchor { item, ..*anchor });
    }
    let largest = parts.remove(0);
    let fits_odds =
        options.method == Method::BradleyTerry || (options.method, outcome) == (Method::Auto, Outcome::Wins);
    let terms = covariates::check(&largest.rows, outcome, fits_odds, options.home)
        .map_err(|error| if members.len() > 1 { error.at("in the largest component") } else { error })?;
    let home_unknown = options.home && !terms.contains(&Term::Home);
    let name = &|number: usize, item: usize| name(members[number][item]);
    let mut fits = solve_components(vec![(largest, &SingleProcess)], parts, terms, outcome, options, name)?;
    for (fit, origins) in fits.iter_mut().zip(&origins) {
        fit.suspects.iter_mut().for_each(|suspect| suspect.row = origins[suspect.row]);
    }
    let mut fitted = Fitted::join(fits, &members, components.of_item);
    fitted.findings[0].home_unknown |= home_unknown;
    fitted.build_seconds += split_seconds;
    fitted.solve_seconds = started.elapsed().as_secs_f64() - fitted.build_seconds - fitted.upsets_seconds;
    Ok(fitted)
}

/// This process's comparisons of one component, under the component's own ids. Number 0 is the largest.
pub(crate) struct Component<'a> {
    pub number: usize,
    pub rows: Cow<'a, Rows>,
    pub anchors: Vec<Anchor>,
}

/// Solves the `large` components in turn, each on its communicator, and then the `small` ones side by side.
/// The solutions are in that order. `name` tells an item of a component in an error.
pub(crate) fn solve_components(
    large: Vec<(Component, &dyn Communicator)>,
    small: Vec<Component>,
    terms: Vec<Term>,
    outcome: Outcome,
    options: &Options,
    name: &(dyn Fn(usize, usize) -> String + Sync),
) -> Result<Vec<Solution>> {
    let solve =
        |Component { number, rows, anchors }, comm: &dyn Communicator, options: &Options, effects: &[Effect]| {
            let name = &|item| name(number, item);
            Job { comm, outcome, options, effects, anchors: &anchors, name, is_largest: number == 0 }.run(rows)
        };
    let unknown: Vec<_> = terms.into_iter().map(Effect::unknown).collect();
    let mut solutions: Vec<Solution> = Vec::new();
    for (component, comm) in large {
        let effects = solutions.first().map_or(&unknown, |first| &first.effects);
        solutions.push(solve(component, comm, options, effects)?);
    }
    let effects = solutions.first().map_or(&unknown, |first| &first.effects);
    let inner = Options { progress: options.progress.within("solving"), ..options.clone() };
    let others: Vec<_> =
        small.into_par_iter().shared_join().map(|part| solve(part, &SingleProcess, &inner, effects)).collect();
    solutions.into_iter().map(Ok).chain(others).collect()
}

/// Each component's comparisons under its own ids and, if `trace`, the rows that they came from.
fn split<'a>(rows: Cow<'a, Rows>, components: &Components, trace: bool) -> (Vec<Cow<'a, Rows>>, Vec<Vec<usize>>) {
    if components.sizes.len() == 1 {
        return (vec![rows], Vec::new());
    }
    let (groups, local) = (components.group(&rows), components.local_ids());
    let select =
        |(group, &items): (&Vec<usize>, &usize)| matrix::select(&rows, group, items, |item| local[item as usize]);
    let parts = groups.par_iter().zip(&components.sizes).shared_join().map(select).map(Cow::Owned).collect();
    (parts, if trace { groups } else { Vec::new() })
}

impl Fitted {
    /// Puts whole components' results together. `members` lists each component's items.
    pub fn join(fits: Vec<Solution>, members: &[Vec<u32>], component: Vec<u32>) -> Self {
        fn place<T: Clone + Default>(whole: &mut Vec<T>, items: usize, members: &[u32], part: Vec<T>) {
            if part.len() == items {
                return *whole = part;
            }
            whole.resize(items, T::default());
            members.iter().zip(part).for_each(|(&item, value)| whole[item as usize] = value);
        }
        let (items, &Solution { build_seconds, upsets_seconds, .. }) = (component.len(), &fits[0]);
        let mut all = Self { component, build_seconds, upsets_seconds, ..Self::default() };
        all.effects.clone_from(&fits[0].effects);
        for (fit, members) in fits.into_iter().zip(members) {
            place(&mut all.scores, items, members, fit.scores);
            place(&mut all.comparisons, items, members, fit.comparisons);
            if let Some(raw) = fit.raw_scores {
                place(all.raw_scores.get_or_insert_default(), items, members, raw);
            }
            if let Some(intervals) = fit.intervals {
                place(all.intervals.get_or_insert_default(), items, members, intervals);
            }
            if let Some(loadings) = fit.loadings {
                place(all.loadings.get_or_insert_default(), items, members, loadings);
            }
            if let Some(deviations) = fit.conditional_deviations {
                place(all.conditional_deviations.get_or_insert_default(), items, members, deviations);
            }
            let renamed =
                |suspect: Suspect| Suspect { items: suspect.items.map(|item| members[item as usize]), ..suspect };
            all.suspects.extend(fit.suspects.into_iter().map(renamed));
            let Upsets { decided, upset } = fit.upsets.unwrap_or_default();
            all.upsets = Upsets { decided: all.upsets.decided + decided, upset: all.upsets.upset + upset };
            all.reports.push(fit.report);
            all.findings.push(fit.findings);
        }
        all.suspects.sort_unstable_by_key(|suspect| suspect.row);
        all
    }
}
