//! The power spectra of two frames from one complex transform, which is quicker than two real ones.

use std::borrow::Cow;
use std::sync::Arc;

use multiversion::multiversion;
use ndarray::Array2;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::stft::hann;

/// Gives the same power as [`Stft::power`](super::stft::Stft::power), down to 130 dB under the louder of two frames.
pub(crate) struct PairStft {
    fft: Arc<dyn Fft<f32>>,
    /// A Hann window, scaled so that the squared spectrum is the power.
    window: Vec<f32>,
}

impl PairStft {
    /// For frames of `length` samples, padded to a power of two.
    pub(crate) fn new(length: usize) -> Self {
        let (window, size) = (hann(length), length.next_power_of_two());
        let energy: f32 = window.iter().map(|weight| weight * weight).sum();
        let scale = (0.5 / (energy * size as f32)).sqrt();
        Self {
            fft: FftPlanner::new().plan_fft_forward(size),
            window: window.iter().map(|weight| weight * scale).collect(),
        }
    }

    /// The room that [`Self::power`] works in.
    pub(crate) fn workspace(&self) -> Vec<Complex32> {
        vec![Complex32::ZERO; self.fft.len() + self.fft.get_inplace_scratch_len().max(1)]
    }

    /// Power by frame and bin, for the frames centred on `centres`. Beyond its ends the signal is silent.
    pub(crate) fn spectrogram(
        &self,
        signal: &[f32],
        mut centres: impl ExactSizeIterator<Item = usize>,
    ) -> Array2<f32> {
        let (frames, bins, length) = (centres.len(), self.fft.len() / 2 + 1, self.window.len());
        let frame = |centre: usize| {
            let start = centre.wrapping_sub(length / 2);
            let padded = |n: usize| signal.get(start.wrapping_add(n)).copied().unwrap_or(0.0);
            match signal.get(start..start.saturating_add(length)) {
                Some(whole) => Cow::Borrowed(whole),
                None => (0..length).map(padded).collect(),
            }
        };
        let (mut power, mut workspace) = (vec![0.0; (frames + 1) * bins], self.workspace());
        for rows in power.chunks_exact_mut(2 * bins) {
            let first = centres.next().unwrap_or_default();
            let pair = [first, centres.next().unwrap_or(first)].map(frame);
            self.power([&pair[0], &pair[1]], &mut workspace, rows.split_at_mut(bins).into());
        }
        power.truncate(frames * bins);
        Array2::from_shape_vec((frames, bins), power).expect("each frame has one row")
    }

    /// Fills `out` with the first bins of the frames that begin `frames`, each at least a window long.
    pub(crate) fn power(
        &self,
        frames: [&[f32]; 2],
        workspace: &mut [Complex32],
        out: [&mut [f32]; 2],
    ) {
        let (both, scratch) = workspace.split_at_mut(self.fft.len());
        pack(&self.window, frames, both);
        self.fft.process_with_scratch(both, scratch);
        scratch[0] = both[0];
        unpack(&workspace[..=self.fft.len()], out);
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn pack(window: &[f32], [first, second]: [&[f32]; 2], both: &mut [Complex32]) {
    for (((both, weight), first), second) in both.iter_mut().zip(window).zip(first).zip(second) {
        *both = Complex32::new(weight * first, weight * second);
    }
    both[window.len()..].fill(Complex32::ZERO);
}

/// The real frame has the part of the spectrum that is conjugate-symmetric, and the other the rest.
/// `both` ends with a copy of its first bin.
#[multiversion(targets("x86_64+avx2+fma"))]
fn unpack(both: &[Complex32], [first, second]: [&mut [f32]; 2]) {
    let pairs = both.iter().zip(both.iter().rev());
    for ((first, second), (bin, mirror)) in first.iter_mut().zip(second).zip(pairs) {
        *first = (bin.re + mirror.re).powi(2) + (bin.im - mirror.im).powi(2);
        *second = (bin.re - mirror.re).powi(2) + (bin.im + mirror.im).powi(2);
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
