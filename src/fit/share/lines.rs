//! A syllable as spectral lines, by which two can be compared and aligned without rendering them.
//!
//! The lines stand for a spectrogram of fourth roots of power, as the fit's own error does.

use crate::dsp::lanes::positive;
use crate::dsp::search::climb;
use crate::dsp::stats::weighted_mean;
use crate::dsp::{db_to_gain, gain_to_db, round_to};
use crate::extract::loudness;
use crate::fit::model::{Model, models_of};
use crate::preset::syrinx::{PRESSURE_PA, Syrinx};
use crate::preset::{Note, Placement, Syllable, Timbre};

/// Frames lie this far apart, or further in a syllable that would need more than this many.
const MIN_STEP_S: f32 = 0.0015;
const MAX_FRAMES: f32 = 160.0;
/// The standard deviation of a steady sine in the spectrogram, and the time over which a sweep smears.
const SINE_HZ: f32 = 70.0;
const SMEAR_S: f32 = 0.002;
/// That of a low voice is this share of its pitch, so that its partials stay apart.
const SINE_SHARE: f32 = 0.1;
/// A line under this share of the greatest power is left out (-45 dB).
const FLOOR: f32 = 3e-5;
/// A rendition lies this near to its form in pitch and in length.
const MAX_CENTS: f32 = 250.0;
const MAX_STRETCH: f32 = 1.35;
/// A form is played with at most this much more energy than the rendition had. A whistle would need
/// a thousand times that of a hiss to fill as much of the spectrogram.
const MAX_LOUDER_DB: f32 = 3.0;

/// A partial or a band at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub hz: f32,
    pub hz_per_s: f32,
    /// The standard deviation of its power about `hz`.
    pub width_hz: f32,
    pub power: f32,
}

/// The lines of a note at `time_s`, modulation included.
pub(super) fn lines(model: &Model, time_s: f32) -> Vec<Line> {
    if !model.span_s().contains(&time_s) {
        return Vec::new();
    }
    let elapsed_s = time_s - model.span_s().start;
    let [fm, am] = model.modulations().map(|it| it.map_or(1.0, |it| it.factor(elapsed_s)));
    // A line's slope and its blur, as shares of its frequency, and its width without them.
    let (slope, blur, least_hz) = match model {
        Model::Tone(tone) => {
            let [early_hz, f0_hz, late_hz] =
                [-SMEAR_S, 0.0, SMEAR_S].map(|it| tone.f0_hz_at(time_s + it / 2.0).max(1.0));
            let slope = (late_hz - early_hz) / SMEAR_S / f0_hz;
            let is_formant = matches!(tone.timbre, Some(Timbre::Envelope(_)));
            let sine_hz = if is_formant { SINE_HZ } else { SINE_HZ.min(SINE_SHARE * f0_hz) };
            (slope, (slope * SMEAR_S).hypot(tone.roughness_at(time_s)), sine_hz)
        }
        Model::Noise(noise) => (0.0, 0.0, SINE_HZ.hypot(noise.spectrum.width_hz())),
    };
    let line = |(hz, power): (f32, f32)| {
        let (hz, power) = (hz * fm, power * am * am);
        let width_hz = (least_hz.powi(2) + (hz * blur).powi(2)).sqrt();
        Line { hz, hz_per_s: hz * slope, width_hz, power }
    };
    model.lines(time_s).into_iter().map(line).collect()
}

/// A line at the tension of each valve. That tells a syrinx's type, but is too coarse to align it by.
fn valve_lines(syrinx: &Syrinx, time_s: f32) -> impl Iterator<Item = Line> {
    let sides = syrinx.sides.iter().filter(move |_| syrinx.span_s().contains(&time_s));
    sides.map(move |side| Line {
        hz: side.tension_hz.at(time_s),
        hz_per_s: 0.0,
        width_hz: SINE_HZ,
        power: (syrinx.pressure_pa.at(time_s) / PRESSURE_PA.end()).powi(2),
    })
}

