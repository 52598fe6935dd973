//! Races and ballots, broken into pairs.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Gumbel, StandardNormal};

use super::workspace::{column, numbers};
use super::*;

fn races(file: &str) -> Result<Comparisons> {
    read_with(lines(file), |options| {
        options.contest = vec!["race".into()];
        options.place = Some("place".into());
    })
}

fn ballots(name: &str, file: &str) -> Result<Comparisons> {
    read_bytes(name, lines(file).as_bytes(), &ReadOptions::default())
}

#[test]
fn a_pair_counts_two_over_the_entrants_still_in_the_race() {
    let file = "race,name,place; 1,C,3rd; 2,A,2; 1,A,1; 2,D,1; 1,B,2.";
    assert_eq!(rows(races(file)), "A>B 1 x2/3; A>C 1 x2/3; B>C 1; D>A 1");
    assert_eq!(rows(races("race,name,place; x,A,2:03:09; x,B,59:59.5")), "B>A 1");
}

#[test]
fn ties_are_draws_and_non_finishers_are_behind_the_rest() {
    assert_eq!(rows(races("race,name,place; 1,A,T1; 1,B,=1; 1,C,3")), "A>B 0 x2/3; A>C 1 x2/3; B>C 1 x2/3");
    assert_noticed(races("race,name,place; 1,A,DNF; 1,B,1; 1,C,DSQ; 1,D,DNS"), "B>A 1 x2/3; B>C 1 x2/3", "f.csv:5");
    assert_noticed(races("race,name,place; 1,A,1; 2,A,1; 2,B,2; 3,A,DNF; 3,B,DNF"), "A>B 1", "left out 2");
}

#[test]
fn faults_have_their_place() {
    assert_refused(races("race,name,place; 1,A,1; 1,B,2; 1,A,3"), &["f.csv:4:", "\"A\" is in contest \"1\" twice"]);
    assert_refused(races("race,name,place; 1,A,1; 1,B,second"), &["f.csv:3:", "not a place"]);
    assert_refused(races("race,name,place; 1,A,1; ,B,2"), &["f.csv:3:", "names no contest"]);
    assert_refused(Comparisons::from_contests([[("A", 1.0), ("A", 2.0)]]), &["contest 1", "twice"]);
}

#[test]
fn the_flags_that_are_advised_read_the_table() {
    let pairs = "winner,loser,weight; A,B,0.6666667; A,C,0.6666667; B,C,1; C,B,1";
    let places = "race,name,place; Spa,A,1; Spa,B,2; Spa,C,3; Monza,C,1; Monza,B,2";
    assert_advice_works(places, "--prior 1", "--contest race --items name --place place", pairs);
    let points = "round,name,points; 1,A,9; 1,B,7.5; 1,C,0; 2,C,8; 2,B,3";
    assert_advice_works(points, "--prior 1", "--contest round --items name --scores points", pairs);
    assert_advice_works("name,place; B,2; A,1", "--prior 1", "--items name --place place", "A,B");
    let lowest_first = read_with(lines(points), |options| {
        options.contest = vec!["round".into()];
        options.place = Some("points".into());
    });
    assert_noticed(lowest_first, "C>B 1 x2/3; C>A 1 x2/3; B>A 1; B>C 1", "--scores points");
}

#[test]
fn the_ranking_counts_an_items_contests() {
    let workspace = Workspace::new();
    workspace.write("f.csv", lines("race,name,place,count; 1,A,1,3; 1,B,2,3; 1,C,3,3; 2,A,1,1; 2,C,2,1"));
    assert_eq!(
        numbers(&workspace.output("rank f.csv --contest race --place place --weight count"), "comparisons"),
        [4.0, 3.0, 4.0]
    );
}

#[test]
fn intervals_cover_the_scores_behind_plackett_luce_races() {
    const ITEMS: usize = 600;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let truth: Vec<f64> = (0..ITEMS).map(|_| random.sample(StandardNormal)).collect();
    let noise = Gumbel::new(0.0, 1.0).unwrap();
    let race = |_| {
        let size = random.random_range(2..=20);
        let field = rand::seq::index::sample(&mut random, ITEMS, size).into_iter();
        field.map(|item| (item.to_string(), -truth[item] - random.sample(noise))).collect::<Vec<_>>()
    };
    let mut options = skewrank::Options::default();
    options.intervals = true;
    let ranking = Comparisons::from_contests((0..ITEMS).map(race)).unwrap().into_ranking(&options).unwrap();
    let mean = truth.iter().sum::<f64>() / ITEMS as f64;
    let covered = ranking.iter().filter(|line| {
        let interval = line.interval.unwrap();
        (interval.score_low..=interval.score_high).contains(&(truth[line.item.parse::<usize>().unwrap()] - mean))
    });
    let coverage = covered.count() as f64 / ranking.len() as f64;
    assert!((0.92..=0.98).contains(&coverage), "{coverage}");
}

#[test]
fn a_marathon_gives_a_sample_of_pairs_and_keeps_its_order() {
    const RUNNERS: usize = 3000;
    let workspace = Workspace::new();
    let field: String = (0..RUNNERS).map(|k| format!("r{0},{0}\n", k * 7 % RUNNERS)).collect();
    workspace.write("f.csv", format!("name,place\n{field}"));
    let ranking = workspace.output("rank f.csv --place place --report report.json");
    let report: serde_json::Value = serde_json::from_str(&workspace.read("report.json")).unwrap();
    assert_eq!(report["comparisons"], 32 * RUNNERS);
    assert!(numbers(&ranking, "comparisons").iter().all(|&races| races == 1.0));
    assert_eq!(column(&ranking, "item"), (0..RUNNERS).map(|k| format!("r{k}")).collect::<Vec<_>>());
}

#[test]
fn preflib_ballots_need_no_flags() {
    let header = "# DATA TYPE: toi; # NUMBER VOTERS: 7; # ALTERNATIVE NAME 1: Ash, A.; # ALTERNATIVE NAME 2: Birch; \
        # ALTERNATIVE NAME 3: Cedar";
    let expected = "Birch>Ash, A. 1 x2; Birch>Cedar 1 x2; Ash, A.>Cedar 0 x3; Cedar>Birch 1 x4";
    assert_eq!(rows(ballots("-", &format!("{header}; 3: 2,{{1,3}}; 4: 3, 2"))), expected);
    let before_2022 = "3; 1,Ash, A.; 2,Birch; 3,Cedar; 7,7,2; 3,2,{1,3}; 4,3,2";
    assert_eq!(rows(ballots("f.toi", before_2022)), expected);
    assert_eq!(rows(ballots("f.toi", &before_2022.replace("; ", "\r"))), expected);

    assert_refused(ballots("f", &format!("{header}; 4: 2,1")), &["promises 7 voters, but there are 4"]);
    assert_refused(ballots("f", &format!("{header}; 7: 2,1,2")), &["f:6:", "twice"]);
    assert_refused(ballots("f", &format!("{header}; 7: 2,4")), &["f:6:", "no alternative 4"]);
    assert_refused(ballots("f", &format!("{header}; 7: 2,{{1,3")), &["f:6:", "not of the form"]);
    assert_refused(ballots("f", "# DATA TYPE: wmd; 1,2,1"), &["f:1:", "holds no orders"]);
}
