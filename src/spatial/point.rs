//! Places in space.

use std::ops::{Add, Mul, Sub};

/// A place or an offset in metres: x ahead, y left, z up, as in SOFA and AmbiX.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point(pub [f64; 3]);

impl Point {
    pub(crate) const fn new(x: f64, y: f64, z: f64) -> Self {
        Self([x, y, z])
    }

    /// The azimuth turns left from straight ahead, and the elevation rises from the horizon.
    pub(crate) fn polar(azimuth_deg: f64, elevation_deg: f64, distance_m: f64) -> Self {
        let (left, ahead) = azimuth_deg.to_radians().sin_cos();
        let (up, level) = elevation_deg.to_radians().sin_cos();
        Self::new(ahead * level, left * level, up) * distance_m
    }

    pub(crate) fn length(self) -> f64 {
        let [x, y, z] = self.0;
        (x * x + y * y + z * z).sqrt()
    }

    /// From -180 to 180.
    pub(crate) fn azimuth_deg(self) -> f64 {
        self.0[1].atan2(self.0[0]).to_degrees()
    }

    /// From -90 to 90.
    pub(crate) fn elevation_deg(self) -> f64 {
        self.0[2].atan2(self.0[0].hypot(self.0[1])).to_degrees()
    }

    /// The point a `share` of the way to `other`.
    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|metres| metres * factor))
    }
}
