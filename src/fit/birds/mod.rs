//! Gives each note of a recording to a bird, or to none.

mod cluster;
mod heard;
mod links;
mod noise;
mod phrases;

use std::collections::{HashMap, HashSet};

pub(super) use heard::Heard;

use super::fitter::overlap_s;

/// These are added to the log odds that two groups are one bird. A part of the focal bird that is
/// lost does more harm than a neighbour that is kept, so the first is lenient. The others are tried
/// in turn when several birds are known to sing.
const BIASES: [f32; 4] = [1.5, 0.0, -1.0, -2.0];
/// A further bird sings at least this share of what the focal one does. Less is too little to tell.
const MIN_SHARE: f32 = 0.06;
/// If all the rest sings less than this share of the speech or the noise, that may be the bird after all.
const MIN_BIRD_SHARE: f32 = 0.03;
/// A bird that is known to sing has been found once it sings this share of what the focal one does.
const CLEAR_SHARE: f32 = 0.1;
/// A part of a note starts and ends this near to it, or is noise within its spectrum, and is at
/// most this much louder. Any other scrap within its time lies this far under it.
const TOGETHER_S: f32 = 0.02;
const PART_DB: f32 = 3.0;
const SCRAP_DB: f32 = 14.0;

/// Who made a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Maker {
    /// By how much it sings, from 0.
    Bird(usize),
    /// Perhaps a bird, but too little was heard of it.
    Unknown,
    /// A click, a drop or a thump.
    Noise,
    Speech,
}

/// The maker of each of `notes`, which are in order of time in a recording of `seconds`; and whether
/// the first bird sounds like speech or noise, and is taken for a bird only for want of any other.
pub(super) fn makers(notes: &[Heard], seconds: f32, expected: usize) -> (Vec<Maker>, bool) {
    let kind = |(is_noise, is_speech)| match (is_noise, is_speech) {
        (_, true) => Maker::Speech,
        (true, _) => Maker::Noise,
        _ => Maker::Unknown,
    };
    let mut makers: Vec<Maker> =
        noise::is_noise(notes, seconds).into_iter().zip(is_speech(notes)).map(kind).collect();
    sort_birds(notes, &mut makers, expected, true);
    let amount = |maker: Maker| -> f32 {
        notes.iter().zip(&makers).filter(|it| *it.1 == maker).map(|it| it.0.amount).sum()
    };
    let is_doubtful =
        amount(Maker::Bird(0)) < MIN_BIRD_SHARE * (amount(Maker::Noise) + amount(Maker::Speech));
    if is_doubtful {
        makers.fill(Maker::Unknown);
        sort_birds(notes, &mut makers, expected, false);
    }
    adopt(notes, &mut makers);
    (makers, is_doubtful)
}

/// Gives birds the notes whose maker is unknown.
fn sort_birds(notes: &[Heard], makers: &mut [Maker], expected: usize, may_be_noise: bool) {
    let open: Vec<usize> = (0..notes.len()).filter(|&it| makers[it] == Maker::Unknown).collect();
    let notes: Vec<Heard> = open.iter().map(|&it| notes[it].clone()).collect();
    let (mut birds, mut least) = (0, 0.0);
    let (links, mut groups) = (links::links(&notes), Vec::new());
    // Each try asks for more evidence before it joins two groups, until there are birds enough.
    for bias in BIASES.into_iter().skip(usize::from(expected > 1)) {
        // Birds that are known to be several may well sing at once, at one pitch.
        groups =
            phrases::join_by_phrases(&notes, cluster::cluster(&notes, &links, bias), expected < 2);
        if expected < 2
            || groups.get(expected - 1).is_some_and(|it| it.amount > CLEAR_SHARE * groups[0].amount)
        {
            break;
        }
    }
    for group in groups {
        let maker = if may_be_noise && noise::is_shower(&notes, &group) {
            Maker::Noise
        } else if group.amount >= least {
            least = least.max(MIN_SHARE * group.amount);
            birds += 1;
            Maker::Bird(birds - 1)
        } else {
            Maker::Unknown
        };
        group.notes.iter().for_each(|&note| makers[open[note]] = maker);
    }
}

/// Gives a bird the scraps that sound only during its notes, and no louder: its overtones, its
/// second voice and the noise in its voice, which were drafted as notes of their own.
fn adopt(notes: &[Heard], makers: &mut [Maker]) {
    /// A scrap's host is sought among this many on either side.
    const NEAR: usize = 12;
    let rank = |maker: Maker| if let Maker::Bird(rank) = maker { rank } else { usize::MAX };
    let host = |index: usize| {
        let (note, near) =
            (&notes[index], index.saturating_sub(NEAR)..notes.len().min(index + NEAR));
        let hosts = near.filter(|&other| {
            let host = &notes[other];
            let around_s = host.span_s.start - TOGETHER_S..host.span_s.end + TOGETHER_S;
            let is_together = (host.span_s.start - note.span_s.start)
                .abs()
                .max((host.span_s.end - note.span_s.end).abs())
                < TOGETHER_S;
            let is_its_noise =
                note.is_noisy && (note.centre - host.centre).abs() < 2.0 * host.spread;
            let is_part = is_together || is_its_noise;
            rank(makers[other]) < rank(makers[index])
                && overlap_s(&note.span_s, &around_s) > 0.8 * note.seconds()
                && note.level_db < host.level_db + if is_part { PART_DB } else { -SCRAP_DB }
        });
        hosts.map(|other| makers[other]).min_by_key(|&maker| rank(maker))
    };
    let hosts: Vec<Option<Maker>> = (0..notes.len()).map(host).collect();
    // Another bird is also heard apart from this one, so most notes of its type have no host.
    let mut hosted = HashMap::new();
    for (note, host) in notes.iter().zip(&hosts) {
        *hosted.entry(note.type_id).or_insert(0) += if host.is_some() { 1 } else { -2 };
    }
    for ((note, host), maker) in notes.iter().zip(hosts).zip(makers) {
        let is_scrap = note.type_id.is_none() || hosted[&note.type_id] > 0;
        *maker = host
            .filter(|_| is_scrap && !matches!(maker, Maker::Speech | Maker::Noise))
            .unwrap_or(*maker);
    }
}

/// A note that sounds while someone speaks is speech, unless its type is heard at other times too.
fn is_speech(notes: &[Heard]) -> Vec<bool> {
    let clear = notes.iter().filter(|note| !note.is_spoken_over);
    let sung: HashSet<_> = clear.filter_map(|note| note.type_id).collect();
    notes
        .iter()
        .map(|note| note.is_spoken_over && !note.type_id.is_some_and(|it| sung.contains(&it)))
        .collect()
}
