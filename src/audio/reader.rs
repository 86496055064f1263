//! A recording's samples as they are stored, a block at a time.

use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use symphonia::core::io::MediaSource;

use super::block::Block;
use super::compressed::Compressed;
use super::tags::Tags;
use super::unsupported;
use super::wav::{Header, Pcm};
use crate::files::{self, FileError};
use crate::preset::MAX_SECONDS;

/// From below a telephone's rate to twice a bat detector's.
pub(crate) const RATES_HZ: RangeInclusive<u32> = 1000..=768_000;
pub(super) const MAX_CHANNELS: usize = 256;
/// Floats may be scaled like 24-bit integers. A larger one is damage, and would overflow a spectrum.
const MAX_SAMPLE: f32 = 1e7;
/// Samples this large are at full scale in 8 bits, and so in any number.
const FULL_SCALE: RangeInclusive<f32> = 0.992..=1.0;
/// A recording that is merely normalised touches full scale far less often.
const CLIPPED_SHARE: f64 = 0.002;
/// Encoders' padding explains a difference from the header's length up to this.
const LENGTH_TOLERANCE_S: f64 = 0.1;

enum Decoder {
    Pcm(Pcm<Box<dyn MediaSource>>),
    Compressed(Box<Compressed>),
}

impl Decoder {
    fn open<F: MediaSource + 'static>(
        open: impl Fn() -> io::Result<F>,
    ) -> io::Result<(Self, Tags)> {
        let mut file: Box<dyn MediaSource> = Box::new(open()?);
        if file.byte_len() == Some(0) {
            return Err(io::Error::other("the file is empty"));
        }
        let header = Header::read(&mut file)?;
        if let Some(header @ Header { coding: Some(coding), .. }) = &header {
            return Ok((Self::Pcm(Pcm::new(file, header, *coding)?), header.tags.clone()));
        }
        let compressed = Compressed::open(open).map_err(|error| match &header {
            Some(header) if error.raw_os_error().is_none() && header.format_tag > 0 => {
                unsupported::error(&format!("this WAV file's format, {:#06x}", header.format_tag))
            }
            _ => error,
        });
        let compressed = Box::new(compressed?);
        let tags = header.map_or_else(|| compressed.tags.clone(), |header| header.tags);
        Ok((Self::Compressed(compressed), tags))
    }

    /// Replaces the samples of `block`. False at the end.
    fn next(&mut self, block: &mut Block) -> io::Result<bool> {
        block.samples.clear();
        match self {
            Self::Pcm(pcm) => pcm.next(block),
            Self::Compressed(compressed) => guarded(|| compressed.next(block)),
        }
    }
}

fn guarded<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    files::guarded(decode)
        .unwrap_or_else(|| Err(io::Error::other("it is too damaged to decode; get a new copy")))
}

/// Streams a recording's channels, interleaved, at its own rate. All samples are finite.
pub(crate) struct Reader {
    pub(super) path: PathBuf,
    decoder: Decoder,
    pub(super) tags: Tags,
    sample_rate: u32,
    channels: usize,
    block: Block,
    /// How much of the block has been handed out.
    used: usize,
    ended: bool,
    /// Counts of what has been decoded.
    frames: u64,
    invalid: u64,
    clipped: u64,
}

