//! Finds known types where the drafts missed them, as when two birds sing at once.
//!
//! One wide, rough note can pass for two that overlap. Once a type is known from elsewhere, it can
//! be sought in the spectrogram itself, and what it leaves can be drafted anew.

use rayon::prelude::*;

use super::distance::{Distance, heard_in};
use super::fitter::{Candidate, Fitter, overlap_s};
use super::model::Model;
use super::notes::{COMPARED, NOISE_VIEW};
use super::place::Place;
use super::rendition::{RENDITION_NUMBERS, Rendition, align};
use crate::dsp::gain_to_db;
use crate::extract::{RESOLUTIONS, Segment, View, Warp, loudness};

/// Only so many types are sought, and only those that were heard this often.
const MAX_TYPES: usize = 12;
const MIN_RENDITIONS: usize = 3;
/// A type is sought by at most this many of its loudest cells.
const MAX_CELLS: usize = 96;
/// A cell is loud if it has this share of the power of the loudest.
const LOUD_CELL: f32 = 0.05;
/// A type is found where its misfit, to which a difference in gain adds, stays under this.
const MISFIT_PER_DB2: f32 = 0.001;
const MAX_MISFIT: f32 = 0.06;
/// A rendition that is found lies this near to the usual loudness of its type.
const MAX_GAIN_DB: f32 = 5.0;
/// A drafted number pays this share of what chance could give it.
const CHANCE_SHARE: f32 = 0.5;
/// A known type is preferred even if it earns this share less.
const KNOWN_BONUS: f32 = 0.03;

/// A type's loudest cells, each as its frame, its bin and its loudness.
struct Pattern<'a> {
    note: &'a Candidate,
    /// The time of frame 0.
    start_s: f32,
    cells: Vec<(usize, usize, f32)>,
}

/// `notes`, with those of each of `stretches` replaced where known types explain it as well.
pub(super) fn recall(
    fitter: &Fitter,
    stretches: &[Segment],
    notes: Vec<Candidate>,
) -> Vec<Candidate> {
    let patterns = patterns(fitter, &notes);
    let redo = |stretch: &Segment| {
        let span_s = stretch.span_s();
        let inside =
            (0..notes.len()).filter(|&it| overlap_s(&notes[it].model.span_s(), &span_s) > 0.0);
        let is_free = |note: &Candidate| {
            note.type_id.is_none()
                && overlap_s(&note.model.span_s(), &span_s) > 0.9 * note.model.seconds()
        };
        let (free, known): (Vec<usize>, Vec<usize>) = inside.partition(|&it| is_free(&notes[it]));
        let of = |indices: &[usize]| indices.iter().map(|&it| &notes[it]).collect::<Vec<_>>();
        if free.is_empty() || patterns.is_empty() {
            return None;
        }
        let new = explain(fitter, stretch, &patterns, &of(&known), &of(&free))?;
        Some((free, new))
    };
    let (old, new): (Vec<_>, Vec<_>) = stretches.par_iter().filter_map(redo).unzip();
    let old = old.concat();
    let kept = notes.iter().enumerate().filter(|(index, _)| !old.contains(index));
    kept.map(|(_, note)| note.clone()).chain(new.into_iter().flatten()).collect()
}

/// The types that sing the most, each as its rendition of middle loudness.
fn patterns<'a>(fitter: &Fitter, notes: &'a [Candidate]) -> Vec<Pattern<'a>> {
    let level = |note: &Candidate| note.model.level().at(note.model.note().middle_s());
    let mut typed: Vec<&Candidate> = notes.iter().filter(|note| note.type_id.is_some()).collect();
    typed.sort_by(|a, b| a.type_id.cmp(&b.type_id).then(level(a).total_cmp(&level(b))));
    let mut types: Vec<&[&Candidate]> = typed
        .chunk_by(|a, b| a.type_id == b.type_id)
        .filter(|it| it.len() >= MIN_RENDITIONS)
        .collect();
    let amount =
        |it: &[&Candidate]| it.len() as f32 * it[0].scatter.amplitude * it[0].model.seconds();
    types.sort_by(|a, b| amount(b).total_cmp(&amount(a)));
    let pattern = |renditions: &[&'a Candidate]| {
        let note = renditions[renditions.len() / 2];
        let view =
            &fitter.survey.views_of(note.model.span_s(), Warp::NONE, &[RESOLUTIONS[NOISE_VIEW]])[0];
        let (first, power) = heard_in(view, &note.model, &Place::DRY);
        let least = LOUD_CELL * power.fold(0.0, |most, power| power.max(most));
        let loud = power.indexed_iter().filter(|cell| *cell.1 > least);
        let cells: Vec<_> =
            loud.map(|((frame, bin), &power)| (first + frame, bin, loudness(power))).collect();
        let cells = cells.iter().copied().step_by(cells.len().div_ceil(MAX_CELLS).max(1)).collect();
        Pattern { note, start_s: view.start_s(), cells }
    };
    types.into_iter().take(MAX_TYPES).map(pattern).collect()
}

