//! Reads the lines of a grid a column at a time: numbers and dates first, and then the winner and the names.

use super::grid::{Cell, Grid, LINES};
use super::kernels::{Kernels, LANES, Points};
use crate::input::cells::{Decoder, is_no_result_mark, plain_date, plain_number};
use crate::input::gather::{ShortName, Sink};
use crate::input::layout::{Layout, Reading};
use crate::input::search::digits;

/// A grid starts at one line and grows by this factor, so that little is wasted where few lines in a row are plain.
pub(super) const GROWTH: usize = 4;

/// The bytes of 2024-01-31, and of a word.
const DATE: u16 = 10;
const WORD: usize = 8;

pub(super) struct Columns<'a> {
    decoder: &'a Decoder<'a>,
    grid: Grid,
    /// The first item's name in the header, which files joined with `cat` repeat.
    header: ShortName,
    /// The labels of the winner column so far, with their margins.
    labels: Vec<(ShortName, f64)>,
    /// Asked only once a number such as 1.234 comes, since the answer may take a scan.
    is_point_settled: std::cell::Cell<bool>,
}

impl<'a> Columns<'a> {
    /// Whether every role is one that is read here. A run of blanks is one separator, which a grid cannot see.
    pub fn suit(layout: &Layout, separator: u8) -> bool {
        let is_plain =
            matches!(layout.reading, Reading::FirstWins | Reading::Margin(_) | Reading::Scores(_) | Reading::Winner(_));
        let has_rare_role = layout.venue.is_some()
            || !layout.event.is_empty()
            || layout.has_sides()
            || layout.neutral.is_some()
            || layout.draw.is_some()
            || !layout.filters.is_empty();
        is_plain && !has_rare_role && layout.items[0] != layout.items[1] && b",;|\t".contains(&separator)
    }

    pub fn new(decoder: &'a Decoder<'a>, separator: u8) -> Self {
        let layout = decoder.layout;
        let header = ShortName::of(layout.header[layout.items[0]].as_bytes());
        Self {
            decoder,
            grid: Grid::new(separator, layout.header.len()),
            header,
            labels: Vec::new(),
            is_point_settled: false.into(),
        }
    }

    /// Takes lines from `at` on while they end by `end`, and returns the start of the first that it leaves.
    #[inline(always)]
    pub fn run(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink, kernels: impl Kernels) -> usize {
        self.decoder.with_known_labels(|known| {
            let new = known[self.labels.len()..].iter().map(|(label, margin)| (ShortName::of(label), *margin));
            self.labels.extend(new);
        });
        let is_labelled = self.decoder.layout.is_tagged();
        let mut wanted = 1;
        loop {
            let lines = self.grid.cut(&text[at..end.max(at)], wanted.min(sink.rows_left()), kernels);
            let valued = self.read_values(lines, sink, kernels);
            let rows = if is_labelled { self.read_labelled(valued, sink) } else { self.read_items(valued, sink) };
            at += usize::from(self.grid.start(rows));
            if rows < lines || lines == 0 {
                return at;
            }
            wanted = LINES.min(GROWTH * wanted);
        }
    }

    /// Fills the room with all but the names and the winner. Returns how many lines from the first on have them.
    #[inline(always)]
    fn read_values(&self, mut rows: usize, sink: &mut Sink, kernels: impl Kernels) -> usize {
        let layout = self.decoder.layout;
        let (room, filled) = sink.value_room();
        let margins = &mut room.margin[filled..][..rows];
        match layout.reading {
            Reading::Margin(column) => rows = self.numbers(kernels, column, margins),
            Reading::Scores([first, second]) => {
                let mut others = [0.0; LINES];
                rows = self.numbers(kernels, first, margins);
                rows = self.numbers(kernels, second, &mut others[..rows]);
                rows = (0..rows).find(|&row| others[row] == -1.0 && margins[row] == -1.0).unwrap_or(rows);
                margins.iter_mut().zip(others).for_each(|(margin, other)| *margin -= other);
            }
            _ => margins.fill(1.0),
        }
        if let Some(weights) = room.weight.get_mut(filled..filled + rows).filter(|weights| !weights.is_empty()) {
            weights.fill(1.0);
            rows = layout.weight.map_or(rows, |column| self.numbers(kernels, column, weights));
            rows = weights[..rows].iter().take_while(|&&weight| weight > 0.0).count();
        }
        if let Some(column) = layout.date {
            rows = self.dates(column, &mut room.day[filled..][..rows]);
        }
        for (values, &column) in room.covariates.iter_mut().zip(&layout.covariates) {
            rows = self.numbers(kernels, column, &mut values[filled..][..rows]);
        }
        rows
    }

