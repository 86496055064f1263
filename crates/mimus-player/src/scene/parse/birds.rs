//! The keys of a `[[birds]]` table.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::Assets;
use super::places::{METRES, path, point};
use super::value::{Result, Table, Value};
use crate::preset::{MAX_PARTIALS, check_commercial};
use crate::scene::MAX_BIRDS;
use crate::scene::chirp::{Chirp, MIN_CHIRP_S};
use crate::scene::description::{BirdGroup, GAIN_DB, NeighbourRule, VoiceKind};
use crate::scene::motion::{MAX_SPEED_M_PER_S, Motion};
use crate::sing::activity::MAX_ACTIVITY;
use crate::sing::{Controls, Repertoire, Sound};
use crate::spatial::Point;

const KEYS: &str = "preset chirp name count gain_db position distance_m spread_m motion range_m \
    sway_m sway_hz path neighbours activity pitch_semitones tempo variation sound \
    overtones_db noise_db";
const CHIRP_KEYS: &str =
    "freq_hz from_hz to_hz seconds trill_hz trill_depth envelope_power pause_s harmonics";
const CHIRP_HZ: RangeInclusive<f64> = 20.0..=90_000.0;
const MAX_RANGE_M: f64 = 100.0;

pub(super) fn read(
    value: &Value,
    assets: &mut dyn Assets,
    is_commercial: bool,
) -> Result<Vec<BirdGroup>> {
    let (mut groups, mut learned, mut birds) = (Vec::new(), HashMap::new(), 0);
    for table in value.tables(KEYS, MAX_BIRDS)? {
        let mut group = match (table.get("preset"), table.get("chirp")) {
            (Some(preset), _) => {
                table.forbid("chirp", "the bird has a preset already")?;
                let name = preset.text()?;
                if !learned.contains_key(name) {
                    let found =
                        assets.preset(name, is_commercial).map_err(|why| preset.error(why))?;
                    if is_commercial {
                        check_commercial(found.sources())
                            .map_err(|why| preset.error(format_args!("{name}: {why}")))?;
                    }
                    learned.insert(name, Repertoire::learn(found));
                }
                singer(&table, name, learned[name].clone())?
            }
            (None, Some(value)) => {
                let keys = "pitch_semitones tempo variation sound overtones_db noise_db";
                table.forbid(keys, "only a preset has this")?;
                let letter = letters(groups.len());
                BirdGroup::new(format!("Bird {letter}"), VoiceKind::Chirp(chirp(&value)?))
            }
            (None, None) => {
                return Err(table.error("the bird has no voice; add `preset` or `chirp`"));
            }
        };
        habits(&table, &mut group)?;
        birds += group.count;
        if birds > MAX_BIRDS {
            let problem = format!("that makes {birds} birds; a scene holds {MAX_BIRDS}");
            return Err(table.get("count").map_or(table.error(&problem), |v| v.error(&problem)));
        }
        groups.push(group);
    }
    Ok(groups)
}

/// A to Z, then AA, as in the paper's table and in a spreadsheet.
fn letters(index: usize) -> String {
    let head = if index < 26 { String::new() } else { letters(index / 26 - 1) };
    format!("{head}{}", char::from(b'A' + (index % 26) as u8))
}

fn singer(table: &Table, name: &str, repertoire: Repertoire) -> Result<BirdGroup> {
    let mut controls = Controls::default();
    let Controls { pitch_semitones, tempo, variation, sound, overtones_db, noise_db, .. } =
        &mut controls;
    table.set("pitch_semitones", pitch_semitones, |v| v.single(Controls::PITCH_SEMITONES))?;
    table.set("tempo", tempo, |v| v.single(Controls::TEMPO))?;
    table.set("variation", variation, |v| v.single(Controls::VARIATION))?;
    table.set("overtones_db", overtones_db, |v| v.single(Controls::OVERTONES_DB))?;
    table.set("noise_db", noise_db, |v| v.single(Controls::NOISE_DB))?;
    table.set("sound", sound, |v| {
        let sound =
            v.choice(&[("any", Sound::Any), ("song", Sound::Song), ("call", Sound::Call)])?;
        let lacking = || v.error(format_args!("{name} has no such sound; choose \"any\""));
        (sound == Sound::Any || repertoire.has(sound)).then_some(sound).ok_or_else(lacking)
    })?;
    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let species = repertoire.preset().species().name().unwrap_or(file.trim_end_matches(".json"));
    Ok(BirdGroup::new(species.to_owned(), VoiceKind::Preset(repertoire.clone(), controls)))
}

