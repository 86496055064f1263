//! Finds the loud sounds that are no bird, and beside which the bird would seem too faint to keep.

use std::ops::Range;

use super::frames::{BIN_HZ, Frame, HOP_S, loudest};
use crate::dsp::stats::quantile;
use crate::extract::MIN_PITCH_HZ;

/// Of the loudest events, so many are looked at. More are a voice, or rain.
const MAX_EVENTS: usize = 5;
/// An event lasts while it is within this share (20 dB) of its peak, and then while it falls by
/// this share in each frame.
const BODY: f32 = 0.01;
const FALLING: f32 = 0.8;
const MAX_EVENT_S: f64 = 5.0;
/// A knock spans this ratio of frequencies. The harshest calls and drums reach 8.
const KNOCK_RATIO: f32 = 11.0;
/// A thump is strongest at the very bottom of the band, and over sooner than a gust.
const THUMP_HZ: f32 = MIN_PITCH_HZ + BIN_HZ;
const MAX_THUMP_S: f64 = 1.0;
/// A beep is this pure, and holds its level within this share (0.5 dB) for this many frames.
const BEEP_PURITY: f32 = 0.98;
const BEEP_LEVEL: f32 = 0.9;
const BEEP_FRAMES: usize = 5;
/// It keeps its pitch for as long as it has this share (10 dB) of that level.
const BEEP_BODY: f32 = 0.1;
/// Knocks are left out if they are this much (6 dB) louder than all the rest, and a beep, which
/// is more like a bird, this much (20 dB).
const KNOCK_EXCESS: f32 = 4.0;
const BEEP_EXCESS: f32 = 100.0;
/// Any other sound that is this much (15 dB) louder hides the rest, if that has so many bouts. One
/// that lasts as long as a song is likelier the bird, and is told of only from 30 dB.
const HIDING_EXCESS: f32 = 32.0;
const SONG_S: f64 = 0.8;
const SONG_EXCESS: f32 = 1000.0;
const HIDDEN_BOUTS: usize = 3;
/// Those have this many times the power that this share of the frames stays under.
const OVER_HISS: f32 = 4.0;
const HISS_SHARE: f32 = 0.25;
/// A loud frame this near to speech is a consonant, or a word that was not recognised.
const SPEECH_REACH_S: f64 = 1.0;

/// What stands in the bird's way.
#[derive(Default)]
pub(super) struct Intrusions {
    /// The times to leave out.
    pub spans_s: Vec<Range<f64>>,
    pub warnings: Vec<String>,
}

impl Intrusions {
    /// Among a recording's `frames`, in which someone speaks during `speech_s`.
    pub(super) fn find(mut frames: Vec<Frame>, speech_s: &[Range<f64>]) -> Self {
        let mut found = Self::default();
        found.add_speech(&mut frames, speech_s);
        found.add_events(&mut frames);
        found
    }

    /// Speech that is fainter than the bird is told from it by the fit, which keeps what is sung meanwhile.
    fn add_speech(&mut self, frames: &mut [Frame], speech_s: &[Range<f64>]) {
        let within = |frame: &Frame, reach_s: f64| {
            speech_s.iter().any(|it| (it.start - reach_s..it.end + reach_s).contains(&frame.time_s))
        };
        let rest: Vec<Frame> =
            frames.iter().filter(|it| !within(it, SPEECH_REACH_S)).copied().collect();
        let rest_power = loudest(&rest);
        if bouts(&rest, 0.0) == 0
            || loudest(frames.iter().filter(|it| within(it, 0.0))) <= rest_power
        {
            return;
        }
        let mut spans_s = speech_s.to_vec();
        for index in (0..frames.len()).filter(|&it| frames[it].power > KNOCK_EXCESS * rest_power) {
            if !within(&frames[index], 0.0) {
                spans_s.push(span_s(&frames[extent(frames, index, rest_power)]));
            }
        }
        let is_spoken = |frame: &&mut Frame| spans_s.iter().any(|it| it.contains(&frame.time_s));
        frames.iter_mut().filter(is_spoken).for_each(silence);
        self.warnings.push(format!("speech is left out, from {:.1} s", speech_s[0].start.max(0.0)));
        self.spans_s.extend(spans_s);
    }

    fn add_events(&mut self, frames: &mut [Frame]) {
        let mut knocks_s = Vec::new();
        for _ in 0..MAX_EVENTS {
            let Some(event) = Event::take_loudest(frames) else { return };
            if !event.is_knock() {
                return self.add_tonal(&event, frames);
            }
            knocks_s.push(span_s(&event.frames));
            if event.excess > KNOCK_EXCESS {
                self.leave_out("noise", event.frames[0].time_s, knocks_s.drain(..));
            }
        }
    }

