//! What a recording holds besides the bird of a preset.

use std::collections::HashMap;
use std::convert::Infallible;
use std::ops::Range;

use super::plot::{CYAN, Panel, Rgb, Style};
use crate::evaluate::RATE_HZ;
use crate::fit::{FitOptions, Maker, Quality, Sound, fit_stream};
use crate::preset::Preset;

/// The name and the colour of each kind of mark.
const KINDS: [(&str, Rgb); 2] = [("another bird", CYAN), ("noise or speech", [0x7c, 0xf0, 0x5a])];

/// The notes that are not the preset's bird.
pub(super) struct LeftOut(Vec<Sound>);

impl LeftOut {
    /// A preset does not keep them, so a quick fit of the recording finds them again.
    pub(super) fn find(recording: &[f32], preset: &Preset) -> Self {
        let options = FitOptions { quality: Quality::Fast, ..FitOptions::default() };
        let chunks = recording.chunks(RATE_HZ as usize).map(|it| Ok::<_, Infallible>(it.to_vec()));
        let Ok(outcome) = fit_stream(chunks, &options);
        let sounds = outcome.map(|outcome| outcome.sounds).unwrap_or_default();
        let (sung, mut others): (Vec<_>, Vec<_>) =
            sounds.into_iter().partition(|it| sings(preset, it));
        let mut times_s: HashMap<usize, f64> = HashMap::new();
        for sound in sung {
            if let Maker::Bird(bird) = sound.maker {
                *times_s.entry(bird).or_default() += sound.span_s.end - sound.span_s.start;
            }
        }
        let own = times_s.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
        others.retain(|sound| sound.maker != Maker::Bird(own.map_or(0, |own| own.0)));
        Self(others)
    }

    /// Draws a box round each that lies in `span_s`, on a spectrogram in seconds and kilohertz.
    pub(super) fn mark(&self, panel: &mut Panel, span_s: &Range<f64>) {
        /// Keeps a box clear of a pure tone.
        const MARGIN_KHZ: f32 = 0.1;
        for (index, (name, colour)) in KINDS.into_iter().enumerate() {
            let is_shown = |sound: &&Sound| {
                usize::from(matches!(sound.maker, Maker::Noise | Maker::Speech)) == index
                    && sound.span_s.start < span_s.end
                    && span_s.start < sound.span_s.end
            };
            let (style, mut shown) =
                (Style::new(colour, 1.0), self.0.iter().filter(is_shown).peekable());
            if shown.peek().is_some() {
                panel.key(&format!("left out: {name}"), style.sized(3.0));
            }
            for Sound { span_s, band_hz: [low_hz, high_hz], .. } in shown {
                let band_khz = low_hz / 1000.0 - MARGIN_KHZ..high_hz / 1000.0 + MARGIN_KHZ;
                panel.outline(span_s.start as f32..span_s.end as f32, band_khz, style);
            }
        }
    }
}

/// Whether a note of `preset` sounds in the middle of `sound`, and in its band.
fn sings(preset: &Preset, sound: &Sound) -> bool {
    /// No fitted syllable is longer, and they are in order.
    const MAX_SYLLABLE_S: f64 = 10.0;
    let middle_s = sound.span_s.start.midpoint(sound.span_s.end);
    let begun = preset.syllables.partition_point(|it| it.onset_s <= middle_s);
    let near = preset.syllables[..begun]
        .iter()
        .rev()
        .take_while(|it| it.onset_s > middle_s - MAX_SYLLABLE_S);
    near.into_iter().any(|syllable| {
        syllable.notes().any(|note| {
            note.span_s().contains(&((middle_s - syllable.onset_s) as f32)) && {
                let [low_hz, high_hz] = note.band_hz();
                low_hz < 1.05 * sound.band_hz[1] && sound.band_hz[0] < 1.05 * high_hz
            }
        })
    })
}
