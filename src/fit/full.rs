//! The full method for one passage: its notes, their place, their types, and the swarms.

use std::ops::Range;

use rayon::prelude::*;

use super::ambience::Trust;
use super::birds::Heard;
use super::correct::{correct, is_sine};
use super::distance::Distance;
use super::fitter::{Candidate, Fitter, others, overlap_s};
use super::model::{Model, syllable_of};
use super::notes::COMPARED;
use super::outline::Outline;
use super::place::Place;
use super::polish::polish;
use super::{Effort, ambience, join, recall, types};
use crate::dsp::round_to;
use crate::extract::{Segment, Survey, View, samples, speech_spans};
use crate::preset::Syllable;

/// The notes are fitted through an early echo this much weaker than the estimate, which takes in
/// some of their fades. Too strong an echo would cut them short.
const ECHO_CAUTION_DB: f32 = 1.0;
/// A note whose sound is worth fewer numbers is too slight to correct.
const MIN_CORRECTED: f32 = 30.0;
/// A finished note must earn this share of the price of its numbers.
const MIN_PAYBACK: f32 = 0.5;
/// Notes are sought from this long before a syllable to this long after it.
const LEAD_S: f32 = 0.005;
const TRAIL_S: f32 = 0.012;
/// Syllables that then touch are drafted together, up to this length.
const MAX_STRETCH_S: f32 = 0.6;

/// A passage as the full method leaves it.
pub(super) struct FittedPassage {
    /// Where it lies in the recording.
    pub span_s: Range<f64>,
    /// Every note, whoever made it, in order.
    pub notes: Vec<Fitted>,
    pub place: Place,
}

/// A note, with what tells who made it.
pub(super) struct Fitted {
    pub model: Model,
    pub heard: Heard,
    /// The error about it, without it and with it.
    pub errors: [f32; 2],
}

/// The steps of [`fit`], in order.
pub(super) const STEPS: [&str; 5] = ["drafts", "place", "types", "single notes", "errors"];

/// Fits a passage. `done` hears of each of the [`STEPS`].
pub(super) fn fit(
    survey: &Survey,
    effort: Effort,
    seed: u64,
    done: &mut dyn FnMut(usize),
) -> FittedPassage {
    let mut fitter = Fitter::new(survey, effort, seed);
    let stretches = widened(&survey.segments);
    let mut notes = drafts(&fitter, &stretches);
    done(0);
    fitter.place = ambience::fit(&fitter, &notes, Trust::Drafts).weakened(ECHO_CAUTION_DB);
    done(1);
    notes = types::share_types(&fitter, notes);
    notes = recall::recall(&fitter, &stretches, notes);
    done(2);
    let polished = |index: usize| {
        let note = &notes[index];
        let numbers = Outline::of(&note.model).amount() / note.price;
        let search = effort.search(numbers, 1.0);
        let is_settled = search.rounds == 0 && is_sine(&note.model);
        // A type has had its swarms already.
        if note.type_id.is_some() || numbers < MIN_CORRECTED || is_settled {
            return note.clone();
        }
        let distance = fitter.distance(&note.model, others(&notes, &[index]));
        let model = correct(note.model.clone(), &distance, fitter.price(note.price), &note.scatter);
        let seed = fitter.seed_at(model.span_s().start);
        Candidate { model: polish(model, distance, note.price, search, seed), ..note.clone() }
    };
    notes = (0..notes.len()).into_par_iter().map(polished).collect();
    sort(&mut notes);
    done(3);
    fitter.place = ambience::fit(&fitter, &notes, Trust::Fitted);
    done(1);
    let speech_s = speech_spans(&survey.passage.samples);
    let fitted = |index: usize| measure(&fitter, &notes, index, &speech_s);
    let mut notes: Vec<Fitted> = (0..notes.len()).into_par_iter().filter_map(fitted).collect();
    notes.sort_by(|a, b| a.heard.span_s.start.total_cmp(&b.heard.span_s.start));
    done(4);
    let span_s = survey.passage.time_s(0)..survey.passage.time_s(survey.passage.samples.len());
    FittedPassage { span_s, notes, place: fitter.place }
}

