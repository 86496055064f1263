//! `mimus sing`.

use super::batch::{self, Input};
use super::presets;
use super::sound::SoundFile;
use crate::commands::{check_song, singer};
use crate::sing::{Controls, Repertoire, Sound};

/// Make new songs from presets
///
/// Writes <stem>.wav, in mono. Each seed is another individual, with its own slight pitch and tempo.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus sing \"great tit\" nightingale --out songs
  mimus sing presets --seconds 600 --seed 7 --dry --out songs
  mimus sing wren --pitch -3 --tempo 0.8 --activity 2 --out songs")]
pub(super) struct Args {
    #[command(flatten)]
    presets: presets::Presets,
    #[command(flatten)]
    file: SoundFile,
    #[command(flatten)]
    licence: presets::Licence,
    /// The length of each file
    #[arg(long, value_name = "S", default_value_t = 30.0, allow_negative_numbers = true)]
    seconds: f64,
    /// Chooses the individual and its songs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Transpose the voice, from -12 to 12
    #[arg(long, value_name = "SEMITONES", default_value_t = 0.0, allow_negative_numbers = true)]
    pitch: f32,
    /// The speed within a song, from 0.5 to 2; the pitch stays
    #[arg(long, value_name = "X", allow_negative_numbers = true, default_value_t = Controls::default().tempo)]
    tempo: f32,
    /// From 0, the recorded songs, to 1, a new path through them at every chance
    #[arg(long, value_name = "X", allow_negative_numbers = true, default_value_t = Controls::default().variation)]
    variation: f32,
    /// How much it sings, from 0.01 to 4; at 1 it pauses as the recorded bird did
    #[arg(long, value_name = "X", allow_negative_numbers = true, default_value_t = Controls::default().activity)]
    activity: f32,
    /// Tilt the overtones, from -24 to 24 dB an octave
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    overtones: f32,
    /// The gain of the voice's noises, from -60 to 24
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    noise: f32,
    /// Songs or calls, where the recordings' metadata tells them apart
    #[arg(long, value_enum, default_value_t)]
    sound: Sound,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let mut controls = Controls::default();
    (controls.pitch_semitones, controls.tempo, controls.sound) =
        (args.pitch, args.tempo, args.sound);
    (controls.variation, controls.activity) = (args.variation, args.activity);
    (controls.overtones_db, controls.noise_db) = (args.overtones, args.noise);
    check_song(controls, args.seconds)?;
    let inputs = args.presets.find()?;
    args.file.sum_up(batch::run("singing", &inputs, |input| sing(input, controls, &args)))
}

fn sing(input: &Input, controls: Controls, args: &Args) -> anyhow::Result<()> {
    let repertoire = Repertoire::learn(args.licence.read(input)?);
    let mut singer = singer(&input.path, &repertoire, controls, args.seed)?;
    args.file.write(input, &mut singer, repertoire.preset(), args.seconds, args.seed)
}
