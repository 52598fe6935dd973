//! One row told back in words, so that a person sees a wrong reading at once.

use super::{Comparisons, Notice, Outcome, for_terminal};

impl Comparisons {
    /// The first row that has a winner, since a draw reads the same either way round.
    pub(crate) fn note_example(&mut self) {
        let Self { names, rows, source, .. } = self;
        let Some(row) = rows.margin.iter().position(|&margin| margin != 0.0).or((rows.len() > 0).then_some(0)) else {
            return;
        };
        let mut sides = rows
            .sides(row)
            .map(|side| for_terminal(&names.of_side(side, source.team_separator.as_deref())).into_owned());
        if rows.margin[row] < 0.0 {
            sides.reverse();
        }
        // Six digits hide the rounding of a difference.
        let short = |number: f64| format!("{number:.5e}").parse::<f64>().unwrap_or(number);
        let ([a, b], margin, games) = (sides, rows.margin[row].abs(), rows.weight_of(row));
        let told = match (source.outcome, rows.drawn.as_ref().map(|drawn| drawn[row])) {
            (Outcome::Wins, Some(drawn)) => {
                let [won, lost] =
                    [margin, -margin].map(|margin| short((games * (1.0 - drawn + margin) / 2.0 * 1e6).round() / 1e6));
                format!("{a} beat {b} in {won} of {} games, and lost {lost}", short(games))
            }
            _ if margin == 0.0 => format!("{a} drew with {b}"),
            (Outcome::Margins, _) => format!("{a} beat {b} by {}", short(margin)),
            _ if rows.contest.is_some() => format!("{a} came ahead of {b}"),
            _ if margin == 1.0 => format!("{a} beat {b}"),
            _ => format!("{a} got {} of the win against {b}", short(0.5 + margin / 2.0)),
        };
        let place = match source.place(row) {
            (Some(_), line) if source.files.len() == 1 => format!("line {line}"),
            _ => source.place_text(row),
        };
        source.set_example(format!("{place}: {told}"));
    }

    /// The malformed rows that were skipped.
    pub(crate) fn bad_rows(&self) -> usize {
        self.notices().iter().map(|notice| if let Notice::BadRows { rows, .. } = notice { *rows } else { 0 }).sum()
    }
}
