//! The peaks of a frame's spectrum, and whether they belong to two voices.

use super::frames::bin_hz;

/// A second voice has a tenth of the first one's power or more.
const MIN_SECOND_VOICE_SHARE: f32 = 0.1;
/// Two voices hold this share of a frame's power, which two peaks of a harsh call do not.
const MIN_TWO_VOICE_SHARE: f32 = 0.7;
/// Partials closer than about a fourth may be sidebands, or the echo of the note before.
const MIN_VOICE_RATIO: f32 = 1.3;
/// Within this many harmonic numbers of a whole one, a partial belongs to the same voice.
const HARMONIC_TOLERANCE: f32 = 0.08;

/// A peak of a spectrum.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hz: f32,
    pub power: f32,
}

/// The power of a frame above the floor.
pub(super) fn excess(frame: &[f32], floor: &[f32]) -> f32 {
    frame.iter().zip(floor).map(|(power, floor)| (power - floor).max(0.0)).sum()
}

/// The peaks above the floor, each placed between bins by a parabola through its levels.
pub(super) fn partials(frame: &[f32], floor: &[f32]) -> impl Iterator<Item = Partial> {
    let is_peak = move |&bin: &usize| {
        frame[bin] > floor[bin] && frame[bin] > frame[bin - 1] && frame[bin] >= frame[bin + 1]
    };
    (1..frame.len() - 1).filter(is_peak).map(move |bin| {
        let [below, above] =
            [bin - 1, bin + 1].map(|side| (frame[side] / frame[bin]).max(1e-12).ln());
        let offset = 0.5 * (below - above) / (below + above);
        Partial {
            hz: (bin as f32 + offset) * bin_hz(frame.len()),
            power: excess(&frame[bin - 1..=bin + 1], &floor[bin - 1..=bin + 1]),
        }
    })
}

/// Whether a frame is mostly two partials that lie far apart and on no common series of harmonics.
pub(super) fn has_two_voices(partials: &[Partial], total: f32) -> bool {
    let Some(first) = partials.first() else { return false };
    let ratio_to = |other: &Partial| first.hz.max(other.hz) / first.hz.min(other.hz);
    let Some(second) = partials.iter().find(|other| ratio_to(other) > MIN_VOICE_RATIO) else {
        return false;
    };
    let ratio = ratio_to(second);
    let harmonic = |lower_number: f32| {
        let number = ratio * lower_number;
        (number - number.round()).abs() < HARMONIC_TOLERANCE
    };
    second.power >= MIN_SECOND_VOICE_SHARE * first.power
        && first.power + second.power >= MIN_TWO_VOICE_SHARE * total
        && ![1.0, 2.0, 3.0].into_iter().any(harmonic)
}
