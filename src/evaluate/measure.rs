//! The nine measures, and a score for each.

use std::ops::{Index, IndexMut};

use crate::dsp::stats::weighted_quantile;

/// A way to tell how far a sound is from a recording. For all of them, less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Centroid,
    Bandwidth,
    Flatness,
    Flux,
    Contrast,
    Variance,
    Pitch,
    Envelope,
    Distance,
}

impl Measure {
    /// Those of Zúñiga and Reiss's Table 2, in its order.
    pub(crate) const FEATURES: [Self; 6] = [
        Self::Centroid,
        Self::Bandwidth,
        Self::Flatness,
        Self::Flux,
        Self::Contrast,
        Self::Variance,
    ];
    /// Those that compare the sounds frame by frame.
    pub(crate) const ERRORS: [Self; 3] = [Self::Pitch, Self::Envelope, Self::Distance];

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        Self::FEATURES.into_iter().chain(Self::ERRORS)
    }

    /// Its key in files, its name for a reader, and its unit.
    const fn names(self) -> [&'static str; 3] {
        match self {
            Self::Centroid => ["centroid_hz", "Centroid", "Hz"],
            Self::Bandwidth => ["bandwidth_hz", "Bandwidth", "Hz"],
            Self::Flatness => ["flatness", "Flatness", ""],
            Self::Flux => ["flux", "Flux", ""],
            Self::Contrast => ["contrast_db", "Contrast", "dB"],
            Self::Variance => ["variance", "Variance", ""],
            Self::Pitch => ["pitch_error_cents", "Pitch error", "cents"],
            Self::Envelope => ["envelope_error_db", "Envelope error", "dB"],
            Self::Distance => ["spectral_distance", "Spectral distance", ""],
        }
    }

    pub(crate) fn key(self) -> &'static str {
        self.names()[0]
    }

    pub(crate) fn name(self) -> &'static str {
        self.names()[1]
    }

    pub(crate) fn unit(self) -> &'static str {
        self.names()[2]
    }

    /// The mean for synthesis over the mean for noise, in Zúñiga and Reiss's Table 2.
    pub(crate) fn published_ratio(self) -> Option<f32> {
        match self {
            Self::Centroid => Some(897.073 / 3452.44),
            Self::Bandwidth => Some(744.659 / 2259.83),
            Self::Flatness => Some(0.374_674 / 0.541_45),
            Self::Flux => Some(43.2346 / 1067.15),
            Self::Contrast => Some(6.009_99 / 8.709_42),
            Self::Variance => Some(11.7458 / 14.761),
            Self::Pitch | Self::Envelope | Self::Distance => None,
        }
    }
}

/// A value for each measure; NaN where there was nothing to measure, as for the pitch of a hiss.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scores([f32; Measure::FEATURES.len() + Measure::ERRORS.len()]);

impl Scores {
    pub(super) const NONE: Self = Self([f32::NAN; _]);

    /// The weighted mean; for pitch the median, since one missed note counts as a whole octave.
    pub(super) fn pool(weighted: impl Iterator<Item = (Self, f32)> + Clone) -> Self {
        let mut pooled = Self::NONE;
        for measure in Measure::all() {
            let values = weighted.clone().map(|(scores, weight)| (scores[measure], weight));
            let values = values.filter(|(value, _)| !value.is_nan());
            let total: f32 = values.clone().map(|(_, weight)| weight).sum();
            if total > 0.0 {
                pooled[measure] = match measure {
                    Measure::Pitch => weighted_quantile(values, 0.5),
                    _ => values.map(|(value, weight)| value * weight).sum::<f32>() / total,
                };
            }
        }
        pooled
    }
}

impl Index<Measure> for Scores {
    type Output = f32;

    fn index(&self, measure: Measure) -> &f32 {
        &self.0[measure as usize]
    }
}

impl IndexMut<Measure> for Scores {
    fn index_mut(&mut self, measure: Measure) -> &mut f32 {
        &mut self.0[measure as usize]
    }
}
