//! A syllable: the notes between two silences.

use serde::{Deserialize, Serialize};

use super::check::{Check, MAX_AT_ONCE, MAX_SECONDS, MAX_SYLLABLES};
use super::fields::{is_default, whole};
use super::syrinx::Syrinx;
use super::{Noise, Note, Tone};

/// The notes between two silences. Their curves count time from its onset.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Syllable {
    /// Its place on the timeline.
    pub onset_s: f64,
    /// The loudness of all its notes; at 0 dB a level of 1 is full scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub gain_db: f32,
    /// What the fit left unexplained, against the recorded syllable: 0 dB is as bad as silence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_db: Option<f32>,
    /// Which of the preset's sources it came from, counting from 0.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "is_default")]
    pub source: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<Repeat>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tones: Vec<Tone>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub noises: Vec<Noise>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub syrinxes: Vec<Syrinx>,
}

/// Sounds a syllable several times at a steady rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Repeat {
    pub rate_hz: f32,
    /// How often it sounds in all.
    #[serde(deserialize_with = "whole")]
    pub count: u32,
}

impl Syllable {
    /// Its notes of every kind.
    pub fn notes(&self) -> impl Iterator<Item = &dyn Note> {
        fn erased<N: Note>(notes: &[N]) -> impl Iterator<Item = &dyn Note> {
            notes.iter().map(|note| note as &dyn Note)
        }
        erased(&self.tones).chain(erased(&self.noises)).chain(erased(&self.syrinxes))
    }

    /// From its onset to the start of its first note.
    pub fn start_s(&self) -> f32 {
        self.notes().map(|note| note.span_s().start).fold(self.seconds(), f32::min)
    }

    /// From its onset to the end of its last note, sounded once.
    pub fn seconds(&self) -> f32 {
        self.notes().map(|note| note.span_s().end).fold(0.0, f32::max)
    }

    /// The lowest and highest frequency that it sounds with any strength.
    pub fn band_hz(&self) -> [f32; 2] {
        let bands = self.notes().map(Note::band_hz);
        bands.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
    }

    /// Each time at which it starts.
    pub fn onsets_s(&self) -> impl Iterator<Item = f64> {
        let Repeat { rate_hz, count } = self.repeat.unwrap_or(Repeat { rate_hz: 1.0, count: 1 });
        (0..count).map(move |turn| self.onset_s + f64::from(turn) / f64::from(rate_hz))
    }

    /// Puts the notes in order of their starts, as the synthesizer needs them.
    pub fn sort_notes(&mut self) {
        fn sort(notes: &mut [impl Note]) {
            notes.sort_by(|a, b| a.span_s().start.total_cmp(&b.span_s().start));
        }
        sort(&mut self.tones);
        sort(&mut self.noises);
        sort(&mut self.syrinxes);
    }

    /// For a preset with so many `sources`.
    pub(super) fn check(&self, sources: usize) -> Result<(), String> {
        Check::within("onset_s", self.onset_s, 0.0..=MAX_SECONDS)?;
        Check::within("gain_db", self.gain_db, Check::DB)?;
        Check::within("error_db", self.error_db.unwrap_or(0.0), Check::DB)?;
        Check::within("source", self.source, 0..=sources.saturating_sub(1))?;
        if let Some(repeat) = self.repeat {
            Check::within("repeat.rate_hz", repeat.rate_hz, Check::REPEAT_HZ)?;
            Check::within("repeat.count", u64::from(repeat.count), 1..=MAX_SYLLABLES)?;
        }
        check_notes("tones", &self.tones)?;
        check_notes("noises", &self.noises)?;
        check_notes("syrinxes", &self.syrinxes)
    }

    /// How many numbers it takes to write down.
    pub fn numbers(&self) -> usize {
        let optional = [
            self.gain_db != 0.0,
            self.error_db.is_some(),
            self.source != 0,
            self.repeat.is_some(),
            self.repeat.is_some(),
        ];
        1 + optional.into_iter().map(usize::from).sum::<usize>()
            + self.notes().map(Note::numbers).sum::<usize>()
    }
}

fn check_notes(key: &str, notes: &[impl Note]) -> Result<(), String> {
    for (index, note) in notes.iter().enumerate() {
        note.check().map_err(|why| format!("{key}[{index}]: {why}"))?;
    }
    let mut edges: Vec<(f32, i32)> =
        notes.iter().map(Note::span_s).flat_map(|span| [(span.start, 1), (span.end, -1)]).collect();
    edges.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let most =
        edges.iter().fold((0, 0), |(now, most), edge| (now + edge.1, most.max(now + edge.1))).1;
    Check::within(&format!("the number of {key} at once"), most as usize, 0..=MAX_AT_ONCE)
}
