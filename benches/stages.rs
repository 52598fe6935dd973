//! Parse, build, product and solve on an outlier-model instance. `SKEWRANK_BENCH_N` sets its size.

use std::fmt::Write;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use skewrank::input::{ReadOptions, read_bytes};
use skewrank::model::{Model, Sparsity};
use skewrank::stages::Built;

fn stages(criterion: &mut Criterion) {
    let items = std::env::var("SKEWRANK_BENCH_N").map_or(300_000, |n| n.parse().expect("a number of items"));
    let (a, b, margin) = Model::new(items, Sparsity::Density(4.0), 0.8).instance().unwrap().edges().unwrap();
    let mut text = String::from("a,b,margin\n");
    (0..a.len()).for_each(|k| writeln!(text, "{},{},{}", a[k], b[k], margin[k]).unwrap());
    let parse = || read_bytes("instance", text.as_bytes(), &ReadOptions::default()).unwrap();
    let comparisons = parse();
    let laid_out = Built::new(&comparisons).lay_out();
    let mut multiply = laid_out.product();
    let (x, mut y) = (vec![1.0; comparisons.items()], vec![0.0; comparisons.items()]);

    let mut group = criterion.benchmark_group(format!("n={items}"));
    group.sample_size(10).throughput(Throughput::Elements(comparisons.len() as u64));
    group.bench_function("parse", |bench| bench.iter(parse));
    group.bench_function("build", |bench| bench.iter(|| Built::new(&comparisons)));
    group.bench_function("product", |bench| bench.iter(|| multiply(&x, &mut y)));
    group.bench_function("solve", |bench| {
        let solve = |built: Built| built.lay_out().solve(&Default::default()).unwrap();
        bench.iter_batched(|| Built::new(&comparisons), solve, BatchSize::PerIteration);
    });
    group.finish();
}

criterion_group!(benches, stages);
criterion_main!(benches);
