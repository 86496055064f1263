//! A songbook's grammar, ready to sing: each rule with the recorded songs that fit it.
//!
//! The rule decides which types are sung, and how often. Those songs lend their renditions and their
//! gaps, so a trill that is made longer or shorter still swells and quickens as the recorded one did.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Sound;
use crate::dsp::db_to_gain;
use crate::dsp::random::{Random, happens};
use crate::dsp::stats::mean;
use crate::preset::{self, Layout, Pattern, Preset, Run, Songbook, Syllable};
use crate::synth::{Cue, Variation};

/// A rule keeps this many of the songs that fit it, from among this many of the timeline's.
const MAX_MODELS: usize = 32;
const MAX_SONGS: usize = 5000;
/// At full variation, the chance that a phrase is taken from another song.
const CROSSING: f32 = 0.6;

#[derive(Debug)]
pub(super) struct Grammar {
    /// Only those that have a weight and a sound.
    pub rules: Vec<Rule>,
    /// The recorded renditions, song by song, and then plain ones.
    steps: Vec<Step>,
}

#[derive(Debug)]
pub(super) struct Rule {
    pub source: usize,
    pub sound: Sound,
    pub weight: f32,
    pub pauses_s: Vec<f32>,
    pattern: Pattern,
    /// The level of each recorded song that fits it.
    models_db: Vec<f32>,
    /// The ways to sing each phrase: as each of those songs does, and then those that none shows.
    runs: Vec<Vec<Run>>,
    /// A syllable that stands in for a song that came out silent.
    fallback: usize,
}

/// A rendition, with what came before and after it.
#[derive(Clone, Copy, Debug)]
struct Step {
    kind: usize,
    /// None if its type is muted.
    syllable: Option<usize>,
    seconds: f32,
    /// The type of each neighbour, and the silence between the two.
    before: Option<(usize, f32)>,
    after: Option<(usize, f32)>,
    /// The silence before any other type.
    gap_s: f32,
}

impl Step {
    /// From its onset to that of `next`.
    fn time_to(&self, next: &Self) -> f32 {
        let after = self.after.filter(|after| after.0 == next.kind);
        let recorded = after.or(next.before.filter(|before| before.0 == self.kind));
        (self.seconds + recorded.map_or(self.gap_s, |it| it.1)).max(0.0)
    }
}

impl Grammar {
    /// `plain` has each type's own notes. Cues count them after the timeline's syllables.
    pub(super) fn new(
        preset: &Preset,
        book: &Songbook,
        layout: &Layout,
        plain: &[Syllable],
    ) -> Self {
        let plain_step = |kind: usize| Step {
            kind,
            syllable: (!book.types[kind].muted).then_some(preset.syllables.len() + kind),
            seconds: plain[kind].seconds(),
            before: None,
            after: None,
            gap_s: book.types[kind].gap_s,
        };
        let mut steps = recorded_steps(layout, &plain_step);
        let kinds: Vec<usize> = steps.iter().map(|step| step.kind).collect();
        let mut rules = Vec::new();
        for (written, pattern) in book.grammar.iter().zip(book.patterns().unwrap_or_default()) {
            let named = pattern.phrases.iter().flat_map(|phrase| phrase.choices.iter().flatten());
            let fallback = named.filter_map(|&kind| plain_step(kind).syllable).next();
            let Some(fallback) = fallback.filter(|_| written.weight > 0.0) else { continue };
            let preset::Rule { source, weight, .. } = *written;
            let mut rule = Rule {
                source,
                sound: preset.sources.get(source).map_or(Sound::Any, Sound::of),
                weight,
                pauses_s: written.pauses_s.clone(),
                runs: vec![Vec::new(); pattern.phrases.len()],
                pattern,
                models_db: Vec::new(),
                fallback,
            };
            rule.add_models(layout, &kinds);
            rule.add_plain_runs(&mut steps, &plain_step);
            rules.push(rule);
        }
        Self { rules, steps }
    }

    /// The most cues that a song can have.
    pub(super) fn max_cues(&self) -> usize {
        self.rules.iter().map(|rule| rule.pattern.size()).max().unwrap_or(0)
    }

