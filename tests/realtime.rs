//! The renderer on an audio thread. This is a program of its own, because it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use mimus::scene::{Pose, Renderer, Scene};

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
    for layout in ["mono", "stereo", "binaural", "ambisonic", "ring"] {
        let text = include_str!("fixtures/scene-v1/scene.toml")
            .replace("\"binaural\"", &format!("{layout:?}"));
        let preset = include_bytes!("fixtures/scene-v1/whistler.json");
        let mut renderer =
            Renderer::new(&Scene::from_toml_with(&text, |_| Ok(preset.into())).unwrap());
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
