//! Short-time Fourier transforms under a periodic Hann window.

use std::cell::RefCell;
use std::f32::consts::TAU;
use std::sync::Arc;

use ndarray::Array2;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

thread_local! {
    /// Plans are costly to make and cheap to share.
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

/// The periodic Hann window.
pub(crate) fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.5 - 0.5 * (TAU * n as f32 / length as f32).cos()).collect()
}

/// Takes the spectra of frames of one length, reusing its buffers.
pub(crate) struct Stft {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Stft {
    /// For frames of `length` samples.
    pub(crate) fn new(length: usize) -> Self {
        Self::with_window(hann(length), length)
    }

    /// For any `window`, padded with zeros to `fft_length`.
    pub(crate) fn with_window(window: Vec<f32>, fft_length: usize) -> Self {
        let fft = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(fft_length));
        Self {
            window,
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// How many bins a spectrum has, from 0 Hz to the Nyquist frequency.
    pub(crate) fn bins(&self) -> usize {
        self.spectrum.len()
    }

    /// The unscaled spectrum of the frame centred on sample `centre`. Beyond its ends the signal is silent.
    pub(crate) fn spectrum(&mut self, signal: &[f32], centre: usize) -> &[Complex32] {
        let half = self.window.len() / 2;
        let lead = half.saturating_sub(centre);
        let samples = signal.get(centre + lead - half..).unwrap_or_default();
        self.frame.fill(0.0);
        for ((out, weight), sample) in
            self.frame[lead..].iter_mut().zip(&self.window[lead..]).zip(samples)
        {
            *out = weight * sample;
        }
        self.fft
            .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
            .expect("the plan made these buffers");
        &self.spectrum
    }

    /// Power by frame and bin, for the frames centred on `centres`.
    ///
    /// It is scaled so that a frame's bins sum to the signal's mean square, whatever the window.
    pub(crate) fn power(
        &mut self,
        signal: &[f32],
        centres: impl ExactSizeIterator<Item = usize>,
    ) -> Array2<f32> {
        let energy: f32 = self.window.iter().map(|weight| weight * weight).sum();
        let scale = 2.0 / (energy * self.frame.len() as f32);
        let shape = (centres.len(), self.bins());
        let mut power = Vec::with_capacity(shape.0 * shape.1);
        for centre in centres {
            power.extend(self.spectrum(signal, centre).iter().map(|bin| bin.norm_sqr() * scale));
        }
        Array2::from_shape_vec(shape, power).expect("each frame added one row")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_sums_to_the_mean_square_at_any_length() {
        let tone: Vec<f32> = (0..4096).map(|n| 0.5 * (TAU * 0.11 * n as f32).sin()).collect();
        for length in [64, 256, 1024] {
            let power = Stft::new(length).power(&tone, [2048].into_iter());
            assert!((power.sum() - 0.125).abs() < 1e-3);
        }
    }

    #[test]
    fn frames_are_centred_and_silent_beyond_the_ends() {
        let mut stft = Stft::new(8);
        assert!(stft.spectrum(&[1.0], 0).iter().all(|bin| (bin.norm() - 1.0).abs() < 1e-6));
        assert!(stft.spectrum(&[1.0], 100).iter().all(|bin| bin.norm() == 0.0));
    }
}
