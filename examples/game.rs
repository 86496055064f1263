//! A scene inside a game: `cargo run --release --example game -- walk.wav`.
//!
//! The game's thread sends poses, and the audio thread renders. A WAV file stands in for the sound
//! device; in a real game, `Audio::fill` is the device's callback.

use std::error::Error;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use mimus::scene::{Pose, Renderer, Scene};

const SCENE: &str = r#"
layout = "binaural"
space = "forest"
gain_db = 3

[[birds]]
preset = "blackbird"
position = [12, 6, 5]

[[birds]]
preset = "great tit"
count = 3
neighbours = "answer"

[[rain]]
position = [15, -4, 1]
"#;

/// What the device runs at.
const SAMPLE_RATE: u32 = 48_000;
const FRAMES_A_SECOND: u16 = 60;

/// What the game knows in one frame.
struct Frame {
    player: Pose,
    rain: f32,
}

struct Audio {
    renderer: Renderer,
}

impl Audio {
    /// Nothing here allocates or locks.
    fn fill(&mut self, frames: impl Iterator<Item = Frame>, buffer: &mut [f32]) {
        for frame in frames {
            self.renderer.set_listener(frame.player);
            self.renderer.set_rain(frame.rain);
            self.renderer.set_activity(1.5 - frame.rain);
        }
        self.renderer.render(buffer);
    }
}

/// Takes one frame for each buffer. A real callback never waits: it would pass `frames.try_iter()`.
fn device(mut audio: Audio, frames: Receiver<Frame>, path: &str) -> hound::Result<()> {
    let channels = audio.renderer.channels();
    let spec = hound::WavSpec {
        channels: channels as u16,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(path, spec)?;
    let mut buffer = vec![0.0; channels * SAMPLE_RATE as usize / usize::from(FRAMES_A_SECOND)];
    for frame in frames {
        audio.fill([frame].into_iter(), &mut buffer);
        buffer.iter().try_for_each(|&sample| wav.write_sample(sample))?;
    }
    wav.finalize()
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name the WAV file to write")?;
    let mut scene = Scene::from_toml(SCENE)?;
    scene.set_sample_rate(SAMPLE_RATE)?;
    let audio = Audio { renderer: Renderer::new(&scene) };
    let (game, frames) = mpsc::sync_channel(8);
    let device = thread::spawn(move || device(audio, frames, &path));

    // The player walks into the wood, looking about, while a shower comes on.
    for tick in 0..20 * FRAMES_A_SECOND {
        let time_s = f32::from(tick) / f32::from(FRAMES_A_SECOND);
        let player =
            Pose::at([1.2 * time_s, 0.0, 0.0]).turned(50.0 * (0.6 * time_s).sin(), 0.0, 0.0);
        if game.send(Frame { player, rain: time_s / 25.0 }).is_err() {
            break;
        }
    }
    drop(game);
    Ok(device.join().expect("the audio thread does not panic")?)
}
