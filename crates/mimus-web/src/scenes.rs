//! Making a scene, and steering one that sounds.
//!
//! A scene is put together by calls, since the parser of scene files would add a third to the module.

use std::cell::RefCell;

use mimus_player::preset::Check;
use mimus_player::scene::{LAYOUTS, MAX_BIRDS, Pose, Renderer, Scene};
use mimus_player::spatial::{Point, Space};

use crate::mailbox::{or_reply, take_input};
use crate::presets::input_repertoire;
use crate::sound::{Player, Sound, controls_of};

/// As in a scene file.
const MAX_METRES: f64 = 2000.0;

thread_local! {
    /// The scene that is being put together.
    static DRAFT: RefCell<Scene> = RefCell::new(Scene::empty());
}

/// The thing that has the name in the input.
fn input_choice<T: Copy>(what: &str, named: &[(&str, T)]) -> Option<T> {
    let name = take_input();
    let found = named.iter().find(|it| it.0.as_bytes() == name).map(|it| it.1);
    let names = || Vec::from_iter(named.iter().map(|it| it.0)).join(", ");
    or_reply(found.ok_or_else(|| format!("the {what} is not known; choose from {}", names())))
}

/// Starts a scene of the layout that the input names. Gives the number of its channels.
#[unsafe(no_mangle)]
pub extern "C" fn begin_scene(sample_rate: u32, seed: u64, birds: usize) -> usize {
    let begin = || {
        let mut scene = Scene::empty();
        (scene.acoustics.layout, scene.seed) = (input_choice("layout", &LAYOUTS)?(), seed);
        or_reply(Check::within("the number of birds", birds, 0..=MAX_BIRDS))?;
        or_reply(scene.set_sample_rate(sample_rate))?;
        let channels = scene.channels();
        DRAFT.set(scene);
        Some(channels)
    };
    begin().unwrap_or(0)
}

/// Gives it the space that the input names.
#[unsafe(no_mangle)]
pub extern "C" fn set_space() -> bool {
    let space = input_choice("space", &Space::NAMED);
    space.map(|space| DRAFT.with_borrow_mut(|scene| scene.acoustics.space = space)).is_some()
}

/// Adds a bird of the preset in the input. Without a place that is finite, it roams.
///
/// The other arguments are those of [`set_controls`](crate::sound::set_controls).
#[unsafe(no_mangle)]
pub extern "C" fn add_bird(
    x: f64,
    y: f64,
    z: f64,
    semitones: f32,
    tempo: f32,
    overtones_db: f32,
    noise_db: f32,
    variation: f32,
    activity: f32,
    max_pause_s: f32,
) -> bool {
    let Some(repertoire) = input_repertoire() else { return false };
    let controls =
        controls_of([semitones, tempo, overtones_db, noise_db, variation, activity, max_pause_s]);
    let perch = (x + y + z)
        .is_finite()
        .then(|| Point([x, y, z].map(|it| it.clamp(-MAX_METRES, MAX_METRES))));
    DRAFT.with_borrow_mut(|scene| scene.add_bird(repertoire, controls, perch));
    true
}

/// Adds rain, of an intensity from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn add_rain(intensity: f64) -> bool {
    let checked = or_reply(Check::within("rain", intensity, 0.0..=1.0));
    checked.map(|()| DRAFT.with_borrow_mut(|scene| scene.add_rain(intensity))).is_some()
}

/// Adds wind, of an intensity from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn add_wind(intensity: f64) -> bool {
    let checked = or_reply(Check::within("wind", intensity, 0.0..=1.0));
    checked.map(|()| DRAFT.with_borrow_mut(|scene| scene.set_wind(intensity))).is_some()
}

/// The sound of the scene that has been put together.
#[unsafe(no_mangle)]
pub extern "C" fn new_scene() -> Box<Sound> {
    Sound::new(Player::Scene(Box::new(Renderer::new(&DRAFT.replace(Scene::empty())))))
}

fn steer(sound: &mut Sound, change: impl FnOnce(&mut Renderer)) {
    if let Player::Scene(renderer) = &mut sound.player {
        change(renderer);
    }
}

/// See [`Renderer::set_listener`].
#[unsafe(no_mangle)]
pub extern "C" fn set_listener(
    sound: &mut Sound,
    x: f32,
    y: f32,
    z: f32,
    yaw_deg: f32,
    pitch_deg: f32,
    roll_deg: f32,
) {
    steer(sound, |it| it.set_listener(Pose::at([x, y, z]).turned(yaw_deg, pitch_deg, roll_deg)));
}

/// See [`Renderer::set_bird_position`].
#[unsafe(no_mangle)]
pub extern "C" fn set_bird_position(sound: &mut Sound, bird: usize, x: f32, y: f32, z: f32) {
    steer(sound, |it| it.set_bird_position(bird, [x, y, z]));
}

/// See [`Renderer::set_activity`].
#[unsafe(no_mangle)]
pub extern "C" fn set_activity(sound: &mut Sound, activity: f32) {
    steer(sound, |it| it.set_activity(activity));
}

/// See [`Renderer::set_rain`].
#[unsafe(no_mangle)]
pub extern "C" fn set_rain(sound: &mut Sound, intensity: f32) {
    steer(sound, |it| it.set_rain(intensity));
}

/// See [`Renderer::set_wind`].
#[unsafe(no_mangle)]
pub extern "C" fn set_wind(sound: &mut Sound, intensity: f32) {
    steer(sound, |it| it.set_wind(intensity));
}
