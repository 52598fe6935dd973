//! Which column of a table of runs goes where in its picture.

use super::Runs;
use crate::comparisons::quoted;
use crate::plot::MOST_SERIES;
use crate::{Error, Result};

/// A second axis with more numbers than this crowds a panel, and makes a good heat map.
const MOST_CURVES: usize = 4;
const MOST_PANELS: usize = 24;

/// What the user asked for, by the columns' names.
#[derive(Default, clap::Args)]
#[command(next_help_heading = "Picture")]
pub(crate) struct Choices {
    /// The column to draw [default: kendall_tau, or the density of a table of thresholds]
    #[arg(long, value_name = "COL")]
    pub measure: Option<String>,
    /// The horizontal axis [default: the setting with the most numbers]
    #[arg(long, value_name = "COL")]
    pub x: Option<String>,
    /// A vertical axis, which makes heat maps
    #[arg(long, value_name = "COL", conflicts_with = "lines")]
    pub y: Option<String>,
    /// One curve for each value [default: method]
    #[arg(long, value_name = "COL")]
    pub lines: Option<String>,
    /// One panel for each value; every other setting that varies splits the panels too
    #[arg(long, value_name = "COL,...", value_delimiter = ',')]
    pub panels: Vec<String>,
    /// Draw each method's difference from this one on the same draw, with a 95% interval
    #[arg(long, value_name = "METHOD")]
    pub against: Option<String>,
}

/// Columns go by their places.
pub(crate) struct Layout {
    pub(super) measure: usize,
    pub(super) x: usize,
    /// The rows of a heat map, or else the curves.
    pub(super) second: Option<usize>,
    pub(super) is_heat_map: bool,
    pub(super) panels: Vec<usize>,
    /// The column of methods, and the level of the one to subtract.
    pub(super) baseline: Option<(usize, usize)>,
    /// All that the experimenter set.
    pub(super) axes: Vec<usize>,
}

impl Layout {
    pub fn new(runs: &Runs, choices: &Choices) -> Result<Self> {
        let find = |name: &Option<String>| name.as_deref().map(|name| runs.find(name)).transpose();
        let usual = || runs.position(if runs.position("density_low").is_some() { "density" } else { "kendall_tau" });
        let measure = find(&choices.measure)?.or_else(usual);
        let measure = measure.ok_or_else(|| runs.refusal("name the column to draw with --measure".into()))?;
        let (x, y, lines) = (find(&choices.x)?, find(&choices.y)?, find(&choices.lines)?);
        let mut panels: Vec<usize> = choices.panels.iter().map(|name| runs.find(name)).collect::<Result<_>>()?;

        // An axis that the chosen columns already tell, as p tells the density, is not shown again.
        let axes = runs.axes(measure);
        let mut shown: Vec<usize> = [x, y, lines].into_iter().flatten().chain(panels.iter().copied()).collect();
        let mut left = Vec::new();
        for &axis in &axes {
            if runs.combinations(&[&shown[..], &[axis]].concat()) > runs.combinations(&shown) {
                shown.push(axis);
                left.push(axis);
            }
        }
        let levels = |column: usize| runs.columns[column].levels.len();
        let is_numeric = |column: usize| runs.columns[column].numbers.is_some();
        let method = runs.position("method").or_else(|| runs.position("algorithm"));
        // The last of equals is the sparsity.
        let longest =
            |left: &[usize]| left.iter().copied().max_by_key(|&at| (Some(at) != method, is_numeric(at), levels(at)));
        let x = x.or_else(|| longest(&left)).or_else(|| runs.position("eta")).or(method);
        let x = x.ok_or_else(|| runs.refusal("name the horizontal axis with --x".into()))?;
        left.retain(|&axis| axis != x);
        let crowded = longest(&left).filter(|&at| lines.is_none() && is_numeric(at) && levels(at) > MOST_CURVES);
        let y = y.or(crowded);
        let second = y.or(lines).or(method.filter(|method| left.contains(method))).or_else(|| longest(&left));
        left.retain(|&axis| Some(axis) != second);
        panels.extend(left);

        let count = runs.combinations(&panels);
        if count > MOST_PANELS {
            return Err(Error::usage(format!("the picture would need {count} panels, and has at most {MOST_PANELS}"))
                .with_help("draw a part of the runs with `skewrank plot RUNS.csv --where COL=VALUE`"));
        }
        if let Some(column) = second.filter(|&column| y.is_none() && levels(column) > MOST_SERIES) {
            let name = &runs.columns[column].name;
            return Err(Error::usage(format!(
                "{name} has more than {MOST_SERIES} values, which curves cannot tell apart"
            ))
            .with_help(format!("draw heat maps with `skewrank plot RUNS.csv --y {name}`, or choose with --where")));
        }
        let baseline = choices.against.as_deref().map(|name| baseline(runs, method.or(lines), name)).transpose()?;
        Ok(Self { measure, x, second, is_heat_map: y.is_some(), panels, baseline, axes })
    }
}

fn baseline(runs: &Runs, methods: Option<usize>, name: &str) -> Result<(usize, usize)> {
    let column = methods.ok_or_else(|| runs.refusal("name the column of methods with --lines".into()))?;
    let levels = &runs.columns[column].levels;
    let level = levels.iter().position(|level| level == name).filter(|_| levels.len() > 1);
    level.map(|level| (column, level)).ok_or_else(|| {
        Error::usage(format!("--against needs runs of {} and of another method", quoted(name)))
            .with_help(format!("the table has {}", levels[..levels.len().min(20)].join(", ")))
    })
}
