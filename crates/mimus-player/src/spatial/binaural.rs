//! Two ears, each a delay and a minimum-phase filter. Held apart, both can be interpolated.

use multiversion::multiversion;

use super::head::{AZIMUTHS, ELEVATIONS};
use super::line::{DelayLine, Fader, add_ramped};
use super::{Head, Hop, Point};
use crate::dsp::fourier::Fourier;
use crate::dsp::sinc::Sinc;

/// The length of a filter. A minimum-phase response of a head has all but died by then.
const FILTER_S: f64 = 0.001_5;
/// No head delays one ear by more than this against the other.
const MAX_LAG_S: f64 = 0.001;
/// These delay a sound to within 0.1 dB, up to 0.38 of the sample rate.
const TAPS: usize = 12;
const TAPER: f64 = 4.5;
/// The filters are kept until the source has turned by this many radians: a quarter of a degree.
const STEP: f64 = 0.004;

/// A head, ready for one sample rate.
pub(super) struct Ears {
    /// By cell of the grid, then by ear, `length` taps each.
    filters: Vec<f32>,
    length: usize,
    /// By cell, how many samples later the right ear hears.
    lags: Vec<f64>,
    /// How many samples sooner than the middle of the head an ear may hear.
    reach: usize,
    sinc: Sinc<TAPS>,
}

impl Ears {
    pub(super) fn new(head: &Head, sample_rate: u32) -> Self {
        let rate = f64::from(sample_rate);
        let length = (FILTER_S * rate) as usize;
        let frame = (4 * length).next_power_of_two();
        let (fourier, mut gains) = (Fourier::new(frame), vec![0.0; frame / 2 + 1]);
        let (cells, mut filters) = (0..AZIMUTHS * ELEVATIONS, Vec::new());
        for (cell, ear) in cells.clone().flat_map(|cell| [(cell, 0), (cell, 1)]) {
            head.colour(cell, ear, sample_rate as f32 / frame as f32, &mut gains);
            let response = fourier.signal(fourier.minimum_phase(&gains));
            // The last quarter fades out, since a sudden end would ripple the spectrum.
            let fade = |n: usize| (4.0 * (length - n) as f32 / length as f32).min(1.0);
            filters.extend((0..length).map(|n| response[n] * fade(n)));
        }
        let lag = |cell| rate * head.lag_s(cell).clamp(-MAX_LAG_S, MAX_LAG_S);
        Self {
            filters,
            length,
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
        2 * self.reach + self.length + TAPS
    }
}

/// The four cells of the grid round a direction, and their weights.
fn neighbours(direction: Point) -> [(usize, f64); 4] {
    let across = (direction.azimuth_deg() / 360.0 + 1.0) * AZIMUTHS as f64;
    let top = (ELEVATIONS - 1) as f64;
    let up = ((direction.elevation_deg() / 180.0 + 0.5) * top).clamp(0.0, top - 1e-9);
    let weight =
        |place: f64, step: usize| if step == 0 { 1.0 - place.fract() } else { place.fract() };
    [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(rise, turn)| {
        let cell = (up as usize + rise) * AZIMUTHS + (across as usize + turn) % AZIMUTHS;
        (cell, weight(up, rise) * weight(across, turn))
    })
}

/// One path of sound to both ears.
pub(super) struct BinauralPanner {
    line: DelayLine,
    filters: [Fader; 2],
    /// Room for one interpolated filter.
    blend: Vec<f32>,
    /// What the filters are for.
    direction: Point,
    /// At the end of the last hop.
    gain: f32,
}

impl BinauralPanner {
    pub(super) fn new(ears: &Ears) -> Self {
        Self {
            line: DelayLine::new(ears.memory()),
            filters: [(); 2].map(|()| Fader::new(ears.length + TAPS - 1)),
            blend: vec![0.0; ears.length],
            direction: Point::default(),
            gain: 0.0,
        }
    }

    #[inline(always)]
    fn turn(&mut self, ears: &Ears, direction: Point, glide: bool) {
        self.direction = direction;
        let cells = neighbours(direction);
        let lag: f64 = cells.iter().map(|&(cell, weight)| weight * ears.lags[cell]).sum();
        for (ear, filter) in self.filters.iter_mut().enumerate() {
            self.blend.fill(0.0);
            for (cell, weight) in cells {
                let taps = &ears.filters[(2 * cell + ear) * ears.length..];
                add_scaled(&mut self.blend, taps, weight as f32);
            }
            let (whole, kernel) = ears.sinc.split(ears.reach as f64 + (ear as f64 - 0.5) * lag);
            let taps = filter.change(whole, glide);
            taps.fill(0.0);
            for (shift, weight) in kernel.into_iter().enumerate() {
                add_scaled(&mut taps[shift..], &self.blend, weight);
            }
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], values: &[f32], scale: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value);
}

/// As [`Panner::render`](super::layout::Panner::render).
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn render(
    panner: &mut BinauralPanner,
    ears: &Ears,
    sound: &Hop,
    source: (Point, f32),
    glide: bool,
    out: &mut [Hop],
) {
    let (place, gain) = source;
    if (place.direction() - panner.direction).length() > STEP {
        panner.turn(ears, place.direction(), glide);
    }
    panner.line.push(sound);
    for (filter, out) in panner.filters.iter_mut().zip(out) {
        add_ramped(out, &filter.read(&panner.line), if glide { panner.gain } else { gain }, gain);
    }
    panner.gain = gain;
}
