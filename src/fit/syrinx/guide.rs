//! The first pitch and loudness of a syrinx's note, from which the swarms start.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::dsp::stats::{argmax, mean, peak, weighted_quantile};
use crate::extract::{self, RATE, View, loudness};
use crate::preset::{MAX_PARTIALS, Note, Syllable, Tone};
use crate::synth::{Variation, render_syllable};

/// The time between the values of a guide.
pub(super) const STEP_S: f32 = 0.004;
/// The rates at which a harsh voice may pulse. Faster ones the full method finds as tones.
const PULSES_HZ: [f32; 2] = [45.0, 700.0];
/// Overtones closer than this run together in a spectrum.
const MIN_SPACING_HZ: f32 = 130.0;
/// The share of the draft's power that its leading tones must have. With less, they only trace noise.
const MIN_TONE: f32 = 0.55;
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
    /// The frequencies that a quarter and a half of the power lie under.
    pub low_hz: f32,
    pub middle_hz: f32,
}

impl Guide {
    /// One that follows the draft's tones, if they are the sound; and two steady ones for a harsh voice.
    pub(super) fn candidates(draft: &Syllable, sound: &[f32], views: &[View]) -> Vec<Self> {
        let start_s = draft.notes().map(|note| note.span_s().start).fold(f32::MAX, f32::min);
        let first = (start_s / STEP_S) as usize;
        let steps = first..((draft.seconds() / STEP_S).ceil() as usize).max(first + 1) + 1;
        let hop = extract::samples(STEP_S);
        // A step late, so that each level can be taken over the two steps about its time.
        let mut drafted = vec![0.0; (steps.end + 1) * hop];
        render_syllable(draft, STEP_S.into(), Variation::plain(0), RATE, &mut drafted);
        let rms = |step: usize| mean(drafted[step * hop..][..2 * hop].iter().map(|x| x * x)).sqrt();
        let mut levels: Vec<f32> = steps.clone().map(rms).collect();
        let loudest = peak(&levels);
        if loudest == 0.0 {
            return Vec::new();
        }
        levels.iter_mut().for_each(|level| *level /= loudest);

        let view = &views[views.len() - 1];
        let excess = |bin: usize| {
            let heard = view.power.column(bin).sum() - view.echo().mean.column(bin).sum();
            let power = heard - view.background[bin] * view.frames() as f32;
            (bin as f32 * view.resolution.bin_hz(), power.max(0.0))
        };
        let [low_hz, middle_hz] = [0.25, 0.5]
            .map(|share| weighted_quantile(view.bins.clone().map(excess), share).max(200.0));

        let mut guide = Self {
            first,
            levels,
            loudest,
            pitches_hz: Vec::new(),
            pitch_doubt: 0.015,
            low_hz,
            middle_hz,
        };
        let mut guides = Vec::new();
        let (pitches_hz, powers): (Vec<f32>, Vec<f32>) =
            steps.clone().filter_map(|step| lead(&draft.tones, step)).unzip();
        let whole: f32 = guide.levels.iter().map(|level| (level * loudest).powi(2)).sum();
        if powers.iter().sum::<f32>() > MIN_TONE * whole {
            guides.push(Self { pitches_hz, ..guide.clone() });
        }
        let stretch = guide.excerpt(PULSE_STEPS);
        let [from, to] =
            [stretch.start, stretch.end].map(|step| ((first + step) * hop).min(sound.len()));

        guide.pitch_doubt = 0.08;
        // The draft's noise flickers, and the valve should not copy that.
        let levels = &guide.levels;
        let smooth =
            |n: usize| mean(levels[n.saturating_sub(2)..levels.len().min(n + 3)].iter().copied());
        guide.levels = (0..levels.len()).map(smooth).collect();
        for hz in [pulse_hz(&sound[from..to]), spacing_hz(view, from..to)] {
            guides.push(Self { pitches_hz: vec![hz; steps.len()], ..guide.clone() });
        }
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

/// The pitch and the power of the strongest tone at a step; between tones, of the nearest.
fn lead(tones: &[Tone], step: usize) -> Option<(f32, f32)> {
    let time_s = step as f32 * STEP_S;
    let claim = |tone: &Tone| {
        let (span, hz) = (tone.span_s(), tone.f0_hz_at(time_s).max(PULSES_HZ[0]));
        let away_s = (span.start - time_s).max(time_s - span.end);
        if away_s > 0.0 {
            return (hz, -away_s);
        }
        let gains = (1..=MAX_PARTIALS).map(|number| tone.partial_gain(number, hz, time_s).powi(2));
        (hz, 0.5 * tone.level_at(time_s).powi(2) * gains.sum::<f32>())
    };
    let (hz, power) = tones.iter().map(claim).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((hz, power.max(0.0)))
}

/// The spacing of the comb that best fits the ripples of the spectrum, over some samples.
fn spacing_hz(view: &View, samples: Range<usize>) -> f32 {
    /// A ripple is measured against the mean of this many bins either side.
    const REACH: usize = 10;
    let (hop, bin_hz) = (view.resolution.hop, view.resolution.bin_hz());
    let frames = samples.start / hop..view.frames().min(samples.end / hop + 1);
    let level = |bin: usize| loudness(frames.clone().map(|frame| view.power[[frame, bin]]).sum());
    let levels: Vec<f32> = view.bins.clone().map(level).collect();
    let ripple = |n: usize| {
        levels[n]
            - mean(levels[n.saturating_sub(REACH)..levels.len().min(n + REACH + 1)].iter().copied())
    };
    let ripples: Vec<f32> = (0..levels.len()).map(ripple).collect();
    let fit = |hz: f32| {
        let teeth = view.bins.clone().map(|bin| (TAU * bin as f32 * bin_hz / hz).cos());
        teeth.zip(&ripples).map(|(tooth, ripple)| tooth * ripple).sum::<f32>()
    };
    let spacings_hz: Vec<f32> = std::iter::successors(Some(MIN_SPACING_HZ), |hz| Some(1.01 * hz))
        .take_while(|&hz| hz < PULSES_HZ[1])
        .collect();
    spacings_hz[argmax(&spacings_hz.iter().map(|&hz| fit(hz)).collect::<Vec<_>>())]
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
