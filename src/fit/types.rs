//! Groups a passage's notes into types, and fits the renditions of a type together.
//!
//! Each rendition has its own echo, so their mean holds the bird with less of the place.

use rayon::prelude::*;

use super::correct::correct;
use super::distance::Distance;
use super::draft::{Price, draft};
use super::fitter::{Candidate, Fitter, compared, others, overlap_s, surroundings};
use super::model::Model;
use super::outline::{Match, Outline};
use super::polish::polish;
use super::rendition::{RENDITION_NUMBERS, Rendition, align};
use crate::dsp::stats::{argmax, mean, peak};
use crate::dsp::{db_to_gain, gain_to_db};
use crate::extract::Resolution;

/// A note under this share of a type's RMS is not averaged into it, nor taken for a fragment of it.
const MIN_LEVEL: f32 = 0.25;
/// A type is fitted to at most this many renditions: the nearest to its most typical one.
const MAX_AVERAGED: usize = 20;
/// A note whose sound is worth fewer numbers than this is too slight to average.
const MIN_NUMBERS: f32 = 20.0;
/// How near outlines must be: to be averaged, to be tried as a rendition, as a fragment of one, and
/// to lie along one.
const GROUP_RADIUS: f32 = 1.0;
const TRY_RADIUS: f32 = 1.3;
const FRAGMENT_RADIUS: f32 = 0.7;
const ALONG_RADIUS: f32 = 1.5;
/// A note is averaged if the most typical one earns this share of what its own curves do.
const MEMBER_SHARE: f32 = 0.8;
/// Curves drafted from the mean are used if they earn this share of what the typical ones do there.
const REDRAFT_SHARE: f32 = 0.9;
/// A note's own curves follow its echo. So they lose this share of what they earn, and each number
/// this share of what chance could give it.
const OWN_DISCOUNT: f32 = 0.005;
const CHANCE_SHARE: f32 = 0.5;
/// A rendition that starts under this share of what it must earn is not worth aligning.
const HOPELESS: f32 = 0.6;

/// The notes of a passage while they are given to types.
struct Sorter<'a> {
    fitter: &'a Fitter<'a>,
    notes: Vec<Candidate>,
    outlines: Vec<Outline>,
    /// Whether each note has been in a group. If that group's type did not suit it, it stays alone.
    is_tried: Vec<bool>,
}

/// `notes`, with those that a type explains as well as their own curves do replaced by its renditions.
pub(super) fn share_types(fitter: &Fitter, notes: Vec<Candidate>) -> Vec<Candidate> {
    let outlines = notes.iter().map(|note| Outline::of(&note.model)).collect();
    let mut sorter = Sorter { fitter, is_tried: vec![false; notes.len()], notes, outlines };
    let mut type_id = 0;
    while let Some(seed) = sorter.next_seed() {
        let group = sorter.group(seed);
        group.iter().for_each(|&member| sorter.is_tried[member] = true);
        sorter.is_tried[seed] = true;
        if let Some(shared) = sorter.fit_type(&group) {
            sorter.assign(&Candidate { type_id: Some(type_id), ..shared });
            type_id += 1;
        }
    }
    sorter.notes
}

