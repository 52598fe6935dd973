//! `skewrank evaluate` as a user runs it.
#![cfg(feature = "cli")]

mod workspace;

use serde_json::{Value, json};
use workspace::{Workspace, numbers};

fn with_truth() -> Workspace {
    let here = Workspace::new();
    here.write("truth.csv", "item,score\nA,1\nB,2\nC,3\nD,4\n");
    here
}

fn evaluate(here: &Workspace, ranking: &str, options: &str) -> Value {
    here.write("ranking.csv", ranking);
    serde_json::from_str(&here.output(&format!("evaluate ranking.csv {options} --format json"))).unwrap()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < 1e-12, "{found}, expected {expected}");
}

#[test]
fn one_swap_gives_the_same_measures_in_every_layout() {
    let here = with_truth();
    for (ranking, options) in [
        ("rank,item,score,comparisons,component\n1,D,4,3,1\n2,B,3,3,1\n3,C,2,3,1\n4,A,1,3,1\n", ""),
        ("A 10\nB 30\nC 20\nD 40\n", ""),
        ("Rating\tTeam\n1\tA\n3\tB\n2\tC\n4\tD\n", ""),
        (",0\nA,1\nB,3\nC,2\nD,4\n", ""),
        (",item,score\n0,A,1\n1,B,3\n2,C,2\n3,D,4\n", ""),
        ("\u{feff}Season 1\r\n\r\nwho;mu\r\nA;0,5\r\nB;1,5\r\nC;1\r\nD;2\r\n", ""),
        ("A;0,5\nB;1.999,5\nC;1.000\nD;2.999\n", ""),
        ("A;1,125\nB;1,375\nC;1,25\nD;1,5\n", ""),
        ("rank,team\n1,D\n2,B\n3,C\n4,A\n", ""),
        ("sigma,who,mu\n9,A,1\n8,B,3\n7,C,2\n6,D,4\n", "--columns who,mu"),
        ("9,1,A\n8,3,B\n7,2,C\n6,4,D\n", "--columns 3,2"),
        ("a,1\nb,3\nc,2\nd,4\n", "--ignore-case"),
    ] {
        let found = evaluate(&here, ranking, &format!("--truth truth.csv {options}"));
        assert_eq!((&found["items"], &found["warnings"]), (&json!(4), &json!([])), "{ranking}");
        assert_close(&found["relative_max_error"], 2.0 / 3.0);
        assert_close(&found["relative_l2_error"], 0.4f64.sqrt());
        assert_close(&found["max_displacement"], 1.0 / 3.0);
        assert_close(&found["mean_displacement"], 1.0 / 6.0);
        assert_close(&found["kendall_tau"], 2.0 / 3.0);
    }
}

#[test]
fn json_is_a_list_lines_or_one_object_in_utf_8_or_16() {
    let here = with_truth();
    let rows = [("A", 1), ("B", 3), ("C", 2), ("D", 4)].map(|(name, elo)| json!({"elo": elo, "name": name}));
    let lines: String = rows.iter().map(|row| format!("{row}\n")).collect();
    for text in [json!(rows).to_string(), lines, json!({"A": 1, "B": 3, "C": 2, "D": 4}).to_string()] {
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into_bytes(), wide] {
            here.write("ranking.json", bytes);
            let found = here.output("evaluate ranking.json --truth truth.csv");
            assert!((numbers(&found, "kendall_tau")[0] - 2.0 / 3.0).abs() < 1e-12, "{found}");
        }
    }
    for (text, cause) in [("[1, 2]", "write a list of"), ("[]", "write a list of"), ("{\"A\": 1,", "not valid JSON")] {
        here.write("bad.json", text);
        here.refuses("evaluate bad.json --truth truth.csv", 1, cause);
    }
}

#[test]
fn missing_and_extra_items_are_named() {
    let here = with_truth();
    let found = evaluate(&here, "item,score\nA,1\nB,NA\nD,2\n\u{1b}[31mZ,3\n", "--truth truth.csv");
    assert_eq!((&found["missing_items"], &found["extra_items"]), (&json!(["B", "C"]), &json!(["\u{1b}[31mZ"])));
    let stderr = here.run("evaluate ranking.csv --truth truth.csv --quiet").stderr;
    assert!(stderr.contains("B, C") && stderr.contains("line 3") && !stderr.contains('\u{1b}'), "{stderr}");
}

