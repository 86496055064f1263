//! Writing WAV files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::encode::{Encoder, WavFormat};
use super::tags::info_chunk;
use crate::dsp::gain_to_db;
use crate::files::{AtomicFile, FileError};
use crate::preset::Source;

/// A WAV file counts its bytes in 32 bits, and the header and tags take a few.
pub(super) const MAX_BYTES: u64 = u32::MAX as u64 - (1 << 14);
/// Normalising to full scale may round this far over it, which is no clipping.
const ROUNDING_DB: f32 = 0.001;
/// A chunk that names Mimus as the file's software.
const SIGNATURE: [u8; 26] = *b"LIST\x12\0\0\0INFOISFT\x06\0\0\0Mimus\0";

/// Streams interleaved samples to a WAV file, which appears at [`finish`](Self::finish).
pub(crate) struct WavWriter {
    file: AtomicFile,
    path: PathBuf,
    encoder: Encoder,
    frames: u64,
    peak: f32,
    /// What follows the sound.
    tags: Vec<u8>,
}

impl WavWriter {
    pub(crate) fn create(
        path: impl AsRef<Path>,
        sample_rate: u32,
        channels: usize,
        format: WavFormat,
    ) -> Result<Self, FileError> {
        let path = path.as_ref().to_owned();
        let (mut file, encoder) =
            (AtomicFile::create(&path)?, Encoder::new(sample_rate, channels, format));
        let [header, _] = encoder.header_and_trailer(0, &[]);
        file.write_all(&header).map_err(|error| FileError::io(&path, error))?;
        Ok(Self { file, path, encoder, frames: 0, peak: 0.0, tags: Vec::new() })
    }

    /// Has the file carry the credit of the recording that its sound is taken from.
    pub(crate) fn credited(self, source: &Source) -> Self {
        Self { tags: info_chunk(source), ..self }
    }

    /// Ends the file with a tag by which [`is_signed`] tells it from a recording.
    pub(crate) fn signed(self) -> Self {
        Self { tags: SIGNATURE.into(), ..self }
    }

    /// How far the loudest sample so far was too large for the format, if it was.
    pub(crate) fn clipped_db(&self) -> Option<f32> {
        let over_db = gain_to_db(self.peak);
        (self.encoder.format != WavFormat::Float && over_db > ROUNDING_DB).then_some(over_db)
    }

    /// Refuses at once, and not after hours of work, if `frames` more would not fit in the file.
    pub(crate) fn check_room(&self, frames: u64) -> Result<(), FileError> {
        let max_frames = MAX_BYTES / self.encoder.frame_bytes();
        if frames.saturating_add(self.frames) <= max_frames {
            return Ok(());
        }
        let problem = format!(
            "a WAV file holds 4 GB, which is {} s of this sound; make it shorter, or use fewer bits",
            max_frames / u64::from(self.encoder.sample_rate)
        );
        Err(FileError::new(&self.path, problem))
    }

    /// Adds whole frames.
    pub(crate) fn write(&mut self, samples: &[f32]) -> Result<(), FileError> {
        let frames = (samples.len() / self.encoder.channels) as u64;
        self.check_room(frames)?;
        self.frames += frames;
        self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        let written = self.file.write_all(&self.encoder.encode(samples));
        written.map_err(|error| FileError::io(&self.path, error))
    }

    /// Completes the header, and gives the file its name.
    pub(crate) fn finish(mut self) -> Result<(), FileError> {
        let [header, trailer] = self.encoder.header_and_trailer(self.frames, &self.tags);
        let complete = |file: &mut AtomicFile| -> io::Result<()> {
            file.write_all(&trailer)?;
            file.rewind()?;
            file.write_all(&header)
        };
        complete(&mut self.file).map_err(|error| FileError::io(&self.path, error))?;
        self.file.commit()
    }
}

/// Whether a file ends as a [`signed`](WavWriter::signed) writer left it.
pub(crate) fn is_signed(path: &Path) -> bool {
    let mut end = [0; SIGNATURE.len()];
    let read = File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::End(-(end.len() as i64)))?;
        file.read_exact(&mut end)
    });
    read.is_ok() && end == SIGNATURE
}

/// Writes interleaved samples as a whole WAV file.
pub(crate) fn write_wav(
    path: impl AsRef<Path>,
    samples: &[f32],
    sample_rate: u32,
    channels: usize,
    format: WavFormat,
) -> Result<(), FileError> {
    let mut writer = WavWriter::create(path, sample_rate, channels, format)?;
    writer.write(samples)?;
    writer.finish()
}

/// A short sound of whole frames as the bytes of a WAV file.
pub(crate) fn wav_bytes(
    samples: &[f32],
    sample_rate: u32,
    channels: usize,
    format: WavFormat,
) -> Vec<u8> {
    let mut encoder = Encoder::new(sample_rate, channels, format);
    let [header, trailer] = encoder.header_and_trailer((samples.len() / channels) as u64, &[]);
    [header, encoder.encode(samples), trailer].concat()
}
