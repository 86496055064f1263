//! Presets as files for other programs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::error::{Error, within};
use super::sing::SAMPLE_RATES_HZ;
use crate::audio::WavFormat;
use crate::export::{Flat, Options, Target};
use crate::files::{self, FileError};
use crate::preset::Preset;
use crate::results::warn_of_leftovers;

/// The settings of [`export`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ExportSettings {
    /// How many songs to compose, from 1 to 99; 16 by default.
    pub songs: usize,
    /// How many samples to make of each syllable type, from 1 to 32; 4 by default.
    pub variations: usize,
    /// The rate of the samples; 48,000 by default.
    pub sample_rate: u32,
    /// How the samples are stored.
    pub format: WavFormat,
    /// Chooses the songs.
    pub seed: u64,
}

impl Default for ExportSettings {
    fn default() -> Self {
        Self { songs: 16, variations: 4, sample_rate: 48_000, format: WavFormat::Pcm24, seed: 0 }
    }
}

/// Writes what `mimus export` does into the folder `out`, and gives the files' paths.
///
/// Each preset's files are called by its name, or else by its species or its recording.
pub fn export(
    presets: &[(Option<String>, Preset)],
    to: Target,
    out: &Path,
    settings: ExportSettings,
) -> Result<Vec<PathBuf>, Error> {
    if presets.is_empty() {
        return Err(Error::Argument("there is no preset to export; name one".into()));
    }
    let exporter = Exporter::new(to, out, settings)?;
    let names =
        presets.iter().map(|(name, preset)| name.clone().unwrap_or_else(|| name_of(preset)));
    let add = |(stem, (_, preset)): (&String, &(_, Preset))| {
        exporter.add(Path::new(stem), stem, preset.clone())
    };
    let flats: Result<Vec<Flat>, _> =
        export_stems(names).par_iter().zip(presets).map(add).collect();
    exporter.finish(&flats?)
}

fn name_of(preset: &Preset) -> String {
    let species = preset.species().scientific_name.as_deref().or(preset.species().name());
    let file = || Path::new(preset.sources().first()?.file.as_ref()?).file_stem()?.to_str();
    species.map_or_else(|| file().unwrap_or_default().into(), files::slug)
}

/// A different stem for each name, which is one plain word to every host.
pub(crate) fn export_stems(names: impl Iterator<Item = String>) -> Vec<String> {
    files::unique_stems(&Vec::from_iter(names.map(|name| Flat::safe_stem(&name))))
}

/// An export that is under way.
pub(crate) struct Exporter<'a> {
    to: Target,
    out: &'a Path,
    options: Options,
    written: Mutex<BTreeSet<PathBuf>>,
}

impl<'a> Exporter<'a> {
    pub(crate) fn new(to: Target, out: &'a Path, settings: ExportSettings) -> Result<Self, Error> {
        let ExportSettings { songs, variations, sample_rate, format, seed } = settings;
        within("songs", songs, 1..=99)?;
        within("variations", variations, 1..=32)?;
        within("sample-rate", sample_rate, SAMPLE_RATES_HZ)?;
        let options = Options { songs, variations, sample_rate, format, seed };
        Ok(Self { to, out, options, written: Mutex::default() })
    }

    /// Writes the files of the preset that messages call `name`. `stem` is from [`export_stems`].
    pub(crate) fn add(&self, name: &Path, stem: &str, preset: Preset) -> Result<Flat, Error> {
        let flat = Flat::new(stem, preset, self.options)
            .map_err(|why| Error::Preset(format!("{}: {why}", name.display())))?;
        self.to.export(&flat, &|file, bytes| self.write(file, bytes))?;
        self.to.omissions(&flat).iter().for_each(|omission| files::warn(name, omission));
        Ok(flat)
    }

    /// Writes the files that the presets share, and gives the paths of all.
    pub(crate) fn finish(self, flats: &[Flat]) -> Result<Vec<PathBuf>, Error> {
        self.to.finish(flats, &|file, bytes| self.write(file, bytes))?;
        let written = self.written.into_inner().unwrap_or_else(PoisonError::into_inner);
        // The folders within an export are used whole, and what an earlier one left there has no credit.
        let kinds = written.iter().filter_map(|path| path.parent().zip(path.extension()));
        for (folder, ending) in BTreeSet::from_iter(kinds.filter(|kind| kind.0 != self.out)) {
            warn_of_leftovers(folder, |name| {
                Path::new(name).extension() == Some(ending) && !written.contains(&folder.join(name))
            });
        }
        Ok(Vec::from_iter(written))
    }

    fn write(&self, file: &str, bytes: &[u8]) -> Result<(), FileError> {
        files::stop_if_cancelled();
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(self.out.join(file));
        files::write_atomic(self.out.join(file), bytes)
    }
}
