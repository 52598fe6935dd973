//! Choosing the pairs to compare next.

use std::collections::HashSet;

use skewrank::{Comparisons, Options, next_pairs, rank};

use crate::random::{Random, logistic};
use crate::voters::tau;
use crate::workspace::{Workspace, column, numbers};

#[test]
fn two_thousand_chosen_pairs_rank_as_well_as_2800_random_ones() {
    const SEEDS: u64 = 12;
    let names: Vec<String> = (0..100).map(|item| item.to_string()).collect();
    let (mut chosen, mut random_pairs) = (0.0, 0.0);
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let truth: Vec<f64> = random.normals(100).iter().map(|normal| 2.0 * normal).collect();
        let play = |(a, b): (usize, usize), random: &mut Random| {
            if random.uniform() < logistic(truth[a] - truth[b]) {
                (&names[a], &names[b])
            } else {
                (&names[b], &names[a])
            }
        };
        let ranked = |wins: &[(&String, &String)]| {
            rank(&Comparisons::from_wins(wins.iter().copied()).unwrap(), &Options::default()).unwrap()
        };
        let (mut wins, mut ranking) = (Vec::new(), None);
        for _ in 0..20 {
            let pairs = next_pairs(ranking.as_ref(), &names, 100).unwrap();
            wins.extend(pairs.iter().map(|pair| play((pair.a.parse().unwrap(), pair.b.parse().unwrap()), &mut random)));
            ranking = Some(ranked(&wins));
        }
        chosen += tau(&ranking.unwrap(), &truth) / SEEDS as f64;
        let wins: Vec<_> = (0..2800).map(|_| play(random.pair(100), &mut random)).collect();
        random_pairs += tau(&ranked(&wins), &truth) / SEEDS as f64;
    }
    println!("tau {chosen:.4} from 2,000 chosen pairs, and {random_pairs:.4} from 2,800 random ones");
    assert!(chosen >= random_pairs);
}

#[test]
fn components_are_joined_first_and_the_pairs_are_distinct_and_spread() {
    let workspace = Workspace::with_sample_data();
    workspace
        .write("more.csv", "date,home_team,away_team,home_score,away_score,neutral\n2024-01-01,Isle,Cove,1,0,true\n");
    workspace.write("new.txt", "\u{feff}Copperhollow\r\n\"Smith, J\"\r\n\r\n");
    for flags in ["", "--date date", "--method bradley-terry", "--method row-sums"] {
        let asked = "--count 20 --add Fresh --add-file new.txt --format tsv";
        let table = workspace.output(&format!("next data/league.csv more.csv {flags} {asked} --save m"));
        assert_eq!(table, workspace.output(&format!("next --from m {asked}")));
        let table = table.replace(',', "").replace('\t', ",");
        let pairs: Vec<[&str; 2]> =
            column(&table, "a").into_iter().zip(column(&table, "b")).map(|(a, b)| [a.min(b), a.max(b)]).collect();
        let joins = |pair: [&str; 2], item: &str| pair.contains(&item) && pair != ["Cove", "Isle"];
        assert!(
            (joins(pairs[0], "Cove") || joins(pairs[0], "Isle"))
                && joins(pairs[1], "Fresh")
                && joins(pairs[2], "Smith J"),
            "{table}"
        );
        assert_eq!(pairs.iter().collect::<HashSet<_>>().len(), 20);
        assert!(
            pairs.iter().flatten().all(|item| pairs.iter().flatten().filter(|other| *other == item).count() <= 3),
            "{table}"
        );
        assert!(numbers(&table, "gain").is_sorted_by(|a, b| a >= b), "{table}");
    }
    assert_eq!(column(&workspace.output("next --add A --add B --count 5"), "a").len(), 5);
    workspace.refuses("next --add A", 1, "fewer than two items");
    workspace.refuses("next --add A --add B --count 99999999999", 2, "too many");
}
