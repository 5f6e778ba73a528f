//! The values of a choice as points in the space of their properties, where near values are alike.

use std::ops::Range;

use crate::base::matrix::{Matrix, dot};
use crate::base::random::Rng;

/// A part of the k-d tree with at most this many values is searched one by one.
const LEAF_SIZE: usize = 8;
/// With many properties the tree rules out little, so a search settles for the nearest of so many values.
const MOST_VISITS: usize = 600;
/// The usual distance to a neighbour is measured at about this many values.
const SPACING_SAMPLE: usize = 100;

/// A table of properties, indexed for finding the nearest value.
#[derive(Debug)]
pub struct Catalogue {
    /// A row per value, with each property scaled to [0, 1].
    features: Matrix,
    /// The values as an implicit k-d tree: the middle of each stretch splits it, by one property after another.
    tree: Vec<usize>,
    /// The features in the order of the tree, where a search finds them close together in memory.
    sorted: Matrix,
    spacing: f64,
}

/// A search for the value nearest to a point.
struct Query<'a> {
    point: &'a [f64],
    except: Option<usize>,
    /// The least squared distance so far, and its value.
    best: (f64, usize),
    visits: usize,
}

impl Catalogue {
    /// The catalogue of two or more values with these features.
    pub fn new(features: Matrix) -> Self {
        let mut tree = Vec::from_iter(0..features.rows());
        split(&mut tree, 0, &features);
        let mut catalogue = Self { sorted: features.select(&tree), features, tree, spacing: 0.0 };
        let sample = (0..catalogue.count()).step_by(catalogue.count().div_ceil(SPACING_SAMPLE));
        let gap = |value: usize| {
            let own = catalogue.features(value);
            squared_distance(own, catalogue.features(catalogue.nearest(own, Some(value)))).sqrt()
        };
        catalogue.spacing = sample.clone().map(gap).sum::<f64>() / sample.len() as f64;
        catalogue
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        self.features.rows()
    }

    /// The number of features of each.
    pub fn width(&self) -> usize {
        self.features.columns()
    }

    /// The features of a value.
    pub fn features(&self, value: usize) -> &[f64] {
        self.features.row(value)
    }

    /// The value nearest to `point`, leaving out `except`.
    pub fn nearest(&self, point: &[f64], except: Option<usize>) -> usize {
        let mut query =
            Query { point, except, best: (f64::INFINITY, usize::from(except == Some(0))), visits: 0 };
        self.search(0..self.count(), 0, &mut query);
        query.best.1
    }

    fn search(&self, places: Range<usize>, depth: usize, query: &mut Query) {
        let (middle, is_leaf) = (places.start + places.len() / 2, places.len() <= LEAF_SIZE);
        for place in if is_leaf { places.clone() } else { middle..middle + 1 } {
            let distance = squared_distance(self.sorted.row(place), query.point);
            if distance < query.best.0 && query.except != Some(self.tree[place]) {
                query.best = (distance, self.tree[place]);
            }
            query.visits += 1;
        }
        if is_leaf {
            return;
        }
        let feature = depth % self.width();
        let gap = query.point[feature] - self.sorted.row(middle)[feature];
        let (below, above) = (places.start..middle, middle + 1..places.end);
        let (near, far) = if gap < 0.0 { (below, above) } else { (above, below) };
        self.search(near, depth + 1, query);
        if gap * gap < query.best.0 && query.visits < MOST_VISITS {
            self.search(far, depth + 1, query);
        }
    }

    /// The value nearest to the point that is a `share` of the way from one value to another.
    pub fn between(&self, from: usize, to: usize, share: f64) -> usize {
        match share {
            _ if share == 0.0 || from == to => from,
            1.0 => to,
            _ => {
                let ends = self.features(from).iter().zip(self.features(to));
                self.nearest(&Vec::from_iter(ends.map(|(from, to)| from + share * (to - from))), None)
            }
        }
    }

    /// Another value, about `distance` away. The step is along the difference of two random values, and so keeps to
    /// the directions in which the catalogue extends.
    pub fn neighbour(&self, value: usize, distance: f64, rng: &mut Rng) -> usize {
        let one = rng.below(self.count());
        let ends = self.features(one).iter().zip(self.features(rng.other_than(one, self.count())));
        let mut point = Vec::from_iter(ends.map(|(one, other)| one - other));
        let stretch = distance.abs().max(self.spacing) / dot(&point, &point).sqrt().max(f64::EPSILON);
        for (slot, own) in point.iter_mut().zip(self.features(value)) {
            *slot = (own + stretch * *slot).clamp(0.0, 1.0);
        }
        self.nearest(&point, Some(value))
    }
}

fn split(values: &mut [usize], depth: usize, features: &Matrix) {
    if values.len() > LEAF_SIZE {
        let key = |value: &usize| features.row(*value)[depth % features.columns()];
        let (below, _, above) =
            values.select_nth_unstable_by(values.len() / 2, |a, b| key(a).total_cmp(&key(b)).then(a.cmp(b)));
        split(below, depth + 1, features);
        split(above, depth + 1, features);
    }
}

fn squared_distance(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_finds_what_a_scan_finds() {
        let mut rng = Rng::new(0);
        let catalogue = Catalogue::new(Matrix::from_rows(3, (0..500).map(|_| [0; 3].map(|_| rng.unit()))));
        for value in 0..100 {
            let point = [0; 3].map(|_| rng.between(-0.2, 1.2));
            let distance = |other: &usize| squared_distance(catalogue.features(*other), &point);
            let scan =
                (0..500).filter(|&other| other != value).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            assert_eq!(Some(catalogue.nearest(&point, Some(value))), scan);
        }
    }

    #[test]
    fn a_short_step_reaches_the_next_value_on_either_side() {
        let (catalogue, mut rng) =
            (Catalogue::new(Matrix::from_rows(1, [[1.0], [0.0], [0.5], [0.25], [0.75]])), Rng::new(0));
        let reached =
            std::collections::BTreeSet::from_iter((0..50).map(|_| catalogue.neighbour(2, 0.01, &mut rng)));
        assert_eq!((Vec::from_iter(reached), catalogue.between(0, 1, 0.7)), (vec![3, 4], 3));
    }
}
