//! Power spectra, for tests.

use std::f32::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

/// The power by bin of `frame` under a Hann window, padded to `size`. It sums to the mean square.
pub(crate) fn power_spectrum(frame: &[f32], size: usize) -> Vec<f32> {
    let hann = |n: usize| 0.5 - 0.5 * (TAU * n as f32 / frame.len() as f32).cos();
    let mut bins = vec![Complex32::ZERO; size];
    for (n, (bin, sample)) in bins.iter_mut().zip(frame).enumerate() {
        bin.re = hann(n) * sample;
    }
    FftPlanner::new().plan_fft_forward(size).process(&mut bins);
    let energy = 0.375 * frame.len() as f32;
    bins[..=size / 2].iter().map(|bin| 2.0 * bin.norm_sqr() / (energy * size as f32)).collect()
}
