//! Chains of cubic Béziers, as functions of time.

use serde::{Deserialize, Serialize};

/// A point that a curve passes through, with the shape of the piece that arrives at it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f32>", into = "Vec<f32>")]
pub struct Point {
    /// From the syllable's onset.
    pub time_s: f32,
    /// In the curve's unit.
    pub value: f32,
    /// The values of the piece's two inner control points. Without them it is a straight line.
    pub controls: Option<[f32; 2]>,
    /// Where the control points lie, as fractions of the piece. Without them: at a third and two thirds.
    pub control_times: Option<[f32; 2]>,
}

impl Point {
    /// A first point, or one reached in a straight line.
    #[inline]
    pub fn line(time_s: f32, value: f32) -> Self {
        Self { time_s, value, controls: None, control_times: None }
    }

    /// A point reached by a cubic with evenly spaced control points.
    #[inline]
    pub fn cubic(time_s: f32, value: f32, controls: [f32; 2]) -> Self {
        Self { controls: Some(controls), ..Self::line(time_s, value) }
    }

    /// The value at `time_s` on the piece from `from` to this point.
    #[inline]
    fn value_from(&self, from: &Self, time_s: f32) -> f32 {
        let x = (time_s - from.time_s) / (self.time_s - from.time_s);
        let Some([c1, c2]) = self.controls else {
            return from.value + x * (self.value - from.value);
        };
        let u = self.control_times.map_or(x, |times| parameter_at(x, times));
        cubic([from.value, c1, c2, self.value], u)
    }
}

impl TryFrom<Vec<f32>> for Point {
    type Error = String;

    fn try_from(numbers: Vec<f32>) -> Result<Self, String> {
        match numbers[..] {
            [time_s, value] => Ok(Self::line(time_s, value)),
            [time_s, value, c1, c2] => Ok(Self::cubic(time_s, value, [c1, c2])),
            [time_s, value, c1, c2, x1, x2] => {
                Ok(Self { control_times: Some([x1, x2]), ..Self::cubic(time_s, value, [c1, c2]) })
            }
            _ => Err(format!("a curve's point has {} numbers; give it 2, 4 or 6", numbers.len())),
        }
    }
}

impl From<Point> for Vec<f32> {
    fn from(point: Point) -> Self {
        let pairs = [Some([point.time_s, point.value]), point.controls, point.control_times];
        pairs.into_iter().flatten().flatten().collect()
    }
}

#[cfg(feature = "schemars")]
impl schemars::JsonSchema for Point {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Point".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "[time_s, value], reached in a straight line; then optionally the values of the two control points of the cubic that reaches it; then optionally their times, as fractions of that piece.",
            "type": "array",
            "items": { "type": "number" },
            "oneOf": [{ "minItems": 2, "maxItems": 2 }, { "minItems": 4, "maxItems": 4 }, { "minItems": 6, "maxItems": 6 }]
        })
    }
}

/// A chain of cubic Béziers through points in order of time. It holds its end values beyond them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Curve {
    /// One or more.
    pub points: Vec<Point>,
}

impl Curve {
    /// Straight lines through `(time_s, value)` pairs.
    pub fn lines(points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        Self {
            points: points.into_iter().map(|(time_s, value)| Point::line(time_s, value)).collect(),
        }
    }

    /// The time of the first point.
    #[inline]
    pub fn start_s(&self) -> f32 {
        self.points.first().map_or(0.0, |point| point.time_s)
    }

    /// The time of the last point.
    #[inline]
    pub fn end_s(&self) -> f32 {
        self.points.last().map_or(0.0, |point| point.time_s)
    }

    /// The value at any time.
    #[inline]
    pub fn at(&self, time_s: f32) -> f32 {
        let mut next = self.points.partition_point(|point| point.time_s <= time_s);
        self.advance(&mut next, time_s)
    }

    /// The value at `time_s`, for times that never go back: `next`, at first 0, saves the search.
    #[inline]
    #[doc(hidden)]
    pub fn advance(&self, next: &mut usize, time_s: f32) -> f32 {
        while self.points.get(*next).is_some_and(|point| point.time_s <= time_s) {
            *next += 1;
        }
        match (self.points.get(next.wrapping_sub(1)), self.points.get(*next)) {
            (Some(from), Some(to)) => to.value_from(from, time_s),
            (Some(end), None) | (None, Some(end)) => end.value,
            (None, None) => 0.0,
        }
    }

    /// Replaces every value, those of control points too.
    pub fn map_values(&mut self, map: impl Fn(f32) -> f32) {
        for point in &mut self.points {
            point.value = map(point.value);
            point.controls = point.controls.map(|controls| controls.map(&map));
        }
    }

    /// Replaces every time. `map` must keep their order.
    pub fn map_times(&mut self, map: impl Fn(f32) -> f32) {
        for point in &mut self.points {
            point.time_s = map(point.time_s);
        }
    }

    /// How many numbers it takes to write down.
    #[doc(hidden)]
    pub fn numbers(&self) -> usize {
        let pairs = |point: &Point| {
            1 + usize::from(point.controls.is_some()) + usize::from(point.control_times.is_some())
        };
        2 * self.points.iter().map(pairs).sum::<usize>()
    }
}

/// The cubic Bézier with these control values, at parameter `u`.
#[inline]
pub fn cubic([p0, p1, p2, p3]: [f32; 4], u: f32) -> f32 {
    let v = 1.0 - u;
    v * v * (v * p0 + 3.0 * u * p1) + u * u * (3.0 * v * p2 + u * p3)
}

/// Inverts x(u). It is monotonic while both control times lie in [0, 1], but may be flat in
/// places, which would trip Newton's method; so this bisects.
fn parameter_at(x: f32, [x1, x2]: [f32; 2]) -> f32 {
    let (mut u, mut step) = (0.5, 0.25);
    for _ in 0..20 {
        u += if cubic([0.0, x1, x2, 1.0], u) < x { step } else { -step };
        step *= 0.5;
    }
    u
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_controls_give_the_polynomial_and_the_ends_hold() {
        let curve =
            Curve { points: vec![Point::line(1.0, 0.0), Point::cubic(3.0, 8.0, [0.0, 0.0])] };
        for t in [1.0f32, 1.5, 2.2, 3.0] {
            assert!((curve.at(t) - (t - 1.0).powi(3)).abs() < 1e-5);
        }
        assert_eq!((curve.at(0.0), curve.at(9.0)), (0.0, 8.0));
    }

    #[test]
    fn free_control_times_follow_the_parametric_curve() {
        for times in [[0.9, 0.1], [0.0, 0.0], [0.2, 1.0]] {
            let end = Point { control_times: Some(times), ..Point::cubic(1.0, 1.0, [2.0, -1.0]) };
            let curve = Curve { points: vec![Point::line(0.0, 0.0), end] };
            for u in [0.1, 0.3, 0.8] {
                let x = cubic([0.0, times[0], times[1], 1.0], u);
                assert!((curve.at(x) - cubic([0.0, 2.0, -1.0, 1.0], u)).abs() < 1e-4);
            }
        }
    }
}
