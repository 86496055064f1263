//! `mimus mix`.

use std::path::PathBuf;

use anyhow::ensure;

use super::batch::{self, Input};
use super::presets::is_json;
use super::separate::ArrayArgs;
use super::{WrongCall, presets};
use crate::audio;
use crate::preset::Check;
use crate::separate::dataset::{Dataset, MixInput};
use crate::separate::mix::Recipe;
use crate::spatial::Array;

/// Make a data set of array mixtures with known sources
///
/// Puts stretches of recordings or presets at random directions round a microphone array, in a free
/// field. Writes mixtures/0001.wav, each bird as microphone 0 hears it (sources/0001-1.wav and so on),
/// and labels.csv. The defaults are those of Xie et al. (2024).
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus mix recordings --count 100 --out set
  mimus mix \"great tit\" magpie cuckoo.mp3 --ring 6:0.05 --seed 7 --out set")]
pub(super) struct Args {
    /// Recordings, presets, folders of either, or names of built-in species
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// How many mixtures to make
    #[arg(long, value_name = "N", default_value_t = 10)]
    count: usize,
    /// The birds in each mixture
    #[arg(long, value_name = "N", default_value_t = 3)]
    sources: usize,
    #[command(flatten)]
    microphones: ArrayArgs,
    /// The length of a mixture
    #[arg(long, value_name = "S", default_value_t = 4.07)]
    seconds: f64,
    /// Samples a second
    #[arg(long, value_name = "HZ", default_value_t = 16_000)]
    sample_rate: u32,
    /// From the origin of the array to each bird, in metres
    #[arg(long, value_name = "M", default_value_t = 1.0)]
    distance: f64,
    /// The least angle between two birds
    #[arg(long, value_name = "DEGREES", default_value_t = 45.0)]
    apart: f64,
    /// The most seconds by which a bird comes in late or leaves early [default: a quarter of the length]
    #[arg(long, value_name = "S")]
    shift: Option<f64>,
    /// Chooses the birds, their stretches, directions and shifts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let dataset = dataset(&args)?;
    let inputs = batch::find(&args.inputs, "recordings or presets", |path| {
        audio::looks_like_audio(path) || is_json(path)
    })?;
    let outcome = batch::run("reading", &inputs, |input| {
        let MixInput { sound, label, warnings } = load(input, &dataset)?;
        warnings.iter().for_each(|warning| batch::warn(&input.path, warning));
        ensure!(sound.iter().any(|&sample| sample != 0.0), "it is silent; leave it out");
        Ok((input.clone(), label))
    });
    if outcome.done.is_empty() {
        return outcome.status();
    }
    if outcome.done.len() < args.sources {
        batch::say(
            "warning: there are fewer inputs than --sources, so a mixture holds one of them twice",
        );
    }

    let labels: Vec<_> = outcome.done.iter().map(|(_, label)| label).collect();
    let sound = |index: usize| load(&outcome.done[index].0, &dataset).map(|input| input.sound);
    let bar = batch::progress("mixing", args.count as u64);
    dataset.write(&args.out, &labels, sound, || bar.inc(1))?;
    let is_beyond = |mixture: &str| mixture.parse().is_ok_and(|number: usize| number > args.count);
    batch::warn_of_leftovers(&args.out.join("mixtures"), |name| {
        name.strip_suffix(".wav").is_some_and(is_beyond)
    });
    batch::warn_of_leftovers(&args.out.join("sources"), |name| {
        batch::numbered(name)
            .is_some_and(|(mixture, bird)| is_beyond(mixture) || bird > args.sources)
    });
    batch::say(format_args!(
        "wrote {} to {}",
        batch::count(args.count, "mixture"),
        args.out.display()
    ));
    outcome.status()
}

fn dataset(args: &Args) -> anyhow::Result<Dataset> {
    let recipe = Recipe {
        array: args.microphones.array()?.unwrap_or_else(|| Array::ring(8, 0.1)),
        sample_rate: args.sample_rate,
        seconds: args.seconds,
        birds: args.sources,
        apart_deg: args.apart,
        distance_m: args.distance,
        shift_s: args.shift.unwrap_or(args.seconds / 4.0),
    };
    let checked = Check::within("count", args.count, 1..=1_000_000).and(recipe.check());
    checked.map_err(|why| WrongCall(format!("--{why}")))?;
    Ok(Dataset { recipe, count: args.count, seed: args.seed })
}

/// What is neither a file nor named like a recording may be a built-in species.
fn load(input: &Input, dataset: &Dataset) -> anyhow::Result<MixInput> {
    if is_json(&input.path) || !(input.path.exists() || audio::looks_like_audio(&input.path)) {
        return Ok(dataset.replay(&input.stem, presets::read(input)?));
    }
    Ok(dataset.read(&input.stem, &input.path)?)
}
