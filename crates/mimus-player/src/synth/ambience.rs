//! The echo of the place where a preset was recorded.

use crate::dsp::fourier::Fourier;
use crate::dsp::{db_to_gain, random};
use crate::preset::Echo;

/// The impulse response: the direct sound, then each echo as noise that dies away.
pub fn impulse_response(ambience: &[Echo], sample_rate: u32, seed: u64) -> Vec<f32> {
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
    let (length, size) = (noise.len(), noise.len().next_power_of_two().max(4));
    let fourier = Fourier::new(size);
    let is_kept = |index: usize| (low..high).contains(&(index as f32 / size as f32));
    let bins = fourier.spectrum(noise).into_iter().enumerate();
    *noise = fourier.signal(bins.map(|(index, bin)| bin * f32::from(is_kept(index))));
    noise.truncate(length);
}
