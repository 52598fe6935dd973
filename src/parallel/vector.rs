//! Parallel passes over vectors. Blocks have a fixed size and their sums are added in order,
//! so a result does not depend on the number of threads. A block's work is called through `dyn`, so that the loops
//! around it are compiled once.

use std::ops::Range;

use rayon::prelude::*;

use crate::parallel::SharedJoin;
use crate::parallel::cpu::{prefetch, with_wide_vectors};
use crate::parallel::pages;

/// Small enough that several loops over one block find it in cache, which is how steps are fused.
pub(crate) const BLOCK: usize = 4096;

/// Below this length, waking another thread costs more than it saves.
const PARALLEL_FROM: usize = 4 * BLOCK;

const LANES: usize = 8;

/// How many values ahead a long array is requested, since the processor stops at every small page.
const AHEAD: usize = 512;

/// Runs `step` on each block of `outputs`, and adds up what it returns.
pub(crate) fn update<const OUTPUTS: usize, const SUMS: usize>(
    outputs: [&mut [f64]; OUTPUTS],
    step: impl Fn(Range<usize>, [&mut [f64]; OUTPUTS]) -> [f64; SUMS] + Sync,
) -> [f64; SUMS] {
    update_by(outputs, &step)
}

type Step<'a, Block, const SUMS: usize> = &'a (dyn Fn(Range<usize>, Block) -> [f64; SUMS] + Sync);

fn update_by<'v, const OUTPUTS: usize, const SUMS: usize>(
    mut outputs: [&'v mut [f64]; OUTPUTS],
    step: Step<[&'v mut [f64]; OUTPUTS], SUMS>,
) -> [f64; SUMS] {
    let len = outputs[0].len();
    let blocks = (0..len.div_ceil(BLOCK))
        .map(|block| block_range(block, len))
        .map(|range| (range.clone(), outputs.each_mut().map(|rest| take_front(rest, range.len()))));
    if len < PARALLEL_FROM {
        return add_in_order(blocks.map(|(range, parts)| step(range, parts)));
    }
    let sums: Vec<_> =
        blocks.collect::<Vec<_>>().into_par_iter().shared_join().map(|(range, parts)| step(range, parts)).collect();
    add_in_order(sums)
}

/// Adds up `term(i)` over `0..len`.
pub(crate) fn sum<const SUMS: usize>(len: usize, term: impl Fn(usize) -> [f64; SUMS] + Sync) -> [f64; SUMS] {
    // A plain loop, since a term that is passed on by reference is not inlined, and its sums go through memory.
    sum_blocks(len, |range| {
        let mut sums = [0.0; SUMS];
        for i in range {
            let terms = term(i);
            sums = std::array::from_fn(|k| sums[k] + terms[k]);
        }
        sums
    })
}

/// Adds up `part(block)` over the blocks of `0..len`.
pub(crate) fn sum_blocks<const SUMS: usize>(
    len: usize,
    part: impl Fn(Range<usize>) -> [f64; SUMS] + Sync,
) -> [f64; SUMS] {
    sum_blocks_by(len, &part)
}

fn sum_blocks_by<const SUMS: usize>(len: usize, part: &(dyn Fn(Range<usize>) -> [f64; SUMS] + Sync)) -> [f64; SUMS] {
    let blocks = 0..len.div_ceil(BLOCK);
    let part = |block| part(block_range(block, len));
    if len < PARALLEL_FROM {
        return add_in_order(blocks.map(part));
    }
    add_in_order(blocks.into_par_iter().shared_join().map(part).collect::<Vec<_>>())
}

/// The vector whose entry `i` is `entry(i)`.
pub(crate) fn from_fn(len: usize, entry: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
    collect(len, entry)
}

/// Replaces entry `i` with `entry(i, old)`.
pub(crate) fn map_in_place<T: Copy + Send>(vector: &mut [T], entry: impl Fn(usize, T) -> T + Sync) {
    for_blocks(vector, |range, block| range.zip(block).for_each(|(i, value)| *value = entry(i, *value)));
}

/// Runs `step` on each block of `vector`.
pub(crate) fn for_blocks<T: Send>(vector: &mut [T], step: impl Fn(Range<usize>, &mut [T]) + Sync) {
    for_blocks_by(vector, &|range, block| {
        step(range, block);
        []
    });
}

fn for_blocks_by<'v, T: Send>(vector: &'v mut [T], step: Step<&'v mut [T], 0>) {
    let len = vector.len();
    if len < PARALLEL_FROM {
        step(0..len, vector);
        return;
    }
    vector
        .par_chunks_mut(BLOCK)
        .enumerate()
        .shared_join()
        .for_each(|(number, block)| _ = step(block_range(number, len), block));
}

/// A copy, made on all threads.
pub(crate) fn copy<T: Copy + Send + Sync>(values: &[T]) -> Vec<T> {
    collect(values.len(), |i| values[i])
}

/// Each element is first written by the thread that makes it. Memory that is used again would be zeroed on one.
fn collect<T: Send>(len: usize, element: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut vector = pages::with_capacity(len);
    for_blocks(&mut vector.spare_capacity_mut()[..len], |range, block| {
        range.zip(block).for_each(|(i, place)| _ = place.write(element(i)));
    });
    // SAFETY: the blocks cover the first `len` elements, and each has been written.
    unsafe { vector.set_len(len) };
    vector
}

/// The largest absolute value, or 0 if there is none.
pub(crate) fn largest(values: &[f64]) -> f64 {
    range_of_sizes(values)[1]
}

/// The smallest absolute value and the largest, or infinity and 0 if there is none.
pub(crate) fn range_of_sizes(values: &[f64]) -> [f64; 2] {
    let [least, most] = range_by(values, f64::abs);
    [least, most.max(0.0)]
}

