//! `mimus list`.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::batch;
use crate::preset::Terms;
use crate::sing::library::{self, Entry};

const HEADER: [&str; 4] = ["Common name", "Scientific name", "Commercial use", "Licence"];

/// Show the built-in species, with their licences
///
/// "attribution" asks for credit. "share-alike" also asks that what you make has the same licence.
/// Licences were taken second-hand: confirm each at the address that --credits shows.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus list
  mimus list tit --credits
  mimus list --commercial")]
pub(super) struct Args {
    /// Show only the species whose names hold this text
    #[arg(value_name = "TEXT")]
    text: Option<String>,
    /// Show each recording too, with its recordist and its address
    #[arg(long)]
    credits: bool,
    /// Show only the voices whose recordings all allow commercial use
    #[arg(long)]
    commercial: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let text = args.text.as_deref().unwrap_or_default();
    let mut entries: Vec<&Entry> = library::search(text).collect();
    if entries.is_empty() {
        entries.push(library::find(text)?);
    }
    if args.commercial {
        entries = entries.into_iter().filter_map(Entry::commercial).collect();
    }

    let header = HEADER.map(String::from);
    let rows: Vec<[String; 4]> = entries.iter().map(|entry| row(entry)).collect();
    let [first, second, third] = [0, 1, 2].map(|column| {
        rows.iter().chain([&header]).map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |[common, scientific, terms, licence]: &[String; 4]| {
        format!("{common:first$}  {scientific:second$}  {terms:third$}  {licence}\n")
    };
    let mut table = line(&header);
    for (entry, row) in entries.iter().zip(&rows) {
        table += &line(row);
        let voices = [("", Some(*entry)), ("with --commercial: ", second_voice(entry))];
        for (label, voice) in voices.into_iter().filter(|_| args.credits) {
            for source in voice.into_iter().flat_map(Entry::sources) {
                let sound = source.sound_type.as_ref().map(|sound| format!(" ({sound})"));
                writeln!(table, "    {label}{}{}", source.credit(), sound.unwrap_or_default())?;
            }
        }
    }
    batch::print(table)?;
    let count = |wanted: fn(&Entry) -> bool| entries.iter().filter(|entry| wanted(entry)).count();
    batch::say(format_args!(
        "\n{} species. {} allow commercial use, {} of them without share-alike. \
         Confirm a licence at the address that --credits shows.",
        entries.len(),
        count(|entry| entry.commercial().is_some()),
        count(|entry| entry.voice(true).terms() < Terms::ShareAlike),
    ));
    Ok(())
}

/// The voice that `--commercial` puts in this one's place.
fn second_voice(entry: &Entry) -> Option<&Entry> {
    entry.commercial().filter(|_| !entry.terms().allow_commercial_use())
}

fn row(entry: &Entry) -> [String; 4] {
    let licences: BTreeSet<&str> =
        entry.sources().iter().map(|each| each.licence.as_deref().unwrap_or("unknown")).collect();
    let terms = match entry.voice(true).terms() {
        Terms::Free => "free",
        Terms::Attribution => "attribution",
        Terms::ShareAlike => "share-alike",
        _ => "no",
    };
    [
        entry.species().common_name.clone().unwrap_or_default(),
        entry.species().scientific_name.clone().unwrap_or_default(),
        terms.to_owned() + second_voice(entry).map_or("", |_| ", with --commercial"),
        Vec::from_iter(licences).join(", "),
    ]
}
