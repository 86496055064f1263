//! The songbook: each type of syllable once, the recorded songs as rows of them, and the grammar.

mod arrange;
mod book;
mod check;
mod grammar;
mod layout;
mod pattern;
mod song;
mod types;

pub(crate) use arrange::{MAX_SONG_SYLLABLES, split_at_silences};
pub use arrange::{Placed, SONG_GAP_S};
pub(crate) use book::DEFAULT_PAUSE_S;
pub use book::{Rule, Songbook};
pub(crate) use grammar::MAX_PAUSE_S;
pub(crate) use layout::Layout;
pub(crate) use pattern::{Pattern, Run};
pub use song::{Placement, Rendition, Song};
pub use types::{Notes, Spread, SyllableType, type_name};
