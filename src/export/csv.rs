//! Tidy tables for R and Python. They hold only numbers and plain words, so no cell needs quoting.

use super::{Flat, Sink, join, write_credits};
use crate::dsp::bezier::Curve;
use crate::dsp::{db_to_gain, gain_to_db};
use crate::files::FileError;
use crate::preset::{MAX_PARTIALS, Modulation, Morph, Note, Spectrum, Syllable, Timbre};

/// Curves are sampled this often.
const STEP_S: f64 = 0.001;
/// A rolloff is listed down to this level.
const FAINTEST_DB: f32 = -100.0;

/// Every table starts with these columns, which join them.
const KEY: &str = "preset,syllable,note";
const NOTES: &str = "kind,type,source,onset_s,start_s,end_s,gain_db,low_hz,high_hz,repeat_hz,\
    repeat_count,fm_rate_hz,fm_depth,fm_phase,am_rate_hz,am_depth,am_phase,fm_drift_hz_per_s,am_drift_hz_per_s,type_name";
const POINTS: &str = "curve,point,time_s,value,control1_s,control1,control2_s,control2";
const CURVES: &str = "time_s,f0_hz,amplitude";
const SPECTRA: &str = "partial,centre_hz,level_db";
const MORPHS: &str = "time_s,partial,centre_hz,level_db";

pub(super) fn export(flat: &Flat, notice: &[String], sink: Sink) -> Result<(), FileError> {
    let mut tables =
        [NOTES, POINTS, CURVES, SPECTRA, MORPHS].map(|columns| format!("{KEY},{columns}\n"));
    let kinds = flat.repertoire.timeline_types();
    for (index, (syllable, kind)) in flat.preset().syllables.iter().zip(kinds).enumerate() {
        let (gain, mut number) = (db_to_gain(syllable.gain_db), 0);
        let name = kind.map(|kind| flat.repertoire.type_name(kind)).unwrap_or_default();
        let kind = kind.map(|kind| (kind + 1).to_string()).unwrap_or_default();
        let mut add = |rows: [Vec<String>; 5]| {
            number += 1;
            for (table, rows) in tables.iter_mut().zip(rows) {
                let line = |row| format!("{},{},{number},{row}\n", flat.stem, index + 1);
                table.extend(rows.into_iter().map(line));
            }
        };
        for tone in &syllable.tones {
            let sample = |time_s| join([tone.f0_hz_at(time_s), gain * tone.level_at(time_s)], ",");
            add([
                vec![format!("tone,{kind},{},{name}", summary(syllable, tone, [tone.fm, tone.am]))],
                [
                    points("pitch_hz", &tone.pitch_hz),
                    points("level", &tone.level),
                    tone.roughness.iter().flat_map(|it| points("roughness", it)).collect(),
                ]
                .concat(),
                samples(syllable, tone, sample),
                tone.timbre.as_ref().map_or_else(|| vec!["1,,0".into()], partials),
                morphs(&tone.morphs, |levels_db| match &tone.timbre {
                    Some(Timbre::Envelope(it)) => bands(&Spectrum { bands_db: levels_db, ..*it }),
                    _ => partials(&Timbre::PartialsDb(levels_db)),
                }),
            ]);
        }
        for noise in &syllable.noises {
            let sample = |time_s| format!(",{}", join([gain * noise.level_at(time_s)], ""));
            add([
                vec![format!("noise,{kind},{},{name}", summary(syllable, noise, [None, noise.am]))],
                points("level", &noise.level),
                samples(syllable, noise, sample),
                bands(&noise.spectrum),
                morphs(&noise.morphs, |bands_db| bands(&Spectrum { bands_db, ..noise.spectrum })),
            ]);
        }
    }
    for (name, table) in ["notes", "points", "curves", "spectra", "morphs"].iter().zip(tables) {
        sink(&format!("{}.{name}.csv", flat.stem), table.as_bytes())?;
    }
    write_credits(&format!("{}.credits.txt", flat.stem), notice, sink)
}

fn summary(syllable: &Syllable, note: &dyn Note, modulations: [Option<Modulation>; 2]) -> String {
    let (span, [low_hz, high_hz]) = (note.span_s(), note.band_hz());
    let numbers = join([span.start, span.end, syllable.gain_db, low_hz, high_hz], ",");
    let repeat = syllable.repeat.map_or(",1".into(), |it| format!("{},{}", it.rate_hz, it.count));
    let [fm, am] = modulations
        .map(|each| each.map_or(",,".into(), |it| join([it.rate_hz, it.depth, it.phase], ",")));
    let drifts = modulations.map(|each| join(each.map(|it| it.drift_hz_per_s), "")).join(",");
    format!("{},{},{numbers},{repeat},{fm},{am},{drifts}", syllable.source + 1, syllable.onset_s)
}

/// Each point, with the control points of the piece that arrives at it.
fn points(name: &str, curve: &Curve) -> Vec<String> {
    let row = |index: usize| {
        let point = curve.points[index];
        let controls = point.controls.filter(|_| index > 0).map_or(",,,".into(), |[c1, c2]| {
            let from_s = curve.points[index - 1].time_s;
            let shares = point.control_times.unwrap_or([1.0 / 3.0, 2.0 / 3.0]);
            let [t1, t2] = shares.map(|share| from_s + share * (point.time_s - from_s));
            join([t1, c1, t2, c2], ",")
        });
        format!("{name},{},{},{},{controls}", index + 1, point.time_s, point.value)
    };
    (0..curve.points.len()).map(row).collect()
}

/// A row at each step of the timeline at which the note first sounds.
fn samples(syllable: &Syllable, note: &dyn Note, sample: impl Fn(f32) -> String) -> Vec<String> {
    let [first, last] = [note.span_s().start, note.span_s().end]
        .map(|time_s| ((syllable.onset_s + f64::from(time_s)) / STEP_S).ceil() as u64);
    let row = |time_s: f64| format!("{time_s:.3},{}", sample((time_s - syllable.onset_s) as f32));
    (first..last).map(|step| row(step as f64 * STEP_S)).collect()
}

/// The `rows` of each morph's levels, with its time.
fn morphs(morphs: &[Morph], rows: impl Fn(Vec<f32>) -> Vec<String>) -> Vec<String> {
    let timed = |morph: &Morph| {
        let time_s = morph.time_s;
        rows(morph.levels_db.clone()).into_iter().map(move |row| format!("{time_s},{row}"))
    };
    morphs.iter().flat_map(timed).collect()
}

fn partials(timbre: &Timbre) -> Vec<String> {
    if let Timbre::Envelope(spectrum) = timbre {
        return bands(spectrum);
    }
    let levels = (1..=MAX_PARTIALS).map(|number| (number, gain_to_db(timbre.gain(number, 0.0))));
    levels.filter(|&(_, db)| db > FAINTEST_DB).map(|(n, db)| format!("{n},,{db:.2}")).collect()
}

fn bands(spectrum: &Spectrum) -> Vec<String> {
    let row = |(band, &db)| format!(",{}", join([spectrum.centre_hz(band), db], ","));
    spectrum.bands_db.iter().enumerate().map(row).collect()
}
