//! Each syllable's ratio to the rain, the wind and the recordings that sound with it.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::sync::Arc;

use mimus_player::scene::Setup;
use realfft::{RealFftPlanner, RealToComplex};

use super::{Heard, Renderer, World};
use crate::dsp::db_to_gain;
use crate::spatial::HOP;

/// A spectrum covers a hop and the one before it.
const FRAME: usize = 2 * HOP;
/// A pure tone's band has no width, and so would hold no noise.
const MIN_BAND_HZ: f32 = 200.0;

/// So much of the start of a loop is kept. Few songs run on for longer past its end.
const MAX_KEPT_S: u32 = 20;

/// Plays all that is not a bird a second time, beside the mix, and keeps its recent power.
pub(super) struct NoiseMeter {
    world: Arc<World>,
    renderer: Renderer,
    /// How many frames it has played.
    played: u64,
    /// The latest two hops, interleaved.
    sound: Vec<f32>,
    /// The first samples of a loop.
    start: Vec<f32>,
    /// The latest hops that a syllable may still need.
    hops: VecDeque<HopPower>,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
}

/// Running sums of one hop's power in all channels, each from 0.
struct HopPower {
    /// Over its frames.
    by_frame: Vec<f64>,
    /// Over the bins of its spectrum, up to the mean power of a frame.
    by_bin: Vec<f64>,
}

impl NoiseMeter {
    /// None if the scene has only birds.
    pub(super) fn new(world: &Arc<World>) -> Option<Self> {
        // A Hann window, scaled so that the bins up to half the rate sum to the mean power.
        let scale = (16.0 / 3.0f32).sqrt() / FRAME as f32;
        let window = (0..FRAME).map(|n| scale * (PI * n as f32 / FRAME as f32).sin().powi(2));
        let stems = world.background_stems();
        let setup = Setup { stems, hops: 1, threads: None, labels: false };
        (!world.background_stems().is_empty()).then(|| Self {
            world: Arc::clone(world),
            renderer: Renderer::with(Arc::clone(world), setup),
            played: 0,
            sound: vec![0.0; FRAME * world.scene.channels()],
            start: Vec::new(),
            hops: VecDeque::new(),
            fft: RealFftPlanner::new().plan_fft_forward(FRAME),
            window: window.collect(),
        })
    }

    /// Sets the syllable's `snr_db`, unless all else is silent. Syllables come in order of onset.
    pub(super) fn measure(&mut self, heard: &mut Heard) {
        let (rate, hop) = (f64::from(self.world.scene.sample_rate), HOP as u64);
        let [from, to] =
            [heard.onset_s, heard.offset_s].map(|time_s| (time_s * rate).round() as u64);
        let first_kept = |meter: &Self| meter.played - meter.hops.len() as u64 * hop;
        while !self.hops.is_empty() && first_kept(self) + hop <= from {
            self.hops.pop_front();
        }
        while self.played < to {
            self.play_hop();
            if self.played > from {
                self.hops.push_back(self.analyse());
            }
        }

        let [low_hz, high_hz] = heard.band_hz;
        let margin_hz = 0.5 * (MIN_BAND_HZ - (high_hz - low_hz)).max(0.0);
        // Bin 0 is centred on 0 Hz.
        let bins = [low_hz - margin_hz, high_hz + margin_hz]
            .map(|hz| f64::from(hz) / rate * FRAME as f64 + 0.5);
        let (mut whole, mut in_band) = (0.0, 0.0);
        for (power, start) in self.hops.iter().zip((first_kept(self)..to).step_by(HOP)) {
            let [first, last] = [from, to].map(|it| it.saturating_sub(start).min(hop) as usize);
            whole += power.by_frame[last] - power.by_frame[first];
            let [below, up_to] = bins.map(|bin| read_between(&power.by_bin, bin));
            in_band += (up_to - below) * (last - first) as f64;
        }
        let gain = db_to_gain(self.world.scene.gain_db);
        let energy = f64::from(heard.power * gain * gain) * to.saturating_sub(from) as f64;
        let ratios_db = [whole, in_band].map(|noise| 10.0 * (energy / noise).log10() as f32);
        heard.snr_db = ratios_db.iter().all(|db| db.is_finite()).then_some(ratios_db);
    }

    fn play_hop(&mut self) {
        let (scene, channels) = (&self.world.scene, self.world.scene.channels());
        self.sound.copy_within(HOP * channels.., 0);
        let hop = &mut self.sound[HOP * channels..];
        let lap = if scene.looped { scene.frames() } else { u64::MAX };
        let fresh = lap.saturating_sub(self.played).min(HOP as u64) as usize;
        let (before, after) = hop.split_at_mut(fresh * channels);
        self.renderer.render(before);
        if scene.looped && self.played < u64::from(MAX_KEPT_S * scene.sample_rate) {
            self.start.extend_from_slice(before);
        }
        // A song that crosses the seam of a loop meets the noise of its start.
        for (out, frame) in after.chunks_mut(channels).zip(self.played + fresh as u64..) {
            let first = (frame % lap) as usize * channels % self.start.len();
            out.copy_from_slice(&self.start[first..][..channels]);
        }
        self.played += HOP as u64;
    }

    fn analyse(&self) -> HopPower {
        let channels = self.world.scene.channels();
        let (mut spectrum, mut powers) = (self.fft.make_output_vec(), [0.0; HOP + 1]);
        for channel in 0..channels {
            let samples = self.sound[channel..].iter().step_by(channels);
            let mut frame: Vec<f32> = samples.zip(&self.window).map(|(x, w)| x * w).collect();
            self.fft.process(&mut frame, &mut spectrum).expect("the lengths are the plan's");
            powers.iter_mut().zip(&spectrum).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let frames = self.sound[HOP * channels..].chunks(channels);
        HopPower {
            by_frame: running_sum(frames.map(|frame| frame.iter().map(|x| x * x).sum())),
            by_bin: running_sum(powers.into_iter()),
        }
    }
}

fn running_sum(values: impl Iterator<Item = f32>) -> Vec<f64> {
    let mut sums = Vec::with_capacity(HOP + 2);
    sums.push(0.0);
    values.for_each(|value| sums.push(sums[sums.len() - 1] + f64::from(value)));
    sums
}

/// `values` at a place that need not be whole; beyond the ends, the end's value.
fn read_between(values: &[f64], place: f64) -> f64 {
    let place = place.clamp(0.0, (values.len() - 1) as f64 - 1e-9);
    let [below, above] = [0, 1].map(|step| values[place as usize + step]);
    below + place.fract() * (above - below)
}
