//! Cuts a text into pieces of whole records.

use std::ops::Range;

use rayon::prelude::*;

use super::Text;
use super::records::count_line_ends;
use crate::input::gather::Piece;
use crate::parallel::SharedJoin;

impl Text<'_> {
    /// The pieces from the first unread byte to the first record that starts at or after `goal`.
    pub(super) fn cut_up_to(&mut self, goal: usize) -> Vec<Piece> {
        let mut lines: Vec<Range<usize>> = Vec::new();
        let mut start = self.unread;
        while start < goal {
            let end = self.bytes.next_line(goal.min(start + self.piece) - 1).min(self.share.end);
            lines.push(start..end);
            start = end;
        }
        let measured: Vec<(Piece, bool)> = match lines.len() {
            0 | 1 => lines.into_iter().map(|range| self.measure(range)).collect(),
            _ => lines.into_par_iter().shared_join().map(|range| self.measure(range)).collect(),
        };

        let mut pieces = Vec::new();
        for (mut piece, mut is_open) in measured {
            if piece.range.end <= self.unread {
                continue;
            }
            if piece.range.start < self.unread {
                (piece, is_open) = self.measure(self.unread..piece.range.end);
            }
            if is_open {
                let end = self.record_border(piece.range.start, piece.range.end).min(self.share.end);
                piece = self.measure(piece.range.start..end).0;
            }
            self.unread = piece.range.end;
            pieces.push(piece);
        }
        pieces
    }

    /// Some lines as a piece, and whether their last record may go on beyond them.
    fn measure(&self, range: Range<usize>) -> (Piece, bool) {
        let stretch = self.bytes.stretch(range.start, range.len());
        let text = &stretch.bytes[..range.len()];
        let lines = count_line_ends(text) + usize::from(!matches!(text.last(), Some(b'\n' | b'\r')));
        // The shortest row is "a,b" and a line end; the last may be cut by the border.
        let capacity = lines.min(text.len() / 4 + 1);
        let unpacked = if self.bytes.is_packed() { text.len() } else { 0 };
        (Piece { range, capacity, unpacked }, may_end_in_quotes(text, self.separator))
    }

    /// The first place from `goal` on at which a record starts, given that one does at `start`.
    fn record_border(&self, start: usize, goal: usize) -> usize {
        let mut border = start;
        self.bytes.walk(self.separator, start, self.piece, |_, _, next| {
            border = next;
            border < goal
        });
        border
    }
}

/// A cell that is still open began with an odd run of quotes, and every later run is even. So it is enough to look
/// at what comes before the last odd run.
fn may_end_in_quotes(mut text: &[u8], separator: u8) -> bool {
    /// Ends a byte-order mark, which may start any line.
    const MARK_END: u8 = 0xbf;
    while let Some(last) = memchr::memrchr(b'"', text) {
        let run = text[..=last].iter().rev().take_while(|&&byte| byte == b'"').count();
        text = &text[..last + 1 - run];
        if run % 2 == 1 {
            let starts_cell = |&byte: &u8| byte == separator || matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | MARK_END);
            return text.last().is_none_or(starts_cell);
        }
    }
    false
}
