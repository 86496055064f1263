//! A measured contour as a chain of Béziers, times a periodic modulation where that is cheaper.

use std::f32::consts::TAU;

use super::chain::Chain;
use super::spline::Series;
use crate::dsp::bezier::Curve;
use crate::dsp::sine::{QUARTER, phase_of, sine};
use crate::dsp::stats::argmax;
use crate::dsp::stft::Stft;
use crate::preset::Modulation;

/// Fewer cycles than this are cheaper as pieces.
const MIN_CYCLES: f32 = 3.0;
/// A plain chain that costs less than this many numbers leaves nothing for a modulation to save.
const SIMPLE_NUMBERS: f32 = 16.0;
/// A level fades over at least this long beyond what was measured, or it would click.
const FADE_S: f32 = 0.001;
/// The weight of a level's silent ends against their neighbours, which pins the curve to them.
const PINNED: f32 = 30.0;
/// Errors of level are weighed as if it never fell under this share of its peak.
const LEVEL_FLOOR: f32 = 0.015;
/// The attack ends, and the release starts, at this share of the usual level.
const BODY_LEVEL: f32 = 0.6;

#[derive(Clone, Debug)]
pub(super) struct Contour {
    chain: Chain,
    /// Whether it is a level, which is never negative and is silent at both ends.
    is_level: bool,
    pub modulation: Option<Modulation>,
}

impl Contour {
    /// Fits a positive `series`, paying `price` in error for each number.
    pub(super) fn fit(series: Series, price: f32) -> Self {
        let plain = Chain::fit(series.clone(), price);
        let modulated = (plain.cost > SIMPLE_NUMBERS * price)
            .then(|| ripple(&series))
            .flatten()
            .map(|modulation| Self {
                chain: Chain::fit(without(series, modulation), price),
                is_level: false,
                modulation: Some(modulation),
            });
        modulated.filter(|contour| contour.chain.cost + 3.0 * price < plain.cost).unwrap_or(Self {
            chain: plain,
            is_level: false,
            modulation: None,
        })
    }

    /// Fits amplitudes, which fall to silence just beyond each end.
    ///
    /// A wrong amplitude costs `scale` times the squared error of its square root, each second, and
    /// `edge_scale` times that in the attack and the release.
    pub(super) fn level(
        amplitudes: &[f32],
        start_s: f32,
        step_s: f32,
        scale: f32,
        edge_scale: f32,
        price: f32,
    ) -> Self {
        let floor = LEVEL_FLOOR * crate::dsp::stats::peak(amplitudes) + f32::MIN_POSITIVE.sqrt();
        let last = amplitudes.len() - 1;
        // The weights come from neighbours too, or else chance dips would pull the curve down.
        let around = |n: usize| {
            (amplitudes[n.saturating_sub(1)] + amplitudes[n] + amplitudes[last.min(n + 1)]) / 3.0
        };
        let weight = |amplitude: f32| scale * step_s / (4.0 * (amplitude + floor));
        // Only the last step of a fade is pinned; those within it are free.
        let steps = Self::fade_steps(step_s);
        let fade = || {
            (1..=steps).map(move |step| {
                (0.0, if step == steps { PINNED * edge_scale * weight(0.0) } else { 0.0 })
            })
        };
        let usual = crate::dsp::stats::weighted_mean(amplitudes.iter().map(|&it| (it, it)));
        let is_body = |amplitude: &f32| *amplitude >= BODY_LEVEL * usual;
        let body = amplitudes.iter().position(is_body).unwrap_or(0) + 1
            ..amplitudes.iter().rposition(is_body).unwrap_or(0);
        let inner = (0..=last).map(|n| {
            (amplitudes[n], weight(around(n)) * if body.contains(&n) { 1.0 } else { edge_scale })
        });
        let (values, weights) = fade().rev().chain(inner).chain(fade()).unzip();
        let series = Series { start_s: start_s - steps as f32 * step_s, step_s, values, weights };
        Self { is_level: true, ..Self::fit(series, price) }
    }

