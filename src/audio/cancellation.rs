//! How much of a recording's sounds is lost in the mean of its channels, and in each channel alone.

use ndarray::{Array2, ArrayView2, Axis, Zip};
use realfft::num_complex::Complex32;

use crate::dsp::stats::{median, quantile};
use crate::dsp::stft::Stft;

/// Long enough to part the notches of microphones two metres apart, and short enough for a note.
const WINDOW_S: f32 = 0.02;
/// Sound above this is lost in the analysis anyway.
const MAX_HZ: f32 = 15_000.0;
/// The background of a bin is the amplitude that it stays under for this share of the time.
const QUIET_SHARE: f32 = 0.25;
/// A sound stands this far (18 dB) over the background, or, if it never pauses, this far (50 dB)
/// over that of most bins.
const OVER_BACKGROUND: f32 = 8.0;
const OVER_HISS: f32 = 300.0;
/// It lies within this share (20 dB) of its frame's strongest sound, and this share (50 dB) of the loudest.
const FRAME_RANGE: f32 = 0.1;
const DYNAMIC_RANGE: f32 = 0.003;
/// No cell counts for more than this, since the depth of a notch is chance.
const MAX_LOSS_DB: f32 = 24.0;
/// So many cells without loss are added to each bin, so that a few by chance do not decide.
const PRIOR_CELLS: f32 = 4.0;

/// The loss in dB of the mean, and then that of each channel.
///
/// A loss is taken against the mean of the channels' amplitudes, which nothing cancels. It is
/// averaged over the cells of a frequency that hold a sound, and the worst frequency counts.
/// `gain` is the weight of each channel in the mean.
pub(super) fn losses_db(block: &[f32], channels: usize, rate_hz: u32, gain: f32) -> Vec<f32> {
    let window = ((WINDOW_S * rate_hz as f32) as usize).next_power_of_two();
    let bins = ((MAX_HZ / rate_hz as f32 * window as f32) as usize).min(window / 2);
    let shape = ((block.len() / channels).div_ceil(window), bins);
    let (mut stft, mut sum) = (Stft::new(window), Array2::<Complex32>::zeros(shape));
    let of_channel = |channel: usize| {
        let samples: Vec<f32> = block.iter().skip(channel).step_by(channels).copied().collect();
        let mut cells = Vec::with_capacity(sum.len());
        for frame in 0..shape.0 {
            cells.extend(&stft.spectrum(&samples, frame * window + window / 2)[1..=bins]);
        }
        let cells = Array2::from_shape_vec(shape, cells).expect("each frame added one row");
        sum += &cells;
        cells.mapv(|cell: Complex32| cell.norm_sqr().sqrt())
    };
    let each: Vec<Array2<f32>> = (0..channels).map(of_channel).collect();
    let full = each.iter().fold(Array2::zeros(shape), |sum, cells| sum + cells) * gain;
    let sounds = sounding_cells(full.view());
    let loss_db = |cells: &Array2<f32>| {
        let mut sums = vec![(0.0, PRIOR_CELLS); bins];
        for &cell @ (_, bin) in &sounds {
            let loss_db = (20.0 * (full[cell] / cells[cell]).log10()).clamp(0.0, MAX_LOSS_DB);
            sums[bin] = (sums[bin].0 + loss_db, sums[bin].1 + 1.0);
        }
        sums.iter().map(|(sum, count)| sum / count).fold(0.0, f32::max)
    };
    let mean = sum.mapv(|cell| gain * cell.norm_sqr().sqrt());
    [&mean].into_iter().chain(&each).map(loss_db).collect()
}

/// The frame and bin of each amplitude that stands out from the background.
fn sounding_cells(cells: ArrayView2<f32>) -> Vec<(usize, usize)> {
    let quiet = cells.map_axis(Axis(0), |bin| quantile(&mut bin.to_vec(), QUIET_SHARE));
    let steady = OVER_HISS * median(quiet.iter().copied());
    let faintest = DYNAMIC_RANGE * cells.fold(0.0, |loudest, cell| cell.max(loudest));
    let thresholds = quiet.mapv(|quiet| (OVER_BACKGROUND * quiet).min(steady).max(faintest));
    let mut sounds = Vec::new();
    for (frame, row) in cells.rows().into_iter().enumerate() {
        let strongest =
            Zip::from(row).and(&thresholds).fold(0.0, |strongest, &cell, &threshold| {
                if cell > threshold { cell.max(strongest) } else { strongest }
            });
        let is_sound = |&bin: &usize| row[bin] > thresholds[bin].max(FRAME_RANGE * strongest);
        sounds.extend((0..row.len()).filter(is_sound).map(|bin| (frame, bin)));
    }
    sounds
}
