//! From the files and folders that the user names to the files of a batch.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::ensure;

use super::say;
use crate::{audio, files};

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
    pub(in crate::cli) fn share<T>(&self, all: Vec<T>) -> Vec<T> {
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
    let found = files::find(paths, wanted);
    found.iter().for_each(files::protect);
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    ensure!(!found.is_empty(), "found no {things} in {}", names.join(", "));
    let stems = files::unique_stems(&found);
    Ok(found.into_iter().zip(stems).map(|(path, stem)| Input { path, stem }).collect())
}
