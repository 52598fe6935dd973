//! `skewrank generate` as a user runs it.
#![cfg(feature = "cli")]

mod workspace;

use workspace::Workspace;

fn sorted_rows(texts: &[String], header_lines: usize) -> Vec<String> {
    let mut rows: Vec<String> =
        texts.iter().flat_map(|text| text.lines().skip(header_lines)).map(String::from).collect();
    rows.sort();
    rows
}

/// A change here changes what every published seed means.
#[test]
fn a_seed_keeps_its_meaning() {
    let here = Workspace::new();
    for (graph, last) in [
        ("uniform", (2006, ["200,179,4.803601344248203", "200,182,5.206797393125542", "200,183,4.497360349529349"])),
        (
            "heavy-tailed",
            (1987, ["155,143,-6.558813923913384", "155,25,1.4142091509884485", "155,119,0.7179020782588559"]),
        ),
        (
            "communities",
            (1984, ["155,22,1.6178974265855561", "174,155,5.206797393125542", "157,155,0.15833832378358986"]),
        ),
    ] {
        let text = here
            .output(&format!("generate --n 200 --p 0.1 --eta 0.5 --seed 7 --scores gamma --noise 0.1 --graph {graph}"));
        let rows: Vec<&str> = text.lines().skip(1).collect();
        assert_eq!((rows.len(), *rows.last_chunk().unwrap()), last);
    }
}

#[test]
fn the_sample_is_what_its_command_makes() {
    let here = Workspace::new();
    here.output("generate --n 400 --density 12 --eta 0.8 --seed 1 -o ero.csv --truth ero_truth.csv");
    assert!(here.read("ero.csv").lines().eq(include_str!("../data/ero.csv").lines()));
    assert!(here.read("ero_truth.csv").lines().eq(include_str!("../data/ero_truth.csv").lines()));
}

#[test]
fn threads_do_not_change_the_graph() {
    let here = Workspace::new();
    for graph in ["uniform", "heavy-tailed", "communities"] {
        let with = |threads| here.output(&format!("generate --n 6000 --density 4 --graph {graph} --threads {threads}"));
        let one = with(1);
        assert!(one == with(2) && one == with(7), "{graph}");
    }
}

#[test]
fn clean_complete_data_is_every_difference() {
    let here = Workspace::new();
    assert_eq!(here.output("generate --n 3 --p 1 --eta 1 --truth t.tsv"), "a,b,margin\n2,1,1\n3,1,2\n3,2,1\n");
    assert_eq!(here.read("t.tsv"), "item\tscore\n1\t1\n2\t2\n3\t3\n");
}

#[test]
fn the_text_holds_the_librarys_numbers_exactly() {
    use skewrank::model::{Model, Scores, Sparsity};
    let mut model = Model::new(50, Sparsity::Density(3.0), 0.5);
    (model.scores, model.seed, model.trial) = (Scores::Gamma, 9, 2);
    let text = Workspace::new().output("generate --n 50 --density 3 --eta 0.5 --scores gamma --seed 9 --trial 2");
    let margins: Vec<f64> =
        text.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert_eq!(margins, model.instance().unwrap().edges().unwrap().2);
}

#[test]
fn parts_add_up_to_the_whole() {
    let here = Workspace::new();
    let whole = here.output("generate --n 300 --density 4 --graph heavy-tailed");
    here.output("generate --n 300 --density 4 --graph heavy-tailed --parts 3 -o g.csv");
    let parts = [1, 2, 3].map(|part| here.read(&format!("g-{part}-of-3.csv")));
    assert!(parts.iter().all(|part| part.starts_with("a,b,margin\n") && part.len() > whole.len() / 4));
    assert_eq!(sorted_rows(&parts, 1), sorted_rows(&[whole], 1));
}

#[test]
fn matrix_market_lists_the_lower_triangle_under_its_size() {
    let here = Workspace::new();
    let csv = here.output("generate --n 90 --p 0.2 --graph communities");
    here.output("generate --n 90 --p 0.2 --graph communities -o g.mtx");
    let (matrix, entries) = (here.read("g.mtx"), csv.lines().count() - 1);
    assert!(matrix.starts_with(&format!("%%MatrixMarket matrix coordinate real skew-symmetric\n90 90 {entries}\n")));
    for entry in matrix.lines().skip(2) {
        let cells: Vec<f64> = entry.split(' ').map(|cell| cell.parse().unwrap()).collect();
        assert!(1.0 <= cells[1] && cells[1] < cells[0] && cells[0] <= 90.0, "{entry}");
    }
    assert_eq!(sorted_rows(&[matrix.replace(' ', ",")], 2), sorted_rows(&[csv], 1));
}

#[test]
fn given_scores_keep_their_names_as_text() {
    let here = Workspace::new();
    here.write("mine.csv", "team,rating\n=1+1,2\n\"Lee, A\",4.5\n");
    assert_eq!(here.output("generate --scores mine.csv --p 1 --eta 1"), "a,b,margin\n\"Lee, A\",'=1+1,2.5\n");
    here.refuses("generate --scores mine.csv --p 1 --truth mine.csv", 2, "is an input");
    here.refuses("generate --scores mine.csv --p 1 --n 5", 2, "2 scores are given");
    here.refuses("generate --scores mine.csv --p 1 --format mtx", 2, "names");
}

#[test]
fn bad_parameters_name_the_cause_and_leave_the_file() {
    let here = Workspace::new();
    here.write("g.csv", "old");
    for (arguments, cause) in [
        ("--n 10", "--density"),
        ("--p 0.5", "--n"),
        ("--n 2.5 --p 0.5", "whole number"),
        ("--n 10 --p 0.5 --eta -1", "eta"),
        ("--n 10 --p 0.5 --noise nan", "noise"),
        ("--n 10 --density 9", "needs p = 2.07"),
        ("--n 10 --snr 1 --eta 0", "cannot exceed 1"),
        ("--n 10 --p 0.5 --scores gama", "gamma"),
        ("--n 1e6 --p 1", "limit"),
        ("--n 10 --p 0.5 --truth g.csv", "two outputs"),
        ("--n 10 --p 0.5 --truth t.xlsx", "cannot be written as .xlsx"),
    ] {
        here.refuses(&format!("generate {arguments} -o g.csv"), 2, cause);
    }
    assert_eq!(here.read("g.csv"), "old");
}
