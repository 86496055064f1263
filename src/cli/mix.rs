//! `mimus mix`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use rayon::prelude::*;

use super::batch::{self, Input};
use super::presets::is_json;
use super::separate::Microphones;
use super::{WrongCall, presets};
use crate::audio::{self, MonoReader, WavFormat};
use crate::dsp::random;
use crate::files::CsvWriter;
use crate::preset::{Check, Source, Species};
use crate::separate::mix::{Cut, Part, Recipe};
use crate::separate::score::MOST_SOURCES;
use crate::spatial::Array;
use crate::synth::{ReplayOptions, replay};

/// Birds are cut from this much of the start of an input.
const MOST_INPUT_S: f64 = 600.0;
/// A mixture is made in memory, where so many samples take 400 MB.
const MOST_SAMPLES: f64 = 1e8;
/// Mixtures are made in rounds of about this many samples of birds. Each round reads its inputs anew,
/// so memory does not grow with their number.
const ROUND_SAMPLES: f64 = 5e7;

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
    microphones: Microphones,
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

/// An input that can be read, and is not silent.
struct Bird {
    input: Input,
    species: Species,
    credits: Vec<Source>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let recipe = recipe(&args)?;
    let inputs = batch::find(&args.inputs, "recordings or presets", |path| {
        audio::looks_like_audio(path) || is_json(path)
    })?;
    let outcome = batch::run("reading", &inputs, |input| {
        let (sound, bird) = load(input, &args, true)?;
        ensure!(sound.iter().any(|&sample| sample != 0.0), "it is silent; leave it out");
        Ok(bird)
    });
    let birds = &outcome.done;
    if birds.is_empty() {
        return outcome.status();
    }
    if birds.len() < recipe.birds {
        batch::say(
            "warning: there are fewer inputs than --sources, so a mixture holds one of them twice",
        );
    }

