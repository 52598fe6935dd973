//! Kinds of file that ranking tools misread: each is read rightly, or refused with advice that works.

use super::*;

const ORDER: &str = "Birch>Ash 1 x2/3; Birch>Cedar 1 x2/3; Ash>Cedar 1";

#[track_caller]
fn assert_read(file: &str, expected: &str) {
    assert_eq!(rows(read(lines(file))), expected, "{file}");
}

fn said(file: &str, flags: &str) -> String {
    let workspace = Workspace::new();
    workspace.write("f.csv", lines(file));
    workspace.run(&format!("rank f.csv {flags}")).stderr
}

#[test]
fn a_row_may_be_a_whole_contest() {
    for file in [
        "judge,sys1,sys2,sys3,rank1,rank2,rank3; j1,Ash,Birch,Cedar,2,1,3",
        "system1Id,system1rank,system2Id,system2rank,system3Id,system3rank,system4Id,system4rank; Ash,2,Birch,1,Cedar,3,Dill,-1",
        "player1,player2,player3,score1,score2,score3; Ash,Birch,Cedar,20,35,4",
        "race,1st,2nd,3rd; 1,Birch,Ash,Cedar",
        "event,Bronze,Silver,Gold; vault,Cedar,Ash,Birch",
        "voter,choice1,choice2,choice3,choice4; v1,Birch,Ash,Cedar,",
        "Timestamp,Ash,Birch,Cedar; 1/14/2025 9:22:40,2,1,3",
        "Timestamp,Ash,Birch,Cedar,Dill; 1/14/2025 9:22:40,2.0,1.0,3.0,",
        "Timestamp,Trees [Ash],Trees [Birch],Trees [Cedar]; 1/14/2025 9:22:40,2nd choice,1st choice,3rd choice",
        "Voter,Trees [Ash],Trees [Birch],Trees [Cedar]; Ann,2nd choice,1st choice,3rd choice",
    ] {
        assert_read(file, ORDER);
    }
    let twice = format!("{ORDER}; Cedar>Ash 1 x2/3; Cedar>Birch 1 x2/3; Ash>Birch 1");
    assert_read("tree,Ann,Bob; Ash,2,2; Birch,1,3; Cedar,3,1", &twice);
    let clean = "race,1st,2nd,3rd; 1,Birch,Ash,Cedar; 2,Cedar,Ash,Birch";
    assert_advice_works("Birch,Ash,Cedar; Cedar,Ash,Birch", "", "--order 1,2,3", clean);
    let ranged = read_with(lines("x,Birch,Ash,Cedar; y,Cedar,Ash,Birch"), |options| options.order = vec!["2-4".into()]);
    assert_eq!(rows(ranged), twice);
    assert_advice_works("2,1,3; 3,1,2; 1,2,3", "", "--order 1,2,3", "1st,2nd,3rd; 2,1,3; 3,1,2; 1,2,3");
    assert_refused(read(lines("race,1st,2nd,3rd; 1,Ash,Birch,Ash")), &["f.csv:2", "twice"]);
    assert_refused(read(lines("1,3,1/2; 1/3,1,5; 2,0.2,1")), &["reciprocal"]);
    // Marks on a scale are no ballots.
    assert_refused(read(lines("Timestamp,Ash,Birch,Cedar; 1/14/2025,5,4,5; 1/15/2025,3,3,1")), &["cannot tell"]);
}

