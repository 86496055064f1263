//! The figures of Zhang et al., for any scene.

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::plot::{Axis, Figure, GREY, Heatmap, INK, Panel, Style, Xy, colour};
use crate::files::{FileError, write_atomic};
use crate::scene::{Heard, Scene, World, bounce};
use crate::spatial::{Layout, Panning, Point, Space};
use crate::synth::render_syllable;

const WIDTH: u32 = 1400;
/// More than this would be too small to read.
const MAX_SECONDS: f64 = 30.0;
const MAX_BIRDS: usize = 12;
const MAX_LANES: usize = 40;
/// The scale of the difference between the channels, as in the paper.
const DIFFERENCE_DB: f32 = 20.0;

/// The start of a scene, with its labels.
struct SceneStart {
    world: Arc<World>,
    channels: Vec<Vec<f32>>,
    heard: Vec<Heard>,
}

/// Writes each figure into `folder` as a PNG file. `gain` is that of the scene's mix.
pub(crate) fn write(scene: &Scene, gain: f32, folder: &Path) -> Result<(), FileError> {
    for (name, figure) in draw(scene, gain) {
        write_atomic(folder.join(name).with_extension("png"), figure.png())?;
    }
    Ok(())
}

/// Each figure and its name. Layouts of more channels show as stereo.
fn draw(scene: &Scene, gain: f32) -> Vec<(&'static str, Figure)> {
    let mut scene = scene.clone();
    scene.looped &= scene.seconds <= MAX_SECONDS;
    scene.seconds = scene.seconds.min(MAX_SECONDS);
    if scene.channels() > 2 {
        scene.acoustics.layout = Layout::Stereo(Panning::EqualPower);
    }
    let mix = SceneStart::new(&Arc::new(World::new(&scene)), None, gain);
    let mut figures = vec![("spectrograms", spectrograms(&mix)), ("waveforms", waveforms(&mix))];
    if scene.birds() > 0 {
        scene.acoustics.layout = Layout::Mono;
        let birds = birds(&Arc::new(World::new(&scene)), gain, mix.top_hz());
        let (chirps, paths) = (chirps(&mix.world), paths(&mix.world));
        figures.extend([
            ("chirps", chirps),
            ("paths", paths),
            ("activity", activity(&mix)),
            ("birds", birds),
        ]);
    }
    figures
}

impl SceneStart {
    fn new(world: &Arc<World>, solo: Option<usize>, gain: f32) -> Self {
        let (mut heard, count) = (Vec::new(), world.scene.channels());
        let tape = bounce(world, solo, true, Cursor::new(Vec::new()), |_, more| {
            heard.extend_from_slice(more);
            io::Result::Ok(())
        });
        let chunks = tape.and_then(|mut tape| tape.play(gain).collect::<io::Result<Vec<_>>>());
        let samples = chunks.expect("memory takes any write").concat();
        let channel = |first| samples.iter().skip(first).step_by(count).copied().collect();
        Self { world: Arc::clone(world), channels: (0..count).map(channel).collect(), heard }
    }

    fn time(&self, labelled: bool) -> Axis {
        Axis::new(if labelled { "Time (s)" } else { "" }, 0.0..self.world.scene.seconds as f32)
    }

    /// A little above the highest syllable.
    fn top_hz(&self) -> f32 {
        let highest_hz = self.heard.iter().map(|heard| heard.band_hz[1]).reduce(f32::max);
        (1.1 * highest_hz.unwrap_or(f32::MAX)).min(self.world.scene.sample_rate as f32 / 2.0)
    }

    fn levels_db(&self, channel: usize, top_hz: f32, rows: usize) -> Array2<f32> {
        let (sample_rate, seconds) = (self.world.scene.sample_rate, self.world.scene.seconds);
        Heatmap::levels_db(&self.channels[channel], sample_rate, 0.0..seconds, top_hz, [1200, rows])
    }

    fn names(&self) -> &[&str] {
        if self.channels.len() == 1 { &["Mono"] } else { &["Left", "Right"] }
    }
}

fn frequency(top_hz: f32) -> Axis {
    Axis::new("kHz", 0.0..top_hz / 1000.0)
}

/// A figure with a title, and a caption if some birds are left out.
fn titled(title: &str, shown: usize, all: usize) -> Figure {
    let mut figure = Figure::new(WIDTH);
    figure.title(title);
    if shown < all {
        figure.caption(&format!("The first {shown} of {all}"));
    }
    figure
}

