//! The design for games between teams: a row's gap is one side's sum of scores less the other's.

use super::design::{Border, Terms};
use super::loss::Loss;
use crate::matrix::Teams;
use crate::parallel::{pages, vector};

impl Terms {
    /// One sweep. The first `fitted` of the `effects` get a border.
    pub(super) fn of_teams(teams: &Teams, loss: Loss, scores: &[f64], effects: &[f64], fitted: usize) -> Self {
        let rows = teams.rows;
        let (mut curvature, mut descents) = (pages::zeroed(rows.len()), pages::zeroed(rows.len()));
        let [misfit, total_curvature] =
            vector::update([&mut curvature, &mut descents], |range, [curvature, descents]| {
                let mut sums = [0.0; 2];
                for (row, (curvature, descent)) in range.zip(curvature.iter_mut().zip(descents)) {
                    let terms = loss.terms(teams.gap(scores, effects, row), rows.margin[row], rows.weight_of(row));
                    (*curvature, *descent) = (terms.curvature, terms.descent);
                    sums = [sums[0] + terms.misfit, sums[1] + terms.curvature];
                }
                sums
            });
        let (degree, descent) =
            teams.sums([1.0, -1.0], |row| [curvature[row], descents[row]]).into_iter().map(<(f64, f64)>::from).unzip();

        let mut border = Border::default();
        for (number, term) in teams.terms[..fitted].iter().enumerate() {
            let coupled = |row: usize| curvature[row] * rows.value(term, row);
            let with = |other| vector::sum(rows.len(), |row| [coupled(row) * rows.value(other, row)])[0];
            border.coupling.push(teams.net_sums(coupled));
            border.curvature.push(teams.terms[..=number].iter().map(with).collect());
            border.descent.extend(vector::sum(rows.len(), |row| [descents[row] * rows.value(term, row)]));
        }
        Self { degree, descent, curvature, misfit, total_curvature: Some(total_curvature), border }
    }
}