    #[inline(always)]
    fn cells(&self, column: usize, rows: usize) -> [Cell; LINES] {
        let mut cells = [Cell::default(); LINES];
        self.grid.column(column, &mut cells[..rows]);
        cells
    }

    #[inline(always)]
    fn word(&self, start: u16) -> u64 {
        u64::from_le_bytes(*self.grid.view(start).first_chunk().expect("a view holds a word"))
    }

    #[inline(always)]
    fn name(&self, cell: Cell) -> ShortName {
        ShortName::within(self.grid.view(cell.start), 0..cell.length.into())
    }

    /// Returns how many `values` from the first on are plain numbers. None is large enough to overflow a difference.
    #[inline(always)]
    fn numbers(&self, kernels: impl Kernels, column: usize, values: &mut [f64]) -> usize {
        let cells = self.cells(column, values.len());
        let points = match self.decoder.awaits_decimal_vote() {
            true => Points::None,
            false if self.is_point_settled.get() => Points::All,
            false => Points::Plain,
        };
        let mut short = [[0.0; LANES]; LINES / LANES];
        let mut unread = [0u64; LINES / 64];
        let groups = cells.as_chunks::<LANES>().0.iter().zip(&mut short).take(values.len().div_ceil(LANES));
        for (group, ([a, b, c, d], short)) in groups.enumerate() {
            let words = [self.word(a.start), self.word(b.start), self.word(c.start), self.word(d.start)];
            let lengths = [a.length.into(), b.length.into(), c.length.into(), d.length.into()];
            let (numbers, left) = kernels.short_numbers(words, lengths, points);
            *short = numbers;
            unread[group * LANES / 64] |= u64::from(left) << (group * LANES % 64);
        }
        values.copy_from_slice(&short.as_flattened()[..values.len()]);
        for (word, mut bits) in unread.into_iter().enumerate() {
            while bits != 0 {
                let row = 64 * word + bits.trailing_zeros() as usize;
                let Some(value) = values.get_mut(row) else { break };
                let Some(number) = self.number(kernels, cells[row], points) else { return row };
                *value = number;
                bits &= bits - 1;
            }
        }
        values.len()
    }

    #[inline(always)]
    fn number(&self, kernels: impl Kernels, cell: Cell, points: Points) -> Option<f64> {
        /// Two such numbers have a finite difference.
        const LARGEST: f64 = 1e300;
        if points == Points::None && self.grid.bytes(cell).contains(&b'.') {
            return None;
        }
        let place = cell.start.into()..usize::from(cell.start + cell.length);
        let (value, could_be_thousands) = match kernels.decimal(self.grid.text(), place) {
            Some(decimal) => decimal,
            None => plain_number(self.grid.bytes(cell)).filter(|(value, _)| value.abs() < LARGEST)?,
        };
        if could_be_thousands && !self.is_point_settled.get() {
            self.is_point_settled.set(self.decoder.is_point_settled().then_some(true)?);
        }
        Some(value)
    }

    /// Returns how many `days` from the first on are plain dates or Unix times.
    #[inline(always)]
    fn dates(&self, column: usize, days: &mut [f64]) -> usize {
        // Logs are in order of date, so most rows have that of the row above.
        let mut above = (None, 0.0);
        let cells = self.cells(column, days.len());
        for (row, (day, cell)) in days.iter_mut().zip(cells).enumerate() {
            let date =
                (cell.length == DATE).then(|| (self.word(cell.start), self.word(cell.start + DATE - WORD as u16)));
            if date.is_none() || date != above.0 {
                let numbered = || self.decoder.numbered_day(column, plain_number(self.grid.bytes(cell))?.0);
                let spelled = plain_date(self.grid.bytes(cell)).filter(|_| self.decoder.date_unit(column).is_none());
                let Some(read) = spelled.or_else(numbered) else { return row };
                above = (date, read);
            }
            *day = above.1;
        }
        days.len()
    }

    /// Completes up to so many `rows`, and returns how many.
    #[inline(always)]
    fn read_items(&self, mut rows: usize, sink: &mut Sink) -> usize {
        let layout = self.decoder.layout;
        // These start a comment, or may come before one.
        let is_odd =
            |row: &usize| matches!(self.grid.view(self.grid.start(*row))[0], b'#' | b'%' | b'`' | b' ' | b'\t' | 0xef);
        rows = (0..rows).find(is_odd).unwrap_or(rows);
        let (first, second) = (self.cells(layout.items[0], rows), self.cells(layout.items[1], rows));
        if let Reading::Winner(column) = layout.reading {
            let (room, filled) = sink.value_room();
            let winners = self.cells(column, rows);
            for (row, margin) in room.margin[filled..][..rows].iter_mut().enumerate() {
                match self.winner(self.name(winners[row]), [self.name(first[row]), self.name(second[row])]) {
                    Some(won_by) => *margin = won_by,
                    None => {
                        rows = row;
                        break;
                    }
                }
            }
        }
        sink.note_draws(rows);
        let numbered = self.read_ids([&first[..rows], &second[..rows]], sink);
        numbered + self.read_names([&first[numbered..rows], &second[numbered..rows]], sink)
    }

