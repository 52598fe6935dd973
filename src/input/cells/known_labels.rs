//! The labels that a column of winners has held so far. It has few, and finding what one means is slow.

use std::cell::RefCell;

/// More different cells than this are shares of a win, which gain nothing from being noted.
const MOST: usize = 16;

#[derive(Default)]
pub(super) struct KnownLabels(pub RefCell<Vec<(Box<[u8]>, f64)>>);

impl KnownLabels {
    #[inline]
    pub fn margin(&self, cell: &[u8]) -> Option<f64> {
        // Labels are short, and mostly differ in their last byte.
        let is_it = |label: &[u8]| label.len() == cell.len() && label.iter().rev().eq(cell.iter().rev());
        self.0.borrow().iter().find(|(label, _)| is_it(label)).map(|&(_, margin)| margin)
    }

    /// Returns the `margin`. A cell that could name an item in another row, by a relation or another spelling, is not noted.
    pub fn note(&self, cell: &[u8], margin: f64) -> f64 {
        let is_plain = cell.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"<=>".contains(byte));
        if is_plain && self.0.borrow().len() < MOST && self.margin(cell).is_none() {
            self.0.borrow_mut().push((cell.into(), margin));
        }
        margin
    }
}