/// Figures 2 and 3.
fn chirps(world: &World) -> Figure {
    const RATE: u32 = 48_000;
    const STEPS: u16 = 600;
    let firsts = (0..world.members.len()).filter(|&bird| world.members[bird].individual == 1);
    let mut figure =
        titled("The first syllable of each species, dry", MAX_BIRDS, firsts.clone().count());
    for bird in firsts.take(MAX_BIRDS) {
        let Some((syllable, variation)) = world.first_syllable(bird) else {
            continue;
        };
        let seconds = (syllable.seconds() * variation.stretch).min(MAX_SECONDS as f32);
        let mut sound = vec![0.0; (seconds * RATE as f32) as usize];
        render_syllable(&syllable, 0.0, variation, RATE, &mut sound);
        let trace = |tone: &crate::preset::Tone| -> Vec<Xy> {
            let (start_s, end_s) = (tone.level.start_s(), tone.level.end_s());
            let times_s =
                (0..=STEPS).map(|n| start_s + (end_s - start_s) * f32::from(n) / f32::from(STEPS));
            times_s.map(|s| [s * variation.stretch, tone.f0_hz_at(s) * variation.pitch]).collect()
        };
        let traces: Vec<_> = syllable.tones.iter().map(trace).collect();
        let (time, style) = (Axis::new("Time (s)", 0.0..seconds), Style::new(colour(bird), 1.5));
        let mut wave = Panel::new(
            world.species(bird),
            time.clone(),
            Axis::around("Amplitude", sound.iter().copied()),
        );
        wave.waveform(&sound, RATE, style);
        let hertz = Axis::around("Hz", traces.iter().flatten().map(|point| point[1]));
        let mut pitch = Panel::new("Instantaneous frequency", time, hertz);
        for trace in traces {
            pitch.line(trace, style);
        }
        figure.row(130, [wave, pitch]);
    }
    figure
}

/// Figure 5.
fn activity(mix: &SceneStart) -> Figure {
    let members = &mix.world.members;
    let lanes = members.len().min(MAX_LANES);
    let names = (0..lanes).map(|bird| (bird as f32, members[bird].name.clone()));
    let mut panel =
        Panel::new("", mix.time(true), Axis::new("", lanes as f32 - 0.5..-0.5).named(names));
    for heard in mix.heard.iter().filter(|heard| heard.bird < lanes) {
        let (lane, style) = (heard.bird as f32, Style::new(colour(heard.bird), 1.0));
        panel.fill(heard.onset_s as f32..heard.offset_s as f32, lane - 0.35..lane + 0.35, style);
    }
    let mut figure = titled("Who sings when", lanes, members.len());
    figure.row(40 + 28 * lanes as u32, [panel]);
    figure
}

/// Figure 6.
fn birds(world: &Arc<World>, gain: f32, top_hz: f32) -> Figure {
    const HEIGHT: u32 = 130;
    let shown = world.members.len().min(MAX_BIRDS);
    let panel = |bird: usize| {
        let stem = SceneStart::new(world, Some(bird), gain);
        let (levels, time) =
            (stem.levels_db(0, top_hz, HEIGHT as usize), stem.time(bird + 1 == shown));
        let mut panel = Panel::new(&world.members[bird].name, time, frequency(top_hz));
        panel.heatmap(Heatmap::new(levels.view(), Heatmap::level_scale(&levels)));
        let strip_khz = 0.95 * top_hz / 1000.0..top_hz / 1000.0;
        for heard in &stem.heard {
            let span_s = heard.onset_s as f32..heard.offset_s as f32;
            panel.fill(span_s, strip_khz.clone(), Style::new(super::plot::CYAN, 1.0));
        }
        panel
    };
    let mut figure =
        titled("Each bird on its own, with its labels along the top", shown, world.members.len());
    for panel in (0..shown).into_par_iter().map(panel).collect::<Vec<_>>() {
        figure.row(HEIGHT, [panel]);
    }
    figure
}

