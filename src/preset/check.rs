//! The limits of the format. A preset within them renders finite sound in bounded time and memory.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::{Modulation, Morph, Note, Preset, Spectrum, Syllable, Timbre};
use crate::dsp::bezier::Curve;

/// The most partials in a tone: enough to carry a 250 Hz voice to 16 kHz.
pub(crate) const MOST_PARTIALS: usize = 64;
/// The most bands in a spectrum.
pub(crate) const MOST_BANDS: usize = 48;
/// The most morphs in a note. Some hosts need a voice for each.
pub(crate) const MAX_MORPHS: usize = 7;
/// The most notes of one kind that a syllable may sound together.
pub(crate) const MOST_AT_ONCE: usize = 16;
/// The longest timeline: a day.
pub(crate) const MOST_SECONDS: f64 = 86_400.0;
/// The most syllables, each repeat counted: over 20 a second for a day.
const MOST_SYLLABLES: u64 = 2_000_000;
/// The longest syllable. Its times are single-precision, and good to 0.1 ms this far.
const MOST_SYLLABLE_S: f32 = 600.0;

/// Tests of single values, each of which says what is wrong and what would be right.
pub(crate) struct Check;

impl Check {
    /// Control points may overshoot, so these are far wider than any bird.
    pub(crate) const PITCH_HZ: RangeInclusive<f32> = -200_000.0..=200_000.0;
    pub(crate) const LEVEL: RangeInclusive<f32> = -1000.0..=1000.0;
    /// Any rougher, and the pitch could fall below zero.
    pub(crate) const ROUGHNESS: RangeInclusive<f32> = 0.0..=0.4;
    const DB: RangeInclusive<f32> = -300.0..=60.0;

    pub(crate) fn within<T: PartialOrd + Display>(
        key: &str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), String> {
        if range.contains(&value) {
            return Ok(());
        }
        Err(format!("{key} is {value}; make it {} to {}", range.start(), range.end()))
    }

    pub(crate) fn curve(
        key: &str,
        curve: &Curve,
        values: RangeInclusive<f32>,
    ) -> Result<(), String> {
        if curve.points.is_empty() {
            return Err(format!("{key} is empty; give it a point, as [[time_s, value]]"));
        }
        let mut before_s = 0.0;
        for (index, point) in curve.points.iter().enumerate() {
            let check = || {
                Self::within("the time", point.time_s, before_s..=MOST_SYLLABLE_S)?;
                for &value in [point.value].iter().chain(point.controls.iter().flatten()) {
                    Self::within("a value", value, values.clone())?;
                }
                point
                    .control_times
                    .iter()
                    .flatten()
                    .try_for_each(|&x| Self::within("a control time", x, 0.0..=1.0))
            };
            check().map_err(|why| format!("{key}[{index}]: {why}"))?;
            before_s = point.time_s;
        }
        Ok(())
    }

    pub(super) fn spectrum(spectrum: &Spectrum) -> Result<(), String> {
        Self::within("low_hz", spectrum.low_hz, 0.0..=100_000.0)?;
        Self::within("high_hz", spectrum.high_hz, spectrum.low_hz + 1.0..=200_000.0)?;
        Self::levels("bands_db", &spectrum.bands_db, MOST_BANDS)
    }

    pub(super) fn timbre(timbre: &Timbre) -> Result<(), String> {
        match timbre {
            Timbre::PartialsDb(levels) => Self::levels("partials_db", levels, MOST_PARTIALS),
            Timbre::Envelope(spectrum) => Self::spectrum(spectrum),
            Timbre::Rolloff { attenuation, .. } => {
                Self::within("attenuation", *attenuation, 0.0..=1.0)
            }
        }
    }

    pub(super) fn modulation(key: &str, modulation: Option<Modulation>) -> Result<(), String> {
        let Some(modulation) = modulation else {
            return Ok(());
        };
        Self::within("rate_hz", modulation.rate_hz, 0.0..=4000.0)
            .and(Self::within("depth", modulation.depth, 0.0..=1.0))
            .and(Self::within("phase", modulation.phase, -1.0..=1.0))
            .and(Self::within("drift_hz_per_s", modulation.drift_hz_per_s, -1e5..=1e5))
            .map_err(|why| format!("{key}.{why}"))
    }

