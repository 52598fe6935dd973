//! The matrix layer against maps and plain loops.

use std::collections::BTreeMap;

use super::*;
use crate::parallel::CounterRng;

fn random_rows(seed: u64, items: usize, len: usize, weighted: bool) -> Rows {
    let draw = |stream: u64, k: usize, below: usize| CounterRng::new(seed).fork(stream).bits(k as u64) as usize % below;
    let first: Vec<u32> = (0..len).map(|k| draw(0, k, items) as u32).collect();
    Rows {
        items,
        second: (0..len).map(|k| ((first[k] as usize + 1 + draw(1, k, items - 1)) % items) as u32).collect(),
        first,
        margin: (0..len).map(|k| draw(2, k, 9) as f64 - 4.0).collect(),
        weight: weighted.then(|| (0..len).map(|k| 1.0 + draw(3, k, 3) as f64).collect()),
        ..Rows::default()
    }
}

/// Each ordered pair's summed weight and summed weighted margin.
fn pairs(rows: &Rows) -> BTreeMap<(usize, usize), (f64, f64)> {
    let mut pairs = BTreeMap::new();
    for k in 0..rows.len() {
        let (a, b, y, w) = (rows.first[k] as usize, rows.second[k] as usize, rows.margin[k], rows.weight_of(k));
        for (pair, y) in [((a, b), y), ((b, a), -y)] {
            let sums: &mut (f64, f64) = pairs.entry(pair).or_default();
            *sums = (sums.0 + w, sums.1 + w * y);
        }
    }
    pairs
}

const SHAPES: [(usize, usize); 6] = [(2, 1), (2, 40), (7, 30), (60, 50_000), (3000, 50_000), (200_000, 40_000)];

/// The same comparisons by their higher item, and then by their lower one.
fn sorted(rows: &Rows) -> Rows {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&k| (rows.first[k].max(rows.second[k]), rows.first[k].min(rows.second[k])));
    select(rows, &order, rows.items, |item| item)
}

#[test]
fn h_holds_the_weighted_mean_margin_of_each_pair() {
    for (seed, (items, len)) in (0..).zip(SHAPES) {
        let (plain, weighted) = (random_rows(seed, items, len, false), random_rows(seed, items, len, true));
        for rows in [sorted(&plain), sorted(&weighted), plain, weighted] {
            let matrix = Matrix::new(&rows);
            let (starts, columns, values) = matrix.lower.clone().into_raw_storage();
            let lower = SparseMatrix::try_new((items, items), starts, columns, values).expect("valid CSR arrays");
            let from_owned = Matrix::new(rows.clone());
            assert!(from_owned.lower == lower && from_owned.weight == matrix.weight);
            let weight = |k: usize| matrix.weight.as_ref().map_or(1.0, |weight| weight[k]);
            let actual = lower.iter().enumerate().map(|(k, (&y, (a, b)))| ((a as usize, b as usize), weight(k), y));
            let expected = || pairs(&rows).into_iter().map(|(pair, (w, net))| (pair, w, net / w));
            assert!(actual.eq(expected().filter(|((a, b), ..)| a > b)), "{items} items, {len} rows");

            let opponents = Opponents::new(&Graph::new(matrix, &SingleProcess));
            let whole_rows = (0..items).flat_map(|a| opponents.of(a).map(move |(b, y)| ((a, b), y)));
            assert!(whole_rows.eq(expected().map(|(pair, _, y)| (pair, y))), "{items} items, {len} rows");
        }
    }
}

#[test]
fn the_check_of_rows_agrees_with_that_of_sprs() {
    let mut sound = 0;
    for seed in 0..3000 {
        let draw = |k: u64, below: u64| CounterRng::new(seed).bits(k) % below;
        let columns: Vec<u32> = (0..4).map(|k| draw(k, 5) as u32).collect();
        let starts = vec![0, draw(4, 3) as usize, draw(5, 5) as usize, 2 + draw(6, 3) as usize, 4];
        let is_sound = SparseMatrix::try_new((4, 4), starts.clone(), columns.clone(), vec![0.0; 4]).is_ok();
        assert_eq!(are_sound_rows(&starts, &columns, 4), is_sound, "{starts:?} {columns:?}");
        sound += usize::from(is_sound);
    }
    assert!(sound > 50);
}

#[test]
fn totals_cover_every_comparison_merged_or_not() {
    let rows = random_rows(9, 400, 60_000, true);
    let (mut expected, mut squares) = (vec![[0.0; 2]; 400], 0.0);
    pairs(&rows).into_iter().for_each(|((a, _), (w, net))| expected[a] = [expected[a][0] + w, expected[a][1] + net]);
    (0..rows.len()).for_each(|k| squares += rows.weight_of(k) * rows.margin[k].powi(2));
    for repeats in [Repeats::Merge, Repeats::Keep] {
        let Graph { totals, statistics: RowStatistics { scatter, .. }, .. } =
            Graph::new(Entries::new(&rows, repeats), &SingleProcess);
        assert!(
            totals.iter().zip(&expected).all(|(sums, &[w, net])| sums.weight == w && (sums.net - net).abs() < 1e-9)
        );
        assert!(((totals.iter().map(|sums| sums.squares).sum::<f64>() / 2.0 + scatter) / squares - 1.0).abs() < 1e-12);
    }
}

