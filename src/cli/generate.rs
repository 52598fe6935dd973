//! `skewrank generate`.

use std::path::{Path, PathBuf};

use super::progress_bar::Bar;
use super::{output_args, say};
use crate::comparisons::quoted;
use crate::metrics::{ItemScores, ScoreFile};
use crate::model::write::{Format, Part, Writer};
use crate::model::{Graph, Instance, Model, Schedule, Scores, Sparsity};
use crate::output::file::{check_outputs, ending, packing, write_to};
use crate::output::table;
use crate::{Error, Result};

/// About two terabytes of text: anything more is a slip of the keyboard.
const MOST_COMPARISONS: f64 = 1e11;

const EXAMPLES: &str = "\
Examples:
  skewrank generate --n 1000 --density 4 --eta 0.8 -o games.csv --truth truth.csv
  skewrank generate --n 1000 --snr 0.8 --eta 0.5 --scores gamma | skewrank rank -
  skewrank generate --n 1e6 --density 4 --graph heavy-tailed --parts 8 -o games.csv
  skewrank generate --n 2000 --density 6 --eta 1 --graph ladder --scores normal --wins";

/// Draw random comparisons with outliers, from known true scores
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("sparsity"))]
pub(super) struct Args {
    /// Number of items; a file of scores or of a schedule decides it
    #[arg(long, value_parser = parse_count, help_heading = "Size")]
    n: Option<usize>,
    /// Probability that a pair is observed
    #[arg(long, group = "sparsity", help_heading = "Size")]
    p: Option<f64>,
    /// Set p to C ln(n) / n; above 1 the graph is likely connected
    #[arg(long, value_name = "C", group = "sparsity", help_heading = "Size")]
    density: Option<f64>,
    /// Set p so that the signal-to-noise ratio is this
    #[arg(long, group = "sparsity", help_heading = "Size")]
    snr: Option<f64>,
    /// Probability that a margin is good, not an outlier
    #[arg(long, default_value_t = 0.8, help_heading = "Model")]
    eta: f64,
    #[command(flatten)]
    model: ModelArgs,
    /// Which draw of the comparisons over the same true scores, as in a sweep
    #[arg(long, default_value_t = 1, help_heading = "Model")]
    trial: u32,
    /// Write the comparisons here [default: standard output]
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write the true scores here, as item,score
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    truth: Option<PathBuf>,
    /// Format of the comparisons [default: by the file's extension, else csv]
    #[arg(long, help_heading = "Output")]
    format: Option<Format>,
    /// Split the comparisons over K files: games.csv becomes games-1-of-K.csv and so on
    #[arg(long, value_name = "K", requires = "output", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Output")]
    parts: Option<u16>,
}

pub(super) const GRAPH_HELP: &str = "Who meets whom: uniform, heavy-tailed, communities, ladder, versions, neighbours; \
    by earlier results, swiss, elo-ladder, knockout, quicksort, insertion-sort, adaptive-test; or a file of real comparisons";

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
struct ModelArgs {
    /// True scores: linear, gamma, uniform, normal, or a file of item,score
    #[arg(long, value_name = "KIND|FILE", default_value = "linear")]
    scores: PathBuf,
    /// Standard deviation of Gaussian noise on good margins, in the units of the scores
    #[arg(long, value_name = "SD", default_value_t = 0.0)]
    noise: f64,
    /// Draw winners, not margins, with the scores as log-odds; an outlier is then a coin toss
    #[arg(long)]
    wins: bool,
    #[arg(long, value_name = "KIND|FILE", default_value = "uniform", help = GRAPH_HELP)]
    graph: PathBuf,
    /// The same seed gives the same data on any machine
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

/// What `--scores` named.
pub(super) enum TrueScores {
    Drawn(Scores),
    Given(ItemScores),
}

impl TrueScores {
    pub fn named(path: &Path) -> Result<Self> {
        let word = path.to_string_lossy();
        if let Ok(scores) = word.parse() {
            return Ok(Self::Drawn(scores));
        }
        if word != "-" && !path.exists() {
            return Err(Error::usage(format!("--scores {} is neither a kind of scores nor a file", quoted(&word)))
                .with_help("use linear, gamma, uniform, normal, or a file of item,score"));
        }
        let file = ScoreFile::read(path, None, false)?;
        file.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(Self::Given(file.scores))
    }

    /// A schedule's items find their scores by name.
    pub fn on(&self, schedule: Option<&Schedule>) -> Result<Scores> {
        match (self, schedule) {
            (Self::Drawn(scores), _) => Ok(scores.clone()),
            (Self::Given(given), Some(schedule)) => schedule.scores_from(given),
            (Self::Given(given), None) => Ok(Scores::Given(given.scores.clone())),
        }
    }

    pub fn no_size() -> Error {
        Error::usage("the number of items is missing").with_help("pass --n, such as --n 1000")
    }
}

/// What `--graph` named.
pub(super) fn graph_named(path: &Path) -> Result<(Graph, Option<Schedule>)> {
    match path.to_string_lossy().parse() {
        Ok(graph) => Ok((graph, None)),
        Err(_) if path.as_os_str() == "-" || path.exists() => Ok((Graph::default(), Some(Schedule::read(path)?))),
        Err(unknown) => Err(unknown),
    }
}

pub(super) fn no_sparsity() -> Error {
    Error::usage("one of --p, --density and --snr is required").with_help("pass --density 4, or a file for --graph")
}

/// A whole number, also in the forms `1e6` and `1_000_000`.
pub(super) fn parse_count(text: &str) -> std::result::Result<usize, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(count) if count.fract() == 0.0 && (0.0..1e15).contains(&count) => Ok(count as usize),
        _ => Err("expected a whole number below 1e15, such as 1000 or 1e6".into()),
    }
}

