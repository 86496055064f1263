//! A stream of channels to blocks of spectra, and blocks of spectra back to a stream.

use std::ops::Range;

use ndarray::{Array2, Array3, Axis, aview1};
use rayon::prelude::*;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::Geometry;
use crate::dsp::stft::{Stft, hann};

/// Within a frame a delay must pass for a turn of phase, so a frame is long against the time that
/// sound takes to cross the array.
const FRAME_S: f64 = 0.064;
const MIN_CROSSINGS: f64 = 40.0;
/// Birds are taken to sit still for this long.
const BLOCK_S: f64 = 4.0;

/// Appends up to this many frames of interleaved samples, fewer only at the end.
pub(crate) trait ReadFrames<E>: FnMut(usize, &mut Vec<f32>) -> Result<(), E> {}
impl<E, F: FnMut(usize, &mut Vec<f32>) -> Result<(), E>> ReadFrames<E> for F {}

/// How a recording is cut: into frames that overlap by half, and those into blocks.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    sample_rate: u32,
    channels: usize,
    hop: usize,
}

/// Some seconds of the recording. Its frames are centred a hop apart, the first on its start.
pub(super) struct FrameBlock {
    framing: Framing,
    pub index: usize,
    start: u64,
    /// Its samples a channel. Only the last block's may be other than whole hops.
    pub length: usize,
    pub last: bool,
    frames: usize,
    /// Interleaved, from a hop before its start.
    samples: Vec<f32>,
}

impl Framing {
    pub(super) fn new(geometry: &Geometry, sample_rate: u32) -> Self {
        let frame_s = FRAME_S.max(MIN_CROSSINGS * geometry.max_delay_s());
        let hop = (0.5 * frame_s * f64::from(sample_rate)) as usize;
        // Three binary digits are near enough, and keep the FFT to its quick factors.
        let unit = (hop.next_power_of_two() / 8).max(2);
        Self { sample_rate, channels: geometry.channels(), hop: hop.next_multiple_of(unit) }
    }

    pub(super) fn bin_hz(self) -> f64 {
        f64::from(self.sample_rate) / (2 * self.hop) as f64
    }

    /// Used on the way in and again on the way out, it sums to 1.
    fn window(self) -> Vec<f32> {
        hann(2 * self.hop).iter().map(|weight| weight.max(0.0).sqrt()).collect()
    }

    /// Does `work` on the blocks in parallel, and hands the results to `sink` in order.
    pub(super) fn for_each_block<T: Send, E>(
        self,
        mut read: impl ReadFrames<E>,
        work: impl Fn(&FrameBlock) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { channels, hop, .. } = self;
        let block_length = ((BLOCK_S * f64::from(self.sample_rate)) as usize).next_multiple_of(hop);
        let (mut held, mut blocks) = (vec![0.0; hop * channels], Vec::new());
        for index in 0.. {
            // Half a block is read ahead, so that a scrap at the end joins the block before it.
            let wanted = hop + block_length + block_length / 2;
            read(wanted - held.len() / channels, &mut held)?;
            let last = held.len() < wanted * channels;
            let length = if last { held.len() / channels - hop } else { block_length };
            blocks.push(FrameBlock {
                framing: self,
                index,
                start: index as u64 * block_length as u64,
                length,
                last,
                frames: length.div_ceil(hop) + usize::from(last),
                samples: held[..(hop + length) * channels].to_vec(),
            });
            held.drain(..length * channels);
            if last || blocks.len() == rayon::current_num_threads() {
                let results: Vec<T> = blocks.par_drain(..).map(|block| work(&block)).collect();
                results.into_iter().try_for_each(&mut sink)?;
            }
            if last {
                break;
            }
        }
        Ok(())
    }
}

impl FrameBlock {
    pub(super) fn span_s(&self) -> Range<f64> {
        let rate = f64::from(self.framing.sample_rate);
        self.start as f64 / rate..(self.start + self.length as u64) as f64 / rate
    }

    /// Its spectra by bin, frame and channel, to be filtered and turned back into sound.
    pub(super) fn spectra(&self) -> Array3<Complex32> {
        self.spectra_under(self.framing.window())
    }

    /// The same with less leakage, to be read.
    pub(super) fn clean_spectra(&self) -> Array3<Complex32> {
        self.spectra_under(hann(2 * self.framing.hop))
    }

    fn spectra_under(&self, window: Vec<f32>) -> Array3<Complex32> {
        let Framing { channels, hop, .. } = self.framing;
        let mut stft = Stft::with_window(window, 2 * hop);
        let sounds: Vec<Vec<f32>> = (0..channels)
            .map(|channel| self.samples.iter().skip(channel).step_by(channels).copied().collect())
            .collect();
        let mut spectra = Array3::default((stft.bins(), self.frames, channels));
        // A frame's channels are gathered first, so that the large array is written in whole runs.
        let mut gathered = Array2::default((stft.bins(), channels));
        for frame in 0..self.frames {
            for (channel, sound) in sounds.iter().enumerate() {
                gathered
                    .column_mut(channel)
                    .assign(&aview1(stft.spectrum(sound, (frame + 1) * hop)));
            }
            spectra.index_axis_mut(Axis(1), frame).assign(&gathered);
        }
        spectra
    }

    /// Adds the sound of spectra by bin and frame to `sound`, which starts a hop before the block.
    pub(super) fn add_sound(&self, spectra: &Array2<Complex32>, sound: &mut Vec<f32>) {
        let (hop, window) = (self.framing.hop, self.framing.window());
        let fft = RealFftPlanner::new().plan_fft_inverse(2 * hop);
        let mut frame = fft.make_output_vec();
        sound.resize((self.frames + 1) * hop, 0.0);
        for (index, spectrum) in spectra.columns().into_iter().enumerate() {
            let mut spectrum = spectrum.to_vec();
            (spectrum[0].im, spectrum[hop].im) = (0.0, 0.0);
            fft.process(&mut spectrum, &mut frame).expect("the ends of the spectrum are real");
            for ((sum, sample), weight) in sound[index * hop..].iter_mut().zip(&frame).zip(&window)
            {
                *sum += sample * weight / (2 * hop) as f32;
            }
        }
    }
}

/// Overlaps the sounds of successive blocks.
pub(super) struct OverlapAdd {
    hop: usize,
    /// What the block before adds to the start of the next; none before the first.
    tails: Option<Vec<Vec<f32>>>,
}

impl OverlapAdd {
    pub(super) fn new(framing: Framing) -> Self {
        Self { hop: framing.hop, tails: None }
    }

    /// The samples that a block of `length` completes.
    pub(super) fn join(
        &mut self,
        length: usize,
        last: bool,
        mut sounds: Vec<Vec<f32>>,
    ) -> Vec<Vec<f32>> {
        sounds.iter_mut().for_each(|sound| sound.resize(self.hop + length, 0.0));
        for (sound, tail) in sounds.iter_mut().zip(self.tails.iter().flatten()) {
            sound.iter_mut().zip(tail).for_each(|(sample, more)| *sample += more);
        }
        // The first block starts a hop before the recording does.
        let early = if self.tails.is_none() { self.hop } else { 0 };
        let whole = length + if last { self.hop } else { 0 };
        self.tails = Some(sounds.iter_mut().map(|sound| sound.split_off(whole)).collect());
        sounds.iter_mut().for_each(|sound| drop(sound.drain(..early)));
        sounds
    }
}
