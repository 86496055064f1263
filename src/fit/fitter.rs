//! What every step of the full method shares while it works on one passage.

use std::ops::Range;

use super::Effort;
use super::distance::{Distance, TAIL_S};
use super::draft::{Price, Scatter};
use super::model::Model;
use super::notes::{Chooser, Drafted};
use super::place::Place;
use crate::dsp::random;
use crate::extract::{RESOLUTIONS, Resolution, Segment, Survey, Texture, View, Warp, samples};

/// A number's price follows the note's own level by this power, and the focal bird's by the
/// rest, so that faint notes get fewer numbers but not none.
const OWN_LEVEL: f32 = 0.4;
/// It also follows how much of the time the bird sings, against this usual share, by this power:
/// a few calls must stand for the bird alone, while many can each be plainer.
const TYPICAL_BUSY: f32 = 0.35;
const THRIFT: f32 = 0.8;
/// A note costs as much as this many numbers, beyond those that it has.
const NOTE_NUMBERS: f32 = 8.0;
/// And as much as its syllable has to explain in this time, and in this one times the RMS of the echo.
const BREAK_S: f32 = 0.0006;
const ECHO_BREAK_S: f32 = 0.001;
/// A syllable under this share of the focal bird's RMS is seldom its own, and is drafted more quickly.
const FAINT: f32 = 0.12;
/// A note is compared from this long before it, so that its start can move.
const LEAD_S: f32 = 0.012;
/// A short window sees the single pulses of a voice below this pitch, which are not fitted.
const PULSING_HZ: f32 = 900.0;

/// A note of the passage.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub model: Model,
    /// The window in which it was measured, and what was measured.
    pub resolution: Resolution,
    pub is_rough: bool,
    /// The price of one of its numbers, and how its echo disturbs it.
    pub price: f32,
    pub scatter: Scatter,
    /// Which of the passage's types it is a rendition of.
    pub type_id: Option<usize>,
}

impl Candidate {
    pub(super) fn new(Drafted { measured, model }: Drafted, price: Price) -> Self {
        Self {
            model,
            resolution: RESOLUTIONS[measured.resolution.index()],
            is_rough: matches!(measured.texture, Texture::Rough(_)),
            price: price.number,
            scatter: Scatter::of(&measured, price.place),
            type_id: None,
        }
    }

    /// What its numbers must earn: their price, and a share of what chance gives each.
    pub(super) fn cost(&self, chance_share: f32) -> f32 {
        self.scatter.cost(&self.model, self.price, chance_share)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fitter<'a> {
    pub survey: &'a Survey<'a>,
    pub place: Place,
    pub effort: Effort,
    pub seed: u64,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(survey: &'a Survey, effort: Effort, seed: u64) -> Self {
        Self { survey, place: Place::guess(&survey.ambience), effort, seed }
    }

    /// The price of a number that stands for one rendition.
    pub(super) fn price(&self, number: f32) -> Price<'_> {
        Price { number, place: &self.place, renditions: 1.0 }
    }

    /// What one number must earn in a syllable, in the units of [`Distance`].
    pub(super) fn price_in(&self, segment: &Segment) -> Price<'_> {
        let busy = self.survey.busy_share.max(0.02) / TYPICAL_BUSY;
        let level = segment.peak_rms.powf(OWN_LEVEL) * self.survey.focal_rms.powf(1.0 - OWN_LEVEL);
        self.price(self.effort.price * busy.powf(THRIFT) * level)
    }

    /// A syllable in the windows in which it is drafted. The longest follows only slow changes, so
    /// its frames need not lie as close. The next cannot be spared any: harsh calls lose their pitch.
    pub(super) fn views(&self, segment: &Segment) -> Vec<View> {
        let [shortest, short, long, longest] = RESOLUTIONS;
        let resolutions = [shortest, short, long, sparse(longest)];
        self.survey.views_of(segment.span_s(), Warp::NONE, &resolutions)
    }

    /// A draft of a syllable's notes, beyond those that are `known`.
    pub(super) fn draft(
        &self,
        segment: &Segment,
        views: &[View],
        known: &[&Model],
    ) -> Vec<Drafted> {
        let price = self.price_in(segment);
        let echo = self.place.echo_at(segment.band_hz[0].midpoint(segment.band_hz[1]));
        let is_faint = segment.peak_rms < FAINT * self.survey.focal_rms;
        let effort = if is_faint { self.effort.for_faint_sound() } else { self.effort };
        Chooser {
            views,
            price,
            note_price: NOTE_NUMBERS * price.number,
            break_s: BREAK_S + ECHO_BREAK_S * echo.sqrt(),
            seams: effort.seams,
        }
        .choose(effort, known)
    }

    /// The recording about `model`, with the `others` explained.
    pub(super) fn distance<'b>(
        &self,
        model: &Model,
        others: impl IntoIterator<Item = &'b Candidate>,
    ) -> Distance {
        let span_s = surroundings(model);
        let views = self.survey.views_of(span_s.clone(), Warp::NONE, &compared(model).map(sparse));
        let mut distance = Distance::new(&views, &self.place);
        let near =
            others.into_iter().filter(|other| overlap_s(&other.model.span_s(), &span_s) > 0.0);
        near.for_each(|other| distance.add(&other.model));
        distance
    }

    /// A seed that belongs to a place in the recording, so that no order of work can change it.
    pub(super) fn seed_at(&self, time_s: f32) -> u64 {
        random::split(self.seed, (self.survey.passage.start + samples(time_s)) as u64)
    }
}

/// With every other frame.
fn sparse(resolution: Resolution) -> Resolution {
    Resolution { hop: 2 * resolution.hop, ..resolution }
}

/// The two resolutions at which a note is compared once it has been drafted.
pub(super) fn compared(model: &Model) -> [Resolution; 2] {
    let is_low =
        model.tone().is_some_and(|tone| tone.pitch_hz.at(model.note().middle_s()) < PULSING_HZ);
    if is_low { [RESOLUTIONS[1], RESOLUTIONS[3]] } else { [RESOLUTIONS[0], RESOLUTIONS[2]] }
}

/// The time over which a note is compared.
pub(super) fn surroundings(model: &Model) -> Range<f32> {
    model.span_s().start - LEAD_S..model.span_s().end + TAIL_S
}

/// How long two spans overlap; or, if it is negative, how far apart they lie.
pub(super) fn overlap_s(a: &Range<f32>, b: &Range<f32>) -> f32 {
    a.end.min(b.end) - a.start.max(b.start)
}

/// All of `notes` but those at the indices `except`.
pub(super) fn others<'a>(
    notes: &'a [Candidate],
    except: &'a [usize],
) -> impl Iterator<Item = &'a Candidate> {
    notes.iter().enumerate().filter(|(index, _)| !except.contains(index)).map(|(_, note)| note)
}