impl Sorter<'_> {
    fn is_free(&self, index: usize) -> bool {
        self.notes[index].type_id.is_none()
    }

    fn may_join(&self, index: usize) -> bool {
        let Candidate { model, price, .. } = &self.notes[index];
        self.is_free(index)
            && !self.is_tried[index]
            && model.modulations() == [None; 2]
            && self.outlines[index].amount() > MIN_NUMBERS * price
    }

    /// The strongest note that may still start a type.
    fn next_seed(&self) -> Option<usize> {
        let amount = |index: &usize| self.outlines[*index].amount();
        (0..self.notes.len())
            .filter(|&it| self.may_join(it))
            .max_by(|a, b| amount(a).total_cmp(&amount(b)))
    }

    /// The notes that are like `seed`, the most typical first.
    fn group(&self, seed: usize) -> Vec<usize> {
        let distance =
            |a: usize, b: usize| self.outlines[a].match_whole(&self.outlines[b]).distance;
        let near = |centre: usize| {
            let is_loud = |it: usize| self.outlines[it].rms > MIN_LEVEL * self.outlines[centre].rms;
            let free = (0..self.notes.len()).filter(|&it| self.may_join(it) && is_loud(it));
            let mut near: Vec<(f32, usize)> = free.map(|it| (distance(centre, it), it)).collect();
            near.retain(|it| it.0 < GROUP_RADIUS);
            near.sort_by(|a, b| (a.1 != centre).cmp(&(b.1 != centre)).then(a.0.total_cmp(&b.0)));
            near.into_iter().take(MAX_AVERAGED).map(|it| it.1).collect::<Vec<usize>>()
        };
        let first = near(seed);
        let closeness = |&a: &usize| -first.iter().map(|&b| distance(a, b)).sum::<f32>();
        first
            .get(argmax(&first.iter().map(closeness).collect::<Vec<_>>()))
            .map_or(Vec::new(), |&it| near(it))
    }

    /// One note for the whole of `group`, on the timeline of its first member.
    fn fit_type(&self, group: &[usize]) -> Option<Candidate> {
        let (fitter, &typical) = (self.fitter, group.first().filter(|_| group.len() > 1)?);
        let (first, outline) = (&self.notes[typical], &self.outlines[typical]);
        let aligned = |&member: &usize| {
            let own = &self.notes[member].model;
            let guess = Rendition {
                warp: outline.match_whole(&self.outlines[member]).warp,
                gain: self.outlines[member].rms / outline.rms,
            };
            let distance = fitter
                .distance(&first.model.warped(guess.warp, 1.0), others(&self.notes, &[member]));
            let (rendition, gain) = align(first, guess, &distance, &[0.8]);
            (gain > MEMBER_SHARE * distance.gain(own)).then_some((member, rendition))
        };
        let members: Vec<(usize, Rendition)> = group.par_iter().filter_map(aligned).collect();
        if members.len() < 2 {
            return None;
        }
        let mut resolutions = compared(&first.model).to_vec();
        resolutions.extend((!resolutions.contains(&first.resolution)).then_some(first.resolution));
        let mean = self.mean(&first.model, outline.rms, &members, &resolutions);

        let renditions = members.len() as f32;
        let price = Price { renditions, ..fitter.price(first.price) };
        let sparse = mean.thinned(&compared(&first.model), &fitter.place);
        let redrafted = redraft(first, &mean, price)
            .filter(|it| sparse.gain(it) > REDRAFT_SHARE * sparse.gain(&first.model));
        let model = redrafted.unwrap_or_else(|| first.model.clone());
        let model = correct(model, &sparse, price, &first.scatter);
        let search = fitter.effort.search(renditions * outline.amount() / first.price, renditions);
        let seed = fitter.seed_at(outline.body_s.start);
        let model = polish(model, sparse, price.shared(), search, seed);
        Some(Candidate { model, ..first.clone() })
    }

    /// The mean of the recording about each member, with its warp and its gain undone.
    fn mean(
        &self,
        model: &Model,
        rms: f32,
        members: &[(usize, Rendition)],
        resolutions: &[Resolution],
    ) -> Distance {
        let (fitter, span_s) = (self.fitter, surroundings(model));
        let heard = |&(member, Rendition { warp, gain }): &(usize, Rendition)| {
            let views = fitter.survey.views_of(span_s.clone(), warp, resolutions);
            let mut distance = Distance::dense(&views, &fitter.place);
            let (there_s, placed) =
                (warp.time_s(span_s.start)..warp.time_s(span_s.end), model.warped(warp, gain));
            let mut covered = self.covered(&placed);
            covered.push(member);
            for other in others(&self.notes, &covered)
                .filter(|it| overlap_s(&it.model.span_s(), &there_s) > 0.0)
            {
                distance.add(&other.model.warped(warp.inverse(), 1.0));
            }
            (distance, gain)
        };
        Distance::mean(&members.par_iter().map(heard).collect::<Vec<_>>(), rms)
    }

    /// The free notes that `placed` would stand for: those that lie along it.
    fn covered(&self, placed: &Model) -> Vec<usize> {
        let (span_s, outline) = (placed.span_s(), Outline::of(placed));
        let lies_along = |&index: &usize| {
            let own = &self.outlines[index];
            self.is_free(index)
                && overlap_s(&own.body_s, &span_s) > 0.6 * own.seconds()
                && ((own.centre - outline.centre).abs() < outline.spread
                    || outline.match_at(own, 0.0, 1.0).distance < ALONG_RADIUS)
        };
        (0..self.notes.len()).filter(lies_along).collect()
    }

    /// Puts renditions of `shared` in place of the notes, and the runs of fragments, that it explains.
    fn assign(&mut self, shared: &Candidate) {
        let outline = Outline::of(&shared.model);
        let guess = |index: usize| {
            let own = &self.outlines[index];
            let whole = Some(outline.match_whole(own)).filter(|it| it.distance < TRY_RADIUS);
            let is_fragment = (0.15..0.8).contains(&(own.seconds() / outline.seconds()))
                && own.rms > MIN_LEVEL * outline.rms;
            let part = is_fragment
                .then(|| outline.match_part(own))
                .filter(|it| it.distance < FRAGMENT_RADIUS);
            let Match { warp, .. } = whole.or(part)?;
            Some((index, Rendition { warp, gain: own.rms / outline.rms }))
        };
        let guesses: Vec<_> =
            (0..self.notes.len()).filter(|&it| self.is_free(it)).filter_map(guess).collect();
        let tried = guesses
            .par_iter()
            .filter_map(|&(index, guess)| self.try_rendition(shared, index, guess));
        let mut offers: Vec<(f32, Rendition, Vec<usize>)> = tried.collect();
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut replaced, mut renditions) = (Vec::new(), Vec::<Rendition>::new());
        let span_of = |it: &Rendition| {
            it.warp.time_s(outline.body_s.start)..it.warp.time_s(outline.body_s.end)
        };
        for (_, rendition, covered) in offers {
            let is_taken =
                |other| overlap_s(&span_of(other), &span_of(&rendition)) > 0.3 * outline.seconds();
            if !covered.iter().any(|index| replaced.contains(index))
                && !renditions.iter().any(is_taken)
            {
                replaced.extend(covered);
                renditions.push(rendition);
            }
        }
        replaced.sort_unstable();
        for &index in replaced.iter().rev() {
            self.notes.remove(index);
            self.outlines.remove(index);
            self.is_tried.remove(index);
        }
        even_out_gains(&mut renditions, shared.scatter.gain_variance(outline.seconds()));
        for Rendition { warp, gain } in renditions {
            let model = shared.model.warped(warp, gain);
            self.outlines.push(Outline::of(&model));
            self.notes.push(Candidate { model, ..shared.clone() });
            self.is_tried.push(true);
        }
    }

    /// What a rendition of `shared` near `guess` saves over the notes that it would replace, if anything.
    fn try_rendition(
        &self,
        shared: &Candidate,
        index: usize,
        guess: Rendition,
    ) -> Option<(f32, Rendition, Vec<usize>)> {
        let placed = shared.model.warped(guess.warp, guess.gain);
        let mut covered = self.covered(&placed);
        covered.extend((!covered.contains(&index)).then_some(index));
        let distance = self.fitter.distance(&placed, others(&self.notes, &covered));
        let (mut apart, mut own) = (distance.clone(), 0.0);
        for note in covered.iter().map(|&index| &self.notes[index]) {
            own += apart.take(&note.model) * (1.0 - OWN_DISCOUNT) - note.cost(CHANCE_SHARE);
        }
        if distance.gain(&placed) < HOPELESS * own {
            return None;
        }
        let (rendition, gain) = align(shared, guess, &distance, self.fitter.effort.alignment);
        let saving = gain - RENDITION_NUMBERS * self.notes[index].price - own.max(0.0);
        (saving > 0.0).then_some((saving, rendition, covered))
    }
}

