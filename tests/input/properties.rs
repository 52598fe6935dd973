//! For each reader: random results come back as they were written, and a damaged file never gives a panic.

use std::collections::BTreeMap;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::json;

use super::*;

const NAMES: [&str; 8] = ["Ash", "007", "Zoé Ng", "q\"q", "x, y", "東京", "NA", "[b]\\"];

/// For each pair of items, the first's margin, which is not 0.
type Games = BTreeMap<(usize, usize), i32>;
type Rows = Vec<(String, String, f64, f64)>;

fn games() -> impl Strategy<Value = Games> {
    let pair = (0..NAMES.len() - 1).prop_flat_map(|a| (Just(a), a + 1..NAMES.len()));
    btree_map(pair, prop_oneof![-99..0, 1..99], 1..20)
}

fn rows_of(name: &str, file: &str) -> Rows {
    let read = read_bytes(name, file.as_bytes(), &ReadOptions::default()).unwrap_or_else(|e| panic!("{e}\n{file}"));
    read.iter().map(|(a, b, margin, weight)| (a.into(), b.into(), margin, weight)).collect()
}

/// `outcome` makes a row's margin and weight of a game's margin.
fn named(games: &Games, outcome: fn(f64) -> (f64, f64)) -> Rows {
    let row = |(&(a, b), &margin): (&(usize, usize), &i32)| {
        let (margin, weight) = outcome(margin.into());
        (NAMES[a].into(), NAMES[b].into(), margin, weight)
    };
    games.iter().map(row).collect()
}

fn as_json(games: &Games, shape: usize) -> String {
    let records = games.iter().map(|(&(a, b), &margin)| match shape {
        0 | 1 => json!({"a": NAMES[a], "b": NAMES[b], "margin": margin}),
        2 => json!([NAMES[a], NAMES[b], margin]),
        _ => json!({"home": {"name": NAMES[a]}, "away": {"name": NAMES[b]}, "score": {"ft": [margin + 99, 99]}}),
    });
    match shape {
        0 => records.map(|record| format!("{record}\n")).collect(),
        _ => format!("{:#}", json!({"games": records.collect::<Vec<_>>()})),
    }
}

fn as_pgn(games: &Games) -> String {
    let game = |(&(a, b), &margin): (&(usize, usize), &i32)| {
        let result = if margin > 0 { "1-0" } else { "0-1" };
        let moves = ["", "1. e4 {a\n[White \"x\"] b} e5", "1. d4 ; {\n"][a % 3];
        format!("[White {:?}]\n[Black {:?}]\n[Result {result:?}]\n\n{moves} {result}\n\n", NAMES[a], NAMES[b])
    };
    games.iter().map(game).collect()
}

fn as_market(games: &Games, is_mirrored: bool) -> String {
    let mut entries: Vec<String> =
        games.iter().map(|((a, b), margin)| format!("{} {} {margin}", a + 1, b + 1)).collect();
    if is_mirrored {
        entries.extend(games.iter().map(|((a, b), margin)| format!("{} {} {}", b + 1, a + 1, -margin)));
    }
    format!("%%MatrixMarket matrix coordinate integer general\n8 8 {}\n{}", entries.len(), entries.join("\n"))
}

fn as_cross_table(games: &Games, diagonal: &str) -> String {
    let quoted = NAMES.map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
    let cell =
        |a, b| if a == b { diagonal.into() } else { games.get(&(a, b)).map_or(0, |wins| wins.abs()).to_string() };
    let row =
        |a: usize| format!("{},{}\n", quoted[a], (0..NAMES.len()).map(|b| cell(a, b)).collect::<Vec<_>>().join(","));
    format!(",{}\n{}", quoted.join(","), (0..NAMES.len()).map(row).collect::<String>())
}

/// Each ballot is its voters and each alternative's place.
fn as_preflib(ballots: &[(u32, BTreeMap<usize, u8>)]) -> String {
    let mut file = String::from("# DATA TYPE: toi\n");
    file.extend(NAMES.iter().enumerate().map(|(number, name)| format!("# ALTERNATIVE NAME {number}: {name}\n")));
    for (voters, places) in ballots {
        let mut tiers = BTreeMap::<u8, Vec<String>>::new();
        places.iter().for_each(|(number, &place)| tiers.entry(place).or_default().push(number.to_string()));
        let spell = |tied: Vec<String>| if tied.len() == 1 { tied.concat() } else { format!("{{{}}}", tied.join(",")) };
        file += &format!("{voters}: {}\n", tiers.into_values().map(spell).collect::<Vec<_>>().join(","));
    }
    file
}

