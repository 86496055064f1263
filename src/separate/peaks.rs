//! The spectral peaks of a block that one bird seems to have to itself.
//!
//! The differences of phase and level between the channels at such a peak point at that bird.

use std::f64::consts::TAU;

use multiversion::multiversion;
use ndarray::{Array2, Array3, ArrayView1, Axis, s};
use realfft::num_complex::{Complex32, Complex64};

use super::Geometry;
use super::blocks::Framing;
use super::geometry::Steering;
use crate::dsp::sine::{QUARTER, phase_of, sine};
use crate::dsp::stats::quantile;
use crate::spatial::SPEED_OF_SOUND;

/// Below lies wind, and above lie few birds and the errors of the microphones' places.
const BAND_HZ: [f64; 2] = [200.0, 10_000.0];
/// The background of a frequency is the power that this share of its frames stays under.
const BACKGROUND_SHARE: f32 = 0.2;
/// A peak must have this many times the power of the background.
const MIN_SALIENCE: f32 = 30.0;
/// A peak with less than this share (-40 dB) of the power of one within so many bins may be its side
/// lobe, which has the phases of that frequency and so points the wrong way.
const SIDE_LOBE_SHARE: f32 = 1e-4;
const SIDE_LOBE_BINS: usize = 32;
/// The most peaks that are taken from a block.
const MAX_PEAKS: usize = 1500;

/// Counts by thirds of an octave, over the band in which peaks are sought.
pub(super) type BandCounts = [f32; 17];

#[derive(Clone, Copy)]
struct PeakCell {
    bin: usize,
    frame: usize,
    hz: f64,
    power: f32,
}

/// Peaks, stored by property so that they are compared many at a time.
#[derive(Clone, Default)]
pub(super) struct Peaks {
    hz: Vec<u32>,
    /// By channel, the real and imaginary parts of each peak's vector, which has a length of 1.
    channels: Vec<[Vec<f32>; 2]>,
    /// The largest misfit at which each peak still votes for a direction.
    pub tolerances: Vec<f32>,
}

impl Peaks {
    pub(super) fn gather(
        spectra: &Array3<Complex32>,
        geometry: &Geometry,
        framing: Framing,
    ) -> Self {
        let (bins, frames, channels) = spectra.dim();
        let power: Array2<f32> =
            spectra.map_axis(Axis(2), |vector| vector.iter().map(Complex32::norm_sqr).sum());
        let vector = |bin: usize, frame: usize| spectra.slice(s![bin, frame, ..]);
        let [low, high] = BAND_HZ.map(|hz| ((hz / framing.bin_hz()) as usize).clamp(1, bins - 1));
        let backgrounds: Vec<f32> = (0..=high)
            .map(|bin| quantile(&mut power.row(bin).to_vec(), BACKGROUND_SHARE))
            .collect();
        let mut cells = Vec::new();
        for bin in low..high {
            // A tone that never stops is its own background, but not that of its neighbours.
            let around = &mut backgrounds[bin.saturating_sub(12)..(bin + 13).min(high)].to_vec();
            let threshold = MIN_SALIENCE * quantile(around, 0.5).min(backgrounds[bin]);
            let tolerance = tolerance(geometry, bin as f64 * framing.bin_hz());
            // The outer frames may hold the click of the recording's own start or end.
            for frame in 1..frames.saturating_sub(2) {
                let [below, here, above] = [bin - 1, bin, bin + 1].map(|bin| power[[bin, frame]]);
                if here <= threshold.max(below).max(above) {
                    continue;
                }
                // Two birds, or noise, would have other phases and levels a moment later.
                let steady =
                    |other: usize| misfit(vector(bin, frame), vector(bin, other)) < tolerance;
                let mut near = bin.saturating_sub(SIDE_LOBE_BINS)..bins.min(bin + SIDE_LOBE_BINS);
                if (steady(frame + 1) || steady(frame - 1))
                    && near.all(|other| here > SIDE_LOBE_SHARE * power[[other, frame]])
                {
                    let [below, here, above] = [below, here, above].map(|x| x.max(1e-30).ln());
                    let offset = 0.5 * (below - above) / (below - 2.0 * here + above).min(-1e-6);
                    let hz = (bin as f64 + f64::from(offset)) * framing.bin_hz();
                    cells.push(PeakCell { bin, frame, hz, power: power[[bin, frame]] });
                }
            }
        }

        let mut peaks = Self { channels: vec![Default::default(); channels], ..Self::default() };
        for peak in thin(cells) {
            peaks.hz.push(peak.hz.round() as u32);
            peaks.tolerances.push(tolerance(geometry, peak.hz));
            for ([re, im], value) in peaks.channels.iter_mut().zip(vector(peak.bin, peak.frame)) {
                let value = value / peak.power.sqrt();
                re.push(value.re);
                im.push(value.im);
            }
        }
        peaks
    }

