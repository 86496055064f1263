//! The echo of the place where a preset was recorded.

use realfft::RealFftPlanner;

use crate::dsp::{db_to_gain, random};
use crate::preset::Echo;

/// The impulse response: the direct sound, then each echo as noise that dies away.
pub(super) fn impulse_response(ambience: &[Echo], sample_rate: u32, seed: u64) -> Vec<f32> {
    let rate = sample_rate as f32;
    let mut response = vec![1.0];
    for (echo, index) in ambience.iter().zip(0..) {
        let (first, length) =
            (1 + (echo.delay_s() * rate) as usize, (echo.decay_s * rate) as usize);
        response.resize(response.len().max(first + length), 0.0);
        let mut noise: Vec<f32> =
            random::white_noise(random::split(seed, index)).take(length).collect();
        if let Some(band_hz) = echo.band_hz {
            keep_band(&mut noise, band_hz.map(|hz| hz / rate));
        }
        let decay = db_to_gain(-60.0 / (echo.decay_s * rate));
        let mut gain = db_to_gain(echo.level_db) * (1.0 - decay * decay).sqrt();
        for (tap, noise) in response[first..].iter_mut().zip(noise) {
            *tap += gain * noise;
            gain *= decay;
        }
    }
    response
}

/// Takes out of `noise` all but a band, given in cycles a sample.
fn keep_band(noise: &mut Vec<f32>, [low, high]: [f32; 2]) {
    let (length, size) = (noise.len(), noise.len().next_power_of_two());
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let mut spectrum = forward.make_output_vec();
    noise.resize(size, 0.0);
    forward.process(noise, &mut spectrum).expect("the plan has this size");
    for (index, bin) in spectrum.iter_mut().enumerate() {
        *bin *= f32::from((low..high).contains(&(index as f32 / size as f32))) / size as f32;
    }
    inverse.process(&mut spectrum, noise).expect("it is still a real signal's spectrum");
    noise.truncate(length);
}