#[test]
fn values_point_to_columns_whose_names_are_unknown() {
    let noughts = "PlayerX,PlayerO,Winner,Mood,Moves; Ash,Birch,Ash,calm,5; Birch,Cedar,Cedar,tense,8";
    assert_advice_works(noughts, "", "--items PlayerX,PlayerO", "winner,loser; Ash,Birch; Cedar,Birch");
    let cup = "copa,local,rival,fase,marcador; Oro,Ash,Birch,final,2 - 1; Oro,Birch,Cedar,grupo,0 - 3";
    assert!(said(cup, "").contains("--items local,rival"));
    assert_advice_works(
        cup,
        "--items local,rival",
        "--scores marcador",
        "local,rival,margin; Ash,Birch,1; Birch,Cedar,-3",
    );
    let series = "Cup,Blue Team,Blue_Games_Score,Orange Team,Orange_Games_Score; x,Ash,4,Birch,1";
    assert_advice_works(series, "", "--scores Blue_Games_Score,Orange_Games_Score", "a,b,margin; Ash,Birch,3");
    assert_read("year,0_team,1_team,winner_id; 2013,Ash,Birch,0; 2013,Birch,Cedar,1", "Ash>Birch 1; Birch>Cedar -1");
    assert_read("key,red1,red2,blue1,blue2,red_score,blue_score; q1,11,12,13,14,9,5", "11+12>13+14 4");
    assert_read(
        "Cup,Blue Team Name,Blue Player Tag,Orange Team Name,Winner,No; x,Ash,p,Elm,Ash,1; x,Elm,q,Fir,Fir,2",
        "Ash>Elm 1; Elm>Fir -1",
    );
    // Beside two teams, such numbers are the scores of the halves.
    assert_read("home,away,home1,home2,away1,away2,home_score,away_score; 7,8,1,2,0,0,3,0", "7>8 3");
}

#[test]
fn points_that_voters_gave_are_contests() {
    let points = "From,To,Points; Ash,Birch,12; Ash,Cedar,10; Birch,Cedar,12; Birch,Ash,8";
    let advice = "--contest From --items To --scores Points";
    assert_advice_works(points, "", advice, "Birch,Cedar; Cedar,Ash");
    let said = said(points, "");
    assert!(said.find(advice) < said.find("--margin"), "{said}");
}

#[test]
fn a_first_line_that_is_unlike_the_rows_is_a_header() {
    assert_read("voter,candidate; Ann,Ash; Bob,Ash", "Ash>Ann 1; Ash>Bob 1");
    assert_read("follower,followed; 1,2", "2>1 1");
    assert_read("# FromNodeId\tToNodeId; 1\t2; 2\t3", "1>2 1; 2>3 1");
    let said = said("follower,followed; ann,bob", "");
    assert!(said.contains("line 2: bob beat ann") && said.contains("--items follower,followed --wins"), "{said}");
    assert_read("qid,can_a,can_b,winner; 1,Ash,Birch,Ash; 2,Birch,Cedar,Cedar", "Ash>Birch 1; Birch>Cedar -1");
    assert_read("winner1,winner2,loser1,loser2; Ash,Birch,Cedar,Dill", "Ash+Birch>Cedar+Dill 1");
    assert_advice_works("item,score; Ash,3; Birch,5", "", "--items item --scores score", "Birch,Ash");
    assert_advice_works("vencedor,perdedor; Ash,Birch; Birch,Cedar", "", "--wins", "Ash,Birch; Birch,Cedar");
    // One name in small letters that comes again is an item.
    assert_read("ash,birch; Cedar,Dill; Dill,ash", "ash>birch 1; Cedar>Dill 1; Dill>ash 1");
    let names: String = (3..65).map(|column| format!(",c{column}x")).collect();
    let row = |start: &str| format!("{start}{}", ",".repeat(70));
    assert_read(
        &format!("engine1,engine2,margin{names}; {}; {}", row("Ash,Birch,2"), row("Birch,Cedar,1")),
        "Ash>Birch 2; Birch>Cedar 1",
    );
}

