//! A progress bar on standard error, for work that turns out to be long.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;

const STEPS: u64 = 1000;
const SHOW_AFTER: Duration = Duration::from_millis(500);

const SPINNER: &str = "{msg:12} {spinner}  {elapsed}";
const SHARE: &str = "{msg:12} {bar:32} {percent:>3}%  {elapsed}";

/// Draws only on a terminal, and erases itself when dropped.
pub(crate) struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn new(quiet: bool) -> Self {
        Self((!quiet && std::io::stderr().is_terminal()).then(|| ProgressBar::no_length().with_style(style(SPINNER))))
    }

    pub fn progress(&self) -> Progress {
        let Some(bar) = self.0.clone() else { return Progress::default() };
        let started = Instant::now();
        Progress::new(move |stage, done| {
            if started.elapsed() >= SHOW_AFTER {
                show(&bar, stage, done);
            }
            true
        })
    }
}

/// A stage has a spinner until it tells how much of it is done. The reading of a pipe never does.
fn show(bar: &ProgressBar, stage: &'static str, done: Option<f64>) {
    if bar.message() != stage {
        bar.set_style(style(SPINNER));
        bar.unset_length();
        bar.set_message(stage);
    }
    let Some(done) = done else { return bar.tick() };
    bar.set_position((done * STEPS as f64) as u64);
    if bar.length().is_none() {
        bar.set_length(STEPS);
        bar.set_style(style(SHARE));
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("a valid template")
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stage_has_a_share_only_once_it_has_told_one() {
        let bar = ProgressBar::hidden();
        let after = |stage, done| {
            show(&bar, stage, done);
            bar.length().map(|length| bar.position() as f64 / length as f64)
        };
        assert_eq!(after("reading", None), None);
        assert_eq!(after("reading", Some(0.25)), Some(0.25));
        assert_eq!(after("reading", None), Some(0.25));
        assert_eq!(after("solving", None), None);
    }
}
