//! From the detections of each block to the birds of the whole recording.

use std::ops::Range;

use super::geometry::{Direction, Geometry, Steering};
use super::locate::{Detection, MAX_BIRDS_AT_ONCE, SAME_BIRD_DEG};
use super::peaks::BandCounts;

/// The most birds that are kept from one recording.
pub(crate) const MAX_BIRDS: usize = 32;
/// A bird may turn up this far from where it was last heard.
const MAX_MOVE_DEG: f64 = 15.0;

/// Two birds are one that changed its perch if they are this near, take turns, and sing so much alike.
const MAX_HOP_DEG: f64 = 40.0;
const MIN_SIMILARITY: f32 = 0.8;

/// With two channels, a count is doubtful if its birds explain less than this share of the peaks.
/// Birds in a free field explain more. Echo scatters a bird's peaks, and some then pass for others.
const MIN_EXPLAINED_SHARE: f32 = 0.75;

/// What was found in one block.
pub(super) struct LocatedBlock {
    pub span_s: Range<f64>,
    pub peak_count: usize,
    pub detections: Vec<Detection>,
}

/// One bird of a recording.
pub(crate) struct BirdTrack {
    /// The blocks in which it was heard, in order.
    pub points: Vec<TrackPoint>,
}

/// A block in which a bird was heard.
pub(crate) struct TrackPoint {
    pub span_s: Range<f64>,
    block: usize,
    /// The sound itself, then any reflections.
    detections: Vec<Detection>,
}

/// The birds of a recording.
pub(crate) struct Tracking {
    /// In order of azimuth, counter-clockwise from 0.
    pub birds: Vec<BirdTrack>,
    /// Those that were heard but are not wanted. They are filtered too, to keep them out of the rest.
    others: Vec<BirdTrack>,
    pub seconds: f64,
    /// The votes of all detections, over those that the peaks would give if each fitted exactly.
    explained_share: f32,
}

/// A steering vector to filter by, and the bird that its sound goes to.
pub(super) struct Target<'a> {
    pub steering: &'a Steering,
    pub reference: usize,
    pub bird: Option<usize>,
}

impl TrackPoint {
    pub(crate) fn direction(&self) -> Direction {
        self.detections[0].direction
    }

    fn votes(&self) -> f32 {
        self.detections.iter().map(|detection| detection.votes).sum()
    }
}

impl BirdTrack {
    /// How many clean spectral peaks pointed at it.
    pub(crate) fn votes(&self) -> f32 {
        self.points.iter().map(TrackPoint::votes).sum()
    }

    /// Whether the channel as which it is written has 20 dB less of it than another.
    fn is_unheard(&self) -> bool {
        let Detection { steering, reference, .. } = &self.clearest().detections[0];
        steering.gains.iter().any(|gain| gain.abs() > 10.0 * steering.gains[*reference].abs())
    }

    fn is_certain(&self) -> bool {
        self.points.iter().any(|point| point.detections[0].is_certain)
    }

    pub(crate) fn clearest(&self) -> &TrackPoint {
        self.points
            .iter()
            .max_by(|a, b| a.votes().total_cmp(&b.votes()))
            .expect("a bird has a point")
    }

    /// Where it was heard most clearly.
    pub(crate) fn direction(&self) -> Direction {
        self.clearest().direction()
    }

    /// From the first block in which it was heard to the last.
    pub(crate) fn span_s(&self) -> Range<f64> {
        self.point_near(0).span_s.start..self.point_near(usize::MAX).span_s.end
    }

    /// The share of its peaks in each band.
    fn band_shares(&self) -> BandCounts {
        let detections = || self.points.iter().flat_map(|point| &point.detections);
        let whole: f32 = detections().flat_map(|detection| detection.band_counts).sum();
        std::array::from_fn(|band| {
            detections().map(|detection| detection.band_counts[band]).sum::<f32>() / whole.max(1.0)
        })
    }

    /// Whether `other` may be this bird on another perch. It may be heard on both only as it moves.
    fn may_be_same(&self, other: &Self) -> bool {
        let together = self
            .points
            .iter()
            .filter(|point| other.point_near(point.block).block == point.block)
            .count();
        let near = |point: &TrackPoint| {
            other.point_near(point.block).direction().apart(point.direction(), MAX_HOP_DEG) < 1.0
        };
        together < self.points.len().min(other.points.len()).min(2) && self.points.iter().any(near)
    }

    /// The Bhattacharyya coefficient of their bands: 0 if they share none, and 1 if they are equal.
    fn similarity(&self, other: &Self) -> f32 {
        self.band_shares().iter().zip(other.band_shares()).map(|(a, b)| (a * b).sqrt()).sum()
    }

    fn absorb(&mut self, other: Self) {
        for point in other.points {
            match self.points.binary_search_by_key(&point.block, |own| own.block) {
                Ok(index) => self.points[index].detections.extend(point.detections),
                Err(index) => self.points.insert(index, point),
            }
        }
    }

