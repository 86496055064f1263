//! Plots and pages.
//!
//! A [`Study`] scores one recording's presets and makes its page while the sound is at hand. It
//! leaves a [`Clip`] of numbers, and a [`Report`] of those makes the tables and the index.

mod clip;
mod clip_figures;
mod excerpt;
mod left_out;
mod pages;
pub(crate) mod plot;
pub(crate) mod scene_figures;
mod study;
mod summary_figures;
mod tables;

pub(crate) use clip::{Clip, Grade};
pub(crate) use pages::ClipPage;
pub(crate) use study::{Candidate, Recording, Study};
pub(crate) use tables::Table;

use crate::evaluate::{Baseline, Comparison, Measure, Scores, Settings};

/// The scores of many recordings.
pub(crate) struct Report {
    /// The names of the folders of presets that are compared.
    pub sets: Vec<String>,
    /// Worst first.
    pub clips: Vec<Clip>,
    /// What could not be scored, each as a file's name and the reason.
    problems: Vec<[String; 2]>,
    settings: Settings,
    summary: Vec<Line>,
}

/// What a set of presets is held against.
#[derive(Clone, Copy, PartialEq)]
enum Rival {
    Noise(Baseline),
    Set(usize),
}

/// One line of the summary.
struct Line {
    set: usize,
    measure: Measure,
    rival: Rival,
    comparison: Comparison,
}

impl Report {
    /// Each clip has one place in its `fits` for each of `sets`.
    pub(crate) fn new(
        sets: Vec<String>,
        mut clips: Vec<Clip>,
        problems: Vec<[String; 2]>,
        settings: Settings,
    ) -> Self {
        let mut summary = Vec::new();
        for (set, measure) in (0..sets.len()).flat_map(|set| Measure::all().map(move |m| (set, m)))
        {
            let others = (0..sets.len()).filter(|&other| other != set).map(Rival::Set);
            for rival in Baseline::ALL.map(Rival::Noise).into_iter().chain(others) {
                let pairs = clips.iter().filter_map(|clip| {
                    Some([Rival::Set(set).scores(clip)?[measure], rival.scores(clip)?[measure]])
                });
                let comparison = Comparison::new(pairs, settings.seed);
                summary.push(Line { set, measure, rival, comparison });
            }
        }
        let badness = |clip: &Clip| clip.fit(0).map_or(f32::INFINITY, |fit| fit.distance());
        clips.sort_by(|a, b| badness(b).total_cmp(&badness(a)));
        Self { sets, clips, problems, settings, summary }
    }

    /// How many of a set's fits have this grade.
    pub(crate) fn graded(&self, set: usize, grade: Grade) -> usize {
        self.clips
            .iter()
            .filter_map(|clip| clip.fit(set))
            .filter(|fit| fit.grade() == grade)
            .count()
    }

    /// How a set compares with a kind of noise.
    pub(crate) fn against(&self, set: usize, measure: Measure, noise: Baseline) -> Comparison {
        let wanted = (set, measure, Rival::Noise(noise));
        let line = self.summary.iter().find(|line| (line.set, line.measure, line.rival) == wanted);
        line.expect("the summary has every set, measure and noise").comparison
    }
}

impl Rival {
    fn scores(self, clip: &Clip) -> Option<Scores> {
        match self {
            Self::Noise(noise) => Some(clip.baseline(noise).scores),
            Self::Set(set) => clip.fit(set).map(|fit| fit.evaluation.scores),
        }
    }

    fn name(self, sets: &[String]) -> &str {
        match self {
            Self::Noise(noise) => noise.name(),
            Self::Set(set) => &sets[set],
        }
    }
}

/// `1 file` or `2 files`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
