//! One recording and its presets, played and scored.

use std::convert::Infallible;
use std::ops::Range;

use super::clip::{Clip, Fit};
use crate::evaluate::{RATE_HZ, Settings, Warning, evaluate};
use crate::extract::survey_stream;
use crate::preset::{Preset, Source, Species};
use crate::synth::{ReplayOptions, Timeline, perform};

/// A recording and what is known of it.
pub(crate) struct Recording {
    name: String,
    species: Species,
    source: Source,
    samples: Vec<f32>,
    /// Its syllables.
    pub spans_s: Vec<Range<f64>>,
}

impl Recording {
    /// Finds the syllables in mono `samples` at [`RATE_HZ`]. `name` is the stem of its files.
    pub(crate) fn new(name: String, species: Species, source: Source, samples: Vec<f32>) -> Self {
        let chunks =
            samples.chunks(RATE_HZ as usize).map(|chunk| Ok::<_, Infallible>(chunk.to_vec()));
        let Ok(findings) = survey_stream(chunks, &[], |survey| vec![(); survey.segments.len()]);
        let spans = findings.syllables.iter().map(|found| found.span_s());
        let spans_s =
            spans.map(|[onset_s, offset_s]| onset_s..offset_s.min(findings.seconds)).collect();
        Self { name, species, source, samples, spans_s }
    }
}

/// A preset that is to be scored.
pub(crate) struct Candidate {
    pub preset: Preset,
    /// Whether it says that it was fitted to another file.
    pub stale: bool,
}

/// A clip's scores, with the sound that they were measured on.
pub(crate) struct Study {
    pub clip: Clip,
    pub(super) recording: Vec<f32>,
    /// In the order of the clip's fits.
    pub(super) replays: Vec<Replay>,
}

/// A preset and its sound, which is as long as the recording.
pub(super) struct Replay {
    pub set: usize,
    pub preset: Preset,
    pub samples: Vec<f32>,
}

impl Study {
    /// Scores each set's candidate, where it has one. The recording must have syllables.
    pub(crate) fn new(
        recording: Recording,
        candidates: Vec<Option<Candidate>>,
        settings: Settings,
    ) -> Self {
        let Recording { name, mut species, mut source, samples: recording, spans_s } = recording;
        let seconds = recording.len() as f64 / f64::from(RATE_HZ);
        let sounds: Vec<Vec<f32>> = candidates
            .iter()
            .flatten()
            .map(|found| play(&found.preset, seconds, settings.seed, false))
            .collect();
        let slices: Vec<&[f32]> = sounds.iter().map(Vec::as_slice).collect();
        let (results, evaluations) = evaluate(&recording, spans_s, &slices, settings);

        let mut fits: Vec<Option<Fit>> = candidates.iter().map(|_| None).collect();
        let mut replays = Vec::new();
        let candidates =
            candidates.into_iter().enumerate().filter_map(|(set, found)| Some((set, found?)));
        for (((set, Candidate { preset, stale }), samples), evaluation) in
            candidates.zip(sounds).zip(evaluations)
        {
            let mut warnings = Vec::from_iter(stale.then_some(Warning::Stale));
            warnings.extend(results.faults(&evaluation, &samples));
            if !stale {
                fill_in(&mut species, &mut source, &preset);
            }
            let method = preset.fit.as_ref().map(|fit| fit.method.clone());
            fits[set] = Some(Fit { evaluation, warnings, method, numbers: preset.numbers() });
            replays.push(Replay { set, preset, samples });
        }
        Self { clip: Clip { name, species, source, seconds, results, fits }, recording, replays }
    }
}

/// The first `seconds` of a preset's timeline, with its ambience unless it is to be `dry`.
pub(super) fn play(preset: &Preset, seconds: f64, seed: u64, dry: bool) -> Vec<f32> {
    let options = ReplayOptions { sample_rate: RATE_HZ, dry, seed };
    let mut samples = Vec::new();
    let mut timeline = Timeline::new(&preset.syllables, seed);
    let Ok(()) = perform(&mut timeline, &preset.ambience, seconds, options, |chunk| {
        samples.extend_from_slice(chunk);
        Ok::<(), Infallible>(())
    });
    samples
}

/// A name or a credit that the recording lacks may have been written into its preset.
fn fill_in(species: &mut Species, source: &mut Source, preset: &Preset) {
    if species.name().is_none() {
        species.clone_from(&preset.species);
    }
    if let ([credited], None) = (&preset.sources[..], &source.recordist) {
        source.recordist.clone_from(&credited.recordist);
        source.licence = source.licence.take().or_else(|| credited.licence.clone());
    }
}
