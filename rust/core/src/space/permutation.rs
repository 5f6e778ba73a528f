//! Operators on orderings of the indices `0..n`.

use std::ops::RangeInclusive;

use crate::base::random::Rng;

/// Two or more neighbouring places.
fn random_stretch(length: usize, rng: &mut Rng) -> RangeInclusive<usize> {
    let one = rng.below(length);
    let other = rng.other_than(one, length);
    one.min(other)..=one.max(other)
}

/// Within a random stretch, each ordering keeps its items but takes their order from the other.
///
/// Items outside the stretch keep their places, so this serves both assignments and sequences.
pub fn order_crossover(first: &mut [f64], second: &mut [f64], rng: &mut Rng) {
    if first == second {
        return;
    }
    let stretch = random_stretch(first.len(), rng);
    let (in_first, in_second) = (places(first), places(second));
    first[stretch.clone()].sort_unstable_by_key(|&item| in_second[item as usize]);
    second[stretch].sort_unstable_by_key(|&item| in_first[item as usize]);
}

fn places(order: &[f64]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &item)| places[item as usize] = place);
    places
}

/// Swaps two items, reverses a stretch, or moves one item: the small step of an assignment, of a
/// route and of a schedule.
pub fn shift_order(order: &mut [f64], rng: &mut Rng) {
    let stretch = random_stretch(order.len(), rng);
    let stretch = &mut order[stretch];
    match rng.below(6) {
        0 | 1 => stretch.swap(0, stretch.len() - 1),
        2 | 3 => stretch.reverse(),
        4 => stretch.rotate_left(1),
        _ => stretch.rotate_right(1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_keep_every_precedence_that_the_parents_share() {
        let mut rng = Rng::new(0);
        let (one, other) = ([0.0, 1.0, 2.0, 3.0, 4.0], [1.0, 0.0, 4.0, 2.0, 3.0]);
        let mut changed = 0;
        for _ in 0..100 {
            let (mut first, mut second) = (one, other);
            order_crossover(&mut first, &mut second, &mut rng);
            changed += usize::from(first != one);
            for child in [places(&first), places(&second)] {
                assert!(child[0].max(child[1]) < child[2].min(child[4]) && child[2] < child[3]);
            }
        }
        assert!(changed > 50);
    }
}