impl Reader {
    pub(crate) fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        files::open_regular(path)?;
        Self::new(path, || File::open(path))
    }

    /// Reads the file that `open` gives, perhaps more than once, and calls it `path` in messages.
    pub(crate) fn new<F: MediaSource + 'static>(
        path: &Path,
        open: impl Fn() -> io::Result<F>,
    ) -> Result<Self, FileError> {
        let failed = |error| FileError::io(path, error);
        let (mut decoder, tags) = guarded(|| Decoder::open(open)).map_err(failed)?;
        let mut block = Block::default();
        // Only sound tells the true rate and channels, and the first packets may hold none.
        while block.samples.is_empty() {
            if !decoder.next(&mut block).map_err(failed)? {
                return Err(FileError::new(path, "it holds no sound; it may have been cut short"));
            }
        }
        let Block { sample_rate, channels, .. } = block;
        check_rate(sample_rate).map_err(|problem| FileError::new(path, problem))?;
        if channels > MAX_CHANNELS {
            let problem =
                format!("it has {channels} channels, and at most {MAX_CHANNELS} are read");
            return Err(FileError::new(path, problem));
        }
        let mut reader = Self {
            path: path.to_owned(),
            decoder,
            tags,
            sample_rate,
            channels,
            block,
            used: 0,
            ended: false,
            frames: 0,
            invalid: 0,
            clipped: 0,
        };
        reader.check_length(reader.seconds().unwrap_or(0.0))?;
        reader.inspect();
        Ok(reader)
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    /// The length by the header, if it tells. The sound may turn out shorter or longer.
    pub(crate) fn seconds(&self) -> Option<f64> {
        let frames = match &self.decoder {
            Decoder::Pcm(pcm) => Some(pcm.frames),
            Decoder::Compressed(compressed) => compressed.frames(self.sample_rate),
        };
        frames.map(|frames| self.duration_s(frames))
    }

    /// Appends the next `frames` frames to `out`, fewer only at the end, and says how many.
    pub(crate) fn read(&mut self, frames: usize, out: &mut Vec<f32>) -> Result<usize, FileError> {
        let wanted = frames.saturating_mul(self.channels);
        let mut missing = wanted;
        while missing > 0 && !self.ended {
            let ready = &self.block.samples[self.used..];
            let count = ready.len().min(missing);
            out.extend_from_slice(&ready[..count]);
            self.used += count;
            missing -= count;
            if missing > 0 {
                self.refill()?;
            }
        }
        Ok((wanted - missing) / self.channels)
    }

    /// What was wrong with the part read so far, and what was done about it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let (promised, damaged, broke_off) = match &self.decoder {
            Decoder::Pcm(pcm) => (pcm.promised_frames, 0, false),
            Decoder::Compressed(compressed) => (
                compressed.promised_frames(self.sample_rate),
                compressed.damaged,
                compressed.broke_off,
            ),
        };
        let (read_s, promised_s) =
            (self.duration_s(self.frames), self.duration_s(promised.unwrap_or(0)));
        let clipped = self.clipped as f64 / (self.frames * self.channels as u64) as f64;
        let mut warnings = Vec::new();
        if self.has_changed() {
            warnings.push(format!(
                "its rate or channels change at {read_s:.2} s; the rest is left out"
            ));
        } else if self.ended && read_s < promised_s - LENGTH_TOLERANCE_S.min(promised_s / 4.0) {
            warnings
                .push(format!("it is truncated: {read_s:.2} s of {promised_s:.2} s could be read"));
        } else if broke_off {
            warnings.push(format!("it is truncated: {read_s:.2} s could be read"));
        }
        if matches!(&self.decoder, Decoder::Compressed(it) if it.ignores_edits) {
            warnings
                .push("its edit list repeats or reorders the sound, which is read unedited".into());
        }
        if matches!(&self.decoder, Decoder::Compressed(it) if it.sound_tracks() > 1) {
            let remedy = "for another, use ffmpeg -i FILE -map 0:a:1 sound.wav";
            warnings.push(format!("only one of its sound tracks is read; {remedy}"));
        }
        if damaged > 0 {
            warnings.push(format!("damaged stretches were replaced by silence: {damaged}"));
        }
        if self.invalid > 0 {
            warnings.push(format!(
                "NaN or infinite samples were replaced by silence: {}",
                self.invalid
            ));
        }
        if clipped > CLIPPED_SHARE {
            let percent = 100.0 * clipped;
            warnings.push(format!(
                "{percent:.1}% of it is clipped, which adds overtones that were not sung"
            ));
        }
        warnings
    }

    fn refill(&mut self) -> Result<(), FileError> {
        files::stop_if_cancelled();
        self.used = 0;
        // An error ends the stream too.
        self.ended = true;
        let more =
            self.decoder.next(&mut self.block).map_err(|error| FileError::io(&self.path, error))?;
        if more && !self.has_changed() {
            self.inspect();
            self.check_length(self.duration_s(self.frames))?;
            self.ended = false;
        }
        Ok(())
    }

    fn has_changed(&self) -> bool {
        (self.block.sample_rate, self.block.channels) != (self.sample_rate, self.channels)
    }

    fn inspect(&mut self) {
        let (mut invalid, mut clipped) = (0u32, 0u32);
        for sample in &mut self.block.samples {
            let is_valid = sample.abs() <= MAX_SAMPLE;
            invalid += u32::from(!is_valid);
            clipped += u32::from(FULL_SCALE.contains(&sample.abs()));
            *sample = if is_valid { *sample } else { 0.0 };
        }
        self.invalid += u64::from(invalid);
        self.clipped += u64::from(clipped);
        self.frames += self.block.frames() as u64;
    }

    fn duration_s(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate)
    }

    fn check_length(&self, seconds: f64) -> Result<(), FileError> {
        if seconds <= MAX_SECONDS {
            return Ok(());
        }
        let problem =
            format!("it is longer than the limit of {} hours; split it", MAX_SECONDS / 3600.0);
        Err(FileError::new(&self.path, problem))
    }
}

pub(super) fn check_rate(rate_hz: u32) -> Result<(), String> {
    if RATES_HZ.contains(&rate_hz) {
        return Ok(());
    }
    let (lowest, highest) = RATES_HZ.into_inner();
    Err(format!("a sample rate of {rate_hz} Hz is outside the limits of {lowest} to {highest} Hz"))
}
