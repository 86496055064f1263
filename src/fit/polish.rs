//! Closes the loop: swarms render variants of a note through the place, and keep the nearest.

use super::correct::has_corrected_level;
use super::distance::Distance;
use super::knobs::{Knob, Stage, groups, turned};
use super::model::{Model, with_roughness};
use super::options::Search;
use super::rendering::roughness_of;
use crate::dsp::bezier::{Curve, Point};
use crate::dsp::random;
use crate::dsp::search::climb;
use crate::dsp::stats::weighted_mean;

const BROAD: [Stage; 3] = [Stage::Whole, Stage::Ends, Stage::Modulation];
const DETAILED: [Stage; 3] = [Stage::Pitch, Stage::Level, Stage::Timbre];
/// Each round reaches this share as far as the one before.
const SHRINK: f32 = 0.7;
/// Turning a knob all the way must earn the price of this many numbers, so that a knob which the
/// recording hardly constrains stays where least squares put it.
const TURN_PRICE: f32 = 4.0;
/// Roughness blurs any misfit, so it would always grow if it did not pay for this share of its variance.
const VARIANCE_SHARE: f32 = 0.7;
/// A swarm flies only if a first probe earns the price of this many numbers.
const PROBE_PRICE: f32 = 1.5;

/// Searches each group of the note's numbers in turn, `rounds` times over, each time more finely.
/// One number has this `price`.
pub(super) fn polish(
    mut model: Model,
    distance: Distance,
    price: f32,
    Search { swarm, rounds, is_detailed }: Search,
    seed: u64,
) -> Model {
    if rounds == 0 {
        return model;
    }
    let distance = &distance.with_variance(VARIANCE_SHARE);
    model = roughened(model, distance);
    let (mut searches, short, long) = (0, distance.only(0), distance.only(1));
    // Swarms find next to nothing in a level that least squares has set on the render.
    let is_corrected = has_corrected_level(&model);
    let detailed =
        DETAILED.into_iter().filter(|&it| is_detailed && !(it == Stage::Level && is_corrected));
    for round in 0..rounds {
        let reach = f64::from(SHRINK).powi(round as i32);
        for stage in BROAD.into_iter().chain(detailed.clone()) {
            // The short window tells what changes in time, and the long one what changes in frequency.
            let distance = match stage {
                Stage::Whole | Stage::Modulation => distance,
                Stage::Ends | Stage::Level => &short,
                Stage::Pitch | Stage::Timbre => &long,
            };
            for group in groups(&model, stage) {
                let (part, knobs) = (distance.part(&model, group.span_s), group.knobs);
                let variant =
                    |amounts: &[f64]| turned(&model, &knobs, amounts.iter().map(|&it| it as f32));
                searches += 1;
                let cost = |amounts: &[f64]| {
                    let turns: f64 = amounts.iter().map(|it| it * it).sum();
                    f64::from(TURN_PRICE * price) * turns - f64::from(part.gain(&variant(amounts)))
                };
                let (worth, seed) = (f64::from(PROBE_PRICE * price), random::split(seed, searches));
                model = variant(&swarm.refine(knobs.len(), reach, worth, seed, cost));
            }
        }
    }
    model
}

/// A smooth tone with some roughness, if it sounds clearly nearer so. The swarms then set how much.
fn roughened(model: Model, distance: &Distance) -> Model {
    /// Fewer partials cannot tell roughness from echo.
    const MIN_PARTIALS: usize = 3;
    /// The shares of their power that are tried as noise, and the share more that it must earn.
    const SHARES: [f32; 2] = [0.1, 0.3];
    const MARGIN: f32 = 0.01;
    let lines = model.lines(model.note().middle_s());
    let Some(tone) =
        model.tone().filter(|it| it.roughness.is_none() && lines.len() >= MIN_PARTIALS)
    else {
        return model;
    };
    let (span_s, hz) = (model.span_s(), weighted_mean(lines));
    let rough = SHARES.map(|share| {
        let points =
            [span_s.start, span_s.end].map(|at_s| Point::line(at_s, roughness_of(share, hz)));
        let rough = with_roughness(tone, Some(Curve { points: points.into() }));
        (distance.gain(&rough), rough)
    });
    let smooth = ((1.0 + MARGIN) * distance.gain(&model), model);
    rough.into_iter().fold(smooth, |a, b| if b.0 > a.0 { b } else { a }).1
}

/// Windows blur a fast FM, so a draft's depth and timing are set by how they sound.
pub(super) fn settle_modulation(model: Model, distance: &Distance) -> Model {
    const FAST_HZ: f32 = 30.0;
    const KNOBS: [Knob; 3] = [Knob::Depth(0), Knob::Gain, Knob::Phase(0)];
    if model.modulations()[0].is_none_or(|fm| fm.rate_hz < FAST_HZ) {
        return model;
    }
    let distance = distance.only(0);
    let variant = |amounts: [f32; 3]| turned(&model, &KNOBS, amounts.into_iter());
    variant(climb(&[0.4], |amounts| distance.gain(&variant(amounts))).0)
}
