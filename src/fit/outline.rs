//! A note in a few numbers, so that notes can be compared without rendering them.

use std::ops::Range;

use super::model::Model;
use crate::dsp::stats::{peak, weighted_mean};
use crate::extract::Warp;

const POINTS: usize = 12;
/// A note's body is where it has this share of its greatest amplitude, found in this many steps.
const BODY: f32 = 0.2;
const BODY_STEPS: usize = 48;

// Each of these differences alone puts two notes a distance of 1 apart.
const CONTOUR_OCTAVES: f32 = 0.05;
const SHIFT_OCTAVES: f32 = 0.15;
const COLOUR_OCTAVES: f32 = 0.4;
const LENGTH_OCTAVES: f32 = 0.55;
const SHAPE: f32 = 0.55;
/// Ends are uncertain, so only this share of a difference in length is believed.
const BELIEVED_LENGTH: f32 = 0.5;
/// A centre is uncertain by this share of the spread about it.
const CENTRE_DOUBT: f32 = 0.3;

/// A note at one moment. Frequencies are in octaves above 1 Hz.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    /// Its fundamental, and the centre of its power.
    pitch: f32,
    centre: f32,
    /// Against the note's greatest.
    amplitude: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    /// The time of its body, over which the points lie evenly.
    pub body_s: Range<f32>,
    points: [Point; POINTS],
    /// The RMS of its body.
    pub rms: f32,
    /// Its mean fundamental if it is a tone, the mean centre of its power, and how widely the power
    /// lies about that at one moment.
    pub pitch: Option<f32>,
    pub centre: f32,
    pub spread: f32,
}

/// How one note lies on another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    /// Under 1, they may be of one type.
    pub distance: f32,
    pub warp: Warp,
}

impl Outline {
    pub(super) fn of(model: &Model) -> Self {
        let (span_s, step_s) = (model.span_s(), model.seconds() / BODY_STEPS as f32);
        let level = |step: usize| model.level().at(span_s.start + (step as f32 + 0.5) * step_s);
        let levels: Vec<f32> = (0..BODY_STEPS).map(level).collect();
        let least = BODY * peak(&levels);
        let is_body = |level: &f32| *level >= least;
        let [first, last] = [levels.iter().position(is_body), levels.iter().rposition(is_body)]
            .map(Option::unwrap_or_default);
        let body_s =
            span_s.start + first as f32 * step_s..span_s.start + (last + 1) as f32 * step_s;

        let mut spreads = [0.0; POINTS];
        let mut points: [Point; POINTS] = std::array::from_fn(|index| {
            let time_s = time_of(&body_s, index);
            let lines: Vec<(f32, f32)> =
                model.lines(time_s).iter().map(|&(hz, power)| (hz.log2(), power + 1e-30)).collect();
            let centre = weighted_mean(lines.iter().copied());
            spreads[index] =
                weighted_mean(lines.iter().map(|line| ((line.0 - centre).powi(2), line.1))).sqrt();
            let pitch = if model.tone().is_some() { lines[0].0 } else { centre };
            Point { pitch, centre, amplitude: lines.iter().map(|line| line.1).sum::<f32>().sqrt() }
        });
        let amplitudes = points.map(|point| point.amplitude);
        points.iter_mut().for_each(|point| point.amplitude /= peak(&amplitudes));
        let mean = |values: [f32; POINTS]| {
            weighted_mean(values.into_iter().zip(points.map(|it| it.amplitude)))
        };
        Self {
            body_s,
            rms: crate::dsp::stats::rms(&amplitudes),
            pitch: model.tone().map(|_| mean(points.map(|point| point.pitch))),
            centre: mean(points.map(|point| point.centre)),
            spread: mean(spreads),
            points,
        }
    }

    pub(super) fn seconds(&self) -> f32 {
        self.body_s.end - self.body_s.start
    }

    /// How much there is of it, in the units of `Distance`.
    pub(super) fn amount(&self) -> f32 {
        self.rms * self.seconds()
    }

    /// How well it serves for the whole of `other`, once it is moved and stretched to it.
    pub(super) fn match_whole(&self, other: &Self) -> Match {
        let ratio = other.seconds() / self.seconds();
        let stretch = ratio.powf(BELIEVED_LENGTH);
        let origin_s = other.middle_s() - stretch * self.middle_s();
        let Match { distance, warp } = self.match_at(other, origin_s, stretch);
        let shape =
            self.points.iter().zip(&other.points).map(|(a, b)| (a.amplitude - b.amplitude).powi(2));
        let shape = shape.sum::<f32>() / POINTS as f32 / SHAPE.powi(2);
        let length = (ratio.log2() / LENGTH_OCTAVES).powi(2);
        Match { distance: (distance * distance + shape + length).sqrt(), warp }
    }