#[test]
fn results_are_read_as_each_game_writes_them() {
    let own = "white_username,black_username,white_result,black_result; Ash,Birch,timeout,win; Birch,Cedar,repetition,repetition";
    assert_read(own, "Ash>Birch -1; Birch>Cedar 0");
    assert_refused(read(lines("white,black,white_result,black_result; Ash,Birch,win,win")), &["f.csv:2", "neither"]);
    assert_read("black,white,result; Ash,Birch,B+R; Birch,Cedar,W+3.5", "Birch>Ash -1; Cedar>Birch 1");
    for odd in ["0-0", "1/2-0"] {
        let table = lines(&format!("white,black,result; Ash,Birch,1-0; Birch,Cedar,0-1; Ash,Cedar,{odd}"));
        assert_noticed(read(table), "Ash>Birch 1; Birch>Cedar -1", "skipped 1 row");
        let game = |result: &str| format!("[White \"Ash\"]\n[Black \"Birch\"]\n[Result \"{result}\"]\n\n{result}\n\n");
        assert_noticed(read(game("1-0") + &game(odd)), "Ash>Birch 1", "skipped 1 row");
    }
    assert_read("first,second,is_first_selected; Ash,Birch,1; Ash,Cedar,0", "Ash>Birch 1; Ash>Cedar -1");
    for mark in ["*", "?", "-"] {
        let file = format!("a,b,winner; Ash,Birch,Ash; Birch,Ash,Ash; {mark},Ash,{mark}");
        assert_noticed(read(lines(&file)), "Ash>Birch 1; Birch>Ash -1", "skipped 1 row");
    }
    assert_noticed(read(lines("1,2,3,1; 2,3,-1,-1; 1,3,-1,2")), "1>2 2; 1>3 -3", "skipped 1 row");
    assert_refused(
        read_with(lines("race,boat,place; NA,Ash,1; NA,Birch,2"), |options| {
            (options.contest, options.place) = (vec!["race".into()], Some("place".into()));
        }),
        &["f.csv:2", "names no contest"],
    );
}

#[test]
fn several_columns_may_make_a_name() {
    let file = "type1,level1,type2,level2,selected; blur,1,blur,4,1; blur,4,noise,1,2";
    assert_advice_works(file, "", "--items type1:level1,type2:level2", "blur:1,blur:4; noise:1,blur:4");
}

#[test]
fn two_spellings_of_an_item_are_named() {
    let log = "team,opponent,gf,ga; Ash Town,Birch,2,0; Birch,Ash,0,2; Cedar,Ash,1,4; Ash Town,Cedar,4,1";
    assert!(said(log, "").contains("\"Ash Town\" as a team and \"Ash\" as an opponent"));
    assert!(!said(&log.replace("Ash Town", "Ash"), "").contains("as a team"));
    for [one, other] in [["400", "400.0"], ["bracken", "bracken."], ["1", "１"]] {
        assert!(said(&format!("winner,loser; {one},Ash; Ash,{other}"), "").contains("ranked as two items"), "{other}");
    }
}

#[test]
fn advice_that_would_fail_is_not_given() {
    assert_advice_works("Ash v Birch,2; Birch v Cedar,-1", "", "--items 1,1 --margin 2", "Ash,Birch,2; Birch,Cedar,-1");
    for file in [
        "pair,score; Ash_Birch,2; Birch_Cedar,1",
        "Ash_Birch,2; Birch_Cedar,1",
        "graph [;  node [ id 1 ];  edge [ source 1 target 2 ]; ]",
    ] {
        let said = rows(read(lines(file)));
        assert!(said.starts_with("error") && !said.contains("--"), "{said}");
    }
    let said = rows(read(lines("left,right,z; Ash,Birch,7; Birch,Cedar,-4")));
    assert!(said.contains("--margin z") && !said.contains("--winner"), "{said}");
}

#[test]
fn a_fault_in_a_cross_table_is_told_by_its_cell() {
    let table = |row: &str| read(lines(&format!(",Ash,Birch,Cedar; Ash,-,3,1; {row}; Cedar,2,1,-")));
    assert_refused(table("Birch,1,-"), &["f.csv:3", "\"Birch\" ends before its cell under \"Cedar\""]);
    assert_refused(table("Birch,1,-,3-1"), &["f.csv:3", "\"3-1\" under \"Cedar\""]);
    assert_refused(read(lines(",Ash,Birch; Ash,-,60%; Birch,40%,-")), &["f.csv:2", "\"60%\" under \"Birch\""]);
    assert_read(",Ash,Birch,Cedar; Ash; Birch,-2; Cedar,1,3", "Birch>Ash -2; Cedar>Ash 1; Cedar>Birch 3");
}

