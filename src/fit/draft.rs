//! From a measured note to its curves, by least squares.

use super::chain::Chain;
use super::contour::Contour;
use super::model::Model;
use super::place::Place;
use super::rendering::roughness_of;
use super::spline::Series;
use super::timbre::{self, Colour};
use crate::dsp::stats::{argmax, median, peak, weighted_mean};
use crate::extract::{Partials, Texture, seconds};
use crate::preset::{Noise, Timbre, Tone};

/// A pitch that is off by this share (about a semitone) costs as much as a missing note.
const PITCH_SCALE: f32 = 0.07;
/// So does one that moves the strongest partial of a stack by this share of the fundamental.
const STACK_PITCH_SCALE: f32 = 0.25;
/// The cost of a wrong level against that of a missing note.
const LEVEL_WEIGHT: f32 = 0.5;
/// A clean track is followed more closely: each number is priced at this many times what chance
/// would let it explain, but never under `CLEANEST` of the usual price.
const CHANCE_MARGIN: f32 = 200.0;
const CLEANEST: f32 = 0.02;
/// The echo of a held note swells or dips for about this long.
const HELD_S: f32 = 0.025;
/// Its peaks and notches lie about this far apart.
const NOTCH_HZ: f32 = 80.0;
/// A note's own noise disturbs it by this share of what as much echo would: it is partly the bird's.
const OWN_NOISE: f32 = 0.3;
/// The reflection from the ground adds this much to the variance of a level.
const GROUND_FACTOR: f32 = 1.3;
/// Renditions from one perch share their echo, so they even it out only by this power of their number.
const INDEPENDENCE: f32 = 0.5;
/// A number of a morph, a level and a pitch must each earn this many times what chance would give it.
const MORPH_CHANCE: f32 = 0.3;
const LEVEL_CHANCE: f32 = 0.5;
const PITCH_CHANCE: f32 = 4.0;
/// Under a strong echo a pitch track also slips to it: its variance grows by this times the echo's share.
const SLIPS: f32 = 8.0;
/// A note of many partials counts as at most this many sines.
const MAX_BREADTH: f32 = 8.0;
/// The attack and the release hold little echo of their own, and count up to this many times more.
const MAX_EDGE_SCALE: f32 = 10.0;
/// The cost of a wrong roughness against that of a missing note.
const ROUGHNESS_WEIGHT: f32 = 0.3;
/// No more than this share of an amplitude is taken for noise.
const MAX_NOISE_DEPTH: f32 = 0.9;

/// What a number must earn, in the units of `Distance`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Price<'a> {
    /// For being written down.
    pub number: f32,
    /// The echo of this place lets a number earn something by chance, which it must also exceed.
    pub place: &'a Place,
    /// How many renditions were averaged, which share the price and even out the chance.
    pub renditions: f32,
}

impl Price<'_> {
    /// What a number must earn in one rendition.
    pub(super) fn shared(&self) -> f32 {
        self.number / self.renditions
    }

    /// The same for a number of a level curve, which could follow the `scatter`.
    pub(super) fn of_level(&self, scatter: &Scatter) -> f32 {
        self.shared() + LEVEL_CHANCE * scatter.chance() / self.draws()
    }

    /// How many independent echoes its renditions amount to.
    fn draws(&self) -> f32 {
        self.renditions.powf(INDEPENDENCE)
    }
}

/// How a note's own echo and noise disturb it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scatter {
    /// The random power over the note, against its own.
    pub share: f32,
    /// How long a random swell or dip lasts.
    pub seconds: f32,
    /// The frequency and the usual amplitude of its strongest partial.
    hz: f32,
    pub amplitude: f32,
    /// Its share of the note's power.
    lead_share: f32,
}

impl Scatter {
    pub(super) fn of(measured: &Partials, place: &Place) -> Self {
        let envelope = measured.envelope();
        let energies = measured.energies();
        let lead = argmax(&energies);
        let usual = |values: &mut dyn Iterator<Item = f32>| {
            weighted_mean(values.zip(envelope.iter().map(|level| level * level)))
        };
        let hz = usual(&mut measured.f0_hz.iter().copied()) * (lead + 1) as f32;
        let steps_hz = measured.f0_hz.windows(3).map(|near| (near[2] - near[0]).abs() / 2.0);
        let slope = median(steps_hz) * (lead + 1) as f32 / measured.hop_s();
        // A sweep leaves the echo's peaks and notches behind as soon as it has crossed one.
        let (window_s, held_s) = (seconds(measured.resolution.window), HELD_S);
        let echo_s = (NOTCH_HZ / slope).clamp(0.002, held_s).max(window_s / 2.0);
        let (echo, noise) = (place.echo_at(hz), OWN_NOISE * measured.noise_share());
        Self {
            share: echo + noise,
            seconds: (echo * echo_s + noise * window_s / 2.0) / (echo + noise),
            hz,
            amplitude: usual(&mut measured.amplitudes.column(lead).iter().copied()),
            lead_share: energies[lead] / energies.iter().sum::<f32>().max(f32::MIN_POSITIVE),
        }
    }

    /// What one number of a level curve earns by following the scatter.
    pub(super) fn chance(&self) -> f32 {
        self.amplitude * self.share / 8.0 * self.seconds
    }

