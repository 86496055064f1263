//! Fits the physical voice to one syllable, by rendering and comparing.
//!
//! The full method's draft gives a first pitch and loudness. One swarm then fits the tract and the
//! way of blowing on the loudest stretch, and a second bends the three curves over the whole.

mod guide;
mod target;

use std::f32::consts::SQRT_2;
use std::ops::{Range, RangeInclusive};

use super::chain::Chain;
use super::place::Place;
use super::spline::Series;
use super::swarm::Swarm;
use super::{Quality, full};
use crate::dsp::bezier::{Curve, cubic};
use crate::dsp::{four_places, gain_to_db, random, round_to};
use crate::extract::View;
use crate::preset::Syllable;
use crate::preset::syrinx::{self, MOUTH_HZ, Mouth, Side, Syrinx, Tube};
use guide::{Guide, STEP_S};
use target::Target;

/// Only the beak's cutoff can be heard, so its length is fixed and the gape is fitted.
const BEAK_MM: f32 = 40.0;
/// About the pressure at which the valve starts.
const THRESHOLD_PA: f32 = 300.0;
/// Under this share of the peak's amplitude, the breath is let go.
const FAINTEST: f32 = 0.04;
/// The tract is fitted on this many steps: long enough to tell a rattle from noise.
const EXCERPT_STEPS: usize = 36;
const PARTICLES: usize = 10;
/// The share of the work that goes to the tract.
const TRACT_SHARE: f32 = 0.65;

/// What the swarms move. All but the last two of `tract` are natural logarithms.
#[derive(Clone, Copy)]
struct Setting {
    /// Peak pressure, a factor on tension, the beak's cutoff, the trachea's length, radius and loss,
    /// the mouth's resonance and Q, then the square roots of breath and jitter.
    tract: [f64; 10],
    /// The control values of three cubics, which multiply pressure, tension and cutoff.
    bends: [[f64; 4]; 3],
}

/// The syrinx syllable for one that the full method fitted as `draft`.
pub(super) fn fit(
    draft: &Syllable,
    sound: &[f32],
    views: &[View],
    place: &Place,
    quality: Quality,
    seed: u64,
) -> Option<Syllable> {
    let guides = Guide::candidates(draft, sound, views);
    let (whole, excerpt) = (0..guides.first()?.levels.len(), guides[0].excerpt(EXCERPT_STEPS));
    let target = Target::new(views, draft);
    let cost = |guide: &Guide, setting: &Setting, steps: &Range<usize>| {
        target.compare(setting.note(guide, steps.clone(), lines)).error
    };

    let starts =
        guides.iter().flat_map(|guide| Setting::guesses(guide).map(|guess| (guide, guess)));
    let scored = starts.map(|(guide, guess)| (cost(guide, &guess, &excerpt), guide, guess));
    let (_, guide, mut best) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;

    // How many times the syllable's length may be rendered. A high voice takes more steps a second.
    let lengths = match quality {
        Quality::Fast => 40.0,
        Quality::Normal => 130.0,
        Quality::Best => 800.0,
    } / (guide.pitches_hz.iter().fold(0.0, |most, hz| hz.max(most)) / 3000.0)
        .max(1.0);
    let swarm = |renderings: f32| {
        let particles = PARTICLES.max(renderings as usize / 25);
        Swarm { particles, iterations: (renderings as usize / particles).saturating_sub(1) }
    };
    let excerpts = TRACT_SHARE * lengths * (whole.len() as f32 / excerpt.len() as f32).min(4.0);
    let with = |tract: &[f64]| Setting { tract: std::array::from_fn(|n| tract[n]), ..best };
    best = with(&swarm(excerpts).minimise(&best.tract, &best.tract_bounds(), seed, |tract| {
        cost(guide, &with(tract), &excerpt)
    }));
    let with =
        |bends: &[f64]| Setting { bends: std::array::from_fn(|n| bends.as_chunks().0[n]), ..best };
    let reaches = [0.4, guide.pitch_doubt, 0.3].map(|reach| [[-reach, reach]; 4]);
    best = with(&swarm((1.0 - TRACT_SHARE) * lengths).minimise(
        best.bends.as_flattened(),
        reaches.as_flattened(),
        random::split(seed, 1),
        |bends| cost(guide, &with(bends), &whole),
    ));

    let mut note = best.note(guide, whole, chain);
    // As in the other methods, the syllable's gain tells its peak, and its time starts at its note.
    let gain_db = gain_to_db(SQRT_2 * guide.loudest).clamp(-120.0, 60.0).round() + 0.0;
    let whole_db = gain_to_db(target.compare(note.clone()).gain);
    note.gain_db = round_to((whole_db - gain_db).clamp(-120.0, 120.0), 1);
    let mut syllable = Syllable { gain_db, syrinxes: vec![note], ..Syllable::default() };
    syllable.error_db = Some(full::error_db(views, place, &syllable));
    let (note, start_s) = (&mut syllable.syrinxes[0], guide.first as f32 * STEP_S);
    for curve in [&mut note.pressure_pa, &mut note.gape_mm, &mut note.sides[0].tension_hz] {
        curve.map_times(|time_s| round_to((time_s - start_s).max(0.0), 4));
    }
    syllable.onset_s = four_places((draft.onset_s + f64::from(start_s)).max(0.0));
    Some(syllable)
}

