//! The keys of the place and the layout.

use std::ops::RangeInclusive;

use super::Assets;
use super::value::{Result, Table, Value};
use crate::scene::LAYOUTS;
use crate::spatial::{
    Acoustics, Air, Array, Attenuation, ChannelOrder, Layout, Panning, Point, Response, Space,
};

const MAX_MICROPHONES: usize = 64;
/// Each source keeps as much of its past as sound takes to cross the array.
const MAX_ARRAY_M: f64 = 100.0;
const ECHO_DB: RangeInclusive<f32> = -60.0..=20.0;
/// The keys of a space whose echo is modelled, and of one whose echo is measured.
const MODEL_KEYS: &str = "like scatter_db reverb_db decay_s damping_db_per_s";
const RESPONSE_KEYS: &str = "channel_order distance_m";

pub(super) fn read(
    table: &Table,
    acoustics: &mut Acoustics,
    assets: &mut dyn Assets,
) -> Result<()> {
    table.set("layout", &mut acoustics.layout, layout)?;
    if let Some(value) = table.get("space") {
        (acoustics.space, acoustics.response) = space(&value, assets)?;
    }
    table.set("air", &mut acoustics.air, air)?;
    table.set("attenuation", &mut acoustics.attenuation, |v| {
        v.choice(&[("inverse", Attenuation::Inverse), ("zhang", Attenuation::Zhang)])
    })?;
    match &mut acoustics.layout {
        Layout::Stereo(panning) => table.set("panning", panning, |v| {
            v.choice(&[("equal-power", Panning::EqualPower), ("zhang", Panning::Zhang)])
        })?,
        _ => table.forbid("panning", "only the layout \"stereo\" is panned")?,
    }
    match &mut acoustics.layout {
        Layout::Binaural(head) => {
            table.set("sofa", head, |v| assets.head(v.text()?).map_err(|why| v.error(why)))
        }
        _ => table.forbid("sofa", "only the layout \"binaural\" has a head"),
    }
}

fn layout(value: Value) -> Result<Layout> {
    if !value.is_table() {
        return value.choice(&LAYOUTS).map(|layout| layout());
    }
    let table = value.table("ring radius_m microphones")?;
    if let Some(list) = table.get("microphones") {
        table.forbid("ring radius_m", "the microphones are listed")?;
        let shape = format!("a list of 1 to {MAX_MICROPHONES} [x, y, z]");
        let place = |item: &Value| {
            item.numbers(-MAX_ARRAY_M..=MAX_ARRAY_M, "[x, y, z] in metres").map(Point)
        };
        let places =
            list.list(1..=MAX_MICROPHONES, &shape)?.iter().map(place).collect::<Result<_>>();
        return Ok(Layout::Array(Array::new(places?)));
    }
    let count = table.read("ring", |v| v.whole(1..=MAX_MICROPHONES))?;
    let radius_m = table.read("radius_m", |v| v.number(0.001..=MAX_ARRAY_M))?;
    Ok(Layout::Array(Array::ring(count.unwrap_or(8), radius_m.unwrap_or(0.1))))
}

fn space(value: &Value, assets: &mut dyn Assets) -> Result<(Space, Option<Response>)> {
    if !value.is_table() {
        return Ok((value.choice(&Space::NAMED)?, None));
    }
    let table = value.table(&format!("ground ground_hz {MODEL_KEYS} response {RESPONSE_KEYS}"))?;
    let mut space = table.read("like", |v| v.choice(&Space::NAMED))?.unwrap_or(Space::NONE);
    table.set("ground", &mut space.ground, |v| v.single(0.0..=1.0))?;
    table.set("ground_hz", &mut space.ground_hz, |v| v.single(500.0..=24_000.0))?;
    if let Some(file) = table.get("response") {
        table.forbid(MODEL_KEYS, "the response holds the echo")?;
        return Ok((space, Some(response(&table, &file, assets)?)));
    }
    table.forbid(RESPONSE_KEYS, "there is no `response`")?;
    if let Some(reverb_db) = table.read("reverb_db", |v| v.single(ECHO_DB))? {
        // A table's own `reverb_db` is its whole echo, unless it states more.
        let Space { ground, ground_hz, decay_s, .. } = space;
        space = Space { ground, ground_hz, decay_s, reverb_db: Some(reverb_db), ..Space::NONE };
    }
    table.set("scatter_db", &mut space.scatter_db, |v| {
        let levels_db = v.list(2..=2, "two levels, [near, far]")?;
        Ok(Some([levels_db[0].single(ECHO_DB)?, levels_db[1].single(ECHO_DB)?]))
    })?;
    table.set("decay_s", &mut space.decay_s, |v| v.single(0.2..=10.0))?;
    table.set("damping_db_per_s", &mut space.damping_db_per_s, |v| v.single(0.0..=100.0))?;
    if space.reverb_db.is_none() {
        table.forbid("decay_s damping_db_per_s", "without `reverb_db` nothing decays")?;
    }
    Ok((space, None))
}

fn response(table: &Table, file: &Value, assets: &mut dyn Assets) -> Result<Response> {
    let name = file.text()?;
    let waveform = assets.waveform(name).map_err(|why| file.error(why))?;
    if waveform.channels().len() == 1 {
        table.forbid("channel_order", "the response has one channel")?;
    }
    let order = table.read("channel_order", |v| {
        v.choice(&[("fuma", ChannelOrder::FuMa), ("ambix", ChannelOrder::AmbiX)])
    })?;
    let distance_m = table.read("distance_m", |v| v.number(0.5..=2000.0))?;
    Response::new(&waveform, order, distance_m.unwrap_or(Space::ECHO_AT_M))
        .map_err(|why| file.error(format_args!("{name}: {why}")))
}

fn air(value: Value) -> Result<Option<Air>> {
    if !value.is_table() {
        let wanted = "true, false, or { celsius = 20, humidity_percent = 70 }";
        return Ok(value.flag().map_err(|_| value.expected(wanted))?.then(Air::default));
    }
    let (table, mut air) = (value.table("celsius humidity_percent")?, Air::default());
    // The ranges in which the standard's formula holds.
    table.set("celsius", &mut air.celsius, |v| v.number(-20.0..=50.0))?;
    table.set("humidity_percent", &mut air.humidity_percent, |v| v.number(10.0..=100.0))?;
    Ok(Some(air))
}
