//! A coarse picture of a syllable, by which its type is told.

use super::lines::Frames;
use crate::dsp::stats::weighted_quantile;
use crate::preset::Syllable;

const SLICES: usize = 10;
/// The bands are this many to an octave, from this frequency up.
const BANDS: usize = 112;
const BANDS_AN_OCTAVE: f32 = 12.0;
const LOWEST_HZ: f32 = 32.0;
/// A line is blurred over this many bands, or over this share of its own width if that is more.
const BLUR_BANDS: f32 = 1.3;
const BLUR_SHARE: f32 = 1.0;
/// Each slice takes this share of its neighbours.
const BLUR_SLICES: f32 = 0.4;
/// The slices cover all but this share of the syllable at either end.
const EDGE_SHARE: f32 = 0.02;
/// What it adds to a distance that one syllable is twice as long as the other.
const LENGTH_WEIGHT: f32 = 0.5;
/// Lengths are uncertain by about this much.
const LENGTH_DOUBT_S: f32 = 0.01;

/// A syllable's spectrogram, stretched to one length and scaled to one size. Its heights are squared,
/// so that faint parts, which come and go, count less.
#[derive(Clone)]
pub(super) struct Portrait {
    cells: Box<[f32; SLICES * BANDS]>,
    length_octaves: f32,
}

impl Portrait {
    pub(super) fn of(syllable: &Syllable) -> Self {
        Self::of_frames(&Frames::of(syllable))
    }

    pub(super) fn of_frames(Frames { step_s, frames, .. }: &Frames) -> Self {
        let weights =
            frames.iter().map(|frame| frame.iter().map(|it| it.power.powi(2)).sum::<f32>());
        let places = weights.enumerate().map(|(index, weight)| (index as f32, weight));
        let [first, last] = [EDGE_SHARE, 1.0 - EDGE_SHARE]
            .map(|share| weighted_quantile(places.clone(), share) as usize);
        let body = frames.get(first..=last).unwrap_or_default();
        let mut slices = [[0.0; BANDS]; SLICES];
        // Each slice is read at two moments or more.
        let moments = body.len().max(2 * SLICES).next_multiple_of(SLICES);
        for moment in (0..moments).filter(|_| !body.is_empty()) {
            for line in &body[moment * body.len() / moments] {
                let centre = BANDS_AN_OCTAVE * (line.hz / LOWEST_HZ).log2();
                let own = BANDS_AN_OCTAVE * (1.0 + line.width_hz / line.hz).log2();
                let blur = (BLUR_BANDS.powi(2) + (BLUR_SHARE * own).powi(2)).sqrt();
                let bands =
                    (centre - 3.0 * blur) as usize..BANDS.min((centre + 3.0 * blur) as usize + 1);
                let power = line.power.powi(4) / line.width_hz / blur;
                let (slice, sharpness) = (&mut slices[moment * SLICES / moments], blur.powi(-2));
                for band in bands {
                    // A polynomial that follows the square of a Gaussian.
                    let away = sharpness * (band as i32 as f32 - centre).powi(2);
                    slice[band] += power * (1.0 - away / 16.0).powi(16);
                }
            }
        }
        let slices = slices.map(|slice| slice.map(f32::sqrt));
        let mut cells: Box<[f32; SLICES * BANDS]> = Box::new(std::array::from_fn(|cell| {
            let at = |slice: usize| slices.get(slice).map_or(0.0, |it| it[cell % BANDS]);
            let slice = cell / BANDS;
            at(slice) + BLUR_SLICES * (at(slice.wrapping_sub(1)) + at(slice + 1))
        }));
        let size = cells.iter().map(|it| it * it).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
        cells.iter_mut().for_each(|cell| *cell /= size);
        Self { cells, length_octaves: (body.len() as f32 * step_s + LENGTH_DOUBT_S).log2() }
    }

    /// 0 for the same sound, and 1 for sounds of one length that share no cell.
    pub(super) fn distance(&self, other: &Self) -> f32 {
        // Sums side by side, so that they vectorise.
        let mut shared = [0.0; 16];
        for (a, b) in self.cells.as_chunks::<16>().0.iter().zip(other.cells.as_chunks::<16>().0) {
            (0..16).for_each(|lane| shared[lane] += a[lane] * b[lane]);
        }
        let length = LENGTH_WEIGHT * (self.length_octaves - other.length_octaves).powi(2);
        (1.0 - shared.iter().sum::<f32>()).max(0.0) + length
    }
}
