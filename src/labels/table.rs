//! Label tables with a header: Raven's, BirdNET's, Kaleidoscope's and plain CSV.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::cells;
use super::columns::Columns;
use super::label::{Label, LabelError, LabelFile, Selection};
use crate::files::{Row, Table, parse_number};

/// What BirdNET writes for a recording in which it heard nothing.
const NO_DETECTION: &str = "nocall";

pub(super) fn parse(mut table: Table) -> Result<LabelFile, LabelError> {
    let columns = Columns::of(&table);
    // BirdNET's CSV ends with the path, which it does not quote.
    if columns.is_birdnet && columns.path == [table.header.cells.len() - 1] {
        table.rows.iter_mut().for_each(|row| join_from(row, columns.path[0]));
    }
    let table = &table;
    if columns.onset.is_none() || columns.offset.or(columns.duration).is_none() {
        let problem = "the header has no `End Time (s)`, `offset_s` or `DURATION`, or no start";
        return Err(LabelError::new(table.header.line, problem));
    }
    let mut file = LabelFile { names_recordings: !columns.path.is_empty(), ..LabelFile::default() };
    let mut seen = HashMap::new();
    for row in &table.rows {
        table.check(row).map_err(|problem| LabelError::new(row.line, problem))?;
        let new = selection(row, &columns)?;
        let Label { onset_s, band_hz, ref text, .. } = new.label;
        // Raven lists a selection once for each view.
        let key = row.get(columns.selection).ok_or(row.line);
        match seen.entry((key, onset_s.to_bits(), new.channel, new.recording.clone(), text.clone()))
        {
            _ if columns.is_birdnet && text == NO_DETECTION => {}
            Entry::Occupied(known) => {
                let known: &mut Selection = &mut file.selections[*known.get()];
                known.label.band_hz = known.label.band_hz.or(band_hz);
            }
            Entry::Vacant(place) => {
                place.insert(file.selections.len());
                file.selections.push(new);
            }
        }
    }
    if columns.has_running_times && columns.file_offset.is_none() {
        check_times_restart(&file.selections)
            .map_err(|it| LabelError::new(table.header.line, it))?;
    }
    if columns.file_offset.is_some() && columns.path.is_empty() {
        check_one_file(table, &columns)?;
    }
    add_continuations(&mut file, table, &columns)?;
    // BirdNET listens to the mix, and calls it channel 1.
    if columns.is_birdnet && file.selections.iter().all(|it| it.channel == Some(0)) {
        file.selections.iter_mut().for_each(|it| it.channel = None);
    }
    Ok(file)
}

/// Makes one cell again of a path that its commas have parted. It starts in `column`, after a confidence.
fn join_from(row: &mut Row, column: usize) {
    // Commas in earlier cells also push the rest to the right, but then no such number comes before.
    let before = row.get(column.checked_sub(1)).filter(|it| it.contains('.'));
    if before.and_then(parse_number).is_some() && row.get(column + 1).is_some() {
        let path = row.cells.split_off(column).join(", ");
        row.cells.push(path);
    }
}

/// Refuses a table over several recordings that does not name them.
fn check_one_file(table: &Table, columns: &Columns) -> Result<(), LabelError> {
    /// Raven rounds its times by less than this.
    const SAME_S: f64 = 0.01;
    let mut first_s = None;
    for row in &table.rows {
        let within_s = cells::seconds(row, columns.file_offset, "a file offset")?;
        let start_s = running_times_s(row, columns)?[0] - within_s;
        if (start_s - *first_s.get_or_insert(start_s)).abs() > SAME_S {
            let problem =
                "this box lies in another recording; add Raven's measurement `Begin File`";
            return Err(LabelError::new(row.line, problem));
        }
    }
    Ok(())
}

