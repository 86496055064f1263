//! What the user may choose about a fit.

use super::swarm::Swarm;
use crate::extract::Region;

/// How to [`fit`](super::fit) a recording.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The model to fit.
    pub method: Method,
    /// Trades time and size against error.
    pub quality: Quality,
    /// Seeds the swarms.
    pub seed: u64,
    /// Where to listen; everywhere if there are none.
    pub regions: Vec<Region>,
    /// Leaves the full method at its least-squares guess, to measure what its swarms add.
    pub(crate) no_swarm: bool,
}

impl FitOptions {
    pub(super) fn effort(&self) -> Effort {
        let effort = self.quality.effort();
        if self.no_swarm { effort.without_swarms() } else { effort }
    }
}

/// The model to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Every syllable, as tones and noise, with the echo kept apart
    #[default]
    Full,
    /// Zúñiga and Reiss as published: one syllable of one Bézier, repeated
    Paper,
    /// Every syllable, on a physical model of the syrinx and the vocal tract
    Syrinx,
}

/// Trades time and size against error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Quality {
    /// Quick and small
    Fast,
    /// The balance
    #[default]
    Normal,
    /// Slow, large and close
    Best,
}

/// What a [`Quality`] comes to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The error that one number must remove, for a bird whose RMS is 1.
    pub price: f32,
    /// The most tones and the most noises at once.
    pub voices: usize,
    pub noises: usize,
    /// The share of what noise could fill that is not held against the tones, so that they do not chase it.
    pub noise_to_come: f32,
    /// The swarm that moves knots, and the one that renders variants of each tone.
    pub knots: Swarm,
    pub polish: Swarm,
}

impl Effort {
    pub(super) fn without_swarms(self) -> Self {
        Self { knots: Swarm::NONE, polish: Swarm::NONE, ..self }
    }
}

/// The price of a number at normal quality. It keeps the average preset well under 400 numbers a second.
const PRICE: f32 = 2.5e-5;

impl Quality {
    pub(super) fn effort(self) -> Effort {
        let swarm = |particles, iterations| Swarm { particles, iterations };
        let (price, voices, noises, knots, polish) = match self {
            Self::Fast => (3.0 * PRICE, 1, 2, Swarm::NONE, Swarm::NONE),
            Self::Normal => (PRICE, 3, 3, swarm(6, 5), swarm(6, 3)),
            Self::Best => (0.4 * PRICE, 4, 5, swarm(10, 12), swarm(8, 6)),
        };
        Effort { price, voices, noises, noise_to_come: 0.2, knots, polish }
    }
}
