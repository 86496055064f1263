//! Parts a syllable where its notes only touch, as those of a fast trill do.

use super::lines::lines;
use crate::dsp::stats::peak;
use crate::fit::model::{Model, models_of, syllable_of};
use crate::fit::tidy::tidy;
use crate::preset::Syllable;

/// The sound counts as silent where its amplitude is under this share of its peak on either side.
const SILENT_SHARE: f32 = 0.1;
/// A shorter part is an ornament of its neighbour.
const MIN_PART_S: f32 = 0.02;
/// Amplitudes are read at this many moments of a note, or of an overlap.
const MOMENTS: u8 = 16;

/// The syllables that `syllable` holds, each of its repeats apart. One without sound holds none.
pub(super) fn at_silences(syllable: &Syllable) -> Vec<Syllable> {
    let models = models_of(syllable.clone());
    let (mut parts, mut start) = (Vec::new(), 0);
    for cut in 1..models.len() {
        if syllable.syrinxes.is_empty() && is_silence(&models[start..cut], &models[cut..]) {
            parts.push(&models[start..cut]);
            start = cut;
        }
    }
    parts.push(&models[start..]);
    let at = |onset_s: f64| {
        let whole = Syllable { onset_s, repeat: None, ..syllable.clone() };
        if parts.len() == 1 {
            return vec![whole];
        }
        let part = |models: &&[Model]| {
            let Syllable { tones, noises, .. } = syllable_of(models.to_vec());
            tidy(Syllable { tones, noises, syrinxes: Vec::new(), ..whole })
        };
        parts.iter().map(part).collect()
    };
    syllable.onsets_s().flat_map(at).filter(|it| it.seconds() > 0.0).collect()
}

/// Whether silence parts the notes `before` from those `after`. Both are in order of their starts.
fn is_silence(before: &[Model], after: &[Model]) -> bool {
    let amplitude = |models: &[Model], time_s: f32| {
        models.iter().flat_map(|it| lines(it, time_s)).map(|it| it.power).sum::<f32>().sqrt()
    };
    let moments = |from_s: f32, to_s: f32| {
        (0..=MOMENTS).map(move |it| from_s + (to_s - from_s) * f32::from(it) / f32::from(MOMENTS))
    };
    let end_s = |models: &[Model]| models.iter().map(|it| it.span_s().end).fold(0.0, f32::max);
    let (start_s, next_s) = (before[0].span_s().start, after[0].span_s().start);
    let loudest = |models, from_s, to_s| {
        peak(&Vec::from_iter(moments(from_s, to_s).map(|time_s| amplitude(models, time_s))))
    };
    let silent = SILENT_SHARE
        * loudest(before, start_s, end_s(before)).min(loudest(
            after,
            next_s,
            after[0].span_s().end,
        ));
    let is_silent = |time_s| amplitude(before, time_s).hypot(amplitude(after, time_s)) < silent;
    next_s - start_s > MIN_PART_S
        && end_s(after) - end_s(before) > MIN_PART_S
        && end_s(before) < after[0].note().middle_s()
        && moments(next_s, end_s(before)).any(is_silent)
}
