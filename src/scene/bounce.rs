//! A whole scene or one of its stems, rendered to its end on all cores.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use mimus_player::scene::{Setup, Threads};
use rayon::prelude::*;

use super::noise_meter::NoiseMeter;
use super::{Heard, Renderer, Scene, Spool, World};
use crate::files;

/// Enough work between two meetings of the threads that they seldom wait.
const BATCH_HOPS: usize = 32;
/// A scene that does not loop fades out over this time, so that it cannot end in a click.
const FADE_S: f64 = 0.01;
/// After its last song or drop, a source rings no longer than this, besides the filters' latency.
const RING_S: f64 = 0.2;

/// Records the mix, or the stem `solo`, in `store`. It is not yet normalised.
///
/// After each batch `report` gets the seconds done and, if `labels` are wanted, further syllables in
/// order of their onsets. In a loop, what crosses the seam is added to the start, and its labels come last.
pub(crate) fn bounce<S: Read + Write + Seek, E: From<io::Error>>(
    world: &Arc<World>,
    solo: Option<usize>,
    labels: bool,
    store: S,
    mut report: impl FnMut(f64, &[Heard]) -> Result<(), E>,
) -> Result<Spool<S>, E> {
    let scene = &world.scene;
    let (frames, channels, rate) = (scene.frames(), scene.channels(), f64::from(scene.sample_rate));
    let seconds = frames as f64 / rate;
    let stems = solo.map_or(world.all_stems(), |stem| stem..stem + 1);
    let setup = Setup { stems, hops: BATCH_HOPS, threads: threads(), labels };
    let mut meter = if labels && solo.is_none() { NoiseMeter::new(world) } else { None };
    let mut renderer = Renderer::with(Arc::clone(world), setup);
    let (mut spool, mut done, mut waiting) = (Spool::new(store, frames, channels), 0, Vec::new());
    loop {
        let mut batch = renderer.advance().to_vec();
        if !scene.looped {
            end(&mut batch, frames - done, channels, FADE_S * rate);
        }
        spool.record(&batch)?;
        done += (batch.len() / channels) as u64;
        let done_s = done as f64 / rate;
        let quiet_s = || renderer.end_s().max(seconds) + 2.0 * world.hop_s(0) + RING_S;
        let finished = done >= frames && (!scene.looped || done_s > quiet_s() && renderer.is_dry());

        let mut ready = settled(&mut renderer, &mut waiting, finished);
        if let Some(meter) = &mut meter {
            ready.iter_mut().for_each(|heard| meter.measure(heard));
        }
        ready = ready.into_iter().flat_map(|heard| pieces(heard, seconds, scene.looped)).collect();
        let nyquist_hz = 0.5 * rate as f32;
        ready.retain(|heard| heard.band_hz[0] < nyquist_hz);
        ready.iter_mut().for_each(|heard| heard.band_hz[1] = heard.band_hz[1].min(nyquist_hz));
        report(done_s.min(seconds), &ready)?;
        if finished {
            return Ok(spool.finish()?);
        }
    }
}

/// The scene with each `snr_db` turned into a gain, over its whole length. Warnings call it `name`.
pub(crate) fn balanced(scene: &Scene, name: &Path) -> Scene {
    let mut balanced = scene.clone();
    balanced.balance(scene.seconds, threads());
    for sound in balanced.unbalanced() {
        let why = "since it or the birds are silent; make the scene longer, or give `gain_db`";
        files::warn(name, &format!("the `snr_db` of {sound} cannot be met, {why}"));
    }
    balanced
}

fn threads() -> Option<Threads> {
    let pool: Threads = |jobs| jobs.par_iter_mut().for_each(|job| job());
    // One thread has no use for the further buses of parallel work, which would only crowd its cache.
    (rayon::current_num_threads() > 1).then_some(pool)
}

/// Cuts and fades a batch that starts `left` frames before the end.
fn end(batch: &mut Vec<f32>, left: u64, channels: usize, fade_frames: f64) {
    batch.truncate(left.min(batch.len() as u64) as usize * channels);
    let fading = left.saturating_sub(fade_frames as u64);
    for (frame, index) in batch.chunks_mut(channels).zip(0..).skip(fading as usize) {
        let gain = ((left - 1 - index) as f64 / fade_frames) as f32;
        frame.iter_mut().for_each(|sample| *sample *= gain);
    }
}

/// The syllables that have ended, and that no syllable still sounding started before.
fn settled(renderer: &mut Renderer, waiting: &mut Vec<Heard>, finished: bool) -> Vec<Heard> {
    let mut open_s = f64::INFINITY;
    for labeller in renderer.labellers() {
        waiting.extend(labeller.take());
        if finished {
            waiting.extend(labeller.sounding());
        } else {
            open_s = labeller.sounding().map(|heard| heard.onset_s).fold(open_s, f64::min);
        }
    }
    waiting.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    waiting.drain(..waiting.partition_point(|heard| heard.onset_s < open_s)).collect()
}

/// The parts of a syllable that lie in a file of `seconds`, each time round if it loops.
fn pieces(heard: Heard, seconds: f64, looped: bool) -> impl Iterator<Item = Heard> {
    let last = if looped { (heard.offset_s / seconds) as u64 } else { 0 };
    let piece = move |lap: u64| {
        let within = |time_s: f64| (time_s - lap as f64 * seconds).clamp(0.0, seconds);
        Heard { onset_s: within(heard.onset_s), offset_s: within(heard.offset_s), ..heard }
    };
    ((heard.onset_s / seconds) as u64..=last)
        .map(piece)
        .filter(|piece| piece.offset_s > piece.onset_s)
}
