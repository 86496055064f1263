//! Keys that are valid, but that the rest of their scene leaves without effect.
//!
//! Stored scenes hold such keys and must still open, so these are warnings and not errors.

use super::value::{Table, Value};
use crate::scene::description::{BirdGroup, NeighbourRule, VoiceKind};
use crate::scene::motion::Motion;
use crate::scene::{Scene, SceneError};
use crate::spatial::Layout;

/// A warning for each such key, in the order of the text. `scene` is what `table` was read as.
pub(super) fn warnings(table: &Table, scene: &Scene) -> Vec<SceneError> {
    let (layout, mut warnings) = (&scene.acoustics.layout, Vec::new());
    let mut warn = |table: &Table, path: &str, is_unused: bool, why: &str| {
        let value = find(table, path).filter(|_| is_unused);
        warnings.extend(
            value.map(|v| v.error(format_args!("it has no effect, since {why}; remove it"))),
        );
    };
    warn(table, "space.ground_hz", scene.acoustics.space.ground == 0.0, "`ground` is 0");
    warn(table, "listener.yaw_deg", matches!(layout, Layout::Mono), "mono has no directions");
    for key in ["activity", "most_at_once"] {
        warn(table, key, scene.groups.is_empty(), "the scene has no birds");
    }
    let is_placed = scene.playbacks.iter().any(|it| it.path.is_some());
    let has_sources = is_placed || !scene.groups.is_empty() || !scene.rains.is_empty();
    for key in ["space", "doppler", "attenuation"] {
        warn(table, key, !has_sources, "the scene has only backgrounds, which have no place");
    }
    let winds = table.get("wind").map_or(Vec::new(), |winds| winds.each_table());
    for (table, wind) in winds.iter().zip(&scene.winds) {
        warn(table, "from_deg", wind.gusts == 0.0, "`gusts` is 0");
    }
    let birds = table.get("birds").map_or(Vec::new(), |birds| birds.each_table());
    for (table, group) in birds.iter().zip(&scene.groups) {
        let has = |path| find(table, path).is_some();
        let is_set = matches!(group.motion, Motion::Sway { metres: Some(_), .. });
        warn(table, "range_m", is_set, "`sway_m` says how far the bird sways");
        let is_alone = heeded(scene, group) == Some(0);
        warn(table, "neighbours", is_alone, "there is no other bird for it to heed");
        match &group.voice {
            VoiceKind::Chirp(chirp) => {
                let is_replaced = has("chirp.from_hz") && has("chirp.to_hz");
                warn(table, "chirp.freq_hz", is_replaced, "`from_hz` and `to_hz` replace it");
                let (no_depth, no_rate) = (chirp.trill_depth == 0.0, chirp.trill_hz[1] == 0.0);
                warn(table, "chirp.trill_hz", no_depth && !no_rate, "`trill_depth` is 0");
                warn(table, "chirp.trill_depth", no_rate && !no_depth, "`trill_hz` is 0");
            }
            VoiceKind::Preset(repertoire, _) => {
                let syllables = || repertoire.preset().syllables.iter();
                let no_tones = syllables().all(|syllable| syllable.tones.is_empty());
                let no_noises = syllables().all(|syllable| syllable.noises.is_empty());
                warn(table, "overtones_db", no_tones, "the preset has no tones");
                warn(table, "noise_db", no_noises, "the preset has no noises");
            }
        }
    }
    warnings.sort_by_key(SceneError::line);
    warnings
}

/// How many other birds one of `group` could heed, if it heeds any.
fn heeded(scene: &Scene, group: &BirdGroup) -> Option<usize> {
    let rivals = scene.groups.iter().filter(|other| other.species == group.species);
    match group.neighbours {
        NeighbourRule::Ignore => None,
        NeighbourRule::Avoid => scene.birds().checked_sub(1),
        NeighbourRule::Answer => rivals.map(|it| it.count).sum::<usize>().checked_sub(1),
    }
}

/// The value at a path such as `chirp.freq_hz`.
fn find<'a>(table: &Table<'a>, path: &str) -> Option<Value<'a>> {
    match path.split_once('.') {
        Some((key, rest)) => find(&table.get(key)?.any_table().ok()?, rest),
        None => table.get(path),
    }
}
