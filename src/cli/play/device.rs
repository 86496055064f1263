//! The default sound device.

use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use crate::cli::batch;
use crate::scene::{Renderer, Scene};
use crate::soundscape::stream_gain;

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

fn run<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    scene: &Scene,
    seconds: Option<f64>,
) -> anyhow::Result<()> {
    let (mut renderer, gain) = (Renderer::new(scene), stream_gain(scene));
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
