//! How the error would change if a note were louder or softer, cell by cell.

use std::ops::Range;

use super::sheet::Sheet;
use crate::dsp::lanes::sum;
use crate::extract::{loudness, row, seconds};
use crate::fit::power::{Power, RANDOM};

/// The two sums of a Gauss-Newton step on the root of a gain, over some cells.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Slope {
    /// The sum of each cell's derivative times what it lacks.
    pub pull: f32,
    /// The sum of the squared derivatives.
    pub weight: f32,
}

impl Slope {
    /// The gain that best fits its cells. A `prior`, in the unit of the weight, draws it towards 1.
    pub(in crate::fit) fn gain(self, prior: f32) -> f32 {
        (1.0 + self.pull / (self.weight + prior + f32::MIN_POSITIVE)).max(0.0).powi(2)
    }

    /// Adds a `share` of another.
    pub(in crate::fit) fn add(&mut self, other: Self, share: f32) {
        self.pull += share * other.pull;
        self.weight += share * other.weight;
    }
}

/// The slopes of one frame.
pub(in crate::fit) struct FrameSlopes {
    pub time_s: f32,
    pub bin_hz: f32,
    pulls: Vec<f32>,
    weights: Vec<f32>,
}

impl FrameSlopes {
    pub(in crate::fit) fn bins(&self) -> usize {
        self.pulls.len()
    }

    pub(in crate::fit) fn sum(&self, bins: Range<usize>) -> Slope {
        let [pull, weight] = [&self.pulls, &self.weights].map(|it| sum(&it[bins.clone()], |it| it));
        Slope { pull, weight }
    }
}

impl Sheet {
    /// Visits each frame in which a note sounds. This `echo_share` of its echo follows its gain.
    pub(super) fn slopes(
        &self,
        power: &Power,
        echo_share: f32,
        mut visit: impl FnMut(&FrameSlopes),
    ) {
        let (bins, hop_s) = (self.target.ncols(), seconds(self.grid.resolution.hop));
        let mut slopes = FrameSlopes {
            time_s: 0.0,
            bin_hz: self.grid.resolution.bin_hz(),
            pulls: vec![0.0; bins],
            weights: vec![0.0; bins],
        };
        let [whole, following] = [1.0, echo_share].map(|share| {
            power.heard(&self.response, [1.0, RANDOM, share * RANDOM], power.frames.len())
        });
        for (own, frame) in power.frames.clone().enumerate() {
            let [target, explained, whole, following] = [
                row(&self.target, frame),
                row(&self.explained, frame),
                row(&whole, own),
                row(&following, own),
            ]
            .map(|it| &it[..bins]);
            let (pulls, weights) = (&mut slopes.pulls[..bins], &mut slopes.weights[..bins]);
            for bin in 0..bins {
                let power = explained[bin] + whole[bin] + f32::MIN_POSITIVE;
                let heard = loudness(power);
                let derivative = heard * following[bin] / power;
                pulls[bin] = hop_s * derivative * (target[bin] - heard);
                weights[bin] = hop_s * derivative * derivative;
            }
            slopes.time_s = self.grid.time_s(frame);
            visit(&slopes);
        }
    }
}
