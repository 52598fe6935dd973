//! Logs with dates, winners and further columns in each streamed format, cut at random places.

use proptest::prelude::*;
use proptest::sample::select;

use super::tests::{ODD_NAMES, ODD_NUMBERS};
use super::*;

/// Mostly `usual`, so that runs of plain lines are long and a doubt can stay open over many windows.
fn mostly(usual: &'static str, odd: &'static [&'static str], rarity: u32) -> BoxedStrategy<String> {
    prop_oneof![rarity => usual, 1 => select(odd).prop_map(String::from)].boxed()
}

const ODD_DATES: &[&str] =
    &["13/01/2024", "01/13/2024", "01/02/2024", "2024-02-30", "", "2024-01-31 18:00", "1706724000"];
const ODD_WINNERS: &[&str] = &["a", "b", "Model_A", "0.5", "1", "ab", "AB", "a>b", "", "postponed", "1-0", "1/2-1/2"];

/// The two names, a winner, a number, a date and a remark.
type Game = [String; 6];

fn games(odd_names: &'static [&'static str]) -> impl Strategy<Value = Vec<Game>> {
    let names = select(&["[a-c]{2,3}", "[1-9][0-9]?", "(a name that is too long to be short )?[aAé][bB]"][..]);
    let winners = select(&["model_a|model_b|tie", "0|1|0\\.5", "named"][..]);
    let numbers = select(&["-?[0-9]{1,3}", "-?[1-9]\\.[0-9]{3}", "-?[0-9]{1,3}\\.[0-9]{1,14}", "[1-9]"][..]);
    let dates = [
        "20[0-2][0-9]-0[1-9]-1[0-9]",
        "2024-01-31T1[0-9]:00:0[0-9]Z",
        "0[1-9]/0[1-9]/2020",
        "1[3-7][0-9]{8}",
        "2[0-8]/01/2020",
    ];
    (names, winners, numbers, select(dates.to_vec()), select(&[40, 400, 4000][..])).prop_flat_map(
        move |(names, winners, numbers, dates, rarity)| {
            let name = || mostly(names, odd_names, 4 * rarity);
            let others =
                [(winners, ODD_WINNERS), (numbers, ODD_NUMBERS), (dates, ODD_DATES), ("[x-z ]{0,3}", odd_names)];
            let game = (name(), name(), others.map(|(usual, odd)| mostly(usual, odd, rarity)), any::<bool>());
            let with_winner =
                |(a, b, [winner, number, date, remark], is_first): (String, String, [String; 4], bool)| {
                    let named = if is_first { a.clone() } else { b.clone() };
                    [a, b, if winner == "named" { named } else { winner }, number, date, remark]
                };
            prop::collection::vec(game.prop_map(with_winner), 200..500)
        },
    )
}

const KEYS: [&str; 6] = ["model_a", "model_b", "winner", "x", "date", "remark"];

fn options() -> impl Strategy<Value = ReadOptions> {
    (0..5, any::<bool>(), prop::bool::weighted(0.8)).prop_map(|(role, is_dated, skip_bad_rows)| {
        let mut options =
            ReadOptions { skip_bad_rows, date: is_dated.then(|| "date".into()), ..ReadOptions::default() };
        match role {
            0 => options.margin = Some("x".into()),
            1 => options.covariates = vec!["x".into()],
            2 => options.weight = Some("x".into()),
            3 => options.filters = vec!["date>=2010-01-01".into()],
            _ => {}
        }
        options
    })
}

fn delimited(games: &[Game], separator: &str, end: &str, is_quoted: bool) -> String {
    let spell = |cell: &str| if is_quoted && !cell.contains('"') { format!("\"{cell}\"") } else { cell.to_owned() };
    let line = |cells: [&str; 6]| [4, 0, 1, 5, 3, 2].map(|column| spell(cells[column])).join(separator) + end;
    line(KEYS) + &games.iter().map(|game| line(game.each_ref().map(String::as_str))).collect::<String>()
}

