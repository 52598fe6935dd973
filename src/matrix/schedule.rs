//! The order in which each group of items meets the others.
//!
//! Two tiles may run at once if they share no group. Each group takes its tiles in one fixed order, so an item's sum
//! has the same bits at any thread count, and no thread needs a private copy of the result.
//!
//! A few threads take large blocks of tiles, which keeps a group in one core's cache. Many threads take smaller blocks
//! or single tiles, of which more can run at once. Each group's order is the same in every case.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use crate::parallel::{SharedJoin, lock};

/// The most groups on a side of the smallest block, whose tiles go column by column.
const SMALLEST_BLOCK: usize = 5;

/// Blocks are small enough if they can keep the threads busy for this share of the time.
const BUSY: f64 = 0.94;

pub(super) struct Schedule {
    /// In an order that one thread can follow.
    tiles: Vec<Place>,
    /// From the largest blocks down to single tiles.
    plans: Vec<Plan>,
}

/// A thread's turn at a tile, which is a row group and a column group.
pub(super) struct Turn {
    pub thread: usize,
    pub tile: [usize; 2],
    /// The tile that the thread is likely to take next.
    pub next: [usize; 2],
    /// Whether its tile before this one had other columns.
    pub has_new_column: bool,
}

#[derive(Clone, Copy)]
struct Place {
    row: usize,
    column: usize,
    entries: usize,
}

struct Plan {
    blocks: usize,
    steps: Vec<Step>,
    /// All entries, over those on the longest chain of steps that wait for each other.
    parallelism: f64,
}

struct Step {
    tiles: Range<usize>,
    blocks: [usize; 2],
    /// How many steps this one waits for, and those that wait for it.
    waits_for: u8,
    next: [Option<usize>; 2],
}

struct Progress {
    waits_for: Vec<u8>,
    ready: Vec<usize>,
    unstarted: usize,
    /// For each block, the thread that had it last, and so has it in cache.
    holders: Vec<usize>,
}

impl Schedule {
    /// For those tiles in a lower triangle of `groups` that have `entries`.
    pub fn new(groups: usize, entries: impl Fn(usize, usize) -> usize) -> Self {
        let blocks = groups.div_ceil(SMALLEST_BLOCK).max(4).next_power_of_two();
        let span = |block: usize| (block * groups).div_ceil(blocks)..((block + 1) * groups).div_ceil(blocks);
        let mut tiles = Vec::new();
        triangle(0..blocks, &mut |row_block, column_block| {
            for column in span(column_block) {
                let rows = span(row_block).filter(|&row| row >= column);
                let places = rows.map(|row| Place { row, column, entries: entries(row, column) });
                tiles.extend(places.filter(|place| place.entries > 0));
            }
        });
        let sides = (2..=blocks.ilog2()).map(|bits| 1 << bits).chain([groups]);
        let plans = sides.map(|side| Plan::new(&tiles, side, |group| group * side / groups)).collect();
        Self { tiles, plans }
    }

    /// How many threads the tiles can keep busy.
    pub fn parallelism(&self) -> f64 {
        self.plans[self.plans.len() - 1].parallelism
    }

    /// Calls `work` for every tile, on up to `threads` threads.
    pub fn run(&self, threads: usize, work: impl Fn(Turn) + Sync) {
        let run = |thread: usize, tiles: Range<usize>| {
            let groups = |number: usize| [self.tiles[number].row, self.tiles[number].column];
            for number in tiles.clone() {
                let has_new_column =
                    number == tiles.start || self.tiles[number - 1].column != self.tiles[number].column;
                work(Turn {
                    thread,
                    tile: groups(number),
                    next: groups((number + 1).min(tiles.end - 1)),
                    has_new_column,
                });
            }
        };
        if threads < 2 {
            return run(0, 0..self.tiles.len());
        }
        let (finest, coarser) = self.plans.split_last().expect("there is a plan of single tiles");
        let wanted = BUSY * finest.parallelism.min(threads as f64);
        let Plan { blocks, steps, .. } = coarser.iter().find(|plan| plan.parallelism >= wanted).unwrap_or(finest);
        let waits_for: Vec<u8> = steps.iter().map(|step| step.waits_for).collect();
        let ready = (0..waits_for.len()).filter(|&number| waits_for[number] == 0).collect();
        // A pass over a vector gives each thread one stretch of it.
        let holders = (0..*blocks).map(|block| block * threads / blocks).collect();
        let progress = Mutex::new(Progress { unstarted: waits_for.len(), waits_for, ready, holders });
        (0..threads).into_par_iter().with_max_len(1).shared_join().for_each(|thread| {
            while let Some(step) = start_next(&progress, steps, thread) {
                let _running = Running { step, progress: &progress };
                run(thread, step.tiles.clone());
            }
        });
    }
}

