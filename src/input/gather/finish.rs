//! The steps that need all rows at once: self-comparisons, mirrors, venues, contests and groups.

use std::collections::HashMap;
use std::ops::Range;

use super::tags::Tags;
use super::{place, store};
use crate::comparisons::{Entrants, Groups, Names, RowLabels, Skip, Skipped, UNPLACED, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::layout::Standing;
use crate::{Comparisons, Error, Outcome, Result};

/// By chance, the first item wins this many games in a row once in a million tables.
const TELLING_RUN: usize = 20;

/// The rows as they were read.
pub(super) struct Gathered {
    pub comparisons: Comparisons,
    pub tags: Tags,
    pub has_venues: bool,
}

impl Gathered {
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let Comparisons { rows, source, .. } = &mut self.comparisons;
        let mut kept: Vec<Range<usize>> = Vec::new();
        for row in (0..rows.len()).filter(|&row| keep(row)) {
            match kept.last_mut() {
                Some(run) if run.end == row => run.end += 1,
                _ => kept.push(row..row + 1),
            }
        }
        (source.files, source.jumps) = source.places_of(kept.iter().cloned().flatten());
        rows.lineups = rows.lineups.as_ref().map(|lineups| lineups.select(kept.iter().cloned().flatten(), |id| id));
        store::keep_ranges(rows, &mut self.tags.of_row, &kept);
    }

    /// Keeps the first row with each key, or with each key and entrant, and all without one. Says which those were.
    pub fn drop_repeated_keys(&mut self, lists_entrants: bool) -> Vec<bool> {
        let Comparisons { rows, source, .. } = &mut self.comparisons;
        let keys = self.tags.classes(|tag| &tag.unique);
        let mut firsts = HashMap::new();
        let mut first_of = |row: usize| match self.tags.get(row) {
            Some(tag) if !tag.unique.is_empty() => *firsts
                .entry((keys[self.tags.of_row[row] as usize], lists_entrants.then(|| rows.first[row])))
                .or_insert(row),
            _ => row,
        };
        let firsts: Vec<usize> = (0..rows.len()).map(&mut first_of).collect();
        let result = |row: usize| {
            let (a, b, margin) = (rows.first[row], rows.second[row], rows.margin[row]);
            if a <= b { (a, b, margin) } else { (b, a, -margin) }
        };
        if let Some(row) = (0..rows.len()).find(|&row| result(row) != result(firsts[row])) {
            let [later, first] = [row, firsts[row]].map(|row| source.place_text(row));
            source.assume(
                message!(
                    "{later} has the key of {first} but another result, and was left out; check {}",
                    Setting::Unique
                )
                .coded("conflicting-keys"),
            );
        }
        let is_kept: Vec<bool> = firsts.into_iter().enumerate().map(|(row, first)| row == first).collect();
        source.add_reading(format!(
            "rows with an earlier row's key, left out: {}",
            is_kept.iter().filter(|is_kept| !**is_kept).count()
        ));
        self.retain(|row| is_kept[row]);
        self.drop_unused_items();
        is_kept
    }

    /// Drops the rows whose two spellings turned out to be one item.
    pub fn drop_self_comparisons(&mut self, skipped: &mut Skipped) {
        let Comparisons { rows, source, .. } = &self.comparisons;
        let is_kept: Vec<bool> = rows.first.iter().zip(&rows.second).map(|(a, b)| a != b).collect();
        for row in (0..rows.len()).filter(|&row| !is_kept[row]) {
            let (file, line) = source.place(row);
            skipped.add(Skip::SelfComparison, rows.repeats_of(row), || place(file, line));
        }
        self.retain(|row| is_kept[row]);
        self.drop_unused_items();
    }

    pub fn drop_unused_items(&mut self) {
        let Comparisons { names, rows, .. } = &mut self.comparisons;
        let mut is_used = vec![false; rows.items];
        (0..rows.len()).flat_map(|row| rows.players(row)).for_each(|(id, _)| is_used[id as usize] = true);
        let used: Vec<u32> = (0..rows.items as u32).filter(|&id| is_used[id as usize]).collect();
        if used.len() < rows.items {
            rows.rename(|id| used.partition_point(|&other| other < id) as u32);
            *names = Names::from_texts(used.iter().map(|&id| names.get(id)));
            rows.items = used.len();
        }
    }

    /// The home edge goes to the first item, so the side at home is put there.
    pub fn put_hosts_first(&mut self) {
        let rows = &mut self.comparisons.rows;
        for row in (0..rows.len()).filter(|&row| self.tags.get(row).is_some_and(|tag| tag.is_away)) {
            std::mem::swap(&mut rows.first[row], &mut rows.second[row]);
            rows.lineups.iter_mut().for_each(|lineups| lineups.swap_sides(row));
            rows.margin[row] = 0.0 - rows.margin[row];
            rows.covariates.iter_mut().for_each(|covariate| covariate.values[row] = 0.0 - covariate.values[row]);
        }
    }

    /// For a home edge: points out rows that list the winner first, though their header does not say so.
    pub fn check_hosts_also_lose(&mut self) {
        let Comparisons { rows, source, .. } = &mut self.comparisons;
        let wins = || rows.margin.iter().filter(|&&margin| margin > 0.0).count();
        if rows.margin.iter().all(|&margin| margin >= 0.0) && wins() >= TELLING_RUN {
            source.assume(message!(
                "the first item never lost, so its edge may be the winner's; if so, say where it played with {}",
                Setting::Venue.placeholder("COL")
            ));
        }
    }

    /// Replaces rows of entrants, which have their place for a margin, by the pairs of each contest.
    /// Unless the `contests` of the rows are given, their tags tell them.
    pub fn pair_entrants(
        &mut self,
        contests: Option<Vec<u32>>,
        standing: Standing,
        options: &ReadOptions,
        most_pairs: usize,
    ) -> Result<()> {
        let classes = self.tags.classes(|tag| (&tag.group, &tag.event, tag.table));
        let mut contests =
            contests.unwrap_or_else(|| self.tags.of_row.iter().map(|&tag| classes[tag as usize]).collect());
        self.check_entrants(&contests)?;
        if options.unlisted_last {
            if options.team.is_some() || self.comparisons.rows.lineups.is_some() {
                return Err(Error::usage(message!("{} does not go with teams", Setting::UnlistedLast)));
            }
            self.add_unlisted(&mut contests, most_pairs)?;
        }
        let has_sides = options.team.is_some() || self.comparisons.rows.lineups.is_some();
        let sides =
            has_sides.then(|| self.merge_entrants(&mut contests, standing, options.team.is_some())).transpose()?;
        if standing == Standing::Result {
            self.require_winners(&contests)?;
        }

        let Comparisons { rows, source, .. } = &mut self.comparisons;
        let pairs = Entrants { rows, contest: &contests }.into_pairs(most_pairs)?;
        source.add_reading(pairs.account());
        if pairs.idle_contests > 0 {
            let (idle, one) = (pairs.idle_contests, if has_sides { "side" } else { "entrant" });
            let mut doubt = message!("left out {idle} of the contests, which had only one {one} or no finisher");
            if rows.weight.is_some() {
                let [idle, all] = pairs.weights;
                doubt.push(format!("; they count for {idle} of {all} voters"));
            }
            if !has_sides && !options.unlisted_last {
                doubt.push(message!(
                    "; for ballots, {} puts the items that they leave out behind",
                    Setting::UnlistedLast
                ));
            }
            source.assume(doubt.coded("idle-contests"));
        }
        (source.files, source.jumps) = source.places_of(pairs.origins.iter().copied());
        self.tags.of_row = pairs.origins.iter().map(|&row| self.tags.of_row[row]).collect();
        let entrants = std::mem::replace(rows, pairs.rows);
        if let Some(sides) = sides {
            if standing == Standing::Points {
                read_points_as_margins(&mut self.comparisons, &entrants.margin);
            }
            self.expand_sides(&sides);
        }
        self.drop_unused_items();
        Ok(())
    }

    /// Refuses an entrant who is in a contest twice, and a contest with several weights.
    fn check_entrants(&self, contests: &[u32]) -> Result<()> {
        let Comparisons { names, rows, source, .. } = &self.comparisons;
        let entrants = Entrants { rows, contest: contests };
        if let Some([earlier, later]) = entrants.repeated() {
            let [first, again] = [earlier, later].map(|row| source.place(row)).map(|(file, line)| place(file, line));
            let contest = match self.tags.get(later).map_or("", |tag| &tag.event) {
                "" => "one contest".into(),
                event => format!("contest {}", quoted(event)),
            };
            let item = quoted(&names.get(rows.first[later]));
            return Err(Error::data(format!("{again}: {item} is in {contest} twice (first: {first})")).with_help(
                message!("if these are two contests, give {} every column that tells them apart", Setting::Contest),
            ));
        }
        if let Some((file, line)) = entrants.odd_weight().map(|row| source.place(row)) {
            return Err(Error::data("the weight differs from that of the contest's first row")
                .at(place(file, line))
                .with_help("a weight says how many times the whole contest counts"));
        }
        Ok(())
    }

    /// The comparisons, with the groups, clusters and voters that the `options` ask for.
    pub fn into_labelled(self, options: &ReadOptions) -> Comparisons {
        let Self { mut comparisons, tags, .. } = self;
        let labels = |(names, of_row): (Vec<String>, _)| RowLabels { names: names.into(), of_row };
        comparisons.rows.clusters = options.cluster.as_ref().map(|_| labels(tags.labels(|tag| &tag.cluster)));
        comparisons.rows.voters = options.voter.as_ref().map(|_| labels(tags.labels(|tag| &tag.voter)));
        comparisons.groups =
            options.by.as_ref().map(|_| tags.labels(|tag| &tag.group)).map(|(names, of_row)| Groups { names, of_row });
        comparisons
    }
}

/// Where every contest is one pair of sides, their `points` give a margin, as they do in a table with a row a game.
/// The points are negated, since they stood for places.
fn read_points_as_margins(Comparisons { rows, source, .. }: &mut Comparisons, points: &[f64]) {
    let margins = (0..rows.len()).map(|row| points[rows.second[row] as usize] - points[rows.first[row] as usize]);
    let margins: Vec<f64> = margins.collect();
    let are_duels =
        rows.contest.as_ref().is_some_and(|contests| contests.windows(2).all(|two| two[0].number != two[1].number));
    if are_duels && margins.iter().all(|margin| margin.abs() < UNPLACED / 2.0) {
        rows.margin = margins;
        source.outcome = Outcome::Margins;
        source.add_reading("each contest has two sides, so the difference of their points is its margin");
    }
}
