//! Local searches without derivatives.

/// A compass search of the unit cube from `place`, with one pass for each of `strides`.
pub(crate) fn descend<const N: usize>(
    mut place: [f32; N],
    strides: &[f32],
    cost: impl Fn([f32; N]) -> f64,
) -> [f32; N] {
    let mut least = cost(place);
    for &stride in strides {
        for axis in 0..N {
            for direction in [stride, -stride] {
                let before = least;
                loop {
                    let mut trial = place;
                    trial[axis] = (trial[axis] + direction).clamp(0.0, 1.0);
                    match cost(trial) {
                        value if value < least => (place, least) = (trial, value),
                        _ => break,
                    }
                }
                if least < before {
                    break;
                }
            }
        }
    }
    place
}

/// Raises `score` from the origin, one axis after another, by the parabola through three trials.
/// There is a pass for each of `strides`. Gives the best place and about its score.
pub(crate) fn climb<const N: usize>(
    strides: &[f32],
    score: impl Fn([f32; N]) -> f32,
) -> ([f32; N], f32) {
    /// A parabola is followed for this many strides. Within this many, its top is taken without a trial.
    const REACH: f32 = 3.0;
    const TRUSTED: f32 = 0.7;
    let mut best = ([0.0; N], score([0.0; N]));
    for (&stride, axis) in strides.iter().flat_map(|stride| (0..N).map(move |axis| (stride, axis)))
    {
        let (place, here) = best;
        let moved = |strides: f32| {
            let mut place = place;
            place[axis] += strides * stride;
            place
        };
        let trial = |strides: f32| (moved(strides), score(moved(strides)));
        let (down, up) = (trial(-1.0), trial(1.0));
        let bend = (2.0 * here - down.1 - up.1).max(f32::MIN_POSITIVE);
        let top = match (0.5 * (up.1 - down.1) / bend).clamp(-REACH, REACH) {
            near if near.abs() < TRUSTED => (moved(near), here + 0.5 * bend * near * near),
            far => trial(far),
        };
        best = [down, up, top].into_iter().fold(best, |a, b| if b.1 > a.1 { b } else { a });
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_find_the_bottom_of_a_tilted_bowl() {
        let bowl =
            |[x, y]: [f32; 2]| (x - 0.7).powi(2) + (y - 0.2).powi(2) + 0.3 * (x - 0.7) * (y - 0.2);
        let low = descend([0.1, 0.9], &[0.2, 0.05, 0.01], |place| bowl(place).into());
        let (high, _) = climb(&[0.5, 0.1], |place| -bowl(place));
        assert!(bowl(low) < 2e-4 && bowl(high) < 1e-5, "{low:?} {high:?}");
    }
}
