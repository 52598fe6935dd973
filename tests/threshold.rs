//! Thresholds against sweeps, through the library and as a user runs them.

use skewrank::experiments::{Sweep, ThresholdSearch};
use skewrank::model::Sparsity;
use skewrank::{ErrorKind, Method, Progress};

#[cfg(feature = "cli")]
mod workspace;

#[test]
fn a_threshold_agrees_with_a_fine_sweep_at_a_fifth_of_its_cost() {
    let methods = vec![Method::Normalized, Method::LeastSquares];
    let mut search = ThresholdSearch::new(vec![700], vec![0.7], 0.7);
    search.methods = methods.clone();
    let densities = (0..=96).map(|step| Sparsity::Density(2f64.powf(f64::from(step) / 32.0)));
    let mut sweep = Sweep::new(vec![700], densities.collect(), vec![0.7]);
    // Another seed, so that the two share no instance.
    (sweep.methods, sweep.seed) = (methods, 1);
    let rows = sweep.run().unwrap().rows;
    for threshold in search.run().unwrap() {
        let own: Vec<_> = rows.iter().filter(|row| row.method == threshold.method).collect();
        let is_enough = |cell: &&[&skewrank::experiments::Row]| {
            cell.iter().map(|row| row.accuracy.kendall_tau).sum::<f64>() / 5.0 >= 0.7
        };
        let swept = own.chunks(5).find(is_enough).unwrap()[0].cell.density;
        let high = threshold.density_high.unwrap();
        assert!((threshold.density_low..=high).contains(&swept), "{swept}: {threshold:?}");
        assert!(high < 1.5 * threshold.density_low && 5 * threshold.densities_tried <= 97, "{threshold:?}");
    }
}

#[test]
fn a_sweep_at_the_threshold_repeats_its_tau() {
    let threshold = ThresholdSearch::new(vec![200], vec![0.8], 0.7).run().unwrap().remove(0);
    let rows = Sweep::new(vec![200], vec![Sparsity::Density(threshold.cell.density)], vec![0.8]).run().unwrap().rows;
    assert_eq!(rows.iter().map(|row| row.accuracy.kendall_tau).sum::<f64>() / 5.0, threshold.kendall_tau);
    let per_item = rows.iter().map(|row| 2.0 * row.comparisons as f64 / 200.0).sum::<f64>() / 5.0;
    assert!(threshold.kendall_tau >= 0.7 && (per_item / threshold.comparisons_per_item() - 1.0).abs() < 0.05);
}

#[test]
fn progress_rises_and_cancels() {
    let mut search = ThresholdSearch::new(vec![100], vec![0.8], 0.7);
    search.progress = Progress::new(|_, done| done.is_none_or(|done| done < 0.3));
    assert_eq!(search.run().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[cfg(feature = "cli")]
mod command {
    use super::workspace::{Workspace, column};

    #[test]
    fn threads_do_not_change_the_table_or_the_picture() {
        let here = Workspace::new();
        let with = |threads: u32| {
            let search = "threshold --n 80,120 --eta 0.7,1 --methods normalized,least-squares --tau 0.6";
            (here.output(&format!("{search} --plot t.svg --threads {threads}")), here.read("t.svg"))
        };
        let (table, picture) = with(1);
        assert_eq!(column(&table, "n"), [["80"; 4], ["120"; 4]].concat());
        assert!(["SNR = 1", "connectivity", "least-squares", "n = 120"].iter().all(|text| picture.contains(text)));
        assert!((table, picture) == with(3));
    }

    #[test]
    fn a_method_that_never_gets_there_is_named_with_the_reason() {
        let here = Workspace::new();
        for (limit, reason) in [("", "every pair is observed"), ("--max-density 3", "raise --max-density")] {
            let run = here.run(&format!("threshold --n 40 --eta 0,0.1 --tau 0.9 --plot t.svg {limit}"));
            assert_eq!((run.status, column(&run.stdout, "density")), (Some(0), vec!["", ""]));
            assert!(run.stderr.contains("normalized at n = 40 and eta = 0.1 never reaches"), "{}", run.stderr);
            assert!(run.stderr.contains(reason) && here.read("t.svg").contains("normalized (never)"));
        }
    }

    #[test]
    fn bad_options_are_refused() {
        let here = Workspace::new();
        for (options, cause) in [
            ("--n 50 --tau 1.5", "--tau must be"),
            ("--n 50 --tau nan", "is not a number"),
            ("--n 50 --tau 0.5 --trials 1", "at least 2 trials"),
            ("--n 50 --tau 0.5 --max-density 0", "--max-density must be"),
            ("--n 50 --tau 0.5 --eta 2", "eta is the share"),
            ("--n 1 --tau 0.5", "n must be"),
            ("--tau 0.5", "pass --n"),
            ("--n 50 --tau 0.5 --plot t.png", "SVG only"),
        ] {
            here.refuses(&format!("threshold {options}"), 2, cause);
        }
    }
}
