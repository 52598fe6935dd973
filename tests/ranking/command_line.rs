//! The habits of `rank`, `predict` and `compare`.

use std::fs;
use std::process::{Command, Stdio};

use crate::command::*;
use crate::simulated::assert_close;

#[test]
fn output_is_the_same_bytes_at_any_thread_count() {
    // The second size is laid out in tiles, and falls into many components.
    for (size, flag_sets) in [
        (
            "--n 17000 --density 1.5",
            &["", "--method robust", "--method bradley-terry --home", "--solver power --method normalized"][..],
        ),
        ("--n 130000 --density 0.4", &["--method unnormalized --max-products 40", "--method least-squares"]),
        ("--n 300 --density 4", &["--intervals", "--method least-squares --intervals", "--method fewest-upsets"]),
    ] {
        let rows = skewrank(&format!("generate {size}").split(' ').collect::<Vec<_>>(), "").stdout;
        for flags in flag_sets {
            let [one, two, seven] = [1, 2, 7].map(|threads| rank_rows(&rows, &format!("{flags} --threads {threads}")));
            assert!(one.stdout.lines().count() > 300, "{}", one.stderr);
            assert!(
                one.stdout == two.stdout && one.stdout == seven.stdout && one.stderr == seven.stderr,
                "{size} {flags}"
            );
        }
    }
}

#[test]
fn each_format_keeps_names_as_text() {
    let rows = "a,b,margin; =1+1,東京,2; 東京,x\u{1b}[2Jy,2";
    assert_eq!(rank_rows(rows, "").column("item")[0], "'=1+1");
    assert_eq!(
        rank_rows(rows, "--format tsv --raw-names --top 1").stdout,
        "rank\titem\tscore\tcomparisons\tcomponent\n1\t=1+1\t2.0\t1\t1\n"
    );
    let json: serde_json::Value = serde_json::from_str(&rank_rows(rows, "--format json").stdout).unwrap();
    assert_eq!(json[0], serde_json::json!({"rank": 1, "item": "=1+1", "score": 2.0, "comparisons": 1, "component": 1}));
    let table = rank_rows(rows, "--format table").stdout;
    let widths: Vec<usize> = table.lines().map(unicode_width::UnicodeWidthStr::width).collect();
    assert!(widths == [widths[0]; 4] && !table.contains('\u{1b}'), "{table}");
}

#[test]
fn the_report_has_its_promised_keys() {
    let (run, report) = with_report(|report| skewrank(&["rank", "data/ero.csv", report], ""));
    run.assert_says(0, "normalized (alignment 0.97), then least-squares, then robust");
    for key in [
        "items",
        "comparisons",
        "skipped_rows",
        "upsets",
        "seconds/read",
        "seconds/build",
        "seconds/solve",
        "seconds/write",
    ] {
        assert!(report.pointer(&format!("/{key}")).is_some_and(|value| value.is_number()), "{key}");
    }
    let component = &report["components"][0];
    assert!(["items", "residual", "products", "eigenvalue", "alignment"].iter().all(|key| component[key].is_number()));
    assert!(component["method"] == "robust" && component["converged"] == true && report["warnings"].is_array());
}

#[test]
fn a_failure_leaves_existing_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.csv");
    let name = path.to_str().unwrap();
    fs::write(&path, "A,B,1\n").unwrap();
    skewrank(&["rank", "-", "-o", name], "A,B,1\nB,C,abc\n").assert_says(1, ":2");
    for flag in ["-o", "--report"] {
        assert_ne!(skewrank(&["rank", name, flag, name], "").status, 0);
    }
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()), ("A,B,1\n", 1));
}

