//! The two promises to users of release 0.1.0: their programs keep working, and their stored files open.
//!
//! `store.py` made the folder `0.1.0` with that release. Nothing in it may change.
#![cfg(all(feature = "cli", unix))]

#[path = "../workspace/mod.rs"]
mod workspace;

mod rust_examples {
    include!("0.1.0/examples.rs");
}

use std::fs;

use serde_json::Value;
use workspace::{Workspace, column, numbers};

const STORED: &str = "tests/release/0.1.0/stored";

fn stored(name: &str) -> String {
    fs::read_to_string(format!("{STORED}/{name}")).unwrap()
}

#[test]
fn the_documented_commands_run() {
    let mut blocks = 0;
    for page in include_str!("0.1.0/examples.md").split("## Page ") {
        let workspace = Workspace::with_sample_data();
        for block in page.split("```sh\n").skip(1) {
            let script = block.split("```").next().unwrap();
            let run = workspace.shell(script);
            assert_eq!(run.status, Some(0), "{script}\n{}", run.stderr);
            blocks += 1;
        }
    }
    assert_eq!(blocks, 17);
}

#[test]
fn every_flag_is_still_known() {
    let workspace = Workspace::new();
    for line in include_str!("0.1.0/flags.txt").lines() {
        let (subcommand, flags) = line.split_once(' ').unwrap();
        for flag in flags.split(' ') {
            let run = workspace.run(&format!("{subcommand} {flag}"));
            assert!(!run.stderr.contains("unexpected argument"), "{subcommand} {flag}: {}", run.stderr);
        }
    }
    assert!(workspace.run("rank --no-such-flag").stderr.contains("unexpected argument"));
}

#[test]
fn outputs_keep_their_columns_and_keys_and_seeds_their_data() {
    let workspace = Workspace::new();
    let run = workspace.shell(include_str!("0.1.0/commands.sh"));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    for entry in fs::read_dir(STORED).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let (then, now) = (stored(&name), workspace.read(&name));
        if name.ends_with(".json") {
            assert_keeps_keys(&serde_json::from_str(&then).unwrap(), &serde_json::from_str(&now).unwrap(), &name);
        } else {
            assert!(header(&now).starts_with(&header(&then)), "{name}: {:?}", header(&now));
        }
    }
    for name in ["games.csv", "truth.csv", "heavy-tailed.csv", "communities.csv"] {
        assert_eq!(workspace.read(name), stored(name), "{name}");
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

#[test]
fn stored_rankings_are_read_whole() {
    let workspace = Workspace::new();
    for name in ["games.csv", "truth.csv", "ranking.csv", "ranking.tsv", "ranking.json"] {
        workspace.write(name, stored(name));
    }
    for name in ["ranking.csv", "ranking.tsv", "ranking.json"] {
        let measures = workspace.output(&format!("evaluate {name} --truth truth.csv"));
        assert_eq!(numbers(&measures, "items"), [30.0], "{name}");
        assert!(numbers(&measures, "kendall_tau")[0] > 0.7, "{name}");
    }
    let then: Value = serde_json::from_str(&stored("measures.json")).unwrap();
    let now = workspace.output("evaluate ranking.csv --truth truth.csv --comparisons games.csv");
    for key in ["kendall_tau", "relative_max_error", "max_displacement", "upsets"] {
        assert!((numbers(&now, key)[0] - then[key].as_f64().unwrap()).abs() < 1e-12, "{key}");
    }
}

#[test]
fn a_stored_sweep_resumes() {
    let workspace = Workspace::new();
    let then = stored("sweep.csv");
    workspace.write("sweep.csv", &then);
    workspace.output(
        "sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 3 -o sweep.csv --resume",
    );
    let now = workspace.read("sweep.csv");
    assert!(now.starts_with(&then));
    assert_eq!(column(&now, "trial")[8..], ["3"; 4]);
    assert!(now.lines().all(|line| line.split(',').count() == header(&then).len()));
}
