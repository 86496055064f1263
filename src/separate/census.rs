//! From the sightings of each block to the birds of the whole recording.

use std::ops::Range;

use super::clues::Register;
use super::geometry::Signature;
use super::locate::{SAME_BIRD_DEG, Sighting};
use super::{Direction, MOST_AT_ONCE, MOST_BIRDS};

/// A bird may turn up this far from where it was last heard.
const MOST_MOVE_DEG: f64 = 15.0;

/// Two birds are one that changed its perch if they are this near, take turns, and sing so much alike.
const MOST_HOP_DEG: f64 = 40.0;
const LEAST_LIKENESS: f32 = 0.8;

/// One bird of a recording.
pub(crate) struct Bird {
    /// The blocks in which it was heard, in order.
    pub visits: Vec<Visit>,
}

/// A block in which a bird was heard.
pub(crate) struct Visit {
    pub span_s: Range<f64>,
    block: usize,
    /// The sound itself, then any reflections.
    sightings: Vec<Sighting>,
}

/// The birds of a recording.
pub(crate) struct Census {
    /// In order of azimuth, counter-clockwise from 0.
    pub birds: Vec<Bird>,
    /// Those that were heard but are not wanted. They are filtered too, to keep them out of the rest.
    others: Vec<Bird>,
    pub seconds: f64,
}

/// A signature to filter by, and the bird that its sound goes to.
pub(super) struct Voice<'a> {
    pub signature: &'a Signature,
    pub reference: usize,
    pub bird: Option<usize>,
}

impl Visit {
    pub(crate) fn direction(&self) -> Direction {
        self.sightings[0].direction
    }

    fn votes(&self) -> f32 {
        self.sightings.iter().map(|sighting| sighting.votes).sum()
    }
}

impl Bird {
    /// How many clean spectral peaks pointed at it.
    pub(crate) fn votes(&self) -> f32 {
        self.visits.iter().map(Visit::votes).sum()
    }

    /// Whether the channel as which it is written has 20 dB less of it than another.
    fn is_unheard(&self) -> bool {
        let Sighting { signature, reference, .. } = &self.plainest().sightings[0];
        signature.gains.iter().any(|gain| gain.abs() > 10.0 * signature.gains[*reference].abs())
    }

    fn is_sure(&self) -> bool {
        self.visits.iter().any(|visit| visit.sightings[0].sure)
    }

    pub(crate) fn plainest(&self) -> &Visit {
        self.visits
            .iter()
            .max_by(|a, b| a.votes().total_cmp(&b.votes()))
            .expect("a bird has a visit")
    }

    /// Where it was heard most plainly.
    pub(crate) fn direction(&self) -> Direction {
        self.plainest().direction()
    }

    /// From the first block in which it was heard to the last.
    pub(crate) fn span_s(&self) -> Range<f64> {
        self.visit_near(0).span_s.start..self.visit_near(usize::MAX).span_s.end
    }

    /// The share of its clues in each band.
    fn register(&self) -> Register {
        let sightings = || self.visits.iter().flat_map(|visit| &visit.sightings);
        let whole: f32 = sightings().flat_map(|sighting| sighting.register).sum();
        std::array::from_fn(|band| {
            sightings().map(|sighting| sighting.register[band]).sum::<f32>() / whole.max(1.0)
        })
    }

    /// Whether `other` may be this bird on another perch. It may be heard on both only as it moves.
    fn may_be(&self, other: &Self) -> bool {
        let together = self
            .visits
            .iter()
            .filter(|visit| other.visit_near(visit.block).block == visit.block)
            .count();
        let near = |visit: &Visit| {
            other.visit_near(visit.block).direction().apart(visit.direction(), MOST_HOP_DEG) < 1.0
        };
        together < self.visits.len().min(other.visits.len()).min(2) && self.visits.iter().any(near)
    }

    /// From 0 for registers that do not meet, to 1 for equal ones.
    fn likeness(&self, other: &Self) -> f32 {
        self.register().iter().zip(other.register()).map(|(a, b)| (a * b).sqrt()).sum()
    }

    fn absorb(&mut self, other: Self) {
        for visit in other.visits {
            match self.visits.binary_search_by_key(&visit.block, |own| own.block) {
                Ok(index) => self.visits[index].sightings.extend(visit.sightings),
                Err(index) => self.visits.insert(index, visit),
            }
        }
    }

