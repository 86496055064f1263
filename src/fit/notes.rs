//! Chooses a syllable's notes, among the proposals of every window, by how they sound in the place.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::Effort;
use super::distance::{Distance, STEP, Sound, heard_in};
use super::draft::{Price, Scatter, draft};
use super::model::Model;
use super::path::{Parts, Profits, best_path};
use super::polish::settle_modulation;
use crate::dsp::lanes::{positive, sum, sum_pairs};
use crate::dsp::stats::{best_run, median, weighted_mean};
use crate::extract::{
    Partials, Residual, Texture, Tracker, View, comb_track, loudness, row, seconds,
};

/// Clear notes get a second voice if they earn this share of what the best notes do.
const CLEAR_SHARE: f32 = 0.6;
/// A chosen note stays if, as it is written, it earns this share of a note's price.
const KEEP_SHARE: f32 = 0.5;
/// Each number pays this share of what chance could give it.
const CHANCE_SHARE: f32 = 0.1;
/// Nothing is proposed unless this many times a note's price is left to explain.
const MIN_PROMISE: f32 = 2.0;
/// A later voice seldom pays unless this many numbers' worth is left, or this many for each second;
/// and this share of what the others earn.
const LATER_PROMISE: f32 = 150.0;
const LATER_PROMISE_PER_S: f32 = 600.0;
const LATER_PROMISE_SHARE: f32 = 0.04;
/// A track is proposed as a rough tone from this share of noise on, and as a smooth one up to this.
const MIN_ROUGH: f32 = 0.2;
const MAX_SMOOTH: f32 = 0.5;
/// A sound that is wider than this may be a noise, a buzz or a harsh call.
const WIDE_HZ: f32 = 500.0;
/// An end is echo where it earns under this share of the note's usual rate, times the RMS of the
/// scatter. No echo of its own lies before a note, so its start may be fainter.
const START_CHANCE: f32 = 0.03;
const END_CHANCE: f32 = 0.1;

/// Which of the views are compared.
pub(super) const COMPARED: [usize; 3] = [0, 1, 3];
/// The view in which noise is measured.
pub(super) const NOISE_VIEW: usize = 1;
/// Those in which a harsh call's pitch is sought: between these ends, if the sound's centre lies under this.
const COMB_VIEWS: [(usize, Range<f32>, f32); 2] =
    [(2, 250.0..1500.0, f32::MAX), (3, 90.0..500.0, 3000.0)];

/// A window reads a pitch too high unless it lies this many half-widths of a lobe above 0 Hz.
const MIN_LOBES: f32 = 1.3;
/// A track is drafted if its amplitudes, summed over time, come to this many times a note's price.
const MIN_TRACK: f32 = 3.0;
/// A few steps at either end of a note are its own fade, however little they earn.
const FADE_STEPS: usize = 4;

/// A note with the measurements behind it.
#[derive(Clone, Debug)]
pub(super) struct Drafted {
    pub measured: Partials,
    pub model: Model,
}

/// A draft with its render, which every path through it shares.
struct Rendered {
    drafted: Drafted,
    sound: Sound,
    /// The price of its numbers, and the random power over it against its own.
    cost: f32,
    scatter_share: f32,
}

/// A note that may be chosen, whole or in part.
struct Proposal {
    whole: Rc<Rendered>,
    /// What it earns in each [`STEP`], beyond the price of its numbers.
    profits: Profits,
    /// The parts that have been drafted, by their frames.
    parts: RefCell<Vec<(Range<usize>, Rc<Rendered>)>>,
}

/// The notes chosen so far, what they earn, and what they leave.
#[derive(Clone)]
struct Choice<'a> {
    notes: Vec<Rc<Rendered>>,
    profit: f32,
    distance: Distance,
    trackers: Vec<Tracker<'a>>,
}

/// The notes of one voice, the proposals that they are parts of, what they earn, and what they leave.
struct Trial {
    notes: Vec<Rc<Rendered>>,
    used: Vec<usize>,
    profit: f32,
    distance: Distance,
}

/// What the choice among one syllable's notes rests on.
pub(super) struct Chooser<'a> {
    pub views: &'a [View],
    pub price: Price<'a>,
    /// What a note must earn beyond the price of its numbers, since a break is heard more than it is measured.
    pub note_price: f32,
    /// And as much as the syllable has to explain in this time.
    pub break_s: f32,
    /// A path is tried for each of these prices of a seam, in notes.
    pub seams: &'static [f32],
}

