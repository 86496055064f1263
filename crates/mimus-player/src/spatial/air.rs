//! The absorption of sound by air, after ISO 9613-1.

use std::f64::consts::{PI, TAU};

use super::line::DelayLine;
use super::{Hop, SPEED_OF_SOUND};

/// The table's rows are closer together near the listener, and the last is beyond any scene's reach.
const ROWS: usize = 128;
const MAX_COORDINATE_M: f64 = 4000.0;
/// Half the longest filter. It resolves the curve down to about 1 kHz, below which air takes little.
const HALF_S: f64 = 0.000_7;
/// Each filter is the shortest whose gain is this near the truth (0.1 dB) in the band of birdsong.
const TOLERANCE: f64 = 0.012;
const BAND_HZ: [f64; 2] = [1000.0, 12_000.0];
/// Gains below this (-50 dB) count as equal.
const FLOOR: f64 = 0.003;
/// From this share of the sample rate, the curve levels off. A corner at Nyquist would ring long.
const LEVEL_FROM: f64 = 0.3;
/// A filter is read afresh when its source has moved this far, which is 0.01 dB at 8 kHz.
const STEP_M: f64 = 0.125;

/// The weather, at sea level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Air {
    pub celsius: f64,
    pub humidity_percent: f64,
}

impl Default for Air {
    fn default() -> Self {
        Self { celsius: 20.0, humidity_percent: 70.0 }
    }
}

impl Air {
    /// The temperature against the standard's reference, 20 °C.
    fn warmth(self) -> f64 {
        (self.celsius + 273.15) / 293.15
    }

    /// In metres a second.
    pub(super) fn speed_of_sound(self) -> f64 {
        SPEED_OF_SOUND * self.warmth().sqrt()
    }

    /// What a pure tone loses, in nepers a metre: classical losses, and the relaxation of two gases.
    pub(super) fn absorption(self, hz: f64) -> f64 {
        let (kelvin, warmth) = (self.celsius + 273.15, self.warmth());
        let saturation = 10f64.powf(4.6151 - 6.8346 * (273.16 / kelvin).powf(1.261));
        let vapour = self.humidity_percent * saturation;
        let oxygen_hz = 24.0 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
        let nitrogen_hz =
            (9.0 + 280.0 * vapour * (4.17 * (1.0 - 1.0 / warmth.cbrt())).exp()) / warmth.sqrt();
        let relaxation = |own_hz: f64| 1.0 / (own_hz + hz * hz / own_hz);
        let gases = 0.01275 * (-2239.1 / kelvin).exp() * relaxation(oxygen_hz)
            + 0.1068 * (-3352.0 / kelvin).exp() * relaxation(nitrogen_hz);
        hz * hz * (1.84e-11 * warmth.sqrt() + gases / warmth.powf(2.5))
    }
}

/// Linear-phase filters for every distance.
pub(super) struct Absorption {
    /// Each filter from its middle tap outwards.
    rows: Vec<Vec<f32>>,
    half: usize,
}

impl Absorption {
    pub(super) fn new(air: Air, sample_rate: u32) -> Self {
        let rate = f64::from(sample_rate);
        let half = (HALF_S * rate).ceil() as usize;
        let bins: Vec<Bin> = (0..4 * half).map(|bin| Bin::new(air, rate, bin, half)).collect();
        let distance_m = |row: usize| MAX_COORDINATE_M * (row as f64 / ROWS as f64).powi(2);
        Self { rows: (0..=ROWS).map(|row| design(&bins, distance_m(row))).collect(), half }
    }

    /// The delay of every filter.
    pub(super) fn latency(&self) -> usize {
        self.half
    }
}

/// One frequency at which the filters are designed.
struct Bin {
    /// In nepers a metre.
    absorption: f64,
    /// Whether the tolerance holds here.
    matters: bool,
    /// What each pair of taps adds to the gain.
    cosines: Vec<f64>,
}

impl Bin {
    fn new(air: Air, rate: f64, bin: usize, half: usize) -> Self {
        let share = (bin as f64 + 0.5) / (8 * half) as f64;
        let beyond = (share - LEVEL_FROM).max(0.0) / (0.5 - LEVEL_FROM);
        let levelled =
            share.min(LEVEL_FROM) + (0.5 - LEVEL_FROM) * (PI / 2.0 * beyond).sin() * 2.0 / PI;
        Self {
            absorption: air.absorption(levelled * rate),
            matters: (BAND_HZ[0]..BAND_HZ[1]).contains(&(share * rate)) && share < LEVEL_FROM,
            cosines: (0..=half).map(|tap| (TAU * share * tap as f64).cos()).collect(),
        }
    }
}

/// Takes terms of the curve's cosine series until they are near enough.
fn design(bins: &[Bin], distance_m: f64) -> Vec<f32> {
    let gains: Vec<f64> = bins.iter().map(|bin| (-bin.absorption * distance_m).exp()).collect();
    let (mut taps, mut errors) = (Vec::new(), gains.clone());
    for index in 0..bins[0].cosines.len() {
        let sum: f64 = bins.iter().zip(&gains).map(|(bin, gain)| gain * bin.cosines[index]).sum();
        let tap = sum / bins.len() as f64;
        taps.push(tap as f32);
        let mut near = true;
        for ((bin, gain), error) in bins.iter().zip(&gains).zip(&mut errors) {
            *error -= if index == 0 { tap } else { 2.0 * tap * bin.cosines[index] };
            near &= !bin.matters || error.abs() < TOLERANCE * gain.max(FLOOR);
        }
        if near {
            break;
        }
    }
    taps
}

/// The air between one source and the listener.
pub(super) struct Absorber {
    line: DelayLine,
    taps: Vec<f32>,
    /// What the taps are for.
    distance_m: f64,
}

impl Absorber {
    pub(super) fn new(table: &Absorption) -> Self {
        let longest = 2 * table.half + 1;
        Self {
            line: DelayLine::new(longest),
            taps: Vec::with_capacity(longest),
            distance_m: f64::INFINITY,
        }
    }

    /// Takes in the next hop, and returns whether any sound comes out.
    #[inline]
    pub(super) fn push(
        &mut self,
        table: &Absorption,
        sound: Option<&Hop>,
        distance_m: f64,
    ) -> bool {
        if (distance_m - self.distance_m).abs() > STEP_M {
            self.tune(table, distance_m);
        }
        self.line.push(sound);
        !self.line.is_silent(table.half + self.taps.len() / 2)
    }

    /// Overwrites `out` with that sound.
    #[inline]
    pub(super) fn read(&self, table: &Absorption, out: &mut Hop) {
        self.line.filter_into(table.half - self.taps.len() / 2, &self.taps, out);
    }

    fn tune(&mut self, table: &Absorption, distance_m: f64) {
        let place = ((distance_m / MAX_COORDINATE_M).sqrt() * ROWS as f64).min(ROWS as f64 - 1e-9);
        let (near, far) = (&table.rows[place as usize], &table.rows[place as usize + 1]);
        let share = (place - place as usize as f64) as f32;
        let half = near.len().max(far.len()) - 1;
        let tap = |index: usize| {
            let [near, far] = [near, far].map(|row| *row.get(index.abs_diff(half)).unwrap_or(&0.0));
            near + share * (far - near)
        };
        self.taps.clear();
        self.taps.extend((0..=2 * half).map(tap));
        self.distance_m = distance_m;
    }
}
