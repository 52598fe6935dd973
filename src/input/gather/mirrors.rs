//! Tables that list each game twice, once for each side.

use std::collections::BTreeMap;
use std::num::Wrapping;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use rayon::prelude::*;

use super::Gathered;
use crate::comparisons::{Comparisons, Covariate, Rows, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::layout::Mirrors;
use crate::parallel::CounterRng;
use crate::parallel::SharedJoin;
use crate::parallel::cpu::with_wide_vectors;
use crate::{Error, Result};

/// Two rows that mirror each other are as likely to be a game and its return game.
const FEWEST_UNEXPECTED: usize = 4;
/// From this share of mirrored rows on, a table of teams and opponents probably lacks only a few.
const SUSPECT_SHARE: f64 = 0.9;
/// The same where the rows have dates, so that chance makes few mirrors.
const SUSPECT_DATED_SHARE: f64 = 0.5;
/// Rows that one task searches.
const CHUNK: usize = 1 << 16;
/// Rows whose mirrors are looked for before all rows are matched up.
const SAMPLES: usize = 8;

/// Drops the later row of each game that is listed twice.
pub(super) fn count_once(gathered: &mut Gathered, kind: Mirrors, fits_home: bool) -> Result<()> {
    let rows = &gathered.comparisons.rows;
    let could_all_be_mirrored = |matches| rows.len().is_multiple_of(2) && samples_are_mirrored(rows, matches);
    let is_worth_matching = match kind {
        _ if rows.len() == 0 => false,
        Mirrors::Never => false,
        // With a home edge, the order of the items is their role.
        Mirrors::Possible if fits_home && !gathered.has_venues => false,
        Mirrors::Possible => {
            rows.comparisons() >= FEWEST_UNEXPECTED
                && could_all_be_mirrored(|one, other| one == -other)
                && sides_cancel(rows)
        }
        Mirrors::Matrix => could_all_be_mirrored(|one, other| one.abs() == other.abs()),
        Mirrors::Expected => true,
    };
    if !is_worth_matching {
        return Ok(());
    }
    if kind == Mirrors::Expected {
        note_two_spellings(&mut gathered.comparisons);
    }
    let rows = &gathered.comparisons.rows;
    let is_mirror = later_mirrors(gathered, -1.0, &rows.covariates);
    let mirrored = 2 * count(&is_mirror);
    let expected = if kind == Mirrors::Expected { rows_between_listed_teams(rows) } else { rows.len() };
    let is_dated = rows.day.is_some() || gathered.tags.distinct.iter().any(|tag| !tag.event.is_empty());
    let suspect_share = if is_dated { SUSPECT_DATED_SHARE } else { SUSPECT_SHARE };
    if mirrored > 0 && mirrored == expected {
        if fits_home && kind == Mirrors::Expected && !gathered.has_venues {
            return Err(Error::data("each game is listed for both sides, so the first item is not the one at home")
                .with_help(message!(
                    "say where it played with {}, or leave {} out",
                    Setting::Venue.placeholder("COL"),
                    Setting::Home
                )));
        }
        let remark =
            message!("each game is listed for both sides and counts once; {} counts every row", Setting::KeepMirrors);
        let source = &mut gathered.comparisons.source;
        if kind == Mirrors::Possible {
            source.assume(remark.coded("mirrored-rows"))
        } else {
            source.add_reading(remark)
        }
        gathered.retain(|row| !is_mirror[row]);
    } else if kind == Mirrors::Expected && is_mirrored_but_for_covariates(gathered, expected) {
        return Err(Error::data(
            "each game is listed for both sides, but a covariate does not change its sign with them",
        )
        .with_help(message!(
            "give the first item's value less the second's, or count every row with {}",
            Setting::KeepMirrors
        )));
    } else if kind == Mirrors::Expected && mirrored as f64 > suspect_share * expected as f64 {
        gathered.comparisons.source.assume(message!(
            "{mirrored} of {expected} rows have a mirror, but not all, so every row counts; \
             if each game is listed for both sides, keep one with {}",
            Setting::Where
        ));
    } else if kind == Mirrors::Matrix && 2 * count(&later_mirrors(gathered, 1.0, &[])) == rows.len() {
        return Err(Error::data("the matrix is symmetric, so it cannot say who beat whom")
            .with_help(message!("if every pair really is level, pass {}", Setting::KeepMirrors)));
    }
    Ok(())
}

/// Points out a team that is never an opponent, if most of its games are mirrored by an opponent that is never a team.
fn note_two_spellings(Comparisons { names, rows, source, .. }: &mut Comparisons) {
    let mut games = vec![[0usize; 2]; rows.items];
    (0..rows.len()).for_each(|row| {
        [rows.first[row], rows.second[row]]
            .into_iter()
            .zip(0..)
            .for_each(|(item, side)| games[item as usize][side] += 1)
    });
    let key = |other: u32, margin: f64| (other, (margin + 0.0).to_bits());
    let mut unlisted = HashMap::<_, Vec<u32>, RandomState>::default();
    for row in (0..rows.len()).filter(|&row| games[rows.second[row] as usize][0] == 0) {
        let opponents = unlisted.entry(key(rows.first[row], -rows.margin[row])).or_default();
        opponents
            .extend((opponents.len() < SAMPLES && !opponents.contains(&rows.second[row])).then_some(rows.second[row]));
    }
    let mut matches = BTreeMap::<[u32; 2], usize>::new();
    for row in (0..rows.len()).filter(|&row| games[rows.first[row] as usize][1] == 0) {
        for &opponent in unlisted.get(&key(rows.second[row], rows.margin[row])).into_iter().flatten() {
            *matches.entry([rows.first[row], opponent]).or_default() += 1;
        }
    }
    let are_one = |([team, opponent], count): &([u32; 2], usize)| {
        2 * count > games[*team as usize][0].max(games[*opponent as usize][1])
    };
    if let Some((pair, _)) = matches.into_iter().filter(are_one).max_by_key(|found| found.1) {
        let [team, opponent] = pair.map(|item| quoted(&names.get(item)));
        source.assume(
            message!(
                "{team} as a team and {opponent} as an opponent have the same games; if they are one, spell them alike"
            )
            .coded("look-alike-names"),
        );
    }
}

fn is_mirrored_but_for_covariates(gathered: &Gathered, expected: usize) -> bool {
    let has_covariates = !gathered.comparisons.rows.covariates.is_empty();
    has_covariates && expected > 0 && 2 * count(&later_mirrors(gathered, -1.0, &[])) == expected
}

fn count(flags: &[bool]) -> usize {
    flags.iter().filter(|&&flag| flag).count()
}

/// Whether a few rows each have a row with the items swapped and a margin that `matches`.
/// The first of them settles most tables, at little cost.
fn samples_are_mirrored(rows: &Rows, matches: fn(f64, f64) -> bool) -> bool {
    (0..rows.len()).step_by(rows.len().div_ceil(SAMPLES)).all(|sample| {
        let (a, b) = (rows.first[sample], rows.second[sample]);
        let is_mirror = |row: usize| {
            rows.first[row] == b && rows.second[row] == a && matches(rows.margin[row], rows.margin[sample])
        };
        let is_in = |start: usize| {
            let chunk = start..rows.len().min(start + CHUNK);
            let pairs = || rows.first[chunk.clone()].iter().zip(&rows.second[chunk.clone()]);
            with_wide_vectors(|| pairs().fold(false, |any, (&first, &second)| any | ((first == b) & (second == a))))
                && chunk.clone().any(is_mirror)
        };
        if rows.len() <= CHUNK {
            is_in(0)
        } else {
            (0..rows.len().div_ceil(CHUNK)).into_par_iter().shared_join().any(|chunk| is_in(chunk * CHUNK))
        }
    })
}

/// Whether the rows' hashes add up to 0, when a mirror's is the negative of its row's.
/// Among many wins of few items every sample has a mirror by chance, and this spares matching them all up.
fn sides_cancel(rows: &Rows) -> bool {
    let signed_hash = |row: usize| {
        let (a, b) = (rows.first[row], rows.second[row]);
        let side = i64::from(a < b) - i64::from(b < a);
        let pair = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        // Adding 0 turns -0 into 0.
        let margin = side as f64 * rows.margin[row] + 0.0;
        Wrapping(side) * Wrapping(CounterRng::new(pair).bits(margin.to_bits()) as i64)
    };
    (0..rows.len()).into_par_iter().with_min_len(CHUNK).shared_join().map(signed_hash).sum::<Wrapping<i64>>().0 == 0
}

/// The rows whose opponent has rows of its own. The others cannot have a mirror.
fn rows_between_listed_teams(rows: &Rows) -> usize {
    let mut is_listed = vec![false; rows.items];
    rows.first.iter().for_each(|&team| is_listed[team as usize] = true);
    rows.second.iter().filter(|&&opponent| is_listed[opponent as usize]).count()
}

/// Whether each row repeats an earlier one, with the items swapped and the margin times `sign`. No row pairs twice.
fn later_mirrors(
    Gathered { comparisons, tags, has_venues }: &Gathered,
    sign: f64,
    covariates: &[Covariate],
) -> Vec<bool> {
    let rows = &comparisons.rows;
    let events = tags.classes(|tag| (&tag.group, &tag.event));
    // The rows still without a mirror: positive where the lower id is first.
    let mut unmatched = HashMap::<_, i64, RandomState>::default();
    let is_mirror = |row: usize| {
        let (a, b) = (rows.first[row], rows.second[row]);
        let (side, margin) = if a < b { (1, rows.margin[row]) } else { (-1, sign * rows.margin[row]) };
        let is_neutral = rows.neutral.as_ref().is_some_and(|neutral| neutral[row]);
        let host = tags.get(row).filter(|_| *has_venues && !is_neutral).map(|tag| if tag.is_away { b } else { a });
        let event = tags.of_row.get(row).map(|&tag| events[tag as usize]);
        let day = rows.day.as_ref().map_or(0.0, |day| day[row]);
        let drawn = rows.drawn.as_ref().map_or(0.0, |drawn| drawn[row]);
        // Adding 0 turns -0 into 0.
        let numbers = [margin + 0.0, rows.weight_of(row), drawn + 0.0, day].map(f64::to_bits);
        let further = covariates.iter().map(|covariate| (side as f64 * covariate.values[row] + 0.0).to_bits());
        let further: Box<[u64]> = further.collect();
        let balance = unmatched.entry((a.min(b), a.max(b), host, event, numbers, further)).or_default();
        let is_mirror = *balance * side < 0;
        *balance += side;
        is_mirror
    };
    (0..rows.len()).map(is_mirror).collect()
}
