//! `mimus analyze`.

use std::path::PathBuf;

use super::batch;
use super::focus::{Focus, Task};
use crate::audio::Recording;
use crate::commands::analyze_scope;
use crate::results::AnalysisFiles;

/// Find syllables and pitch in recordings
///
/// Writes <stem>.syllables.csv, <stem>.pitch.csv, labels for Raven and Audacity, and <stem>.png, a spectrogram with the curves on it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus analyze downloads --out analysis
  mimus analyze dawn.wav --time 60:90 --band 300:900 --out analysis")]
pub(super) struct Args {
    #[command(flatten)]
    recordings: batch::Recordings,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    focus: Focus,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let outcome = batch::run("analyzing", &args.focus.tasks(&args.recordings)?, |task: &Task| {
        let (recording, scope) = (&task.input.path, task.scope()?);
        let syllables = analyze_scope(&Recording::file(recording), scope)?;
        AnalysisFiles { recording, scope, folder: &args.out, stem: &task.input.stem }
            .write(&syllables)?;
        Ok(syllables.len())
    });
    if !outcome.done.is_empty() {
        let [syllables, recordings] = [
            batch::count(outcome.done.iter().sum(), "syllable"),
            batch::count(outcome.done.len(), "recording"),
        ];
        batch::say(format_args!("found {syllables} in {recordings}; see {}", args.out.display()));
    }
    outcome.status()
}
