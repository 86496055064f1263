//! The first pitch and loudness of a syrinx's note, from which the swarms start.

use std::ops::Range;

use crate::dsp::stats::{argmax, mean, peak, weighted_quantile};
use crate::extract::{self, RATE, View};
use crate::preset::{Note, Syllable, Tone};
use crate::synth::{Delivery, render_syllable};

/// The time between the values of a guide.
pub(super) const STEP_S: f32 = 0.004;
/// The rates at which a harsh voice may pulse. Faster ones the full method finds as tones.
const PULSES_HZ: [f32; 2] = [45.0, 700.0];
/// Pulses are sought in this much of the loudest sound.
const PULSE_STEPS: usize = 40;
/// A period is preferred to its multiple if it has this share of the multiple's correlation.
const FIRST_PEAK: f32 = 0.7;

#[derive(Clone)]
pub(super) struct Guide {
    /// The step, from the syllable's onset, of its first value.
    pub first: usize,
    /// Two or more, of which the greatest is 1.
    pub levels: Vec<f32>,
    /// The RMS of a level of 1.
    pub loudest: f32,
    pub pitches_hz: Vec<f32>,
    /// How far the pitch may be out, as a natural logarithm.
    pub pitch_doubt: f64,
    /// The frequency that a quarter of the power lies under.
    pub low_hz: f32,
}

impl Guide {
    /// One that follows the draft's tones, and one at the rate at which the sound pulses.
    pub(super) fn candidates(draft: &Syllable, sound: &[f32], views: &[View]) -> Vec<Self> {
        let start_s = draft.notes().map(|note| note.span_s().start).fold(f32::MAX, f32::min);
        let first = (start_s / STEP_S) as usize;
        let steps = first..((draft.seconds() / STEP_S).ceil() as usize).max(first + 1) + 1;
        let hop = extract::samples(STEP_S);
        // A step late, so that each level can be taken over the two steps about its time.
        let mut drafted = vec![0.0; (steps.end + 1) * hop];
        render_syllable(draft, STEP_S.into(), Delivery::plain(0), RATE, &mut drafted);
        let rms = |step: usize| mean(drafted[step * hop..][..2 * hop].iter().map(|x| x * x)).sqrt();
        let mut levels: Vec<f32> = steps.clone().map(rms).collect();
        let loudest = peak(&levels);
        if loudest == 0.0 {
            return Vec::new();
        }
        levels.iter_mut().for_each(|level| *level /= loudest);

        let view = &views[views.len() - 1];
        let excess = |bin: usize| {
            let heard = view.power.column(bin).sum() - view.echo.column(bin).sum();
            let power = heard - view.background[bin] * view.frames() as f32;
            (bin as f32 * view.resolution.bin_hz(), power.max(0.0))
        };
        let low_hz = weighted_quantile(view.bins.clone().map(excess), 0.25).max(200.0);

        let mut guide =
            Self { first, levels, loudest, pitches_hz: Vec::new(), pitch_doubt: 0.015, low_hz };
        let mut guides = Vec::new();
        if let Some(pitches_hz) = follow(&draft.tones, steps.clone()) {
            guides.push(Self { pitches_hz, ..guide.clone() });
        }
        let stretch = guide.excerpt(PULSE_STEPS);
        let [from, to] =
            [stretch.start, stretch.end].map(|step| ((first + step) * hop).min(sound.len()));
        guide.pitches_hz = vec![pulse_hz(&sound[from..to]); steps.len()];
        guide.pitch_doubt = 0.08;
        // The draft's noise flickers, and the valve should not copy that.
        let levels = &guide.levels;
        let smooth =
            |n: usize| mean(levels[n.saturating_sub(2)..levels.len().min(n + 3)].iter().copied());
        guide.levels = (0..levels.len()).map(smooth).collect();
        guides.push(guide);
        guides
    }

    /// The run of at most `count` values with the most power.
    pub(super) fn excerpt(&self, count: usize) -> Range<usize> {
        let count = count.min(self.levels.len());
        let powers: Vec<f32> =
            self.levels.windows(count).map(|run| run.iter().map(|x| x * x).sum()).collect();
        let start = argmax(&powers);
        start..start + count
    }
}

/// At each step the pitch of the loudest tone; between tones, that of the nearest.
fn follow(tones: &[Tone], steps: Range<usize>) -> Option<Vec<f32>> {
    let pitch_hz = |step: usize| {
        let time_s = step as f32 * STEP_S;
        let claim = |tone: &Tone| {
            let span = tone.span_s();
            let away_s = (span.start - time_s).max(time_s - span.end);
            if away_s > 0.0 { -away_s } else { tone.level.at(time_s).max(0.0) }
        };
        let tone = tones.iter().max_by(|a, b| claim(a).total_cmp(&claim(b)))?;
        Some(tone.f0_hz_at(time_s).max(PULSES_HZ[0]))
    };
    steps.map(pitch_hz).collect()
}

/// The rate at which the power of a sound swells and falls, by autocorrelation.
fn pulse_hz(sound: &[f32]) -> f32 {
    /// Power is summed over this many samples, and then smoothed over as many sums.
    const RUN: usize = 8;
    let sums: Vec<f32> = sound.chunks(RUN).map(|run| run.iter().map(|x| x * x).sum()).collect();
    let envelope: Vec<f32> =
        sums.windows(RUN / 2).map(|run| run.iter().sum::<f32>().sqrt()).collect();
    let rate_hz = RATE as f32 / RUN as f32;
    let [longest, shortest] = PULSES_HZ.map(|hz| (rate_hz / hz) as usize);
    // Against the mean about each value, so that the rise and fall of the syllable do not count.
    let swell = |n: usize| {
        let near = &envelope[n.saturating_sub(longest / 2)..envelope.len().min(n + longest / 2)];
        envelope[n] - mean(near.iter().copied())
    };
    let swells: Vec<f32> = (0..envelope.len()).map(swell).collect();
    let at =
        |lag: usize| swells.iter().zip(swells.iter().skip(lag)).map(|(a, b)| a * b).sum::<f32>();
    let correlations: Vec<f32> = (0..=longest + 1).map(at).collect();
    let peaks = (shortest..=longest)
        .filter(|&lag| correlations[lag] > correlations[lag - 1].max(correlations[lag + 1]));
    let best = peaks.clone().map(|lag| correlations[lag]).fold(0.0, f32::max);
    let period = peaks.clone().find(|&lag| correlations[lag] >= FIRST_PEAK * best).map(|lag| {
        let [before, here, after] = [lag - 1, lag, lag + 1].map(|lag| correlations[lag]);
        lag as f32 + 0.5 * (before - after) / (before - 2.0 * here + after)
    });
    // With no pulse at all, the middle of the range leaves the rest to the breath.
    period.map_or((PULSES_HZ[0] * PULSES_HZ[1]).sqrt(), |period| rate_hz / period)
}
