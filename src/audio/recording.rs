//! A recording that can be read again and again: a file, or samples in memory.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::credit::credit;
use super::encode::WavFormat;
use super::manifest::Credit;
use super::reader::{MAX_CHANNELS, Reader, check_rate};
use super::writer::{MAX_BYTES, wav_bytes};
use crate::files::{self, FileError};

const SAMPLES_NAME: &str = "<samples>";

/// A sound file, or samples that are treated as one. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Recording {
    /// For what is in memory, it is only a name.
    path: PathBuf,
    /// A file in memory. Samples are held as a WAV file, so that they get the same checks and the same mix.
    bytes: Option<Arc<[u8]>>,
}

impl Recording {
    /// The file at `path`. It is not opened yet.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), bytes: None }
    }

    /// A copy of interleaved `samples`, whose full scale is 1. Messages call it `<samples>`.
    pub fn from_samples(
        samples: &[f32],
        channels: usize,
        sample_rate: u32,
    ) -> Result<Self, FileError> {
        let path = PathBuf::from(SAMPLES_NAME);
        let problem = if samples.is_empty() {
            "there are none".into()
        } else if !(1..=MAX_CHANNELS).contains(&channels) {
            format!(
                "they have {channels} channels, and 1 to {MAX_CHANNELS} are read; \
                 give a row for each frame, and a column for each channel"
            )
        } else if !samples.len().is_multiple_of(channels) {
            format!("{} samples are no whole number of frames of {channels}", samples.len())
        } else if size_of_val(samples) as u64 > MAX_BYTES {
            "they take more than 4 GB; split them, or give a file".into()
        } else if let Err(problem) = check_rate(sample_rate) {
            problem
        } else {
            let wav = wav_bytes(samples, sample_rate, channels, WavFormat::Float);
            return Ok(Self { path, bytes: Some(wav.into()) });
        };
        Err(FileError::new(&path, problem))
    }

    /// The `bytes` of a file of this `name`.
    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self { path: name.into(), bytes: Some(bytes.into()) }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Its name without the folder and the extension.
    pub(crate) fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn open(&self) -> Result<Reader, FileError> {
        match &self.bytes {
            Some(bytes) => Reader::new(&self.path, || Ok(Cursor::new(Arc::clone(bytes)))),
            None => Reader::open(&self.path),
        }
    }

    pub(crate) fn credit(&self) -> Result<Credit, FileError> {
        if self.bytes.is_none() {
            return credit(&self.path);
        }
        let name = self.path.to_string_lossy();
        let mut credit = self.open()?.credit(&name);
        credit.1.file = (name != SAMPLES_NAME).then(|| name.into_owned());
        Ok(credit)
    }

    pub(crate) fn fingerprint(&self) -> Result<String, FileError> {
        match &self.bytes {
            Some(bytes) => Ok(files::fingerprint_bytes(bytes)),
            None => files::fingerprint(&self.path),
        }
    }
}