#[test]
fn ballots_that_are_short_or_cut_are_noticed() {
    let header = |kind: &str, voters: u32| {
        format!(
            "# DATA TYPE: {kind}; # NUMBER VOTERS: {voters}; # ALTERNATIVE NAME 1: Ash; # ALTERNATIVE NAME 2: Birch; # ALTERNATIVE NAME 3: Cedar"
        )
    };
    let workspace = Workspace::new();
    workspace.write("f.soi", lines(&format!("{}; 90: 1; 6: 2,3,1; 4: 3,2,1", header("soi", 100))));
    let run = workspace.run("rank f.soi");
    assert!(run.stderr.contains("90 of 100 voters") && run.stderr.contains("--unlisted-last"), "{}", run.stderr);
    assert_eq!(workspace::column(&run.stdout, "item")[2], "Ash");
    assert_eq!(workspace::column(&workspace.output("rank f.soi --unlisted-last --strict"), "item")[0], "Ash");
    let old = |rest: &str| {
        read_bytes(
            "f.soc",
            lines(&format!("3; 1,Ash; 2,Birch; 3,Cedar; 10,10,2; 6,2,3,1{rest}")).as_bytes(),
            &ReadOptions::default(),
        )
    };
    assert!(old("; 4,3,2,1").is_ok());
    assert_refused(old(""), &["promises 10 voters"]);
    assert_refused(old("; 4,3,2"), &["f.soc:7", "2 of the 3"]);
    assert_refused(read(lines(&format!("{}; 6: 2,3,1; 4: 3,", header("soi", 10)))), &["f.csv:7"]);
}

fn kept(dates: &str, condition: &str) -> String {
    let file: String = dates.split("; ").zip(1..).map(|(date, margin)| format!("A,B,{margin},{date}\n")).collect();
    rows(read_with(format!("a,b,margin,date\n{file}"), |options| options.filters = vec![condition.into()]))
        .replace("A>B ", "")
}

#[test]
fn a_date_is_one_thing_in_every_spelling() {
    assert_eq!(kept("20230105; 20240105; 20240106", "date>=2024"), "2; 3");
    assert_eq!(kept("1672900000; 1704400000; 1704500000", "date>=2024"), "2; 3");
    for date in
        ["20230131100000", "202301311000", "20230131T100000Z", "2023-01-31t10:00:00z", "Tue Jan 31 10:00:00 2023"]
    {
        assert_eq!(kept(date, "date=2023-01-31 10:00"), "1", "{date}");
    }
    assert_eq!(kept("2023-01; 2023-02", "date<2023-01-02"), "1");
    assert_eq!(kept("30/07/66; 30/07/06", "date<1967"), "1");
    assert!(kept("23-01-31; 23-02-01", "date<2024").contains("--date-order ymd"));
    assert_eq!(kept("23-01-31; 23-02-99", "date>=1999"), "2");
    let dated = |dates: [&str; 2]| format!("a,b,margin,date; A,B,3,{}; A,B,0,{}", dates[0], dates[1]);
    let recent = "--date date --half-life 30d --prior 0";
    assert_advice_works(
        &dated(["23-01-31", "23-02-20"]),
        recent,
        "--date-order ymd",
        &dated(["2023-01-31", "2023-02-20"]),
    );
    assert_eq!(kept("2023-12-31 20:00:00-05:00; 2024-01-01 01:00:00+09:00", "date=2023-12-31"), "1");
    for days in [["1", "302"], ["1001", "1118"]] {
        assert!(said(&dated(days), recent).contains("--date-unit"));
    }
    assert_read("Ash,Birch,2,1704067200000; Birch,Cedar,1,1704070800000", "Ash>Birch 2; Birch>Cedar 1");
    let game = "[White \"Ash\"]; [Black \"Birch\"]; [Result \"1-0\"]; [Date \"????.??.??\"]";
    let with_other = said(&format!("{game}; [UTCDate \"2024.01.31\"]"), "--date Date");
    assert!(with_other.contains("\"????.??.??\"") && with_other.contains("--date UTCDate"), "{with_other}");
    assert!(!said(game, "--date Date").contains("UTCDate"));
}