    pub(super) fn len(&self) -> usize {
        self.hz.len()
    }

    /// How many peaks lie in each third of an octave.
    pub(super) fn band_counts(&self) -> BandCounts {
        let mut counts = BandCounts::default();
        for &hz in &self.hz {
            let band = (3.0 * (f64::from(hz) / BAND_HZ[0]).log2()) as usize;
            counts[band.min(counts.len() - 1)] += 1.0;
        }
        counts
    }

    /// The peaks with these indices.
    pub(super) fn select(&self, indices: &[usize]) -> Self {
        fn pick<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
            indices.iter().map(|&index| values[index]).collect()
        }
        Self {
            hz: pick(&self.hz, indices),
            channels: (self.channels.iter())
                .map(|parts| parts.each_ref().map(|part| pick(part, indices)))
                .collect(),
            tolerances: pick(&self.tolerances, indices),
        }
    }

    /// For each peak, the share of its power that a steering vector leaves unexplained, over its tolerance.
    pub(super) fn misfits(&self, steering: &Steering) -> Vec<f32> {
        misfits(self, steering)
    }

    /// The same for the best blend of two steering vectors, as where two birds overlap.
    pub(super) fn blend_misfits(&self, first: &Steering, second: &Steering) -> Vec<f32> {
        let misfit = |peak: usize| {
            let hz = self.hz[peak].into();
            let [mut on_first, mut on_second, mut overlap] = [Complex64::ZERO; 3];
            for ((a, b), heard) in first.at(hz).zip(second.at(hz)).zip(self.vector(peak)) {
                on_first += a.conj() * heard;
                on_second += b.conj() * heard;
                overlap += b.conj() * a;
            }
            let besides =
                (on_second - overlap * on_first).norm_sqr() / (1.001 - overlap.norm_sqr());
            (1.0 - on_first.norm_sqr() - besides) as f32 / self.tolerances[peak]
        };
        (0..self.len()).map(misfit).collect()
    }

    fn vector(&self, peak: usize) -> impl Iterator<Item = Complex64> {
        self.channels.iter().map(move |[re, im]| Complex64::new(re[peak].into(), im[peak].into()))
    }

    /// The steering vector near `ideal` that fits best, counting most on the peaks that already fit well.
    ///
    /// This takes up what the geometry does not know: microphones that are misplaced or unequal.
    pub(super) fn calibrate(&self, ideal: &Steering) -> Steering {
        /// How many well-fitting peaks at `PRIOR_HZ` it takes to outweigh the geometry.
        const PRIOR_PEAKS: f64 = 0.5;
        const PRIOR_HZ: f64 = 1000.0;
        /// A peak with about this misfit counts as one.
        const GOOD_MISFIT: f32 = 0.1;
        const ROUNDS: usize = 4;
        let mut steering = ideal.clone();
        for _ in 0..ROUNDS {
            let prior_turn = PRIOR_PEAKS * (TAU * PRIOR_HZ).powi(2);
            // By channel: the sums for the gain, for the delay, and the weight of the second.
            let mut sums: Vec<[f64; 3]> = (0..ideal.gains.len())
                .map(|m| {
                    let turn = prior_turn * ideal.gains[m].powi(2).max(1e-6);
                    [
                        PRIOR_PEAKS * ideal.gains[m],
                        turn * (ideal.delays_s[m] - steering.delays_s[m]),
                        turn,
                    ]
                })
                .collect();
            for (peak, misfit) in self.misfits(&steering).into_iter().enumerate() {
                let weight = f64::from(GOOD_MISFIT / (0.2 * GOOD_MISFIT + misfit.max(0.0)));
                let radians_s = TAU * f64::from(self.hz[peak]);
                let aligned: Vec<Complex64> = (self.vector(peak).zip(&steering.delays_s))
                    .map(|(heard, delay_s)| heard * Complex64::cis(radians_s * delay_s))
                    .collect();
                let sound: Complex64 =
                    aligned.iter().zip(&steering.gains).map(|(x, g)| x * g).sum();
                for ((sum, value), gain) in sums.iter_mut().zip(aligned).zip(&steering.gains) {
                    let value = weight * value * sound.conj();
                    sum[0] += value.re;
                    sum[1] -= value.im * gain * radians_s;
                    sum[2] += weight * sound.norm_sqr() * (gain * radians_s).powi(2);
                }
            }
            let channels = sums.iter().zip(&steering.delays_s);
            steering =
                Steering::new(channels.map(|(sum, delay_s)| (sum[0], delay_s + sum[1] / sum[2])));
        }
        steering
    }
}