/// A finished note, if it still pays beside the others.
fn measure(
    fitter: &Fitter,
    notes: &[Candidate],
    index: usize,
    speech_s: &[Range<f32>],
) -> Option<Fitted> {
    /// A note's echo is well known once it is this share of what the note earns.
    const KNOWN_TAIL: f32 = 0.02;
    let note = &notes[index];
    if others(notes, &[index]).any(|other| is_shadow(&note.model, &other.model)) {
        return None;
    }
    let distance = fitter.distance(&note.model, others(notes, &[index]));
    let sound = distance.render(&note.model);
    let (gain, error) = (distance.gain_of(&sound), distance.error());
    let [tail, predicted] = distance.tail(&sound);
    let heard = Heard {
        echo: [
            (tail / predicted.max(f32::MIN_POSITIVE)).clamp(0.0, 2.5),
            predicted / (predicted + KNOWN_TAIL * gain),
        ],
        type_id: note.type_id.map(|id| (0, id)),
        is_spoken_over: speech_s
            .iter()
            .any(|span_s| span_s.contains(&note.model.note().middle_s())),
        ..Heard::of(&note.model)
    };
    (gain > MIN_PAYBACK * note.cost(0.0)).then(|| Fitted {
        model: note.model.clone(),
        heard,
        errors: [error, error - gain],
    })
}

/// Whether `note` only doubles a longer one, as where that one's echo happens to swell.
fn is_shadow(note: &Model, host: &Model) -> bool {
    /// It lies this far within the host's time, and its strongest partial this near to the host's.
    const WITHIN: f32 = 0.6;
    const OCTAVES: f32 = 0.06;
    if host.seconds() <= note.seconds()
        || overlap_s(&note.span_s(), &host.span_s()) < WITHIN * note.seconds()
    {
        return false;
    }
    let middle_s = note
        .span_s()
        .start
        .max(host.span_s().start)
        .midpoint(note.span_s().end.min(host.span_s().end));
    let [own_hz, host_hz] = [note, host].map(|model| {
        model.lines(middle_s).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0
    });
    note.tone().and(host.tone()).is_some() && (own_hz / host_hz).log2().abs() < OCTAVES
}

fn drafts(fitter: &Fitter, stretches: &[Segment]) -> Vec<Candidate> {
    let of_segment = |segment: &Segment| {
        let drafted = fitter.draft(segment, &fitter.views(segment), &[]);
        drafted
            .into_iter()
            .map(|note| Candidate::new(note, fitter.price_in(segment)))
            .collect::<Vec<_>>()
    };
    let mut notes: Vec<Candidate> = stretches.par_iter().flat_map_iter(of_segment).collect();
    sort(&mut notes);
    join::join(fitter, notes)
}

/// The stretches in which notes are sought. The survey ends a syllable wherever echo could explain
/// it, so these reach a little further, and across short gaps; the notes' own echo then decides.
fn widened(segments: &[Segment]) -> Vec<Segment> {
    let mut stretches: Vec<Segment> = Vec::new();
    for segment in segments {
        let span =
            segment.span.start.saturating_sub(samples(LEAD_S))..segment.span.end + samples(TRAIL_S);
        match stretches.last_mut() {
            Some(last)
                if span.start < last.span.end
                    && span.end < last.span.start + samples(MAX_STRETCH_S) =>
            {
                last.span.end = span.end;
                last.peak_rms = last.peak_rms.max(segment.peak_rms);
            }
            last => {
                last.into_iter().for_each(|last| last.span.end = last.span.end.min(span.start));
                stretches.push(Segment { span, ..segment.clone() });
            }
        }
    }
    stretches
}

fn sort(notes: &mut [Candidate]) {
    notes.sort_by(|a, b| a.model.span_s().start.total_cmp(&b.model.span_s().start));
}

/// The first draft of one syllable, with its time counted from the segment's start.
pub(super) fn draft_syllable(fitter: &Fitter, segment: &Segment, views: &[View]) -> Syllable {
    let mut models: Vec<Model> =
        fitter.draft(segment, views, &[]).into_iter().map(|it| it.model).collect();
    models.iter_mut().for_each(|model| model.map_times(|time_s| time_s - views[0].start_s()));
    Syllable { onset_s: fitter.survey.passage.time_s(segment.span.start), ..syllable_of(models) }
}

/// What `syllable` leaves unexplained, against what silence would.
pub(super) fn error_db(views: &[View], place: &Place, syllable: &Syllable) -> f32 {
    let distance = Distance::new(COMPARED.map(|index| &views[index]), place);
    let error = distance.error();
    share_db([error, error - distance.syllable_gain(syllable)])
}

/// The second error against the first, as a preset gives it.
pub(super) fn share_db([before, after]: [f32; 2]) -> f32 {
    round_to(10.0 * (after / before.max(f32::MIN_POSITIVE)).clamp(1e-6, 1e3).log10(), 1)
}
