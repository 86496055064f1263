//! The physical voice.

use super::bank::{Engine, Step};
use super::{Block, Delivery};
use crate::preset::Syllable;
use crate::preset::syrinx::Syrinx;

pub(super) struct SyrinxEngine;

impl Engine for SyrinxEngine {
    type Note = Syrinx;

    fn notes(syllable: &Syllable) -> &[Syrinx] {
        &syllable.syrinxes
    }

    fn start(_: &Syrinx, _: Delivery, _: f32, _: Step) -> Self {
        Self
    }

    fn render(&mut self, _: &Syrinx, _: Step, _: &mut Block) {}
}