    /// What the numbers of `model` must earn: `price` each, and a share of what chance gives each.
    pub(super) fn cost(&self, model: &Model, price: f32, chance_share: f32) -> f32 {
        (price + chance_share * self.chance()) * model.note().numbers() as f32
    }

    /// The variance, in dB², that it gives the level of a whole note of this length.
    pub(super) fn gain_variance(&self, length_s: f32) -> f32 {
        let swells =
            (length_s / self.seconds).max(1.0).powf((1.0 - self.seconds / HELD_S).max(0.0));
        GROUND_FACTOR * 8.686f32.powi(2) * self.share / 2.0 * self.lead_share / swells
    }

    /// The variance in Hz² that it gives the strongest partial's frequency, times its duration.
    fn wobble(&self) -> f32 {
        (1.0 + SLIPS * self.share) * self.share
            / 2.0
            / (std::f32::consts::TAU.powi(2) * self.seconds)
    }
}

/// The curves of a measured note of two frames or more, with the numbers that earn their price.
pub(super) fn draft(measured: &Partials, price: Price) -> Model {
    let mut model = curves(measured, price);
    model.soften_ends();
    model
}

fn curves(measured: &Partials, price: Price) -> Model {
    let scatter = Scatter::of(measured, price.place);
    let number = price.shared();
    let chance = scatter.chance() / price.draws();
    let Colour { timbre, morphs, mut levels } =
        timbre::fit(measured, number, number + MORPH_CHANCE * chance);
    // The cost of missing every partial, for each unit of level.
    let total = levels.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let breadth = (measured.amplitudes.sum() / total).clamp(1.0, MAX_BREADTH);
    let (start_s, hop_s) = (measured.start_s, measured.hop_s());
    let level_price = price.of_level(&scatter);
    let fit_level = |levels: &[f32]| {
        Contour::level(
            levels,
            start_s,
            hop_s,
            LEVEL_WEIGHT * breadth,
            (level_price / number).min(MAX_EDGE_SCALE),
            level_price,
        )
    };

    let roughness = match (&measured.texture, &timbre) {
        (Texture::Noise, Some(Timbre::Envelope(spectrum))) => {
            // The amplitudes were those of sines, and a noise's level is its RMS.
            levels.iter_mut().for_each(|level| *level *= std::f32::consts::FRAC_1_SQRT_2);
            let level = fit_level(&levels);
            let mut noise = Noise::new(level.curve(), spectrum.clone());
            (noise.am, noise.morphs) = (level.modulation, morphs);
            return Model::Noise(noise);
        }
        (Texture::Rough(depths), _) => {
            let weights =
                levels.iter().map(|level| ROUGHNESS_WEIGHT * breadth * level * hop_s).collect();
            let series = Series { start_s, step_s: hop_s, values: depths.clone(), weights };
            let (mut roughness, hz) = (Chain::fit(series, level_price).curve(), scatter.hz);
            roughness
                .map_values(|depth| roughness_of(depth.clamp(0.0, MAX_NOISE_DEPTH).powi(2), hz));
            Some(roughness)
        }
        _ => None,
    };
    let level = fit_level(&levels);
    let wobble =
        scatter.wobble() / price.draws() * scatter.amplitude / (PITCH_SCALE * scatter.hz).powi(2);
    let pitch = pitch(measured, &levels, breadth, number, PITCH_CHANCE * wobble);
    let (level, am) = (level.curve(), level.modulation);
    // Phases count from the start of the level, which fades in before the first measured pitch.
    let fm = pitch.modulation.map(|fm| fm.restarted(level.start_s() - start_s));
    let mut tone = Tone::new(pitch.curve(), level);
    (tone.timbre, tone.fm, tone.am, tone.roughness, tone.morphs) =
        (timbre, fm, am, roughness, morphs);
    Model::Tone(tone)
}

fn pitch(measured: &Partials, levels: &[f32], breadth: f32, price: f32, chance: f32) -> Contour {
    let (f0_hz, step_s) = (&measured.f0_hz, measured.hop_s());
    let floor = 0.01 * peak(levels) + f32::MIN_POSITIVE.sqrt();
    let scale = PITCH_SCALE.min(STACK_PITCH_SCALE / (1 + argmax(&measured.energies())) as f32);
    let weight =
        |(level, hz): (&f32, &f32)| breadth * (level + floor) * step_s / (scale * hz).powi(2);
    let mut weights: Vec<f32> = levels.iter().zip(f0_hz).map(weight).collect();
    let jitter = f0_hz
        .windows(4)
        .zip(&weights[1..])
        .map(|(hz, weight)| weight * (hz[3] - hz[0] - 3.0 * (hz[2] - hz[1])).powi(2));
    let price = if f0_hz.len() < 8 {
        price
    } else {
        (CHANCE_MARGIN * median(jitter)).clamp(CLEANEST * price, price)
    };
    // Where the note is faint, its echo disturbs its pitch that much more.
    let usual = weighted_mean(levels.iter().map(|&level| (level, level)));
    for (weight, level) in weights.iter_mut().zip(levels) {
        let doubt = (usual / (level + floor)).max(1.0);
        *weight *= (price + chance) / (price + chance * doubt);
    }
    Contour::fit(
        Series { start_s: measured.start_s, step_s, values: f0_hz.clone(), weights },
        price + chance,
    )
}
