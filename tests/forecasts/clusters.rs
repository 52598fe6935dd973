//! Rows that are not independent, and the difference of two scores.

use nalgebra::{DMatrix, DVector};
use skewrank::{Comparisons, Method, Options, rank};

use crate::random::{Random, logistic};
use crate::workspace::{Workspace, column, numbers};

struct Vote {
    items: (usize, usize),
    cluster: usize,
    length: f64,
    margin: f64,
}

/// Each cluster suits each item in a way of its own, of this `deviation`.
fn votes(truth: &[f64], clusters: usize, rows: usize, deviation: f64, random: &mut Random) -> Vec<Vote> {
    let suits = random.normals(clusters * truth.len());
    let vote = |row: usize| {
        let ((a, b), cluster, length, luck) =
            (random.pair(truth.len()), row % clusters, random.normal(), random.uniform());
        let [first, second] = [a, b].map(|item| truth[item] + deviation * suits[cluster * truth.len() + item]);
        Vote { items: (a, b), cluster, length, margin: first - second + 0.3 * length + (luck / (1.0 - luck)).ln() }
    };
    (0..rows).map(vote).collect()
}

fn csv(votes: &[Vote]) -> String {
    let line =
        |Vote { items: (a, b), cluster, length, margin }: &Vote| format!("{a},{b},{margin},{length},q{cluster}\n");
    format!("a,b,margin,length,prompt\n{}", votes.iter().map(line).collect::<String>())
}

/// The textbook's sandwich, with the factor G / (G - 1) (N - 1) / (N - K) that statsmodels and Stata apply.
#[test]
fn errors_are_those_of_the_dense_sandwich() {
    let votes = votes(&[0.0, 0.5, -0.5, 1.0, 0.2], 20, 600, 0.7, &mut Random::new(1));
    let workspace = Workspace::new();
    workspace.write("votes.csv", csv(&votes));
    // Item 0 is held at 0, and its column holds the covariate.
    let design = DMatrix::from_fn(600, 5, |row, column| match (column, &votes[row]) {
        (0, vote) => vote.length,
        (_, vote) => f64::from(vote.items.0 == column) - f64::from(vote.items.1 == column),
    });
    for (method, is_logistic) in [("least-squares", false), ("bradley-terry", true)] {
        let (mut unknowns, mut bread, mut misses) = (DVector::zeros(5), DMatrix::zeros(5, 5), DVector::zeros(600));
        for _ in 0..20 {
            let gaps: DVector<f64> = &design * &unknowns;
            misses = DVector::from_fn(600, |row, _| {
                if is_logistic {
                    f64::from(votes[row].margin > 0.0) - logistic(gaps[row])
                } else {
                    votes[row].margin - gaps[row]
                }
            });
            let curvatures = gaps.map(|gap| if is_logistic { logistic(gap) * logistic(-gap) } else { 1.0 });
            bread = (design.transpose() * DMatrix::from_diagonal(&curvatures) * &design).try_inverse().unwrap();
            unknowns += &bread * design.transpose() * &misses;
        }
        let gradients =
            DMatrix::from_fn(20, 600, |cluster, row| f64::from(votes[row].cluster == cluster) * misses[row]) * &design;
        let covariance = &bread * gradients.transpose() * gradients * &bread * (20.0 / 19.0 * 599.0 / 595.0);

        let flags = format!(
            "votes.csv --items a,b --margin margin --covariate length --cluster prompt --prior 0 --method {method} --intervals"
        );
        let run = workspace.run(&format!("rank {flags} --anchor 0=0 --report report.json"));
        assert!(
            run.stderr.contains("by 20 clusters; with so few, intervals are widened by Student's t"),
            "{}",
            run.stderr
        );
        let error = workspace.json("report.json")["covariates"][0]["standard_error"].as_f64().unwrap();
        assert!((error / covariance[(0, 0)].sqrt() - 1.0).abs() < 1e-6, "{method}");
        // Student's t for 19 degrees of freedom.
        let half_width = |variance: f64| 2.093024 * variance.sqrt();
        for (item, high) in numbers(&run.stdout, "item").into_iter().zip(numbers(&run.stdout, "score_high")) {
            let item = item as usize;
            let expected = if item == 0 { 0.0 } else { unknowns[item] + half_width(covariance[(item, item)]) };
            assert!((high - expected).abs() < 1e-4, "{method} {item}: {high} {expected}");
        }
        let high = numbers(&workspace.output(&format!("predict {flags} --pair 1 2")), "difference_high")[0];
        let variance = covariance[(1, 1)] + covariance[(2, 2)] - 2.0 * covariance[(1, 2)];
        assert!((high - (unknowns[1] - unknowns[2] + half_width(variance))).abs() < 1e-4);
    }
}

#[test]
fn intervals_cover_with_few_clusters_and_with_many_where_plain_ones_do_not() {
    for (clusters, items) in [(10, 20), (40, 20), (400, 20), (10, 80), (40, 80), (400, 80)] {
        let mut covered = [Vec::new(), Vec::new()];
        for seed in 0..800 / items as u64 {
            let mut random = Random::new(seed);
            let truth = random.normals(items);
            let mean = truth.iter().sum::<f64>() / items as f64;
            let votes = votes(&truth, clusters, 200 * items, 1.0, &mut random);
            let plain = Comparisons::from_indices(
                items,
                votes.iter().map(|vote| (vote.items.0 as u32, vote.items.1 as u32, vote.margin)),
            )
            .unwrap();
            let clustered = plain.clone().with_clusters(votes.iter().map(|vote| vote.cluster.to_string())).unwrap();
            let mut options = Options::default();
            (options.method, options.intervals) = (Method::LeastSquares, true);
            for (comparisons, covered) in [plain, clustered].iter().zip(&mut covered) {
                for line in rank(comparisons, &options).unwrap().iter() {
                    let interval = line.interval.unwrap();
                    covered.push(
                        (interval.score_low..=interval.score_high)
                            .contains(&(truth[line.item.parse::<usize>().unwrap()] - mean)),
                    );
                }
            }
        }
        let [plain, clustered] =
            covered.map(|covered| covered.iter().filter(|&&covers| covers).count() as f64 / covered.len() as f64);
        println!("{clusters} clusters, {items} items: {clustered:.3}, and {plain:.3} without them");
        assert!(
            (0.92..=0.98).contains(&clustered) && (clusters > 40 || plain < 0.8),
            "{clusters} {items}: {clustered} {plain}"
        );
    }
}

