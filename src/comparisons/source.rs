//! Where comparisons came from, and what happened to them on the way in.

use std::fmt;

use super::{DateStyle, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::{Error, Result};

/// What the number in a comparison means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Outcome {
    /// By how much the first item won.
    #[default]
    Margins,
    /// Wins, losses and draws. A win probability p is held as the margin 2p - 1.
    Wins,
}

impl Outcome {
    /// 1 if a game with this margin was drawn, and 0 if it was decided. `None` for a share of a win.
    pub(crate) fn drawn_share(self, margin: f64) -> Option<f64> {
        let is_one_game = self == Self::Margins || margin == 0.0 || margin.abs() == 1.0;
        is_one_game.then_some(f64::from(margin == 0.0))
    }
}

/// Something about the input that did not stop the reading, but that the user should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// Rows that compare an item with itself were skipped.
    #[non_exhaustive]
    SelfComparisons {
        /// How many.
        rows: usize,
        /// The place of the first.
        first: String,
    },
    /// Rows with an empty or missing outcome were skipped as not played.
    #[non_exhaustive]
    NoOutcome {
        /// How many.
        rows: usize,
        /// The place of the first.
        first: String,
    },
    /// Rows with weight 0 were skipped.
    #[non_exhaustive]
    ZeroWeight {
        /// How many.
        rows: usize,
        /// The place of the first.
        first: String,
    },
    /// Malformed rows were skipped on request.
    #[non_exhaustive]
    BadRows {
        /// How many.
        rows: usize,
        /// The place and the fault of the first.
        first: String,
    },
    /// Some names differ only in letter case, and were kept apart.
    #[non_exhaustive]
    CaseTwins {
        /// How many names repeat an earlier one in another case.
        names: usize,
        /// One such pair.
        example: [String; 2],
    },
    /// The file left something open. The text says what was assumed, and which option overrides it.
    Assumed(String),
}

impl Notice {
    /// An assumption is only text here. [`Account`] has it with the options that it names.
    pub(crate) fn message(&self) -> Message {
        let skipped = |rows: &usize, kind: &str, first: &str| match rows {
            1 => message!("skipped 1 row {kind} ({first})"),
            _ => message!("skipped {rows} rows {kind} (first: {first})"),
        };
        match self {
            Self::SelfComparisons { rows, first } => {
                let skipped = skipped(rows, "with the same item on both sides", first);
                message!("{}; if that is unexpected, check {}", skipped, Setting::Items).coded("self-comparisons")
            }
            Self::NoOutcome { rows, first } => {
                skipped(rows, "without an outcome, as not played", first).coded("no-outcome")
            }
            Self::ZeroWeight { rows, first } => skipped(rows, "with weight 0", first).coded("zero-weight"),
            Self::BadRows { rows, first } => skipped(rows, "that could not be read", first).coded("bad-rows"),
            Self::CaseTwins { names, example } => {
                let more = if *names > 1 { format!(" (and {} more)", names - 1) } else { String::new() };
                let [one, other] = example.each_ref().map(|name| quoted(name));
                message!("{one} and {other}{more} differ only in letter case; {} merges them", Setting::IgnoreCase)
                    .coded("case-twins")
            }
            Self::Assumed(text) => text.as_str().into(),
        }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// Why a row was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Skip {
    SelfComparison,
    #[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a file has such rows"))]
    NoOutcome,
    ZeroWeight,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only files have rows that may be skipped as bad"))]
    Bad,
}

/// For each [`Skip`], the number of rows and the place of the first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Skipped([(usize, String); 4]);

impl Skipped {
    pub fn add(&mut self, why: Skip, rows: usize, place: impl FnOnce() -> String) {
        let (count, first) = &mut self.0[why as usize];
        if *count == 0 && rows > 0 {
            *first = place();
        }
        *count += rows;
    }
}

/// What is said about the input, in the form that each shell can word its own way. The public forms are strings.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Account {
    /// One sentence for each distinct way in which columns were read.
    pub readings: Vec<Message>,
    /// One for each [`Notice`], in their order.
    pub notices: Vec<Message>,
    /// One row, told back in words.
    pub example: Option<String>,
}

impl Account {
    /// The lines of a summary.
    pub fn lines(&self) -> impl Iterator<Item = Message> {
        let readings = self.readings.iter().map(|reading| message!("read:    {}", reading.clone()));
        readings.chain(self.example.iter().map(|example| message!("such as: {example}")))
    }

    pub fn reading_texts(&self) -> Vec<String> {
        self.readings.iter().map(Message::to_string).collect()
    }
}

type Files = Vec<(usize, String)>;
type Jumps = Vec<(usize, u64)>;

