//! The numbers of a note that a swarm moves, in groups small enough for it to search.

use std::ops::Range;

use super::model::Model;
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;
use crate::dsp::stats::peak;
use crate::preset::{Check, Tone};

/// A group moves about this many numbers together; more would dilute its search.
const GROUP: usize = 5;
/// No piece gets shorter than this, so that a note cannot start or end with a click.
const MIN_PIECE_S: f32 = 0.0015;
/// How far each knob reaches. A faint partial may move further, and so may the pitch of a sweep.
const GAIN_DB: f32 = 2.0;
const TUNING_HZ: f32 = 20.0;
const PARTIAL_DB: f32 = 2.0;
const TIME_S: f32 = 0.008;
const PITCH_HZ: f32 = 20.0;
const SWEEP_S: f32 = 0.001;
const LEVEL_SHARE: f32 = 0.25;

/// Which curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Line {
    Pitch,
    Level,
}

/// One thing that can be turned, by an amount from -1 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) enum Knob {
    Gain,
    Tuning,
    /// The time of the point with this index.
    Time(Line, usize),
    /// The time of the level's second or last but one point, together with the end beside it.
    Edge(usize),
    /// A point's value, with the control points beside it; or one of the two before it.
    Value(Line, usize),
    Control(Line, usize, usize),
    /// The levels of the partials or bands within `width` of `centre`, in every set.
    Partials {
        centre: f32,
        width: f32,
    },
    Roughness,
    /// Of the FM (0) or the AM (1).
    Depth(usize),
    Rate(usize),
    Phase(usize),
    Drift(usize),
}

/// Knobs that are searched together, and the time that they affect.
pub(super) struct Group {
    pub knobs: Vec<Knob>,
    pub span_s: Range<f32>,
}

/// What the groups are for, in the order in which they are searched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Whole,
    Ends,
    Modulation,
    Pitch,
    Level,
    Timbre,
}

/// The groups of a stage.
pub(super) fn groups(model: &Model, stage: Stage) -> Vec<Group> {
    let whole = |knobs: Vec<Knob>| Group { knobs, span_s: model.span_s() };
    let is_rough = model.tone().is_some_and(|tone| tone.roughness.is_some());
    match stage {
        Stage::Whole => {
            let rough = is_rough.then_some(Knob::Roughness);
            let tuning = model.tone().map(|_| Knob::Tuning);
            vec![whole([Knob::Gain].into_iter().chain(tuning).chain(rough).collect())]
        }
        Stage::Ends => ends(model.level()),
        Stage::Modulation => (model.modulations().iter().enumerate())
            .filter(|(_, modulation)| modulation.is_some())
            .map(|(n, _)| {
                whole(vec![Knob::Depth(n), Knob::Rate(n), Knob::Phase(n), Knob::Drift(n)])
            })
            .collect(),
        Stage::Pitch => {
            model.tone().map_or_else(Vec::new, |tone| pieces(&tone.pitch_hz, Line::Pitch))
        }
        Stage::Level => pieces(model.level(), Line::Level),
        Stage::Timbre => {
            let count = match model {
                Model::Tone(tone) => tone.levels_db().len(),
                Model::Noise(noise) => noise.spectrum.bands_db.len(),
            };
            let knots = count.min(2 * GROUP);
            let width = (count as f32 - 1.0).max(1.0) / (knots as f32 - 1.0).max(1.0);
            let knobs: Vec<Knob> =
                (0..knots).map(|n| Knob::Partials { centre: n as f32 * width, width }).collect();
            knobs.chunks(GROUP).map(|knobs| whole(knobs.to_vec())).collect()
        }
    }
}

/// The attack and the release.
fn ends(level: &Curve) -> Vec<Group> {
    let (points, last) = (&level.points, level.points.len() - 1);
    let end = |outer: usize, inner: usize, piece: usize| {
        let mut knobs = vec![Knob::Time(Line::Level, outer)];
        if last > 1 {
            knobs.extend([Knob::Edge(inner), Knob::Value(Line::Level, inner)]);
        }
        if points[piece].controls.is_some() {
            knobs.extend([0, 1].map(|control| Knob::Control(Line::Level, piece, control)));
        }
        let [near_s, far_s] =
            [outer, (2 * inner).saturating_sub(outer).min(last)].map(|n| points[n].time_s);
        Group { knobs, span_s: near_s.min(far_s) - EDGE_REACH_S..near_s.max(far_s) + EDGE_REACH_S }
    };
    vec![end(last, last - 1, last), end(0, 1, 1)]
}

/// How far an end of a note may move.
const EDGE_REACH_S: f32 = 0.012;

/// The points of a curve, a few pieces at a time.
fn pieces(curve: &Curve, line: Line) -> Vec<Group> {
    let (points, last) = (&curve.points, curve.points.len() - 1);
    let mut knobs = Vec::new();
    for (index, point) in points.iter().enumerate() {
        let is_inner = index > 0 && index < last;
        let controls = (0..2).filter(|_| point.controls.is_some());
        knobs.extend(controls.map(|control| (index, Knob::Control(line, index, control))));
        knobs
            .extend((is_inner || line == Line::Pitch).then_some((index, Knob::Value(line, index))));
        knobs.extend(is_inner.then_some((index, Knob::Time(line, index))));
    }
    let size = knobs.len().div_ceil(knobs.len().div_ceil(GROUP).max(1)).max(1);
    let group = |knobs: &[(usize, Knob)]| Group {
        span_s: points[knobs[0].0.saturating_sub(1)].time_s
            ..points[last.min(knobs[knobs.len() - 1].0 + 1)].time_s,
        knobs: knobs.iter().map(|knob| knob.1).collect(),
    };
    knobs.chunks(size).map(group).collect()
}

