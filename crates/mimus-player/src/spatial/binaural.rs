//! Two ears, each a delay and a minimum-phase filter. Held apart, both can be interpolated.

use super::head::{AZIMUTHS, ELEVATIONS};
use super::line::{DelayLine, Fader};
use super::{Head, Hop, Point};
use crate::dsp::fourier::Fourier;
use crate::dsp::simd::{Floats, LANES, Simd, SimdBase, SimdFloat, vectorized};
use crate::dsp::sinc::Sinc;

/// At low sample rates, a response needs this many samples however short it is.
const MIN_LENGTH: usize = 12;
/// No head delays one ear by more than this against the other.
const MAX_LAG_S: f64 = 0.001;
/// These delay a sound to within 0.1 dB, up to 0.38 of the sample rate.
const TAPS: usize = 12;
const TAPER: f64 = 4.5;
/// The filters are kept until the source has turned by this many radians: a quarter of a degree.
const STEP: f64 = 0.004;

/// A head, ready for one sample rate.
pub(super) struct Ears {
    /// By ear, then by cell of the grid. Zeros fill each up to whole vectors.
    filters: [Vec<Vec<[f32; LANES]>>; 2],
    /// Of a filter with its fractional delay.
    taps: usize,
    /// By cell, how many samples later the right ear hears.
    lags: Vec<f64>,
    /// How many samples sooner than the middle of the head an ear may hear.
    reach: usize,
    sinc: Sinc<TAPS>,
}

impl Ears {
    pub(super) fn new(head: &Head, sample_rate: u32) -> Self {
        let rate = f64::from(sample_rate);
        let length = ((head.response_s() * rate) as usize).max(MIN_LENGTH);
        // The delay rings on after the response has faded out, but too faintly to keep.
        let taps = length + TAPS / 2;
        let frame = (4 * length).next_power_of_two();
        let (fourier, mut gains) = (Fourier::new(frame), vec![0.0; frame / 2 + 1]);
        let mut design = |cell: usize, ear: usize| {
            head.colour(cell, ear, sample_rate as f32 / frame as f32, &mut gains);
            let response = fourier.signal(fourier.minimum_phase(&gains));
            let mut filter = vec![[0.0; LANES]; taps.div_ceil(LANES)];
            for (n, tap) in filter.as_flattened_mut()[..length].iter_mut().enumerate() {
                // The last quarter fades out, since a sudden end would ripple the spectrum.
                *tap = response[n] * (4.0 * (length - n) as f32 / length as f32).min(1.0);
            }
            filter
        };
        let cells = 0..AZIMUTHS * ELEVATIONS;
        let left: Vec<_> = cells.clone().map(|cell| design(cell, 0)).collect();
        let right = |cell| head.mirror(cell).map_or_else(|| design(cell, 1), |it| left[it].clone());
        let right = cells.clone().map(right).collect();
        let lag = |cell| rate * head.lag_s(cell).clamp(-MAX_LAG_S, MAX_LAG_S);
        Self {
            filters: [left, right],
            taps,
            lags: cells.map(lag).collect(),
            reach: (rate * MAX_LAG_S / 2.0).ceil() as usize,
            sinc: Sinc::new(TAPER),
        }
    }

    /// The delay at the middle of the head.
    pub(super) fn latency(&self) -> usize {
        self.reach + Sinc::<TAPS>::LATENCY
    }

    /// How many samples back they read.
    pub(super) fn memory(&self) -> usize {
        2 * self.reach + self.taps
    }
}

/// The four cells of the grid round a direction, and their weights.
fn neighbours(direction: Point) -> [(usize, f64); 4] {
    let across = (direction.azimuth_deg() / 360.0 + 1.0) * AZIMUTHS as f64;
    let top = (ELEVATIONS - 1) as f64;
    let up = ((direction.elevation_deg() / 180.0 + 0.5) * top).clamp(0.0, top - 1e-9);
    let (ring, column) = (up as usize, across as usize);
    let (rise, turn) = (up - ring as f64, across - column as f64);
    let cell = |above: usize, on: usize| (ring + above) * AZIMUTHS + (column + on) % AZIMUTHS;
    [
        (cell(0, 0), (1.0 - rise) * (1.0 - turn)),
        (cell(0, 1), (1.0 - rise) * turn),
        (cell(1, 0), rise * (1.0 - turn)),
        (cell(1, 1), rise * turn),
    ]
}

/// One path of sound to both ears.
pub(super) struct BinauralPanner {
    line: DelayLine,
    filters: [Fader; 2],
    /// Room for each ear's interpolated filter, after a vector of zeros.
    blends: [Vec<[f32; LANES]>; 2],
    /// What the filters are for.
    direction: Point,
    /// At the end of the last hop.
    gain: f32,
}

impl BinauralPanner {
    pub(super) fn new(ears: &Ears) -> Self {
        Self {
            line: DelayLine::new(ears.memory()),
            filters: [(); 2].map(|()| Fader::new(ears.taps)),
            blends: [(); 2].map(|()| vec![[0.0; LANES]; 1 + ears.taps.div_ceil(LANES)]),
            direction: Point::default(),
            gain: 0.0,
        }
    }

    #[inline(always)]
    fn turn<S: Simd>(&mut self, simd: S, ears: &Ears, direction: Point, glide: bool) {
        self.direction = direction;
        let cells = neighbours(direction);
        let lag: f64 = cells.iter().map(|&(cell, weight)| weight * ears.lags[cell]).sum();
        for (blend, filters) in self.blends.iter_mut().zip(&ears.filters) {
            for (vector, blend) in blend[1..].iter_mut().enumerate() {
                let mut sum = Floats::splat(simd, 0.0);
                for (cell, weight) in cells {
                    let taps = Floats::load_array_ref(simd, &filters[cell][vector]);
                    sum = taps.mul_add(weight as f32, sum);
                }
                sum.store_array(blend);
            }
        }
        for (ear, (filter, blend)) in self.filters.iter_mut().zip(&self.blends).enumerate() {
            let (whole, kernel) = ears.sinc.split(ears.reach as f64 + (ear as f64 - 0.5) * lag);
            for (vector, taps) in filter.change(whole, glide).chunks_mut(LANES).enumerate() {
                let near = blend[vector..vector + 2].as_flattened();
                let mut sum = Floats::splat(simd, 0.0);
                for (shift, weight) in kernel.into_iter().enumerate() {
                    let late = Floats::from_slice(simd, &near[LANES - shift..][..LANES]);
                    sum = late.mul_add(weight, sum);
                }
                taps.copy_from_slice(&sum.as_array()[..taps.len()]);
            }
        }
    }
}

/// As [`Panner::render`](super::layout::Panner::render).
pub(super) fn render(
    panner: &mut BinauralPanner,
    ears: &Ears,
    sound: Option<&Hop>,
    source: (Point, f32),
    glide: bool,
    out: &mut [Hop],
) {
    let (place, gain) = source;
    let direction = place.direction();
    if (direction - panner.direction).length() > STEP {
        vectorized!(simd => panner.turn(simd, ears, direction, glide));
    }
    panner.line.push(sound);
    for (filter, out) in panner.filters.iter_mut().zip(out) {
        filter.add(&panner.line, [if glide { panner.gain } else { gain }, gain], out);
    }
    panner.gain = gain;
}
