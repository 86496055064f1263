//! Tells a host how far a fit has come.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::extract::Passage;

/// About the share of a passage's work that is done after its survey, and after each step of the full method.
const SURVEYED: f64 = 0.12;
const DONE: [f64; 5] = [0.58, 0.62, 0.82, 0.94, 1.0];

type Listener = dyn Fn(f64) + Send + Sync + RefUnwindSafe;

/// Hears which moment of the sound the work has reached. On several threads, these come in any order.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<Listener>>);

impl Progress {
    pub(crate) fn to(listener: impl Fn(f64) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// Tells that `passage` has been surveyed, and gives what tells of each step after that.
    pub(super) fn through(&self, passage: &Passage) -> impl FnMut(usize) {
        let tell = |share: f64| {
            let time_s = passage.time_s((share * passage.samples.len() as f64) as usize);
            self.0.iter().for_each(|listener| listener(time_s));
        };
        tell(SURVEYED);
        // A step may be done a second time.
        let mut furthest = 0;
        move |step| {
            furthest = step.max(furthest);
            tell(DONE[furthest]);
        }
    }
}

/// It has no bearing on the result.
impl PartialEq for Progress {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Progress")
    }
}
