//! Where one thread puts the rows of one piece of a table.

use super::name_table::{BATCH, INLINE, Probe, ShortName, UNSETTLED};
use super::seen::{KnownLabels, SPELLED, SeenNames};
use super::store::ColumnSlices;
use super::tally::Tally;
use crate::comparisons::Skip;
use crate::input::cells::{Decoded, Decoder, Fault, NumberBuffer, Row, Values};
use crate::parallel::cpu::with_wide_vectors;
use crate::{Error, Outcome};

/// Stands for the key in the row above, whose lookup may still be waiting.
const AS_ABOVE: u32 = u32::MAX;

/// The rows of a piece that are not filled yet.
pub(in crate::input) struct Room<'a> {
    pub items: [&'a mut [u32]; 2],
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub margin: &'a mut [f64],
}

pub(in crate::input) struct Sink<'a> {
    slices: ColumnSlices<'a>,
    seen: &'a mut SeenNames,
    tally: Tally,
    /// The lines so far that gave no row; and their count when the last jump was noted.
    lag: u64,
    noted_lag: u64,
    /// The names that are still to be looked up, and for each twice its row plus its side.
    waiting: [Probe; BATCH],
    waiting_places: [usize; BATCH],
    waiting_count: usize,
    long_names: Vec<u8>,
    any_repeated: bool,
    /// Room for the keys of one row's two sides.
    players: [Vec<u32>; 2],
}

impl<'a> Sink<'a> {
    pub(super) fn new(slices: ColumnSlices<'a>, seen: &'a mut SeenNames) -> Self {
        // The room may have been used before, and fast paths leave these columns as they are.
        slices.drawn.fill(0.0);
        slices.neutral.fill(false);
        let tally = Tally { new_names: seen.table.len()..0, ..Tally::default() };
        Self {
            slices,
            seen,
            tally,
            lag: 0,
            noted_lag: 0,
            waiting: [Default::default(); BATCH],
            waiting_places: [0; BATCH],
            waiting_count: 0,
            long_names: Vec::new(),
            any_repeated: false,
            players: Default::default(),
        }
    }

    /// Whether a whole number is small enough to be its own key.
    #[inline(always)]
    pub fn is_key(&self, number: u64) -> bool {
        number < self.seen.keys.into()
    }

    /// Sets one item of the next row to a number that [`is_key`](Self::is_key).
    #[inline(always)]
    pub fn put_key(&mut self, side: usize, key: u32) {
        self.seen.note(key);
        self.slices.items[side][self.tally.rows] = key;
    }

    /// Sets one item of the next row to a key that [`last_keys`](Self::last_keys) has given on this thread.
    #[inline(always)]
    pub fn put_known(&mut self, side: usize, key: u32) {
        self.slices.items[side][self.tally.rows] = key;
    }

    /// The keys of both items in the last `rows` that were kept.
    pub fn last_keys(&mut self, rows: usize) -> [&[u32]; 2] {
        self.look_up();
        self.slices.items.each_ref().map(|keys| &keys[self.tally.rows - rows..self.tally.rows])
    }

