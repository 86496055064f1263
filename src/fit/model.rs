//! One note of either kind, as the fit handles it. Its curves count time from the passage's start.

use std::ops::Range;

use crate::dsp::bezier::Curve;
use crate::extract::Warp;
use crate::preset::{
    MAX_PARTIALS, Modulation, Morph, Noise, Note, Spectrum, Syllable, Timbre, Tone,
};

/// A note takes this share of its length to start and to end, but need take no longer than this many
/// cycles of its pitch, within these limits.
const FADE_SHARE: f32 = 0.15;
const FADE_CYCLES: f32 = 10.0;
const MIN_FADE_S: f32 = 0.003;
const MAX_FADE_S: f32 = 0.008;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Model {
    Tone(Tone),
    Noise(Noise),
}

impl Model {
    pub(super) fn note(&self) -> &dyn Note {
        match self {
            Self::Tone(tone) => tone,
            Self::Noise(noise) => noise,
        }
    }

    pub(super) fn tone(&self) -> Option<&Tone> {
        if let Self::Tone(tone) = self { Some(tone) } else { None }
    }

    pub(super) fn span_s(&self) -> Range<f32> {
        self.note().span_s()
    }

    pub(super) fn seconds(&self) -> f32 {
        self.span_s().end - self.span_s().start
    }

    pub(super) fn level(&self) -> &Curve {
        let (Self::Tone(Tone { level, .. }) | Self::Noise(Noise { level, .. })) = self;
        level
    }

    pub(super) fn level_mut(&mut self) -> &mut Curve {
        let (Self::Tone(Tone { level, .. }) | Self::Noise(Noise { level, .. })) = self;
        level
    }

    /// Its level at `time_s`, modulation included.
    pub(super) fn level_at(&self, time_s: f32) -> f32 {
        match self {
            Self::Tone(tone) => tone.level_at(time_s),
            Self::Noise(noise) => noise.level_at(time_s),
        }
    }

    pub(super) fn set_am(&mut self, modulation: Option<Modulation>) {
        let (Self::Tone(Tone { am, .. }) | Self::Noise(Noise { am, .. })) = self;
        *am = modulation;
    }

    pub(super) fn morphs_mut(&mut self) -> &mut Vec<Morph> {
        let (Self::Tone(Tone { morphs, .. }) | Self::Noise(Noise { morphs, .. })) = self;
        morphs
    }

    /// Its FM and its AM.
    pub(super) fn modulations(&self) -> [Option<Modulation>; 2] {
        match self {
            Self::Tone(tone) => [tone.fm, tone.am],
            Self::Noise(noise) => [None, noise.am],
        }
    }

    pub(super) fn modulations_mut(&mut self) -> [Option<&mut Modulation>; 2] {
        match self {
            Self::Tone(tone) => [tone.fm.as_mut(), tone.am.as_mut()],
            Self::Noise(noise) => [None, noise.am.as_mut()],
        }
    }

    /// Each set of levels of its partials or bands: its own, and those of its morphs.
    pub(super) fn levels_db_mut(&mut self) -> impl Iterator<Item = &mut Vec<f32>> {
        let (own, morphs) = match self {
            Self::Tone(Tone { timbre, morphs, .. }) => match timbre {
                Some(
                    Timbre::PartialsDb(own) | Timbre::Envelope(Spectrum { bands_db: own, .. }),
                ) => (Some(own), morphs),
                _ => (None, morphs),
            },
            Self::Noise(Noise { spectrum, morphs, .. }) => (Some(&mut spectrum.bands_db), morphs),
        };
        own.into_iter().chain(morphs.iter_mut().map(|morph| &mut morph.levels_db))
    }

    /// The frequency and the power of each partial or band at `time_s`, without modulation.
    pub(super) fn lines(&self, time_s: f32) -> Vec<(f32, f32)> {
        let level = self.level().at(time_s).max(0.0);
        match self {
            Self::Tone(tone) => {
                let f0_hz = tone.pitch_hz.at(time_s).max(1.0);
                let line = |number: usize| {
                    let amplitude = level * tone.partial_gain(number, f0_hz, time_s);
                    (number as f32 * f0_hz, amplitude * amplitude / 2.0)
                };
                (1..=partial_count(tone, f0_hz)).map(line).collect()
            }
            Self::Noise(noise) => (noise.band_gains(time_s).enumerate())
                .map(|(band, gain)| (noise.spectrum.centre_hz(band), (level * gain).powi(2)))
                .collect(),
        }
    }