/// At most `MAX_PEAKS` peaks: the strongest of each patch of the spectrogram, then the second
/// strongest, and so on. A thin whistle then counts beside a broad rasp, which has far more peaks.
fn thin(mut peaks: Vec<PeakCell>) -> impl Iterator<Item = PeakCell> {
    const PATCH_FRAMES: usize = 4;
    const PATCHES_PER_OCTAVE: f64 = 3.0;
    let patch =
        |peak: &PeakCell| (peak.frame / PATCH_FRAMES, (PATCHES_PER_OCTAVE * peak.hz.log2()) as u32);
    peaks.sort_by_cached_key(|peak| (patch(peak), std::cmp::Reverse(peak.power.to_bits())));
    let patches = peaks.chunk_by(|a, b| patch(a) == patch(b));
    let mut ranked: Vec<(usize, PeakCell)> =
        patches.flat_map(|peaks| peaks.iter().copied().enumerate()).collect();
    ranked.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.power.total_cmp(&a.1.power)));
    ranked.into_iter().take(MAX_PEAKS).map(|(_, peak)| peak)
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn misfits(peaks: &Peaks, steering: &Steering) -> Vec<f32> {
    let count = peaks.len();
    let (mut real, mut imaginary) = (vec![0.0f32; count], vec![0.0f32; count]);
    for (channel, [re, im]) in peaks.channels.iter().enumerate() {
        let (gain, stride) = (steering.gains[channel] as f32, phase_of(steering.delays_s[channel]));
        let (re, im, hz) = (&re[..count], &im[..count], &peaks.hz[..count]);
        for n in 0..count {
            let phase = stride.wrapping_mul(hz[n]);
            let (sin, cos) = (gain * sine(phase), gain * sine(phase.wrapping_add(QUARTER)));
            real[n] += re[n] * cos - im[n] * sin;
            imaginary[n] += re[n] * sin + im[n] * cos;
        }
    }
    for ((re, im), tolerance) in real.iter_mut().zip(imaginary).zip(&peaks.tolerances) {
        *re = (1.0 - *re * *re - im * im) / tolerance;
    }
    real
}

/// The share of one vector's power that lies off the other.
fn misfit(a: ArrayView1<Complex32>, b: ArrayView1<Complex32>) -> f32 {
    let (mut product, mut powers) = (Complex32::ZERO, [0.0; 2]);
    for (a, b) in a.iter().zip(b) {
        product += a.conj() * b;
        powers = [powers[0] + a.norm_sqr(), powers[1] + b.norm_sqr()];
    }
    1.0 - product.norm_sqr() / powers[0] / powers[1]
}

/// The misfit that a bird's own peaks stay under, and that those of a bird 20° away mostly pass.
fn tolerance(geometry: &Geometry, hz: f64) -> f32 {
    // The fewer the channels, the better any vector fits by chance.
    let max = match geometry.channels() {
        2 => 0.03,
        3 | 4 => 0.1,
        _ => 0.25,
    };
    let tolerance = match geometry {
        // To a long wave, all the microphones are in nearly one place.
        Geometry::Microphones(_) => {
            let radians = TAU * hz * geometry.radius_m() / SPEED_OF_SOUND;
            (0.1 * radians * radians).clamp(0.02, max)
        }
        Geometry::Stereo => max,
        Geometry::Ambix => 0.5 * max,
    };
    tolerance as f32
}
