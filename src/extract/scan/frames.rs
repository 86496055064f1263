//! A passage in long frames: what stands out from its background in each.

use std::ops::Range;

use ndarray::{Array2, Axis};

use crate::dsp::stats::{argmax, peak, quantile};
use crate::dsp::stft_pair::PairStft;
use crate::extract::editing::sounding;
use crate::extract::focus::{Region, band_during};
use crate::extract::passage::Passage;
use crate::extract::{MAX_PITCH_HZ, MIN_PITCH_HZ, RATE, row};

/// A window of 128 ms parts the overtones of the lowest birds.
const WINDOW: usize = 4096;
const HOP: usize = WINDOW / 2;
pub(super) const HOP_S: f64 = HOP as f64 / RATE as f64;
pub(super) const BIN_HZ: f32 = RATE as f32 / WINDOW as f32;
/// The background is this quantile of so many frames. For noise it lies this far under the mean.
const QUIET_SHARE: f32 = 0.25;
const PLACES: usize = 128;
const QUIET_BIAS: f32 = 0.29;
/// Power counts beyond this many times the background, and is clear at this many.
const MARGIN: f32 = 5.0;
const CLEAR: f32 = 30.0;

/// What stands out in one frame, within the range of ordinary voices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub time_s: f64,
    pub power: f32,
    /// The band that holds nine tenths of it.
    pub band_hz: [f32; 2],
    /// Its strongest frequency, and the share of the power that lies there.
    pub peak_hz: f32,
    pub purity: f32,
    /// Whether it is more than the background's scatter.
    pub is_clear: bool,
}

/// The power of a passage by frame and bin. Outside the regions there is none.
pub(super) struct Spectrogram {
    pub start_s: f64,
    pub power: Array2<f32>,
    pub background: Vec<f32>,
}

impl Spectrogram {
    pub(super) fn new(passage: &Passage, regions: &[Region]) -> Self {
        let (sound, start_s) = (&passage.samples, passage.time_s(0));
        let mut power = PairStft::new(WINDOW).spectrogram(sound, (0..sound.len()).step_by(HOP));
        let frames =
            sounding(sound).into_iter().flat_map(|it| it.start.div_ceil(HOP)..it.end.div_ceil(HOP));
        let frames: Vec<usize> = frames.collect();
        let places =
            Vec::from_iter(frames.iter().copied().step_by(frames.len().div_ceil(PLACES).max(1)));
        let quiet =
            |bin: ndarray::ArrayView1<f32>| quantile(&mut bin.to_vec(), QUIET_SHARE) / QUIET_BIAS;
        let background = power.select(Axis(0), &places).map_axis(Axis(0), quiet).to_vec();
        let span_s = start_s..passage.time_s(sound.len());
        let here = |it: &&Region| it.time_s.start < span_s.end && span_s.start < it.time_s.end;
        let regions: Vec<Region> = regions.iter().filter(here).cloned().collect();
        for (frame, mut cells) in power.rows_mut().into_iter().enumerate() {
            let time_s = start_s + frame as f64 * HOP_S;
            let (cells, kept) = (
                cells.as_slice_mut().expect("rows are contiguous"),
                bins(band_during(&regions, time_s..time_s)),
            );
            cells[..kept.start].fill(0.0);
            cells[kept.end..].fill(0.0);
        }
        Self { start_s, power, background }
    }

    /// The power in a band of one frame, beyond the background.
    pub(super) fn excess(&self, frame: usize, bins: Range<usize>) -> impl Iterator<Item = f32> {
        let cells = row(&self.power, frame)[bins.clone()].iter().zip(&self.background[bins]);
        cells.map(|(power, background)| (power - MARGIN * background).max(0.0))
    }

    /// The sum over all frames of the RMS in a band, beyond the background: how much is sung there.
    pub(super) fn amount(&self, band_hz: Range<f32>) -> f32 {
        let rms = |frame| self.excess(frame, bins(band_hz.clone())).sum::<f32>().sqrt();
        (0..self.power.nrows()).map(rms).sum()
    }

    pub(super) fn frames(&self) -> impl Iterator<Item = Frame> {
        let bins = bins(MIN_PITCH_HZ..MAX_PITCH_HZ);
        (0..self.power.nrows()).map(move |frame| {
            let excess: Vec<f32> = self.excess(frame, bins.clone()).collect();
            let (power, top) = (excess.iter().sum::<f32>(), argmax(&excess));
            let hz = |index: usize| (bins.start + index) as f32 * BIN_HZ;
            let edge = |share: f32| {
                let mut sum = 0.0;
                hz(excess
                    .iter()
                    .take_while(|&&cell| {
                        sum += cell;
                        sum < share * power
                    })
                    .count())
            };
            let lobe: f32 = excess[top.saturating_sub(2)..excess.len().min(top + 3)].iter().sum();
            let mut cells = excess.iter().zip(&self.background[bins.clone()]);
            Frame {
                time_s: self.start_s + frame as f64 * HOP_S,
                power,
                band_hz: [edge(0.05), edge(0.95)],
                peak_hz: hz(top),
                purity: lobe / power.max(f32::MIN_POSITIVE),
                is_clear: cells.any(|(&cell, background)| cell > CLEAR * background),
            }
        })
    }
}

/// The bins whose centres lie in a band.
pub(super) fn bins(band_hz: Range<f32>) -> Range<usize> {
    let [low, high] =
        [band_hz.start, band_hz.end].map(|hz| ((hz / BIN_HZ).ceil() as usize).min(WINDOW / 2 + 1));
    low..high.max(low)
}

/// The power of the loudest of some frames.
pub(super) fn loudest<'a>(frames: impl IntoIterator<Item = &'a Frame>) -> f32 {
    peak(&Vec::from_iter(frames.into_iter().map(|frame| frame.power)))
}
