//! Gathers the rows of any number of tables into one set of comparisons.

mod name_table;
mod numbering;
mod pieces;
mod sink;
pub(crate) mod twins;

use std::ops::Range;

#[cfg(target_arch = "x86_64")]
pub(super) use name_table::ShortName;
use rayon::prelude::*;
pub(super) use sink::Sink;

use self::pieces::{Filled, Piece};
use super::ReadOptions;
use super::cells::Ambiguities;
use super::layout::Layout;
use crate::comparisons::{Names, Skip, Skipped, Source, for_terminal};
use crate::diagnostics::message;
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
    let mut source = Source { outcome: common_outcome(&tables)?, ..Source::default() };
    let mut filled = pieces::fill(&tables, options, false)?;
    if matches!(filled.pieces.iter().find_map(|piece| piece.stop.as_ref()), Some(Stop::Overrun)) {
        drop(filled);
        tables.iter().for_each(|table| table.info().ambiguities.forget_guesses());
        filled = pieces::fill(&tables, options, true)?;
    }
    let Filled { mut rows, pieces, threads } = filled;
    let mut skipped = account(&tables, &pieces, &mut source)?;

    let arrivals = pieces.iter().map(|piece| (piece.thread, piece.tally.new_names.clone()));
    let number = || numbering::number_items(&threads, arrivals, options.ignore_case, &mut source);
    // Unmapping a large file takes a while, and numbering leaves a thread free.
    let mut tables = tables;
    let (numbering, names) = match pieces.len() {
        0 | 1 => number()?,
        _ => rayon::join(number, || tables.clear()).0?,
    };
    let any_spelled = threads.iter().any(|seen| seen.table.len() > 0);
    drop(threads);
    rows.items = names.len();
    let apply = |(slices, piece): (sink::ColumnSlices, &Piece)| {
        let [first, second] = slices.items.map(|keys| &mut keys[..piece.tally.rows]);
        numbering.apply(piece.thread, first);
        numbering.apply(piece.thread, second);
        any_spelled && first.iter().zip(second).fold(false, |any, (a, b)| any | (a == b))
    };
    let column_slices = pieces::column_slices(&mut rows, &pieces);
    let any_self_comparison = match pieces.len() {
        0 | 1 => column_slices.into_iter().zip(&pieces).any(apply),
        _ => column_slices.into_par_iter().zip(&pieces).map(apply).reduce(|| false, |a, b| a | b),
    };
    let mut start = 0;
    let filled_part = |piece: &Piece| {
        start += piece.capacity;
        start - piece.capacity..start - piece.capacity + piece.tally.rows
    };
    pieces::keep_ranges(&mut rows, &pieces.iter().map(filled_part).collect::<Vec<_>>());

    let mut comparisons = Comparisons { names, rows, source };
    if any_self_comparison {
        drop_self_comparisons(&mut comparisons, &mut skipped);
    }
    comparisons.source.note_skipped(skipped);
    Ok(comparisons)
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
fn account(tables: &[Box<dyn Table + '_>], pieces: &[Piece], source: &mut Source) -> Result<Skipped> {
    let mut skipped = Skipped::default();
    let mut row = 0;
    let mut pieces = pieces.iter().peekable();
    for (number, table) in tables.iter().enumerate() {
        let info = table.info();
        let file = info.file.as_deref();
        let at = |line| place(file, line + table.lines_before());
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
            source.note_line(row, line);
            tally.jumps.iter().for_each(|jump| source.note_line(row + jump.0, line + jump.1));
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
            seen += tally.rows;
        }
        let shown = for_terminal(file.unwrap_or_default());
        if let Some(promised) = info.promised_rows.filter(|&promised| promised != seen) {
            return Err(Error::data(format!("{shown}: the header promises {promised} entries, but there are {seen}")));
        }
        let reading = info.layout.describe();
        if !source.readings.contains(&reading) {
            source.readings.push(reading);
        }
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
    Ok(skipped)
}

/// Drops the rows whose two spellings turned out to be one item, and the items that were in no other row.
fn drop_self_comparisons(Comparisons { names, rows, source }: &mut Comparisons, skipped: &mut Skipped) {
    let mut moved = Source::default();
    let mut kept: Vec<Range<usize>> = Vec::new();
    let mut count = 0;
    let mut is_used = vec![false; rows.items];
    let mut files = source.files.iter().peekable();
    for row in 0..rows.len() {
        while let Some((_, file)) = files.next_if(|file| file.0 == row) {
            moved.files.push((count, file.clone()));
        }
        let (file, line) = source.place(row);
        let (a, b) = (rows.first[row], rows.second[row]);
        if a == b {
            skipped.add(Skip::SelfComparison, 1, || place(file, line));
            continue;
        }
        (is_used[a as usize], is_used[b as usize]) = (true, true);
        moved.note_line(count, line);
        count += 1;
        match kept.last_mut() {
            Some(run) if run.end == row => run.end += 1,
            _ => kept.push(row..row + 1),
        }
    }
    source.files = moved.files;
    source.jumps = moved.jumps;
    pieces::keep_ranges(rows, &kept);
    let used: Vec<u32> = (0..rows.items as u32).filter(|&id| is_used[id as usize]).collect();
    if used.len() < rows.items {
        rows.first
            .iter_mut()
            .chain(&mut rows.second)
            .for_each(|id| *id = used.partition_point(|other| other < id) as u32);
        *names = Names::from_texts(used.iter().map(|&id| names.get(id)));
        rows.items = used.len();
    }
}
