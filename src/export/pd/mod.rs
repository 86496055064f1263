//! A Pure Data abstraction a bird, which holds its data in one array, and the player that they share.
//!
//! The array, in which every "at" is an index and every time is in milliseconds:
//!
//! | part | numbers |
//! | --- | --- |
//! | head | how many songs, timeline at, each song at |
//! | passage | rows of: wait, kind, voice, note at, pitch, stretch, gain; the last has the pause as its note |
//! | tone | length, level at, pitch at, partials, table at, origin, step, step per kHz, last entry, 1 + FM depth |
//! | noise | length, level at, bands, table at, first centre, width |
//! | curve | modulation's depth, first cycle and last cycle, length, count, then `vline~` triples |

use super::flat::{FlatNote, Kind, Line, Passage};
use super::{Flat, Sink, join, write_credits};
use crate::files::FileError;

const BIRD: &str = include_str!("bird~.pd");
const HELP: &str = include_str!("bird~-help.pd");
const SHARED: [(&str, &str); 6] = [
    ("mimus/player~.pd", include_str!("player~.pd")),
    ("mimus/curve~.pd", include_str!("curve~.pd")),
    ("mimus/tone~.pd", include_str!("tone~.pd")),
    ("mimus/partial~.pd", include_str!("partial~.pd")),
    ("mimus/bands~.pd", include_str!("bands~.pd")),
    ("mimus/band~.pd", include_str!("band~.pd")),
];

/// The kinds of row in a passage.
const TONE: usize = 0;
const NOISE: usize = 1;
const END: usize = 2;
/// A voice rests this long between notes, because its settings change only between Pd's blocks.
const REST_S: f64 = 0.01;

pub(super) fn finish(sink: Sink) -> Result<(), FileError> {
    SHARED.iter().try_for_each(|(path, patch)| sink(path, patch.as_bytes()))
}

pub(super) fn export(flat: &Flat, notice: &[String], sink: Sink) -> Result<(), FileError> {
    let mut data = Data { numbers: vec![0.0; 2 + flat.songs.len()], ..Data::default() };
    let notes: Vec<f32> = flat.notes.iter().map(|note| data.note(note)).collect();
    data.numbers[0] = flat.songs.len() as f32;
    for (index, passage) in [&flat.timeline].into_iter().chain(&flat.songs).enumerate() {
        data.numbers[1 + index] = data.passage(flat, passage, &notes);
    }
    const ROW: usize = 100;
    let mut array = format!("{};\n", data.numbers.len());
    for (row, numbers) in data.numbers.chunks(ROW).enumerate() {
        array += &format!("#A {} {};\n", row * ROW, join(numbers.iter().copied(), " "));
    }
    let needs = [TONE, NOISE]
        .map(|kind| format!("{} {}", data.voices[kind].max(1), data.sizes[kind].max(1)));
    let bird = BIRD.replace("NEEDS", &needs.join(" ")).replace("SIZE;\n", &array);
    sink(&format!("{}~.pd", flat.stem), (bird + &comments(notice, 250)).as_bytes())?;
    let help = HELP.replace("BIRD", &flat.stem) + &comments(notice, 480);
    sink(&format!("{}~-help.pd", flat.stem), help.as_bytes())?;
    // Pd shows a comment's "4.0" as "4", so the exact credits stand beside it.
    write_credits(&format!("{}.credits.txt", flat.stem), notice, sink)
}

/// The lines as comments, from `top` down. They go last, so that the objects keep their numbers.
fn comments(lines: &[String], top: usize) -> String {
    const WIDTH: usize = 88;
    const LINE_PIXELS: usize = 18;
    let (mut text, mut y) = (String::new(), top);
    for line in lines {
        let words = line.replace('\\', r"\\").replace('$', r"\$");
        let words = words.replace(',', r" \, ").replace(';', r" \; ");
        text += &format!("#X text 20 {y} {words} , f {WIDTH};\n");
        y += LINE_PIXELS * (1 + line.len() / WIDTH + line.matches(';').count());
    }
    text
}

#[derive(Default)]
struct Data {
    numbers: Vec<f32>,
    /// For tones and for noises: the most at once, and the most partials or bands in one.
    voices: [usize; 2],
    sizes: [usize; 2],
}

impl Data {
    /// Appends the numbers, and says where they are.
    fn add(&mut self, numbers: impl IntoIterator<Item = f32>) -> f32 {
        let at = self.numbers.len() as f32;
        self.numbers.extend(numbers);
        at
    }

    fn curve(&mut self, Line { points, modulation }: &Line, seconds: f32) -> f32 {
        // cos~ is a quarter cycle ahead of a sine.
        let first = modulation.phase - 0.25;
        let last = first + modulation.rate_hz * seconds;
        let at =
            self.add([modulation.depth, first, last, 1e3 * seconds, points.len() as f32 + 1.0]);
        let mut from_s = 0.0;
        for &[time_s, value] in points {
            self.add([value, 1e3 * (time_s - from_s), 1e3 * from_s]);
            from_s = time_s;
        }
        // It rests at 0, so that the next tone of the voice starts at a phase of 0.
        self.add([0.0, 0.0, 1e3 * from_s]);
        at
    }

    fn note(&mut self, note: &FlatNote) -> f32 {
        let (ms, size) = (1e3 * note.seconds, note.size() as f32);
        self.sizes[kind(note)] = self.sizes[kind(note)].max(note.size());
        let (level, table) = (self.curve(&note.level, note.seconds), self.add(note.table.clone()));
        match note.kind {
            Kind::Tone { ref pitch_hz, origin, step, step_per_hz, .. } => {
                let (pitch, last) =
                    (self.curve(pitch_hz, note.seconds), note.table.len() as f32 - 1.0);
                let peak = 1.0 + pitch_hz.modulation.depth;
                self.add([
                    ms,
                    level,
                    pitch,
                    size,
                    table,
                    origin,
                    step,
                    1e3 * step_per_hz,
                    last,
                    peak,
                ])
            }
            Kind::Noise { first_centre_hz, width_hz } => {
                self.add([ms, level, size, table, first_centre_hz, width_hz])
            }
        }
    }

    /// Gives each note the first voice that is free, so that the player never has to steal one.
    fn passage(&mut self, flat: &Flat, passage: &Passage, notes: &[f32]) -> f32 {
        let (at, mut now_s) = (self.add([]), 0.0);
        let mut busy_until_s: [Vec<f64>; 2] = Default::default();
        for event in flat.events(passage) {
            let (note, [pitch, stretch, gain]) = (&flat.notes[event.note], event.factors);
            let busy = &mut busy_until_s[kind(note)];
            let voice = busy.iter().position(|&it| it <= event.start_s).unwrap_or(busy.len());
            busy.resize(busy.len().max(voice + 1), 0.0);
            busy[voice] = event.start_s + f64::from(note.seconds * stretch) + REST_S;
            self.voices[kind(note)] = self.voices[kind(note)].max(busy.len());
            let wait_ms = 1e3 * (event.start_s - std::mem::replace(&mut now_s, event.start_s));
            self.add([wait_ms as f32, kind(note) as f32, voice as f32, notes[event.note]]);
            self.add([pitch, stretch, gain]);
        }
        let [wait_ms, pause_ms] = [(passage.seconds - now_s).max(0.0), passage.pause_s + REST_S]
            .map(|time_s| 1e3 * time_s as f32);
        self.add([wait_ms, END as f32, 0.0, pause_ms, 1.0, 1.0, 1.0]);
        at
    }
}

fn kind(note: &FlatNote) -> usize {
    if matches!(note.kind, Kind::Tone { .. }) { TONE } else { NOISE }
}