#[test]
fn a_reversed_or_split_ranking_gets_a_warning() {
    let found = evaluate(&with_truth(), "item,score,component\nA,2,1\nB,1,1\nC,0,2\n", "--truth truth.csv");
    let warnings = found["warnings"].to_string();
    assert!(warnings.contains("several components") && warnings.contains("wrong way"), "{warnings}");
}

#[test]
fn upsets_merge_repeats_skip_draws_and_count_ties() {
    let here = Workspace::new();
    // A-B nets to A and is right; C-A is an upset; B-C is a tie in the ranking; B-D is a draw; E is not ranked.
    here.write("games.csv", "x,y,gap\nA,B,3\nB,A,1\nC,A,1\nB,C,2\nB,D,0\nE,A,5\n");
    let found = evaluate(&here, "A,3\nB,2\nC,2\nD,1\n", "--comparisons games.csv --items x,y --margin gap");
    assert_close(&found["upsets"], 2.0 / 3.0);
    assert_eq!((&found["comparisons"], &found["unranked_items"]), (&json!(5), &json!(["E"])));
}

#[test]
fn escaped_and_raw_names_are_the_same_item() {
    let here = Workspace::new();
    here.write("truth.csv", "item,score\n=1+1,1\n007,2\n7,3\n");
    let found = evaluate(&here, "item,score\n'=1+1,1\n007,2\n7,3\n", "--truth truth.csv");
    assert_eq!((&found["items"], &found["kendall_tau"]), (&json!(3), &json!(1.0)));
}

#[test]
fn least_squares_recovers_clean_generated_data() {
    let here = Workspace::new();
    here.output("generate --n 80 --density 4 --eta 1 --scores gamma -o games.csv --truth truth.csv");
    for ranking in ["ranking.csv", "ranking.tsv", "ranking.json"] {
        let format = ranking.rsplit('.').next().unwrap();
        here.output(&format!("rank games.csv --method least-squares --prior 0 --format {format} -o {ranking}"));
        let found = here.output(&format!("evaluate {ranking} --truth truth.csv --comparisons games.csv"));
        assert!(numbers(&found, "relative_max_error")[0] < 1e-6);
        assert_eq!((numbers(&found, "kendall_tau"), numbers(&found, "upsets")), (vec![1.0], vec![0.0]));
    }
}

#[test]
fn bad_files_are_refused_with_the_place() {
    let here = with_truth();
    for (ranking, cause) in [
        ("item,score\nA,1\nB,high\n", "bad.csv:3: \"high\" in column \"score\" is not a number"),
        ("item,score\nA,1\nB,inf\n", "bad.csv:3"),
        ("item,score\nA,1\nB,2\nA,3\n", "bad.csv:4: \"A\" is listed twice"),
        ("item,score\nA,1\nB,2,5\nC,3\n", "bad.csv:3: expected 2 cells"),
        ("item;score\nA;1,500\nB;2\n", "decimals or thousands"),
        ("item,score\n", "no scores"),
        ("", "bad.csv"),
        ("who,mu,sigma\nA,1,2\n", "--columns"),
        ("item,score\na,1\nb,2\n", "--ignore-case"),
    ] {
        here.write("bad.csv", ranking);
        here.refuses("evaluate bad.csv --truth truth.csv", 1, cause);
    }
    here.refuses("evaluate bad.csv", 2, "--truth");
    here.refuses("evaluate - --truth -", 2, "only once");
    here.refuses("evaluate bad.csv --truth truth.csv -o truth.csv", 2, "is an input");
}

#[test]
fn a_leader_that_the_ranking_lacks_is_not_found() {
    let here = with_truth();
    assert_close(&evaluate(&here, "D,9\nB,8\n", "--truth truth.csv --top 2")["top_share"], 0.5);
    assert_close(&evaluate(&here, "D,9\nB,8\n", "--truth truth.csv --top 4")["top_share"], 0.5);
    assert!(evaluate(&here, "D,9\nB,8\n", "--truth truth.csv").get("top_share").is_none());
    here.refuses("evaluate ranking.csv --truth truth.csv --top 5", 2, "--top must be from 1 to the 4 items");
}
