//! A preset's replay as tables.

use super::error::{Error, reserve};
use crate::dsp::db_to_gain;
use crate::files::{Column, Columns};
use crate::preset::{Note, Preset, Syllable};
use crate::sing::Repertoire;

/// Curves are sampled this often.
const STEP_S: f64 = 0.001;

fn table(header: &str) -> Columns {
    Columns::new(header.split(' '), |name| match name {
        "type_name" => Column::TEXTS,
        "syllable" | "note" => Column::INTEGERS,
        _ => Column::FLOATS,
    })
}

/// Each time that a syllable sounds, in order, with the name of its type if it has one.
fn soundings(repertoire: &Repertoire) -> Vec<(f64, &Syllable, String)> {
    let mut all = Vec::new();
    for (syllable, kind) in repertoire.preset().syllables.iter().zip(repertoire.timeline_types()) {
        let name = kind.map(|kind| repertoire.type_name(kind)).unwrap_or_default();
        all.extend(syllable.onsets_s().map(|onset_s| (onset_s, syllable, name.clone())));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

/// A row for each syllable of a replay: `onset_s`, `offset_s`, `low_hz`, `high_hz` and `type_name`.
pub fn timeline(preset: &Preset) -> Columns {
    let row = |(onset_s, syllable, name): (f64, &Syllable, String)| {
        let times = [syllable.start_s(), syllable.seconds()].map(|it| onset_s + f64::from(it));
        let [times, band] = [times, syllable.band_hz().map(f64::from)];
        Vec::from_iter(times.iter().chain(&band).map(|it| format!("{it:.6}")).chain([name]))
    };
    let repertoire = Repertoire::learn(preset.clone());
    table("onset_s offset_s low_hz high_hz type_name")
        .with(soundings(&repertoire).into_iter().map(row))
}

/// A row for each millisecond of each tone and noise of a replay: `time_s`, `f0_hz`, `amplitude`,
/// `syllable`, `note` and `type_name`.
///
/// `syllable` is the row of [`timeline`], and like `note` counts from 1. A noise has no pitch.
pub fn curves(preset: &Preset) -> Result<Columns, Error> {
    /// About what a row takes in memory, in samples.
    const ROW_SAMPLES: f64 = 32.0;
    let repertoire = Repertoire::learn(preset.clone());
    let soundings = soundings(&repertoire);
    let notes = soundings.iter().flat_map(|it| it.1.notes()).map(Note::span_s);
    let seconds: f64 = notes.map(|span_s| f64::from(span_s.end - span_s.start)).sum();
    reserve::<f32>((ROW_SAMPLES * seconds / STEP_S) as u64)?;

    let mut table = table("time_s f0_hz amplitude syllable note type_name");
    for ((onset_s, syllable, name), row) in soundings.into_iter().zip(1..) {
        let (gain, mut number) = (db_to_gain(syllable.gain_db), 0);
        let mut add = |note: &dyn Note, sample: &dyn Fn(f32) -> [f32; 2]| {
            number += 1;
            let [first, last] = [note.span_s().start, note.span_s().end]
                .map(|time_s| ((onset_s + f64::from(time_s)) / STEP_S).ceil() as u64);
            table.add((first..last).map(|step| {
                let time_s = step as f64 * STEP_S;
                let [f0_hz, level] = sample((time_s - onset_s) as f32);
                let cells = format!("{time_s:.3},{f0_hz},{},{row},{number},{name}", gain * level);
                cells.split(',').map(String::from).collect()
            }));
        };
        for tone in &syllable.tones {
            add(tone, &|time_s| [tone.f0_hz_at(time_s), tone.level_at(time_s)]);
        }
        for noise in &syllable.noises {
            add(noise, &|time_s| [f32::NAN, noise.level_at(time_s)]);
        }
    }
    Ok(table)
}
