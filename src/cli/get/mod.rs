//! `mimus get`.

mod folder;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};

use super::WrongCall;
use super::batch::{self, count, say};
use crate::audio::manifest;
use crate::files;
use crate::xeno_canto::{self, Client, Error, Filter, Recording};
use folder::Folder;

const KEY_VARIABLE: &str = "XENO_CANTO_API_KEY";
const KEY_ADVICE: &str =
    "set XENO_CANTO_API_KEY to the key shown at https://xeno-canto.org/account";

/// Download recordings from xeno-canto, with their credits
///
/// Files are named like Parus_major_XC115586.mp3 and listed in the folder's manifest.csv. What is
/// there already is skipped. Your API key is read from XENO_CANTO_API_KEY.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus get 254462 XC115586 --out clips
  mimus get \"great tit\" \"Turdus merula\" --quality A --type song --max 5 --out clips
  mimus get \"common loon\" --licence cc0,by,by-sa --out clips
  mimus get recordings/manifest.csv --out corpus")]
pub(super) struct Args {
    /// Catalogue numbers, species (common or scientific names), or CSV files with an xc_id column
    #[arg(required = true, value_name = "WHAT")]
    wanted: Vec<String>,
    /// Folder for the recordings and their manifest.csv
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Of a species, take only this quality or better
    #[arg(long, ignore_case = true, value_parser = ["A", "B", "C", "D", "E"])]
    quality: Option<String>,
    /// Of a species, take only this kind of sound, such as song or call
    #[arg(long = "type", value_name = "TYPE")]
    sound_type: Option<String>,
    /// The most recordings to take of each species
    #[arg(long, value_name = "N", default_value = "10")]
    max: NonZeroUsize,
    /// Take only these licences; cc0,by,by-sa allow commercial use of what you derive
    #[arg(long, alias = "license", value_name = "LIST", value_delimiter = ',', ignore_case = true,
        value_parser = ["cc0", "by", "by-sa", "by-nd", "by-nc", "by-nc-sa", "by-nc-nd"])]
    licence: Vec<String>,
    /// Seconds between requests; at least 1, except to a server on this machine
    #[arg(long, value_name = "S", default_value = "1", value_parser = pause)]
    pause: Duration,
    /// The address of the API
    #[arg(long, value_name = "URL", default_value = xeno_canto::API)]
    api: String,
}

fn pause(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give 0 to 3600 seconds")
}

impl Args {
    fn allows(&self, recording: &Recording) -> bool {
        let licence = recording.credit.1.licence.as_deref().unwrap_or_default();
        let terms = licence.trim_start_matches("CC ").split(' ').next().unwrap_or_default();
        self.licence.is_empty()
            || self.licence.iter().any(|allowed| allowed.eq_ignore_ascii_case(terms))
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let (numbers, species) = sort_out(&args.wanted)?;
    let folder = Folder::open(&args.out)?;
    let is_present = |id: &u64| folder.file(*id).is_some() && folder.has_credit(*id);
    let (present, numbers): (Vec<u64>, Vec<u64>) = numbers.into_iter().partition(is_present);
    let mut tally = Tally { present: present.into_iter().collect(), ..Tally::default() };
    let mut result = Ok(());
    if !numbers.is_empty() || !species.is_empty() {
        let key = std::env::var(KEY_VARIABLE).unwrap_or_default();
        ensure!(!key.trim().is_empty(), WrongCall(format!("xeno-canto needs a key; {KEY_ADVICE}")));
        let client = Client::new(&args.api, key.trim(), args.pause)?;
        result = Run { args: &args, client, folder, tally: &mut tally }.all(&numbers, &species);
    }
    let Tally { downloaded, present, failed } = tally;
    let (present, out) = (present.len(), args.out.display());
    say(format_args!(
        "Downloaded {} to {out}; {present} already there.",
        count(downloaded, "recording")
    ));
    match result {
        Err(error @ Error::Key(_)) => Err(WrongCall(format!("{error}; {KEY_ADVICE}")))?,
        other => other?,
    }
    if downloaded + present > 0 {
        say(format_args!("Next: mimus fit {} --out presets", batch::quoted(&args.out)));
    }
    ensure!(failed == 0, "{} failed", count(failed, "request"));
    Ok(())
}

/// The catalogue numbers, given or listed in manifests, and the names of species.
fn sort_out(wanted: &[String]) -> anyhow::Result<(Vec<u64>, Vec<&str>)> {
    let (mut numbers, mut species) = (BTreeSet::new(), Vec::new());
    for what in wanted {
        let is_path = what.contains(['/', '\\'])
            || what.to_lowercase().ends_with(".csv")
            || Path::new(what).is_file();
        if let Some(id) = manifest::parse_xc_id(what) {
            numbers.insert(id);
        } else if is_path {
            files::protect(what);
            let rows = manifest::parse(&files::read_text(what)?)
                .map_err(anyhow::Error::msg)
                .context(what.clone())?;
            let listed: Vec<u64> = rows.iter().filter_map(|(_, source)| source.xc_id).collect();
            ensure!(!listed.is_empty(), "{what}: it has no numbers in a column named `xc_id`");
            if listed.len() < rows.len() {
                let rest = count(rows.len() - listed.len(), "row");
                batch::warn(Path::new(what), format_args!("passing over {rest} with no `xc_id`"));
            }
            numbers.extend(listed);
        } else {
            let is_name =
                what.contains(char::is_alphabetic) && !what.contains(|c: char| c.is_numeric());
            let problem = format!("`{what}` is not a catalogue number, a species or a CSV file");
            ensure!(is_name, WrongCall(problem));
            species.push(what.as_str());
        }
    }
    Ok((numbers.into_iter().collect(), species))
}

#[derive(Default)]
struct Tally {
    downloaded: usize,
    present: BTreeSet<u64>,
    failed: usize,
}

/// The work on the network. Its errors are those that end it.
struct Run<'a> {
    args: &'a Args,
    client: Client,
    folder: Folder,
    tally: &'a mut Tally,
}

