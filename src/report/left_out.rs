//! What a recording holds besides the bird of a preset.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Range;

use super::inputs::FoundSyllable;
use super::plot::{CYAN, Panel, Rgb, Style};
use crate::dsp::db_to_gain;
use crate::dsp::stats::median;
use crate::evaluate::RATE_HZ;
use crate::fit::{FitOptions, Maker, Quality, Sound, fit_stream};
use crate::preset::Preset;

/// The name and the colour of each kind of mark.
const KINDS: [(&str, Rgb); 2] = [("another bird", CYAN), ("noise or speech", [0x7c, 0xf0, 0x5a])];

/// A preset holds a further bird if it sings this share of that bird's notes.
const MIN_HELD_SHARE: f64 = 0.5;
/// A syllable is the bird's, whoever else sounds in it, if the bird's notes fill this share of it.
const MIN_OWN_SHARE: f64 = 0.25;
/// A syllable that the fit gave to no one is the bird's unless it peaks this far under the bird's
/// median syllable. So a syllable that every fit misses still counts against a preset.
const MAX_DROP_DB: f32 = 15.0;

/// The notes of a recording, told apart by whether the bird of a preset made them.
pub(super) struct LeftOut {
    own: Vec<Sound>,
    /// The other makers' notes, but for those that the preset sings.
    unsung: Vec<Sound>,
    /// When another bird, noise or speech sounds, whatever the preset does there.
    others_s: Vec<Range<f64>>,
}

impl LeftOut {
    /// A preset does not keep what it left out, so a quick fit of the recording finds it again.
    pub(super) fn find(recording: &[f32], preset: &Preset) -> Self {
        let options = FitOptions { quality: Quality::Fast, ..FitOptions::default() };
        let chunks = recording.chunks(RATE_HZ as usize).map(|it| Ok::<_, Infallible>(it.to_vec()));
        let Ok(outcome) = fit_stream(chunks, &options);
        let sounds = outcome.map(|outcome| outcome.sounds).unwrap_or_default();
        let held = held_birds(preset, &sounds);
        let (own, mut others): (Vec<_>, Vec<_>) =
            sounds.into_iter().partition(|sound| held.contains(&sound.maker));
        let known = others.iter().filter(|sound| sound.maker != Maker::Unknown);
        let others_s = known.map(|sound| sound.span_s.clone()).collect();
        others.retain(|sound| !sings(preset, sound));
        Self { own, unsung: others, others_s }
    }

    /// Whether each syllable is the bird's. If none seems to be, all are.
    ///
    /// What the preset sings only names the bird, so it gains nothing by dropping a syllable.
    pub(super) fn owned(&self, syllables: &[FoundSyllable]) -> Vec<bool> {
        let by_notes = |FoundSyllable { span_s, .. }: &FoundSyllable| {
            let own_s: f64 = self.own.iter().map(|own| overlap_s(&own.span_s, span_s)).sum();
            let others_s: f64 = self.others_s.iter().map(|other| overlap_s(other, span_s)).sum();
            let enough_s = others_s.min(MIN_OWN_SHARE * (span_s.end - span_s.start));
            (own_s + others_s > 0.0).then_some(own_s >= enough_s)
        };
        let verdicts: Vec<Option<bool>> = syllables.iter().map(by_notes).collect();
        if !verdicts.contains(&Some(true)) {
            return vec![true; syllables.len()];
        }
        let pairs = || syllables.iter().zip(&verdicts);
        let own_peaks = pairs().filter(|pair| *pair.1 == Some(true)).map(|pair| pair.0.peak_rms);
        let min_rms = median(own_peaks) * db_to_gain(-MAX_DROP_DB);
        pairs().map(|(found, verdict)| verdict.unwrap_or(found.peak_rms >= min_rms)).collect()
    }

    /// Draws a box round each note that was left out in `span_s`, on a spectrogram in seconds and kilohertz.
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
                (Style::new(colour, 1.0), self.unsung.iter().filter(is_shown).peekable());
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

/// The bird of which `preset` sings most, and any other that it mostly sings. For a preset that
/// sings none, it is the focal bird.
fn held_birds(preset: &Preset, sounds: &[Sound]) -> Vec<Maker> {
    // By bird, the length of the notes that the preset sings, and of all of them.
    let mut times_s: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    for sound in sounds {
        let Maker::Bird(bird) = sound.maker else { continue };
        let length_s = sound.span_s.end - sound.span_s.start;
        let [sung_s, all_s] = times_s.entry(bird).or_default();
        *sung_s += if sings(preset, sound) { length_s } else { 0.0 };
        *all_s += length_s;
    }
    // Reversed, so that the first wins a tie.
    let main = times_s.iter().rev().max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    let further = times_s.iter().filter(|(_, [sung_s, all_s])| *sung_s >= MIN_HELD_SHARE * all_s);
    main.into_iter().chain(further).map(|(&bird, _)| Maker::Bird(bird)).collect()
}

fn overlap_s(a: &Range<f64>, b: &Range<f64>) -> f64 {
    (a.end.min(b.end) - a.start.max(b.start)).max(0.0)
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
