//! The nightly job: a model takes in new games, and never counts an old one in silence.

use crate::careers::{CAREERS, Careers, HEADER, MARGINS, WINS, assert_same_scores};
use crate::workspace::{Workspace, column};

/// The games of a week, in `CAREERS`.
const WEEK: usize = 40;

/// With a model `m` of the first 30 weeks.
fn after_thirty_weeks(flags: &str) -> (Workspace, Vec<String>) {
    let lines = Careers { home_edge: [2.0, -2.0], wind: 0.3, ..CAREERS }.lines();
    let workspace = Workspace::new();
    workspace.write_games("past.csv", &lines[..30 * WEEK]);
    workspace.output(&format!("rank past.csv {flags} --save m"));
    (workspace, lines)
}

#[test]
fn several_updates_give_what_one_does_wherever_the_log_is_cut() {
    let effects = "--home --covariate wind";
    for flags in [format!("{MARGINS} {effects}"), format!("{WINS} {effects}"), format!("{WINS} --method elo")] {
        let (workspace, lines) = after_thirty_weeks(&flags);
        workspace.write_games("rest.csv", &lines[30 * WEEK..]);
        let at_once = workspace.output("rank rest.csv --from m --record --forecasts all.csv");
        let mut chances = Vec::new();
        let mut stepwise = String::new();
        // Some cuts are between dates, and some within one.
        for part in [30 * WEEK, 31 * WEEK, 40 * WEEK + 7, 40 * WEEK + 25, 50 * WEEK + 1, lines.len()].windows(2) {
            workspace.write_games("part.csv", &lines[part[0]..part[1]]);
            stepwise =
                workspace.output(&format!("rank part.csv {flags} --from m --save m --record --forecasts part-f.csv"));
            chances.extend(column(&workspace.read("part-f.csv"), "win_probability").into_iter().map(String::from));
        }
        assert_same_scores(&at_once, &stepwise, 1e-9);
        assert_eq!(at_once, stepwise);
        assert_eq!(chances, column(&workspace.read("all.csv"), "win_probability"));
        assert_eq!(workspace.output("rank --from m --record"), at_once);
    }
}

#[test]
fn games_that_were_seen_are_skipped_with_a_warning() {
    let (workspace, lines) = after_thirty_weeks(MARGINS);
    workspace.write_games("new.csv", &lines[30 * WEEK..32 * WEEK]);
    let expected = workspace.output("rank new.csv --from m --save next");
    for (start, seen) in [(0, "1,200"), (25 * WEEK, "200"), (29 * WEEK, "40"), (30 * WEEK - 3, "3")] {
        workspace.write_games("export.csv", &lines[start..32 * WEEK]);
        let run = workspace.run("rank export.csv --from m --quiet --forecasts forecasts.csv");
        assert_eq!(run.stdout, expected);
        assert!(
            run.stderr
                .contains(&format!("skipped {seen} comparisons that the model has already seen (first: export.csv:2)"))
        );
        let forecasts = workspace.read("forecasts.csv");
        assert_eq!(column(&forecasts, "win_probability").iter().filter(|cell| !cell.is_empty()).count(), 2 * WEEK);
    }
    let again = workspace.run("rank new.csv --from next --save next");
    assert!(again.stdout == expected && again.stderr.contains("skipped 80 comparisons"), "{}", again.stderr);
}

#[test]
fn a_rematch_on_the_last_date_is_counted_with_a_warning() {
    let (workspace, lines) = after_thirty_weeks(MARGINS);
    workspace.write_games("late.csv", &[lines[30 * WEEK - 1].clone(), "29,p1,Zed,3,a,0\n".into()]);
    let run = workspace.run("rank late.csv --from m --report report.json");
    assert!(
        run.stderr.contains("warning: counted 1 comparison") && run.stderr.contains("late.csv:2"),
        "{}",
        run.stderr
    );
    let report = workspace.json("report.json");
    assert_eq!((&report["comparisons"], &report["ratings"]["new_items"]), (&1202.into(), &1.into()));
}

#[test]
fn late_and_corrected_games_are_refused_and_the_advice_works() {
    let (workspace, lines) = after_thirty_weeks(MARGINS);
    let model = workspace.read("m");
    let mut corrected = lines[..31 * WEEK].to_vec();
    corrected[5] = corrected[5].replacen(",p", ",q", 1);
    let late = ["30,p1,p2,1,a,0\n".to_owned(), "12,p1,p2,1,a,0\n".into()];
    for (games, place) in [(&corrected[..], "new.csv:2: "), (&late, "new.csv:3: ")] {
        workspace.write_games("new.csv", games);
        workspace.refuses("rank new.csv --from m --save m -o out.csv", 1, &format!("{place}the model runs to 29,"));
        workspace.refuses("rank new.csv --from m", 1, "--where 'date>=29'");
        assert!(workspace.read("m") == model && !workspace.path("out.csv").exists());
        workspace.output("rank new.csv --from m --where date>=29");
    }
}

