//! A sweep's CSV file, which grows by whole lines and can be continued.

use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::{Cell, Plan, Regime, Row};
use crate::comparisons::for_terminal;
use crate::diagnostics::{Message, Setting, message};
use crate::metrics::Accuracy;
use crate::output::escape::push_cell;
use crate::output::file::write_by_renaming;
use crate::{Error, Result};

/// Several times the longest row. It bounds what is read from a file that is no sweep.
const LONGEST_LINE: u64 = 4096;

/// The last of the columns that every sweep has. Those for wins and for the top follow only if they are asked for.
const SETTINGS: &str = "scores,graph,noise,seed";

/// Only with a method of one's own. It comes last, and is the one cell that may need quotes.
const FAILURE: &str = ",failure";

/// How the rows of one sweep are spelled. Each row holds all that decides it, so a file cannot be continued wrongly.
pub(crate) struct SweepFile<'a, 'm> {
    plan: &'a Plan<'a, 'm>,
    /// Up to the column of failures.
    columns: String,
    has_failures: bool,
    /// By regime.
    settings: Vec<String>,
}

/// What a file holds of a sweep.
#[derive(Default)]
struct Contents {
    rows: Vec<Row<String>>,
    /// The length of the whole lines. An interruption may have torn the last one.
    whole: u64,
    has_failures: bool,
}

impl<'a, 'm> SweepFile<'a, 'm> {
    pub fn new(plan: &'a Plan<'a, 'm>) -> Self {
        let has_wins = plan.regimes.iter().any(|regime| regime.wins);
        let mut columns = format!("{},{SETTINGS}{}", result_columns(), if has_wins { ",wins" } else { "" });
        let shown = Regime::COLUMNS.len() - usize::from(!has_wins);
        let mut settings: Vec<String> = plan.regimes.iter().map(|regime| regime.labels()[..shown].join(",")).collect();
        if let Some(top) = plan.sweep.top {
            columns += ",top,top_share";
            settings.iter_mut().for_each(|settings| *settings += &format!(",{top}"));
        }
        Self { plan, columns, has_failures: plan.methods.iter().any(|method| method.as_built_in().is_none()), settings }
    }

    pub fn header(&self) -> String {
        format!("{}{}\n", self.columns, if self.has_failures { FAILURE } else { "" })
    }

    pub fn lines(&self, rows: &[Row<String>]) -> String {
        rows.iter().map(|row| self.line(row)).collect()
    }

    fn line(&self, row: &Row<String>) -> String {
        let Row { cell, method, trial, components, products, seconds, converged, comparisons, .. } = row;
        let spelled = |value: Option<f64>| {
            value.filter(|value| !value.is_nan()).map_or(String::new(), |value| format!("{value:?}"))
        };
        let measures: Vec<String> = row.accuracy.values().map(Some).map(spelled).collect();
        let mut line = format!(
            "{},{method},{trial},{},{},{components},{products},{seconds:.6},{converged},{comparisons},{:?},{}",
            place(cell),
            measures.join(","),
            spelled(row.alignment),
            cell.density,
            self.settings[cell.regime]
        );
        if self.plan.sweep.top.is_some() {
            line += &format!(",{}", spelled(row.top_share));
        }
        if self.has_failures {
            let mut cause = vec![b','];
            push_cell(&mut cause, row.failure.as_deref().unwrap_or_default(), b',', false);
            line += &String::from_utf8_lossy(&cause);
        }
        line + "\n"
    }

    /// Runs the trials that `kept` lacks, and writes each to `out`, which has this `name`, as it finishes.
    pub fn run(&self, kept: Vec<Row<String>>, out: &mut dyn Write, name: &str) -> Result<Vec<Row<String>>> {
        self.plan.run(kept, |finished| {
            out.write_all(self.lines(finished).as_bytes())
                .and_then(|()| out.flush())
                .map_err(|cause| Error::io(name, &cause))
        })
    }

