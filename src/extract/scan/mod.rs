//! A quick look over a whole recording, which decides at what speed and where it is surveyed.

mod frames;
mod intrusions;
mod low;

use std::ops::Range;

use rayon::prelude::*;

use super::background::MAX_NOTE_S;
use super::editing::sounding;
use super::focus::Region;
use super::passage::{Passage, Passages};
use super::plan::{LOW_SPEED, MAX_OVERTONE_HZ, Plan};
use super::speech::speech_spans;
use super::{MAX_PITCH_HZ, MIN_PITCH_HZ, RANGE_HZ, seconds};
use frames::{Frame, Spectrogram, loudest};
use intrusions::Intrusions;
use low::LowVoice;

/// A low voice stands this far (18 dB) over the background, unless it sings this many times as
/// much as everything above it. Gusts and traffic do neither.
const MIN_CONTRAST: f32 = 63.0;
const ALONE: f32 = 20.0;
/// It is the bird if it sings this many times as much, and is told of from this share on.
const DOMINANT: f32 = 1.5;
const NOTABLE: f32 = 0.5;
/// A boom's hill is this narrow, and has this share of its power. That tells it from a speaker, and
/// from wind where there is no background.
const BOOM_NARROWNESS: f32 = 0.95;
const BOOM_FUNDAMENTAL: f32 = 0.4;
/// A band that ends under this asks for a low voice.
const MAX_LOW_BAND_HZ: f32 = 170.0;
/// Fewer clear frames than this are a click.
const MIN_BIRD_FRAMES: usize = 6;
/// Sound above the range is warned of if there is this many times as much of it as within.
const MOSTLY: f32 = 2.0;

/// What one passage holds.
struct Summary {
    frames: Vec<Frame>,
    speech_s: Vec<Range<f64>>,
    low: Option<LowVoice>,
    /// Whether anything is clear above the overtones of a low voice.
    has_higher_bird: bool,
    /// How much is sung in the range of ordinary voices, and above it.
    amount: f32,
    high_amount: f32,
}

/// Plans the survey of mono `chunks` at [`RATE`](super::RATE) within `regions`, or everywhere if
/// there are none. A low voice is only warned of unless the work `allows_speed`.
pub(crate) fn scan<E: Send>(
    chunks: impl Iterator<Item = Result<Vec<f32>, E>> + Send,
    regions: &[Region],
    allows_speed: bool,
) -> Result<Plan, E> {
    let regions = if regions.is_empty() { &[Region::EVERYWHERE] } else { regions };
    let parts = Passages::new(chunks)
        .par_bridge()
        .map(|it| it.map(|it| (it.start, Summary::new(&it, regions))));
    let mut parts: Vec<(usize, Summary)> = parts.collect::<Result<_, E>>()?;
    parts.sort_by_key(|part| part.0);
    let parts: Vec<Summary> = parts.into_iter().map(|part| part.1).collect();
    let sum = |amount: fn(&Summary) -> f32| parts.iter().map(amount).sum::<f32>();

    let mut plan = Plan::new(regions);
    let is_asked = regions.iter().all(|it| it.band_hz.end < MAX_LOW_BAND_HZ);
    let (is_low, warning) = judge_low_voice(&parts, allows_speed);
    plan.warnings.extend(warning.filter(|_| !(is_asked && allows_speed)));
    if allows_speed && (is_low || is_asked) {
        plan.speed = LOW_SPEED;
        return Ok(plan);
    }
    if sum(|it| it.high_amount) > MOSTLY * sum(|it| it.amount) {
        plan.warnings.push(format!("most of its sound lies above the {} kHz up to which birds are sought, and may be misread", RANGE_HZ.end / 1000.0));
    }
    let speech_s: Vec<_> = parts.iter().flat_map(|it| it.speech_s.clone()).collect();
    let intrusions =
        Intrusions::find(parts.into_iter().flat_map(|it| it.frames).collect(), &speech_s);
    intrusions.spans_s.iter().for_each(|span_s| plan.leave_out(span_s));
    plan.warnings.extend(intrusions.warnings);
    Ok(plan)
}

