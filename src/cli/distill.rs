//! `mimus distill`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::batch::{self, Input};
use super::presets;
use crate::distill::{SpeciesGroup, distill, name_species};
use crate::files;
use crate::preset::Preset;

/// Boil the presets of several recordings down to one compact preset a species
///
/// Writes <genus-species>.json, with every source's credit. It keeps typical, well-fitted songs,
/// merges their types, and evens out the recordings' loudness. A preset that names no species is
/// distilled alone, under its own stem.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus distill presets --out species
  mimus distill garden/*.json --species \"Turdus merula\" --max-kb 200 --out species")]
pub(super) struct Args {
    #[command(flatten)]
    presets: presets::Presets,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The most that each preset may take, in kilobytes; more holds more songs
    #[arg(long, value_name = "KB", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    max_kb: u32,
    /// Take all the presets for the species of this scientific name, whatever they say
    #[arg(long, value_name = "NAME", value_parser = species_name)]
    species: Option<String>,
}

fn species_name(text: &str) -> Result<String, &'static str> {
    (!files::slug(text).is_empty())
        .then(|| text.into())
        .ok_or("give a name, such as \"Parus major\"")
}

/// The presets of one species, and the file that they become.
struct SpeciesFile {
    path: PathBuf,
    group: SpeciesGroup,
}

impl AsRef<Path> for SpeciesFile {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let mut inputs = args.presets.find()?;
    // The result must not depend on the order of the arguments.
    inputs.sort_by(|a, b| a.stem.cmp(&b.stem));
    let read = batch::run("reading", &inputs, |input| read(input, args.species.as_deref()));
    let all_read = read.status();
    let file = |group: SpeciesGroup| SpeciesFile {
        path: args.out.join(format!("{}.json", group.stem)),
        group,
    };
    let outputs: Vec<SpeciesFile> = SpeciesGroup::gather(read.done).into_iter().map(file).collect();

    let written = batch::run("distilling", &outputs, |SpeciesFile { path, group }| {
        // The input that failed may have been its best recording.
        ensure!(
            all_read.is_ok() || !path.exists(),
            "it is kept as it was, since an input could not be read"
        );
        let preset = distill(group.species(), group.presets.clone(), 1000 * args.max_kb as usize)
            .context("not one syllable fits into so small a preset; raise --max-kb")?;
        files::write_atomic(path, preset.to_json())?;
        Ok(group.presets.len())
    });
    if !written.done.is_empty() {
        batch::say(format_args!(
            "distilled {} into {} species in {}",
            batch::count(written.done.iter().sum(), "preset"),
            written.done.len(),
            args.out.display()
        ));
    }
    all_read.and(written.status())
}

/// A preset, and the stem of the file that it goes into.
fn read(input: &Input, species: Option<&str>) -> anyhow::Result<(String, Preset)> {
    let mut preset = presets::read(input)?;
    ensure!(
        preset.syllables.iter().any(|syllable| syllable.seconds() > 0.0),
        "the preset has no syllables to keep; fit a recording in which the bird is heard"
    );
    let stem = name_species(&mut preset.species, species).unwrap_or_else(|| {
        batch::warn(&input.path, "it names no species, so it is distilled alone; see --species");
        input.stem.to_lowercase()
    });
    Ok((stem, preset))
}
