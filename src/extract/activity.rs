//! Finds syllables: stretches of sound that neither the background nor the echo explains.

use std::ops::Range;

use multiversion::multiversion;
use ndarray::Array2;

use super::segment::{FOCAL_RANGE_DB, Keep, Segment, keep_focal};
use super::{Resolution, row, samples, seconds};
use crate::dsp::db_to_gain;
use crate::dsp::stats::{argmax, peak, quantile, weighted_quantile};

/// Power counts as new beyond the echo's ceiling and this many times the background, which scatters widely.
const BACKGROUND_MARGIN: f32 = 5.0;

/// A frame is clear when its new power, in units of what was expected in each bin, sums to this.
const CLEAR: f32 = 4.0;
/// The echo's ceiling counts by this share in what was expected.
const ECHO_DOUBT: f32 = 0.5;
/// A syllable must somewhere be this clear. Steady noise does not get there.
const CERTAIN: f32 = 25.0;
/// Or its clarity times its length must come to this, as with a faint, long coo.
const CERTAIN_S: f32 = 0.5;
/// An echo can cancel a held note for this long, if the note has this share of the power in its
/// frame and the echo this share of the note's.
const CANCELLED_S: f32 = 0.04;
const PURE: f32 = 0.75;
const CANCELLING: f32 = 0.3;
/// The focal bird's level is the one that this share of the certain frames stays under.
const FOCAL_SHARE: f32 = 0.95;
/// A syllable's tail sinks into its own echo before it has quite ended.
const TAIL_S: f32 = 0.005;
/// A syllable ends where it falls this far under its peak.
const EDGE_DB: f32 = 27.0;
/// Its onset is marked no more than this long before it comes this close to its peak, since a
/// faint lead is often another bird.
const LEAD_S: f32 = 0.004;
const LEAD_DB: f32 = 20.0;
/// It is fitted beyond its ends, for as long as it stays this close to its peak and this clear.
const FRINGE_DB: f32 = 48.0;
const FRINGE_CLEAR: f32 = 1.0;
/// There its new power must also be this share of the echo's, of which it could be a ripple.
const FRINGE_ECHO: f32 = 0.01;
/// Shorter gaps lie within a syllable.
const GAP_S: f32 = 0.006;
/// Anything shorter is a click.
const MIN_SYLLABLE_S: f32 = 0.010;
/// Longer sounds are parted at their deepest dip, if it is this deep; past `MAX_SYLLABLE_S`, at any dip.
const LONG_S: f32 = 0.6;
const DIP_DB: f32 = 12.0;
const MAX_SYLLABLE_S: f32 = 4.0;
/// A syllable's band holds all but this share of its new power.
const OUTSIDE_BAND: f32 = 0.01;

/// How much new sound each frame of a passage holds.
pub(super) struct Activity<'a> {
    power: &'a Array2<f32>,
    echo: &'a Array2<f32>,
    background: &'a [f32],
    resolution: Resolution,
    rms: Vec<f32>,
    clarity: Vec<f32>,
    /// The level of the loudest bird.
    pub focal_rms: f32,
}

impl<'a> Activity<'a> {
    pub(super) fn new(
        power: &'a Array2<f32>,
        echo: &'a Array2<f32>,
        background: &'a [f32],
        resolution: Resolution,
    ) -> Self {
        let (rms, clarity): (Vec<f32>, Vec<f32>) = (0..power.nrows())
            .map(|frame| novelty(row(power, frame), row(echo, frame), background))
            .unzip();
        let certain = rms.iter().zip(&clarity).filter(|(_, clarity)| **clarity > CERTAIN);
        let focal_rms =
            quantile(&mut certain.map(|(&rms, _)| rms).collect::<Vec<_>>(), FOCAL_SHARE);
        Self { power, echo, background, resolution, rms, clarity, focal_rms }
    }

