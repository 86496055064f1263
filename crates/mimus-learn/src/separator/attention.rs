//! Polarized self-attention (PSA) in its parallel layout: equations 6 to 12 of the paper.

use burn::nn::{LayerNorm, LayerNormConfig};
use burn::prelude::*;
use burn::tensor::activation::{sigmoid, softmax};

use crate::layers::{Pointwise, global_mean};

#[derive(Module, Debug)]
pub(super) struct PolarizedAttention {
    channel_query: Pointwise,
    channel_value: Pointwise,
    channel_output: Pointwise,
    channel_norm: LayerNorm,
    spatial_query: Pointwise,
    spatial_value: Pointwise,
}

impl PolarizedAttention {
    pub(super) fn new(channels: usize, device: &Device) -> Self {
        let half = channels / 2;
        Self {
            channel_query: Pointwise::new(channels, 1, device),
            channel_value: Pointwise::new(channels, half, device),
            channel_output: Pointwise::new(half, channels, device),
            channel_norm: LayerNormConfig::new(channels).init(device),
            spatial_query: Pointwise::new(channels, half, device),
            spatial_value: Pointwise::new(channels, half, device),
        }
    }

    pub(super) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let [batch, channels, bins, frames] = map.dims();
        let flat = |map: Tensor<4>| map.flatten::<3>(2, 3);

        let query = softmax(flat(self.channel_query.forward(map.clone())), 2);
        let value = flat(self.channel_value.forward(map.clone()));
        let summary = self.channel_output.forward(value.matmul(query.transpose()).unsqueeze_dim(3));
        let of_channels = sigmoid(self.channel_norm.forward(summary.reshape([batch, channels])));

        // Pooling before the 1×1 convolution gives the same as after it.
        let query = softmax(flat(self.spatial_query.forward(global_mean(map.clone()))), 1);
        let of_cells =
            sigmoid(query.transpose().matmul(flat(self.spatial_value.forward(map.clone()))));

        map * (of_channels.reshape([batch, channels, 1, 1])
            + of_cells.reshape([batch, 1, bins, frames]))
    }
}
