//! The default sound device.

use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use crate::cli::batch;
use crate::dsp::db_to_gain;
use crate::scene::{Renderer, Scene};

/// A stream's peak is not known, so that of its start stands in, with room for louder sounds later.
const AUDITION_S: usize = 15;
const HEADROOM_DB: f32 = 6.0;
/// A quiet start must not make the rest deafening.
const MAX_GAIN_DB: f32 = 18.0;
const REMEDY: &str = "check the sound settings, or write a file with `mimus render`";

pub(super) fn play(mut scene: Scene, seconds: Option<f64>) -> anyhow::Result<()> {
    let device = cpal::default_host().default_output_device();
    let device = device.with_context(|| format!("there is no sound device; {REMEDY}"))?;
    let config = device.default_output_config();
    let config = config.with_context(|| format!("the sound device cannot be opened; {REMEDY}"))?;
    ensure!(
        scene.channels() <= usize::from(config.channels()),
        "the scene has {} channels and the sound device {}; add --layout stereo",
        scene.channels(),
        config.channels()
    );
    scene.set_sample_rate(config.sample_rate())?;
    let run = match config.sample_format() {
        SampleFormat::F32 => run::<f32>,
        SampleFormat::F64 => run::<f64>,
        SampleFormat::I16 => run::<i16>,
        SampleFormat::I24 => run::<cpal::I24>,
        SampleFormat::I32 => run::<i32>,
        SampleFormat::U16 => run::<u16>,
        other => bail!("the sound device wants {other} samples, which Mimus cannot give; {REMEDY}"),
    };
    run(&device, config.into(), &scene, seconds)
}

fn gain(scene: &Scene) -> f32 {
    let Some(peak_db) = scene.peak_db else {
        return 1.0;
    };
    let mut start = vec![0.0; AUDITION_S * scene.sample_rate as usize * scene.channels()];
    Renderer::new(scene).render(&mut start);
    let peak = start.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    (db_to_gain(peak_db - HEADROOM_DB) / peak).min(db_to_gain(MAX_GAIN_DB))
}

fn run<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    scene: &Scene,
    seconds: Option<f64>,
) -> anyhow::Result<()> {
    let (mut renderer, gain) = (Renderer::new(scene), gain(scene));
    let (outputs, mut sound) = (usize::from(config.channels), vec![0.0; scene.channels()]);
    let fill = move |buffer: &mut [T], _: &cpal::OutputCallbackInfo| {
        for frame in buffer.chunks_mut(outputs) {
            renderer.render(&mut sound);
            for (output, sample) in frame.iter_mut().enumerate() {
                // Mono goes to both front speakers.
                let channel = if sound.len() == 1 && output == 1 { 0 } else { output };
                let value = sound.get(channel).map_or(0.0, |value| gain * value);
                *sample = T::from_sample(value.clamp(-0.999, 0.999));
            }
        }
    };
    let (failed, failure) = mpsc::channel();
    let report = move |error: cpal::Error| match error.kind() {
        ErrorKind::DeviceChanged | ErrorKind::Xrun | ErrorKind::RealtimeDenied => {}
        _ => drop(failed.send(error)),
    };
    let stream = device.build_output_stream(config, fill, report, None).context(REMEDY)?;
    stream.play().context(REMEDY)?;
    batch::say("playing; Ctrl-C stops");
    match failure.recv_timeout(seconds.map_or(Duration::MAX, Duration::from_secs_f64)) {
        Ok(error) => bail!("the sound device failed: {error}; {REMEDY}"),
        Err(_) => Ok(()),
    }
}
