//! The place as a model: what its echo adds to a spectrogram, on average.

use std::ops::Range;

use crate::dsp::round_to;
use crate::dsp::simd::*;
use crate::extract::{RATE, Resolution, seconds};
use crate::preset::Echo;

/// The survey overrates the echo of held and noisy calls, so a guess at the tail goes no higher.
const MAX_GUESS_DB: f32 = -9.0;
/// The early scatter is guessed this far under all that the survey heard.
const EARLY_GUESS_DB: f32 = 4.0;

/// The edges of the bands that each have echoes of their own.
pub(super) const EDGES_HZ: [f32; 5] = [0.0, 1500.0, 3500.0, 6000.0, 96_000.0];
pub(super) const BANDS: usize = EDGES_HZ.len() - 1;
/// Outdoors, the ground and the nearest trunks answer this soon.
const DELAY_S: f32 = 0.002;
/// An echo under this is not worth writing down.
pub(super) const FAINTEST_DB: f32 = -40.0;

/// The early scatter and the late tail in each band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place(pub [[Echo; 2]; BANDS]);

impl Place {
    /// No echo at all.
    pub(super) const DRY: Self = Self([[Echo::new(-200.0, 0.1); 2]; BANDS]);

    /// A first guess from the echoes that the survey heard, which miss the earliest scatter.
    pub(super) fn guess(heard: &[Echo]) -> Self {
        let late = heard.last().map_or(Echo::new(FAINTEST_DB, 0.5), |late| {
            Echo::new((late.level_db - 2.0).min(MAX_GUESS_DB), late.decay_s.max(0.25))
        });
        let energy: f32 = heard.iter().map(energy).sum();
        let early = Echo::new(
            (10.0 * energy.log10() - EARLY_GUESS_DB).clamp(FAINTEST_DB, MAX_GUESS_DB + 2.0),
            0.08,
        );
        Self([[early, late]; BANDS])
    }

    /// The same with its early scatter `db` weaker.
    pub(super) fn weakened(mut self, db: f32) -> Self {
        self.0.iter_mut().for_each(|[early, _]| early.level_db -= db);
        self
    }

    /// The energy of its echo at a frequency, against that of the direct sound.
    pub(super) fn echo_at(&self, hz: f32) -> f32 {
        let band = EDGES_HZ[1..BANDS].partition_point(|&edge_hz| edge_hz <= hz);
        self.0[band].iter().map(energy).sum()
    }

    /// The place as a preset keeps it.
    pub(super) fn ambience(&self) -> Vec<Echo> {
        let mut ambience: Vec<Echo> = Vec::new();
        for (part, band) in (0..2).flat_map(|part| (0..BANDS).map(move |band| (part, band))) {
            let Echo { level_db, decay_s, .. } = self.0[band][part];
            let echo = Echo {
                delay_s: Some(DELAY_S),
                band_hz: Some([EDGES_HZ[band], EDGES_HZ[band + 1]]),
                ..Echo::new(round_to(level_db, 1), round_to(decay_s, 2))
            };
            match ambience.last_mut() {
                Some(Echo { level_db, decay_s, band_hz: Some([_, high_hz]), .. })
                    if band > 0 && (*level_db, *decay_s) == (echo.level_db, echo.decay_s) =>
                {
                    *high_hz = EDGES_HZ[band + 1];
                }
                _ => ambience.push(echo),
            }
        }
        ambience.retain(|echo| echo.level_db > FAINTEST_DB);
        let everywhere = [EDGES_HZ[0], EDGES_HZ[BANDS]];
        ambience.iter_mut().for_each(|echo| _ = echo.band_hz.take_if(|band| *band == everywhere));
        ambience
    }

    /// How its echo goes from frame to frame at a resolution.
    pub(super) fn response(&self, resolution: Resolution) -> Response {
        let mut response = vec![Shares::default(); resolution.bins() / LANES];
        for (band, &echoes) in self.0.iter().enumerate() {
            let own = Shares::new(echoes, resolution.hop);
            let bins = bins_of(band, resolution);
            for (at, shares) in response.iter_mut().enumerate().skip(bins.start / LANES) {
                // The bands above overwrite the lanes that are theirs.
                let first = bins.start.saturating_sub(at * LANES);
                let lanes = shares.0.iter_mut().zip(own.0);
                lanes.for_each(|(lanes, own)| lanes[first..].fill(own[0]));
            }
        }
        response
    }
}

/// The bins of a band, without the one at the Nyquist frequency.
pub(super) fn bins_of(band: usize, resolution: Resolution) -> Range<usize> {
    let top_hz = EDGES_HZ[band + 1].min(RATE as f32 / 2.0);
    resolution.bins_in(EDGES_HZ[band]..top_hz)
}

/// The energy of an echo, against that of the direct sound.
pub(super) fn energy(echo: &Echo) -> f32 {
    10f32.powf(echo.level_db / 10.0)
}

/// The [`Shares`] of all the bins of a frame.
pub(super) type Response = Vec<Shares>;

/// The shares of some bins' power that make their echo: what returns within the same frame; then,
/// for each of the two echoes, what it takes in for the next frame and what it keeps of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shares([Lanes; 5]);

impl Shares {
    /// The same echoes in every lane, for frames `hop` samples apart.
    pub(super) fn new(echoes: [Echo; 2], hop: usize) -> Self {
        let [early, late] = echoes.map(|echo| {
            let (rate, hop_s) = (1e6f32.ln() / echo.decay_s, seconds(hop));
            let open_s = (hop_s - DELAY_S).max(1e-6);
            // Echo that falls between two frames is shared between them.
            let soon = (1.0 + (-rate * open_s).exp_m1() / (rate * open_s)) * open_s / hop_s;
            let keep = (-rate * hop_s).exp();
            [energy(&echo) * soon, energy(&echo) * (1.0 - soon) * (1.0 - keep), keep]
        });
        Self([early[0] + late[0], early[1], early[2], late[1], late[2]].map(|it| [it; LANES]))
    }

    /// The echo in a frame that has this `direct` power. `stored` holds what the two echoes have
    /// from earlier frames, and is left ready for the next.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&self, stored: &mut [Lanes; 2], direct: Floats<S>) -> Floats<S> {
        // Keeps a long tail from sinking into slow subnormal numbers.
        const FLOOR: f32 = 1e-30;
        let simd = direct.simd;
        let [at_once, early_enter, early_keep, late_enter, late_keep] = &self.0;
        let (early, late) = (load(simd, &stored[0]), load(simd, &stored[1]));
        let entered = direct.mul_add(load(simd, early_enter), FLOOR);
        early.mul_add(load(simd, early_keep), entered).store_array(&mut stored[0]);
        let entered = direct.mul_add(load(simd, late_enter), FLOOR);
        late.mul_add(load(simd, late_keep), entered).store_array(&mut stored[1]);
        direct.mul_add(load(simd, at_once), early + late)
    }
}
