//! Grids of values in a perceptual colour map, such as spectrograms.

use std::ops::Range;
use std::sync::LazyLock;

use ndarray::{Array2, ArrayView2};

use super::axis::Axis;
use super::style::Rgb;
use crate::dsp::stft::{Stft, hann};

/// The eye tells no more shades apart on a grainy picture, and fewer make smaller files.
const SHADES: usize = 64;

type Palette = [Rgb; SHADES];

/// Even in lightness, so it survives greyscale and colour blindness.
static MAGMA: LazyLock<Palette> = LazyLock::new(|| {
    std::array::from_fn(|shade| colorous::MAGMA.eval_rational(shade, SHADES).into_array())
});
static BLUE_TO_RED: LazyLock<Palette> = LazyLock::new(|| {
    std::array::from_fn(|shade| {
        colorous::RED_BLUE.eval_rational(SHADES - 1 - shade, SHADES).into_array()
    })
});

/// A grid of shades.
#[derive(Clone)]
pub(crate) struct Heatmap {
    pub(super) size: [usize; 2],
    /// Row by row, from the top.
    pub(super) shades: Vec<u8>,
    /// What the shades stand for.
    pub(super) scale: Axis,
    pub(super) palette: &'static Palette,
}

impl Heatmap {
    /// Shades `values`, indexed by column and then by row from the bottom, along `scale`.
    pub(crate) fn new(values: ArrayView2<f32>, scale: Axis) -> Self {
        let (columns, rows) = values.dim();
        if values.is_empty() {
            return Self { size: [1, 1], shades: vec![0], scale, palette: &MAGMA };
        }
        let shade = |value| ((scale.share(value) * SHADES as f32) as u8).min(SHADES as u8 - 1);
        let shades = (0..rows)
            .rev()
            .flat_map(|row| (0..columns).map(move |column| shade(values[[column, row]])))
            .collect();
        Self { size: [columns, rows], shades, scale, palette: &MAGMA }
    }

    /// The same from blue through white to red, for values on both sides of the scale's middle.
    pub(crate) fn diverging(values: ArrayView2<f32>, scale: Axis) -> Self {
        Self { palette: &BLUE_TO_RED, ..Self::new(values, scale) }
    }

    /// Each of its shades once, from the bottom up.
    pub(super) fn ramp(&self) -> Self {
        let shades = (0..SHADES as u8).rev().collect();
        Self { size: [1, SHADES], shades, scale: self.scale.clone(), palette: self.palette }
    }

    /// Levels in dBFS by column and row, for a spectrogram of `span_s` from 0 Hz to `top_hz`.
    ///
    /// A cell holds the loudest of what it covers, so that no thin or brief note drops out.
    pub(crate) fn levels_db(
        samples: &[f32],
        sample_rate: u32,
        span_s: Range<f64>,
        top_hz: f32,
        [columns, rows]: [usize; 2],
    ) -> Array2<f32> {
        let rate = f64::from(sample_rate);
        let per_column = (span_s.end - span_s.start) * rate / columns as f64;
        let per_row = rate * rows as f64 / f64::from(top_hz);
        // This length smears a note by as many pixels in time as in frequency.
        let length = ((per_column * per_row).sqrt() as usize).clamp(32, 8192) & !1;
        let fft_length = length.max(per_row as usize).min(1 << 14).next_power_of_two();
        let mut stft = Stft::with_window(hann(length), fft_length);
        let frames = (2.0 * per_column / length as f64).ceil().max(1.0) as usize;
        let bins_per_row = (fft_length as f64 / per_row) as f32;
        // A full-scale sine peaks at a quarter of the window's length.
        let scale = (4.0 / length as f32).powi(2);
        let mut levels = Array2::<f32>::zeros((columns, rows));
        for (column, mut cells) in levels.rows_mut().into_iter().enumerate() {
            for frame in 0..frames {
                let place = column as f64 + (frame as f64 + 0.5) / frames as f64;
                let centre = (span_s.start * rate + place * per_column) as usize;
                let spectrum = stft.spectrum(samples, centre);
                for (row, cell) in cells.iter_mut().enumerate() {
                    let [from, to] =
                        [row, row + 1].map(|r| (r as f32 * bins_per_row + 0.5) as usize);
                    let bins = spectrum.iter().take(to.max(from + 1)).skip(from);
                    *cell = bins.fold(*cell, |most, bin| most.max(bin.norm_sqr()));
                }
            }
        }
        levels.mapv_into(|power| 10.0 * (power * scale).max(1e-20).log10())
    }

    /// A scale that reaches from the loudest of `levels_db` down to where a bird's detail ends.
    pub(crate) fn level_scale<'a>(levels_db: impl IntoIterator<Item = &'a f32>) -> Axis {
        const DEPTH_DB: f32 = 60.0;
        const MIN_TOP_DB: f32 = -100.0;
        let top_db = levels_db.into_iter().copied().fold(MIN_TOP_DB, f32::max).ceil();
        Axis::new("Level (dBFS)", top_db - DEPTH_DB..top_db)
    }
}
