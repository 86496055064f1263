//! Dry WAV variations for game engines and samplers, with a manifest and an SFZ map.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::flat::end_s;
use super::{Flat, Sink, write_credits};
use crate::audio::wav_bytes;
use crate::dsp::stats::median;
use crate::dsp::{db_to_gain, four_places, gain_to_db, random};
use crate::files::FileError;
use crate::sing::Sound;
use crate::synth::{Cue, Synth, Timeline, Variation};

/// One gain for all of a bird's files puts the loudest sample here, and keeps their balance.
const PEAK_DB: f32 = -1.0;
/// Silence after each sound, in which a physical note's tube rings out.
const TAIL_S: f64 = 0.01;
/// A type with too few renditions uses each again, this much higher or lower each time round.
const DETUNE_CENTS: f32 = 12.0;
/// The SFZ map has the songs on C2, and the types on the keys above.
const SONG_KEY: usize = 36;
const TYPE_KEYS: RangeInclusive<usize> = SONG_KEY + 1..=127;

/// A WAV file's path within the bird's folder, and what it holds.
struct Sample {
    file: String,
    cues: Vec<Cue>,
}

pub(super) fn omission(flat: &Flat) -> Option<String> {
    let (types, keys) = (flat.repertoire.types().len(), TYPE_KEYS.count());
    (types > keys)
        .then(|| format!("The SFZ map has keys for {keys} of its {types} syllable types."))
}

pub(super) fn export(flat: &Flat, notice: &[String], sink: Sink) -> Result<(), FileError> {
    let stem = &flat.stem;
    let sink = |file: &str, bytes: &[u8]| sink(&format!("{stem}/{file}"), bytes);
    let songs = flat.songs.iter().zip(1..).map(|(song, number)| Sample {
        file: format!("songs/{stem}_song_{number:02}.wav"),
        cues: song.cues.clone(),
    });
    let songs: Vec<Sample> = songs.collect();
    let types: Vec<_> = (0..flat.repertoire.types().len()).map(|it| variations(flat, it)).collect();
    let all = || songs.iter().chain(types.iter().flatten());

    // Rendering twice is quick, and keeps only one file in memory.
    let peak =
        all().flat_map(|sample| render(flat, sample)).fold(0f32, |peak, x| peak.max(x.abs()));
    let gain = if peak > 0.0 { db_to_gain(PEAK_DB) / peak } else { 1.0 };
    for sample in all() {
        let sound: Vec<f32> = render(flat, sample).iter().map(|x| gain * x).collect();
        sink(&sample.file, &wav_bytes(&sound, flat.options.sample_rate, 1, flat.options.format))?;
    }
    let manifest = json!({
        "version": 1,
        "name": flat.title(),
        "species": flat.preset().species(),
        "sources": flat.preset().sources(),
        "non_commercial": flat.is_non_commercial(),
        "notice": notice,
        "sample_rate": flat.options.sample_rate,
        "gain_db": four_places(gain_to_db(gain)),
        "songs": describe_songs(flat, &songs),
        "types": describe_types(flat, &types),
    });
    sink("manifest.json", format!("{manifest:#}\n").as_bytes())?;
    sink(&format!("{stem}.sfz"), sfz(notice, &songs, &types).as_bytes())?;
    write_credits("CREDITS.txt", notice, &sink)
}

/// A type's most typical renditions. A muted type has none.
fn variations(flat: &Flat, kind: usize) -> Vec<Sample> {
    let members = &flat.repertoire.types()[kind].members;
    let sample = |index: usize| {
        let lap = index / members.len();
        let cents = DETUNE_CENTS * lap.div_ceil(2) as f32 * if lap % 2 == 1 { 1.0 } else { -1.0 };
        let seed = random::split(random::split(flat.options.seed, kind as u64), index as u64);
        let variation = Variation { pitch: (cents / 1200.0).exp2(), ..Variation::plain(seed) };
        Sample {
            file: format!("syllables/{}_type{:02}_{:02}.wav", flat.stem, kind + 1, index + 1),
            cues: vec![Cue { onset_s: 0.0, syllable: members[index % members.len()], variation }],
        }
    };
    (0..flat.options.variations).filter(|_| !members.is_empty()).map(sample).collect()
}

fn seconds(flat: &Flat, sample: &Sample) -> f64 {
    sample.cues.iter().map(|cue| end_s(&flat.repertoire, cue)).fold(0.0, f64::max)
}