    /// Opens the file for more rows, and returns the finished ones that it holds. On any error it stays as it was.
    pub fn open(&self, path: &Path, resume: bool) -> Result<(File, Vec<Row<String>>)> {
        let failed = |cause: io::Error| Error::io(path.display(), &cause);
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let mut device = File::options().append(true).open(path).map_err(failed)?;
            return device.write_all(self.header().as_bytes()).map(|()| (device, Vec::new())).map_err(failed);
        }
        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(path).map_err(failed)?;
        // A file system without locks is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::usage("another sweep is writing this file").at(path.display()));
        }
        if !resume && file.metadata().map_err(failed)?.len() > 0 {
            return Err(Error::usage("the file exists")
                .at(path.display())
                .with_help(message!("pass {} to continue its sweep, or name another file", Setting::Resume)));
        }
        let Contents { mut rows, whole, has_failures } = self.read(&file, path)?;
        let listed = rows.len();
        rows.retain(|row| row.failure.is_none());
        if rows.len() < listed || (whole > 0 && has_failures != self.has_failures) {
            // Failed runs are tried again, and a first method of one's own adds its column.
            write_by_renaming(path, |out| out.write_all((self.header() + &self.lines(&rows)).as_bytes()))?;
            drop(file);
            return self.open(path, resume);
        }
        file.set_len(whole).and_then(|()| file.seek(SeekFrom::End(0))).map_err(failed)?;
        if whole == 0 {
            file.write_all(self.header().as_bytes()).map_err(failed)?;
        }
        Ok((file, rows))
    }

    fn read(&self, file: &File, path: &Path) -> Result<Contents> {
        let key = |cell: &Cell| (place(cell), &self.settings[cell.regime][..]);
        let cells: HashMap<_, Cell> = self.plan.cells.iter().map(|cell| (key(cell), *cell)).collect();
        let mut reader = BufReader::new(file);
        let mut bytes = Vec::new();
        let mut contents = Contents::default();
        let mut seen = HashSet::new();
        for number in 1u64.. {
            bytes.clear();
            let read = reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
            let length = read.map_err(|cause| Error::io(path.display(), &cause))? as u64;
            let line = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
            let refuse = |cause: Message| {
                Error::usage(message!("cannot resume: {}", cause))
                    .at(format_args!("{}:{number}", path.display()))
                    .with_help(
                        "repeat the options of the first run on the file as it was written, or name another file",
                    )
            };
            if number == 1 && ![FAILURE, ""].iter().any(|last| format!("{}{last}\n", self.columns).starts_with(&line)) {
                return Err(refuse(match line.starts_with(&format!("{},{SETTINGS}", result_columns())) {
                    true => message!("the first run differed in {} or {}", Setting::Wins, Setting::Top),
                    false => "this is not the header of a sweep".into(),
                }));
            }
            if !line.ends_with('\n') && length < LONGEST_LINE {
                break;
            }
            contents.whole += length;
            contents.has_failures |= number == 1 && line.trim_end().ends_with(FAILURE);
            if number > 1 && line != "\n" {
                let row = self.parse(line.trim_end(), contents.has_failures, &cells).map_err(refuse)?;
                if !seen.insert(row.key()) {
                    return Err(refuse("this row repeats an earlier one".into()));
                }
                contents.rows.push(row);
            }
        }
        Ok(contents)
    }

    fn parse(
        &self,
        line: &str,
        has_failures: bool,
        cells: &HashMap<(String, &str), Cell>,
    ) -> std::result::Result<Row<String>, Message> {
        const DAMAGED: &str = "this row is damaged";
        let names: Vec<&str> = self.columns.split(',').collect();
        let mut fields: Vec<&str> = line.splitn(names.len() + 1, ',').collect();
        if fields.len() != names.len() + usize::from(has_failures) {
            return Err(DAMAGED.into());
        }
        let failure = fields.split_off(names.len()).pop().filter(|cause| !cause.is_empty());
        let top_share = self.plan.sweep.top.and_then(|_| fields.pop());
        let columns = result_columns().split(',').count()..fields.len();
        let settings = fields[columns.clone()].join(",");
        if !self.settings.contains(&settings) {
            let (last, others) = names[columns].split_last().expect("there are settings");
            let (names, now) = (others.join(", "), &self.settings[0]);
            let more = if self.settings.len() > 1 { " and others" } else { "" };
            return Err(format!("{names} and {last} were {settings:?}, and are now {now:?}{more}").into());
        }
        let place = fields[..4].join(",");
        let cell = cells.get(&(place.clone(), &settings[..]));
        let cell = cell.ok_or_else(|| format!("n, p, eta and snr {place:?} are not in this grid"))?;
        let mut row = Row::unmeasured(*cell, fields[4], fields[5].parse().map_err(|_| DAMAGED)?);
        row.failure = failure.map(String::from);
        if failure.is_none() {
            parse_results(&mut row, &fields[6..], top_share).ok_or(DAMAGED)?;
        }
        if !self.plan.methods.iter().any(|method| method.name == row.method) {
            return Err(message!("{} is not among the {}", for_terminal(&row.method).into_owned(), Setting::Methods));
        }
        if !(1..=self.plan.sweep.trials).contains(&row.trial) {
            let trial = row.trial;
            return Err(message!("trial {trial} is beyond {}", Setting::Trials.to(self.plan.sweep.trials)));
        }
        Ok(row)
    }
}

fn result_columns() -> String {
    let measures = Accuracy::NAMES.join(",");
    format!("n,p,eta,snr,method,trial,{measures},alignment,components,products,seconds,converged,comparisons,density")
}

fn number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|number| number.is_finite())
}

fn place(Cell { n, p, eta, snr, .. }: &Cell) -> String {
    format!("{n},{p:?},{eta:?},{snr:?}")
}

/// The fields after `trial`.
fn parse_results(row: &mut Row<String>, fields: &[&str], top_share: Option<&str>) -> Option<()> {
    let (measures, rest) = fields.split_first_chunk::<6>()?;
    let [alignment, components, products, seconds, converged, comparisons, ..] = rest else { return None };
    let measures: Vec<f64> = measures.iter().map(|text| number(text)).collect::<Option<_>>()?;
    row.accuracy = Accuracy::from_values(measures.try_into().ok()?);
    row.top_share = if let Some(share) = top_share { Some(number(share)?) } else { None };
    row.alignment = if alignment.is_empty() { None } else { Some(number(alignment)?) };
    row.components = components.parse().ok()?;
    row.products = products.parse().ok()?;
    row.seconds = number(seconds)?;
    row.converged = converged.parse().ok()?;
    row.comparisons = comparisons.parse().ok()?;
    Some(())
}
