//! What a report keeps of one recording.

use crate::evaluate::{Baseline, Evaluation, Measure, Results, Warning};
use crate::preset::{Source, Species};

/// A recording's scores, without its sound.
pub(crate) struct Clip {
    /// The stem of its files.
    pub name: String,
    pub(super) species: Species,
    pub(super) source: Source,
    pub(super) seconds: f64,
    pub(super) results: Results,
    /// By set; none where the set has no preset for it.
    pub(super) fits: Vec<Option<Fit>>,
}

/// One preset's scores.
pub(super) struct Fit {
    pub evaluation: Evaluation,
    pub warnings: Vec<Warning>,
    pub method: Option<String>,
    /// How many numbers the preset holds.
    pub numbers: usize,
    /// For each recorded syllable, the name of the type that sounds longest in it.
    pub types: Vec<Option<String>>,
}

/// A coarse reading of the spectral distance, for sorting a large batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grade {
    Good,
    Fair,
    Poor,
}

impl Grade {
    pub(crate) const ALL: [Self; 3] = [Self::Good, Self::Fair, Self::Poor];
    /// Up to here, the two spectrograms have more in common than not.
    pub(super) const MAX_GOOD_DISTANCE: f32 = 0.5;
    /// Beyond this they share less than a third, like a right song in the wrong key.
    pub(super) const MAX_FAIR_DISTANCE: f32 = 0.7;

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Fair => "fair",
            Self::Poor => "poor",
        }
    }
}

impl Fit {
    pub(super) fn distance(&self) -> f32 {
        self.evaluation.scores[Measure::Distance]
    }

    pub(super) fn is_stale(&self) -> bool {
        self.warnings.contains(&Warning::Stale)
    }

    pub(super) fn grade(&self) -> Grade {
        match self.distance() {
            ..=Grade::MAX_GOOD_DISTANCE => Grade::Good,
            ..=Grade::MAX_FAIR_DISTANCE => Grade::Fair,
            _ => Grade::Poor,
        }
    }
}

impl Clip {
    pub(super) fn fit(&self, set: usize) -> Option<&Fit> {
        self.fits[set].as_ref()
    }

    /// The fits that there are, each with its set.
    pub(super) fn fits(&self) -> impl Iterator<Item = (usize, &Fit)> + Clone {
        self.fits.iter().enumerate().filter_map(|(set, fit)| Some((set, fit.as_ref()?)))
    }

    pub(super) fn baseline(&self, noise: Baseline) -> &Evaluation {
        &self.results.baselines[noise as usize]
    }

    /// The species, or else the clip's name.
    pub(super) fn title(&self) -> &str {
        self.species.name().unwrap_or(&self.name)
    }
}
