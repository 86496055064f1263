//! `mimus sing`.

use std::path::PathBuf;

use anyhow::ensure;

use super::batch::{self, Input};
use super::{WrongCall, presets};
use crate::audio::{WavFormat, WavWriter};
use crate::preset::{Check, MOST_SECONDS};
use crate::sing::{Controls, Repertoire, Singer, Sound};
use crate::synth::{ReplayOptions, perform};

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
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The length of each file
    #[arg(long, value_name = "S", default_value_t = 30.0, allow_negative_numbers = true)]
    seconds: f64,
    /// Leave out the echo of the place where the bird was recorded
    #[arg(long)]
    dry: bool,
    /// Chooses the individual and its songs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Transpose the voice, from -12 to 12
    #[arg(long, value_name = "SEMITONES", default_value_t = 0.0, allow_negative_numbers = true)]
    pitch: f32,
    /// The speed within a song, from 0.5 to 2; the pitch stays
    #[arg(long, value_name = "X", default_value_t = Controls::default().tempo)]
    tempo: f32,
    /// From 0, the recorded songs, to 1, a new path through them at every chance
    #[arg(long, value_name = "X", default_value_t = Controls::default().variation)]
    variation: f32,
    /// How much it sings, from 0.01 to 4; at 1 it pauses as the recorded bird did
    #[arg(long, value_name = "X", default_value_t = Controls::default().activity)]
    activity: f32,
    /// Songs or calls, where the recordings' metadata tells them apart
    #[arg(long, value_enum, default_value_t)]
    sound: Sound,
    /// Samples a second
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    sample_rate: u32,
    /// How samples are stored
    #[arg(long, value_enum, default_value = "float")]
    bits: WavFormat,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let controls = Controls {
        pitch_semitones: args.pitch,
        tempo: args.tempo,
        variation: args.variation,
        activity: args.activity,
        sound: args.sound,
    };
    let checked = controls.check().and(Check::within("seconds", args.seconds, 0.01..=MOST_SECONDS));
    checked.map_err(|why| WrongCall(format!("--{why}")))?;
    let outcome =
        batch::run("singing", &args.presets.find()?, |input| sing(input, controls, &args));
    if !outcome.done.is_empty() {
        let files = batch::count(outcome.done.len(), "file");
        batch::say(format_args!("wrote {files} of {} s to {}", args.seconds, args.out.display()));
    }
    outcome.status()
}

fn sing(input: &Input, controls: Controls, args: &Args) -> anyhow::Result<()> {
    let repertoire = Repertoire::learn(presets::read(input)?);
    ensure!(
        repertoire.has(Sound::Any),
        "the preset has no syllables to sing; fit a recording in which the bird is heard"
    );
    if !repertoire.has(controls.sound) {
        batch::warn(&input.path, "no recording of it holds that --sound, so it sings what it has");
    }
    let mut wav =
        WavWriter::create(input.output(&args.out, "wav"), args.sample_rate, 1, args.bits)?;
    wav.check_room((args.seconds * f64::from(args.sample_rate)) as u64)?;
    let options = ReplayOptions { sample_rate: args.sample_rate, dry: args.dry, seed: args.seed };
    let mut singer = Singer::new(&repertoire, controls, args.seed);
    let mut peak = 0f32;
    perform(&mut singer, &repertoire.preset().ambience, args.seconds, options, |chunk| {
        peak = chunk.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        wav.write(chunk)
    })?;
    if peak > 1.0 && args.bits != WavFormat::Float {
        batch::warn(&input.path, "its loudest notes clip; use --bits float");
    }
    Ok(wav.finish()?)
}
