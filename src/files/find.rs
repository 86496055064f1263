//! Searching folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::warning::warn;

/// The files among `paths`, and the `wanted` ones at any depth of the folders, each once.
///
/// A path that does not exist is kept, to fail when it is read.
pub(crate) fn find(paths: &[PathBuf], wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = waiting.pop() {
        if !path.is_dir() {
            // Links to one file under two names are two inputs, each with its own outputs.
            let folder =
                std::path::absolute(&path).ok().and_then(|at| at.parent()?.canonicalize().ok());
            let place = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
            if seen.insert(place.unwrap_or_else(|| path.clone())) {
                found.push(path);
            }
        } else if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            let inside = list(&path).into_iter().rev();
            waiting.extend(inside.filter(|path| path.is_dir() || wanted(path)));
        }
    }
    found
}

/// A folder's entries in order, without hidden ones such as macOS's `._song.wav`.
fn list(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().inspect_err(|error| warn(folder, &error.to_string()));
    let entries = entries.into_iter().flatten().flatten();
    let shown = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
