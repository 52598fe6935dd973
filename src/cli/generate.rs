//! `skewrank generate`.

use std::path::{Path, PathBuf};

use super::progress_bar::Bar;
use super::say;
use crate::comparisons::quoted;
use crate::metrics::{ItemScores, ScoreFile};
use crate::model::write::{Format, Part, Writer};
use crate::model::{Graph, Instance, Model, Scores, Sparsity};
use crate::output::file::{check_outputs, write_to};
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
#[command(group = clap::ArgGroup::new("sparsity").required(true))]
pub(super) struct Args {
    /// Number of items; a file of scores decides it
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

/// The options that `generate`, `sweep` and `threshold` share.
#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelArgs {
    /// True scores: linear, gamma, uniform, normal, or a file of item,score
    #[arg(long, value_name = "KIND|FILE", default_value = "linear")]
    scores: PathBuf,
    /// Standard deviation of Gaussian noise on good margins, in the units of the scores
    #[arg(long, value_name = "SD", default_value_t = 0.0)]
    pub noise: f64,
    /// Draw winners, not margins, with the scores as log-odds; an outlier is then a coin toss
    #[arg(long)]
    pub wins: bool,
    /// Which pairs tend to be observed
    #[arg(long, value_enum, default_value_t)]
    pub graph: Graph,
    /// The same seed gives the same data on any machine
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

/// What `--scores` named.
pub(super) struct TrueScores {
    pub scores: Scores,
    pub names: Option<Vec<String>>,
    pub files: Vec<PathBuf>,
}

impl TrueScores {
    /// The number of items, for when `--n` is left out.
    pub fn count(&self) -> Result<usize> {
        let missing = || Error::usage("the number of items is missing").with_help("pass --n, such as --n 1000");
        self.names.as_ref().map(Vec::len).ok_or_else(missing)
    }
}

impl ModelArgs {
    pub fn true_scores(&self) -> Result<TrueScores> {
        let word = self.scores.to_string_lossy();
        if let Ok(scores) = word.parse() {
            return Ok(TrueScores { scores, names: None, files: Vec::new() });
        }
        if word != "-" && !self.scores.exists() {
            return Err(Error::usage(format!("--scores {} is neither a kind of scores nor a file", quoted(&word)))
                .with_help("use linear, gamma, uniform, normal, or a file of item,score"));
        }
        let file = ScoreFile::read(&self.scores, None, false)?;
        file.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        let ItemScores { names, scores, .. } = file.scores;
        Ok(TrueScores { scores: Scores::Given(scores), names: Some(names), files: vec![self.scores.clone()] })
    }
}

/// A whole number, also in the forms `1e6` and `1_000_000`.
pub(super) fn parse_count(text: &str) -> std::result::Result<usize, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(count) if count.fract() == 0.0 && (0.0..1e15).contains(&count) => Ok(count as usize),
        _ => Err("expected a whole number below 1e15, such as 1000 or 1e6".into()),
    }
}

pub(super) fn run(args: Args, quiet: bool) -> Result<()> {
    let given = args.model.true_scores()?;
    let n = args.n.map_or_else(|| given.count(), Ok)?;
    let sparsity = args.p.map(Sparsity::Probability).or(args.density.map(Sparsity::Density));
    let sparsity = sparsity.or(args.snr.map(Sparsity::Snr)).expect("the group requires one of the three");
    let ModelArgs { noise, wins, graph, seed, .. } = args.model;
    let model = Model { n, sparsity, eta: args.eta, scores: given.scores, noise, wins, graph, seed, trial: args.trial };

    let implied = format_of(args.output.as_deref());
    let format = args.format.map_or(implied, Ok)?;
    let truth_separator = if format_of(args.truth.as_deref())? == Format::Tsv { b'\t' } else { b',' };
    if format == Format::Mtx && given.names.is_some() {
        return Err(Error::usage("Matrix Market numbers its items, so the names in --scores would be lost")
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
    check_outputs(&outputs, &given.files)?;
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
    let writer = Writer { instance: &instance, names: given.names.as_deref(), progress: bar.progress() };
    // The truth goes first: a reader that closes the pipe early ends the program.
    if let Some(path) = &args.truth {
        write_to(Some(path), |out| writer.truth(out, truth_separator))?;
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

/// Refuses an extension that would promise another format than the file holds.
fn format_of(path: Option<&Path>) -> Result<Format> {
    let extension = path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "mtx" | "mm" => Ok(Format::Mtx),
        "tsv" | "tab" => Ok(Format::Tsv),
        "gz" | "zst" | "json" | "jsonl" | "parquet" | "xlsx" => {
            Err(Error::usage(format!("generate does not write .{extension} files"))
                .with_help("name a .csv, .tsv or .mtx file; to compress, pipe standard output through gzip or zstd"))
        }
        _ => Ok(Format::Csv),
    }
}

/// Numbers are padded so that the names sort in order.
fn part_path(path: &Path, part: u16, parts: u16) -> PathBuf {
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
            Model { graph: Graph::Uniform, noise: 0.0, .. } => "",
            _ => " (uniform graph, no noise)",
        };
        say(format_args!(
            "theory{premise}: SNR {:.3}, lambda {:.3}, top eigenvalue {:.4e} unnormalized and {:.4} normalized",
            theory.snr, theory.lambda, theory.unnormalized_eigenvalue, theory.normalized_eigenvalue
        ));
    }
    let needed = model.graph.connectivity_threshold(model.n);
    if density < needed {
        let needed = (100.0 * needed).round() / 100.0;
        say(format_args!("warning: at density {density:.2}, below {needed}, the graph is likely to be disconnected"));
    }
}
