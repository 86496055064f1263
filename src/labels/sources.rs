//! Reads the label files of a batch, and keeps the boxes that are wanted.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::filter::LabelFilter;
use super::label::{LabelFile, Selection};
use super::paths::LoosePath;
use super::read::parse;
use crate::files::{self, FileError};

const EXTENSIONS: [&str; 4] = ["txt", "csv", "tsv", "textgrid"];
/// Tables of numbers that `analyze` and BirdNET write beside their labels.
const NO_LABELS: [&str; 2] = [".pitch.csv", "birdnet_analysis_params.csv"];
/// How many names a message offers to choose from.
pub(super) const MAX_NAMES: usize = 20;

/// One file that may hold labels.
pub(super) struct LabelSource {
    pub path: PathBuf,
    /// Its path within the folder of labels.
    pub name: LoosePath,
    /// The wanted boxes, under the path of their recording if it gives one. A recording that it
    /// names is there even if none is wanted.
    pub boxes: BTreeMap<Option<String>, Vec<Selection>>,
    pub names_recordings: bool,
    /// Whether any box has the wanted name, however unsure; and some names that they have.
    pub has_name: bool,
    pub names: BTreeSet<String>,
    /// Whether any box lacks a confidence, as a person's does.
    pub has_unscored_boxes: bool,
    pub warning: Option<String>,
    /// Why it could not be read, and whether that is because it is some other kind of text.
    pub problem: Option<FileError>,
    pub is_foreign: bool,
}

impl LabelSource {
    /// The file at `path`, or those at any depth of the folder.
    pub(super) fn all(path: &Path, filter: &LabelFilter) -> Vec<Self> {
        let is_wanted = |file: &Path| {
            let name = file.to_string_lossy().to_lowercase();
            let has_extension = name.rsplit('.').next().is_some_and(|it| EXTENSIONS.contains(&it));
            has_extension && !NO_LABELS.iter().any(|end| name.ends_with(end))
        };
        let root = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
        let files = files::find(&[path.to_owned()], is_wanted);
        files.into_par_iter().map(|file| Self::read(file, root, filter)).collect()
    }

    fn read(path: PathBuf, root: &Path, filter: &LabelFilter) -> Self {
        let mut is_foreign = false;
        let read = files::read_text(&path).and_then(|text| {
            let parsed = parse(&text).inspect_err(|error| is_foreign = error.is_foreign);
            parsed.map_err(|error| FileError::new(&path, error))
        });
        let (LabelFile { selections, names_recordings, warning }, problem) = match read {
            Ok(file) => (file, None),
            Err(problem) => (LabelFile::default(), Some(problem)),
        };
        let mut source = Self {
            name: LoosePath::new(&path.strip_prefix(root).unwrap_or(&path).to_string_lossy()),
            path,
            boxes: BTreeMap::new(),
            names_recordings,
            has_name: false,
            has_unscored_boxes: false,
            names: BTreeSet::new(),
            warning,
            problem,
            is_foreign,
        };
        // A path that is written in several ways is known by the first.
        let mut paths = HashMap::new();
        for mut selection in selections {
            if let Some(path) = &mut selection.recording {
                let first = paths.entry(LoosePath::new(path).key()).or_insert_with(|| path.clone());
                path.clone_from(first);
            }
            source.add(selection, filter);
        }
        if source.boxes.is_empty() {
            source.boxes.insert(None, Vec::new());
        }
        source
    }

    fn add(&mut self, mut selection: Selection, filter: &LabelFilter) {
        self.names
            .extend(selection.names().take(MAX_NAMES.saturating_sub(self.names.len())).cloned());
        self.has_unscored_boxes |= selection.confidence.is_none();
        let boxes = self.boxes.entry(selection.recording.take()).or_default();
        if !filter.has_name(&selection) {
            return;
        }
        self.has_name = true;
        if filter.min_confidence.is_some() && selection.confidence.is_none_or(|it| it > 1.0) {
            let warning = "boxes without a confidence from 0 to 1, or one such as `91%`, are kept, \
                whatever --min-confidence";
            self.warning.get_or_insert(warning.into());
        }
        boxes.extend(filter.is_sure(&selection).then_some(selection));
    }

    /// One path in each of the folders that its rows name.
    pub(super) fn folders(&self) -> Vec<LoosePath> {
        let paths = self.boxes.keys().flatten().map(|it| LoosePath::new(it));
        BTreeMap::from_iter(paths.map(|it| (it.folder_key(), it))).into_values().collect()
    }

    /// Whether it is a table for a whole batch, in which a recording with no box has no row.
    pub(super) fn is_combined(&self) -> bool {
        let stems = self.name.stems();
        let is_named_after = |path: &Option<String>| match path {
            Some(path) => stems.contains(&&*LoosePath::new(path).stem),
            None => self.name.stem.contains('.'),
        };
        self.names_recordings && !self.boxes.keys().all(is_named_after)
    }
}
