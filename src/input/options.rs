//! What the caller may say about a file.

use serde_json::{Map, Value};

use super::cells::Filter;
use crate::diagnostics::{Setting, message};
use crate::methods::Reads;
use crate::{Error, Options, Progress, Ranking, Result};

/// How to read comparisons. The default finds everything from the file, and refuses what it cannot tell.
///
/// A column is given by its header name, or by its number from 1.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The columns of the two items. For teams each is a sum of columns, such as `"A1+A2"`, and a name made
    /// of several columns is `"T1:L1"`.
    pub items: Option<[String; 2]>,
    /// The column that says by how much the first item won.
    pub margin: Option<String>,
    /// The two items' score columns, or one column that holds both, as in `3-1`. Empty if not given.
    pub scores: Vec<String>,
    /// The column that holds a side, a tie label, the winner's name, or the first item's share of the win.
    pub winner: Option<String>,
    /// The first item of each row won.
    pub wins: bool,
    /// The two columns that count each item's wins over the other.
    pub win_counts: Option<[String; 2]>,
    /// Beside `win_counts`, the column that counts the draws.
    pub draw_counts: Option<String>,
    /// What the winner column calls the first and the second item.
    pub labels: Option<[String; 2]>,
    /// The column that is true where a row was a draw.
    pub draw: Option<String>,
    /// The column that says how many times a row counts.
    pub weight: Option<String>,
    /// The column that is true where the first item had no home edge.
    pub neutral: Option<String>,
    /// The column that says where the first item played: home, away or neutral. The side at home is put first.
    pub venue: Option<String>,
    /// Numeric columns whose effects are fitted. Each is seen from the first item's side, as a margin is.
    /// Beside `place`, each holds the entrant's own value, and a pair gets the difference.
    pub covariates: Vec<String>,
    /// A home edge will be fitted: look for a column of venues, and refuse rows that list the winner first without one.
    pub home: bool,
    /// Conditions such as `season>=2020`, with `=`, `!=`, `<`, `<=`, `>`, `>=`, `in` or `not in`.
    /// A row is kept if it meets all.
    pub filters: Vec<String>,
    /// The column whose values divide the rows into groups, for [`rank_groups`](crate::rank_groups).
    pub by: Option<String>,
    /// Count every row, even where each game is listed once for each side.
    pub keep_mirrors: bool,
    /// The memory that the data of a compressed file may take, as text or as rows. By default text gets half of what
    /// is available, and rows get all.
    #[serde(skip)]
    pub max_memory: Option<usize>,
    /// The column of finishing places, in a table with one row for each entrant of a contest. Lower is better.
    /// For a row with several entrants, a column for each, with commas between them.
    pub place: Option<String>,
    /// Beside `place`, the columns that together name the contest. If there are none, each file is one contest.
    /// In place of `place`, one column in `scores` may hold points, of which more are better.
    pub contest: Vec<String>,
    /// Beside `place`, the column of the entrants.
    pub entrant: Option<String>,
    /// Beside `place` or `scores`, the columns of the entrants, where each row is a whole contest.
    pub entrants: Vec<String>,
    /// Columns whose cells name the entrants of each row's contest, the best first. `"2-6"` is a range of columns.
    pub order: Vec<String>,
    /// Columns whose headers name items, and whose cells are their places on each row's ballot.
    pub ballots: Vec<String>,
    /// Items that a contest does not list come behind all that it does.
    pub unlisted_last: bool,
    /// Keep only the first row with each value of this column, for exports that overlap.
    pub unique: Option<String>,
    /// Beside `contest`, the column of each entrant's team. The result may then be in `winner` too.
    pub team: Option<String>,
    /// What stands between the players of a side in one cell.
    pub team_separator: Option<String>,
    /// The column whose equal values mark rows that are not independent.
    pub cluster: Option<String>,
    /// The column that says who made each comparison.
    pub voter: Option<String>,
    /// The column of dates.
    pub date: Option<String>,
    /// That column holds numbers, such as those of rounds, and 1 is this many days.
    pub date_unit_days: Option<f64>,
    /// Merge names that differ only in letter case.
    pub ignore_case: bool,
    /// Skip and count malformed rows instead of stopping at the first.
    pub skip_bad_rows: bool,
    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub separator: Option<char>,
    /// The decimal mark, `.` or `,`.
    pub decimal: Option<char>,
    /// The text encoding, by a label such as `utf-8`, `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// Whether the table starts with a row of column names.
    pub header: Option<bool>,
    /// Whether 01/02/2024 is the first of February.
    pub day_first: Option<bool>,
    /// Whether 23-01-31 is in 2023.
    pub year_first: bool,
    /// The sheet of a workbook, by name or by number from 1.
    pub sheet: Option<String>,
    /// Hears of progress, and may cancel.
    #[serde(skip)]
    pub progress: Progress,
    #[serde(skip)]
    pub(crate) counts_repeats: bool,
    /// Whether an input without comparisons is no error, as on a night without games.
    #[serde(skip)]
    pub(crate) may_be_empty: bool,
    /// Whether other processes read the other rows.
    #[serde(skip)]
    pub(crate) is_share: bool,
    /// Whether JSON Lines are read whole, so that their last record can still add a column.
    #[serde(skip)]
    pub(crate) holds_json_whole: bool,
    /// The bytes of a stream's window, where a test wants other borders.
    #[serde(skip)]
    pub(crate) window: Option<usize>,
}