    /// How many steps a level reaches beyond its amplitudes.
    pub(super) fn fade_steps(step_s: f32) -> usize {
        (FADE_S / step_s).ceil() as usize
    }

    pub(super) fn curve(&self) -> Curve {
        let mut curve = self.chain.curve();
        if self.is_level {
            // A Bézier stays within its control points.
            curve.map_values(|level| level.max(0.0));
            let last = curve.points.len() - 1;
            (curve.points[0].value, curve.points[last].value) = (0.0, 0.0);
        }
        curve
    }
}

/// The series with the modulation divided out.
fn without(mut series: Series, modulation: Modulation) -> Series {
    for (n, (value, weight)) in series.values.iter_mut().zip(&mut series.weights).enumerate() {
        let factor = modulation.factor(n as f32 * series.step_s).max(0.02);
        (*value, *weight) = (*value / factor, *weight * factor * factor);
    }
    series
}

/// The strongest periodic ripple of a series, with its phase at the series' start.
fn ripple(series: &Series) -> Option<Modulation> {
    let (values, count) = (&series.values, series.values.len());
    let length = (4 * count).next_power_of_two();
    // Differences take out the trend, and with it the leakage that would hide the ripple.
    let slopes: Vec<f32> = (1..count)
        .map(|n| {
            (values[n] - values[n - 1]) * (series.weights[n].min(series.weights[n - 1])).sqrt()
        })
        .collect();
    let mut stft = Stft::with_window(vec![1.0; slopes.len()], length);
    let slowest = (MIN_CYCLES * length as f32 / count as f32) as usize;
    let spectrum = stft.spectrum(&slopes, slopes.len() / 2).get(slowest..length * 2 / 5)?;
    let strengths: Vec<f32> =
        spectrum.iter().zip(slowest..).map(|(bin, place)| bin.norm_sqr() / place as f32).collect();
    let top = argmax(&strengths);
    let [below, here, above] =
        [*strengths.get(top.checked_sub(1)?)?, strengths[top], *strengths.get(top + 1)?];
    let rate = ((slowest + top) as f32
        + 0.5 * (below - above) / (below + above - 2.0 * here).min(-f32::MIN_POSITIVE))
        / length as f32;

    // Regress what a mean over one period leaves on that mean times a sine and a cosine.
    let half = (0.5 / rate).round() as usize;
    let (mut sums, mut total) = ([0.0; 2], f32::MIN_POSITIVE);
    for n in half..count.checked_sub(half)? {
        let trend = (values[n - half..n + half].iter().sum::<f32>()
            + values[n - half + 1..=n + half].iter().sum::<f32>())
            / (4 * half) as f32;
        let (phase, weight) = (phase_of(f64::from(rate) * n as f64), series.weights[n] * trend);
        sums[0] += weight * (values[n] - trend) * sine(phase);
        sums[1] += weight * (values[n] - trend) * sine(phase.wrapping_add(QUARTER));
        total += weight * trend / 2.0;
    }
    // That mean spans a whole number of steps, not quite a period, so it kept some of the ripple.
    let kept = (TAU * rate * half as f32).sin() / (2.0 * half as f32 * (TAU * rate / 2.0).tan());
    let depth = sums[0].hypot(sums[1]) / total / (1.0 - kept);
    (depth > 0.0).then(|| {
        Modulation::new(rate / series.step_s, depth.min(1.0), sums[1].atan2(sums[0]) / TAU)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buzz_comes_back_as_three_numbers_on_a_line() {
        let truth = Modulation::new(110.0, 0.12, 0.3);
        let values =
            (0..200).map(|n| (5000.0 + 4.0 * n as f32) * truth.factor(n as f32 * 0.001)).collect();
        let contour = Contour::fit(
            Series { start_s: 0.0, step_s: 0.001, values, weights: vec![1.0; 200] },
            3e4,
        );
        let found = contour.modulation.unwrap();
        assert!(
            (found.rate_hz - 110.0).abs() < 0.2
                && (found.depth - 0.12).abs() < 0.005
                && (found.phase - 0.3).abs() < 0.03,
            "{found:?}"
        );
        assert_eq!(contour.curve().numbers(), 4);
    }
}
