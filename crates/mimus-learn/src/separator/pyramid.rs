//! Atrous spatial pyramid pooling (ASPP): context at several scales.

use burn::prelude::*;
use burn::tensor::activation::relu;

use super::xception::Separable;
use crate::layers::{Pointwise, PointwiseNorm, global_mean};

const DILATIONS: [usize; 3] = [6, 12, 18];

#[derive(Module, Debug)]
pub(super) struct Pyramid {
    local: PointwiseNorm,
    atrous: Vec<Separable>,
    /// Not normalised: a batch gives it too few values to take statistics of.
    pooled: Pointwise,
    merge: PointwiseNorm,
}

impl Pyramid {
    pub(super) fn new(inputs: usize, outputs: usize, device: &Device) -> Self {
        Self {
            local: PointwiseNorm::new(inputs, outputs, device),
            atrous: DILATIONS.map(|rate| Separable::new([inputs, outputs], 1, rate, device)).into(),
            pooled: Pointwise::new(inputs, outputs, device),
            merge: PointwiseNorm::new((DILATIONS.len() + 2) * outputs, outputs, device),
        }
    }

    pub(super) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let local = relu(self.local.forward(map.clone()));
        let pooled = relu(self.pooled.forward(global_mean(map.clone()))).expand(local.dims());
        let atrous = self.atrous.iter().map(|branch| branch.forward(map.clone()));
        relu(self.merge.forward(Tensor::cat(atrous.chain([local, pooled]).collect(), 1)))
    }
}
