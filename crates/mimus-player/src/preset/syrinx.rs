//! The note of the physical voice: an anatomy, and the curves that play it.

use std::f32::consts::TAU;
use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::fields::is_default;
use super::{Check, Note};
use crate::dsp::bezier::Curve;

/// The speed of sound in the warm, moist air of a bird.
pub const SOUND_M_S: f32 = 350.0;

pub const PRESSURE_PA: RangeInclusive<f32> = 0.0..=10_000.0;
pub const TENSION_HZ: RangeInclusive<f32> = 20.0..=8000.0;
pub const GAPE_MM: RangeInclusive<f32> = 0.01..=100.0;
pub const TRACHEA_MM: RangeInclusive<f32> = 10.0..=250.0;
pub const BRONCHUS_MM: RangeInclusive<f32> = 6.0..=50.0;
pub const RADIUS_MM: RangeInclusive<f32> = 0.5..=15.0;
pub const BEAK_MM: RangeInclusive<f32> = 5.0..=150.0;
pub const MOUTH_HZ: RangeInclusive<f32> = 100.0..=16_000.0;
pub const MOUTH_Q: RangeInclusive<f32> = 0.5..=10.0;
pub const LOSS: RangeInclusive<f32> = 0.02..=1.0;
pub const JITTER: RangeInclusive<f32> = 0.0..=0.3;

/// A note of the physical voice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Syrinx {
    /// The pressure of the air sacs. The note lasts from its first point to its last.
    pub pressure_pa: Curve,
    /// How far the beak is open at its tip.
    pub gape_mm: Curve,
    /// One valve, or two that meet at the foot of the trachea.
    pub sides: Vec<Side>,
    pub trachea: Tube,
    /// Without one, the sound is as it leaves the beak's filter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mouth: Option<Mouth>,
    /// The length of the beak.
    pub beak_mm: f32,
    /// The share of a wave that the walls take on a round trip of the trachea.
    #[serde(default = "default_loss")]
    pub loss: f32,
    /// The RMS of the turbulence, against the flow.
    #[serde(default, skip_serializing_if = "is_default")]
    pub breath: f32,
    /// The RMS of the quick, random changes of tension, against the tension.
    #[serde(default, skip_serializing_if = "is_default")]
    pub jitter: f32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub gain_db: f32,
}

/// One valve of a syrinx.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Side {
    /// The tension of the membrane, as the frequency at which it would ring by itself.
    pub tension_hz: Curve,
    /// The tube from the valve to the trachea. A single side needs none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bronchus: Option<Tube>,
}

/// A cylinder of air.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Tube {
    pub length_mm: f32,
    pub radius_mm: f32,
}

/// The cavity of the throat and mouth, as a resonance that passes less and less above itself.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Mouth {
    pub resonance_hz: f32,
    /// The gain at the resonance, and its sharpness.
    pub q: f32,
}

fn default_loss() -> f32 {
    0.2
}

/// The product of frequency and end correction at the beak's cutoff.
const CORNER_M_S: f32 = 0.805 * SOUND_M_S / TAU;

/// The frequency under which the beak reflects sound, and above which it lets sound out.
///
/// It is where the reactance of Fletcher's beak (the paper's equation 5) reaches the impedance of the
/// tube: at kδ = 0.805, with the end correction δ = 0.05 l + 10⁻⁵ f l² / g.
pub fn beak_cutoff_hz(beak_mm: f32, gape_mm: f32) -> f32 {
    let (l, g) = (1e-3 * beak_mm, 1e-3 * gape_mm.clamp(*GAPE_MM.start(), *GAPE_MM.end()));
    let (square, linear) = (1e-5 * l * l / g, 0.05 * l);
    let hz = 2.0 * CORNER_M_S / (linear + (linear * linear + 4.0 * square * CORNER_M_S).sqrt());
    // Higher, it would near the model's own Nyquist frequency, and so depend on the sample rate.
    hz.min(16_000.0)
}

/// The gape that gives a beak this cutoff, or comes nearest.
pub fn gape_mm(beak_mm: f32, cutoff_hz: f32) -> f32 {
    let speed_m_s = 1e-3 * beak_mm * cutoff_hz;
    let gape_mm = 1e-2 * speed_m_s * speed_m_s / (CORNER_M_S - 0.05 * speed_m_s).max(1e-6);
    gape_mm.clamp(*GAPE_MM.start(), *GAPE_MM.end())
}