    /// How well some part of it serves for `other`, which may be a fragment. Early parts come first.
    pub(super) fn match_part(&self, other: &Self) -> Match {
        const STEPS: u8 = 10;
        let room_s = self.seconds() - other.seconds();
        let at = |step: u8| {
            let share = f32::from(step) / f32::from(STEPS);
            let found =
                self.match_at(other, other.body_s.start - self.body_s.start - share * room_s, 1.0);
            Match { distance: found.distance + 0.15 * share, ..found }
        };
        (1..=STEPS).map(at).fold(at(0), |a, b| if b.distance < a.distance { b } else { a })
    }

    /// How far the frequencies of `other` lie from its own, when its time is warped so.
    pub(super) fn match_at(&self, other: &Self, origin_s: f32, stretch: f32) -> Match {
        let pairs: [(Point, Point); POINTS] = std::array::from_fn(|index| {
            (self.at((time_of(&other.body_s, index) - origin_s) / stretch), other.points[index])
        });
        let weights = pairs.map(|(own, other)| other.amplitude * (own.amplitude + 0.1));
        let mean = |values: [f32; POINTS]| weighted_mean(values.into_iter().zip(weights));
        // Pitches may be an octave out, or missing. The centre is always there, but less exact.
        let judge = |value: fn(Point) -> f32, doubt: f32| {
            let shifts = pairs.map(|(own, other)| value(other) - value(own));
            let shift = mean(shifts);
            let rest = mean(shifts.map(|it| (it - shift).powi(2)));
            (
                shift,
                rest / (CONTOUR_OCTAVES + doubt).powi(2)
                    + (shift / (SHIFT_OCTAVES + doubt)).powi(2),
            )
        };
        let doubt = CENTRE_DOUBT * self.spread.min(other.spread);
        let (colour, by_centre) = judge(|point| point.centre, doubt);
        let (shift, by_pitch) = judge(|point| point.pitch, 0.0);
        let by_pitch = by_pitch + (colour / COLOUR_OCTAVES).powi(2);
        let is_pitched = self.pitch.and(other.pitch).is_some() && shift.abs() < SHIFT_OCTAVES;
        let shift = if is_pitched {
            shift
        } else {
            colour * CONTOUR_OCTAVES / (CONTOUR_OCTAVES + 4.0 * doubt)
        };
        let squares = if is_pitched { by_pitch.min(by_centre + 0.2) } else { by_centre + 0.2 };
        let spread = ((self.spread - other.spread) / COLOUR_OCTAVES).powi(2);
        let pitch = shift.clamp(-SHIFT_OCTAVES, SHIFT_OCTAVES).exp2();
        Match { distance: (squares + spread).sqrt(), warp: Warp { origin_s, stretch, pitch } }
    }

    pub(super) fn middle_s(&self) -> f32 {
        self.body_s.start.midpoint(self.body_s.end)
    }

    /// How far the centre of its power rises from its first third to its last.
    pub(super) fn slope(&self) -> f32 {
        let third = |points: &[Point]| {
            weighted_mean(points.iter().map(|it| (it.centre, it.amplitude + 1e-3)))
        };
        third(&self.points[POINTS * 2 / 3..]) - third(&self.points[..POINTS / 3])
    }

    /// The lowest and highest centre of its power.
    pub(super) fn range(&self) -> [f32; 2] {
        let centres = self.points.iter().map(|point| point.centre);
        centres
            .fold([f32::MAX, f32::MIN], |[low, high], centre| [low.min(centre), high.max(centre)])
    }

    fn at(&self, time_s: f32) -> Point {
        let place = (time_s - self.body_s.start) / self.seconds() * POINTS as f32 - 0.5;
        let place = place.clamp(0.0, POINTS as f32 - 1.001);
        let index = place as i32;
        let (from, to) = (self.points[index as usize], self.points[index as usize + 1]);
        let share = place - index as f32;
        let between = |from: f32, to: f32| from + share * (to - from);
        Point {
            pitch: between(from.pitch, to.pitch),
            centre: between(from.centre, to.centre),
            amplitude: between(from.amplitude, to.amplitude),
        }
    }
}

fn time_of(body_s: &Range<f32>, point: usize) -> f32 {
    body_s.start + (body_s.end - body_s.start) * (point as f32 + 0.5) / POINTS as f32
}
