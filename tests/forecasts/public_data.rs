//! Forecasts on the public files that `data/README.md` lists. `SKEWRANK_DATA` names their folder.
//!
//! Each fit sees the games before 1 January of a year, and predicts that year's.

use std::{env, fs};

use skewrank::input::{self, ReadOptions};
use skewrank::{Options, Prediction, rank};

use crate::workspace::Workspace;

const TEST_YEARS: std::ops::Range<u32> = 2015..2020;

/// A file, with its columns of the date, the two teams, their scores and neutral ground.
type Sport = (&'static str, [&'static str; 6]);

const FOOTBALL: Sport =
    ("international_football.csv", ["date", "home_team", "away_team", "home_score", "away_score", "neutral"]);

const NFL: Sport = ("nfl_games.csv", ["date", "team1", "team2", "score1", "score2", "neutral"]);

struct Forecast {
    prediction: Prediction,
    margin: f64,
}

fn forecasts((file, columns): Sport, options: &Options) -> Vec<Forecast> {
    let folder = env::var("SKEWRANK_DATA").expect("SKEWRANK_DATA names the folder of public files");
    let text = fs::read_to_string(format!("{folder}/{file}")).unwrap();
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let places = columns.map(|name| table.headers().unwrap().iter().position(|column| column == name).unwrap());
    let records: Vec<_> = table.records().map(Result::unwrap).collect();
    let games = records.iter().map(|record| places.map(|place| &record[place]));
    let games: Vec<_> = games.filter(|game| game[3].parse::<f64>().is_ok()).collect();
    let year_of = |game: &[&str; 6]| game[0][..4].parse::<u32>().unwrap();

    let mut reading = ReadOptions::default();
    reading.date = Some("date".into());
    reading.neutral = Some("neutral".into());
    let workspace = Workspace::new();
    let mut forecasts = Vec::new();
    for year in TEST_YEARS {
        let mut past = csv::Writer::from_path(workspace.path("past.csv")).unwrap();
        past.write_record(columns).unwrap();
        games.iter().filter(|game| year_of(game) < year).for_each(|game| past.write_record(game).unwrap());
        drop(past);
        let ranking = rank(&input::read(&[workspace.path("past.csv")], &reading).unwrap(), options).unwrap();
        for &[_, a, b, scored, conceded, neutral] in games.iter().filter(|game| year_of(game) == year) {
            let is_neutral = matches!(neutral, "TRUE" | "1");
            let prediction = if is_neutral { ranking.predict(a, b) } else { ranking.predict_at_home(a, b) };
            let margin = scored.parse::<f64>().unwrap() - conceded.parse::<f64>().unwrap();
            forecasts.extend(prediction.map(|prediction| Forecast { prediction, margin }));
        }
    }
    forecasts
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
#[ignore = "needs the public data"]
fn draw_probabilities_beat_a_constant_rate() {
    let mut options = Options::default();
    options.home = true;
    options.half_life_days = Some(730.5);
    let forecasts = forecasts(FOOTBALL, &options);
    let loss = |margin: f64, win: f64, draw: f64| {
        let given = [1.0 - win - draw, draw, win][usize::from(margin >= 0.0) + usize::from(margin > 0.0)];
        -given.max(1e-9).ln()
    };
    let fitted = mean(forecasts.iter().map(|Forecast { prediction, margin }| {
        loss(*margin, prediction.outright_win_probability.unwrap(), prediction.draw_probability.unwrap())
    }));
    // The constant rate is that of the test years themselves, which no forecaster could know.
    let rate = mean(forecasts.iter().map(|forecast| f64::from(forecast.margin == 0.0)));
    let constant = mean(forecasts.iter().map(|Forecast { prediction, margin }| {
        let decided = prediction.outright_win_probability.unwrap() / (1.0 - prediction.draw_probability.unwrap());
        loss(*margin, (1.0 - rate) * decided, rate)
    }));
    println!("three-way log loss {fitted:.4}, with a constant rate {constant:.4}, on {} games", forecasts.len());
    assert!(fitted < constant - 0.01);
}

#[test]
#[ignore = "needs the public data"]
fn the_automatic_half_life_forecasts_as_well_as_one_chosen_in_hindsight() {
    let mut options = Options::default();
    options.home = true;
    for (sport, most) in [(FOOTBALL, 0.482), (NFL, 0.664)] {
        let [plain, loss] = [false, true].map(|automatic| {
            options.auto_half_life = automatic;
            let decided = forecasts(sport, &options).into_iter().filter(|forecast| forecast.margin != 0.0);
            mean(decided.map(|Forecast { prediction, margin }| {
                -(if margin > 0.0 { prediction.win_probability } else { 1.0 - prediction.win_probability }).ln()
            }))
        });
        println!("{}: log loss {loss:.4}, without recency {plain:.4}", sport.0);
        assert!(loss <= most && loss < plain, "{}: {loss}", sport.0);
    }
}
