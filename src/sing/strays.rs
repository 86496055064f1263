//! Tells the bird's own syllables from the echo, wind and distant birds that a fit also picks up.

use super::repertoire::{Turn, loud_db, split_at_silences};
use super::sketch::Sketch;
use super::types::TYPE_RADIUS;
use crate::dsp::stats::weighted_quantile;
use crate::preset::Preset;

/// A syllable within this of the recording's loud ones is the bird's.
const LOUD_DB: f32 = 13.0;
/// One that lies further under them than this never is.
const FAINT_DB: f32 = 27.0;
/// Between the two, it is if it sounds like a loud one, or lies this near to one in the bird's range.
const BESIDE_S: f64 = 0.3;
/// The bird's range ends this far beyond where nearly all the recording's sound is centred.
const RANGE_OCTAVES: f32 = 0.6;
/// Bounds the work on a day of recording.
const MOST_MODELS: usize = 300;

/// One recording's songs, without its strays and without songs in which no syllable is loud.
///
/// Only a syllable with an `error_db` can be one. Any other was written or chosen on purpose.
pub(super) fn own_songs(preset: &Preset, sketches: &[Sketch], turns: &[Turn]) -> Vec<Vec<Turn>> {
    let all = turns.iter().map(|turn| &sketches[turn.syllable]);
    let bird_db = loud_db(all.clone());
    let centres = all.clone().map(|sketch| (sketch.centre_octaves, sketch.weight()));
    let [low, high] = [0.05, 0.95].map(|share| weighted_quantile(centres.clone(), share));
    let is_loud = |sketch: &&Sketch| sketch.level_db > bird_db - LOUD_DB;
    let loud: Vec<&Sketch> = all.filter(is_loud).collect();
    let models = loud.iter().step_by(1 + loud.len() / MOST_MODELS);

    // Since version 2, the full method leaves out other birds itself, and what is faint is the bird's.
    let is_sorted =
        preset.version > 1 && preset.fit.as_ref().is_some_and(|fit| fit.method == "full");
    let is_plain = |turn: &Turn| {
        is_sorted
            || preset.syllables[turn.syllable].error_db.is_none()
            || is_loud(&&sketches[turn.syllable])
    };
    let is_sure = |turn: &Turn| {
        let sketch = &sketches[turn.syllable];
        is_plain(turn)
            || (sketch.level_db > bird_db - FAINT_DB
                && models.clone().any(|model| model.distance(sketch) < TYPE_RADIUS))
    };
    let sure: Vec<&Turn> = turns.iter().filter(|turn| is_sure(turn)).collect();
    let is_own = |turn: &&Turn| {
        let sketch = &sketches[turn.syllable];
        let next = sure.partition_point(|other| other.onset_s <= turn.onset_s);
        let is_beside =
            sure[next.saturating_sub(1)..sure.len().min(next + 1)].iter().any(|other| {
                (other.onset_s - turn.end_s()).max(turn.onset_s - other.end_s()) < BESIDE_S
            });
        let is_in_range =
            (low - RANGE_OCTAVES..high + RANGE_OCTAVES).contains(&sketch.centre_octaves);
        (is_beside && is_in_range && sketch.level_db > bird_db - FAINT_DB) || is_sure(turn)
    };
    let own: Vec<Turn> = turns.iter().filter(is_own).cloned().collect();
    let songs = split_at_silences(&own).into_iter();
    songs.filter(|song| song.iter().any(is_plain)).map(<[Turn]>::to_vec).collect()
}
