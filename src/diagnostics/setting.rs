//! The options that a message can name, apart from how a shell spells them.

use std::fmt;

macro_rules! settings {
    ($($variant:ident $name:literal,)+) => {
        /// An option of the library or of one of its shells.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = $name] $variant,)+
        }

        impl Setting {
            const ALL: &[Self] = &[$(Self::$variant,)+];

            /// The name in snake case, from which each shell makes its own spelling.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

settings! {
    // Reading
    Items "items",
    Margin "margin",
    Scores "scores",
    Winner "winner",
    Wins "wins",
    WinCounts "win_counts",
    Weight "weight",
    Neutral "neutral",
    Venue "venue",
    Covariate "covariate",
    Draw "draw",
    Labels "labels",
    Where "where",
    By "by",
    Contest "contest",
    Place "place",
    Order "order",
    Ballots "ballots",
    UnlistedLast "unlisted_last",
    Unique "unique",
    Team "team",
    TeamSeparator "team_separator",
    Cluster "cluster",
    Voter "voter",
    KeepMirrors "keep_mirrors",
    MaxMemory "max_memory",
    Date "date",
    DateUnit "date_unit",
    IgnoreCase "ignore_case",
    SkipBadRows "skip_bad_rows",
    Separator "separator",
    Decimal "decimal",
    Encoding "encoding",
    Header "header",
    DateOrder "date_order",
    Sheet "sheet",
    // Fitting
    Method "method",
    Solver "solver",
    Tol "tol",
    MaxProducts "max_products",
    Prior "prior",
    Seed "seed",
    Home "home",
    HalfLife "half_life",
    Period "period",
    Drift "drift",
    MinComparisons "min_comparisons",
    ActiveWithin "active_within",
    Record "record",
    Forecasts "forecasts",
    Save "save",
    Intervals "intervals",
    Replicates "replicates",
    Scale "scale",
    Anchor "anchor",
    Outliers "outliers",
    Distributed "distributed",
    Threads "threads",
    // Comparing and evaluating
    Methods "methods",
    Folds "folds",
    Forward "forward",
    Columns "columns",
    TruthColumns "truth_columns",
    // Simulating
    N "n",
    P "p",
    Density "density",
    Snr "snr",
    Trials "trials",
    Top "top",
    Tau "tau",
    MaxDensity "max_density",
    Resume "resume",
    Plot "plot",
    Quick "quick",
    Only "only",
}

impl Setting {
    /// The setting with this [`name`](Self::name), in which hyphens may stand for underscores.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_start_matches('-').replace('-', "_");
        Self::ALL.iter().copied().find(|setting| setting.name() == name)
    }

    /// Whether the setting is on or off, and takes no other value.
    pub fn is_switch(self) -> bool {
        use Setting::*;
        matches!(
            self,
            Wins | KeepMirrors
                | IgnoreCase
                | SkipBadRows
                | Header
                | Home
                | Record
                | Intervals
                | Outliers
                | Distributed
                | Resume
                | Quick
                | Forward
        )
    }

    /// The setting with a value.
    pub fn to(self, value: impl fmt::Display) -> Mention {
        self.to_list([value])
    }

    /// The setting with a list for its value, such as two columns.
    pub fn to_list(self, values: impl IntoIterator<Item: fmt::Display>) -> Mention {
        Mention { setting: self, value: Value::List(values.into_iter().map(|value| value.to_string()).collect()) }
    }

    /// The setting with a choice of two values.
    pub fn to_either(self, one: impl fmt::Display, other: impl fmt::Display) -> Mention {
        Mention { setting: self, value: Value::Either([one.to_string(), other.to_string()]) }
    }

    /// The setting with a value for the user to fill in, such as `COL,COL`.
    pub fn placeholder(self, name: &str) -> Mention {
        Mention { setting: self, value: Value::Placeholder(name.into()) }
    }

    /// A switch that is turned off.
    pub fn off(self) -> Mention {
        Mention { setting: self, value: Value::Off }
    }
}

/// A setting as a message names it. Its `Display` is the library's own wording.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mention {
    /// Which one.
    pub setting: Setting,
    /// What it is set to.
    pub value: Value,
}

/// What a message says that a setting is, or should be, set to.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub enum Value {
    /// Nothing; a switch is on.
    Unstated,
    /// A switch is off.
    Off,
    /// One value, or several that are given together.
    List(Vec<String>),
    /// One of two values.
    Either([String; 2]),
    /// A name in capitals for each value to fill in, with commas between them.
    Placeholder(String),
}

impl From<Setting> for Mention {
    fn from(setting: Setting) -> Self {
        Self { setting, value: Value::Unstated }
    }
}

impl fmt::Display for Mention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = match self.setting {
            Setting::HalfLife => "half_life_days",
            Setting::ActiveWithin => "active_within_days",
            Setting::DateUnit => "date_unit_days",
            Setting::DateOrder => "day_first",
            Setting::Where => "filters",
            Setting::Covariate => "covariates",
            other => other.name(),
        };
        match &self.value {
            Value::List(order) if self.setting == Setting::DateOrder && order == &["ymd"] => {
                write!(f, "`year_first = true`")
            }
            Value::List(order) if self.setting == Setting::DateOrder => write!(f, "`{field} = {}`", order == &["dmy"]),
            Value::Unstated | Value::Placeholder(_) => write!(f, "`{field}`"),
            Value::Off => write!(f, "`{field} = false`"),
            Value::List(values) if values.len() == 1 => write!(f, "`{field} = {}`", values[0]),
            Value::List(values) => write!(f, "`{field} = [{}]`", values.join(", ")),
            Value::Either([one, other]) => write!(f, "`{field} = {one}` or `{other}`"),
        }
    }
}
