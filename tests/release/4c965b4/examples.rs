mod from_indices {
use skewrank::model::{Model, Sparsity};
use skewrank::{Comparisons, Method, Options, metrics, rank};

#[test]
fn main() -> skewrank::Result<()> {
    let items = 2000;
    let instance = Model::new(items, Sparsity::Density(4.0), 0.7).instance()?;
    let (a, b, margin) = instance.edges()?;
    let comparisons = Comparisons::from_indices(items, (0..a.len()).map(|k| (a[k], b[k], margin[k])))?;

    for method in [Method::Normalized, Method::LeastSquares, Method::Robust] {
        let mut options = Options::default();
        options.method = method;
        let ranking = rank(&comparisons, &options)?;
        let mut scores = vec![0.0; items];
        for (id, line) in ranking.integer_items().expect("items are named by number").zip(ranking.iter()) {
            scores[id as usize] = line.score;
        }
        println!("{method:14} Kendall tau {:.3}", metrics::evaluate(&scores, instance.truth())?.kendall_tau);
    }
    Ok(())
}
}

mod from_matrix {
use skewrank::{Comparisons, Options, rank, sprs, top_eigenpair};

#[test]
fn main() -> skewrank::Result<()> {
    let mut entries = sprs::TriMat::new((3, 3));
    for (a, b, margin) in [(0, 1, 1.0), (0, 2, 3.0), (1, 2, 2.0)] {
        entries.add_triplet(a, b, margin);
        entries.add_triplet(b, a, -margin);
    }
    let h = entries.to_csr::<usize>();

    for line in rank(&Comparisons::from_matrix(h.view())?, &Options::default())?.iter() {
        println!("{}. item {} scores {:.2}", line.rank, line.item, line.score);
    }
    let pair = top_eigenpair(h.view(), &Options::default())?;
    println!("eigenvalue {:.4}, residual {:.0e}", pair.value, pair.convergence.residual);
    Ok(())
}
}

mod from_names {
use skewrank::{Comparisons, Options, rank};

#[test]
fn main() -> skewrank::Result<()> {
    let games = [("Ash", "Birch", 2.0), ("Birch", "Cedar", 1.0), ("Ash", "Cedar", 4.0), ("Cedar", "Birch", 0.0)];
    let mut options = Options::default();
    options.intervals = true;
    let ranking = rank(&Comparisons::from_margins(games)?, &options)?;

    for line in ranking.iter() {
        let span = line.interval.expect("intervals were asked for");
        println!("{} {:6} {:5.2} ({:.2} to {:.2})", line.rank, line.item, line.score, span.score_low, span.score_high);
    }
    println!("Birch beats Cedar with probability {:.2}", ranking.predict("Birch", "Cedar")?.win_probability);
    ranking.report().warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
}

#[test]
fn comparisons_contests_1() -> skewrank::Result<()> {
let heats = [vec![("Ada", 1.0), ("Bo", 2.0), ("Cy", 3.0)], vec![("Cy", 1.0), ("Di", f64::INFINITY)]];
assert_eq!(skewrank::Comparisons::from_contests(heats)?.len(), 4);
Ok::<(), skewrank::Error>(())
}

#[test]
fn comparisons_covariates_1() -> skewrank::Result<()> {
let votes = skewrank::Comparisons::from_wins([("Ada", "Bo"), ("Bo", "Ada")])?;
let votes = votes.with_covariate("extra words", [120.0, -15.0])?;
assert_eq!(votes.covariates().next(), Some(("extra words", &[120.0, -15.0][..])));
Ok::<(), skewrank::Error>(())
}

#[test]
fn comparisons_mod_1() -> skewrank::Result<()> {
let games = skewrank::Comparisons::from_margins([("Ada", "Bo", 2.0), ("Bo", "Cy", -1.0)])?;
assert_eq!((games.len(), games.items()), (2, 3));
Ok::<(), skewrank::Error>(())
}

#[test]
fn experiments_mod_1() -> skewrank::Result<()> {
use skewrank::{experiments::Sweep, model::Sparsity};

let mut sweep = Sweep::new(vec![200], vec![Sparsity::Density(2.0), Sparsity::Density(16.0)], vec![0.9]);
sweep.trials = 1;
let rows = sweep.run()?.rows;
assert!(rows[0].accuracy.kendall_tau < rows[1].accuracy.kendall_tau);
Ok::<(), skewrank::Error>(())
}

#[test]
fn threshold_mod_1() -> skewrank::Result<()> {
use skewrank::experiments::ThresholdSearch;

let found = ThresholdSearch::new(vec![200], vec![0.6, 0.9], 0.7).run()?;
assert!(found[0].cell.density > found[1].cell.density);
Ok::<(), skewrank::Error>(())
}

#[test]
fn input_mod_1() -> skewrank::Result<()> {
use skewrank::input::{ReadOptions, read_bytes};

let file = "Home;Away;Result\nAda;Bo;3-1\nBo;Cy;0:0\n";
let games = read_bytes("games.csv", file.as_bytes(), &ReadOptions::default())?;
assert_eq!((games.len(), games.items()), (2, 3));
Ok::<(), skewrank::Error>(())
}

#[test]
fn src_lib_1() -> skewrank::Result<()> {
use skewrank::{Comparisons, Options, rank};

let games = Comparisons::from_margins([("Ash", "Birch", 2.0), ("Birch", "Cedar", 1.0)])?;
let ranking = rank(&games, &Options::default())?;
assert!(ranking.iter().map(|line| line.item).eq(["Ash", "Birch", "Cedar"]));
Ok::<(), skewrank::Error>(())
}

#[test]
fn matrix_mod_1() -> skewrank::Result<()> {
let games = skewrank::Comparisons::from_margins([("Ash", "Birch", 2.0), ("Birch", "Ash", 1.0)])?;
let (h, names) = games.to_matrix();
assert_eq!(names, ["Ash", "Birch"]);
assert_eq!((h.get(0, 1), h.get(1, 0)), (Some(&0.5), Some(&-0.5)));
Ok::<(), skewrank::Error>(())
}

#[test]
fn metrics_mod_1() -> skewrank::Result<()> {
let accuracy = skewrank::metrics::evaluate(&[1.0, 3.0, 2.0], &[10.0, 20.0, 30.0])?;
assert_eq!(accuracy.max_displacement, 0.5);
Ok::<(), skewrank::Error>(())
}

#[test]
fn model_mod_1() -> skewrank::Result<()> {
use skewrank::model::{Model, Sparsity};

let instance = Model::new(100, Sparsity::Probability(1.0), 1.0).instance()?;
let (a, b, margin) = instance.edges()?;
assert_eq!(margin.len(), 100 * 99 / 2);
assert_eq!(margin[0], instance.truth()[a[0] as usize] - instance.truth()[b[0] as usize]);
Ok::<(), skewrank::Error>(())
}
