//! The files of one recording's presets.

use std::path::{Path, PathBuf};

use crate::files::{self, FileError};
use crate::fit::PresetOrigin;
use crate::preset::Preset;

/// Where the presets of one recording go: `<folder>/<stem>.json`, or numbered if birds were asked for.
pub(crate) struct PresetFiles<'a> {
    pub folder: &'a Path,
    pub stem: &'a str,
    pub origin: PresetOrigin,
}

impl PresetFiles<'_> {
    /// The presets of an earlier run with the same settings, if they are all there.
    pub(crate) fn done(&self) -> Option<Vec<Preset>> {
        let first = read(&self.path(0))?;
        let count = match self.origin.birds {
            None => 1,
            Some(_) => first.fit.as_ref()?.settings.rsplit(' ').next()?.parse().ok()?,
        };
        let presets =
            [Some(first)].into_iter().chain((1..count).map(|index| read(&self.path(index))));
        let is_same =
            |preset: &Preset, index| preset.fit == Some(self.origin.provenance_of(index, count));
        presets.zip(0..).map(|(preset, index)| preset.filter(|it| is_same(it, index))).collect()
    }

    /// Writes the presets with their provenance and credit, but leaves a file that says the same.
    ///
    /// A file that is not from this recording is set aside, with a warning.
    pub(crate) fn write(&self, presets: &[Preset]) -> Result<(), FileError> {
        for (index, new) in self.origin.add_to(presets).enumerate() {
            let path = self.path(index);
            let old = read(&path);
            let input = old.as_ref().map(|old| old.fit.as_ref().and_then(|fit| fit.input.as_ref()));
            if path.is_file() && input != Some(self.origin.provenance.input.as_ref()) {
                let what = if old.is_some() { "from another recording" } else { "no valid preset" };
                let aside = files::set_aside(&path)?;
                files::warn(&path, &format!("it was {what}, and is kept as {}", aside.display()));
            }
            if old.as_ref() != Some(&new) {
                files::write_atomic(&path, new.to_json())?;
            }
        }
        let next = self.path(presets.len());
        if self.origin.birds.is_some() && next.exists() {
            files::warn(&next, "an earlier run left it, and this one has no bird for it");
        }
        Ok(())
    }

    fn path(&self, index: usize) -> PathBuf {
        let number = self.origin.birds.map(|_| format!("-{}", index + 1)).unwrap_or_default();
        self.folder.join(format!("{}{number}.json", self.stem))
    }
}

fn read(path: &Path) -> Option<Preset> {
    Preset::from_json(&files::read_text(path.is_file().then_some(path)?).ok()?).ok()
}
