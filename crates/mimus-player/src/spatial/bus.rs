//! What sources add their sound to.

use super::{Hop, Point};

/// One hop of every input that sources share.
pub(crate) struct Bus<'a> {
    /// Those of the layout.
    pub channels: &'a mut [Hop],
    /// Plane waves from [`Self::DIRECTIONS`]. They are panned once, however many sources feed them.
    pub around: &'a mut [Hop; Bus::DIRECTIONS.len()],
    /// The input of the reverberation, or of the measured response.
    pub send: &'a mut Hop,
}

impl<'a> Bus<'a> {
    /// On the scene's axes. They are the corners of an octahedron, three above the horizon and three below.
    pub(crate) const DIRECTIONS: [Point; 6] = {
        use std::f64::consts::FRAC_1_SQRT_2 as Y;
        const Z: f64 = 0.577_350_269_189_625_8;
        const X: f64 = Z * Y;
        [
            Point::new(2.0 * X, 0.0, Z),
            Point::new(X, Y, -Z),
            Point::new(-X, Y, Z),
            Point::new(-2.0 * X, 0.0, -Z),
            Point::new(-X, -Y, Z),
            Point::new(X, -Y, -Z),
        ]
    };

    /// How many hops make a bus for so many channels.
    pub(crate) const fn width(channels: usize) -> usize {
        channels + Self::DIRECTIONS.len() + 1
    }

    #[inline(always)]
    pub(crate) fn of(hops: &'a mut [Hop]) -> Self {
        let (send, rest) = hops.split_last_mut().expect("a bus is as wide as `width` says");
        let (channels, around) = rest.split_last_chunk_mut().expect("the same");
        Self { channels, around, send }
    }

    /// Adds a sound field, given as W, X, Y and Z with SN3D gains. An ambisonic layout gets it back exactly.
    pub(crate) fn add_field(&mut self, [w, x, y, z]: [&Hop; 4]) {
        let share = 1.0 / Self::DIRECTIONS.len() as f32;
        for (out, direction) in self.around.iter_mut().zip(Self::DIRECTIONS) {
            let [ahead, left, up] = direction.0.map(|cosine| 3.0 * cosine as f32);
            for (n, out) in out.iter_mut().enumerate() {
                *out += share * (w[n] + ahead * x[n] + left * y[n] + up * z[n]);
            }
        }
    }
}
