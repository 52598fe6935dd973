//! Keeping some rows, and ranking groups of rows apart.

use super::workspace::{column, numbers};
use super::*;

const GAMES: &str = "date,season,cup,a,b,margin; 2023-05-01,9,FA,A,B,2; 2023-12-31,9,League,B,C,4; \
    2024-01-01,10,League,B,A,6; 2024-03-01,10,,C,D,NA";

fn kept(conditions: &[&str]) -> Result<Comparisons> {
    read_with(lines(GAMES), |options| options.filters = conditions.iter().map(|&text| text.into()).collect())
}

#[test]
fn conditions_compare_text_numbers_and_dates() {
    assert_eq!(rows(kept(&["cup=League"])), "B>C 4; B>A 6");
    assert_eq!(rows(kept(&["cup!=League"])), "A>B 2");
    assert_eq!(rows(kept(&["season>9"])), "B>A 6");
    assert_eq!(rows(kept(&["date<=2023"])), "A>B 2; B>C 4");
    assert_eq!(rows(kept(&["date >= 2023-12-31", "margin<5"])), "B>C 4");
    assert_eq!(kept(&["cup=FA"]).unwrap().notices(), []);
    assert_refused(kept(&["cup=Shield"]), &["no comparisons", "--where leaves out 4 rows"]);
    assert_refused(kept(&["cup"]), &["no condition"]);
    assert_refused(kept(&["cup>3"]), &["f.csv:2:", "cannot be tested"]);
    assert_refused(kept(&["club=A"]), &["no column \"club\""]);
}

#[test]
fn each_group_is_ranked_on_its_own() {
    let workspace = Workspace::new();
    workspace.write("f.csv", lines(GAMES));
    let ranking = workspace.output("rank f.csv --by season --prior 0 --report report.json");
    assert!(ranking.starts_with("group,rank,item,score,"));
    assert_eq!(column(&ranking, "group"), ["9", "9", "9", "10", "10"]);
    assert_eq!(column(&ranking, "item"), ["A", "B", "C", "B", "A"]);
    let expected = [8.0 / 3.0, 2.0 / 3.0, -10.0 / 3.0, 3.0, -3.0];
    assert!(numbers(&ranking, "score").iter().zip(expected).all(|(score, expected)| (score - expected).abs() < 1e-6));
    let report: serde_json::Value = serde_json::from_str(&workspace.read("report.json")).unwrap();
    assert_eq!((&report["comparisons"], &report["skipped_rows"]), (&3.into(), &1.into()));
    assert_eq!((&report["groups"][1]["group"], &report["groups"][1]["items"]), (&"10".into(), &2.into()));
    assert_eq!(column(&workspace.output("rank f.csv --by season --top 1"), "item"), ["A", "B"]);
    workspace.refuses("rank f.csv --by season --method bradley-terry --prior 0", 1, "group \"9\": ");
}

#[test]
fn groups_come_out_alike_on_any_number_of_threads() {
    let workspace = Workspace::new();
    let row = |k: u64| format!("g{},p{},q{},{}\n", k % 7, k * k % 31, k % 29, (k % 13) as f64 - 5.5);
    workspace.write("f.csv", "pool,a,b,margin\n".to_owned() + &(0..40_000).map(row).collect::<String>());
    let ranking = workspace.output("rank f.csv --by pool --threads 1");
    assert_eq!(ranking, workspace.output("rank f.csv --by pool --threads 3"));
    let alone = workspace.output("rank f.csv --where pool=g3");
    let in_group: Vec<&str> = ranking.lines().filter_map(|line| line.strip_prefix("g3,")).collect();
    let in_group = alone.lines().take(1).chain(in_group).collect::<Vec<_>>().join("\n");
    assert_eq!(column(&in_group, "item"), column(&alone, "item"));
}
