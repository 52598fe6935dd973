use nalgebra::{DMatrix, DVector};

use super::batch::Batch;
use super::filter::Step;
use super::state::{Observer, first_beliefs};
use super::*;
use crate::comparisons::DAYS_A_YEAR;
use crate::parallel::CounterRng;

/// Each game is (day, first, second, margin).
fn rows(items: usize, games: &[(f64, u32, u32, f64)]) -> Rows {
    Rows {
        items,
        day: Some(games.iter().map(|game| game.0).collect()),
        first: games.iter().map(|game| game.1).collect(),
        second: games.iter().map(|game| game.2).collect(),
        margin: games.iter().map(|game| game.3).collect(),
        ..Rows::default()
    }
}

#[derive(Default)]
struct Recorder(Vec<Outlook>);

impl Observer for Recorder {
    fn games(&mut self, _: &Parameters, _: &Batch, _: usize, outlooks: &[Outlook]) {
        self.0.extend(outlooks);
    }

    fn visit(&mut self, _: &Parameters, step: Step) {
        assert!(step.after.variance <= step.before.variance);
    }
}

fn outcome_of(rule: Rule) -> Outcome {
    if rule == Rule::Margins { Outcome::Margins } else { Outcome::Wins }
}

fn pass(parameters: &Parameters, rows: &Rows) -> (State, Vec<Outlook>) {
    let games = Chronicle::new(rows.into(), outcome_of(parameters.rule));
    let mut state = State { beliefs: first_beliefs(parameters, rows.items, &[]), ..State::default() };
    let mut recorder = Recorder::default();
    state.advance(parameters, games.log(parameters.rule, &[]), &mut recorder, &Progress::default()).unwrap();
    (state, recorder.0)
}

fn plain(rule: Rule) -> Parameters {
    Parameters { tails: 0.0, ..Parameters::guess(rule, 1.0, 0) }
}

/// One game a date, so that the textbook's loop applies as it stands.
#[test]
fn single_games_follow_the_textbook_update() {
    let rng = CounterRng::new(1);
    let game = |k: u64| {
        let first = (rng.bits(k) % 5) as u32;
        let second = (first + 1 + (rng.fork(1).bits(k) % 4) as u32) % 5;
        (200.0 * k as f64, first, second, [1.0, 0.0, -1.0][(rng.fork(2).bits(k) % 3) as usize])
    };
    let games: Vec<_> = (0..200).map(game).collect();
    for rule in [Rule::Wins, Rule::Margins, Rule::Elo] {
        let parameters = match rule {
            Rule::Elo => plain(rule),
            _ => Parameters { idle: 0.1, experience: 0.2, drift: 0.3, ..plain(rule) },
        };
        let Parameters { first_variance, drift, idle, experience, noise, .. } = parameters;
        let (mut mean, mut variance, mut played, mut seen) = ([0.0; 5], [first_variance; 5], [0f64; 5], [None; 5]);
        for (&(day, a, b, margin), outlook) in games.iter().zip(pass(&parameters, &rows(5, &games)).1) {
            let (a, b) = (a as usize, b as usize);
            for item in [a, b] {
                let years = (day - seen[item].replace(day).unwrap_or(day)) / DAYS_A_YEAR;
                variance[item] += drift * years;
                mean[item] -= idle * years.min(2.0);
            }
            let gap = mean[a] - mean[b] + experience * (played[a].ln_1p() - played[b].ln_1p());
            let doubt = variance[a] + variance[b];
            assert!((outlook.gap - gap).abs() < 1e-10 && (outlook.variance - doubt).abs() < 1e-10, "{rule:?} {day}");
            let k = if rule == Rule::Elo { 1.0 } else { 1.0 / (1.0 + std::f64::consts::PI * doubt / 8.0).sqrt() };
            let p = 1.0 / (1.0 + (-k * gap).exp());
            let (slope, curvature) = match rule {
                Rule::Wins => (k * ((margin + 1.0) / 2.0 - p), k * k * p * (1.0 - p)),
                Rule::Margins => ((margin - gap) / (doubt + noise), 1.0 / (doubt + noise)),
                Rule::Elo => ((margin + 1.0) / 2.0 - p, 0.0),
            };
            for (item, side) in [(a, 1.0), (b, -1.0)] {
                mean[item] += side * variance[item] * slope;
                variance[item] *= 1.0 - variance[item] * curvature;
                played[item] += 1.0;
            }
        }
    }
}

