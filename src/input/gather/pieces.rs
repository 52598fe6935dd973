//! Reads the pieces of all tables in parallel, straight into the final columns.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::name_table::NameTable;
use super::sink::{ColumnSlices, SeenNames, Sink, Tally};
use super::{Stop, Table};
use crate::Result;
use crate::comparisons::{Covariate, Rows};
use crate::input::ReadOptions;
use crate::input::layout::Layout;
use crate::input::limits::check_rows;
use crate::parallel::pages::zeroed;

/// A whole number is its own key below 16 times the rows, so that a gap between ids never costs much memory.
const KEYS_A_ROW: usize = 16;
const KEY_RANGE: Range<usize> = 1 << 16..1 << 29;

pub(super) struct Piece {
    pub table: usize,
    range: Range<usize>,
    /// The rows set aside for it.
    pub capacity: usize,
    pub thread: usize,
    pub tally: Tally,
    pub stop: Option<Stop>,
}

/// Rows that hold keys, with a gap after each piece that skipped lines. Pieces after a stop may be unread.
pub(super) struct Filled {
    pub rows: Rows,
    /// Empty unless a table has tags.
    pub tags: Vec<u32>,
    pub pieces: Vec<Piece>,
    pub threads: Vec<SeenNames>,
}

pub(super) fn fill(tables: &[Box<dyn Table + '_>], options: &ReadOptions, exact: bool) -> Result<Filled> {
    let ranges =
        tables.iter().enumerate().flat_map(|(k, table)| table.pieces(exact).into_iter().map(move |range| (k, range)));
    let ranges: Vec<_> = ranges.collect();
    let measure = |(table, range): (usize, Range<usize>)| {
        options.progress.report("reading", Some(0.0))?;
        let capacity = tables[table].capacity(range.clone());
        Ok(Piece { table, range, capacity, thread: 0, tally: Tally::default(), stop: None })
    };
    // A single piece is not worth waking the other threads.
    let mut pieces: Vec<Piece> = match ranges.len() {
        0 | 1 => ranges.into_iter().map(measure).collect::<Result<_>>()?,
        _ => ranges.into_par_iter().map(measure).collect::<Result<_>>()?,
    };

    let capacity = pieces.iter().map(|piece| piece.capacity).sum();
    check_rows(capacity, options)?;
    let layouts = || tables.iter().map(|table| &table.info().layout);
    let mut tags = if layouts().any(Layout::is_tagged) { zeroed(capacity) } else { Vec::new() };
    let covariate_names =
        layouts().take(1).flat_map(|layout| layout.covariates.iter().map(|&column| layout.name(column)));
    let mut rows = Rows {
        first: zeroed(capacity),
        second: zeroed(capacity),
        margin: zeroed(capacity),
        weight: layouts().any(Layout::is_weighted).then(|| zeroed(capacity)),
        drawn: layouts().any(Layout::has_win_counts).then(|| zeroed(capacity)),
        neutral: layouts().any(|layout| layout.neutral.is_some() || layout.venue.is_some()).then(|| zeroed(capacity)),
        day: options.date.is_some().then(|| zeroed(capacity)),
        covariates: covariate_names.map(|name| Covariate { name, values: zeroed(capacity) }).collect(),
        ..Rows::default()
    };
    let count = pieces.len();
    let column_slices = column_slices(&mut rows, &mut tags, &pieces);
    // Each thread takes pieces in rising order, so its table lists names in the order of the input.
    let queue = Mutex::new(pieces.iter_mut().zip(column_slices).enumerate());
    let first_stop = AtomicUsize::new(usize::MAX);
    let keys = capacity.saturating_mul(KEYS_A_ROW).clamp(KEY_RANGE.start, KEY_RANGE.end);
    let work = |thread: usize| {
        let mut seen = SeenNames { numbers: Vec::new(), keys: keys as u32, table: NameTable::new() };
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        while let Some((k, (piece, slices))) = next().filter(|(k, _)| *k < first_stop.load(Relaxed)) {
            options
                .progress
                .report("reading", Some(k as f64 / count as f64))
                .inspect_err(|_| first_stop.store(0, Relaxed))?;
            let mut sink = Sink::new(slices, &mut seen);
            piece.stop = tables[piece.table].fill(piece.range.clone(), options, &mut sink).err();
            piece.thread = thread;
            piece.tally = sink.finish();
            if piece.stop.is_some() {
                first_stop.fetch_min(k, Relaxed);
            }
        }
        Ok(seen)
    };
    let threads = match count {
        0 | 1 => vec![work(0)?],
        _ => (0..count.min(rayon::current_num_threads()))
            .into_par_iter()
            .with_max_len(1)
            .map(work)
            .collect::<Result<_>>()?,
    };
    Ok(Filled { rows, tags, pieces, threads })
}

pub(super) fn column_slices<'a>(rows: &'a mut Rows, tags: &'a mut [u32], pieces: &[Piece]) -> Vec<ColumnSlices<'a>> {
    fn front<'a, T>(column: &mut &'a mut [T], rows: usize) -> &'a mut [T] {
        column.split_off_mut(..rows).unwrap_or_default()
    }
    let mut rest = ColumnSlices {
        items: [&mut rows.first, &mut rows.second],
        margin: &mut rows.margin,
        weight: rows.weight.as_deref_mut().unwrap_or_default(),
        drawn: rows.drawn.as_deref_mut().unwrap_or_default(),
        neutral: rows.neutral.as_deref_mut().unwrap_or_default(),
        day: rows.day.as_deref_mut().unwrap_or_default(),
        covariates: rows.covariates.iter_mut().map(|covariate| &mut covariate.values[..]).collect(),
        tags,
    };
    let slices = |&Piece { capacity, .. }: &Piece| ColumnSlices {
        items: rest.items.each_mut().map(|column| front(column, capacity)),
        margin: front(&mut rest.margin, capacity),
        weight: front(&mut rest.weight, capacity),
        drawn: front(&mut rest.drawn, capacity),
        neutral: front(&mut rest.neutral, capacity),
        day: front(&mut rest.day, capacity),
        covariates: rest.covariates.iter_mut().map(|column| front(column, capacity)).collect(),
        tags: front(&mut rest.tags, capacity),
    };
    pieces.iter().map(slices).collect()
}

/// Keeps only the given rising ranges of rows. Nothing moves unless there is a gap before it.
pub(super) fn keep_ranges(rows: &mut Rows, tags: &mut Vec<u32>, ranges: &[Range<usize>]) {
    fn keep<T: Copy>(column: Option<&mut Vec<T>>, ranges: &[Range<usize>]) {
        let Some(column) = column else { return };
        let mut kept = 0;
        for range in ranges {
            if range.start != kept {
                column.copy_within(range.clone(), kept);
            }
            kept += range.len();
        }
        column.truncate(kept);
    }
    [Some(&mut rows.first), Some(&mut rows.second)].into_iter().for_each(|column| keep(column, ranges));
    [Some(&mut rows.margin), rows.weight.as_mut(), rows.drawn.as_mut(), rows.day.as_mut()]
        .into_iter()
        .for_each(|column| keep(column, ranges));
    rows.covariates.iter_mut().for_each(|covariate| keep(Some(&mut covariate.values), ranges));
    keep(rows.neutral.as_mut(), ranges);
    keep(Some(tags).filter(|tags| !tags.is_empty()), ranges);
}
