//! The power spectra of two frames from one complex transform, which is quicker than two real ones.

use std::borrow::Cow;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::Array2;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::simd::*;
use super::stft::hann;

/// Gives the same power as [`Stft::power`](super::stft::Stft::power), down to 130 dB under the louder of two frames.
pub(crate) struct PairStft {
    fft: Arc<dyn Fft<f32>>,
    /// A Hann window, scaled so that the squared spectrum is the power.
    window: Vec<f32>,
}

impl PairStft {
    /// For frames of `length` samples, a multiple of 32, padded to a power of two.
    pub(crate) fn new(length: usize) -> Self {
        let (window, size) = (hann(length), length.next_power_of_two());
        let energy: f32 = window.iter().map(|weight| weight * weight).sum();
        let scale = (0.5 / (energy * size as f32)).sqrt();
        Self {
            fft: FftPlanner::new().plan_fft_forward(size),
            window: window.iter().map(|weight| weight * scale).collect(),
        }
    }

    /// The square of its window at steps of so many samples, scaled to sum to 1.
    pub(crate) fn weights(&self, step: usize) -> Vec<f32> {
        let squares = self.window.iter().step_by(step).map(|weight| weight * weight);
        let total: f32 = squares.clone().sum();
        squares.map(|square| square / total).collect()
    }

    /// Power by frame and bin, for the frames centred on `centres`. Beyond its ends the signal is silent.
    pub(crate) fn spectrogram(
        &self,
        signal: &[f32],
        centres: impl ExactSizeIterator<Item = usize>,
    ) -> Array2<f32> {
        let (shape, length) = ((centres.len(), self.fft.len() / 2 + 1), self.window.len());
        let frame = |centre: usize| {
            let start = centre.wrapping_sub(length / 2);
            let padded = |n: usize| signal.get(start.wrapping_add(n)).copied().unwrap_or(0.0);
            match signal.get(start..start.saturating_add(length)) {
                Some(whole) => Cow::Borrowed(whole),
                None => (0..length).map(padded).collect(),
            }
        };
        Array2::from_shape_vec(shape, self.power(centres.map(frame), shape.1))
            .expect("each frame has one row")
    }

    /// A row of power for each of `frames`, without the bin at the Nyquist frequency.
    pub(crate) fn rows<'a>(&self, frames: impl ExactSizeIterator<Item = &'a [f32]>) -> Vec<f32> {
        self.power(frames, self.fft.len() / 2)
    }

    /// The first `bins` of each of `frames`, which are at least a window long.
    fn power(
        &self,
        mut frames: impl ExactSizeIterator<Item: AsRef<[f32]>>,
        bins: usize,
    ) -> Vec<f32> {
        let (count, size) = (frames.len(), self.fft.len());
        let mut power = vec![0.0; count.next_multiple_of(2) * bins];
        let mut workspace =
            vec![Complex32::ZERO; 2 * size + 1 + self.fft.get_outofplace_scratch_len()];
        let (both, rest) = workspace.split_at_mut(size);
        let (spectrum, scratch) = rest.split_at_mut(size + 1);
        for rows in power.chunks_exact_mut(2 * bins) {
            let Some(first) = frames.next() else { break };
            let second = frames.next();
            let pair = [first.as_ref(), second.as_ref().unwrap_or(&first).as_ref()];
            vectorized!(simd => pack(simd, &self.window, pair, both));
            self.fft.process_outofplace_with_scratch(both, &mut spectrum[..size], scratch);
            spectrum[size] = spectrum[0];
            vectorized!(simd => unpack(simd, spectrum, rows.split_at_mut(bins).into()));
        }
        power.truncate(count * bins);
        power
    }
}

#[inline(always)]
fn pack<S: Simd>(simd: S, window: &[f32], [first, second]: [&[f32]; 2], both: &mut [Complex32]) {
    let (windowed, padding) = both.split_at_mut(window.len());
    let (out, frames) =
        (vectors_mut(cast_slice_mut(windowed)), vectors(first).iter().zip(vectors(second)));
    for ((out, weights), (first, second)) in
        out.as_chunks_mut::<2>().0.iter_mut().zip(vectors(window)).zip(frames)
    {
        let weights = load(simd, weights);
        let (low, high) = (weights * load(simd, first)).interleave(weights * load(simd, second));
        low.store_array(&mut out[0]);
        high.store_array(&mut out[1]);
    }
    if !padding.is_empty() {
        padding.fill(Complex32::ZERO);
    }
}

/// The real frame has the part of the spectrum that is conjugate-symmetric, and the other the rest.
/// `both` ends with a copy of its first bin.
#[inline(always)]
fn unpack<S: Simd>(simd: S, both: &[Complex32], [first, second]: [&mut [f32]; 2]) {
    let [rising, falling] = [both, &both[1..]].map(|it| vectors(cast_slice(it)).as_chunks::<2>().0);
    let outs = vectors_mut(first).iter_mut().zip(vectors_mut(second));
    for ((first, second), (bins, mirrors)) in outs.zip(rising.iter().zip(falling.iter().rev())) {
        let (re, im) = load(simd, &bins[0]).deinterleave(load(simd, &bins[1]));
        let mirror = load(simd, &mirrors[0]).deinterleave(load(simd, &mirrors[1]));
        let (sum_re, sum_im) = (re + mirror.0.reverse(), im + mirror.1.reverse());
        let (off_re, off_im) = (re - mirror.0.reverse(), im - mirror.1.reverse());
        sum_re.mul_add(sum_re, off_im * off_im).store_array(first);
        off_re.mul_add(off_re, sum_im * sum_im).store_array(second);
    }
    let nyquist = both.len() / 2;
    if let (Some(first), Some(second)) = (first.get_mut(nyquist), second.get_mut(nyquist)) {
        (*first, *second) = (4.0 * both[nyquist].re.powi(2), 4.0 * both[nyquist].im.powi(2));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::random::white_noise;
    use crate::dsp::stft::Stft;

    #[test]
    fn equals_two_plain_transforms() {
        let noise: Vec<f32> = white_noise(1).take(400).collect();
        let centres = [0, 47, 48, 248, 352, 353, 1000];
        for count in 0..=centres.len() {
            let centres = || centres[..count].iter().copied();
            let plain = Stft::with_window(hann(96), 128).power(&noise, centres());
            let ours = PairStft::new(96).spectrogram(&noise, centres());
            assert!((ours - plain).iter().all(|it| it.abs() < 1e-6));
        }
    }
}
