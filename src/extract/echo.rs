//! Echo, as a statistical model: each frequency's power is stored and leaks away exponentially.

use multiversion::multiversion;
use ndarray::{Array2, ArrayView2};

use super::{samples, seconds};
use crate::preset::Echo;

/// Sound this recent is never taken for the source of an echo: it may be the same note.
pub(super) const GUARD_S: f32 = 0.012;
/// The follower is charged over this share of the longest decay, in which an echo falls by 24 dB.
const MEMORY_SHARE: f32 = 0.4;
const MAX_MEMORY_S: f32 = 0.4;
/// Echo scatters widely, but seldom reaches this many times its mean...
const SCATTER: f32 = 4.0;
/// ...or this share of the sound that caused it, so a note that holds its level is never echo.
const HELD: f32 = 0.3;
/// That sound is forgotten at this share of the rate at which its echo dies.
const FORGETTING: f32 = 0.5;

/// The room's estimate runs high on calls put through known rooms. That is the safe side for
/// telling sound from echo, but only this share of it is subtracted and played back.
pub(super) const TRUSTED: f32 = 0.6;

/// The echo in each cell of a spectrogram.
pub(crate) struct Echoes {
    /// What it is expected to be.
    pub mean: Array2<f32>,
    /// The most that it is likely to be.
    pub ceiling: Array2<f32>,
}

/// Predicts the echo in each frame of a spectrogram from the frames before it.
#[derive(Clone)]
pub(super) struct EchoFollower {
    ambience: Vec<Echo>,
    guard: usize,
    /// By bin: the power that each echo holds, the latest dry power, and the recent peak.
    stored: Vec<Vec<f32>>,
    dry: Vec<f32>,
    peak: Vec<f32>,
}

/// What one hop does.
struct Rates {
    /// For each echo, the share of its store that is kept, and of the dry sound that enters.
    echoes: Vec<[f32; 2]>,
    peak_kept: f32,
}

impl EchoFollower {
    pub(super) fn new(ambience: &[Echo], bins: usize, window: usize) -> Self {
        let (silence, guard) = (vec![0.0; bins], samples(GUARD_S).max(window * 3 / 4));
        Self {
            ambience: ambience.into(),
            guard,
            stored: vec![silence.clone(); ambience.len()],
            dry: silence.clone(),
            peak: silence,
        }
    }

    /// How many samples old a sound must be before its echo is predicted.
    pub(super) fn guard(&self) -> usize {
        if self.ambience.is_empty() { 0 } else { self.guard }
    }

    /// Takes in frames that lie `hop` samples apart.
    pub(super) fn follow(&mut self, power: ArrayView2<f32>, background: &[f32], hop: usize) {
        let rates = self.rates(hop);
        for frame in power.rows() {
            step(self, frame.to_slice().expect("rows are contiguous"), background, &rates);
        }
    }

    /// The echo in the coming frames, if no more sound arrives.
    pub(super) fn die_away(&self, frames: usize, hop: usize) -> Array2<f32> {
        let mut cells = Array2::zeros((frames, self.dry.len()));
        for (echo, stored) in self.ambience.iter().zip(&self.stored) {
            let (keep, mut share) = (kept(echo, hop), TRUSTED);
            for mut frame in cells.rows_mut() {
                share *= keep;
                if share < 1e-6 {
                    break;
                }
                let frame = frame.as_slice_mut().expect("rows are contiguous");
                frame.iter_mut().zip(stored).for_each(|(cell, stored)| *cell += share * stored);
            }
        }
        cells
    }

    /// Takes in frames that lie `hop` samples apart, and gives the echo in each of `power`. Those of
    /// `lead` come first, and must not be longer than the guard.
    pub(super) fn predict(
        mut self,
        [lead, power]: [&Array2<f32>; 2],
        background: &[f32],
        hop: usize,
    ) -> Echoes {
        let (rates, delay) = (self.rates(hop), self.guard.div_ceil(hop));
        let remaining: Vec<f32> =
            self.ambience.iter().map(|echo| kept(echo, delay * hop)).collect();
        let [mut mean, mut ceiling] = [(); 2].map(|()| Array2::zeros(power.dim()));
        let heard = lead.rows().into_iter().chain(power.rows());
        let outs = mean.rows_mut().into_iter().zip(ceiling.rows_mut()).skip(delay - lead.nrows());
        for (heard, out) in heard.zip(outs) {
            let [mean, ceiling] =
                [out.0, out.1].map(|it| it.into_slice().expect("rows are contiguous"));
            step(&mut self, heard.to_slice().expect("rows are contiguous"), background, &rates);
            expect(&self, &remaining, mean, ceiling);
        }
        Echoes { mean, ceiling }
    }

    fn rates(&self, hop: usize) -> Rates {
        let rates = |echo: &Echo| {
            [kept(echo, hop), (1.0 - kept(echo, hop)) * 10f32.powf(echo.level_db / 10.0)]
        };
        // Solving the step implicitly keeps a long hop from overshooting.
        let damping = 1.0 + self.ambience.iter().map(|echo| rates(echo)[1]).sum::<f32>() / 2.0;
        Rates {
            echoes: self
                .ambience
                .iter()
                .map(rates)
                .map(|[keep, enter]| [keep, enter / damping])
                .collect(),
            peak_kept: self
                .ambience
                .iter()
                .map(|echo| kept(echo, hop))
                .fold(0.0, f32::max)
                .powf(FORGETTING),
        }
    }
}

/// How many samples of the past matter.
pub(super) fn memory(ambience: &[Echo]) -> usize {
    let decay_s = ambience.iter().map(|echo| echo.decay_s).fold(0.0, f32::max);
    samples((MEMORY_SHARE * decay_s).min(MAX_MEMORY_S))
}

/// The share of an echo's power that is left after this many samples.
pub(super) fn kept(echo: &Echo, after: usize) -> f32 {
    1e-6f32.powf(seconds(after) / echo.decay_s)
}

/// Fills one frame of [`Echoes`], which is zero, when these shares of what each echo holds are `remaining`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn expect(follower: &EchoFollower, remaining: &[f32], mean: &mut [f32], ceiling: &mut [f32]) {
    for (stored, share) in follower.stored.iter().zip(remaining) {
        mean.iter_mut().zip(stored).for_each(|(mean, stored)| *mean += share * stored);
    }
    for ((ceiling, mean), peak) in ceiling.iter_mut().zip(mean).zip(&follower.peak) {
        *ceiling = (SCATTER * *mean).min(HELD * peak);
        *mean *= TRUSTED;
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn step(follower: &mut EchoFollower, power: &[f32], background: &[f32], rates: &Rates) {
    // Keeps digital silence from sinking into slow subnormal numbers.
    const MIN_POWER: f32 = 1e-30;
    let EchoFollower { stored, dry, peak, .. } = follower;
    peak.iter_mut()
        .zip(power)
        .for_each(|(peak, &power)| *peak = (*peak * rates.peak_kept + MIN_POWER).max(power));
    // The dry power may come out negative. Left so, its errors cancel instead of piling up.
    dry.iter_mut()
        .zip(power)
        .zip(background)
        .for_each(|((dry, power), background)| *dry = power - background);
    for stored in stored.iter() {
        dry.iter_mut().zip(stored).for_each(|(dry, stored)| *dry -= stored);
    }
    for (stored, [keep, enter]) in stored.iter_mut().zip(&rates.echoes) {
        stored
            .iter_mut()
            .zip(&*dry)
            .for_each(|(stored, dry)| *stored = (keep * *stored + enter * dry).max(MIN_POWER));
    }
}
