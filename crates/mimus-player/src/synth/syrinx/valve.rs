//! The two sides of the syrinx, one to a vector lane. Each is a mass on a spring, in the flow of
//! Ishizaka and Flanagan.
//!
//! Displacements are counted in rest gaps, and speeds in rest gaps a radian of the natural frequency.
//! `docs/methods.md` gives the ground for each constant.
//!
//! No product here is fused with a sum. The voice can be chaotic, so all processors must round alike.

use fearless_simd::{f64x2, mask64x2};

use super::tract::{AIR_KG_M3, impedance};
use crate::dsp::simd::{Select, Simd, SimdBase, SimdFloat, SimdMask};

const VISCOSITY_PA_S: f64 = 1.86e-5;
const REST_GAP_M: f64 = 0.2e-3;
/// The depth, along the flow, of each of the channel's two halves.
const HALF_DEPTH_M: f64 = 0.25e-3;
/// The width of the slit, against the radius of its tube.
const WIDTH: f64 = 0.3;
/// The pressure that would hold the membrane one rest gap from its place.
const STIFFNESS_PA: f64 = 2000.0;
/// Twice the damping ratio, open and closed.
const DAMPING: f64 = 0.2;
const CLOSED_DAMPING: f64 = 2.2;
/// The stiffness that contact adds, against that of the spring.
const CONTACT: f64 = 3.0;
/// The phase, in radians, by which the lower edge leads the mass and the upper edge follows it.
const SURFACE_WAVE: f64 = 0.5;
/// The share of the jet's kinetic pressure that the entry's contraction loses.
const ENTRY_LOSS: f64 = 0.37;
/// A closed edge keeps this gap, which passes no flow to speak of and keeps the force continuous.
const SEAL: f64 = 1e-3;
/// The loop is solved when a further turn would move the edges by less than this.
const TOLERANCE: f64 = 2e-3;
const MAX_TURNS: usize = 8;

/// A value for each side.
pub(super) type Pair = [f64; 2];

/// What one step of the bilinear transform needs to know of the tensions.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Half a step, in radians of the natural frequency, prewarped.
    g: Pair,
    /// The inverse of the linear loop's gain, open and closed.
    open: Pair,
    closed: Pair,
}

