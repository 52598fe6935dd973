//! Small graphs that break ranking tools, with their right answers.

use crate::command::*;
use crate::simulated::assert_close;

const MARGIN_METHODS: [&str; 7] = ["auto", "normalized", "unnormalized", "least-squares", "robust", "sync", "row-sums"];

#[test]
fn a_short_chain_is_exact_by_default_and_flagged_by_algorithm_one() {
    let chain = "A,B,1; B,C,1; C,D,1";
    assert_close(&rank_rows(chain, "").scores(), &[1.5, 0.5, -0.5, -1.5], 1e-9);
    rank_rows(chain, "--method unnormalized").assert_says(0, "warning: low alignment");
}

#[test]
fn components_are_ranked_apart_with_a_warning() {
    let run = rank_rows("A,B,1; C,D,1", "");
    assert_eq!(
        run.stdout,
        "rank,item,score,comparisons,component\n1,A,0.5,1,1\n2,B,-0.5,1,1\n1,C,0.5,1,2\n2,D,-0.5,1,2\n"
    );
    run.assert_says(0, "warning: no comparison links the 2 components");
}

#[test]
fn one_comparison_is_split_evenly() {
    for method in MARGIN_METHODS {
        assert_close(&rank_rows("A,B,4", &format!("--method {method}")).scores(), &[2.0, -2.0], 1e-9);
    }
}

#[test]
fn draws_and_cycles_tie() {
    for rows in ["A,B,0; B,C,0", "A,B,2; B,A,2", "A,B,1; B,C,1; C,A,1", "A,B,0.1; A,B,0.2; B,A,0.3; B,A,0"] {
        // The last ties only in its mean, which is not all that these three see.
        let applies =
            |method: &&str| !(rows.contains('.') && ["robust", "bradley-terry", "rank-centrality"].contains(method));
        for method in MARGIN_METHODS.into_iter().chain(["bradley-terry", "rank-centrality"]).filter(applies) {
            let run = rank_rows(rows, &format!("--method {method}"));
            assert!(run.column("score").iter().all(|score| score == "0.0"), "{method}: {}", run.stdout);
            assert!(run.column("rank").iter().all(|rank| rank == "1"));
            run.assert_says(0, if method.ends_with("normalized") { "has no answer" } else { "" });
        }
    }
}

#[test]
fn clean_complete_data_is_exact_at_any_scale() {
    let margins = [("A,B", 1.0), ("A,C", 3.0), ("A,D", 6.0), ("B,C", 2.0), ("B,D", 5.0), ("C,D", 3.0)];
    for factor in [1.0, 1e100, 1e-100, -1.0f64] {
        let rows = margins.map(|(pair, margin)| format!("{pair},{:e}", margin * factor)).join("; ");
        for (method, eigenvalue) in [("unnormalized", 9.165151 * factor.abs()), ("normalized", 0.864994)] {
            let (run, report) = with_report(|report| rank_rows(&rows, &format!("--method {method} {report}")));
            assert_close(&run.scores(), &[2.5, 1.5, -0.5, -3.5].map(|score| score * factor), 1e-9);
            assert_close(&[report["components"][0]["alignment"].as_f64().unwrap()], &[1.0], 1e-9);
            assert_close(&[report["components"][0]["eigenvalue"].as_f64().unwrap()], &[eigenvalue], 1e-6);
        }
    }
}

#[test]
fn repeats_add_up() {
    assert_close(&rank_rows("A,B,2; B,A,-4", "--prior 0").scores(), &[1.5, -1.5], 1e-9);
}

#[test]
fn a_self_comparison_is_skipped_with_a_warning() {
    let (run, report) = with_report(|report| rank_rows("A,A,1; A,B,1", report));
    assert_eq!((run.scores(), &report["skipped_rows"]), (vec![0.5, -0.5], &1.into()));
    run.assert_says(0, "warning:");
}

#[test]
fn a_long_chain_defeats_four_products_but_not_the_default() {
    let chain = (1..5000).map(|item| format!("{item},{},1", item + 1)).collect::<Vec<_>>().join("; ");
    let (run, report) =
        with_report(|report| rank_rows(&chain, &format!("--method normalized --max-products 4 {report}")));
    run.assert_says(3, "residual");
    assert_eq!((run.scores().len(), &report["components"][0]["converged"]), (5000, &false.into()));
    assert!(report["components"][0]["residual"].as_f64().unwrap() > 1e-8);

    let (run, order) = (rank_rows(&chain, ""), (1..=5000).map(f64::from).collect::<Vec<_>>());
    assert_eq!((run.status, run.numbers("item"), run.numbers("rank")), (0, order.clone(), order));
}

#[test]
fn a_repeated_eigenvalue_does_not_break_ties_by_name() {
    for method in ["normalized", "unnormalized"] {
        let run = rank_rows("A,B,1; C,D,1; B,C,0", &format!("--method {method}"));
        assert_eq!(run.numbers("rank"), [1.0, 1.0, 3.0, 3.0], "{}", run.stdout);
    }
}

#[test]
fn many_tiny_components_are_all_ranked() {
    let rows = (0..20_000).map(|pair| format!("{},{},2", 2 * pair, 2 * pair + 1)).collect::<Vec<_>>().join("; ");
    let run = rank_rows(&rows, "");
    assert_eq!(run.numbers("score"), [1.0, -1.0].repeat(20_000));
    assert!(run.stderr.lines().count() < 8, "{}", run.stderr);
}