fn chirp(value: &Value) -> Result<Chirp> {
    let (table, mut chirp) = (value.table(CHIRP_KEYS)?, Chirp::default());
    if let Some(range_hz) = table.read("freq_hz", |v| v.span(CHIRP_HZ))? {
        (chirp.from_hz, chirp.to_hz) = (range_hz, range_hz);
    }
    table.set("from_hz", &mut chirp.from_hz, |v| v.span(CHIRP_HZ))?;
    table.set("to_hz", &mut chirp.to_hz, |v| v.span(CHIRP_HZ))?;
    table.set("seconds", &mut chirp.seconds, |v| v.span(MIN_CHIRP_S..=600.0))?;
    table.set("trill_hz", &mut chirp.trill_hz, |v| v.span(0.0..=1000.0))?;
    table.set("trill_depth", &mut chirp.trill_depth, |v| v.single(0.0..=1.0))?;
    table.set("envelope_power", &mut chirp.envelope_power, |v| v.single(0.0..=16.0))?;
    table.set("pause_s", &mut chirp.pause_s, |v| v.span(0.0..=86_400.0))?;
    table.set("harmonics", &mut chirp.harmonics, |v| v.whole(1..=MAX_PARTIALS))?;
    Ok(chirp)
}

/// The keys that both kinds of voice have.
fn habits(table: &Table, group: &mut BirdGroup) -> Result<()> {
    table.set("name", &mut group.species, |v| v.text().map(str::to_owned))?;
    table.set("count", &mut group.count, |v| v.whole(0..=MAX_BIRDS))?;
    table.set("gain_db", &mut group.gain_db, |v| v.single(GAIN_DB))?;
    table.set("activity", &mut group.activity, |v| v.curve(0.0..=MAX_ACTIVITY))?;
    table.set("neighbours", &mut group.neighbours, |v| {
        v.choice(&[
            ("ignore", NeighbourRule::Ignore),
            ("avoid", NeighbourRule::Avoid),
            ("answer", NeighbourRule::Answer),
        ])
    })?;
    table.set("position", &mut group.position, |v| point(&v).map(Some))?;
    table.set("distance_m", &mut group.distance_m, |v| v.span(0.1..=*METRES.end()))?;
    table.set("spread_m", &mut group.spread_m, |v| v.number(0.0..=1000.0))?;
    if let Some(value) = table.get("path") {
        let keys = "position distance_m motion range_m sway_m sway_hz";
        table.forbid(keys, "the path says where the bird is")?;
        group.motion = Motion::Path(path(&value)?);
        return Ok(());
    }
    match group.position {
        Some(_) => table.forbid("distance_m", "the position says how far the bird is")?,
        None => table.forbid("spread_m", "there is no `position` or `path` to spread round")?,
    }
    motion(table, &mut group.motion)
}

fn motion(table: &Table, motion: &mut Motion) -> Result<()> {
    let range_m = table.read("range_m", |v| v.number(0.1..=MAX_RANGE_M))?;
    let metres =
        table.read("sway_m", |v| v.numbers(-MAX_RANGE_M..=MAX_RANGE_M, "[x, y, z] in metres"))?;
    let hz = table.read("sway_hz", |v| {
        let hz: [f64; 3] = v.numbers(0.0..=10.0, "[x, y, z] in hertz")?;
        let metres = metres.ok_or_else(|| v.error("give `sway_m` too"))?;
        let speed = TAU * Point(std::array::from_fn(|axis| metres[axis] * hz[axis])).length();
        let problem = format!("the bird reaches {speed:.0} m/s; keep to {MAX_SPEED_M_PER_S} m/s");
        if speed <= MAX_SPEED_M_PER_S { Ok(hz) } else { Err(v.error(problem)) }
    })?;
    let (sway, roam) = (Motion::Sway { range_m, metres, hz }, Motion::Roam { range_m });
    let sways = metres.is_some() || matches!(motion, Motion::Sway { .. });
    *motion = if sways { sway.clone() } else { roam.clone() };
    let named = [
        ("still", Motion::Still),
        ("hop", Motion::Hop),
        ("roam", roam),
        ("fly", Motion::Fly { range_m }),
        ("sway", sway),
    ];
    table.set("motion", motion, |v| v.choice(&named))?;
    match motion {
        Motion::Sway { .. } => Ok(()),
        Motion::Still | Motion::Hop => {
            table.forbid("range_m sway_m", "the bird keeps to its perch")
        }
        _ => table.forbid("sway_m", "the bird does not sway"),
    }
}
