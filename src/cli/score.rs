//! `mimus score`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::batch::{self, Input};
use crate::audio::Reader;
use crate::files::CsvWriter;
use crate::separate::score::{MOST_SOURCES, Scores, score};

/// The sounds of a mixture are held in memory together: at 48 kHz this is ten minutes of each.
const MOST_SAMPLES: usize = 28_800_000;
/// An estimate may differ in length from the truth by this share; it is then cut or padded.
const LENGTH_SLACK: f64 = 0.05;

/// Score separated sources against the true ones
///
/// Gives SDR, SIR and SAR as BSS Eval defines them, spectral RMSE and STOI. Files named <stem>-1,
/// <stem>-2 and so on belong to one mixture, as `mimus mix` and `mimus separate` write them. If no stem
/// is in both folders, each folder is one mixture. Sources are matched to estimates by their SIR.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus mix recordings --out set
  mimus separate set/mixtures --ring 8:0.1 --out birds
  mimus score set/sources birds --out scores.csv")]
pub(super) struct Args {
    /// The true sources: a file or a folder. Of several channels, the first is taken
    truth: PathBuf,
    /// The separated sources: a file or a folder
    estimates: PathBuf,
    /// Also write the scores of each source to this CSV file
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// The files of one mixture.
#[derive(Default)]
struct Mixture {
    truths: Vec<PathBuf>,
    estimates: Vec<PathBuf>,
}

impl AsRef<Path> for Mixture {
    fn as_ref(&self) -> &Path {
        &self.truths[0]
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let find = |path| batch::find_recordings(std::slice::from_ref(path));
    let mixtures = group(find(&args.truth)?, find(&args.estimates)?);
    let outcome = batch::run("scoring", &mixtures, score_mixture);
    let rows = outcome.done.concat();
    if rows.is_empty() {
        return outcome.status();
    }
    if let Some(out) = &args.out {
        let mut csv = CsvWriter::create(
            out,
            "truth,estimate,missed,sdr_db,sir_db,sar_db,rmse,stoi".split(','),
        )?;
        for (paths, scores) in &rows {
            let names = paths.iter().map(|path| path.display().to_string());
            let ratios = [scores.sdr_db, scores.sir_db, scores.sar_db].map(|db| format!("{db:.3}"));
            let stoi = scores.stoi.map(|stoi| format!("{stoi:.4}")).unwrap_or_default();
            csv.row(
                names
                    .chain([scores.missed.to_string()])
                    .chain(ratios)
                    .chain([format!("{:.6}", scores.rmse), stoi]),
            )?;
        }
        csv.finish()?;
    }
    let mean = |pick: fn(&Scores) -> Option<f64>| {
        let values: Vec<f64> = rows.iter().filter_map(|row| pick(&row.1)).collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    let stoi = mean(|scores| scores.stoi);
    batch::print(format_args!(
        "mixtures={} sources={} missed={} sdr_db={:.2} sir_db={:.2} sar_db={:.2} rmse={:.4} stoi={}\n",
        outcome.done.len(),
        rows.len(),
        rows.iter().filter(|row| row.1.missed).count(),
        mean(|scores| Some(scores.sdr_db)),
        mean(|scores| Some(scores.sir_db)),
        mean(|scores| Some(scores.sar_db)),
        mean(|scores| Some(scores.rmse)),
        if stoi.is_nan() { String::new() } else { format!("{stoi:.3}") },
    ))?;
    outcome.status()
}

fn group(truths: Vec<Input>, estimates: Vec<Input>) -> Vec<Mixture> {
    let stem = |input: &Input| batch::numbered(&input.stem).unwrap_or_default().0.to_owned();
    let mut mixtures = BTreeMap::<String, Mixture>::new();
    for truth in &truths {
        mixtures.entry(stem(truth)).or_default().truths.push(truth.path.clone());
    }
    for estimate in &estimates {
        if let Some(mixture) = mixtures.get_mut(&stem(estimate)) {
            mixture.estimates.push(estimate.path.clone());
        }
    }
    if mixtures.values().any(|mixture| !mixture.estimates.is_empty()) {
        return mixtures.into_values().collect();
    }
    let paths = |inputs: Vec<Input>| inputs.into_iter().map(|input| input.path).collect();
    vec![Mixture { truths: paths(truths), estimates: paths(estimates) }]
}

/// Each truth with its estimate, and their scores.
fn score_mixture(mixture: &Mixture) -> anyhow::Result<Vec<([PathBuf; 2], Scores)>> {
    let Mixture { truths, estimates } = mixture;
    ensure!(!estimates.is_empty(), "no estimate has its stem; separate its mixture too");
    ensure!(
        truths.len() <= MOST_SOURCES && estimates.len() <= 2 * MOST_SOURCES,
        "its mixture has {} sources and {} estimates, and the limits are {MOST_SOURCES} and {}; \
         name the files of each mixture <stem>-1, <stem>-2 and so on, in both folders",
        truths.len(),
        estimates.len(),
        2 * MOST_SOURCES,
    );
    let (first, rate) = read(&truths[0])?;
    let alike = |path: &PathBuf| {
        let (mut sound, own_rate) = read(path)?;
        let (name, length) = (path.display(), first.len());
        ensure!(
            own_rate == rate,
            "it is at {rate} Hz, but {name} is at {own_rate}; resample one of them"
        );
        ensure!(
            sound.len().abs_diff(length) as f64 <= LENGTH_SLACK * length as f64,
            "it has {length} samples, but {name} has {}; give sounds of the same mixture",
            sound.len()
        );
        sound.resize(length, 0.0);
        Ok(sound)
    };
    let all = |paths: &[PathBuf]| paths.iter().map(alike).collect::<anyhow::Result<Vec<_>>>();
    let sounds = all(truths)?;
    for (sound, path) in sounds.iter().zip(truths) {
        let sounding = sound.iter().find(|&&sample| sample != 0.0);
        sounding.with_context(|| {
            format!("{}: it is silent, so nothing can be scored against it", path.display())
        })?;
    }
    let scores = score(&sounds, &all(estimates)?, rate);
    let row = |(truth, scores): (&PathBuf, Scores)| {
        ([truth.clone(), estimates[scores.estimate].clone()], scores)
    };
    Ok(truths.iter().zip(scores).map(row).collect())
}

/// The first channel, and its rate.
fn read(path: &Path) -> anyhow::Result<(Vec<f32>, u32)> {
    let (mut reader, mut sound, mut frames) = (Reader::open(path)?, Vec::new(), Vec::new());
    while reader.read(1 << 16, &mut frames)? > 0 {
        sound.extend(frames.drain(..).step_by(reader.channels()));
        ensure!(
            sound.len() <= MOST_SAMPLES,
            "{}: it has over {MOST_SAMPLES} samples; score it in parts",
            path.display()
        );
    }
    Ok((sound, reader.sample_rate()))
}
