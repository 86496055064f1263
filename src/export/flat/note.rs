//! Tones and noises as lines and tables.

use super::Line;
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;
use crate::preset::{
    JITTER_HZ, MAX_PARTIALS, Modulation, Morph, Noise, Note, Syllable, Timbre, Tone, jitter,
    morph_levels, morph_place,
};
use crate::synth::EDGE_S;

/// Lines keep this near to a pitch (3.5 cents), and to a level (0.2 dB, and 54 dB under its peak).
const PITCH_SHARE: f32 = 0.002;
const LEVEL_SHARE: f32 = 0.02;
const PEAK_SHARE: f32 = 0.002;
/// A partial under this gain (-80 dB), or above this frequency, is not worth a host's oscillator.
const INAUDIBLE: f32 = 1e-4;
const MAX_HZ: f32 = 48_000.0;
/// A noise starts silently this long before it is heard, so that its filters are at full strength.
const RUN_UP_S: f32 = 0.016;

pub(in crate::export) struct FlatNote {
    pub syllable: usize,
    /// From its syllable's onset; before it, if it has a run-up.
    pub start_s: f32,
    pub seconds: f32,
    /// With its fades and its syllable's gain.
    pub level: Line,
    /// Amplitudes, which the kind of note gives a meaning.
    pub table: Vec<f32>,
    pub kind: Kind,
}

pub(in crate::export) enum Kind {
    /// Partial k reads the table at `origin + k * (step + step_per_hz * pitch)`, between entries in
    /// a straight line. The table's ends are 0. That one rule serves every kind of timbre.
    Tone { pitch_hz: Line, partials: usize, origin: f32, step: f32, step_per_hz: f32 },
    /// The table holds the RMS of each band.
    Noise { first_centre_hz: f32, width_hz: f32 },
}

impl FlatNote {
    /// The tones and noises of the syllable with this index.
    ///
    /// A note with morphs gives one for each set of levels, and they fade into one another. Those of
    /// a tone start together on one pitch line, so a host that starts them in phase adds them exactly.
    pub(super) fn all((index, syllable): (usize, &Syllable)) -> Vec<Self> {
        let gain = db_to_gain(syllable.gain_db);
        let tones = syllable.tones.iter().filter(|tone| !tone.span_s().is_empty());
        let noises = syllable.noises.iter().filter(|noise| !noise.span_s().is_empty());
        let noise = |(noise, set): (&Noise, usize)| {
            // A run-up must not push the timeline's first note before its start.
            let run_up_s = RUN_UP_S.min(syllable.onset_s as f32 + noise.level.start_s());
            let spectrum = &noise.spectrum;
            let levels_db = morph_levels(&spectrum.bands_db, &noise.morphs, set);
            let table = levels_db.iter().copied().map(db_to_gain).collect();
            let (first_centre_hz, width_hz) = (spectrum.centre_hz(0), spectrum.width_hz());
            let kind = Kind::Noise { first_centre_hz, width_hz };
            // Noises add in power.
            let gain = |time_s| gain * share(&noise.level, &noise.morphs, set, time_s).sqrt();
            Self::new(
                index,
                level(&noise.level, noise.am, &noise.morphs, gain, run_up_s),
                table,
                kind,
            )
        };
        let tone = |(tone, set): (&Tone, usize)| {
            let (table, kind) = partials(tone, set, index as u32);
            let gain = |time_s| gain * share(&tone.level, &tone.morphs, set, time_s);
            Self::new(index, level(&tone.level, tone.am, &tone.morphs, gain, 0.0), table, kind)
        };
        let tones = tones.flat_map(|tone| (0..=tone.morphs.len()).map(move |set| (tone, set)));
        let noises = noises.flat_map(|noise| (0..=noise.morphs.len()).map(move |set| (noise, set)));
        tones.map(tone).chain(noises.map(noise)).collect()
    }

    fn new(syllable: usize, (start_s, level): (f32, Line), table: Vec<f32>, kind: Kind) -> Self {
        let seconds = level.points.last().map_or(0.0, |point| point[0]);
        Self { syllable, start_s, seconds, level, table, kind }
    }

