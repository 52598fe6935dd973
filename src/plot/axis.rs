//! A labelled axis, linear or logarithmic, with round ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

const TICKS: f64 = 6.0;
const PADDING: f64 = 0.04;

#[derive(Clone)]
pub(crate) struct Axis {
    pub label: String,
    low: f64,
    high: f64,
    logarithmic: bool,
    /// If there are any, they stand for 0, 1, 2 and so on.
    names: Vec<String>,
}

/// The values that a coordinate of a grid takes.
pub(crate) struct Grid {
    pub label: String,
    /// Rising.
    pub values: Vec<f64>,
    /// Where the values only count categories, their names.
    pub names: Vec<String>,
}

impl Grid {
    /// Also returns the borders of a cell around each value.
    pub fn axis(&self) -> (Axis, Vec<f64>) {
        let (axis, borders) = Axis::for_grid(&self.label, &self.values);
        (Axis { names: self.names.clone(), ..axis }, borders)
    }

    /// Curves need no room for a cell beyond their ends.
    pub fn axis_for_curves(&self) -> Axis {
        let axis = self.axis().0;
        if axis.logarithmic || !self.names.is_empty() {
            axis
        } else {
            Axis::around(&self.label, self.values.iter().copied())
        }
    }
}

impl Axis {
    pub fn linear(label: impl Into<String>, low: f64, high: f64) -> Self {
        // A single value still needs room around it.
        let size = low.abs().max(high.abs());
        let room = if high - low > 1e-12 * size {
            0.0
        } else if size > 0.0 {
            size / 10.0
        } else {
            1.0
        };
        Self { label: label.into(), low: low - room, high: high + room, logarithmic: false, names: Vec::new() }
    }

    /// A linear axis that holds every finite value, with a little room at both ends.
    pub fn around(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let room = PADDING * high - PADDING * low;
        Self::linear(label, low - room, high + room)
    }

    /// A logarithmic axis that holds every positive value.
    pub fn around_positive(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let Self { label, low, high, .. } = Self::around(label, values.into_iter().map(f64::ln));
        Self { label, low: low.exp(), high: high.exp(), logarithmic: true, names: Vec::new() }
    }

    /// An axis for the rising values of a grid, logarithmic if that spaces them more evenly.
    /// Also returns the borders of a cell around each value.
    fn for_grid(label: impl Into<String>, values: &[f64]) -> (Self, Vec<f64>) {
        let unevenness = |step: fn(&[f64]) -> f64| {
            let (least, most) = extent(values.windows(2).map(step));
            most / least
        };
        let logarithmic = values.len() > 2
            && values[0] > 0.0
            && values[values.len() - 1] >= 8.0 * values[0]
            && unevenness(|pair| (pair[1] / pair[0]).ln()) < unevenness(|pair| pair[1] - pair[0]);
        let at: Vec<f64> = values.iter().map(|&value| if logarithmic { value.ln() } else { value }).collect();
        let mut borders: Vec<f64> = at.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        let (Some(&first), Some(&last)) = (borders.first(), borders.last()) else {
            let axis = Self::around(label, values.iter().copied());
            let borders = vec![axis.low, axis.high];
            return (axis, borders);
        };
        borders.insert(0, 2.0 * at[0] - first);
        borders.push(2.0 * at[at.len() - 1] - last);
        if logarithmic {
            borders.iter_mut().for_each(|border| *border = border.exp());
        }
        (
            Self { label: label.into(), low: borders[0], high: borders[values.len()], logarithmic, names: Vec::new() },
            borders,
        )
    }

    pub(super) fn longest_name(&self) -> usize {
        self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0)
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// 0 at the low end and 1 at the high end.
    pub(super) fn share(&self, value: f64) -> f64 {
        if self.logarithmic {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
        }
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    pub(super) fn ticks(&self) -> Vec<f64> {
        if !self.names.is_empty() {
            return (0..self.names.len()).map(|place| place as f64).collect();
        }
        if self.logarithmic {
            let decades = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
            let leading: &[f64] = if self.high / self.low > 500.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let ticks = decades.flat_map(|decade| leading.iter().map(move |digit| digit * 10f64.powi(decade)));
            return ticks.filter(|&tick| self.holds(tick)).collect();
        }
        let rough = self.high / TICKS - self.low / TICKS;
        let decade = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
        let step = steps.into_iter().find(|&step| step >= 0.8 * rough).unwrap_or(10.0 * decade);
        let first = (self.low / step).floor();
        (0..2 * TICKS as u32).map(|k| (first + f64::from(k)) * step).filter(|&tick| self.holds(tick)).collect()
    }
}

/// The least and the greatest finite value, or two zeros.
fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

/// A round number without the binary noise in its last digits.
pub(super) fn tick_label(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value).clamp(0.0, 1.0) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() || hint.max_num_points() == 0 { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.names.get(*value as usize).cloned().unwrap_or_else(|| tick_label(*value))
    }
}
