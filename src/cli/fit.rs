//! `mimus fit`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::ensure;
use clap::ValueEnum;

use super::WrongCall;
use super::batch::{self, Input, listen};
use super::focus::Focus;
use crate::fit::{FitOptions, Method, Quality, Region, fit_stream};
use crate::preset::{Preset, Provenance, Source, Species};
use crate::{audio, files};

/// Fit a preset to each recording
///
/// Writes <stem>.json, for the bird that sings most, and tells what else was heard. A preset that is there already, from the same recording, settings and release, is kept.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus fit downloads --out presets
  mimus fit dawn.wav --birds all --out presets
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

/// How many birds of a recording get a preset, each under a numbered name.
#[derive(Clone, Copy, Debug)]
pub(super) enum Birds {
    Count(usize),
    All,
}

fn birds(text: &str) -> Result<Birds, &'static str> {
    match text.trim().parse() {
        Ok(count @ 1..) => Ok(Birds::Count(count)),
        _ if text.trim().eq_ignore_ascii_case("all") => Ok(Birds::All),
        _ => Err("give a number from 1 up, or all"),
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let problem = "only --method full tells birds apart; leave out --birds or --method";
    ensure!(args.birds.is_none() || args.method == Method::Full, WrongCall(problem.into()));
    let focused = args.focus.on(&args.recordings)?;
    let options = |input: &Input| {
        Ok(FitOptions {
            method: args.method,
            quality: args.quality,
            seed: args.seed,
            birds: if let Some(Birds::Count(count)) = args.birds { count } else { 0 },
            no_swarm: args.no_swarm,
            regions: focused.regions(input)?,
        })
    };
    let outcome = fit_all(&focused.inputs, &args.out, args.birds, args.force, options);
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
    birds: Option<Birds>,
    force: bool,
    options: impl Fn(&Input) -> anyhow::Result<FitOptions> + Sync,
) -> batch::Outcome<Fitted> {
    let start = Instant::now();
    let outcome =
        batch::run("fitting", inputs, |input| fit_one(input, out, birds, force, &options(input)?));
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
    input: &Input,
    out: &Path,
    birds: Option<Birds>,
    force: bool,
    options: &FitOptions,
) -> anyhow::Result<Fitted> {
    let files = PresetFiles { input, out, birds, provenance: provenance(&input.path, options)? };
    let credit = audio::credit(&input.path)?;
    let done = if force { None } else { files.done() };
    let presets = match &done {
        Some(done) => done.clone(),
        None => {
            let presets = fit(input, birds, options)?;
            let count = presets.len();
            let signed =
                |(index, preset)| Preset { fit: Some(files.provenance(index, count)), ..preset };
            presets.into_iter().enumerate().map(signed).collect()
        }
    };
    for (index, preset) in presets.iter().enumerate() {
        let (path, credited) = (files.path(index), credited(preset, index, credit.clone()));
        if !force && path.is_file() && read(&path).is_none() {
            let aside = files::set_aside(&path)?;
            batch::warn(
                &path,
                format_args!("it was no valid preset, and is kept as {}", aside.display()),
            );
        }
        if done.is_none() || credited != *preset {
            files::write_atomic(&path, credited.to_json())?;
        }
    }
    if birds.is_some() && files.path(presets.len()).exists() {
        batch::warn(
            &files.path(presets.len()),
            "an earlier run left it, and this one has no bird for it",
        );
    }
    Ok(Fitted {
        input: input.clone(),
        seconds: presets[0].seconds,
        numbers: presets.iter().map(Preset::numbers).sum(),
        was_done: done.is_some(),
    })
}

/// The presets that are wanted of a recording. What else it holds is told here.
fn fit(input: &Input, birds: Option<Birds>, options: &FitOptions) -> anyhow::Result<Vec<Preset>> {
    let mut outcome = listen(&input.path, |chunks| fit_stream(chunks, options))??;
    let found = outcome.birds.len();
    let wanted = match birds {
        None => 1,
        Some(Birds::Count(count)) => count,
        Some(Birds::All) => found,
    };
    if outcome.is_doubtful {
        batch::warn(
            &input.path,
            "it seems to hold only speech, clicks or knocks, which were fitted for want of a bird",
        );
    }
    if found < wanted {
        let found = batch::count(found, "bird");
        batch::warn(
            &input.path,
            format_args!(
                "only {found} of {wanted} could be told apart; try --band, --time or --labels"
            ),
        );
    }
    let others = outcome.others(wanted);
    if !others.is_empty() {
        let hint = if found > wanted { "; --birds all fits each bird" } else { "" };
        batch::say(format_args!("{}: left out {}{hint}", input.path.display(), others.join(", ")));
    }
    outcome.birds.truncate(wanted);
    Ok(outcome.birds)
}

/// The preset of bird `index`, with its recording's names and credit. A corrected manifest so
/// reaches it without a new fit, and what only the user knew stays.
fn credited(preset: &Preset, index: usize, (species, source): (Species, Source)) -> Preset {
    // A recording is named for its focal bird only.
    let credit = if index == 0 {
        (species, source)
    } else {
        let Source { file, xc_id, recordist, licence, .. } = source;
        (Species::default(), Source::new(file, xc_id, recordist, licence, None))
    };
    let kept = (preset.species.clone(), preset.sources.first().cloned().unwrap_or_default());
    let (species, source) = audio::fill_credit(credit, kept);
    let sources = [source].into_iter().chain(preset.sources.iter().skip(1).cloned()).collect();
    Preset { species, sources, ..preset.clone() }
}

/// Where the presets of one recording go, and what they must say of themselves.
struct PresetFiles<'a> {
    input: &'a Input,
    out: &'a Path,
    birds: Option<Birds>,
    provenance: Provenance,
}

impl PresetFiles<'_> {
    fn path(&self, index: usize) -> PathBuf {
        match self.birds {
            None => self.input.output(self.out, "json"),
            Some(_) => self.out.join(format!("{}-{}.json", self.input.stem, index + 1)),
        }
    }

    /// That of bird `index` of `count`.
    fn provenance(&self, index: usize, count: usize) -> Provenance {
        let asked = match self.birds {
            None => return self.provenance.clone(),
            Some(Birds::Count(count)) => count.to_string(),
            Some(Birds::All) => "all".into(),
        };
        let settings =
            format!("{}, birds {asked}, bird {} of {count}", self.provenance.settings, index + 1);
        Provenance { settings, ..self.provenance.clone() }
    }

    /// The presets of an earlier run with the same settings, if they are all there.
    fn done(&self) -> Option<Vec<Preset>> {
        let first = read(&self.path(0))?;
        let count = match self.birds {
            None => 1,
            Some(_) => first
                .fit
                .as_ref()?
                .settings
                .rsplit(' ')
                .next()?
                .parse()
                .ok()
                .filter(|&count| count > 0)?,
        };
        let presets =
            [Some(first)].into_iter().chain((1..count).map(|index| read(&self.path(index))));
        presets
            .zip(0..)
            .map(|(preset, index)| {
                preset.filter(|it| it.fit == Some(self.provenance(index, count)))
            })
            .collect()
    }
}

fn read(path: &Path) -> Option<Preset> {
    Preset::from_json(&files::read_text(path.is_file().then_some(path)?).ok()?).ok()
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
