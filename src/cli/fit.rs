//! `mimus fit`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::batch::{self, Input};
use super::focus::{Focus, Task};
use crate::audio::Recording;
use crate::commands::{FitSettings, FittedBirds, fit_scope};
use crate::fit::{Birds, FitOptions, Method, PresetOrigin, Quality};
use crate::preset::Preset;
use crate::results::PresetFiles;

/// Fit a preset to each recording
///
/// Writes <stem>.json, for the bird that sings most, and tells what else was heard. A preset that is there already, from the same recording, settings and release, is kept.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus fit downloads --out presets
  mimus fit dawn.wav --birds all --out presets
  mimus fit dawn.wav --time 12:40 --band 2000:8000 --quality best --out presets
  mimus fit dawn.wav --labels dawn.selections.txt --label NOCA --out presets
  mimus fit season --labels birdnet-results --label \"Great Tit\" --min-confidence 0.8 --out presets")]
pub(super) struct Args {
    #[command(flatten)]
    recordings: batch::Recordings,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The model to fit
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Trades time and size against error
    #[arg(long, value_enum, default_value_t)]
    quality: Quality,
    /// Write <stem>-1.json, <stem>-2.json and so on for this many birds, or for all, in order of how much they sing
    #[arg(long, value_name = "N|all", value_parser = birds)]
    birds: Option<Birds>,
    /// Seeds the swarms
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Fit again even what is done already
    #[arg(long)]
    force: bool,
    /// Keep the least-squares guess, to measure what the swarms add
    #[arg(long, hide = true)]
    no_swarm: bool,
    #[command(flatten)]
    focus: Focus,
}

fn birds(text: &str) -> Result<Birds, &'static str> {
    match text.trim().parse() {
        Ok(count @ 1..) => Ok(Birds::Count(count)),
        _ if text.trim().eq_ignore_ascii_case("all") => Ok(Birds::All),
        _ => Err("give a number from 1 up, or all"),
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { method, quality, seed, birds, no_swarm, .. } = args;
    let settings = FitSettings { method, quality, seed, birds, ..FitSettings::default() };
    let options = FitOptions { no_swarm, ..settings.options()? };
    let tasks = args.focus.tasks(&args.recordings)?;
    let outcome = fit_all(&tasks, &args.out, args.birds, args.force, &options);
    if !outcome.done.is_empty() {
        batch::say(format_args!(
            "hear them with: mimus sing {} --out songs",
            batch::quoted(&args.out)
        ));
    }
    outcome.status()
}

/// What came of one recording.
pub(super) struct Fitted {
    pub input: Input,
    seconds: f64,
    numbers: usize,
    was_done: bool,
}

/// Fits the recordings of `tasks` into the folder `out`, and sums up.
pub(super) fn fit_all(
    tasks: &[Task],
    out: &Path,
    birds: Option<Birds>,
    force: bool,
    options: &FitOptions,
) -> batch::Outcome<Fitted> {
    let start = Instant::now();
    let outcome = batch::run("fitting", tasks, |task| fit_one(task, out, birds, force, options));
    let (kept, fitted): (Vec<&Fitted>, Vec<_>) =
        outcome.done.iter().partition(|fitted| fitted.was_done);
    if !fitted.is_empty() {
        let seconds: f64 = fitted.iter().map(|fitted| fitted.seconds).sum();
        let numbers: usize = fitted.iter().map(|fitted| fitted.numbers).sum();
        batch::say(format_args!(
            "fitted {} ({seconds:.0} s) in {:.1} s, at {:.0} numbers a second, to {}",
            batch::count(fitted.len(), "recording"),
            start.elapsed().as_secs_f64(),
            numbers as f64 / seconds,
            out.display()
        ));
    }
    if !kept.is_empty() {
        batch::say(format_args!(
            "skipped {} already fitted; --force fits again",
            batch::count(kept.len(), "recording")
        ));
    }
    outcome
}

fn fit_one(
    task: &Task,
    out: &Path,
    birds: Option<Birds>,
    force: bool,
    options: &FitOptions,
) -> anyhow::Result<Fitted> {
    let (input, scope) = (&task.input, task.scope()?);
    let options = FitOptions { regions: scope.regions.clone(), ..options.clone() };
    let recording = Recording::file(&input.path);
    let origin = PresetOrigin::new(&recording, birds, &options, &scope.channels)?;
    let files = PresetFiles { folder: out, stem: &input.stem, origin };
    let done = if force { None } else { files.done() };
    let was_done = done.is_some();
    let fit = || {
        let fitted =
            FittedBirds::choose(fit_scope(&recording, scope, &options)?, birds, &input.path);
        fitted.left_out.iter().for_each(batch::say);
        anyhow::Ok(fitted.presets)
    };
    let presets = done.map_or_else(fit, Ok)?;
    files.write(&presets)?;
    Ok(Fitted {
        input: input.clone(),
        seconds: presets[0].seconds,
        numbers: presets.iter().map(Preset::numbers).sum(),
        was_done,
    })
}
