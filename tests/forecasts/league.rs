//! What a league table shows, and dates that are counts.

use crate::careers::assert_same_scores;
use crate::workspace::{Workspace, column, numbers};

const GAMES: &str = "date,a,b,margin,times
2020-03-01,Old,Ada,5,9
2024-01-01,Ada,Bo,2,1
2024-01-08,Bo,Cy,0,8
2024-01-15,Cy,Ada,1,1
";

#[test]
fn a_record_counts_the_results_and_marks_items_under_ten_games() {
    let workspace = Workspace::new();
    workspace.write("games.csv", GAMES.replace(",Cy,0,8", ",Cy,0,9"));
    for flags in ["--date date", "--date date --method least-squares", ""] {
        let table = workspace.output(&format!("rank games.csv --margin margin --weight times --record {flags}"));
        let record = |item: &str| {
            let line = table.lines().find(|line| line.split(',').nth(1) == Some(item)).unwrap();
            line.splitn(6, ',').last().unwrap().to_owned()
        };
        let expected = |counts: &str, date: &str, mark: bool| match flags {
            "" => format!("{counts},{mark}"),
            _ => format!("{counts},{date},{mark}"),
        };
        assert_eq!(record("Ada"), expected("1,0,10", "2024-01-15", false));
        assert_eq!(record("Bo"), expected("0,9,1", "2024-01-08", false));
        assert_eq!(record("Old"), expected("9,0,0", "2020-03-01", true));
    }
}

#[test]
fn inactive_items_are_pointed_out_and_hidden_without_changing_a_score() {
    let workspace = Workspace::new();
    workspace.write("games.csv", GAMES);
    let rank = |flags: &str| workspace.run(&format!("rank games.csv --margin margin --date date --intervals {flags}"));
    let all = rank("");
    assert!(all.stderr.contains(r#"last seen long ago: "Old" (2020-03-01)"#), "{}", all.stderr);
    for method in ["", "--half-life 1y"] {
        let (all, week) = (rank(method), rank(&format!("--active-within 1w {method}")));
        assert!(week.stderr.contains("1 item hidden by --active-within") && !week.stderr.contains("long ago"));
        assert_eq!(column(&week.stdout, "rank"), ["1", "2", "3"]);
        assert!(numbers(&week.stdout, "rank_high").iter().all(|&rank| rank <= 3.0));
        assert!(numbers(&week.stdout, "score").iter().all(|score| numbers(&all.stdout, "score").contains(score)));
    }
    assert_eq!(column(&rank("--active-within 6d").stdout, "item").len(), 2);
    workspace.write("games.csv", GAMES.replace("2020-03-01", "2022-01-15"));
    assert!(!rank("").stderr.contains("long ago"));
    workspace.refuses("rank games.csv --margin margin --active-within 1y", 2, "add --date");
}

#[test]
fn counted_dates_rank_as_the_calendar_does_and_are_written_back_as_counts() {
    let workspace = Workspace::new();
    let games = |dates: [&str; 4]| {
        let lines = GAMES.lines().skip(1).zip(dates).map(|(line, date)| format!("{date}{}\n", &line[10..]));
        format!("date,a,b,margin,times\n{}", lines.collect::<String>().repeat(50))
    };
    workspace.write("dates.csv", games(["2024-01-01", "2024-01-08", "2024-01-15", "2024-03-11"]));
    workspace.write("rounds.csv", games(["1", "2", "3", "11"]));
    let flags = "--margin margin --date date";
    let counted = workspace.output(&format!("rank rounds.csv {flags} --date-unit 1w --record"));
    assert_same_scores(&counted, &workspace.output(&format!("rank dates.csv {flags}")), 1e-9);
    assert!(column(&counted, "last_played").contains(&"11"));
    let history = workspace.output(&format!("history rounds.csv {flags} --date-unit 1m --item Ada"));
    assert_eq!(column(&history, "date"), ["1", "2", "11"]);
    workspace.refuses(&format!("rank rounds.csv {flags}"), 1, "add --date-unit 1d or 1w");
    workspace.refuses(&format!("rank dates.csv {flags} --date-unit 1w"), 1, "dates.csv:2");
    workspace.refuses("rank rounds.csv --margin margin --date-unit 1w", 2, "add --date");
}
