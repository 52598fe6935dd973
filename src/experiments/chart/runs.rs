//! A table of runs from any source, and which of its columns are axes of the experiment.

use std::collections::{HashMap, HashSet};

use crate::comparisons::{for_terminal, quoted};
use crate::input::{Record, parse_number};
use crate::metrics::Accuracy;
use crate::output::table::{Cell, Table};
use crate::{Error, Result};

/// The settings that our own tables have, in the order in which they are tried as axes.
const SETTINGS: [&str; 9] = ["method", "graph", "scores", "wins", "n", "eta", "noise", "tau", "top"];

/// Three ways to tell one setting.
const SPARSITIES: [&str; 3] = ["density", "p", "snr"];

/// These tell the draws of one setting apart.
const DRAWS: [&str; 9] = ["trial", "seed", "draw", "rep", "repeat", "repetition", "replicate", "run", "fold"];

/// With the measures of accuracy, what our own tables hold besides.
const RESULTS: [&str; 12] = [
    "alignment",
    "components",
    "products",
    "seconds",
    "converged",
    "comparisons",
    "top_share",
    "failure",
    "density_low",
    "density_high",
    "comparisons_per_item",
    "more_comparisons",
];

const MISSING: [&str; 6] = ["", "na", "nan", "null", "none", "-"];

pub(crate) struct Runs {
    /// For messages.
    file: String,
    lines: Vec<u64>,
    pub(super) columns: Vec<Column>,
}

pub(super) struct Column {
    pub name: String,
    /// The distinct cells: numbers in rising order, and texts as they first come.
    pub levels: Vec<String>,
    /// Those as numbers, if all are. A missing one is NaN, and comes last.
    pub numbers: Option<Vec<f64>>,
    pub level_of_row: Vec<usize>,
}

/// NaN for a missing one.
pub(super) fn number(cell: &str) -> Option<f64> {
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Some(f64::NAN);
    }
    // One comma cannot stand for thousands in a measure that was written at full precision.
    cell.parse().ok().or_else(|| parse_number(cell)).or_else(|| cell.replace(',', ".").parse().ok())
}

impl Column {
    fn new(name: &str, cells: Vec<&str>) -> Self {
        let numbers: Option<Vec<f64>> = cells.iter().map(|cell| number(cell)).collect();
        // A seed has more digits than a float.
        let numbers = numbers.filter(|_| name != "seed");
        let mut order: Vec<usize> = (0..cells.len()).collect();
        if let Some(numbers) = &numbers {
            order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        }
        let (mut levels, mut values, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        let mut level_of_row = vec![0; cells.len()];
        for row in order {
            let text = numbers.as_ref().map_or_else(|| for_terminal(cells[row]).into(), |all| all[row].to_string());
            level_of_row[row] = *places.entry(text).or_insert_with_key(|text: &String| {
                levels.push(text.clone());
                values.extend(numbers.as_ref().map(|all| all[row]));
                levels.len() - 1
            });
        }
        Self { name: for_terminal(name).into(), levels, numbers: numbers.map(|_| values), level_of_row }
    }

    /// Absent where the cell is empty or not finite.
    pub fn value(&self, row: usize) -> Option<f64> {
        Some(self.numbers.as_ref()?[self.level_of_row[row]]).filter(|value| value.is_finite())
    }

    pub fn is_draw(&self) -> bool {
        self.is_one_of(&DRAWS)
    }

    fn is_one_of(&self, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(&self.name))
    }
}