#[test]
fn a_condition_takes_a_list_and_one_that_does_nothing_is_noticed() {
    assert_eq!(kept("32; 79; 5", "date in 79, 5"), "2; 3");
    assert_eq!(kept("32; 79; 5", "date not in 32,79"), "3");
    assert_eq!(kept("2023-05-01; 2024-05-01; 2022-01-01", "date in 2022,2024"), "2; 3");
    let file = "a,b,margin,worker; A,B,1,32; B,C,2,79; A,C,2,5";
    assert!(said(file, "--where worker!=32,79").contains("not in"));
    assert!(!said(file, "--where worker!=32 --where margin>1").contains("leaves out no row"));
}

#[test]
fn an_unattended_job_can_be_strict_and_drop_overlaps() {
    let workspace = Workspace::new();
    workspace.write("f.csv", lines("id,a,b,margin; 1,A,B,1; 2,B,C,2; 3,A,C,"));
    workspace.write("g.csv", lines("id,a,b,margin; 2,C,B,-2; 3,A,C,4"));
    workspace.write("whole.csv", lines("a,b,margin; A,B,1; B,C,2; A,C,4"));
    assert_eq!(
        workspace.output("rank f.csv g.csv --unique id --report r.json"),
        workspace.output("rank whole.csv --strict")
    );
    let report: serde_json::Value = serde_json::from_str(&workspace.read("r.json")).unwrap();
    assert_eq!(report["warning_codes"], serde_json::json!(["no-outcome"]));
    assert_eq!(format!("skewrank {}\n", report["version"].as_str().unwrap()), workspace.output("--version"));
    for command in ["rank", "predict --pair A B", "next", "compare --folds 2"] {
        workspace.refuses(&format!("{command} f.csv g.csv --strict -o out.csv"), 1, "(no-outcome");
        assert!(!workspace.path("out.csv").exists());
    }
    workspace.write("g.csv", lines("id,a,b,margin; 2,B,C,-2"));
    workspace.refuses("rank f.csv g.csv --unique id --strict", 1, "g.csv:2 has the key of f.csv:3 but another result");
    workspace.refuses("rank whole.csv ./whole.csv --strict", 1, "named twice");
}

#[test]
fn the_summary_tells_a_row_back() {
    for (file, told) in [
        ("a,b,margin; Ash,Cedar,0; Birch,Ash,-3", "line 3: Ash beat Birch by 3"),
        ("left,right,winner; Ash,Birch,right", "line 2: Birch beat Ash\n"),
        ("engine1,engine2,W,L,D; Ash,Birch,7,3,5", "line 2: Ash beat Birch in 7 of 15 games, and lost 3"),
        ("race,1st,2nd,3rd; 1,Ash,Birch,Cedar", "line 2: Ash came ahead of Birch"),
    ] {
        assert!(said(file, "").contains(told), "{}", said(file, ""));
    }
}

