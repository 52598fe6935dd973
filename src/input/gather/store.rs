//! The final columns, which grow as rows come in.

use std::ops::Range;

use rayon::prelude::*;

use crate::comparisons::{Covariate, Rows};
use crate::input::ReadOptions;
use crate::input::layout::Layout;
use crate::parallel::pages;

/// A column grows by half, but by no more rows than this, since unused room counts against `ulimit -v`.
const LARGEST_STEP: usize = 1 << 24;

/// Arrays of this many rows are mapped apart from the heap, so that growing moves no bytes.
const FIRST_STEP: usize = 1 << 22;

/// Fewer rows than this are not worth a task of their own.
const ROWS_A_TASK: usize = 1 << 14;

/// The part of each final column that a piece may fill. A column that is not wanted is empty.
#[derive(Default)]
pub(in crate::input) struct ColumnSlices<'a> {
    pub items: [&'a mut [u32]; 2],
    pub margin: &'a mut [f64],
    pub weight: &'a mut [f64],
    /// Starts as zeros, which is right for the wins that a fast path takes. NaN marks a share of a win.
    pub drawn: &'a mut [f64],
    pub neutral: &'a mut [bool],
    pub day: &'a mut [f64],
    pub covariates: Vec<&'a mut [f64]>,
    pub tags: &'a mut [u32],
}

/// Rows that follow each other in the store, with the keys of one thread.
pub(super) struct Run {
    pub thread: usize,
    pub rows: Range<usize>,
}

/// The first `len` rows are filled, and the others are room.
pub(super) struct Store {
    pub rows: Rows,
    /// Absent unless a table has tags.
    pub tags: Option<Vec<u32>>,
    pub len: usize,
}

impl Store {
    pub fn new<'a>(layouts: impl Iterator<Item = &'a Layout> + Clone, options: &ReadOptions) -> Self {
        let any = |has: fn(&Layout) -> bool| layouts.clone().any(has);
        let first = layouts.clone().take(1);
        let covariate_names = first.flat_map(|layout| layout.covariates.iter().map(|&column| layout.name(column)));
        let rows = Rows {
            weight: any(Layout::is_weighted).then(Vec::new),
            drawn: any(Layout::has_win_counts).then(Vec::new),
            neutral: any(|layout| layout.neutral.is_some() || layout.venue.is_some()).then(Vec::new),
            day: options.date.is_some().then(Vec::new),
            covariates: covariate_names.map(|name| Covariate { name, values: Vec::new() }).collect(),
            ..Rows::default()
        };
        Self { rows, tags: any(Layout::is_tagged).then(Vec::new), len: 0 }
    }

    fn columns(&mut self) -> Vec<&mut dyn Column> {
        columns(&mut self.rows, self.tags.as_mut())
    }

    pub fn bytes_a_row(&mut self) -> usize {
        self.columns().iter().map(|column| column.width()).sum()
    }

    /// Sets aside room for `rows` in all, which costs only addresses until it is filled.
    pub fn reserve(&mut self, rows: usize) {
        debug_assert_eq!(self.len, 0);
        self.columns().into_iter().for_each(|column| column.reserve(rows));
    }

    /// Makes room for `rows` in all. False if the system has none.
    pub fn grow(&mut self, rows: usize) -> bool {
        self.columns().into_iter().all(|column| column.grow(rows))
    }

    /// The room after the filled rows, cut into parts of these sizes.
    pub fn slices(&mut self, sizes: impl Iterator<Item = usize>) -> Vec<ColumnSlices<'_>> {
        fn front<'a, T>(column: &mut &'a mut [T], rows: usize) -> &'a mut [T] {
            column.split_off_mut(..rows).unwrap_or_default()
        }
        let rows = &mut self.rows;
        let mut rest = ColumnSlices {
            items: [&mut rows.first, &mut rows.second],
            margin: &mut rows.margin,
            weight: rows.weight.as_deref_mut().unwrap_or_default(),
            drawn: rows.drawn.as_deref_mut().unwrap_or_default(),
            neutral: rows.neutral.as_deref_mut().unwrap_or_default(),
            day: rows.day.as_deref_mut().unwrap_or_default(),
            covariates: rows.covariates.iter_mut().map(|covariate| &mut covariate.values[..]).collect(),
            tags: self.tags.as_deref_mut().unwrap_or_default(),
        };
        let slices = |size: usize| ColumnSlices {
            items: rest.items.each_mut().map(|column| front(column, size)),
            margin: front(&mut rest.margin, size),
            weight: front(&mut rest.weight, size),
            drawn: front(&mut rest.drawn, size),
            neutral: front(&mut rest.neutral, size),
            day: front(&mut rest.day, size),
            covariates: rest.covariates.iter_mut().map(|column| front(column, size)).collect(),
            tags: front(&mut rest.tags, size),
        };
        std::iter::once(self.len).chain(sizes).map(slices).skip(1).collect()
    }

    /// Takes these rising ranges of the room for filled rows.
    pub fn keep(&mut self, ranges: &[Range<usize>]) {
        let start = self.len;
        self.columns().into_iter().for_each(|column| column.pack(ranges, start));
        self.len += ranges.iter().map(Range::len).sum::<usize>();
    }

    /// The filled rows, and their tags if they have any.
    pub fn into_rows(mut self) -> (Rows, Vec<u32>) {
        let len = self.len;
        self.columns().into_iter().for_each(|column| column.cut(len));
        (self.rows, self.tags.unwrap_or_default())
    }
}

