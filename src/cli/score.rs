//! `mimus score`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::batch::{self, Input};
use crate::separate::score::{MixtureFiles, SourceScores, write_scores};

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

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let find = |path| batch::find_recordings(std::slice::from_ref(path));
    let mixtures = group(find(&args.truth)?, find(&args.estimates)?);
    let outcome = batch::run("scoring", &mixtures, |mixture| Ok(mixture.score()?));
    let rows = outcome.done.concat();
    if rows.is_empty() {
        return outcome.status();
    }
    if let Some(out) = &args.out {
        write_scores(out, &rows)?;
    }
    let mean = |pick: fn(&SourceScores) -> Option<f64>| {
        let values: Vec<f64> = rows.iter().filter_map(|row| pick(&row.scores)).collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    let stoi = mean(|scores| scores.stoi);
    batch::print(format_args!(
        "mixtures={} sources={} missed={} sdr_db={:.2} sir_db={:.2} sar_db={:.2} rmse={:.4} stoi={}\n",
        outcome.done.len(),
        rows.len(),
        rows.iter().filter(|row| row.scores.missed).count(),
        mean(|scores| Some(scores.sdr_db)),
        mean(|scores| Some(scores.sir_db)),
        mean(|scores| Some(scores.sar_db)),
        mean(|scores| Some(scores.rmse)),
        if stoi.is_nan() { String::new() } else { format!("{stoi:.3}") },
    ))?;
    outcome.status()
}

/// Files go together by the stem before their number.
fn group(truths: Vec<Input>, estimates: Vec<Input>) -> Vec<MixtureFiles> {
    let stem = |input: &Input| batch::numbered(&input.stem).unwrap_or_default().0.to_owned();
    let mut mixtures = BTreeMap::<String, MixtureFiles>::new();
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
    vec![MixtureFiles { truths: paths(truths), estimates: paths(estimates) }]
}