#[test]
fn games_in_pgn_may_break_their_lines_anywhere() {
    let tags = |white: &str| format!("[White \"{white}\"] [Black \"Birch\"] [Result \"1-0\"]");
    let expected = "Ash>Birch 1; Cedar>Birch 1";
    let (one, other) = (tags("Ash"), tags("Cedar"));
    assert_eq!(rows(read(format!("{one} 1. e4 {{ [White \"x\"] }} 1-0 {other} 1. d4 1-0\n"))), expected);
    assert_eq!(rows(read(format!("{one}\n1. e4 1-0{other}\n1. d4 1-0\n"))), expected);
    assert_eq!(rows(read(format!("{}\n1-0\n{other}\n1-0\n", one.replace(' ', "\n")))), expected);
    assert_eq!(rows(read(format!("{{{}}}\n{one}\n1-0\n{other}\n1-0\n", "some words\n".repeat(999)))), expected);
    let legacy = b"[White \"\xc8\xe2\xe0\xed\"]\n[Black \"Birch\"]\n[Result \"1-0\"]\n";
    assert_noticed(read(legacy), "Èâàí>Birch 1", "--encoding");
    assert_eq!(rows(read_with(legacy, |options| options.encoding = Some("windows-1251".into()))), "Иван>Birch 1");
}

#[test]
fn json_lines_may_hold_lists_pages_and_statuses() {
    let vote =
        r#"{"model_a": "Ash", "model_b": "Birch", "winner": "model_b", "turns": [{"role": "user"}, {"role": "bot"}]}"#;
    assert_read(vote, "Ash>Birch -1");
    let page = r#"{"page": 1, "data": [{"winner": "Ash", "loser": "Birch"}]}"#;
    assert_read(&format!("{page}; {page}"), "Ash>Birch 1; Ash>Birch 1");
    let games = r#"{"white": "Ash", "black": "Birch", "status": "mate", "winner": "white"}; {"white": "Birch", "black": "Cedar", "status": "draw"}"#;
    assert_advice_works(games, "", "--draw status", "a,b,result; Ash,Birch,1; Birch,Cedar,0.5");
}

#[test]
fn parts_with_one_header_get_one_reading() {
    let workspace = Workspace::new();
    for (header, one, other) in
        [("home,away,result", "A,B,1-0; B,C,0-1", "A,C,3-1"), ("left,right,winner", "A,B,1; B,C,0", "A,C,2")]
    {
        workspace.write("one.csv", lines(&format!("{header}; {one}")));
        workspace.write("other.csv", lines(&format!("{header}; {other}")));
        workspace.write("both.csv", lines(&format!("{header}; {one}; {other}")));
        let [parts, whole] = ["one.csv other.csv", "both.csv"].map(|files| workspace.run(&format!("rank {files}")));
        assert_eq!((parts.status, parts.stdout), (whole.status, whole.stdout), "{}", parts.stderr);
    }
}

#[cfg(feature = "parquet")]
#[test]
fn tables_are_written_by_their_ending_and_read_back() {
    let workspace = Workspace::with_sample_data();
    let truth = "--truth data/ero_truth.csv";
    workspace.output("rank data/ero.csv -o r.csv");
    let expected = workspace.output(&format!("evaluate r.csv {truth}"));
    let starts: [(&str, &[u8]); 5] = [
        ("parquet", b"PAR1"),
        ("jsonl", b"{\"rank\": 1, "),
        ("csv.gz", b"\x1f\x8b"),
        ("json.zst", b"\x28\xb5"),
        ("PARQUET.gz", b"\x1f\x8b"),
    ];
    for (ending, start) in starts {
        workspace.output(&format!("rank data/ero.csv -o r.{ending}"));
        assert!(std::fs::read(workspace.path(&format!("r.{ending}"))).unwrap().starts_with(start), "{ending}");
        assert_eq!(workspace.output(&format!("evaluate r.{ending} {truth}")), expected);
        workspace.output(&format!("generate --n 400 --density 12 --eta 0.8 --seed 1 -o g.{ending}"));
        assert_eq!(workspace.output(&format!("rank g.{ending}")), workspace.read("r.csv"));
        workspace.output(&format!("sweep --n 30 --p 0.5,1 --trials 2 -o runs.{ending}"));
        assert_eq!(workspace.output(&format!("plot runs.{ending} -o runs.svg")).lines().count(), 3);
    }
    workspace.refuses("sweep --n 30 --p 1 -o runs.jsonl", 2, "the file exists");
    for command in [
        "rank nowhere.csv -o r.xlsx",
        "compare nowhere.csv -o r.html",
        "rank nowhere.csv --outliers r.ods",
        "sweep --n 9 --p 1 -o r.bz2",
    ] {
        workspace.refuses(command, 2, "cannot be written as");
    }

    for folder in ["hive/_day=1", "iceberg/metadata", "hudi/.hoodie"] {
        std::fs::create_dir_all(workspace.path(folder)).unwrap();
        std::fs::copy(workspace.path("g.parquet"), workspace.path(&format!("{folder}/v1.metadata.json"))).unwrap();
    }
    assert_eq!(workspace.output("rank hive --where _day=1"), workspace.read("r.csv"));
    workspace.refuses("rank iceberg", 1, "an Iceberg table");
    workspace.refuses("rank hudi", 1, "a Hudi table");
}