/// The lines of a syllable in even frames, at its gain.
pub(super) struct Frames {
    pub step_s: f32,
    /// Each in order of frequency. Here a line's `power` is its height in the spectrogram.
    pub frames: Vec<Vec<Line>>,
    packed: Vec<Vec<Packed>>,
    /// The sum of the squares of the spectrogram, which follows the amplitude.
    pub amount: f32,
    /// The centre of that, in time and in octaves, and its standard deviation in time.
    middle_s: f32,
    octaves: f32,
    length_s: f32,
    /// That of the sound itself.
    energy: f32,
}

/// A rendition's time and frequency as functions of its form's.
#[derive(Clone, Copy)]
struct Warp {
    late_s: f32,
    stretch: f32,
    pitch: f32,
}

impl Frames {
    pub(super) fn of(syllable: &Syllable) -> Self {
        let (models, seconds) = (models_of(syllable.clone()), syllable.seconds());
        let step_s = (seconds / MAX_FRAMES).max(MIN_STEP_S);
        let gain = db_to_gain(2.0 * syllable.gain_db);
        let frame = |index: usize| {
            let time_s = (index as f32 + 0.5) * step_s;
            let valves = syllable.syrinxes.iter().flat_map(|it| valve_lines(it, time_s));
            Vec::from_iter(models.iter().flat_map(|it| lines(it, time_s)).chain(valves))
        };
        let mut frames: Vec<Vec<Line>> =
            (0..(seconds / step_s).ceil() as usize).map(frame).collect();
        let floor = FLOOR * frames.iter().flatten().map(|line| line.power).fold(0.0, f32::max);
        let energy = gain * step_s * frames.iter().flatten().map(|line| line.power).sum::<f32>();
        for frame in &mut frames {
            frame.retain(|line| line.power > floor);
            frame.sort_by(|a, b| a.hz.total_cmp(&b.hz));
            for line in frame {
                let height = positive(loudness(line.power + floor) - loudness(floor));
                line.power = height * loudness(gain * line.width_hz / SINE_HZ);
            }
        }
        let packed: Vec<Vec<Packed>> =
            frames.iter().map(|it| it.chunks(PACKED).map(Packed::of).collect()).collect();
        let mut sums = [f64::MIN_POSITIVE, 0.0, 0.0, 0.0];
        for (index, (frame, packed)) in frames.iter().zip(&packed).enumerate() {
            let (time_s, amount) =
                ((index as f32 + 0.5) * step_s, overlap(frame, packed, 1.0, 0.0));
            let octaves = weighted_mean(frame.iter().map(|it| (it.hz.log2(), it.power.powi(4))));
            for (sum, value) in sums.iter_mut().zip([1.0, time_s, time_s * time_s, octaves]) {
                *sum += f64::from(amount * step_s * value);
            }
        }
        let [_, middle_s, square, octaves] = sums.map(|sum| (sum / sums[0]) as f32);
        let length_s = (square - middle_s * middle_s).max(step_s * step_s).sqrt();
        Self { step_s, frames, packed, amount: sums[0] as f32, middle_s, octaves, length_s, energy }
    }

    /// The correlation of the two spectrograms, when this one is warped.
    fn correlation(&self, other: &Self, Warp { late_s, stretch, pitch }: Warp) -> f32 {
        let of_frame = |(index, theirs): (usize, &Vec<Packed>)| {
            let place = ((index as f32 + 0.5) * other.step_s - late_s) / stretch / self.step_s;
            let own = self.frames.get(place as usize).filter(|_| place >= 0.0)?;
            Some(overlap(own, theirs, pitch, (place.fract() - 0.5) * self.step_s))
        };
        let shared: f32 = other.packed.iter().enumerate().filter_map(of_frame).sum();
        shared * other.step_s / (self.amount * stretch * other.amount).sqrt()
    }

