//! `mimus separate`.

mod layout;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{anyhow, ensure};

use super::batch::{self, Input};
use crate::audio::{self, FileError, Reader, WavFormat, WavWriter};
use crate::files;
use crate::report::separation_figure::{self, BirdExcerpt};
use crate::separate::{Geometry, MAX_BIRDS, Separator, write_directions};
pub(super) use layout::ArrayArgs;

/// Separate the birds in a recording of a microphone array, or in stereo or AmbiX
///
/// Finds how many birds there are and in which directions. Writes each as <stem>-1.wav, <stem>-2.wav
/// and so on, as microphone 0 heard it, with <stem>.directions.csv and a plot, <stem>.png.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus separate dawn.wav --ring 8:0.1 --out birds
  mimus separate dawn.wav --mics array.csv --sources 3 --out birds
  mimus separate stereo.flac --out birds
  mimus fit birds --out presets")]
pub(super) struct Args {
    #[command(flatten)]
    recordings: batch::Recordings,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    microphones: ArrayArgs,
    /// The channels are AmbiX (ACN order, SN3D); the first order is used
    #[arg(long, group = "layout")]
    ambix: bool,
    /// The channels are left and right [default for two channels]
    #[arg(long, group = "layout")]
    stereo: bool,
    /// Write the N clearest birds [default: all that are found]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=MAX_BIRDS as i64))]
    sources: Option<u8>,
    /// How to store the samples
    #[arg(long, value_enum, default_value = "float")]
    bits: WavFormat,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let given = match args.microphones.array()? {
        Some(array) => {
            Some(Geometry::microphones(array.microphones()).map_err(|why| anyhow!(why))?)
        }
        None => args.ambix.then_some(Geometry::Ambix).or(args.stereo.then_some(Geometry::Stereo)),
    };
    let inputs = args.recordings.find()?;
    let outcome = batch::run("separating", &inputs, |input| {
        Ok((input.stem.clone(), separate(input, given.as_ref(), &args)?))
    });
    let found: HashMap<&str, usize> =
        outcome.done.iter().map(|(stem, birds)| (&**stem, *birds)).collect();
    batch::warn_of_leftovers(&args.out, |name| {
        batch::numbered(name)
            .is_some_and(|(stem, bird)| found.get(stem).is_some_and(|&birds| bird > birds))
    });
    if !outcome.done.is_empty() {
        let birds = batch::count(found.values().sum(), "bird");
        let recordings = batch::count(outcome.done.len(), "recording");
        batch::say(format_args!("wrote {birds} from {recordings} to {}", args.out.display()));
    }
    outcome.status()
}

/// Returns the number of birds.
fn separate(input: &Input, given: Option<&Geometry>, args: &Args) -> anyhow::Result<usize> {
    let mut reader = Reader::open(&input.path)?;
    let geometry = Geometry::for_channels(given, reader.channels()).map_err(|why| anyhow!(why))?;
    if given.is_none() && geometry == Geometry::Ambix {
        let note =
            "4 channels are taken for AmbiX; say so with --ambix, or else give --ring or --mics";
        batch::warn(&input.path, note);
    }
    let (rate, channels, wanted) =
        (reader.sample_rate(), geometry.channels(), args.sources.map(usize::from));
    let (_, source) = audio::credit(&input.path)?;
    let separator = Separator::new(geometry.clone(), rate);
    let tracking = separator
        .track(wanted, |frames, out: &mut Vec<f32>| read(&mut reader, channels, frames, out))?;
    reader.warnings().iter().for_each(|warning| batch::warn(&input.path, warning));
    ensure!(
        !tracking.birds.is_empty(),
        "no sound in it comes clearly from one direction; check the geometry and the order of the channels{}",
        if wanted.is_none() { ", or ask for a number of birds with --sources" } else { "" }
    );
    let wav = |index: usize| args.out.join(format!("{}-{}.wav", input.stem, index + 1));
    tracking
        .warnings(wanted, &geometry)
        .iter()
        .for_each(|warning| batch::warn(&input.path, warning));

    let mut outputs = Vec::new();
    for (index, bird) in tracking.birds.iter().enumerate() {
        let writer = WavWriter::create(wav(index), rate, 1, args.bits)?.credited(&source);
        writer.check_room((tracking.seconds * f64::from(rate)) as u64)?;
        outputs.push((writer, BirdExcerpt::new(bird, rate)));
    }
    let mut reader = Reader::open(&input.path)?;
    separator.separate(
        &tracking,
        |frames, out: &mut Vec<f32>| read(&mut reader, channels, frames, out),
        |sounds| {
            outputs.iter_mut().zip(sounds).try_for_each(|((writer, excerpt), sound)| {
                excerpt.push(sound);
                writer.write(sound)
            })
        },
    )?;
    let (writers, excerpts): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
    if writers.iter().any(WavWriter::clips) {
        batch::warn(&input.path, batch::CLIPS);
    }
    writers.into_iter().try_for_each(WavWriter::finish)?;
    write_directions(
        &input.output(&args.out, "directions.csv"),
        &input.stem,
        &tracking,
        &geometry,
    )?;
    let figure = separation_figure::draw(&input.stem, &tracking, &geometry, &excerpts);
    files::write_atomic(input.output(&args.out, "png"), figure.png())?;
    Ok(tracking.birds.len())
}

/// Appends frames of the first so many `channels`.
fn read(
    reader: &mut Reader,
    channels: usize,
    frames: usize,
    out: &mut Vec<f32>,
) -> Result<(), FileError> {
    let mut all = Vec::new();
    reader.read(frames, &mut all)?;
    all.chunks_exact(reader.channels()).for_each(|frame| out.extend(&frame[..channels]));
    Ok(())
}
