//! What is known of a note that bears on who made it.

use std::ops::Range;

use crate::dsp::gain_to_db;
use crate::fit::model::Model;
use crate::fit::outline::Outline;

/// How much a bird sings is a sum over its notes, of these powers of their RMS and their length. A
/// near bird so counts for more than a far one, and many short calls for more than one loud cry.
const RMS_POWER: f32 = 1.1;
const LENGTH_POWER: f32 = 0.5;

/// One note. Frequencies are in octaves above 1 Hz.
#[derive(Clone, Debug)]
pub(in crate::fit) struct Heard {
    /// The time of its body, and its length in octaves above 1 s.
    pub span_s: Range<f32>,
    pub length: f32,
    /// How long it lasts with its faint parts.
    pub whole_s: f32,
    pub level_db: f32,
    /// How much it adds to a bird's singing.
    pub amount: f32,
    /// The centre of its power: the mean, the lowest and highest, and how far it rises.
    pub centre: f32,
    pub range: [f32; 2],
    pub slope: f32,
    /// How widely its power lies about the centre.
    pub spread: f32,
    /// Whether it has some noise in it, and so much that no harmonics are heard.
    pub is_noisy: bool,
    pub is_rough: bool,
    /// Its echo against what the place predicts, and how well that is known, from 0 to 1.
    pub echo: [f32; 2],
    /// Its passage and its type there.
    pub type_id: Option<(usize, usize)>,
    /// Whether someone speaks meanwhile.
    pub is_spoken_over: bool,
}

impl Heard {
    /// A note of no type, of whose echo nothing is known.
    pub(in crate::fit) fn of(model: &Model) -> Self {
        /// Jitter of this share of the pitch leaves no harmonics to be heard.
        const ROUGH: f32 = 0.05;
        let outline = Outline::of(model);
        Self {
            span_s: outline.body_s.clone(),
            length: outline.seconds().log2(),
            whole_s: model.seconds(),
            level_db: gain_to_db(outline.rms),
            amount: outline.seconds().powf(LENGTH_POWER) * outline.rms.powf(RMS_POWER),
            centre: outline.centre,
            range: outline.range(),
            slope: outline.slope(),
            spread: outline.spread,
            is_noisy: model.tone().is_none_or(|tone| tone.roughness.is_some()),
            is_rough: model.tone().is_none_or(|tone| tone.roughness_at(outline.middle_s()) > ROUGH),
            echo: [0.0; 2],
            type_id: None,
            is_spoken_over: false,
        }
    }

    pub(super) fn seconds(&self) -> f32 {
        self.span_s.end - self.span_s.start
    }

    pub(super) fn middle_s(&self) -> f32 {
        self.span_s.start.midpoint(self.span_s.end)
    }
}