    /// For a note with `count` levels.
    pub(super) fn morphs(morphs: &[Morph], count: usize) -> Result<(), String> {
        if count == 0 && !morphs.is_empty() {
            return Err("morphs need a timbre of partials_db or an envelope; give it one".into());
        }
        Self::within("the length of morphs", morphs.len(), 0..=MAX_MORPHS)?;
        let mut before_s = 0.0;
        for (index, morph) in morphs.iter().enumerate() {
            Self::within("time_s", morph.time_s, before_s..=MOST_SYLLABLE_S)
                .and(Self::within("the length of levels_db", morph.levels_db.len(), count..=count))
                .and(Self::levels("levels_db", &morph.levels_db, count))
                .map_err(|why| format!("morphs[{index}]: {why}"))?;
            before_s = morph.time_s;
        }
        Ok(())
    }

    fn levels(key: &str, levels_db: &[f32], most: usize) -> Result<(), String> {
        Self::within(&format!("the length of {key}"), levels_db.len(), 1..=most)?;
        levels_db.iter().try_for_each(|&db| Self::within(key, db, Self::DB))
    }

    fn notes(key: &str, notes: &[impl Note]) -> Result<(), String> {
        for (index, note) in notes.iter().enumerate() {
            note.check().map_err(|why| format!("{key}[{index}]: {why}"))?;
        }
        let mut edges: Vec<(f32, i32)> = notes
            .iter()
            .map(Note::span_s)
            .flat_map(|span| [(span.start, 1), (span.end, -1)])
            .collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let most =
            edges.iter().fold((0, 0), |(now, most), edge| (now + edge.1, most.max(now + edge.1))).1;
        Self::within(&format!("the number of {key} at once"), most as usize, 0..=MOST_AT_ONCE)
    }

    fn syllable(syllable: &Syllable, sources: usize) -> Result<(), String> {
        Self::within("onset_s", syllable.onset_s, 0.0..=MOST_SECONDS)?;
        Self::within("gain_db", syllable.gain_db, Self::DB)?;
        Self::within("error_db", syllable.error_db.unwrap_or(0.0), Self::DB)?;
        Self::within("source", syllable.source, 0..=sources.saturating_sub(1))?;
        if let Some(repeat) = syllable.repeat {
            Self::within("repeat.rate_hz", repeat.rate_hz, 0.001..=1000.0)?;
            Self::within("repeat.count", u64::from(repeat.count), 1..=MOST_SYLLABLES)?;
        }
        Self::notes("tones", &syllable.tones)?;
        Self::notes("noises", &syllable.noises)?;
        Self::notes("syrinxes", &syllable.syrinxes)
    }

    pub(crate) fn preset(preset: &Preset) -> Result<(), String> {
        Self::within("seconds", preset.seconds, 0.0..=MOST_SECONDS)?;
        Self::within("the length of ambience", preset.ambience.len(), 0..=8)?;
        for echo in &preset.ambience {
            Self::within("ambience: level_db", echo.level_db, Self::DB)?;
            Self::within("ambience: decay_s", echo.decay_s, 0.01..=10.0)?;
            Self::within("ambience: delay_s", echo.delay_s(), 0.0..=1.0)?;
            if let Some([low_hz, high_hz]) = echo.band_hz {
                Self::within("ambience: the start of band_hz", low_hz, 0.0..=100_000.0)?;
                Self::within("ambience: the end of band_hz", high_hz, low_hz..=400_000.0)?;
            }
        }
        for (index, syllable) in preset.syllables.iter().enumerate() {
            Self::syllable(syllable, preset.sources.len())
                .map_err(|why| format!("syllables[{index}]: {why}"))?;
        }
        let turns = preset
            .syllables
            .iter()
            .map(|syllable| syllable.repeat.map_or(1, |repeat| u64::from(repeat.count)));
        Self::within(
            "the number of syllables, with their repeats,",
            turns.sum(),
            0..=MOST_SYLLABLES,
        )
    }
}
