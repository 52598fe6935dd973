//! Covariates stay with their rows, and are seen from the first item's side.

use super::*;

fn read_covariate(file: &str, set: impl FnOnce(&mut ReadOptions)) -> Result<Comparisons> {
    read_with(lines(file), |options| {
        options.covariates = vec!["z".into()];
        set(options);
    })
}

fn values(file: &str, set: impl FnOnce(&mut ReadOptions)) -> Vec<f64> {
    read_covariate(file, set).unwrap().covariates().next().unwrap().1.to_vec()
}

#[test]
fn values_follow_the_rows_that_are_kept() {
    let file = "a,b,margin,z,cup; A,B,1,0.5,x; A,A,1,7,x; B,C,NA,,x; B,C,2,8,y; a,A,1,9,x; C,A,3,true,x";
    let set = |options: &mut ReadOptions| {
        options.filters = vec!["cup=x".into()];
        options.ignore_case = true;
    };
    assert_eq!(values(file, set), [0.5, 1.0]);

    let long: String = (0..60_000).map(|k| format!("; p{},p{},1,{k}", k % 7, k % 5)).collect();
    let kept: Vec<f64> = (0..60_000).filter(|k| k % 7 != k % 5).map(f64::from).collect();
    assert_eq!(values(&format!("a,b,margin,z{long}"), |_| {}), kept);
}

#[test]
fn a_value_changes_its_sign_with_the_sides() {
    let file = "team,opponent,venue,margin,z; A,B,away,2,3; B,A,home,-2,-3; A,C,home,1,4";
    assert_eq!(values(file, |_| {}), [3.0, 4.0]);
    assert_eq!(values(file, |options| options.home = true), [-3.0, 4.0]);
    let one_sided = file.replace("-3", "5");
    assert_refused(read_covariate(&one_sided, |_| {}), &["does not change its sign", "--keep-mirrors"]);
    assert_eq!(values(&one_sided, |options| options.keep_mirrors = true), [3.0, 5.0, 4.0]);
}

#[test]
fn a_pair_of_entrants_gets_the_difference() {
    let race = "name,place,z; B,2,10; A,1,1; C,3,100";
    assert_eq!(values(race, |options| options.place = Some("place".into())), [-9.0, -99.0, -90.0]);
}

#[test]
fn a_bad_value_is_an_error_with_its_place() {
    for (cell, cause) in [("", "has no value"), ("NA", "has no value"), ("long", "not a number"), ("inf", "finite")] {
        let file = format!("a,b,margin,z; A,B,1,2; B,C,1,{cell}");
        assert_refused(read_covariate(&file, |_| {}), &["f.csv:3:", "column \"z\"", cause]);
    }
    assert_refused(
        read_covariate("a,b,margin,z; A,B,1,2", |options| options.covariates.push("4".into())),
        &["two roles"],
    );
    let games = || Comparisons::from_wins([("A", "B"), ("B", "C")]).unwrap();
    assert_refused(games().with_covariate("z", [1.0, f64::NAN]), &["row 2:", "finite"]);
    assert_refused(games().with_covariate("z", [1.0]), &["1 values", "2 comparisons"]);
}
