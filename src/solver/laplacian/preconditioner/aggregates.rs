//! Groups of items that are close in the graph.
//!
//! In each round, an item that has no group joins that of its heaviest opponent who has one. If there is no such
//! opponent, it founds a group if its random ticket beats all of theirs. So groups are a few steps wide everywhere.

use crate::parallel::{CounterRng, pages};
use crate::solver::laplacian::System;

/// Items that are still alone after this many rounds stay so.
const MOST_ROUNDS: u64 = 6;

/// Marks a key that is a group, in its low half, and not a ticket. It beats every ticket.
const IN_GROUP: u64 = 1 << 63;

/// An item's own key, and the best that its opponents offer.
type State = [u64; 2];

/// Every item's group, numbered from 0. The graph must be whole in this process.
pub(super) fn of_neighbours(system: System) -> Vec<u32> {
    let mut states: Vec<State> = pages::zeroed(system.graph.items());
    let mut groups = 0;
    for round in 0..=MOST_ROUNDS {
        let tickets = CounterRng::new(round);
        let mut is_done = true;
        for (state, item) in states.iter_mut().zip(0..) {
            let [key, offer] = *state;
            let best = if key & IN_GROUP != 0 { key } else { offer };
            let key = if best & IN_GROUP != 0 {
                IN_GROUP | u64::from(best as u32)
            } else if round == MOST_ROUNDS || (round > 0 && key >= offer) {
                groups += 1;
                IN_GROUP | (groups - 1)
            } else {
                is_done = false;
                tickets.bits(item) & !IN_GROUP
            };
            *state = [key, 0];
        }
        if is_done {
            break;
        }
        exchange(system, &mut states);
    }
    states.into_iter().map(|[key, _]| key as u32).collect()
}

/// Across each entry, both items offer their key. A group comes with the entry's weight in the high half.
fn exchange(system: System, states: &mut [State]) {
    let weights = system.weights();
    system.graph.pattern.sweep(states, |tile, states| {
        for ((row, column), entry) in tile.places().zip(tile.entries.clone()) {
            // The bits of a positive number have its order.
            let weight = weights.map_or(0, |weights| u64::from((weights[entry] as f32).to_bits()) << 32);
            let offer = |key: u64| if key & IN_GROUP != 0 { key | weight } else { key };
            let (row, column) = (&states.rows[row], &states.columns[column]);
            let [row_key, row_best] = row.get();
            let [column_key, column_best] = column.get();
            row.set([row_key, row_best.max(offer(column_key))]);
            column.set([column_key, column_best.max(offer(row_key))]);
        }
    });
}
