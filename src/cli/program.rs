//! A program of the user's as a method: it reads an edge list, and writes scores.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::experiments::NamedMethod;
use crate::input::{parse_number, records_in};
use crate::metrics::ScoreFile;
use crate::parallel::lock;
use crate::{Error, Result};

/// No table of scores needs more for each item, or for its header and the messages beside it.
const MOST_BYTES_AN_ITEM: u64 = 1 << 10;
const MOST_OTHER_BYTES: u64 = 64 << 20;

/// The wait between looks at a program, as a share of its time so far, which bounds the error of that time.
const WAIT_SHARE: u32 = 50;
const LONGEST_WAIT: Duration = Duration::from_millis(50);

/// The programs under way.
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

#[derive(Clone)]
pub(super) struct Program {
    name: String,
    words: Vec<String>,
}

/// `NAME=COMMAND`, where quotes and backslashes group the command's words as in a shell, and nothing else is special.
pub(super) fn parse_program(text: &str) -> std::result::Result<Program, String> {
    let named = text.split_once('=').filter(|(name, _)| !name.trim().contains([' ', '/']));
    let (name, command) = named.ok_or("write a name and a command, such as 'mine=python3 mine.py'")?;
    let words = shell_words::split(command).map_err(|cause| cause.to_string())?;
    if words.is_empty() {
        return Err("the command is empty".into());
    }
    Ok(Program { name: name.trim().into(), words })
}

impl Program {
    /// Refuses a program that is not there, since each of its runs would fail.
    pub fn method(&self, limit: Duration) -> Result<NamedMethod<'_>> {
        let file = std::path::Path::new(&self.words[0]);
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let is_on_path = || std::env::split_paths(&folders).any(|folder| folder.join(file).is_file());
        if cfg!(unix) && !if self.words[0].contains('/') { file.is_file() } else { is_on_path() } {
            return Err(Error::usage(format!("there is no program {:?}", self.words[0]))
                .with_help("write ./ before a file in this folder; the command is not run by a shell"));
        }
        Ok(NamedMethod::own(&self.name, move |a, b, margin, n| {
            let output = self.run([a, b], margin, n, limit).map_err(|cause| format!("could not be run: {cause}"))??;
            scores(&output, n)
        }))
    }

    /// The program's output, or why there is none. Files stand in for pipes, so that neither side can block the other.
    fn run(
        &self,
        items: [&[u32]; 2],
        margin: &[f64],
        n: usize,
        limit: Duration,
    ) -> io::Result<std::result::Result<Vec<u8>, String>> {
        let (mut output, mut messages) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env("SKEWRANK_N", n.to_string());
        command.stdin(edge_list(items, margin)?).stdout(output.try_clone()?).stderr(messages.try_clone()?);
        let mut process = Process::start(&mut command)?;
        let started = Instant::now();
        let status = loop {
            if let Some(status) = process.0.try_wait()? {
                break status;
            }
            if started.elapsed() > limit {
                return Ok(Err(format!("ran over the time limit of {} s", limit.as_secs_f64())));
            }
            if output.metadata()?.len() + messages.metadata()?.len() > MOST_OTHER_BYTES + MOST_BYTES_AN_ITEM * n as u64
            {
                return Ok(Err("wrote far more than a table of scores".into()));
            }
            std::thread::sleep(LONGEST_WAIT.min(started.elapsed() / WAIT_SHARE));
        };
        drop(process);
        Ok(if status.success() {
            Ok(contents(&mut output)?)
        } else {
            Err(complaint(status, &contents(&mut messages)?))
        })
    }
}

/// As `generate` writes it, with items from 1.
fn edge_list([a, b]: [&[u32]; 2], margin: &[f64]) -> io::Result<File> {
    let mut out = BufWriter::new(tempfile::tempfile()?);
    writeln!(out, "a,b,margin")?;
    let mut number = zmij::Buffer::new();
    for row in 0..margin.len() {
        writeln!(out, "{},{},{}", a[row] + 1, b[row] + 1, number.format(margin[row]))?;
    }
    let mut file = out.into_inner()?;
    file.rewind()?;
    Ok(file)
}

fn contents(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The last line is where most languages put the cause.
fn complaint(status: ExitStatus, messages: &[u8]) -> String {
    let messages = String::from_utf8_lossy(messages);
    let last = messages.lines().rfind(|line| !line.trim().is_empty());
    format!("ended with {status}{}", last.map_or(String::new(), |line| format!(": {}", line.trim())))
}

/// From one score a line, or from a table of items and scores. An item that is not listed gets NaN.
fn scores(output: &[u8], n: usize) -> std::result::Result<Vec<f64>, String> {
    const NAME: &str = "its output";
    let unreadable = |error: Error| format!("wrote no scores: {}", error.message());
    let text = String::from_utf8_lossy(output);
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
    lines.next_if(|line| line.eq_ignore_ascii_case("score"));
    if let Some(bare) = lines.map(|line| line.parse().ok()).collect::<Option<Vec<f64>>>() {
        return Ok(bare);
    }
    let records = records_in(NAME, output).map_err(unreadable)?;
    let table = ScoreFile::of_records(&records, NAME, None, false).map_err(unreadable)?.scores;
    let mut scores = vec![f64::NAN; n];
    for (name, &score) in table.names.iter().zip(&table.scores) {
        let item = parse_number(name).filter(|item| item.fract() == 0.0 && (1.0..=n as f64).contains(item));
        scores[item.ok_or_else(|| format!("scored {name:?}, but the items are 1 to {n}"))? as usize - 1] = score;
    }
    Ok(scores)
}

/// A program that is stopped, with all that it started, when this is dropped.
struct Process(Child);

impl Process {
    fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut running = lock(&RUNNING);
        let child = command.spawn()?;
        running.push(child.id());
        Ok(Self(child))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        lock(&RUNNING).retain(|&id| id != self.0.id());
        stop_group(self.0.id());
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Stops the programs under way, and lets no other start or be recorded as failed. For a process that is about to exit.
pub(super) fn stop_all() {
    let running = lock(&RUNNING);
    running.iter().copied().for_each(stop_group);
    std::mem::forget(running);
}

#[cfg_attr(not(unix), expect(unused_variables))]
fn stop_group(leader: u32) {
    #[cfg(unix)]
    // SAFETY: sending a signal has no precondition, and the group is one that this process made.
    unsafe {
        libc::killpg(leader as libc::pid_t, libc::SIGKILL);
    }
}
