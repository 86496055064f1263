//! The files that the networks of `mimus-learn` read and write. `docs/learning.md` describes them.

mod examples;
mod mixtures;
mod model;
mod naming;
mod run;
mod separation;

pub(crate) use examples::{boxed_examples, recorded_example, sung_example};
pub(crate) use mixtures::MixtureSets;
pub(crate) use model::read_model;
pub(crate) use naming::{Naming, write_labels};
pub(crate) use run::RunFiles;
pub(crate) use separation::write_separation;
