//! Corrects a draft's timbre and level by least squares on its render, as heard through the place.
//!
//! A draft is measured in one window, so it has either the fine spectrum of a harsh call or its
//! pulses, and it takes in some background and echo. Here the long window sets the one and the
//! short window the other.

use super::contour::Contour;
use super::distance::{Distance, FrameSlopes, Slope};
use super::draft::{Price, Scatter};
use super::model::{Model, partial_count};
use super::timbre::ABSENT_DB;
use crate::dsp::{db_to_gain, gain_to_db};
use crate::preset::{Spectrum, Timbre, morph_levels, morph_place};

/// A partial or band moves by no more than this in each of so many steps.
const MAX_STEP_DB: f32 = 8.0;
const TIMBRE_STEPS: usize = 2;
/// A level is multiplied by no more than this, since a fade's slope is no guide far from it.
const MAX_GAIN: f32 = 4.0;
/// A note with fewer partials or bands cannot tell its pulses from its echo's.
const MIN_LINES: usize = 3;

/// `model`, with each correction that earns more than it costs.
pub(super) fn correct(model: Model, distance: &Distance, price: Price, scatter: &Scatter) -> Model {
    let (number, level_price) = (price.shared(), price.of_level(scatter));
    let profit = |model: &Model| distance.gain(model) - level_price * model.note().numbers() as f32;
    if is_sine(&model) {
        return model;
    }
    let has_lines = has_corrected_level(&model);
    let mut best = (profit(&model), model);
    let mut offer = |change: &dyn Fn(&Model) -> Option<Model>| {
        let offered = change(&best.1).map(|it| (profit(&it), it));
        let Some(better) = offered.filter(|it| it.0 > best.0) else { return false };
        best = better;
        true
    };
    if has_lines {
        offer(&|model| with_level(model, distance, level_price));
    }
    for _ in 0..TIMBRE_STEPS {
        if !offer(&|model| with_timbre(model, distance, number)) {
            break;
        }
    }
    best.1
}

/// Whether a note has one partial or band, and so nothing to correct.
pub(super) fn is_sine(model: &Model) -> bool {
    model.lines(model.note().middle_s()).len() < 2
}

/// Whether [`correct`] sets a note's level.
pub(super) fn has_corrected_level(model: &Model) -> bool {
    model.lines(model.note().middle_s()).len() >= MIN_LINES
}

/// `model` with new Béziers for its level, through the gain that each short frame asks for.
fn with_level(model: &Model, distance: &Distance, price: f32) -> Option<Model> {
    let (mut frames, span_s) = (Vec::<(f32, Slope)>::new(), model.span_s());
    distance.slopes(0, model, 0.0, |it| frames.push((it.time_s, it.sum(0..it.bins()))));
    let (first, second) = (frames.first()?, frames.get(1)?);
    let step_s = second.0 - first.0;
    let margin_s = Contour::fade_steps(step_s) as f32 * step_s / 2.0;
    frames.retain(|it| (span_s.start + margin_s..span_s.end - margin_s).contains(&it.0));
    let start_s = frames.get(..3)?[0].0;
    let level =
        |(time_s, slope): &(f32, Slope)| model.level_at(*time_s) * slope.gain(0.0).min(MAX_GAIN);
    let levels: Vec<f32> = frames.iter().map(level).collect();
    // What a wrong level costs follows from how many cells the note fills.
    let weight: f32 = frames.iter().map(|it| it.1.weight).sum();
    let amount = step_s * frames.iter().map(|it| model.level_at(it.0)).sum::<f32>();
    let scale = weight / amount.max(f32::MIN_POSITIVE);
    let contour = Contour::level(&levels, start_s, step_s, scale, 1.0, price);
    let mut new = model.clone();
    *new.level_mut() = contour.curve();
    new.restart(span_s.start);
    new.set_am(contour.modulation);
    new.soften_ends();
    Some(new)
}

/// `model` with each level of its partials or bands, in each set, moved by one Gauss-Newton step.
fn with_timbre(model: &Model, distance: &Distance, price: f32) -> Option<Model> {
    let (levels_db, morphs, spectrum) = match model {
        Model::Tone(tone) => match tone.timbre.as_ref()? {
            Timbre::Envelope(it) => (tone.levels_db(), &tone.morphs, Some(it)),
            _ => (tone.levels_db(), &tone.morphs, None),
        },
        Model::Noise(noise) => (&noise.spectrum.bands_db[..], &noise.morphs, None),
    };
    let sets = (0..=morphs.len()).map(|set| morph_levels(levels_db, morphs, set));
    let gains: Vec<f32> = sets.flatten().map(|&db| db_to_gain(db)).collect();
    let (size, mut sums) = (levels_db.len(), vec![Slope::default(); gains.len()]);
    distance.slopes(1, model, 1.0, |slopes| {
        let (set, later) = morph_place(morphs, model.span_s().start, slopes.time_s);
        let sets = [(set, 1.0 - later), (morphs.len().min(set + 1), later)];
        for (line, (hz, slope)) in by_line(model, slopes).enumerate() {
            let entries = spectrum.map_or([(line, 1.0), (line, 0.0)], |it| bands_at(it, hz));
            // Each of the four levels about a line answers for its share of that line's amplitude.
            let parts = sets.map(|(set, in_set)| {
                entries.map(|(entry, share)| {
                    (set * size + entry, in_set * share * gains[set * size + entry])
                })
            });
            let total: f32 = parts.as_flattened().iter().map(|it| it.1).sum();
            for &(index, part) in parts.as_flattened() {
                sums[index].add(slope, part / total.max(f32::MIN_POSITIVE));
            }
        }
    });
    let mut new = model.clone();
    for (db, slope) in new.levels_db_mut().flatten().zip(sums) {
        // It moves only as far as its evidence outweighs the price of a number.
        let step_db = gain_to_db(slope.gain(price));
        *db = (*db + step_db.clamp(-MAX_STEP_DB, MAX_STEP_DB)).max(ABSENT_DB);
    }
    Some(new)
}

/// The frequency of each partial or band in a frame, and the slope of the bins nearest to it.
fn by_line(model: &Model, slopes: &FrameSlopes) -> impl Iterator<Item = (f32, Slope)> {
    let (first_hz, step_hz, count) = match model {
        Model::Tone(tone) => {
            let f0_hz = tone.pitch_hz.at(slopes.time_s).max(1.0);
            (f0_hz, f0_hz, partial_count(tone, f0_hz))
        }
        Model::Noise(noise) => {
            let spectrum = &noise.spectrum;
            (spectrum.centre_hz(0), spectrum.width_hz(), spectrum.bands_db.len())
        }
    };
    let bin = move |hz: f32| ((hz / slopes.bin_hz + 1.0) as usize).min(slopes.bins());
    (0..count).map(move |line| {
        let hz = first_hz + line as f32 * step_hz;
        (hz, slopes.sum(bin(hz - step_hz / 2.0)..bin(hz + step_hz / 2.0)))
    })
}

/// The bands on either side of `hz`, each with its weight.
fn bands_at(spectrum: &Spectrum, hz: f32) -> [(usize, f32); 2] {
    let last = spectrum.bands_db.len() - 1;
    let place = ((hz - spectrum.centre_hz(0)) / spectrum.width_hz()).clamp(0.0, last as f32);
    [(place as usize, 1.0 - place.fract()), (last.min(place as usize + 1), place.fract())]
}
