//! The keys of `[[rain]]`, `[[wind]]` and `[[sound]]` tables.

use super::Assets;
use super::places::{path, point};
use super::value::{Result, Table, Value};
use crate::preset::MAX_SECONDS;
use crate::scene::Scene;
use crate::scene::description::{GAIN_DB, Playback, Rain, Wind};
use crate::scene::track::Track;

const MAX_RAINS: usize = 16;
const MAX_WINDS: usize = 16;
const MAX_PLAYBACKS: usize = 64;

/// The scene has its birds already.
pub(super) fn read(table: &Table, scene: &mut Scene, assets: &mut dyn Assets) -> Result<()> {
    table.set("rain", &mut scene.rains, |v| {
        let keys = "intensity position size_m gain_db leaf_hz reflection growth";
        v.tables(keys, MAX_RAINS)?.iter().map(rain).collect()
    })?;
    table.set("wind", &mut scene.winds, |v| {
        v.tables("intensity gusts from_deg leaf_hz gain_db", MAX_WINDS)?.iter().map(wind).collect()
    })?;
    let has_birds = scene.birds() > 0;
    table.set("sound", &mut scene.playbacks, |v| {
        let keys = "file name position path gain_db snr_db start_s repeat";
        v.tables(keys, MAX_PLAYBACKS)?.iter().map(|it| playback(it, has_birds, assets)).collect()
    })
}

/// A curve from 0 to 1, or one of the values that have a name.
fn intensity(value: &Value, named: &[(&str, f64)]) -> Result<Track<1>> {
    if value.is_text() { Ok(Track::steady([value.choice(named)?])) } else { value.curve(0.0..=1.0) }
}

fn rain(table: &Table) -> Result<Rain> {
    let mut rain = Rain::default();
    table.set("intensity", &mut rain.intensity, |v| intensity(&v, &Rain::INTENSITIES))?;
    table.set("position", &mut rain.position, |v| point(&v))?;
    table.set("size_m", &mut rain.size_m, |v| v.numbers(0.0..=200.0, "[width, height]"))?;
    table.set("gain_db", &mut rain.gain_db, |v| v.single(GAIN_DB))?;
    table.set("leaf_hz", &mut rain.leaf_hz, |v| v.span(200.0..=24_000.0))?;
    table.set("reflection", &mut rain.reflection, |v| v.single(-0.99..=0.0))?;
    // Below this range the map dies out, and at 4 it can land on zero.
    table.set("growth", &mut rain.growth, |v| v.number(2.0..=3.999))?;
    Ok(rain)
}

fn wind(table: &Table) -> Result<Wind> {
    let mut wind = Wind::default();
    table.set("intensity", &mut wind.intensity, |v| intensity(&v, &Scene::WINDS))?;
    table.set("gusts", &mut wind.gusts, |v| v.number(0.0..=1.0))?;
    table.set("from_deg", &mut wind.from_deg, |v| v.number(-360.0..=360.0))?;
    table.set("leaf_hz", &mut wind.leaf_hz, |v| v.single(500.0..=10_000.0))?;
    table.set("gain_db", &mut wind.gain_db, |v| v.single(GAIN_DB))?;
    Ok(wind)
}

fn playback(table: &Table, has_birds: bool, assets: &mut dyn Assets) -> Result<Playback> {
    let file = table.get("file").ok_or_else(|| table.error("it names no recording; add `file`"))?;
    let name = file.text()?;
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let mut playback = Playback {
        name: base.rsplit_once('.').map_or(base, |(stem, _)| stem).to_owned(),
        waveform: assets.waveform(name).map_err(|why| file.error(why))?,
        path: table.read("position", |v| Ok(Track::steady(point(&v)?.0)))?,
        gain_db: 0.0,
        snr_db: table.read("snr_db", |v| v.single(-60.0..=120.0))?,
        start_s: 0.0,
        repeats: true,
    };
    table.set("name", &mut playback.name, |v| v.text().map(str::to_owned))?;
    table.set("path", &mut playback.path, |v| {
        table.forbid("position", "the path says where the sound is")?;
        path(&v).map(Some)
    })?;
    if !has_birds {
        table.forbid("snr_db", "there are no birds to set it against")?;
    }
    if playback.snr_db.is_some() {
        table.forbid("gain_db", "`snr_db` sets the level")?;
    }
    table.set("gain_db", &mut playback.gain_db, |v| v.single(GAIN_DB))?;
    table.set("start_s", &mut playback.start_s, |v| v.number(0.0..=MAX_SECONDS))?;
    table.set("repeat", &mut playback.repeats, |v| v.flag())?;
    Ok(playback)
}
