//! One recording and its presets, played and scored.

use std::convert::Infallible;

use super::clip::{Clip, Fit};
use super::inputs::{FoundSyllable, InputPreset, InputRecording};
use super::left_out::LeftOut;
use crate::evaluate::{RATE_HZ, RecordedSyllable, Settings, Warning, evaluate};
use crate::preset::{Preset, Source, Species};
use crate::sing::Repertoire;
use crate::synth::{ReplayOptions, Timeline, perform};

/// A clip's scores, with the sound that they were measured on.
pub(crate) struct Study {
    pub clip: Clip,
    pub(super) recording: Vec<f32>,
    /// In the order of the clip's fits.
    pub(super) replays: Vec<Replay>,
    /// What the recording holds besides the bird of the first preset.
    pub(super) left_out: LeftOut,
}

/// A preset and its sound, which is as long as the recording.
pub(super) struct Replay {
    pub set: usize,
    pub preset: Preset,
    pub samples: Vec<f32>,
}

impl Study {
    /// Scores each set's preset, where it has one, on the syllables of the first preset's bird.
    /// There must be a syllable and a preset.
    pub(crate) fn new(
        recording: InputRecording,
        presets: Vec<Option<InputPreset>>,
        settings: Settings,
    ) -> Self {
        let InputRecording { name, mut species, mut source, samples: recording, syllables, .. } =
            recording;
        let seconds = recording.len() as f64 / f64::from(RATE_HZ);
        let sounds: Vec<Vec<f32>> = presets
            .iter()
            .flatten()
            .map(|found| play(&found.preset, seconds, settings.seed, false))
            .collect();
        let slices: Vec<&[f32]> = sounds.iter().map(Vec::as_slice).collect();
        let first = presets.iter().flatten().next().expect("a study has a preset");
        let left_out = LeftOut::find(&recording, &first.preset);
        let marked = |(found, is_own): (&FoundSyllable, bool)| RecordedSyllable {
            span_s: found.span_s.clone(),
            is_scored: is_own || settings.all_syllables,
        };
        let syllables: Vec<_> =
            syllables.iter().zip(left_out.owned(&syllables)).map(marked).collect();
        let (results, evaluations) = evaluate(&recording, &syllables, &slices, settings);

        let mut fits: Vec<Option<Fit>> = presets.iter().map(|_| None).collect();
        let mut replays = Vec::new();
        let presets =
            presets.into_iter().enumerate().filter_map(|(set, found)| Some((set, found?)));
        for (((set, InputPreset { preset, is_stale }), samples), evaluation) in
            presets.zip(sounds).zip(evaluations)
        {
            let mut warnings = Vec::from_iter(is_stale.then_some(Warning::Stale));
            warnings.extend(results.faults(&evaluation, &samples));
            if !is_stale {
                fill_in_credit(&mut species, &mut source, &preset);
            }
            let method = preset.fit.as_ref().map(|fit| fit.method.clone());
            let (numbers, types) = (preset.numbers(), types_during(&preset, &results.syllables));
            fits[set] = Some(Fit { evaluation, warnings, method, numbers, types });
            replays.push(Replay { set, preset, samples });
        }
        Self {
            clip: Clip { name, species, source, seconds, results, fits },
            recording,
            replays,
            left_out,
        }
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

/// The name of the preset's type that sounds longest in each recorded syllable.
fn types_during(preset: &Preset, recorded: &[RecordedSyllable]) -> Vec<Option<String>> {
    let (repertoire, mut best) =
        (Repertoire::learn(preset.clone()), vec![(0.0, None); recorded.len()]);
    for (syllable, kind) in preset.syllables.iter().zip(repertoire.timeline_types()) {
        for onset_s in syllable.onsets_s() {
            let end_s = onset_s + f64::from(syllable.seconds());
            let first = recorded.partition_point(|it| it.span_s.end <= onset_s);
            let during = recorded[first..].iter().take_while(|it| it.span_s.start < end_s);
            for (RecordedSyllable { span_s, .. }, best) in during.zip(&mut best[first..]) {
                let shared_s = span_s.end.min(end_s) - span_s.start.max(onset_s);
                if shared_s > best.0 {
                    *best = (shared_s, kind);
                }
            }
        }
    }
    best.into_iter().map(|(_, kind)| kind.map(|kind| repertoire.type_name(kind))).collect()
}

/// A name or a credit that the recording lacks may have been written into its preset.
fn fill_in_credit(species: &mut Species, source: &mut Source, preset: &Preset) {
    if species.name().is_none() {
        species.clone_from(&preset.species);
    }
    if let ([credited], None) = (&preset.sources[..], &source.recordist) {
        source.recordist.clone_from(&credited.recordist);
        source.licence = source.licence.take().or_else(|| credited.licence.clone());
    }
}