    /// How many partials or bands it needs.
    pub(in crate::export) fn size(&self) -> usize {
        match self.kind {
            Kind::Tone { partials, .. } => partials,
            Kind::Noise { .. } => self.table.len(),
        }
    }
}

/// The share that one set of a note's levels has at `time_s`.
fn share(level: &Curve, morphs: &[Morph], set: usize, time_s: f32) -> f32 {
    let (before, share) = morph_place(morphs, level.start_s(), time_s);
    (1.0 - (before as f32 + share - set as f32).abs()).max(0.0)
}

/// A note's start, and its level from there.
fn level(
    curve: &Curve,
    am: Option<Modulation>,
    morphs: &[Morph],
    gain: impl Fn(f32) -> f32,
    run_up_s: f32,
) -> (f32, Line) {
    let (start_s, end_s) = (curve.start_s(), curve.end_s());
    let value = |time_s: f32| {
        let fade = ((time_s - start_s).min(end_s - time_s) / EDGE_S).clamp(0.0, 1.0);
        gain(time_s) * fade * curve.at(time_s).max(0.0)
    };
    let times = curve
        .points
        .iter()
        .map(|point| point.time_s)
        .chain(morphs.iter().map(|morph| morph.time_s));
    let middles = curve.points.windows(2).map(|pair| pair[0].time_s.midpoint(pair[1].time_s));
    let peak = times.clone().chain(middles).map(value).fold(0.0, f32::max);
    let tolerance = |level: f32| LEVEL_SHARE * level + PEAK_SHARE * peak;
    let am = am.map(|am| am.restarted(-run_up_s));
    let corners = times.chain([start_s + EDGE_S, end_s - EDGE_S]);
    (start_s - run_up_s, Line::trace(start_s - run_up_s..end_s, corners, value, tolerance, am))
}

/// The table of one set of a tone's levels. Its roughness is one draw, which `seed` chooses.
fn partials(tone: &Tone, set: usize, seed: u32) -> (Vec<f32>, Kind) {
    let span_s = tone.span_s();
    let steps =
        if tone.roughness.is_some() { ((span_s.end - span_s.start) * JITTER_HZ) as u32 } else { 0 };
    let jitter_s = (1..=steps).map(|step| span_s.start + step as f32 / JITTER_HZ);
    let corners = tone.pitch_hz.points.iter().map(|point| point.time_s).chain(jitter_s);
    let value = |time_s| {
        let wave = jitter(seed << 16, time_s - span_s.start);
        tone.pitch_hz.at(time_s).max(0.0) * (1.0 + tone.roughness_at(time_s) * wave)
    };
    let own_db = tone.levels_db();
    let gains = morph_levels(own_db, &tone.morphs, set).iter().copied().map(db_to_gain);
    let pitch_hz = Line::trace(tone.span_s(), corners, value, |hz| PITCH_SHARE * hz, tone.fm);
    let lowest_hz = pitch_hz.points.iter().map(|point| point[1]).fold(f32::MAX, f32::min);
    let below = |hz: f32| ((hz / lowest_hz) as usize).clamp(1, MAX_PARTIALS);
    let mut table = vec![0.0];
    let kind = if let Some(Timbre::Envelope(spectrum)) = &tone.timbre {
        let width_hz = spectrum.width_hz();
        table.extend(gains);
        let (partials, origin) =
            (below(spectrum.high_hz + width_hz), 0.5 - spectrum.low_hz / width_hz);
        Kind::Tone { pitch_hz, partials, origin, step: 0.0, step_per_hz: 1.0 / width_hz }
    } else {
        if own_db.is_empty() {
            table.extend((1..=below(MAX_HZ)).map(|number| tone.partial_gain(number, 0.0, 0.0)));
        } else {
            table.extend(gains.take(below(MAX_HZ)));
        }
        let partials = table.iter().rposition(|&gain| gain > INAUDIBLE).unwrap_or(1);
        table.truncate(partials + 1);
        Kind::Tone { pitch_hz, partials, origin: 0.0, step: 1.0, step_per_hz: 0.0 }
    };
    table.push(0.0);
    (table, kind)
}