/// `model` with each of `knobs` turned by its amount.
pub(super) fn turned(model: &Model, knobs: &[Knob], amounts: impl Iterator<Item = f32>) -> Model {
    let mut turned = model.clone();
    knobs.iter().zip(amounts).for_each(|(knob, amount)| knob.turn(&mut turned, model, amount));
    turned.restart(model.span_s().start);
    turned.soften_ends();
    turned
}

impl Knob {
    fn turn(self, model: &mut Model, original: &Model, amount: f32) {
        let seconds = original.seconds();
        match self {
            Self::Gain => model.amplify(db_to_gain(GAIN_DB * amount)),
            Self::Tuning => {
                if let Model::Tone(tone) = model {
                    let hz = tone.pitch_hz.at(original.note().middle_s());
                    let ratio = 1.0 + amount * (TUNING_HZ / hz).min(0.01);
                    tone.pitch_hz.map_values(|hz| hz * ratio);
                }
            }
            Self::Time(line, index) => move_point(curve(model, line), index, amount),
            Self::Edge(index) => {
                let level = model.level_mut();
                let before_s = level.points[index].time_s;
                move_point(level, index, amount);
                let outer = if index == 1 { 0 } else { index + 1 };
                level.points[outer].time_s += level.points[index].time_s - before_s;
                level.points[0].time_s =
                    level.points[0].time_s.min(level.points[1].time_s - MIN_PIECE_S);
                let last = level.points.len() - 1;
                level.points[last].time_s =
                    level.points[last].time_s.max(level.points[last - 1].time_s + MIN_PIECE_S);
            }
            Self::Value(line, index) => {
                let points = &mut curve(model, line).points;
                let change = amount * reach(original, line, index);
                let add = |value: &mut f32| *value = (*value + change).max(0.0);
                add(&mut points[index].value);
                points[index].controls.iter_mut().for_each(|controls| add(&mut controls[1]));
                let next = points.get_mut(index + 1).and_then(|next| next.controls.as_mut());
                next.into_iter().for_each(|controls| add(&mut controls[0]));
            }
            Self::Control(line, index, control) => {
                let change = 1.5 * amount * reach(original, line, index);
                if let Some(controls) = &mut curve(model, line).points[index].controls {
                    controls[control] = (controls[control] + change).max(0.0);
                }
            }
            Self::Partials { centre, width } => {
                for (index, db) in
                    model.levels_db_mut().flat_map(|levels_db| levels_db.iter_mut().enumerate())
                {
                    let share = (1.0 - (index as f32 - centre).abs() / width).max(0.0);
                    *db += amount * share * (PARTIAL_DB - 0.15 * db.clamp(-30.0, 0.0));
                }
            }
            Self::Roughness => {
                if let Model::Tone(Tone { roughness: Some(roughness), .. }) = model {
                    roughness
                        .map_values(|share| (share * amount.exp2()).min(*Check::ROUGHNESS.end()));
                }
            }
            Self::Depth(n) | Self::Rate(n) | Self::Phase(n) | Self::Drift(n) => {
                let Some(it) = &mut model.modulations_mut()[n] else { return };
                // Each changes the phase by about a tenth of a cycle, and keeps it in the middle.
                let (cycles, middle_s) = (0.1 * amount, seconds / 2.0);
                match self {
                    Self::Depth(_) => it.depth = (it.depth * (1.0 + 0.25 * amount)).min(1.0),
                    Self::Phase(_) => it.phase += cycles,
                    Self::Rate(_) => {
                        (it.rate_hz, it.phase) = (it.rate_hz + cycles / middle_s, it.phase - cycles)
                    }
                    _ => {
                        it.drift_hz_per_s += 4.0 * cycles / (middle_s * middle_s);
                        it.rate_hz -= 4.0 * cycles / middle_s;
                        it.phase += 4.0 * cycles / 3.0;
                    }
                }
            }
        }
    }
}

fn curve(model: &mut Model, line: Line) -> &mut Curve {
    match (model, line) {
        (Model::Tone(tone), Line::Pitch) => &mut tone.pitch_hz,
        (model, _) => model.level_mut(),
    }
}

/// Moves a point in time, by up to half of the way to a neighbour and [`EDGE_REACH_S`] or so.
fn move_point(curve: &mut Curve, index: usize, amount: f32) {
    let time_s = curve.points[index].time_s;
    let [before_s, after_s] = [index.wrapping_sub(1), index + 1]
        .map(|near| curve.points.get(near).map(|point| (point.time_s - time_s).abs()));
    let room_s = if amount < 0.0 { before_s } else { after_s };
    let reach_s = match room_s {
        Some(room_s) => {
            (room_s - MIN_PIECE_S).max(0.0).min(0.5 * room_s).min(TIME_S + 0.1 * room_s)
        }
        None => (0.5 * before_s.or(after_s).unwrap_or(0.0)).clamp(0.002, EDGE_REACH_S),
    };
    curve.points[index].time_s += amount * reach_s;
}

/// How far the values about a point may move.
fn reach(model: &Model, line: Line, index: usize) -> f32 {
    match (model, line) {
        (Model::Tone(tone), Line::Pitch) => {
            let points = &tone.pitch_hz.points;
            let [from, to] = [index.max(1) - 1, index.max(1)].map(|n| points[n]);
            let slope = (to.value - from.value).abs() / (to.time_s - from.time_s);
            (PITCH_HZ + SWEEP_S * slope).min(0.03 * to.value)
        }
        _ => {
            let points = &model.level().points;
            let near = points[index - 1..points.len().min(index + 2)].iter();
            let values: Vec<f32> = near
                .flat_map(|it| [it.value, it.controls.map_or(0.0, |c| c[0].midpoint(c[1]))])
                .collect();
            LEVEL_SHARE * peak(&values)
        }
    }
}
