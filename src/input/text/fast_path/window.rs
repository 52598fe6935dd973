//! The bytes through which the fast path reads one line.

/// A window of fixed size spares most bounds checks. It holds a line of 256 bytes and one more word.
pub(super) const WINDOW: usize = 256 + 8;
pub(super) type Window = [u8; WINDOW];
