//! The recording-free bird of Zhang et al.: a linear sweep with a trill, under a sinⁿ envelope.

use std::f32::consts::PI;
use std::ops::Range;

use rand::Rng;

use crate::dsp::bezier::{Curve, Point};
use crate::dsp::gain_to_db;
use crate::dsp::random::{self, Random};
use crate::preset::{Modulation, Syllable, Timbre, Tone};
use crate::synth::{Cue, Score, Variation};

/// The shortest chirp.
pub(super) const MIN_CHIRP_S: f64 = 0.01;
/// More chirps than can touch one hop at the lowest sample rate.
const IN_HAND: usize = 8;
/// This many cubics follow the envelope to within 0.001, for powers from 1 to 16.
const ENVELOPE_PIECES: u8 = 16;

/// The ranges from which a species draws each chirp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chirp {
    pub from_hz: [f64; 2],
    pub to_hz: [f64; 2],
    pub seconds: [f64; 2],
    pub trill_hz: [f64; 2],
    pub pause_s: [f64; 2],
    /// The paper's a.
    pub trill_depth: f32,
    /// The paper's n.
    pub envelope_power: f32,
    /// Partial k has 1/k of the fundamental's amplitude.
    pub harmonics: usize,
}

impl Default for Chirp {
    fn default() -> Self {
        Self {
            from_hz: [3000.0, 6000.0],
            to_hz: [3000.0, 6000.0],
            seconds: [0.1, 0.3],
            trill_hz: [2.0, 7.0],
            pause_s: [0.2, 1.0],
            trill_depth: 0.05,
            envelope_power: 2.0,
            harmonics: 1,
        }
    }
}

/// One chirp, and the pause after it.
#[derive(Clone, Copy, Debug, Default)]
struct Draw {
    sweep_hz: [f32; 2],
    seconds: f32,
    trill_hz: f32,
    pause_s: f64,
}

/// An endless [`Score`] of chirps, each one a song. Its methods are those of a `Singer`.
#[derive(Debug)]
pub(super) struct Chirper {
    chirp: Chirp,
    random: Random,
    next: Draw,
    start_s: f64,
    /// Chirps of one second, which a cue stretches. They are rewritten in turn, once silent.
    syllables: [Syllable; IN_HAND],
    sung: usize,
}

impl Chirper {
    pub(super) fn new(chirp: Chirp, seed: u64) -> Self {
        let partials_db = (1..=chirp.harmonics).map(|number| -gain_to_db(number as f32));
        let tone = Tone {
            pitch_hz: Curve::lines([(0.0, 0.0), (1.0, 0.0)]),
            level: envelope(chirp.envelope_power),
            timbre: Some(Timbre::PartialsDb(partials_db.collect())),
            ..Tone::default()
        };
        let syllable = Syllable { tones: vec![tone], ..Syllable::default() };
        let mut chirper = Self {
            chirp,
            random: random::seeded(seed),
            next: Draw::default(),
            start_s: 0.0,
            syllables: [(); IN_HAND].map(|()| syllable.clone()),
            sung: 0,
        };
        chirper.next_song();
        chirper
    }

    pub(super) fn song_s(&self) -> Range<f64> {
        self.start_s..self.start_s + f64::from(self.next.seconds)
    }

    pub(super) fn start_at(&mut self, start_s: f64) {
        self.start_s = start_s;
    }

    pub(super) fn next_song(&mut self) {
        self.start_s = self.song_s().end + self.next.pause_s;
        let mut draw = |[low, high]: [f64; 2]| low + (high - low) * self.random.random::<f64>();
        self.next = Draw {
            sweep_hz: [draw(self.chirp.from_hz) as f32, draw(self.chirp.to_hz) as f32],
            seconds: draw(self.chirp.seconds) as f32,
            trill_hz: draw(self.chirp.trill_hz) as f32,
            pause_s: draw(self.chirp.pause_s),
        };
    }
}

impl Score for Chirper {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        if self.start_s >= until_s {
            return None;
        }
        let Draw { sweep_hz, seconds, trill_hz, .. } = self.next;
        let syllable = self.sung % self.syllables.len();
        let tone = &mut self.syllables[syllable].tones[0];
        tone.pitch_hz.points.iter_mut().zip(sweep_hz).for_each(|(point, hz)| point.value = hz);
        let trill = Modulation::new(trill_hz * seconds, self.chirp.trill_depth, 0.0);
        tone.fm = (trill.rate_hz * trill.depth > 0.0).then_some(trill);
        let variation = Variation { stretch: seconds, ..Variation::plain(0) };
        let cue = Cue { onset_s: self.start_s, syllable, variation };
        self.sung += 1;
        self.next_song();
        Some(cue)
    }

    fn syllable(&self, index: usize) -> &Syllable {
        &self.syllables[index]
    }
}

/// sinⁿ(πt) over one second, as cubics that each pass through four of its points.
fn envelope(power: f32) -> Curve {
    let level = |pieces: f32| (PI * pieces / f32::from(ENVELOPE_PIECES)).sin().max(0.0).powf(power);
    let piece = |index: u8| {
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|third| level(f32::from(index) + third / 3.0));
        let controls =
            [-5.0 * a + 18.0 * b - 9.0 * c + 2.0 * d, 2.0 * a - 9.0 * b + 18.0 * c - 5.0 * d];
        Point::cubic(
            f32::from(index + 1) / f32::from(ENVELOPE_PIECES),
            d,
            controls.map(|x| x / 6.0),
        )
    };
    let first = Point::line(0.0, level(0.0));
    Curve { points: [first].into_iter().chain((0..ENVELOPE_PIECES).map(piece)).collect() }
}