    /// Sets `keys[k]` for each short name `name(k)` that this thread has seen, and leaves the others.
    pub fn find_names(&self, name: impl Fn(usize) -> ShortName, keys: &mut [u32]) {
        let table = &self.seen.table;
        let mut probes = [Probe::default(); BATCH];
        for (keys, start) in keys.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            for (probe, k) in probes.iter_mut().zip(start..start + keys.len()) {
                *probe = table.probe_short(name(k));
            }
            let numbers = table.find_all(&probes[..keys.len()]);
            for ((key, probe), number) in keys.iter_mut().zip(&probes).zip(numbers) {
                // An empty name matches a free slot.
                if number != UNSETTLED && !probe.is_empty() {
                    *key = SPELLED | number;
                }
            }
        }
    }

    pub fn known_labels(&mut self) -> &mut [KnownLabels; 2] {
        &mut self.seen.dictionaries
    }

    /// Sets one item of the next row to a name that is not empty.
    #[inline(always)]
    pub fn put_name(&mut self, side: usize, name: &[u8]) {
        if let Some(key) = self.seen.own_key(name) {
            return self.put_key(side, key);
        }
        if name.len() > INLINE {
            self.long_names.extend_from_slice(name);
        }
        self.wait(side, self.seen.table.probe(name));
    }

    /// Like [`put_name`](Self::put_name), but quicker with the name's `short` form at hand.
    #[inline(always)]
    pub fn put_either<'n>(&mut self, side: usize, short: ShortName, name: impl FnOnce() -> &'n [u8]) {
        if short.is_whole() && !(short.first_word() as u8).is_ascii_digit() {
            self.wait(side, self.seen.table.probe_short(short));
        } else {
            self.put_name(side, name());
        }
    }

    #[inline(always)]
    fn wait(&mut self, side: usize, probe: Probe) {
        self.waiting[self.waiting_count % BATCH] = probe;
        self.waiting_places[self.waiting_count % BATCH] = 2 * self.tally.rows + side;
        self.waiting_count += 1;
        if self.waiting_count == BATCH {
            self.look_up();
        }
    }

    /// Gives the next row the first item of the last one.
    #[inline(always)]
    pub fn repeat_first(&mut self) {
        self.slices.items[0][self.tally.rows] = AS_ABOVE;
        self.any_repeated = true;
    }

    /// Completes the row whose items have been put, and moves to the next line.
    #[inline(always)]
    pub fn keep(&mut self, values: Values) {
        let row = self.tally.rows;
        self.note_jump();
        self.slices.margin[row] = values.margin;
        if let Some(weight) = self.slices.weight.get_mut(row) {
            *weight = values.weight;
        }
        if let Some(neutral) = self.slices.neutral.get_mut(row) {
            *neutral = values.neutral;
        }
        if let Some(day) = self.slices.day.get_mut(row) {
            *day = values.day;
        }
        self.tally.rows += 1;
    }

    pub fn rows_left(&self) -> usize {
        self.slices.margin.len() - self.tally.rows
    }

    /// The columns, for values that are written ahead of their items; and the next row in them.
    #[inline(always)]
    pub fn value_room(&mut self) -> (&mut ColumnSlices<'a>, usize) {
        (&mut self.slices, self.tally.rows)
    }

    /// Like [`keep`](Self::keep), for a row whose values are in the [`value_room`](Self::value_room).
    #[inline(always)]
    pub fn keep_valued(&mut self) {
        self.note_jump();
        self.tally.rows += 1;
    }

    /// Tags the last `rows` that were kept by their `labels`, in the order of `Layout::label_columns`.
    pub fn tag_last<'t>(&mut self, rows: usize, labels: impl Fn(usize) -> [&'t [u8]; 5]) {
        for (row, tag) in self.slices.tags[self.tally.rows - rows..self.tally.rows].iter_mut().enumerate() {
            *tag = self.tally.tags.number_of_labels(labels(row));
        }
    }

    /// Beside a file of win counts: says which of the room's first `rows` are draws.
    pub fn note_draws(&mut self, rows: usize) {
        let ColumnSlices { margin, drawn, .. } = &mut self.slices;
        for (drawn, &margin) in drawn.iter_mut().zip(margin.iter()).skip(self.tally.rows).take(rows) {
            *drawn = Outcome::Wins.drawn_share(margin).unwrap_or(f64::NAN);
        }
    }

    /// For rows that are written many at a time. They count once [`keep_keyed`](Self::keep_keyed) takes them.
    pub fn room(&mut self) -> Room<'_> {
        let filled = self.tally.rows;
        Room {
            items: self.slices.items.each_mut().map(|keys| &mut keys[filled..]),
            margin: &mut self.slices.margin[filled..],
        }
    }

    /// Of the room's first `rows`, how many come before one that lacks two different, `allowed` keys.
    pub fn count_keyed(&self, rows: usize, allowed: std::ops::RangeInclusive<u64>) -> usize {
        let [first, second] = self.slices.items.each_ref().map(|keys| &keys[self.tally.rows..][..rows]);
        let (least, most) = (*allowed.start() as u32, u64::from(self.seen.keys - 1).min(*allowed.end()) as u32);
        let is_plain = move |(&a, &b): (&u32, &u32)| (a != b) & (a.min(b) >= least) & (a.max(b) <= most);
        let rows = || first.iter().zip(second);
        match with_wide_vectors(|| rows().fold(true, |all, row| all & is_plain(row))) {
            true => first.len(),
            false => rows().take_while(|&row| is_plain(row)).count(),
        }
    }

    /// Sets the weights of the room's first `rows`. Absent ones are ones.
    #[cfg(target_arch = "x86_64")]
    pub fn put_weights(&mut self, rows: usize, weights: Option<&[f64]>) {
        if let Some(column) = self.slices.weight.get_mut(self.tally.rows..self.tally.rows + rows) {
            match weights {
                Some(weights) => column.copy_from_slice(weights),
                None => column.fill(1.0),
            }
        }
    }

    /// Keeps the room's first `rows`, which [`count_keyed`](Self::count_keyed) has passed, one a line.
    pub fn keep_keyed(&mut self, rows: usize) {
        let rows = self.tally.rows..self.tally.rows + rows;
        if rows.is_empty() {
            return;
        }
        self.note_jump();
        for keys in &self.slices.items {
            with_wide_vectors(
                #[inline(always)]
                || self.seen.note_all(&keys[rows.clone()]),
            );
        }
        self.tally.rows = rows.end;
    }

    #[inline(always)]
    fn note_jump(&mut self) {
        if self.lag != self.noted_lag {
            self.noted_lag = self.lag;
            self.tally.jumps.push((self.tally.rows, self.line()));
        }
    }

    /// Decodes a row of any kind, and keeps or skips it.
    #[inline]
    pub fn offer(&mut self, row: &impl Row, decoder: &Decoder) -> crate::Result<()> {
        let mut buffers = [NumberBuffer::default(); 2];
        let names = decoder.item_names(row, &mut buffers);
        decoder.hear_votes(row);
        let mut decoded = decoder.decode(row, names);
        if !self.slices.covariates.is_empty() && matches!(decoded, Ok(Decoded::Keep(_))) {
            decoded = self.put_covariates(row, decoder).and(decoded);
        }
        if decoder.layout.has_sides() && matches!(decoded, Ok(Decoded::Keep(_))) {
            decoded = self.put_sides(row, names, decoder).and(decoded);
        }
        match decoded {
            Ok(Decoded::Keep(values)) => {
                if !decoder.layout.has_sides() {
                    self.put_name(0, names[0]);
                    self.put_name(1, names[1]);
                }
                if let Some(tag) = self.slices.tags.get_mut(self.tally.rows) {
                    *tag = self.tally.tags.number(row, decoder.layout, values.is_away);
                }
                if let Some(drawn) = self.slices.drawn.get_mut(self.tally.rows) {
                    *drawn = values.drawn.or(Outcome::Wins.drawn_share(values.margin)).unwrap_or(f64::NAN);
                }
                self.keep(values);
            }
            Ok(Decoded::Filtered(failed)) => {
                self.tally.failed_filters |= failed;
                self.tally.filtered += 1;
                self.pass(1);
            }
            Ok(Decoded::Skip(why)) => self.skip(why),
            Err(Fault::Row(error)) => return self.reject(error, decoder),
            Err(Fault::Ambiguous(error)) => return Err(error),
        }
        Ok(())
    }

    /// Adds the row's line-ups, and gives it the first player of each for an item.
    fn put_sides(&mut self, row: &impl Row, names: [&[u8]; 2], decoder: &Decoder) -> Result<(), Fault> {
        let (seen, keys) = (&mut *self.seen, &mut self.players);
        if !decoder.layout.entries.is_empty() {
            keys[0].clear();
            decoder.for_each_entrant(row, |entry, name, place| {
                keys[0].push(seen.key(name));
                self.tally.placings.push((place, entry as u32));
            })?;
            self.slices.items.iter_mut().for_each(|items| items[self.tally.rows] = keys[0][0]);
            self.tally.lineups.push([&keys[0], &[]]);
            return Ok(());
        }
        for side in 0..2 {
            keys[side].clear();
            decoder.for_each_player(row, side, names[side], |name| keys[side].push(seen.key(name)));
            let Some(&first) = keys[side].first() else {
                let column = decoder.layout.label(decoder.layout.items[side]);
                return Err(Fault::Row(Error::data(format!("the side of {column} has no player"))));
            };
            self.slices.items[side][self.tally.rows] = first;
        }
        self.tally.lineups.push([&keys[0], &keys[1]]);
        Ok(())
    }

    fn put_covariates(&mut self, row: &impl Row, decoder: &Decoder) -> Result<(), Fault> {
        for (values, &column) in self.slices.covariates.iter_mut().zip(&decoder.layout.covariates) {
            values[self.tally.rows] = decoder.covariate(row, column)?;
        }
        Ok(())
    }

    /// Skips a malformed row if the user allows it.
    pub fn reject(&mut self, error: Error, decoder: &Decoder) -> crate::Result<()> {
        if !decoder.options.skip_bad_rows {
            return Err(decoder.advise(error));
        }
        self.tally.first_bad.get_or_insert(error);
        self.skip(Skip::Bad);
        Ok(())
    }

    fn skip(&mut self, why: Skip) {
        let line = self.line();
        self.tally.skipped[why as usize].add(line);
        self.pass(1);
    }

    /// Notes that the current line is a comment that would be a sound row.
    pub fn note_commented_row(&mut self) {
        self.tally.commented.add(self.line());
    }

    /// Moves over lines that hold no row.
    #[inline]
    pub fn pass(&mut self, lines: u64) {
        self.lag += lines;
    }

    fn line(&self) -> u64 {
        self.tally.rows as u64 + self.lag
    }

    #[inline(never)]
    fn look_up(&mut self) {
        let probes = &self.waiting[..self.waiting_count];
        let numbers = self.seen.table.find_all(probes);
        let mut long_names = &self.long_names[..];
        for ((probe, &place), mut number) in probes.iter().zip(&self.waiting_places).zip(numbers) {
            if number == UNSETTLED {
                let long;
                (long, long_names) = long_names.split_at(probe.long_bytes());
                number = self.seen.table.number(probe, long);
            }
            self.slices.items[place % 2][place / 2] = SPELLED | number;
        }
        self.waiting_count = 0;
        self.long_names.clear();
    }

    pub(super) fn finish(mut self) -> Tally {
        self.look_up();
        if self.any_repeated {
            let mut above = 0;
            for key in &mut self.slices.items[0][..self.tally.rows] {
                above = if *key == AS_ABOVE { above } else { *key };
                *key = above;
            }
        }
        self.tally.lines = self.line();
        self.tally.new_names.end = self.seen.table.len();
        self.tally
    }
}