fn selection(row: &Row, columns: &Columns) -> Result<Selection, LabelError> {
    let Columns { onset, offset, duration, file_offset, low, high, bandwidth, .. } = *columns;
    cells::check_marks(row, &[onset, offset, duration, file_offset, low.0, high.0])?;
    let mut times_s = running_times_s(row, columns)?;
    if file_offset.is_some() {
        let onset_s = cells::seconds(row, file_offset, "a file offset")?;
        // Where the two agree, the times stay as they are written.
        times_s = times_s.map(|time_s| time_s - (times_s[0] - onset_s));
    }
    let [low_hz, high_hz] = [low, high]
        .map(|(column, unit_hz)| Ok(cells::frequency(row, column)?.map(|it| it * unit_hz)));
    let (low_hz, width_hz) = (low_hz?, cells::frequency(row, bandwidth)?);
    let high_hz = high_hz?.or(low_hz.zip(width_hz).map(|(low, width)| low + width));
    let words = columns.others.iter().filter_map(|&column| row.get(column));
    let names = columns.names.iter().filter_map(|&column| row.get(column));
    let mut names = names.chain(words.filter(|cell| parse_number(cell).is_none()));
    let label = cells::span(row.line, times_s, names.next().unwrap_or_default())?;
    let path: Vec<&str> = columns.path.iter().filter_map(|&column| row.get(column)).collect();
    Ok(Selection {
        label: Label { band_hz: cells::band(low_hz, high_hz), ..label },
        aliases: names.map(str::to_owned).collect(),
        confidence: cells::confidence(row, columns.confidence),
        channel: channel(row, columns)?,
        recording: (!path.is_empty()).then(|| path.join("/")),
    })
}

/// The onset and offset, on the table's own timeline.
fn running_times_s(row: &Row, columns: &Columns) -> Result<[f64; 2], LabelError> {
    let onset_s = cells::seconds(row, columns.onset, "a start")?;
    Ok(match columns.offset {
        Some(_) => [onset_s, cells::seconds(row, columns.offset, "an end")?],
        None => [onset_s, onset_s + cells::seconds(row, columns.duration, "a duration")?],
    })
}

fn channel(row: &Row, columns: &Columns) -> Result<Option<usize>, LabelError> {
    let cell = row.get_known(columns.channel).filter(|_| row.get(columns.mixed).is_none());
    let Some(cell) = cell else { return Ok(None) };
    let index = parse_number(cell).map(|number| number - columns.first_channel);
    match index.filter(|index| (0.0..65_536.0).contains(index) && index.fract() == 0.0) {
        Some(index) => Ok(Some(index as usize)),
        None => Err(cells::unexpected(
            row,
            &format!("a channel from {} up", columns.first_channel),
            cell,
        )),
    }
}

/// Raven's times run on from file to file. Boxes of two files that share a time show that these do not.
fn check_times_restart(selections: &[Selection]) -> Result<(), &'static str> {
    let mut spans_s: HashMap<_, [f64; 2]> = HashMap::new();
    for Selection { label, recording, .. } in selections {
        let [first_s, last_s] = spans_s.entry(recording).or_insert([label.onset_s; 2]);
        (*first_s, *last_s) = (first_s.min(label.onset_s), last_s.max(label.onset_s));
    }
    // In the order of the rows, which is that of the files if it is not that of the times.
    let steps_back = selections.windows(2).any(|pair| {
        let [before_s, after_s] = [0, 1].map(|index| spans_s[&pair[index].recording]);
        pair[0].recording != pair[1].recording
            && after_s[0] <= before_s[1]
            && before_s[0] <= after_s[1]
    });
    if spans_s.len() < 2 || steps_back {
        return Ok(());
    }
    Err(
        "its times may run on through several recordings; add Raven's measurement `File Offset (s)`, \
        or, if they are within each file, copy `Begin Time (s)` to a column of that name",
    )
}

/// Adds the ends of the boxes that run on into another file, whose start any box of its own tells.
fn add_continuations(
    file: &mut LabelFile,
    table: &Table,
    columns: &Columns,
) -> Result<(), LabelError> {
    let files = |row| columns.first_and_last_file.map(|column| Row::get(row, column));
    let mut starts = HashMap::new();
    for row in table.rows.iter().filter(|_| columns.file_offset.is_some()) {
        if let [Some(first), Some(_)] = files(row) {
            let within_s = cells::seconds(row, columns.file_offset, "a file offset")?;
            starts.insert(first, (running_times_s(row, columns)?[0] - within_s, row));
        }
    }
    for row in &table.rows {
        let [Some(first), Some(last)] = files(row) else { continue };
        match starts.get(last) {
            _ if first == last => {}
            Some(&(start_s, other)) => {
                let mut end = selection(row, columns)?;
                let offset_s = (running_times_s(row, columns)?[1] - start_s).max(0.0);
                end.label = Label {
                    band_hz: end.label.band_hz,
                    ..cells::span(row.line, [0.0, offset_s], &end.label.text)?
                };
                end.recording = selection(other, columns)?.recording;
                file.selections.push(end);
            }
            None => {
                let line = row.line;
                file.warning = Some(format!(
                    "line {line}: the part of the box that lies in {last} is left out"
                ));
            }
        }
    }
    Ok(())
}
