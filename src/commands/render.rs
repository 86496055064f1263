//! A whole scene as samples, with its labels, stems and credits.

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use super::error::{Error, reserve};
use crate::files::{self, Columns};
use crate::scene::{Heard, Scene, Spool, World, balanced, bounce};
use crate::soundscape::{Credits, file_gain, label_columns, label_row};

/// What `mimus render` writes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Soundscape {
    /// The mix, interleaved, at the scene's rate.
    pub samples: Vec<f32>,
    /// A row for each syllable. `docs/scenes.md` describes the columns.
    pub labels: Columns,
    /// Each bird and each other source on its own, by name, if they were asked for. They sum to the mix.
    pub stems: Vec<(String, Vec<f32>)>,
    /// A line for each recording that lies behind it.
    pub credits: Vec<String>,
    /// Whether a licence among them forbids commercial use.
    pub is_non_commercial: bool,
}

/// Renders a scene to its end, normalised as it says, and with its `stems` if they are wanted.
pub fn render(scene: &Scene, stems: bool) -> Result<Soundscape, Error> {
    let scene = &balanced(scene, Path::new("<mix>"));
    let (world, count) = (Arc::new(World::new(scene)), scene.frames() * scene.channels() as u64);
    let names: Vec<String> = world.stems().filter(|_| stems).collect();
    // The system grants each part on its own even where it cannot hold them all.
    reserve::<f32>(count * (names.len() as u64 + 2))?;

    let mut labels = label_columns();
    let mix =
        record(&world, None, |heard| labels.add(heard.iter().map(|it| label_row(&world, it))));
    let gain = file_gain(scene, mix.peak());
    if mix.peak() == 0.0 {
        files::warn(Path::new("<mix>"), "it is silent; make it longer, or the birds more active");
    }
    let play = |mut spool: Spool<_>| {
        let mut samples = reserve(count)?;
        spool.play(gain).for_each(|chunk| samples.extend(chunk.expect(IN_MEMORY)));
        Ok::<_, Error>(samples)
    };
    let samples = play(mix)?;
    let stem = |(index, name)| Ok((name, play(record(&world, Some(index), |_| ()))?));
    let stems = names.into_iter().enumerate().map(stem).collect::<Result<_, Error>>()?;
    let Credits { lines, is_non_commercial } = Credits::of(scene);
    Ok(Soundscape { samples, labels, stems, credits: Vec::from_iter(lines), is_non_commercial })
}

const IN_MEMORY: &str = "memory takes any write, and gives it back";

/// The mix with its labels, or the stem `solo`, not yet normalised.
fn record(
    world: &Arc<World>,
    solo: Option<usize>,
    mut label: impl FnMut(&[Heard]),
) -> Spool<Cursor<Vec<u8>>> {
    let spool = bounce(world, solo, solo.is_none(), Cursor::default(), |_, heard| {
        files::stop_if_cancelled();
        label(heard);
        Ok::<(), io::Error>(())
    });
    spool.expect(IN_MEMORY)
}
