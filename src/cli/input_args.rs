//! The flags that say how to read comparisons.

use crate::diagnostics::Message;
use crate::input::{ReadOptions, parse_duration_days, parse_size};
use crate::{Error, Progress, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// The columns of the two items, or of the entrants of contests. A1+A2 is a team, and T1:L1 a name in two columns;
    /// COL is a header name or a number from 1
    #[arg(long, value_name = "COL,COL")]
    items: Option<String>,
    /// The column that says by how much the first item won
    #[arg(long, value_name = "COL", group = "outcome")]
    margin: Option<String>,
    /// The two score columns, one with scores such as 3-1, or, beside --contest, one of points
    #[arg(long, value_name = "COL[,COL]", group = "outcome")]
    scores: Option<String>,
    /// The column with the winning side, the winner's name, a tie label, or a number from 0 to 1
    #[arg(long, value_name = "COL", group = "outcome")]
    winner: Option<String>,
    /// The first item of each row won
    #[arg(long, group = "outcome")]
    wins: bool,
    /// The two columns that count each item's wins over the other; a third counts the draws
    #[arg(long, value_name = "COL,COL[,COL]", group = "outcome")]
    win_counts: Option<String>,
    /// The column of finishing places or times, or one for each column of --items
    #[arg(long, value_name = "COL", group = "outcome")]
    place: Option<String>,
    /// Each row is a contest, and these cells are its entrants, the best first; 2-6 is a range of columns
    #[arg(long, value_name = "COL,COL,...", group = "outcome")]
    order: Option<String>,
    /// Each row is a ballot: the header names the items, and these cells are their places
    #[arg(long, value_name = "COL,COL,...", group = "outcome")]
    ballots: Option<String>,
    /// Items that a ballot does not list come behind all that it does
    #[arg(long)]
    unlisted_last: bool,
    /// Keep only the first row with each value here, for exports that overlap
    #[arg(long, value_name = "COL")]
    unique: Option<String>,
    /// Any warning is an error, and nothing is written
    #[arg(long)]
    strict: bool,
    /// The column, or columns, that name the contest [default: each file is one]
    #[arg(long, value_name = "COL")]
    contest: Option<String>,
    /// Beside --contest, the column of each player's team
    #[arg(long, value_name = "COL")]
    team: Option<String>,
    /// What stands between the players of a side in one cell, such as +
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    team_separator: Option<String>,
    /// Rows with one value here, such as a prompt, are not independent: for intervals, standard errors and folds
    #[arg(long, value_name = "COL")]
    cluster: Option<String>,
    /// The column of voters, each of whom is then weighed by reliability
    #[arg(long, value_name = "COL")]
    voter: Option<String>,
    /// What the winner column calls the two sides
    #[arg(long, value_name = "FIRST,SECOND", allow_hyphen_values = true)]
    labels: Option<String>,
    /// The column that is true where a row was a draw
    #[arg(long, value_name = "COL")]
    draw: Option<String>,
    /// The column that says how many times a row counts
    #[arg(long, value_name = "COL")]
    weight: Option<String>,
    /// The column that is true where the first item had no home edge
    #[arg(long, value_name = "COL")]
    neutral: Option<String>,
    /// The column that says where the first item played: home, away or neutral
    #[arg(long, value_name = "COL")]
    venue: Option<String>,
    /// Fit the effect of a numeric column, seen from the first item's side; may be repeated
    #[arg(long = "covariate", value_name = "COL")]
    covariates: Vec<String>,
    /// Keep only the rows that meet this; also !=, <, <=, >, >=, 'COL in X,Y' and 'COL not in X,Y'; may be repeated
    #[arg(long = "where", value_name = "COL=VALUE")]
    filters: Vec<String>,
    /// The column of dates; by itself it gives today's scores, by --method dynamic
    #[arg(long, value_name = "COL")]
    date: Option<String>,
    /// The column of dates counts days, weeks or rounds of this length, such as 1d or 1w
    #[arg(long, value_name = "SPAN")]
    date_unit: Option<String>,
    /// Merge names that differ only in letter case
    #[arg(long)]
    ignore_case: bool,
    /// Skip and count malformed rows instead of stopping at the first
    #[arg(long)]
    skip_bad_rows: bool,
    /// Count every row, even where each game is listed once for each side
    #[arg(long, hide_short_help = true)]
    keep_mirrors: bool,
    /// The memory that a compressed file's data may take, such as 4G [default: what is free]
    #[arg(long, value_name = "SIZE", hide_short_help = true)]
    max_memory: Option<String>,
    /// The character between cells, or "tab" or "space" [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = separator, hide_short_help = true)]
    separator: Option<char>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"], hide_short_help = true)]
    decimal: Option<String>,
    /// The text encoding, such as windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
    /// The first row holds column names [default: detected]
    #[arg(long, hide_short_help = true)]
    header: bool,
    /// The first row is data
    #[arg(long, conflicts_with = "header", hide_short_help = true)]
    no_header: bool,
    /// How to read a date such as 01/02/2024 [default: detected]
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy", "ymd"], hide_short_help = true)]
    date_order: Option<String>,
    /// The sheet of a workbook, by name or by number from 1
    #[arg(long, value_name = "SHEET", hide_short_help = true)]
    sheet: Option<String>,
}

