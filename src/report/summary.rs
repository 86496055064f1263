//! The scores of many recordings, and how each set of presets compares with noise and with the others.

use super::clip::{Clip, Grade};
use crate::evaluate::{Baseline, Comparison, Measure, Scores, Settings};

/// The scores of many recordings.
pub(crate) struct Report {
    /// The names of the folders of presets that are compared.
    pub sets: Vec<String>,
    /// Worst first.
    pub clips: Vec<Clip>,
    /// What could not be scored, each as a file's name and the reason.
    pub(super) problems: Vec<[String; 2]>,
    pub(super) settings: Settings,
    pub(super) summary: Vec<SummaryRow>,
}

/// A sound that is scored against each recording.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contender {
    Noise(Baseline),
    Set(usize),
}

/// One line of the summary.
pub(super) struct SummaryRow {
    pub set: usize,
    pub measure: Measure,
    pub baseline: Contender,
    pub comparison: Comparison,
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
            let others = (0..sets.len()).filter(|&other| other != set).map(Contender::Set);
            for contender in Baseline::ALL.map(Contender::Noise).into_iter().chain(others) {
                let pairs = clips.iter().filter_map(|clip| {
                    Some([
                        Contender::Set(set).scores(clip)?[measure],
                        contender.scores(clip)?[measure],
                    ])
                });
                let comparison = Comparison::new(pairs, settings.seed);
                summary.push(SummaryRow { set, measure, baseline: contender, comparison });
            }
        }
        let distance = |clip: &Clip| clip.fit(0).map_or(f32::INFINITY, |fit| fit.distance());
        clips.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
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
        let wanted = (set, measure, Contender::Noise(noise));
        let line =
            self.summary.iter().find(|line| (line.set, line.measure, line.baseline) == wanted);
        line.expect("the summary has every set, measure and noise").comparison
    }
}

impl Contender {
    pub(super) fn scores(self, clip: &Clip) -> Option<Scores> {
        match self {
            Self::Noise(noise) => Some(clip.baseline(noise).scores),
            Self::Set(set) => clip.fit(set).map(|fit| fit.evaluation.scores),
        }
    }

    pub(super) fn name(self, sets: &[String]) -> &str {
        match self {
            Self::Noise(noise) => noise.name(),
            Self::Set(set) => &sets[set],
        }
    }
}