#[test]
fn games_of_one_day_may_have_times() {
    let workspace = Workspace::new();
    let games = ["2024-05-01T09:00:00,A,B,1\n", "2024-05-01T10:00:00,B,C,2\n", "2024-05-01T11:00:00,A,C,1\n"];
    let write = |name, games: &[&str]| workspace.write(name, format!("date,a,b,margin\n{}", games.concat()));
    write("first.csv", &games[..2]);
    write("all.csv", &games);
    write("last.csv", &games[2..]);
    workspace.output("rank first.csv --date date --save m");
    assert_eq!(workspace.output("rank all.csv --from m --forecasts f.csv"), workspace.output("rank last.csv --from m"));
    assert_eq!(column(&workspace.read("f.csv"), "date")[2], "2024-05-01T11:00:00");
    write("between.csv", &["2024-05-01T09:30:00,A,B,1\n", games[2]]);
    workspace.refuses("rank between.csv --from m", 1, "'date>=2024-05-01T10:00:00'");
    workspace.output("rank between.csv --from m --where date>=2024-05-01T10:00:00");
}

#[test]
fn a_night_without_games_changes_nothing() {
    let (workspace, _) = after_thirty_weeks(&format!("{WINS} --home --covariate wind"));
    let before = workspace.output("rank --from m");
    for text in [HEADER, ""] {
        workspace.write("new.csv", text);
        assert_eq!(workspace.output("rank new.csv --from m --save m --forecasts f.csv"), before);
    }
}

#[test]
fn another_model_of_the_games_is_refused_with_the_cause() {
    let (workspace, lines) = after_thirty_weeks(&format!("{MARGINS} --home"));
    workspace.write_games("new.csv", &lines[30 * WEEK..31 * WEEK]);
    workspace.output(&format!("rank past.csv {MARGINS} --save plain"));
    workspace.output("rank past.csv --items a,b --margin margin --save static");
    for (flags, status, cause) in [
        (format!("m {MARGINS}"), 2, "fitted with --home, which this update lacks"),
        (format!("plain {MARGINS} --home"), 2, "fitted without --home"),
        ("plain --covariate wind".into(), 2, "fitted without --covariate wind"),
        ("plain --winner winner".into(), 1, "fitted to margins, but these comparisons have wins"),
        ("plain --date-unit 1d".into(), 2, "another --date-unit"),
        ("plain --method elo".into(), 2, "the model is by dynamic"),
        ("plain --half-life 1y".into(), 2, "takes no --half-life"),
        ("plain --anchor p1=0 --anchor p2=1".into(), 2, "another --anchor"),
        ("static".into(), 2, "cannot take in new comparisons"),
        ("m -o m".into(), 2, "would be overwritten"),
        ("m --save new.csv".into(), 2, "would be overwritten"),
    ] {
        workspace.refuses(&format!("rank new.csv --from {flags}"), status, cause);
    }
}

#[test]
fn new_names_in_another_case_are_merged_or_pointed_out() {
    for (flags, items, warns) in [("--ignore-case", 0, false), ("", 1, true)] {
        let (workspace, _) = after_thirty_weeks(&format!("{MARGINS} {flags}"));
        workspace.write_games("new.csv", &["30,P1,p2,1,a,0\n".into()]);
        let run = workspace.run("rank new.csv --from m --report report.json");
        assert_eq!(workspace.json("report.json")["ratings"]["new_items"], items);
        assert_eq!(run.stderr.contains("differ only in letter case"), warns);
    }
}

#[test]
fn parameters_from_a_small_start_are_pointed_out_once_the_log_has_tripled() {
    let lines = CAREERS.lines();
    let workspace = Workspace::new();
    workspace.write_games("past.csv", &lines[..2 * WEEK]);
    workspace.output(&format!("rank past.csv {WINS} --save m"));
    for (end, warns) in [(6 * WEEK - 1, false), (6 * WEEK, true)] {
        workspace.write_games("new.csv", &lines[2 * WEEK..end]);
        assert_eq!(workspace.run("rank new.csv --from m").stderr.contains("only the first 80 comparisons"), warns);
    }
}

/// A limit on the size of files has the system kill the process in the middle of its write.
#[cfg(unix)]
#[test]
fn a_kill_during_a_save_leaves_the_old_model_whole() {
    let (workspace, lines) = after_thirty_weeks(MARGINS);
    workspace.write_games("new.csv", &lines[30 * WEEK..]);
    std::fs::hard_link(workspace.path("m"), workspace.path("backup")).unwrap();
    let old = workspace.read("m");
    let job = "skewrank rank new.csv --from m --save m -o /dev/null";
    assert_ne!(workspace.shell(&format!("ulimit -f 4; {job}")).status, Some(0));
    assert_eq!(workspace.read("m"), old);
    assert_eq!(workspace.shell(job).status, Some(0));
    assert!(workspace.read("m") != old && workspace.read("backup") == old);
}