/// The lowest value and the highest, if there is one.
pub(crate) fn range(values: &[f64]) -> Option<[f64; 2]> {
    (!values.is_empty()).then(|| range_by(values, |value| value))
}

fn range_by(values: &[f64], size: impl Fn(f64) -> f64 + Copy + Send + Sync) -> [f64; 2] {
    const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];
    let smaller = |least: f64, size: f64| if size < least { size } else { least };
    let larger = |most: f64, size: f64| if size > most { size } else { most };
    let join = |one: [f64; 2], other: [f64; 2]| [smaller(one[0], other[0]), larger(one[1], other[1])];
    let of_block = |block: &[f64]| {
        let (groups, rest) = block.as_chunks::<LANES>();
        let widen = move |[least, most]: [[f64; LANES]; 2], group: &[f64; LANES]| {
            prefetch(group.as_ptr().wrapping_add(AHEAD));
            let least = std::array::from_fn(|lane| smaller(least[lane], size(group[lane])));
            [least, std::array::from_fn(|lane| larger(most[lane], size(group[lane])))]
        };
        let [least, most] = with_wide_vectors(
            #[inline(always)]
            move || groups.iter().fold(EMPTY.map(|bound| [bound; LANES]), widen),
        );
        let lanes = (0..LANES).map(|lane| [least[lane], most[lane]]);
        lanes.chain(rest.iter().map(|&value| [size(value); 2])).fold(EMPTY, join)
    };
    if values.len() < PARALLEL_FROM {
        return of_block(values);
    }
    values.par_chunks(BLOCK).shared_join().map(of_block).reduce(|| EMPTY, join)
}

/// A sum of products in independent lanes, for a dot product whose vectors come in many short parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Dot([f64; LANES]);

impl Dot {
    /// It has wide vectors if its caller does.
    #[inline(always)]
    pub fn add(&mut self, a: &[f64], b: &[f64]) {
        let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut lanes = self.0;
        for (a, b) in a_groups.iter().zip(b_groups) {
            lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
        }
        self.0 = lanes;
        self.0[0] += a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>();
    }

    pub fn total(self) -> f64 {
        self.0.iter().sum()
    }
}

/// The dot product on one thread, in independent lanes so that it vectorizes.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    with_wide_vectors(|| {
        for (a, b) in a_groups.iter().zip(b_groups) {
            for lane in 0..LANES {
                lanes[lane] += a[lane] * b[lane];
            }
        }
    });
    a_rest.iter().zip(b_rest).fold(lanes.iter().sum(), |sum, (a, b)| sum + a * b)
}

/// The imaginary part of a* b, like [`dot`]. A complex number is two entries, the real part first.
pub(crate) fn imaginary_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    with_wide_vectors(|| {
        for (a, b) in a_groups.iter().zip(b_groups) {
            for lane in 0..LANES {
                lanes[lane] += a[lane] * b[lane ^ 1];
            }
        }
    });
    (0..a_rest.len()).for_each(|lane| lanes[lane] += a_rest[lane] * b_rest[lane ^ 1]);
    lanes.as_chunks().0.iter().map(|[plus, minus]| plus - minus).sum()
}

/// The sum on one thread, in independent lanes so that it vectorizes.
pub(crate) fn total(values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<LANES>();
    let add = |lanes: [f64; LANES], group: &[f64; LANES]| std::array::from_fn(|lane| lanes[lane] + group[lane]);
    let lanes = with_wide_vectors(|| groups.iter().fold([0.0; LANES], add));
    lanes.iter().chain(rest).sum()
}

/// `y += factor * x` on one thread.
pub(crate) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    with_wide_vectors(|| y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x));
}

/// `y *= factors`, entry by entry, on one thread.
pub(crate) fn multiply(y: &mut [f64], factors: &[f64]) {
    with_wide_vectors(|| y.iter_mut().zip(factors).for_each(|(y, factor)| *y *= factor));
}

/// Sets `sum` to the `terms`' vectors times their shares, added in order, on one thread.
pub(crate) fn combine(sum: &mut [f64], terms: &[(f64, &[f64])]) {
    /// Few enough to stay in registers while the vectors go by.
    const AT_ONCE: usize = 32;
    let (groups, rest) = sum.as_chunks_mut::<AT_ONCE>();
    with_wide_vectors(|| {
        for (number, group) in groups.iter_mut().enumerate() {
            *group = terms.iter().fold([0.0; AT_ONCE], |sums, (share, vector)| {
                let values = &vector.as_chunks::<AT_ONCE>().0[number];
                std::array::from_fn(|k| sums[k] + share * values[k])
            });
        }
    });
    for (i, sum) in (groups.len() * AT_ONCE..).zip(rest) {
        *sum = terms.iter().fold(0.0, |sum, (share, vector)| sum + share * vector[i]);
    }
}

/// Cuts the first `len` elements off `rest`.
pub(crate) fn take_front<'a, T>(rest: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    rest.split_off_mut(..len).expect("the parts fit in the whole")
}

/// `1 / value`, or 0 where there is nothing to divide by.
pub(crate) fn inverse_or_zero(value: f64) -> f64 {
    if value >= f64::MIN_POSITIVE { 1.0 / value } else { 0.0 }
}

fn block_range(block: usize, len: usize) -> Range<usize> {
    block * BLOCK..len.min((block + 1) * BLOCK)
}

/// The sums of `terms`, on one thread.
pub(crate) fn add_in_order<const SUMS: usize>(terms: impl IntoIterator<Item = [f64; SUMS]>) -> [f64; SUMS] {
    terms.into_iter().fold([0.0; SUMS], |sums, term| std::array::from_fn(|k| sums[k] + term[k]))
}
