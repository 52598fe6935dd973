//! Forecasts on the public files that `data/README.md` lists. `SKEWRANK_DATA` names their folder.
//!
//! Unless a test says otherwise, each fit sees the games before 1 January of a year, and predicts that year's.

use std::collections::HashMap;
use std::{env, fs};

use skewrank::input::{self, ReadOptions};
use skewrank::{Options, Prediction, rank};

use crate::dynamic::{calibration_errors, log_loss};
use crate::workspace::{Workspace, column, numbers};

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

/// The parameters come from the first 70% of the games, and each later date is forecast from the dates before it.
#[test]
#[ignore = "needs the public data"]
fn day_ahead_forecasts_beat_tuned_elo() {
    let folder = env::var("SKEWRANK_DATA").expect("SKEWRANK_DATA names the folder of public files");
    let workspace = Workspace::new();
    // Elo's figures are those of an independent implementation.
    for ((file, [date, a, b, scored, conceded, neutral]), most, elo) in
        [(FOOTBALL, 0.4610, 0.4762), (NFL, 0.6275, 0.6464)]
    {
        let mut table = csv::Reader::from_path(format!("{folder}/{file}")).unwrap();
        let games = table.deserialize().map(Result::<HashMap<String, String>, _>::unwrap);
        let margin =
            |game: &HashMap<_, String>| Some(game[scored].parse::<f64>().ok()? - game[conceded].parse::<f64>().ok()?);
        let games: Vec<_> = games.filter_map(|game| Some((margin(&game)?, game))).collect();
        let mut dates: Vec<_> = games.iter().map(|(_, game)| &game[date]).collect();
        dates.sort();
        let cut = dates[7 * dates.len() / 10];
        let results = games.iter().filter(|(_, game)| game[date] >= *cut).map(|&(margin, _)| margin);
        workspace.write("games.csv", fs::read(format!("{folder}/{file}")).unwrap());
        let [own, baseline] = ["dynamic", "elo"].map(|method| {
            let flags =
                format!("--items {a},{b} --scores {scored},{conceded} --date {date} --home --neutral {neutral}");
            workspace.output(&format!("rank games.csv {flags} --where {date}<{cut} --method {method} --save m"));
            workspace.output(&format!("rank games.csv {flags} --where {date}>={cut} --from m --forecasts f.tsv"));
            let chances = numbers(&workspace.read("f.tsv").replace(',', "").replace('\t', ","), "win_probability");
            let decided = chances.into_iter().zip(results.clone()).filter(|&(_, margin)| margin != 0.0);
            decided.map(|(chance, margin)| (chance, margin > 0.0)).collect::<Vec<_>>()
        });
        let errors = calibration_errors(&own);
        println!("{file}: log loss {:.4}, Elo {:.4}; calibration {errors:.2?}", log_loss(&own), log_loss(&baseline));
        assert!(log_loss(&own) <= most && (log_loss(&baseline) - elo).abs() < 5e-4);
    }
}

#[test]
#[ignore = "needs the public data"]
fn two_partisans_among_real_voters_move_a_middling_model_by_five_places_at_most() {
    let folder = env::var("SKEWRANK_DATA").expect("SKEWRANK_DATA names the folder of public files");
    let votes = fs::read_to_string(format!("{folder}/llmfao_crowd.csv")).unwrap();
    let workspace = Workspace::new();
    let order = |text: &str, flags: &str| {
        workspace.write("votes.csv", text);
        let table = workspace.output(&format!("rank votes.csv --items left,right --winner winner {flags}"));
        column(&table, "item").into_iter().map(String::from).collect::<Vec<_>>()
    };
    let before = order(&votes, "--voter worker");
    for place in [20, 29, 38] {
        let (model, mut text) = (&before[place], votes.clone());
        for (vote, other) in before.iter().filter(|other| *other != model).cycle().take(120).enumerate() {
            let sides = if vote % 4 < 2 { format!("left,{model},{other}") } else { format!("right,{other},{model}") };
            text += &format!("0,0,0,0,added{},{sides}\n", vote / 60);
        }
        let [plain, weighed] =
            ["", "--voter worker"].map(|flags| order(&text, flags).iter().position(|item| item == model).unwrap());
        println!("from place {}: to {} without weights, and to {} with them", place + 1, plain + 1, weighed + 1);
        assert!(plain + 10 < place && weighed.abs_diff(place) <= 5);
    }
}