#[test]
fn the_intervals_of_differences_cover_on_a_chain_where_the_scores_errors_are_shared() {
    let mut covered = Vec::new();
    for seed in 0..5 {
        let mut random = Random::new(seed);
        let truth = random.normals(100);
        let links = (0..990).map(|row| (row % 99, row % 99 + 1));
        let rows: Vec<_> =
            links.map(|(a, b)| (a as u32, b as u32, truth[a] - truth[b] + 0.3 * random.normal())).collect();
        let mut options = Options::default();
        (options.intervals, options.differences, options.prior) = (true, true, Some(0.0));
        let ranking = rank(&Comparisons::from_indices(100, rows).unwrap(), &options).unwrap();
        for item in 0..99 {
            let found = ranking.difference(&item.to_string(), &(item + 1).to_string()).unwrap();
            covered.push((found.difference_low..=found.difference_high).contains(&(truth[item] - truth[item + 1])));
            assert_eq!(found.better_probability > 0.975, found.difference_low > 0.0);
        }
    }
    let coverage = covered.iter().filter(|&&covers| covers).count() as f64 / covered.len() as f64;
    assert!((0.92..=0.98).contains(&coverage), "{coverage}");
}

#[test]
fn folds_keep_a_cluster_together() {
    // Each pair meets in one cluster alone, where one of them always wins. Only a fold that splits it can know which.
    let mut random = Random::new(2);
    let pairs = (0..30).flat_map(|a| (0..a).map(move |b| (a, b)));
    let lines: String =
        pairs.map(|(a, b)| format!("{a},{b},{},q{a}-{b}\n", random.normal().signum()).repeat(5)).collect();
    let workspace = Workspace::new();
    workspace.write("votes.csv", format!("a,b,margin,prompt\n{lines}"));
    let compared = |flags: &str| {
        workspace.run(&format!("compare votes.csv --items a,b --margin margin --methods least-squares {flags}"))
    };
    let (plain, clustered) = (compared(""), compared("--cluster prompt"));
    assert!(plain.stderr.contains("--cluster prompt would") && !clustered.stderr.contains("would"), "{}", plain.stderr);
    assert!(numbers(&plain.stdout, "accuracy")[0] > 0.58 && numbers(&clustered.stdout, "accuracy")[0] < 0.55);
    assert!(numbers(&clustered.stdout, "accuracy_se")[0] > 2.0 * numbers(&plain.stdout, "accuracy_se")[0]);
}

#[test]
fn the_two_games_of_an_opening_are_a_cluster() {
    // White wins each opening from either side, so the engines are exactly equal.
    let game = |white: &str, black: &str, opening: usize| {
        format!(
            "[White \"{white}\"]\n[Black \"{black}\"]\n[Result \"{}\"]\n[FEN \"{opening}\"]\n\n1. e4 *\n\n",
            ["1-0", "0-1"][opening % 2]
        )
    };
    let workspace = Workspace::new();
    workspace.write(
        "match.pgn",
        (0..100).map(|opening| game("Old", "New", opening) + &game("New", "Old", opening)).collect::<String>(),
    );
    let high = |flags: &str| {
        numbers(
            &workspace.output(&format!("predict match.pgn --intervals --prior 0 --pair Old New {flags}")),
            "difference_high",
        )[0]
    };
    assert!(high("") > 0.25 && high("--cluster FEN") < 1e-6);
}

#[test]
fn one_cluster_or_a_missing_one_is_refused() {
    let workspace = Workspace::new();
    workspace.write("votes.csv", "winner,loser,prompt\nA,B,x\nB,C,x\nC,D,x\n");
    workspace.refuses("rank votes.csv --cluster prompt --intervals", 1, "all comparisons are in one cluster");
    workspace.write("votes.csv", "winner,loser,prompt\nA,B,x\nB,C,\nA,B,y\nD,E,y\n");
    workspace.refuses("rank votes.csv --cluster prompt", 1, r#"votes.csv:3: column "prompt" is empty"#);
    let table = workspace.output("rank votes.csv --cluster prompt --intervals --skip-bad-rows");
    assert!(
        column(&table, "item").len() == 4
            && numbers(&table, "score_high")
                .iter()
                .zip(numbers(&table, "score"))
                .all(|(high, score)| high - score > 0.3)
    );
}

#[test]
fn labels_read_alike_on_the_fast_path_and_off_it() {
    let workspace = Workspace::with_sample_data();
    // A space after each comma keeps every line from the fast path.
    workspace.write("spaced.csv", workspace.read("data/crowd.csv").replace(',', ", "));
    for flags in ["--cluster prompt --voter voter --intervals", "--by prompt"] {
        let [plain, spaced] =
            ["data/crowd.csv", "spaced.csv"].map(|file| workspace.output(&format!("rank {file} {flags}")));
        assert_eq!(plain, spaced);
    }
}