/// Whether the bird is a low one, and what the user should know of that.
fn judge_low_voice(parts: &[Summary], allows_speed: bool) -> (bool, Option<String>) {
    let voices = || parts.iter().filter_map(|it| it.low);
    let others: f32 = parts.iter().map(|it| it.low.map_or(it.amount, |low| low.other_amount)).sum();
    let ratio = voices().map(|low| low.amount).sum::<f32>() / others;
    let strongest = voices().max_by(|a, b| a.amount.total_cmp(&b.amount));
    let Some(LowVoice { hz, .. }) = strongest.filter(|_| ratio > NOTABLE) else {
        return (false, None);
    };
    let (near, min_hz) = (format!("near {hz:.0} Hz"), RANGE_HZ.start);
    if hz < min_hz - frames::BIN_HZ {
        let warning = format!(
            "most of its sound lies {near}, below the {min_hz} Hz from which birds are sought"
        );
        (false, (ratio > ALONE).then_some(warning))
    } else if !allows_speed {
        (false, Some(format!("it has a voice {near}, which is too low for this method")))
    } else if ratio < DOMINANT {
        (false, Some(format!("a sound {near} is left out; if it is the bird, give --band 40:150")))
    } else {
        let warning =
            format!("a voice {near} is taken for the bird; for another, give --band 500:");
        (true, (ratio < ALONE || parts.iter().any(|it| it.has_higher_bird)).then_some(warning))
    }
}

impl Summary {
    fn new(passage: &Passage, regions: &[Region]) -> Self {
        let mut sound = Spectrogram::new(passage, regions);
        let frames: Vec<Frame> = sound.frames().collect();
        let speech_s = loud_speech_s(passage, &frames);
        let amount = sound.amount(MIN_PITCH_HZ..MAX_PITCH_HZ);
        let high_amount = sound.amount(MAX_PITCH_HZ..f32::MAX);
        let is_alone = |low: &LowVoice| low.amount > ALONE * low.other_amount;
        let is_boom = |low: &LowVoice| {
            low.narrowness > BOOM_NARROWNESS && low.fundamental_share > BOOM_FUNDAMENTAL
        };
        let mut low = LowVoice::find(&sound).filter(|low| {
            (is_alone(low) || low.contrast > MIN_CONTRAST && !low.is_slight)
                && (speech_s.is_empty() || is_boom(low))
        });
        // Booms that were cut out or gated are their own background.
        let is_cut = || sounding(&passage.samples).iter().all(|it| seconds(it.len()) <= MAX_NOTE_S);
        if low.is_none() && is_cut() {
            sound.background[frames::bins(0.0..2.0 * MIN_PITCH_HZ)].fill(0.0);
            low = LowVoice::find(&sound).filter(|low| is_boom(low) && is_alone(low));
        }
        let higher = frames.iter().filter(|it| it.is_clear && it.peak_hz > MAX_OVERTONE_HZ);
        let has_higher_bird = higher.count() >= MIN_BIRD_FRAMES;
        // However loud it is, one thump is not the bird where there is another.
        low.take_if(|low| low.is_slight && has_higher_bird);
        Self { frames, speech_s, low, has_higher_bird, amount, high_amount }
    }
}

/// The times at which someone speaks, unless no low frame is loud enough for that to matter.
fn loud_speech_s(passage: &Passage, frames: &[Frame]) -> Vec<Range<f64>> {
    const VOWEL_HZ: f32 = 1000.0;
    if loudest(frames.iter().filter(|it| it.peak_hz < VOWEL_HZ)) < loudest(frames) / 10.0 {
        return Vec::new();
    }
    let placed = |span_s: Range<f32>| {
        passage.time_s(0) + f64::from(span_s.start)..passage.time_s(0) + f64::from(span_s.end)
    };
    speech_spans(&passage.samples).into_iter().map(placed).collect()
}
