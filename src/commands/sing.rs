//! One bird as mono samples.

use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::path::Path;

use super::error::{Error, reserve, within};
use crate::files;
use crate::preset::{MAX_SECONDS, Preset};
use crate::sing::{Controls, Repertoire, Singer, Sound};
use crate::synth::{ReplayOptions, Score, Timeline, perform};

/// The rates at which one bird is played.
pub(super) const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;

/// The sound of `mimus replay`. Unlike [`synth::replay`](crate::synth::replay), it refuses a rate
/// that is out of range, and a sound that does not fit in memory.
pub fn replay(preset: &Preset, options: ReplayOptions) -> Result<Vec<f32>, Error> {
    play(&mut Timeline::new(&preset.syllables, options.seed), preset, preset.seconds, options)
}

/// The sound of `mimus sing`: new songs for so many `seconds`. The seed also chooses the individual.
pub fn sing(
    repertoire: &Repertoire,
    controls: Controls,
    seconds: f64,
    options: ReplayOptions,
) -> Result<Vec<f32>, Error> {
    check_song(controls, seconds)?;
    let preset = repertoire.preset();
    let name = Path::new(preset.species().name().unwrap_or("<preset>"));
    play(&mut singer(name, repertoire, controls, options.seed)?, preset, seconds, options)
}

pub(crate) fn check_song(controls: Controls, seconds: f64) -> Result<(), Error> {
    controls.check().map_err(Error::flag)?;
    within("seconds", seconds, 0.01..=MAX_SECONDS)
}

/// A singer of the preset that warnings call `name`, if it has anything to sing.
pub(crate) fn singer(
    name: &Path,
    repertoire: &Repertoire,
    controls: Controls,
    seed: u64,
) -> Result<Singer, Error> {
    if !repertoire.has(Sound::Any) {
        return Err(Error::Preset(
            "the preset has no syllables to sing; fit a recording in which the bird is heard"
                .into(),
        ));
    }
    if !repertoire.has(controls.sound) {
        files::warn(name, "no recording of it holds that --sound, so it sings what it has");
    }
    Ok(Singer::new(repertoire, controls, seed))
}

fn play(
    score: &mut impl Score,
    preset: &Preset,
    seconds: f64,
    options: ReplayOptions,
) -> Result<Vec<f32>, Error> {
    within("sample-rate", options.sample_rate, SAMPLE_RATES_HZ)?;
    let mut samples = reserve((seconds * f64::from(options.sample_rate)).round() as u64)?;
    let Ok(()) = perform(score, &preset.ambience, seconds, options, |chunk| {
        files::stop_if_cancelled();
        samples.extend_from_slice(chunk);
        Ok::<(), Infallible>(())
    });
    Ok(samples)
}
