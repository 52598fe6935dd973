//! One product beside the machine's limit: all threads reading 12 bytes for each non-zero.
//! `SKEWRANK_BENCH_N` sets the size. Prints the median seconds as JSON.

use std::hint::black_box;
use std::time::Instant;

use rayon::prelude::*;
use skewrank::Comparisons;
use skewrank::model::{Model, Sparsity};
use skewrank::stages::Built;

const RUNS: usize = 41;

fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Two streams at once, as a product reads values and indices.
fn stream(values: &[u64], indices: &[u32]) -> u64 {
    let part = values.len().div_ceil(4 * rayon::current_num_threads());
    let read = |(values, indices): (&[u64], &[u32])| {
        let (a, b) = values.iter().zip(indices).fold((0, 0), |(a, b), (value, index)| (a ^ value, b ^ index));
        a ^ u64::from(b)
    };
    values.par_chunks(part).zip(indices.par_chunks(part)).map(read).reduce(|| 0, |a, b| a ^ b)
}

fn main() {
    let items = std::env::var("SKEWRANK_BENCH_N").map_or(300_000, |n| n.parse().expect("a number of items"));
    let (a, b, margin) = Model::new(items, Sparsity::Density(4.0), 0.8).instance().unwrap().edges().unwrap();
    let comparisons = Comparisons::from_indices(items, (0..a.len()).map(|k| (a[k], b[k], margin[k]))).unwrap();
    let matrix = Built::new(&comparisons).lay_out();
    let mut multiply = matrix.product();
    let (x, mut y) = (vec![1.0; items], vec![0.0; items]);
    let (values, indices) =
        (skewrank::stages::array(matrix.entries(), 1), skewrank::stages::array(matrix.entries(), 1));

    let (mut products, mut streams) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        products.push(seconds(|| multiply(black_box(&x), &mut y)));
        streams.push(seconds(|| _ = black_box(stream(black_box(&values), &indices))));
    }
    let [product, stream] =
        [products, streams].map(|mut times| *times.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1);
    let (entries, parallelism) = (matrix.entries(), matrix.parallelism());
    println!(r#"{{"entries": {entries}, "product": {product}, "stream": {stream}, "parallelism": {parallelism}}}"#);
}
