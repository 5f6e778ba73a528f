//! How designs cover the space: which to learn from, and how much of the space each stands for.

use crate::base::matrix::{Matrix, MatrixRef};
use crate::base::random::Rng;
use crate::space::Space;
use crate::surrogate::Encoding;

/// Of too many designs, this share is chosen to cover the space. The others follow the search, to be exact where it went.
const COVERING_SHARE: f64 = 0.6;
/// They are chosen among so many, half of which are the first, since a search starts wide.
const MOST_CANDIDATES: usize = 8000;
/// The random designs that measure the space.
const PROBES: usize = 1000;

/// At most so many rows to learn from and their features, in an order of which any first part covers the whole.
pub fn training_rows(
    encoding: &Encoding,
    designs: MatrixRef,
    values: &[f64],
    most: usize,
) -> (Vec<usize>, Matrix) {
    let mut rows: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_finite()).collect();
    if rows.len() > MOST_CANDIDATES {
        let later = rows.split_off(MOST_CANDIDATES / 2);
        rows.extend(evenly(&later, MOST_CANDIDATES / 2));
    }
    let (mut features, mut encoded) = (Matrix::new(encoding.width()), vec![0.0; encoding.width()]);
    rows.retain(|&row| {
        encoding.encode_outside(designs.row(row), &mut encoded);
        // A choice that a catalogue lacks has no properties, and is taken to be a middling one.
        let properties = &mut encoded[encoding.numbers.len()..encoding.smooth];
        properties.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.5);
        encoded.iter().all(|feature| feature.is_finite()).then(|| features.push(&encoded)).is_some()
    });
    let covering = if rows.len() > most { (COVERING_SHARE * most as f64) as usize } else { rows.len() };
    let (mut order, others) = farthest_first(&features, covering);
    order.extend(evenly(&others, others.len().min(most - covering)));
    (order.iter().map(|&place| rows[place]).collect(), features.select(&order))
}

fn evenly(items: &[usize], count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |place| items[place * items.len() / count])
}

/// `count` rows, each the farthest from those before it, and the other rows in their own order.
fn farthest_first(features: &Matrix, count: usize) -> (Vec<usize>, Vec<usize>) {
    let mut others: Vec<(usize, f64)> = (0..features.rows()).map(|row| (row, f64::INFINITY)).collect();
    let (mut order, mut next) = (Vec::new(), 0);
    while order.len() < count {
        let (row, _) = others.remove(next);
        order.push(row);
        let mut farthest = -1.0;
        for (place, (other, gap)) in others.iter_mut().enumerate() {
            *gap = gap.min(Encoding::distance(features.row(row), features.row(*other)));
            if *gap > farthest {
                (farthest, next) = (*gap, place);
            }
        }
    }
    (order, others.into_iter().map(|(row, _)| row).collect())
}

/// What random designs of the space say about the data.
pub struct Coverage {
    /// For each row, the share of the space to which it is the nearest.
    pub shares: Vec<f64>,
    /// The median squared distance from a random design to the nearest row.
    pub gap: f64,
}

impl Coverage {
    pub fn new(space: &Space, encoding: &Encoding, features: &Matrix, rng: &mut Rng) -> Self {
        let (mut probes, mut encoded) = (Matrix::new(space.columns()), vec![0.0; encoding.width()]);
        space.sample(PROBES, rng, &mut probes);
        let (mut shares, mut gaps) = (vec![0.0; features.rows()], Vec::new());
        for probe in probes.iter() {
            encoding.encode(probe, &mut encoded);
            let distances = features.iter().map(|row| Encoding::distance(row, &encoded)).enumerate();
            let (nearest, gap) = distances.fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
            shares[nearest] += 1.0 / PROBES as f64;
            gaps.push(gap);
        }
        Self { shares, gap: *gaps.select_nth_unstable_by(PROBES / 2, f64::total_cmp).1 }
    }
}
