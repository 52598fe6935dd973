//! The first records of a text, and the separator that they show.

use super::records::{BLANKS, Record, Records, next_line};
use crate::Error;
use crate::input::ReadOptions;
use crate::input::cells::{is_number, is_score_pair, ordinal, split_versus};
use crate::input::encoding::{decode, without_mark};
use crate::input::layout::is_header;

const PREVIEW_RECORDS: usize = 64;
/// The preview stops early once it has this many cells.
const PREVIEW_CELLS: usize = 1 << 16;
/// Where several fit, the earlier is less likely to be part of a name or a number.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

#[derive(Clone, Debug)]
pub(super) struct PreviewRecord {
    pub cells: Vec<String>,
    pub line: u64,
    /// Where the next record starts, and its line.
    pub next: (usize, u64),
}

impl PreviewRecord {
    /// The cells up to the last that is not empty.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

pub(super) struct Preview {
    pub separator: u8,
    /// Where the preview starts, and its line.
    pub start: (usize, u64),
    /// Where it stopped.
    pub end: usize,
    pub records: Vec<PreviewRecord>,
    /// The last comment before the records, split as if it were one.
    pub comment: Option<PreviewRecord>,
    pub first_fault: Option<(u64, Error)>,
    /// The commonest number of cells, not counting lone cells.
    pub width: usize,
}

impl Preview {
    /// Previews with the separator that the user, a `sep=` line or the text itself gives.
    pub fn detect(text: &[u8], options: &ReadOptions) -> Self {
        let mark = text.len() - without_mark(text).len();
        let second_line = next_line(text, mark);
        let (declared, start) = match text[mark..second_line] {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'\n' | b'\r', ..]
            | [b'"', b's', b'e', b'p', b'=', separator, b'"', ..]
                if separator.is_ascii_punctuation() && separator != b'"' || separator == b'\t' =>
            {
                (Some(separator), (second_line, 2))
            }
            _ => (None, (mark, 1)),
        };
        if let Some(separator) = options.separator.map(|separator| separator as u8).or(declared) {
            return Self::take(text, separator, start);
        }
        let commas = Self::take(text, b',', start);
        if options.items.is_none() && commas.lists_pairings() {
            return commas;
        }
        let head = &text[..commas.records.last().filter(|_| commas.width > 1).map_or(text.len(), |last| last.next.0)];
        let others = SEPARATORS.into_iter().filter(|&other| other != b',' && memchr::memchr(other, head).is_some());
        let mut previews: Vec<Self> = others.map(|other| Self::take(text, other, start)).collect();
        if previews.is_empty() {
            return commas;
        }
        if previews.iter().all(|preview| preview.separator != BLANKS) && previews[0].separator == b'\t' {
            previews.push(Self::take(text, BLANKS, start));
        }
        // In "1 2 0,5" the comma is a decimal mark.
        let spaced =
            previews.iter().any(|blanks| blanks.separator == BLANKS && blanks.width > 2 && blanks.ends_in_numbers());
        previews.push(commas);
        let merit = |preview: &Self| {
            let fits = preview.width > 1 && !preview.cells_end_in_commas();
            let agreeing = preview.records.iter().filter(|record| record.cells.len() == preview.width).count();
            let is_regular = fits && agreeing * 2 >= preview.records.len();
            // Cut at its spaces, a long header may well have known words in it.
            let has_header = fits
                && (is_regular || preview.separator != BLANKS)
                && preview.header(options).is_some_and(|k| preview.records[k].cells.len().abs_diff(preview.width) <= 1);
            let has_outcomes = is_regular && preview.width > 2 && preview.ends_in_numbers();
            let is_marked = preview.separator != BLANKS
                && !(spaced && preview.separator == b',' && preview.commas_are_in_numbers());
            let preference = SEPARATORS.iter().rev().position(|&other| other == preview.separator);
            (has_header, is_regular && is_marked, has_outcomes, is_regular, fits, agreeing, preference)
        };
        let best = (0..previews.len()).max_by_key(|&k| merit(&previews[k])).unwrap_or(0);
        previews.swap_remove(best)
    }

