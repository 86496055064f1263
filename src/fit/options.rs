//! What the user may choose about a fit.

use super::progress::Progress;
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
    /// How many birds are known to sing, if more than one does. They are then parted on weaker evidence.
    pub birds: usize,
    /// Leaves the full method at its least-squares guess, to measure what its swarms add.
    pub(crate) no_swarm: bool,
    /// Follows the full method.
    pub(crate) progress: Progress,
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
    /// Slow and close
    Best,
}

/// What a [`Quality`] comes to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The error that one number must remove, for a bird whose RMS is 1.
    pub price: f32,
    /// The most notes at once.
    pub voices: usize,
    /// Whether rough tones are proposed.
    pub harsh: bool,
    /// The prices of a seam between two notes, in notes, at each of which a syllable is drafted.
    pub seams: &'static [f32],
    /// The strides of the passes that align a rendition with the recording.
    pub alignment: &'static [f32],
    /// The swarm for each group of a note's numbers, and how often it goes through the groups.
    pub swarm: Swarm,
    pub rounds: f32,
    /// The numbers that a note's sound must be worth to be searched at all, and to be searched in detail.
    pub min_stakes: [f32; 2],
    /// How far a rendition may lie from its type before it keeps curves of its own, against the default.
    pub tolerance: f32,
}

impl Effort {
    pub(super) fn without_swarms(self) -> Self {
        Self { rounds: 0.0, ..self }
    }

    pub(super) fn for_faint_sound(self) -> Self {
        Self { voices: 1, harsh: false, seams: ONE_SEAM, ..self }
    }

    /// The search for a note that sounds `renditions` times, and whose sound in all is worth `numbers`.
    pub(super) fn search(self, numbers: f32, renditions: f32) -> Search {
        /// A type is searched once for all its renditions, so it gets more rounds: by this power of them.
        const SHARED_EFFORT: f32 = 0.4;
        let rounds = (self.rounds * renditions.powf(SHARED_EFFORT)).round() as usize;
        let [is_searched, is_detailed] = self.min_stakes.map(|least| numbers >= least);
        Search { swarm: self.swarm, rounds: if is_searched { rounds } else { 0 }, is_detailed }
    }
}

/// How hard the swarms search one note.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub swarm: Swarm,
    pub rounds: usize,
    /// Whether they move each control point and partial, or only the whole, its ends and its modulation.
    pub is_detailed: bool,
}

/// The price of a number at normal quality.
const PRICE: f32 = 2.5e-5;
/// The price of a seam, where only one is tried.
const ONE_SEAM: &[f32] = &[5.0];

impl Quality {
    pub(super) fn effort(self) -> Effort {
        let normal = Effort {
            price: PRICE,
            voices: 2,
            harsh: true,
            seams: &[0.0, 10.0],
            alignment: &[1.0, 0.4],
            swarm: Swarm { particles: 3, iterations: 2 },
            rounds: 1.0,
            min_stakes: [150.0, 500.0],
            tolerance: 1.0,
        };
        match self {
            Self::Fast => Effort {
                price: 3.0 * PRICE,
                voices: 1,
                seams: ONE_SEAM,
                alignment: &[0.8],
                rounds: 0.0,
                tolerance: 1.5,
                ..normal
            },
            Self::Normal => normal,
            Self::Best => Effort {
                price: 0.6 * PRICE,
                alignment: &[1.0, 0.5, 0.25],
                swarm: Swarm { particles: 5, iterations: 3 },
                rounds: 2.0,
                min_stakes: [60.0, 100.0],
                tolerance: 0.6,
                ..normal
            },
        }
    }
}
