//! The encoder: Xception as DeepLabv3+ aligns it, with an output stride of 16.

use burn::module::Param;
use burn::nn::BatchNorm;
use burn::prelude::*;
use burn::tensor::activation::relu;
use burn::tensor::module::conv2d;
use burn::tensor::ops::ConvOptions;

use super::settings::Size;
use crate::layers::{ConvNorm, Pointwise, PointwiseNorm, norm, uniform};

/// The paper's channels where the decoder taps the entry flow, and at the end of the exit flow.
pub(super) const LOW_LEVEL_CHANNELS: usize = 256;
pub(super) const OUTPUT_CHANNELS: usize = 2048;

/// Up to this many inputs, the two halves of a separable convolution are multiplied into one kernel.
/// The result is the same, and burn's CPU back end finds its gradient several times as fast.
const MAX_MERGED_INPUTS: usize = 32;

/// A 3×3 depthwise separable convolution, batch normalisation and ReLU.
#[derive(Module, Debug)]
pub(super) struct Separable {
    depthwise: Param<Tensor<4>>,
    pointwise: Pointwise,
    norm: BatchNorm,
    stride: usize,
    dilation: usize,
}

impl Separable {
    pub(super) fn new(
        [inputs, outputs]: [usize; 2],
        stride: usize,
        dilation: usize,
        device: &Device,
    ) -> Self {
        Self {
            depthwise: uniform([inputs, 1, 3, 3], 9, device),
            pointwise: Pointwise::new(inputs, outputs, device),
            norm: norm(outputs, device),
            stride,
            dilation,
        }
    }

    pub(super) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let is_narrow = map.dims()[1] <= MAX_MERGED_INPUTS;
        relu(self.norm.forward(if is_narrow { self.merged(map) } else { self.in_turn(map) }))
    }

    fn in_turn(&self, map: Tensor<4>) -> Tensor<4> {
        let options = self.options(map.dims()[1]);
        self.pointwise.forward(conv2d(map, self.depthwise.val(), None, options))
    }

    fn merged(&self, map: Tensor<4>) -> Tensor<4> {
        conv2d(
            map,
            self.pointwise.kernel() * self.depthwise.val().swap_dims(0, 1),
            None,
            self.options(1),
        )
    }

    fn options(&self, groups: usize) -> ConvOptions<2> {
        ConvOptions::new([self.stride; 2], [self.dilation; 2], [self.dilation; 2], groups)
    }
}

/// Three separable convolutions, the last with the block's stride, and a shortcut round them.
#[derive(Module, Debug)]
struct Block {
    layers: Vec<Separable>,
    /// For a shortcut that changes the shape of the map.
    projection: Option<PointwiseNorm>,
    stride: usize,
}

impl Block {
    fn new(channels: [usize; 4], stride: usize, device: &Device) -> Self {
        let [inputs, .., outputs] = channels;
        let layer = |(n, stride)| Separable::new([channels[n], channels[n + 1]], stride, 1, device);
        Self {
            layers: [1, 1, stride].into_iter().enumerate().map(layer).collect(),
            projection: (inputs != outputs || stride > 1)
                .then(|| PointwiseNorm::new(inputs, outputs, device)),
            stride,
        }
    }

    /// The output, and the map after the second convolution.
    fn forward(&self, map: Tensor<4>) -> (Tensor<4>, Tensor<4>) {
        let inner = self.layers[1].forward(self.layers[0].forward(map.clone()));
        let shortcut = match &self.projection {
            Some(projection) => {
                projection.forward(map.slice(s![.., .., ..;self.stride, ..;self.stride]))
            }
            None => map,
        };
        (self.layers[2].forward(inner.clone()) + shortcut, inner)
    }
}

#[derive(Module, Debug)]
pub(super) struct Xception {
    stem: Vec<ConvNorm>,
    entry: Vec<Block>,
    middle: Vec<Block>,
    exit: Block,
    head: Vec<Separable>,
}

impl Xception {
    pub(super) fn new(inputs: usize, size: &Size, device: &Device) -> Self {
        let channels = |paper| size.channels(paper);
        let block = |paper: [usize; 4], stride| Block::new(paper.map(channels), stride, device);
        let dilated = |paper: [usize; 2]| Separable::new(paper.map(channels), 1, 2, device);
        let first = channels(32).max(inputs);
        Self {
            stem: vec![
                ConvNorm::new(inputs, first, 2, device),
                ConvNorm::new(first, channels(64), 1, device),
            ],
            entry: vec![
                block([64, 128, 128, 128], 2),
                block([128, 256, LOW_LEVEL_CHANNELS, 256], 2),
                block([256, 728, 728, 728], 2),
            ],
            middle: (0..size.depth).map(|_| block([728; 4], 1)).collect(),
            exit: block([728, 728, 1024, 1024], 1),
            head: [[1024, 1536], [1536, 1536], [1536, OUTPUT_CHANNELS]].map(dilated).into(),
        }
    }

    /// The high-level features, at a sixteenth of the input's size, and the low-level, at a quarter.
    pub(super) fn forward(&self, inputs: Tensor<4>) -> (Tensor<4>, Tensor<4>) {
        let map = self.stem.iter().fold(inputs, |map, layer| relu(layer.forward(map)));
        let (map, low_level) = self.entry[1].forward(self.entry[0].forward(map).0);
        let blocks = self.entry[2..].iter().chain(&self.middle).chain([&self.exit]);
        let map = blocks.fold(map, |map, block| block.forward(map).0);
        (self.head.iter().fold(map, |map, layer| layer.forward(map)), low_level)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layers::{seeded, tensor};

    #[test]
    fn a_merged_kernel_gives_the_same() {
        let device = Device::default();
        let map = tensor((0..480u16).map(|n| f32::from(n).sin()).collect(), [2, 3, 10, 8], &device);
        for (stride, dilation) in [(1, 1), (2, 1), (1, 6)] {
            let layer = seeded(0, &device, || Separable::new([3, 5], stride, dilation, &device));
            let error = layer.merged(map.clone()) - layer.in_turn(map.clone());
            assert!(error.abs().max().into_scalar::<f32>() < 1e-5);
        }
    }
}