fn cut(rows: &Rows, group_bits: u32) -> (Pattern, Vec<f64>) {
    let Entries { starts, columns, mut margin, .. } = Entries::new(rows, Repeats::Keep);
    (Pattern::with_groups(&starts, columns, vec![&mut margin], group_bits), margin)
}

fn multiply(pattern: &Pattern, values: Values, x: &[f64]) -> Vec<f64> {
    let mut y = vec![f64::NAN; x.len()];
    Product::new(pattern, values, &SingleProcess).apply(x, &mut y, |_, sum| sum);
    y
}

#[test]
fn every_cut_multiplies_like_a_plain_loop() {
    for (seed, (items, len)) in (0..).zip(SHAPES.into_iter().chain([(5000, 300_000)])) {
        let rows = random_rows(seed, items, len, false);
        let x: Vec<f64> = (0..items).map(|i| (i % 13) as f64 - 6.0).collect();
        let [mut antisymmetric, mut symmetric, mut ones] = [(); 3].map(|()| vec![0.0; items]);
        for ((a, b), (count, net)) in pairs(&rows) {
            antisymmetric[a] += net * x[b];
            symmetric[a] += if a > b { net } else { -net } * x[b];
            ones[a] += count * x[b];
        }
        let small = items.ilog2().saturating_sub(4);
        for group_bits in [small, 15.min(small + 2), 15, 12] {
            let (pattern, margin) = cut(&rows, group_bits);
            assert_eq!(multiply(&pattern, Values::Antisymmetric(&margin), &x), antisymmetric);
            assert_eq!(multiply(&pattern, Values::Symmetric(&margin), &x), symmetric);
            assert_eq!(multiply(&pattern, Values::Ones, &x), ones);

            let mut numbers = vec![f64::NAN; len];
            pattern.sweep_into(&mut vec![(); items], &mut numbers, |tile, _, numbers| {
                let entries = tile.batches(7).flat_map(|batch| batch.pairs()).map(|(_, _, entry)| entry as f64);
                numbers.iter_mut().zip(entries).for_each(|(number, entry)| *number = entry);
                0.0
            });
            assert!(numbers.into_iter().eq((0..len).map(|entry| entry as f64)));
        }
    }
}

#[test]
fn weights_that_are_nearly_all_one_multiply_like_a_plain_loop() {
    let items = 20_000;
    let x: Vec<f64> = (0..items).map(|i| (i % 13) as f64 - 6.0).collect();
    for (every, other, is_stored_apart) in [(100, 3.0, true), (5, 3.0, false), (100, 0.5, false)] {
        let mut rows = random_rows(4, items, 150_000, false);
        rows.weight = Some((0..rows.len()).map(|k| if k % every == 0 { other } else { 1.0 }).collect());
        let mut expected = vec![0.0; items];
        pairs(&rows).into_iter().for_each(|((a, b), (weight, _))| expected[a] += weight * x[b]);
        let graph = Graph::new(Matrix::new(&rows), &SingleProcess);
        assert_eq!(matches!(graph.adjacency(), Values::OnesAnd(_)), is_stored_apart);
        assert_eq!(multiply(&graph.pattern, graph.adjacency(), &x), expected);
    }
}

#[test]
fn a_product_that_rounds_has_the_same_bits_at_any_thread_count() {
    let rows = random_rows(1, 20_000, 400_000, false);
    let x: Vec<f64> = (0..20_000).map(|i| CounterRng::new(2).uniform(i)).collect();
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let graph = Graph::new(Matrix::new(&rows), &SingleProcess);
            assert!(graph.pattern.groups() >= 8, "there must be work to share");
            (multiply(&graph.pattern, Values::Antisymmetric(&graph.margin), &x), graph.squared_gaps(&SingleProcess, &x))
        })
    });
    assert!(one == two && one == seven);
    let gaps: f64 = pairs(&rows).iter().map(|(&(a, b), (count, _))| count * (x[a] - x[b]).powi(2) / 2.0).sum();
    assert!((one.1 / gaps - 1.0).abs() < 1e-12);
}

#[test]
fn components_match_label_propagation() {
    for (seed, (items, len)) in (0..).zip([(10, 4), (500, 260), (60_000, 50_000), (100, 50_000)]) {
        let rows = random_rows(seed, items, len, false);
        let mut label: Vec<usize> = (0..items).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (&a, &b) in rows.first.iter().zip(&rows.second) {
                let (a, b) = (a as usize, b as usize);
                changed |= label[a] != label[b];
                (label[a], label[b]) = (label[a].min(label[b]), label[a].min(label[b]));
            }
        }
        let found = Components::new(&rows);
        assert_eq!(found.sizes.len(), (0..items).filter(|&item| label[item] == item).count());
        assert!((0..items).all(|item| found.of_item[item] == found.of_item[label[item]]));
        assert!(found.sizes.is_sorted_by(|a, b| a >= b) && found.sizes.iter().sum::<usize>() == items);
    }
}