    /// The point nearest in time to a block.
    fn point_near(&self, block: usize) -> &TrackPoint {
        let after = self.points.partition_point(|point| point.block < block);
        let either = self.points.iter().skip(after.saturating_sub(1)).take(2);
        either.min_by_key(|point| point.block.abs_diff(block)).expect("a bird has a point")
    }
}

impl Tracking {
    pub(super) fn new(blocks: Vec<LocatedBlock>, wanted: Option<usize>) -> Self {
        let seconds = blocks.last().map_or(0.0, |block| block.span_s.end);
        let detections = blocks.iter().flat_map(|block| &block.detections);
        let peaks: usize = blocks.iter().map(|block| block.peak_count).sum();
        let explained_share =
            detections.map(|found| found.votes).sum::<f32>() / peaks.max(1) as f32;
        let mut birds: Vec<BirdTrack> = Vec::new();
        for (block, LocatedBlock { span_s, detections, .. }) in blocks.into_iter().enumerate() {
            for detection in detections {
                // How far it is from each bird, as a share of how far that bird can be.
                let reach = |bird: &BirdTrack| {
                    let latest = bird.point_near(block);
                    let limit = if latest.block == block { SAME_BIRD_DEG } else { MAX_MOVE_DEG };
                    latest.direction().apart(detection.direction, limit)
                };
                let nearest = birds.iter_mut().min_by(|a, b| reach(a).total_cmp(&reach(b)));
                let point = |detection| TrackPoint {
                    span_s: span_s.clone(),
                    block,
                    detections: vec![detection],
                };
                match nearest.filter(|bird| reach(bird) < 1.0) {
                    Some(bird) => match bird.points.last_mut() {
                        Some(latest) if latest.block == block => latest.detections.push(detection),
                        _ => bird.points.push(point(detection)),
                    },
                    None => birds.push(BirdTrack { points: vec![point(detection)] }),
                }
            }
        }
        for later in (1..birds.len()).rev() {
            let possible = (0..later).filter(|&earlier| birds[earlier].may_be_same(&birds[later]));
            let most_similar = possible
                .map(|earlier| (birds[earlier].similarity(&birds[later]), earlier))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, earlier)) = most_similar.filter(|pair| pair.0 > MIN_SIMILARITY) {
                let hopped = birds.remove(later);
                birds[earlier].absorb(hopped);
            }
        }
        birds.sort_by(|a, b| {
            b.is_certain().cmp(&a.is_certain()).then(b.votes().total_cmp(&a.votes()))
        });
        let mut others = birds.split_off(wanted.unwrap_or(MAX_BIRDS).min(birds.len()));
        others.retain(BirdTrack::is_certain);
        birds.sort_by_key(|bird| {
            ((10.0 * bird.direction().azimuth_deg).round() as i32).rem_euclid(3600)
        });
        Self { birds, others, seconds, explained_share }
    }

    /// What the user should know before trusting it.
    pub(crate) fn warnings(&self, wanted: Option<usize>, geometry: &Geometry) -> Vec<String> {
        let (found, mut warnings) = (self.birds.len(), Vec::new());
        match wanted {
            Some(wanted) if found < wanted => {
                warnings.push(format!("only {found} of the {wanted} birds could be found"));
            }
            None if !self.others.is_empty() => {
                warnings.push(format!(
                    "it has more birds than the {found} clearest, which are written"
                ));
            }
            _ => {}
        }
        let is_counted_by_pair = wanted.is_none() && found > 1 && geometry.channels() == 2;
        if is_counted_by_pair && self.explained_share < MIN_EXPLAINED_SHARE {
            warnings.push(format!(
                "the count of {found} birds is doubtful: their directions explain only {:.0}% of its \
                 spectral peaks, and with two channels one bird's echo can pass for others; \
                 listen to them, and give the true number with --sources",
                100.0 * self.explained_share
            ));
        }
        let faint = self.birds.iter().zip(1..).filter(|(bird, _)| !bird.is_certain());
        warnings.extend(
            faint.map(|(_, number)| format!("bird {number} is so faint that it may be none")),
        );
        if self.birds.iter().any(BirdTrack::is_unheard) {
            warnings.push("microphone 0, as which the birds are written, hardly hears them; put a working one first".into());
        }
        warnings
    }

    /// What to listen for in a block: the birds heard in it, then those heard nearest in time, whose
    /// softer notes it may hold.
    pub(super) fn targets(&self, block: usize) -> Vec<Target<'_>> {
        let numbered = self.birds.iter().zip((0..).map(Some));
        let mut targets = Vec::new();
        for (bird, number) in numbered.chain(self.others.iter().map(|bird| (bird, None))) {
            let (point, reference) =
                (bird.point_near(block), bird.points[0].detections[0].reference);
            let blocks_away = point.block.abs_diff(block);
            let heard = if blocks_away == 0 {
                point.detections.len()
            } else {
                usize::from(number.is_some())
            };
            for (echo, Detection { steering, .. }) in
                point.detections.iter().take(heard).enumerate()
            {
                targets.push(((blocks_away, echo), Target { steering, reference, bird: number }));
            }
        }
        targets.sort_by_key(|target| target.0);
        targets.into_iter().take(MAX_BIRDS_AT_ONCE).map(|target| target.1).collect()
    }
}
