//! Effects that are fitted beside the scores.

use std::fmt::Write;

use nalgebra::{DMatrix, DVector};
use skewrank::{Comparisons, Method, Options, Ranking, compare, input, rank};

use crate::random::{Random, logistic};
use crate::walks::{WALKS, Walks};
use crate::workspace::{Workspace, numbers};

#[derive(Clone)]
struct Study {
    items: usize,
    games: usize,
    effects: Vec<f64>,
    /// The size of each covariate's values is its number from 1 to this power.
    spread: i32,
    /// How much of a covariate varies from game to game, beside the part that is a property of the items.
    variation: f64,
    wins: bool,
    /// Opponents are at most this many places apart.
    reach: Option<usize>,
    /// Every seventh game has this weight.
    heavy: f64,
    seed: u64,
}

fn study(effects: &[f64], wins: bool) -> Study {
    Study {
        items: 12,
        games: 600,
        effects: effects.into(),
        spread: 0,
        variation: 1.0,
        wins,
        reach: None,
        heavy: 1.0,
        seed: 1,
    }
}

struct Games {
    /// A row for each game, with a column for each item and then for each covariate.
    design: DMatrix<f64>,
    margins: DVector<f64>,
    weights: DVector<f64>,
    comparisons: Comparisons,
}

impl Study {
    fn size(&self, number: usize) -> f64 {
        (number as f64 + 1.0).powi(self.spread)
    }

    fn play(&self) -> Games {
        let mut random = Random::new(self.seed);
        let mut scores = random.normals(self.items);
        scores.sort_by(f64::total_cmp);
        let habits: Vec<_> = self.effects.iter().map(|_| random.normals(self.items)).collect();
        let mut design = DMatrix::zeros(self.games, self.items + self.effects.len());
        let mut margins = DVector::zeros(self.games);
        let weights = DVector::from_fn(self.games, |game, _| if game % 7 == 0 { self.heavy } else { 1.0 });
        let mut reading = input::ReadOptions::default();
        reading.covariates = (0..self.effects.len()).map(|number| format!("z{number}")).collect();
        reading.weight = Some("weight".into());
        let mut text =
            format!("a,b,{},weight,{}", if self.wins { "winner" } else { "margin" }, reading.covariates.join(","));
        for game in 0..self.games {
            let mut pairs = std::iter::repeat_with(|| random.pair(self.items));
            let (a, b) = pairs.find(|(a, b)| self.reach.is_none_or(|reach| a.abs_diff(*b) <= reach)).unwrap();
            design[(game, a)] = 1.0;
            design[(game, b)] = -1.0;
            let mut gap = scores[a] - scores[b];
            let mut cells = String::new();
            for (number, (effect, habit)) in self.effects.iter().zip(&habits).enumerate() {
                let value = 0.5 * (habit[a] - habit[b]) + self.variation * random.normal();
                gap += effect * value;
                design[(game, self.items + number)] = value * self.size(number);
                write!(cells, ",{:e}", value * self.size(number)).unwrap();
            }
            margins[game] = if self.wins { (logistic(gap) - random.uniform()).signum() } else { gap + random.normal() };
            let winner = format!("p{}", if margins[game] > 0.0 { a } else { b });
            let outcome = if self.wins { winner } else { margins[game].to_string() };
            write!(text, "\np{a},p{b},{outcome},{:e}{cells}", weights[game]).unwrap();
        }
        Games {
            design,
            margins,
            weights,
            comparisons: input::read_bytes("games.csv", text.as_bytes(), &reading).unwrap(),
        }
    }
}

/// The textbook fit with the first item at 0, and its covariance at a noise of 1.
fn dense_fit(Games { design, margins, weights, .. }: &Games, wins: bool) -> (DVector<f64>, DMatrix<f64>) {
    let design = design.clone().remove_column(0);
    let mut fit = DVector::zeros(design.ncols());
    let mut covariance = DMatrix::zeros(0, 0);
    for _ in 0..30 {
        let gaps = &design * &fit;
        let curvature = gaps.map(|gap| if wins { logistic(gap) * logistic(-gap) } else { 1.0 }).component_mul(weights);
        let residuals = margins.zip_map(&gaps, |y, gap| if wins { 0.5 + 0.5 * y - logistic(gap) } else { y - gap });
        let weighted = DMatrix::from_fn(design.nrows(), design.ncols(), |i, j| curvature[i] * design[(i, j)]);
        covariance = design.tr_mul(&weighted).cholesky().unwrap().inverse();
        fit += &covariance * design.tr_mul(&residuals.component_mul(weights));
    }
    (fit.insert_row(0, 0.0), covariance.insert_row(0, 0.0).insert_column(0, 0.0))
}

fn fitted(games: &Games, change: impl Fn(&mut Options)) -> Ranking {
    let mut options = Options::default();
    change(&mut options);
    let ranking = rank(&games.comparisons, &options).unwrap();
    assert!(ranking.report().converged(), "{:?}", ranking.report());
    ranking
}