/// Figure 7, and the same from above.
fn paths(world: &World) -> Figure {
    const STEPS: u16 = 600;
    let times_s = || (0..=STEPS).map(|n| world.scene.seconds * f64::from(n) / f64::from(STEPS));
    let shown = world.members.len().min(MAX_BIRDS);
    let bird = |bird: usize| {
        let path: Vec<Point> = times_s().map(|time_s| world.place(bird, time_s)).collect();
        (world.members[bird].name.as_str(), colour(bird), path)
    };
    let walk = times_s().map(|time_s| world.listener(time_s).position).collect();
    let paths: Vec<_> = (0..shown).map(bird).chain([("Listener", INK, walk)]).collect();
    let places = || paths.iter().flat_map(|(_, _, path)| path.iter().copied());

    // Seen from behind the listener's right shoulder, and from a little above.
    let (right, up) = (Point::polar(-65.0, 0.0, 1.0), Point::polar(25.0, 65.0, 1.0));
    let project = |place: Point| [place.dot(right) as f32, place.dot(up) as f32];
    let extent = |axis: usize| {
        let values = || places().map(move |place| place.0[axis]);
        [values().fold(-1.0, f64::min).floor(), values().fold(1.0, f64::max).ceil()]
    };
    let ([x0, x1], [y0, y1], [z0, z1]) = (extent(0), extent(1), extent(2));
    let z0 = z0.min(Space::GROUND_Z_M);
    let floor = [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
        .map(|[x, y]| project(Point::new(x, y, z0)));
    let posts = [[x1, y0], [x1, y1], [x0, y1]].map(|[x, y]| project(Point::new(x, y, z1)));
    let bare =
        |axis: usize| Axis::around("", floor.iter().chain(&posts).map(|xy| xy[axis])).named([]);
    let title = format!("In space: x {x0} to {x1} m, y {y0} to {y1} m, z {z0} to {z1} m");
    let mut space = Panel::new(&title, bare(0), bare(1));
    let frame = Style::new(GREY, 1.0);
    space.line(floor, frame).line(posts, frame).equal_scales();
    for (foot, top) in floor[1..].iter().zip(posts) {
        space.line([*foot, top], frame);
    }
    space.text(" +x", floor[1], GREY).text(" +y", floor[3], GREY).text(" +z", posts[1], GREY);

    let from_above = |Point([x, y, _]): Point| [y as f32, x as f32];
    let leftwards = Axis::new("y, left (m)", y1 as f32 + 0.5..y0 as f32 - 0.5);
    let mut map = Panel::new(
        "From above",
        leftwards,
        Axis::new("x, ahead (m)", x0 as f32 - 0.5..x1 as f32 + 0.5),
    );
    for (name, colour, path) in &paths {
        let shadow = |&Point([x, y, _]): &Point| project(Point::new(x, y, z0));
        let (style, dot) = (Style::new(*colour, 2.0), Style::new(*colour, 9.0));
        space.line(path.iter().map(shadow), style.faded(0.2));
        space.line([shadow(&path[0]), project(path[0])], style.faded(0.2));
        space.line(path.iter().copied().map(project), style).dots([project(path[0])], dot);
        map.line(path.iter().copied().map(from_above), style).dots([from_above(path[0])], dot);
        map.text(&format!("  {name}"), from_above(path[0]), INK);
    }
    let mut figure = titled("Paths; a dot marks each start", shown, world.members.len());
    figure.row(560, [space, map]);
    figure
}

/// Figures 4 and 8.
fn spectrograms(mix: &SceneStart) -> Figure {
    const HEIGHT: u32 = 240;
    let top_hz = mix.top_hz();
    let levels: Vec<_> =
        (0..mix.channels.len()).map(|n| mix.levels_db(n, top_hz, HEIGHT as usize)).collect();
    let scale = Heatmap::level_scale(levels.iter().flatten());
    let mut figure = titled("Spectrograms of the mix", 0, 0);
    for (name, levels) in mix.names().iter().zip(&levels) {
        let mut panel = Panel::new(name, mix.time(mix.channels.len() == 1), frequency(top_hz));
        panel.heatmap(Heatmap::new(levels.view(), scale.clone()));
        figure.row(HEIGHT, [panel]);
    }
    if let [left, right] = &levels[..] {
        // Where both are too faint to be drawn, their ratio means nothing.
        let floor_db =
            left.iter().chain(right).copied().fold(f32::MIN, f32::max) - 3.0 * DIFFERENCE_DB;
        let difference =
            Zip::from(left).and(right).map_collect(|l, r| l.max(floor_db) - r.max(floor_db));
        let mut panel = Panel::new("Left minus right", mix.time(true), frequency(top_hz));
        panel.heatmap(Heatmap::diverging(
            difference.view(),
            Axis::new("dB", -DIFFERENCE_DB..DIFFERENCE_DB),
        ));
        figure.row(HEIGHT, [panel]);
    }
    figure
}

/// Figure 9.
fn waveforms(mix: &SceneStart) -> Figure {
    let mut waves: Vec<_> = mix.names().iter().copied().zip(mix.channels.clone()).collect();
    if let [left, right] = &mix.channels[..] {
        waves.push(("Left minus right", left.iter().zip(right).map(|(l, r)| l - r).collect()));
    }
    let peak = waves.iter().flat_map(|(_, wave)| wave).fold(1e-6, |peak, x| x.abs().max(peak));
    let mut figure = titled("Waveforms of the mix", 0, 0);
    for (index, (name, wave)) in waves.iter().enumerate() {
        let time = mix.time(index + 1 == waves.len());
        let mut panel = Panel::new(name, time, Axis::around("Amplitude", [-peak, peak]));
        panel.waveform(wave, mix.world.scene.sample_rate, Style::new(colour(index), 1.0));
        figure.row(180, [panel]);
    }
    figure
}
