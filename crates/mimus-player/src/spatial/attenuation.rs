//! How level falls with distance.

/// Nearer than this, a source grows no louder.
const MIN_DISTANCE_M: f64 = 0.5;

/// A law of level against distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Attenuation {
    /// 1/d: the inverse square law.
    #[default]
    Inverse,
    /// 1/(1 + d): equation 7 of Zhang et al.
    Zhang,
}

impl Attenuation {
    #[inline(always)]
    pub(super) fn gain(self, distance_m: f64) -> f32 {
        1.0 / match self {
            Self::Inverse => distance_m.max(MIN_DISTANCE_M) as f32,
            Self::Zhang => 1.0 + distance_m as f32,
        }
    }
}