#[test]
fn groups_are_predicted_and_compared_on_their_own() {
    let workspace = Workspace::with_sample_data();
    workspace.write("pairs.csv", lines("neutral,a,b; true,Copperhollow,Kestrel Bay; maybe,Copperhollow,Kestrel Bay"));
    workspace.write("pair.csv", lines("Copperhollow,Kestrel Bay"));
    let alone = workspace.output("predict data/league.csv --where neutral=true --pairs pair.csv");
    let expected = format!("true,{}", alone.lines().nth(1).unwrap());
    for (file, line) in [("pairs.csv", 1), ("pair.csv", 2)] {
        let table = workspace.output(&format!("predict data/league.csv --by neutral --pairs {file}"));
        assert_eq!((table.lines().count(), table.lines().nth(line)), (3, Some(&expected[..])));
    }
    let [alone, both] = ["--where neutral=true", "--by neutral"]
        .map(|flag| workspace.output(&format!("compare data/league.csv --methods robust {flag}")));
    assert_eq!(workspace::column(&both, "group"), ["false", "true"]);
    assert!((workspace::numbers(&both, "log_loss")[1] - workspace::numbers(&alone, "log_loss")[0]).abs() < 1e-9);
}

#[cfg(feature = "excel")]
#[test]
fn the_cells_of_an_ods_file_are_what_they_show() {
    use std::io::Write;
    let sheet = |rows: &[[&str; 2]]| {
        let cell = |cell: &&str| match cell.split_once('|') {
            Some((attributes, inside)) => format!("<table:table-cell {attributes}>{inside}</table:table-cell>"),
            None => format!("<table:table-cell><text:p>{cell}</text:p></table:table-cell>"),
        };
        let row = |cells: &[&str; 2]| {
            format!("<table:table-row>{}</table:table-row>", cells.iter().map(cell).collect::<String>())
        };
        let rows: String = [["boat", "time"]].iter().chain(rows).map(row).collect();
        let content = format!(
            "<office:document-content><table:table table:name=\"S\">{rows}</table:table></office:document-content>"
        );
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for (name, text) in [("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", &content)]
        {
            archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(text.as_bytes()).unwrap();
        }
        read_with(archive.finish().unwrap().into_inner(), |options| options.place = Some("time".into()))
    };
    let [long, short] =
        ["PT1H30S", "PT45M"].map(|time| format!("office:value-type=\"time\" office:time-value=\"{time}\"|"));
    let pictured = "office:value-type=\"string\"|<draw:frame><svg:title>logo</svg:title><text:p>x</text:p></draw:frame><text:p>B &amp;<text:s/>B</text:p>";
    assert_eq!(rows(sheet(&[["Ash", &long], [pictured, &short]])), "B & B>Ash 1");
    let error = "office:value-type=\"float\" office:value=\"0\" calcext:value-type=\"error\"|<text:p>#DIV/0!</text:p>";
    assert_refused(sheet(&[["Ash", "1"], ["Birch", error]]), &["cell B3", "#DIV/0!"]);
}
