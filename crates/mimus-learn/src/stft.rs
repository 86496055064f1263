//! Spectra of half-overlapping frames.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A real FFT of one even length, and its inverse.
pub(crate) struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Fft {
    pub(crate) fn new(length: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.forward.len()
    }

    /// The spectrum of `samples`, cut or padded with zeros to the length.
    pub(crate) fn forward(&self, samples: impl IntoIterator<Item = f32>) -> Vec<Complex32> {
        let mut input = self.forward.make_input_vec();
        input.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut input, &mut spectrum).expect("the lengths are the plan's");
        spectrum
    }

    pub(crate) fn inverse(&self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        (spectrum[0].im, spectrum[self.len() / 2].im) = (0.0, 0.0);
        let mut samples = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut samples).expect("the lengths are the plan's");
        let scale = 1.0 / self.len() as f32;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        samples
    }
}

/// A short-time Fourier transform with a Hann window and half overlap.
pub(crate) struct Stft {
    fft: Fft,
    window: Vec<f32>,
}

impl Stft {
    pub(crate) fn new(hop: usize) -> Self {
        let hann = |n: usize| (PI * (n as f32 + 0.5) / (2 * hop) as f32).sin().powi(2);
        Self { fft: Fft::new(2 * hop), window: (0..2 * hop).map(hann).collect() }
    }

    pub(crate) fn hop(&self) -> usize {
        self.window.len() / 2
    }

    /// So many `frames` from the start of a `sound`, which counts as silent after its end. Its
    /// samples lie `stride` apart, as do those of one channel among several.
    pub(crate) fn spectra(
        &self,
        sound: &[f32],
        stride: usize,
        frames: usize,
    ) -> Vec<Vec<Complex32>> {
        let spectrum = |frame: usize| {
            let samples = sound.get(frame * self.hop() * stride..).unwrap_or_default();
            self.fft.forward(samples.iter().step_by(stride).zip(&self.window).map(|(x, w)| x * w))
        };
        (0..frames).map(spectrum).collect()
    }

    /// Adds the sound of one frame to the start of `out`. The frames of a sound sum to that sound.
    pub(crate) fn add_frame(&self, spectrum: Vec<Complex32>, out: &mut [f32]) {
        for ((out, sample), weight) in
            out.iter_mut().zip(self.fft.inverse(spectrum)).zip(&self.window)
        {
            // The window of the frame that overlaps this sample is 1 - weight.
            *out += sample * weight / (weight.powi(2) + (1.0 - weight).powi(2));
        }
    }
}
