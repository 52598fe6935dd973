//! The command line: a thin shell over the library, and the only code that prints.

mod compare;
#[cfg(feature = "mpi")]
mod distributed;
mod evaluate;
mod figures;
mod flags;
mod generate;
mod grid_args;
mod history;
mod input_args;
mod manual;
mod method_args;
mod model_args;
mod next;
mod output_args;
mod page_args;
mod pairs_file;
mod plot;
mod predict;
mod program;
mod progress_bar;
mod questions;
mod rank;
mod signals;
mod sweep;
mod threshold;

use std::ffi::OsString;
use std::io::Write;

use clap::{Parser, Subcommand};

pub use self::flags::as_flag;
use crate::diagnostics::Message;
use crate::{Error, ErrorKind, GroupRankings, Report, Result};

const NOT_CONVERGED: u8 = 3;

#[derive(Parser)]
#[command(name = "skewrank", bin_name = "skewrank", version, about, max_term_width = 100)]
#[command(after_help = "Examples:
  skewrank rank games.csv --top 10
  skewrank compare games.csv
  skewrank generate --n 10000 --density 4 --eta 0.8 | skewrank rank - -o ranking.csv")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    general: General,
}

/// The same with one command, since setting up the flags of all takes as long as ranking a small file.
#[derive(Parser)]
struct RankCli {
    #[command(subcommand)]
    command: RankCommand,
    #[command(flatten)]
    general: General,
}

#[derive(Subcommand)]
enum RankCommand {
    Rank(rank::Args),
}

#[derive(clap::Args)]
struct General {
    /// Threads to use [default: all cores]; the result does not depend on it
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    threads: Option<u16>,
    /// Print no summary or progress; warnings and errors still appear
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one of these a run")]
enum Command {
    Rank(rank::Args),
    Predict(predict::Args),
    Next(next::Args),
    Compare(compare::Args),
    History(history::Args),
    Generate(generate::Args),
    Evaluate(evaluate::Args),
    Sweep(sweep::Args),
    Threshold(threshold::Args),
    Plot(plot::Args),
    Figures(figures::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Cli {
    /// Help and errors come from the parser that knows all commands.
    fn of(arguments: &[OsString]) -> std::result::Result<Self, clap::Error> {
        if arguments.get(1).is_some_and(|name| name == "rank")
            && let Ok(RankCli { command: RankCommand::Rank(args), general }) = RankCli::try_parse_from(arguments)
        {
            return Ok(Self { command: Command::Rank(args), general });
        }
        Self::try_parse_from(arguments)
    }
}

/// Runs the command line and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::of(&arguments.into_iter().collect::<Vec<_>>()) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::parallel::pages::reuse_middling_arrays();
    // The calling thread works too, which saves a wake-up for every parallel step.
    let _ = rayon::ThreadPoolBuilder::new()
        .num_threads(cli.general.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global();
    signals::install();
    dispatch(cli).unwrap_or_else(|error| fail(&error))
}

fn dispatch(Cli { command, general: General { quiet, .. } }: Cli) -> Result<u8> {
    match command {
        #[cfg(feature = "mpi")]
        Command::Rank(args) if args.distributed => distributed::run(&args, quiet),
        Command::Rank(args) => rank::run(args, quiet),
        Command::Predict(args) => predict::run(args, quiet),
        Command::Next(args) => next::run(args, quiet),
        Command::Compare(args) => compare::run(args, quiet),
        Command::History(args) => history::run(args, quiet),
        Command::Completions(args) => manual::completions(args).map(|()| 0),
        Command::Man(args) => manual::man(args).map(|()| 0),
        Command::Generate(args) => generate::run(args, quiet).map(|()| 0),
        Command::Evaluate(args) => evaluate::run(args, quiet).map(|()| 0),
        Command::Sweep(args) => sweep::run(args, quiet).map(|()| 0),
        Command::Threshold(args) => threshold::run(args, quiet).map(|()| 0),
        Command::Plot(args) => plot::run(args, quiet).map(|()| 0),
        Command::Figures(args) => figures::run(args, quiet).map(|()| 0),
    }
}

/// Prints the summary and the warnings, and returns the exit status.
fn summarize(report: &Report, quiet: bool) -> u8 {
    if !quiet {
        say(report.summary().worded(as_flag));
    }
    report.warning_messages().for_each(warn);
    if report.converged() { 0 } else { NOT_CONVERGED }
}

fn summarize_groups(groups: &GroupRankings, quiet: bool) -> u8 {
    if !quiet {
        say(groups.summary().worded(as_flag));
    }
    groups.warning_messages().for_each(warn);
    if groups.converged() { 0 } else { NOT_CONVERGED }
}

fn is_closed_pipe(error: &Error) -> bool {
    error.kind() == ErrorKind::Io(std::io::ErrorKind::BrokenPipe)
}

fn ignore_closed_pipe(error: Error) -> Result<()> {
    if is_closed_pipe(&error) { Ok(()) } else { Err(error) }
}

fn fail(error: &Error) -> u8 {
    if is_closed_pipe(error) {
        return 0;
    }
    say(format_args!("error: {}", error.worded(as_flag)));
    if error.kind() == ErrorKind::Usage { 2 } else { 1 }
}

fn warn(warning: Message) {
    say(format_args!("warning: {}", warning.worded(as_flag)));
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr().lock(), "{line}");
}
