//! A row of win counts keeps how many of its games were drawn.

use super::lines;
use super::workspace::{Workspace, column, numbers};

/// The prediction for New against Old, from all of `files`.
fn predict(files: &[&str], flags: &str) -> String {
    let workspace = Workspace::new();
    let mut names = String::new();
    for (number, file) in files.iter().enumerate() {
        workspace.write(&format!("{number}.csv"), lines(file));
        names += &format!(" {number}.csv");
    }
    workspace.output(&format!("predict{names} --pair New Old {flags}"))
}

/// One pair's chance of a draw is its share of drawn games.
#[track_caller]
fn assert_drawn(files: &[&str], flags: &str, share: f64) {
    let table = predict(files, flags);
    assert!((numbers(&table, "draw_probability")[0] - share).abs() < 1e-6, "{table}");
}

const MATCH: &str = "engine1,engine2,W,L,D; New,Old,60,40,900";

#[test]
fn the_chance_of_a_draw_is_that_of_the_counts() {
    assert_drawn(&[MATCH], "", 0.9);
    assert_drawn(&["engine1,engine2,W,L,D,times; New,Old,3,1,6,3; Old,New,5,5,0,1"], "--weight times", 0.45);
}

#[test]
fn as_many_wins_as_losses_are_no_draws() {
    assert_drawn(&["item1,item2,wins1,wins2; New,Old,5,5"], "", 0.0);
    assert_drawn(&[",New,Old; New,0,5; Old,5,0"], "", 0.0);
}

#[test]
fn draws_stay_with_their_rows_when_others_are_left_out() {
    assert_drawn(&["engine1,engine2,W,L,D; New,New,1,1,0; New,Old,0,0,0; New,Old,2,1,7"], "", 0.7);
    let both_sides = "team,opponent,W,L,D; New,Old,2,1,7; Old,New,1,2,7; New,Old,9,9,2; Old,New,9,9,2";
    assert_drawn(&[both_sides], "", 0.3);
}

#[test]
fn rows_that_differ_in_their_draws_are_no_mirrors() {
    assert_drawn(&["team,opponent,W,L,D; New,Old,5,5,0; Old,New,0,0,10"], "", 0.5);
}

#[test]
fn single_games_in_other_files_count_too() {
    let counts = "engine1,engine2,W,L,D; New,Old,2,1,3";
    let ties = "left,right,winner; New,Old,tie; New,Old,right";
    assert_drawn(&["winner,loser; New,Old; Old,New", counts, ties], "", 0.4);
}

#[test]
fn shares_of_a_win_in_another_file_leave_the_draws_unknown() {
    let table = predict(&[MATCH, "model_a,model_b,winner; New,Old,0.7"], "");
    assert_eq!(column(&table, "draw_probability"), [""]);
}