fn ballots() -> impl Strategy<Value = Vec<(u32, BTreeMap<usize, u8>)>> {
    vec((1..50u32, btree_map(0..NAMES.len(), 0..5u8, 2..7)), 1..9)
}

fn sound_file() -> impl Strategy<Value = Vec<u8>> {
    let text = prop_oneof![
        (games(), 0..4usize).prop_map(|(games, shape)| as_json(&games, shape)),
        games().prop_map(|games| as_pgn(&games)),
        games().prop_map(|games| as_market(&games, true)),
        games().prop_map(|games| as_cross_table(&games, "-")),
        ballots().prop_map(|ballots| as_preflib(&ballots)),
    ];
    let binary: [&[u8]; 5] = [
        include_bytes!("samples/games.parquet"),
        include_bytes!("samples/numbered.parquet"),
        include_bytes!("samples/games.xlsx"),
        include_bytes!("samples/games.xls"),
        include_bytes!("samples/games.ods"),
    ];
    prop_oneof![text.prop_map(String::into_bytes), select(binary.to_vec()).prop_map(<[u8]>::to_vec)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn json_comes_back(games in games(), shape in 0..4usize) {
        prop_assert_eq!(rows_of("f", &as_json(&games, shape)), named(&games, |margin| (margin, 1.0)));
    }

    #[test]
    fn pgn_comes_back(games in games()) {
        prop_assert_eq!(rows_of("f", &as_pgn(&games)), named(&games, |margin| (margin.signum(), 1.0)));
    }

    #[test]
    fn a_matrix_comes_back_with_each_pair_once(games in games(), is_mirrored: bool) {
        let numbered = games.iter().map(|((a, b), &margin)| ((a + 1).to_string(), (b + 1).to_string(), margin.into(), 1.0));
        prop_assert_eq!(rows_of("f", &as_market(&games, is_mirrored)), numbered.collect::<Rows>());
    }

    #[test]
    fn a_cross_table_comes_back(games in games(), diagonal in select(&["0", "-", "", "NA", "X"][..])) {
        prop_assert_eq!(rows_of("f", &as_cross_table(&games, diagonal)), named(&games, |wins| (1.0, wins.abs())));
    }

    #[test]
    fn ballots_give_the_gradient_of_plackett_luce_among_equals(ballots in ballots()) {
        let rows = rows_of("f", &as_preflib(&ballots));
        for (number, name) in NAMES.into_iter().enumerate() {
            // One for being chosen, less its chance at each choice that it was in; ties as Breslow has them.
            let mut gradient = 0.0;
            for (voters, places) in ballots.iter().filter(|(_, places)| places.contains_key(&number)) {
                let chance = |place: &u8| 1.0 / places.values().filter(|&other| other >= place).count() as f64;
                let chances: f64 = places.values().filter(|&place| *place <= places[&number]).map(chance).sum();
                gradient += f64::from(*voters) * (1.0 - chances);
            }
            let side = |a: &str, b: &str| f64::from(a == name) - f64::from(b == name);
            let net_wins: f64 = rows.iter().map(|(a, b, margin, weight)| side(a, b) * margin * weight / 2.0).sum();
            prop_assert!((net_wins - gradient).abs() < 1e-9);
        }
    }

    #[test]
    fn a_damaged_file_gives_sound_rows_or_an_error(mut file in sound_file(), edits in vec((any::<Index>(), any::<u8>(), 0..4), 1..4)) {
        for (at, byte, kind) in edits {
            let at = at.index(file.len());
            match kind {
                0 => file.insert(at, byte),
                1 => file.truncate(at + 1),
                _ => file[at] = byte,
            }
        }
        match read(&file) {
            Ok(read) => prop_assert!(read.iter().all(|(a, b, margin, weight)| a != b && margin.is_finite() && weight > 0.0)),
            Err(error) => prop_assert!(error.message().contains("f.csv"), "{error}"),
        }
    }
}
