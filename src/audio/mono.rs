//! A recording as one channel at a chosen rate.

use std::path::Path;

use super::reader::{Reader, check_rate};
use super::resample::Resampler;
use crate::files::FileError;

/// How much of a recording decides how its channels are mixed, and a bound on the memory for that.
const SURVEY_S: usize = 30;
const MOST_SURVEY_SAMPLES: usize = 1 << 22;
const BLOCK_FRAMES: usize = 1 << 13;
/// A channel with this share of the strongest one's energy, 60 dB below it, is not connected.
const SILENT_SHARE: f64 = 1e-6;
/// Spaced microphones disagree at some frequencies, but only a wiring fault mirrors a whole sound.
const INVERTED_CORRELATION: f64 = -0.8;
/// A larger offset would make a click where the recording starts and ends.
const MOST_OFFSET: f64 = 1e-3;

/// A gigabyte, or 140 minutes at 32 kHz.
const MOST_WHOLE_SAMPLES: usize = 1 << 28;

/// A whole recording as one channel at `rate_hz`.
///
/// More than a gigabyte of samples is refused; a [`MonoReader`] has no such limit.
pub fn read_mono(path: impl AsRef<Path>, rate_hz: u32) -> Result<Vec<f32>, FileError> {
    let path = path.as_ref();
    let (mut reader, mut samples) = (MonoReader::open(path, rate_hz)?, Vec::new());
    let most_s = MOST_WHOLE_SAMPLES as f64 / f64::from(rate_hz);
    if reader.seconds().is_some_and(|seconds| seconds > most_s)
        || reader.read(MOST_WHOLE_SAMPLES + 1, &mut samples)? > MOST_WHOLE_SAMPLES
    {
        let problem = format!("only {:.0} minutes can be held in memory; split it", most_s / 60.0);
        return Err(FileError::new(path, problem));
    }
    Ok(samples)
}

/// Streams a recording of any length as one channel, in a few tens of megabytes.
///
/// Sample `n` lies at `n / rate_hz` seconds of the recording. The channels are averaged, but a
/// silent one does not count, an inverted one is turned back, and a DC offset is taken off.
///
/// ```no_run
/// let mut reader = mimus::audio::MonoReader::open("dawn.flac", 32_000)?;
/// let mut second = Vec::new();
/// while reader.read(32_000, &mut second)? > 0 {
///     // Use the samples here.
///     second.clear();
/// }
/// reader.warnings().iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), mimus::audio::FileError>(())
/// ```
pub struct MonoReader {
    reader: Reader,
    /// Unknown while there has been only digital silence.
    mix: Option<Mix>,
    survey_frames: usize,
    /// None once the recording has ended.
    resampler: Option<Resampler>,
    ready: Vec<f32>,
    /// How much of `ready` has been handed out.
    used: usize,
}

impl MonoReader {
    /// Opens a recording, to be read at `rate_hz`.
    pub fn open(path: impl AsRef<Path>, rate_hz: u32) -> Result<Self, FileError> {
        let path = path.as_ref();
        check_rate(rate_hz).map_err(|problem| FileError::new(path, problem))?;
        Ok(Self::new(Reader::open(path)?, rate_hz))
    }

    pub(crate) fn new(reader: Reader, rate_hz: u32) -> Self {
        let resampler = Some(Resampler::new(reader.sample_rate(), rate_hz));
        let survey_frames =
            (SURVEY_S * reader.sample_rate() as usize).min(MOST_SURVEY_SAMPLES / reader.channels());
        Self { reader, mix: None, survey_frames, resampler, ready: Vec::new(), used: 0 }
    }

    /// The rate of the file itself. It holds no sound above half of this.
    pub fn source_rate_hz(&self) -> u32 {
        self.reader.sample_rate()
    }

    /// The length by the file's header, if it tells. The sound may turn out shorter or longer.
    pub fn seconds(&self) -> Option<f64> {
        self.reader.seconds()
    }

    /// Appends the next `count` samples to `out`, fewer only at the end, and says how many.
    pub fn read(&mut self, count: usize, out: &mut Vec<f32>) -> Result<usize, FileError> {
        let mut missing = count;
        while missing > 0 && (self.used < self.ready.len() || self.refill()?) {
            let taken = missing.min(self.ready.len() - self.used);
            out.extend_from_slice(&self.ready[self.used..][..taken]);
            self.used += taken;
            missing -= taken;
        }
        Ok(count - missing)
    }

    /// What was wrong with the part read so far, such as a truncation, and what was done about it.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.reader.warnings();
        warnings.extend(self.mix.iter().flat_map(|mix| mix.warnings.clone()));
        warnings
    }

    /// False at the end.
    fn refill(&mut self) -> Result<bool, FileError> {
        let Some(resampler) = &mut self.resampler else { return Ok(false) };
        let channels = self.reader.channels();
        let frames = if self.mix.is_some() { BLOCK_FRAMES } else { self.survey_frames };
        let mut block = Vec::new();
        let count = self.reader.read(frames, &mut block)?;
        if self.mix.is_none() && block.iter().any(|&sample| sample != 0.0) {
            self.mix = Some(Mix::survey(&block, channels));
        }
        let mono = self.mix.as_ref().map_or_else(|| vec![0.0; count], |mix| mix.apply(&block));
        self.ready.clear();
        self.used = 0;
        resampler.push(&mono, &mut self.ready);
        if count < frames {
            resampler.finish(&mut self.ready);
            self.resampler = None;
        }
        Ok(true)
    }
}

/// How the channels become one.
struct Mix {
    weights: Vec<f32>,
    offset: f32,
    warnings: Vec<String>,
}

impl Mix {
    fn survey(block: &[f32], channels: usize) -> Self {
        let mut mix = Self { weights: vec![1.0; channels], offset: 0.0, warnings: Vec::new() };
        if channels > 1 {
            mix.weigh(block, channels);
        }
        let mono = mix.apply(block);
        let mean = mono.iter().map(|&sample| f64::from(sample)).sum::<f64>() / mono.len() as f64;
        if mean.abs() > MOST_OFFSET {
            mix.offset = mean as f32;
        }
        mix
    }

    fn weigh(&mut self, block: &[f32], channels: usize) {
        // Steps from sample to sample weigh birds above wind and offsets.
        let product = |a: usize, b: usize| -> f64 {
            let pairs = block.chunks_exact(channels).zip(block.chunks_exact(channels).skip(1));
            pairs.map(|(x, y)| f64::from(y[a] - x[a]) * f64::from(y[b] - x[b])).sum()
        };
        let energies: Vec<f64> = (0..channels).map(|channel| product(channel, channel)).collect();
        let floor = SILENT_SHARE * energies.iter().copied().fold(0.0, f64::max);
        let live: Vec<usize> =
            (0..channels).filter(|&channel| energies[channel] >= floor).collect();
        self.weights.fill(1.0 / live.len() as f32);
        for &channel in &live[1..] {
            let scale = (energies[live[0]] * energies[channel]).sqrt();
            if product(live[0], channel) < INVERTED_CORRELATION * scale {
                self.weights[channel] *= -1.0;
                self.warnings
                    .push(format!("channel {} is inverted, and was turned back", channel + 1));
            }
        }
    }

    fn apply(&self, block: &[f32]) -> Vec<f32> {
        let sum = |frame: &[f32]| frame.iter().zip(&self.weights).map(|(x, w)| x * w).sum::<f32>();
        block.chunks_exact(self.weights.len()).map(|frame| sum(frame) - self.offset).collect()
    }
}
