//! What a classifier hears in a recording, and the label table of it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use mimus_learn::classifier::{Classifier, Verdict};

use crate::audio::MonoReader;
use crate::files::{self, CsvWriter, FileError};

/// The verdicts on one recording.
pub(crate) struct Naming {
    pub path: PathBuf,
    /// Those of its windows that hold a sound, with their times in seconds.
    windows: Vec<(Range<f64>, Verdict)>,
}

impl Naming {
    /// Hears the recording as one channel at the model's rate, a window at a time.
    pub(crate) fn new(classifier: &Classifier, path: &Path) -> Result<Self, FileError> {
        let (rate, window) = (classifier.settings().sample_rate, classifier.settings().window());
        let mut reader = MonoReader::open(path, rate)?;
        if reader.source_rate_hz() < rate {
            let problem = format!(
                "its sample rate is {0} Hz, and the model needs at least {rate} Hz; train one with --sample-rate {0}",
                reader.source_rate_hz()
            );
            return Err(FileError::new(path, problem));
        }
        let (mut sound, mut start, mut windows) = (Vec::new(), 0, Vec::new());
        while reader.read(window, &mut sound)? > 0 {
            let [from_s, to_s] = [start, start + sound.len()].map(|n| n as f64 / f64::from(rate));
            windows.extend(classifier.classify(&sound).map(|verdict| (from_s..to_s, verdict)));
            start += sound.len();
            sound.clear();
        }
        reader.warnings().iter().for_each(|warning| files::warn(path, warning));
        Ok(Self { path: path.into(), windows })
    }

    /// The likeliest class of the whole recording and its probability, unless it is all background.
    pub(crate) fn best(&self) -> Option<(usize, f32)> {
        best_of(&self.windows)
    }

    /// A row for each run of windows with the same best class.
    fn rows(&self, classes: &[String]) -> impl Iterator<Item = Vec<String>> {
        let runs =
            self.windows.chunk_by(|a, b| a.0.end == b.0.start && a.1.best().0 == b.1.best().0);
        runs.filter_map(|run| {
            let (class, probability) = best_of(run)?;
            Some(vec![
                self.path.display().to_string(),
                format!("{:.3}", run.first()?.0.start),
                format!("{:.3}", run.last()?.0.end),
                classes[class].clone(),
                format!("{probability:.3}"),
            ])
        })
    }
}

fn best_of(windows: &[(Range<f64>, Verdict)]) -> Option<(usize, f32)> {
    let ((_, first), rest) = windows.split_first()?;
    Some(rest.iter().fold(first.clone(), |all, (_, verdict)| all.join(verdict)).best())
}

/// Writes one table for all recordings, which `--labels` reads.
pub(crate) fn write_labels(
    path: &Path,
    namings: &[Naming],
    classes: &[String],
) -> Result<(), FileError> {
    let header = ["file", "onset_s", "offset_s", "label", "confidence"];
    CsvWriter::write(path, header, namings.iter().flat_map(|naming| naming.rows(classes)))
}
