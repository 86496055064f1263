//! Matches each true source with an estimate, and scores the pair.

use super::{bss, stoi};
use crate::dsp::stats::mean;
use crate::dsp::stft::Stft;

/// The most true sources, and the most estimates, of one mixture. The work grows as the cube.
pub(crate) const MAX_SOURCES: usize = 8;

/// The scores of one true source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceScores {
    /// The estimate that it was matched with.
    pub estimate: usize,
    /// True if there were too few estimates, so that it has one that another source has too.
    pub missed: bool,
    pub sdr_db: f64,
    pub sir_db: f64,
    pub sar_db: f64,
    pub rmse: f64,
    /// None if the source sounds for too short a time.
    pub stoi: Option<f64>,
}

/// Scores each of the `truths` against the estimate that goes with it.
///
/// All have one length, there is at least one of each kind, and no truth is silent.
pub(crate) fn score(
    truths: &[Vec<f32>],
    estimates: &[Vec<f32>],
    sample_rate: u32,
) -> Vec<SourceScores> {
    let ratios = bss::ratios(truths, estimates);
    let sir_db = |truth: usize, estimate: usize| ratios[estimate][truth].sir_db;
    let matches = assign(truths.len(), estimates.len(), sir_db);
    let score = |(truth, matched): (usize, Option<usize>)| {
        let nearest =
            (0..estimates.len()).max_by(|&a, &b| sir_db(truth, a).total_cmp(&sir_db(truth, b)));
        let estimate = matched.or(nearest).unwrap_or(0);
        let bss::Ratios { sdr_db, sir_db, sar_db } = ratios[estimate][truth];
        SourceScores {
            estimate,
            missed: matched.is_none(),
            sdr_db,
            sir_db,
            sar_db,
            rmse: spectral_rmse(&truths[truth], &estimates[estimate]),
            stoi: stoi::stoi(&truths[truth], &estimates[estimate], sample_rate),
        }
    };
    matches.into_iter().enumerate().map(score).collect()
}

/// For each truth an estimate of its own, as far as they go round, with the greatest sum of `worth`.
fn assign(
    truths: usize,
    estimates: usize,
    worth: impl Fn(usize, usize) -> f64,
) -> Vec<Option<usize>> {
    // The best way to serve each set of truths with the estimates so far.
    let mut best = vec![(f64::NEG_INFINITY, vec![None; truths]); 1 << truths];
    best[0].0 = 0.0;
    for estimate in 0..estimates {
        // Downwards, so that the smaller sets have not yet used this estimate.
        for set in (1..best.len()).rev() {
            for truth in (0..truths).filter(|truth| set >> truth & 1 == 1) {
                let (sum, matches) = &best[set ^ 1 << truth];
                let sum = sum + worth(truth, estimate);
                if sum > best[set].0 {
                    best[set] = (sum, matches.clone());
                    best[set].1[truth] = Some(estimate);
                }
            }
        }
    }
    let full =
        best.into_iter().filter(|way| way.1.iter().flatten().count() == truths.min(estimates));
    full.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| vec![None; truths], |way| way.1)
}

/// Equation 15 of Xie et al., on their spectrogram: 512 points that overlap by half, unscaled.
fn spectral_rmse(truth: &[f32], estimate: &[f32]) -> f64 {
    let (mut of_truth, mut of_estimate) = (Stft::new(512), Stft::new(512));
    let frame_error = |centre| {
        let pairs =
            of_truth.spectrum(truth, centre).iter().zip(of_estimate.spectrum(estimate, centre));
        mean(pairs.map(|(a, b)| (a.norm() - b.norm()).powi(2)))
    };
    f64::from(mean((0..=truth.len()).step_by(256).map(frame_error))).sqrt()
}
