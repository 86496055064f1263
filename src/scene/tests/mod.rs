//! Whole scenes, against closed forms and against their own labels.

mod behaviour;
mod physics;
mod stream;
mod text;

use std::io::{self, Cursor};
use std::sync::Arc;

use super::*;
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
        _ => Err(io::ErrorKind::NotFound.into()),
    })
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
        Self::solo(&Arc::new(World::new(&scene(text))), None)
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
