//! Working on a spectrogram frame by frame.

use std::ops::Range;

use ndarray::{Array2, ArrayRef2, ArrayViewMut1};

/// Leaves nothing but the background in a frame outside `bins`.
pub(super) fn keep_bins(frame: ArrayViewMut1<f32>, bins: &Range<usize>, background: &[f32]) {
    let frame = frame.into_slice().expect("rows are contiguous");
    frame[..bins.start].copy_from_slice(&background[..bins.start]);
    frame[bins.end..].copy_from_slice(&background[bins.end..]);
}

/// One frame of a spectrogram.
#[inline]
pub(crate) fn row(cells: &ArrayRef2<f32>, frame: usize) -> &[f32] {
    cells.row(frame).to_slice().expect("rows are contiguous")
}

/// Adds `power` to `cells` from frame `first` on: a multiple to each cell, and one to its neighbours in frequency.
pub(super) fn add_spread(
    cells: &mut ArrayRef2<f32>,
    first: usize,
    power: &Array2<f32>,
    [own, beside]: [f32; 2],
) {
    for (frame, mut out) in (0..power.nrows()).zip(cells.rows_mut().into_iter().skip(first)) {
        let (out, power) = (out.as_slice_mut().expect("rows are contiguous"), row(power, frame));
        for (out, near) in out[1..].iter_mut().zip(power.windows(3)) {
            *out += own * near[1] + beside * (near[0] + near[2]);
        }
    }
}