    /// Replaces every time in it. `map` must keep their order.
    pub(super) fn map_times(&mut self, map: impl Fn(f32) -> f32) {
        self.level_mut().map_times(&map);
        self.morphs_mut().iter_mut().for_each(|morph| morph.time_s = map(morph.time_s));
        if let Self::Tone(tone) = self {
            tone.pitch_hz.map_times(&map);
            tone.roughness.iter_mut().for_each(|roughness| roughness.map_times(&map));
        }
    }

    /// Multiplies every frequency.
    pub(super) fn transpose(&mut self, ratio: f32) {
        let spectrum = match self {
            Self::Tone(tone) => {
                tone.pitch_hz.map_values(|hz| hz * ratio);
                let Some(Timbre::Envelope(spectrum)) = &mut tone.timbre else { return };
                spectrum
            }
            Self::Noise(noise) => &mut noise.spectrum,
        };
        (spectrum.low_hz, spectrum.high_hz) = (spectrum.low_hz * ratio, spectrum.high_hz * ratio);
    }

    /// Multiplies its level.
    pub(super) fn amplify(&mut self, gain: f32) {
        self.level_mut().map_values(|level| level * gain);
    }

    /// Gives a level that rises or falls too suddenly for a bird, and would click, the time to fade.
    pub(super) fn soften_ends(&mut self) {
        // A click is heard beside a clear tone. Roughness and noise hide it.
        let clear = self.tone().filter(|tone| tone.roughness.is_none());
        let cycles_s = clear.map_or(0.0, |it| FADE_CYCLES / it.pitch_hz.at(it.middle_s()).max(1.0));
        let fade_s = (FADE_SHARE * self.seconds()).min(cycles_s.clamp(MIN_FADE_S, MAX_FADE_S));
        let start_s = self.span_s().start;
        let points = &mut self.level_mut().points;
        let last = points.len() - 1;
        if last > 1 {
            points[0].time_s = points[0].time_s.min(points[1].time_s - fade_s);
            points[last].time_s = points[last].time_s.max(points[last - 1].time_s + fade_s);
        }
        // The control point beside an end sets the slope there.
        for (piece, outer) in [(1, 0), (last, 1)] {
            let seconds = points[piece].time_s - points[piece - 1].time_s;
            let inner = points[piece].value.max(points[piece - 1].value);
            if let Some(controls) = &mut points[piece].controls {
                controls[outer] =
                    controls[outer].min(inner.max(controls[1 - outer]) * seconds / (3.0 * fade_s));
            }
        }
        self.restart(start_s);
    }

    /// Keeps its modulation where it was, after its start has moved from `old_start_s`.
    pub(super) fn restart(&mut self, old_start_s: f32) {
        let start_s = self.span_s().start;
        self.modulations_mut()
            .into_iter()
            .flatten()
            .for_each(|it| *it = it.restarted(start_s - old_start_s));
    }

    /// The same note at another time, length, pitch and level.
    pub(super) fn warped(&self, warp: Warp, gain: f32) -> Self {
        let mut model = self.clone();
        model.map_times(|time_s| warp.time_s(time_s));
        model.transpose(warp.pitch);
        model.amplify(gain);
        for modulation in model.modulations_mut().into_iter().flatten() {
            modulation.rate_hz /= warp.stretch;
            modulation.drift_hz_per_s /= warp.stretch * warp.stretch;
        }
        model
    }
}

/// How many partials a tone has at this pitch.
pub(super) fn partial_count(tone: &Tone, f0_hz: f32) -> usize {
    let count = match &tone.timbre {
        Some(Timbre::Envelope(spectrum)) => (spectrum.high_hz / f0_hz) as usize,
        _ => tone.levels_db().len(),
    };
    count.clamp(1, MAX_PARTIALS)
}

/// A copy of `tone` with another roughness.
pub(super) fn with_roughness(tone: &Tone, roughness: Option<Curve>) -> Model {
    let mut tone = tone.clone();
    tone.roughness = roughness;
    Model::Tone(tone)
}

/// The tones and noises of a syllable, in order of their starts.
pub(super) fn models_of(Syllable { tones, noises, .. }: Syllable) -> Vec<Model> {
    let mut models: Vec<Model> =
        tones.into_iter().map(Model::Tone).chain(noises.into_iter().map(Model::Noise)).collect();
    models.sort_by(|a, b| a.span_s().start.total_cmp(&b.span_s().start));
    models
}

/// A syllable of these notes, with their times as they are.
pub(super) fn syllable_of(models: impl IntoIterator<Item = Model>) -> Syllable {
    let mut syllable = Syllable::default();
    for model in models {
        match model {
            Model::Tone(tone) => syllable.tones.push(tone),
            Model::Noise(noise) => syllable.noises.push(noise),
        }
    }
    syllable.sort_notes();
    syllable
}
