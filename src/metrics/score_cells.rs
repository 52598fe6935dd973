//! The numbers in a file of scores, which may have either decimal mark.

use crate::input::parse_number;

/// The decimal mark that a column's other numbers prove. It decides what 1,234 and 1.234 mean.
pub(super) struct DecimalMark(Option<char>);

impl DecimalMark {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = cells.filter_map(|cell| {
            let mark = cell.chars().rfind(|c| matches!(c, '.' | ','))?;
            let proves = cell.matches(mark).count() == 1 && !is_ambiguous(cell) && parse_number(cell).is_some();
            proves.then_some(mark)
        });
        Self(marks.next().filter(|&first| marks.all(|mark| mark == first)))
    }

    pub fn parse(&self, cell: &str) -> Option<f64> {
        match self.0 {
            Some(mark) if is_ambiguous(cell) && cell.contains(mark) => parse_number(&cell.replace(mark, ".")),
            Some(_) if is_ambiguous(cell) => parse_number(&cell.replace(['.', ','], "")),
            _ => parse_number(cell),
        }
    }
}

/// Whether the one mark in `cell` may separate thousands as well as decimals.
pub(super) fn is_ambiguous(cell: &str) -> bool {
    cell.split_once(['.', ',']).is_some_and(|(whole, rest)| {
        rest.len() == 3
            && parse_number(&format!("{whole}.{rest}")).is_some()
            && parse_number(&format!("{whole},{rest}")).is_none()
    })
}