    pub fn take(text: &[u8], separator: u8, start: (usize, u64)) -> Self {
        let mut preview =
            Self { separator, start, end: start.0, records: Vec::new(), comment: None, first_fault: None, width: 0 };
        let mut records = Records::new(text, separator, start.0);
        let mut line = start.1;
        let mut cells = 0;
        let mut faults = 0;
        let mut comment = None;
        while records.position < text.len() && preview.records.len() + faults < PREVIEW_RECORDS && cells < PREVIEW_CELLS
        {
            let from = records.position;
            let record = records.advance();
            let next = (records.position, line + 1 + records.inner_lines);
            match record {
                Record::Cells => {
                    cells += records.cells.len();
                    preview.records.push(PreviewRecord { cells: texts(&records), line, next });
                }
                Record::Comment if preview.records.is_empty() => comment = Some((from, line, next)),
                Record::Malformed(error) => {
                    faults += 1;
                    preview.first_fault.get_or_insert((line, error));
                }
                Record::Comment | Record::Blank => {}
            }
            line = next.1;
        }
        preview.end = records.position;
        if let Some((from, line, next)) = comment {
            let inside = without_mark(&text[from..next.0]).trim_ascii_start();
            let mut records =
                Records::new(inside, separator, inside.iter().take_while(|byte| b"#%".contains(byte)).count());
            preview.comment =
                matches!(records.split(), Record::Cells).then(|| PreviewRecord { cells: texts(&records), line, next });
        }
        let widths = || preview.records.iter().map(|record| record.cells.len());
        let commonest = widths()
            .rev()
            .filter(|&width| width > 1)
            .max_by_key(|&width| widths().filter(|&other| other == width).count());
        preview.width = commonest.unwrap_or(1);
        preview
    }

    /// The first record that is known by its names to be a header.
    pub fn header(&self, options: &ReadOptions) -> Option<usize> {
        // A header has few numbers, and does not stand far down.
        let could_be =
            |record: &PreviewRecord| record.filled() > 1 && !record.cells.iter().take(3).all(|cell| is_number(cell));
        let is_data = |record: &PreviewRecord| {
            record.cells.len() == self.width && record.cells.iter().skip(2).any(|cell| is_number(cell))
        };
        let mut data_rows = 0;
        let candidates = self.records.iter().take_while(|record| {
            data_rows += usize::from(is_data(record));
            data_rows < 4
        });
        // Under a line as wide, "2nd choice" is a voter's answer, and names no column.
        let is_ballot = |place: usize, record: &PreviewRecord| {
            self.records[..place].iter().any(|above| above.filled() >= record.filled())
                && record.cells.iter().filter(|cell| ordinal(cell).is_some() && !is_number(cell)).count() > 1
        };
        let mut candidates = candidates.take(PREVIEW_RECORDS / 4).enumerate();
        candidates.position(|(place, record)| {
            could_be(record) && !is_ballot(place, record) && is_header(&record.cells, options)
        })
    }

    /// For a preview without records: refuses a text whose rows all look like comments.
    pub fn only_comments(&self, file: &str) -> crate::Result<()> {
        match &self.comment {
            Some(comment) if comment.filled() > 1 => {
                Err(Error::data(format!("{file}:{}: every line is a comment", comment.line))
                    .with_help("if names start with # or %, put them in quotes"))
            }
            _ => Ok(()),
        }
    }

    /// Whether each line is no more than "Ash Town vs. Birch".
    pub fn lists_pairings(&self) -> bool {
        let is_result =
            |name: &[u8]| decode(name).rsplit_once(' ').is_some_and(|(_, last)| is_number(last) || is_score_pair(last));
        let pairings = || {
            self.records.iter().map(|record| split_versus(record.cells[0].as_bytes()).filter(|_| record.filled() == 1))
        };
        self.width == 1
            && !self.records.iter().any(|record| record.cells[0].contains(['\t', ';', '|']))
            && pairings().all(|names| names.is_some())
            && pairings().flatten().any(|[_, second]| !is_result(second))
    }

    fn ends_in_numbers(&self) -> bool {
        let numbers = self.records.iter().filter(|record| record.cells.last().is_some_and(|cell| is_number(cell)));
        numbers.count() * 2 >= self.records.len()
    }

    /// As in "A, B, 1" split at its spaces.
    fn cells_end_in_commas(&self) -> bool {
        self.records.iter().all(|record| record.cells[0].ends_with([',', ';']))
    }

    /// For a preview split at commas.
    fn commas_are_in_numbers(&self) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        let mut neighbours = self.records.iter().flat_map(|record| record.cells.windows(2));
        neighbours.all(|pair| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit))
    }
}

pub(super) fn texts(records: &Records) -> Vec<String> {
    records.cells.iter().map(|cell| decode(cell).trim().to_owned()).collect()
}
