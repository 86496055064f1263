//! Statistics over clips.

use rand::Rng;

use crate::dsp::random::seeded;
use crate::dsp::stats::{mean, quantile};

/// With this many resamples the ends of an interval move by about a fiftieth of its width.
const RESAMPLES: usize = 2000;

/// The scores of the same clips for a sound and for what it is held against.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub clips: usize,
    /// The mean and the sample standard deviation of the sound's scores.
    pub own: [f32; 2],
    /// The same of the baseline's.
    pub baseline: [f32; 2],
    /// Of the two means; under 1 the sound is the closer.
    pub ratio: f32,
    /// The ratio's 95% percentile bootstrap interval, with clips resampled as pairs.
    pub interval: [f32; 2],
}

impl Comparison {
    /// Takes one `[own, baseline]` a clip. What too few clips cannot tell is NaN.
    pub(crate) fn new(pairs: impl Iterator<Item = [f32; 2]>, seed: u64) -> Self {
        let pairs: Vec<[f32; 2]> =
            pairs.filter(|pair| pair.iter().all(|x| x.is_finite())).collect();
        let [own, baseline] = [0, 1].map(|side| spread(pairs.iter().map(|pair| pair[side])));
        let interval = if pairs.len() > 1 { bootstrap(&pairs, seed) } else { [f32::NAN; 2] };
        Self { clips: pairs.len(), own, baseline, ratio: own[0] / baseline[0], interval }
    }
}

fn spread(values: impl ExactSizeIterator<Item = f32> + Clone) -> [f32; 2] {
    let count = values.len() as f32;
    if count == 0.0 {
        return [f32::NAN; 2];
    }
    let middle = mean(values.clone());
    [middle, (values.map(|value| (value - middle).powi(2)).sum::<f32>() / (count - 1.0)).sqrt()]
}

fn bootstrap(pairs: &[[f32; 2]], seed: u64) -> [f32; 2] {
    let mut random = seeded(seed);
    let mut resample = || {
        let drawn = pairs.iter().map(|_| pairs[random.random_range(0..pairs.len())]);
        let sums = drawn.fold([0.0; 2], |sums, pair| [sums[0] + pair[0], sums[1] + pair[1]]);
        sums[0] / sums[1]
    };
    let mut ratios: Vec<f32> = (0..RESAMPLES).map(|_| resample()).collect();
    [0.025, 0.975].map(|share| quantile(&mut ratios, share))
}
