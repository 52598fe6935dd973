//! Reads the tables a few pieces at a time. The pieces of a round are read in parallel, straight into the final columns.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::ledger::Ledger;
use super::repeats::Repeats;
use super::seen::SeenNames;
use super::sink::Sink;
use super::store::{Run, Store};
use super::tags::TagNumbering;
use super::tally::Tally;
use super::{Piece, Portion, Stop, Table};
use crate::Result;
use crate::comparisons::Lineups;
use crate::comparisons::Source;
use crate::input::ReadOptions;
use crate::input::limits::RowLimit;
use crate::parallel::{SharedJoin, lock};

/// A whole number is its own key below 16 times the rows, so that a gap between ids never costs much memory.
const KEYS_A_ROW: usize = 16;
const KEY_RANGE: Range<usize> = 1 << 16..1 << 29;
/// A stream of unknown length is taken to have at least this many rows.
const USUAL_STREAM_ROWS: usize = 1 << 20;

/// A round ends with some threads idle for half a piece, which is 3% of this many.
const PIECES_A_THREAD: usize = 16;

/// Room beyond an estimate of the rows costs only addresses.
const ESTIMATE_SAFETY: f64 = 1.1;

/// One piece, and what became of it.
struct Task {
    /// Among the tables that are not finished.
    table: usize,
    piece: Piece,
    thread: usize,
    tally: Tally,
    stop: Option<Stop>,
}

#[derive(Default)]
struct Round {
    tasks: Vec<Task>,
    /// The tables that end in this round.
    finished: usize,
    /// Why the table after those gave no pieces.
    stop: Option<Stop>,
    /// The share of all input that is read once the round is, if that is known.
    done: Option<f64>,
}

pub(super) struct Reader<'a> {
    tables: VecDeque<Box<dyn Table + 'a>>,
    tables_done: usize,
    limit: RowLimit,
    pub store: Store,
    pub ledger: Ledger,
    /// Each piece's, with the thread whose keys they hold.
    pub lineups: Vec<(usize, Lineups)>,
    pub placings: Vec<super::entries::Placing>,
    /// At least one.
    pub threads: Vec<SeenNames>,
    pub runs: Vec<Run>,
    /// In the order of the input: a thread, and the numbers of the names that it met for the first time.
    pub arrivals: Vec<(usize, Range<usize>)>,
    pub tags: TagNumbering,
    /// Present if equal rows may be counted instead of kept.
    pub repeats: Option<Repeats>,
}

impl<'a> Reader<'a> {
    /// Reads all rows, whose items are still keys.
    pub fn read(tables: Vec<Box<dyn Table + 'a>>, source: Source, options: &ReadOptions) -> Result<Self> {
        let layouts = tables.iter().map(|table| &table.info().layout);
        let mut store = Store::new(layouts.clone(), options);
        let repeats = Repeats::if_allowed(layouts, options);
        let mut reader = Self {
            tables: tables.into(),
            tables_done: 0,
            limit: RowLimit::new(store.bytes_a_row(), options),
            store,
            ledger: Ledger::new(source),
            lineups: Vec::new(),
            placings: Vec::new(),
            threads: vec![SeenNames::new()],
            runs: Vec::new(),
            arrivals: Vec::new(),
            tags: TagNumbering::default(),
            repeats,
        };
        reader.read_round(options)?;
        if !reader.tables.is_empty() {
            // Inside the pool, no thread has to be woken between two rounds.
            rayon::scope(|_| {
                while !reader.tables.is_empty() {
                    reader.read_round(options)?;
                }
                Result::Ok(())
            })?;
        }
        Ok(reader)
    }

    fn read_round(&mut self, options: &ReadOptions) -> Result<()> {
        let mut round = self.plan(options);
        options.progress.report("reading", round.done)?;
        self.make_room(&round)?;
        self.fill(&mut round, options)?;
        self.account(round)
    }

    fn plan(&mut self, options: &ReadOptions) -> Round {
        let wanted = PIECES_A_THREAD * rayon::current_num_threads();
        let mut round = Round::default();
        let mut share_of_last = Some(0.0);
        for (number, table) in self.tables.iter_mut().enumerate() {
            let seen = if number == 0 { self.ledger.seen() } else { 0 };
            let Portion { pieces, is_last, done } = match table.next_pieces(wanted - round.tasks.len(), seen, options) {
                Ok(portion) => portion,
                Err(stop) => return Round { stop: Some(stop), ..round },
            };
            let task = |piece| Task { table: number, piece, thread: 0, tally: Tally::default(), stop: None };
            round.tasks.extend(pieces.into_iter().map(task));
            if !is_last {
                share_of_last = done;
                break;
            }
            round.finished += 1;
            if round.tasks.len() >= wanted {
                break;
            }
        }
        let count = (self.tables_done + self.tables.len()).max(1);
        round.done = share_of_last.map(|share| ((self.tables_done + round.finished) as f64 + share) / count as f64);
        round
    }

