//! Some of several items: a column for each, which is 1 if it is chosen and otherwise 0.

use std::ops::Range;

use crate::base::random::Rng;

/// A subset with limits on its size.
#[derive(Clone, Debug)]
pub struct Subset {
    /// Its columns in a design.
    pub columns: Range<usize>,
    /// The fewest items that may be chosen.
    pub least: usize,
    /// The most items that may be chosen.
    pub most: usize,
}

impl Subset {
    /// Whether a design has an allowed number of items.
    pub fn holds(&self, design: &[f64]) -> bool {
        (self.least..=self.most).contains(&size_of(&design[self.columns.clone()]))
    }

    /// Draws the size uniformly, and then the items.
    pub(super) fn resample(&self, design: &mut [f64], rng: &mut Rng) {
        let (size, bits) =
            (self.least + rng.below(self.most - self.least + 1), &mut design[self.columns.clone()]);
        bits.iter_mut().enumerate().for_each(|(item, bit)| *bit = f64::from(item < size));
        rng.shuffle(bits);
    }

    /// Exchanges a chosen item for another, adds one or drops one.
    pub fn mutate(&self, design: &mut [f64], rng: &mut Rng) {
        let bits = &mut design[self.columns.clone()];
        let size = size_of(bits);
        let can = [size > 0 && size < bits.len(), size < self.most, size > self.least];
        let (drops, adds) = [(true, true), (false, true), (true, false)][rng.weighted(&can.map(f64::from))];
        let mut draw = |value: f64, count: usize| {
            (0..bits.len()).filter(|&item| bits[item] == value).nth(rng.below(count))
        };
        let dropped = if drops { draw(1.0, size) } else { None };
        let added = if adds { draw(0.0, bits.len() - size) } else { None };
        dropped.into_iter().chain(added).for_each(|item| bits[item] = 1.0 - bits[item]);
    }

    /// Both children keep what the parents share. The other items change sides with a chance of 1/2: in pairs as far
    /// as that goes, and then singly, which leaves each size between those of the parents.
    pub fn cross(&self, first: &mut [f64], second: &mut [f64], rng: &mut Rng) {
        let only_in = |own: &[f64], other: &[f64]| {
            Vec::from_iter(self.columns.clone().filter(|&column| own[column] > other[column]))
        };
        let mut sides = [only_in(first, second), only_in(second, first)];
        sides.iter_mut().for_each(|side| rng.shuffle(side));
        for place in 0..sides[0].len().max(sides[1].len()) {
            if rng.chance(0.5) {
                for &column in sides.iter().filter_map(|side| side.get(place)) {
                    std::mem::swap(&mut first[column], &mut second[column]);
                }
            }
        }
    }

    /// The number of subsets, saturating.
    pub(super) fn count(&self) -> u64 {
        (self.least..=self.most).map(|size| binomial(self.columns.len(), size)).fold(0, u64::saturating_add)
    }

    /// Writes the subset numbered `index`. The smaller ones come first.
    pub(super) fn nth(&self, mut index: u64, design: &mut [f64]) {
        let (mut size, length) = (self.least, self.columns.len());
        while index >= binomial(length, size) {
            (index, size) = (index - binomial(length, size), size + 1);
        }
        for (item, bit) in design[self.columns.clone()].iter_mut().enumerate() {
            let with_item = if size == 0 { 0 } else { binomial(length - item - 1, size - 1) };
            *bit = f64::from(index < with_item);
            if index < with_item { size -= 1 } else { index -= with_item }
        }
    }
}

fn size_of(bits: &[f64]) -> usize {
    bits.iter().filter(|&&bit| bit == 1.0).count()
}

/// The number of ways to choose `size` of `length`, saturating.
fn binomial(length: usize, size: usize) -> u64 {
    let Some(rest) = length.checked_sub(size) else { return 0 };
    let grow = |ways: u64, step: usize| {
        u64::try_from(u128::from(ways) * (length - step) as u128 / (step + 1) as u128).ok()
    };
    (0..size.min(rest)).try_fold(1, grow).unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbering_gives_each_allowed_subset_once() {
        let (subset, mut seen) =
            (Subset { columns: 0..6, least: 1, most: 3 }, std::collections::BTreeSet::new());
        for index in 0..subset.count() {
            let mut bits = [0.0; 6];
            subset.nth(index, &mut bits);
            assert!((1..=3).contains(&size_of(&bits)));
            seen.insert(bits.map(f64::to_bits));
        }
        assert_eq!(seen.len(), 6 + 15 + 20);
        assert_eq!(Subset { columns: 0..1000, least: 500, most: 500 }.count(), u64::MAX);
    }

    #[test]
    fn operators_keep_the_size_and_a_mutation_always_changes_something() {
        let mut rng = Rng::new(0);
        for (least, most) in [(0, 5), (2, 2), (1, 3), (4, 5)] {
            let (subset, mut first, mut second) = (Subset { columns: 0..5, least, most }, [0.0; 5], [0.0; 5]);
            subset.resample(&mut first, &mut rng);
            for _ in 0..200 {
                subset.resample(&mut second, &mut rng);
                subset.cross(&mut first, &mut second, &mut rng);
                let before = first;
                subset.mutate(&mut first, &mut rng);
                assert_ne!(first, before);
                assert!([first, second].iter().all(|bits| (least..=most).contains(&size_of(bits))));
            }
        }
    }
}
