//! The fit of a small component as a run of numbers, for its way to process 0.
//!
//! It leaves out what only the refused methods and flags produce. An absent figure travels as NaN.

use crate::matrix::Upsets;
use crate::methods::{Findings, Solution};
use crate::{ComponentReport, Method, Options, Reason};

/// Every reason that a run with these options can give.
fn reasons(options: &Options) -> [Reason; 7] {
    use Reason::{Aligned, FewItems, LowAlignment, Requested, SlowSpectral, Wins};
    let flag = options.beyond(Method::Normalized).map_or(Requested, Reason::beyond_spectral);
    [Requested, Wins, Aligned, LowAlignment, SlowSpectral, FewItems, flag]
}

pub(super) fn pack(fit: &Solution, options: &Options, message: &mut Vec<f64>) {
    let ComponentReport { items, method, reason, converged, residual, products, .. } = fit.report;
    let method = Method::ALL.iter().position(|&other| other == method).expect("all methods are listed");
    let reason = reasons(options).iter().position(|&other| other == reason).expect("all reasons are listed");
    let (report, findings, upsets) = (&fit.report, fit.findings, fit.upsets.unwrap_or_default());
    message.extend([items, method, reason, products].map(|count| count as f64));
    message.extend([converged, findings.no_answer, findings.noise_unknown].map(f64::from));
    let figures = [report.eigenvalue, report.alignment, report.prior, report.noise];
    message.extend(figures.map(|figure| figure.unwrap_or(f64::NAN)));
    message.extend([residual, upsets.decided, upsets.upset]);
    message.extend(fit.scores.iter().chain(&fit.comparisons));
}

/// Takes the next fit off the front of `message`.
pub(super) fn unpack(message: &mut &[f64], options: &Options) -> Solution {
    let [items, method, reason, products] = take(message).map(|count| count as usize);
    let [converged, no_answer, noise_unknown] = take(message).map(|flag| flag != 0.0);
    let [eigenvalue, alignment, prior, noise] = take(message).map(|figure| (!figure.is_nan()).then_some(figure));
    let [residual, decided, upset] = take(message);
    let [scores, comparisons] = [(); 2].map(|()| message.split_off(..items).expect("a whole fit").to_vec());
    Solution {
        scores,
        raw_scores: None,
        comparisons,
        intervals: None,
        suspects: Vec::new(),
        home_edge: None,
        upsets: Some(Upsets { decided, upset }),
        findings: Findings { no_answer, noise_unknown, ..Findings::default() },
        build_seconds: 0.0,
        upsets_seconds: 0.0,
        report: ComponentReport {
            items,
            method: Method::ALL[method],
            reason: reasons(options)[reason],
            converged,
            residual,
            products,
            eigenvalue,
            alignment,
            prior,
            noise,
            outlier_share: None,
        },
    }
}

fn take<const COUNT: usize>(message: &mut &[f64]) -> [f64; COUNT] {
    std::array::from_fn(|_| *message.split_off_first().expect("a whole fit"))
}
