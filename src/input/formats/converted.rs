//! Another format's records as comma-separated text, so that one set of rules reads them all.

use crate::Result;
use crate::input::ReadOptions;
use crate::input::cells::{Ambiguities, Point, has_doubtful_point};
use crate::input::content::Content;
use crate::input::text::{Origin, Text};

#[derive(Default)]
pub(super) struct Converted {
    pub bytes: Vec<u8>,
    /// Where each true number such as 1.234 ends.
    doubtful_numbers: Vec<usize>,
    /// Whether some text is spelled so, whose point may separate thousands.
    pub has_doubtful_text: bool,
}

impl Converted {
    /// Always in quotes, so that it cannot pass for a comment.
    pub fn push_text(&mut self, text: &str) {
        self.has_doubtful_text |= has_doubtful_point(text);
        self.bytes.push(b'"');
        for (k, piece) in text.split('"').enumerate() {
            self.bytes.extend_from_slice(if k > 0 { b"\"\"" } else { b"" });
            self.bytes.extend_from_slice(piece.as_bytes());
        }
        self.bytes.push(b'"');
    }

    /// A number or a truth value that the format holds as such.
    pub fn push_typed(&mut self, text: &str) {
        self.push_plain(text);
        if has_doubtful_point(text) {
            self.doubtful_numbers.push(self.bytes.len());
        }
    }

    pub fn push_plain(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    pub fn push_repeated(&mut self, byte: u8, count: usize) {
        self.bytes.resize(self.bytes.len() + count, byte);
    }

    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
        self.doubtful_numbers.retain(|&end| end <= length);
    }

    /// The line that names the columns, unless there are no `keys`.
    pub fn header(keys: &[String]) -> Vec<u8> {
        let mut header = Self::default();
        for (k, key) in keys.iter().enumerate() {
            header.push_text(key);
            header.push_plain(if k + 1 < keys.len() { "," } else { "\n" });
        }
        header.bytes
    }

    /// `keys` are the names of the columns, if the format keeps them apart from the records.
    pub fn open<'t>(self, file: &str, keys: &[String], options: &ReadOptions) -> Result<Option<Text<'t>>> {
        let has_doubtful_text = self.has_doubtful_text;
        let mut bytes = if has_doubtful_text { self.into_padded() } else { self.bytes };
        bytes.splice(..0, Self::header(keys));
        let origin = Origin::Converted { keyed: !keys.is_empty() };
        let mut opened = Text::open(file, Content::Owned(bytes), origin, options)?;
        if let Some(text) = opened.as_mut().filter(|_| has_doubtful_text) {
            text.info.ambiguities = Ambiguities::new(Point::Likely, text.info.layout.header.len());
        }
        Ok(opened)
    }

    /// As 1.2340, a true number keeps its value whatever the text beside it turns out to mean.
    pub fn into_padded(self) -> Vec<u8> {
        let mut padded = Vec::with_capacity(self.bytes.len() + self.doubtful_numbers.len());
        let mut copied = 0;
        for &end in &self.doubtful_numbers {
            padded.extend_from_slice(&self.bytes[copied..end]);
            padded.push(b'0');
            copied = end;
        }
        padded.extend_from_slice(&self.bytes[copied..]);
        padded
    }
}
