//! Rows held as typed columns: a data frame, or a row group of a Parquet file.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::cells::{Cell, Decoder, Row, Values};
use super::gather::{KnownLabels, ShortName, Sink, Stop};
use super::layout::{Layout, Reading};

/// The rows after which the keys of their labels are noted.
const BATCH: usize = 1024;

/// No key is this large.
const UNKNOWN: u32 = u32::MAX;

/// One column.
pub(super) enum Cells<'a> {
    Integers(Cow<'a, [i64]>),
    /// NaN is a missing value, here and among days.
    Floats(Cow<'a, [f64]>),
    Days(Cow<'a, [f64]>),
    /// A code without a label is a missing value.
    Labels(Cow<'a, [i32]>, Dictionary),
}

/// Texts by their number, without the ASCII spaces around them. They need not be distinct.
#[derive(Default)]
pub(super) struct Dictionary {
    pub bytes: Vec<u8>,
    pub labels: Vec<Range<usize>>,
}

impl Dictionary {
    pub fn of(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut dictionary = Self::default();
        for text in texts {
            let start = dictionary.bytes.len();
            dictionary.bytes.extend_from_slice(text.as_ref().trim_ascii());
            dictionary.labels.push(start..dictionary.bytes.len());
        }
        dictionary
    }

    #[inline(always)]
    fn label(&self, code: i32) -> &[u8] {
        self.labels.get(code as usize).map_or(&[], |label| &self.bytes[label.clone()])
    }

    #[inline(always)]
    fn short_label(&self, code: i32) -> ShortName {
        match self.labels.get(code as usize) {
            Some(label) if label.start + size_of::<ShortName>() <= self.bytes.len() => {
                ShortName::within(&self.bytes, label.clone())
            }
            _ => ShortName::of(self.label(code)),
        }
    }
}

impl Cells<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Floats(values) | Self::Days(values) => values.len(),
            Self::Labels(codes, _) => codes.len(),
        }
    }

    #[inline(always)]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Integers(values) => Cell::Integer(values[row]),
            Self::Floats(values) => Cell::Float(values[row]),
            Self::Days(values) => Cell::Day(values[row]),
            Self::Labels(codes, dictionary) => Cell::Text(dictionary.label(codes[row])),
        }
    }

    pub fn texts(&self, rows: impl Iterator<Item = usize>) -> Vec<String> {
        rows.map(|row| self.cell(row).text().into_owned()).collect()
    }
}

pub(super) struct Block<'a> {
    /// Those that are needed.
    columns: Vec<Option<Cells<'a>>>,
    pub rows: usize,
    /// Tells this block's dictionaries from all others.
    id: usize,
}

impl<'a> Block<'a> {
    /// Each column must have these `rows`.
    pub fn new(columns: Vec<Option<Cells<'a>>>, rows: usize) -> Self {
        static BLOCKS: AtomicUsize = AtomicUsize::new(0);
        Self { columns, rows, id: BLOCKS.fetch_add(1, Relaxed) }
    }

    pub fn fill(&self, mut rows: Range<usize>, decoder: &Decoder, sink: &mut Sink) -> Result<(), Stop> {
        let is_plain = decoder.layout.weight.is_none() && !decoder.layout.has_extras();
        loop {
            if is_plain {
                rows.start += self.take_plain(rows.clone(), decoder.layout, sink);
            }
            let Some(row) = rows.next() else { return Ok(()) };
            sink.offer(&RowOf(self, row), decoder).map_err(Stop::Fault)?;
        }
    }