    /// Fills `cues` with a song of `rule`, at the recorded pace. It has a cue or more.
    pub(super) fn spell(
        &self,
        rule: &Rule,
        variation: f32,
        random: &mut Random,
        cues: &mut Vec<Cue>,
    ) {
        let model = pick(random, 0, rule.models_db.len().max(1) - 1);
        let (mut last, mut onset_s) = (None::<&Step>, 0.0);
        for (phrase, runs) in rule.pattern.phrases.iter().zip(&rule.runs) {
            // Without a recorded song to keep to, every choice is free.
            let mut is_free = |chance| rule.models_db.is_empty() || happens(random, chance);
            let (crosses, recounts) = (is_free(CROSSING * variation), is_free(variation));
            let lender = if crosses { pick(random, 0, runs.len() - 1) } else { model };
            let (run, min) = (runs[lender], phrase.min.max(1));
            let count = match run.count {
                0 => 0,
                _ if recounts => pick(random, min, phrase.max),
                count => count.clamp(min, phrase.max),
            };
            // Another song may have been sung from another perch.
            let gain =
                rule.models_db.get(lender).map_or(1.0, |db| db_to_gain(rule.models_db[model] - db));
            let size = phrase.choices[run.choice].len();
            for turn in 0..count {
                let cycle = (2 * turn + 1) * run.count / (2 * count);
                for step in &self.steps[run.start + cycle * size..][..size] {
                    if let Some(last) = last.replace(step).filter(|_| !cues.is_empty()) {
                        onset_s += f64::from(last.time_to(step));
                    }
                    let variation = Variation { gain, ..Variation::plain(0) };
                    cues.extend(step.syllable.map(|syllable| Cue { onset_s, syllable, variation }));
                }
            }
        }
        if cues.is_empty() {
            cues.push(Cue {
                onset_s: 0.0,
                syllable: rule.fallback,
                variation: Variation::plain(0),
            });
        }
    }
}

impl Rule {
    /// `kinds` has the type of each of the layout's soundings.
    fn add_models(&mut self, layout: &Layout, kinds: &[usize]) {
        let own = layout.songs.iter().filter(|song| song.source == self.source && !song.is_stray);
        for song in own.take(MAX_SONGS) {
            let soundings = song.soundings.clone();
            let Some(found) = self.pattern.match_whole(&kinds[soundings.clone()]) else { continue };
            for (runs, run) in self.runs.iter_mut().zip(found) {
                runs.push(Run { start: soundings.start + run.start, ..run });
            }
            self.models_db
                .push(mean(layout.soundings[soundings].iter().map(|it| it.placement.gain_db)));
            if self.models_db.len() == MAX_MODELS {
                break;
            }
        }
    }

    /// Adds each choice that no recorded song makes, silence among them.
    fn add_plain_runs(&mut self, steps: &mut Vec<Step>, plain_step: &dyn Fn(usize) -> Step) {
        for (phrase, runs) in self.pattern.phrases.iter().zip(&mut self.runs) {
            for (choice, kinds) in phrase.choices.iter().enumerate() {
                if !runs.iter().any(|run| run.choice == choice && run.count > 0) {
                    runs.push(Run { choice, start: steps.len(), count: 1 });
                    steps.extend(kinds.iter().map(|&kind| plain_step(kind)));
                }
            }
            if phrase.min == 0 && runs.iter().all(|run| run.count > 0) {
                runs.push(Run { choice: 0, start: 0, count: 0 });
            }
        }
    }

    /// The silence after one of its songs.
    pub(super) fn pause_s(&self, random: &mut Random) -> f32 {
        self.pauses_s.choose(random).copied().unwrap_or_default()
    }
}

/// A step for each of the layout's soundings.
fn recorded_steps(layout: &Layout, plain_step: &dyn Fn(usize) -> Step) -> Vec<Step> {
    let mut steps = Vec::new();
    for song in &layout.songs {
        let own = &layout.soundings[song.soundings.clone()];
        let gap_s = |first: usize| (own[first + 1].placement.time_s - own[first].end_s()) as f32;
        steps.extend(own.iter().enumerate().map(|(index, it)| Step {
            syllable: it.syllable,
            seconds: it.seconds,
            before: index.checked_sub(1).map(|before| (own[before].kind, gap_s(before))),
            after: own.get(index + 1).map(|after| (after.kind, gap_s(index))),
            ..plain_step(it.kind)
        }));
    }
    steps
}

/// A number from `min` to `max`, drawn alike on every platform.
fn pick(random: &mut Random, min: usize, max: usize) -> usize {
    random.random_range(min as u32..=max as u32) as usize
}
