//! Sends each comparison to the owner of one of its items, in bounded batches.

use super::partition::Partition;
use super::world::World;
use crate::comparisons::Rows;
use crate::parallel::{CounterRng, pages};

/// The comparisons that all processes together send in one round, which bounds what any one receives.
const ROUND_ROWS: usize = 1 << 19;

/// Among many processes, smaller batches would be mostly waiting.
const SMALLEST_BATCH: usize = 1 << 14;

/// By component, the comparisons that this process keeps, under the component's own ids.
pub(super) fn to_owners(world: &World, mut share: Rows, partition: &Partition) -> Vec<Rows> {
    let Partition { components, owner, room, .. } = partition;
    let weighted = share.weight.is_some();
    let counts_draws = share.drawn.is_some();
    let make_room = |(&items, &room): (&usize, &usize)| Rows {
        items,
        first: reserved(room),
        second: reserved(room),
        margin: reserved(room),
        weight: weighted.then(|| reserved(room)),
        drawn: counts_draws.then(|| reserved(room)),
        ..Rows::default()
    };
    let mut by_component: Vec<Rows> = components.sizes.iter().zip(room).map(make_room).collect();
    let local_ids = (by_component.len() > 1).then(|| components.local_ids());

    let batch = (ROUND_ROWS / world.size).max(SMALLEST_BATCH);
    let rounds = world.max(share.len().div_ceil(batch));
    // A comparison travels as its two ids, its margin and, where the rows have them, its weight and its share of draws.
    let words = 2 + usize::from(weighted) + usize::from(counts_draws);
    let mut outgoing: Vec<Vec<u64>> = vec![Vec::new(); world.size];
    for _ in 0..rounds {
        // From the end, so that the share can shrink as the rest grows.
        let kept = share.len().saturating_sub(batch);
        outgoing.iter_mut().for_each(Vec::clear);
        for row in kept..share.len() {
            let (a, b) = (share.first[row], share.second[row]);
            let message = &mut outgoing[owner[keeper(a, b) as usize] as usize];
            message.extend([u64::from(a) << 32 | u64::from(b), share.margin[row].to_bits()]);
            message.extend(share.weight.as_ref().map(|weight| weight[row].to_bits()));
            message.extend(share.drawn.as_ref().map(|drawn| drawn[row].to_bits()));
        }
        shorten(&mut share, kept);

        for record in world.all_to_all::<u64>(&outgoing).iter().flat_map(|message| message.chunks_exact(words)) {
            let (a, b) = ((record[0] >> 32) as u32, record[0] as u32);
            let (component, a, b) = match &local_ids {
                Some(local) => (components.of_item[a as usize], local[a as usize], local[b as usize]),
                None => (0, a, b),
            };
            let rows = &mut by_component[component as usize];
            rows.first.push(a);
            rows.second.push(b);
            rows.margin.push(f64::from_bits(record[1]));
            rows.weight.iter_mut().for_each(|weight| weight.push(f64::from_bits(record[2])));
            rows.drawn.iter_mut().for_each(|drawn| drawn.push(f64::from_bits(record[words - 1])));
        }
    }
    by_component
}

/// The item whose owner keeps a pair and all its repeats. A hash gives each owner half of its items' pairs.
fn keeper(a: u32, b: u32) -> u32 {
    let (low, high) = (a.min(b), a.max(b));
    [low, high][CounterRng::new(0).bits(u64::from(low) << 32 | u64::from(high)) as usize % 2]
}

/// An empty array that will not move as it grows. The room that stays unused costs no memory.
fn reserved<T: bytemuck::Zeroable + Clone>(room: usize) -> Vec<T> {
    let mut array = pages::zeroed(room);
    array.clear();
    array
}

fn shorten(rows: &mut Rows, len: usize) {
    fn cut<T>(column: &mut Vec<T>, len: usize) {
        column.truncate(len);
        column.shrink_to_fit();
    }
    cut(&mut rows.first, len);
    cut(&mut rows.second, len);
    cut(&mut rows.margin, len);
    rows.weight.iter_mut().for_each(|weight| cut(weight, len));
    rows.drawn.iter_mut().for_each(|drawn| cut(drawn, len));
}
