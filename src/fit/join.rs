//! Joins notes that are one note, broken by a dip in its echo or by a change of window.

use super::draft::draft;
use super::fitter::{Candidate, Fitter, others};
use super::model::Model;
use super::notes::{Drafted, NOISE_VIEW};
use super::polish::settle_modulation;
use crate::extract::{RESOLUTIONS, Residual, Warp};

/// The second note starts no later than this after the first, and no earlier than this before its end:
/// the fades of two notes that abut overlap by nearly as much. A longer gap is one between syllables.
const MAX_GAP_S: f32 = 0.014;
const MAX_OVERLAP_S: f32 = 0.025;
/// Two notes longer than this together are left apart, which bounds the work on a long run.
const MAX_JOINED_S: f32 = 1.5;
/// Nor are two whose amplitudes differ by more than this ratio.
const MAX_LEVEL_RATIO: f32 = 4.0;
/// The pitch may jump this far at the join, and glide at this rate across a gap.
const JUMP_OCTAVES: f32 = 0.05;
const GLIDE_OCTAVES_PER_S: f32 = 3.0;
/// Each number pays all that chance could give it, so scatter never keeps two notes apart.
const CHANCE_SHARE: f32 = 1.0;
/// The pitch of a stack of at least this many partials may jump this many times as far, since it jitters.
const STACK_PARTIALS: usize = 6;
const STACK_JUMP: f32 = 5.0;
/// A break costs as much as this many numbers, this share of what the note earns, and this share of
/// the error that it leaves: a harsh call fits loosely, and seams would always fit it a little better.
const BREAK_NUMBERS: f32 = 8.0;
const BREAK_SHARE: f32 = 0.02;
const BREAK_ERROR_SHARE: f32 = 0.15;

/// `notes`, in order of their starts, with those joined that are cheaper as one.
pub(super) fn join(fitter: &Fitter, mut notes: Vec<Candidate>) -> Vec<Candidate> {
    let mut first = 0;
    while first < notes.len() {
        let span_s = notes[first].model.span_s();
        let joined = (first + 1..notes.len())
            .take_while(|&next| notes[next].model.span_s().start < span_s.end + MAX_GAP_S)
            .filter(|&next| {
                let next_s = notes[next].model.span_s();
                next_s.start > span_s.end - MAX_OVERLAP_S
                    && (span_s.end..span_s.start + MAX_JOINED_S).contains(&next_s.end)
            })
            .find_map(|next| Some((next, joined(fitter, &notes, [first, next])?)));
        match joined {
            Some((next, note)) => {
                notes[first] = note;
                notes.remove(next);
            }
            None => first += 1,
        }
    }
    notes
}

/// The pair as one note, if that is the better bargain.
fn joined(fitter: &Fitter, notes: &[Candidate], pair: [usize; 2]) -> Option<Candidate> {
    let [first, second] = pair.map(|index| &notes[index]);
    let [end_s, start_s] = [first.model.span_s().end, second.model.span_s().start];
    let span_s = first.model.span_s().start..second.model.span_s().end;
    let residual = |resolution| {
        Residual::of(&fitter.survey.views_of(span_s.clone(), Warp::NONE, &[resolution])[0])
    };
    let ratio = first.scatter.amplitude / second.scatter.amplitude;
    if ratio.max(ratio.recip()) > MAX_LEVEL_RATIO {
        return None;
    }
    let longer = if first.model.seconds() > second.model.seconds() { first } else { second };
    let measured = match (&first.model, &second.model) {
        (Model::Tone(before), Model::Tone(after)) => {
            let partials = longer.model.lines(longer.model.note().middle_s()).len();
            let jump = JUMP_OCTAVES * if partials < STACK_PARTIALS { 1.0 } else { STACK_JUMP };
            let [from_hz, to_hz] = [before.pitch_hz.at(end_s), after.pitch_hz.at(start_s)];
            if (to_hz / from_hz).log2().abs() > jump + GLIDE_OCTAVES_PER_S * (start_s - end_s).abs()
            {
                return None;
            }
            let pitch = |time_s: f32| match time_s {
                _ if time_s < end_s.min(end_s.midpoint(start_s)) => before.f0_hz_at(time_s),
                _ if time_s >= start_s => after.f0_hz_at(time_s),
                _ => from_hz + (to_hz - from_hz) * (time_s - end_s) / (start_s - end_s),
            };
            let finer = [first, second].into_iter().min_by_key(|note| note.resolution.window)?;
            let is_high = from_hz > 2.0 * finer.resolution.lobe_hz();
            let residual = residual(if is_high { finer.resolution } else { longer.resolution });
            let track = residual.track(span_s.start + 1e-3..span_s.end - 1e-3, pitch);
            let [smooth, rough] = (track.f0_hz.len() > 1).then(|| residual.partials(track))?;
            if longer.is_rough { rough } else { smooth }
        }
        _ if matches!(longer.model, Model::Noise(_)) => {
            let residual = residual(RESOLUTIONS[NOISE_VIEW]);
            residual.bands(1..residual.frames() - 1).filter(|it| it.f0_hz.len() > 1)?
        }
        _ => return None,
    };
    let price = fitter.price(first.price.max(second.price));
    let mut whole = Candidate::new(Drafted { model: draft(&measured, price), measured }, price);

    let mut distance = fitter.distance(&whole.model, others(notes, &pair));
    whole.model = settle_modulation(whole.model, &distance);
    let together = distance.gain(&whole.model) - whole.cost(CHANCE_SHARE);
    let allowance = BREAK_NUMBERS * price.number
        + BREAK_SHARE * together.abs()
        + BREAK_ERROR_SHARE * (distance.error() - together);
    let mut apart = distance.take(&first.model) - first.cost(CHANCE_SHARE);
    apart += distance.gain(&second.model) - second.cost(CHANCE_SHARE);
    (together + allowance > apart).then_some(whole)
}
