//! How far a network's masks are from the true ones.

use burn::prelude::*;
use burn::tensor::activation::{log_sigmoid, sigmoid};
use serde::{Deserialize, Serialize};

/// Keeps the true mask of a silent cell a number. Such a cell has no weight.
const MIN_MAGNITUDE: f32 = 1e-9;

/// What a separator's training makes small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Loss {
    /// Of the masked magnitudes, as in the paper. A few loud cells make up most of it.
    SquaredError,
    /// Between each mask and the true one, weighted by the cell's magnitude. It learns faster.
    CrossEntropy,
}

impl Loss {
    /// The sum over directions and the mean over cells, given the magnitudes of the mixture and of
    /// each direction.
    pub(super) fn of(self, logits: Tensor<4>, mixed: Tensor<4>, targets: Tensor<4>) -> Tensor<1> {
        let directions = logits.dims()[1] as f32;
        let cells = match self {
            Self::SquaredError => {
                let error = sigmoid(logits) * mixed - targets;
                error.clone() * error
            }
            Self::CrossEntropy => {
                let masks = (targets / mixed.clone().clamp_min(MIN_MAGNITUDE)).clamp_max(1.0);
                (logits.clone() * (1.0 - masks) - log_sigmoid(logits)) * mixed
            }
        };
        cells.mean() * directions
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layers::tensor;

    #[test]
    fn both_match_their_formulas() {
        // A mask of 0.75 where the true one is 0.5, and a silent cell.
        let map = |values: [f32; 2]| tensor(values.into(), [1, 1, 1, 2], &Device::default());
        let of = |loss: Loss| loss.of(map([3f32.ln(), 9.0]), map([2.0, 0.0]), map([1.0, 0.0]));
        assert!((of(Loss::SquaredError).into_scalar::<f32>() - 0.125).abs() < 1e-5);
        let entropy = -0.5 * (0.75f32.ln() + 0.25f32.ln());
        assert!((of(Loss::CrossEntropy).into_scalar::<f32>() - entropy).abs() < 1e-5);
    }
}
