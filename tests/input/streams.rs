//! Logs that are longer than a window, through pipes and compression, and in little memory.

use std::fmt::Write;

use skewrank::{Method, Options, rank};

use super::*;

/// Rows that fill several windows.
const LONG: usize = 900_000;
/// From this many rows on, equal ones may be counted.
const COUNTED_FROM: usize = 1 << 20;

fn scrambled(row: usize) -> usize {
    let once = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((once ^ once >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize
}

fn log(header: &str, rows: usize, line: impl Fn(usize) -> String) -> String {
    (0..rows).fold(header.to_owned(), |mut text, row| {
        writeln!(text, "{}", line(row)).unwrap();
        text
    })
}

fn packed(text: &str) -> Vec<u8> {
    zstd::encode_all(text.as_bytes(), 1).unwrap()
}

fn in_gzip(text: &str, level: flate2::Compression) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), level);
    std::io::Write::write_all(&mut encoder, text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn votes(rows: usize, items: usize) -> String {
    log("left,right,winner\n", rows, |row| {
        let draw = scrambled(row);
        let (a, b) = (draw % items, draw / items % items);
        let winner = ["tie", "left", "right", if a > b { "left" } else { "right" }][scrambled(draw) % 4];
        format!("m{a},m{},{winner}", if a == b { items } else { b })
    })
}

fn read_to_rank(text: &str, options: &Options) -> Comparisons {
    read_with(text, |reading| reading.only_to_rank_with(options)).unwrap()
}

#[test]
fn a_pipe_gives_the_ranking_the_warnings_and_the_lines_of_a_file() {
    let workspace = Workspace::new();
    let line = |row: usize| match row {
        700_000 => "p1,p1,3".into(),
        800_000 => "\"p\n2\",p3,x".into(),
        _ => format!("p{},q{},{}", scrambled(row) % 50, scrambled(row) % 49, scrambled(row) % 7),
    };
    workspace.write("f.csv", log("a,b,margin\n", LONG, line));
    let file = workspace.run("rank f.csv --skip-bad-rows --method row-sums -q");
    let pipe = workspace.shell("cat f.csv | skewrank rank - --skip-bad-rows --method row-sums -q");
    assert!(file.stderr.contains("f.csv:700002") && file.stderr.contains("f.csv:800002"), "{}", file.stderr);
    assert_eq!((pipe.stdout, pipe.stderr.replace("standard input", "f.csv")), (file.stdout, file.stderr));
}

#[test]
fn advice_is_tried_on_a_pipe_of_under_2_mib() {
    let workspace = Workspace::new();
    let offers_the_winner = |rows: usize| {
        workspace.write("f.csv", log("a,b,margin,winner\n", rows, |_| "x,y,1,q".into()));
        let pipe = workspace.shell("cat f.csv | skewrank rank -");
        assert!(pipe.stderr.contains("--margin margin"), "{}", pipe.stderr);
        pipe.stderr.contains("--winner winner")
    };
    assert!(!offers_the_winner(262_000) && offers_the_winner(263_000));
}

#[test]
fn one_row_settles_a_doubt_that_is_many_windows_away() {
    for (settling, doubtful) in [(LONG - 1, 0), (LONG / 2, LONG - 1)] {
        let margin = |row| {
            if row == settling {
                "2,5"
            } else if row == doubtful {
                "1.234"
            } else {
                "7"
            }
        };
        let text = log("a;b;margin\n", LONG, |row| format!("Ash;Birch;{}", margin(row)));
        assert_eq!(read(packed(&text)).unwrap().iter().nth(doubtful).unwrap().2, 1234.0);
    }
}

#[test]
fn a_stream_that_is_cut_or_corrupt_names_its_place_and_writes_nothing() {
    let workspace = Workspace::new();
    let text = log("a,b,margin\n", LONG, |row| format!("p{},q{},1", scrambled(row) % 5000, row % 49));
    let whole = packed(&text);
    let mut with_wrong_sum = in_gzip(&text, flate2::Compression::fast());
    *with_wrong_sum.iter_mut().nth_back(5).unwrap() ^= 1;
    let cases = [
        (&whole[..whole.len() * 9 / 10], "cut short", 780_000..830_000),
        (&whole[..whole.len() / 10], "cut short", 60_000..100_000),
        (&with_wrong_sum[..], "damaged", LONG..LONG + 3),
        (&text.as_bytes()[..text.len() - 4], "is missing", LONG + 1..LONG + 2),
    ];
    for (bytes, cause, lines) in cases {
        workspace.write("f", bytes);
        let run = workspace.shell("cat f | skewrank rank - -o out.csv");
        let line = run.stderr.split(':').nth(2).and_then(|line| line.parse().ok());
        assert!(run.status == Some(1) && run.stderr.contains(cause), "{}", run.stderr);
        assert!(
            line.is_some_and(|line| lines.contains(&line)) && !workspace.path("out.csv").exists(),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn one_writer_may_feed_several_pipes_in_turn() {
    let workspace = Workspace::new();
    workspace.write("f.csv", log("", LONG, |row| format!("p{},q,1", row % 3)));
    let run =
        workspace.shell("mkfifo a b; (cat f.csv > a; cat f.csv > b) & skewrank rank a b - - --method row-sums < f.csv");
    assert_eq!(workspace::numbers(&run.stdout, "comparisons").into_iter().fold(0.0, f64::max), 3.0 * LONG as f64);
}

#[test]
fn a_row_that_never_ends_is_refused() {
    let run = Workspace::new().shell("(yes A,B,1 | head -n 99; yes x | tr -d '\\n') | skewrank rank -");
    assert!(run.stderr.contains("standard input:100: the row is longer than"), "{}", run.stderr);
}

#[test]
fn the_limit_on_memory_counts_what_is_held_and_not_the_length() {
    let long = packed(&"1,2,3\n".repeat(LONG));
    assert_eq!(read_with(long, |options| options.max_memory = Some(2 << 20)).unwrap().len(), LONG);
    let in_8_mib = |file: &[u8]| read_with(file, |options| options.max_memory = Some(8 << 20));
    let padding = "x".repeat(400);
    let wide = packed(&log("a,b,margin,remark\n", 50_000, |row| format!("p{},q,1,{padding}", row % 9)));
    assert_eq!(in_8_mib(&wide).unwrap().len(), 50_000);
    assert_refused(in_8_mib(&packed(&"1,2,3\n".repeat(1 << 20)).repeat(3)), &["rows need", "MB", "--max-memory"]);
    let idle = [packed(&"1,2,3\n".repeat(100)), packed(&"\n".repeat(1 << 20)).repeat(100_000)].concat();
    assert_refused(in_8_mib(&idle), &["--max-memory"]);
}

#[test]
#[cfg(target_os = "linux")]
fn input_that_cannot_fit_is_refused_with_its_size() {
    let workspace = Workspace::new();
    let limited = |rows: &str| {
        let rank = "(ulimit -v 500000; MALLOC_ARENA_MAX=1 skewrank rank - --threads 2 -o out.csv)";
        workspace.shell(&format!("yes '1,2,3\n3000,2000,1\n2,3000,1' {rows} | {rank}"))
    };
    // The first cannot be read. The second can, but leaves no room for its matrix.
    for (run, need) in [(limited(""), "rows alone need"), (limited("| head -n 21000000"), "needs at least")] {
        assert!(run.status == Some(1) && run.stderr.contains(need) && run.stderr.contains("MB"), "{}", run.stderr);
        assert!(!workspace.path("out.csv").exists());
    }
}

/// About 6 MB of JSON Lines, in which the record at `place` has `more` in it.
fn records_with(more: &str, place: usize) -> String {
    log("", 160_000, |row| {
        let more = if row == place { more } else { "" };
        format!(r#"{{"a": "p{}", "b": "q", "margin": {}{more}}}"#, row % 9, scrambled(row) % 7)
    })
}

/// About 9.5 MB of JSON Lines, with one draw near the end.
fn wins_with_a_late_key() -> String {
    log("", 160_000, |row| {
        let more = if row == 150_000 { r#", "draw": true"# } else { "" };
        format!(r#"{{"winner": "p{}", "loser": "q", "id": "{}"{more}}}"#, row % 9, scrambled(row) * scrambled(row + 1))
    })
}

#[test]
fn a_record_that_changes_the_reading_does_so_in_a_pipe_as_in_a_file() {
    let workspace = Workspace::new();
    let wins = wins_with_a_late_key();
    assert_eq!(read(&wins).unwrap().iter().filter(|row| row.2 == 0.0).count(), 1);
    // The string is met while much of the pipe is unread, and a key only at its end.
    let string = records_with("}\n{\"a\": \"x\", \"b\": \"q\", \"margin\": \"1.234\"", 40_000);
    let idle = records_with(r#", "remark": 1"#, 150_000);
    // No smaller than the text, so that it makes a long pipe.
    let stored = in_gzip(&wins, flate2::Compression::none());
    for content in [wins.into_bytes(), stored, string.into_bytes(), idle.into_bytes()] {
        workspace.write("f", content);
        let pipe = workspace.shell("cat f | skewrank rank - --method row-sums");
        assert_eq!(pipe.stdout, workspace.output("rank f --method row-sums"), "{}", pipe.stderr);
    }
}

#[test]
fn a_late_key_is_read_whichever_of_several_inputs_are_pipes() {
    let workspace = Workspace::new();
    workspace.write("f.jsonl", wins_with_a_late_key());
    workspace.write("g.csv", log("winner,loser\n", 500_000, |row| format!("q,p{}", scrambled(row) % 9)));
    let files = workspace.output("rank f.jsonl g.csv");
    for script in [
        "cat f.jsonl | skewrank rank - g.csv",
        "cat g.csv | skewrank rank f.jsonl -",
        "cat f.jsonl | (cat g.csv | skewrank rank /dev/fd/3 -) 3<&0",
    ] {
        let pipes = workspace.shell(script);
        assert_eq!(pipes.stdout, files, "{script}: {}", pipes.stderr);
    }
}

#[test]
fn a_pipe_without_room_for_its_copy_is_refused_only_if_it_needs_one() {
    let workspace = Workspace::new();
    let late = wins_with_a_late_key();
    workspace.write("even.jsonl", late.replace(r#", "draw": true"#, ""));
    workspace.write("late.jsonl", &late);
    assert!((8 << 20..10_000_000).contains(&late.len()), "{}", late.len());
    assert_eq!(workspace.shell("cat late.jsonl | skewrank rank - --max-memory 10M").status, Some(0));
    for command in
        ["skewrank rank - --max-memory 8M", "TMPDIR=absent skewrank rank -", "(ulimit -f 1000; skewrank rank -)"]
    {
        let even = workspace.shell(&format!("cat even.jsonl | {command}"));
        assert_eq!(even.stdout, workspace.output("rank even.jsonl"), "{command}: {}", even.stderr);
        let late = workspace.shell(&format!("cat late.jsonl | {command}"));
        assert_eq!((late.status, &*late.stdout), (Some(1), ""), "{command}");
        assert!(late.stderr.contains("\"draw\"") && late.stderr.contains("save it as a file"), "{}", late.stderr);
    }
}

#[test]
fn counted_votes_rank_as_single_ones_do() {
    let text = votes(COUNTED_FROM + 200_000, 30) + "m1,m1\u{a0},left\nx,y,left\ny,z,tie\nm1,m1\u{a0},left\n";
    let single = read(&text).unwrap();
    for method in [Method::Auto, Method::Normalized, Method::LeastSquares] {
        let mut options = Options::default();
        (options.method, options.intervals) = (method, true);
        let counted = read_to_rank(&text, &options);
        assert!(counted.iter().len() < 3000 && counted.len() == single.len() && counted.notices() == single.notices());
        let [counted, single] = [&counted, &single].map(|votes| rank(votes, &options).unwrap());
        assert_eq!(
            (counted.report().comparisons, counted.report().warnings.len()),
            (single.report().comparisons, single.report().warnings.len())
        );
        for (one, other) in counted.iter().zip(single.iter()) {
            let reach = |line: &skewrank::RankedItem| line.interval.unwrap().score_high;
            assert_eq!((&one.item, one.comparisons), (&other.item, other.comparisons));
            assert!((one.score - other.score).abs() < 1e-9 && (reach(&one) - reach(&other)).abs() < 1e-9, "{method}");
        }
    }
}

#[test]
fn votes_are_counted_only_if_they_are_many_repeat_often_and_are_not_needed_singly() {
    let is_counted = |text: &str, options: &Options| {
        let read = read_to_rank(text, options);
        read.iter().len() < read.len()
    };
    let usual = Options::default();
    let many = votes(COUNTED_FROM, 30);
    assert!(is_counted(&many, &usual) && !is_counted(&votes(COUNTED_FROM - 1, 30), &usual));
    // Each of the three results of a pair comes about eleven times, or about six.
    assert!(is_counted(&votes(COUNTED_FROM, 180), &usual) && !is_counted(&votes(COUNTED_FROM, 240), &usual));
    let (mut robust, mut at_home) = (usual.clone(), usual);
    (robust.method, at_home.home) = (Method::Robust, true);
    assert!(!is_counted(&many, &robust) && !is_counted(&many, &at_home));
}

#[test]
fn counted_games_that_are_listed_for_both_sides_count_once() {
    let line = |row: usize| match (scrambled(row / 2) % 5, row % 2) {
        (item, 0) => format!("p{item},q,win"),
        (item, _) => format!("q,p{item},loss"),
    };
    let text = log("a,b,result\n", COUNTED_FROM + 2, line);
    let (counted, single) = (read_to_rank(&text, &Options::default()), read(&text).unwrap());
    assert_eq!((counted.iter().len(), counted.len(), counted.notices()), (5, single.len(), single.notices()));
}

#[test]
fn the_first_times_settle_the_unit_of_all() {
    let days = |early_rows: usize| {
        let time = |row| if row < early_rows { 86_400_000u64 } else { 1_728_000_000_000 };
        let text = log("a,b,margin,time\n", early_rows + 1, |row| format!("p,q,1,{}", time(row)));
        read_with(text, |options| options.date = Some("time".into()))
    };
    // A day in milliseconds is no time in any unit until a larger number shows which is meant.
    assert_eq!(days(19_999).unwrap().len(), 20_000);
    assert_refused(days(20_000), &["is not a date"]);
}
