//! Why a fit can fail.

use crate::extract::Region;
use crate::preset::MAX_SECONDS;

/// Why a recording gave no preset.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// Nothing stands out from the background.
    #[error(
        "no bird stands out from the background between 40 Hz and 12 kHz; check that one is audible, and any time range, band or labels given"
    )]
    NoBird,
    /// Every region starts after the recording's end, which is at this many seconds.
    #[error("the recording ends at {0:.2} s, before the time range or labels given; check them")]
    PastTheEnd(f64),
    /// The sample rate is not one that a recorder writes.
    #[error("the sample rate is {0} Hz; give one from 1,000 to 768,000")]
    SampleRate(u32),
    /// A preset cannot hold so long a timeline.
    #[error("the recording is longer than {} hours; cut it into parts", MAX_SECONDS / 3600.0)]
    TooLong,
}

impl FitError {
    /// Why `regions` of a recording of this length gave no syllable.
    pub(crate) fn nothing_found(regions: &[Region], seconds: f64) -> Self {
        let start_s = regions.iter().map(|region| region.time_s.start).reduce(f64::min);
        if start_s >= Some(seconds) { Self::PastTheEnd(seconds) } else { Self::NoBird }
    }
}
