//! Figures 1 and 6: how each single item fares over the trials.

use std::borrow::Cow;
use std::fmt::Write;

use super::{BOTH_ALGORITHMS, Figure, Studio, algorithm};
use crate::diagnostics::{Setting, message};
use crate::experiments::summary::MeanAndDeviation;
use crate::experiments::trial::{estimate, solve, target};
use crate::metrics::{displacements, unit};
use crate::model::{Model, Scores, Sparsity};
use crate::plot::{Axis, Boxes, Curves, Mark, Point, Series, panels_svg};
use crate::{Method, Outcome, Result};

const ITEMS: usize = 200;
const ETA: f64 = 0.8;
const ITEM_AXIS: &str = "item, from the weakest to the strongest";

impl Studio {
    /// Figure 1.
    pub(super) fn entries(&self) -> Result<Figure> {
        let method = Method::Unnormalized;
        let mut csv = String::from("snr,p,eta,item,target,mean,sd\n");
        let mut panels = Vec::new();
        for snr in [0.5, 0.8] {
            let model = self.model(Scores::Linear, snr);
            let instance = model.instance()?;
            let (p, wanted) = (instance.p(), unit(target(&instance.theory(), method)));
            let samples = self.per_item(model, method, |scores, _| Ok(unit(scores)))?;
            let mut found = Vec::new();
            let mut targets = Vec::new();
            for ((item, sample), wanted) in (1..).map(f64::from).zip(&samples).zip(wanted) {
                let MeanAndDeviation { mean, deviation } = MeanAndDeviation::of(sample).expect("there are trials");
                let _ = writeln!(csv, "{snr},{p:.6},{ETA},{item},{wanted:.6},{mean:.6},{deviation:.6}");
                found.push(Point::around(item, mean, deviation));
                targets.push(Point::at(item, wanted));
            }
            let series = vec![
                Series { label: "x, mean ± SD".into(), mark: Mark::Bars, points: found },
                Series { label: "target".into(), mark: Mark::Reference, points: targets },
            ];
            panels.push((format!("SNR = {snr} (η = {ETA}, p = {p:.2})"), series));
        }
        let reach = panels.iter().flat_map(|(_, series)| &series[0].points).flat_map(Point::reach);
        let (x, y) =
            (Axis::linear(ITEM_AXIS, 0.0, ITEMS as f64 + 1.0), Axis::around("entry of the unit vector", reach));
        let chart = |(title, series)| Curves { title, x: x.clone(), y: y.clone(), series };
        let title = format!("{}, linear scores, n = {ITEMS}: {} trials", algorithm(method), self.trials());
        Ok(Figure { svg: panels_svg(&title, 2, &panels.into_iter().map(chart).collect::<Vec<_>>())?, csv })
    }

    /// Figure 6.
    pub(super) fn displacements(&self) -> Result<Figure> {
        let mut csv = String::from("snr,p,eta,method,item,min,q1,median,q3,max\n");
        let mut panels = Vec::new();
        for snr in [0.26, 0.5] {
            let model = self.model(Scores::Gamma, snr);
            let p = model
                .instance()
                .map_err(|error| error.at("figure 6").with_help(message!("try another {}", Setting::Seed)))?
                .p();
            for method in BOTH_ALGORITHMS {
                let samples = self.per_item(model.clone(), method, displacements)?;
                let boxes: Vec<[f64; 5]> = samples.into_iter().map(five_numbers).collect();
                for (item, numbers) in (1..).zip(&boxes) {
                    let numbers = numbers.map(|number| format!("{number:.4}")).join(",");
                    let _ = writeln!(csv, "{snr},{p:.6},{ETA},{method},{item},{numbers}");
                }
                let title = format!("{}, SNR = {snr}", algorithm(method));
                panels.push(Boxes {
                    title,
                    x_label: ITEM_AXIS.into(),
                    y: Axis::linear("displacement", 0.0, 1.0),
                    boxes,
                });
            }
        }
        let title = format!(
            "Gamma(1, 1) scores, n = {ITEMS}, η = {ETA}: median, quartiles and range of {} trials",
            self.trials()
        );
        Ok(Figure { svg: panels_svg(&title, 2, &panels)?, csv })
    }

    fn model(&self, scores: Scores, snr: f64) -> Model {
        Model { scores, seed: self.seed, ..Model::new(ITEMS, Sparsity::Snr(snr), ETA) }
    }

    /// For each item, what `measure` makes of the raw and the true scores in each trial.
    fn per_item(
        &self,
        mut model: Model,
        method: Method,
        measure: impl Fn(&[f64], &[f64]) -> Result<Vec<f64>>,
    ) -> Result<Vec<Vec<f64>>> {
        let mut samples = vec![Vec::new(); model.n];
        for trial in 1..=self.trials() {
            model.trial = trial;
            let instance = model.instance()?;
            let fitted = solve(Cow::Owned(instance.rows(&self.progress)?), Outcome::Margins, method, &self.progress)?;
            let values = measure(&estimate(&fitted, method), instance.truth())?;
            samples.iter_mut().zip(values).for_each(|(sample, value)| sample.push(value));
        }
        Ok(samples)
    }
}

/// The extremes and the quartiles. With 5 or 25 trials, each is one of the values.
fn five_numbers(mut sample: Vec<f64>) -> [f64; 5] {
    sample.sort_by(f64::total_cmp);
    [0, 1, 2, 3, 4].map(|quarter| sample[quarter * (sample.len() - 1) / 4])
}
