//! The credits that go beside a mix.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::files::{FileError, remove_stale, write_atomic};
use crate::preset::Source;
use crate::scene::{BirdGroup, Scene};

/// The recordings that lie behind a scene.
pub(crate) struct Credits {
    /// One for each.
    pub lines: BTreeSet<String>,
    /// Whether a licence among them forbids commercial use.
    pub is_non_commercial: bool,
}

impl Credits {
    pub(crate) fn of(scene: &Scene) -> Self {
        let (mut lines, mut is_non_commercial) = (BTreeSet::new(), false);
        let singing = scene.groups.iter().filter(|group| group.count > 0);
        for preset in singing.filter_map(BirdGroup::repertoire).map(|songs| songs.preset()) {
            for source in preset.sources().iter().filter(|&source| *source != Source::default()) {
                let species = preset.species().name().unwrap_or("Unknown species");
                let line = format!("{species}: {}", source.credit());
                lines.insert(line.replace(char::is_control, " "));
                is_non_commercial |= source.is_non_commercial();
            }
        }
        Self { lines, is_non_commercial }
    }
}

/// Writes the credits of the recordings that the birds were measured from, if there are any.
///
/// Returns their path if a licence among them forbids commercial use.
pub(super) fn write(scene: &Scene, mix: &Path) -> Result<Option<PathBuf>, FileError> {
    let Credits { lines, is_non_commercial } = Credits::of(scene);
    let path = mix.with_extension("credits.txt");
    if lines.is_empty() {
        return remove_stale(&path).map(|()| None);
    }
    let mut text =
        String::from("Synthesized by Mimus, from voices measured in these recordings:\n\n");
    text.extend(lines.into_iter().map(|line| line + "\n"));
    if is_non_commercial {
        text += "\nLicences marked NC forbid commercial use of the recording.\n";
    }
    write_atomic(&path, text)?;
    Ok(is_non_commercial.then_some(path))
}
