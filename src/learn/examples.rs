//! The sounds that a classifier learns from: recordings, their boxes, or the singing of presets.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use mimus_learn::classifier::Example;

use crate::audio::{self, MonoReader};
use crate::dsp::random;
use crate::files::{self, FileError};
use crate::labels::Selection;
use crate::preset::{Preset, Species};
use crate::sing::{Controls, Repertoire, Voice};

/// Examples are held in memory, so of a recording each class takes no more than this.
const MAX_SECONDS: usize = 600;
/// A box takes this much sound on either side, which keeps the pauses within a song.
const MARGIN_S: f64 = 0.25;
/// A preset sings as so many individuals, each for so long.
const INDIVIDUALS: u64 = 12;
const INDIVIDUAL_SECONDS: usize = 8;
/// Longer pauses would spend that time on silence.
const MAX_PAUSE_S: f32 = 1.5;

/// The start of a recording, under the species that its manifest, its tags or its name give.
pub(crate) fn recorded_example(path: &Path, sample_rate: u32) -> Result<Example, FileError> {
    let (mut reader, mut sound) = (MonoReader::open(path, sample_rate)?, Vec::new());
    let remedy = "give it a row in a manifest.csv beside it, or use --labels";
    let class = class(path, &audio::credit(path)?.0, remedy)?;
    reader.read(MAX_SECONDS * sample_rate as usize, &mut sound)?;
    reader.warnings().iter().for_each(|warning| files::warn(path, warning));
    audible(path, Example { class, sound })
}

/// For each text among the `boxes` of a recording, the sound of those boxes, joined.
pub(crate) fn boxed_examples(
    path: &Path,
    boxes: &[Selection],
    sample_rate: u32,
) -> Result<Vec<Example>, FileError> {
    let sample = |time_s: f64| (time_s * f64::from(sample_rate)) as usize;
    let mut classes = BTreeMap::<&str, (Vec<Range<usize>>, Vec<f32>)>::new();
    for Selection { label, .. } in boxes.iter().filter(|it| !it.label.text.is_empty()) {
        let span = sample(label.onset_s - MARGIN_S)..sample(label.offset_s + MARGIN_S);
        classes.entry(&label.text).or_default().0.push(span);
    }
    if classes.is_empty() {
        files::warn(path, "it has no box with a name, and is left out");
        return Ok(Vec::new());
    }
    let (mut reader, mut block, mut start) = (MonoReader::open(path, sample_rate)?, Vec::new(), 0);
    while reader.read(sample(MARGIN_S / 2.0), &mut block)? > 0 {
        for (spans, sound) in classes.values_mut() {
            let has_room = sound.len() < MAX_SECONDS * sample_rate as usize;
            if has_room && spans.iter().any(|span| span.contains(&start)) {
                sound.extend(&block);
            }
        }
        start += block.len();
        block.clear();
    }
    reader.warnings().iter().for_each(|warning| files::warn(path, warning));
    let example =
        |(class, (_, sound)): (&str, _)| audible(path, Example { class: class.into(), sound });
    classes.into_iter().map(example).collect()
}

/// New songs of the preset at `path`, dry, by several individuals.
pub(crate) fn sung_example(
    path: &Path,
    preset: Preset,
    sample_rate: u32,
    seed: u64,
) -> Result<Example, FileError> {
    let class = class(path, &preset.species, "write it into the preset")?;
    let (repertoire, mut controls) = (Repertoire::learn(preset), Controls::default());
    controls.max_pause_s = MAX_PAUSE_S;
    let length = INDIVIDUAL_SECONDS * sample_rate as usize;
    let mut sound = vec![0.0; INDIVIDUALS as usize * length];
    for (part, individual) in sound.chunks_mut(length).zip(0..) {
        Voice::new(&repertoire, controls, sample_rate, random::split(seed, individual))
            .render(part);
    }
    audible(path, Example { class, sound })
}

fn class(path: &Path, species: &Species, remedy: &str) -> Result<String, FileError> {
    let name = species.scientific_name.as_deref().or(species.name()).map(str::to_owned);
    name.ok_or_else(|| FileError::new(path, format!("its species is not known; {remedy}")))
}

fn audible(path: &Path, example: Example) -> Result<Example, FileError> {
    if example.sound.iter().any(|&sample| sample != 0.0) {
        return Ok(example);
    }
    Err(FileError::new(path, format!("it has no sound of {}; leave it out", example.class)))
}
