//! Changing the sample rate without moving the sound in time.

use rubato::{FftFixedInOut, Resampler as _};

/// The filter's length at the lower of the two rates. It passes 96% of that rate's band.
const FILTER_SAMPLES: u64 = 512;

/// `samples` at another rate. Sample `n` of the result lies at `n / to_hz` seconds exactly.
pub(crate) fn resample(samples: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    let (mut resampler, mut out) = (Resampler::new(from_hz, to_hz), Vec::new());
    resampler.push(samples, &mut out);
    resampler.finish(&mut out);
    out
}

/// Resamples one channel piece by piece. The result does not depend on the pieces.
pub(crate) struct Resampler {
    /// None between equal rates.
    fft: Option<FftFixedInOut<f32>>,
    rates_hz: (u64, u64),
    waiting: Vec<f32>,
    block: Vec<f32>,
    /// What is left to drop of the filter's delay.
    delay: usize,
    taken: u64,
    given: u64,
}

impl Resampler {
    /// Both rates are above zero.
    pub(crate) fn new(from_hz: u32, to_hz: u32) -> Self {
        let (from, to) = (u64::from(from_hz), u64::from(to_hz));
        let common = gcd(from, to);
        // An even number of periods makes the delay a whole number of samples at both rates.
        let periods = FILTER_SAMPLES.div_ceil(from.min(to) / common).next_power_of_two().max(2);
        let fft = (from != to).then(|| {
            FftFixedInOut::new(from as usize, to as usize, (periods * from / common) as usize, 1)
                .expect("sample rates are above zero")
        });
        let block = vec![0.0; fft.as_ref().map_or(0, |fft| fft.output_frames_max())];
        let delay = block.len() / 2;
        Self { fft, rates_hz: (from, to), waiting: Vec::new(), block, delay, taken: 0, given: 0 }
    }

    /// Appends to `out` as much as `samples` complete.
    pub(crate) fn push(&mut self, samples: &[f32], out: &mut Vec<f32>) {
        let Some(fft) = &mut self.fft else { return out.extend_from_slice(samples) };
        self.taken += samples.len() as u64;
        self.waiting.extend_from_slice(samples);
        let size = fft.input_frames_next();
        for chunk in self.waiting.chunks_exact(size) {
            fft.process_into_buffer(&[chunk], &mut [&mut self.block], None)
                .expect("the buffers have the sizes that the resampler asked for");
            let ready = &self.block[std::mem::take(&mut self.delay)..];
            out.extend_from_slice(ready);
            self.given += ready.len() as u64;
        }
        self.waiting.drain(..self.waiting.len() / size * size);
    }

    /// Appends the rest, up to the input's duration rounded up to a sample.
    pub(crate) fn finish(&mut self, out: &mut Vec<f32>) {
        let Some(fft) = &self.fft else { return };
        let (from, to) = self.rates_hz;
        let length = out.len() + ((self.taken * to).div_ceil(from) - self.given) as usize;
        self.push(&vec![0.0; 2 * fft.input_frames_next()], out);
        out.truncate(length);
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
