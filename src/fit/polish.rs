//! Closes the loop: swarms render variants of a note through the place, and keep the nearest.

use super::distance::Distance;
use super::knobs::{Knob, Stage, groups, turned};
use super::model::Model;
use super::swarm::Swarm;
use crate::dsp::random;
use crate::dsp::search::climb;

const STAGES: [Stage; 6] =
    [Stage::Whole, Stage::Ends, Stage::Modulation, Stage::Pitch, Stage::Level, Stage::Timbre];
/// Each round reaches this share as far as the one before.
const SHRINK: f32 = 0.7;

/// Searches each group of the note's numbers in turn, `rounds` times over, each time more finely.
pub(super) fn polish(
    mut model: Model,
    distance: &Distance,
    swarm: Swarm,
    rounds: usize,
    seed: u64,
) -> Model {
    let mut searches = 0;
    for round in 0..rounds {
        let reach = f64::from(SHRINK).powi(round as i32);
        for stage in STAGES {
            for group in groups(&model, stage) {
                let (part, knobs) = (distance.part(&model, group.span_s), group.knobs);
                let variant =
                    |amounts: &[f64]| turned(&model, &knobs, amounts.iter().map(|&it| it as f32));
                searches += 1;
                model = variant(&swarm.minimise(
                    &vec![0.0; knobs.len()],
                    &vec![[-reach, reach]; knobs.len()],
                    random::split(seed, searches),
                    |amounts| -f64::from(part.gain(&variant(amounts))),
                ));
            }
        }
    }
    model
}

/// Windows blur a fast FM, so a draft's depth and timing are set by how they sound.
pub(super) fn settle_modulation(model: Model, distance: &Distance) -> Model {
    const FAST_HZ: f32 = 30.0;
    const KNOBS: [Knob; 3] = [Knob::Depth(0), Knob::Gain, Knob::Phase(0)];
    if model.modulations()[0].is_none_or(|fm| fm.rate_hz < FAST_HZ) {
        return model;
    }
    let variant = |amounts: [f32; 3]| turned(&model, &KNOBS, amounts.into_iter());
    variant(climb(&[0.4], |amounts| distance.gain(&variant(amounts))).0)
}
