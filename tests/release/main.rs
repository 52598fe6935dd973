//! The two promises to users of a release: their programs keep working, and their stored files open.
//!
//! `store.py` made each release's folder with that release. Nothing in them may change.
#![cfg(all(feature = "cli", unix))]

#[path = "../workspace/mod.rs"]
mod workspace;

use std::fs;

use serde_json::Value;
use workspace::{Workspace, column, numbers};

/// Makes a module of all tests for one release.
macro_rules! release {
    ($module:ident, $folder:literal, documented_scripts: $scripts:literal) => {
        mod $module {
            const RELEASE: super::Release = super::Release($folder);

            mod rust_examples {
                include!(concat!($folder, "/examples.rs"));
            }

            #[test]
            fn the_documented_commands_run() {
                assert_eq!(super::run_documented_scripts(RELEASE), $scripts);
            }

            #[test]
            fn every_flag_is_still_known() {
                super::try_flags(RELEASE);
            }

            #[test]
            fn outputs_keep_their_columns_and_keys_and_seeds_their_data() {
                super::compare_outputs(RELEASE);
            }

            #[test]
            fn stored_rankings_are_read_whole() {
                super::evaluate_stored_rankings(RELEASE);
            }

            #[test]
            fn a_stored_sweep_resumes() {
                super::resume_stored_sweep(RELEASE);
            }
        }
    };
}

release!(of_0_1_0, "0.1.0", documented_scripts: 17);
release!(of_4c965b4, "4c965b4", documented_scripts: 31);

/// The name of a release's folder.
#[derive(Clone, Copy)]
struct Release(&'static str);

impl Release {
    fn path(self, name: &str) -> String {
        format!("tests/release/{}/{name}", self.0)
    }

    fn read(self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn stored(self, name: &str) -> String {
        self.read(&format!("stored/{name}"))
    }
}

/// Returns how many there are.
fn run_documented_scripts(release: Release) -> usize {
    let mut blocks = 0;
    for page in release.read("examples.md").split("## Page ") {
        let workspace = Workspace::with_sample_data();
        for block in page.split("```sh\n").skip(1) {
            let script = block.split("```").next().unwrap();
            let run = workspace.shell(script);
            assert_eq!(run.status, Some(0), "{script}\n{}", run.stderr);
            blocks += 1;
        }
    }
    blocks
}

fn try_flags(release: Release) {
    let workspace = Workspace::new();
    for line in release.read("flags.txt").lines() {
        let (subcommand, flags) = line.split_once(' ').unwrap();
        workspace.output(&format!("{subcommand} --help"));
        for flag in flags.split(' ') {
            // Arguments are read in order, so an unknown one is refused before the help ends the run.
            let run = workspace.run(&format!("{subcommand} {flag} --help"));
            assert!(!run.stderr.contains("unexpected argument"), "{subcommand} {flag}: {}", run.stderr);
        }
    }
    assert!(workspace.run("rank --no-such-flag --help").stderr.contains("unexpected argument"));
}

fn compare_outputs(release: Release) {
    let workspace = Workspace::new();
    let commands = release.read("commands.sh");
    let run = workspace.shell(&commands);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    for entry in fs::read_dir(release.path("stored")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let (then, now) = (release.stored(&name), workspace.read(&name));
        if name.ends_with(".json") {
            assert_keeps_keys(&serde_json::from_str(&then).unwrap(), &serde_json::from_str(&now).unwrap(), &name);
        } else {
            assert!(header(&now).starts_with(&header(&then)), "{name}: {:?}", header(&now));
        }
    }
    let generating = commands.lines().filter(|command| command.starts_with("skewrank generate"));
    let generated: Vec<&str> =
        generating.flat_map(str::split_whitespace).filter(|word| word.ends_with(".csv")).collect();
    assert!(generated.len() >= 4, "{generated:?}");
    for name in generated {
        assert_eq!(workspace.read(name), release.stored(name), "{name}");
    }
}

fn header(table: &str) -> Vec<&str> {
    table.lines().next().unwrap().split([',', '\t']).collect()
}

/// A reader of `then` finds each of its keys in `now`, with a value of the same type.
fn assert_keeps_keys(then: &Value, now: &Value, place: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, value) in then {
                let place = format!("{place}.{key}");
                assert_keeps_keys(value, now.get(key).unwrap_or_else(|| panic!("{place} is gone")), &place);
            }
        }
        (Value::Array(then), Value::Array(now)) => {
            then.iter().zip(now).for_each(|(then, now)| assert_keeps_keys(then, now, place));
        }
        (Value::Null, _) => {}
        _ => assert_eq!(std::mem::discriminant(then), std::mem::discriminant(now), "{place}: {then} is now {now}"),
    }
}

fn evaluate_stored_rankings(release: Release) {
    let workspace = Workspace::new();
    for name in ["games.csv", "truth.csv", "ranking.csv", "ranking.tsv", "ranking.json"] {
        workspace.write(name, release.stored(name));
    }
    for name in ["ranking.csv", "ranking.tsv", "ranking.json"] {
        let measures = workspace.output(&format!("evaluate {name} --truth truth.csv"));
        assert_eq!(numbers(&measures, "items"), [30.0], "{name}");
        assert!(numbers(&measures, "kendall_tau")[0] > 0.7, "{name}");
    }
    let then: Value = serde_json::from_str(&release.stored("measures.json")).unwrap();
    let now = workspace.output("evaluate ranking.csv --truth truth.csv --comparisons games.csv");
    for key in ["kendall_tau", "relative_max_error", "max_displacement", "upsets"] {
        assert!((numbers(&now, key)[0] - then[key].as_f64().unwrap()).abs() < 1e-12, "{key}");
    }
}

fn resume_stored_sweep(release: Release) {
    let workspace = Workspace::new();
    let then = release.stored("sweep.csv");
    workspace.write("sweep.csv", &then);
    workspace.output(
        "sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 3 -o sweep.csv --resume",
    );
    let now = workspace.read("sweep.csv");
    assert!(now.starts_with(&then));
    assert_eq!(column(&now, "trial")[8..], ["3"; 4]);
    assert!(now.lines().all(|line| line.split(',').count() == header(&then).len()));
}
