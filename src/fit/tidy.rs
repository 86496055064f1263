//! Makes a fitted syllable short and plain to read, without changing how it sounds.

use super::model::{Model, models_of, syllable_of};
use crate::dsp::bezier::Curve;
use crate::dsp::{db_to_gain, four_places, gain_to_db, round_to};
use crate::preset::{Modulation, Noise, Spectrum, Syllable, Timbre, Tone};

/// Starts time at the first note, scales the loudest level to about 1, and rounds every number to
/// what can be heard: a tenth of a millisecond, a hertz, a decibel, a thousandth of the peak.
///
/// One with a syrinx, whose loudness is no level, stays as it is.
pub(crate) fn tidy(syllable: Syllable) -> Syllable {
    if !syllable.syrinxes.is_empty() {
        return syllable;
    }
    let (origin_s, mut models) = (syllable.onset_s, models_of(syllable.clone()));
    let start_s = models.iter().map(|model| model.span_s().start).fold(f32::MAX, f32::min);
    let onset_s = four_places((origin_s + f64::from(start_s)).max(0.0));
    let shift_s = (onset_s - origin_s) as f32;
    let loudest = models.iter().map(|model| highest(model.level())).fold(0.0, f32::max);
    let gain_db = gain_to_db(loudest).ceil().min(60.0) + 0.0;
    for model in &mut models {
        model.map_times(|time_s| round_to((time_s - shift_s).max(0.0), 4));
        let scale = db_to_gain(-gain_db);
        model.level_mut().map_values(|level| round_to((level * scale).min(100.0), 3));
        model.levels_db_mut().flatten().for_each(|db| *db = round_to(db.clamp(-100.0, 20.0), 0));
        model.modulations_mut().into_iter().flatten().for_each(round_modulation);
        match model {
            Model::Tone(Tone { pitch_hz, timbre, roughness, .. }) => {
                pitch_hz.map_values(|hz| round_to(hz.clamp(0.0, 100_000.0), 0));
                if let Some(Timbre::Envelope(it)) = timbre {
                    round_edges(it);
                }
                if let Some(roughness) = roughness {
                    roughness.map_values(|share| round_to(share, 3));
                }
            }
            Model::Noise(Noise { spectrum, .. }) => round_edges(spectrum),
        }
    }
    models.retain(|model| model.seconds() > 0.0);
    let Syllable { tones, noises, .. } = syllable_of(models);
    Syllable { onset_s, gain_db: syllable.gain_db + gain_db, tones, noises, ..syllable }
}

fn highest(curve: &Curve) -> f32 {
    let times = curve.points.windows(2).flat_map(|ends| {
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|x| ends[0].time_s + x * (ends[1].time_s - ends[0].time_s))
    });
    times.map(|time_s| curve.at(time_s)).fold(0.0, f32::max)
}

fn round_edges(spectrum: &mut Spectrum) {
    (spectrum.low_hz, spectrum.high_hz) = (spectrum.low_hz.round(), spectrum.high_hz.round());
}

fn round_modulation(it: &mut Modulation) {
    it.rate_hz = round_to(it.rate_hz.clamp(0.0, 4000.0), 2);
    it.depth = round_to(it.depth, 4);
    it.phase = round_to(it.phase.rem_euclid(1.0), 2);
    it.drift_hz_per_s = round_to(it.drift_hz_per_s.clamp(-1e5, 1e5), 1);
}
