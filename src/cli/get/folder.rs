//! The folder that downloads go to, and its manifest.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::audio::{self, manifest};
use crate::files::{self, FileError};
use crate::xeno_canto::Recording;

pub(super) struct Folder {
    manifest: PathBuf,
    /// The recordings that were there at the start, by number.
    files: HashMap<u64, PathBuf>,
    /// The numbers whose recordist and licence the manifest gave.
    credited: HashSet<u64>,
}

impl Folder {
    pub(super) fn open(path: &Path) -> Result<Self, FileError> {
        let entries = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let numbered = entries.filter_map(|path| {
            let name = path.file_name()?.to_string_lossy().into_owned();
            let id = audio::xc_id(&name)
                .filter(|_| !name.starts_with('.') && audio::looks_like_audio(&path))?;
            Some((id, path))
        });
        let mut folder = Self {
            manifest: path.join(manifest::FILE_NAME),
            files: numbered.collect(),
            credited: HashSet::new(),
        };
        let rows = folder.text()?.map_or(Ok(Vec::new()), |text| manifest::parse(&text));
        for (_, source) in rows.map_err(|problem| FileError::new(&folder.manifest, problem))? {
            let Some(id) = source.xc_id else { continue };
            // The user may have renamed it.
            let listed = source.file.map(|name| path.join(name)).filter(|file| file.is_file());
            folder.files.extend(listed.map(|file| (id, file)));
            if source.recordist.is_some() && source.licence.is_some() {
                folder.credited.insert(id);
            }
        }
        Ok(folder)
    }

    /// The recording with this number, if it was there already.
    pub(super) fn file(&self, id: u64) -> Option<PathBuf> {
        self.files.get(&id).cloned()
    }

    pub(super) fn has_credit(&self, id: u64) -> bool {
        self.credited.contains(&id)
    }

    /// Lists a recording in the manifest, unless it is credited there.
    pub(super) fn add_credit(&self, recording: &Recording, file: &Path) -> Result<(), FileError> {
        if self.has_credit(recording.id) {
            return Ok(());
        }
        let mut credit = recording.credit.clone();
        credit.1.file = file.file_name().map(|name| name.to_string_lossy().into_owned());
        manifest::extend(&self.manifest, self.text()?.as_deref(), &credit)
    }

    fn text(&self) -> Result<Option<String>, FileError> {
        self.manifest.exists().then(|| files::read_text(&self.manifest)).transpose()
    }
}
