//! Sums and maxima in lanes side by side. The compiler may not reorder a plain loop, and so leaves it scalar.

const LANES: usize = 8;

/// `term` of each pair of values, brought together by `join`, from 0.
#[inline(always)]
fn reduce(
    a: &[f32],
    b: &[f32],
    term: impl Fn(f32, f32) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let count = a.len().min(b.len());
    let [(a, rest_a), (b, rest_b)] = [a, b].map(|it| it[..count].as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| lanes[lane] = join(lanes[lane], term(a[lane], b[lane])));
    }
    let rest = rest_a.iter().zip(rest_b).map(|(&a, &b)| term(a, b));
    let four: [f32; 4] = std::array::from_fn(|lane| join(lanes[lane], lanes[lane + 4]));
    join(join(join(four[0], four[2]), join(four[1], four[3])), rest.fold(0.0, &join))
}

/// The sum of `term` over the pairs of `a` and `b`.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    reduce(a, b, term, |sum, term| sum + term)
}

/// The sum of `term` over `values`.
#[inline(always)]
pub(crate) fn sum(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    sum_pairs(values, values, |value, _| term(value))
}

/// The largest value, or 0 if none is above it.
#[inline(always)]
pub(crate) fn largest(values: &[f32]) -> f32 {
    reduce(values, values, |value, _| value, |most, value| if value > most { value } else { most })
}

/// `value`, or 0 if it is under that. Unlike `max`, this takes one instruction.
#[inline(always)]
pub(crate) fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_gives_what_a_plain_loop_does() {
        for count in 0..30u8 {
            let values = Vec::from_iter((1..=count).map(f32::from));
            assert_eq!(sum(&values, |it| 2.0 * it), f32::from(count) * f32::from(count + 1));
            assert_eq!(largest(&values), f32::from(count));
        }
    }
}