    /// Says whether `visit` wants more.
    pub fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool) -> bool {
        (0..self.rows).all(|row| visit(&RowOf(self, row)))
    }

    /// The fast path for plain margins or wins. Returns how many rows it took.
    fn take_plain(&self, rows: Range<usize>, layout: &Layout, sink: &mut Sink) -> usize {
        let start = rows.start;
        match layout.reading {
            Reading::FirstWins => self.take_items(rows, layout, std::iter::repeat(1.0), sink),
            Reading::Margin(column) => match &self.columns[column] {
                Some(Cells::Floats(margins)) => self.take_items(rows, layout, margins[start..].iter().copied(), sink),
                Some(Cells::Integers(margins)) => {
                    self.take_items(rows, layout, margins[start..].iter().map(|&margin| margin as f64), sink)
                }
                _ => 0,
            },
            _ => 0,
        }
    }

    fn take_items(
        &self,
        rows: Range<usize>,
        layout: &Layout,
        margins: impl Iterator<Item = f64>,
        sink: &mut Sink,
    ) -> usize {
        match layout.items.map(|column| self.columns[column].as_ref()) {
            _ if layout.items[0] == layout.items[1] => 0,
            [Some(Cells::Integers(first)), Some(Cells::Integers(second))] => {
                take_numbered([&first[rows.clone()], &second[rows]], margins, sink)
            }
            [Some(Cells::Labels(first, one)), Some(Cells::Labels(second, other))] => {
                let mut known = std::mem::take(sink.known_labels());
                for (known, dictionary) in known.iter_mut().zip([one, other]) {
                    if known.dictionary.replace(self.id) != Some(self.id) {
                        known.keys.clear();
                        known.keys.resize(dictionary.labels.len(), UNKNOWN);
                        // In their own order the labels follow each other in memory.
                        sink.find_names(|code| dictionary.short_label(code as i32), &mut known.keys);
                    }
                }
                let taken =
                    take_labelled([&first[rows.clone()], &second[rows]], [one, other], &mut known, margins, sink);
                *sink.known_labels() = known;
                taken
            }
            _ => 0,
        }
    }
}

fn take_numbered([first, second]: [&[i64]; 2], margins: impl Iterator<Item = f64>, sink: &mut Sink) -> usize {
    for (row, ((&a, &b), margin)) in first.iter().zip(second).zip(margins).enumerate() {
        if a == b || !sink.is_key((a as u64).max(b as u64)) || !margin.is_finite() {
            return row;
        }
        sink.put_key(0, a as u32);
        sink.put_key(1, b as u32);
        sink.keep(Values::new(margin, 1.0));
    }
    first.len()
}

/// A thread looks each label up about once, and then goes by its code.
fn take_labelled(
    codes: [&[i32]; 2],
    dictionaries: [&Dictionary; 2],
    known: &mut [KnownLabels; 2],
    mut margins: impl Iterator<Item = f64>,
    sink: &mut Sink,
) -> usize {
    let mut taken = 0;
    for (first, second) in codes[0].chunks(BATCH).zip(codes[1].chunks(BATCH)) {
        let mut rows = 0;
        let mut any_new = false;
        for ((&a, &b), margin) in first.iter().zip(second).zip(&mut margins) {
            let key = |side: usize, code: i32| known[side].keys.get(code as usize).copied().unwrap_or(UNKNOWN);
            let keys = [key(0, a), key(1, b)];
            if !margin.is_finite() {
                break;
            }
            if keys[0].max(keys[1]) != UNKNOWN && keys[0] != keys[1] {
                sink.put_known(0, keys[0]);
                sink.put_known(1, keys[1]);
            } else {
                let (one, other) = (dictionaries[0].short_label(a), dictionaries[1].short_label(b));
                let are_equal = one == other && dictionaries[0].label(a) == dictionaries[1].label(b);
                if !starts_visibly(one) || !starts_visibly(other) || are_equal {
                    break;
                }
                sink.put_either(0, one, || dictionaries[0].label(a));
                sink.put_either(1, other, || dictionaries[1].label(b));
                any_new = true;
            }
            sink.keep(Values::new(margin, 1.0));
            rows += 1;
        }
        if any_new {
            for ((keys, codes), known) in sink.last_keys(rows).into_iter().zip([first, second]).zip(&mut *known) {
                keys.iter().zip(codes).for_each(|(&key, &code)| known.keys[code as usize] = key);
            }
        }
        taken += rows;
        if rows < first.len() {
            break;
        }
    }
    taken
}

/// Whether the name surely holds more than spaces. Those of Unicode start with 0xc2, 0xe1 to 0xe3 or 0xef.
#[inline(always)]
fn starts_visibly(name: ShortName) -> bool {
    matches!(name.first_word() as u8, b'!'..=b'~' | 0xc3..=0xe0 | 0xe4..=0xee)
}

struct RowOf<'a>(&'a Block<'a>, usize);

impl Row for RowOf<'_> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Cell<'_> {
        self.0.columns[column].as_ref().map_or(Cell::Text(&[]), |column| column.cell(self.1))
    }
}