/// The lowest and highest value that a curve can reach, within `limits`.
fn extent(curve: &Curve, limits: RangeInclusive<f32>) -> [f32; 2] {
    let values = curve.points.iter().flat_map(|point| {
        let [c1, c2] = point.controls.unwrap_or([point.value; 2]);
        [point.value, c1, c2]
    });
    values
        .fold([f32::MAX, f32::MIN], |[low, high], value| [low.min(value), high.max(value)])
        .map(|value| value.clamp(*limits.start(), *limits.end()))
}

impl Tube {
    pub fn radius_m(self) -> f64 {
        1e-3 * f64::from(self.radius_mm)
    }

    fn check(self, key: &str, lengths_mm: RangeInclusive<f32>) -> Result<(), String> {
        Check::within("length_mm", self.length_mm, lengths_mm)
            .and(Check::within("radius_mm", self.radius_mm, RADIUS_MM))
            .map_err(|why| format!("{key}.{why}"))
    }
}

impl Syrinx {
    /// The lowest and highest tension of any side.
    pub fn tension_range_hz(&self) -> [f32; 2] {
        let extents = self.sides.iter().map(|side| extent(&side.tension_hz, TENSION_HZ));
        extents.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
    }
}

impl Note for Syrinx {
    fn span_s(&self) -> Range<f32> {
        self.pressure_pa.start_s()..self.pressure_pa.end_s()
    }

    /// An estimate. The beak's 30 dB an octave leave little an octave under its cutoff, and the
    /// overtones have fallen as far at three times the cutoff or the pitch, or twice the mouth's resonance.
    fn band_hz(&self) -> [f32; 2] {
        let [low_hz, high_hz] = self.tension_range_hz();
        let [closed_hz, open_hz] =
            extent(&self.gape_mm, GAPE_MM).map(|gape_mm| beak_cutoff_hz(self.beak_mm, gape_mm));
        let bright_hz = high_hz.max(open_hz);
        let muffled_hz = self.mouth.map_or(20_000.0, |mouth| 2.0 * mouth.resonance_hz);
        [low_hz.max(0.5 * closed_hz), (3.0 * bright_hz).min(muffled_hz.max(bright_hz))]
    }

    fn numbers(&self) -> usize {
        let side = |side: &Side| side.tension_hz.numbers() + side.bronchus.map_or(0, |_| 2);
        let optional = [self.breath, self.jitter, self.gain_db];
        self.pressure_pa.numbers()
            + self.gape_mm.numbers()
            + self.sides.iter().map(side).sum::<usize>()
            + self.mouth.map_or(4, |_| 6)
            + optional.iter().filter(|&&value| value != 0.0).count()
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("pressure_pa", &self.pressure_pa, PRESSURE_PA)?;
        Check::curve("gape_mm", &self.gape_mm, GAPE_MM)?;
        Check::within("the number of sides", self.sides.len(), 1..=2)?;
        for (index, side) in self.sides.iter().enumerate() {
            Check::curve(&format!("sides[{index}].tension_hz"), &side.tension_hz, TENSION_HZ)?;
            match side.bronchus {
                Some(tube) => tube.check(&format!("sides[{index}].bronchus"), BRONCHUS_MM)?,
                None if self.sides.len() == 1 => {}
                None => {
                    return Err(format!(
                        "sides[{index}] has no bronchus; give each of two sides one, as \
                         {{\"length_mm\": 10, \"radius_mm\": 1.5}}"
                    ));
                }
            }
        }
        self.trachea.check("trachea", TRACHEA_MM)?;
        if let Some(Mouth { resonance_hz, q }) = self.mouth {
            Check::within("mouth.resonance_hz", resonance_hz, MOUTH_HZ)?;
            Check::within("mouth.q", q, MOUTH_Q)?;
        }
        Check::within("beak_mm", self.beak_mm, BEAK_MM)?;
        Check::within("loss", self.loss, LOSS)?;
        Check::within("breath", self.breath, 0.0..=1.0)?;
        Check::within("jitter", self.jitter, JITTER)?;
        Check::within("gain_db", self.gain_db, -120.0..=120.0)
    }
}