impl Runs {
    /// The first record is the header. A last row that is too short was torn by an interruption, and is left out.
    pub fn new(file: &str, records: &[Record]) -> Result<Self> {
        let file = for_terminal(file).into_owned();
        let Some(((_, header), mut rows)) = records.split_first().filter(|(_, rows)| !rows.is_empty()) else {
            return Err(Error::data("there are no runs under a header").at(file));
        };
        if let [whole @ .., _, (_, last)] = rows
            && last.len() < header.len()
        {
            rows = &rows[..=whole.len()];
        }
        // Tables that were joined with `cat` repeat their header.
        let rows: Vec<&Record> = rows.iter().filter(|(_, cells)| cells != header).collect();
        if let Some((line, cells)) = rows.iter().find(|(_, cells)| cells.len() != header.len()) {
            return Err(Error::data(format!("expected {} cells, found {}", header.len(), cells.len()))
                .at(format_args!("{file}:{line}")));
        }
        let column = |(at, name): (usize, &String)| Column::new(name, rows.iter().map(|row| &row.1[at][..]).collect());
        let columns = header.iter().enumerate().filter(|(_, name)| !name.is_empty()).map(column).collect();
        Ok(Self { file, lines: rows.iter().map(|row| row.0).collect(), columns })
    }

    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn place(&self, row: usize) -> String {
        format!("{}:{}", self.file, self.lines[row])
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.is_one_of(&[name]))
    }

    pub(super) fn find(&self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| self.refusal(format!("there is no column {}", quoted(name))))
    }

    pub(super) fn refusal(&self, cause: String) -> Error {
        let names: Vec<&str> = self.columns.iter().map(|column| &column.name[..]).take(40).collect();
        Error::usage(cause).at(&self.file).with_help(format!("the columns are {}", names.join(", ")))
    }

    /// The levels of a row in these columns.
    pub(super) fn key(&self, columns: &[usize], row: usize) -> Vec<usize> {
        columns.iter().map(|&column| self.columns[column].level_of_row[row]).collect()
    }

    pub(super) fn combinations(&self, columns: &[usize]) -> usize {
        (0..self.len()).map(|row| self.key(columns, row)).collect::<HashSet<_>>().len()
    }

    /// The columns that the experimenter set, each of which tells apart runs that those before it do not.
    ///
    /// A column that is not one of ours counts if it fills at least half of a grid with the others, and is not a
    /// different number in nearly every row, as a measure would be.
    pub(super) fn axes(&self, measure: usize) -> Vec<usize> {
        let mut sparsities: Vec<usize> = SPARSITIES.iter().filter_map(|name| self.position(name)).collect();
        // The one that was asked for has the fewest values, or else the roundest.
        sparsities.sort_by_key(|&at| (self.columns[at].levels.len(), self.columns[at].levels.concat().len()));
        if self.position("density_low").is_some() {
            sparsities.clear();
        }
        let is_ours = |column: &Column| {
            [&SETTINGS[..], &SPARSITIES, &DRAWS, &RESULTS, Accuracy::NAMES].iter().any(|names| column.is_one_of(names))
        };
        let others = (0..self.columns.len()).filter(|&at| !is_ours(&self.columns[at]));
        let (mut axes, mut groups) = (Vec::new(), 1);
        for at in SETTINGS.iter().filter_map(|name| self.position(name)).chain(sparsities).chain(others) {
            let column = &self.columns[at];
            let finer = self.combinations(&[&axes[..], &[at]].concat());
            let repeats = column.numbers.is_none() || 2 * column.levels.len() <= self.len();
            let is_set = is_ours(column) || (repeats && 2 * finer > groups * column.levels.len());
            if at != measure && finer > groups && is_set {
                axes.push(at);
                groups = finer;
            }
        }
        axes
    }

    /// With numbers and truth values as such.
    pub fn table(&self) -> Table<'_> {
        const COUNTS: [&str; 7] = ["n", "trial", "components", "products", "comparisons", "seed", "top"];
        let row = Box::new(|row: usize, cells: &mut Vec<_>| {
            cells.extend(self.columns.iter().map(|column| {
                let text = &column.levels[column.level_of_row[row]];
                match (text.parse(), text.parse()) {
                    (Ok(count), _) if column.is_one_of(&COUNTS) => Cell::Count(count),
                    _ if column.numbers.is_some() => column.value(row).into(),
                    (_, Ok(holds)) if !column.is_one_of(&["method"]) => Cell::Truth(holds),
                    _ => Cell::Text(text.into()),
                }
            }));
        });
        Table { columns: self.columns.iter().map(|column| &column.name[..]).collect(), len: self.len(), row }
    }
}
