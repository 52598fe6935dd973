//! Some bytes of a text, wherever it is kept.

use std::borrow::Cow;

/// The text from some place on.
pub(super) struct Stretch<'a> {
    pub bytes: Cow<'a, [u8]>,
    /// Whether the text goes on, so that a record at the end of these bytes may be incomplete.
    pub is_cut: bool,
}
