//! A syllable's spectrogram at one resolution, beside what the background and the echo explain of it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use multiversion::multiversion;
use ndarray::{Array2, s};

use super::cells::keep_bins;
use super::echo::{self, EchoFollower, Echoes};
use super::{RATE, samples, seconds};
use crate::dsp::lanes::sum_pairs;
use crate::dsp::sinc::Sinc;
use crate::dsp::stft_pair::PairStft;
use crate::preset::Echo;

/// A window and its steps, in samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resolution {
    pub window: usize,
    pub hop: usize,
}

/// From 3 ms, which follows buzzes and steep sweeps, to 32 ms, which parts the overtones of low voices.
pub(crate) const RESOLUTIONS: [Resolution; 4] = [
    Resolution { window: 96, hop: 32 },
    Resolution { window: 256, hop: 64 },
    Resolution { window: 512, hop: 128 },
    Resolution { window: 1024, hop: 256 },
];

impl Resolution {
    pub(crate) fn stft(self) -> &'static PairStft {
        static TRANSFORMS: LazyLock<[PairStft; 4]> =
            LazyLock::new(|| RESOLUTIONS.map(|known| PairStft::new(known.window)));
        &TRANSFORMS[self.index()]
    }

    /// Which of the [`RESOLUTIONS`] has its window, as one of them must.
    pub(crate) fn index(self) -> usize {
        let known = RESOLUTIONS.iter().position(|known| known.window == self.window);
        known.expect("only the known windows are used")
    }

    pub(crate) fn bins(self) -> usize {
        self.window.next_power_of_two() / 2 + 1
    }

    pub(crate) fn bin_hz(self) -> f32 {
        RATE as f32 / self.window.next_power_of_two() as f32
    }

    /// How far a steady tone spreads to either side.
    pub(crate) fn lobe_hz(self) -> f32 {
        2.0 * RATE as f32 / self.window as f32
    }

    /// The bins whose centres lie in a band.
    #[inline]
    pub(crate) fn bins_in(self, band_hz: Range<f32>) -> Range<usize> {
        // Without SSE4, `ceil` is a call, and this is asked for each partial of each frame.
        let [low, high] = [band_hz.start, band_hz.end].map(|hz| {
            let place = (hz / self.bin_hz()).clamp(0.0, self.bins() as f32);
            (place as i32 + i32::from(place > place as i32 as f32)) as usize
        });
        low..high.max(low)
    }

    /// The bins in which to seek a bird in a band, which may be so narrow that it lies between two.
    pub(super) fn bins_for(self, band_hz: Range<f32>) -> Range<usize> {
        let bins = self.bins_in(band_hz.clone());
        let is_between = bins.is_empty() && !band_hz.is_empty() && bins.end < self.bins();
        if is_between { bins.start.saturating_sub(1)..bins.end + 1 } else { bins }
    }
}

/// How the time and the frequencies of a note's rendition relate to those of its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Warp {
    /// Where the type's time 0 falls in the passage.
    pub origin_s: f32,
    /// Factors on every duration and every frequency.
    pub stretch: f32,
    pub pitch: f32,
}

impl Warp {
    pub(crate) const NONE: Self = Self { origin_s: 0.0, stretch: 1.0, pitch: 1.0 };

    /// Where a time of the type falls in the passage.
    pub(crate) fn time_s(self, type_s: f32) -> f32 {
        self.origin_s + self.stretch * type_s
    }

    /// The warp that undoes it.
    pub(crate) fn inverse(self) -> Self {
        let Self { origin_s, stretch, pitch } = self;
        Self { origin_s: -origin_s / stretch, stretch: 1.0 / stretch, pitch: 1.0 / pitch }
    }
}

/// A stretch of a passage, with enough sound before it to know its echo.
pub(super) struct Excerpt<'a> {
    samples: Cow<'a, [f32]>,
    /// How many of them come before its start.
    before: usize,
    /// Its start and its length in samples, once the warp is undone.
    start: isize,
    length: usize,
    /// How many of `samples` stand for one of those.
    step: f32,
}

impl<'a> Excerpt<'a> {
    /// The samples that the longest window and its guard need before the start, and after the end.
    const BEFORE: usize = 2048;
    const AFTER: usize = 1024;