impl ReadOptions {
    /// Says that the comparisons are read only to be [ranked](crate::rank) with these `options`.
    ///
    /// Equal rows in a long log of wins are then counted as they come, if that leaves the scores as they are.
    /// [`Comparisons::iter`](crate::Comparisons::iter) gives such rows once, with their count for a weight.
    pub fn only_to_rank_with(&mut self, options: &Options) {
        let reads_each_row = options.method.spec().is_some_and(|spec| spec.reads == Reads::EachMargin);
        self.counts_repeats = !reads_each_row && !options.home;
    }

    /// Says that the comparisons are read to [update](crate::Ranking::update) this `model`, so that there may be none.
    ///
    /// Unless these options name a column of dates, those that they leave open become what the model's first
    /// comparisons were read with.
    pub fn to_update(&mut self, model: &Ranking) {
        self.may_be_empty = true;
        let Some(Value::Object(mut settings)) = model.read_with().filter(|_| self.date.is_none()).cloned() else {
            return;
        };
        if self.names_an_outcome() {
            settings.retain(|name, _| {
                !["margin", "scores", "winner", "wins", "win_counts", "draw_counts", "place", "order", "ballots"]
                    .contains(&&**name)
            });
        }
        settings.extend(self.settings());
        if let Ok(merged) = serde_json::from_value(Value::Object(settings)) {
            *self = Self { max_memory: self.max_memory, progress: self.progress.clone(), may_be_empty: true, ..merged };
        }
    }

    /// The options that are not at their defaults, by their names.
    pub(super) fn settings(&self) -> Map<String, Value> {
        let fields = |options: &Self| match serde_json::to_value(options) {
            Ok(Value::Object(fields)) => fields,
            _ => unreachable!("a struct is an object"),
        };
        let (mut settings, defaults) = (fields(self), fields(&Self::default()));
        settings.retain(|name, value| defaults[name] != *value);
        settings
    }

    /// Sets `items` from two columns, `entrant` from one, or `entrants` from more.
    #[doc(hidden)]
    pub fn set_items(&mut self, columns: Vec<String>) -> Result<()> {
        if !columns.is_empty() {
            (self.entrant, self.items, self.entrants) = Default::default();
        }
        match &columns[..] {
            [] => {}
            [entrant] => self.entrant = Some(entrant.clone()),
            [first, second] => self.items = Some([first.clone(), second.clone()]),
            _ => self.entrants = columns,
        }
        Ok(())
    }

    /// Sets `win_counts` from two columns, and `draw_counts` from a third.
    #[doc(hidden)]
    pub fn set_win_counts(&mut self, columns: Vec<String>) -> Result<()> {
        match &columns[..] {
            [] => {}
            [first, second, draws @ ..] if draws.len() <= 1 => {
                self.win_counts = Some([first.clone(), second.clone()]);
                self.draw_counts = draws.first().cloned();
            }
            _ => return Err(two_columns(Setting::WinCounts)),
        }
        Ok(())
    }

    /// Whether each row is one entrant of a contest.
    pub(super) fn lists_entrants(&self) -> bool {
        let has_points = self.scores.len() == 1 && (!self.contest.is_empty() || self.entrant.is_some());
        self.place.is_some() || has_points || (!self.contest.is_empty() && self.winner.is_some())
    }

