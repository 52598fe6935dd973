//! Sweeps, through the library and as a user runs them.

use skewrank::experiments::Sweep;
use skewrank::model::Sparsity;
use skewrank::{ErrorKind, Method, Progress};

#[cfg(feature = "cli")]
mod workspace;

/// The expected means come from an independent run on SciPy.
#[test]
fn errors_at_the_papers_three_levels_match_scipy() {
    let mut sweep = Sweep::new(vec![1000], [0.5, 0.8, 1.7].map(Sparsity::Snr).into(), vec![0.5]);
    (sweep.methods, sweep.trials) = (vec![Method::Unnormalized], 25);
    let rows = sweep.run().unwrap().rows;
    assert_eq!(rows.len(), 75);
    for (cell, (error, displacement)) in rows.chunks(25).zip([(0.80, 0.37), (0.46, 0.23), (0.195, 0.096)]) {
        let found_error = cell.iter().map(|row| row.accuracy.relative_max_error).sum::<f64>() / 25.0;
        let found_displacement = cell.iter().map(|row| row.accuracy.max_displacement).sum::<f64>() / 25.0;
        assert!((found_error / error - 1.0).abs() < 0.15, "{found_error}");
        assert!((found_displacement / displacement - 1.0).abs() < 0.15, "{found_displacement}");
    }
}

#[test]
fn raw_scores_hit_their_targets_on_clean_complete_data() {
    let mut sweep = Sweep::new(vec![40], vec![Sparsity::Probability(1.0)], vec![1.0]);
    (sweep.methods, sweep.trials, sweep.scores) = (Method::ALL.to_vec(), 1, skewrank::model::Scores::Gamma);
    let rows = sweep.run().unwrap().rows;
    assert_eq!(rows.len(), Method::ALL.len());
    for row in rows {
        assert_eq!(row.accuracy.kendall_tau, 1.0, "{row:?}");
        assert!(!row.method.is_spectral() || row.accuracy.relative_max_error < 1e-6, "{row:?}");
    }
}

#[test]
fn an_instance_without_comparisons_scores_as_a_coin() {
    let mut sweep = Sweep::new(vec![10], vec![Sparsity::Probability(1e-12)], vec![1.0]);
    sweep.methods = Method::ALL.to_vec();
    for row in sweep.run().unwrap().rows {
        assert_eq!((row.components, row.accuracy.kendall_tau, row.accuracy.mean_displacement), (10, 0.0, 0.5));
    }
}

