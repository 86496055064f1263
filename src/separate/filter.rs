//! The multichannel Wiener filter: a beamformer and a spectral mask in one.
//!
//! Each cell of time and frequency is taken as the sum of the voices, each through its signature,
//! and of noise that differs from channel to channel. Given the power of each, the best estimate
//! steers nulls at the voices that sound and masks those that do not. The powers are not known, so
//! they are estimated in turn from the result (MacKay's rule), with the help of neighbouring cells.

use ndarray::{Array2, Array3, Axis};
use realfft::num_complex::{Complex32, Complex64};

use super::MOST_AT_ONCE;
use super::blocks::Framing;
use super::census::Voice;
use crate::dsp::stats::quantile;

/// More rounds of estimating the powers gain under 0.2 dB.
const ROUNDS: usize = 3;
/// The first guess of a channel's noise, as a share of the cell's power.
const FIRST_NOISE: f64 = 0.02;
/// What a cell borrows from its neighbours in frequency and in time.
const BORROWED: [f32; 2] = [0.8, 0.5];
/// No power is taken to be under this share of its cell's, which bounds the depth of a null.
const LEAST_POWER: f64 = 1e-6;
/// The steady noise of a frequency is the noise power that this share of its frames stays under.
const STEADY_SHARE: f32 = 0.5;

/// One cell of time and frequency, for `K` voices.
#[derive(Clone, Copy)]
struct Cell<const K: usize> {
    /// The channels summed by each signature, and their whole power.
    beams: [Complex64; K],
    total: f64,
    powers: [f64; K],
    /// A channel's.
    noise: f64,
    sounds: [Complex64; K],
}

/// What a cell says of a power: an energy, and the number of values that it was seen in.
type Evidence = [f32; 2];

/// The spectra of each voice by bin and frame, from the channels' by bin, frame and channel.
pub(super) fn filter(
    spectra: &Array3<Complex32>,
    voices: &[Voice],
    framing: Framing,
) -> Vec<Array2<Complex32>> {
    const _: () = assert!(MOST_AT_ONCE == 8);
    // With their number known, the small matrices unroll into registers.
    let filter = match voices.len() {
        0 => return Vec::new(),
        1 => filter_of::<1>,
        2 => filter_of::<2>,
        3 => filter_of::<3>,
        4 => filter_of::<4>,
        5 => filter_of::<5>,
        6 => filter_of::<6>,
        7 => filter_of::<7>,
        _ => filter_of::<8>,
    };
    filter(spectra, voices, framing.bin_hz())
}

