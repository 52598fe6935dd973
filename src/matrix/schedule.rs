//! The order in which each group of items meets the others.
//!
//! Two tiles may run at once if they share no group. Each group takes its tiles in one fixed order, so an item's sum
//! has the same bits at any thread count, and no thread needs a private copy of the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

pub(super) struct Schedule {
    steps: Vec<Step>,
}

struct Step {
    /// The groups of the tile's rows and of its columns.
    groups: (usize, usize),
    /// How many steps this one waits for, and those that wait for it.
    waits_for: u8,
    next: [Option<usize>; 2],
}

struct Progress {
    waits_for: Vec<u8>,
    /// The earliest goes first, which keeps the threads in one part of the matrix.
    ready: BinaryHeap<Reverse<usize>>,
    unstarted: usize,
}

impl Schedule {
    /// For those tiles in a lower triangle of `groups` that are `wanted`.
    pub fn new(groups: usize, wanted: impl Fn(usize, usize) -> bool) -> Self {
        let (mut steps, mut latest) = (Vec::<Step>::new(), vec![None; groups]);
        triangle(0..groups, &mut |row, column| {
            if !wanted(row, column) {
                return;
            }
            let (number, mut waits_for) = (steps.len(), 0);
            for (side, group) in [row, column].into_iter().enumerate().take(1 + usize::from(row != column)) {
                if let Some((before, its_side)) = latest[group].replace((number, side)) {
                    let before: &mut Step = &mut steps[before];
                    before.next[its_side] = Some(number);
                    waits_for += 1;
                }
            }
            steps.push(Step { groups: (row, column), waits_for, next: [None; 2] });
        });
        Self { steps }
    }

    /// Calls `work(row group, column group)` for every tile, on up to `threads` threads.
    pub fn run(&self, threads: usize, work: impl Fn(usize, usize) + Sync) {
        if threads < 2 {
            return self.steps.iter().for_each(|step| work(step.groups.0, step.groups.1));
        }
        let waits_for: Vec<u8> = self.steps.iter().map(|step| step.waits_for).collect();
        let ready = (0..waits_for.len()).filter(|&number| waits_for[number] == 0).map(Reverse).collect();
        let progress = Mutex::new(Progress { unstarted: waits_for.len(), waits_for, ready });
        (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
            while let Some(step) = self.start_next(&progress) {
                let _running = Running { step, progress: &progress };
                work(step.groups.0, step.groups.1);
            }
        });
    }

    /// Waits only for steps that other threads are running. Going to sleep would take longer than they do.
    fn start_next(&self, progress: &Mutex<Progress>) -> Option<&Step> {
        loop {
            let mut progress = lock(progress);
            if let Some(Reverse(number)) = progress.ready.pop() {
                progress.unstarted -= 1;
                return Some(&self.steps[number]);
            }
            if progress.unstarted == 0 {
                return None;
            }
            drop(progress);
            std::thread::yield_now();
        }
    }
}

/// Releases the steps that wait for this one when it ends, even by a panic, which must not leave a thread waiting.
struct Running<'a> {
    step: &'a Step,
    progress: &'a Mutex<Progress>,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut progress = lock(self.progress);
        for next in self.step.next.into_iter().flatten() {
            progress.waits_for[next] -= 1;
            if progress.waits_for[next] == 0 {
                progress.ready.push(Reverse(next));
            }
        }
    }
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Two smaller triangles, which share no group, and the rectangle between them.
fn triangle(groups: Range<usize>, visit: &mut impl FnMut(usize, usize)) {
    if groups.len() < 2 {
        return groups.for_each(|group| visit(group, group));
    }
    let [low, high] = halves(groups);
    triangle(low.clone(), visit);
    triangle(high.clone(), visit);
    rectangle(high, low, visit);
}

/// Twice two quarters that share no group. Recursion keeps the groups in use few enough for the cache.
fn rectangle(rows: Range<usize>, columns: Range<usize>, visit: &mut impl FnMut(usize, usize)) {
    if rows.len().min(columns.len()) < 2 {
        return rows.for_each(|row| columns.clone().for_each(|column| visit(row, column)));
    }
    let (rows, columns) = (halves(rows), halves(columns));
    for (down, across) in [(0, 0), (1, 1), (0, 1), (1, 0)] {
        rectangle(rows[down].clone(), columns[across].clone(), visit);
    }
}

fn halves(Range { start, end }: Range<usize>) -> [Range<usize>; 2] {
    [start..start.midpoint(end), start.midpoint(end)..end]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pool() -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap()
    }

    #[test]
    fn each_group_meets_each_wanted_group_once_and_in_one_order() {
        let (pool, wanted) = (pool(), |a: usize, b: usize| (a * b + a + b) % 5 != 3);
        for groups in 0..24 {
            let [alone, shared] = [1, 5].map(|threads| {
                let met: Vec<_> = (0..groups).map(|_| Mutex::new(Vec::new())).collect();
                let note = |row: usize, column: usize| {
                    let mut held = met[row].try_lock().expect("no other tile has this group");
                    held.push(column);
                    std::thread::yield_now();
                    if row != column {
                        met[column].try_lock().expect("no other tile has this group").push(row);
                    }
                };
                pool.install(|| Schedule::new(groups, wanted).run(threads, note));
                met.into_iter().map(|met| met.into_inner().unwrap()).collect::<Vec<_>>()
            });
            assert_eq!(alone, shared);
            for (group, mut met) in alone.into_iter().enumerate() {
                met.sort_unstable();
                assert!(met.into_iter().eq((0..groups).filter(|&other| wanted(group, other))));
            }
        }
    }

    #[test]
    #[should_panic(expected = "a bug in one tile")]
    fn a_panic_leaves_no_thread_waiting() {
        pool().install(|| Schedule::new(12, |_, _| true).run(5, |a, b| assert!((a, b) != (1, 0), "a bug in one tile")));
    }
}
