//! The studio's fit of a file's bytes, for `crates/mimus-web-fit`. It is not part of the API.

use std::convert::Infallible;

use serde_json::{Value, json};

use crate::audio::{MonoReader, Recording};
use crate::extract::{RATE, scan};
use crate::files::FileError;
use crate::fit::{Birds, FitOptions, Maker, PresetOrigin, Progress, Region, fit_planned};
use crate::preset::Preset;

/// The page holds the sound and its replay whole, each twice while they play: 300 MB for this long.
const MAX_MINUTES: usize = 10;
/// About the share of the time that has gone by once the sound is decoded, and once it is scanned.
const DECODED: f64 = 0.07;
const SCANNED: f64 = 0.12;

/// What a fit tells the page as it goes.
#[derive(Clone, Copy)]
pub struct Page {
    /// Gets the recording, in mono at 32 kHz.
    pub sound: fn(&[f32]),
    /// Gets the share of the work that is done.
    pub progress: fn(f64),
}

/// Does what `mimus fit --birds all` does, everywhere or in one region.
///
/// It gives JSON: the `problem`; or else `warnings` and `birds`, each with its `preset` and the places of its `notes`.
pub fn fit(name: &str, bytes: Vec<u8>, region: Option<Region>, page: Page) -> String {
    let found = birds(&Recording::from_bytes(name, bytes), region, page);
    found.unwrap_or_else(|problem| json!({ "problem": problem })).to_string()
}

fn birds(recording: &Recording, region: Option<Region>, page: Page) -> Result<Value, String> {
    let problem = |error: FileError| error.problem().to_owned();
    let (samples, mut warnings) = decode(recording, page).map_err(problem)?;
    (page.sound)(&samples);
    let mut options = FitOptions { regions: Vec::from_iter(region), ..FitOptions::default() };
    let origin = PresetOrigin::new(recording, Some(Birds::All), &options, &[]).map_err(problem)?;

    let chunks = || samples.chunks(RATE as usize).map(|chunk| Ok::<_, Infallible>(chunk.to_vec()));
    let Ok(plan) = scan(chunks(), &options.regions, true);
    (page.progress)(SCANNED);
    let played_s = samples.len() as f64 / f64::from(RATE * plan.speed);
    options.progress =
        Progress::to(move |time_s| (page.progress)(SCANNED + (1.0 - SCANNED) * time_s / played_s));
    let Ok(outcome) = fit_planned(&plan, chunks(), &options);
    let outcome = outcome.map_err(|error| error.to_string())?;

    warnings.extend(plan.warnings);
    warnings.extend(
        outcome
            .is_doubtful
            .then(|| "it seems to hold no bird, only speech, clicks or knocks".into()),
    );
    let bird = |(index, preset): (usize, Preset)| {
        let own = outcome.sounds.iter().filter(|sound| sound.maker == Maker::Bird(index));
        let notes = own.map(|it| {
            let [low, high] = it.band_hz;
            json!({ "fromS": it.span_s.start, "toS": it.span_s.end, "low": low, "high": high })
        });
        // By way of text, which keeps single-precision numbers short.
        let preset: Value = serde_json::from_str(&preset.to_json()).expect("a preset is JSON");
        json!({ "preset": preset, "notes": Value::from_iter(notes) })
    };
    let birds = Value::from_iter(origin.add_to(&outcome.birds).enumerate().map(bird));
    Ok(json!({ "birds": birds, "warnings": warnings }))
}

/// The sound, and what was amiss with it.
fn decode(recording: &Recording, page: Page) -> Result<(Vec<f32>, Vec<String>), FileError> {
    let (mut reader, mut samples) = (MonoReader::new(recording.open()?, RATE), Vec::new());
    let (max_s, promised_s) = (60.0 * MAX_MINUTES as f64, reader.seconds());
    loop {
        let read_s = samples.len() as f64 / f64::from(RATE);
        // A header may only guess the length, so it is believed only if it is well over.
        if read_s > max_s || promised_s.is_some_and(|seconds| seconds > 2.0 * max_s) {
            let remedy = "cut out the part that you want, or use `mimus fit`";
            let problem =
                format!("it is too long: the studio fits up to {MAX_MINUTES} minutes; {remedy}");
            return Err(FileError::new(recording.path(), problem));
        }
        (page.progress)(DECODED * (read_s / promised_s.unwrap_or(max_s).max(1.0)).min(1.0));
        if reader.read(10 * RATE as usize, &mut samples)? == 0 {
            return Ok((samples, reader.warnings_for_analysis()));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::audio::{WavFormat, wav_bytes};

    #[test]
    fn a_fit_tells_its_progress_and_where_each_note_lies() {
        static SHARES: Mutex<Vec<f64>> = Mutex::new(Vec::new());
        let page = Page {
            sound: |samples| assert_eq!(samples.len(), 32_000),
            progress: |share| SHARES.lock().unwrap().push(share),
        };
        let found =
            |name, bytes| serde_json::from_str::<Value>(&fit(name, bytes, None, page)).unwrap();
        // 3,056 Hz from 0.4 to 0.6 s.
        let fade = |n: f32| ((n - 19_200.0).min(28_800.0 - n) / 200.0).clamp(0.0, 1.0);
        let whistle = |n: u32| 0.5 * (n as f32 * 0.4).sin() * fade(n as f32);
        let wav = wav_bytes(&Vec::from_iter((0..48_000).map(whistle)), 48_000, 1, WavFormat::Float);
        let bird = &found("Parus_major_XC7.wav", wav)["birds"][0];
        for (key, wanted) in [("fromS", 0.4), ("toS", 0.6), ("low", 3056.0), ("high", 3056.0)] {
            assert!(
                (bird["notes"][0][key].as_f64().unwrap() / wanted - 1.0).abs() < 0.03,
                "{bird}"
            );
        }
        assert_eq!(bird["preset"]["species"]["scientific_name"], "Parus major");
        let shares = SHARES.lock().unwrap().clone();
        assert!(shares.is_sorted() && shares.len() > 6 && shares.ends_with(&[1.0]), "{shares:?}");
        assert_eq!(found("empty.mp3", Vec::new()), json!({ "problem": "the file is empty" }));
    }
}
