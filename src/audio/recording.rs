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

/// A sound file, or samples that are treated as one. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Recording {
    /// For samples, it only names them in messages.
    path: PathBuf,
    /// Samples are held as a WAV file, so that they get the same checks and the same mix.
    wav: Option<Arc<[u8]>>,
}

impl Recording {
    /// The file at `path`. It is not opened yet.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), wav: None }
    }

    /// A copy of interleaved `samples`, whose full scale is 1. Messages call it `<samples>`.
    pub fn from_samples(
        samples: &[f32],
        channels: usize,
        sample_rate: u32,
    ) -> Result<Self, FileError> {
        let path = PathBuf::from("<samples>");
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
            return Ok(Self { path, wav: Some(wav.into()) });
        };
        Err(FileError::new(&path, problem))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Its name without the folder and the extension.
    pub(crate) fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn open(&self) -> Result<Reader, FileError> {
        match &self.wav {
            Some(wav) => Reader::new(&self.path, || Ok(Cursor::new(Arc::clone(wav)))),
            None => Reader::open(&self.path),
        }
    }

    pub(crate) fn credit(&self) -> Result<Credit, FileError> {
        if self.wav.is_some() { Ok(Credit::default()) } else { credit(&self.path) }
    }

    pub(crate) fn fingerprint(&self) -> Result<String, FileError> {
        match &self.wav {
            Some(wav) => Ok(files::fingerprint_bytes(wav)),
            None => files::fingerprint(&self.path),
        }
    }
}
