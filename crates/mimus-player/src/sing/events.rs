//! The starts of songs and syllables, for a caller to animate or caption.

use std::collections::VecDeque;
use std::ops::Range;

/// A song or a syllable starts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// What starts.
    pub kind: EventKind,
    /// When, counted from the first sample that was rendered.
    pub time_s: f64,
    /// How long it lasts.
    pub seconds: f64,
    /// In a scene, which bird it is, counted from 0. A lone voice is bird 0.
    pub bird: usize,
}

/// What an [`Event`] tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A song. Its first syllable is the next event of that bird.
    Song,
    /// A syllable, with its index among the preset's syllables in order of their onsets. Beyond
    /// them come the types of its songbook, for a syllable that no recorded song lends.
    Syllable(usize),
}

/// The latest events that no caller has taken. It allocates only when it is made.
#[derive(Debug)]
pub(crate) struct Events(VecDeque<Event>);

impl Events {
    /// The most that wait for a caller: several seconds of a busy chorus.
    pub(crate) const MAX_WAITING: usize = 1024;

    pub(crate) fn new(capacity: usize) -> Self {
        Self(VecDeque::with_capacity(capacity))
    }

    /// When it is full, the oldest makes room.
    pub(crate) fn push(&mut self, kind: EventKind, span_s: Range<f64>, bird: usize) {
        if self.0.len() == self.0.capacity() {
            self.0.pop_front();
        }
        let seconds = span_s.end - span_s.start;
        self.0.push_back(Event { kind, time_s: span_s.start, seconds, bird });
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Event> {
        self.0.pop_front()
    }
}
