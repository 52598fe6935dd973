//! Goes through the pieces in order: reports the first fault, and notes where the rows came from.

use super::tally::Tally;
use super::{Stop, Table, place};
use crate::comparisons::{Skip, Skipped, Source, for_terminal, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::{Error, Result};

pub(super) struct Ledger {
    pub source: Source,
    pub skipped: Skipped,
    /// The rows kept so far.
    pub rows: usize,
    filtered: usize,
    failed_filters: u64,
    /// Absent between two tables.
    current: Option<Position>,
}

/// How far one table has been read.
struct Position {
    line: u64,
    /// Rows of any fate.
    seen: usize,
    commented: usize,
    first_commented: Option<u64>,
}

fn place_in(table: &dyn Table, line: u64) -> String {
    let info = table.info();
    place(info.file.as_deref(), info.original_line(line + table.lines_before()))
}

impl Position {
    fn start(table: &dyn Table, row: usize, source: &mut Source) -> Self {
        source.files.extend(table.info().file.clone().map(|file| (row, file)));
        Self { line: table.info().first_line, seen: 0, commented: 0, first_commented: None }
    }
}

impl Ledger {
    pub fn new(source: Source) -> Self {
        Self { source, skipped: Skipped::default(), rows: 0, filtered: 0, failed_filters: 0, current: None }
    }

    /// The rows of the current table so far, kept or not.
    pub fn seen(&self) -> usize {
        self.current.as_ref().map_or(0, |position| position.seen)
    }

    /// The error for a reading that stopped `lines` after the last piece.
    pub fn error(&self, table: &dyn Table, lines: u64, stop: Stop) -> Error {
        let line = lines + self.current.as_ref().map_or(table.info().first_line, |position| position.line);
        match stop {
            Stop::Fault(error) => error.at(place_in(table, line)),
            Stop::Placed(error) => error,
            Stop::Overrun => Error::data("a quoted line break lies on the border between two processes' shares")
                .at(place_in(table, line))
                .with_help("split the file into at least as many files as there are processes"),
        }
    }

    pub fn add(&mut self, table: &dyn Table, tally: &Tally) {
        let Self { source, skipped, rows, .. } = self;
        let position = self.current.get_or_insert_with(|| Position::start(table, *rows, source));
        let (info, line) = (table.info(), position.line);
        if info.original_lines.is_some() {
            let mut own = Source::default();
            own.jumps.push((0, 0));
            own.jumps.extend(&tally.jumps);
            let line_of = |kept: usize| info.original_line(line + own.place(kept).1);
            (0..tally.rows).for_each(|kept| source.note_line(*rows + kept, line_of(kept)));
        } else {
            source.note_line(*rows, line);
            tally.jumps.iter().for_each(|jump| source.note_line(*rows + jump.0, line + jump.1));
        }
        for why in [Skip::SelfComparison, Skip::NoOutcome, Skip::ZeroWeight, Skip::Bad] {
            let lines = tally.skipped[why as usize];
            skipped.add(why, lines.count, || match (why, &tally.first_bad) {
                (Skip::Bad, Some(error)) => format!("{}: {}", place_in(table, line + lines.first), error.message()),
                _ => place_in(table, line + lines.first),
            });
        }
        if tally.commented.count > 0 {
            position.commented += tally.commented.count;
            position.first_commented.get_or_insert(line + tally.commented.first);
        }
        position.line += tally.lines;
        position.seen += tally.seen();
        self.rows += tally.rows;
        self.filtered += tally.filtered;
        self.failed_filters |= tally.failed_filters;
    }

    /// For a table whose pieces have all been added.
    pub fn close(&mut self, table: &dyn Table) -> Result<()> {
        let source = &mut self.source;
        let position = self.current.take().unwrap_or_else(|| Position::start(table, self.rows, source));
        let Position { seen, commented, first_commented, .. } = position;
        let info = table.info();
        let shown = for_terminal(info.file.as_deref().unwrap_or_default());
        if let Some(promised) = info.promised_rows.filter(|&promised| promised != seen) {
            return Err(Error::data(format!("{shown}: the header promises {promised} entries, but there are {seen}")));
        }
        source.add_reading(info.layout.describe());
        for notice in info.layout.notices.iter().cloned().chain(info.ambiguities.notice()) {
            source.assume(if info.file.is_some() { message!("{shown}: {}", notice) } else { notice });
        }
        if let Some(line) = first_commented {
            let advice = "if such a line is a comparison, put its first cell in quotes";
            source.assume(format!(
                "{}: skipped as a comment, though it looks like a row ({commented} in all); {advice}",
                place_in(table, line)
            ));
        }
        Ok(())
    }

    pub fn finish(mut self, options: &ReadOptions) -> (Source, Skipped) {
        // A share of the rows, or one night's, may well have none to leave out.
        let conditions = options.filters.iter().filter(|_| !options.is_share && !options.may_be_empty);
        for (condition, _) in
            conditions.zip(0..).filter(|&(_, number)| self.failed_filters.rotate_right(number) & 1 == 0)
        {
            let list = if condition.contains("!=") { "not in" } else { "in" };
            let doubt = message!(
                "{} in {} leaves out no row; for several values, write COL {list} X,Y",
                quoted(condition),
                Setting::Where
            );
            self.source.assume(doubt.coded("idle-filter"));
        }
        if self.filtered > 0 && self.rows == 0 {
            let filtered = self.filtered;
            self.source.assume(message!("{} leaves out {filtered} rows", Setting::Where));
        }
        (self.source, self.skipped)
    }
}
