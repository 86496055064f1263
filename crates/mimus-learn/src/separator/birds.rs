//! Which of the separated directions hold a bird.

/// A direction is empty if it never comes within this of the loudest: masks are never exactly 0.
const MIN_LEVEL_DB: f64 = -15.0;
/// Loudness is the energy of about so many samples: 4 s at 16 kHz, or a few songs and their pauses.
const LOUDNESS_SAMPLES: f64 = 65_536.0;
/// Neighbouring directions that correlate so well hold one bird, which sits near their border.
const MIN_CORRELATION: f64 = 0.5;

/// The directions that hold one bird. Its sound is the sum of theirs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bird {
    /// The loudest, and then any neighbours.
    pub directions: Vec<usize>,
    /// The mean of their centres, weighted by amplitude; counter-clockwise from +x.
    pub azimuth_deg: f64,
    /// Of its loudest few seconds, against that of the loudest bird.
    pub level_db: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    energy: f64,
    loudness: f64,
    max_loudness: f64,
    /// The product with the next direction, counter-clockwise.
    with_next: f64,
}

/// Keeps sums of what a [`Separator`](super::Separator) gives, from which to find the birds.
#[derive(Default)]
pub struct Tally {
    directions: Vec<Sums>,
}

impl Tally {
    /// Takes the next stretch of each direction.
    pub fn add(&mut self, sounds: &[Vec<f32>]) {
        let dot =
            |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
        self.directions.resize(sounds.len(), Sums::default());
        for (index, (sums, sound)) in self.directions.iter_mut().zip(sounds).enumerate() {
            let energy = dot(sound, sound);
            sums.energy += energy;
            sums.loudness =
                energy + sums.loudness * (-(sound.len() as f64) / LOUDNESS_SAMPLES).exp();
            sums.max_loudness = sums.max_loudness.max(sums.loudness);
            sums.with_next += dot(sound, &sounds[(index + 1) % sounds.len()]);
        }
    }

    /// The `wanted` loudest birds, or else all that are loud enough, in order of azimuth.
    pub fn birds(&self, wanted: Option<usize>) -> Vec<Bird> {
        let (sums, count) = (&self.directions, self.directions.len());
        let loudness = |direction: usize| sums[direction].max_loudness;
        let mut free: Vec<usize> = (0..count).filter(|&it| loudness(it) > 0.0).collect();
        free.sort_by(|&a, &b| loudness(a).total_cmp(&loudness(b)));
        let (loudest, mut birds) = (free.last().map_or(0.0, |&it| loudness(it)), Vec::new());
        while let Some(main) = free.pop() {
            let (before, after) = ((main + count - 1) % count, (main + 1) % count);
            let mut directions = vec![main];
            for (neighbour, product) in
                [(before, sums[before].with_next), (after, sums[main].with_next)]
            {
                let correlation = product / (sums[main].energy * sums[neighbour].energy).sqrt();
                if correlation >= MIN_CORRELATION && free.contains(&neighbour) {
                    free.retain(|&it| it != neighbour);
                    directions.push(neighbour);
                }
            }
            let level_db = 10.0 * (loudness(main) / loudest).log10();
            birds.push(Bird { azimuth_deg: self.azimuth_deg(&directions), directions, level_db });
        }
        match wanted {
            Some(wanted) => birds.truncate(wanted),
            None => birds.retain(|bird| bird.level_db >= MIN_LEVEL_DB),
        }
        birds.sort_by(|a, b| a.azimuth_deg.total_cmp(&b.azimuth_deg));
        birds
    }

    fn azimuth_deg(&self, directions: &[usize]) -> f64 {
        let (sector_deg, mut x, mut y) = (360.0 / self.directions.len() as f64, 0.0, 0.0);
        for &direction in directions {
            let (sin, cos) = ((direction as f64 + 0.5) * sector_deg).to_radians().sin_cos();
            let amplitude = self.directions[direction].energy.sqrt();
            (x, y) = (x + amplitude * cos, y + amplitude * sin);
        }
        f64::atan2(y, x).to_degrees().rem_euclid(360.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally(tones: [(f32, f32); 8]) -> Tally {
        let tone = |(level, step): (f32, f32)| {
            (0..4000).map(|n| level * (step * n as f32).sin()).collect()
        };
        let mut tally = Tally::default();
        tally.add(&tones.map(tone));
        tally
    }

    #[test]
    fn a_bird_on_a_border_is_one_and_unlike_neighbours_are_two() {
        let silent = (0.0, 0.0);
        let tally = tally([
            (0.5, 0.1),
            silent,
            (1.0, 0.2),
            (0.8, 0.3),
            silent,
            (0.01, 0.4),
            silent,
            (0.4, 0.1),
        ]);
        let birds = tally.birds(None);
        let directions: Vec<_> = birds.iter().map(|bird| &bird.directions[..]).collect();
        assert_eq!(directions, [&[0, 7][..], &[2], &[3]]);
        assert!(
            (0.0..5.0).contains(&birds[0].azimuth_deg)
                && (birds[1].azimuth_deg - 112.5).abs() < 1e-6
        );
        assert_eq!(tally.birds(Some(1))[0].directions, [2]);
        assert_eq!(tally.birds(Some(8)).len(), 4);
    }

    #[test]
    fn silence_holds_no_bird() {
        assert_eq!(tally([(0.0, 0.0); 8]).birds(Some(3)), []);
    }
}