pub(super) fn run(args: Args, quiet: bool) -> Result<()> {
    let given = TrueScores::named(&args.model.scores)?;
    let (graph, schedule) = graph_named(&args.model.graph)?;
    let given_names = if let TrueScores::Given(given) = &given { Some(given.names.clone()) } else { None };
    let names: Option<Vec<String>> = schedule.as_ref().map(|schedule| schedule.items().collect()).or(given_names);
    let n = args.n.or(names.as_ref().map(Vec::len)).ok_or_else(TrueScores::no_size)?;
    let sparsity = args.density.map(Sparsity::Density).or(args.snr.map(Sparsity::Snr));
    let sparsity = sparsity.or(args.p.or(schedule.as_ref().map(Schedule::p)).map(Sparsity::Probability));
    let (sparsity, scores) = (sparsity.ok_or_else(no_sparsity)?, given.on(schedule.as_ref())?);
    let ModelArgs { noise, wins, seed, .. } = args.model;
    let model = Model { n, sparsity, eta: args.eta, scores, noise, wins, graph, schedule, seed, trial: args.trial };

    let format = args.format.map_or_else(|| format_of(args.output.as_deref()), Ok)?;
    let truth_format = format_of(args.truth.as_deref())?;
    if format == Format::Mtx && names.is_some() {
        return Err(Error::usage("Matrix Market numbers its items, so the items' names would be lost")
            .with_help("write CSV or TSV"));
    }
    if format == Format::Mtx && (wins || graph.repeats_pairs()) {
        let flag = if wins { "--wins".into() } else { format!("--graph {}", graph.name()) };
        return Err(Error::usage(format!("Matrix Market holds one margin for each pair, which does not suit {flag}"))
            .with_help("write CSV or TSV"));
    }
    let files = match (&args.output, args.parts) {
        (Some(path), Some(parts)) => (1..=parts).map(|part| Some(part_path(path, part, parts))).collect(),
        _ => vec![args.output.clone()],
    };
    let outputs: Vec<&Path> = files.iter().chain([&args.truth]).filter_map(Option::as_deref).collect();
    let inputs =
        [&args.model.scores, &args.model.graph].into_iter().filter(|path| path.exists() || path.as_os_str() == "-");
    check_outputs(&outputs, &inputs.cloned().collect::<Vec<_>>())?;
    let is_dash = |path: &Path| path.as_os_str() == "-";
    let piped = args.output.as_deref().is_none_or(is_dash);
    if piped && (args.parts.is_some() || args.truth.as_deref().is_some_and(is_dash)) {
        return Err(Error::usage("standard output can take only one file").with_help("name a file with -o"));
    }

    let instance = model.instance()?;
    let expected = instance.expected_comparisons();
    if expected > MOST_COMPARISONS {
        return Err(Error::usage(format!("this is {expected:.1e} comparisons, and the limit is {MOST_COMPARISONS:e}"))
            .with_help("use a smaller --n, or a sparse graph such as --density 4"));
    }
    let bar = Bar::new(quiet);
    let writer = Writer { instance: &instance, names: names.as_deref(), progress: bar.progress() };
    // The truth goes first: a reader that closes the pipe early ends the program.
    if let Some(path) = &args.truth {
        write_to(Some(path), |out| writer.truth(out, truth_format))?;
    }
    let mut written = 0;
    for (index, file) in files.iter().enumerate() {
        let part = Part { index, of: files.len() };
        write_to(file.as_deref(), |out| writer.comparisons(out, format, part).map(|lines| written += lines))?;
    }
    drop(bar);
    summarize(&model, &instance, written, quiet);
    Ok(())
}

fn format_of(path: Option<&Path>) -> Result<Format> {
    let Some(path) = path else { return Ok(Format::Csv) };
    if ["mtx", "mm"].contains(&&ending(path)[..]) {
        return Ok(Format::Mtx);
    }
    Ok(match output_args::format_of(path)? {
        table::Format::Table | table::Format::Csv => Format::Csv,
        table::Format::Tsv => Format::Tsv,
        table::Format::Json => Format::Json,
        table::Format::Jsonl => Format::Jsonl,
        table::Format::Parquet => Format::Parquet,
    })
}

/// Numbers are padded so that the names sort in order.
fn part_path(path: &Path, part: u16, parts: u16) -> PathBuf {
    if let Some(packing) = packing(path) {
        return part_path(&path.with_extension(""), part, parts).with_added_extension(packing);
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{part:0width$}-of-{parts}", width = parts.to_string().len()));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

fn summarize(model: &Model, instance: &Instance, written: u64, quiet: bool) {
    let (n, p) = (model.n as f64, instance.p());
    let density = p * n / n.ln();
    if !quiet {
        let theory = instance.theory();
        say(format_args!("{written} comparisons of {n} items: p {p:.3e}, density {density:.2}, eta {}", model.eta));
        let premise = match model {
            Model { wins: true, .. } => " (margins, uniform graph, no noise)",
            Model { graph: Graph::Uniform, noise: 0.0, schedule: None, .. } => "",
            _ => " (uniform graph, no noise)",
        };
        say(format_args!(
            "theory{premise}: SNR {:.3}, lambda {:.3}, top eigenvalue {:.4e} unnormalized and {:.4} normalized",
            theory.snr, theory.lambda, theory.unnormalized_eigenvalue, theory.normalized_eigenvalue
        ));
    }
    let needed = model.graph.connectivity_threshold(model.n);
    if density < needed && model.schedule.is_none() {
        let needed = (100.0 * needed).round() / 100.0;
        say(format_args!("warning: at density {density:.2}, below {needed}, the graph is likely to be disconnected"));
    }
}
