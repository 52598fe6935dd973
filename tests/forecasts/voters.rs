//! Voters who are random, lazy, contrary or partisan, and voters who are none of those.

use skewrank::{Comparisons, Options, Ranking, Warning, rank};

use crate::random::{Random, logistic};
use crate::workspace::{Workspace, column, numbers};

const ITEMS: usize = 40;

/// From the chance that a faithful voter picks the first item, the chance that this one does.
type Habit = fn(f64) -> f64;

const FAITHFUL: Habit = |chance| chance;
const BAD: [Habit; 3] = [|_| 0.5, |_| 1.0, |chance| 1.0 - chance];

/// Each vote is (first, second, whether the first was picked, voter).
type Vote = (usize, usize, bool, usize);

fn crowd(habits: &[Habit], votes_each: usize, seed: u64) -> (Vec<f64>, Vec<Vote>) {
    let mut random = Random::new(seed);
    let truth = random.normals(ITEMS);
    let vote = |row: usize| {
        let ((a, b), voter) = (random.pair(ITEMS), row % habits.len());
        (a, b, random.uniform() < habits[voter](logistic(truth[a] - truth[b])), voter)
    };
    let votes = (0..votes_each * habits.len()).map(vote).collect();
    (truth, votes)
}

fn ranked(votes: &[Vote], weighs: bool) -> Ranking {
    let rows = votes.iter().map(|&(a, b, is_first, _)| (a as u32, b as u32, if is_first { 1.0 } else { -1.0 }));
    let comparisons = Comparisons::from_indices(ITEMS, rows).unwrap();
    let labels = votes.iter().map(|vote| vote.3.to_string());
    let mut options = Options::default();
    options.method = skewrank::Method::BradleyTerry;
    rank(&if weighs { comparisons.with_voters(labels).unwrap() } else { comparisons }, &options).unwrap()
}

pub fn tau(ranking: &Ranking, truth: &[f64]) -> f64 {
    let score = |item: usize| ranking.score(&item.to_string()).unwrap_or(0.0);
    let scores: Vec<f64> = (0..truth.len()).map(score).collect();
    let pairs = (0..truth.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let agreements: Vec<f64> = pairs.map(|(a, b)| ((scores[a] - scores[b]) * (truth[a] - truth[b])).signum()).collect();
    agreements.iter().sum::<f64>() / agreements.len() as f64
}

#[test]
fn weighing_faithful_voters_costs_next_to_nothing_and_raises_no_warning() {
    for (voters, votes_each) in [(5, 400), (50, 40), (700, 3)] {
        let mut loss = 0.0;
        for seed in 0..10 {
            let (truth, votes) = crowd(&vec![FAITHFUL; voters], votes_each, seed);
            let weighed = ranked(&votes, true);
            loss += (tau(&ranked(&votes, false), &truth) - tau(&weighed, &truth)) / 10.0;
            assert!(!weighed.report().warnings.iter().any(|warning| matches!(warning, Warning::FewVoters { .. })));
        }
        println!("{voters} voters: tau falls by {loss:.4}");
        assert!(loss <= 0.005, "{voters}: {loss}");
    }
}

#[test]
fn bad_voters_are_found_and_the_order_is_nearly_that_without_them() {
    let habits: Vec<Habit> = (0..60).map(|voter| if voter < 33 { FAITHFUL } else { BAD[voter % 3] }).collect();
    let mut taus = [0.0; 3];
    for seed in 0..5 {
        let (truth, votes) = crowd(&habits, 60, seed);
        let faithful: Vec<Vote> = votes.iter().copied().filter(|vote| vote.3 < 33).collect();
        let rankings = [ranked(&votes, false), ranked(&votes, true), ranked(&faithful, false)];
        taus.iter_mut().zip(&rankings).for_each(|(sum, ranking)| *sum += tau(ranking, &truth) / 5.0);
        for voter in rankings[1].voters() {
            let number: usize = voter.voter.parse().unwrap();
            assert!(number < 33 || number.is_multiple_of(3) || voter.weight < 0.1, "{voter:?}");
            assert_eq!(voter.side_bias.unwrap() > 0.3, number >= 33 && number % 3 == 1, "{voter:?}");
        }
    }
    println!("tau {taus:.3?}: plain, weighed, and of the faithful alone");
    assert!(taus[1] > taus[0] + 0.03 && taus[1] > taus[2] - 0.015, "{taus:?}");
}

#[test]
fn two_partisans_move_their_item_little_and_are_named() {
    let (_, mut votes) = crowd(&vec![FAITHFUL; 50], 40, 1);
    let place = |ranking: &Ranking, item: usize| ranking.iter().position(|line| line.item == item.to_string()).unwrap();
    let item: usize = ranked(&votes, true).iter().nth(ITEMS / 2).unwrap().item.parse().unwrap();
    let others = (0..ITEMS).filter(|&other| other != item).cycle();
    votes.extend(
        others.zip(0..120).map(|(other, k)| {
            if k % 4 < 2 { (item, other, true, 50 + k % 2) } else { (other, item, false, 50 + k % 2) }
        }),
    );
    assert!(place(&ranked(&votes, false), item) < 8);
    let weighed = ranked(&votes, true);
    assert!(place(&weighed, item).abs_diff(ITEMS / 2) <= 2);
    let warnings: Vec<_> = weighed.report().warnings.iter().map(Warning::to_string).collect();
    assert!(warnings.iter().any(|warning| warning.starts_with(r#"2 voters ("50", "51") picked"#)), "{warnings:?}");
}

#[test]
fn the_command_lists_the_voters_and_warns_of_a_leader_that_few_have_seen() {
    let workspace = Workspace::new();
    let line =
        |&(a, b, is_first, voter): &Vote| format!("m{a},m{b},{},v{voter}\n", if is_first { "left" } else { "right" });
    let mut text: String = crowd(&[FAITHFUL; 12], 100, 1).1.iter().map(line).collect();
    text.extend((0..30).map(|other| format!("New,m{other},left,v3\n")));
    workspace.write("votes.csv", format!("left,right,winner,worker\n{text}"));
    assert!(workspace.run("rank votes.csv").stderr.contains("--voter worker would weigh each"));
    let run = workspace.run("rank votes.csv --voter worker --voters voters.csv");
    assert!(
        run.stderr.contains(r#""New" is in the top 10, but most of its comparisons come from 1 voter ("v3")"#),
        "{}",
        run.stderr
    );
    assert_eq!(numbers(&run.stdout, "comparisons").iter().sum::<f64>(), 2460.0);
    let voters = workspace.read("voters.csv");
    assert!(voters.starts_with("voter,votes,agreement,side_bias,weight\n") && column(&voters, "voter").len() == 12);
    assert!(numbers(&voters, "weight").is_sorted() && numbers(&voters, "votes").iter().sum::<f64>() == 1230.0);
    assert_eq!(run.stdout, workspace.output("rank votes.csv --voter worker --threads 1"));
    workspace.refuses("rank votes.csv --voter worker --method normalized", 2, "cannot honour --voter");
    workspace.write("votes.csv", "left,right,winner,worker\nA,B,left,v\nA,B,tie,\n");
    workspace.refuses("rank votes.csv --voter worker", 1, r#"votes.csv:3: column "worker" is empty"#);
    workspace.output("rank votes.csv --voter worker --skip-bad-rows");
}
