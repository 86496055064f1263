//! Places in space.

use std::ops::{Add, Mul, Sub};

/// A place or an offset in metres: x ahead, y left, z up, as in SOFA and AmbiX.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point(pub [f64; 3]);

impl Point {
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self([x, y, z])
    }

    /// The azimuth turns left from straight ahead, and the elevation rises from the horizon.
    pub fn polar(azimuth_deg: f64, elevation_deg: f64, distance_m: f64) -> Self {
        let (left, ahead) = azimuth_deg.to_radians().sin_cos();
        let (up, level) = elevation_deg.to_radians().sin_cos();
        Self::new(ahead * level, left * level, up) * distance_m
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The same direction at 1 m. A point at the origin counts as straight ahead.
    #[inline]
    pub fn direction(self) -> Self {
        let length = self.length();
        if length > 1e-9 { self * (1.0 / length) } else { Self::new(1.0, 0.0, 0.0) }
    }

    /// From -180 to 180.
    pub fn azimuth_deg(self) -> f64 {
        self.0[1].atan2(self.0[0]).to_degrees()
    }

    /// From -90 to 90.
    pub fn elevation_deg(self) -> f64 {
        self.0[2].atan2(self.0[0].hypot(self.0[1])).to_degrees()
    }

    /// The point a `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Add for Point {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.0[0] + other.0[0], self.0[1] + other.0[1], self.0[2] + other.0[2])
    }
}

impl Sub for Point {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.0[0] - other.0[0], self.0[1] - other.0[1], self.0[2] - other.0[2])
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.0[0] * factor, self.0[1] * factor, self.0[2] * factor)
    }
}

/// Where the listener is, and which way it faces.
#[derive(Clone, Copy, Debug)]
pub struct Viewpoint {
    pub position: Point,
    /// Its own ahead, left and up.
    axes: [Point; 3],
}

impl Viewpoint {
    /// Yaw turns it to the left, then pitch raises its nose, then roll lowers its right ear.
    pub fn new(position: Point, [yaw_deg, pitch_deg, roll_deg]: [f64; 3]) -> Self {
        let left = Point::polar(yaw_deg + 90.0, 0.0, 1.0);
        let up = Point::polar(yaw_deg, pitch_deg + 90.0, 1.0);
        let (sin, cos) = roll_deg.to_radians().sin_cos();
        let ahead = Point::polar(yaw_deg, pitch_deg, 1.0);
        Self { position, axes: [ahead, left * cos + up * sin, up * cos - left * sin] }
    }

    /// Where `place` lies from here, along the listener's own axes.
    #[inline(always)]
    pub fn sees(&self, place: Point) -> Point {
        self.turns(place - self.position)
    }

    /// An offset along the scene's axes, along the listener's own.
    #[inline(always)]
    pub(super) fn turns(&self, offset: Point) -> Point {
        let [ahead, left, up] = self.axes;
        Point::new(ahead.dot(offset), left.dot(offset), up.dot(offset))
    }
}
