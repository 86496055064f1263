//! Agglomerative clustering of notes into birds, by the log odds that two groups are one bird.

use super::heard::Heard;
use super::links::Link;

/// No more than this many groups are compared with one another at once.
const MAX_GROUPS: usize = 500;
/// Evidence counts for no more than it would in this many notes, so that length alone decides nothing.
const ENOUGH_NOTES: f32 = 40.0;
/// Renditions of a type start as one group, but for a step in level of this much.
const LEVEL_STEP_DB: f32 = 4.0;

/// Notes that are taken for one bird's.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    pub notes: Vec<usize>,
    /// How much it sings.
    pub amount: f32,
    /// The sums of each trait and of its square, weighted by amount.
    sums: [[f32; 2]; TRAITS],
    /// The sums of its notes' echoes times their weights, and of the weights.
    echo: [f32; 2],
}

/// Level, centre, spread, length and range, each with how much it varies in the steadiest bird.
const TRAITS: usize = 5;
const MIN_DEVIATIONS: [f32; TRAITS] = [2.0, 0.1, 0.07, 0.4, 0.15];

impl Group {
    fn of(notes: &[Heard], index: usize) -> Self {
        let note = &notes[index];
        let traits =
            [note.level_db, note.centre, note.spread, note.length, note.range[1] - note.range[0]];
        Self {
            notes: vec![index],
            amount: note.amount,
            sums: traits.map(|value| [note.amount * value, note.amount * value * value]),
            echo: [note.echo[0] * note.echo[1], note.echo[1]],
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.notes.extend(other.notes);
        self.amount += other.amount;
        let sums = self.sums.as_flattened_mut().iter_mut().zip(other.sums.as_flattened());
        sums.chain(self.echo.iter_mut().zip(&other.echo)).for_each(|(sum, other)| *sum += other);
    }

    pub(super) fn level_db(&self) -> f32 {
        self.traits()[0][0]
    }

    /// In octaves.
    pub(super) fn centre(&self) -> f32 {
        self.traits()[1][0]
    }

    /// The mean and the variance of each trait.
    pub(super) fn traits(&self) -> [[f32; 2]; TRAITS] {
        self.sums.map(|[sum, squares]| {
            [sum / self.amount, (squares / self.amount - (sum / self.amount).powi(2)).max(0.0)]
        })
    }
}

/// The log odds that `small` is the bird of `large`, given the links `between` them and `within` each.
///
/// The weights were tuned together, on recordings and on mixtures of them whose birds are known.
/// Several terms measure nearly one thing, so no weight means much alone.
fn log_odds([large, small]: [&Group; 2], between: Link, within: [Link; 2]) -> f32 {
    let (ours, theirs) = (large.traits(), small.traits());
    let apart = |n: usize| ours[n][0] - theirs[n][0];
    let unlike = |n: usize| {
        (apart(n).powi(2) / (ours[n][1] + theirs[n][1] + MIN_DEVIATIONS[n].powi(2))).ln_1p()
    };
    let share = |of: fn(&Link) -> f32| {
        (of(&between) / (of(&between) + 2.0 * of(&within[0]).min(of(&within[1])) + 1.0)).sqrt()
    };
    let [echo, other_echo] =
        [large, small].map(|it| (it.echo[0] / (it.echo[1] + 1e-9), 0.1 / (it.echo[1] + 0.01)));
    let scale = (ENOUGH_NOTES / small.notes.len() as f32).min(1.0);
    let loose_ends = (small.notes.len() as f32 - within[1].adjoins)
        .min(large.notes.len() as f32 - within[0].adjoins);
    let fainter = apart(0) / 10.0;
    // A bird that repeats its steps would repeat those to another part of its song too.
    let stereotypy = (within[0].repeated / (within[0].adjoins + 1.0)).min(1.0);
    let unrepeated = scale * (between.adjoins - between.repeated).max(0.0);
    let terms = [
        (4.71, 1.0),
        // Size
        (0.27, (large.notes.len() as f32).min(3.0 * ENOUGH_NOTES).ln()),
        (-0.47, (small.notes.len() as f32).min(ENOUGH_NOTES).ln()),
        (-0.34, (small.amount / large.amount).ln()),
        // Distance: level and echo
        (-1.13, unlike(0)),
        (1.24, fainter.max(0.0)),
        (-0.72, fainter.clamp(-1.5, 3.0).powi(2)),
        (-0.91, ((echo.0 - other_echo.0).powi(2) / (0.01 + echo.1 + other_echo.1)).ln_1p()),
        // Sound
        (-0.99, apart(1).abs()),
        (-0.55, unlike(1)),
        (-0.56, unlike(2)),
        (-0.05, unlike(3)),
        (0.15, unlike(4)),
        (4.65, share(|link| link.alike)),
        // Timing
        (1.38, share(|link| link.follows)),
        (0.20, (scale * between.follows).ln_1p()),
        (-0.13, between.adjoins / (between.adjoins + loose_ends + 1.0)),
        (2.76, share(|link| link.repeated)),
        (1.53, (scale * between.repeated).ln_1p()),
        (-5.0, stereotypy * unrepeated / (unrepeated + 8.0)),
        (-0.86, (scale * between.near).sqrt()),
        (-2.0, (scale * between.clash).sqrt()),
        (0.64, between.clash / (between.clash + between.near + 0.3)),
    ];
    terms.iter().map(|(weight, feature)| weight * feature).sum()
}

/// The groups of `notes`, the one that sings most first. `bias` is added to all log odds.
pub(super) fn cluster(notes: &[Heard], links: &[([usize; 2], Link)], bias: f32) -> Vec<Group> {
    let mut groups = types(notes);
    // A long recording is clustered in parts, and then their groups are.
    while groups.len() > MAX_GROUPS {
        let parts = groups.chunks(groups.len().div_ceil(groups.len().div_ceil(MAX_GROUPS)));
        let merged = parts.map(|part| merge(part.to_vec(), notes.len(), links, bias));
        groups = merged.flat_map(|groups| groups.into_iter().take(MAX_GROUPS / 4)).collect();
    }
    merge(groups, notes.len(), links, bias)
}

/// A group for each type, and for each note that has none, in order of time.
fn types(notes: &[Heard]) -> Vec<Group> {
    let mut order: Vec<usize> = (0..notes.len()).collect();
    order.sort_by(|&a, &b| {
        notes[a]
            .type_id
            .cmp(&notes[b].type_id)
            .then(notes[a].level_db.total_cmp(&notes[b].level_db))
    });
    let is_same = |&a: &usize, &b: &usize| {
        notes[a].type_id.is_some()
            && notes[a].type_id == notes[b].type_id
            && notes[b].level_db - notes[a].level_db < LEVEL_STEP_DB
    };
    let group = |members: &[usize]| {
        let mut group = Group::default();
        members.iter().for_each(|&index| group.absorb(Group::of(notes, index)));
        group
    };
    let mut groups: Vec<Group> = order.chunk_by(is_same).map(group).collect();
    groups.sort_by_key(|group| group.notes[0]);
    groups
}

/// Joins the likeliest pair of groups for as long as it is more likely than not.
fn merge(
    mut groups: Vec<Group>,
    notes: usize,
    links: &[([usize; 2], Link)],
    bias: f32,
) -> Vec<Group> {
    let count = groups.len();
    let mut owners = vec![None; notes];
    for (index, group) in groups.iter().enumerate() {
        group.notes.iter().for_each(|&note| owners[note] = Some(index));
    }
    // Only the cells with the greater index first are used.
    let cell = |a: usize, b: usize| a.max(b) * count + a.min(b);
    let mut sums = vec![Link::default(); count * count];
    for &([a, b], link) in links {
        if let Some((a, b)) = owners[a].zip(owners[b]) {
            sums[cell(a, b)] += link;
        }
    }
    let judge = |groups: &[Group], sums: &[Link], a: usize, b: usize| {
        let pair = if groups[a].amount >= groups[b].amount { [a, b] } else { [b, a] };
        log_odds(pair.map(|it| &groups[it]), sums[cell(a, b)], pair.map(|it| sums[cell(it, it)]))
            + bias
    };
    let mut odds = vec![f32::MIN; count * count];
    for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
        odds[cell(a, b)] = judge(&groups, &sums, a, b);
    }
    let mut left: Vec<usize> = (0..count).collect();
    loop {
        let mut best = (0.0, 0, 0);
        for (place, &a) in left.iter().enumerate() {
            for &b in &left[..place] {
                if odds[a * count + b] > best.0 {
                    best = (odds[a * count + b], a, b);
                }
            }
        }
        let (gone, kept) = if best.0 > 0.0 { (best.1, best.2) } else { break };
        let absorbed = std::mem::take(&mut groups[gone]);
        groups[kept].absorb(absorbed);
        left.retain(|&it| it != gone);
        for (from, to) in left
            .iter()
            .map(|&other| (cell(gone, other), cell(kept, other)))
            .chain([(cell(gone, gone), cell(kept, kept))])
        {
            let link = sums[from];
            sums[to] += link;
        }
        for &other in left.iter().filter(|&&other| other != kept) {
            odds[cell(kept, other)] = judge(&groups, &sums, kept, other);
        }
    }
    groups.retain(|group| !group.notes.is_empty());
    groups.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    groups
}
