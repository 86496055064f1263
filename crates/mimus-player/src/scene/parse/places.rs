//! Places and paths.

use std::ops::RangeInclusive;

use super::value::{Result, Value};
use crate::scene::motion::MAX_SPEED_M_PER_S;
use crate::scene::track::Track;
use crate::spatial::Point;

/// Air leaves little of a bird that is further away.
pub(super) const METRES: RangeInclusive<f64> = -2000.0..=2000.0;

pub(super) fn point(value: &Value) -> Result<Point> {
    value.numbers(METRES, "[x, y, z] in metres").map(Point)
}

pub(super) fn path(value: &Value) -> Result<Track<3>> {
    let points = value.points(METRES, "[time_s, x, y, z]")?;
    for &[(from_s, from), (to_s, to)] in points.array_windows() {
        let speed = (Point(to) - Point(from)).length() / (to_s - from_s);
        if speed > MAX_SPEED_M_PER_S {
            return Err(value.error(format_args!(
                "from {from_s} s to {to_s} s it moves at {speed:.0} m/s; \
                 allow more time, for at most {MAX_SPEED_M_PER_S} m/s"
            )));
        }
    }
    Ok(Track::through(&points))
}