    /// The visit nearest in time to a block.
    fn visit_near(&self, block: usize) -> &Visit {
        let after = self.visits.partition_point(|visit| visit.block < block);
        let either = self.visits.iter().skip(after.saturating_sub(1)).take(2);
        either.min_by_key(|visit| visit.block.abs_diff(block)).expect("a bird has a visit")
    }
}

impl Census {
    pub(super) fn new(blocks: Vec<(Range<f64>, Vec<Sighting>)>, wanted: Option<usize>) -> Self {
        let seconds = blocks.last().map_or(0.0, |block| block.0.end);
        let mut birds: Vec<Bird> = Vec::new();
        for (block, (span_s, sightings)) in blocks.into_iter().enumerate() {
            for sighting in sightings {
                // How far it is from each bird, as a share of how far that bird can be.
                let reach = |bird: &Bird| {
                    let latest = bird.visit_near(block);
                    let limit = if latest.block == block { SAME_BIRD_DEG } else { MOST_MOVE_DEG };
                    latest.direction().apart(sighting.direction, limit)
                };
                let nearest = birds.iter_mut().min_by(|a, b| reach(a).total_cmp(&reach(b)));
                let visit =
                    |sighting| Visit { span_s: span_s.clone(), block, sightings: vec![sighting] };
                match nearest.filter(|bird| reach(bird) < 1.0) {
                    Some(bird) => match bird.visits.last_mut() {
                        Some(latest) if latest.block == block => latest.sightings.push(sighting),
                        _ => bird.visits.push(visit(sighting)),
                    },
                    None => birds.push(Bird { visits: vec![visit(sighting)] }),
                }
            }
        }
        for later in (1..birds.len()).rev() {
            let possible = (0..later).filter(|&earlier| birds[earlier].may_be(&birds[later]));
            let likest = possible
                .map(|earlier| (birds[earlier].likeness(&birds[later]), earlier))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, earlier)) = likest.filter(|likest| likest.0 > LEAST_LIKENESS) {
                let hopped = birds.remove(later);
                birds[earlier].absorb(hopped);
            }
        }
        birds.sort_by(|a, b| b.is_sure().cmp(&a.is_sure()).then(b.votes().total_cmp(&a.votes())));
        let mut others = birds.split_off(wanted.unwrap_or(MOST_BIRDS).min(birds.len()));
        others.retain(Bird::is_sure);
        birds.sort_by_key(|bird| {
            ((10.0 * bird.direction().azimuth_deg).round() as i32).rem_euclid(3600)
        });
        Self { birds, others, seconds }
    }

    /// What the user should know before trusting it.
    pub(crate) fn doubts(&self, wanted: Option<usize>) -> Vec<String> {
        let (found, mut doubts) = (self.birds.len(), Vec::new());
        match wanted {
            Some(wanted) if found < wanted => {
                doubts.push(format!("only {found} of the {wanted} birds could be found"));
            }
            None if !self.others.is_empty() => {
                doubts.push(format!(
                    "it has more birds than the {found} plainest, which are written"
                ));
            }
            _ => {}
        }
        let faint = self.birds.iter().zip(1..).filter(|(bird, _)| !bird.is_sure());
        doubts.extend(
            faint.map(|(_, number)| format!("bird {number} is so faint that it may be none")),
        );
        if self.birds.iter().any(Bird::is_unheard) {
            doubts.push("microphone 0, as which the birds are written, hardly hears them; put a working one first".into());
        }
        doubts
    }

    /// What to listen for in a block: the birds heard in it, then those heard nearest in time, whose
    /// softer notes it may hold.
    pub(super) fn voices(&self, block: usize) -> Vec<Voice<'_>> {
        let numbered = self.birds.iter().zip((0..).map(Some));
        let mut voices = Vec::new();
        for (bird, number) in numbered.chain(self.others.iter().map(|bird| (bird, None))) {
            let (visit, reference) =
                (bird.visit_near(block), bird.visits[0].sightings[0].reference);
            let blocks_away = visit.block.abs_diff(block);
            let heard = if blocks_away == 0 {
                visit.sightings.len()
            } else {
                usize::from(number.is_some())
            };
            for (echo, Sighting { signature, .. }) in visit.sightings.iter().take(heard).enumerate()
            {
                voices.push(((blocks_away, echo), Voice { signature, reference, bird: number }));
            }
        }
        voices.sort_by_key(|voice| voice.0);
        voices.into_iter().take(MOST_AT_ONCE).map(|voice| voice.1).collect()
    }
}
