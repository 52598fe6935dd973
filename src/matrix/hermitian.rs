//! Products with a complex Hermitian matrix on a pattern. A complex number is `[re, im]`.

use super::pattern::{Pattern, Tile};
use super::sweep::Endpoints;
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{pages, vector};

type Complex = [f64; 2];

/// An item's entries of x and of y.
type State = [Complex; 2];

/// A matrix with a zero diagonal, with the room that its products need.
pub(crate) struct HermitianProduct<'a> {
    pattern: &'a Pattern,
    /// The entries below the diagonal. Those above are their conjugates.
    values: &'a [Complex],
    states: Vec<State>,
}

impl<'a> HermitianProduct<'a> {
    pub fn new(pattern: &'a Pattern, values: &'a [Complex]) -> Self {
        Self { pattern, values, states: pages::zeroed(pattern.items()) }
    }

    /// Sets `y[i]` to `finish(i, (A x)[i])`.
    pub fn apply(
        &mut self,
        x: impl Fn(usize) -> Complex + Sync,
        y: &mut [Complex],
        finish: impl Fn(usize, Complex) -> Complex + Sync,
    ) {
        vector::map_in_place(&mut self.states, |item, _| [x(item), [0.0; 2]]);
        let values = self.values;
        self.pattern.sweep(&mut self.states, |tile, endpoints| {
            with_wide_vectors(
                #[inline(always)]
                move || multiply_tile(tile, &values[tile.entries.clone()], endpoints),
            )
        });
        vector::map_in_place(y, |i, _| finish(i, self.states[i][1]));
    }
}

/// `y += A x`, where A is one tile and its mirror image.
#[inline(always)]
fn multiply_tile(tile: &Tile, values: &[Complex], endpoints: Endpoints<State>) {
    let (rows, columns) = (endpoints.rows, endpoints.columns);
    tile.for_each_place(
        #[inline(always)]
        move |k, (row, column)| {
            let [re, im] = values[k];
            let [row_x, row_y] = rows[row].as_array_of_cells();
            let [column_x, column_y] = columns[column].as_array_of_cells();
            let (a, b) = (row_x.get(), column_x.get());
            row_y.update(|y| [y[0] + (re * b[0] - im * b[1]), y[1] + (re * b[1] + im * b[0])]);
            column_y.update(|y| [y[0] + (re * a[0] + im * a[1]), y[1] + (re * a[1] - im * a[0])]);
        },
    );
}