    /// Like [`read_items`](Self::read_items), for rows that also have a group, a cluster or a voter.
    fn read_labelled(&self, mut rows: usize, sink: &mut Sink) -> usize {
        let labels = self.decoder.layout.label_columns().map(|column| column.map(|column| self.cells(column, rows)));
        for cells in labels.iter().flatten() {
            rows = cells[..rows].iter().take_while(|&&cell| !is_padded(self.grid.bytes(cell))).count();
        }
        rows = self.read_items(rows, sink);
        sink.tag_last(rows, |row| {
            labels.each_ref().map(|cells| cells.as_ref().map_or(&[][..], |cells| self.grid.bytes(cells[row])))
        });
        rows
    }

    /// Completes the first rows whose items are small whole numbers, and returns how many.
    #[inline(always)]
    fn read_ids(&self, cells: [&[Cell]; 2], sink: &mut Sink) -> usize {
        if !cells[0].first().is_some_and(|cell| self.grid.view(cell.start)[0].is_ascii_digit()) {
            return 0;
        }
        for (keys, cells) in sink.room().items.into_iter().zip(cells) {
            for (key, cell) in keys.iter_mut().zip(cells) {
                let word = self.word(cell.start);
                let (number, length) = digits(word);
                // 007 and 7 are different names.
                let is_id =
                    (length == usize::from(cell.length)) & ((length == 1) | ((length > 1) & (word as u8 != b'0')));
                *key = if is_id { number as u32 } else { u32::MAX };
            }
        }
        let rows = sink.count_keyed(cells[0].len(), 0..=u64::MAX);
        sink.keep_keyed(rows);
        rows
    }

    /// Completes the first rows whose names need no trimming, and returns how many.
    #[inline(always)]
    fn read_names(&self, [firsts, seconds]: [&[Cell]; 2], sink: &mut Sink) -> usize {
        let is_usual = |cell: Cell| {
            let first_byte = self.grid.view(cell.start)[0];
            (cell.length > 0) & first_byte.is_ascii_graphic() & (self.grid.last_byte(cell) > b' ')
        };
        let mut above = ShortName::default();
        for (row, (&first, &second)) in firsts.iter().zip(seconds).enumerate() {
            let (one, other) = (self.name(first), self.name(second));
            if !(is_usual(first) & is_usual(second) & (one != other) & (one != self.header)) {
                let [a, b] = [self.grid.bytes(first), self.grid.bytes(second)];
                if is_padded(a) || is_padded(b) || a == b || one == self.header {
                    return row;
                }
            }
            // Files are often grouped by their first name, which spares its lookup.
            if one == above && one.is_whole() {
                sink.repeat_first();
            } else {
                sink.put_either(0, one, || self.grid.bytes(first));
                above = one;
            }
            sink.put_either(1, other, || self.grid.bytes(second));
            sink.keep_valued();
        }
        firsts.len()
    }

    /// The margin of a cell that is a known label and unlike both names, or that is one of them where all winners are.
    #[inline(always)]
    fn winner(&self, cell: ShortName, [first, second]: [ShortName; 2]) -> Option<f64> {
        cell.is_whole().then_some(())?;
        if cell.resembles(&first) | cell.resembles(&second) {
            let margin = f64::from(cell == first) - f64::from(cell == second);
            return (margin != 0.0
                && !is_no_result_mark(&cell.first_word().to_le_bytes()[..1])
                && self.decoder.has_only_named_winners())
            .then_some(margin);
        }
        let pick = |found: u64, &(label, margin): &(ShortName, f64)| {
            std::hint::select_unpredictable(label == cell, margin.to_bits(), found)
        };
        Some(f64::from_bits(self.labels.iter().fold(f64::NAN.to_bits(), pick))).filter(|margin| !margin.is_nan())
    }
}

/// Whether the name needs trimming, or is empty.
#[inline(always)]
fn is_padded(name: &[u8]) -> bool {
    match name {
        [] | [..=b' ', ..] | [.., ..=b' '] => true,
        [..=b'~', ..] => false,
        // These bytes start the Unicode spaces and the byte-order mark.
        [0x85 | 0xa0 | 0xc2, ..] | [0xe1, 0x9a, ..] | [0xef, 0xbb, ..] => true,
        _ => matches!(name, [0xe2 | 0xe3, 0x80 | 0x81, 0x80..=0xaf, ..]),
    }
}
