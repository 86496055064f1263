//! The ground truth: each syllable as it reaches the listener.

use super::World;
use super::clock::Clock;
use crate::preset::Syllable;
use crate::spatial::{HOP, Hop, Point, Viewpoint};
use crate::synth::Cue;

/// One syllable in the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    pub bird: usize,
    /// Which of its preset's syllables it is.
    pub syllable: usize,
    pub onset_s: f64,
    pub offset_s: f64,
    /// With the Doppler effect, and before air and ears have coloured it.
    pub band_hz: [f32; 2],
    /// Where it started: in the scene, and on the listener's own axes.
    pub place: Point,
    pub seen: Point,
    /// The bird's mean power over it, summed over the channels, before the scene's gain. It leaves out
    /// the echo from all round, and is measured only in a scene that has more than birds.
    pub power: f32,
    /// That against all that is not a bird, in the whole spectrum and in its band, once it is known.
    pub snr_db: Option<[f32; 2]>,
}

/// Follows one bird's syllables from their cues to their ends. It allocates, so streams keep none.
pub struct Labeller {
    bird: usize,
    open: Vec<Open>,
    closed: Vec<Heard>,
    sample_rate: f64,
    /// The channels before the bird added to them; none if powers are not measured.
    before: Vec<Hop>,
}

struct Open {
    syllable: usize,
    sung_s: [f64; 2],
    band_hz: [f32; 2],
    /// What is known so far, once it has started to arrive.
    heard: Option<Heard>,
    has_ended: bool,
    /// What has been measured of it.
    energy: f64,
    frames: usize,
}

impl Labeller {
    pub(super) fn new(bird: usize, world: &World) -> Self {
        let channels = if world.background_stems().is_empty() { 0 } else { world.scene.channels() };
        let (sample_rate, before) = (world.scene.sample_rate.into(), vec![[0.0; HOP]; channels]);
        Self { bird, open: Vec::new(), closed: Vec::new(), sample_rate, before }
    }

    pub(super) fn cue(&mut self, cue: &Cue, syllable: &Syllable) {
        let Some(first_s) = syllable.notes().map(|note| note.span_s().start).reduce(f32::min)
        else {
            return;
        };
        let time_s = |own_s: f32| cue.onset_s + f64::from(own_s * cue.variation.stretch);
        self.open.push(Open {
            syllable: cue.syllable,
            sung_s: [time_s(first_s), time_s(syllable.seconds())],
            band_hz: syllable.band_hz().map(|hz| hz * cue.variation.pitch),
            heard: None,
            has_ended: false,
            energy: 0.0,
            frames: 0,
        });
    }

    /// Takes in one hop, before the bird adds it to `bus`.
    #[inline]
    pub(super) fn follow(
        &mut self,
        clock: &Clock,
        place: Point,
        listener: &Viewpoint,
        bus: &[Hop],
    ) {
        let is_sounding = |open: &&mut Open| open.sung_s[0] < clock.sung_s[1] && !open.has_ended;
        for open in self.open.iter_mut().filter(is_sounding) {
            let rate = clock.rate() as f32;
            let band_hz = open.band_hz.map(|hz| hz * rate);
            let heard = open.heard.get_or_insert_with(|| Heard {
                bird: self.bird,
                syllable: open.syllable,
                onset_s: clock.heard_s(open.sung_s[0]),
                offset_s: clock.heard_s[1],
                band_hz,
                place,
                seen: listener.sees(place),
                power: 0.0,
                snr_db: None,
            });
            heard.band_hz = [heard.band_hz[0].min(band_hz[0]), heard.band_hz[1].max(band_hz[1])];
            open.has_ended = open.sung_s[1] <= clock.sung_s[1];
            heard.offset_s =
                if open.has_ended { clock.heard_s(open.sung_s[1]) } else { clock.heard_s[1] };
        }
        if !self.open.is_empty() {
            self.before.iter_mut().zip(bus).for_each(|(before, channel)| *before = *channel);
        }
    }

    /// Takes in the same hop afterwards. It starts at `frame` of the output.
    #[inline]
    pub(super) fn measure(&mut self, frame: u64, bus: &[Hop]) {
        self.open.retain_mut(|open| {
            let Some(heard) = &mut open.heard else { return true };
            if self.before.is_empty() && !open.has_ended {
                return true;
            }
            let [from, to] = [heard.onset_s, heard.offset_s]
                .map(|time_s| ((time_s * self.sample_rate).round() - frame as f64) as usize);
            let span = from.min(HOP)..to.clamp(from.min(HOP), HOP);
            for (after, before) in bus.iter().zip(&self.before) {
                open.energy += f64::from(added_energy(&before[span.clone()], &after[span.clone()]));
            }
            open.frames += span.len();
            heard.power = (open.energy / open.frames.max(1) as f64) as f32;
            // The filters delay its last sound, perhaps into a later hop.
            let is_over = open.has_ended && to <= HOP;
            self.closed.extend(is_over.then_some(*heard));
            !is_over
        });
    }

    /// Hands over the syllables that have ended.
    pub fn take(&mut self) -> impl Iterator<Item = Heard> {
        self.closed.drain(..)
    }

    /// Those that are still sounding, up to now.
    pub fn sounding(&self) -> impl Iterator<Item = Heard> {
        self.open.iter().filter_map(|open| open.heard)
    }
}

/// The energy of what was added to `before`, summed in lanes so that it vectorises.
fn added_energy(before: &[f32], after: &[f32]) -> f32 {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    let mut add = |before: &[f32], after: &[f32]| {
        for ((sum, before), after) in sums.iter_mut().zip(before).zip(after) {
            *sum += (after - before) * (after - before);
        }
    };
    let [(before, rest_before), (after, rest_after)] =
        [before, after].map(<[f32]>::as_chunks::<LANES>);
    before.iter().zip(after).for_each(|(before, after)| add(before, after));
    add(rest_before, rest_after);
    sums.iter().sum()
}