impl Tuning {
    /// For natural frequencies in cycles a step.
    pub(super) fn new(frequencies: Pair) -> Self {
        let g = frequencies.map(|frequency| (std::f64::consts::PI * frequency.min(0.25)).tan());
        Self {
            g,
            open: g.map(|g| 1.0 / (1.0 + g * (DAMPING + g))),
            closed: g.map(|g| 1.0 / (1.0 + g * (CLOSED_DAMPING + (1.0 + CONTACT) * g))),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Valves {
    /// The kinetic and the viscous pressure drop at the rest gap, for a flow of 1. A flow is counted
    /// as the pressure wave that it sends up the tube.
    kinetic: Pair,
    viscous: Pair,
    /// The area of the rest gap against that of the tube.
    expansion: Pair,
    /// The states of the two integrators.
    place: Pair,
    speed: Pair,
    /// The pressure on the membrane in the latest step.
    load_pa: Pair,
}

impl Valves {
    /// Valves at rest, at the feet of tubes.
    pub(super) fn new(radii_m: Pair) -> Self {
        let mut valves = Self::default();
        for (side, radius_m) in radii_m.into_iter().enumerate() {
            let area_m2 = WIDTH * radius_m * REST_GAP_M;
            let jet_m_s = 1.0 / (impedance(radius_m) * area_m2);
            valves.kinetic[side] = 0.5 * AIR_KG_M3 * jet_m_s * jet_m_s;
            valves.viscous[side] =
                12.0 * VISCOSITY_PA_S * HALF_DEPTH_M * jet_m_s / REST_GAP_M.powi(2);
            valves.expansion[side] = area_m2 / (std::f64::consts::PI * radius_m * radius_m);
        }
        valves
    }

    /// Takes one step, and returns the flows. `drive_pa` is the lungs' pressure, less twice the wave
    /// that comes down the tube.
    ///
    /// This is the K-method. The bilinear transform makes the motion a known part plus a gain times
    /// the present load, which leaves one equation in the load alone. It is solved by substitution,
    /// and by false position once the root is bracketed.
    #[inline(always)]
    pub(super) fn step<S: Simd>(
        &mut self,
        tuning: &Tuning,
        lungs_pa: f64,
        drive_pa: f64x2<S>,
    ) -> f64x2<S> {
        let (simd, enough_pa) = (drive_pa.simd, TOLERANCE * STIFFNESS_PA / SURFACE_WAVE);
        let motion = Motion::new(simd, self, tuning);
        let guess_pa = f64x2::load_array(simd, self.load_pa);
        let (mut flow, mut load_pa) = self.air(motion.gaps(guess_pa), lungs_pa, drive_pa);
        // The latest guess, and the latest whose error had the other sign; each with its error.
        let mut last = (guess_pa, load_pa - guess_pa);
        let (mut other, mut is_bracketed) = (last, mask64x2::splat(simd, false));
        let mut is_unsolved = (last.1.abs() * motion.g).simd_ge(enough_pa);
        for _ in 1..MAX_TURNS {
            if !is_unsolved.any_true() {
                break;
            }
            let (new_flow, pressure_pa) = self.air(motion.gaps(load_pa), lungs_pa, drive_pa);
            let error = pressure_pa - load_pa;
            let has_crossed = error.simd_lt(0.0) ^ last.1.simd_lt(0.0);
            other = (has_crossed.select(last.0, other.0), has_crossed.select(last.1, other.1));
            (last, is_bracketed) = ((load_pa, error), is_bracketed | has_crossed);
            let between_pa = load_pa + (other.0 - load_pa) * error / (error - other.1);
            load_pa = (is_unsolved & is_bracketed)
                .select(between_pa, is_unsolved.select(pressure_pa, load_pa));
            flow = is_unsolved.select(new_flow, flow);
            is_unsolved &= (error.abs() * motion.g).simd_ge(enough_pa);
        }
        let speed = motion.speed(load_pa);
        self.place = *(speed * (motion.g * 2.0) + f64x2::load_array(simd, self.place));
        self.speed = *(speed + speed - f64x2::load_array(simd, self.speed));
        self.load_pa = *load_pa;
        flow
    }

    /// The flow through the channel, and the mean pressure in its lower half.
    ///
    /// With the tube's own impedance, the acoustic loop is a quadratic in the flow. Its terms are
    /// multiplied by the cubes of both gaps, so that the root need not wait for a division.
    #[inline(always)]
    fn air<S: Simd>(
        &self,
        [lower, upper]: [f64x2<S>; 2],
        lungs_pa: f64,
        drive_pa: f64x2<S>,
    ) -> (f64x2<S>, f64x2<S>) {
        let simd = drive_pa.simd;
        let (kinetic, viscous) =
            (f64x2::load_array(simd, self.kinetic), f64x2::load_array(simd, self.viscous));
        let widening = (upper * f64x2::load_array(simd, self.expansion)).min(0.5);
        let (lower_2, upper_2, both) = (lower * lower, upper * upper, lower * upper);
        let both_2 = both * both;
        let tube = both_2 * both;
        let linear = tube + (lower_2 * (lower * viscous) + upper_2 * (upper * viscous));
        let scale = (drive_pa.abs() * (kinetic * 4.0) * both_2) * both_2;
        let recovered = (lower_2 + lower_2) * widening * (1.0 - widening);
        let quadratic = scale * (upper_2 * ENTRY_LOSS + lower_2 - recovered);
        let flow = (drive_pa + drive_pa) * tube / (linear + (linear * linear + quadratic).sqrt());

        let narrow = 1.0 / lower;
        let entry = kinetic * (1.0 + ENTRY_LOSS) * (narrow * narrow);
        let friction = viscous * 0.5 * narrow * (narrow * narrow);
        (flow, (lungs_pa - friction * flow) - entry * flow * flow.abs())
    }
}

/// How the masses move in one step, by their load.
struct Motion<S: Simd> {
    g: f64x2<S>,
    /// If it stood still.
    gap: f64x2<S>,
    /// The speed at the end of the step under no load, and its rise with the load.
    open: [f64x2<S>; 2],
    closed: [f64x2<S>; 2],
}

impl<S: Simd> Motion<S> {
    #[inline(always)]
    fn new(simd: S, valves: &Valves, tuning: &Tuning) -> Self {
        let (g, place) = (f64x2::load_array(simd, tuning.g), f64x2::load_array(simd, valves.place));
        let (open, closed) =
            (f64x2::load_array(simd, tuning.open), f64x2::load_array(simd, tuning.closed));
        let (gap, push) = (place + 1.0, f64x2::load_array(simd, valves.speed) - g * place);
        let per_pa = g * (1.0 / STIFFNESS_PA);
        Self {
            g,
            gap,
            open: [push * open, per_pa * open],
            closed: [(push - g * CONTACT * gap) * closed, per_pa * closed],
        }
    }

    /// At the end of the step.
    #[inline(always)]
    fn speed(&self, load_pa: f64x2<S>) -> f64x2<S> {
        let open = self.open[0] + self.open[1] * load_pa;
        (self.g * open).simd_lt(-self.gap).select(self.closed[0] + self.closed[1] * load_pa, open)
    }

    /// At the lower edge and at the upper.
    #[inline(always)]
    fn gaps(&self, load_pa: f64x2<S>) -> [f64x2<S>; 2] {
        let speed = self.speed(load_pa);
        [
            (self.gap + (self.g + SURFACE_WAVE) * speed).max(SEAL),
            (self.gap + (self.g - SURFACE_WAVE) * speed).max(SEAL),
        ]
    }
}
