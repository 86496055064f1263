//! Closes the loop: a swarm renders variants of a tone and keeps the one nearest the recording.

use super::distance::Distance;
use super::swarm::Swarm;
use super::voices::sound_of;
use crate::dsp::db_to_gain;
use crate::preset::{Timbre, Tone};

/// How far the swarm may go: level in dB, pitch in cents, the overtones' tilt in dB from first to
/// last, and the depths of modulation as shares. Windows blur all of these when they are measured.
const REACH: [f64; 5] = [4.0, 15.0, 8.0, 0.5, 0.5];

pub(super) fn polish(tone: Tone, distance: &Distance, swarm: Swarm, seed: u64) -> Tone {
    let cost = |change: &[f64]| -f64::from(distance.gain(&sound_of(&changed(&tone, change))));
    changed(
        &tone,
        &swarm.minimise(&[0.0; REACH.len()], &REACH.map(|reach| [-reach, reach]), seed, cost),
    )
}

fn changed(tone: &Tone, change: &[f64]) -> Tone {
    let [gain_db, cents, tilt_db, fm, am] = std::array::from_fn(|axis| change[axis] as f32);
    let mut tone = tone.clone();
    let (gain, ratio) = (db_to_gain(gain_db), (cents / 1200.0).exp2());
    tone.level.map_values(|level| level * gain);
    tone.pitch_hz.map_values(|hz| hz * ratio);
    if let Some(
        Timbre::PartialsDb(levels)
        | Timbre::Envelope(crate::preset::Spectrum { bands_db: levels, .. }),
    ) = &mut tone.timbre
    {
        let (strongest, count) = (crate::dsp::stats::argmax(levels) as f32, levels.len() as f32);
        levels.iter_mut().zip(0u8..).for_each(|(db, n)| {
            *db = (*db + tilt_db * (f32::from(n) - strongest).abs() / count).round() + 0.0
        });
    }
    for (modulation, share) in [(&mut tone.fm, fm), (&mut tone.am, am)] {
        if let Some(modulation) = modulation {
            modulation.depth = (modulation.depth * (1.0 + share)).min(1.0);
        }
    }
    tone
}
