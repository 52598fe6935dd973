//! Tables with a row and a column for each item.

use super::*;

const COUNTS: &str = "Ash>Birch 1 x3; Ash>Cedar 1 x2; Birch>Ash 1; Birch>Cedar 1 x4; Cedar>Birch 1";

#[test]
fn the_row_beat_the_column_that_many_times() {
    let files = [
        ",Ash,Birch,Cedar; Ash,0,3,2; Birch,1,0,4; Cedar,0,1,0",
        "Ash,Birch,Cedar; Ash,0,3,2; Birch,1,0,4; Cedar,0,1,0",
        "Ash Birch Cedar; Ash NA 3 2; Birch 1 NA 4; Cedar 0 1 NA",
        ",ASH,BIRCH,CEDAR,Notes; Ash,0,3,2,new; Birch,1,0,4,; Cedar,0,1,0,left early",
        "Results; team,Ash,Birch,Cedar; Ash,-,3,2; Birch,1,-,4; Cedar,,1,-",
        "winner,Ash,Birch,Cedar,All; Ash,0,3,2,5; Birch,1,0,4,5; Cedar,0,1,0,1; All,1,4,6,11",
    ];
    for file in files {
        assert_eq!(rows(read(lines(file))), COUNTS, "{file}");
        assert_eq!(read(lines(file)).unwrap().notices(), [], "{file}");
    }
    assert_eq!(rows(read(lines(",A,B; A,X,1½; B,½,X"))), "A>B 1 x1.5; B>A 1 x0.5");
    assert_refused(read(lines(",A,B,C; A,0,1,2; B,1,0,l; C,1,1,0")), &["f.csv:3:", "\"l\" under \"C\""]);
}

#[test]
fn names_may_look_like_those_of_other_layouts() {
    assert_eq!(rows(read(lines("winner,A,B; A,0,3; B,1,0"))), "A>B 1 x3; B>A 1");
    assert_eq!(rows(read(lines("winner,a,b; a,1,3; b,1,2"))), "1>3 1; 1>2 -1");
    assert_noticed(read(lines("Ash,Birch; 0,3; 1,0")), "Ash>Birch 1 x3; Birch>Ash 1", "cross table");
    assert_noticed(read(lines("0,1,2; 0,3,2; 1,0,0; 0,0,0")), "0>1 1 x3; 0>2 1 x2; 1>0 1", "cross table");
    let chess = "No,Name,Rating,1,2,Pts; 1,Ash,2000,X,½,0.5; 2,Birch,1900,½,X,0.5";
    assert_eq!(rows(read(lines(chess))), "1>2 1 x0.5; 2>1 1 x0.5");
}

#[test]
fn an_unbeaten_item_has_no_column() {
    assert_noticed(read(lines("winner,B,C; A,2,1; B,0,3")), "A>B 1 x2; A>C 1; B>C 1 x3", "\"C\"");
}

#[test]
fn cells_may_be_margins_or_scores() {
    assert_eq!(rows(read(lines(",A,B,C; A,0,2,0; B,-2,0,1; C,0,-1,0"))), "A>B 2; B>C 1");
    assert_eq!(rows(read(lines("Home \\ Away,A,B; A,—,3–1; B,0–0,—"))), "A>B 2; B>A 0");
}

#[test]
fn a_bare_square_is_never_a_silent_edge_list() {
    let square = "0,3,2; 1,0,4; 5,1,0";
    assert_noticed(read(lines(square)), "1>2 1 x3; 1>3 1 x2; 2>1 1; 2>3 1 x4; 3>1 1 x5; 3>2 1", "--items 1,2");
    assert_advice_works(square, "", "--items 1,2", "a,b,margin; 0,3,2; 1,0,4; 5,1,0");
    assert_noticed(read(lines("0.5,0.75; 0.25,0.5")), "1>2 1 x0.75; 2>1 1 x0.25", "cross table");
    let row =
        |own: usize| (0..100).map(|other| if other == own { "0" } else { "1" }).collect::<Vec<_>>().join(" ") + "\n";
    assert_eq!(read((0..100).map(row).collect::<String>()).unwrap().len(), 9900);
}

#[test]
fn rows_of_numbered_items_are_no_cross_table() {
    assert_eq!(rows(read(lines("0,3,2; 1,0,4; 5,1,0; 5,3,1"))), "0>3 2; 1>0 4; 5>1 0; 5>3 1");
    assert_eq!(rows(read(lines("0,1,2; 1,2,3; 2,0,1"))), "0>1 2; 1>2 3; 2>0 1");
}
