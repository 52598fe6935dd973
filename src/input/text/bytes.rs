//! The bytes of a text: all in memory, left in their file and read a stretch at a time, or passing through a window.

use std::borrow::Cow;
use std::ops::Range;

use super::held::Held;
use super::records::{Record, Records, next_line};
use super::stretch::Stretch;
use crate::Result;
use crate::input::content::Content;
use crate::input::large_file::LargeFile;

/// Most lines end within this many bytes.
const USUAL_LINE: usize = 256;

#[expect(clippy::enum_variant_names, reason = "they say where the bytes are")]
pub(super) enum Bytes<'a> {
    InMemory(Content<'a>),
    InFile(LargeFile),
    InStream(Box<Held<'a>>),
}

impl Bytes<'_> {
    pub fn is_packed(&self) -> bool {
        matches!(self, Self::InStream(held) if held.is_packed)
    }

    /// At least `length` bytes from `start` on, or all that are left.
    pub fn stretch(&self, start: usize, length: usize) -> Stretch<'_> {
        match self {
            Self::InMemory(content) => Stretch { bytes: Cow::Borrowed(&content[start..]), is_cut: false },
            Self::InFile(file) => {
                let end = file.len().min(start.saturating_add(length));
                Stretch { bytes: Cow::Owned(file.read(start..end)), is_cut: end < file.len() }
            }
            Self::InStream(held) => held.stretch(start, length),
        }
    }

    /// The start of the line after the one that `from` is on.
    pub fn next_line(&self, from: usize) -> usize {
        let mut length = USUAL_LINE;
        loop {
            let stretch = self.stretch(from, length);
            let next = next_line(&stretch.bytes, 0);
            if next < stretch.bytes.len() || !stretch.is_cut {
                return from + next;
            }
            length *= 2;
        }
    }

    /// Visits the records from `start` on, each with the place after it, while `visit` returns true.
    /// A file is read about `length` bytes at a time.
    pub fn walk(
        &self,
        separator: u8,
        mut start: usize,
        mut length: usize,
        mut visit: impl FnMut(Record, &Records, usize) -> bool,
    ) {
        loop {
            let stretch = self.stretch(start, length);
            let mut records = Records::new(&stretch.bytes, separator, 0);
            let mut done = 0;
            while done < stretch.bytes.len() {
                let record = records.advance();
                if stretch.is_cut && records.ran_out() {
                    break;
                }
                done = records.position;
                if !visit(record, &records, start + done) {
                    return;
                }
            }
            if !stretch.is_cut {
                return;
            }
            if done == 0 {
                length *= 2;
            }
            start += done;
        }
    }

    /// See [`Content::release`].
    pub fn release(&self, read: Range<usize>) {
        if let Self::InMemory(content) = self {
            content.release(read);
        }
    }

    /// Fails if some stretch could not be read.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::InMemory(_) | Self::InStream(_) => Ok(()),
            Self::InFile(file) => file.check(),
        }
    }
}