impl<'a> Chooser<'a> {
    /// The notes, beyond those that are `known`, of one voice after another for as long as they pay.
    pub(super) fn choose(&self, effort: Effort, known: &[&Model]) -> Vec<Drafted> {
        let distance = Distance::new(COMPARED.map(|index| &self.views[index]), self.price.place);
        let length_s = self.views[0].frames() as f32 * self.views[0].hop_s();
        let error_rate = distance.error() / length_s;
        let note_price = self.note_price + self.break_s * error_rate;
        let trackers = self.views.iter().map(Tracker::new).collect();
        let mut start = Choice { trackers, distance, notes: Vec::new(), profit: 0.0 };
        for model in known {
            start.distance.add(model);
            (0..self.views.len()).for_each(|view| self.take(&mut start.trackers, view, model));
        }
        if self.unexplained(&start) < MIN_PROMISE * note_price {
            return Vec::new();
        }
        let proposals = self.proposals(&mut start, note_price, effort.harsh);
        let finish = |mut choice: Choice<'a>| {
            let mut taken = 0;
            for _ in 1..effort.voices {
                if taken == choice.notes.len() {
                    break;
                }
                let new = taken..choice.notes.len();
                let take = |choice: &mut Choice, view: usize| {
                    let notes = &choice.notes[new.clone()];
                    notes
                        .iter()
                        .for_each(|it| self.take(&mut choice.trackers, view, &it.drafted.model));
                };
                take(&mut choice, NOISE_VIEW);
                let numbers = LATER_PROMISE.max(LATER_PROMISE_PER_S * length_s);
                let least = numbers * self.price.number + LATER_PROMISE_SHARE * choice.profit;
                if self.unexplained(&choice) < least.max(MIN_PROMISE * note_price) {
                    break;
                }
                for view in (0..self.views.len()).filter(|&it| it != NOISE_VIEW) {
                    take(&mut choice, view);
                }
                taken = new.end;
                let proposals = self.proposals(&mut choice, note_price, effort.harsh);
                self.add_voice(&mut choice, proposals.iter().collect(), note_price);
            }
            choice
        };
        let mut any = start.clone();
        self.add_voice(&mut any, proposals.iter().collect(), note_price);
        // One rough note can pass for two clear ones at once, and then leaves a second voice nothing.
        let is_clear = |note: &Rc<Rendered>| note.drafted.measured.texture == Texture::Smooth;
        let mut clear = None;
        if effort.voices > 1 && !any.notes.iter().all(is_clear) {
            self.add_voice(
                &mut start,
                proposals.iter().filter(|it| is_clear(&it.whole)).collect(),
                note_price,
            );
            clear = (start.profit > CLEAR_SHARE * any.profit).then(|| finish(start));
        }
        let any = finish(any);
        let best = clear.filter(|clear| clear.profit > any.profit).unwrap_or(any);
        best.notes.iter().map(|it| it.drafted.clone()).collect()
    }

    /// Keeps later voices in one view away from `model` and its echo.
    fn take(&self, trackers: &mut [Tracker], view: usize, model: &Model) {
        let (first, power) = heard_in(&self.views[view], model, self.price.place);
        trackers[view].take(first, &power);
    }

    /// About how much error one more voice could remove.
    fn unexplained(&self, choice: &Choice) -> f32 {
        unexplained(&choice.trackers[NOISE_VIEW].residual(), &self.views[NOISE_VIEW])
    }

    fn proposals(&self, choice: &mut Choice, note_price: f32, harsh: bool) -> Vec<Proposal> {
        let measured = self.measure(choice, note_price, harsh);
        measured.into_iter().map(|it| self.propose(it, &choice.distance)).collect()
    }

    /// Adds the notes of one more voice to a choice.
    ///
    /// A window sees beyond a note's ends, so the notes at a seam both earn some of the same sound,
    /// and a path of scraps promises more than it gives. So paths are compared by their renders.
    fn add_voice(&self, choice: &mut Choice, proposals: Vec<&Proposal>, note_price: f32) {
        let path = |proposals: &[&Proposal], seam: f32| {
            let profits: Vec<_> = proposals.iter().map(|it| &it.profits).collect();
            best_path(&profits, note_price, seam * note_price)
        };
        let mut tries = Vec::from_iter(self.seams.iter().map(|&it| (it, path(&proposals, it))));
        tries.dedup_by(|a, b| a.1 == b.1);
        let voices = tries.into_iter().map(|(seam, first)| {
            let count = first.len();
            let voice = self.voice(choice, &proposals, first, note_price);
            if voice.notes.len() == count || voice.notes.is_empty() {
                return voice;
            }
            // The notes that stay get back the time that the others took from them.
            let is_used = |index: &usize| voice.used.contains(index);
            let used: Vec<_> =
                (0..proposals.len()).filter(is_used).map(|it| proposals[it]).collect();
            self.voice(choice, &used, path(&used, seam), note_price)
        });
        if let Some(voice) = voices.max_by(|a, b| a.profit.total_cmp(&b.profit)) {
            (choice.distance, choice.profit) = (voice.distance, choice.profit + voice.profit);
            choice.notes.extend(voice.notes);
        }
    }

    /// The notes of a path that pay as they are written.
    fn voice(
        &self,
        choice: &Choice,
        proposals: &[&Proposal],
        path: Parts,
        note_price: f32,
    ) -> Trial {
        let distance = choice.distance.clone();
        let mut voice = Trial { notes: Vec::new(), used: Vec::new(), profit: 0.0, distance };
        // In order of time, so that what only follows the echo of an earlier note earns nothing.
        for (index, steps) in path {
            let Some((gain, note)) = self.trimmed(proposals[index], steps, &voice.distance) else {
                continue;
            };
            let profit = gain - note.cost - KEEP_SHARE * note_price;
            if profit > 0.0 {
                voice.profit += profit;
                voice.distance.add_sound(&note.sound);
                voice.notes.push(note);
                voice.used.push(index);
            }
        }
        voice
    }

    /// Every way in which the next voice might be heard.
    fn measure(&self, choice: &mut Choice, note_price: f32, harsh: bool) -> Vec<Partials> {
        let trackers = &mut choice.trackers;
        let residuals: Vec<Residual> = trackers.iter().map(Tracker::residual).collect();
        let mut measured = Vec::new();
        for (tracker, residual) in trackers.iter_mut().zip(&residuals) {
            for [smooth, rough] in tracker.voice(note_price, residual) {
                let is_too_low =
                    median(smooth.f0_hz.iter().copied()) < MIN_LOBES * smooth.resolution.lobe_hz();
                if is_too_low || smooth.amplitudes.sum() * smooth.hop_s() < MIN_TRACK * note_price {
                    continue;
                }
                let share = if harsh { rough.noise_share() } else { 0.0 };
                measured.extend((share < MAX_SMOOTH).then_some(smooth));
                measured.extend((share > MIN_ROUGH).then_some(rough));
            }
        }
        let wide = &residuals[NOISE_VIEW];
        if wide.frames() > 1 && bandwidth_hz(wide) > WIDE_HZ {
            measured.extend(wide.bands(0..wide.frames()));
            let [smooth, _] = residuals[0].partials(residuals[0].centroids());
            let centre_hz = weighted_mean(smooth.f0_hz.iter().copied().zip(smooth.envelope()));
            // What a first voice leaves seldom has a bird at its centre, or a harsh call in it.
            let is_first = choice.notes.is_empty();
            measured.extend(is_first.then_some(smooth));
            for (view, range_hz, max_centre_hz) in
                COMB_VIEWS.into_iter().filter(|_| harsh && is_first)
            {
                let residual = &residuals[view];
                if residual.frames() > 1 && centre_hz < max_centre_hz {
                    let [_, rough] = residual.partials(comb_track(residual, range_hz));
                    measured.push(rough);
                }
            }
        }
        measured
    }

    fn propose(&self, measured: Partials, distance: &Distance) -> Proposal {
        let whole = self.rendered(measured, distance);
        let steps = self.steps(&whole.drafted.measured);
        let (first, cost) = (steps.start, whole.cost / steps.len() as f32);
        let profits = distance.gains(&whole.sound, steps).into_iter().map(|gain| gain - cost);
        let profits = Profits { first, steps: profits.collect() };
        Proposal { whole, profits, parts: RefCell::default() }
    }

    /// The [`STEP`]s that a note's frames stand for.
    fn steps(&self, measured: &Partials) -> Range<usize> {
        let from_s = self.views[0].start_s() + measured.hop_s() / 2.0;
        let [first, end] = [0, measured.f0_hz.len()]
            .map(|frame| ((measured.time_s(frame) - from_s) / seconds(STEP)).round() as usize);
        first..end.max(first + 1)
    }

    /// The part of a proposal that lies in some steps, if it is long enough to be a note.
    fn part(
        &self,
        proposal: &Proposal,
        steps: Range<usize>,
        distance: &Distance,
    ) -> Option<Rc<Rendered>> {
        let (whole, mut parts) = (&proposal.whole.drafted.measured, proposal.parts.borrow_mut());
        let time_s = |step: usize| self.views[0].start_s() + seconds(step * STEP) - 1e-4;
        let frames = whole.frames_in(time_s(steps.start)..time_s(steps.end));
        if steps == self.steps(whole) || frames.len() == whole.f0_hz.len() {
            return Some(Rc::clone(&proposal.whole));
        }
        if frames.len() > 1 && !parts.iter().any(|it| it.0 == frames) {
            parts.push((frames.clone(), self.rendered(whole.part(frames.clone()), distance)));
        }
        parts.iter().find(|it| it.0 == frames).map(|it| Rc::clone(&it.1))
    }

    /// That part without the ends that earn no more than echo could by chance, and what it then earns.
    fn trimmed(
        &self,
        proposal: &Proposal,
        steps: Range<usize>,
        distance: &Distance,
    ) -> Option<(f32, Rc<Rendered>)> {
        let note = self.part(proposal, steps, distance)?;
        let steps = self.steps(&note.drafted.measured);
        let gains = distance.gains(&note.sound, steps.clone());
        let usual = weighted_mean(gains.iter().map(|&gain| (gain, gain.max(0.0))));
        let chance = usual * note.scatter_share.sqrt();
        let run =
            |share: f32| best_run(&Vec::from_iter(gains.iter().map(|it| it - share * chance))).0;
        let kept = run(START_CHANCE).start..run(END_CHANCE).end;
        if kept.is_empty() {
            return None;
        }
        let kept = if kept.start > FADE_STEPS { kept.start - 1 } else { 0 }
            ..if kept.end + FADE_STEPS < steps.len() { kept.end + 1 } else { steps.len() };
        if kept.len() == steps.len() {
            return Some((gains.iter().sum(), note));
        }
        let part =
            self.part(proposal, steps.start + kept.start..steps.start + kept.end, distance)?;
        Some((distance.gain_of(&part.sound), part))
    }

    fn rendered(&self, measured: Partials, distance: &Distance) -> Rc<Rendered> {
        let scatter = Scatter::of(&measured, self.price.place);
        let model = settle_modulation(draft(&measured, self.price), distance);
        Rc::new(Rendered {
            sound: distance.render(&model),
            cost: scatter.cost(&model, self.price.number, CHANCE_SHARE),
            scatter_share: scatter.share,
            drafted: Drafted { measured, model },
        })
    }
}

/// About how much error a note could remove from what stands well above the background.
fn unexplained(residual: &Residual, view: &View) -> f32 {
    let floor: Vec<f32> = view.background.iter().map(|it| loudness(2.5 * it)).collect();
    let mut heard = vec![0.0; floor.len()];
    let excess = |frame: usize| {
        let cells = row(&residual.power, frame).iter().zip(&view.background);
        heard.iter_mut().zip(cells).for_each(|(out, (&power, it))| *out = positive(power) + it);
        sum_pairs(&heard, &floor, |heard, floor| positive(loudness(heard) - floor).powi(2))
    };
    (0..residual.frames()).map(excess).sum::<f32>() * view.hop_s()
}

/// How much of the spectrum the loud frames fill.
fn bandwidth_hz(residual: &Residual) -> f32 {
    let frames = (0..residual.frames()).map(|frame| {
        let frame = row(&residual.power, frame);
        let amplitudes = sum(frame, |power| positive(power).sqrt());
        let power = sum(frame, positive) + f32::MIN_POSITIVE;
        (amplitudes * amplitudes / power, power)
    });
    weighted_mean(frames) * residual.resolution.bin_hz()
}