/// Keeps only the given rising ranges of rows.
pub(super) fn keep_ranges(rows: &mut Rows, tags: &mut Vec<u32>, ranges: &[Range<usize>]) {
    for column in columns(rows, Some(tags).filter(|tags| !tags.is_empty())) {
        column.pack(ranges, 0);
        column.cut(ranges.iter().map(Range::len).sum());
    }
}

fn columns<'a>(rows: &'a mut Rows, tags: Option<&'a mut Vec<u32>>) -> Vec<&'a mut dyn Column> {
    let Rows { first, second, margin, weight, drawn, neutral, day, covariates, .. } = rows;
    let covariates = covariates.iter_mut().map(|covariate| &mut covariate.values);
    let numbers = std::iter::once(margin).chain(weight).chain(drawn).chain(day).chain(covariates);
    let mut columns: Vec<&mut dyn Column> = vec![first, second];
    columns.extend(numbers.map(|column| column as &mut dyn Column));
    columns.extend(neutral.as_mut().map(|column| column as &mut dyn Column));
    columns.extend(tags.map(|column| column as &mut dyn Column));
    columns
}

trait Column {
    fn width(&self) -> usize;
    fn reserve(&mut self, rows: usize);
    fn grow(&mut self, rows: usize) -> bool;
    /// Moves the rising `ranges` together, from `start` on. Nothing moves unless there is a gap before it.
    fn pack(&mut self, ranges: &[Range<usize>], start: usize);
    fn cut(&mut self, rows: usize);
}

impl<T: bytemuck::Zeroable + Copy + Send> Column for Vec<T> {
    fn width(&self) -> usize {
        size_of::<T>()
    }

    fn reserve(&mut self, rows: usize) {
        *self = pages::zeroed(rows);
    }

    fn grow(&mut self, rows: usize) -> bool {
        let more = rows.saturating_sub(self.len());
        if rows > self.capacity() {
            let step = (self.len() / 2).clamp(FIRST_STEP, LARGEST_STEP);
            if !pages::try_reserve(self, more + step) && !pages::try_reserve(self, more) {
                return false;
            }
        }
        if more > 0 {
            self.par_extend(rayon::iter::repeat_n(T::zeroed(), more).with_min_len(ROWS_A_TASK));
        }
        true
    }

    fn pack(&mut self, ranges: &[Range<usize>], mut start: usize) {
        for range in ranges {
            if range.start != start {
                self.copy_within(range.clone(), start);
            }
            start += range.len();
        }
    }

    fn cut(&mut self, rows: usize) {
        self.truncate(rows);
        self.shrink_to_fit();
    }
}
