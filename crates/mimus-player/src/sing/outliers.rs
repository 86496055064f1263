//! Tells the bird's own syllables from the echo, wind and distant birds that a fit also picks up.

use super::features::{SyllableFeatures, loud_db};
use super::occurrence::Occurrence;
use super::types::TYPE_RADIUS;
use crate::dsp::stats::weighted_quantile;
use crate::preset::{Preset, split_at_silences};

/// A syllable within this of the recording's loud ones is the bird's.
const LOUD_DB: f32 = 13.0;
/// One that lies further under them than this never is.
const FAINT_DB: f32 = 27.0;
/// Between the two, it is if it sounds like a loud one, or lies this near to one in the bird's range.
const BESIDE_S: f64 = 0.3;
/// The bird's range ends this far beyond where nearly all the recording's sound is centred.
const RANGE_OCTAVES: f32 = 0.6;
/// Bounds the work on a day of recording.
const MAX_MODELS: usize = 300;

/// One recording's songs, without its outliers and without songs in which no syllable is loud.
///
/// Only a syllable with an `error_db` can be one. Any other was written or chosen on purpose.
pub(super) fn own_songs(
    preset: &Preset,
    all_features: &[SyllableFeatures],
    occurrences: &[Occurrence],
) -> Vec<Vec<Occurrence>> {
    let all = occurrences.iter().map(|occurrence| &all_features[occurrence.syllable]);
    let bird_db = loud_db(all.clone());
    let centres = all.clone().map(|features| (features.centre_octaves, features.weight()));
    let [low, high] = [0.05, 0.95].map(|share| weighted_quantile(centres.clone(), share));
    let is_loud = |features: &&SyllableFeatures| features.level_db > bird_db - LOUD_DB;
    let loud: Vec<&SyllableFeatures> = all.filter(is_loud).collect();
    let models = loud.iter().step_by(1 + loud.len() / MAX_MODELS);

    let is_plain = |occurrence: &Occurrence| {
        preset.syllables[occurrence.syllable].error_db.is_none()
            || is_loud(&&all_features[occurrence.syllable])
    };
    let is_sure = |occurrence: &Occurrence| {
        let features = &all_features[occurrence.syllable];
        is_plain(occurrence)
            || (features.level_db > bird_db - FAINT_DB
                && models.clone().any(|model| model.distance(features) < TYPE_RADIUS))
    };
    let sure: Vec<&Occurrence> =
        occurrences.iter().filter(|occurrence| is_sure(occurrence)).collect();
    let is_own = |occurrence: &&Occurrence| {
        let features = &all_features[occurrence.syllable];
        let next = sure.partition_point(|other| other.onset_s <= occurrence.onset_s);
        let is_beside =
            sure[next.saturating_sub(1)..sure.len().min(next + 1)].iter().any(|other| {
                (other.onset_s - occurrence.end_s()).max(occurrence.onset_s - other.end_s())
                    < BESIDE_S
            });
        let is_in_range =
            (low - RANGE_OCTAVES..high + RANGE_OCTAVES).contains(&features.centre_octaves);
        (is_beside && is_in_range && features.level_db > bird_db - FAINT_DB) || is_sure(occurrence)
    };
    let own: Vec<Occurrence> = occurrences.iter().filter(is_own).cloned().collect();
    let songs = split_at_silences(&own, Occurrence::span_s).into_iter();
    songs.filter(|song| song.iter().any(is_plain)).map(<[Occurrence]>::to_vec).collect()
}