#[test]
fn effects_scores_and_errors_are_those_of_a_dense_fit() {
    for wins in [true, false] {
        let plain = study(&[0.5, -0.3, 0.0], wins);
        let cases = [
            study(&[0.4], wins),
            study(&[0.1; 9], wins),
            Study { spread: 20, ..plain.clone() },
            Study { spread: -20, ..plain.clone() },
            Study { variation: 0.003, ..plain.clone() },
            Study { items: 30, games: 900, reach: Some(2), variation: 0.1, ..plain.clone() },
            Study { games: 2000, heavy: 1e7, ..plain.clone() },
            plain,
        ];
        for (case, study) in cases.iter().enumerate() {
            let games = study.play();
            let (expected, covariance) = dense_fit(&games, wins);
            let ranking = fitted(&games, |options| {
                options.method = if wins { Method::BradleyTerry } else { Method::LeastSquares };
                options.prior = Some(0.0);
                options.anchor = Some(("p0".into(), 0.0));
            });
            for item in 0..study.items {
                let found = ranking.score(&format!("p{item}")).unwrap();
                assert!(
                    (found - expected[item]).abs() < 1e-6,
                    "case {case} {wins}: {found} against {}",
                    expected[item]
                );
            }
            let noise = ranking.report().components[0].noise.unwrap_or(1.0);
            for (number, found) in ranking.report().covariates.iter().enumerate() {
                let at = study.items + number;
                assert!((found.effect - expected[at]).abs() * study.size(number) < 1e-6, "case {case}: {found:?}");
                let ratio = found.standard_error / (noise * covariance[(at, at)].sqrt());
                assert!((ratio - 1.0).abs() < 0.005, "case {case} {wins}: {ratio}");
            }
        }
    }
}

#[test]
fn effects_are_recovered_within_their_standard_errors() {
    let mut errors = Vec::new();
    for seed in 0..60 {
        let wins = seed % 2 == 0;
        let effects = if wins { [0.6, -0.3, 0.0] } else { [8.0, -0.3, 0.0] };
        let study =
            Study { items: 40, games: 1500, reach: (seed % 3 == 0).then_some(3), seed, ..study(&effects, wins) };
        let ranking = fitted(&study.play(), |_| {});
        let found = ranking.report().covariates.iter().zip(effects);
        errors.extend(found.map(|(found, truth)| (found.effect - truth) / found.standard_error));
    }
    let covered = errors.iter().filter(|error| error.abs() < 1.96).count() as f64 / errors.len() as f64;
    let deviation = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    println!("{covered:.3} within 1.96 standard errors; errors of {deviation:.2} standard errors");
    assert!(covered >= 0.9 && (0.85..1.15).contains(&deviation));
}

#[test]
fn intervals_include_the_doubt_about_the_effects() {
    let study = Study { variation: 0.05, ..study(&[0.5], false) };
    let games = study.play();
    let covariance = dense_fit(&games, false).1;
    let ranking = fitted(&games, |options| {
        options.prior = Some(0.0);
        options.intervals = true;
        options.anchor = Some(("p0".into(), 0.0));
    });
    let noise = ranking.report().components[0].noise.unwrap();
    for line in ranking.iter() {
        let item: usize = line.item[1..].parse().unwrap();
        let expected = 1.96 * noise * covariance[(item, item)].sqrt();
        assert!((line.interval.unwrap().score_high - line.score - expected).abs() <= 0.05 * expected, "{line:?}");
    }
}

#[test]
fn a_covariate_of_ones_and_zeros_is_the_home_edge() {
    let workspace = Workspace::with_sample_data();
    let league = workspace.read("data/league.csv");
    workspace.write("games.csv", league.replace("neutral", "at_home").replace("false", "1").replace("true", "0"));
    for method in ["least-squares", "bradley-terry", "robust"] {
        let report = |arguments: &str| -> serde_json::Value {
            workspace.output(&format!("rank {arguments} --method {method} --prior 0 --report report.json"));
            serde_json::from_str(&workspace.read("report.json")).unwrap()
        };
        let home = report("data/league.csv --home --neutral neutral");
        let covariate = &report("games.csv --covariate at_home")["covariates"][0];
        assert_eq!(covariate["name"], "at_home");
        assert_eq!([&covariate["effect"], &covariate["standard_error"]], [&home["home_edge"], &home["home_edge_se"]]);
    }
}

#[test]
fn threads_change_no_bit_and_the_budget_holds() {
    let games = Study { items: 60, games: 40_000, ..study(&[0.5, -0.3], true) }.play();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fitted(&games, |_| {})).report().covariates.clone()
    };
    assert_eq!(on(1), on(3));
    for (wins, budget) in
        [true, false].into_iter().flat_map(|wins| (1..60).step_by(3).map(move |budget| (wins, budget)))
    {
        let games = study(&[0.5, -0.3], wins).play();
        let mut options = Options::default();
        options.max_products = budget;
        let report = rank(&games.comparisons, &options).unwrap().report().clone();
        assert!(report.components[0].products <= budget);
        assert!(!report.converged() || report.covariates == fitted(&games, |_| {}).report().covariates);
    }
}