/// Every `odd`th record is spelled in some rarer way.
fn json_lines(games: &[Game], odd: usize) -> String {
    let record = |(number, game): (usize, &Game)| {
        let member = |(key, cell): (&&str, &String)| match serde_json::from_str::<serde_json::Number>(cell) {
            Ok(_) if cell.trim() == cell => format!("\"{key}\":{cell}"),
            _ => format!("\"{key}\": {}", serde_json::Value::from(cell.as_str())),
        };
        let mut members: Vec<String> = KEYS.iter().zip(game).map(member).collect();
        let way = if number % odd == odd - 1 { number / odd % 7 } else { usize::MAX };
        match way {
            0 => members.reverse(),
            1 => members[5] = "\"remark\": {\"moves\": [1, NaN]}".into(),
            2 => members[5] = format!("\"later{}\": null", number % 3),
            _ => {}
        }
        let end = [(3, " "), (4, "\n\n"), (5, "\r\n")].into_iter().find(|end| end.0 == way).map_or("\n", |end| end.1);
        format!("{{{}}}{end}", members.join(if way == 6 { ",\n  " } else { "," }))
    };
    games.iter().enumerate().map(record).collect()
}

fn pgn(games: &[Game], odd: usize) -> String {
    let game = |(number, [white, black, _, x, date, _]): (usize, &Game)| {
        let result = ["1-0", "0-1", "1/2-1/2", "*"][number % 7 % 4];
        let moves = ["1. e4 { a\n[White \"no tag\"] } e5", "", "1. d4 ; {\n"]
            .get(number % odd)
            .unwrap_or(&"1. c4 { [%clk 1] }");
        format!(
            "[White \"{white}\"]\n[Black \"{black}\"]\r\n[x \"{x}\"] [date \"{date}\"]\n[Result \"{result}\"]\n\n{moves}\n"
        )
    };
    games.iter().enumerate().map(game).collect()
}

const ODD_TAGS: &[&str] = &["007", " 7", "", "#x", "A", "é", "e\u{301}", "in\"side", "a\\\\b"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn delimited_logs_read_alike_however_they_are_cut(
        games in games(ODD_NAMES),
        separator in select(&[",", ";", "\t"][..]),
        end in select(&["\n", "\r\n"][..]),
        is_quoted: bool,
        window in 1..3000usize,
        options in options(),
    ) {
        let file = delimited(&games, separator, end, is_quoted);
        assert_readers_agree(file.as_bytes(), 4 * window, &options);
        assert_stream_agrees("f.csv", file.as_bytes(), window, &options);
    }

    #[test]
    fn json_lines_read_alike_however_they_are_cut(
        games in games(ODD_TAGS), odd in 5..200usize, window in 1..3000usize, options in options(),
    ) {
        assert_stream_agrees("f.jsonl", json_lines(&games, odd).as_bytes(), window, &options);
    }

    #[test]
    fn chess_games_read_alike_however_they_are_cut(
        games in games(ODD_TAGS), odd in 3..50usize, window in 1..3000usize, options in options(),
    ) {
        assert_stream_agrees("f.pgn", pgn(&games, odd).as_bytes(), window, &options);
    }
}

#[test]
fn packed_logs_read_alike_however_they_are_cut() {
    let text: String = (0..400).map(|row| format!("{},{},{}\n", row % 7, 7 + row % 5, row % 3)).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let read = |bytes: &[u8], window| {
        crate::input::read_bytes("f", bytes, &ReadOptions { window, ..Default::default() }).map(Outcome::of)
    };
    for packed in [gzip.finish().unwrap(), zstd::encode_all(text.as_bytes(), 1).unwrap()] {
        for window in (0..40).map(|case| 1 + crate::parallel::CounterRng::new(1).bits(case) as usize % 900) {
            assert_eq!(read(&packed, Some(window)).unwrap(), read(text.as_bytes(), None).unwrap());
        }
    }
}
