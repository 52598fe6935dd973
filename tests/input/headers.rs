//! Finding the columns, and reading who won.

use skewrank::Outcome;

use super::*;

#[test]
fn known_headers_need_no_flag() {
    let margins = [
        "source,target,weight\nA,B,2",
        "Margin,B,A\n2,B,A",
        ",team1,team2,score1,score2\n0,A,B,3,1",
        "Away Score,Away Team,Home Score,Home Team\n1,B,3,A",
        "HomeTeam,AwayTeam,FTHG,FTAG,FTR\nA,B,3,1,H",
        "player_a,player_b,score\nA,B,3:1",
        "team,opponent,points_for,points_against\nA,B,3,1",
        "loser,winner,loser_score,winner_score\nB,A,1,3",
        "# b a margin\nB A 2",
        "| a | b | margin |\n|---|:-:|--:|\n| A | B | 2 |",
        "A,B,3,1",
        "A,B,3–1",
    ];
    for file in margins {
        assert_eq!((rows(read(file)), read(file).unwrap().outcome()), ("A>B 2".into(), Outcome::Margins), "{file}");
    }
    let wins = [
        ("A,B\nB,C\nC,D", "A>B 1; B>C 1; C>D 1"),
        ("LOSER,Winner\nB,A", "A>B 1"),
        ("winner,loser\nA,B\nwinner,loser\nB,C", "A>B 1; B>C 1"),
        ("winner,loser,result\nA,B,Draw\nB,C,win", "A>B 0; B>C 1"),
        ("winner,loser,result\nA,B,KO", "A>B 1"),
        ("winner  loser\n------  -----\nA  B", "A>B 1"),
        ("winner,loser,count\nA,B,7", "A>B 1 x7"),
        ("item1,item2,wins1,wins2\nA,B,7,3", "A>B 0.4 x10"),
        ("item1,item2,wins1,wins2,draws\nA,B,5,1,2", "A>B 0.5 x8"),
        ("left,right,winner\nA,B,left\nA,B,tie\nA,B,Right", "A>B 1; A>B 0; A>B -1"),
        ("model_x,model_y,winner,left,right\n1,2,left,A,B", "A>B 1"),
        ("model_a,model_b,winner\nA,B,model_a\nA,B,tie (bothbad)\nA,B,both_bad", "A>B 1; A>B 0; A>B 0"),
        ("left,right,label\nA,B,B", "A>B -1"),
        ("left,right,label\nA,B,B\nB,A,A", "A>B -1; B>A -1"),
        ("team1,team2,result\nA,B,0.75", "A>B 0.5"),
        ("home,away,result\nX,Y,A\nX,Y,H\nX,Y,D", "X>Y -1; X>Y 1; X>Y 0"),
        ("white,black,result\nA,B,0-1\nA,B,1/2-1/2", "A>B -1; A>B 0"),
    ];
    for (file, expected) in wins {
        assert_eq!((rows(read(file)), read(file).unwrap().outcome()), (expected.into(), Outcome::Wins), "{file}");
    }
}

#[test]
fn a_column_that_may_hold_draws_is_not_ignored_silently() {
    for name in ["draw", "result"] {
        assert_noticed(read(format!("winner,loser,{name}\nA,B,7")), "A>B 1", "every row counts as a win");
    }
}

#[test]
fn a_first_row_is_not_lost_as_a_header() {
    assert_eq!(rows(read("Red,Blue\nBlue,Green")), "Red>Blue 1; Blue>Green 1");
    assert_eq!(rows(read("team1,team2\nteam3,team4")), "team1>team2 1; team3>team4 1");
    assert_eq!(rows(read("0,1,2\n1,2,3")), "0>1 2; 1>2 3");
    assert_eq!(rows(read_with("winner,loser\nA,B", |options| options.header = Some(false))), "winner>loser 1; A>B 1");
    assert_noticed(read("Gagnant,Perdant\nA,B\nB,C\nC,A"), "Gagnant>Perdant 1; A>B 1; B>C 1; C>A 1", "--header");
}

#[test]
fn two_fair_readings_are_refused_with_the_flags_for_each() {
    assert_refused(read("a,b,margin,winner\nA,B,1,A"), &["--margin margin or --winner winner", "4 \"winner\""]);
    assert_refused(
        read("home,away,player1,player2,margin\nA,B,C,D,1"),
        &["--items home,away or --items player1,player2"],
    );
    assert_refused(read("left,right,year\nA,B,1999"), &["--margin year", "--wins"]);
    assert_refused(read("home,away\nAda,Bo"), &["--wins"]);
    assert_refused(read("A,B,1,2,3"), &["5 columns and no header", "--items"]);
    assert_refused(read("home,away,winner_score,loser_score\nA,B,3,1"), &["outcome"]);
}

#[test]
fn flags_name_the_columns() {
    let file = "Report\nwho,n,whom,by\nA,3,B,2";
    let by_name =
        |options: &mut ReadOptions| (options.items, options.margin) = (pair("WHO", "whom"), Some("by".into()));
    assert_eq!(rows(read_with(file, by_name)), "A>B 2");
    let by_number = |options: &mut ReadOptions| {
        (options.items, options.wins, options.weight) = (pair("3", "1"), true, Some("2".into()))
    };
    assert_eq!(rows(read_with(file, by_number)), "B>A 1 x3");
    assert_refused(read_with(file, |options| options.margin = Some("gap".into())), &["no column \"gap\"", "4 \"by\""]);
    assert_refused(read_with("A,B,1", |options| options.items = pair("1", "1")), &["two different columns"]);
    let twice = |options: &mut ReadOptions| (options.items, options.margin) = (pair("1", "2"), Some("2".into()));
    assert_refused(read_with("A,B,1", twice), &["two roles"]);
}

#[test]
fn outcomes_follow_items_that_are_listed_the_other_way_round() {
    let reversed = |file, first, second| rows(read_with(file, |options| options.items = pair(first, second)));
    assert_eq!(reversed("home,away,home_goals,away_goals\nA,B,3,1", "away", "home"), "B>A -2");
    assert_eq!(reversed("model_a,model_b,winner\nX,Y,model_a\nX,Y,left", "model_b", "model_a"), "Y>X -1; Y>X -1");
}

#[test]
fn other_rows_settle_whether_a_winner_is_a_name_or_a_side() {
    assert_eq!(rows(read("left,right,winner\n0,1,1\n5,7,7")), "0>1 -1; 5>7 -1");
    assert_eq!(rows(read("left,right,winner\n0,1,1\n5,7,0")), "0>1 1; 5>7 -1");
    assert_refused(read("left,right,winner\n0,1,1"), &["f.csv:2:", "name or an outcome"]);
    assert_refused(read("left,right,winner\n5,7,7\n5,7,0"), &["f.csv:3:", "name or an outcome"]);
}

#[test]
fn an_unknown_label_is_an_error() {
    let file = "model_a,model_b,winner\nA,B,model_a\nB,C,modle_a";
    assert_refused(read(file), &["f.csv:3:", "\"modle_a\"", "model_a, model_b", "tie"]);
    assert_refused(read("left,right,winner\nA,B,1.5"), &["f.csv:2:", "0 to 1"]);
    let coded = read_with("player1,player2,winner\nA,B,1\nA,B,0\nA,B,2", |options| options.skip_bad_rows = true);
    assert_refused(coded, &["f.csv:4:", "0 to 1", "--labels 1,2"]);
}
