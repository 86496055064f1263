//! Which recordings a path means, when it was written on another machine or mirrors their folders.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// A name in lower case, and without what systems change in it: macOS stores accents apart, Windows
/// drops a final dot, and a table loses the space after a comma.
pub(super) fn folded(name: &str) -> String {
    name.trim_end_matches('.').replace(", ", ",").nfkc().flat_map(char::to_lowercase).collect()
}

/// A path as its folders, and its [`folded`] stem and extension.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct LoosePath {
    /// The nearest first, as they are written.
    folders: Vec<String>,
    pub stem: String,
    extension: String,
}

impl LoosePath {
    /// From a path with either kind of slash.
    pub(super) fn new(path: &str) -> Self {
        let mut parts = path.rsplit(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
        let name = folded(parts.next().unwrap_or_default());
        let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
        let folders = parts.take_while(|part| *part != "..").map(str::to_owned).collect();
        Self { folders, stem: stem.into(), extension: extension.into() }
    }

    /// The stems that its name may start with, the longest first: `a.b` and `a` for `a.b.txt`.
    pub(super) fn stems(&self) -> Vec<&str> {
        match self.stem.split_once(".birdnet.") {
            Some((stem, _)) => vec![stem],
            None => {
                let shorter = self.stem.rmatch_indices('.').map(|(dot, _)| &self.stem[..dot]);
                [&self.stem[..]].into_iter().chain(shorter).collect()
            }
        }
    }

    /// Its folders, in a form that is equal for all ways to write them.
    pub(super) fn folder_key(&self) -> Vec<String> {
        self.folders.iter().map(|it| folded(it)).collect()
    }

    /// The same for the whole path.
    pub(super) fn key(&self) -> Vec<String> {
        [self.folder_key(), vec![self.stem.clone(), self.extension.clone()]].concat()
    }

    pub(super) fn is_bare(&self) -> bool {
        self.folders.is_empty()
    }

    pub(super) fn has_folders_of(&self, other: &Self) -> bool {
        self.shared_folders(other) == self.folders.len().max(other.folders.len())
    }

    fn shared_folders(&self, other: &Self) -> usize {
        let pairs = self.folders.iter().zip(&other.folders);
        pairs.take_while(|(a, b)| folded(a) == folded(b)).count()
    }
}

/// How well a path fits a recording. A greater one fits better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Likeness {
    /// How many of the nearest folders they share, and whether those are all that the path names.
    pub folders: usize,
    pub is_whole: bool,
    has_extension: bool,
}

impl Likeness {
    /// That of a label file which is named as the recording's outputs are.
    pub(super) const OWN_STEM: Self = Self { folders: 0, is_whole: true, has_extension: true };
}

/// The recordings of a batch, by their stems.
pub(super) struct RecordingIndex {
    paths: Vec<(PathBuf, LoosePath)>,
    by_stem: HashMap<String, Vec<usize>>,
}

impl RecordingIndex {
    pub(super) fn new<'a>(recordings: impl Iterator<Item = &'a Path>) -> Self {
        let mut index = Self { paths: Vec::new(), by_stem: HashMap::new() };
        for (number, path) in recordings.enumerate() {
            let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
            let loose = LoosePath::new(&whole.to_string_lossy());
            index.by_stem.entry(loose.stem.clone()).or_default().push(number);
            index.paths.push((whole, loose));
        }
        index
    }

    pub(super) fn has(&self, stem: &str) -> bool {
        self.by_stem.contains_key(stem)
    }

    /// The recordings with this `stem` that `path` fits best, and how well.
    pub(super) fn best(&self, path: &LoosePath, stem: &str) -> Vec<(usize, Likeness)> {
        let likeness = |&number: &usize| {
            let (whole, own) = &self.paths[number];
            let folders = path.shared_folders(own);
            let (is_whole, has_extension) =
                (folders == path.folders.len(), own.extension == path.extension);
            (is_whole || !has_namesake(whole, path, folders))
                .then_some((number, Likeness { folders, is_whole, has_extension }))
        };
        let mut found: Vec<_> =
            self.by_stem.get(stem).into_iter().flatten().filter_map(likeness).collect();
        let best = found.iter().map(|it| it.1).max();
        found.retain(|it| Some(it.1) == best);
        found
    }

    /// Whether a recording lies in one of the other `folders` of a table, and so not in that of `path`.
    /// Recorders that name their files by the time give the same names at every site.
    pub(super) fn lies_beside(
        &self,
        number: usize,
        path: &LoosePath,
        folders: &[LoosePath],
    ) -> bool {
        let own = &self.paths[number].1;
        let shared = path.shared_folders(own);
        let mut siblings = folders.iter().filter(|it| it.folders.len() == path.folders.len());
        siblings.any(|it| it.shared_folders(own) > shared)
    }

    /// Whether two recordings lie in different folders, and so are not one in two formats.
    pub(super) fn are_apart(&self, a: usize, b: usize) -> bool {
        self.paths[a].0.parent() != self.paths[b].0.parent()
    }
}

/// Whether `path` leads to another file beside the recording's folders, as `north/dawn.wav` does
/// for `south/dawn.wav`. The two have `shared` folders in common.
fn has_namesake(recording: &Path, path: &LoosePath, shared: usize) -> bool {
    let namesake =
        recording.ancestors().nth(shared + 2).zip(recording.file_name()).map(|(root, name)| {
            root.join(path.folders[..=shared].iter().rev().collect::<PathBuf>()).join(name)
        });
    let real = |path: &Path| path.canonicalize().ok();
    namesake.and_then(|it| real(&it)).is_some_and(|other| Some(other) != real(recording))
}
