//! `mimus separate`.

mod layout;
mod model;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::anyhow;

use super::batch::{self, Input};
use crate::audio::WavFormat;
use crate::results::SeparationFiles;
use crate::separate::{Geometry, MAX_BIRDS};
pub(super) use layout::ArrayArgs;
use model::Method;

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
  mimus separate dawn.wav --model ring.model --out birds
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
    /// Use this network from `mimus train separator`, which knows its array (needs `--features learn`)
    #[arg(long, value_name = "FILE", group = "layout")]
    model: Option<PathBuf>,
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
    let method: Method = match &args.model {
        Some(path) => model::load(path)?,
        None => Box::new(move |files, wanted| files.write(given.as_ref(), wanted)),
    };
    let inputs = args.recordings.find()?;
    let outcome = batch::run("separating", &inputs, |input| {
        Ok((input.stem.clone(), separate(input, &method, &args)?))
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
fn separate(input: &Input, method: &Method, args: &Args) -> anyhow::Result<usize> {
    let files = SeparationFiles {
        recording: &input.path,
        folder: &args.out,
        stem: &input.stem,
        format: args.bits,
    };
    let separated = method(&files, args.sources.map(usize::from))?;
    if separated.clips {
        batch::warn(&input.path, batch::CLIPS);
    }
    Ok(separated.birds)
}
