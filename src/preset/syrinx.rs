//! The physical voice's note.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Check, Note};
use crate::dsp::bezier::Curve;

/// A note of the physical voice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Syrinx {
    pub pressure_pa: Curve,
}

impl Note for Syrinx {
    fn span_s(&self) -> Range<f32> {
        self.pressure_pa.start_s()..self.pressure_pa.end_s()
    }

    fn band_hz(&self) -> [f32; 2] {
        [0.0; 2]
    }

    fn numbers(&self) -> usize {
        self.pressure_pa.numbers()
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("pressure_pa", &self.pressure_pa, 0.0..=0.0)
    }
}
