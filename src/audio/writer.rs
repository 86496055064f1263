//! Writing WAV files.

use std::fs::File;
use std::io::{self, BufWriter, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::tags::info_chunk;
use crate::files::{AtomicFile, FileError};
use crate::preset::Source;

/// A WAV file counts its bytes in 32 bits, and the header takes a few.
const MOST_BYTES: u64 = u32::MAX as u64 - 1024;
/// Where the long form of the header assigns the channels to loudspeakers.
const SPEAKER_MASK_AT: u64 = 40;
/// A chunk that names Mimus as the file's software.
const SIGNATURE: [u8; 26] = *b"LIST\x12\0\0\0INFOISFT\x06\0\0\0Mimus\0";

/// How samples are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum WavFormat {
    /// 16-bit integers
    #[value(name = "16")]
    Pcm16,
    /// 24-bit integers
    #[default]
    #[value(name = "24")]
    Pcm24,
    /// 32-bit floating point, which cannot clip
    #[value(alias = "32")]
    Float,
}

impl WavFormat {
    fn spec(self, sample_rate: u32, channels: usize) -> hound::WavSpec {
        let (bits_per_sample, sample_format) = match self {
            Self::Pcm16 => (16, hound::SampleFormat::Int),
            Self::Pcm24 => (24, hound::SampleFormat::Int),
            Self::Float => (32, hound::SampleFormat::Float),
        };
        hound::WavSpec { channels: channels as u16, sample_rate, bits_per_sample, sample_format }
    }

    /// Integers are rounded, and clipped at full scale.
    fn write(
        self,
        to: &mut hound::WavWriter<impl Write + Seek>,
        samples: &[f32],
    ) -> hound::Result<()> {
        let whole = |sample: f32, full: f32| {
            // Adding a half rounds without the library call that `round` is on x86.
            let scaled = f64::from(sample * full);
            (scaled + 0.5f64.copysign(scaled)).clamp((-full).into(), (full - 1.0).into()) as i32
        };
        samples.iter().try_for_each(|&sample| match self {
            Self::Pcm16 => to.write_sample(whole(sample, 32_768.0)),
            Self::Pcm24 => to.write_sample(whole(sample, 8_388_608.0)),
            Self::Float => to.write_sample(sample),
        })
    }
}

/// Streams interleaved samples to a WAV file, which appears at [`finish`](Self::finish).
pub(crate) struct WavWriter {
    // Dropped first, so that it is done with the file before that is removed.
    writer: hound::WavWriter<BufWriter<File>>,
    file: AtomicFile,
    path: PathBuf,
    format: WavFormat,
    clips: bool,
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
        let file = AtomicFile::create(&path)?;
        let handle = file.handle().map_err(|error| FileError::io(&path, error))?;
        let buffered = BufWriter::with_capacity(1 << 16, handle);
        let writer = hound::WavWriter::new(buffered, format.spec(sample_rate, channels));
        let writer = writer.map_err(|error| explain(&path, error))?;
        Ok(Self { writer, file, path, format, clips: false, tags: Vec::new() })
    }

    /// Has the file carry the credit of the recording that its sound is taken from.
    pub(crate) fn credited(self, source: &Source) -> Self {
        Self { tags: info_chunk(source), ..self }
    }

    /// Ends the file with a tag by which [`is_signed`] tells it from a recording.
    pub(crate) fn signed(self) -> Self {
        Self { tags: SIGNATURE.into(), ..self }
    }

    /// Whether a sample so far was too large for the format.
    pub(crate) fn clips(&self) -> bool {
        self.clips
    }

    /// Refuses at once, and not after hours of work, if `frames` more would not fit in the file.
    pub(crate) fn check_room(&self, frames: u64) -> Result<(), FileError> {
        let spec = self.writer.spec();
        let most = MOST_BYTES / (u64::from(spec.channels) * u64::from(spec.bits_per_sample / 8));
        if frames.saturating_add(self.writer.duration().into()) <= most {
            return Ok(());
        }
        let problem = format!(
            "a WAV file holds 4 GB, which is {} s of this sound; make it shorter, or use fewer bits",
            most / u64::from(spec.sample_rate)
        );
        Err(FileError::new(&self.path, problem))
    }

    /// Adds whole frames.
    pub(crate) fn write(&mut self, samples: &[f32]) -> Result<(), FileError> {
        self.check_room(samples.len() as u64 / u64::from(self.writer.spec().channels))?;
        self.clips |=
            self.format != WavFormat::Float && samples.iter().any(|sample| sample.abs() > 1.0);
        self.format.write(&mut self.writer, samples).map_err(|error| explain(&self.path, error))
    }

    /// Completes the header, and gives the file its name.
    pub(crate) fn finish(self) -> Result<(), FileError> {
        let Self { writer, mut file, path, tags, .. } = self;
        let spec = writer.spec();
        writer.finalize().map_err(|error| explain(&path, error))?;
        assign_speakers(&mut file, spec)
            .and_then(|()| append(&mut file, &tags))
            .map_err(|error| FileError::io(&path, error))?;
        file.commit()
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

/// Hound would send mono to the left loudspeaker, and ambisonic channels to a surround set.
fn assign_speakers(file: &mut (impl Write + Seek), spec: hound::WavSpec) -> io::Result<()> {
    const FRONT_CENTRE: u32 = 4;
    let mask = match (spec.channels, spec.bits_per_sample) {
        // Stereo is right already, and the short header of 16-bit mono has no mask.
        (2, _) | (1, 16) => return Ok(()),
        (1, _) => FRONT_CENTRE,
        _ => 0,
    };
    file.seek(SeekFrom::Start(SPEAKER_MASK_AT))?;
    file.write_all(&mask.to_le_bytes())
}

/// Adds a chunk, if there is one, to the end of a whole file.
fn append(file: &mut (impl Write + Seek), chunk: &[u8]) -> io::Result<()> {
    if chunk.is_empty() {
        return Ok(());
    }
    let padding = &[0][..file.seek(SeekFrom::End(0))? as usize % 2];
    file.write_all(&[padding, chunk].concat())?;
    let length = u32::try_from(file.stream_position()? - 8).map_err(io::Error::other)?;
    file.seek(SeekFrom::Start(4))?;
    file.write_all(&length.to_le_bytes())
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
    let (mut bytes, spec) = (Cursor::new(Vec::new()), format.spec(sample_rate, channels));
    hound::WavWriter::new(&mut bytes, spec)
        .and_then(|mut writer| format.write(&mut writer, samples).and_then(|()| writer.finalize()))
        .and_then(|()| Ok(assign_speakers(&mut bytes, spec)?))
        .expect("writing whole frames to memory cannot fail");
    bytes.into_inner()
}

fn explain(path: &Path, error: hound::Error) -> FileError {
    match error {
        hound::Error::IoError(error) => FileError::io(path, error),
        other => FileError::io(path, io::Error::other(other)),
    }
}
