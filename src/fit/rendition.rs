//! One sounding of a type, and its alignment with the recording.

use super::distance::Distance;
use super::fitter::Candidate;
use super::model::Model;
use crate::dsp::db_to_gain;
use crate::dsp::search::climb;
use crate::extract::Warp;

/// The search steps by this share of the note's length, and by this much in pitch.
const TIME_STEP_SHARE: f32 = 0.03;
const PITCH_STEP_HZ: f32 = 25.0;
/// Renditions differ in length by about this share, which costs this many times what chance gives.
const LENGTH_DEVIATION: f32 = 0.04;
const LENGTH_CHANCE: f32 = 0.7;

/// A rendition takes this many numbers: its time, length, pitch and gain.
pub(super) const RENDITION_NUMBERS: f32 = 4.0;

/// Where and how a type sounds once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rendition {
    pub warp: Warp,
    pub gain: f32,
}

impl Rendition {
    /// The note that it makes of a type.
    pub(super) fn of(self, model: &Model) -> Model {
        model.warped(self.warp, self.gain)
    }
}

/// The rendition of `model` near `guess` that earns the most, and what it earns.
pub(super) fn align(
    note: &Candidate,
    guess: Rendition,
    distance: &Distance,
    strides: &[f32],
) -> (Rendition, f32) {
    let model = &note.model;
    let (span_s, seconds) = (model.span_s(), model.seconds());
    let step_s = (TIME_STEP_SHARE * seconds).clamp(0.0008, 0.005);
    let step = model
        .tone()
        .map_or(0.02, |tone| (PITCH_STEP_HZ / tone.pitch_hz.at(model.note().middle_s())).min(0.01));
    let rendition = |[late, pitch, longer, gain]: [f32; 4]| {
        let [start_s, end_s] =
            [span_s.start, span_s.end].map(|time_s| guess.warp.time_s(time_s) + late * step_s);
        let stretch = ((end_s - start_s + 2.0 * longer * step_s) / seconds).clamp(0.7, 1.4);
        let origin_s = start_s.midpoint(end_s) - stretch * model.note().middle_s();
        let warp = Warp { origin_s, stretch, pitch: guess.warp.pitch * (1.0 + pitch * step) };
        Rendition { warp, gain: guess.gain * db_to_gain(1.5 * gain) }
    };
    let (best, gain) = climb(strides, |change| {
        let trial = rendition(change);
        // Echo blurs a note's end, so another length must earn more than chance would give it.
        let surprise = ((trial.warp.stretch - 1.0) / LENGTH_DEVIATION).powi(2);
        distance.gain(&trial.of(model))
            - LENGTH_CHANCE * note.scatter.chance() * surprise / (1.0 + surprise / 9.0)
    });
    (rendition(best), gain)
}
