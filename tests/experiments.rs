//! Lists on every axis, real and adaptive schedules, one's own methods, and pictures of any table of runs.
#![cfg(all(feature = "cli", unix))]

mod workspace;

use std::collections::HashMap;
use std::process::Stdio;

use skewrank::experiments::{NamedMethod, Sweep};
use skewrank::model::{Model, Schedule, Scores, Sparsity};
use skewrank::{Comparisons, Method};
use workspace::{Workspace, column, numbers};

/// Row means in awk, one score a line.
const ROW_MEANS: &str = r#"NR > 1 { sum[$1] += $3; sum[$2] -= $3; count[$1]++; count[$2]++ }
END { for (i = 1; i <= ENVIRON["SKEWRANK_N"]; i++) printf "%.17g\n", count[i] ? sum[i] / count[i] : 0 }"#;

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} {expected:?}");
}

#[test]
fn a_sweep_over_lists_is_its_separate_sweeps() {
    let here = Workspace::new();
    let sweep =
        |axes: &str| here.output(&format!("sweep --n 300 --density 4 --trials 2 --methods least-squares {axes}"));
    let all = sweep("--noise 0,30 --graph uniform,ladder");
    let apart = ["0 --graph uniform", "30 --graph uniform", "0 --graph ladder", "30 --graph ladder"];
    let apart = apart.map(|axes| sweep(&format!("--noise {axes}")));
    assert_eq!(all.lines().count(), 1 + 8);
    for name in ["noise", "graph", "trial", "kendall_tau", "relative_l2_error", "comparisons"] {
        assert_eq!(column(&all, name), apart.iter().flat_map(|table| column(table, name)).collect::<Vec<_>>());
    }
    let others = sweep("--scores normal,gamma --wins=false,true --seed 1,2");
    assert_eq!(numbers(&others, "kendall_tau")[14..], numbers(&sweep("--scores gamma --wins --seed 2"), "kendall_tau"));

    let search = |axes: &str| here.output(&format!("threshold --n 80 --methods least-squares --trials 2 {axes}"));
    let all = search("--noise 0,20 --tau 0.5,0.7");
    assert_eq!((column(&all, "noise")[3], column(&all, "tau")[3]), ("20.0", "0.7"));
    assert_eq!(column(&all, "density")[3], column(&search("--noise 20 --tau 0.7"), "density")[0]);
}

fn meetings(model: &Model) -> HashMap<(u32, u32), usize> {
    let (a, b, _) = model.instance().unwrap().edges().unwrap();
    let mut counts = HashMap::new();
    a.into_iter().zip(b).for_each(|(a, b)| *counts.entry((a.max(b), a.min(b))).or_default() += 1);
    counts
}

#[test]
fn a_real_schedule_keeps_its_repeats_and_is_thinned_or_repeated() {
    let pairs = (1..200).flat_map(|item| std::iter::repeat_n((item, item / 2, 1.0), 1 + item as usize % 3));
    let schedule = Schedule::new("tree", &Comparisons::from_indices(200, pairs).unwrap()).unwrap();
    let at = |times: f64| {
        let mut model = Model::new(200, Sparsity::Probability(times * schedule.p()), 1.0);
        model.schedule = Some(schedule.clone());
        meetings(&model)
    };
    for times in [1, 3] {
        let expected = (1..200).map(|item| ((item, item / 2), times * (1 + item as usize % 3)));
        assert_eq!(at(times as f64), expected.collect());
    }
    let (half, whole) = (at(0.5), at(1.0));
    assert!(half.iter().all(|(pair, count)| *count <= whole[pair]));
    // Half of 398, within three deviations.
    assert!((169..=229).contains(&half.values().sum::<usize>()));
}

#[test]
fn a_file_is_a_graph_and_its_items_find_their_scores_by_name() {
    let here = Workspace::with_sample_data();
    let runs =
        here.output("sweep --graph data/league.csv,uniform --eta 1 --methods least-squares --trials 1 --snr 0.5");
    assert_eq!(column(&runs, "n"), ["16", "16"]);
    let runs = here.output("sweep --graph data/league.csv --eta 1 --methods least-squares --trials 1");
    assert_eq!((column(&runs, "comparisons"), numbers(&runs, "kendall_tau")), (vec!["1020"], vec![1.0]));

    here.output("rank data/league.csv -o fit.csv");
    here.output("generate --graph data/league.csv --scores fit.csv --eta 1 -o clean.csv");
    assert_close(&numbers(&here.output("evaluate fit.csv --comparisons clean.csv"), "upsets"), &[0.0]);
    let needs = here.output(
        "threshold --graph data/league.csv --scores fit.csv --eta 1 --noise 6 --tau 0.9 --methods least-squares",
    );
    let needed = numbers(&needs, "comparisons")[0];
    assert!(needed > 1020.0 && numbers(&needs, "more_comparisons") == [needed - 1020.0], "{needs}");

    here.write("fixtures.csv", "a,b\nAsh,Birch\nBirch,Cedar\nAsh,Birch\n");
    here.output("sweep --graph fixtures.csv --trials 1 -o runs.csv");
    here.refuses("sweep --graph fixtures.csv --scores fit.csv", 1, "\"Ash\", which has no true score");
    here.refuses("sweep --graph fixtures.csv --n 9", 2, "the schedule has 3 items");
    here.refuses("sweep --graph fixtures.csv -o fixtures.csv --resume", 2, "an input");
    here.refuses("sweep --graph data/foosball.csv", 1, "teams");
    here.write("fixtures.csv", "a,b\nAsh,Birch\nBirch,Cedar\nAsh,Cedar\n");
    here.refuses("sweep --graph fixtures.csv --trials 1 -o runs.csv --resume", 2, "cannot resume");
}

