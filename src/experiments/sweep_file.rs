//! A sweep's CSV file, which grows by whole lines and can be continued.

use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::{Cell, Plan, Row};
use crate::diagnostics::{Message, Setting, message};
use crate::metrics::Accuracy;
use crate::model::Scores;
use crate::{Error, Result};

/// Several times the longest row. It bounds what is read from a file that is no sweep.
const LONGEST_LINE: u64 = 4096;

/// The last of the columns that every sweep has. Those for wins and for the top follow only if they are asked for.
const SETTINGS: &str = "scores,graph,noise,seed";

/// How the rows of one sweep are spelled. Each row holds all that decides it, so a file cannot be continued wrongly.
pub(crate) struct SweepFile<'a> {
    plan: &'a Plan<'a>,
    header: String,
    settings: String,
}

impl<'a> SweepFile<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let sweep = plan.sweep;
        let scores = match &sweep.scores {
            Scores::Given(scores) => format!("given-{:016x}", fingerprint(scores)),
            drawn => drawn.name().into(),
        };
        let mut names = String::from(SETTINGS);
        let mut settings = format!("{scores},{},{:?},{}", sweep.graph.name(), sweep.noise, sweep.seed);
        if sweep.wins {
            names += ",wins";
            settings += ",true";
        }
        if let Some(top) = sweep.top {
            names += ",top,top_share";
            settings += &format!(",{top}");
        }
        Self { plan, header: format!("{},{names}\n", result_columns()), settings }
    }

    pub fn header(&self) -> &str {
        &self.header
    }

    pub fn line(&self, row: &Row) -> String {
        let Row { cell, method, trial, components, products, seconds, converged, comparisons, .. } = row;
        let measures: Vec<String> = row.accuracy.values().map(|value| format!("{value:?}")).collect();
        let alignment = row.alignment.map(|alignment| format!("{alignment:?}")).unwrap_or_default();
        let top_share = row.top_share.map(|share| format!(",{share:?}")).unwrap_or_default();
        format!(
            "{},{method},{trial},{},{alignment},{components},{products},{seconds:.6},{converged},{comparisons},{:?},{}{top_share}\n",
            place(cell),
            measures.join(","),
            cell.density,
            self.settings
        )
    }

    /// Opens the file for more rows, and returns those that it holds. On any error the file stays as it was.
    pub fn open(&self, path: &Path, resume: bool) -> Result<(File, Vec<Row>)> {
        let failed = |cause: io::Error| Error::io(path.display(), &cause);
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let mut device = File::options().append(true).open(path).map_err(failed)?;
            return device.write_all(self.header.as_bytes()).map(|()| (device, Vec::new())).map_err(failed);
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
        let (rows, whole) = self.read(&file, path)?;
        file.set_len(whole).and_then(|()| file.seek(SeekFrom::End(0))).map_err(failed)?;
        if whole == 0 {
            file.write_all(self.header.as_bytes()).map_err(failed)?;
        }
        Ok((file, rows))
    }

    /// The rows, and the length of the whole lines. An interruption may have torn the last one.
    fn read(&self, file: &File, path: &Path) -> Result<(Vec<Row>, u64)> {
        let cells: HashMap<String, Cell> = self.plan.cells.iter().map(|cell| (place(cell), *cell)).collect();
        let mut reader = BufReader::new(file);
        let mut bytes = Vec::new();
        let mut rows = Vec::new();
        let mut seen = HashSet::new();
        let mut whole = 0;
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
            if number == 1 && !self.header.starts_with(&line) {
                return Err(refuse(match line.starts_with(&format!("{},{SETTINGS}", result_columns())) {
                    true => message!("the first run differed in {} or {}", Setting::Wins, Setting::Top),
                    false => "this is not the header of a sweep".into(),
                }));
            }
            if !line.ends_with('\n') && length < LONGEST_LINE {
                break;
            }
            whole += length;
            if number > 1 && line != "\n" {
                let row = self.parse(line.trim_end(), &cells).map_err(refuse)?;
                if !seen.insert(row.key()) {
                    return Err(refuse("this row repeats an earlier one".into()));
                }
                rows.push(row);
            }
        }
        Ok((rows, whole))
    }

    fn parse(&self, line: &str, cells: &HashMap<String, Cell>) -> std::result::Result<Row, Message> {
        const DAMAGED: &str = "this row is damaged";
        let mut fields: Vec<&str> = line.split(',').collect();
        let names: Vec<&str> = self.header.trim_end().split(',').collect();
        if fields.len() != names.len() {
            return Err(DAMAGED.into());
        }
        let top_share = self.plan.sweep.top.map(|_| fields.pop().and_then(number).ok_or(DAMAGED)).transpose()?;
        let columns = result_columns().split(',').count()..fields.len();
        let settings = fields[columns.clone()].join(",");
        if settings != self.settings {
            let (last, others) = names[columns].split_last().expect("there are settings");
            let names = others.join(", ");
            return Err(format!("{names} and {last} were {settings:?}, and are now {:?}", self.settings).into());
        }
        let place = fields[..4].join(",");
        let cell = cells.get(&place).ok_or_else(|| format!("n, p, eta and snr {place:?} are not in this grid"))?;
        let row = parse_results(*cell, &fields[4..], top_share).ok_or(DAMAGED)?;
        if !self.plan.methods.contains(&row.method) {
            return Err(message!("{} is not among the {}", row.method.name(), Setting::Methods));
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

/// The fields from `method` on.
fn parse_results(cell: Cell, fields: &[&str], top_share: Option<f64>) -> Option<Row> {
    let [method, trial, rest @ ..] = fields else { return None };
    let (measures, rest) = rest.split_first_chunk::<6>()?;
    let [alignment, components, products, seconds, converged, comparisons, ..] = rest else { return None };
    let accuracy = Accuracy {
        relative_max_error: number(measures[0])?,
        relative_l2_error: number(measures[1])?,
        max_displacement: number(measures[2])?,
        mean_displacement: number(measures[3])?,
        kendall_tau: number(measures[4])?,
        correlation: number(measures[5])?,
    };
    Some(Row {
        cell,
        method: method.parse().ok()?,
        trial: trial.parse().ok()?,
        accuracy,
        top_share,
        alignment: if alignment.is_empty() { None } else { Some(number(alignment)?) },
        components: components.parse().ok()?,
        products: products.parse().ok()?,
        seconds: number(seconds)?,
        converged: converged.parse().ok()?,
        comparisons: comparisons.parse().ok()?,
    })
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn fingerprint(scores: &[f64]) -> u64 {
    let bytes = scores.iter().flat_map(|score| score.to_le_bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