/// Measures `note` again in the mean of its renditions, and drafts its curves.
fn redraft(note: &Candidate, mean: &Distance, price: Price) -> Option<Model> {
    /// The note lasts while it has this share of its greatest amplitude.
    const EDGE: f32 = 0.02;
    let residual = mean.residual(note.resolution.window, &note.model)?;
    let span_s = note.model.span_s().start - 0.006..note.model.span_s().end + 0.006;
    let measured = match note.model.tone() {
        Some(tone) => {
            let mut track = residual.track(span_s, |time_s| tone.pitch_hz.at(time_s));
            residual.centre(&mut track);
            let [smooth, rough] = residual.partials(track);
            if note.is_rough { rough } else { smooth }
        }
        None => residual.bands(residual.frames_in(span_s))?,
    };
    let envelope = measured.envelope();
    let is_sounding = |level: &f32| *level > EDGE * peak(&envelope);
    let frames =
        envelope.iter().position(is_sounding)?..envelope.iter().rposition(is_sounding)? + 1;
    (frames.len() > 1).then(|| draft(&measured.part(frames), price))
}

/// Takes from the spread of the gains the `variance`, in dB², that the echo gave it.
///
/// This is the James-Stein estimator, with some of the spread always left as the bird's own.
fn even_out_gains(renditions: &mut [Rendition], variance: f32) {
    let gains_db: Vec<f32> = renditions.iter().map(|it| gain_to_db(it.gain)).collect();
    let usual_db = mean(gains_db.iter().copied());
    let spread = gains_db.iter().map(|db| (db - usual_db).powi(2)).sum::<f32>()
        / (gains_db.len() as f32 - 1.0).max(1.0);
    let kept = (1.0 - variance / spread).max(1.0 / (1.0 + variance));
    for (rendition, db) in renditions.iter_mut().zip(gains_db) {
        rendition.gain = db_to_gain(usual_db + kept * (db - usual_db));
    }
}
