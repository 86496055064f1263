//! The targets, and what each leaves out.

use super::{Flat, Sink, csv, pd, samples, supercollider, web, write_credits};
use crate::files::FileError;

/// What to export to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// A studio page that opens from disk, and an ES module for Web Audio
    Web,
    /// SynthDefs and a pattern that sings, with stock UGens only
    #[value(alias = "sc")]
    Supercollider,
    /// A vanilla Pure Data abstraction, with a help patch
    #[value(alias = "puredata")]
    Pd,
    /// WAV variations with a manifest and an SFZ map, for FMOD, Wwise, Unity and Godot
    Samples,
    /// Control points and sampled curves, for R and Python
    Csv,
}

impl Target {
    /// What the target leaves out of this preset, a sentence for each thing.
    pub(crate) fn omissions(self, flat: &Flat) -> Vec<String> {
        let syllables = &flat.preset().syllables;
        let syrinxes: usize = syllables.iter().map(|syllable| syllable.syrinxes.len()).sum();
        let has_songs = !matches!(self, Self::Web | Self::Csv);
        let mut omissions = Vec::from_iter(flat.omission.clone().filter(|_| has_songs));
        if self == Self::Samples {
            omissions.extend(samples::omission(flat));
        } else if self != Self::Web && syrinxes > 0 {
            omissions.push(format!(
                "Its syrinx notes ({syrinxes}) are left out: only `--to web` and `--to samples` can play them."
            ));
        }
        omissions
    }

    /// Hands over the files of one preset.
    pub(crate) fn export(self, flat: &Flat, sink: Sink) -> Result<(), FileError> {
        let notice = self.notice(flat);
        match self {
            Self::Web => web::export(flat, sink),
            Self::Supercollider => supercollider::export(flat, &notice, sink),
            Self::Pd => pd::export(flat, &notice, sink),
            Self::Samples => samples::export(flat, &notice, sink),
            Self::Csv => csv::export(flat, &notice, sink),
        }
    }

    /// Hands over the files that all the presets of an export share.
    pub(crate) fn finish(self, flats: &[Flat], sink: Sink) -> Result<(), FileError> {
        match self {
            Self::Web => {
                let notices: Vec<_> = flats.iter().map(|flat| self.notice(flat)).collect();
                write_credits("CREDITS.txt", &notices.join(&String::new()), sink)?;
                web::finish(flats, sink)
            }
            Self::Pd => pd::finish(sink),
            Self::Supercollider | Self::Samples | Self::Csv => Ok(()),
        }
    }

    /// The lines that go with every export: the name, the credits, and what is left out.
    fn notice(self, flat: &Flat) -> Vec<String> {
        let mut lines = vec![format!("{}, exported by Mimus", flat.title())];
        lines.extend(flat.credits().iter().map(|credit| format!("Measured from {credit}")));
        if flat.is_non_commercial() {
            lines.push("NON-COMMERCIAL: a source's licence forbids commercial use.".into());
        }
        lines.extend(self.omissions(flat));
        if self != Self::Web && !flat.preset().ambience.is_empty() {
            lines.push("It is dry: the echo of the recording's place is left out.".into());
        }
        lines
    }
}