#[test]
fn adaptive_schedules_have_their_size_and_follow_the_results() {
    let model = |graph: &str, n: usize, games: usize| {
        let mut model = Model::new(n, Sparsity::Probability(2.0 * games as f64 / (n * (n - 1)) as f64), 1.0);
        (model.graph, model.scores) = (graph.parse().unwrap(), Scores::Normal);
        model
    };
    let late_gap = |graph: &str| {
        let margins = model(graph, 256, 2400).instance().unwrap().edges().unwrap().2;
        margins[1200..].iter().map(|margin| margin.abs()).sum::<f64>() / margins[1200..].len() as f64
    };
    for graph in ["swiss", "elo-ladder", "knockout", "quicksort", "insertion-sort", "adaptive-test"] {
        for n in [2, 3, 101] {
            assert_eq!(meetings(&model(graph, n, 500)).values().sum::<usize>(), 500, "{graph} {n}");
        }
        // Two independent normal scores are 2 / sqrt(pi) = 1.13 apart.
        assert!(late_gap(graph) < 1.0, "{graph}: {}", late_gap(graph));
    }
    // The best of 64 wins six rounds, and 32 items go out in the first.
    let mut games = [0; 64];
    meetings(&model("knockout", 64, 63))
        .into_keys()
        .for_each(|(a, b)| [a, b].into_iter().for_each(|item| games[item as usize] += 1));
    assert_eq!((games[63], games.iter().filter(|&&count| count == 1).count()), (6, 32));
    // A finished sort has compared all neighbours.
    let sort = meetings(&model("quicksort", 50, 1225));
    assert!((1..50).all(|item| sort.contains_key(&(item, item - 1))));
}

#[test]
fn a_closure_is_measured_as_our_own_method_is_and_its_failures_are_recorded() {
    let row_means = NamedMethod::own("mine", |a, b, margin, n| {
        let (mut sums, mut counts) = (vec![0.0; n], vec![0.0; n]);
        for (k, margin) in margin.iter().enumerate() {
            for (item, sign) in [(a[k], 1.0), (b[k], -1.0)] {
                sums[item as usize] += sign * margin;
                counts[item as usize] += 1.0;
            }
        }
        Ok(sums.iter().zip(counts).map(|(sum, count)| 2f64.powi(600) * (sum / count)).collect())
    });
    let methods = [
        NamedMethod::own("panics", |_, _, _, _| panic!("oh\nno")),
        NamedMethod::own("short", |_, _, _, _| Ok(vec![1.0])),
        NamedMethod::own("nan", |_, _, _, n| Ok(vec![f64::NAN; n])),
        row_means,
        NamedMethod::built_in("theirs", Method::RowSums),
    ];
    // At the lower density some items have no comparison.
    let sweep = Sweep::new(vec![200], vec![Sparsity::Density(0.6), Sparsity::Density(4.0)], vec![0.8]);
    let rows = sweep.run_with(&methods).unwrap().rows;
    assert!(rows.len() == 50 && rows[0].components > 1);
    for trial in rows.chunks(5) {
        for (row, cause) in trial.iter().zip(["panicked: oh\\nno", "returned 1 scores for 200 items", "returned NaN"]) {
            assert!(row.failure.as_ref().unwrap().starts_with(cause) && row.accuracy.kendall_tau.is_nan(), "{row:?}");
        }
        let [mine, theirs] = [3, 4].map(|at| trial[at].accuracy.values().collect::<Vec<_>>());
        assert_close(&mine, &theirs);
    }
    let twice = [NamedMethod::own("sync", |_, _, _, _| Ok(Vec::new())), Method::Sync.into()];
    assert!(sweep.run_with(&twice).unwrap_err().message().contains("two methods"));
}

