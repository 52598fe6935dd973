//! Carrying ratings on with new comparisons.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Instant;

use super::dated::{Dated, Parts};
use super::forecasts::Forecasts;
use super::league::Earlier;
use super::summary::counted;
use super::{Anchors, Ranking};
use crate::comparisons::{Names, Notice, Rows, Source, Term, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::matrix::{Components, Forest};
use crate::parallel::memory;
use crate::ratings::{Chronicle, Overlap, Ratings, Scorecard};
use crate::{Comparisons, Error, Options, Outcome, Result};

impl Ranking {
    /// This ranking, carried on by later comparisons. Its method must follow time, and its parameters stay as they are.
    ///
    /// Comparisons that it has seen are skipped, with a warning. Others that are dated before its last date are an
    /// error. `options` say what to show, as for [`load`](Self::load), and must name the effects that it was fitted with.
    pub fn update(&self, comparisons: &Comparisons, options: &Options) -> Result<Self> {
        let Some(Dated { ratings, .. }) = &self.dated else {
            let method = self.report.components[0].method;
            return Err(Error::usage(format!("a model by {method} cannot take in new comparisons")).with_help(
                message!(
                    "rank all comparisons again, or save a model that follows time, with {}",
                    Setting::Date.placeholder("COL")
                ),
            ));
        };
        let options = self.settings().applied_to(options)?;
        check_input(ratings, &self.source, comparisons, &options)?;
        memory::guarded(|| self.carry_on(ratings.clone(), comparisons, &options))
    }

    fn carry_on(&self, mut ratings: Ratings, comparisons: &Comparisons, options: &Options) -> Result<Self> {
        let started = Instant::now();
        let mut source = comparisons.source.clone();
        source.outcome = self.source.outcome;
        source.continue_from(&self.source);
        let (names, ids) = self.merge_names(&comparisons.names, &mut source);
        let rows = renamed(&comparisons.rows, &ids, names.len(), &ratings.terms);
        let mut forecasts = options.forecasts.then(|| Forecasts::new(&rows).after(self.names.len()));
        let games = Chronicle::new(Cow::Owned(rows), source.outcome);
        let overlap = ratings.overlap(&games, &names);
        account_for(&overlap, &games, ratings.state.last_day(), &mut source)?;
        let games = games.without(&overlap.seen);

        let mut scorecard = Scorecard::new(games.rows.len(), options.forecasts);
        ratings.take_in(&games, &names, &mut scorecard, &options.progress)?;
        forecasts.iter_mut().for_each(|forecasts| forecasts.fill(&games, &mut scorecard));
        let records = games.rows.records(source.outcome, self.fitted.records.clone().unwrap_or_default());
        let components = joined(&self.fitted.component, &games.rows);
        let solve_seconds = started.elapsed().as_secs_f64();

        let anchors = Anchors::find(&names, options)?;
        let new_items = names.len() - self.names.len();
        let comparisons = self.report.comparisons + games.rows.len();
        let dated = Dated { ratings, scorecard, forecasts };
        let reason = self.report.components[0].reason;
        let parts = Parts { names, source, comparisons, dated, components, records, reason };
        let mut ranking = Self::from_ratings(parts, anchors, options)?;
        ranking.report.seconds.solve = solve_seconds;
        ranking.earlier = Some(Earlier::of(self));
        if let Some(report) = &mut ranking.report.ratings {
            report.new_comparisons = Some(games.rows.len());
            report.new_items = Some(new_items);
        }
        Ok(ranking)
    }

    /// This ranking's names and then those that are new, and the id among them of each of the `incoming`.
    fn merge_names(&self, incoming: &Names, source: &mut Source) -> (Names, Vec<u32>) {
        let known = || (0..self.names.len() as u32).map(|id| self.names.get(id));
        let mut folded: Option<HashMap<String, u32>> = None;
        let mut new_names = Vec::new();
        let mut twins = Vec::new();
        let mut ids = Vec::with_capacity(incoming.len());
        for name in (0..incoming.len() as u32).map(|id| incoming.get(id)) {
            if let Some(id) = self.exact_id(&name) {
                ids.push(id);
                continue;
            }
            let fold = |name: &str| normalize_name(name, true).into_owned();
            let folded = folded.get_or_insert_with(|| known().map(|name| fold(&name)).zip(0..).collect());
            match folded.get(&fold(&name)) {
                Some(&twin) if source.ignores_case => ids.push(twin),
                twin => {
                    twins.extend(twin.map(|&twin| [self.names.get(twin).into_owned(), name.to_string()]));
                    ids.push((self.names.len() + new_names.len()) as u32);
                    new_names.push(name);
                }
            }
        }
        source.add_notices(twins.first().cloned().map(|example| Notice::CaseTwins { names: twins.len(), example }));
        (Names::from_texts(known().chain(new_names)), ids)
    }
}

/// Refuses comparisons that were not read as the model's were.
fn check_input(ratings: &Ratings, model: &Source, comparisons: &Comparisons, options: &Options) -> Result<()> {
    let Comparisons { rows, source, .. } = comparisons;
    let as_before = "read the new comparisons as the first were, or rank the whole log again";
    if rows.len() == 0 {
        return Ok(());
    }
    options.check_against(rows, source.outcome)?;
    if source.outcome != model.outcome {
        let kind = |outcome| if outcome == Outcome::Wins { "wins and losses" } else { "margins" };
        let cause = format!(
            "the model was fitted to {}, but these comparisons have {}",
            kind(model.outcome),
            kind(source.outcome)
        );
        return Err(Error::data(cause).with_help(as_before));
    }
    if source.dates != model.dates {
        let cause = message!("the model's dates were read with another {}", Setting::DateUnit);
        return Err(Error::usage(cause).with_help(as_before));
    }
    let given = rows.terms(options.home);
    let lacks = |terms: &[Term], term: &Term| terms.iter().all(|other| other.name() != term.name());
    let mention = |term: &Term| term.name().map_or(Setting::Home.into(), |name| Setting::Covariate.to(name));
    if let Some(term) = ratings.terms.iter().find(|term| lacks(&given, term)) {
        let cause = message!("the model was fitted with {}, which this update lacks", mention(term));
        return Err(Error::usage(cause).with_help(as_before));
    }
    if let Some(term) = given.iter().find(|term| lacks(&ratings.terms, term)) {
        return Err(Error::usage(message!("the model was fitted without {}", mention(term))).with_help(as_before));
    }
    Ok(())
}

/// The rows under the model's `ids`, with their covariates in the order of its `terms`.
fn renamed(rows: &Rows, ids: &[u32], items: usize, terms: &[Term]) -> Rows {
    let mut rows = rows.clone();
    rows.items = items;
    rows.day.get_or_insert_default();
    rows.rename(|item| ids[item as usize]);
    rows.covariates.sort_by_key(|covariate| terms.iter().position(|term| term.name() == Some(&covariate.name)));
    rows
}

/// Refuses games that come too late, and says what became of those that may have been seen.
fn account_for(overlap: &Overlap, games: &Chronicle, last_day: f64, source: &mut Source) -> Result<()> {
    let last_date = source.dates.exact(last_day);
    let first_place =
        |rows: &[usize]| rows.iter().map(|&row| games.origin(row)).min().map(|row| source.place_text(row));
    let [late, seen, repeated] = [&overlap.late, &overlap.seen, &overlap.repeated].map(|rows| first_place(rows));
    if let Some(place) = late {
        let date = source.dates.date(games.days()[overlap.late[0]]);
        let cause = format!(
            "the model runs to {last_date}, and on earlier dates this input differs from what it has seen \
             ({}, from {date} on)",
            counted(overlap.late.len(), "comparison")
        );
        let column = source.date_column.as_deref().unwrap_or("DATE");
        return Err(Error::data(cause).at(place).with_help(message!(
            "to count late or corrected results, rank the whole log again; to leave them out, add {}",
            Setting::Where.to(format!("{column}>={last_date}"))
        )));
    }
    if let Some(place) = seen {
        source.skipped_rows += overlap.seen.len();
        source.assume(format!(
            "skipped {} that the model has already seen (first: {place})",
            counted(overlap.seen.len(), "comparison")
        ));
    }
    if let Some(place) = repeated {
        source.assume(format!(
            "counted {} of {} again, as a rematch with the same result (first: {place}); if the files overlap, start from an earlier model",
            counted(overlap.repeated.len(), "comparison"),
            quoted(&last_date)
        ));
    }
    Ok(())
}

/// The components once new `rows` are added to items that were in these.
fn joined(component: &[u32], rows: &Rows) -> Components {
    let mut first_members = vec![None; component.len()];
    let link = |(item, &component): (u32, &u32)| (item, *first_members[component as usize].get_or_insert(item));
    let (items, others): (Vec<u32>, Vec<u32>) = (0..).zip(component).map(link).unzip();
    let forest = Forest::new(rows.items);
    forest.join_all(&items, &others);
    forest.join_rows(rows);
    forest.components()
}
