//! Which process ranks which items. Every process works this out alike, from vectors with one entry an item.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::world::World;
use crate::comparisons::Rows;
use crate::matrix::{Components, Forest};
use crate::parallel::pages;

/// A component stays whole on one process up to this part of a process's fair load.
const WHOLE_UP_TO_PART: u64 = 8;

/// With fewer entries, dividing a component costs more in waiting than it saves.
const DIVIDED_FROM_ENTRIES: u64 = 1 << 14;

pub(super) struct Partition {
    pub components: Components,
    /// By component.
    pub assignments: Vec<Assignment>,
    /// By item, the process that holds its entry of each vector.
    pub owner: Vec<u32>,
    /// By component, no fewer than the comparisons that this process gets.
    pub room: Vec<usize>,
}

/// Where a component is ranked.
pub(super) enum Assignment {
    /// On all processes, of which number `p` owns the next `lengths[p]` items.
    Divided { lengths: Vec<usize> },
    /// On this one process.
    Whole(usize),
}

impl Partition {
    pub fn new(world: &World, share: &Rows) -> Self {
        let components = find_components(world, share);
        let degrees = count_entries(world, share);
        let items = || components.of_item.iter().map(|&component| component as usize).zip(&degrees);
        let mut entries = vec![0; components.sizes.len()];
        items().for_each(|(component, degree)| entries[component] += degree);
        let mut assignments = assign(&entries, world.size);

        let mut passed = vec![0; assignments.len()];
        let mut room = vec![0; assignments.len()];
        let place = |(component, &degree): (usize, &u64)| {
            let owner = match &mut assignments[component] {
                Assignment::Whole(process) => *process,
                Assignment::Divided { lengths } => {
                    // Equal numbers of entries, not of items, make equal work and equal memory.
                    let owner = u128::from(passed[component]) * world.size as u128 / u128::from(entries[component]);
                    passed[component] += degree;
                    lengths[owner as usize] += 1;
                    owner as usize
                }
            };
            if owner == world.rank {
                room[component] = (room[component] + degree as usize).min(entries[component] as usize / 2);
            }
            owner as u32
        };
        let owner = items().map(place).collect();
        Self { components, assignments, owner, room }
    }
}

/// Forests are merged in pairs until the root has them all. No comparison travels.
fn find_components(world: &World, share: &Rows) -> Components {
    let forest = Forest::new(share.items);
    forest.join_all(&share.first, &share.second);
    let items: Vec<u32> = (0..share.items as u32).collect();
    let roots = || items.iter().map(|&item| forest.root(item)).collect::<Vec<_>>();
    for step in (0..world.size.next_power_of_two().ilog2()).map(|level| 1 << level) {
        let partner = (world.rank % (2 * step) == step).then(|| world.rank - step);
        let own = if partner.is_some() { roots() } else { Vec::new() };
        for theirs in world.send(partner, &own).iter().filter(|theirs| !theirs.is_empty()) {
            forest.join_all(&items, theirs);
        }
    }
    let mut merged = roots();
    world.broadcast(&mut merged);
    forest.join_all(&items, &merged);
    forest.components()
}

/// Each item's comparisons in all shares.
fn count_entries(world: &World, share: &Rows) -> Vec<u64> {
    let mut own = pages::zeroed::<u64>(share.items);
    share.first.iter().chain(&share.second).for_each(|&item| own[item as usize] += 1);
    world.all_reduce_sum(&own)
}

/// The first component, which is the largest, is always divided. Each small one goes to the least loaded process.
fn assign(entries: &[u64], processes: usize) -> Vec<Assignment> {
    let fair_load = entries.iter().sum::<u64>() / processes as u64;
    let whole_up_to = (fair_load / WHOLE_UP_TO_PART).max(DIVIDED_FROM_ENTRIES);
    let mut loads: BinaryHeap<_> = (0..processes).map(|process| Reverse((0, process))).collect();
    let assignment = |(component, &entries): (usize, &u64)| {
        if component == 0 || entries > whole_up_to {
            return Assignment::Divided { lengths: vec![0; processes] };
        }
        let Reverse((load, process)) = loads.pop().expect("there is a process");
        loads.push(Reverse((load + entries, process)));
        Assignment::Whole(process)
    };
    entries.iter().enumerate().map(assignment).collect()
}
