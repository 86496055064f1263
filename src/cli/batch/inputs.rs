//! From the files and folders that the user names to the files of a batch, and their sound.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::ensure;

use super::{say, unique_stems, warn};
use crate::audio::{self, MonoReader};
use crate::extract::RATE;
use crate::files::{self, FileError};

/// One file of a batch.
#[derive(Clone, Debug)]
pub(in crate::cli) struct Input {
    pub path: PathBuf,
    /// What its outputs are named after. No other input of the batch has it.
    pub stem: String,
}

impl Input {
    /// `<folder>/<stem>.<extension>`.
    pub(in crate::cli) fn output(&self, folder: &Path, extension: &str) -> PathBuf {
        folder.join(format!("{}.{extension}", self.stem))
    }
}

impl AsRef<Path> for Input {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

// The arguments of a command that works on recordings, to be flattened into its own.
#[derive(clap::Args)]
pub(in crate::cli) struct Recordings {
    /// Recordings, or folders to search for them
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Do only part I of N, counted from 1, as one task of a Slurm array or of GNU parallel
    #[arg(long, value_name = "I/N", display_order = 90)]
    pub shard: Option<Shard>,
}

impl Recordings {
    /// This shard's recordings. Their stems are the same as in the whole batch.
    pub(in crate::cli) fn find(&self) -> anyhow::Result<Vec<Input>> {
        Ok(self.share(find_recordings(&self.inputs)?))
    }

    /// This shard's part of the whole batch.
    pub(in crate::cli) fn share(&self, all: Vec<Input>) -> Vec<Input> {
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 1, count: 1 });
        if index > all.len() {
            say(format_args!("shard {index}/{count} has no recordings"));
        }
        all.into_iter().skip(index - 1).step_by(count).collect()
    }
}

/// Every `count`th file, starting with number `index`.
#[derive(Clone, Copy, Debug)]
pub(in crate::cli) struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').map(|(i, n)| (i.trim().parse(), n.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write I/N with I from 1 to N, such as 2/8"),
        }
    }
}

/// The recordings among `paths` and in the folders among them.
pub(in crate::cli) fn find_recordings(paths: &[PathBuf]) -> anyhow::Result<Vec<Input>> {
    find(paths, "recordings", audio::looks_like_audio)
}

/// The files among `paths`, and the `wanted` ones at any depth of the folders, each once.
///
/// They are [protected](files::protect) from outputs. A path that does not exist stays in the
/// batch, to fail there. To find no `things` at all is an error.
pub(in crate::cli) fn find(
    paths: &[PathBuf],
    things: &str,
    wanted: impl Fn(&Path) -> bool,
) -> anyhow::Result<Vec<Input>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = waiting.pop() {
        if !path.is_dir() {
            // Links to one file under two names are two inputs, each with its own outputs.
            let folder =
                std::path::absolute(&path).ok().and_then(|at| at.parent()?.canonicalize().ok());
            let place = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
            if seen.insert(place.unwrap_or_else(|| path.clone())) {
                files::protect(&path);
                found.push(path);
            }
        } else if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            let inside = list(&path).into_iter().rev();
            waiting.extend(inside.filter(|path| path.is_dir() || wanted(path)));
        }
    }
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    ensure!(!found.is_empty(), "found no {things} in {}", names.join(", "));
    let stems = unique_stems(&found);
    Ok(found.into_iter().zip(stems).map(|(path, stem)| Input { path, stem }).collect())
}

/// A folder's entries in order, without hidden ones such as macOS's `._song.wav`.
fn list(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().inspect_err(|error| warn(folder, error));
    let entries = entries.into_iter().flatten().flatten();
    let shown = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// Hands `work` a recording as chunks at the rate of analysis, and then tells of its faults.
pub(in crate::cli) fn listen<T>(
    path: &Path,
    work: impl FnOnce(
        &mut (dyn Iterator<Item = Result<Vec<f32>, FileError>> + Send),
    ) -> Result<T, FileError>,
) -> Result<T, FileError> {
    let mut reader = MonoReader::open(path, RATE)?;
    let result = work(&mut std::iter::from_fn(|| {
        let mut chunk = Vec::new();
        reader.read(RATE as usize, &mut chunk).map(|count| (count > 0).then_some(chunk)).transpose()
    }));
    reader.warnings().iter().for_each(|warning| warn(path, warning));
    result
}