    let header = "mixture,file,azimuth_deg,distance_m,shift_s,input,from_s,scientific_name,common_name,credit";
    let mut labels = CsvWriter::create(args.out.join("labels.csv"), header.split(','))?;
    let bar = batch::progress("mixing", args.count as u64);
    let round = (ROUND_SAMPLES
        / (recipe.birds as f64 * recipe.seconds * f64::from(recipe.sample_rate)))
    .ceil();
    for numbers in (1..=args.count).collect::<Vec<_>>().chunks(round as usize) {
        let draw =
            |&number: &usize| recipe.draw(birds.len(), random::split(args.seed, number as u64));
        let parts: Vec<Part> = numbers.iter().flat_map(draw).collect();
        let cuts = cut(&parts, birds, &recipe, &args)?;
        let mixtures = numbers
            .par_iter()
            .zip(parts.par_chunks(recipe.birds))
            .zip(cuts.par_chunks(recipe.birds));
        let rows = mixtures.map(|((&number, parts), cuts)| {
            bar.inc(1);
            write(number, parts, cuts, birds, &recipe, &args.out)
        });
        for row in rows.collect::<anyhow::Result<Vec<_>>>()?.concat() {
            labels.row(row)?;
        }
    }
    labels.finish()?;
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

fn recipe(args: &Args) -> anyhow::Result<Recipe> {
    let array = args.microphones.array()?.unwrap_or_else(|| Array::ring(8, 0.1));
    let reach_m = array.microphones().iter().map(|place| place.length()).fold(0.0, f64::max);
    let shift_s = args.shift.unwrap_or(args.seconds / 4.0);
    Check::within("count", args.count, 1..=1_000_000)
        .and(Check::within("sources", args.sources, 1..=MOST_SOURCES))
        .and(Check::within("seconds", args.seconds, 0.5..=MOST_INPUT_S))
        .and(Check::within("sample-rate", args.sample_rate, 8000..=192_000))
        .and(Check::within(
            "distance",
            args.distance,
            (10.0 * reach_m + 4.99).ceil() / 10.0..=1000.0,
        ))
        .and(Check::within("apart", args.apart, 0.0..=360.0 / args.sources as f64))
        .and(Check::within("shift", shift_s, 0.0..=0.75 * args.seconds))
        .map_err(|why| WrongCall(format!("--{why}")))?;
    let most_s =
        (MOST_SAMPLES / (array.microphones().len() as f64 * f64::from(args.sample_rate))).floor();
    let problem = format!(
        "--seconds is {}; with these microphones and this rate, make it at most {most_s}",
        args.seconds
    );
    ensure!(args.seconds <= most_s, WrongCall(problem));
    Ok(Recipe {
        array,
        sample_rate: args.sample_rate,
        seconds: args.seconds,
        birds: args.sources,
        apart_deg: args.apart,
        distance_m: args.distance,
        shift_s,
    })
}

/// The sound of an input, and what is known of it.
fn load(input: &Input, args: &Args, warn: bool) -> anyhow::Result<(Vec<f32>, Bird)> {
    let bird = |species, credits| Bird { input: input.clone(), species, credits };
    if is_json(&input.path) || !(input.path.exists() || audio::looks_like_audio(&input.path)) {
        let mut preset = presets::read(input)?;
        preset.seconds = preset.seconds.min(MOST_INPUT_S);
        let options = ReplayOptions { sample_rate: args.sample_rate, dry: true, seed: args.seed };
        return Ok((replay(&preset, options), bird(preset.species, preset.sources)));
    }
    let (mut reader, mut sound) = (MonoReader::open(&input.path, args.sample_rate)?, Vec::new());
    reader.read((MOST_INPUT_S * f64::from(args.sample_rate)) as usize, &mut sound)?;
    reader.warnings().iter().filter(|_| warn).for_each(|warning| batch::warn(&input.path, warning));
    let (species, source) = audio::credit(&input.path)?;
    Ok((sound, bird(species, vec![source])))
}

/// The sounds of `parts`, in their order. Each input is read once.
fn cut(parts: &[Part], birds: &[Bird], recipe: &Recipe, args: &Args) -> anyhow::Result<Vec<Cut>> {
    let mut uses = BTreeMap::<usize, Vec<usize>>::new();
    parts
        .iter()
        .enumerate()
        .for_each(|(index, part)| uses.entry(part.input).or_default().push(index));
    let of_input = |(input, indices): (usize, Vec<usize>)| -> anyhow::Result<Vec<_>> {
        let (sound, _) = load(&birds[input].input, args, false)?;
        Ok(indices.into_iter().map(|index| (index, recipe.cut(parts[index], &sound))).collect())
    };
    let cuts: Vec<_> = uses.into_par_iter().map(of_input).collect::<anyhow::Result<_>>()?;
    Ok(cuts.into_iter().flatten().collect::<BTreeMap<_, _>>().into_values().collect())
}

/// Writes one mixture and its sources, and returns their rows of labels.
fn write(
    number: usize,
    parts: &[Part],
    cuts: &[Cut],
    birds: &[Bird],
    recipe: &Recipe,
    out: &Path,
) -> anyhow::Result<Vec<[String; 10]>> {
    let save = |name: &str, samples: &[f32], channels| {
        audio::write_wav(out.join(name), samples, recipe.sample_rate, channels, WavFormat::Float)
    };
    let (mixture, sources) = recipe.mix(parts.iter().zip(cuts));
    let mixture_name = format!("mixtures/{number:04}.wav");
    save(&mixture_name, &mixture, recipe.array.microphones().len())?;
    let row = |(index, part): (usize, &Part)| {
        let (name, bird) = (format!("sources/{number:04}-{}.wav", index + 1), &birds[part.input]);
        save(&name, &sources[index], 1)?;
        Ok([
            mixture_name.clone(),
            name,
            format!("{:.2}", part.azimuth_deg),
            recipe.distance_m.to_string(),
            format!("{:.4}", part.shift_s),
            bird.input.stem.clone(),
            format!("{:.2}", cuts[index].from_s),
            bird.species.scientific_name.clone().unwrap_or_default(),
            bird.species.common_name.clone().unwrap_or_default(),
            bird.credits.iter().map(Source::credit).collect::<Vec<_>>().join("; "),
        ])
    };
    parts.iter().enumerate().map(row).collect()
}
