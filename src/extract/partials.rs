//! The level of each partial along a pitch track.

use ndarray::Array2;

use super::track::Track;
use super::{RATE, View, row};
use crate::preset::MOST_PARTIALS;

/// No more than this share of a partial is taken for echo: under a held note it cannot be told apart.
const MOST_ECHO: f32 = 0.5;
/// The background counts this many times over, so that its scatter does not become overtones.
const BACKGROUND_MARGIN: f32 = 1.5;
/// A track is a subharmonic if all but this share of its power lies in every nth partial.
const STRAY_POWER: f32 = 0.01;

/// A note as it was measured: one row a frame.
#[derive(Clone, Debug)]
pub(crate) struct Partials {
    /// The time of the first frame from the syllable's onset, and the step to the next.
    pub start_s: f32,
    pub hop_s: f32,
    pub f0_hz: Vec<f32>,
    /// The amplitude of each partial, without background or echo.
    pub amplitudes: Array2<f32>,
}

impl Partials {
    /// Measures along `track`, without the power that other voices have `taken`.
    pub(super) fn measure(view: &View, taken: &Array2<f32>, track: Track) -> Self {
        let Track { first_frame, f0_hz } = track;
        let (resolution, frames) = (view.resolution, f0_hz.len());
        let lowest_hz = f0_hz.iter().copied().fold(f32::MAX, f32::min);
        let count = ((0.48 * RATE as f32 / lowest_hz) as usize).clamp(1, MOST_PARTIALS);
        let mut amplitudes = Array2::zeros((frames, count));
        for (frame, mut partials) in amplitudes.rows_mut().into_iter().enumerate() {
            let [power, echo, taken] =
                [&view.power, &view.echo.mean, taken].map(|cells| row(cells, first_frame + frame));
            let dry = |bin: usize| {
                power[bin]
                    - echo[bin].min(MOST_ECHO * power[bin])
                    - BACKGROUND_MARGIN * view.background[bin]
                    - taken[bin]
            };
            let f0 = f0_hz[frame];
            // A sweep smears each partial over the frequencies that it crosses in the window's middle.
            let step_hz =
                (f0_hz[(frame + 1).min(frames - 1)] - f0_hz[frame.saturating_sub(1)]).abs() / 2.0;
            let smear_hz = 0.25 * step_hz * (resolution.window / resolution.hop) as f32;
            for (index, amplitude) in partials.iter_mut().enumerate() {
                let number = (index + 1) as f32;
                let reach_hz = (0.8 * resolution.lobe_hz() + number * smear_hz).min(0.5 * f0);
                let bins = resolution.bins_in(number * f0 - reach_hz..number * f0 + reach_hz);
                // Noise between the partials lies under them too, and belongs to the noise layer.
                let beside = [bins.start.wrapping_sub(1), bins.end]
                    .map(|bin| if bin < power.len() { dry(bin).max(0.0) } else { 0.0 });
                let valley = if reach_hz < 0.4 * f0 { beside[0].min(beside[1]) } else { 0.0 };
                let total = bins.clone().map(dry).sum::<f32>() - valley * bins.len() as f32;
                *amplitude = (2.0 * total.max(0.0)).sqrt();
            }
        }
        Self { start_s: first_frame as f32 * view.hop_s(), hop_s: view.hop_s(), f0_hz, amplitudes }
            .at_true_fundamental()
    }

    fn at_true_fundamental(self) -> Self {
        let powers: Vec<f32> =
            self.amplitudes.columns().into_iter().map(|partial| partial.dot(&partial)).collect();
        let least = (1.0 - STRAY_POWER) * powers.iter().sum::<f32>();
        let Some(nth) = (2..=powers.len())
            .rev()
            .find(|&nth| powers.iter().skip(nth - 1).step_by(nth).sum::<f32>() > least)
        else {
            return self;
        };
        let amplitudes =
            self.amplitudes.slice(ndarray::s![.., nth - 1..;nth]).as_standard_layout().into_owned();
        Self { f0_hz: self.f0_hz.iter().map(|hz| hz * nth as f32).collect(), amplitudes, ..self }
    }

    /// The time of a frame from the syllable's onset.
    pub(crate) fn time_s(&self, frame: usize) -> f32 {
        self.start_s + frame as f32 * self.hop_s
    }

    /// In each frame, the amplitude of the one sine that has the power of all the partials.
    pub(crate) fn envelope(&self) -> Vec<f32> {
        self.amplitudes.rows().into_iter().map(|row| row.dot(&row).sqrt()).collect()
    }
}
