//! Outdoor reverberation: a feedback delay network whose lines arrive from all round the listener.

use std::f32::consts::PI;

use super::layout::{FAR_M, Panner};
use super::line::DelayLine;
use super::{Bus, HOP, Hop, Point, Stage};
use crate::dsp::db_to_gain;
use crate::dsp::simd::{Aligned, vectorized};

/// Trips between trees, with no common measure, so that their echoes do not pile up.
const TRIPS_S: [f32; 16] = [
    0.0191, 0.0473, 0.0887, 0.0293, 0.0619, 0.1031, 0.0233, 0.0557, 0.0797, 0.0353, 0.0677, 0.1129,
    0.0263, 0.0409, 0.0733, 0.0953,
];
/// Where trunks scatter sound, the trips are this much shorter: the tail must be dense where their echo ends.
const AMONG_TRUNKS: f32 = 0.45;
/// All-pass filters of these lengths smear each sound before its first trip.
const SMEARS_S: [f32; 3] = [0.0031, 0.0073, 0.0119];
const SMEAR: f32 = 0.6;
/// Where a space states its damping.
const DAMPING_HZ: f32 = 8000.0;
/// After this many decay times of silence (150 dB) it rests.
const RING: f32 = 2.5;

/// The reverberation that all sources share. It allocates only when it is made.
pub(super) struct Reverb {
    smears: [(Vec<f32>, usize); SMEARS_S.len()],
    trips: Vec<Trip>,
    gain: f32,
    /// For how many hops it rings, and how many of those are left.
    ring_hops: usize,
    ringing: usize,
}

struct Trip {
    line: DelayLine,
    /// Besides the hop that the loop itself takes.
    delay: usize,
    loss: Vec<f32>,
    from: Point,
    panner: Panner,
}

impl Reverb {
    /// None if the space has none.
    pub(super) fn new(stage: &Stage) -> Option<Self> {
        let (rate, decay_s) = (stage.sample_rate as f32, stage.space.decay_s);
        // What is left of the energy after one trip; the trips then sum as a geometric series.
        let kept =
            TRIPS_S.map(|trip_s| db_to_gain(-120.0 * trip_length_s(trip_s, stage) / decay_s));
        let kept = kept.iter().sum::<f32>() / TRIPS_S.len() as f32;
        Some(Self {
            gain: db_to_gain(stage.space.reverb_db?) * ((1.0 - kept) / kept).sqrt(),
            smears: SMEARS_S.map(|seconds| (vec![0.0; (seconds * rate) as usize], 0)),
            trips: (0..TRIPS_S.len()).map(|index| Trip::new(stage, index)).collect(),
            ring_hops: ((RING * decay_s * rate) as usize + stage.rig.memory()).div_ceil(HOP),
            ringing: 0,
        })
    }

    /// Whether it has died away.
    pub(super) fn is_silent(&self) -> bool {
        self.ringing == 0
    }

    /// Adds the echo of the bus's send to its channels.
    pub(super) fn render(&mut self, stage: &Stage, bus: &mut Bus) {
        let (input, out) = (&mut *bus.send, &mut *bus.channels);
        if input.iter().any(|&sample| sample != 0.0) {
            self.ringing = self.ring_hops;
        }
        if self.ringing > 0 {
            self.ringing -= 1;
            vectorized!(_ => circulate(self, stage, input, out));
        }
    }
}

impl Trip {
    fn new(stage: &Stage, index: usize) -> Self {
        let rate = stage.sample_rate as f32;
        let trip_s = trip_length_s(TRIPS_S[index], stage);
        // Three taps lose as the square of the frequency, as air does. High rates space them out.
        let gap = (rate / 40_000.0).max(1.0) as usize;
        let angle = PI * (DAMPING_HZ * gap as f32 / rate).min(0.5);
        let lost = 1.0 - db_to_gain(-stage.space.damping_db_per_s * trip_s);
        let side = (lost / (4.0 * angle.sin().powi(2))).min(0.4);
        let gain = db_to_gain(-60.0 * trip_s / stage.space.decay_s);
        let mut loss = vec![0.0; 2 * gap + 1];
        [loss[0], loss[gap], loss[2 * gap]] = [side, 1.0 - 2.0 * side, side].map(|tap| gain * tap);

        // A golden spiral covers the sphere evenly.
        let height = (2 * index + 1) as f64 / TRIPS_S.len() as f64 - 1.0;
        let from =
            Point::polar(super::GOLDEN_ANGLE_DEG * index as f64, height.asin().to_degrees(), FAR_M);
        let delay = ((trip_s * rate) as usize).saturating_sub(HOP + gap);
        Self {
            line: DelayLine::new(delay + loss.len()),
            delay,
            loss,
            from,
            panner: Panner::new(&stage.rig),
        }
    }
}

/// A trip's length on this stage. None can be shorter than a hop, which at low rates some would be.
fn trip_length_s(trip_s: f32, stage: &Stage) -> f32 {
    let trip_s = if stage.space.scatter_db.is_some() { AMONG_TRUNKS * trip_s } else { trip_s };
    let hop_s = HOP as f32 / stage.sample_rate as f32;
    if trip_s > hop_s { trip_s } else { trip_s + hop_s }
}

/// Schroeder's all-pass filter.
#[inline(always)]
fn smear(mut sound: &mut [f32], past: &mut [f32], at: &mut usize) {
    // Up to the end of the ring no sample depends on another, so each stretch vectorises.
    while !sound.is_empty() {
        let (now, later) = sound.split_at_mut(sound.len().min(past.len() - *at));
        for (sample, past) in now.iter_mut().zip(&mut past[*at..]) {
            let fed = *sample + SMEAR * *past;
            *sample = *past - SMEAR * fed;
            // Subnormal numbers are slow, and would circulate for ever.
            *past = if fed.abs() < 1e-20 { 0.0 } else { fed };
        }
        *at = (*at + now.len()) % past.len();
        sound = later;
    }
}

#[inline(always)]
fn circulate(reverb: &mut Reverb, stage: &Stage, input: &mut Hop, out: &mut [Hop]) {
    for (past, at) in &mut reverb.smears {
        smear(input, past, at);
    }
    let Aligned(echoes) = &mut Aligned([[0.0; HOP]; TRIPS_S.len()]);
    for (trip, echo) in reverb.trips.iter_mut().zip(&mut *echoes) {
        trip.line.filter_into(trip.delay, &trip.loss, echo);
        trip.panner.render(&stage.rig, Some(echo), (trip.from, reverb.gain), false, out);
    }
    // The Hadamard transform scatters each line into all, and spreads the input among them too.
    echoes[0].iter_mut().zip(input).for_each(|(echo, input)| *echo += *input);
    for span in [1, 2, 4, 8] {
        for group in echoes.chunks_exact_mut(2 * span) {
            let (firsts, seconds) = group.split_at_mut(span);
            for (a, b) in firsts.as_flattened_mut().iter_mut().zip(seconds.as_flattened_mut()) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
    // Each goes on to another line, and some turn over, lest the transform undo itself next time.
    for (index, trip) in reverb.trips.iter_mut().enumerate() {
        let scale = if index % 3 == 0 { -0.25 } else { 0.25 };
        let echo = &echoes[(5 * index + 3) % TRIPS_S.len()];
        trip.line.next_hop().iter_mut().zip(echo).for_each(|(fed, echo)| *fed = scale * echo);
    }
}