#[test]
fn a_program_is_measured_alike_and_a_sweep_outlives_and_retries_its_failures() {
    let here = Workspace::new();
    here.write("means.awk", ROW_MEANS);
    let sweep = |programs: &str| {
        let run = here.shell(&format!(
            "skewrank sweep --n 100 --density 3 --trials 2 --methods row-sums -o runs.csv --resume {programs}"
        ));
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        (here.read("runs.csv"), run.stderr)
    };
    let first = sweep("").0;
    let working = "--program 'awk=awk -F, -f means.awk' --program 'table=skewrank rank - --method row-sums'";
    let failing =
        "--program 'a=sh -c \"echo it broke >&2; exit 3\"' --program 'b=echo $HOME; touch made' --program 'c=yes'";
    let (table, messages) = sweep(&format!("{working} {failing}"));
    assert!(messages.contains("6 of 12 runs failed") && !here.path("made").exists(), "{messages}");
    for cause in ["exit status: 3: it broke", "wrote no scores", "wrote far more"] {
        assert_eq!(table.matches(cause).count(), 2, "{table}");
    }
    assert!(table.lines().zip(first.lines()).all(|(now, before)| now.starts_with(before)));

    let (table, messages) =
        sweep(&format!("{working} --program 'a=awk -F, -f means.awk' --program b=cat --program c=cat"));
    assert!(messages.contains("12 rows in runs.csv, 6 of them from before"), "{messages}");
    let of = |method: &str, measure: &str| -> Vec<f64> {
        let rows = column(&table, "method").into_iter().zip(column(&table, measure));
        rows.filter(|row| row.0 == method).map(|row| row.1.parse().unwrap()).collect()
    };
    for (method, measure) in [("awk", "kendall_tau"), ("table", "relative_max_error"), ("a", "relative_l2_error")] {
        assert_close(&of(method, measure), &of("row-sums", measure));
    }
    here.refuses("sweep --n 9 --p 1 --program mine=no-such-program", 2, "there is no program");
}

#[test]
fn a_program_that_hangs_is_stopped_with_its_children_and_so_on_a_signal() {
    let here = Workspace::new();
    // Reading the pipe ends only when every process that holds it has gone.
    here.write("hang.sh", "exec 3>held; echo started >&3; sleep 1000 & wait");
    assert_eq!(here.shell("mkfifo held").status, Some(0));
    for limit in ["1", "1000"] {
        let mut command = here.command(&format!("sweep --n 9 --p 1 --trials 1 --time-limit {limit} --program"));
        let sweep = command.arg("hang=sh hang.sh").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let held = std::fs::File::open(here.path("held")).unwrap();
        if limit == "1000" {
            here.shell(&format!("kill {}", sweep.id()));
        }
        std::io::read_to_string(held).unwrap();
        let rows = String::from_utf8(sweep.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(rows.contains("ran over the time limit of 1 s"), limit == "1", "{rows}");
    }
}

#[test]
fn any_table_of_runs_is_drawn_and_differences_are_paired() {
    let here = Workspace::new();
    let mut table = String::from("size;algorithm;rep;error;steps\r\n");
    for (size, rep, luck) in [(10, 1, 5), (10, 2, 40), (10, 3, 9), (20, 1, 70), (20, 2, 3), (20, 3, 11)] {
        table += &format!("{size};old;{rep};{luck},5;{}\r\n{size};<new>;{rep};{},5;{}\r\n", luck + 1, luck - rep, luck);
    }
    here.write("runs.csv", format!("\u{feff}{table}"));
    here.refuses("plot runs.csv -o runs.svg", 2, "--measure");
    let means = here.output("plot runs.csv --measure error -o runs.svg");
    assert_eq!((column(&means, "size"), numbers(&means, "mean")[0]), (vec!["10", "20", "10", "20"], 18.5));
    assert!(here.read("runs.svg").contains("&lt;new&gt;") && here.read("runs.svg").contains("<polygon"));
    // The differences are -1, -2 and -3, and Student's t with two degrees of freedom is 4.303.
    let gains = here.output("plot runs.csv --measure error --against old --where size=20 --x size -o runs.svg");
    assert_close(&numbers(&gains, "high"), &[-2.0 + 4.303 / 3f64.sqrt()]);
    assert!(here.output("plot runs.csv --measure error --y algorithm").matches("<rect").count() > 4);

    here.refuses("plot runs.csv --measure algorithm -o runs.svg", 1, "runs.csv:2: \"old\" in column");
    here.refuses("plot runs.csv --measure error --against none -o runs.svg", 2, "the table has old, <new>");
    here.write("bare.csv", "n,method,kendall_tau\n1,a,0.5\n1,a,0.6\n1,b,0.7\n");
    here.refuses("plot bare.csv --against a -o runs.svg", 1, "bare.csv:3: this run cannot be told");
    here.write("empty.csv", "n,method,kendall_tau\n");
    here.refuses("plot empty.csv -o runs.svg", 1, "no runs");
}

#[test]
fn the_sweeps_and_thresholds_of_the_releases_are_drawn() {
    let here = Workspace::new();
    let mut drawn = 0;
    for release in ["0.1.0", "4c965b4"] {
        for file in std::fs::read_dir(format!("tests/release/{release}/stored")).unwrap() {
            let bytes = std::fs::read(file.unwrap().path()).unwrap_or_default();
            if bytes.starts_with(b"n,p,eta,") || bytes.starts_with(b"n,eta,method,") {
                here.write("stored.csv", bytes);
                assert!(here.output("plot stored.csv").starts_with("<svg"));
                drawn += 1;
            }
        }
    }
    assert!(drawn >= 3, "{drawn}");
}
