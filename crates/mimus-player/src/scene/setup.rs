//! Making a renderer, which may first have to play the scene to set the levels of its recordings.

use std::ops::Range;
use std::sync::Arc;

use super::mixer::Threads;
use super::renderer::Setup;
use super::{AsScene, Renderer, Scene, World};

/// A stream has no end, so its `snr_db` is met over at most this much of its start.
const MAX_STREAM_S: f64 = 60.0;
/// Enough work between two meetings of the threads that they seldom wait.
const BATCH_HOPS: usize = 32;

impl Renderer {
    /// Sets up the scene's birds and filters, which takes some milliseconds.
    ///
    /// If a `[[sound]]` has an `snr_db`, this renders the scene's `seconds`, up to 60, to set its gain.
    pub fn new(scene: &impl AsScene) -> Self {
        let mut scene = Scene { looped: false, ..scene.as_scene().clone() };
        if !cfg!(web_module) {
            scene.balance(scene.seconds.min(MAX_STREAM_S), None);
        }
        let world = Arc::new(World::new(&scene));
        let setup = Setup { stems: world.all_stems(), hops: 1, threads: None, labels: false };
        Self::with(world, setup)
    }
}

impl Scene {
    /// Turns each `snr_db` into the gain that gives it over the first `seconds`.
    ///
    /// It stays unmet if the birds or the recording are silent for that time.
    #[doc(hidden)]
    pub fn balance(&mut self, seconds: f64, threads: Option<Threads>) {
        if self.unbalanced().next().is_none() {
            return;
        }
        let world = Arc::new(World::new(self));
        let [birds, .., playbacks] = world.stem_ranges();
        let (energy, sung_s) = measure(&world, birds, seconds, threads);
        self.playbacks.clone_from(&world.scene.playbacks);
        for (playback, stem) in self.playbacks.iter_mut().zip(playbacks) {
            let Some(snr_db) = playback.snr_db else { continue };
            let length_s = playback.waveform.frames() as f64 / f64::from(self.sample_rate);
            let played_s =
                (seconds - playback.start_s).min(if playback.repeats { seconds } else { length_s });
            let ratio =
                (energy / sung_s) / (measure(&world, stem..stem + 1, seconds, None).0 / played_s);
            if ratio.is_normal() && ratio > 0.0 {
                playback.gain_db += 10.0 * ratio.log10() as f32 - snr_db;
                playback.snr_db = None;
            }
        }
    }
}

/// The energy of some stems in all channels, and for how many seconds any syllable sounds in them.
fn measure(
    world: &Arc<World>,
    stems: Range<usize>,
    seconds: f64,
    threads: Option<Threads>,
) -> (f64, f64) {
    let mut renderer =
        Renderer::with(Arc::clone(world), Setup { stems, hops: BATCH_HOPS, threads, labels: true });
    let mut left = (seconds * f64::from(world.scene.sample_rate)) as usize * world.scene.channels();
    let (mut energy, mut spans_s) = (0.0, Vec::new());
    while left > 0 {
        let batch = renderer.advance();
        energy += batch.iter().take(left).map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
        left = left.saturating_sub(batch.len());
        for labeller in renderer.labellers() {
            spans_s.extend(labeller.take().map(|heard| heard.onset_s..heard.offset_s));
            let cut_short = labeller.sounding().filter(|_| left == 0);
            spans_s.extend(cut_short.map(|heard| heard.onset_s..heard.offset_s));
        }
    }
    spans_s.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (mut sung_s, mut reached_s) = (0.0, 0.0);
    for span_s in spans_s {
        let end_s = span_s.end.min(seconds).max(reached_s);
        sung_s += end_s - span_s.start.clamp(reached_s, end_s);
        reached_s = end_s;
    }
    (energy, sung_s)
}
