//! A bird's time against the listener's.

/// One hop, on the bird's clock and on the listener's.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub sung_s: [f64; 2],
    pub heard_s: [f64; 2],
}

impl Clock {
    /// The Doppler effect: the bird's seconds to one of the listener's.
    pub(super) fn rate(&self) -> f64 {
        (self.sung_s[1] - self.sung_s[0]) / (self.heard_s[1] - self.heard_s[0])
    }

    pub(super) fn heard_s(&self, sung_s: f64) -> f64 {
        self.heard_s[0] + (sung_s - self.sung_s[0]) / self.rate()
    }

    pub(super) fn sung_s(&self, heard_s: f64) -> f64 {
        self.sung_s[0] + (heard_s - self.heard_s[0]) * self.rate()
    }
}
