//! The full method for one syllable: tones, then noise, then its error.

use super::distance::{Distance, Sound};
use super::{Effort, noise, voices};
use crate::dsp::round_to;
use crate::extract::{Partials, Segment, Survey, View};
use crate::preset::Syllable;

/// A number's price follows the syllable's own level by this power, and the focal bird's by the
/// rest, so that faint syllables get fewer numbers but not none.
const OWN_LEVEL: f32 = 0.4;
/// It also follows how much of the time the bird sings, against this usual share, by this power:
/// a few calls must stand for the bird alone, while many can each be plainer.
const USUAL_BUSY: f32 = 0.35;
const THRIFT: f32 = 0.8;

/// What one number must earn in a syllable, in the units of [`Distance`].
pub(super) fn price(survey: &Survey, segment: &Segment, effort: Effort) -> f32 {
    let busy = survey.busy_share.max(0.02) / USUAL_BUSY;
    effort.price
        * busy.powf(THRIFT)
        * segment.peak_rms.powf(OWN_LEVEL)
        * survey.focal_rms.powf(1.0 - OWN_LEVEL)
}

/// The measurements behind the tones that [`fit`] would choose.
pub(super) fn measure(survey: &Survey, segment: &Segment, effort: Effort) -> Vec<Partials> {
    let views = survey.views(segment);
    let tones = voices::choose(&views, price(survey, segment, effort), effort, 0);
    tones.into_iter().map(|(_, measured)| measured).collect()
}

/// The syllable, with its time counted from the segment's start, and neither rounded nor scaled.
pub(super) fn fit(
    survey: &Survey,
    segment: &Segment,
    views: &[View],
    effort: Effort,
    seed: u64,
) -> Syllable {
    let price = price(survey, segment, effort);
    let syllable = add_noises(tones(views, price, effort, seed), views, price, effort);
    Syllable { onset_s: survey.passage.time_s(segment.span.start), ..syllable }
}

/// A syllable of the tones that earn their price.
pub(super) fn tones(views: &[View], price: f32, effort: Effort, seed: u64) -> Syllable {
    let tones = voices::choose(views, price, effort, seed).into_iter().map(|(tone, _)| tone);
    let mut syllable = Syllable { tones: tones.collect(), ..Syllable::default() };
    syllable.sort_notes();
    syllable
}

/// `syllable`, with noises for what its tones leave.
pub(super) fn add_noises(
    mut syllable: Syllable,
    views: &[View],
    price: f32,
    effort: Effort,
) -> Syllable {
    syllable.noises = noise::fit(views, &Sound::of(&syllable), price, effort);
    syllable.sort_notes();
    syllable
}

/// What `syllable` leaves unexplained, against what silence would.
pub(super) fn error_db(views: &[View], syllable: &Syllable) -> f32 {
    let distance = Distance::new(views, 0.0);
    let left = 1.0 - distance.gain(&Sound::of(syllable)) / distance.error();
    round_to(10.0 * left.clamp(1e-6, 1e3).log10(), 1)
}