#[test]
fn progress_cancels() {
    let mut sweep = Sweep::new(vec![100], vec![Sparsity::Density(4.0)], vec![0.8]);
    (sweep.trials, sweep.progress) = (100_000, Progress::new(|_, done| done.is_none_or(|done| done < 1e-4)));
    assert_eq!(sweep.run().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[cfg(feature = "cli")]
mod command {
    use std::process::Stdio;

    use super::workspace::{Workspace, column, numbers};

    const GRID: &str = "sweep --n 60,90 --density 1,4 --methods normalized,least-squares --trials 3";

    fn without_times(csv: &str) -> Vec<Vec<&str>> {
        csv.lines().next().unwrap().split(',').filter(|&name| name != "seconds").map(|name| column(csv, name)).collect()
    }

    #[test]
    fn rows_do_not_depend_on_threads() {
        let here = Workspace::new();
        let [one, many] = [1, 5].map(|threads| here.output(&format!("{GRID} --threads {threads}")));
        assert!(one.starts_with("n,p,eta,snr,method,trial,relative_max_error,") && one.lines().count() == 25);
        assert_eq!(without_times(&one), without_times(&many));
    }

    #[test]
    fn a_file_cut_anywhere_resumes_to_the_same_rows() {
        let here = Workspace::new();
        let whole = here.output(GRID);
        let line_end = |line: usize| whole.match_indices('\n').nth(line).unwrap().0 + 1;
        for cut in [0, 9, line_end(0), line_end(3), line_end(4) - 1, whole.len() / 2, whole.len()] {
            here.write("cut.csv", &whole[..cut]);
            here.output(&format!("{GRID} -o cut.csv --resume"));
            let resumed = here.read("cut.csv");
            assert_eq!(without_times(&resumed), without_times(&whole), "cut at {cut}");
            assert!(resumed.starts_with(&whole[..whole[..cut].rfind('\n').unwrap_or(0)]));
        }
    }

    #[test]
    fn a_killed_sweep_resumes_to_the_same_rows() {
        let here = Workspace::new();
        let grid = "sweep --n 60 --density 2,4 --trials 100 --quiet";
        let mut child = here.command(&format!("{grid} -o runs.csv")).stderr(Stdio::null()).spawn().unwrap();
        let lines = || std::fs::read_to_string(here.path("runs.csv")).map_or(0, |text| text.lines().count());
        while lines() < 50 && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        here.output(&format!("{grid} -o runs.csv --resume"));
        assert_eq!(without_times(&here.read("runs.csv")), without_times(&here.output(grid)));
    }

    #[test]
    fn a_file_of_another_sweep_is_left_alone() {
        let here = Workspace::new();
        here.output(&format!("{GRID} -o runs.csv"));
        let before = here.read("runs.csv") + "60,0.0";
        here.write("runs.csv", &before);
        here.refuses(&format!("{GRID} -o runs.csv"), 2, "--resume");
        for (other, cause) in [
            (format!("{GRID} --seed 1"), "runs.csv:2: cannot resume: scores, graph, noise and seed"),
            (format!("{GRID} --eta 0.5"), "not in this grid"),
            (GRID.replace("--trials 3", "--trials 2"), "beyond --trials"),
            (GRID.replace(",least-squares", ""), "least-squares is not among"),
        ] {
            here.refuses(&format!("{other} -o runs.csv --resume"), 2, cause);
        }
        assert_eq!(here.read("runs.csv"), before);
        here.write("notes.csv", "my notes");
        here.refuses(&format!("{GRID} -o notes.csv --resume"), 2, "not the header");
        assert_eq!(here.read("notes.csv"), "my notes");
    }

    #[test]
    fn two_sweeps_cannot_share_a_file() {
        let here = Workspace::new();
        let held = std::fs::File::create(here.path("runs.csv")).unwrap();
        held.lock().unwrap();
        here.refuses(&format!("{GRID} -o runs.csv --resume"), 2, "another sweep");
    }

    #[test]
    fn a_row_can_be_reproduced_by_generate_rank_and_evaluate() {
        let here = Workspace::new();
        let model = "--n 150 --snr 0.4 --scores gamma --noise 0.1 --graph communities --seed 4";
        let rows = here.output(&format!("sweep {model} --methods unnormalized --trials 2"));
        here.output(&format!("generate {model} --trial 2 -o games.csv --truth truth.csv"));
        here.output("rank games.csv --method unnormalized -o ranking.csv");
        let measures = here.output("evaluate ranking.csv --truth truth.csv");
        for name in ["relative_max_error", "max_displacement", "kendall_tau"] {
            assert!((numbers(&rows, name)[1] - numbers(&measures, name)[0]).abs() < 1e-5, "{name}");
        }
    }

    #[test]
    fn ranges_give_the_values_that_one_would_type() {
        let rows = Workspace::new().output("sweep --n 10:1e3:x10 --density 2 --eta 0.1:0.3:0.1,0.3 --trials 1");
        assert_eq!(column(&rows, "eta"), ["0.1", "0.2", "0.3"].repeat(3));
        assert_eq!(column(&rows, "n"), ["10", "100", "1000"].map(|n| [n; 3]).concat());
    }

    #[test]
    fn an_impossible_cell_is_reported_and_has_no_row() {
        let run = Workspace::new().run("sweep --n 200 --eta 0.5 --snr 0.5,1.7 --trials 1 --quiet");
        assert_eq!((run.status, column(&run.stdout, "snr")), (Some(0), vec!["0.5"]));
        assert!(run.stderr.contains("SNR 1.70 needs p = 3.6"), "{}", run.stderr);
    }

    #[test]
    fn plots_are_curves_or_heat_maps() {
        let here = Workspace::new();
        here.output(&format!("{GRID} --plot curves.svg"));
        let curves = here.read("curves.svg");
        assert!(
            ["least-squares", "η = 0.8", "n = 90", "Kendall tau (mean ± SD)"].iter().all(|text| curves.contains(text))
        );
        here.output("sweep --n 30 --p 0.2:1:0.2 --eta 0.2:1:0.2 --trials 1 --plot map.svg --measure max_displacement");
        let map = here.read("map.svg");
        assert!(map.contains("\nmax displacement\n") && map.matches("<rect").count() > 25 && !map.contains("grey"));
        here.output("sweep --n 100 --snr 0.2:1:0.2 --eta 0.2:1:0.2 --trials 1 --plot map.svg");
        assert!(here.read("map.svg").contains("grey cells would need p"));
    }

    #[test]
    fn bad_parameters_are_refused_before_any_file_is_made() {
        let here = Workspace::new();
        for (arguments, cause) in [
            ("--n 100 --p 0.5 --density 2", "cannot be used with"),
            ("--n 100 --p 0.1:1", "START:STOP:STEP"),
            ("--n 100 --p 1:0.1:0.1", "never leads"),
            ("--n 100 --p 0.1:1:0", "never leads"),
            ("--n 100 --p 0.1:1:1e-9", "at most"),
            ("--n 100 --p 2", "every cell"),
            ("--n 10.5 --p 1", "whole number"),
            ("--n 100 --p 1 --eta 0.5,2", "eta"),
            ("--n 100 --p 1 --trials 0", "no trials"),
            ("--n 100 --p 1 --trials 4000000000", "limit"),
            ("--n 100 --p 1 --plot out.png", "SVG"),
            ("--n 100,2e6 --p 1", "GB of memory"),
        ] {
            here.refuses(&format!("sweep {arguments} -o runs.csv"), 2, cause);
        }
        assert!(!here.path("runs.csv").exists());
    }
}
