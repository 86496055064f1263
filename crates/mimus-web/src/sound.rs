//! One thing that sounds: a singing bird, a passage of syllables, or a scene.

use std::ops::RangeInclusive;

use mimus_player::dsp::semitones_to_ratio;
use mimus_player::preset::Syllable;
use mimus_player::scene::Renderer;
use mimus_player::sing::{Controls, EventKind, Voice};

use crate::mailbox::reply_numbers;
use crate::passage::Passage;
use crate::presets::{described, input_preset, input_repertoire};
use crate::singing::Singing;
use crate::songs::SongHead;

/// A page may go further than a singer's own controls do.
const SEMITONES: RangeInclusive<f32> = -60.0..=60.0;
const TEMPO: RangeInclusive<f32> = 0.1..=10.0;

/// What JavaScript holds a pointer to.
pub struct Sound {
    pub(crate) player: Player,
    samples: Vec<f32>,
    /// The songs that JavaScript has not yet been told of.
    songs: Vec<f64>,
}

pub(crate) enum Player {
    Singing(Box<Singing>),
    Passage(Box<Passage>),
    Scene(Box<Renderer>),
}

impl Sound {
    pub(crate) fn new(player: Player) -> Box<Self> {
        Box::new(Self { player, samples: Vec::new(), songs: Vec::new() })
    }

    fn passage(passage: Passage) -> Box<Self> {
        Self::new(Player::Passage(Box::new(passage)))
    }
}

fn within(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.max(*range.start()).min(*range.end())
}

pub(crate) fn controls_of(values: [f32; 7]) -> Controls {
    let [semitones, tempo, overtones_db, noise_db, variation, activity, max_pause_s] = values;
    let mut controls = Controls::default();
    (controls.pitch_semitones, controls.tempo) =
        (within(semitones, SEMITONES), within(tempo, TEMPO));
    controls.overtones_db = within(overtones_db, Controls::OVERTONES_DB);
    controls.noise_db = within(noise_db, Controls::NOISE_DB);
    (controls.variation, controls.activity, controls.max_pause_s) =
        (variation, activity, max_pause_s);
    controls
}

/// A bird that sings the preset in the input: for ever if it is `automatic`, or else when triggered.
#[unsafe(no_mangle)]
pub extern "C" fn new_voice(sample_rate: u32, seed: u64, automatic: bool) -> Option<Box<Sound>> {
    let mut voice = Voice::new(&input_repertoire()?, Controls::default(), sample_rate, seed);
    voice.set_automatic(automatic);
    Some(Sound::new(Player::Singing(Box::new(Singing::new(voice)))))
}

/// The timeline of the preset in the input, as one song.
#[unsafe(no_mangle)]
pub extern "C" fn new_replay(sample_rate: u32, seed: u64) -> Option<Box<Sound>> {
    let preset = input_preset()?;
    let head = SongHead { seconds: preset.seconds(), ..SongHead::default() };
    let (passage, cues) = Passage::replay(preset, sample_rate, seed);
    let mut sound = Sound::passage(passage);
    head.write(&cues, &mut sound.songs);
    Some(sound)
}

/// Silence, to which [`cue`] adds syllables. It tells of its start as of an empty song.
#[unsafe(no_mangle)]
pub extern "C" fn new_passage(sample_rate: u32, seed: u64) -> Box<Sound> {
    let mut sound = Sound::passage(Passage::new(sample_rate, seed));
    SongHead::default().write(&[], &mut sound.songs);
    sound
}

/// Has a passage sound the one syllable of the preset in the input.
#[unsafe(no_mangle)]
pub extern "C" fn cue(sound: &mut Sound, onset_s: f64, cents: f32, stretch: f32) -> bool {
    let syllable = input_preset().and_then(|mut preset| preset.syllables.pop());
    add_cue(sound, syllable, onset_s, cents, stretch)
}

/// Has a passage sound a syllable of the preset that was last described.
#[unsafe(no_mangle)]
pub extern "C" fn cue_described(
    sound: &mut Sound,
    index: usize,
    onset_s: f64,
    cents: f32,
    stretch: f32,
) -> bool {
    add_cue(sound, described(index), onset_s, cents, stretch)
}

fn add_cue(
    sound: &mut Sound,
    syllable: Option<Syllable>,
    onset_s: f64,
    cents: f32,
    stretch: f32,
) -> bool {
    let Some(syllable) = syllable else { return false };
    if let Player::Passage(passage) = &mut sound.player
        && onset_s.is_finite()
    {
        let pitch = semitones_to_ratio(within(cents / 100.0, SEMITONES));
        passage.cue(syllable, onset_s, pitch, within(stretch, TEMPO));
    }
    true
}

/// Has a singing bird change to the preset in the input, at its next silence.
#[unsafe(no_mangle)]
pub extern "C" fn edit(sound: &mut Sound) -> bool {
    let Some(repertoire) = input_repertoire() else { return false };
    if let Player::Singing(singing) = &mut sound.player {
        singing.edited = Some(repertoire);
    }
    true
}

/// The arguments are in the order of `DEFAULT_CONTROLS` in `mimus.js`.
#[unsafe(no_mangle)]
pub extern "C" fn set_controls(
    sound: &mut Sound,
    semitones: f32,
    tempo: f32,
    overtones_db: f32,
    noise_db: f32,
    variation: f32,
    activity: f32,
    max_pause_s: f32,
) {
    let controls =
        controls_of([semitones, tempo, overtones_db, noise_db, variation, activity, max_pause_s]);
    match &mut sound.player {
        Player::Singing(singing) => singing.voice.set_wide_controls(controls),
        Player::Passage(passage) => passage.set_controls(controls),
        Player::Scene(_) => {}
    }
}

/// Has a singing bird, or that `bird` of a scene, sing one song now.
#[unsafe(no_mangle)]
pub extern "C" fn trigger(sound: &mut Sound, bird: usize) {
    match &mut sound.player {
        Player::Singing(singing) => singing.voice.trigger(),
        Player::Scene(renderer) => renderer.trigger(bird),
        Player::Passage(_) => {}
    }
}

/// The next `length` samples, with their channels interleaved.
#[unsafe(no_mangle)]
pub extern "C" fn render(sound: &mut Sound, length: usize) -> *const f32 {
    let Sound { player, samples, songs } = sound;
    samples.resize(length, 0.0);
    match player {
        Player::Singing(singing) => singing.render(samples, songs),
        Player::Passage(passage) => passage.render(samples),
        Player::Scene(renderer) => {
            renderer.render(samples);
            let events = std::iter::from_fn(|| renderer.next_event());
            for song in events.filter(|event| event.kind == EventKind::Song) {
                let (bird, start_s, seconds) = (song.bird, song.time_s, song.seconds);
                SongHead { bird, start_s, seconds, pause_s: 0.0 }.write(&[], songs);
            }
        }
    }
    samples.as_ptr()
}

/// Whether there are new songs to tell of. If so, they are the reply.
#[unsafe(no_mangle)]
pub extern "C" fn take_songs(sound: &mut Sound) -> bool {
    let has_songs = !sound.songs.is_empty();
    if has_songs {
        reply_numbers(&std::mem::take(&mut sound.songs));
    }
    has_songs
}

/// Whether it is a passage with nothing left to play.
#[unsafe(no_mangle)]
pub extern "C" fn is_over(sound: &Sound) -> bool {
    matches!(&sound.player, Player::Passage(passage) if passage.is_over())
}

/// Frees it.
#[unsafe(no_mangle)]
pub extern "C" fn drop_sound(_: Box<Sound>) {}
