//! Convolution of a long signal with a long response, by overlap and add.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// Filters a stream in large chunks.
pub(crate) struct Convolver {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    response: Vec<Complex32>,
    /// What earlier chunks still add to the coming samples.
    ringing: Vec<f32>,
}

impl Convolver {
    pub(crate) fn new(response: &[f32]) -> Self {
        let length = 2 * response.len().next_power_of_two().max(1024);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let response =
            spectrum(&*forward, response).iter().map(|bin| bin / length as f32).collect();
        Self { forward, inverse, response, ringing: vec![0.0; length] }
    }

    /// The number of samples that it is quickest to process at once.
    pub(crate) fn chunk(&self) -> usize {
        self.ringing.len() / 2
    }

    /// Filters the next samples of the stream in place.
    pub(crate) fn process(&mut self, samples: &mut [f32]) {
        for chunk in samples.chunks_mut(self.chunk()) {
            if chunk.iter().any(|&sample| sample != 0.0) {
                let mut product = spectrum(&*self.forward, chunk);
                product.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
                let mut sound = self.inverse.make_output_vec();
                self.inverse
                    .process(&mut product, &mut sound)
                    .expect("the product of real signals' spectra is a real signal's");
                self.ringing.iter_mut().zip(sound).for_each(|(sum, sample)| *sum += sample);
            }
            chunk.copy_from_slice(&self.ringing[..chunk.len()]);
            self.ringing[..chunk.len()].fill(0.0);
            self.ringing.rotate_left(chunk.len());
        }
    }
}

fn spectrum(fft: &dyn RealToComplex<f32>, samples: &[f32]) -> Vec<Complex32> {
    let (mut padded, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    padded[..samples.len()].copy_from_slice(samples);
    fft.process(&mut padded, &mut spectrum).expect("the plan made these buffers");
    spectrum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::random::white_noise;

    #[test]
    fn equals_the_direct_sum_however_the_stream_is_cut() {
        let response: Vec<f32> = white_noise(1).take(300).collect();
        let signal: Vec<f32> = white_noise(2).take(4000).collect();
        let (mut convolver, mut out) = (Convolver::new(&response), signal.clone());
        out.chunks_mut(1500).for_each(|chunk| convolver.process(chunk));
        for n in (0..4000).step_by(37) {
            let direct: f32 =
                response.iter().zip(signal[..=n].iter().rev()).map(|(a, b)| a * b).sum();
            assert!((out[n] - direct).abs() < 1e-3);
        }
    }
}
