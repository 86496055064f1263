//! A recording's samples as they are stored, a block at a time.

use std::path::Path;

use super::compressed::Compressed;
use crate::files::{self, FileError};

/// Streams a recording's channels, interleaved, at its own rate.
pub(crate) struct Reader {
    decoder: Compressed,
    sample_rate: u32,
    channels: usize,
    block: Vec<f32>,
    /// How much of the block has been handed out.
    used: usize,
}

impl Reader {
    pub(crate) fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let mut decoder =
            Compressed::open(files::open(path)?).map_err(|error| FileError::new(path, error))?;
        let mut block = Vec::new();
        let (sample_rate, channels) =
            decoder.next(&mut block).ok_or_else(|| FileError::new(path, "it holds no sound"))?;
        Ok(Self { decoder, sample_rate, channels, block, used: 0 })
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    /// The length that the header promises, if it does. The sound may turn out shorter.
    pub(crate) fn seconds(&self) -> Option<f64> {
        self.decoder.frames.map(|frames| frames as f64 / f64::from(self.sample_rate))
    }

    /// Appends the next `frames` frames to `out`, fewer only at the end, and says how many.
    pub(crate) fn read(&mut self, frames: usize, out: &mut Vec<f32>) -> Result<usize, FileError> {
        let (start, wanted) = (out.len(), frames.saturating_mul(self.channels));
        while out.len() - start < wanted {
            if self.used == self.block.len() {
                if self.decoder.next(&mut self.block).is_none() {
                    break;
                }
                self.used = 0;
            }
            let count = (self.block.len() - self.used).min(wanted - (out.len() - start));
            out.extend_from_slice(&self.block[self.used..][..count]);
            self.used += count;
        }
        Ok((out.len() - start) / self.channels)
    }

    /// What was wrong with the part read so far, and what was done about it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Whether a file that was found in a folder is meant as a recording.
pub(crate) fn looks_like_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    "wav flac mp3 ogg opus m4a aif aiff".split(' ').any(|known| known == extension)
}
