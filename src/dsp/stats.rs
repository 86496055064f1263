//! Order statistics and means. All of them give 0 for no values.

pub(crate) use mimus_player::dsp::stats::*;

/// The root of the mean square.
pub(crate) fn rms(samples: &[f32]) -> f32 {
    mean(samples.iter().map(|sample| sample * sample)).sqrt()
}

/// The run of values with the greatest sum, and that sum.
pub(crate) fn best_run(values: &[f32]) -> (std::ops::Range<usize>, f32) {
    let (mut best, mut start, mut sum) = ((0..0, 0.0), 0, 0.0);
    for (index, value) in values.iter().enumerate() {
        sum += value;
        if sum <= 0.0 {
            (start, sum) = (index + 1, 0.0);
        } else if sum > best.1 {
            best = (start..index + 1, sum);
        }
    }
    best
}

/// The mean of `(value, weight)` pairs.
pub(crate) fn weighted_mean(pairs: impl IntoIterator<Item = (f32, f32)>) -> f32 {
    let add = |(sum, total), (value, weight): (f32, f32)| (sum + weight * value, total + weight);
    let (sum, total) = pairs.into_iter().fold((0.0, f32::MIN_POSITIVE), add);
    sum / total
}
