//! Mel-frequency cepstral coefficients of what stands above a window's background.
//!
//! Taking the background away is not in the paper. Without it, a network that has heard few
//! recordings of a species learns their hiss.

use std::f32::consts::PI;

use super::settings::Settings;
use crate::stft::Stft;

pub(super) const COEFFICIENTS: usize = 40;
const MEL_BANDS: usize = 64;
/// Below this there is more wind and traffic than birdsong.
const MIN_HZ: f32 = 250.0;
/// A band's background is this many times its lower quartile, which for noise is about its mean.
const BACKGROUND_PER_QUARTILE: f32 = 3.5;
/// Detail ends 30 dB under a window's peak, so that clean and noisy recordings look alike.
const FLOOR_OF_PEAK: f32 = 1e-3;
/// Noise alone peaks at about 10 times its mean in a narrow band; a sound must do better.
const MIN_PEAK_OF_BACKGROUND: f32 = 25.0;

/// The input of the network for one window.
pub(super) struct Cepstra {
    /// Coefficient by coefficient, and within each frame by frame.
    pub values: Vec<f32>,
    /// The root of the energy above the background, or 0 if there is nothing but background.
    pub amplitude: f32,
}

pub(super) struct Mfcc {
    stft: Stft,
    frames: usize,
    /// Each band's first bin, and its weights from there on.
    filters: Vec<(usize, Vec<f32>)>,
}

impl Mfcc {
    pub(super) fn new(settings: &Settings) -> Self {
        let (hop, max_hz) = (settings.hop(), settings.sample_rate as f32 / 2.0);
        let edge_bin = |edge: usize| {
            let share = edge as f32 / (MEL_BANDS + 1) as f32;
            let hz = (700.0 + MIN_HZ) * ((700.0 + max_hz) / (700.0 + MIN_HZ)).powf(share) - 700.0;
            hz / max_hz * hop as f32
        };
        let triangle = |band: usize| {
            let [low, middle, high] = [band, band + 1, band + 2].map(edge_bin);
            let weight =
                |bin: f32| ((bin - low) / (middle - low)).min((high - bin) / (high - middle));
            let first = low.ceil() as usize;
            (first, (first..=high as usize).map(|bin| weight(bin as f32)).collect())
        };
        let filters = (0..MEL_BANDS).map(triangle).collect();
        Self { stft: Stft::new(hop), frames: settings.size.frames, filters }
    }

    /// Of the window with which `sound` starts. Where that is too short, the frames are empty.
    pub(super) fn cepstra(&self, sound: &[f32]) -> Cepstra {
        let mut bands = self.mel_powers(sound);
        let backgrounds: Vec<f32> = bands.iter().map(|band| background(band)).collect();
        let (mut peak, mut energy, mut stands_out) = (0.0f32, 0.0, false);
        for (band, background) in bands.iter_mut().zip(&backgrounds) {
            for power in band {
                stands_out |= *power > MIN_PEAK_OF_BACKGROUND * background;
                *power = (*power - background).max(0.0);
                (peak, energy) = (peak.max(*power), energy + *power);
            }
        }
        let mut values = vec![0.0; COEFFICIENTS * self.frames];
        for (index, (band, background)) in bands.iter().zip(backgrounds).enumerate() {
            let floor = background.max(FLOOR_OF_PEAK * peak).max(f32::MIN_POSITIVE);
            let levels: Vec<f32> = band.iter().map(|power| (power / floor).ln_1p()).collect();
            for (order, row) in values.chunks_mut(self.frames).enumerate() {
                let angle = PI * order as f32 * (index as f32 + 0.5) / MEL_BANDS as f32;
                let weight = angle.cos() * (2.0 / MEL_BANDS as f32).sqrt();
                row.iter_mut().zip(&levels).for_each(|(value, level)| *value += weight * level);
            }
        }
        Cepstra { values, amplitude: if stands_out { energy.sqrt() } else { 0.0 } }
    }

    /// Band by band, for at least one frame.
    fn mel_powers(&self, sound: &[f32]) -> Vec<Vec<f32>> {
        let frames = (sound.len() / self.stft.hop()).saturating_sub(1).clamp(1, self.frames);
        let spectra = self.stft.spectra(sound, 1, frames);
        let band = |(first, weights): &(usize, Vec<f32>)| {
            let cells = spectra.iter().map(|spectrum| spectrum[*first..].iter().zip(weights));
            cells.map(|cells| cells.map(|(cell, weight)| cell.norm_sqr() * weight).sum()).collect()
        };
        self.filters.iter().map(band).collect()
    }
}

fn background(powers: &[f32]) -> f32 {
    BACKGROUND_PER_QUARTILE
        * *powers.to_vec().select_nth_unstable_by(powers.len() / 4, f32::total_cmp).1
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::classifier::settings::Size;
    use crate::training::Random;

    fn cepstra(sound: impl FnMut(usize) -> f32) -> Cepstra {
        let settings = Settings { sample_rate: 16_000, classes: Vec::new(), size: Size::SMALL };
        Mfcc::new(&settings).cepstra(&Vec::from_iter((0..settings.window()).map(sound)))
    }

    #[test]
    fn a_tone_lies_at_its_place_on_the_mel_scale() {
        let mel = |hz: f32| 2595.0 * (1.0 + hz / 700.0).log10();
        for hz in [600.0, 2000.0, 6500.0] {
            let tone = |n| if n < 5000 { (TAU * hz * n as f32 / 16_000.0).sin() } else { 0.0 };
            let values = cepstra(tone).values;
            // For one narrow peak, the first two coefficients are as 1 to the cosine of its place.
            let place = (values[Size::SMALL.frames + 5] / values[5]).acos() / PI;
            let expected = (mel(hz) - mel(MIN_HZ)) / (mel(8000.0) - mel(MIN_HZ));
            assert!((place - expected).abs() < 0.015, "{hz} Hz: {place}, not {expected}");
        }
    }

    #[test]
    fn noise_and_silence_are_only_background() {
        let mut random = Random::seed_from_u64(1);
        assert_eq!(cepstra(|_| random.random_range(-1.0..1.0)).amplitude, 0.0);
        let silence = cepstra(|_| 0.0);
        assert!(silence.amplitude == 0.0 && silence.values.iter().all(|&value| value == 0.0));
    }
}