/// The provenance of a set of comparisons, for the summary and for pointing back at rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub outcome: Outcome,
    pub skipped_rows: usize,
    pub dates: DateStyle,
    pub date_column: Option<String>,
    /// What stands between the players in a side's name, if sides may have several.
    pub team_separator: Option<String>,
    /// Whether names that differ only in letter case are one item.
    pub ignores_case: bool,
    /// The options of the reading, which a saved model keeps for its updates.
    #[cfg(feature = "files")]
    pub read_with: Option<serde_json::Value>,
    /// Private, as is the account, so that each notice has its message there.
    notices: Vec<Notice>,
    account: Account,
    /// The positions of the notices about names that may be one item.
    #[cfg(feature = "files")]
    pub about_twins: std::ops::Range<usize>,
    /// Each file's first row, and its name.
    pub files: Files,
    /// (row, line) wherever a row does not come from the line after its predecessor's.
    pub jumps: Jumps,
}

impl Source {
    pub fn new(outcome: Outcome) -> Self {
        Self { outcome, ..Self::default() }
    }

    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    pub fn account(&self) -> &Account {
        &self.account
    }

    /// The file, and the line or record number from 1, of a kept row.
    pub fn place(&self, row: usize) -> (Option<&str>, u64) {
        let jump = self.jumps[..self.jumps.partition_point(|jump| jump.0 <= row)].last();
        let (start, line) = jump.copied().unwrap_or((0, 1));
        (self.file_of(row), line + (row - start) as u64)
    }

    /// For a message.
    pub fn place_text(&self, row: usize) -> String {
        match self.place(row) {
            (Some(file), line) => format!("{}:{line}", super::visible::for_terminal(file)),
            (None, line) => format!("row {line}"),
        }
    }

    /// For rows that are added to a model: its names and dates keep their form.
    pub fn continue_from(&mut self, model: &Self) {
        self.dates = model.dates;
        self.team_separator = model.team_separator.clone().or(self.team_separator.take());
        self.ignores_case |= model.ignores_case;
        #[cfg(feature = "files")]
        self.read_with.clone_from(&model.read_with);
    }

    pub fn file_of(&self, row: usize) -> Option<&str> {
        self.files[..self.files.partition_point(|file| file.0 <= row)].last().map(|file| file.1.as_str())
    }

    /// Notes the [`place`](Self::place) of `row`, which must follow all rows noted before.
    #[cfg(feature = "files")]
    pub fn note_place(&mut self, row: usize, (file, line): (Option<&str>, u64)) {
        if let Some(file) = file.filter(|&file| self.files.last().is_none_or(|last| last.1 != file)) {
            self.files.push((row, file.into()));
        }
        self.note_line(row, line);
    }

    /// Notes the line of `row`, which must follow all rows noted before.
    pub fn note_line(&mut self, row: usize, line: u64) {
        let (start, start_line) = self.jumps.last().copied().unwrap_or((0, 1));
        if start_line + (row - start) as u64 != line {
            self.jumps.push((row, line));
        }
    }

    /// The `files` and `jumps` of new rows that come from these, in this order.
    #[cfg(feature = "files")]
    pub fn places_of(&self, rows: impl IntoIterator<Item = usize>) -> (Files, Jumps) {
        let mut moved = Self::default();
        for (position, row) in rows.into_iter().enumerate() {
            moved.note_place(position, self.place(row));
        }
        (moved.files, moved.jumps)
    }

    pub fn add_reading(&mut self, reading: impl Into<Message>) {
        let reading = reading.into();
        if !self.account.readings.contains(&reading) {
            self.account.readings.push(reading);
        }
    }

    #[cfg(feature = "files")]
    pub fn set_example(&mut self, example: String) {
        self.account.example = Some(example);
    }

    pub fn add_notices(&mut self, notices: impl IntoIterator<Item = Notice>) {
        for notice in notices {
            self.account.notices.push(notice.message());
            self.notices.push(notice);
        }
    }

    pub fn assume(&mut self, assumption: impl Into<Message>) {
        let assumption = assumption.into();
        self.notices.push(Notice::Assumed(assumption.to_string()));
        self.account.notices.push(assumption);
    }

    pub fn reading_messages(&self) -> impl Iterator<Item = Message> {
        self.account.readings.iter().cloned()
    }

    pub fn messages(&self) -> impl Iterator<Item = Message> {
        self.account.notices.iter().cloned()
    }

    pub fn note_skipped(&mut self, Skipped(kinds): Skipped) {
        let notices: [fn(usize, String) -> Notice; 4] = [
            |rows, first| Notice::SelfComparisons { rows, first },
            |rows, first| Notice::NoOutcome { rows, first },
            |rows, first| Notice::ZeroWeight { rows, first },
            |rows, first| Notice::BadRows { rows, first },
        ];
        for ((rows, first), notice) in kinds.into_iter().zip(notices).filter(|((rows, _), _)| *rows > 0) {
            self.skipped_rows += rows;
            self.add_notices([notice(rows, first)]);
        }
    }

    /// Refuses an input with no usable row, and says where its rows went.
    pub fn require_rows(&self, rows: usize) -> Result<()> {
        if rows > 0 {
            return Ok(());
        }
        let cause = std::iter::once("there are no comparisons to rank".into());
        Err(Error::data(Message::join(cause.chain(self.messages()), "; ")))
    }
}
