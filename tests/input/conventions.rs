//! The layouts of real results files: each is read right, or refused with a flag that then reads it right.

use super::*;

const ORDERED: &str = "Ash>Birch 1; Birch>Cedar 1; Cedar>Ash -1";

#[track_caller]
fn assert_read(file: &str, expected: &str) {
    assert_eq!(rows(read(lines(file))), expected, "{file}");
}

#[test]
fn a_draw_column_is_used() {
    let file = "winner,loser,draw; Ash,Birch,FALSE; Birch,Cedar,FALSE; Ash,Cedar,TRUE";
    assert_read(file, "Ash>Birch 1; Birch>Cedar 1; Ash>Cedar 0");
    assert_noticed(
        read_with(lines(file), |options| options.wins = true),
        "Ash>Birch 1; Birch>Cedar 1; Ash>Cedar 1",
        "--draw draw",
    );
    let flagged = read_with(lines(file), |options| (options.wins, options.draw) = (true, Some("draw".into())));
    assert_eq!(rows(flagged), "Ash>Birch 1; Birch>Cedar 1; Ash>Cedar 0");
}

#[test]
fn times_are_no_results() {
    assert_read("1,2,4,1289241911; 2,3,2,1289241941; 1,3,1,1289243140", "1>2 4; 2>3 2; 1>3 1");
    assert_read("Ash,Birch,1289241911; Birch,Cedar,1289241941", "Ash>Birch 1; Birch>Cedar 1");
    assert_read("Ash,Birch,1289241911000; Birch,Cedar,1289241941123", "Ash>Birch 1; Birch>Cedar 1");
    assert_read("2024-01-01,Ash,Birch,3,1; 2024-01-02,Birch,Cedar,0,1", "Ash>Birch 2; Birch>Cedar -1");
    assert_eq!(rows(read_with("A,B,1289241911", |options| options.margin = Some("3".into()))), "A>B 1289241911");
}

#[test]
fn the_home_edge_follows_the_venue() {
    let at_home = |file: &str| read_with(lines(file), |options| options.home = true);
    let file =
        "WTeam,WScore,LTeam,LScore,WLoc; Ash,70,Birch,60,H; Birch,70,Ash,68,H; Ash,65,Cedar,60,N; Birch,61,Cedar,60,A";
    assert_eq!(rows(at_home(file)), "Ash>Birch 10; Birch>Ash 2; Ash>Cedar 5; Cedar>Birch -1");
    assert_refused(at_home("WTeam,WScore,LTeam,LScore; Ash,70,Birch,60"), &["first item always won", "--venue"]);
    assert_refused(at_home("A,B; B,A; A,C; C,A"), &["first item always won", "--venue"]);
    assert_advice_works(&file.replace("WLoc", "Ground"), "--home", "--venue Ground", file);

    // At home Ash wins by 10 and Birch by 2, so the edge is 6. The neutral game has none.
    let workspace = Workspace::new();
    workspace.write("f.csv", lines("a,b,margin,at; Ash,Birch,10,1; Ash,Birch,-2,@; Ash,Birch,4,neutral"));
    let run = workspace.run("rank f.csv --home --venue at --prior 0");
    assert!(run.stderr.contains("an edge of 6.00"), "{}", run.stderr);
    workspace.refuses("rank f.csv --venue at", 2, "add --home");
}

#[test]
fn rows_that_are_winner_first_in_all_but_name_get_a_warning() {
    let file = "A,B,3\nB,A,1\n".repeat(10);
    let read = read_with(file, |options| options.home = true).unwrap();
    assert!(read.notices()[0].to_string().contains("never lost"));
}

#[test]
fn counts_are_no_items() {
    assert_read(
        "engine1,engine2,W,L,D; Ash,Birch,10,5,25; Birch,Cedar,10,5,5",
        "Ash>Birch 0.125 x40; Birch>Cedar 0.25 x20",
    );
    let file = "p,q,x1,x2,d; Ash,Birch,10,5,25; Birch,Cedar,10,5,5";
    let workspace = Workspace::new();
    workspace.write("f.csv", lines(file));
    let ranking = workspace.output("rank f.csv --items p,q --win-counts x1,x2,d");
    assert_eq!(workspace::numbers(&ranking, "comparisons"), [40.0, 60.0, 20.0]);
}

#[test]
fn winners_by_number_initial_or_relation() {
    assert_read("model_0,model_1,winner; Ash,Birch,0; Birch,Cedar,0; Cedar,Ash,1", ORDERED);
    assert_read("left,right,winner; Ash,Birch,1; Birch,Cedar,1; Cedar,Ash,2", ORDERED);
    assert_read(
        "black,white,winner; Ash,Birch,B; Birch,Cedar,B; Cedar,Ash,W",
        "Birch>Ash -1; Cedar>Birch -1; Ash>Cedar 1",
    );
    let fights = "red,blue,winner; Ash,Birch,Red; Birch,Cedar,Red; Cedar,Ash,Blue; Ash,Cedar,No Contest";
    assert_noticed(read(lines(fights)), ORDERED, "1 row without an outcome");
    let judged = "model_a,model_b,winner; X,Y,A>B; X,Y,A>>B; X,Y,B>A; X,Y,A=B; X,Y,A_WIN; X,Y,B_WIN";
    assert_read(judged, "X>Y 1; X>Y 1; X>Y -1; X>Y 0; X>Y 1; X>Y -1");
}

