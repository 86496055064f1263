//! Fits the physical voice.

use super::Quality;
use crate::extract::View;
use crate::preset::Syllable;

/// The syrinx syllable for one that the full method fitted as `draft`.
pub(super) fn fit(
    _draft: &Syllable,
    _sound: &[f32],
    _views: &[View],
    _quality: Quality,
    _seed: u64,
) -> Option<Syllable> {
    None
}
