//! `mimus fit`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueEnum;

use super::batch::{self, Input, listen};
use super::focus::Focus;
use crate::fit::{FitOptions, Method, Quality, Region, fit_stream};
use crate::preset::{Preset, Provenance};
use crate::{audio, files};

/// Fit a preset to each recording
///
/// Writes <stem>.json. A preset that is there already, from the same recording, settings and release, is kept.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus fit downloads --out presets
  mimus fit dawn.wav --time 12:40 --band 2000:8000 --quality best --out presets
  mimus fit dawn.wav --labels dawn.selections.txt --label NOCA --out presets")]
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

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let focused = args.focus.on(&args.recordings)?;
    let options = |input: &Input| {
        Ok(FitOptions {
            method: args.method,
            quality: args.quality,
            seed: args.seed,
            no_swarm: args.no_swarm,
            regions: focused.regions(input)?,
        })
    };
    let outcome = fit_all(&focused.inputs, &args.out, args.force, options);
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

/// Fits `inputs` into the folder `out`, and sums up.
pub(super) fn fit_all(
    inputs: &[Input],
    out: &Path,
    force: bool,
    options: impl Fn(&Input) -> anyhow::Result<FitOptions> + Sync,
) -> batch::Outcome<Fitted> {
    let start = Instant::now();
    let outcome =
        batch::run("fitting", inputs, |input| fit_one(input, out, force, &options(input)?));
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

fn fit_one(input: &Input, out: &Path, force: bool, options: &FitOptions) -> anyhow::Result<Fitted> {
    let (path, provenance) = (input.output(out, "json"), provenance(&input.path, options)?);
    let credit = audio::credit(&input.path)?;
    let read = || Preset::from_json(&files::read_text(&path).ok()?).ok();
    let is_there = path.is_file() && !force;
    let old = is_there.then(read).flatten();
    let done = old.as_ref().filter(|old| old.fit.as_ref() == Some(&provenance));
    let preset = match done {
        // A corrected manifest reaches a preset without a new fit. What only the user knew stays.
        Some(done) => {
            let kept = (done.species.clone(), done.sources.first().cloned().unwrap_or_default());
            let (species, source) = audio::fill_credit(credit, kept);
            let sources =
                [source].into_iter().chain(done.sources.iter().skip(1).cloned()).collect();
            Preset { species, sources, ..done.clone() }
        }
        None => {
            let fitted = listen(&input.path, |chunks| fit_stream(chunks, options))??;
            Preset { species: credit.0, sources: vec![credit.1], fit: Some(provenance), ..fitted }
        }
    };
    if is_there && old.is_none() {
        let aside = files::set_aside(&path)?;
        batch::warn(
            &path,
            format_args!("it was no valid preset, and is kept as {}", aside.display()),
        );
    }
    if done != Some(&preset) {
        files::write_atomic(&path, preset.to_json())?;
    }
    Ok(Fitted {
        input: input.clone(),
        seconds: preset.seconds,
        numbers: preset.numbers(),
        was_done: done.is_some(),
    })
}

fn provenance(recording: &Path, options: &FitOptions) -> anyhow::Result<Provenance> {
    fn name(choice: impl ValueEnum) -> String {
        choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
    let mut settings = format!(
        "mimus {}, quality {}, seed {}",
        env!("CARGO_PKG_VERSION"),
        name(options.quality),
        options.seed
    );
    settings.extend(options.no_swarm.then_some(", no swarm"));
    let place = |region: &Region| format!(", {:?} s at {:?} Hz", region.time_s, region.band_hz);
    let places: String = options.regions.iter().map(place).collect();
    settings += &match options.regions.len() {
        0 | 1 => places,
        boxes => format!(", {boxes} boxes {}", files::fingerprint_text(&places)),
    };
    Ok(Provenance {
        method: name(options.method),
        settings,
        input: Some(files::fingerprint(recording)?),
    })
}
