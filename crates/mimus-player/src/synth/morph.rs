//! Follows a note's levels from one morph to the next.

use super::Tilt;
use crate::dsp::db_to_gain;
use crate::preset::{Morph, morph_levels, morph_place};

/// The amplitudes of the two sets of levels that a note lies between.
pub(super) struct Morpher<const N: usize> {
    /// The first of the two, once they have been read.
    set: Option<usize>,
    gains: [[f32; N]; 2],
    tilt: Tilt,
}

impl<const N: usize> Morpher<N> {
    pub(super) fn new(tilt: Tilt) -> Self {
        Self { set: None, gains: [[0.0; N]; 2], tilt }
    }

    /// The two sets at `time_s`, and the share of the way from one to the other.
    pub(super) fn at(
        &mut self,
        own_db: &[f32],
        morphs: &[Morph],
        [start_s, time_s]: [f32; 2],
    ) -> (&[[f32; N]; 2], f32) {
        let (set, share) = morph_place(morphs, start_s, time_s);
        if self.set.replace(set) != Some(set) {
            for (gains, set) in self.gains.iter_mut().zip(set..) {
                let levels_db = morph_levels(own_db, morphs, set);
                gains.iter_mut().zip(levels_db).for_each(|(gain, &db)| *gain = db_to_gain(db));
                self.tilt.apply(&mut gains[..levels_db.len()]);
            }
        }
        (&self.gains, share)
    }
}