    /// How it best stands for `other`, with a time from that one's onset and a gain from its own, and
    /// the share of `other` that it then gets wrong. It gives up if that is far over `max_error`.
    pub(super) fn align(&self, other: &Self, max_error: f32) -> Option<(Placement, f32)> {
        /// The first guess is seldom this many times worse than the best, plus this much.
        const HOPELESS: [f32; 2] = [3.0, 0.3];
        /// Frames make the error this uneven. The first guess is exact for a true copy, so a
        /// search must gain more.
        const GRAIN: f32 = 0.01;
        /// The steps of the search: in time as a share of the length, in pitch, and in length.
        const STEPS: [f32; 3] = [0.12, 0.006, 0.04];
        let pitches = (-MAX_CENTS / 1200.0).exp2()..(MAX_CENTS / 1200.0).exp2();
        let warp = |[late, pitch, longer]: [f32; 3]| {
            let stretch = other.length_s / self.length_s * (1.0 + STEPS[2] * longer);
            let stretch = stretch.clamp(1.0 / MAX_STRETCH, MAX_STRETCH);
            let pitch = (other.octaves - self.octaves + STEPS[1] * pitch).exp2();
            Warp {
                late_s: other.middle_s - stretch * self.middle_s + STEPS[0] * late * other.length_s,
                stretch,
                pitch: pitch.clamp(pitches.start, pitches.end),
            }
        };
        let error = |change| 2.0 * (1.0 - self.correlation(other, warp(change)));
        let guess = ([0.0; 3], -error([0.0; 3]));
        (-guess.1 < HOPELESS[0] * max_error + HOPELESS[1]).then_some(())?;
        let searched = (-guess.1 > GRAIN).then(|| climb(&[1.5, 0.5], |it| -error(it)));
        let (change, score) = searched.filter(|it| it.1 > guess.1 + GRAIN).unwrap_or(guess);
        let Warp { late_s, stretch, pitch } = warp(change);
        let mut placement = Placement::at(late_s.into());
        placement.pitch_cents = round_to(1200.0 * pitch.log2(), 0);
        placement.stretch = round_to(stretch, 3);
        let same_energy_db = gain_to_db((other.energy / (self.energy * stretch)).sqrt());
        placement.gain_db =
            gain_to_db(other.amount / (self.amount * stretch)).min(same_energy_db + MAX_LOUDER_DB);
        (-score <= max_error + GRAIN).then_some((placement, -score))
    }
}

const PACKED: usize = 4;

/// Neighbouring lines side by side, so that a line is compared with all of them at once.
struct Packed {
    hz: [f32; PACKED],
    variance: [f32; PACKED],
    /// The height times the root of twice the width.
    weight: [f32; PACKED],
}

impl Packed {
    fn of(lines: &[Line]) -> Self {
        let field = |of: fn(&Line) -> f32| std::array::from_fn(|n| lines.get(n).map_or(0.0, of));
        Self {
            hz: field(|it| it.hz),
            variance: field(|it| it.width_hz.powi(2)),
            weight: field(|it| it.power * (2.0 * it.width_hz).sqrt()),
        }
    }
}

/// The inner product of two frames, when the first is read `late_s` later and multiplied by `pitch`.
fn overlap(own: &[Line], theirs: &[Packed], pitch: f32, late_s: f32) -> f32 {
    /// Lines that lie more deviations apart share next to nothing.
    const REACH: f32 = 3.0;
    let mut sums = [0.0; PACKED];
    for a in own {
        let (hz, weight) = (pitch * (a.hz + a.hz_per_s * late_s), a.power * a.width_hz.sqrt());
        for b in theirs {
            let variance = b.variance.map(|it| it + a.width_hz.powi(2));
            let room: [f32; PACKED] =
                std::array::from_fn(|n| variance[n] - ((hz - b.hz[n]) * (1.0 / REACH)).powi(2));
            if room.iter().fold(false, |any, &room| any | (room > 0.0)) {
                for n in 0..PACKED {
                    // A polynomial that follows the product of two Gaussians.
                    let inverse = variance[n].recip();
                    let near = (positive(room[n]) * inverse).powi(4);
                    sums[n] += weight * b.weight[n] * near * inverse.sqrt();
                }
            }
        }
    }
    sums.iter().sum()
}
