//! Turns a recording's channels into one, without cancelling a bird.

use std::collections::VecDeque;
use std::ops::Range;

use super::cancellation::losses_db;
use crate::dsp::stats::mean;

/// A channel with this share of the strongest one's energy, 60 dB below it, is not connected.
const SILENT_SHARE: f32 = 1e-6;
/// A larger offset would make a click where the recording starts and ends.
const MAX_OFFSET: f32 = 1e-3;
/// A mix is given up for the best one if it loses this much more. Echo makes every mix lose a few
/// dB by chance, so the margin grows by twice the best one's loss, up to the end of the range.
const MARGIN_DB: Range<f32> = 3.0..6.5;
/// A loss that is warned of if no mix avoids it.
const MAX_LOSS_DB: f32 = 15.0;
/// One mix fades into the next over this time.
const FADE_S: f32 = 0.005;

/// Which channel to listen to from a time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChannelChange {
    pub from_s: f64,
    /// Counted from 0. None leaves the choice to the mixer.
    pub channel: Option<usize>,
}

/// Mixes one block after another. In its fields a mix is a channel, or None for the mean.
pub(super) struct Downmix {
    channels: usize,
    rate_hz: u32,
    /// The changes that the user asked for and that are still to come, and the one in force.
    changes: VecDeque<ChannelChange>,
    asked: Option<usize>,
    /// The mix that cancels nothing.
    safe: Option<usize>,
    /// Unknown while there has been only digital silence.
    levels: Option<Levels>,
    /// The mix of the last frame, and how many frames there have been.
    last: Option<usize>,
    frames: u64,
    pub warning: Option<String>,
}

/// What the first block with sound tells of the channels.
struct Levels {
    /// The weight of each channel in the mean, in which silent ones do not count.
    gain: f32,
    offsets: Vec<f32>,
}

impl Downmix {
    /// The `changes` are in order, and name channels that are there.
    pub(super) fn new(channels: usize, rate_hz: u32, changes: &[ChannelChange]) -> Self {
        Self {
            channels,
            rate_hz,
            changes: changes.iter().copied().collect(),
            asked: None,
            // Of ambisonics that is the omnidirectional one, and of an array as good as any other.
            safe: (channels > 2).then_some(0),
            levels: None,
            last: None,
            frames: 0,
            warning: None,
        }
    }

    /// The next interleaved block as one channel.
    pub(super) fn apply(&mut self, block: &[f32]) -> Vec<f32> {
        if self.levels.is_none() && block.iter().any(|&sample| sample != 0.0) {
            self.levels = Some(Levels::of(block, self.channels));
        }
        let (mut mono, mut rest, mut is_checked) = (Vec::new(), block, self.channels == 1);
        while !rest.is_empty() {
            let piece;
            (piece, rest) =
                rest.split_at(self.frames_to_change(rest.len() / self.channels) * self.channels);
            if self.asked.is_none() && !is_checked {
                self.avoid_cancelling(block);
                is_checked = true;
            }
            let mix = self.asked.or(self.safe);
            let fade_frames = if self.frames == 0 { 0.0 } else { FADE_S * self.rate_hz as f32 };
            let (start, mut faded) = (mono.len(), Vec::new());
            let fading = &piece[..piece.len().min(fade_frames as usize * self.channels)];
            self.mix(fading, self.last, &mut faded);
            self.mix(piece, mix, &mut mono);
            for (frame, (new, old)) in mono[start..].iter_mut().zip(faded).enumerate() {
                *new += (old - *new) * (1.0 - frame as f32 / fade_frames);
            }
            self.last = mix;
            self.frames += (mono.len() - start) as u64;
        }
        mono
    }

    /// Makes the changes that are due, and says how many of the next `frames` come before another.
    fn frames_to_change(&mut self, frames: usize) -> usize {
        while let Some(change) = self.changes.front() {
            match ((change.from_s * f64::from(self.rate_hz)) as u64).saturating_sub(self.frames) {
                0 => self.asked = self.changes.pop_front().and_then(|change| change.channel),
                ahead => return ahead.min(frames as u64) as usize,
            }
        }
        frames
    }

    fn avoid_cancelling(&mut self, block: &[f32]) {
        /// Among mixes that lose about as little, the mean or else the first channel is taken.
        const TIE_DB: f32 = 1.0;
        let Some(levels) = &self.levels else { return };
        let losses_db = losses_db(block, self.channels, self.rate_hz, levels.gain);
        let lowest_db = losses_db.iter().copied().fold(f32::MAX, f32::min);
        let current_db = losses_db[self.safe.map_or(0, |channel| channel + 1)];
        if current_db > lowest_db + (MARGIN_DB.start + 2.0 * lowest_db).min(MARGIN_DB.end) {
            let best = losses_db.iter().position(|&loss_db| loss_db < lowest_db + TIE_DB);
            self.safe = best.and_then(|index| index.checked_sub(1));
        } else if current_db > MAX_LOSS_DB {
            self.warn("no mix of its channels keeps every sound; choose one with --channel".into());
        }
        if let Some(channel) = self.safe.filter(|_| self.channels == 2) {
            let number = channel + 1;
            self.warn(format!(
                "its channels cancel, as spaced or inverted microphones do, so channel {number} is used alone"
            ));
        }
    }

    fn warn(&mut self, warning: String) {
        self.warning.get_or_insert(warning);
    }

    fn mix(&self, block: &[f32], mix: Option<usize>, out: &mut Vec<f32>) {
        let gain = self.levels.as_ref().map_or(1.0, |levels| levels.gain);
        let one = move |frame: &[f32]| match mix {
            Some(channel) => frame[channel],
            None => frame.iter().map(|sample| sample * gain).sum(),
        };
        let offset = self.levels.as_ref().map_or(0.0, |levels| one(&levels.offsets));
        let offset = if offset.abs() > MAX_OFFSET { offset } else { 0.0 };
        // With the usual widths known, their loops vectorise.
        match self.channels {
            1 => out.extend(block.chunks_exact(1).map(|frame| one(frame) - offset)),
            2 => out.extend(block.chunks_exact(2).map(|frame| one(frame) - offset)),
            many => out.extend(block.chunks_exact(many).map(|frame| one(frame) - offset)),
        }
    }
}

impl Levels {
    fn of(block: &[f32], channels: usize) -> Self {
        let samples = |channel: usize| block.iter().copied().skip(channel).step_by(channels);
        // Steps from sample to sample weigh birds above wind and offsets.
        let energy = |channel| {
            mean(samples(channel).zip(samples(channel).skip(1)).map(|(a, b)| (b - a).powi(2)))
        };
        let energies: Vec<f32> = (0..channels).map(energy).collect();
        let floor = SILENT_SHARE * energies.iter().copied().fold(0.0, f32::max);
        Self {
            gain: 1.0 / energies.iter().filter(|&&energy| energy >= floor).count() as f32,
            offsets: (0..channels).map(|channel| mean(samples(channel))).collect(),
        }
    }
}