    pub(super) fn segments(&self, keep: Keep) -> Vec<Segment> {
        let focal_rms = self.focal_rms;
        let faintest = focal_rms * db_to_gain(-FOCAL_RANGE_DB - EDGE_DB);
        let mut pending = self.runs(0..self.rms.len(), faintest);
        let mut segments = Vec::new();
        while let Some(run) = pending.pop() {
            let (level, length_s) =
                (peak(&self.rms[run.clone()]), seconds(run.len() * self.resolution.hop));
            if length_s < MIN_SYLLABLE_S || !self.is_certain(&run) {
                continue;
            }
            let parts = self.runs(run.clone(), level.min(focal_rms) * db_to_gain(-EDGE_DB));
            if parts != [run.clone()] {
                pending.extend(parts);
            } else if let Some(dip) = self.dip(&run, length_s) {
                pending.extend([run.start..dip, dip..run.end]);
            } else {
                segments.push(self.segment(run, level));
            }
        }
        keep_focal(&mut segments, focal_rms, keep);
        segments.sort_by_key(|segment| segment.span.start);
        self.add_fringes(&mut segments);
        segments
    }

    /// Widens each syllable to its faint beginning and end, but not into its neighbours.
    fn add_fringes(&self, segments: &mut [Segment]) {
        let (hop, length) = (self.resolution.hop, (self.rms.len() - 1) * self.resolution.hop);
        for index in 0..segments.len() {
            let earliest = index.checked_sub(1).map_or(0, |before| segments[before].span.end);
            let latest = segments.get(index + 1).map_or(length, |next| next.span.start);
            let Segment { marked, span, peak_rms, .. } = &mut segments[index];
            let least_rms = peak_rms.min(self.focal_rms) * db_to_gain(-FRINGE_DB);
            let is_fringe = |frame: usize| {
                self.rms[frame] > least_rms
                    && self.clarity[frame] > FRINGE_CLEAR
                    && self.rms[frame].powi(2)
                        > FRINGE_ECHO * row(self.echo, frame).iter().sum::<f32>()
            };
            let lead = fringe(
                (earliest.div_ceil(hop)..span.start.div_ceil(hop)).rev().map(is_fringe),
                hop,
            );
            let tail = fringe((span.end.div_ceil(hop)..latest.div_ceil(hop)).map(is_fringe), hop);
            marked.end = (marked.end + samples(TAIL_S)).min(latest);
            *span = span.start.saturating_sub(lead * hop).max(earliest)
                ..(span.end + tail * hop).min(latest);
        }
    }

    /// The runs of clear frames above a level, joined across short gaps.
    fn runs(&self, within: Range<usize>, least_rms: f32) -> Vec<Range<usize>> {
        let gap = samples(GAP_S) / self.resolution.hop;
        let mut runs: Vec<Range<usize>> = Vec::new();
        for frame in
            within.filter(|&frame| self.rms[frame] > least_rms && self.clarity[frame] > CLEAR)
        {
            match runs.last_mut() {
                Some(run) if frame - run.end < gap || self.is_cancelled(run.end..frame) => {
                    run.end = frame + 1
                }
                _ => runs.push(frame..frame + 1),
            }
        }
        runs
    }

    fn is_certain(&self, run: &Range<usize>) -> bool {
        let clarity = &self.clarity[run.clone()];
        peak(clarity) > CERTAIN
            || clarity.iter().sum::<f32>() * seconds(self.resolution.hop) > CERTAIN_S
    }

    /// Whether the gap between two frames may be no more than a held note's own echo cancelling it.
    fn is_cancelled(&self, gap: Range<usize>) -> bool {
        if seconds(gap.len() * self.resolution.hop) > CANCELLED_S {
            return false;
        }
        let [before, after] = [gap.start - 1, gap.end].map(|frame| {
            let cells = row(self.power, frame).iter().zip(self.background);
            let power: Vec<f32> =
                cells.map(|(&power, &background)| new_power(power, 0.0, background)).collect();
            let bin = argmax(&power);
            let lobe: f32 = power[bin.saturating_sub(1)..power.len().min(bin + 2)].iter().sum();
            (lobe > PURE * power.iter().sum::<f32>()).then_some(bin)
        });
        let Some((before, after)) = before.zip(after) else { return false };
        let echo = self.echo[[gap.start, before]];
        before.abs_diff(after) <= 1 && echo > CANCELLING * self.power[[gap.start - 1, before]]
    }

