//! What reflects sound, and the places that have a name.

/// What reflects sound. Levels are energies, against the direct sound of a source [`Self::ECHO_AT_M`] away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Space {
    /// The share of a low sound's amplitude that the ground reflects.
    pub ground: f32,
    /// Where the ground reflects half of that.
    pub ground_hz: f32,
    /// Each source's own echo from trunks or rocks: 1 to 12 ms after the direct sound, and 12 to 50 ms.
    pub scatter_db: Option<[f32; 2]>,
    /// The reverberation that all sources share.
    pub reverb_db: Option<f32>,
    /// The time that it takes to fall by 60 dB, for a low sound.
    pub decay_s: f32,
    /// How much faster it falls at 8 kHz. An octave lower it is a quarter of that.
    pub damping_db_per_s: f32,
}

impl Space {
    /// The origin is at the height of a standing listener's ears.
    pub const GROUND_Z_M: f64 = -1.6;
    /// The distance at which a space states the level of its echo.
    pub const ECHO_AT_M: f64 = 10.0;
    pub const NONE: Self = Self {
        ground: 0.0,
        ground_hz: 4000.0,
        scatter_db: None,
        reverb_db: None,
        decay_s: 1.0,
        damping_db_per_s: 30.0,
    };
    pub const FOREST: Self = Self::outdoors((0.5, 2500.0), [-9.0, -17.0], (-17.5, 0.88, 100.0));

    /// `docs/spatial.md` says what each was measured from.
    pub const NAMED: [(&str, Self); 8] = [
        ("none", Self::NONE),
        ("ground", Self { ground: 0.7, ..Self::NONE }),
        ("field", Self::outdoors((0.6, 4000.0), [-18.0, -20.0], (-24.0, 0.5, 30.0))),
        ("lake", Self::outdoors((0.9, 12_000.0), [-18.0, -20.0], (-19.0, 1.2, 30.0))),
        ("park", Self::outdoors((0.6, 4000.0), [-14.0, -16.5], (-17.5, 0.6, 50.0))),
        ("forest", Self::FOREST),
        ("snow", Self::outdoors((0.6, 1200.0), [-13.0, -20.0], (-20.0, 0.65, 70.0))),
        ("gorge", Self::outdoors((0.7, 4000.0), [-6.0, -7.0], (-5.0, 0.45, 20.0))),
    ];

    const fn outdoors(
        (ground, ground_hz): (f32, f32),
        scatter_db: [f32; 2],
        (reverb_db, decay_s, damping_db_per_s): (f32, f32, f32),
    ) -> Self {
        let (scatter_db, reverb_db) = (Some(scatter_db), Some(reverb_db));
        Self { ground, ground_hz, scatter_db, reverb_db, decay_s, damping_db_per_s }
    }
}
