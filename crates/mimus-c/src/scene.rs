//! Soundscapes.

use std::ffi::{CStr, CString, c_char, c_void};
use std::io;

use mimus_player::scene::{Pose, Renderer, Scene};

use crate::event::MimusEvent;
use crate::pointers::{c_text, create, exclusive, free, samples, shared, slice, store};
use crate::status::{MimusStatus, fail, guard};

/// A soundscape that plays for ever. Places are in metres: x ahead, y left and z up.
pub struct MimusScene {
    renderer: Renderer,
    /// Of each bird.
    species: Vec<CString>,
    warnings: CString,
}

/// A preset, a WAV file or a SOFA file that a scene names.
#[repr(C)]
pub struct MimusFile {
    /// Its name as the scene writes it, in UTF-8, with a zero at its end.
    pub name: *const c_char,
    /// Its content.
    pub bytes: *const c_void,
    /// How many bytes that has.
    pub length: usize,
}

/// What a scene holds.
#[repr(C)]
pub struct MimusSceneInfo {
    /// A line for each of its keys that has no effect, or "". It holds until the scene is freed.
    pub warnings: *const c_char,
    /// How many samples a frame has.
    pub channels: u32,
    /// Frames a second.
    pub sample_rate: u32,
    /// How many birds it has.
    pub birds: u32,
}

/// One bird of a scene, as the listener now hears it.
#[repr(C)]
pub struct MimusBird {
    /// In UTF-8. It holds until the scene is freed.
    pub species: *const c_char,
    /// Where it is.
    pub position: [f32; 3],
    /// Whether it is in the midst of a song.
    pub singing: bool,
}

fn invalid(why: impl std::fmt::Display) -> MimusStatus {
    fail(MimusStatus::InvalidScene, why)
}

/// Reads a scene from the `length` bytes of its TOML file. `*out` is null if that fails.
///
/// `files` holds what it names, and may be freed afterwards. There are no built-in species.
/// The sample rate is from 8,000 to 192,000, or 0 for the scene's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_load(
    bytes: *const c_void,
    length: usize,
    files: *const MimusFile,
    file_count: usize,
    sample_rate: u32,
    out: *mut *mut MimusScene,
) -> MimusStatus {
    let contents = |file: &MimusFile| unsafe {
        shared(file.name, "files[].name")?;
        Ok((
            CStr::from_ptr(file.name).to_bytes(),
            slice(file.bytes.cast(), file.length, "files[].bytes")?,
        ))
    };
    let load = || {
        let text = str::from_utf8(unsafe { slice(bytes.cast(), length, "bytes") }?);
        let text = text.map_err(|_| invalid("the scene is not text in UTF-8; save it as that"))?;
        let files = unsafe { slice(files, file_count, "files") }?.iter().map(contents);
        let files: Vec<(&[u8], &[u8])> = files.collect::<Result<_, MimusStatus>>()?;
        let read = |name: &str| {
            let file = files.iter().find(|file| file.0 == name.as_bytes());
            file.map(|file| file.1.to_vec()).ok_or_else(|| io::Error::other("add it to `files`"))
        };
        let mut scene =
            Scene::from_toml_with(text.trim_end_matches('\0'), read).map_err(invalid)?;
        if sample_rate != 0 {
            scene
                .set_sample_rate(sample_rate)
                .map_err(|why| fail(MimusStatus::InvalidArgument, why))?;
        }
        let renderer = Renderer::new(&scene);
        let warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        let species = renderer.birds().map(|bird| c_text(bird.species)).collect();
        Ok(MimusScene { renderer, species, warnings: c_text(&warnings.join("\n")) })
    };
    guard(|| unsafe { create(out, load) })
}

/// Tells what the scene holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_info(
    scene: *const MimusScene,
    out: *mut MimusSceneInfo,
) -> MimusStatus {
    guard(|| {
        let MimusScene { renderer, species, warnings } = unsafe { shared(scene, "scene") }?;
        let info = MimusSceneInfo {
            warnings: warnings.as_ptr(),
            channels: renderer.channels() as u32,
            sample_rate: renderer.sample_rate(),
            birds: species.len() as u32,
        };
        unsafe { store(out, "out", info) }
    })
}

/// Overwrites `out` with `frames` frames. `channels` must be the scene's; if not, `out` is silence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_render(
    scene: *mut MimusScene,
    out: *mut f32,
    frames: usize,
    channels: u32,
) -> MimusStatus {
    guard(|| {
        let out = unsafe { samples(out, frames, channels as usize) }?;
        let renderer = &mut unsafe { exclusive(scene, "scene") }?.renderer;
        let own = renderer.channels();
        if channels as usize != own {
            let message =
                format_args!("`channels` is {channels}, but the scene's layout has {own}");
            return Err(fail(MimusStatus::InvalidArgument, message));
        }
        renderer.render(out);
        Ok(())
    })
}