impl Plan {
    /// Tiles that follow each other between the same two `block`s are one step, which waits for the last steps
    /// that used those blocks.
    fn new(tiles: &[Place], blocks: usize, block: impl Fn(usize) -> usize) -> Self {
        let blocks_of = |place: &Place| [block(place.row), block(place.column)];
        let mut steps: Vec<Step> = Vec::new();
        let mut latest = vec![None; blocks];
        // The entries on the longest chain up to each block's latest step.
        let mut chains = vec![0; blocks];
        for places in tiles.chunk_by(|a, b| blocks_of(a) == blocks_of(b)) {
            let [row, column] = blocks_of(&places[0]);
            let number = steps.len();
            let mut waits_for = 0;
            for (side, block) in [row, column].into_iter().enumerate().take(1 + usize::from(row != column)) {
                if let Some((before, its_side)) = latest[block].replace((number, side)) {
                    let before: &mut Step = &mut steps[before];
                    before.next[its_side] = Some(number);
                    waits_for += 1;
                }
            }
            chains[row] = chains[row].max(chains[column]) + places.iter().map(|place| place.entries).sum::<usize>();
            chains[column] = chains[row];
            let first = steps.last().map_or(0, |step| step.tiles.end);
            steps.push(Step { tiles: first..first + places.len(), blocks: [row, column], waits_for, next: [None; 2] });
        }
        let entries: usize = tiles.iter().map(|place| place.entries).sum();
        Self { blocks, steps, parallelism: entries as f64 / chains.into_iter().fold(1, usize::max) as f64 }
    }
}

/// Of the steps that are ready, the earliest of those whose blocks are most in the `thread`'s cache.
///
/// Waits only for steps that other threads are running. Going to sleep would take longer than they do.
fn start_next<'a>(progress: &Mutex<Progress>, steps: &'a [Step], thread: usize) -> Option<&'a Step> {
    loop {
        let mut progress = lock(progress);
        let Progress { ready, holders, unstarted, .. } = &mut *progress;
        let elsewhere = |number: usize| steps[number].blocks.iter().filter(|&&block| holders[block] != thread).count();
        if let Some(best) = (0..ready.len()).min_by_key(|&k| (elsewhere(ready[k]), ready[k])) {
            let step = &steps[ready.swap_remove(best)];
            step.blocks.iter().for_each(|&block| holders[block] = thread);
            *unstarted -= 1;
            return Some(step);
        }
        if progress.unstarted == 0 {
            return None;
        }
        drop(progress);
        std::thread::yield_now();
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
                progress.ready.push(next);
            }
        }
    }
}

/// Two smaller triangles, which share no group, and the square between them. The side is a power of 2.
fn triangle(blocks: Range<usize>, visit: &mut impl FnMut(usize, usize)) {
    if blocks.len() < 2 {
        return visit(blocks.start, blocks.start);
    }
    let [low, high] = halves(blocks);
    triangle(low.clone(), visit);
    triangle(high.clone(), visit);
    square(high, low, visit);
}

/// Twice two quarters that share no group. Recursion keeps the groups in use few enough for the cache.
fn square(rows: Range<usize>, columns: Range<usize>, visit: &mut impl FnMut(usize, usize)) {
    if rows.len() < 2 {
        return visit(rows.start, columns.start);
    }
    let (rows, columns) = (halves(rows), halves(columns));
    for (down, across) in [(0, 0), (1, 1), (0, 1), (1, 0)] {
        square(rows[down].clone(), columns[across].clone(), visit);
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
        for groups in (1..24).chain([30, 41]) {
            let [alone, in_blocks, shared] = [1, 2, 5].map(|threads| {
                let met: Vec<_> = (0..groups).map(|_| Mutex::new(Vec::new())).collect();
                let note = |Turn { tile: [row, column], .. }| {
                    let mut held = met[row].try_lock().expect("no other tile has this group");
                    held.push(column);
                    std::thread::yield_now();
                    if row != column {
                        met[column].try_lock().expect("no other tile has this group").push(row);
                    }
                };
                pool.install(|| Schedule::new(groups, |a, b| wanted(a, b).into()).run(threads, note));
                met.into_iter().map(|met| met.into_inner().unwrap()).collect::<Vec<_>>()
            });
            assert!(alone == shared && alone == in_blocks);
            for (group, mut met) in alone.into_iter().enumerate() {
                met.sort_unstable();
                assert!(met.into_iter().eq((0..groups).filter(|&other| wanted(group, other))));
            }
        }
    }

    #[test]
    fn a_full_triangle_can_keep_nearly_half_as_many_threads_busy_as_it_has_groups() {
        // Each group must take its tiles one by one, so half the groups is the limit.
        let parallelism = Schedule::new(74, |a, b| if a == b { 1 } else { 2 }).parallelism();
        assert!((32.0..=37.5).contains(&parallelism), "{parallelism}");
    }

    #[test]
    #[should_panic(expected = "a bug in one tile")]
    fn a_panic_leaves_no_thread_waiting() {
        pool().install(|| Schedule::new(12, |_, _| 1).run(5, |turn| assert!(turn.tile != [1, 0], "a bug in one tile")));
    }
}