/// Taken at once, a hundred equal games would move each item by the whole gap, and so overshoot twofold.
#[test]
fn many_games_on_one_date_do_not_overshoot() {
    let gap_after = |rule, rows: &Rows| {
        let beliefs = pass(&plain(rule), rows).0.beliefs.items;
        beliefs[0].mean - beliefs[1].mean
    };
    // The exact posterior mean is 3 * 2 / (2 + 1 / 100).
    let gap = gap_after(Rule::Margins, &rows(2, &[(0.0, 0, 1, 3.0); 100]));
    assert!((gap - 2.985).abs() < 0.1, "{gap}");
    for weight in [1e3, 1e9, 1e30] {
        let mut counted = rows(2, &[(0.0, 0, 1, 1.0), (0.0, 0, 1, -1.0)]);
        counted.weight = Some(vec![0.75 * weight, 0.25 * weight]);
        let gap = gap_after(Rule::Wins, &counted);
        assert!((gap - 3f64.ln()).abs() < 0.05, "{weight} {gap}");
    }
}

#[test]
fn a_crowded_date_ends_near_the_exact_posterior() {
    let (items, rng) = (30, CounterRng::new(2));
    let pairs = (0..items as u32).flat_map(|a| (0..a).map(move |b| (a, b)));
    let margin = |a: u32, b: u32| rng.normal(a.into()) - rng.normal(b.into()) + rng.fork(a.into()).normal(b.into());
    let games: Vec<_> = pairs.map(|(a, b)| (0.0, a, b, margin(a, b))).collect();
    let (mut precision, mut pull) = (DMatrix::identity(items, items), DVector::zeros(items));
    for &(_, a, b, margin) in &games {
        let mut row = DVector::zeros(items);
        (row[a as usize], row[b as usize]) = (1.0, -1.0);
        precision += &row * row.transpose();
        pull += margin * row;
    }
    let exact = precision.cholesky().unwrap().solve(&pull);
    let beliefs = pass(&plain(Rule::Margins), &rows(items, &games)).0.beliefs.items;
    // A score's own error is 0.18.
    assert!(beliefs.iter().zip(&exact).all(|(belief, exact)| (belief.mean - exact).abs() < 0.1));
}

/// In a knockout that is dated by its first day, meeting the favourite in the final tells of the earlier rounds.
#[test]
fn a_newcomers_forecast_knows_nothing_of_its_other_opponents_that_day() {
    let parameters = Parameters { matching: 0.5, ..plain(Rule::Margins) };
    let past = [(0.0, 0, 1, 6.0), (1.0, 2, 1, 0.0)];
    let (state, alone) = pass(&parameters, &rows(3, &past));
    let with_final = pass(&parameters, &rows(3, &[past[0], past[1], (1.0, 2, 0, 0.0)])).1;
    assert_eq!(alone[1].gap, with_final[1].gap);
    // The loser stands at -6 / 3, and the newcomer starts half way there.
    assert!((alone[1].gap - 1.0).abs() < 1e-12 && state.careers[2].games == 1.0);
}

#[test]
fn a_long_log_is_sampled_by_items_and_one_of_few_items_by_games() {
    let rng = CounterRng::new(3);
    let sample_of = |items: u32, games: u64, most: usize| {
        let game = |k: u64| {
            let first = (rng.bits(k) % u64::from(items)) as u32;
            (k as f64, first, (first + 1 + (rng.fork(1).bits(k) % u64::from(items - 1)) as u32) % items, 1.0)
        };
        let rows = rows(items as usize, &(0..games).map(game).collect::<Vec<_>>());
        let names = Names::from_integers((0..items.into()).collect());
        let games = Chronicle::new((&rows).into(), Outcome::Wins);
        let sample = Sample::new(games.log(Rule::Wins, &[]), &Fingerprinter::new(&names), &[], most);
        let practice = sample.batches.iter().flat_map(|batch| &batch.visits).map(|visit| visit.practice);
        (sample.games().count() as f64, sample.items as f64, practice.fold(0.0, f64::max).exp())
    };
    assert_eq!(sample_of(100, 5000, 5000).0, 5000.0);
    let (games, items, _) = sample_of(10_000, 80_000, 20_000);
    assert!((games / 20_000.0 - 1.0).abs() < 0.1 && (items / 5000.0 - 1.0).abs() < 0.05, "{games} {items}");
    let (games, items, most_played) = sample_of(100, 80_000, 20_000);
    assert!((games / 20_000.0 - 1.0).abs() < 0.05 && items == 100.0, "{games} {items}");
    assert!(most_played > 1600.0, "experience counts the games that were left out");
}

#[test]
fn the_chance_of_a_draw_is_davidsons() {
    // Strengths 4 and 1 with nu = 0.5 give the odds 4 : 1 : 1, and equals the odds 1 : 0.5 : 1.
    assert!((draw_probability(0.8, 0.2) - 1.0 / 6.0).abs() < 1e-15);
    assert_eq!((draw_probability(1.0, 0.2), draw_probability(0.3, 0.0)), (0.0, 0.0));
}
