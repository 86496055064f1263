//! Fourier transforms of real signals.

use std::sync::Arc;

use rustfft::algorithm::Radix4;
use rustfft::algorithm::butterflies::{Butterfly4, Butterfly8};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, Length};

/// Transforms of one length, a power of two from 4 up.
///
/// It names its algorithm, since a planner would bring all the others into the WebAssembly module.
pub(crate) struct Fourier(Radix4<f32>);

impl Fourier {
    pub(crate) fn new(length: usize) -> Self {
        // The length is the base's, times a power of four.
        let doublings = length.ilog2();
        let base: Arc<dyn Fft<f32>> = match doublings % 2 {
            0 => Arc::new(Butterfly4::new(FftDirection::Forward)),
            _ => Arc::new(Butterfly8::new(FftDirection::Forward)),
        };
        Self(Radix4::new_with_base(doublings / 2 - 1, base))
    }

    /// The bins from 0 Hz to the Nyquist frequency. The signal is cut or padded to fit.
    pub(crate) fn spectrum(&self, signal: &[f32]) -> Vec<Complex32> {
        let mut bins = vec![Complex32::ZERO; self.0.len()];
        bins.iter_mut().zip(signal).for_each(|(bin, sample)| bin.re = *sample);
        self.0.process(&mut bins);
        bins.truncate(self.0.len() / 2 + 1);
        bins
    }

    /// The inverse of [`Self::spectrum`].
    pub(crate) fn signal(&self, spectrum: impl Iterator<Item = Complex32>) -> Vec<f32> {
        let length = self.0.len();
        // The forward transform of the bins in reverse order is the inverse transform.
        let mut bins = vec![Complex32::ZERO; length];
        for (index, bin) in spectrum.enumerate() {
            (bins[index], bins[(length - index) % length]) = (bin.conj(), bin);
        }
        self.0.process(&mut bins);
        bins.iter().map(|bin| bin.re / length as f32).collect()
    }

    /// Transforms `bins` in place without allocating. `scratch` is as long as they are.
    pub(crate) fn transform(&self, bins: &mut [Complex32], scratch: &mut [Complex32]) {
        self.0.process_with_scratch(bins, scratch);
    }

    /// The spectrum of least delay with these gains, by folding the cepstrum onto its causal half.
    pub(crate) fn minimum_phase(&self, gains: &[f32]) -> impl Iterator<Item = Complex32> + use<> {
        // Deeper holes than 60 dB would alias in the cepstrum.
        let floor = 1e-3 * gains.iter().copied().fold(1e-9, f32::max);
        let mut cepstrum = self.signal(gains.iter().map(|gain| gain.max(floor).ln().into()));
        let half = cepstrum.len() / 2;
        cepstrum[1..half].iter_mut().for_each(|term| *term *= 2.0);
        self.spectrum(&cepstrum[..=half]).into_iter().map(Complex32::exp)
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn a_late_click_has_the_spectrum_of_its_delay_and_comes_back() {
        for length in [4, 8, 16, 32, 512, 2048] {
            let fourier = Fourier::new(length);
            let spectrum = fourier.spectrum(&[0.0, 1.0]);
            let truth = (0..=length / 2).map(|k| Complex32::cis(-TAU * k as f32 / length as f32));
            assert!(truth.enumerate().all(|(k, bin)| (spectrum[k] - bin).norm() < 1e-5));
            let signal = fourier.signal(spectrum.into_iter());
            assert!((0..length).all(|n| (signal[n] - f32::from(n == 1)).abs() < 1e-5));
        }
    }
}
