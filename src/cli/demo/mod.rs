//! `mimus demo`.

mod stand_ins;

use std::path::{Path, PathBuf};

use super::batch::{self, Input};
use super::{fit, render, report};
use crate::audio::{WavFormat, looks_like_audio, write_wav};
use crate::commands::load_preset;
use crate::fit::{FitOptions, Method};

const CHORUS_S: f64 = 30.0;
/// More birds than this at once are a din, and fewer no chorus.
const BIRDS: usize = 8;

/// Fit, render and report in one go
///
/// Fits every recording by both methods, lets the birds sing in a moving chorus, and compares the fits with the recordings.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus demo
  mimus demo downloads --out first-look")]
pub(super) struct Args {
    /// A recording or a folder of them [default: synthesized stand-ins]
    recordings: Option<PathBuf>,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR", default_value = "mimus-demo")]
    out: PathBuf,
    /// Seeds the swarms, the chorus and the report
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(Args { recordings, out, seed }: Args) -> anyhow::Result<()> {
    let recordings = recordings
        .map_or_else(|| write_stand_ins(&out.join("stand-ins")), |path| Ok(vec![path]))?;
    // An earlier run may have left its sound inside the folder of recordings.
    let chorus = out.join("soundscape.wav");
    let made = [&chorus, &out.join("report")].map(|path| path.canonicalize().ok());
    let is_made = |path: PathBuf| made.iter().flatten().any(|made| path.starts_with(made));
    let inputs = batch::find(&recordings, "recordings", |path| {
        looks_like_audio(path) && !path.canonicalize().is_ok_and(is_made)
    })?;

    let folders = [out.join("presets"), out.join("paper")];
    let fit = |inputs: &[Input], folder, method| {
        let tasks: Vec<_> = inputs.iter().map(super::focus::Task::whole).collect();
        fit::fit_all(
            &tasks,
            folder,
            None,
            false,
            &FitOptions { method, seed, ..FitOptions::default() },
        )
    };
    let full = fit(&inputs, &folders[0], Method::Full);
    let fitted: Vec<Input> = full.done.iter().map(|fitted| fitted.input.clone()).collect();
    if fitted.is_empty() {
        return full.status();
    }
    let paper = fit(&fitted, &folders[1], Method::Paper);

    let singers = fitted.iter().step_by(fitted.len().div_ceil(BIRDS));
    let load =
        |input: &Input| Ok((input.stem.clone(), load_preset(input.output(&folders[0], "json"))?));
    let singers: Vec<_> = singers.map(load).collect::<anyhow::Result<_>>()?;
    let each = (BIRDS / singers.len()).min(2);
    render::chorus(singers, each, CHORUS_S, seed, &chorus)?;

    let mut options = report::Options::default();
    options.seed = seed;
    report::write(&fitted, &folders, &out.join("report"), &options)?;
    full.status().and(paper.status())
}

fn write_stand_ins(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    batch::say(format_args!(
        "no recordings were given, so these are stand-ins, synthesized with wind, hiss and echo, and not real birds: {}",
        folder.display()
    ));
    let write = |(name, samples): (&str, Vec<f32>)| {
        let path = folder.join(format!("stand-in-{name}.wav"));
        write_wav(&path, &samples, stand_ins::SAMPLE_RATE, 1, WavFormat::Pcm16)?;
        Ok(path)
    };
    stand_ins::clips().map(write).collect()
}