#[test]
fn flags_that_cannot_work_are_refused_by_name() {
    for (flags, way_out) in [
        ("--tol 0", "--tol"),
        ("--tol nan", "--tol"),
        ("--prior -1", "--prior"),
        ("--max-products 0", "--max-products"),
        ("--method normalized --home", "cannot honour --home"),
        ("--method fewest-upsets --intervals", "cannot honour --intervals"),
        ("--scale elo", "--method bradley-terry"),
        ("--outliers suspects.csv", "--method robust"),
        ("--half-life 2y", "--date"),
        ("--neutral 4", "--home"),
        ("--plot top.png", ".svg"),
    ] {
        rank_rows("A,B,1", flags).assert_says(2, way_out);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_skewrank"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        command.args(["rank", "data/league.csv", "--quiet"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(0), ""));
}

#[test]
fn a_half_life_halves_the_weight() {
    let run = rank_rows("date,a,b,margin; 2020-01-01,A,B,6; 2020-01-11,A,B,0", "--date date --half-life 10d --prior 0");
    assert_close(&run.scores(), &[1.0, -1.0], 1e-9);
    assert_eq!(run.numbers("comparisons"), [2.0, 2.0]);
}

#[test]
fn the_home_edge_is_off_on_neutral_ground() {
    let (rows, flags) = ("a,b,margin,neutral; A,B,3,false; B,A,-1,false; A,B,2,true", "--home --neutral neutral");
    let (run, report) = with_report(|report| rank_rows(rows, &format!("{flags} {report}")));
    assert_close(&[run.scores()[0], report["home_edge"].as_f64().unwrap()], &[1.0, 1.0], 1e-7);
    for (venue, margins) in [("", [3.0, -1.0]), ("--neutral-ground", [2.0, -2.0])] {
        let run = on_rows("predict", rows, &format!("{flags} --pair A B --pair B A {venue}"));
        assert_close(&run.numbers("expected_margin"), &margins, 1e-7);
    }
}

#[test]
fn thinly_seen_leaders_are_named_and_can_be_hidden() {
    let rows = format!("{}New,A,5", "A,B,1; ".repeat(20));
    let (all, shown) = (rank_rows(&rows, ""), rank_rows(&rows, "--min-comparisons 2"));
    all.assert_says(0, "\"New\" (1); --min-comparisons");
    shown.assert_says(0, "hides from the top 10: \"New\"");
    assert_eq!((shown.numbers("rank"), shown.scores()), (vec![1.0, 2.0], all.scores()[..2].to_vec()));
}

#[test]
fn outliers_are_listed_by_line_and_leaders_are_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let [list, plot] = ["suspects.csv", "top.svg"].map(|name| folder.path().join(name));
    let rows = format!("a,b,margin; X,Y,1; {}A,<b>,500", "A,<b>,1; <b>,C,2; A,C,3; ".repeat(5));
    let flags = format!("--method robust --intervals --outliers {} --plot {}", list.display(), plot.display());
    assert_eq!(rank_rows(&rows, &flags).numbers("rank_high").len(), 5);
    let listed = Run { status: 0, stdout: fs::read_to_string(list).unwrap(), stderr: String::new() };
    assert_eq!((listed.numbers("line"), listed.column("b")), (vec![18.0], vec!["<b>".into()]));
    assert!(fs::read_to_string(plot).unwrap().contains("&lt;b&gt;"));
}

#[test]
fn predict_explains_pairs_that_it_cannot_answer() {
    let rows = "Ajax,B,1; C,D,1";
    on_rows("predict", rows, "--pair ajax B").assert_says(1, "did you mean \"Ajax\"?");
    on_rows("predict", rows, "--pair Ajax C").assert_says(1, "no chain of comparisons");
    assert_eq!(on_rows("predict", rows, "--pair AJAX b --ignore-case").numbers("expected_margin"), [1.0]);
    let pairs = tempfile::NamedTempFile::new().unwrap();
    fs::write(&pairs, "home,away\nB,Ajax\nB,Z\nB,C\n").unwrap();
    let run = on_rows("predict", rows, &format!("--pairs {}", pairs.path().display()));
    assert_eq!(run.column("expected_margin"), ["-1.0", "", ""]);
    run.assert_says(0, "no prediction for 2 of 3 pairs");
}

#[test]
fn completions_and_manual_pages_know_the_flags() {
    assert!(skewrank(&["completions", "bash"], "").stdout.contains("--half-life"));
    assert!(skewrank(&["man", "rank"], "").stdout.contains(r"\-\-half\-life"));
}
