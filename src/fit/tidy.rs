//! Makes a fitted syllable short and plain to read, without changing how it sounds.

use crate::dsp::bezier::Curve;
use crate::dsp::{db_to_gain, four_places, gain_to_db, round_to};
use crate::preset::{Modulation, Note, Syllable};

/// Starts time at the first note, scales the loudest level to about 1, and rounds every number to
/// what can be heard: a tenth of a millisecond, a hertz, a thousandth of the peak.
pub(super) fn tidy(mut syllable: Syllable) -> Syllable {
    let onset_s = four_places((syllable.onset_s + f64::from(syllable.start_s())).max(0.0));
    let shift_s = (onset_s - syllable.onset_s) as f32;
    let levels = syllable
        .tones
        .iter()
        .map(|tone| &tone.level)
        .chain(syllable.noises.iter().map(|noise| &noise.level));
    let gain_db = gain_to_db(levels.map(highest).fold(0.0, f32::max)).ceil().min(60.0) + 0.0;

    let curve = |curve: &mut Curve, scale: f32, decimals: i32, most: f32| {
        curve.map_times(|time_s| round_to((time_s - shift_s).max(0.0), 4));
        curve.map_values(|value| round_to((value * scale).clamp(-most, most), decimals));
    };
    let level = |level: &mut Curve| curve(level, db_to_gain(-gain_db), 3, 100.0);
    for tone in &mut syllable.tones {
        curve(&mut tone.pitch_hz, 1.0, 0, 100_000.0);
        level(&mut tone.level);
        (tone.fm, tone.am) = (tone.fm.map(modulation), tone.am.map(modulation));
    }
    for noise in &mut syllable.noises {
        level(&mut noise.level);
        noise.am = noise.am.map(modulation);
    }
    syllable.tones.retain(|tone| !tone.span_s().is_empty());
    syllable.sort_notes();
    Syllable { onset_s, gain_db: syllable.gain_db + gain_db, ..syllable }
}

fn highest(curve: &Curve) -> f32 {
    let times = curve.points.windows(2).flat_map(|ends| {
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|x| ends[0].time_s + x * (ends[1].time_s - ends[0].time_s))
    });
    times.map(|time_s| curve.at(time_s)).fold(0.0, f32::max)
}

fn modulation(Modulation { rate_hz, depth, phase }: Modulation) -> Modulation {
    Modulation {
        rate_hz: round_to(rate_hz, 2),
        depth: round_to(depth, 4),
        phase: round_to(phase.rem_euclid(1.0), 2),
    }
}
