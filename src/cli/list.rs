//! `mimus list`.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::batch;
use crate::preset::Source;
use crate::sing::library::{self, Entry};

/// Show the built-in species, with their licences
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus list
  mimus list tit --credits
  mimus list --commercial")]
pub(super) struct Args {
    /// Show only the species whose names hold this text
    #[arg(value_name = "TEXT")]
    text: Option<String>,
    /// Show each recording and its recordist too
    #[arg(long)]
    credits: bool,
    /// Show only the species whose recordings' licences all allow commercial use
    #[arg(long)]
    commercial: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let text = args.text.as_deref().unwrap_or_default();
    let mut entries: Vec<&Entry> = library::search(text).collect();
    if entries.is_empty() {
        entries.push(library::find(text)?);
    }
    let restricted = |entry: &&Entry| entry.sources().iter().any(Source::is_non_commercial);
    entries.retain(|entry| !(args.commercial && restricted(entry)));

    let header = ["Common name", "Scientific name", "Licence"].map(String::from);
    let rows: Vec<[String; 3]> = entries.iter().map(|entry| row(entry)).collect();
    let [first, second] = [0, 1].map(|column| {
        rows.iter().chain([&header]).map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |[common, scientific, licence]: &[String; 3]| {
        format!("{common:first$}  {scientific:second$}  {licence}\n")
    };
    let mut table = line(&header);
    for (entry, row) in entries.iter().zip(&rows) {
        table += &line(row);
        for source in entry.sources().iter().filter(|_| args.credits) {
            let sound = source.sound_type.as_ref().map(|sound| format!(" ({sound})"));
            writeln!(table, "    {}{}", source.credit(), sound.unwrap_or_default())?;
        }
    }
    batch::print(table)?;
    batch::say(format_args!(
        "\n{} species, {} of them from recordings for non-commercial (NC) use only.",
        entries.len(),
        entries.iter().copied().filter(restricted).count()
    ));
    Ok(())
}

fn row(entry: &Entry) -> [String; 3] {
    let licences: BTreeSet<&str> =
        entry.sources().iter().map(|each| each.licence.as_deref().unwrap_or("unknown")).collect();
    [
        entry.species().common_name.clone().unwrap_or_default(),
        entry.species().scientific_name.clone().unwrap_or_default(),
        Vec::from_iter(licences).join(", "),
    ]
}
