//! JSON, Matrix Market, Parquet and workbooks.

use super::*;

#[test]
fn json_in_each_shape() {
    let shapes = [
        r#"[{"a": "Zo\u00e9", "b": 2726956381513270001, "margin": 1.234, "tags": [1]}, {"margin": "-2", "b": "x\"y", "a": "B"}]"#,
        "{\"a\":\"Zoé\",\"b\":2726956381513270001,\"margin\":1.234}\n\n{\"a\":\"B\",\"b\":\"x\\\"y\",\"margin\":-2}\n{\"a\":1,\"b\":2}",
        r#"{"season": 1, "games": [["Zoé", 2726956381513270001, 1.234], ["B", "x\"y", -2]]}"#,
        r#"{"columns": ["margin", "a", "b"], "index": [0, 1], "data": [[1.234, "Zoé", 2726956381513270001], [-2, "B", "x\"y"]]}"#,
        r#"{"a": ["Zoé", "B"], "b": [2726956381513270001, "x\"y"], "margin": [1.234, -2]}"#,
        r#"{"a": {"0": "Zoé", "1": "B"}, "b": {"0": 2726956381513270001, "1": "x\"y"}, "margin": {"0": 1.234, "1": -2}}"#,
    ];
    for file in shapes {
        assert_eq!(rows(read(file)), "Zoé>2726956381513270001 1.234; B>x\"y -2", "{file}");
    }
    assert_eq!(rows(read("[1] Duke,[2] Yale,3")), "[1] Duke>[2] Yale 3");
}

