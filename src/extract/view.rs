//! A syllable's spectrogram at one resolution, beside what the background and the echo explain of it.

use std::ops::Range;
use std::sync::LazyLock;

use ndarray::{Array2, ArrayViewMut1};

use super::echo::{EchoFollower, Echoes};
use super::{RATE, seconds};
use crate::dsp::stft::{Stft, hann};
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
    pub(crate) fn stft(self) -> Stft {
        // Every candidate note asks for these, and their cosines would cost as much as its transforms.
        static WINDOWS: LazyLock<[Vec<f32>; 4]> =
            LazyLock::new(|| RESOLUTIONS.map(|known| hann(known.window)));
        let known = WINDOWS.iter().find(|window| window.len() == self.window).cloned();
        Stft::with_window(
            known.unwrap_or_else(|| hann(self.window)),
            self.window.next_power_of_two(),
        )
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
    pub(crate) fn bins_in(self, band_hz: Range<f32>) -> Range<usize> {
        let [low, high] = [band_hz.start, band_hz.end]
            .map(|hz| ((hz / self.bin_hz()).ceil() as usize).min(self.bins()));
        low..high.max(low)
    }

    /// The bins in which to seek a bird in a band, which may be so narrow that it lies between two.
    pub(super) fn bins_for(self, band_hz: Range<f32>) -> Range<usize> {
        let bins = self.bins_in(band_hz.clone());
        let is_between = bins.is_empty() && !band_hz.is_empty() && bins.end < self.bins();
        if is_between { bins.start.saturating_sub(1)..bins.end + 1 } else { bins }
    }
}

/// Power by frame and bin over one syllable. The first frame is centred on its onset.
pub(crate) struct View {
    pub resolution: Resolution,
    pub power: Array2<f32>,
    pub echo: Echoes,
    /// What the background is expected to add to each bin. Outside `bins` it explains everything.
    pub background: Vec<f32>,
    /// The bins in which the bird is sought.
    pub bins: Range<usize>,
}

impl View {
    pub(super) fn new(
        samples: &[f32],
        span: Range<usize>,
        resolution: Resolution,
        band_hz: Range<f32>,
        background: Vec<f32>,
        ambience: &[Echo],
    ) -> Self {
        let Resolution { window, hop } = resolution;
        let (mut stft, mut follower) =
            (resolution.stft(), EchoFollower::new(ambience, resolution.bins(), window));
        let lead = follower.guard().div_ceil(hop).min(span.start / hop);
        let first = span.start - lead * hop;
        // The further past only has to charge the follower, so its frames need not overlap.
        let past = follower.memory().min(first) / window;
        let centres = (0..past).map(|n| first - (past - n) * window + window / 2 - hop / 2);
        let history = stft.power(samples, centres);
        follower.follow(&history, &background, window);
        let frames = lead + span.len() / hop + 1;
        let power = stft.power(samples, (0..frames).map(|n| first + n * hop));
        let Echoes { mean, ceiling } = follower.predict(&power, &background, hop);
        let [mut power, mean, ceiling] =
            [power, mean, ceiling].map(|cells| cells.slice_move(ndarray::s![lead.., ..]));
        let bins = resolution.bins_for(band_hz);
        for frame in power.rows_mut() {
            keep_bins(frame, &bins, &background);
        }
        Self { resolution, power, echo: Echoes { mean, ceiling }, background, bins }
    }

    pub(crate) fn frames(&self) -> usize {
        self.power.nrows()
    }

    pub(crate) fn hop_s(&self) -> f32 {
        seconds(self.resolution.hop)
    }
}

/// Leaves nothing but the background in a frame outside `bins`.
pub(super) fn keep_bins(frame: ArrayViewMut1<f32>, bins: &Range<usize>, background: &[f32]) {
    let frame = frame.into_slice().expect("rows are contiguous");
    frame[..bins.start].copy_from_slice(&background[..bins.start]);
    frame[bins.end..].copy_from_slice(&background[bins.end..]);
}

/// One frame of a spectrogram.
#[inline]
pub(crate) fn row(cells: &Array2<f32>, frame: usize) -> &[f32] {
    cells.row(frame).to_slice().expect("rows are contiguous")
}

/// Adds `power` to `cells` from frame `first` on: a multiple to each cell, and one to its neighbours in frequency.
pub(crate) fn add_spread(
    cells: &mut Array2<f32>,
    first: usize,
    power: &Array2<f32>,
    [own, beside]: [f32; 2],
) {
    for (frame, mut out) in (0..power.nrows()).zip(cells.rows_mut().into_iter().skip(first)) {
        let (out, power) = (out.as_slice_mut().expect("rows are contiguous"), row(power, frame));
        for (out, near) in out[1..].iter_mut().zip(power.windows(3)) {
            *out += own * near[1] + beside * (near[0] + near[2]);
        }
    }
}
