//! The keys of the place and the layout.

use super::Assets;
use super::value::{Result, Table, Value};
use crate::scene::LAYOUTS;
use crate::spatial::{Acoustics, Air, Array, Attenuation, Layout, Panning, Point, Space};

const MAX_MICROPHONES: usize = 64;
/// Each source keeps as much of its past as sound takes to cross the array.
const MAX_ARRAY_M: f64 = 100.0;

pub(super) fn read(
    table: &Table,
    acoustics: &mut Acoustics,
    assets: &mut dyn Assets,
) -> Result<()> {
    table.set("layout", &mut acoustics.layout, layout)?;
    table.set("space", &mut acoustics.space, space)?;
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

fn space(value: Value) -> Result<Space> {
    if !value.is_table() {
        return value.choice(&Space::NAMED);
    }
    let table = value.table("like ground ground_hz reverb_db decay_s")?;
    let mut space = table.read("like", |v| v.choice(&Space::NAMED))?.unwrap_or(Space::NONE);
    table.set("ground", &mut space.ground, |v| v.single(0.0..=1.0))?;
    table.set("ground_hz", &mut space.ground_hz, |v| v.single(500.0..=24_000.0))?;
    table.set("reverb_db", &mut space.reverb_db, |v| v.single(-60.0..=20.0).map(Some))?;
    table.set("decay_s", &mut space.decay_s, |v| v.single(0.2..=10.0))?;
    if space.reverb_db.is_none() {
        table.forbid("decay_s", "without `reverb_db` nothing decays")?;
    }
    Ok(space)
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
