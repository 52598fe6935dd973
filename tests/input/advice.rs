//! Each flag that a message suggests is run, and must give the ranking of the same results in a plain file.

use super::*;

#[test]
fn every_flag_that_a_refusal_names_gives_the_right_result() {
    let (margins, wins) = ("Ash,Birch,2; Birch,Cedar,-1", "Ash,Birch; Cedar,Birch");
    let both = "a,b,margin,winner; Ash,Birch,2,Ash; Birch,Cedar,-1,Cedar";
    assert_advice_works(both, "", "--margin margin", margins);
    assert_advice_works(both, "", "--winner winner", wins);
    assert_advice_works("a,b,margin; Ash,Birch,3-1; Birch,Cedar,0-1", "", "--scores margin", margins);
    assert_advice_works("Ash,Birch,Ash; Birch,Cedar,Cedar", "", "--winner 3", wins);
    assert_advice_works("home,away; Ash,Birch; Cedar,Birch", "", "--wins", wins);
    assert_advice_works("left,right,gap; Ash,Birch,2; Birch,Cedar,-1", "", "--margin gap", margins);
    assert_advice_works(
        "home,away,player1,player2,margin; x,y,Ash,Birch,2; x,y,Birch,Cedar,-1",
        "",
        "--items player1,player2",
        margins,
    );
    assert_advice_works("Gagnant,Perdant; A,B; B,C; C,A; A,B", "--wins", "--header", "A,B; B,C; C,A; A,B");
    assert_advice_works("A;B;1.234; B;C;2", "", "--decimal point", "A,B,1.234; B,C,2");
    assert_advice_works("Ash,Birch,2; birch,Cedar,-1", "", "--ignore-case", margins);
    assert_advice_works("A,B,2; B,C,1; B,A,-2; C,B,-1", "--prior 1", "--keep-mirrors", "A,B,2; B,C,1; A,B,2; B,C,1");
}

#[test]
fn a_lone_column_is_offered_only_the_roles_that_it_can_have() {
    let verdicts = "left,right,z; Ash,Birch,left; Birch,Cedar,right";
    assert!(!rows(read(lines(verdicts))).contains("--margin"));
    assert_advice_works(verdicts, "", "--winner z", "Ash,Birch; Cedar,Birch");
    assert_advice_works(
        "left,right,z; Ash,Birch,3-1; Birch,Cedar,0-1",
        "",
        "--scores z",
        "Ash,Birch,2; Birch,Cedar,-1",
    );
}

#[test]
fn advice_on_draws_and_weights() {
    let drawn = "a,b,result; A,B,1; B,C,1; A,C,0.5";
    let counted = "a,b,margin,count; A,B,1,3; B,C,2,1; A,C,0,5";
    let repeated = format!("a,b,margin{}; B,C,2{}", "; A,B,1".repeat(3), "; A,C,0".repeat(5));
    assert_advice_works(counted, "--margin margin --prior 0", "--weight count", &repeated);
    let both = "winner,loser,draw; A,B,false; B,C,false; A,C,true";
    assert_replacement_works(both, "--winner draw", "--draw draw", drawn);
    let counts = "a,b,x,y,d; A,B,1,0,0; B,C,1,0,0; A,C,0,0,1";
    assert_replacement_works(counts, "--win-counts x,y", "--win-counts x,y,d", drawn);
    assert_replacement_works(both, "--wins", "--draw draw", drawn);
}

#[test]
fn advice_on_sides_headers_and_dates() {
    let wins = "Ash,Birch; Cedar,Birch";
    let either_first = "away,home,winner; Ash,Birch,1; Birch,Cedar,2";
    assert_advice_works(either_first, "", "--items away,home --labels 1,2", wins);
    assert_advice_works("model_0,model_1,result; Ash,Birch,0; Birch,Cedar,1", "", "--labels 0,1", wins);
    assert_advice_works(
        "1,Ash,Birch,2; 2,Birch,Cedar,-1; 3,Ash,Cedar,1",
        "",
        "--items 2,3",
        "Ash,Birch,2; Birch,Cedar,-1; Ash,Cedar,1",
    );
    assert_advice_works("0,1,2; Ash,Birch,2", "", "--no-header", "1,0,-2; Ash,Birch,2");
    let dated = |first: &str| format!("a,b,margin,date; A,B,3,{first}; A,B,0,2024-03-01");
    let recent = "--date date --half-life 30d --prior 0";
    assert_advice_works(&dated("01/02/2024"), recent, "--date-order dmy", &dated("2024-02-01"));
    assert_advice_works(&dated("01/02/2024"), recent, "--date-order mdy", &dated("2024-01-02"));
}

#[test]
fn an_assumption_is_not_taken_for_another_with_the_same_text() {
    let hosts_win = "a,b,margin\n".to_owned() + &"Ash,Birch,1\nBirch,Cedar,2\n".repeat(10);
    let mut games = read_with(hosts_win, |options| options.home = true).unwrap();
    let text = games.notices()[0].to_string();
    games.assume(&text);
    let ranking = skewrank::rank(&games, &skewrank::Options::default()).unwrap();
    let said: Vec<String> = ranking.report().warning_messages().map(|warning| warning.worded(as_flag)).collect();
    assert!(said[0].ends_with("--venue COL"), "{said:?}");
    assert_eq!(said[1], text);
}
