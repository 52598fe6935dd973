//! Checks on the public files that `data/README.md` lists. `SKEWRANK_DATA` names their folder.

use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use crate::command::*;
use crate::simulated::assert_close;

/// Upset rates released with He et al., "GNNRank" (ICML 2022): SVD-RS, and the best of any method.
const PUBLISHED: [(&str, f64, f64); 4] = [
    ("halo.txt", 0.4466, 0.2402),
    ("parakeets.txt", 0.2579, 0.0818),
    ("faculty_cs.txt", 0.2317, 0.0811),
    ("basketball_2014.txt", 0.2525, 0.1884),
];

const FOOTBALL: &str = "international_football.csv";
const CROWD: &str = "llmfao_crowd.csv";

fn path(file: &str) -> String {
    format!("{}/{file}", env::var("SKEWRANK_DATA").expect("SKEWRANK_DATA names the folder of public files"))
}

fn run(command: &str, file: &str, flags: &str) -> Run {
    let run = skewrank(&[command, &path(file)].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>(), "");
    assert_eq!(run.status, 0, "{file}: {}", run.stderr);
    run
}

fn rank(file: &str, flags: &str) -> (Run, Value) {
    with_report(|report| run("rank", file, &format!("{flags} {report}")))
}

fn held_out(file: &str, method: &str, flags: &str) -> f64 {
    run("compare", file, &format!("--methods {method} {flags}")).numbers("accuracy")[0]
}

#[test]
#[ignore = "needs the public data"]
fn every_file_ranks_with_no_flag() {
    let files = fs::read_dir(path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let items: Vec<_> =
        files.filter(|file| !file.ends_with(".md")).map(|file| run("rank", &file, "").scores().len()).collect();
    assert!(items.len() >= 8 && items.iter().all(|&items| items >= 10), "{items:?}");
}

#[test]
#[ignore = "needs the public data"]
fn football_fails_the_spectral_check_and_is_ranked_promptly() {
    let (run, report) = rank(FOOTBALL, "--top 10");
    run.assert_says(0, "stages:  normalized (alignment 0.0");
    // One team that the prior kept pulling back once cost the robust stage 150 rounds.
    assert!(report["components"][0]["products"].as_u64().unwrap() < 1000);
    assert_eq!(
        report["components"].as_array().unwrap().iter().map(|part| &part["items"]).collect::<Vec<_>>(),
        [334, 3]
    );
    assert!(["Brazil", "Spain", "England", "Germany"].iter().all(|&team| run.column("item").contains(&team.into())));
}

#[test]
#[ignore = "needs the public data"]
fn upset_rates_match_and_beat_the_published_ones() {
    for (file, svd_rs, best) in PUBLISHED {
        let upsets = |method: &str| rank(file, &format!("--method {method} --tol 1e-10")).1["upsets"].as_f64().unwrap();
        assert_eq!(format!("{:.4}", upsets("unnormalized")), format!("{svd_rs:.4}"), "{file}");
        assert!(upsets("fewest-upsets") <= 0.75 * best, "{file}");
    }
}

/// `SKEWRANK_ORACLE` is a command that takes a file and a method, and prints `item,score`.
#[test]
#[ignore = "needs the public data and a reference implementation"]
fn scores_match_the_reference_implementation() {
    let oracle = env::var("SKEWRANK_ORACLE").expect("SKEWRANK_ORACLE names the reference command");
    for (file, ..) in PUBLISHED {
        for method in ["unnormalized", "normalized", "least-squares"] {
            let output = Command::new("sh")
                .args(["-c", &format!("{oracle} \"$@\""), "sh", &path(file), method])
                .output()
                .unwrap();
            let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
            let ours = run("rank", file, &format!("--method {method} --tol 1e-10 --prior 0"));
            assert_close(&ours.scores(), &Run { status: 0, stdout, stderr }.scores(), 1e-6);
        }
    }
}

#[test]
#[ignore = "needs the public data"]
fn held_out_games_are_predicted() {
    assert!(held_out(FOOTBALL, "auto", "") >= 0.72 && held_out(CROWD, "auto", "") >= 0.70);
    assert!(held_out(FOOTBALL, "auto", "--home --neutral neutral") >= 0.75);
    for file in [FOOTBALL, "nfl_games.csv", "basketball_2014.txt"] {
        assert!(held_out(file, "robust", "") >= held_out(file, "least-squares", "") - 0.005, "{file}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn bradley_terry_matches_reference_values() {
    let run = run("rank", CROWD, "--prior 0 --top 3");
    assert_eq!(run.column("item"), ["GPT 4", "Platypus-2 Instruct (70B)", "command"]);
    assert_close(&run.numbers("score"), &[0.9909, 0.6473, 0.6342], 1e-4);
}
