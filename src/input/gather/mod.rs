//! Gathers the rows of any number of tables into one set of comparisons.

mod finish;
mod mirrors;
mod name_table;
mod numbering;
mod pieces;
mod sink;
mod tags;
pub(crate) mod twins;

use std::ops::Range;

#[cfg(target_arch = "x86_64")]
pub(super) use name_table::ShortName;
use rayon::prelude::*;
#[cfg(target_arch = "x86_64")]
pub(super) use sink::Room;
pub(super) use sink::Sink;

use self::finish::Gathered;
use self::pieces::{Filled, Piece};
use self::tags::{TagNumbering, Tags};
use super::ReadOptions;
use super::cells::Ambiguities;
use super::layout::{Layout, Mirrors};
use super::limits::room_for_rows;
use crate::comparisons::{Skip, Skipped, Source, for_terminal};
use crate::diagnostics::{Setting, message};
use crate::{Comparisons, Error, Outcome, Result};

/// What is known of a table before its rows are read.
pub(super) struct TableInfo {
    /// Absent for columns in memory.
    pub file: Option<String>,
    pub layout: Layout,
    pub ambiguities: Ambiguities,
    /// The line or record number at which the rows start.
    pub first_line: u64,
    /// The rows that the file says it has.
    pub promised_rows: Option<usize>,
    /// Each row's line in the file, where one line gave several rows.
    pub original_lines: Option<Vec<u64>>,
}

impl TableInfo {
    fn original_line(&self, line: u64) -> u64 {
        let original = self.original_lines.as_ref().and_then(|lines| lines.get((line - self.first_line) as usize));
        original.copied().unwrap_or(line)
    }
}

/// Why a piece was not read to its end.
pub(super) enum Stop {
    Fault(Error),
    /// Its last row runs into the next piece, which therefore started inside a quoted cell.
    Overrun,
}

/// Rows that can be read in independent pieces.
pub(super) trait Table: Send + Sync {
    fn info(&self) -> &TableInfo;

    /// Unless `exact`, a piece may start at any line, in the hope that a row starts there.
    fn pieces(&self, exact: bool) -> Vec<Range<usize>>;

    /// No fewer than the rows in the piece.
    fn capacity(&self, piece: Range<usize>) -> usize;

