//! Fitting a recording, with its credit and provenance.

use std::path::Path;

use super::error::Error;
use super::focus::Focus;
use crate::audio::Recording;
use crate::extract::Scope;
use crate::files;
use crate::fit::{Birds, FitOptions, Method, Outcome, PresetOrigin, Quality, fit_planned};
use crate::preset::Preset;

/// The settings of [`fit`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FitSettings {
    /// The model to fit.
    pub method: Method,
    /// Trades time and size against error.
    pub quality: Quality,
    /// Seeds the swarms.
    pub seed: u64,
    /// How many birds get a preset, if not just the one that sings most.
    pub birds: Option<Birds>,
    /// Where to listen.
    pub focus: Focus,
}

impl FitSettings {
    /// What they come to, but for the regions, which differ by recording.
    pub(crate) fn options(&self) -> Result<FitOptions, Error> {
        if self.birds.is_some() && self.method != Method::Full {
            let problem = "only --method full tells birds apart; leave out --birds or --method";
            return Err(Error::Argument(problem.into()));
        }
        let birds = match self.birds {
            Some(Birds::Count(0)) => return Err(Error::flag("birds is 0; give 1 or more, or all")),
            Some(Birds::Count(count)) => count,
            Some(Birds::All) | None => 0,
        };
        let Self { method, quality, seed, .. } = *self;
        Ok(FitOptions { method, quality, seed, birds, ..FitOptions::default() })
    }
}

/// What [`fit`] found in a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedBirds {
    /// One or more, in order of how much they sing.
    pub presets: Vec<Preset>,
    /// A sentence on what else was heard, if anything was.
    pub left_out: Option<String>,
}

impl FittedBirds {
    /// Keeps the `birds` that are wanted of the recording at `path`, and warns if they are doubtful.
    pub(crate) fn choose(mut outcome: Outcome, birds: Option<Birds>, path: &Path) -> Self {
        let found = outcome.birds.len();
        let wanted = match birds {
            None => 1,
            Some(Birds::Count(count)) => count,
            Some(Birds::All) => found,
        };
        if outcome.is_doubtful {
            files::warn(
                path,
                "it seems to hold only speech, clicks or knocks, which were fitted for want of a bird",
            );
        }
        if found < wanted {
            let noun = if found == 1 { "bird" } else { "birds" };
            let remedy = "try --band, --time or --labels";
            files::warn(
                path,
                &format!("only {found} {noun} of {wanted} could be told apart; {remedy}"),
            );
        }
        let others = outcome.others(wanted);
        let hint = if found > wanted { "; --birds all fits each bird" } else { "" };
        let left_out = (!others.is_empty())
            .then(|| format!("{}: left out {}{hint}", path.display(), others.join(", ")));
        outcome.birds.truncate(wanted);
        Self { presets: outcome.birds, left_out }
    }
}

/// The presets that `mimus fit` writes for a recording, with its species and credit.
pub fn fit(recording: &Recording, settings: &FitSettings) -> Result<FittedBirds, Error> {
    let (options, scope) = (settings.options()?, settings.focus.scope(recording)?);
    let options = FitOptions { regions: scope.regions.clone(), ..options };
    let origin = PresetOrigin::new(recording, settings.birds, &options, &scope.channels)?;
    let outcome = fit_scope(recording, &scope, &options)?;
    let fitted = FittedBirds::choose(outcome, settings.birds, recording.path());
    Ok(FittedBirds { presets: origin.add_to(&fitted.presets).collect(), ..fitted })
}

/// All that a recording holds, without its credit.
pub(crate) fn fit_scope(
    recording: &Recording,
    scope: &Scope,
    options: &FitOptions,
) -> Result<Outcome, Error> {
    let allows_speed = options.method != Method::Syrinx;
    let outcome =
        scope.listen(recording, allows_speed, |plan, chunks| fit_planned(plan, chunks, options))?;
    outcome.map_err(|error| Error::Fit(recording.path().into(), error))
}