    fn make_room(&mut self, round: &Round) -> Result<()> {
        let capacity: usize = round.tasks.iter().map(|task| task.piece.capacity).sum();
        let needed = self.store.len + capacity;
        let so_far = self.ledger.rows + capacity;
        let expected = round.done.filter(|&done| done > 0.0).map(|done| (so_far as f64 / done) as usize);
        let place = |error| match self.tables.front() {
            Some(table) => self.ledger.error(&**table, 0, Stop::Fault(error)),
            None => error,
        };
        self.limit.check(needed, expected).map_err(place)?;
        if self.store.rows.len() == 0 {
            match expected.map(|expected| (expected as f64 * ESTIMATE_SAFETY) as usize) {
                _ if round.finished == self.tables.len() => self.store.reserve(needed),
                // Where memory is scarce, a high estimate would take the room of everything else.
                Some(ample) if self.limit.fits(ample.saturating_mul(2)) => self.store.reserve(ample.max(needed)),
                _ => {}
            }
        }
        if !self.store.grow(needed) {
            return Err(place(self.limit.shortage(needed, expected)));
        }

        let count = round.tasks.len().min(rayon::current_num_threads());
        self.threads.resize_with(self.threads.len().max(count), SeenNames::new);
        let rows = expected.unwrap_or(so_far.max(USUAL_STREAM_ROWS));
        let keys = rows.saturating_mul(KEYS_A_ROW).clamp(KEY_RANGE.start, KEY_RANGE.end) as u32;
        self.threads.iter_mut().for_each(|seen| seen.keys = seen.keys.max(keys));
        Ok(())
    }

    /// Pieces after one that stops may stay unread.
    fn fill(&mut self, round: &mut Round, options: &ReadOptions) -> Result<()> {
        let Round { tasks, finished, done, .. } = round;
        let (tables, count) = (&self.tables, tasks.len());
        let slices = self.store.slices(tasks.iter().map(|task| task.piece.capacity));
        // Each thread takes pieces in rising order, so its table lists names in the order of the input.
        let queue = Mutex::new(tasks.iter_mut().zip(slices).enumerate());
        let first_stop = AtomicUsize::new(usize::MAX);
        let work = |(thread, seen): (usize, &mut SeenNames)| {
            let next = || lock(&queue).next();
            while let Some((k, (task, slices))) = next().filter(|(k, _)| *k < first_stop.load(Relaxed)) {
                options.progress.report("reading", *done).inspect_err(|_| first_stop.store(0, Relaxed))?;
                let mut sink = Sink::new(slices, seen);
                task.stop = tables[task.table].fill(task.piece.range.clone(), options, &mut sink).err();
                task.thread = thread;
                task.tally = sink.finish();
                if task.stop.is_some() {
                    first_stop.fetch_min(k, Relaxed);
                }
            }
            Ok(())
        };
        let mut work_on_all = || match count {
            // A single piece is not worth waking the other threads.
            0 | 1 => self.threads.iter_mut().enumerate().take(1).try_for_each(work),
            _ => self.threads.par_iter_mut().enumerate().with_max_len(1).shared_join().try_for_each(work),
        };
        match tables.get(*finished) {
            Some(unfinished) => crate::parallel::join(|| unfinished.read_ahead(), work_on_all).1,
            None => work_on_all(),
        }
    }

    fn account(&mut self, round: Round) -> Result<()> {
        let first_run = self.runs.len();
        let mut filled = Vec::new();
        let (mut start, mut end) = (self.store.len, self.store.len);
        let mut tasks = round.tasks.into_iter().peekable();
        for (number, table) in self.tables.iter().enumerate().take(round.finished + 1) {
            while let Some(Task { piece, thread, tally, stop, .. }) = tasks.next_if(|task| task.table == number) {
                if let Some(stop) = stop {
                    return Err(self.ledger.error(&**table, tally.lines, stop));
                }
                let unpacked = self.limit.note_unpacked(piece.unpacked, tally.seen());
                unpacked.map_err(|error| self.ledger.error(&**table, 0, Stop::Fault(error)))?;
                self.ledger.add(&**table, &tally);
                if let Some(tags) = &mut self.store.tags {
                    let own_table = table.info().layout.has_own_contests.then_some(self.tables_done + number);
                    self.tags.renumber(&tally.tags, own_table, &mut tags[start..start + tally.rows]);
                }
                self.arrivals.extend((!tally.new_names.is_empty()).then_some((thread, tally.new_names)));
                self.runs.push(Run { thread, rows: end..end + tally.rows });
                filled.push(start..start + tally.rows);
                start += piece.capacity;
                end += tally.rows;
                self.placings.extend(tally.placings);
                self.lineups.extend((tally.lineups.len() > 0).then_some((thread, tally.lineups)));
            }
            if number < round.finished {
                self.ledger.close(&**table)?;
            }
        }
        if let Some(stop) = round.stop {
            return Err(self.ledger.error(&*self.tables[round.finished], 0, stop));
        }
        self.store.keep(&filled);
        self.tables.drain(..round.finished);
        self.tables_done += round.finished;

        if let Some(repeats) = &mut self.repeats
            && repeats.are_many(&self.store.rows, &self.runs[first_run..], &self.threads)
        {
            repeats.count(&self.store.rows, &self.runs, &mut self.ledger);
            self.runs.clear();
            self.store.len = 0;
        }
        Ok(())
    }
}