#[test]
fn json_faults_have_their_place() {
    let good = "{\"a\":\"A\\nB\",\"b\":2,\"margin\":1}\n\n";
    assert_refused(read(format!("{good}{{\"a\":1,\"b\":2,\"margin\":\"x\"}}")), &["f.csv:3:", "column \"margin\""]);
    assert_refused(read(format!("{good}{{\"a\":1,\"b\":2,\"margin\":[1]}}")), &["f.csv:3:", "list or an object"]);
    assert_refused(read(format!("{good}{{\"a\":1,\"a\":2}}")), &["f.csv:3:", "twice"]);
    assert_refused(read(format!("{good}{{\"a\":1,")), &["f.csv:3:", "not valid JSON"]);
    let records = [r#"{"a":1,"b":2,"margin":1}"#, r#"{"a":1,"b":2,"margin":"x"}"#];
    assert_refused(read(format!("[\n{}\n]", records.join(",").replace(',', ",\n"))), &["f.csv:5:"]);
    assert_refused(read(format!("[{}]", records.join(","))), &["f.csv:2:"]);
    assert_refused(read(r#"{"a": [1, 2], "b": [3], "margin": [1, 1]}"#), &["same rows"]);
}

#[test]
fn a_number_stored_as_text_may_have_a_thousands_point() {
    assert_eq!(rows(read(r#"[["A", "B", "1.234"], ["B", "C", "0,5"]]"#)), "A>B 1234; B>C 0.5");
    assert_noticed(read(r#"[["A", "B", "1.234"]]"#), "A>B 1.234", "--decimal");
    let mixed = read_with(r#"[["A", "B", "1.234"], ["B", "C", 1.234]]"#, |options| options.decimal = Some(','));
    assert_eq!(rows(mixed), "A>B 1234; B>C 1.234");
}

#[test]
fn matrix_market_follows_its_specification() {
    let market = |rest: &str| read(format!("%%MatrixMarket matrix {rest}"));
    assert_eq!(rows(market("coordinate real general\n% note\n\n3 3 2\n1 2 1.500\n 3  1 -2e0\n")), "1>2 1.5; 3>1 -2");
    assert_eq!(rows(market("Coordinate Integer Skew-Symmetric\n3 3 1\n3 2 4")), "3>2 4");
    assert_eq!(rows(market("coordinate pattern general\n2 2 1\n2 1")), "2>1 1");
    assert_eq!(rows(market("array real general\n2 2\n0\n5\n7\n0")), "2>1 5; 1>2 7");
    assert_eq!(rows(market("array real skew-symmetric\n3 3\n1\n0\n3")), "2>1 1; 3>2 3");
    assert_refused(market("array real skew-symmetric\n3 3\n0\n% note\n0\nx"), &["f.csv:6:"]);
    assert_refused(market("coordinate real symmetric\n2 2 1\n2 1 1"), &["f.csv:1:", "\"symmetric\""]);
    assert_refused(market("coordinate real general\n2 3 1\n2 1 1"), &["f.csv:2:", "square"]);
    assert_refused(market("coordinate real general\n2 2 2\n2 1 1"), &["promises 2 entries, but there are 1"]);
    assert_refused(market("coordinate real general\n2 2 1\n0 1 1"), &["f.csv:3:", "from 1 to 2"]);
    assert_refused(market(&format!("coordinate real general\n2 2 99\n3 1 1\n{}", "2 1 1\n".repeat(98))), &["f.csv:3:"]);
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_from_pyarrow() {
    let file = include_bytes!("samples/games.parquet");
    let dated =
        read_with(file, |options| (options.date, options.neutral) = (Some("date".into()), Some("neutral".into())));
    assert_noticed(dated, "Zoé>Bo 2; Bo>Cy -2", "without an outcome, as not played (f.csv:2)");
    let by_id =
        |options: &mut ReadOptions| (options.items, options.margin) = (pair("big", "small"), Some("decimal".into()));
    assert_eq!(rows(read_with(file, by_id)), "18446744073709551615>1 1.25; 7>2 -0.5; 8>3 0");
    assert_refused(read_with(file, |options| options.margin = Some("date".into())), &["is a date"]);
    assert_refused(read(&file[..file.len() - 9]), &["damaged"]);
}

#[cfg(feature = "parquet")]
#[test]
fn a_negative_offset_in_parquet_is_refused() {
    let file = include_bytes!("samples/games.parquet");
    // 0x26 opens an offset in the footer, and the lowest bit of the next byte is its sign.
    let negated = (1..file.len()).filter(|&at| file[at - 1] == 0x26).map(|at| {
        let mut damaged = *file;
        damaged[at] ^= 1;
        rows(read(damaged))
    });
    assert!(negated.collect::<String>().contains("negative offset"));
}

#[cfg(feature = "excel")]
#[test]
fn a_workbook_from_openpyxl() {
    let file = include_bytes!("samples/games.xlsx");
    let dated = read_with(file, |options| options.date = Some("date".into()));
    assert_noticed(dated, "Zoé>7 1.234; 7>#1, \"Cy\" -2", "--sheet");
    let sheet = |name: &str| read_with(file, |options| options.sheet = Some(name.into()));
    assert_refused(sheet("3"), &["f.csv:3:", "\"#DIV/0!\""]);
    assert_refused(sheet("Cup"), &["\"Games\", \"Faulty\""]);
    assert_refused(read(&file[..file.len() / 2]), &["damaged"]);
}

#[cfg(feature = "excel")]
#[test]
fn an_old_workbook_from_xlwt() {
    assert_eq!(rows(read(include_bytes!("samples/games.xls"))), "Zoé>7 1.234");
}

#[test]
fn json_as_other_programs_write_it() {
    let files = [
        "[1,2,3]\n[2,3,-1]\n",
        r#"{"0": {"a": 1, "b": 2, "margin": 3}, "1": {"a": 2, "b": 3, "margin": -1}}"#,
        r#"{"first game": {"a": 1, "b": 2, "margin": 3}, "NaN": {"a": 2, "b": 3, "margin": -1}}"#,
        r#"[{"a": 1, "b": 2, "margin": 3, "odds": NaN, "note": "\ud83d"}, {"a": 2, "b": 3, "margin": -1, "odds": -Infinity}]"#,
        r#"[{"a": 1, "b": 2, "margin": 3}] [] [{"a": 2, "b": 3, "margin": -1}]"#,
    ];
    for file in files {
        assert_eq!(rows(read(file)), "1>2 3; 2>3 -1", "{file}");
    }
    assert_refused(read(r#"{"a": "\ud83d", "b": 2, "margin": 3}"#), &["f.csv:1:", "surrogate"]);
}

#[test]
fn nested_json_fields_are_columns() {
    let game = r#"{"team1": "Ash", "team2": "Birch", "score": {"ht": [0, 0], "ft": [1, 0]}}"#;
    let files = [
        format!(r#"{{"games": [{game}]}}"#),
        format!(r#"{{"teams": [{{"id": 1}}], "rounds": [{{"name": "1", "matches": [{game}]}}, {{"matches": []}}]}}"#),
        format!(r#"{{"data": {{"games": [{game}]}}}}"#),
        r#"[{"home": {"name": "Ash", "score": 3}, "away": {"name": "Birch", "score": 2}}]"#.into(),
        r#"[{"a": "Ash", "b": "Birch", "score": ["1", "0"]}, {"a": "Ash", "b": "Elm", "score": [null, null]}]"#.into(),
        r#"[{"teams": [{"name": "Ash"}, {"name": "Birch"}], "score": [3, 2]}]"#.into(),
    ];
    for file in files {
        assert_eq!(rows(read(&file)), "Ash>Birch 1", "{file}");
    }
    assert_eq!(rows(read_with(game, |options| options.scores = vec!["score.ht".into()])), "Ash>Birch 0");
}

#[test]
fn matrix_market_as_other_programs_write_it() {
    assert_eq!(rows(read("%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n01 2 5")), "1>2 5");
    assert_eq!(rows(read("%%MatrixMarket matrix array real general\n2 2\n0.0D+00\n1.5D+00\n0\n0")), "2>1 1.5");
    let general = |entries: &str| format!("%%MatrixMarket matrix coordinate real general\n3 3 4\n{}", lines(entries));
    assert_eq!(rows(read(general("1 2 3; 2 1 -3; 2 3 1; 3 2 -1"))), "1>2 3; 2>3 1");
    let symmetric = general("1 2 3; 2 1 3; 2 3 1; 3 2 1");
    assert_refused(read(&symmetric), &["symmetric", "--keep-mirrors"]);
    assert_eq!(read_with(symmetric, |options| options.keep_mirrors = true).unwrap().len(), 4);
}

#[test]
fn chess_games_in_pgn() {
    let file = r#"[Event "Club"]
[Date "1997.??.??"]
[White "Ash, \"A\""]
[Black "Birch"]
[WhiteTeam "North"]
[BlackTeam "South"]
[Result "1-0"]

1. e4 { a remark
[White "Nobody"] } e5 ; an open { is nothing here
2. Qh5 1-0

[Event "Open"] [Date "2001.05.02"] [White "Birch"] [Black "Cedar"] [Result "1/2-1/2"]
[Event "Club"]
[Date "2002.01.01"]
[White "Cedar"]
[Black "Birch"]
[Result "*"]

*
"#;
    assert_noticed(read(file), "Ash, \"A\">Birch 1; Birch>Cedar 0", "not played (f.csv:14)");
    assert_eq!(rows(read_with(file, |options| options.filters = vec!["date>2000".into()])), "Birch>Cedar 0");
    assert_refused(read_with(file, |options| options.by = Some("Round".into())), &["no game has the tag \"Round\""]);
    assert_refused(read(file.replace(" }", "")), &["f.csv:9:", "never closed"]);
    assert_refused(read(file.replace("1-0\"", "2-0\"")), &["f.csv:1:", "\"2-0\""]);
}

#[test]
fn epoch_times_have_one_unit_for_the_whole_column() {
    // In milliseconds, these are 1 day after the start of 1970, and 731.5 days after it.
    let workspace = Workspace::new();
    workspace.write("f.csv", lines("a,b,margin,at; A,B,9,86400000; A,B,0,63201600000"));
    let ranking = workspace.output("rank f.csv --date at --half-life 2y --prior 0");
    assert!((workspace::numbers(&ranking, "score")[0] - 1.5).abs() < 1e-9, "{ranking}");
}

#[test]
fn json_lines_under_a_comment_or_a_fence_are_refused_as_json_whatever_their_name() {
    let record = "{\"winner\": \"A\", \"loser\": \"B\"}\n";
    for remark in ["// exported\n", "# exported\r\n\r\n# today\r\n", "```json\n"] {
        assert_refused(read(format!("{remark}{record}{record}")), &["f.csv:1:", "not valid JSON"]);
    }
    assert_eq!(read("# exported\n{\"version\": 1}\nwinner,loser\nA,B\nB,C\n").unwrap().len(), 2);
}
