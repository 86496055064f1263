//! The power spectra of two frames from one complex transform, which is quicker than two real ones.

use std::sync::Arc;

use multiversion::multiversion;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::stft::hann;

/// Gives the same power as [`Stft::power`](super::stft::Stft::power), without the last bin.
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
        vec![Complex32::ZERO; self.fft.len() + self.fft.get_inplace_scratch_len()]
    }

    /// Overwrites `out` with the power of the frames that begin `frames`, each at least a window long.
    pub(crate) fn power(
        &self,
        frames: [&[f32]; 2],
        workspace: &mut [Complex32],
        out: [&mut [f32]; 2],
    ) {
        let (both, scratch) = workspace.split_at_mut(self.fft.len());
        pack(&self.window, frames, both);
        self.fft.process_with_scratch(both, scratch);
        unpack(both, out);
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
#[multiversion(targets("x86_64+avx2+fma"))]
fn unpack(both: &[Complex32], [first, second]: [&mut [f32]; 2]) {
    (first[0], second[0]) = (4.0 * both[0].re.powi(2), 4.0 * both[0].im.powi(2));
    let pairs = both[1..].iter().zip(both.iter().rev());
    for ((first, second), (bin, mirror)) in first[1..].iter_mut().zip(&mut second[1..]).zip(pairs) {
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
        let plain = Stft::with_window(hann(96), 128).power(&noise, [48, 248].into_iter());
        let (pair, [mut first, mut second]) = (PairStft::new(96), [[0.0; 64]; 2]);
        pair.power([&noise, &noise[200..]], &mut pair.workspace(), [&mut first, &mut second]);
        for (ours, plain) in [first, second].iter().zip(plain.rows()) {
            assert!(ours.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-6));
        }
    }
}
