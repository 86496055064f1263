//! Puts a sound in a random place, so that the network learns the bird and not its surroundings.

use std::f32::consts::PI;
use std::ops::Range;

use rand::Rng;
use realfft::num_complex::Complex32;

use crate::stft::Fft;
use crate::training::Random;

/// The time in which the echo falls by 60 dB, from an open field to a forest.
const ECHO_S: Range<f32> = 0.05..1.0;
/// The echo's energy against that of the direct sound.
const ECHO_DB: Range<f32> = -25.0..3.0;
/// The gain at half the sample rate: air dulls a far bird, and some microphones brighten it.
const TILT_DB: Range<f32> = -12.0..6.0;
/// Microphones and obstacles add ripples to the spectrum, up to this deep and this many.
const MAX_RIPPLE_DB: f32 = 4.0;
const MAX_RIPPLES: f32 = 8.0;
/// The noise's power against the bird's.
const NOISE_DB: Range<f32> = -35.0..0.0;
/// Its power falls as the frequency to this power: from white noise to brown.
const NOISE_SLOPE: Range<f32> = 0.0..2.0;
/// The gains are constant within each of so many bands.
const BANDS: usize = 256;

pub(super) struct Places {
    fft: Fft,
    sample_rate: f32,
}

impl Places {
    /// For sounds of at most `max_samples`.
    pub(super) fn new(max_samples: usize, sample_rate: u32) -> Self {
        let sample_rate = sample_rate as f32;
        // The second half of the echo is over 30 dB down, and may wrap round.
        let length = max_samples + (0.5 * ECHO_S.end * sample_rate) as usize;
        Self { fft: Fft::new(length.next_multiple_of(4096)), sample_rate }
    }

    /// The `sound` with an echo, a colour and noise.
    pub(super) fn put(&self, sound: &[f32], random: &mut Random) -> Vec<f32> {
        let echo = self.fft.forward(self.impulse_response(random));
        let mut spectrum = self.fft.forward(sound.iter().copied());
        let band_bins = spectrum.len().div_ceil(BANDS);

        let tilt_db = random.random_range(TILT_DB);
        let [ripple_db, ripples, phase] =
            [MAX_RIPPLE_DB, MAX_RIPPLES, 2.0].map(|max| max * random.random::<f32>());
        for (band, (cells, echo)) in
            spectrum.chunks_mut(band_bins).zip(echo.chunks(band_bins)).enumerate()
        {
            let share = band as f32 / BANDS as f32;
            let gain = amplitude(
                tilt_db * share + ripple_db * (PI * (2.0 * ripples * share + phase)).sin(),
            );
            cells.iter_mut().zip(echo).for_each(|(cell, echo)| *cell *= echo * gain);
        }

        let slope = random.random_range(NOISE_SLOPE);
        // The offset keeps brown noise from being all rumble.
        let shape: Vec<f32> =
            (0..BANDS).map(|band| (band as f32 + 16.0).powf(-0.5 * slope)).collect();
        let shape_energy = band_bins as f32 * shape.iter().map(|gain| gain * gain).sum::<f32>();
        let energy: f32 = spectrum.iter().map(Complex32::norm_sqr).sum();
        // A complex number of two uniform parts has a power of 2/3.
        let level = amplitude(random.random_range(NOISE_DB)) * (1.5 * energy / shape_energy).sqrt();
        for (cells, gain) in spectrum.chunks_mut(band_bins).zip(shape) {
            for cell in cells {
                *cell += Complex32::new(uniform(random), uniform(random)) * (level * gain);
            }
        }
        let mut placed = self.fft.inverse(spectrum);
        placed.truncate(sound.len());
        placed
    }

    /// The direct sound, and then noise that dies away.
    fn impulse_response(&self, random: &mut Random) -> Vec<f32> {
        let length = random.random_range(ECHO_S) * self.sample_rate;
        let decay = amplitude(-60.0 / length);
        // Uniform noise has a power of 1/3.
        let mut level =
            amplitude(random.random_range(ECHO_DB)) * (3.0 * (1.0 - decay * decay)).sqrt();
        let tail = (1..length as usize).map(|_| {
            level *= decay;
            level * uniform(random)
        });
        std::iter::once(1.0).chain(tail).collect()
    }
}

fn uniform(random: &mut Random) -> f32 {
    2.0 * random.random::<f32>() - 1.0
}

fn amplitude(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}