fn filter_of<const K: usize>(
    spectra: &Array3<Complex32>,
    voices: &[Voice],
    bin_hz: f64,
) -> Vec<Array2<Complex32>> {
    let (bins, frames, channels) = spectra.dim();
    let steering: Vec<[Vec<Complex64>; K]> = (0..bins)
        .map(|bin| std::array::from_fn(|k| voices[k].signature.at(bin as f64 * bin_hz).collect()))
        .collect();
    let wide = |x: &Complex32| Complex64::new(x.re.into(), x.im.into());
    let mut cells = Array2::from_shape_fn((bins, frames), |(bin, frame)| {
        let heard = (0..channels).map(|channel| wide(&spectra[[bin, frame, channel]]));
        let beams: [Complex64; K] = std::array::from_fn(|k| {
            steering[bin][k].iter().zip(heard.clone()).map(|(a, x)| a.conj() * x).sum()
        });
        let total = heard.map(|x| x.norm_sqr()).sum::<f64>() + 1e-30;
        let powers = beams.map(|beam| beam.norm_sqr() + LEAST_POWER * total);
        Cell { beams, total, powers, noise: FIRST_NOISE * total, sounds: beams }
    });
    let overlaps: Vec<[[Complex64; K]; K]> = (steering.iter())
        .map(|vectors| {
            let product = |a: &Vec<Complex64>, b| a.iter().zip(b).map(|(a, b)| a.conj() * b).sum();
            vectors.each_ref().map(|a| vectors.each_ref().map(|b| product(a, b)))
        })
        .collect();

    // By cell, for each voice and then for the noise.
    let mut evidence = vec![Evidence::default(); bins * frames * (K + 1)];
    for round in 0..=ROUNDS {
        for (index, (cell, evidence)) in
            cells.iter_mut().zip(evidence.chunks_exact_mut(K + 1)).enumerate()
        {
            if round > 0 {
                let power = |[energy, count]: Evidence| {
                    f64::from(energy / count).max(LEAST_POWER * cell.total)
                };
                cell.powers = std::array::from_fn(|k| power(evidence[k]));
                cell.noise = power(evidence[K]);
            }
            cell.estimate(&overlaps[index / frames], channels, evidence);
        }
        if round < ROUNDS {
            let [in_frequency, in_time] = BORROWED;
            borrow(evidence.as_flattened_mut(), 2 * (K + 1) * frames, in_frequency);
            for row in evidence.chunks_exact_mut((K + 1) * frames) {
                borrow(row.as_flattened_mut(), 2 * (K + 1), in_time);
            }
        }
    }

    let mut out = vec![Array2::default((bins, frames)); K];
    for (bin, row) in cells.axis_iter(Axis(0)).enumerate() {
        let mut noises: Vec<f32> = row.iter().map(|cell| cell.noise as f32).collect();
        let steady = f64::from(quantile(&mut noises, STEADY_SHARE));
        for (frame, cell) in row.iter().enumerate() {
            // Echoes and errors make part of a voice miss its signature. So what is left over beyond the
            // steady noise goes to the voices that sound, up to as much again as they have.
            let voiced: f64 = cell.powers.iter().sum();
            let stray = (cell.noise - steady).clamp(0.0, voiced / channels as f64) / cell.noise;
            for (k, Voice { reference, .. }) in voices.iter().enumerate() {
                let part = |k: usize| steering[bin][k][*reference] * cell.sounds[k];
                let left =
                    wide(&spectra[[bin, frame, *reference]]) - (0..K).map(part).sum::<Complex64>();
                let sound = part(k) + left * (stray * cell.powers[k] / voiced);
                out[k][[bin, frame]] = Complex32::new(sound.re as f32, sound.im as f32);
            }
        }
    }
    out
}

impl<const K: usize> Cell<K> {
    /// Estimates the sounds from the powers, and notes what they say of the powers.
    #[inline]
    fn estimate(
        &mut self,
        overlaps: &[[Complex64; K]; K],
        channels: usize,
        evidence: &mut [Evidence],
    ) {
        /// Keeps a power defined where nothing speaks for it.
        const LEAST_COUNT: f64 = 1e-7;
        let doubts = self.powers.map(|power| (self.noise / power).max(1e-9));
        let mut matrix = *overlaps;
        (0..K).for_each(|k| matrix[k][k].re += doubts[k]);
        invert(&mut matrix);
        let (mut left, mut free) = (self.total, channels as f64);
        for k in 0..K {
            let sound: Complex64 = matrix[k].iter().zip(&self.beams).map(|(a, b)| a * b).sum();
            // How far the channels, and not the assumed power, have settled this sound.
            let count = (1.0 - doubts[k] * matrix[k][k].re).max(LEAST_COUNT);
            left -= (sound.conj() * self.beams[k]).re + doubts[k] * sound.norm_sqr();
            free -= count;
            self.sounds[k] = sound;
            evidence[k] = [sound.norm_sqr() as f32, count as f32];
        }
        evidence[K] = [left.max(0.0) as f32, free.max(LEAST_COUNT) as f32];
    }
}

/// Inverts a positive definite matrix, by Gauss and Jordan.
#[inline(always)]
fn invert<const K: usize>(matrix: &mut [[Complex64; K]; K]) {
    for k in 0..K {
        let scale = 1.0 / std::mem::replace(&mut matrix[k][k], Complex64::ONE).re;
        let pivot = matrix[k].map(|value| value * scale);
        matrix[k] = pivot;
        for (_, row) in matrix.iter_mut().enumerate().filter(|(index, _)| *index != k) {
            let factor = std::mem::take(&mut row[k]);
            row.iter_mut().zip(pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
    }
}

/// Adds to each value a `share` of those that lie `stride` before it and after it.
fn borrow(values: &mut [f32], stride: usize, share: f32) {
    let before = values.to_vec();
    for (value, neighbour) in values[stride..].iter_mut().zip(&before) {
        *value += share * neighbour;
    }
    for (value, neighbour) in values.iter_mut().zip(&before[stride..]) {
        *value += share * neighbour;
    }
}