impl Setting {
    /// A clear voice and a harsh one.
    fn guesses(guide: &Guide) -> [Self; 2] {
        let length_mm = (250.0 * syrinx::SOUND_M_S / guide.low_hz).clamp(20.0, 200.0);
        [(1800.0, 0.6, 1.2, 1.0f32, 0.1, 0.05), (3000.0, 0.8, 1.2, 1.8, 0.45, 0.16)].map(
            |(peak_pa, cutoff, mouth, q, breath, jitter)| {
                let logs = [
                    peak_pa,
                    1.0,
                    cutoff * guide.low_hz,
                    length_mm,
                    6.0,
                    0.4,
                    mouth * guide.middle_hz,
                    q,
                ];
                let [a, b, c, d, e, f, g, h] = logs.map(|value| f64::from(value.ln()));
                Self { tract: [a, b, c, d, e, f, g, h, breath, jitter], bends: [[0.0; 4]; 3] }
            },
        )
    }

    fn tract_bounds(&self) -> [[f64; 2]; 10] {
        let between = |least: f64, most: f64| [least.ln(), most.ln()];
        let (cutoff, mouth) = (self.tract[2], self.tract[6]);
        [
            between(900.0, 7000.0),
            between(0.95, 1.05),
            [cutoff - 0.5, cutoff + 0.7],
            between(15.0, 250.0),
            between(2.0, 12.0),
            between(0.05, 0.9),
            [mouth - 0.7, mouth + 1.2],
            between(0.5, 4.0),
            [0.0, 0.85],
            [0.0, 0.35],
        ]
    }

    /// The note over some of the guide's steps, with its curves drawn by `draw`.
    fn note(&self, guide: &Guide, steps: Range<usize>, draw: fn(Series) -> Curve) -> Syrinx {
        let [peak_pa, tension, cutoff_hz, length_mm, radius_mm, loss, mouth_hz, q, ..] =
            self.tract.map(|log| log.exp() as f32);
        let [.., breath, jitter] = self.tract.map(|root| round_to((root * root) as f32, 3));
        let bend = |curve: usize, step: usize| {
            let along = step as f32 / (guide.levels.len() - 1) as f32;
            cubic(self.bends[curve].map(|value| value as f32), along).exp()
        };
        let pressure_pa = |step: usize| {
            let level = guide.levels[step] * bend(0, step);
            THRESHOLD_PA * (level / FAINTEST).min(1.0) + (peak_pa - THRESHOLD_PA) * level
        };
        let tension_hz = |step: usize| {
            tension * bend(1, step) * guide.pitches_hz[step] / sharpening(pressure_pa(step))
        };
        let gape_mm = |step: usize| syrinx::gape_mm(BEAK_MM, cutoff_hz * bend(2, step));
        // `slack` is the error that matters, given the value and the level.
        let curve = |value: &dyn Fn(usize) -> f32,
                     slack: &dyn Fn(f32, f32) -> f32,
                     limits: RangeInclusive<f32>,
                     decimals| {
            let mut curve = draw(Series {
                start_s: (guide.first + steps.start) as f32 * STEP_S,
                step_s: STEP_S,
                values: steps.clone().map(value).collect(),
                weights: steps
                    .clone()
                    .map(|n| slack(value(n), guide.levels[n].max(FAINTEST)).powi(-2))
                    .collect(),
            });
            curve.map_values(|value| {
                round_to(value, decimals).clamp(*limits.start(), *limits.end())
            });
            curve
        };
        let tension_hz =
            curve(&tension_hz, &|hz, level| 0.01 * hz / level.sqrt(), syrinx::TENSION_HZ, 0);
        Syrinx {
            pressure_pa: curve(
                &pressure_pa,
                &|pa, _| 0.1 * (pa + THRESHOLD_PA),
                syrinx::PRESSURE_PA,
                0,
            ),
            gape_mm: curve(&gape_mm, &|mm, _| 0.2 * mm, syrinx::GAPE_MM, 3),
            sides: vec![Side { tension_hz, bronchus: None }],
            trachea: Tube { length_mm: length_mm.round(), radius_mm: round_to(radius_mm, 1) },
            mouth: Some(Mouth {
                resonance_hz: mouth_hz.round().clamp(*MOUTH_HZ.start(), *MOUTH_HZ.end()),
                q: round_to(q, 1),
            }),
            beak_mm: BEAK_MM,
            loss: round_to(loss, 2),
            breath,
            jitter,
            gain_db: 0.0,
        }
    }
}

/// The pitch against the tension, measured on the valve: the harder it closes, the sooner it reopens.
fn sharpening(pressure_pa: f32) -> f32 {
    1.015 + 0.087 * (pressure_pa / THRESHOLD_PA).max(1.0).ln()
}

fn lines(series: Series) -> Curve {
    let times = (0u32..).map(|step| series.start_s + step as f32 * series.step_s);
    Curve::lines(times.zip(series.values))
}

/// Each number must save as much as one step's error that matters.
fn chain(series: Series) -> Curve {
    Chain::fit(series, 1.0).curve()
}
