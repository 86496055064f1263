//! One side of the syrinx: a mass on a spring, in the flow of Ishizaka and Flanagan.
//!
//! Displacements are counted in rest gaps, and speeds in rest gaps a radian of the natural frequency.
//! `docs/syrinx.md` gives the ground for each constant.

use super::tract::{AIR_KG_M3, impedance};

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
const MAX_OCCURRENCES: usize = 8;

/// What one step of the bilinear transform needs to know of the tension.
#[derive(Clone, Copy, Default)]
pub(super) struct Tuning {
    /// Half a step, in radians of the natural frequency, prewarped.
    g: f64,
    /// The inverse of the linear loop's gain, open and closed.
    open: f64,
    closed: f64,
}

impl Tuning {
    /// For a natural frequency in cycles a step.
    pub(super) fn new(frequency: f64) -> Self {
        let g = (std::f64::consts::PI * frequency.min(0.25)).tan();
        Self {
            g,
            open: 1.0 / (1.0 + g * (DAMPING + g)),
            closed: 1.0 / (1.0 + g * (CLOSED_DAMPING + (1.0 + CONTACT) * g)),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Valve {
    /// The kinetic and the viscous pressure drop at the rest gap, for a flow of 1. A flow is counted
    /// as the pressure wave that it sends up the tube.
    kinetic: f64,
    viscous: f64,
    /// The area of the rest gap against that of the tube.
    expansion: f64,
    /// The states of the two integrators.
    place: f64,
    speed: f64,
    /// The pressure on the membrane in the latest step.
    load_pa: f64,
}

impl Valve {
    /// A valve at rest, at the foot of a tube.
    pub(super) fn new(radius_m: f64) -> Self {
        let area_m2 = WIDTH * radius_m * REST_GAP_M;
        let jet_m_s = 1.0 / (impedance(radius_m) * area_m2);
        Self {
            kinetic: 0.5 * AIR_KG_M3 * jet_m_s * jet_m_s,
            viscous: 12.0 * VISCOSITY_PA_S * HALF_DEPTH_M * jet_m_s / REST_GAP_M.powi(2),
            expansion: area_m2 / (std::f64::consts::PI * radius_m * radius_m),
            ..Self::default()
        }
    }

    /// Takes one step, and returns the flow. `returning_pa` is the wave that comes down the tube.
    ///
    /// This is the K-method. The bilinear transform makes the motion a known part plus a gain times
    /// the present load, which leaves one equation in the load alone. It is solved by substitution,
    /// and by false position once the root is bracketed.
    #[inline(always)]
    pub(super) fn step(&mut self, tuning: Tuning, lungs_pa: f64, returning_pa: f64) -> f64 {
        let enough_pa = TOLERANCE * STIFFNESS_PA / SURFACE_WAVE;
        let (mut load_pa, mut flow) = (self.load_pa, 0.0);
        // The latest guesses that were too low and too high, each with its error.
        let mut bracket = [None; 2];
        for _ in 0..MAX_OCCURRENCES {
            let pressure_pa;
            (flow, pressure_pa) = self.air(self.motion(tuning, load_pa), lungs_pa, returning_pa);
            let error = pressure_pa - load_pa;
            bracket[usize::from(error < 0.0)] = Some((load_pa, error));
            load_pa = match bracket {
                [Some((low, up)), Some((high, down))] => low + (high - low) * up / (up - down),
                _ => pressure_pa,
            };
            if error.abs() * tuning.g < enough_pa {
                break;
            }
        }
        let (place, speed) = self.motion(tuning, load_pa);
        (self.place, self.speed) = (2.0 * place - self.place, 2.0 * speed - self.speed);
        self.load_pa = load_pa;
        flow
    }

    /// Where the mass is at the end of this step under a load, and how fast it moves.
    #[inline(always)]
    fn motion(&self, Tuning { g, open, closed }: Tuning, load_pa: f64) -> (f64, f64) {
        let push = self.speed + g * (load_pa * (1.0 / STIFFNESS_PA) - self.place);
        let mut speed = push * open;
        if self.place + g * speed < -1.0 {
            speed = (push - g * CONTACT * (self.place + 1.0)) * closed;
        }
        (self.place + g * speed, speed)
    }

    /// The flow through the channel, and the mean pressure in its lower half.
    #[inline(always)]
    fn air(&self, (place, speed): (f64, f64), lungs_pa: f64, returning_pa: f64) -> (f64, f64) {
        let [lower, upper] =
            [SURFACE_WAVE, -SURFACE_WAVE].map(|lead| (1.0 + place + lead * speed).max(SEAL));
        let widening = (self.expansion * upper).min(0.5);
        let exit = 1.0 - 2.0 * widening * (1.0 - widening);
        let (lower, upper) = (1.0 / lower, 1.0 / upper);
        let (lower_kinetic, lower_viscous) =
            (self.kinetic * lower * lower, self.viscous * lower * lower * lower);
        let kinetic = ENTRY_LOSS * lower_kinetic + exit * self.kinetic * upper * upper;
        // The tube's own impedance is the 1. With it the acoustic loop is a quadratic in the flow.
        let linear = 1.0 + lower_viscous + self.viscous * upper * upper * upper;
        let drive_pa = lungs_pa - 2.0 * returning_pa;
        let flow =
            2.0 * drive_pa / (linear + (linear * linear + 4.0 * kinetic * drive_pa.abs()).sqrt());
        let drop = (1.0 + ENTRY_LOSS) * lower_kinetic * flow.abs() + 0.5 * lower_viscous;
        (flow, lungs_pa - drop * flow)
    }
}
