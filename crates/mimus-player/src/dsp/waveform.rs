//! A recording in memory.

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use super::simd::vectorized;
use super::sinc::bessel_i0;

/// The resampling filter's length at the lower of the two rates, and Kaiser's beta.
const TAPS: usize = 64;
const TAPER: f64 = 8.0;
/// Where that filter is 6 dB down, as a share of the lower rate's band. It is 80 dB down at the top.
const CUTOFF: f64 = 0.92;
/// Between the usual rates, fewer kernels than this cover every fraction of a sample exactly.
const MAX_KERNELS: u64 = 4096;
const LANES: usize = 8;

/// One or more channels of one length. Cloning it is cheap.
#[derive(Clone)]
pub struct Waveform {
    sample_rate: u32,
    channels: Arc<[Vec<f32>]>,
}

impl Waveform {
    /// The most samples in all channels together: a gigabyte.
    pub const MAX_SAMPLES: usize = 1 << 28;
    /// The longest time in all channels together, which bounds what resampling can make of it.
    const MAX_MINUTES: usize = 60;
    /// Floats may be scaled like 24-bit integers. A larger one is damage.
    const MAX_SAMPLE: f32 = 1e7;

    /// Checks and splits interleaved `samples`. An error says what would be right.
    pub fn new(sample_rate: u32, channels: usize, samples: &[f32]) -> Result<Self, String> {
        if !(1000..=768_000).contains(&sample_rate) {
            return Err(format!("its sample rate is {sample_rate} Hz; make it 1000 to 768000"));
        }
        let max_samples = Self::MAX_SAMPLES.min(60 * Self::MAX_MINUTES * sample_rate as usize);
        if samples.len() >= max_samples {
            let max_s = max_samples / channels / sample_rate as usize;
            return Err(format!("a scene holds under {max_s} s of this sound; cut it"));
        }
        if !samples.iter().all(|sample| sample.abs() <= Self::MAX_SAMPLE) {
            return Err("it holds samples that are infinite or not numbers; get a new copy".into());
        }
        let frames = || samples.chunks_exact(channels);
        if frames().flatten().all(|&sample| sample == 0.0) {
            return Err("it is silent; give a file that holds sound".into());
        }
        let channel = |index: usize| frames().map(|frame| frame[index]).collect();
        Ok(Self { sample_rate, channels: (0..channels).map(channel).collect() })
    }

    /// Reads the bytes of a WAV file of integers or 32-bit floats.
    pub(crate) fn from_wav(bytes: &[u8]) -> Result<Self, String> {
        let explain = |error: hound::Error| {
            format!("it cannot be read ({error}); give a WAV file of 16 or 24 bits, or of floats")
        };
        let mut reader = hound::WavReader::new(bytes).map_err(explain)?;
        let spec = reader.spec();
        let step = 0.5f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: Result<Vec<f32>, _> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|sample| Ok(sample? as f32 * step)).collect()
            }
        };
        Self::new(spec.sample_rate, spec.channels.into(), &samples.map_err(explain)?)
    }

    pub(crate) fn from_channels(sample_rate: u32, channels: Vec<Vec<f32>>) -> Self {
        Self { sample_rate, channels: channels.into() }
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    pub(crate) fn channels(&self) -> &[Vec<f32>] {
        &self.channels
    }

    pub(crate) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    /// The mean of two channels, and the first of more, which in B-format is omnidirectional.
    pub(crate) fn mono(&self) -> Self {
        let channel = match &*self.channels {
            [_] => return self.clone(),
            [left, right] => left.iter().zip(right).map(|(a, b)| 0.5 * (a + b)).collect(),
            more => more[0].clone(),
        };
        Self::from_channels(self.sample_rate, vec![channel])
    }

    /// The same sound at another rate, not moved in time.
    pub(crate) fn at_rate(&self, sample_rate: u32) -> Self {
        if sample_rate == self.sample_rate {
            return self.clone();
        }
        let rates = [self.sample_rate, sample_rate].map(u64::from);
        let kernels = kernels(rates);
        let channels = self
            .channels
            .iter()
            .map(|channel| vectorized!(_ => resample(channel, &kernels, rates)));
        Self::from_channels(sample_rate, channels.collect())
    }
}

impl fmt::Debug for Waveform {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (channels, frames) = (self.channels.len(), self.frames());
        write!(f, "{channels} × {frames} samples at {} Hz", self.sample_rate)
    }
}

/// Windowed sincs, for equal steps of a sample.
fn kernels([from_hz, to_hz]: [u64; 2]) -> Vec<Vec<f32>> {
    let count = (1..MAX_KERNELS).find(|count| (count * from_hz).is_multiple_of(to_hz));
    let (count, band) = (count.unwrap_or(MAX_KERNELS), (to_hz as f64 / from_hz as f64).min(1.0));
    let taps = ((TAPS as f64 / band) as usize).next_multiple_of(LANES);
    let tap = |x: f64| {
        let angle = PI * CUTOFF * band * x;
        let sinc = if x == 0.0 { 1.0 } else { angle.sin() / angle };
        let inside = (1.0 - (2.0 * x / taps as f64).powi(2)).max(0.0);
        (CUTOFF * band * sinc * bessel_i0(TAPER * inside.sqrt()) / bessel_i0(TAPER)) as f32
    };
    let kernel = |step: u64| {
        let middle = (taps / 2) as f64 + step as f64 / count as f64;
        (0..taps).map(|index| tap(index as f64 - middle)).collect()
    };
    (0..count).map(kernel).collect()
}

#[inline(always)]
fn resample(samples: &[f32], kernels: &[Vec<f32>], rates_hz: [u64; 2]) -> Vec<f32> {
    let [from_hz, to_hz] = rates_hz;
    let margin = vec![0.0; kernels[0].len() / 2];
    let padded = [&margin, samples, &margin].concat();
    let mut out = vec![0.0; (samples.len() as u64 * to_hz).div_ceil(from_hz) as usize];
    for (out, place) in out.iter_mut().zip((0u64..).step_by(from_hz as usize)) {
        let kernel = &kernels[(place % to_hz * kernels.len() as u64 / to_hz) as usize];
        let past = padded[(place / to_hz) as usize..].as_chunks::<LANES>().0;
        let mut sums = [0.0; LANES];
        for (taps, past) in kernel.as_chunks::<LANES>().0.iter().zip(past) {
            for lane in 0..LANES {
                sums[lane] += taps[lane] * past[lane];
            }
        }
        *out = sums.iter().sum();
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resampling_keeps_a_tone_in_time_and_drops_one_that_is_too_high() {
        let tone = |hz: f64, rate: u32| -> Vec<f32> {
            (0..rate / 10)
                .map(|n| (2.0 * PI * hz * f64::from(n) / f64::from(rate)).sin() as f32)
                .collect()
        };
        for (from, to, hz, gain) in [
            (44_100, 48_000, 15_000.0, 1.0),
            (8000, 44_101, 3000.0, 1.0),
            (96_000, 16_000, 6000.0, 1.0),
            (96_000, 16_000, 8100.0, 0.0),
        ] {
            let ours = Waveform::new(from, 1, &tone(hz, from)).unwrap().at_rate(to);
            let (truth, middle) = (tone(hz, to), to as usize / 40..to as usize / 20);
            let error = |n: usize| (ours.channels()[0][n] - gain * truth[n]).abs();
            assert!(middle.map(error).all(|error| error < 1e-3), "{from} to {to} Hz");
        }
    }
}
