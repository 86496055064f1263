//! What a head does to sound from each direction: a colour at each ear, and a delay between them.

use std::sync::Arc;

use super::{Point, SPEED_OF_SOUND};
use crate::dsp::db_to_gain;

/// The grid of directions: rings from straight down to straight up, each from ahead to the left.
pub(super) const AZIMUTHS: usize = 72;
pub(super) const ELEVATIONS: usize = 19;

/// A little under an average adult's, since the shadow's filter adds a delay of its own.
const RADIUS_M: f64 = 0.082;

/// A listener's head.
#[derive(Clone, Debug, Default)]
pub enum Head {
    /// A sphere with two pinnae.
    #[default]
    Model,
    /// One measurement for each direction of the grid.
    Measured(Arc<[Measurement]>),
}

#[derive(Debug)]
pub struct Measurement {
    /// For the left and the right ear, at equal steps from 0 Hz to `TOP_HZ`.
    pub(super) gains: [Vec<f32>; 2],
    /// How much later the right ear hears than the left.
    pub(super) lag_s: f64,
}

impl Measurement {
    pub(super) const TOP_HZ: f32 = 24_000.0;
}

/// The direction of a cell of the grid.
pub(super) fn direction(cell: usize) -> Point {
    let azimuth_deg = 360.0 * (cell % AZIMUTHS) as f64 / AZIMUTHS as f64;
    let elevation_deg = 180.0 * (cell / AZIMUTHS) as f64 / (ELEVATIONS - 1) as f64 - 90.0;
    Point::polar(azimuth_deg, elevation_deg, 1.0)
}

impl Head {
    /// How long its minimum-phase responses last. Cut there, the model's are true to about 0.1 dB.
    pub(super) fn response_s(&self) -> f64 {
        match self {
            Self::Model => 0.000_7,
            Self::Measured(_) => 0.001_5,
        }
    }

    /// The cell whose left ear hears as the right ear of this one does, if the head is symmetric.
    pub(super) fn mirror(&self, cell: usize) -> Option<usize> {
        let turn = cell % AZIMUTHS;
        matches!(self, Self::Model).then_some(cell - turn + (AZIMUTHS - turn) % AZIMUTHS)
    }

    /// How much later the right ear hears than the left.
    pub(super) fn lag_s(&self, cell: usize) -> f64 {
        match self {
            // Woodworth's formula: straight to the head, then round it.
            Self::Model => {
                let left = direction(cell).0[1].clamp(-1.0, 1.0);
                RADIUS_M / SPEED_OF_SOUND * (left.asin() + left)
            }
            Self::Measured(cells) => cells[cell].lag_s,
        }
    }

    /// Overwrites `gains` with those of an ear (0 is the left) at multiples of `step_hz`.
    pub(super) fn colour(&self, cell: usize, ear: usize, step_hz: f32, gains: &mut [f32]) {
        let bins = gains.iter_mut().enumerate().map(|(bin, gain)| (bin as f32 * step_hz, gain));
        match self {
            Self::Model => {
                let Point([x, y, z]) = direction(cell);
                let gain_at = left_ear(Point::new(x, if ear == 0 { y } else { -y }, z));
                bins.for_each(|(hz, gain)| *gain = gain_at(hz));
            }
            Self::Measured(cells) => {
                let measured = &cells[cell].gains[ear];
                let last = measured.len() - 1;
                for (hz, gain) in bins {
                    let place = (hz / Measurement::TOP_HZ).min(1.0) * last as f32;
                    let [below, above] = [0, 1].map(|up| measured[(place as usize + up).min(last)]);
                    *gain = below + place.fract() * (above - below);
                }
            }
        }
    }
}

/// The model's gain by frequency: the head shadow of Brown and Duda (1998), and a simple pinna.
fn left_ear(from: Point) -> impl Fn(f32) -> f32 {
    /// The shadow is deepest this far round from the ear; beyond it the waves meet again.
    const DARKEST_DEG: f64 = 150.0;
    /// Above this the pinna favours what it faces, by up to `PINNA_DB`: that tells front from back.
    const PINNA_HZ: f32 = 3000.0;
    const PINNA_DB: f32 = 4.0;
    /// Its echo cuts a notch, which rises with the source: that tells up from down.
    const NOTCH_HZ: f32 = 8000.0;
    const NOTCH_HZ_PER_DEG: f32 = 45.0;
    const NOTCH_WIDTH_HZ: f32 = 900.0;
    const NOTCH_DB: f32 = 9.0;

    let off_ear = from.dot(Point::polar(95.0, 0.0, 1.0)).clamp(-1.0, 1.0).acos();
    let treble = (1.05 + 0.95 * (off_ear * 180.0 / DARKEST_DEG).cos()) as f32;
    let corner_hz = (SPEED_OF_SOUND / (std::f64::consts::PI * RADIUS_M)) as f32;
    let facing = from.dot(Point::polar(40.0, 10.0, 1.0)) as f32;
    let notch_hz = NOTCH_HZ + NOTCH_HZ_PER_DEG * from.elevation_deg() as f32;
    let notch_db = NOTCH_DB * from.0[0].hypot(from.0[1]) as f32;
    move |hz| {
        let size = (hz / corner_hz).powi(2);
        let shadow = ((1.0 + treble * treble * size) / (1.0 + size)).sqrt();
        let pinna_db = PINNA_DB * facing * hz * hz / (hz * hz + PINNA_HZ * PINNA_HZ);
        shadow
            * db_to_gain(pinna_db - notch_db / (1.0 + ((hz - notch_hz) / NOTCH_WIDTH_HZ).powi(2)))
    }
}

#[cfg(not(feature = "sofa"))]
impl Head {
    /// Without the decoder, no file can be read.
    pub fn from_sofa(_: &[u8]) -> Result<Self, String> {
        Err("this player was built without the feature `sofa`; remove the key".into())
    }
}
