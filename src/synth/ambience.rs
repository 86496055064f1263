//! The echo of the place where a preset was recorded.

use crate::dsp::{db_to_gain, random};
use crate::preset::Echo;

/// Echo starts this long after the direct sound.
const GAP_S: f32 = 0.012;

/// The impulse response: the direct sound, then each echo as noise that dies away.
pub(super) fn impulse_response(ambience: &[Echo], sample_rate: u32, seed: u64) -> Vec<f32> {
    let rate = sample_rate as f32;
    let gap = (GAP_S * rate) as usize;
    let longest_s = ambience.iter().map(|echo| echo.decay_s).fold(0.0, f32::max);
    let mut response = vec![0.0; 1 + gap + (longest_s * rate) as usize];
    response[0] = 1.0;
    for (echo, index) in ambience.iter().zip(0..) {
        let decay = db_to_gain(-60.0 / (echo.decay_s * rate));
        let mut gain = db_to_gain(echo.level_db) * (1.0 - decay * decay).sqrt();
        let length = (echo.decay_s * rate) as usize;
        for (tap, noise) in response[1 + gap..]
            .iter_mut()
            .zip(random::white_noise(random::split(seed, index)))
            .take(length)
        {
            *tap += gain * noise;
            gain *= decay;
        }
    }
    response
}
