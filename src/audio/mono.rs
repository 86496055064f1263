//! A recording as one channel at a chosen rate.

use std::path::Path;

use super::downmix::{ChannelChange, Downmix};
use super::reader::{Reader, check_rate};
use super::resample::Resampler;
use crate::dsp::stats::median;
use crate::files::FileError;

/// How the channels are mixed is judged on blocks of this length, or of this many samples.
const BLOCK_S: usize = 30;
const MAX_BLOCK_SAMPLES: usize = 1 << 22;

/// A gigabyte, or 140 minutes at 32 kHz.
const MAX_WHOLE_SAMPLES: usize = 1 << 28;

/// A whole recording as one channel at `rate_hz`.
///
/// More than a gigabyte of samples is refused; a [`MonoReader`] has no such limit.
pub fn read_mono(path: impl AsRef<Path>, rate_hz: u32) -> Result<Vec<f32>, FileError> {
    MonoReader::open(path, rate_hz)?.read_whole()
}

/// Streams a recording of any length as one channel, in a few tens of megabytes.
///
/// Sample `n` lies at `n / rate_hz` seconds of the recording. Two channels are averaged, and of
/// more the first is taken, unless that would lose a sound that another mix keeps. A DC offset is
/// taken off.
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
    downmix: Downmix,
    block_frames: usize,
    /// None once the recording has ended.
    resampler: Option<Resampler>,
    ready: Vec<f32>,
    /// How much of `ready` has been handed out.
    used: usize,
    /// The energy of what stands out from the steady sound, before and after resampling.
    bursts: [f32; 2],
    rate_hz: u32,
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
        let block_frames =
            (BLOCK_S * reader.sample_rate() as usize).min(MAX_BLOCK_SAMPLES / reader.channels());
        let downmix = Downmix::new(reader.channels(), reader.sample_rate(), &[]);
        Self {
            reader,
            downmix,
            block_frames,
            resampler,
            ready: Vec::new(),
            used: 0,
            bursts: [0.0; 2],
            rate_hz,
        }
    }

    /// Has a new reader listen to the channels that `changes` name, which are in order of time.
    pub(crate) fn with_channels(self, changes: &[ChannelChange]) -> Result<Self, FileError> {
        let (count, last) = (self.channels(), changes.iter().filter_map(|it| it.channel).max());
        if let Some(number) = last.map(|last| last + 1).filter(|&number| number > count) {
            let problem =
                format!("it has no channel {number}, only {count}; check --channel or the labels");
            return Err(FileError::new(&self.reader.path, problem));
        }
        Ok(Self { downmix: Downmix::new(count, self.source_rate_hz(), changes), ..self })
    }

    /// How many channels the file has.
    pub(crate) fn channels(&self) -> usize {
        self.reader.channels()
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

    /// All the samples of a new reader, unless they are too many to hold.
    pub(crate) fn read_whole(&mut self) -> Result<Vec<f32>, FileError> {
        let (most_s, mut samples) =
            (MAX_WHOLE_SAMPLES as f64 / f64::from(self.rate_hz), Vec::new());
        if self.seconds().is_some_and(|seconds| seconds > most_s)
            || self.read(MAX_WHOLE_SAMPLES + 1, &mut samples)? > MAX_WHOLE_SAMPLES
        {
            let problem =
                format!("only {:.0} minutes can be held in memory; split it", most_s / 60.0);
            return Err(FileError::new(&self.reader.path, problem));
        }
        Ok(samples)
    }

    /// What was wrong with the part read so far, such as a truncation, and what was done about it.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.reader.warnings();
        warnings.extend(self.downmix.warning.clone());
        warnings
    }

    /// Its [warnings](Self::warnings), when it reads at the rate of analysis.
    pub(crate) fn warnings_for_analysis(&self) -> Vec<String> {
        let too_high = "most of its sound lies above 16 kHz, and is not heard; slow it down first";
        let mut warnings = self.warnings();
        warnings.extend(self.is_mostly_above_band().then(|| too_high.into()));
        warnings
    }

    /// Whether most of the sounds so far were too high for the rate at which they are read.
    pub(crate) fn is_mostly_above_band(&self) -> bool {
        self.bursts[0] > 4.0 * self.bursts[1]
    }

    /// False at the end.
    fn refill(&mut self) -> Result<bool, FileError> {
        let Some(resampler) = &mut self.resampler else { return Ok(false) };
        let mut block = Vec::new();
        let count = self.reader.read(self.block_frames, &mut block)?;
        let mono = self.downmix.apply(&block);
        self.ready.clear();
        self.used = 0;
        resampler.push(&mono, &mut self.ready);
        if count < self.block_frames {
            resampler.finish(&mut self.ready);
            self.resampler = None;
        }
        if self.rate_hz < self.source_rate_hz() {
            self.bursts[0] += burst_energy(&mono, self.source_rate_hz());
            self.bursts[1] += burst_energy(&self.ready, self.rate_hz);
        }
        Ok(true)
    }
}

/// The energy of the moments that are over twice as strong as most.
fn burst_energy(sound: &[f32], rate_hz: u32) -> f32 {
    const MOMENTS_PER_S: u32 = 50;
    let power = |moment: &[f32]| moment.iter().map(|x| x * x).sum::<f32>() / moment.len() as f32;
    let powers: Vec<f32> =
        sound.chunks_exact((rate_hz / MOMENTS_PER_S) as usize).map(power).collect();
    let steady = 2.0 * median(powers.iter().copied());
    powers.iter().map(|power| (power - steady).max(0.0)).sum()
}