#[test]
fn labels_name_the_sides() {
    let clean = "winner,loser; Ash,Birch; Birch,Cedar; Ash,Cedar";
    assert_advice_works("left,right,winner; Ash,Birch,0; Birch,Cedar,0; Cedar,Ash,1", "", "--labels 0,1", clean);
    assert_advice_works("left,right,winner; Ash,Birch,1; Birch,Cedar,1; Cedar,Ash,-1", "", "--labels 1,-1", clean);
    let labelled = read_with("x,y,pick\nAsh,Birch,old\nAsh,Birch,new\nAsh,Birch,tie", |options| {
        options.labels = pair("old", "new")
    });
    assert_eq!(rows(labelled), "Ash>Birch 1; Ash>Birch -1; Ash>Birch 0");
}

#[test]
fn a_game_listed_for_both_sides_counts_once() {
    let file = "date,team,opponent,venue,gf,ga; 2024-01-01,Ash,Birch,Home,2,0; 2024-01-01,Birch,Ash,Away,0,2; \
        2024-01-08,Ash,Birch,Away,2,0; 2024-01-08,Birch,Ash,Home,0,2; 2024-01-15,Ash,Cedar,Home,1,1";
    assert_read(file, "Ash>Birch 2; Ash>Birch 2; Ash>Cedar 0");
    assert_eq!(rows(read_with(lines(file), |options| options.home = true)), "Ash>Birch 2; Birch>Ash -2; Ash>Cedar 0");
    assert_eq!(read_with(lines(file), |options| options.keep_mirrors = true).unwrap().len(), 5);
    assert_refused(
        read_with(lines(&file.replace("venue", "z")), |options| options.home = true),
        &["both sides", "--venue"],
    );
    let one_lost = file.replace("2024-01-08,Birch", "2024-01-09,Birch") + "; 2024-01-15,Cedar,Ash,Away,1,1";
    assert!(read(lines(&one_lost)).unwrap().notices()[0].to_string().contains("4 of 6 rows have a mirror"));
    assert_noticed(read(lines("A,B,2; B,C,1; B,A,-2; C,B,-1")), "A>B 2; B>C 1", "--keep-mirrors");
}

#[test]
fn return_games_are_no_mirrors() {
    assert_read("date,team,opponent,gf,ga; 2024-01-01,A,B,2,0; 2024-02-01,B,A,0,2", "A>B 2; B>A -2");
    assert_read("home,away,margin; A,B,2; B,A,-2; A,C,1; C,A,-1", "A>B 2; B>A -2; A>C 1; C>A -1");
    assert_read("A,B,2; B,A,-2; A,C,1; C,A,-3", "A>B 2; B>A -2; A>C 1; C>A -3");
}

#[test]
fn a_margin_that_could_be_something_else_has_a_note() {
    let shares = "Ash,Birch,0.2; Birch,Cedar,0.3; Ash,Cedar,0.6";
    assert_read(shares, "Ash>Birch 0.2; Birch>Cedar 0.3; Ash>Cedar 0.6");
    assert_advice_works(shares, "", "--winner 3", &format!("a,b,result; {shares}"));
    let counts = "Ash,Birch,7; Birch,Ash,3; Ash,Cedar,4";
    assert_read(counts, "Ash>Birch 7; Birch>Ash 3; Ash>Cedar 4");
    assert_advice_works(counts, "", "--weight 3", &format!("winner,loser,count; {counts}"));
}

#[test]
fn seeds_and_placeholders_are_pointed_out() {
    let file = lines("winner,loser; (3) Ash,Birch; (1) Ash,Cedar; Birch,BYE");
    for notice in ["\"(3) Ash\" and \"(1) Ash\"", "\"BYE\""] {
        assert_noticed(read(&file), "(3) Ash>Birch 1; (1) Ash>Cedar 1; Birch>BYE 1", notice);
    }
}

#[test]
fn a_word_between_the_items_is_no_item() {
    let clean = "Ash,Birch; Birch,Cedar";
    assert_advice_works("Ash vs. Birch; Birch vs. Cedar", "", "--wins", clean);
    assert_advice_works("Ash beat Birch; Birch beat Cedar", "", "--items 1,3 --wins", clean);
    let long = "Ash Town vs. Birch; Birch vs. Cedar City; Ash Town vs. Cedar City";
    assert_advice_works(long, "", "--wins", "Ash Town,Birch; Birch,Cedar City; Ash Town,Cedar City");
}

#[test]
fn skipping_is_not_advised_for_a_header_or_a_class_of_outcomes() {
    assert_read("first_side,second_side,Verdict; Ash,Birch,left", "Ash>Birch 1");
    let class = rows(read(lines("a,b,margin; A,B,2; A,B,walkover; B,C,1; A,C,walkover")));
    assert!(class.contains("bias") && !class.contains("--skip-bad-rows"), "{class}");
    assert_refused(read(lines("a,b,margin; A,B,2; A,B,draw")), &["margin 0"]);
    assert_refused(read(lines("a,b,margin; A,B,2; A,B,2o; B,C,1")), &["--skip-bad-rows"]);
}

#[test]
fn accounts_write_negative_numbers_their_own_way() {
    assert_read("a,b,margin; Ash,Birch,(3); Birch,Cedar,2-", "Ash>Birch -3; Birch>Cedar -2");
}