    /// The columns that the options name.
    pub(super) fn columns(&self) -> impl Iterator<Item = &str> {
        let pairs = [&self.items, &self.win_counts].into_iter().flatten().flatten();
        let outcomes = [&self.margin, &self.winner, &self.draw_counts, &self.draw];
        let extras = [&self.weight, &self.neutral, &self.venue, &self.date, &self.by, &self.place, &self.entrant];
        let labels = [&self.team, &self.cluster, &self.voter, &self.unique];
        let lists = [&self.scores, &self.contest, &self.covariates, &self.entrants, &self.order, &self.ballots]
            .into_iter()
            .flatten();
        let named = pairs.chain(lists).chain(outcomes.into_iter().chain(extras).chain(labels).flatten());
        named.map(String::as_str).chain(self.filters.iter().filter_map(|condition| Filter::column_of(condition)))
    }

    /// Whether the options say anything about the roles of columns, which a cross table does not have.
    pub(super) fn names_a_column(&self) -> bool {
        self.wins || self.columns().next().is_some()
    }

    pub(super) fn names_an_outcome(&self) -> bool {
        self.margin.is_some()
            || !self.scores.is_empty()
            || self.winner.is_some()
            || self.wins
            || self.win_counts.is_some()
            || self.place.is_some()
            || !self.order.is_empty()
            || !self.ballots.is_empty()
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.separator.is_some_and(|c| !c.is_ascii() || c.is_ascii_alphanumeric() || matches!(c, '"' | '\n' | '\r'))
        {
            return Err(Error::usage(
                "the separator must be an ASCII character, and no letter, digit, quote or line end",
            ));
        }
        if self.decimal.is_some_and(|mark| !matches!(mark, '.' | ',')) {
            return Err(Error::usage("the decimal mark must be a point or a comma"));
        }
        if self.labels.as_ref().is_some_and(|[first, second]| first == second || first.is_empty() || second.is_empty())
        {
            return Err(Error::usage(message!("{} takes two different labels", Setting::Labels)));
        }
        if self.date_unit_days.is_some_and(|days| !(days > 0.0 && days.is_finite())) {
            return Err(Error::usage(message!("{} must be a positive span, such as 1w", Setting::DateUnit)));
        }
        if self.date_unit_days.is_some() && self.date.is_none() {
            return Err(Error::needs_dates(Setting::DateUnit));
        }
        if self.draw_counts.is_some() && self.win_counts.is_none() {
            return Err(Error::usage(message!("a column that counts draws needs {}", Setting::WinCounts)));
        }
        if self.team_separator.as_deref() == Some("") {
            return Err(Error::usage(message!("{} cannot be empty", Setting::TeamSeparator)));
        }
        if self.team.is_some() && self.contest.is_empty() && self.place.is_none() {
            return Err(Error::usage(message!("{} needs {}", Setting::Team, Setting::Contest.placeholder("COL"))));
        }
        if !self.lists_entrants() && !self.contest.is_empty() {
            let [place, scores, winner] =
                [Setting::Place, Setting::Scores, Setting::Winner].map(|setting| setting.placeholder("COL"));
            return Err(Error::usage(message!("{} needs {} or {}, or {}", Setting::Contest, place, scores, winner)));
        }
        let has_places = self.place.is_some() || self.scores.len() > 1;
        let is_listed = self.items.is_some() || self.entrant.is_some() || !self.entrants.is_empty();
        if is_listed && !(self.order.is_empty() && self.ballots.is_empty()) {
            return Err(Error::usage(message!(
                "{} and {} name the items, so leave {} out",
                Setting::Order,
                Setting::Ballots,
                Setting::Items
            )));
        }
        if (!self.lists_entrants() && self.entrant.is_some()) || (!self.entrants.is_empty() && !has_places) {
            return Err(two_columns(Setting::Items));
        }
        self.filters.iter().try_for_each(|condition| Filter::parse(condition, self).map(drop))
    }
}

fn two_columns(setting: Setting) -> Error {
    Error::usage(message!("{} takes two columns", setting))
        .with_help(message!("give names or numbers, as in {}", setting.to_list([2, 3])))
}
