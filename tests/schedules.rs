//! The generator's uneven schedules and its wins, against what they claim to be.

use std::collections::HashSet;

use skewrank::model::{Graph, Model, Scores, Sparsity};

#[cfg(feature = "cli")]
mod workspace;

const LOCAL_GRAPHS: [Graph; 3] = [Graph::Ladder, Graph::Versions, Graph::Neighbours];

struct Drawn {
    truth: Vec<f64>,
    pairs: Vec<(usize, usize)>,
}

fn draw(n: usize, p: f64, change: impl FnOnce(&mut Model)) -> Drawn {
    let mut model = Model::new(n, Sparsity::Probability(p), 1.0);
    change(&mut model);
    let instance = model.instance().unwrap();
    let (a, b, _) = instance.edges().unwrap();
    let pairs = a.iter().zip(&b).map(|(&a, &b)| (a as usize, b as usize)).collect();
    Drawn { truth: instance.truth().to_vec(), pairs }
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

#[test]
fn every_schedule_has_the_comparisons_that_p_asks_for() {
    for graph in LOCAL_GRAPHS {
        for (n, p) in [(2, 5000.0), (3, 700.5), (100, 8.0), (3000, 0.0031), (20_000, 1e-5)] {
            let pairs = draw(n, p, |model| (model.graph, model.scores) = (graph, Scores::Gamma)).pairs;
            let expected = p * (n * (n - 1) / 2) as f64;
            assert!((pairs.len() as f64 - expected).abs() < 5.0 * expected.sqrt(), "{graph:?} {n}: {}", pairs.len());
            assert!(pairs.iter().all(|&(a, b)| n > a && a > b));
        }
    }
}

#[test]
fn normal_scores_are_standard() {
    let truth = draw(40_000, 1e-9, |model| model.scores = Scores::Normal).truth;
    assert!(truth.is_sorted());
    for (share, point) in [(0.025, -1.960), (0.5, 0.0), (0.8413, 1.0)] {
        assert!((truth[(share * 40_000.0) as usize] - point).abs() < 0.05, "{share}");
    }
}

#[test]
fn opponents_on_a_ladder_are_a_fifth_of_a_deviation_apart() {
    let mut shuffled = draw(5000, 1e-9, |model| model.scores = Scores::Normal).truth;
    shuffled.sort_by_key(|score| score.to_bits() % 1009);
    let given = Scores::Given(shuffled.iter().map(|score| 7.0 * score).collect());
    let Drawn { truth, pairs } = draw(5000, 0.004, |model| (model.graph, model.scores) = (Graph::Ladder, given));
    let gap = root_mean_square(pairs.iter().map(|&(a, b)| truth[a] - truth[b]));
    assert!((gap / (7.0 * 0.2) - 1.0).abs() < 0.04, "{gap}");
}

#[test]
fn equal_scores_make_no_hub_on_a_ladder() {
    let two_levels = Scores::Given((0..200).map(|item| f64::from(item % 2)).collect());
    let pairs = draw(200, 0.2, |model| (model.graph, model.scores) = (Graph::Ladder, two_levels)).pairs;
    let games = |item| pairs.iter().filter(|&&(a, b)| a == item || b == item).count();
    assert!((0..200).all(|item| (10..80).contains(&games(item))));
}

#[test]
fn a_version_meets_only_the_one_before_it() {
    let pairs = draw(100, 8.0, |model| model.graph = Graph::Versions).pairs;
    assert_eq!(pairs.len(), 99 * 400);
    assert!((1..100).all(|item| pairs.iter().filter(|&&pair| pair == (item, item - 1)).count() == 400));
}

#[test]
fn neighbours_share_their_opponents_but_not_their_scores() {
    let n = 2001;
    let pairs = draw(n, 0.01, |model| model.graph = Graph::Neighbours).pairs;
    let mut opponents = vec![HashSet::new(); n];
    for &(a, b) in &pairs {
        opponents[a].insert(b);
        opponents[b].insert(a);
    }
    assert!(opponents.iter().all(|own| own.len() >= 10));
    // Two discs whose centres lie within each other overlap by 59% on average; uniform pairs would share 0.2 items.
    let shared: usize = pairs.iter().map(|&(a, b)| opponents[a].intersection(&opponents[b]).count()).sum();
    assert!(shared > 5 * pairs.len(), "{shared}");
    let gap = root_mean_square(pairs.iter().map(|&(a, b)| (a - b) as f64));
    assert!((gap / (n as f64 / 6f64.sqrt()) - 1.0).abs() < 0.03, "{gap}");
}

#[test]
fn wins_follow_the_log_odds_and_outliers_are_coin_tosses() {
    for (eta, chance) in [(1.0, 0.75), (0.5, 0.625), (0.0, 0.5)] {
        let pairs = draw(2, 40_000.0, |model| {
            model.scores = Scores::Given(vec![3f64.ln(), 0.0]);
            (model.graph, model.wins, model.eta) = (Graph::Versions, true, eta);
        })
        .pairs;
        let share = pairs.iter().filter(|&&(winner, _)| winner == 0).count() as f64 / 40_000.0;
        assert!((share - chance).abs() < 0.01, "{eta}: {share}");
    }
}

#[cfg(feature = "cli")]
mod command {
    use super::workspace::{Workspace, column, numbers};

    #[test]
    fn threads_and_parts_do_not_change_a_schedule() {
        let here = Workspace::new();
        for graph in ["ladder", "versions", "neighbours"] {
            let command = format!("generate --n 6000 --density 4 --scores normal --wins --graph {graph}");
            let whole = here.output(&format!("{command} --threads 1"));
            assert!(whole == here.output(&format!("{command} --threads 3")));
            here.output(&format!("{command} --parts 2 -o g.csv"));
            let parts = here.read("g-1-of-2.csv") + &here.read("g-2-of-2.csv").replace("winner,loser\n", "");
            let [mut whole, mut parts] = [&whole, &parts].map(|text| text.lines().collect::<Vec<_>>());
            whole.sort_unstable();
            parts.sort_unstable();
            assert!(whole == parts, "{graph}");
        }
    }

    #[test]
    fn a_sweep_of_wins_ranks_what_generate_writes() {
        let here = Workspace::new();
        let model = "--n 200 --density 6 --eta 1 --scores normal --wins";
        here.output(&format!("generate {model} -o games.csv --truth truth.csv"));
        here.output("rank games.csv -o ranking.csv");
        let measures = here.output("evaluate ranking.csv --truth truth.csv --top 20");
        let rows = here.output(&format!("sweep {model} --methods auto --trials 1 --top 20"));
        assert_eq!(column(&rows, "wins"), ["true"]);
        for name in ["kendall_tau", "top_share"] {
            let found = numbers(&rows, name)[0];
            assert!(found > 0.5 && (found - numbers(&measures, name)[0]).abs() < 1e-3, "{name}");
        }
    }

    #[test]
    fn a_sweep_resumes_only_with_the_same_wins_and_top() {
        let here = Workspace::new();
        let sweep = "sweep --n 20 --p 3 --graph versions --methods least-squares -o runs.csv --resume";
        here.output(&format!("{sweep} --wins --top 5 --trials 1"));
        let first = here.read("runs.csv");
        here.refuses(&format!("{sweep} --top 5"), 2, "differed in --wins or --top");
        here.refuses(&format!("{sweep} --wins"), 2, "differed in --wins or --top");
        here.refuses(&format!("{sweep} --wins --top 6"), 2, "wins and top were");
        here.output(&format!("{sweep} --wins --top 5 --trials 2 --plot top.svg --measure top_share"));
        assert!(here.read("runs.csv").starts_with(&first));
        assert_eq!(column(&here.read("runs.csv"), "trial"), ["1", "2"]);
    }

    #[test]
    fn what_cannot_be_drawn_or_written_is_refused() {
        let here = Workspace::new();
        here.refuses("generate --n 10 --p 1 --wins -o g.mtx", 2, "does not suit --wins");
        here.refuses("generate --n 10 --p 1 --graph ladder -o g.mtx", 2, "does not suit --graph ladder");
        here.refuses("generate --n 10 --p 1e9 --graph versions", 2, "comparisons an item");
        here.refuses("sweep --n 10 --snr 1 --eta 0 --graph ladder", 2, "comparisons an item");
        here.refuses("sweep --n 10 --p 1 --top 11", 2, "--top must be from 1 to the 10 items");
        here.refuses("sweep --n 10 --p 1 --plot a.svg --measure top_share", 2, "--top");
    }
}
