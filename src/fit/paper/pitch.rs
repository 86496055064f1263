//! The paper's pitch: the strongest bin of a 128-sample window, refined by its phase, at every sample.

use std::ops::Range;

use crate::dsp::stats::argmax;
use crate::dsp::stft::Stft;
use crate::extract::RATE;

const WINDOW: usize = 128;

/// The pitch in hertz at each sample of `span`.
pub(super) fn track(samples: &[f32], span: Range<usize>) -> Vec<f32> {
    let pitch = fcomb(samples, span.clone()).unwrap_or_else(|| phase_difference(samples, span));
    // `fcomb` now and then answers 0 on a clean tone, which must not become one of the five points.
    let mut last_hz = 0.0;
    let hold = |hz: f32| {
        if hz > 0.0 {
            last_hz = hz.min(RATE as f32 / 2.0);
        }
        last_hz
    };
    pitch.into_iter().map(hold).collect()
}

cfg_select! {
    all(feature = "aubio", any(
        all(target_os = "linux", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")),
        all(any(target_os = "macos", target_os = "windows"), target_arch = "x86_64"),
    )) => {
        /// aubio's `fcomb`, as in the paper.
        fn fcomb(samples: &[f32], span: Range<usize>) -> Option<Vec<f32>> {
            let mut tracker = aubio_rs::Pitch::new(aubio_rs::PitchMode::Fcomb, WINDOW, 1, RATE).ok()?;
            // Its silence gate looks at one hop, and a hop of one sample is often near zero.
            tracker.set_silence(-200.0);
            // Each answer is about the middle of the window that ends with the sample given.
            let fed = (span.start..span.end + WINDOW).map(|n| n.checked_sub(WINDOW / 2).and_then(|n| samples.get(n)).copied().unwrap_or(0.0));
            let pitch = fed.map(|sample| tracker.do_result([sample].as_slice()).ok());
            pitch.collect::<Option<Vec<f32>>>().map(|pitch| pitch[WINDOW..].to_vec())
        }
    }
    _ => {
        /// This build has no aubio.
        fn fcomb(_: &[f32], _: Range<usize>) -> Option<Vec<f32>> {
            None
        }
    }
}

/// The same idea without aubio (Brown and Puckette): how far the strongest bin turns in one sample.
fn phase_difference(samples: &[f32], span: Range<usize>) -> Vec<f32> {
    let mut stft = Stft::new(WINDOW);
    let mut before = stft.spectrum(samples, span.start).to_vec();
    let pitch = |centre: usize| {
        let now = stft.spectrum(samples, centre + 1);
        let bin = argmax(&now.iter().map(|bin| bin.norm_sqr()).collect::<Vec<_>>());
        let turn = (now[bin] * before[bin].conj()).arg();
        before.copy_from_slice(now);
        turn / std::f32::consts::TAU * RATE as f32
    };
    span.map(pitch).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cents;

    #[test]
    fn both_trackers_follow_a_sweep() {
        let hz = |n: usize| 3000.0 + n as f32;
        let phase = |n: f64| std::f64::consts::TAU * (3000.0 * n + n * n / 2.0) / f64::from(RATE);
        let sweep: Vec<f32> = (0..3000).map(|n| phase(f64::from(n)).sin() as f32).collect();
        for pitch in [track(&sweep, 500..2500), phase_difference(&sweep, 500..2500)] {
            assert_eq!(pitch.len(), 2000);
            assert!(pitch.iter().zip(500..).all(|(&found, n)| cents(found, hz(n)).abs() < 10.0));
        }
    }
}
