//! Recorded songs, rated, for a distilled preset to choose from.

use crate::dsp::stats::{peak, weighted_quantile};
use crate::dsp::{db_to_gain, gain_to_db, round_to};
use crate::fit::tidy;
use crate::preset::{Note, Preset, SONG_GAP_S, Syllable};
use crate::sing::{Occurrence, RecordedSong as Song, Repertoire, loud_db};
use crate::synth::{Variation, render_syllable};

/// The RMS of every recording's loud syllables afterwards.
const LEVEL_DB: f32 = -23.0;
/// A song whose peak would lie higher is turned down, which leaves room for variation and echo.
const MAX_PEAK_DB: f32 = -11.0;
/// A shorter pause might not part two songs any more, once their syllables are shared.
const MIN_PAUSE_S: f32 = SONG_GAP_S + 0.1;
/// Spare room is no reason to take a song with less than this share of the best one's merit.
const MIN_MERIT: f32 = 0.25;
/// A song within this time of its recording's start or end may be only part of one.
const EDGE_S: f64 = 0.1;
/// The merit of such a song, and of a syllable whose type was heard only once.
const DOUBTFUL: f32 = 0.6;

/// A recording: the index of its preset, and its index among that preset's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    pub preset: usize,
    pub source: usize,
}

pub(super) struct Candidate {
    pub origin: Origin,
    /// Its place among the recording's songs.
    pub place: usize,
    /// With onsets from its start.
    pub syllables: Vec<Syllable>,
    pub pause_s: f32,
    /// Up to 1: how loud, typical, whole and well fitted it is.
    pub merit: f32,
}

/// The worthwhile ones among one recording's `songs`, the best first. No syllable takes over `max_bytes`.
pub(super) fn of_recording(
    preset: usize,
    repertoire: &Repertoire,
    songs: &[Song],
    max_bytes: usize,
) -> Vec<Candidate> {
    let bird = Bird::of(repertoire, songs);
    let candidate = |(place, song): (usize, &Song)| {
        let occurrences = &repertoire.occurrences()[song.occurrences.clone()];
        let syllables = bird.syllables(occurrences).into_iter();
        let syllables: Vec<_> = syllables.map_while(|it| shortened(it, max_bytes)).collect();
        let end_s = |it: &Syllable| it.onset_s as f32 + it.seconds();
        let seconds = syllables.iter().map(end_s).reduce(f32::max)?;
        Some(Candidate {
            origin: Origin { preset, source: song.source },
            place,
            syllables,
            pause_s: song.pause_s.max(MIN_PAUSE_S),
            merit: bird.merit(occurrences, song.seconds) * (seconds / song.seconds).min(1.0),
        })
    };
    let mut candidates: Vec<_> = songs.iter().enumerate().filter_map(candidate).collect();
    candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let best = candidates.first().map_or(0.0, |song| song.merit);
    candidates.retain(|song| song.merit >= MIN_MERIT * best);
    candidates
}

/// The syllable without its last notes if it takes over `max_bytes`, unless none is left.
fn shortened(mut syllable: Syllable, max_bytes: usize) -> Option<Syllable> {
    const KEPT_EACH_TRY: f32 = 0.9;
    while bytes(&syllable) > max_bytes && syllable.seconds() > 0.0 {
        let until_s = KEPT_EACH_TRY * syllable.seconds();
        syllable.tones.retain(|note| note.span_s().end <= until_s);
        syllable.noises.retain(|note| note.span_s().end <= until_s);
        syllable.syrinxes.retain(|note| note.span_s().end <= until_s);
    }
    (syllable.seconds() > 0.0).then_some(syllable)
}

/// About what its notes add to a preset's JSON.
pub(super) fn bytes(syllable: &Syllable) -> usize {
    let size = |syllables| Preset::new(0.0, syllables).to_json().len();
    size(vec![syllable.clone()]) - size(Vec::new())
}

fn peak_db(syllable: &Syllable) -> f32 {
    const RATE_HZ: u32 = 48_000;
    let mut sound = vec![0.0; (syllable.seconds() * RATE_HZ as f32) as usize];
    render_syllable(syllable, 0.0, Variation::plain(0), RATE_HZ, &mut sound);
    gain_to_db(peak(&sound))
}

/// What is usual for the bird in one recording.
struct Bird<'a> {
    repertoire: &'a Repertoire,
    level_db: f32,
    song_s: f32,
}

impl<'a> Bird<'a> {
    fn of(repertoire: &'a Repertoire, songs: &[Song]) -> Self {
        let occurrences =
            songs.iter().flat_map(|song| &repertoire.occurrences()[song.occurrences.clone()]);
        let all_features = occurrences.map(|occurrence| repertoire.features(occurrence.syllable));
        let weight = |song: &Song| {
            let own = &repertoire.occurrences()[song.occurrences.clone()];
            own.iter().map(|it| repertoire.features(it.syllable).weight()).sum()
        };
        let lengths = songs.iter().map(|song| (song.seconds, weight(song)));
        Self {
            repertoire,
            level_db: loud_db(all_features),
            song_s: weighted_quantile(lengths, 0.5),
        }
    }

    /// The occurrences as syllables at the common loudness, with onsets from the first.
    fn syllables(&self, occurrences: &[Occurrence]) -> Vec<Syllable> {
        let written = |it: &Occurrence| &self.repertoire.preset().syllables[it.syllable];
        let loudest_db = occurrences.iter().map(|it| peak_db(written(it))).fold(f32::MIN, f32::max);
        let gain_db = (LEVEL_DB - self.level_db).min(MAX_PEAK_DB - loudest_db);
        let syllable = |occurrence: &Occurrence| {
            tidy(Syllable {
                onset_s: occurrence.onset_s - occurrences[0].onset_s,
                gain_db: round_to(written(occurrence).gain_db + gain_db, 1).clamp(-300.0, 60.0),
                repeat: None,
                ..written(occurrence).clone()
            })
        };
        occurrences.iter().map(syllable).collect()
    }

    fn merit(&self, occurrences: &[Occurrence], seconds: f32) -> f32 {
        let (repertoire, preset) = (self.repertoire, self.repertoire.preset());
        let all_features =
            occurrences.iter().map(|occurrence| repertoire.features(occurrence.syllable));
        let quality = occurrences.iter().zip(all_features.clone()).map(|(occurrence, features)| {
            // A songbook's type is a member of its own.
            let members = &repertoire.types()[repertoire.type_of(occurrence.syllable)].members;
            let kin = members.len() - usize::from(preset.songbook().is_some());
            let error_db = preset.syllables[occurrence.syllable].error_db;
            let explained = error_db.map_or(1.0, |db| (1.0 - db_to_gain(db)).max(0.01));
            features.weight() * explained * if kin > 1 { 1.0 } else { DOUBTFUL }
        });
        let weight = all_features.clone().map(|features| features.weight()).sum::<f32>();
        let start_s = occurrences[0].onset_s;
        let at_edge = start_s < EDGE_S || start_s + f64::from(seconds) > preset.seconds - EDGE_S;
        quality.sum::<f32>() / weight.max(f32::MIN_POSITIVE)
            * db_to_gain(loud_db(all_features) - self.level_db).min(1.0)
            * (seconds / self.song_s).min(1.0)
            * if at_edge { DOUBTFUL } else { 1.0 }
    }
}