fn render(flat: &Flat, sample: &Sample) -> Vec<f32> {
    let rate_hz = flat.options.sample_rate;
    let mut sound = vec![0.0; ((seconds(flat, sample) + TAIL_S) * f64::from(rate_hz)) as usize];
    let syllables = Vec::from_iter(
        sample.cues.iter().map(|cue| flat.repertoire.syllable(cue.syllable).clone()),
    );
    let cues = sample.cues.iter().enumerate().map(|(syllable, cue)| Cue { syllable, ..*cue });
    let mut score = Timeline::with_cues(&syllables, cues.collect());
    Synth::new(rate_hz).render(&mut score, &mut sound);
    sound
}

fn describe_songs(flat: &Flat, samples: &[Sample]) -> Vec<Value> {
    let describe = |(song, sample): (&super::flat::Passage, &Sample)| {
        let kind = |cue: &Cue| flat.repertoire.type_of(cue.syllable) + 1;
        let syllable =
            |cue: &Cue| json!({ "onset_s": four_places(cue.onset_s), "type": kind(cue) });
        json!({
            "file": sample.file,
            "sound": (song.sound != Sound::Any).then_some(song.sound),
            "weight": four_places(1.0 / samples.len() as f64),
            "seconds": four_places(song.seconds),
            "pause_s": four_places(song.pause_s),
            "syllables": Vec::from_iter(song.cues.iter().map(syllable)),
        })
    };
    flat.songs.iter().zip(samples).map(describe).collect()
}

/// Each type's files, and how the recorded songs start with it, go on from it and end with it.
fn describe_types(flat: &Flat, types: &[Vec<Sample>]) -> Vec<Value> {
    let (repertoire, turns) = (&flat.repertoire, flat.repertoire.occurrences());
    let mut starts = vec![0; types.len()];
    // For each type and what followed it, the times from one onset to the next.
    let mut steps = vec![BTreeMap::<Option<usize>, Vec<f32>>::new(); types.len()];
    for song in repertoire.songs() {
        let turns = &turns[song.occurrences.clone()];
        starts[repertoire.type_of(turns[0].syllable)] += 1;
        for (index, turn) in turns.iter().enumerate() {
            let next = turns.get(index + 1);
            let after_s =
                next.map_or(turn.seconds + song.pause_s, |it| (it.onset_s - turn.onset_s) as f32);
            let next = next.map(|next| repertoire.type_of(next.syllable) + 1);
            steps[repertoire.type_of(turn.syllable)].entry(next).or_default().push(after_s);
        }
    }
    let share = |count: usize, all: usize| four_places(count as f64 / all.max(1) as f64);
    let describe = |(kind, samples): (usize, &Vec<Sample>)| {
        let heard = steps[kind].values().map(Vec::len).sum();
        let next = steps[kind].iter().map(|(next, times_s)| {
            let after_s = four_places(median(times_s.iter().copied()));
            json!({ "type": next, "weight": share(times_s.len(), heard), "after_s": after_s })
        });
        let file =
            |it: &Sample| json!({ "file": it.file, "seconds": four_places(seconds(flat, it)) });
        json!({
            "type": kind + 1,
            "name": repertoire.type_name(kind),
            "weight": share(heard, turns.len()),
            "start_weight": share(starts[kind], repertoire.songs().len()),
            "key": TYPE_KEYS.clone().nth(kind),
            "variations": Vec::from_iter(samples.iter().map(file)),
            "next": Vec::from_iter(next),
        })
    };
    types.iter().enumerate().map(describe).collect()
}

/// Each key plays its files in turn, whole, however briefly it is pressed.
fn sfz(notice: &[String], songs: &[Sample], types: &[Vec<Sample>]) -> String {
    let mut text: String = notice.iter().map(|line| format!("// {line}\n")).collect();
    // Otherwise sfizz streams from disk, and cuts a sound short when a bounce outruns its loader.
    text += "\n<control> hint_ram_based=1\n<global> loop_mode=one_shot\n";
    let groups = std::iter::once(songs).chain(types.iter().map(Vec::as_slice));
    for (samples, key) in groups.zip(SONG_KEY..=*TYPE_KEYS.end()).filter(|it| !it.0.is_empty()) {
        text += &format!("\n<group> key={key} seq_length={}\n", samples.len());
        for (sample, position) in samples.iter().zip(1..) {
            text += &format!("<region> seq_position={position} sample={}\n", sample.file);
        }
    }
    text
}