impl Run<'_> {
    fn all(&mut self, numbers: &[u64], species: &[&str]) -> Result<(), Error> {
        let mut found = Vec::new();
        for numbers in numbers.chunks(xeno_canto::NUMBERS_PER_REQUEST) {
            found.extend(self.look_up(numbers)?);
        }
        for name in species {
            found.extend(self.search(name)?);
        }
        let mut seen = BTreeSet::new();
        found.retain(|recording| seen.insert(recording.id));
        let bar = batch::progress("downloading", found.len() as u64);
        for recording in &found {
            match self.fetch(recording) {
                Err(Error::Request(problem)) => {
                    self.fail(format_args!("XC{}", recording.id), problem)
                }
                other => other?,
            }
            bar.inc(1);
        }
        Ok(())
    }

    fn look_up(&mut self, numbers: &[u64]) -> Result<Vec<Recording>, Error> {
        let mut found = Vec::new();
        for (id, result) in numbers.iter().zip(self.client.by_numbers(numbers)?) {
            found.extend(result.map_err(|problem| self.fail(format_args!("XC{id}"), problem)));
        }
        let (allowed, others): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|found| self.args.allows(found));
        for recording in others {
            say(format_args!("left out for its licence: {}", recording.credit.1.credit()));
        }
        Ok(allowed)
    }

    fn search(&mut self, name: &str) -> Result<Vec<Recording>, Error> {
        let args = self.args;
        let quality = args.quality.as_ref().and_then(|grade| grade.to_uppercase().parse().ok());
        let filter = Filter { quality, sound_type: args.sound_type.clone() };
        let withheld = std::cell::Cell::new(false);
        let wanted = |recording: &Recording| {
            withheld.set(withheld.get() || recording.address.is_none());
            recording.address.is_some() && args.allows(recording)
        };
        let problem = match self.client.by_species(name, &filter, args.max.get(), wanted) {
            Ok(found) if !found.is_empty() => return Ok(found),
            Ok(_) if withheld.get() => {
                "xeno-canto withholds its recordings, to protect the species".into()
            }
            Ok(_) => "no recording matches; give the species' full name, or fewer filters".into(),
            Err(Error::Request(problem)) => problem,
            Err(error) => return Err(error),
        };
        self.fail(name, problem);
        Ok(Vec::new())
    }

    fn fetch(&mut self, recording: &Recording) -> Result<(), Error> {
        if let Some(path) = self.folder.file(recording.id) {
            self.tally.present.insert(recording.id);
            return Ok(self.folder.add_credit(recording, &path)?);
        }
        let download = self.client.download(recording, &self.args.out)?;
        // In this order no recording is ever without its credit.
        self.folder.add_credit(recording, &download.path)?;
        download.file.commit()?;
        self.tally.downloaded += 1;
        Ok(())
    }

    fn fail(&mut self, what: impl Display, problem: impl Display) {
        say(format_args!("error: {what}: {problem}"));
        self.tally.failed += 1;
    }
}