    fn fill(&self, piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop>;

    /// Whether other processes read the rest of the table.
    fn is_share(&self) -> bool {
        false
    }

    /// The lines that were left to other processes before the first piece. Costly, so only messages ask.
    fn lines_before(&self) -> u64 {
        0
    }
}

fn place(file: Option<&str>, line: u64) -> String {
    match file {
        Some(file) => format!("{}:{line}", for_terminal(file)),
        None => format!("row {line}"),
    }
}

/// The result may be empty.
pub(super) fn gather(tables: Vec<Box<dyn Table + '_>>, options: &ReadOptions) -> Result<Comparisons> {
    let mut source = Source::new(common_outcome(&tables)?);
    let mut filled = pieces::fill(&tables, options, false)?;
    if matches!(filled.pieces.iter().find_map(|piece| piece.stop.as_ref()), Some(Stop::Overrun)) {
        drop(filled);
        tables.iter().for_each(|table| table.info().ambiguities.forget_guesses());
        filled = pieces::fill(&tables, options, true)?;
    }
    let Filled { mut rows, mut tags, pieces, threads } = filled;
    let mut skipped = account(&tables, &pieces, &mut source)?;
    let distinct_tags = number_tags(&tables, &pieces, &mut tags);
    let layouts = || tables.iter().map(|table| &table.info().layout);
    let has_venues = layouts().any(|layout| layout.venue.is_some());
    let lists_entrants = layouts().any(Layout::lists_entrants);
    if lists_entrants && !layouts().all(Layout::lists_entrants) {
        return Err(Error::data("some files hold finishing orders and others pairs").with_help("rank them apart"));
    }
    let mirrors =
        layouts().map(|layout| layout.mirrors).reduce(|one, other| if one == other { one } else { Mirrors::Never });

    let arrivals = pieces.iter().map(|piece| (piece.thread, piece.tally.new_names.clone()));
    let number = || numbering::number_items(&threads, arrivals, options.ignore_case, &mut source);
    // Unmapping a large file takes a while, and numbering leaves a thread free.
    let mut tables = tables;
    let (numbering, names) = match pieces.len() {
        0 | 1 => number()?,
        _ => rayon::join(number, || tables.clear()).0?,
    };
    let any_spelled = !lists_entrants && threads.iter().any(|seen| seen.table.len() > 0);
    drop(threads);
    rows.items = names.len();
    let apply = |(slices, piece): (sink::ColumnSlices, &Piece)| {
        let [first, second] = slices.items.map(|keys| &mut keys[..piece.tally.rows]);
        numbering.apply(piece.thread, first);
        numbering.apply(piece.thread, second);
        any_spelled && first.iter().zip(second).fold(false, |any, (a, b)| any | (a == b))
    };
    let column_slices = pieces::column_slices(&mut rows, &mut tags, &pieces);
    let any_self_comparison = match pieces.len() {
        0 | 1 => column_slices.into_iter().zip(&pieces).any(apply),
        _ => column_slices.into_par_iter().zip(&pieces).map(apply).reduce(|| false, |a, b| a | b),
    };
    let mut start = 0;
    let filled_part = |piece: &Piece| {
        start += piece.capacity;
        start - piece.capacity..start - piece.capacity + piece.tally.rows
    };
    pieces::keep_ranges(&mut rows, &mut tags, &pieces.iter().map(filled_part).collect::<Vec<_>>());
    // Beside a file of shares of a win, the number of draws is unknown.
    rows.drawn.take_if(|drawn| drawn.iter().any(|share| share.is_nan()));

    let tags = Tags { distinct: distinct_tags, of_row: tags };
    let mut gathered = Gathered { comparisons: Comparisons { names, rows, source, groups: None }, tags, has_venues };
    if any_self_comparison {
        gathered.drop_self_comparisons(&mut skipped);
    }
    if let Some(mirrors) = mirrors.filter(|_| !options.keep_mirrors) {
        mirrors::count_once(&mut gathered, mirrors, options.home)?;
    }
    if has_venues {
        gathered.put_hosts_first();
    } else if options.home {
        gathered.check_hosts_also_lose();
    }
    if lists_entrants {
        gathered.pair_entrants(room_for_rows(options))?;
    }
    let groups = options.by.is_some().then(|| gathered.groups());
    let mut comparisons = Comparisons { groups, ..gathered.comparisons };
    comparisons.source.note_skipped(skipped);
    Ok(comparisons)
}

/// Gives `tags` common numbers in place of each piece's own, and returns the tags by those numbers.
fn number_tags(tables: &[Box<dyn Table + '_>], pieces: &[Piece], mut tags: &mut [u32]) -> Vec<tags::Tag> {
    let mut numbering = TagNumbering::default();
    for piece in pieces {
        let Some(own) = tags.split_off_mut(..piece.capacity) else { break };
        let table = tables[piece.table].info().layout.has_own_contests.then_some(piece.table);
        numbering.renumber(&piece.tally.tags, table, &mut own[..piece.tally.rows]);
    }
    numbering.into_tags()
}

fn common_outcome(tables: &[Box<dyn Table + '_>]) -> Result<Outcome> {
    let holding = |outcome| tables.iter().map(|table| table.info()).find(|info| info.layout.outcome() == outcome);
    match (holding(Outcome::Margins), holding(Outcome::Wins)) {
        (Some(margins), Some(wins)) => {
            let [margins, wins] = [margins, wins].map(|info| for_terminal(info.file.as_deref().unwrap_or_default()));
            Err(Error::data(format!("{margins} holds margins and {wins} holds wins, which have no common scale"))
                .with_help("rank them apart, or give both the same columns"))
        }
        (None, Some(_)) => Ok(Outcome::Wins),
        _ => Ok(Outcome::Margins),
    }
}

/// Goes through the pieces in order: reports the first fault, and notes where the rows came from.
fn account(tables: &[Box<dyn Table + '_>], all_pieces: &[Piece], source: &mut Source) -> Result<Skipped> {
    let mut skipped = Skipped::default();
    let mut row = 0;
    let mut pieces = all_pieces.iter().peekable();
    for (number, table) in tables.iter().enumerate() {
        let info = table.info();
        let file = info.file.as_deref();
        let at = |line| place(file, info.original_line(line + table.lines_before()));
        source.files.extend(file.map(|file| (row, file.to_owned())));
        let mut line = info.first_line;
        let mut seen = 0;
        let mut commented = 0;
        let mut first_commented = None;
        while let Some(Piece { tally, stop, .. }) = pieces.next_if(|piece| piece.table == number) {
            match stop {
                Some(Stop::Fault(error)) => return Err(error.clone().at(at(line + tally.lines))),
                Some(Stop::Overrun) => {
                    return Err(Error::data("a quoted line break lies on the border between two processes' shares")
                        .at(at(line + tally.lines))
                        .with_help("split the file into at least as many files as there are processes"));
                }
                None => {}
            }
            if info.original_lines.is_some() {
                let mut own = Source::default();
                own.jumps.push((0, 0));
                own.jumps.extend(&tally.jumps);
                (0..tally.rows)
                    .for_each(|kept| source.note_line(row + kept, info.original_line(line + own.place(kept).1)));
            } else {
                source.note_line(row, line);
                tally.jumps.iter().for_each(|jump| source.note_line(row + jump.0, line + jump.1));
            }
            for why in [Skip::SelfComparison, Skip::NoOutcome, Skip::ZeroWeight, Skip::Bad] {
                let lines = tally.skipped[why as usize];
                skipped.add(why, lines.count, || match (why, &tally.first_bad) {
                    (Skip::Bad, Some(error)) => format!("{}: {}", at(line + lines.first), error.message()),
                    _ => at(line + lines.first),
                });
                seen += lines.count;
            }
            commented += tally.commented.count;
            first_commented = first_commented.or((commented > 0).then_some(line + tally.commented.first));
            row += tally.rows;
            line += tally.lines;
            seen += tally.rows + tally.filtered;
        }
        let shown = for_terminal(file.unwrap_or_default());
        if let Some(promised) = info.promised_rows.filter(|&promised| promised != seen) {
            return Err(Error::data(format!("{shown}: the header promises {promised} entries, but there are {seen}")));
        }
        source.add_reading(info.layout.describe());
        for notice in info.layout.notices.iter().cloned().chain(info.ambiguities.notice()) {
            source.assume(if file.is_some() { message!("{shown}: {}", notice) } else { notice });
        }
        if let Some(line) = first_commented {
            let advice = "if such a line is a comparison, put its first cell in quotes";
            source.assume(format!(
                "{}: skipped as a comment, though it looks like a row ({commented} in all); {advice}",
                at(line)
            ));
        }
    }
    let filtered: usize = all_pieces.iter().map(|piece| piece.tally.filtered).sum();
    if filtered > 0 && row == 0 {
        source.assume(message!("{} leaves out {filtered} rows", Setting::Where));
    }
    Ok(skipped)
}
