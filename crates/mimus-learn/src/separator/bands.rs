//! Two layers with weights of their own for each narrow band. They are not in the paper.
//!
//! The phase differences of one direction change with frequency, but a convolution has the same
//! weights at all frequencies, and a narrow network has too few to tell them apart.

use burn::module::{Initializer, Param};
use burn::prelude::*;
use burn::tensor::activation::relu;

use super::features::BINS;
use crate::layers::uniform;

/// At 16 kHz a band is 125 Hz wide, over which the phase across 0.2 m turns by under half a radian.
const BANDS: usize = BINS / 4;

#[derive(Module, Debug)]
pub(super) struct BandLayers {
    hidden: Param<Tensor<4>>,
    bias: Param<Tensor<4>>,
    output: Param<Tensor<4>>,
}

impl BandLayers {
    pub(super) fn new(inputs: usize, units: usize, outputs: usize, device: &Device) -> Self {
        Self {
            hidden: uniform([1, BANDS, units, inputs], inputs, device),
            bias: Initializer::Zeros.init([1, BANDS, units, 1], device),
            output: uniform([1, BANDS, outputs, units], units, device),
        }
    }

    /// Maps each cell on its own.
    pub(super) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let ([batch, inputs, bins, frames], [_, _, outputs, _]) = (map.dims(), self.output.dims());
        let bands = map.reshape([batch, inputs, BANDS, bins / BANDS * frames]).swap_dims(1, 2);
        let hidden = relu(self.hidden.val().matmul(bands) + self.bias.val());
        self.output.val().matmul(hidden).swap_dims(1, 2).reshape([batch, outputs, bins, frames])
    }
}
