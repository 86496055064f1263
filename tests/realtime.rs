//! The renderer on an audio thread. This is a program of its own, because it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use mimus::preset::Preset;
use mimus::scene::{Pose, Renderer, Scene};
use mimus::sing::{Repertoire, Voice};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

/// Counts each thread's calls.
struct Counting;

// SAFETY: each call is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn rendering_and_steering_neither_allocate_nor_free() {
    let mut wav = std::io::Cursor::new(Vec::new());
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::new(&mut wav, spec).unwrap();
    (1..3000).for_each(|n| writer.write_sample((30_000 / (n * n) + n % 7) as i16).unwrap());
    writer.finalize().unwrap();
    let more = "[[wind]]\n[[sound]]\nfile = 'a.wav'\nsnr_db = 20\n[[sound]]\nfile = 'a.wav'\nposition = [4, 0, 0]";

    let (modelled, measured) = ("'forest'", "{ response = 'a.wav' }");
    for (layout, space) in [
        ("mono", measured),
        ("stereo", modelled),
        ("binaural", modelled),
        ("ambisonic", measured),
        ("ring", modelled),
    ] {
        let text = include_str!("fixtures/scene-v1/scene.toml")
            .replace("\"binaural\"", &format!("{layout:?}"))
            .replace("\"forest\"", space)
            .replace("seconds = 6", "seconds = 1")
            + more;
        let preset = include_bytes!("fixtures/scene-v1/whistler.json");
        let read =
            |name: &str| Ok(if name == "a.wav" { wav.get_ref().clone() } else { preset.into() });
        let mut renderer = Renderer::new(&Scene::from_toml_with(&text, read).unwrap());
        assert!(CALLS.get() > 0, "the counter counts");

        let audio_thread = move || {
            let (mut buffer, mut loudest) = ([0.0f32; 1000], 0.0f32);
            let before = CALLS.get();
            for turn in 0..100 * renderer.channels() {
                let time = turn as f32 / 10.0;
                if turn > 50 {
                    renderer.set_listener(Pose::at([time, 0.0, 0.0]).turned(20.0 * time, 5.0, 5.0));
                    renderer.set_bird_position(1, [3.0, time * time, 2.0]);
                    renderer.set_activity(time % 4.0);
                    renderer.set_rain(time % 1.0);
                    renderer.set_wind(time % 1.0);
                    renderer.trigger(turn % 40);
                    renderer.next_event();
                }
                renderer.render(&mut buffer[turn % 7..]);
                loudest = buffer.iter().fold(loudest, |loudest, sample| loudest.max(*sample));
                assert!(renderer.birds().all(|bird| !bird.species.is_empty()));
            }
            (CALLS.get() - before, loudest)
        };
        let (calls, loudest) = std::thread::spawn(audio_thread).join().unwrap();
        assert!(calls == 0 && loudest > 0.01, "{layout}: {calls} calls, peak {loudest}");
    }
}

#[test]
fn a_voice_neither_allocates_nor_frees_in_rust_or_through_c() {
    use mimus_c::*;

    for text in
        [include_str!("fixtures/preset-v2.json"), include_str!("../examples/syrinx/raven.json")]
    {
        let repertoire = Repertoire::learn(Preset::from_json(text).unwrap());
        let mut voice = Voice::new(&repertoire, Default::default(), 16_000, 0);
        let (mut preset, mut c_voice) = (std::ptr::null_mut(), std::ptr::null_mut());
        let (mut buffer, mut event, mut events) = ([0.0f32; 1000], MimusEvent::default(), [0; 2]);
        // SAFETY: the pointers are to live objects of the stated lengths.
        unsafe {
            mimus_preset_load(text.as_ptr().cast(), text.len(), &mut preset);
            assert_eq!(mimus_voice_new(preset, 16_000, 0, &mut c_voice), MimusStatus::Ok);
            let before = CALLS.get();
            for turn in 0..300 {
                let mut controls = voice.controls();
                (controls.tempo, controls.overtones_db) = (turn as f32 % 3.0, turn as f32 % 9.0);
                voice.set_controls(controls);
                voice.set_automatic(turn < 200);
                // There is no control 9, and telling of that must not allocate either.
                mimus_voice_set(c_voice, turn % 10, turn as f32 % 3.0);
                if turn % 50 == 0 {
                    voice.trigger();
                    mimus_voice_trigger(c_voice);
                }
                voice.render(&mut buffer);
                mimus_voice_render(c_voice, buffer.as_mut_ptr(), 500, 2);
                mimus_voice_next_event(c_voice, &mut event);
                events[0] += u32::from(voice.next_event().is_some());
                events[1] += u32::from(event.kind != MimusEventKind::None);
            }
            assert_eq!(CALLS.get(), before);
            mimus_voice_free(c_voice);
            mimus_preset_free(preset);
        }
        assert!(events[0] > 5 && events[1] > 5, "{events:?}");
    }
}