/// Changes the scene's renderer, unless one of `values` is not finite.
unsafe fn steer(
    scene: *mut MimusScene,
    values: &[f32],
    change: impl FnOnce(&mut Renderer) -> Result<(), MimusStatus>,
) -> MimusStatus {
    guard(|| {
        let scene = unsafe { exclusive(scene, "scene") }?;
        if values.iter().any(|value| !value.is_finite()) {
            return Err(fail(MimusStatus::InvalidArgument, "a value is infinite or not a number"));
        }
        change(&mut scene.renderer)
    })
}

/// As [`steer`], for a setter of one value.
unsafe fn set(scene: *mut MimusScene, value: f32, setter: fn(&mut Renderer, f32)) -> MimusStatus {
    let change = |renderer: &mut Renderer| {
        setter(renderer, value);
        Ok(())
    };
    unsafe { steer(scene, &[value], change) }
}

fn index_of(bird: u32, renderer: &Renderer) -> Result<usize, MimusStatus> {
    let count = renderer.birds().len();
    if (bird as usize) < count {
        return Ok(bird as usize);
    }
    let message = format_args!("there is no bird {bird}; the scene has {count}, counted from 0");
    Err(fail(MimusStatus::InvalidArgument, message))
}

/// Moves the listener, and turns it: left by the yaw, then up by the pitch, then right ear down.
///
/// Steps are smoothed over about 60 ms. One of 5 m or more is a jump, with no Doppler effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_set_listener(
    scene: *mut MimusScene,
    x: f32,
    y: f32,
    z: f32,
    yaw_deg: f32,
    pitch_deg: f32,
    roll_deg: f32,
) -> MimusStatus {
    let set = |renderer: &mut Renderer| {
        renderer.set_listener(Pose::at([x, y, z]).turned(yaw_deg, pitch_deg, roll_deg));
        Ok(())
    };
    unsafe { steer(scene, &[x, y, z, yaw_deg, pitch_deg, roll_deg], set) }
}

/// Moves a bird, which from now on leaves its own route. Birds count from 0, in the scene's order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_set_bird_position(
    scene: *mut MimusScene,
    bird: u32,
    x: f32,
    y: f32,
    z: f32,
) -> MimusStatus {
    let set = |renderer: &mut Renderer| {
        index_of(bird, renderer).map(|bird| renderer.set_bird_position(bird, [x, y, z]))
    };
    unsafe { steer(scene, &[x, y, z], set) }
}

/// Multiplies how much the birds sing, from 0 to 4. At 0 they sing only when they are triggered.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_set_activity(
    scene: *mut MimusScene,
    activity: f32,
) -> MimusStatus {
    unsafe { set(scene, activity, Renderer::set_activity) }
}

/// Sets the intensity of the scene's rain, from 0, dry, to 1, a downpour.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_set_rain(
    scene: *mut MimusScene,
    intensity: f32,
) -> MimusStatus {
    unsafe { set(scene, intensity, Renderer::set_rain) }
}

/// Sets the intensity of the scene's wind, from 0, still, to 1, a gale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_set_wind(
    scene: *mut MimusScene,
    intensity: f32,
) -> MimusStatus {
    unsafe { set(scene, intensity, Renderer::set_wind) }
}

/// Has a bird sing one song now. In the midst of a song, the new one follows as soon as that ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_trigger(scene: *mut MimusScene, bird: u32) -> MimusStatus {
    let trigger =
        |renderer: &mut Renderer| index_of(bird, renderer).map(|bird| renderer.trigger(bird));
    unsafe { steer(scene, &[], trigger) }
}

/// Tells where a bird is, and whether it sings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_bird(
    scene: *const MimusScene,
    bird: u32,
    out: *mut MimusBird,
) -> MimusStatus {
    guard(|| {
        let MimusScene { renderer, species, .. } = unsafe { shared(scene, "scene") }?;
        let index = index_of(bird, renderer)?;
        let state = renderer.birds().nth(index).expect("the index was checked");
        let bird = MimusBird {
            species: species[index].as_ptr(),
            position: state.position,
            singing: state.singing,
        };
        unsafe { store(out, "out", bird) }
    })
}

/// Takes the oldest event among those that have been rendered. The latest 1,024 are kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_next_event(
    scene: *mut MimusScene,
    out: *mut MimusEvent,
) -> MimusStatus {
    guard(|| unsafe {
        store(out, "out", MimusEvent::default())?;
        store(out, "out", MimusEvent::new(exclusive(scene, "scene")?.renderer.next_event()))
    })
}

/// Frees a scene. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mimus_scene_free(scene: *mut MimusScene) {
    unsafe { free(scene) }
}