impl InputArgs {
    /// Under --strict, prints the `warnings` and fails if there are any. To be called before anything is written.
    pub fn require_no(&self, warnings: impl IntoIterator<Item = Message>) -> Result<()> {
        let warnings: Vec<Message> = warnings.into_iter().filter(|_| self.strict).collect();
        if warnings.is_empty() {
            return Ok(());
        }
        let codes = warnings.iter().map(Message::code).collect::<Vec<_>>().join(", ");
        warnings.into_iter().for_each(super::warn);
        Err(Error::data(format!("--strict allows no warning, so nothing was written ({codes})")))
    }

    pub fn options(&self, progress: Progress) -> Result<ReadOptions> {
        let listed = |list: &Option<String>| list.as_deref().map(columns).unwrap_or_default();
        let labels = self.labels.as_deref().map(|list| columns(list).try_into()).transpose();
        let mut options = ReadOptions {
            margin: self.margin.clone(),
            scores: listed(&self.scores),
            winner: self.winner.clone(),
            wins: self.wins,
            place: self.place.clone(),
            team: self.team.clone(),
            team_separator: self.team_separator.clone(),
            cluster: self.cluster.clone(),
            voter: self.voter.clone(),
            contest: listed(&self.contest),
            labels: labels.map_err(|_| Error::usage("--labels takes two labels, as in --labels 0,1"))?,
            draw: self.draw.clone(),
            venue: self.venue.clone(),
            covariates: self.covariates.iter().flat_map(|list| columns(list)).collect(),
            filters: self.filters.clone(),
            keep_mirrors: self.keep_mirrors,
            max_memory: self.max_memory.as_deref().map(parse_size).transpose()?,
            weight: self.weight.clone(),
            neutral: self.neutral.clone(),
            date: self.date.clone(),
            date_unit_days: self.date_unit.as_deref().map(parse_duration_days).transpose()?,
            ignore_case: self.ignore_case,
            skip_bad_rows: self.skip_bad_rows,
            separator: self.separator,
            decimal: self.decimal.as_ref().map(|mark| if mark == "comma" { ',' } else { '.' }),
            encoding: self.encoding.clone(),
            header: (self.header || self.no_header).then_some(self.header),
            day_first: self.date_order.as_ref().filter(|order| *order != "ymd").map(|order| order == "dmy"),
            year_first: self.date_order.as_deref() == Some("ymd"),
            order: listed(&self.order),
            ballots: listed(&self.ballots),
            unlisted_last: self.unlisted_last,
            unique: self.unique.clone(),
            sheet: self.sheet.clone(),
            progress,
            ..ReadOptions::default()
        };
        options.set_items(listed(&self.items))?;
        options.set_win_counts(listed(&self.win_counts))?;
        Ok(options)
    }
}

fn columns(list: &str) -> Vec<String> {
    list.split(',').map(|column| column.trim().to_owned()).collect()
}

fn separator(text: &str) -> std::result::Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "pipe" => Ok('|'),
        _ => text.parse().map_err(|_| "give one character, or tab, space, comma, semicolon or pipe"),
    }
}
