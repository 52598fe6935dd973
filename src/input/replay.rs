//! Reading a pipe a second time, from a copy in a temporary file without a name.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::sync::Mutex;

use super::limits::MemoryLimit;
use super::unpack::Reader;
use crate::parallel::lock;

pub(super) struct Replay(Mutex<State>);

struct State {
    unread: Reader<'static>,
    /// Given up when it cannot grow, since few inputs ever need it.
    copy: Option<TemporaryCopy>,
}

impl Replay {
    pub fn new(input: Reader<'static>, copy: Option<TemporaryCopy>) -> Self {
        Self(Mutex::new(State { unread: input, copy }))
    }

    /// Goes back to the first byte, if there is a copy. This works once.
    pub fn rewind(&self) -> bool {
        let mut state = lock(&self.0);
        let Some(TemporaryCopy { mut file, .. }) = state.copy.take() else { return false };
        if file.rewind().is_err() {
            return false;
        }
        let rest = std::mem::replace(&mut state.unread, Box::new(io::empty()));
        state.unread = Box::new(file.chain(rest));
        true
    }
}

impl Read for &Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = lock(&self.0);
        let count = state.unread.read(buffer)?;
        // A terminal, or a named pipe with a new writer, would go on after its end.
        if count == 0 && !buffer.is_empty() {
            state.unread = Box::new(io::empty());
        }
        state.copy = state.copy.take().and_then(|copy| copy.extended(&buffer[..count]));
        Ok(count)
    }
}

pub(super) struct TemporaryCopy {
    file: File,
    length: usize,
    /// A second reading holds the text whole, so a longer copy would be of no use.
    limit: MemoryLimit,
}

impl TemporaryCopy {
    pub fn new(limit: MemoryLimit) -> Option<Self> {
        Some(Self { file: tempfile::tempfile().ok()?, length: 0, limit })
    }

    fn extended(mut self, bytes: &[u8]) -> Option<Self> {
        self.length = self.length.checked_add(bytes.len())?;
        self.limit.check(self.length).ok()?;
        if !is_allowed_size(self.length) {
            return None;
        }
        self.file.write_all(bytes).ok()?;
        Some(self)
    }
}

/// Writing beyond `ulimit -f` raises a signal, which would end a program that uses the library.
#[cfg(unix)]
fn is_allowed_size(length: usize) -> bool {
    let Some(limit) = crate::parallel::rlimit::soft_limit(libc::RLIMIT_FSIZE) else { return false };
    libc::rlim_t::try_from(length).is_ok_and(|length| length <= limit)
}

#[cfg(not(unix))]
fn is_allowed_size(_length: usize) -> bool {
    true
}
