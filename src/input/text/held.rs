//! The part of a stream's text that is in memory: the window being read, and those that had to be looked into.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};

use super::stretch::Stretch;
use crate::diagnostics::{Setting, message};
use crate::input::gather::Stop;
use crate::input::limits::MemoryLimit;
use crate::input::stream::Windows;
use crate::parallel::lock;

/// A window, and its place in the whole text.
#[derive(Default)]
struct Window {
    start: usize,
    text: Vec<u8>,
}

impl Window {
    fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

#[derive(Default)]
struct Ahead {
    windows: VecDeque<Window>,
    /// The place after the last of them.
    reach: usize,
    /// Present once there are no more.
    end: Option<Result<(), Stop>>,
}

pub(super) struct Held<'a> {
    current: Window,
    ahead: Mutex<Ahead>,
    /// Has a lock of its own, so that the windows at hand can be read while the next is unpacked.
    source: Mutex<Box<dyn Windows + 'a>>,
    limit: MemoryLimit,
    pub is_packed: bool,
}

impl<'a> Held<'a> {
    /// `front` is what the `source` has given so far.
    pub fn new(front: Vec<u8>, mut source: Box<dyn Windows + 'a>) -> Self {
        Self {
            ahead: Mutex::new(Ahead { reach: front.len(), ..Ahead::default() }),
            current: Window { start: 0, text: front },
            limit: source.stream().limit(),
            is_packed: source.stream().is_packed(),
            source: Mutex::new(source),
        }
    }

    pub fn source(&self) -> MutexGuard<'_, Box<dyn Windows + 'a>> {
        lock(&self.source)
    }

    pub fn current(&self) -> &[u8] {
        &self.current.text
    }

    /// Forgets the windows before the one that `place` is in, and returns that one's end. `None` at the text's end.
    pub fn move_to(&mut self, place: usize) -> Result<Option<usize>, Stop> {
        while place >= self.current.end() {
            self.pull_beyond(self.current.end(), true);
            let mut ahead = lock(&self.ahead);
            match ahead.windows.pop_front() {
                Some(window) => self.current = window,
                None => return ahead.end.clone().unwrap_or(Ok(())).map(|()| None),
            }
        }
        // The last row of a window is known to be whole only from what follows it.
        self.pull_beyond(self.current.end(), true);
        Ok(Some(self.current.end()))
    }

    /// The share of the input up to the end of the current window.
    pub fn done(&self) -> Option<f64> {
        let share = self.current.end() as f64 / lock(&self.ahead).reach.max(1) as f64;
        self.source().stream().done().map(|done| done * share)
    }

    /// Takes windows until the byte at `place` is held, or the text ends.
    fn pull_beyond(&self, place: usize, in_parallel: bool) {
        let is_short = || {
            let ahead = lock(&self.ahead);
            ahead.reach <= place && ahead.end.is_none()
        };
        if !is_short() {
            return;
        }
        let mut source = self.source();
        while is_short() {
            let next = source.next(in_parallel);
            let mut ahead = lock(&self.ahead);
            let start = ahead.reach;
            let beyond_the_next = ahead.windows.front().map_or(0, |next| start - next.end());
            match next.and_then(|text| self.check(beyond_the_next).map(|()| text)) {
                Ok(Some(text)) => {
                    ahead.reach += text.len();
                    ahead.windows.push_back(Window { start, text });
                }
                end => ahead.end = Some(end.map(drop)),
            }
        }
    }

    fn check(&self, held: usize) -> Result<(), Stop> {
        self.limit.check(held).map_err(|error| {
            Stop::Fault(error.with_help(message!(
                "a stream is held until some row settles a doubtful cell; settle it with {} or {}, or raise {}",
                Setting::Decimal,
                Setting::DateOrder,
                Setting::MaxMemory
            )))
        })
    }

    /// At least `length` bytes from `start` on, or all that are left. A stream that fails ends at its last whole line.
    pub fn stretch(&self, start: usize, length: usize) -> Stretch<'_> {
        let end = start.saturating_add(length);
        if end < self.current.end() {
            return Stretch { bytes: Cow::Borrowed(&self.current.text[start - self.current.start..]), is_cut: true };
        }
        self.pull_beyond(end, false);
        let ahead = lock(&self.ahead);
        let first = ahead.windows.partition_point(|window| window.end() <= start);
        let mut bytes = Vec::with_capacity(end.min(ahead.reach).saturating_sub(start));
        for window in std::iter::once(&self.current).chain(ahead.windows.range(first..)) {
            if window.start >= end {
                break;
            }
            let [from, to] = [start, end].map(|place| place.clamp(window.start, window.end()) - window.start);
            bytes.extend_from_slice(&window.text[from..to]);
        }
        Stretch { bytes: Cow::Owned(bytes), is_cut: end < ahead.reach }
    }
}
