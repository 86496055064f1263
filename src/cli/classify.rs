//! `mimus classify`.

use std::path::PathBuf;

use super::batch;

/// Name the species in recordings, with a model from `mimus train classifier`
///
/// Prints each file, its likeliest species and the probability, with tabs between. A model knows only
/// the species that it was trained on, and gives every sound one of them. It needs a build with
/// `--features learn`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus classify recordings --model birds.model
  mimus classify dawn.wav --model birds.model --out labels.csv
  mimus fit dawn.wav --labels labels.csv --label \"Parus major\" --out presets")]
pub(super) struct Args {
    #[command(flatten)]
    recordings: batch::Recordings,
    /// The classifier
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Also write who sings when to this CSV file, which --labels reads
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[cfg(feature = "learn")]
pub(super) fn run(args: Args) -> anyhow::Result<()> {
    use mimus_learn::Device;
    use mimus_learn::classifier::Classifier;

    use crate::{files, learn};

    files::protect(&args.model);
    let classifier =
        learn::read_model(&args.model, |bytes| Classifier::from_bytes(bytes, &Device::default()))?;
    let (classes, inputs) = (&classifier.settings().classes, args.recordings.find()?);
    let outcome = batch::run("classifying", &inputs, |input| {
        Ok(learn::Naming::new(&classifier, &input.path)?)
    });
    for naming in &outcome.done {
        match naming.best() {
            Some((class, probability)) => {
                // Names come from strangers' files, and must not steer the terminal or part the cells.
                let [file, name] = [&*naming.path.to_string_lossy(), &classes[class]]
                    .map(|text| text.replace(char::is_control, " "));
                batch::print(format_args!("{file}\t{name}\t{probability:.3}\n"))?;
            }
            None => batch::warn(&naming.path, "nothing in it stands above the background"),
        }
    }
    if let Some(out) = args.out.as_ref().filter(|_| !outcome.done.is_empty()) {
        learn::write_labels(out, &outcome.done, classes)?;
    }
    outcome.status()
}

#[cfg(not(feature = "learn"))]
pub(super) fn run(_: Args) -> anyhow::Result<()> {
    Err(super::train::no_networks())
}
