//! The gain that normalises a scene.

use crate::dsp::db_to_gain;
use crate::scene::Scene;

/// A sound that peaks under this is silent, and no gain would help it.
const MIN_PEAK: f32 = 1e-20;

/// What brings `peak` to the scene's `peak_db`, less `headroom_db`; 1 if the scene is not normalised.
fn gain(scene: &Scene, peak: f32, headroom_db: f32) -> f32 {
    scene.peak_db.map_or(1.0, |peak_db| db_to_gain(peak_db - headroom_db) / peak)
}

/// The gain of a whole mix whose largest sample is `peak`.
pub(crate) fn file_gain(scene: &Scene, peak: f32) -> f32 {
    if peak > MIN_PEAK { gain(scene, peak, 0.0) } else { 1.0 }
}

/// The gain of an endless stream. Its peak is not known, so that of its start stands in.
#[cfg(feature = "play")]
pub(crate) fn stream_gain(scene: &Scene) -> f32 {
    const START_S: usize = 15;
    /// Room for louder sounds later.
    const HEADROOM_DB: f32 = 6.0;
    /// A quiet start must not make the rest deafening.
    const MAX_GAIN_DB: f32 = 18.0;
    if scene.peak_db.is_none() {
        return 1.0;
    }
    let mut start = vec![0.0; START_S * scene.sample_rate as usize * scene.channels()];
    crate::scene::Renderer::new(scene).render(&mut start);
    let peak = start.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    gain(scene, peak, HEADROOM_DB).min(db_to_gain(MAX_GAIN_DB))
}
