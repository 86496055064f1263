//! The starts of songs and syllables.

use mimus_player::sing::{Event, EventKind};

/// What an event tells of.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MimusEventKind {
    /// There are no more events for now.
    #[default]
    None = 0,
    /// A song starts.
    Song = 1,
    /// A syllable starts.
    Syllable = 2,
}

/// A song or a syllable starts.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct MimusEvent {
    /// When, counted from the first frame that was rendered.
    pub time_s: f64,
    /// How long it lasts.
    pub seconds: f64,
    /// What starts.
    pub kind: MimusEventKind,
    /// In a scene, which bird it is, counted from 0.
    pub bird: u32,
    /// For a syllable, its index among the preset's, in order of their onsets.
    pub syllable: u32,
}

impl MimusEvent {
    pub(crate) fn new(event: Option<Event>) -> Self {
        let Some(Event { kind, time_s, seconds, bird, .. }) = event else {
            return Self::default();
        };
        let (kind, syllable) = match kind {
            EventKind::Syllable(index) => (MimusEventKind::Syllable, index as u32),
            _ => (MimusEventKind::Song, 0),
        };
        Self { time_s, seconds, kind, bird: bird as u32, syllable }
    }
}
