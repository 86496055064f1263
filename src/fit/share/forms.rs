//! Chooses the forms of one type: its own notes and its variants, each of which serves some renditions.

use std::rc::Rc;

use super::lines::Frames;
use super::portrait::Portrait;
use crate::dsp::stats::{mean, sorted_indices, weighted_quantile};
use crate::dsp::{db_to_gain, four_places, round_to};
use crate::preset::{Notes, Placement, Syllable};

/// A form may get this share of any rendition wrong, plus this share of what the fit left unexplained there.
const ERROR: f32 = 0.015;
const UNEXPLAINED_SHARE: f32 = 0.1;
/// Each number that it saves is worth this much of a loud syllable.
const NUMBER_S: f32 = 2e-5;
/// A rendition is compared with this many forms: the nearest, among this many of the first and latest.
const MAX_TRIED: usize = 3;
const MAX_KNOWN: usize = 200;
/// How typical a rendition is, is judged against this many others.
const MAX_PEERS: usize = 32;

/// Notes that are stored, and the syllables that they stand for.
pub(super) struct Form<'a> {
    pub model: &'a Syllable,
    /// With times on the timeline, and whole gains.
    pub renditions: Vec<(&'a Syllable, Placement)>,
}

/// How wrong a form may be about a rendition.
pub(super) struct Allowance {
    tolerance: f32,
    /// What one number is worth, as an amount of [`Frames`].
    price: f32,
}

impl Allowance {
    pub(super) fn new(syllables: &[Syllable], tolerance: f32) -> Self {
        let some = syllables.iter().step_by(1 + syllables.len() / 200);
        let amounts = some.map(|it| (Frames::of(it).amount, it.seconds()));
        let loud =
            weighted_quantile(amounts.map(|(amount, seconds)| (amount / seconds, amount)), 0.5);
        Self { tolerance, price: NUMBER_S * loud }
    }

    fn max_error(&self, syllable: &Syllable, frames: &Frames) -> f32 {
        let unexplained = syllable.error_db.map_or(0.0, |db| db_to_gain(2.0 * db).min(1.0));
        let saved = self.price * syllable.numbers() as f32 / frames.amount;
        self.tolerance * (ERROR + UNEXPLAINED_SHARE * unexplained + saved)
    }
}

/// A syllable whose notes are stored.
struct Known {
    member: usize,
    /// How many members are more typical.
    rank: usize,
    description: Rc<Description>,
}

/// What a syllable is compared by.
struct Description {
    portrait: Portrait,
    frames: Frames,
}

/// The member whose notes stand for a rendition, how, and what share of it they get wrong.
#[derive(Clone, Copy)]
struct Served {
    form: usize,
    placement: Placement,
    error: f32,
}

/// The forms of a type with these `members`, the most used first.
pub(super) fn choose<'a>(members: &[&'a Syllable], allowance: &Allowance) -> Vec<Form<'a>> {
    let step = members.len().div_ceil(MAX_PEERS);
    let described = |member: usize| {
        let frames = Frames::of(members[member]);
        Rc::new(Description { portrait: Portrait::of_frames(&frames), frames })
    };
    // Only the peers are kept, which bounds the memory.
    let peers: Vec<_> = (0..members.len()).step_by(step).map(described).collect();
    let description = |member: usize| match member % step {
        0 => Rc::clone(&peers[member / step]),
        _ => described(member),
    };
    let oddness = |member: usize| {
        let own = description(member);
        mean(peers.iter().map(|peer| peer.portrait.distance(&own.portrait).sqrt()))
    };
    let oddness: Vec<f32> = (0..members.len()).map(oddness).collect();

    // The most typical come first, and each that no form explains becomes one.
    let mut known: Vec<Known> = Vec::new();
    let mut served: Vec<Option<Served>> = vec![None; members.len()];
    let order = sorted_indices(members.len(), &|a, b| oddness[a].total_cmp(&oddness[b]));
    for (rank, &member) in order.iter().enumerate() {
        let own = Known { member, rank, description: description(member) };
        served[member] = own.best_form(&known, members, allowance, None);
        if served[member].is_none() {
            if known.len() == MAX_KNOWN {
                known.remove(MAX_KNOWN / 2);
            }
            known.push(own);
        }
    }
    // A later form may serve an earlier rendition better.
    for (rank, &member) in order.iter().enumerate().take(known.last().map_or(0, |it| it.rank)) {
        if let earlier @ Some(_) = served[member] {
            let own = Known { member, rank, description: description(member) };
            served[member] = own.best_form(&known, members, allowance, earlier);
        }
    }

    let mut forms: Vec<Form> =
        members.iter().map(|model| Form { model, renditions: Vec::new() }).collect();
    for (member, served) in served.into_iter().enumerate() {
        let (form, mut placement) =
            served.map_or((member, Placement::at(0.0)), |it| (it.form, it.placement));
        placement.time_s = four_places((members[member].onset_s + placement.time_s).max(0.0));
        placement.gain_db =
            round_to(members[form].gain_db + placement.gain_db, 1).clamp(-300.0, 60.0);
        forms[form].renditions.push((members[member], placement));
    }
    let mut forms: Vec<(usize, Form)> = forms.into_iter().enumerate().collect();
    forms.retain(|(_, form)| !form.renditions.is_empty());
    forms.sort_by(|a, b| {
        let by_use = b.1.renditions.len().cmp(&a.1.renditions.len());
        by_use.then(oddness[a.0].total_cmp(&oddness[b.0]))
    });
    forms.into_iter().map(|it| it.1).collect()
}

impl Known {
    /// The form that stands best for this one, if any is near enough. With the best of the
    /// `earlier` ones, only later ones are tried.
    fn best_form(
        &self,
        known: &[Self],
        members: &[&Syllable],
        allowance: &Allowance,
        earlier: Option<Served>,
    ) -> Option<Served> {
        let own = members[self.member];
        if !own.syrinxes.is_empty() {
            let is_same =
                |it: &&Self| Notes::from(members[it.member].clone()) == own.clone().into();
            let Some(form) = known.iter().find(is_same).map(|it| it.member) else { return earlier };
            let mut placement = Placement::at(0.0);
            placement.gain_db = own.gain_db - members[form].gain_db;
            return Some(Served { form, placement, error: 0.0 });
        }
        let Description { portrait, frames } = &*self.description;
        let max_error = allowance.max_error(own, frames);
        let known = known.iter().filter(|it| members[it.member].syrinxes.is_empty());
        let mut near: Vec<_> =
            known.map(|it| (it.description.portrait.distance(portrait), it)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = earlier;
        for (_, form) in near.iter().take(MAX_TRIED) {
            let max_error = best.map_or(max_error, |best| best.error);
            if (earlier.is_none() || form.rank > self.rank)
                && let Some((placement, error)) = form.description.frames.align(frames, max_error)
                && best.is_none_or(|best| error < best.error)
            {
                best = Some(Served { form: form.member, placement, error });
            }
        }
        best
    }
}