    /// The loudest event that is no knock may be a beep, or one of two. More would be a bird's calls.
    fn add_tonal(&mut self, event: &Event, rest: &mut [Frame]) {
        let time_s = event.frames[0].time_s;
        let hiding_excess = if event.seconds() < SONG_S { HIDING_EXCESS } else { SONG_EXCESS };
        // A brief sound shows less of how steady it is, so it must be rare too.
        if event.is_steady() && event.excess > BEEP_EXCESS && (event.is_held() || event.is_rare) {
            self.leave_out("beep", time_s, [span_s(&event.frames)]);
        } else if event.excess > hiding_excess && event.is_rare {
            self.warnings.push(format!(
                "one sound at {time_s:.1} s is {:.0} dB louder than the rest, and is taken for the bird; if it is not, leave it out with --time",
                10.0 * event.excess.log10()
            ));
        } else if event.is_steady()
            && let Some(next) = Event::take_loudest(rest)
            && next.is_steady()
            && next.is_rare
            && next.excess > BEEP_EXCESS
        {
            self.leave_out("beep", time_s, [event, &next].map(|it| span_s(&it.frames)));
        }
    }

    fn leave_out(
        &mut self,
        what: &str,
        time_s: f64,
        spans_s: impl IntoIterator<Item = Range<f64>>,
    ) {
        let before = self.spans_s.len();
        self.spans_s.extend(spans_s);
        self.warnings.push(match self.spans_s.len() - before {
            1 => format!("a loud {what} is left out, at {time_s:.1} s"),
            count => format!("{count} loud {what}s are left out, one at {time_s:.1} s"),
        });
    }
}

/// One loud sound.
struct Event {
    frames: Vec<Frame>,
    top: Frame,
    /// Its power against that of the loudest of the rest.
    excess: f32,
    /// Whether something else sounds much more often.
    is_rare: bool,
}

impl Event {
    /// Silences the loudest sound in `frames`, and gives it unless it is long or the only one.
    fn take_loudest(frames: &mut [Frame]) -> Option<Self> {
        let by_power = |&a: &usize, &b: &usize| frames[a].power.total_cmp(&frames[b].power);
        let index = (0..frames.len()).max_by(by_power)?;
        let (top, extent) = (frames[index], extent(frames, index, BODY * frames[index].power));
        let own = frames[extent.clone()].to_vec();
        frames[extent].iter_mut().for_each(silence);
        let excess = top.power / loudest(&*frames);
        // In a short clip the background is known so poorly that hiss has clear frames too.
        let mut powers = Vec::from_iter(frames.iter().map(|it| it.power).filter(|&it| it > 0.0));
        let is_rare = bouts(frames, OVER_HISS * quantile(&mut powers, HISS_SHARE)) >= HIDDEN_BOUTS;
        Some(Self { frames: own, top, excess, is_rare })
            .filter(|it| it.seconds() <= MAX_EVENT_S && bouts(frames, 0.0) > 0)
    }

    fn seconds(&self) -> f64 {
        self.frames.len() as f64 * HOP_S
    }

    fn is_knock(&self) -> bool {
        let power = |frame: &Frame| frame.power;
        let wide = self.frames.iter().filter(|it| it.band_hz[1] > KNOCK_RATIO * it.band_hz[0]);
        2.0 * wide.map(power).sum::<f32>() > self.frames.iter().map(power).sum::<f32>()
            || self.top.peak_hz <= THUMP_HZ && self.seconds() < MAX_THUMP_S
    }

    /// No bird holds its pitch as an oscillator does.
    fn is_steady(&self) -> bool {
        self.over(BEEP_LEVEL).all(|it| it.purity > BEEP_PURITY)
            && self.over(BEEP_BODY).all(|it| (it.peak_hz - self.top.peak_hz).abs() <= BIN_HZ)
    }

    /// Nor its level.
    fn is_held(&self) -> bool {
        self.over(BEEP_LEVEL).count() >= BEEP_FRAMES
    }

    /// Its frames that have over this share of its greatest power.
    fn over(&self, share: f32) -> impl Iterator<Item = &Frame> {
        self.frames.iter().filter(move |it| it.power > share * self.top.power)
    }
}

/// The frames about `top` that are louder than `min_power`, with their rise and their decay.
fn extent(frames: &[Frame], top: usize, min_power: f32) -> Range<usize> {
    let reach = |powers: &mut dyn Iterator<Item = f32>| {
        let (mut last, mut is_body) = (frames[top].power, true);
        let belongs = |&power: &f32| {
            is_body &= power > min_power;
            let falls = power < FALLING * std::mem::replace(&mut last, power);
            is_body || falls && power > 0.0
        };
        powers.take_while(belongs).count()
    };
    // The background's scatter falls by chance, and is no part of it.
    let power = |frame: &Frame| if frame.is_clear { frame.power } else { 0.0 };
    top - reach(&mut frames[..top].iter().rev().map(power))
        ..top + 1 + reach(&mut frames[top + 1..].iter().map(power))
}

fn span_s(event: &[Frame]) -> Range<f64> {
    event[0].time_s - HOP_S / 2.0..event[event.len() - 1].time_s + HOP_S / 2.0
}

fn silence(frame: &mut Frame) {
    (frame.power, frame.is_clear) = (0.0, false);
}

/// How many runs of clear frames there are, over `min_power` and within 15 dB of the loudest.
fn bouts(frames: &[Frame], min_power: f32) -> usize {
    let min_power = min_power.max(0.03 * loudest(frames));
    let is_loud = |frame: &Frame| frame.is_clear && frame.power > min_power;
    frames.chunk_by(|a, b| is_loud(a) == is_loud(b)).filter(|run| is_loud(&run[0])).count()
}
