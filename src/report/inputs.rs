//! What a report reads: a recording, and the presets that are compared with it.

use std::convert::Infallible;
use std::ops::Range;
use std::path::Path;

use crate::audio::{MonoReader, Recording};
use crate::evaluate::RATE_HZ;
use crate::extract::survey_stream;
use crate::files::{self, FileError};
use crate::preset::{Preset, Source, Species};

/// A recording and its replays are held whole, at 460 MB an hour each.
const MAX_SECONDS: usize = 3600;

/// A recording and what is known of it.
pub(crate) struct InputRecording {
    /// The stem of its files.
    pub(super) name: String,
    pub(super) species: Species,
    pub(super) source: Source,
    /// Mono, at [`RATE_HZ`].
    pub(super) samples: Vec<f32>,
    /// Whoever made them.
    pub syllables: Vec<FoundSyllable>,
    /// What was amiss with its file.
    pub warnings: Vec<String>,
    fingerprint: String,
}

/// A syllable as `mimus analyze` finds it.
pub(crate) struct FoundSyllable {
    pub(super) span_s: Range<f64>,
    /// The RMS of its loudest moment, without the background.
    pub(super) peak_rms: f32,
}

impl InputRecording {
    /// Reads a recording, and finds its syllables.
    pub(crate) fn read(name: &str, recording: &Recording) -> Result<Self, FileError> {
        let mut reader = MonoReader::new(recording.open()?, RATE_HZ);
        let (mut samples, max_samples) = (Vec::new(), MAX_SECONDS * RATE_HZ as usize);
        if reader.seconds().is_some_and(|seconds| seconds > MAX_SECONDS as f64)
            || reader.read(max_samples + 1, &mut samples)? > max_samples
        {
            let problem =
                "a report takes recordings of up to an hour; cut it into parts and fit those";
            return Err(FileError::new(recording.path(), problem));
        }
        let (species, source) = recording.credit()?;
        Ok(Self {
            name: name.into(),
            species,
            source,
            syllables: find_syllables(&samples),
            samples,
            warnings: reader.warnings(),
            fingerprint: recording.fingerprint()?,
        })
    }
}

fn find_syllables(samples: &[f32]) -> Vec<FoundSyllable> {
    let chunks = samples.chunks(RATE_HZ as usize).map(|chunk| Ok::<_, Infallible>(chunk.to_vec()));
    let Ok(findings) = survey_stream(chunks, &[], |survey| vec![(); survey.segments.len()]);
    let syllables = findings.syllables.iter().map(|found| {
        let [onset_s, offset_s] = found.span_s();
        let span_s = onset_s..offset_s.min(findings.seconds);
        FoundSyllable { span_s, peak_rms: found.segment.peak_rms }
    });
    syllables.collect()
}

/// A preset that is to be scored.
pub(crate) struct InputPreset {
    pub(super) preset: Preset,
    /// Whether it says that it was fitted to another file.
    pub is_stale: bool,
}

impl InputPreset {
    /// Reads the preset that was made of `recording`.
    pub(crate) fn read(path: &Path, recording: &InputRecording) -> Result<Self, FileError> {
        if !path.exists() {
            return Err(FileError::new(path, "the preset is missing; make it with `mimus fit`"));
        }
        let preset =
            Preset::from_json(&files::read_text(path)?).map_err(|why| FileError::new(path, why))?;
        Ok(Self::new(preset, recording))
    }

    pub(crate) fn new(preset: Preset, recording: &InputRecording) -> Self {
        let fitted_to = preset.fit.as_ref().and_then(|fit| fit.input.as_deref());
        let is_stale = fitted_to.is_some_and(|fitted_to| fitted_to != recording.fingerprint);
        Self { preset, is_stale }
    }
}
