//! The file of `predict --pairs`: two items a row, and perhaps the covariates and the neutral ground of that game.

use std::path::Path;

use crate::comparisons::{for_terminal, quoted};
use crate::input::{self, ReadOptions, parse_number};
use crate::{Error, Ranking, Result};

/// One game to predict.
#[derive(Default)]
pub(super) struct Fixture {
    pub group: Option<String>,
    pub items: [String; 2],
    pub is_neutral: bool,
    /// One for each covariate of the fit, or none.
    pub covariates: Vec<f64>,
}

pub(super) struct PairsFile {
    name: String,
    /// Each with its line.
    records: Vec<(u64, Vec<String>)>,
}

/// Which column holds what.
struct Columns {
    /// Of each side's players.
    items: [Vec<usize>; 2],
    neutral: Option<usize>,
    group: Option<usize>,
    covariates: Vec<Option<usize>>,
}

impl PairsFile {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { name: for_terminal(&path.to_string_lossy()).into(), records: input::read_records(path)? })
    }

    /// The games, and notes on how they were read. `covariates` are the names of those in the fit.
    pub fn fixtures(
        mut self,
        reading: &ReadOptions,
        covariates: &[&str],
        rankings: &[(&str, &Ranking)],
    ) -> Result<(Vec<Fixture>, Vec<String>)> {
        let is_in =
            |ranking: &Ranking, side: &str| ranking.line_up(side).iter().any(|name| ranking.score(name).is_some());
        let is_item = |side: &str| rankings.iter().any(|(_, ranking)| is_in(ranking, side));
        let Some((_, first)) = self.records.first() else { return Ok(Default::default()) };
        let mut notes = Vec::new();
        let width = first.len();
        let is_unknown =
            !first.iter().any(|cell| is_item(cell)) && !first.iter().skip(2).any(|cell| parse_number(cell).is_some());
        // Two unknown names may be two newcomers.
        let is_named = |cell: &String| reading.items.iter().flatten().any(|name| name.eq_ignore_ascii_case(cell));
        let has_header = is_unknown
            && (width > 2
                || !rankings[0].1.takes_newcomers()
                || first.iter().all(is_named)
                || input::names_two_sides(first));
        let columns = if has_header {
            let header = self.records.remove(0).1;
            notes.push(format!(
                "the first row, {}, names no item and is read as a header",
                for_terminal(&header.join(", "))
            ));
            self.columns_by_name(&header, reading, covariates, is_item)
        } else {
            let covariates: Vec<_> = (2..2 + covariates.len()).map(|column| (width > 2).then_some(column)).collect();
            [2, 2 + covariates.len()].contains(&width).then_some(Columns {
                items: [vec![0], vec![1]],
                neutral: None,
                group: None,
                covariates,
            })
        };
        let columns = columns.ok_or_else(|| {
            Error::data(format!(
                "{}: a pair needs 2 columns, and it is not clear which of these {width} they are",
                self.name
            ))
            .with_help("keep only the two items' columns and the covariates', under a header with their names")
        })?;
        for (name, _) in covariates.iter().zip(&columns.covariates).filter(|(_, column)| column.is_none()) {
            notes.push(format!("there is no column {}, so that covariate is taken as 0", quoted(name)));
        }
        let fixture = |(line, cells): &(u64, Vec<String>)| {
            columns.fixture(cells, width, covariates).map_err(|error| error.at(format_args!("{}:{line}", self.name)))
        };
        Ok((self.records.iter().map(fixture).collect::<Result<_>>()?, notes))
    }

    /// The items are in the columns that were named for the comparisons, or are the two that are left, or the two that
    /// mostly hold known items.
    fn columns_by_name(
        &self,
        header: &[String],
        reading: &ReadOptions,
        covariates: &[&str],
        is_item: impl Fn(&str) -> bool,
    ) -> Option<Columns> {
        let find = |name: &str| {
            let exact = header.iter().position(|cell| cell == name);
            exact.or_else(|| header.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
        };
        let neutral = reading.neutral.as_deref().and_then(find);
        let group = reading.by.as_deref().and_then(find);
        let covariates: Vec<_> = covariates.iter().map(|name| find(name)).collect();
        let is_left =
            |&column: &usize| ![neutral, group].contains(&Some(column)) && !covariates.contains(&Some(column));
        let mut left: Vec<usize> = (0..header.len()).filter(is_left).collect();
        if left.len() > 2 {
            let known = |column: usize| {
                self.records.iter().filter(|(_, cells)| cells.get(column).is_some_and(|cell| is_item(cell))).count()
            };
            left.retain(|&column| known(column) > 0 && 2 * known(column) >= self.records.len());
        }
        let side = |name: &str| find(name).map(|column| vec![column]).or_else(|| name.split('+').map(find).collect());
        let named = reading.items.as_ref().and_then(|[first, second]| Some([side(first)?, side(second)?]));
        let found = || <[usize; 2]>::try_from(left).ok().map(|columns| columns.map(|column| vec![column]));
        let items = named.or_else(|| input::team_columns(header, &self.records)).or_else(found)?;
        Some(Columns { items, neutral, group, covariates })
    }
}

impl Columns {
    fn fixture(&self, cells: &[String], width: usize, names: &[&str]) -> Result<Fixture> {
        if cells.len() != width {
            return Err(Error::data(format!("a pair needs {width} columns, but this row has {}", cells.len())));
        }
        let value = |(column, name): (&Option<usize>, &&str)| {
            let Some(cell) = column.map(|column| &cells[column]) else { return Ok(0.0) };
            number(cell).ok_or_else(|| {
                Error::data(format!("{} in column {} is not a number", quoted(cell), quoted(name)))
                    .with_help("write 0 where a covariate favours neither side")
            })
        };
        let is_neutral = |cell: &String| match number(cell) {
            _ if cell.is_empty() => Ok(false),
            Some(value) if value == 0.0 || value == 1.0 => Ok(value == 1.0),
            _ => Err(Error::data(format!("{} does not say whether the ground is neutral", quoted(cell)))
                .with_help("write true or false")),
        };
        Ok(Fixture {
            group: self.group.map(|column| cells[column].clone()),
            items: self.items.each_ref().map(|side| {
                let players = side.iter().map(|&column| cells[column].as_str()).filter(|cell| !cell.is_empty());
                players.collect::<Vec<_>>().join("+")
            }),
            is_neutral: self.neutral.map_or(Ok(false), |column| is_neutral(&cells[column]))?,
            covariates: self.covariates.iter().zip(names).map(value).collect::<Result<_>>()?,
        })
    }
}

/// A finite number, or a truth value as 1 or 0.
fn number(cell: &str) -> Option<f64> {
    match cell.to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" => Some(1.0),
        "false" | "f" | "no" | "n" => Some(0.0),
        _ => parse_number(cell).filter(|value| value.is_finite()),
    }
}
