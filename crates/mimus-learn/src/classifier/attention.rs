//! The convolutional block attention module (CBAM): weights for channels, and then for cells.

use burn::nn::conv::Conv2d;
use burn::nn::{Linear, LinearConfig};
use burn::prelude::*;
use burn::tensor::activation::{sigmoid, silu};

use crate::layers::conv;

/// The hidden layer has this many times fewer units than there are channels.
const REDUCTION: usize = 2;
const KERNEL_SIZE: usize = 7;

#[derive(Module, Debug)]
pub(super) struct BlockAttention {
    squeeze: Linear,
    expand: Linear,
    spatial: Conv2d,
}

impl BlockAttention {
    pub(super) fn new(channels: usize, device: &Device) -> Self {
        Self {
            squeeze: LinearConfig::new(channels, channels / REDUCTION).init(device),
            expand: LinearConfig::new(channels / REDUCTION, channels).init(device),
            spatial: conv([2, 1], KERNEL_SIZE, 1).init(device),
        }
    }

    pub(super) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let cells = map.clone().flatten::<3>(2, 3);
        let dense = |pooled: Tensor<3>| {
            self.expand.forward(silu(self.squeeze.forward(pooled.flatten::<2>(1, 2))))
        };
        let of_channels = sigmoid(dense(cells.clone().mean_dim(2)) + dense(cells.max_dim(2)));
        let map = map * of_channels.unsqueeze_dims::<4>(&[2, 3]);
        let pooled = Tensor::cat(vec![map.clone().mean_dim(1), map.clone().max_dim(1)], 1);
        map * sigmoid(self.spatial.forward(pooled))
    }
}