#[test]
fn cross_validation_uses_the_covariates() {
    let games = study(&[3.0], false).play().comparisons;
    let scores = compare(&games, &[], 3, &Options::default()).unwrap();
    let plain = scores.iter().find(|score| score.method == Method::LeastSquares).unwrap();
    // The mean absolute value of a standard normal noise is 0.8.
    assert!((plain.margin_error.unwrap().value - 0.8).abs() < 0.08);
}

#[test]
fn a_history_fits_them_too() {
    let mut played = Walks { weeks: 60, ..WALKS }.play();
    let values = Random::new(9).normals(played.games.len());
    played.games.iter_mut().zip(&values).for_each(|(game, value)| game.margin += 2.0 * value);
    let games = played.comparisons().with_covariate("words", values.iter().map(|value| 1000.0 * value)).unwrap();
    let history = skewrank::history(&games, &Options::default(), &Default::default()).unwrap();
    let found = &history.report().covariates[0];
    let least_error = WALKS.noise.unwrap() / 1000.0 / (values.len() as f64).sqrt();
    assert!((0.9..1.3).contains(&(found.standard_error / least_error)), "{found:?}");
    assert!((found.effect - 0.002).abs() < 3.0 * found.standard_error, "{found:?}");
}

#[test]
fn predict_reads_the_same_columns_and_takes_absent_ones_as_zero() {
    let workspace = Workspace::new();
    // A is 1 ahead, z is worth 2, w is worth -1 and home 0.5. The small component takes these effects over.
    let rows = [
        "A,B,1.5,0,0,false",
        "B,A,-0.5,0,0,false",
        "A,B,3,1,0,true",
        "A,B,0,0,1,true",
        "A,B,1,0,0,true",
        "B,E,0,0,0,true",
    ];
    workspace.write("games.csv", format!("a,b,margin,z,w,neutral\n{}\nC,D,9,1,0,true\n", rows.join("\n")));
    let command = "predict games.csv --covariate z --covariate w --home --neutral neutral --prior 0 --pairs pairs.csv";
    for (pairs, expected) in [
        ("A,B\nB,A", [1.5, -0.5]),
        ("A,B,1,0\nC,D,0,2", [3.5, 5.5]),
        ("w,x,y\n2,A,B\n-1,B,A", [-0.5, 0.5]),
        ("date,a,b,margin,z,w,neutral\n2030-01-01,A,B,,1,1,true\n2030-01-02,A,B,,1,1,false", [2.0, 2.5]),
    ] {
        workspace.write("pairs.csv", pairs);
        let found = numbers(&workspace.output(command), "expected_margin");
        assert!(
            found.len() == 2 && found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-6),
            "{pairs}: {found:?}"
        );
    }
    for (pairs, cause) in
        [("a,b,z\nA,B,\n", "pairs.csv:2: \"\" in column \"z\""), ("A,B,1\n", "a pair needs 2 columns")]
    {
        workspace.write("pairs.csv", pairs);
        workspace.refuses(command, 1, cause);
    }
}

#[test]
fn a_covariate_without_an_estimate_is_refused_by_name() {
    let mut random = Random::new(3);
    let mut text = String::from("a,b,winner,z,w,one,twice,sum,size,lead,rare,masked,hidden\n");
    for game in 0..300 {
        let (a, b) = random.pair(6);
        let [z, w] = [random.normal(), random.normal()];
        let result = (random.uniform() - 0.5).signum();
        let winner = if result > 0.0 { a } else { b };
        let size = (a as f64).sqrt() - (b as f64).sqrt();
        let lead = result * (0.1 + random.uniform());
        let rare = if game % 50 == 0 { result } else { 0.0 };
        writeln!(
            text,
            "p{a},p{b},p{winner},{z},{w},1,{},{},{size:.9},{lead},{rare},{},{}",
            2.0 * z,
            z - w,
            5.0 * z + rare,
            5.0 * z + lead
        )
        .unwrap();
    }
    let workspace = Workspace::new();
    workspace.write("games.csv", &text);
    workspace.output("rank games.csv --covariate z,w --home");
    for (flags, status, cause) in [
        ("one", 1, "\"one\" is constant"),
        ("z,w,twice", 1, "\"twice\" duplicates \"z\", so"),
        ("z,w,sum --home", 1, "\"sum\" is a combination of \"z\" and \"w\", so"),
        ("z,size", 1, "the scores explain the covariate \"size\""),
        ("lead", 1, "\"lead\" separates wins from losses"),
        ("rare", 1, "\"rare\" separates wins from losses"),
        ("z,masked", 1, "separates wins from losses"),
        ("z,hidden", 1, "separates wins from losses"),
        ("z,masked --prior 0", 1, "separates wins from losses"),
        ("z --method normalized", 2, "cannot honour --covariate"),
    ] {
        workspace.refuses(&format!("rank games.csv --covariate {flags}"), status, cause);
    }
    workspace.write("games.csv", text + "p0,p1,p0,,1,1,1,1,1,1,1,1,1\n");
    workspace.refuses("rank games.csv --covariate z", 1, "games.csv:302");
}