    /// Where to part a long run, if anywhere.
    fn dip(&self, run: &Range<usize>, length_s: f32) -> Option<usize> {
        if length_s < LONG_S {
            return None;
        }
        let around = |frame: usize| self.rms[frame - 1..frame + 2].iter().sum::<f32>() / 3.0;
        let inner = run.start + run.len() / 5..run.end - run.len() / 5;
        let dip = inner.min_by(|&a, &b| around(a).total_cmp(&around(b)))?;
        let lower_side = peak(&self.rms[run.start..dip]).min(peak(&self.rms[dip..run.end]));
        (length_s > MAX_SYLLABLE_S || around(dip) < lower_side * db_to_gain(-DIP_DB)).then_some(dip)
    }

    fn segment(&self, run: Range<usize>, peak_rms: f32) -> Segment {
        let lead = self.rms[run.clone()]
            .iter()
            .position(|&rms| rms > peak_rms * db_to_gain(-LEAD_DB))
            .unwrap_or(0);
        let onset = run.start + lead.saturating_sub(samples(LEAD_S) / self.resolution.hop);
        let mut spectrum = vec![0.0; self.background.len()];
        for frame in run.clone() {
            let cells =
                row(self.power, frame).iter().zip(row(self.echo, frame)).zip(self.background);
            spectrum.iter_mut().zip(cells).for_each(|(sum, ((&power, &echo), &background))| {
                *sum += new_power(power, echo, background)
            });
        }
        let bins = || spectrum.iter().enumerate().map(|(bin, &power)| (bin as f32, power));
        let edge = |share, side: f32| {
            (weighted_quantile(bins(), share) + side).max(0.0) * self.resolution.bin_hz()
        };
        let hop = self.resolution.hop;
        let from = |frame: usize| (frame * hop).saturating_sub(hop / 2)..run.end * hop - hop / 2;
        Segment {
            marked: from(onset),
            span: from(run.start),
            band_hz: [edge(OUTSIDE_BAND / 2.0, -0.5), edge(1.0 - OUTSIDE_BAND / 2.0, 0.5)],
            peak_rms,
        }
    }
}

/// How many of these frames lie before the first gap.
fn fringe(sounding: impl Iterator<Item = bool>, hop: usize) -> usize {
    let mut length = 0;
    for (frame, sounding) in sounding.enumerate() {
        if frame - length >= samples(GAP_S) / hop {
            break;
        } else if sounding {
            length = frame + 1;
        }
    }
    length
}

#[inline(always)]
fn new_power(power: f32, echo: f32, background: f32) -> f32 {
    (power - BACKGROUND_MARGIN * background - echo).max(0.0)
}

/// The RMS of a frame's new sound, and its clarity.
#[multiversion(targets("x86_64+avx2+fma"))]
fn novelty(power: &[f32], echo: &[f32], background: &[f32]) -> (f32, f32) {
    let (mut total, mut clarity) = ([0.0; 8], [0.0; 8]);
    let [power, echo, background] = [power, echo, background].map(|cells| cells.as_chunks::<8>().0);
    for ((power, echo), background) in power.iter().zip(echo).zip(background) {
        for lane in 0..8 {
            let new = new_power(power[lane], echo[lane], background[lane]);
            total[lane] += new;
            clarity[lane] += new / (background[lane] + ECHO_DOUBT * echo[lane]);
        }
    }
    (total.iter().sum::<f32>().sqrt(), clarity.iter().sum())
}
