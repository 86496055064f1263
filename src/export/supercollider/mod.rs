//! One self-contained SuperCollider file a bird: the player, called with the bird's data.

use super::flat::{FlatNote, Kind, Line, Passage};
use super::{Flat, Sink, join};
use crate::files::FileError;

const PLAYER: &str = include_str!("player.scd");

pub(super) fn export(flat: &Flat, notice: &[String], sink: Sink) -> Result<(), FileError> {
    let comments: String = notice.iter().map(|line| format!("// {line}\n")).collect();
    // Literal arrays, since the compiler allows a function only 256 other constants.
    let list = |items: Vec<String>| format!("#[\n\t\t{}\n\t]", items.join(",\n\t\t"));
    let text = format!(
        "{comments}//\n{}.value((\n\ttitle: {},\n\tnotice: {},\n\tnotes: {},\n\tsongs: {},\n\ttimeline: #{}\n))\n",
        PLAYER.trim_end(),
        string(&flat.title()),
        list(notice.iter().map(|line| string(line)).collect()),
        list(flat.notes.iter().map(note).collect()),
        list(flat.songs.iter().map(|song| passage(flat, song)).collect()),
        passage(flat, &flat.timeline),
    );
    sink(&format!("{}.scd", flat.stem), text.as_bytes())
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Pairs of keys and values. Those that are single numbers go straight to the synth.
fn note(note: &FlatNote) -> String {
    let number = |key: &str, value: f32| format!("\\{key}, {}", join([value], ""));
    let line = |key: &str, line: &Line| {
        let points = join(line.points.iter().flatten().copied(), ", ");
        let wobble = [line.modulation.rate_hz, line.modulation.depth, line.modulation.phase];
        format!("\\{key}, [{points}], \\{key}Wobble, [{}]", join(wobble, ", "))
    };
    let mut pairs = vec![number("count", note.size() as f32), number("seconds", note.seconds)];
    match note.kind {
        Kind::Tone { ref pitch_hz, origin, step, step_per_hz, .. } => pairs.extend([
            number("origin", origin),
            number("stride", step),
            number("stridePerKhz", 1000.0 * step_per_hz),
            line("pitch", pitch_hz),
        ]),
        Kind::Noise { first_centre_hz, width_hz } => {
            pairs.extend([number("firstHz", first_centre_hz), number("widthHz", width_hz)]);
        }
    }
    let table = join(note.table.iter().copied(), ", ");
    format!("[{}, {}, \\table, [{table}]]", pairs.join(", "), line("level", &note.level))
}

/// `[seconds, pause, [[start, note, pitch, stretch, gain], ...]]`.
fn passage(flat: &Flat, passage: &Passage) -> String {
    let events = flat.events(passage).into_iter();
    let events =
        events.map(|it| format!("[{:.5}, {}, {}]", it.start_s, it.note, join(it.factors, ", ")));
    format!(
        "[{:.4}, {:.4}, [{}]]",
        passage.seconds,
        passage.pause_s,
        Vec::from_iter(events).join(", ")
    )
}
