//! Scores of sounds that lie in files, and the table of them.

use std::path::{Path, PathBuf};

use super::sources::{MAX_SOURCES, SourceScores, score};
use crate::audio::Reader;
use crate::files::{CsvWriter, FileError};

/// The sounds of a mixture are held in memory together: at 48 kHz this is ten minutes of each.
const MAX_SAMPLES: usize = 28_800_000;
/// An estimate may differ in length from the truth by this share; it is then cut or padded.
const LENGTH_TOLERANCE: f64 = 0.05;

/// The files of one mixture. It has at least one truth, and is named after the first.
#[derive(Default)]
pub(crate) struct MixtureFiles {
    pub truths: Vec<PathBuf>,
    pub estimates: Vec<PathBuf>,
}

/// A true source, the estimate that was matched with it, and their scores.
#[derive(Clone)]
pub(crate) struct ScoredPair {
    truth: PathBuf,
    estimate: PathBuf,
    pub scores: SourceScores,
}

impl AsRef<Path> for MixtureFiles {
    fn as_ref(&self) -> &Path {
        &self.truths[0]
    }
}

impl MixtureFiles {
    /// Reads the sounds, and scores each truth.
    pub(crate) fn score(&self) -> Result<Vec<ScoredPair>, FileError> {
        let Self { truths, estimates } = self;
        let refuse = |problem: String| Err(FileError::new(self.as_ref(), problem));
        if estimates.is_empty() {
            return refuse("no estimate has its stem; separate its mixture too".into());
        }
        if truths.len() > MAX_SOURCES || estimates.len() > 2 * MAX_SOURCES {
            return refuse(format!(
                "its mixture has {} sources and {} estimates, and the limits are {MAX_SOURCES} and {}; \
                 name the files of each mixture <stem>-1, <stem>-2 and so on, in both folders",
                truths.len(),
                estimates.len(),
                2 * MAX_SOURCES,
            ));
        }
        let (first, rate) = read(&truths[0])?;
        let read_all = |paths: &[PathBuf]| -> Result<Vec<_>, FileError> {
            paths.iter().map(|path| self.read_alike(path, rate, first.len())).collect()
        };
        let sounds = read_all(truths)?;
        let is_silent = |sound: &Vec<f32>| sound.iter().all(|&sample| sample == 0.0);
        if let Some(silent) = sounds.iter().position(is_silent) {
            let problem = "it is silent, so nothing can be scored against it";
            return Err(FileError::new(&truths[silent], problem));
        }
        let pair = |(truth, scores): (&PathBuf, SourceScores)| ScoredPair {
            truth: truth.clone(),
            estimate: estimates[scores.estimate].clone(),
            scores,
        };
        Ok(truths.iter().zip(score(&sounds, &read_all(estimates)?, rate)).map(pair).collect())
    }

    /// A sound that must have the `rate` of the first truth, and nearly its `length`.
    fn read_alike(&self, path: &Path, rate: u32, length: usize) -> Result<Vec<f32>, FileError> {
        let refuse = |problem: String| Err(FileError::new(self.as_ref(), problem));
        let ((mut sound, own_rate), name) = (read(path)?, path.display());
        if own_rate != rate {
            return refuse(format!(
                "it is at {rate} Hz, but {name} is at {own_rate}; resample one of them"
            ));
        }
        if sound.len().abs_diff(length) as f64 > LENGTH_TOLERANCE * length as f64 {
            return refuse(format!(
                "it has {length} samples, but {name} has {}; give sounds of the same mixture",
                sound.len()
            ));
        }
        sound.resize(length, 0.0);
        Ok(sound)
    }
}

/// The first channel, and its rate.
fn read(path: &Path) -> Result<(Vec<f32>, u32), FileError> {
    let (mut reader, mut sound, mut frames) = (Reader::open(path)?, Vec::new(), Vec::new());
    while reader.read(1 << 16, &mut frames)? > 0 {
        sound.extend(frames.drain(..).step_by(reader.channels()));
        if sound.len() > MAX_SAMPLES {
            let problem = format!("it has over {MAX_SAMPLES} samples; score it in parts");
            return Err(FileError::new(path, problem));
        }
    }
    Ok((sound, reader.sample_rate()))
}

/// Writes a CSV file with a row for each pair.
pub(crate) fn write_scores(path: &Path, pairs: &[ScoredPair]) -> Result<(), FileError> {
    let header = "truth,estimate,missed,sdr_db,sir_db,sar_db,rmse,stoi";
    let mut csv = CsvWriter::create(path, header.split(','))?;
    for ScoredPair { truth, estimate, scores } in pairs {
        csv.row([
            truth.display().to_string(),
            estimate.display().to_string(),
            scores.missed.to_string(),
            format!("{:.3}", scores.sdr_db),
            format!("{:.3}", scores.sir_db),
            format!("{:.3}", scores.sar_db),
            format!("{:.6}", scores.rmse),
            scores.stoi.map(|stoi| format!("{stoi:.4}")).unwrap_or_default(),
        ])?;
    }
    csv.finish()
}
