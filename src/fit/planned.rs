//! Analysis and fitting by a [`Plan`], with what they find slowed down to the recording's own speed.

use rayon::prelude::*;

use super::analysis::{Measured, analyze_stream};
use super::outcome::Outcome;
use super::recording::fit_stream;
use super::share::add_songbook;
use super::{FitError, FitOptions, Method};
use crate::extract::{Analysis, Found, MAX_OVERTONE_HZ, Plan};
use crate::preset::{Check, Echo, Morph, Preset, Spectrum, Syllable, Timbre};

/// Measures every syllable of a recording's mono `chunks`.
pub(crate) fn analyze_planned<E: Send>(
    plan: &Plan,
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
) -> Result<Analysis<Measured>, E> {
    let mut analysis = analyze_stream(plan.play(chunks), &plan.regions())?;
    if plan.speed == 1 {
        return Ok(analysis);
    }
    let (factor, whole) = (plan.speed as f32, plan.speed as usize);
    analysis.seconds *= f64::from(factor);
    for Found { segment, work } in &mut analysis.syllables {
        for span in [&mut segment.marked, &mut segment.span] {
            *span = whole * span.start..whole * span.end;
        }
        segment.band_hz = segment.band_hz.map(|hz| hz / factor);
        slow_syllable(work, factor);
    }
    Ok(analysis)
}

/// Fits a recording's mono `chunks`, in the plan's regions. The outer error is the stream's own.
pub(crate) fn fit_planned<E: Send>(
    plan: &Plan,
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    options: &FitOptions,
) -> Result<Result<Outcome, FitError>, E> {
    let options = FitOptions { regions: plan.regions(), ..options.clone() };
    let (mut result, factor) = (fit_stream(plan.play(chunks), &options)?, plan.speed as f32);
    match &mut result {
        _ if plan.speed == 1 => {}
        Ok(outcome) => {
            outcome.birds.iter_mut().for_each(|preset| slow_preset(preset, factor));
            for sound in &mut outcome.sounds {
                sound.span_s =
                    sound.span_s.start * f64::from(factor)..sound.span_s.end * f64::from(factor);
                sound.band_hz = sound.band_hz.map(|hz| hz / factor);
            }
        }
        Err(FitError::PastTheEnd(seconds)) => *seconds *= f64::from(factor),
        Err(_) => {}
    }
    // The paper's method has one syllable, which a timeline writes best.
    if let (Ok(outcome), false) = (&mut result, options.method == Method::Paper) {
        let tolerance = options.effort().tolerance;
        outcome.birds.par_iter_mut().for_each(|preset| add_songbook(preset, tolerance));
    }
    Ok(result)
}

fn slow_preset(preset: &mut Preset, factor: f32) {
    preset.seconds = (preset.seconds * f64::from(factor)).min(crate::preset::MAX_SECONDS);
    for echo in &mut preset.ambience {
        echo.decay_s = (echo.decay_s * factor).min(Echo::MAX_DECAY_S);
        echo.delay_s = Some(echo.delay_s() * factor);
        echo.band_hz = echo.band_hz.map(|band| band.map(|hz| hz / factor));
    }
    preset.syllables.iter_mut().for_each(|syllable| slow_syllable(syllable, factor));
}

/// A syrinx cannot be slowed down, and is never fitted at speed.
fn slow_syllable(syllable: &mut Syllable, factor: f32) {
    syllable.warp(1.0 / factor, factor);
    syllable.onset_s *= f64::from(factor);
    syllable.repeat.iter_mut().for_each(|it| it.rate_hz /= factor);
    for tone in &mut syllable.tones {
        // Jitter keeps its own rate, so it takes more of it to blur a lower partial as much.
        tone.roughness.iter_mut().for_each(|it| {
            it.map_values(|share| (share * factor.sqrt()).min(*Check::ROUGHNESS.end()))
        });
        match &mut tone.timbre {
            Some(Timbre::Envelope(spectrum)) => cut_off(spectrum, &mut tone.morphs),
            Some(Timbre::PartialsDb(levels_db)) => {
                let f0_hz = tone.pitch_hz.at(tone.level.start_s().midpoint(tone.level.end_s()));
                keep_levels(MAX_OVERTONE_HZ / f0_hz, levels_db, &mut tone.morphs);
            }
            _ => {}
        }
    }
    syllable.noises.iter_mut().for_each(|noise| cut_off(&mut noise.spectrum, &mut noise.morphs));
}

/// Ends a spectrum where the listening did.
fn cut_off(spectrum: &mut Spectrum, morphs: &mut [Morph]) {
    let (low_hz, width_hz) = (spectrum.low_hz, spectrum.width_hz());
    keep_levels((MAX_OVERTONE_HZ - low_hz) / width_hz, &mut spectrum.bands_db, morphs);
    spectrum.high_hz = low_hz + (width_hz * spectrum.bands_db.len() as f32).max(1.0);
}

/// Keeps the first `count` levels. Nothing in the recording holds the higher ones down.
fn keep_levels(count: f32, levels_db: &mut Vec<f32>, morphs: &mut [Morph]) {
    let count = (count as usize).max(1);
    levels_db.truncate(count);
    morphs.iter_mut().for_each(|morph| morph.levels_db.truncate(count));
}
