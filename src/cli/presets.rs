//! The PRESET argument: a file, a folder of them, or the name of a built-in species.

use std::path::{Path, PathBuf};
use std::slice::from_ref;

use super::batch::{self, Input};
use crate::commands::{load_commercial_preset, load_preset, species_name};
use crate::preset::Preset;
use crate::sing::library;

// The arguments of a command that works on presets, to be flattened into its own.
#[derive(clap::Args)]
pub(super) struct Presets {
    /// Preset files, folders of them, or names of built-in species (see `mimus list`)
    #[arg(required = true, value_name = "PRESET")]
    pub presets: Vec<PathBuf>,
}

impl Presets {
    /// The batch, for [`read`]. A built-in species' stem is its scientific name, as `parus-major`.
    pub(super) fn find(&self) -> anyhow::Result<Vec<Input>> {
        find(&self.presets)
    }
}

// The flag of the commands that make sound to be shipped.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Licence {
    /// Use only recordings that allow commercial use, and refuse a bird that has none
    #[arg(long)]
    pub commercial: bool,
}

impl Licence {
    /// As [`read`], under this flag.
    pub(super) fn read(self, input: &Input) -> anyhow::Result<Preset> {
        if self.commercial { Ok(load_commercial_preset(&input.path)?) } else { read(input) }
    }
}

/// The presets that `names` stand for, each once. One that does not exist fails when it is read.
pub(super) fn find(names: &[PathBuf]) -> anyhow::Result<Vec<Input>> {
    // After `mimus sing wren --out wren`, the name still means the bird and not the folder.
    let unhidden = |name: &PathBuf| {
        let entry = built_in(name).filter(|_| batch::find(from_ref(name), "", is_json).is_err());
        let spelling = |entry: &library::Entry| entry.stem().replace('-', " ").into();
        entry.map_or_else(|| name.clone(), spelling)
    };
    let mut inputs = batch::find(&Vec::from_iter(names.iter().map(unhidden)), "presets", is_json)?;
    let mut places = Vec::new();
    inputs.retain(|input| {
        let entry = built_in(&input.path);
        let place = entry.map_or_else(|| input.path.clone(), |entry| entry.stem().into());
        let repeated = entry.is_some() && places.contains(&place);
        places.extend((!repeated).then_some(place));
        !repeated
    });
    for (input, stem) in inputs.iter_mut().zip(batch::unique_stems(&places)) {
        input.stem = stem;
    }
    Ok(inputs)
}

pub(super) fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

fn built_in(name: &Path) -> Option<&'static library::Entry> {
    library::find(species_name(name)?).ok()
}

/// The preset of one input of a batch.
pub(super) fn read(input: &Input) -> anyhow::Result<Preset> {
    Ok(load_preset(&input.path)?)
}