    /// The sound that `warp` puts `span_s` at, resampled to undo its change of pitch.
    pub(super) fn new(passage: &'a [f32], span_s: Range<f32>, warp: Warp, echo: &[Echo]) -> Self {
        let start = (span_s.start * RATE as f32).round() as isize;
        let (length, step) = (samples(span_s.end - span_s.start), warp.stretch * warp.pitch);
        let before = echo::memory(echo) + Self::BEFORE;
        let count = before + (length as f32 * step) as usize + Self::AFTER;
        let at = |index: isize| passage.get(index as usize).copied().unwrap_or(0.0);
        let samples = if warp == Warp::NONE {
            let first = start - before as isize;
            let whole = passage.get(first as usize..).and_then(|rest| rest.get(..count));
            whole.map_or_else(|| (first..).take(count).map(at).collect(), Cow::Borrowed)
        } else {
            let first =
                f64::from(warp.origin_s) * f64::from(RATE) + start as f64 * f64::from(warp.stretch);
            let per_sample = f64::from(warp.pitch).recip();
            resampled(passage, first - before as f64 * per_sample, per_sample, count).into()
        };
        Self { samples, before, start, length, step }
    }
}

/// So many samples of `sound`, read at even steps from the place `first` on.
#[multiversion(targets("x86_64+avx2+fma"))]
fn resampled(sound: &[f32], first: f64, step: f64, count: usize) -> Vec<f32> {
    const TAPS: usize = 16;
    static SINC: LazyLock<Sinc<TAPS>> = LazyLock::new(|| Sinc::new(5.0));
    let (sinc, mut samples) = (&*SINC, vec![0.0; count]);
    for (sample, n) in samples.iter_mut().zip(0..) {
        let (whole, kernel) = sinc.split(first + f64::from(n) * step);
        let taps = sound.get(whole.wrapping_sub(Sinc::<TAPS>::LATENCY)..);
        if let Some(taps) = taps.and_then(<[f32]>::first_chunk::<TAPS>) {
            *sample = sum_pairs(taps, &kernel, |x, gain| x * gain);
        }
    }
    samples
}

/// Power by frame and bin over a stretch of sound.
pub(crate) struct View {
    pub resolution: Resolution,
    /// The sample on which the first frame is centred.
    pub start: isize,
    pub power: Array2<f32>,
    /// The echo that the recording itself predicts, once it is asked for; and what that takes: the
    /// follower before the first frames whose echo is heard here, and those frames.
    echo: OnceLock<Echoes>,
    follower: EchoFollower,
    lead: Array2<f32>,
    /// The part of that echo that comes from before the first frame.
    pub carried: Array2<f32>,
    /// What the background is expected to add to each bin. Outside `bins` it explains everything.
    pub background: Vec<f32>,
    /// The bins in which the bird is sought.
    pub bins: Range<usize>,
}

impl View {
    pub(super) fn new(
        excerpt: &Excerpt,
        resolution: Resolution,
        band_hz: Range<f32>,
        background: Vec<f32>,
        ambience: &[Echo],
    ) -> Self {
        let Resolution { window, hop } = resolution;
        let (stft, mut follower) =
            (resolution.stft(), EchoFollower::new(ambience, resolution.bins(), window));
        let (lead, step) = (follower.guard().div_ceil(hop), hop as f32 * excerpt.step);
        let centre =
            |n: usize| (excerpt.before as f32 + (n as f32 - lead as f32) * step).round() as usize;
        // The further past only has to charge the follower, so its frames need not overlap.
        let past = echo::memory(ambience).min(centre(0)) / window;
        let centres = (0..past).map(|n| centre(0) - (past - n) * window + window / 2 - hop / 2);
        follower.follow(stft.spectrogram(&excerpt.samples, centres).view(), &background, window);
        let frames = excerpt.length / hop + 1;
        let power = stft.spectrogram(&excerpt.samples, (0..lead + frames).map(centre));
        let mut earlier = follower.clone();
        earlier.follow(power.slice(s![..lead, ..]), &background, hop);
        let (lead, mut power) =
            (power.slice(s![..lead, ..]).to_owned(), power.slice_move(s![lead.., ..]));
        let bins = resolution.bins_for(band_hz);
        for frame in power.rows_mut() {
            keep_bins(frame, &bins, &background);
        }
        let (start, echo, carried) =
            (excerpt.start, OnceLock::new(), earlier.die_away(frames, hop));
        Self { resolution, start, power, echo, follower, lead, carried, background, bins }
    }

    /// The echo that the recording itself predicts.
    pub(crate) fn echo(&self) -> &Echoes {
        self.echo.get_or_init(|| {
            let rows = [&self.lead, &self.power];
            self.follower.clone().predict(rows, &self.background, self.resolution.hop)
        })
    }

    pub(crate) fn frames(&self) -> usize {
        self.power.nrows()
    }

    /// The time of the first frame.
    pub(crate) fn start_s(&self) -> f32 {
        self.start as f32 / RATE as f32
    }

    pub(crate) fn hop_s(&self) -> f32 {
        seconds(self.resolution.hop)
    }
}
