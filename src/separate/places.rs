//! Tables of the microphones' places.

use crate::files::{Row, Table, parse_number};
use crate::spatial::Point;

/// Reads columns `x`, `y` and optionally `z`, in metres, with a row for each channel.
pub(crate) fn parse_places(text: &str) -> Result<Vec<Point>, String> {
    const NAMES: [&[&str]; 3] = [&["x", "x_m"], &["y", "y_m"], &["z", "z_m"]];
    let table = Table::parse(text, NAMES[0])?.filter(|table| table.column(NAMES[1]).is_some());
    let table = table.ok_or("it has no header; make the first line `x,y,z`, and give metres")?;
    let place = |(channel, row): (usize, &Row)| {
        let wrong = |what: &str| format!("microphone {channel}, `{}`, {what}", row.cells.join(" "));
        if table.overflows(row) {
            return Err(wrong("has more cells than the header; write decimals with a point"));
        }
        let [x, y, z] = NAMES.map(|names| row.get(table.column(names)).map(parse_number));
        match (x, y, z.unwrap_or(Some(0.0))) {
            (Some(Some(x)), Some(Some(y)), Some(z)) => Ok(Point::new(x, y, z)),
            _ => Err(wrong("is not a position; give x, y and z as numbers of metres")),
        }
    };
    table.rows.iter().enumerate().map(place).collect()
}
