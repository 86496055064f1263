//! Measured impulse responses: from a file's channels to the echo alone.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use super::Point;
use crate::dsp::fourier::Fourier;
use crate::dsp::random;
use crate::dsp::stats::{argmax, peak};
use crate::dsp::waveform::Waveform;

/// The direct sound is the first peak that reaches this share of the largest.
const DIRECT_SHARE: f32 = 0.5;
/// It lasts this long either side of that peak. The echo fades in over the last quarter.
const DIRECT_S: f32 = 0.001;
/// The echo is scaled by the direct sound in this band, that of most birdsong.
const BAND_HZ: Range<f32> = 2000.0..8000.0;
/// The end is cut off where this share (-70 dB) of the whole response's energy is left.
const NEGLIGIBLE: f64 = 1e-7;
/// Each second costs every hop about 200 spectra a channel.
const MAX_SECONDS: usize = 10;
/// A mono response's echo comes from a new direction this often.
const TURN_S: f64 = 0.002;

/// The order and the gains of four channels of B-format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelOrder {
    /// W, X, Y and Z, with W 3 dB down.
    FuMa,
    /// W, Y, Z and X.
    AmbiX,
}

/// The echo of a real place, without the direct sound.
#[derive(Clone, Debug)]
pub struct Response {
    /// W, X, Y and Z with SN3D gains, from the moment of a direct sound whose gain is 1.
    pub(super) echo: Waveform,
    /// How far its source was.
    pub(super) distance_m: f64,
}

impl Response {
    /// Without an `order`, B-format is AmbiX if as FuMa its direct sound would come from overhead.
    pub(crate) fn new(
        file: &Waveform,
        order: Option<ChannelOrder>,
        distance_m: f64,
    ) -> Result<Self, String> {
        let (channels, rate) = (file.channels(), file.sample_rate());
        if !matches!(channels.len(), 1 | 4) {
            return Err(format!("it has {} channels; give 1, or 4 in B-format", channels.len()));
        }
        let omni = &channels[0];
        let half = (DIRECT_S * rate as f32) as usize;
        let arrival = arrival(omni, half);
        let direct = arrival.saturating_sub(half)..(arrival + half).min(omni.len());
        let gain = band_gain(&omni[direct.clone()], rate);
        if gain <= 1e-3 * omni[arrival].abs() {
            return Err("it has no direct sound from 2 to 8 kHz; give an impulse response".into());
        }
        let end = audible_length(omni).max(arrival + 1);
        if end - arrival > MAX_SECONDS * rate as usize {
            return Err(format!("its echo lasts over {MAX_SECONDS} s; cut it"));
        }

        let echo = |channel: usize, scale: f32| -> Vec<f32> {
            let fade = |n: usize| (4.0 * n as f32 / half as f32 - 3.0).clamp(0.0, 1.0);
            let samples = channels[channel][arrival..end].iter().enumerate();
            samples.map(|(n, sample)| sample * fade(n) * scale / gain).collect()
        };
        let likeliest = || {
            let [second, third, fourth] = [1, 2, 3].map(|it| peak(&channels[it][direct.clone()]));
            if fourth > second.max(third) { ChannelOrder::AmbiX } else { ChannelOrder::FuMa }
        };
        let field = match (channels.len() == 4).then(|| order.unwrap_or_else(likeliest)) {
            Some(ChannelOrder::AmbiX) => [0, 3, 1, 2].map(|channel| echo(channel, 1.0)),
            Some(ChannelOrder::FuMa) => [0, 1, 2, 3]
                .map(|channel| echo(channel, if channel == 0 { 1.0 } else { 1.0 / SQRT_2 })),
            None => spread(echo(0, 1.0), rate),
        };
        Ok(Self { echo: Waveform::from_channels(rate, field.into()), distance_m })
    }
}

/// The index of the direct sound's peak, which lies within `half` samples of its start.
fn arrival(response: &[f32], half: usize) -> usize {
    let threshold = DIRECT_SHARE * peak(response);
    let start = response.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0);
    start + argmax(&Vec::from_iter(response[start..].iter().take(half).map(|it| it.abs())))
}

/// The RMS gain of a short response in [`BAND_HZ`]; 0 if its rate is too low to hold any of that.
fn band_gain(response: &[f32], sample_rate: u32) -> f32 {
    let length = (4 * response.len()).next_power_of_two().max(256);
    let is_in_band =
        |bin: usize| BAND_HZ.contains(&(bin as f32 * sample_rate as f32 / length as f32));
    let spectrum = Fourier::new(length).spectrum(response).into_iter().enumerate();
    let powers: Vec<f32> =
        spectrum.filter(|(bin, _)| is_in_band(*bin)).map(|(_, bin)| bin.norm_sqr()).collect();
    (powers.iter().sum::<f32>() / powers.len().max(1) as f32).sqrt()
}

fn audible_length(response: &[f32]) -> usize {
    let energy = |sample: &f32| f64::from(*sample).powi(2);
    let mut allowed = NEGLIGIBLE * response.iter().map(energy).sum::<f64>();
    let last = response.iter().rposition(|sample| {
        allowed -= energy(sample);
        allowed < 0.0
    });
    last.map_or(0, |last| last + 1)
}

/// W, X, Y and Z of an echo whose direction wanders quickly over the sphere.
fn spread(omni: Vec<f32>, sample_rate: u32) -> [Vec<f32>; 4] {
    let drawn = |turn: f64| {
        let bits = random::split(0, turn as u64);
        let dice = |shift: u32| f64::from((bits >> shift) as i16) / 32_768.0;
        Point::polar(180.0 * dice(0), dice(16).asin().to_degrees(), 1.0)
    };
    let direction = |n: usize| {
        let turn = n as f64 / f64::from(sample_rate) / TURN_S;
        drawn(turn).towards(drawn(turn + 1.0), turn.fract()).direction()
    };
    let directions: Vec<Point> = (0..omni.len()).map(direction).collect();
    let [x, y, z] = [0, 1, 2].map(|axis| {
        omni.iter().zip(&directions).map(|(sample, from)| sample * from.0[axis] as f32).collect()
    });
    [omni, x, y, z]
}