impl Pattern<'_> {
    /// The places in `view` that it fits best, each with how badly.
    fn find(&self, view: &View, heard: &ndarray::Array2<f32>) -> Vec<(f32, Rendition)> {
        let frames = self.cells.last().map_or(0, |cell| cell.0 + 1);
        let own: f32 = self.cells.iter().map(|cell| cell.2 * cell.2).sum();
        let at = |first: usize| {
            let (mut shared, mut total) = (0.0, 0.0);
            for &(frame, bin, level) in &self.cells {
                let heard = heard[[first + frame, bin]];
                (shared, total) = (shared + heard * level, total + heard * heard);
            }
            let gain = (shared / own).powi(2);
            let misfit =
                1.0 - shared * shared / (own * total) + MISFIT_PER_DB2 * gain_to_db(gain).powi(2);
            let origin_s = view.start_s() + first as f32 * view.hop_s() - self.start_s;
            (misfit, Rendition { warp: Warp { origin_s, ..Warp::NONE }, gain })
        };
        let fits: Vec<_> = (0..(view.frames() + 1).saturating_sub(frames)).map(at).collect();
        let is_best = |&first: &usize| {
            let near =
                &fits[first.saturating_sub(frames / 2)..fits.len().min(first + frames / 2 + 1)];
            fits[first].0 < MAX_MISFIT && near.iter().all(|other| other.0 >= fits[first].0)
        };
        (0..fits.len()).filter(is_best).map(|first| fits[first]).collect()
    }
}

/// Renditions and new drafts that explain a stretch better than its `free` notes do, if there are any.
fn explain(
    fitter: &Fitter,
    stretch: &Segment,
    patterns: &[Pattern],
    known: &[&Candidate],
    free: &[&Candidate],
) -> Option<Vec<Candidate>> {
    let span_s = stretch.span_s();
    let view = &fitter.survey.views_of(span_s, Warp::NONE, &[RESOLUTIONS[NOISE_VIEW]])[0];
    let heard = view.power.mapv(loudness);
    let mut finds: Vec<_> = patterns
        .iter()
        .flat_map(|pattern| {
            pattern.find(view, &heard).into_iter().map(|(misfit, at)| (misfit, at, pattern.note))
        })
        .collect();
    finds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut found: Vec<Candidate> = Vec::new();
    let mut recalled = 0.0;
    for (_, guess, note) in finds {
        let placed = guess.of(&note.model);
        let overlaps = |other: &Candidate, share: f32| {
            overlap_s(&other.model.span_s(), &placed.span_s()) > share * placed.seconds()
        };
        let present = || known.iter().copied().chain(&found);
        if present().any(|other| other.type_id == note.type_id && overlaps(other, 0.2))
            || !free.iter().any(|other| overlaps(other, 0.3))
        {
            continue;
        }
        let distance = fitter.distance(&placed, present());
        let (rendition, gain) = align(note, guess, &distance, fitter.effort.alignment);
        if gain_to_db(rendition.gain).abs() < MAX_GAIN_DB
            && gain > note.scatter.amplitude * note.model.seconds()
        {
            recalled += gain;
            found.push(Candidate { model: rendition.of(&note.model), ..note.clone() });
        }
    }
    if found.is_empty() {
        return None;
    }
    let views = fitter.views(stretch);
    let explained: Vec<&Model> =
        known.iter().copied().chain(&found).map(|note| &note.model).collect();
    let rest = fitter.draft(stretch, &views, &explained);
    found.extend(rest.into_iter().map(|note| Candidate::new(note, fitter.price_in(stretch))));

    let mut bare = Distance::new(COMPARED.map(|index| &views[index]), &fitter.place);
    known.iter().for_each(|note| bare.add(&note.model));
    let profit = |notes: &mut dyn Iterator<Item = &Candidate>| {
        let mut distance = bare.clone();
        let each = notes.map(|note| {
            let gain = distance.take(&note.model);
            gain - if note.type_id.is_some() {
                RENDITION_NUMBERS * note.price
            } else {
                note.cost(CHANCE_SHARE)
            }
        });
        each.sum::<f32>()
    };
    (profit(&mut found.iter()) + KNOWN_BONUS * recalled > profit(&mut free.iter().copied()))
        .then_some(found)
}
