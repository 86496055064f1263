//! Whole scenes, against closed forms and against their own labels.

mod behaviour;
mod physics;
mod places;
mod recordings;
mod stream;
mod text;
mod wind;

use std::io::{self, Cursor};
use std::sync::Arc;

use super::*;
use crate::audio::{WavFormat, wav_bytes};
use crate::dsp::random::white_noise;
use crate::dsp::stats::rms;

const RATE: f64 = 48_000.0;

/// Two songs, of tones and noise, with no name.
const PRESET: &str = r#"{"version": 1, "seconds": 4, "syllables": [
    {"onset_s": 0.2, "repeat": {"rate_hz": 6, "count": 3}, "tones": [
        {"pitch_hz": [[0, 3000], [0.1, 4000]], "level": [[0, 0.3], [0.1, 0.3]]}]},
    {"onset_s": 2.0, "noises": [{"level": [[0, 0.1], [0.25, 0.1]],
        "spectrum": {"low_hz": 5000, "high_hz": 7000, "bands_db": [0, -3, 0, -3, 0, -3, 0, 0]}}]}]}"#;

/// Every kind of source, all in motion.
const BUSY: &str = r#"
    listener = { path = [[0, 0, 0, 0], [2, 3, 1, 0]], yaw_deg = [[0, 0], [2, 120]] }
    rain = { intensity = "drizzle" }
    wind = { intensity = "strong" }
    [[birds]]
    preset = "bird.json"
    count = 5
    neighbours = "answer"
    motion = "fly"
    [[birds]]
    chirp = { harmonics = 3, pause_s = [0, 0.2] }
    count = 6
"#;

fn try_scene(text: &str) -> Result<Scene, SceneError> {
    Scene::from_toml_with(text, |name| match name {
        "bird.json" => Ok(PRESET.into()),
        "click.wav" => Ok(wav(&[0.5], 1, 48_000)),
        "noise.wav" => Ok(wav(&noise(1, 24_000), 1, 48_000)),
        "stereo.wav" => Ok(wav(&noise(2, 44_100), 2, 44_100)),
        "echo.wav" => Ok(wav(&[&[1.0][..], &noise(3, 3000)].concat(), 1, 44_100)),
        "silence.wav" => Ok(wav(&[0.0; 9], 1, 48_000)),
        _ => Err(io::ErrorKind::NotFound.into()),
    })
}

fn wav(samples: &[f32], channels: usize, sample_rate: u32) -> Vec<u8> {
    wav_bytes(samples, sample_rate, channels, WavFormat::Float)
}

/// White noise at -40 dB.
fn noise(seed: u64, length: usize) -> Vec<f32> {
    white_noise(seed).take(length).map(|sample| 0.01 * sample).collect()
}

/// A scene whose `x.wav` has these bytes.
fn scene_with(text: &str, file: &[u8]) -> Scene {
    Scene::from_toml_with(text, |name| match name {
        "x.wav" => Ok(file.into()),
        _ => Ok(wav(&[1.0], 1, 48_000)),
    })
    .unwrap()
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

fn db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

/// The part of a sound at 48 kHz that lies in a band, not moved in time.
fn band(samples: &[f32], [low_hz, high_hz]: [f64; 2]) -> Vec<f32> {
    let mut planner = realfft::RealFftPlanner::new();
    let (forward, mut sound) = (planner.plan_fft_forward(samples.len()), samples.to_vec());
    let (mut bins, length) = (forward.make_output_vec(), samples.len() as f64);
    forward.process(&mut sound, &mut bins).unwrap();
    for (bin, index) in bins.iter_mut().zip(0..) {
        // A Butterworth filter of order 4, run forwards and backwards.
        let hz = f64::from(index) * RATE / length;
        let detuning = (hz * hz - low_hz * high_hz) / (hz * (high_hz - low_hz));
        *bin *= (1.0 / (1.0 + detuning.powi(8)) / length) as f32;
    }
    planner.plan_fft_inverse(samples.len()).process(&mut bins, &mut sound).unwrap();
    sound
}

fn scene(text: &str) -> Scene {
    try_scene(text).unwrap()
}

/// A whole scene or stem, not normalised.
struct Take {
    samples: Vec<f32>,
    channels: usize,
    heard: Vec<Heard>,
}

impl Take {
    fn of(text: &str) -> Self {
        Self::whole(&scene(text))
    }

    fn whole(scene: &Scene) -> Self {
        Self::solo(&Arc::new(World::new(scene)), None)
    }

    fn channel(&self, channel: usize) -> Vec<f32> {
        self.samples.iter().skip(channel).step_by(self.channels).copied().collect()
    }

    fn solo(world: &Arc<World>, solo: Option<usize>) -> Self {
        let mut heard = Vec::new();
        let spool = bounce(world, solo, true, Cursor::new(Vec::new()), |_, more| {
            heard.extend_from_slice(more);
            io::Result::Ok(())
        });
        let samples = spool.unwrap().play(1.0).flat_map(Result::unwrap).collect();
        Self { samples, channels: world.scene.channels(), heard }
    }

    /// The times and values of a channel's samples.
    fn between(
        &self,
        channel: usize,
        from_s: f64,
        to_s: f64,
    ) -> impl Iterator<Item = (f64, f64)> + Clone {
        let frames = (from_s * RATE).ceil() as usize..(to_s * RATE) as usize;
        frames.map(move |n| (n as f64 / RATE, self.samples[n * self.channels + channel].into()))
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
