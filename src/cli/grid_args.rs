//! What `sweep` and `threshold` share: the lists on each axis, the methods, and the checks before a long run.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::generate::{GRAPH_HELP, TrueScores, graph_named, parse_count};
use super::program::{Program, parse_program};
use crate::experiments::{NamedMethod, Regime, Sweep};
use crate::output::file::check_outputs;
use crate::{Error, Method, Result};

const MOST_VALUES: f64 = 10_000.0;

#[derive(clap::Args)]
#[command(next_help_heading = "Grid")]
pub(super) struct GridArgs {
    /// Numbers of items; a file of scores or of a schedule decides it
    #[arg(long, value_name = "LIST", value_parser = parse_list)]
    n: Option<List>,
    /// Probabilities that a margin is good, not an outlier
    #[arg(long, value_name = "LIST", value_parser = parse_list, default_value = "0.8")]
    eta: List,
    /// True scores: linear, gamma, uniform, normal, or a file of item,score
    #[arg(long, value_name = "KIND|FILE,...", default_value = "linear")]
    scores: PathBuf,
    /// Standard deviations of Gaussian noise on good margins, in the units of the scores
    #[arg(long, value_name = "LIST", value_parser = parse_list, default_value = "0")]
    noise: List,
    /// Draw winners, not margins, with the scores as log-odds; --wins=false,true does both
    #[arg(long, value_name = "BOTH", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    #[arg(
        default_value = "false",
        default_missing_value = "true",
        hide_default_value = true,
        hide_possible_values = true
    )]
    wins: Vec<bool>,
    #[arg(long, value_name = "KIND|FILE,...", default_value = "uniform", help = GRAPH_HELP)]
    graph: PathBuf,
    /// The same seed gives the same data on any machine
    #[arg(long, value_name = "SEED,...", value_delimiter = ',', default_value = "0")]
    seed: Vec<u64>,
    /// Instances in each cell; more make an interval narrower
    #[arg(long, value_name = "K", default_value_t = 5)]
    trials: u32,
    /// Methods, with commas between them; all rank the same instances
    #[arg(long, alias = "method", value_delimiter = ',', default_value = "normalized", help_heading = "Methods")]
    methods: Vec<Method>,
    /// A method of your own, run without a shell; may be repeated. It reads a,b,margin and writes item,score
    #[arg(long, value_name = "NAME=COMMAND", value_parser = parse_program, help_heading = "Methods")]
    program: Vec<Program>,
    /// A program's run fails after so long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "300", help_heading = "Methods")]
    time_limit: Duration,
}

impl GridArgs {
    /// A sweep that has no sparsity yet. Also refuses outputs that would fail at the end.
    pub fn sweep(&self, output: Option<&Path>, plot: Option<&Path>) -> Result<Sweep> {
        if let Some(plot) = plot.filter(|plot| !plot.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg"))) {
            return Err(Error::usage("--plot draws SVG only")
                .at(plot.display())
                .with_help("name a file that ends in .svg"));
        }
        let (scores, graphs) = (entries(&self.scores), entries(&self.graph));
        let mut inputs = [&scores[..], &graphs].concat();
        inputs.retain(|path| path.exists() || path.as_os_str() == "-");
        check_outputs(&output.into_iter().chain(plot).collect::<Vec<_>>(), &inputs)?;
        let scores: Vec<_> = scores.iter().map(|word| TrueScores::named(word)).collect::<Result<_>>()?;
        let graphs: Vec<_> = graphs.iter().map(|word| graph_named(word)).collect::<Result<_>>()?;
        let counts = [scores.len(), graphs.len(), self.noise.0.len(), self.seed.len(), self.wins.len()];
        if counts.iter().map(|&count| count as f64).product::<f64>() > MOST_VALUES {
            return Err(Error::usage(format!("the lists of the model make more than {MOST_VALUES} combinations")));
        }
        let mut regimes = Vec::new();
        for truth in &scores {
            for (graph, schedule) in &graphs {
                let (scores, graph, schedule) = (truth.on(schedule.as_ref())?, *graph, schedule.clone());
                regimes.push(Regime { scores, graph, schedule, ..Regime::default() });
            }
        }
        let regimes = crossed(regimes, &self.noise.0, |regime, noise| regime.noise = noise);
        let regimes = crossed(regimes, &self.wins, |regime, wins| regime.wins = wins);
        let regimes = crossed(regimes, &self.seed, |regime, seed| regime.seed = seed);

        let count = |n: &f64| parse_count(&n.to_string()).map_err(|cause| Error::usage(format!("--n {n}: {cause}")));
        let n: Vec<usize> = self.n.iter().flat_map(|list| &list.0).map(count).collect::<Result<_>>()?;
        if n.is_empty() && regimes.iter().all(|regime| regime.n().is_none()) {
            return Err(TrueScores::no_size());
        }
        Ok(Sweep { regimes, trials: self.trials, ..Sweep::new(n, Vec::new(), self.eta.0.clone()) })
    }

    pub fn methods(&self) -> Result<Vec<NamedMethod<'_>>> {
        let programs = self.program.iter().map(|program| program.method(self.time_limit));
        self.methods.iter().map(|&method| Ok(method.into())).chain(programs).collect()
    }
}

fn crossed<T: Copy>(regimes: Vec<Regime>, values: &[T], set: fn(&mut Regime, T)) -> Vec<Regime> {
    let mut all = Vec::new();
    for mut regime in regimes {
        for &value in values {
            set(&mut regime, value);
            all.push(regime.clone());
        }
    }
    all
}

/// A file's name may hold a comma.
fn entries(list: &Path) -> Vec<PathBuf> {
    match list.to_str().filter(|_| !list.exists()) {
        Some(text) => text.split(',').map(|entry| entry.trim().into()).collect(),
        None => vec![list.into()],
    }
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or_else(|| "expected a positive number of seconds".into())
}

#[derive(Clone)]
pub(super) struct List(pub Vec<f64>);

pub(super) fn parse_list(text: &str) -> std::result::Result<List, String> {
    let number = |text: &str| {
        let number = text.trim().replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| format!("{text:?} is not a number; write a list as 1,2,5 and a range as 1:5:0.5"))
    };
    let mut values = Vec::new();
    for entry in text.split(',') {
        match entry.split(':').collect::<Vec<_>>()[..] {
            [value] => values.push(number(value)?),
            [start, stop, step] => {
                let factor = step.trim().strip_prefix('x');
                values.extend(range(number(start)?, number(stop)?, number(factor.unwrap_or(step))?, factor.is_some())?);
            }
            _ => return Err("a range is START:STOP:STEP, such as 0.1:1:0.1, or START:STOP:xFACTOR".into()),
        }
    }
    Ok(List(values))
}

fn range(start: f64, stop: f64, step: f64, multiply: bool) -> std::result::Result<Vec<f64>, String> {
    let steps = if multiply { (stop / start).ln() / step.ln() } else { (stop - start) / step };
    if !steps.is_finite() || steps < 0.0 || (multiply && step <= 0.0) {
        return Err(format!("this step never leads from {start} to {stop}; a range is START:STOP:STEP"));
    }
    if steps >= MOST_VALUES {
        return Err(format!("a range may have at most {MOST_VALUES} values"));
    }
    let value = |k: i32| if multiply { start * step.powi(k) } else { start + f64::from(k) * step };
    // Twelve digits turn 0.30000000000000004 back into what was meant.
    let rounded = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
    Ok((0..=(steps + 1e-9) as i32).map(value).map(rounded).collect())
}
