//! Calls with known pitch, from closed forms that share no code with the synthesizer, and a field to put them in.

use std::f64::consts::{PI, TAU};

use rand::{Rng, SeedableRng};

pub const RATE: u32 = 44_100;
pub const ONSETS_S: [f64; 3] = [0.4, 1.4, 2.4];
const SECONDS: f64 = 3.6;
pub const RMS: f64 = 0.1;

pub struct Call {
    pub name: &'static str,
    pub seconds: f64,
    pub f0_hz: fn(f64) -> f64,
    pub partials: &'static [f64],
}

pub const SWEEP: Call = Call {
    name: "sweep",
    seconds: 0.035,
    f0_hz: |t| 8000.0 - 5000.0 * t / 0.035,
    partials: &[1.0],
};
pub const BUZZ: Call = Call {
    name: "buzz",
    seconds: 0.3,
    f0_hz: |t| 5000.0 + 700.0 * (TAU * 110.0 * t).sin(),
    partials: &[1.0],
};
pub const STACK: Call = Call {
    name: "stack",
    seconds: 0.25,
    f0_hz: |t| 600.0 + 60.0 * (PI * t / 0.25).sin(),
    partials: &[0.1, 0.6, 1.0, 0.8, 0.5, 0.3, 0.2],
};
pub const COO: Call = Call {
    name: "coo",
    seconds: 0.4,
    f0_hz: |t| 400.0 + 30.0 * (PI * t / 0.4).sin(),
    partials: &[1.0, 0.1],
};
pub const WHISTLE: Call = Call {
    name: "whistle",
    seconds: 0.25,
    f0_hz: |t| 9000.0 + 300.0 * (TAU * 3.0 * t).sin(),
    partials: &[1.0],
};
pub const GLIDE: Call =
    Call { name: "glide", seconds: 0.15, f0_hz: |t| 3000.0 + 10_000.0 * t, partials: &[1.0, 0.2] };

pub fn index(seconds: f64) -> usize {
    (seconds * f64::from(RATE)).round() as usize
}

pub fn rms(sound: &[f64]) -> f64 {
    (sound.iter().map(|x| x * x).sum::<f64>() / sound.len() as f64).sqrt()
}

pub fn cents(hz: f64, true_hz: f64) -> f64 {
    1200.0 * (hz / true_hz).log2().abs()
}

impl Call {
    /// The call once, at [`RMS`], with short fades.
    pub fn sound(&self) -> Vec<f64> {
        let (step, fade_s, mut phase) =
            (1.0 / f64::from(RATE), (self.seconds / 8.0).min(0.01), 0.0);
        let sample = |n: usize| {
            let t = n as f64 * step;
            phase += TAU * (self.f0_hz)(t - step / 2.0) * step;
            let sum: f64 = self
                .partials
                .iter()
                .zip(1..)
                .map(|(gain, k)| gain * (f64::from(k) * phase).sin())
                .sum();
            sum * (t.min(self.seconds - t) / fade_s).min(1.0)
        };
        let sound: Vec<f64> = (0..index(self.seconds)).map(sample).collect();
        let gain = RMS / rms(&sound);
        sound.iter().map(|x| x * gain).collect()
    }
}

/// A recording in the making.
pub struct Field(pub Vec<f64>);

pub fn noise(seed: u64, length: usize) -> Vec<f64> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..length).map(|_| (0..3).map(|_| random.random_range(-1.0..1.0)).sum()).collect()
}

impl Field {
    pub fn silent() -> Self {
        Self(vec![0.0; index(SECONDS)])
    }

    /// The sound at each of [`ONSETS_S`].
    pub fn of(sound: &[f64]) -> Self {
        ONSETS_S.iter().fold(Self::silent(), |field, &onset_s| field.with(sound, onset_s, 0.0))
    }

    pub fn with(mut self, sound: &[f64], onset_s: f64, gain_db: f64) -> Self {
        let gain = 10f64.powf(gain_db / 20.0);
        self.0[index(onset_s)..].iter_mut().zip(sound).for_each(|(sum, x)| *sum += gain * x);
        self
    }

    /// Adds a reverberation of 0.5 s at this level against the direct sound.
    pub fn echo(self, level_db: f64, seed: u64) -> Self {
        let length = (self.0.len() + index(0.6)).next_power_of_two();
        let decay = |(n, x): (usize, f64)| {
            if n < index(0.005) { 0.0 } else { x * 10f64.powf(-3.0 * n as f64 / index(0.5) as f64) }
        };
        let tail: Vec<f64> = noise(seed, index(0.6)).into_iter().enumerate().map(decay).collect();
        let mut planner = realfft::RealFftPlanner::new();
        let [a, b] = [&self.0, &tail].map(|signal| {
            let (fft, mut padded) = (planner.plan_fft_forward(length), signal.clone());
            padded.resize(length, 0.0);
            let mut spectrum = fft.make_output_vec();
            fft.process(&mut padded, &mut spectrum).unwrap();
            spectrum
        });
        let scale = length as f64 * rms(&tail) * (tail.len() as f64).sqrt();
        let mut product: Vec<_> = a.iter().zip(b).map(|(a, b)| a * b / scale).collect();
        let mut wet = vec![0.0; length];
        planner.plan_fft_inverse(length).process(&mut product, &mut wet).unwrap();
        self.with(&wet, 0.0, level_db)
    }

    /// Adds white noise at this level against a call.
    pub fn hiss(self, level_db: f64, seed: u64) -> Self {
        let hiss = noise(seed + 100, self.0.len());
        self.with(&hiss, 0.0, level_db + 20.0 * RMS.log10())
    }

    /// Adds gusts of noise below about 100 Hz, at this level against a call.
    pub fn wind(self, level_db: f64, seed: u64) -> Self {
        let mut states = [0.0; 2];
        let gust = |(n, x): (usize, f64)| {
            states = [0.985 * states[0] + x, 0.985 * states[1] + states[0]];
            states[1] * (1.0 + 0.7 * (TAU * 0.7 * n as f64 / f64::from(RATE)).sin())
        };
        let wind: Vec<f64> =
            noise(seed + 200, self.0.len()).into_iter().enumerate().map(gust).collect();
        self.with(&wind, 0.0, level_db + 20.0 * (RMS / rms(&wind)).log10())
    }

    pub fn save(&self, path: impl AsRef<std::path::Path>) {
        crate::common::write_wav(
            path,
            RATE,
            1,
            &self.0.iter().map(|&x| x as f32).collect::<Vec<_>>(),
        );
    }
}
