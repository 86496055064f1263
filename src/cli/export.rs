//! `mimus export`.

use std::path::PathBuf;

use clap::value_parser;

use super::batch::{self, Input};
use super::{WrongCall, presets};
use crate::audio::WavFormat;
use crate::commands::{ExportSettings, Exporter, export_stems};
use crate::export::{Flat, Target};
use crate::sing::library;

/// Export presets to the web, SuperCollider, Pure Data, game engines or CSV
///
/// Every export carries its credits, says when a source is non-commercial, and says what it leaves out.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus export --to web --out studio          then open studio/index.html
  mimus export \"great tit\" presets/crow.json --to supercollider --out sc
  mimus export nightingale --to samples --songs 40 --bits 16 --out game/audio")]
pub(super) struct Args {
    /// Preset files, folders of them, or names of built-in species [default for web: all of those]
    #[arg(value_name = "PRESET")]
    presets: Vec<PathBuf>,
    /// What to export to
    #[arg(long, value_enum, value_name = "TARGET")]
    to: Target,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    licence: presets::Licence,
    /// How many songs to compose, for supercollider, pd and samples
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = value_parser!(u8).range(1..=99))]
    songs: u8,
    /// How many files to make of each syllable type, for samples
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u8).range(1..=32))]
    variations: u8,
    /// Samples a second, for samples
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = value_parser!(u32).range(8_000..=384_000))]
    sample_rate: u32,
    /// How samples are stored, for samples
    #[arg(long, value_enum, default_value_t)]
    bits: WavFormat,
    /// Chooses the songs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let whole_library = args.presets.is_empty();
    if whole_library && args.to != Target::Web {
        let problem =
            "name a PRESET to export; only `--to web` takes the whole library without one";
        return Err(WrongCall(problem.into()).into());
    }
    let built_in =
        |entry: &library::Entry| Input { path: entry.stem().into(), stem: entry.stem().into() };
    let is_allowed =
        |entry: &&library::Entry| !args.licence.commercial || entry.commercial().is_some();
    let mut inputs = match whole_library {
        true => library::entries().iter().filter(is_allowed).map(built_in).collect(),
        false => presets::find(&args.presets)?,
    };
    let stems = export_stems(inputs.iter().map(|input| input.stem.clone()));
    for (input, stem) in inputs.iter_mut().zip(stems) {
        input.stem = stem;
    }

    let settings = ExportSettings {
        songs: args.songs.into(),
        variations: args.variations.into(),
        sample_rate: args.sample_rate,
        format: args.bits,
        seed: args.seed,
    };
    let exporter = Exporter::new(args.to, &args.out, settings)?;
    let outcome = batch::run("exporting", &inputs, |input| {
        Ok(exporter.add(&input.path, &input.stem, args.licence.read(input)?)?)
    });
    if !outcome.done.is_empty() {
        exporter.finish(&outcome.done)?;
        summarise(&outcome.done, &args);
    }
    outcome.status()
}

fn summarise(flats: &[Flat], args: &Args) {
    let presets = batch::count(flats.len(), "preset");
    batch::say(format_args!("exported {presets} to {}", args.out.display()));
    let restricted = flats.iter().filter(|flat| flat.is_non_commercial()).count();
    if restricted > 0 {
        let presets = batch::count(restricted, "preset");
        batch::say(format_args!(
            "note: {presets} came from recordings for non-commercial use only"
        ));
    }
    if args.to == Target::Web {
        batch::say(format_args!("open {} in a browser", args.out.join("index.html").display()));
    }
}
