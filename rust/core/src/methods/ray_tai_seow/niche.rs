//! The adaptive niche count (section 3.7).

use crate::base::matrix::MatrixRef;
use crate::space::{Gene, Space};

/// A larger population is measured against this many of its members, so that the cost stays linear.
const MOST_NEIGHBOURS: usize = 256;

/// For each design, how many others lie within its mean distance to them.
///
/// Each variable adds at most 1 to a squared distance: a number is scaled to its range, a choice differs
/// or does not, and a permutation counts the share of its places that differ.
pub fn niche_counts(space: &Space, designs: MatrixRef) -> Vec<u32> {
    let count = designs.rows();
    if count < 2 {
        return vec![0; count];
    }
    // A column at a time, so that the inner loop runs over contiguous neighbours. Two indices differ
    // by at least 1, so capping a squared difference serves every kind of variable.
    let (mut columns, mut caps) = (Vec::with_capacity(count * designs.columns()), Vec::new());
    for gene in space.genes() {
        for column in gene.columns() {
            columns.extend(designs.iter().map(|design| match gene {
                Gene::Number(axis) => axis.unit(design[column]),
                _ => design[column],
            }));
            caps.push(1.0 / gene.columns().len() as f64);
        }
    }
    let neighbours = count.min(MOST_NEIGHBOURS);
    let row_of = |neighbour: usize| neighbour * count / neighbours;
    let mut references = Vec::with_capacity(neighbours * caps.len());
    for column in columns.chunks_exact(count) {
        references.extend((0..neighbours).map(|neighbour| column[row_of(neighbour)]));
    }
    let mut distances = vec![0.0; neighbours];
    let niche_count = |row: usize| {
        distances.fill(0.0);
        for (column, (others, &cap)) in references.chunks_exact(neighbours).zip(&caps).enumerate() {
            let own = columns[column * count + row];
            for (sum, other) in distances.iter_mut().zip(others) {
                let square = (own - other) * (own - other);
                *sum += if square < cap { square } else { cap };
            }
        }
        distances.iter_mut().for_each(|distance| *distance = distance.sqrt());
        let itself = usize::from(row_of((row * neighbours).div_ceil(count)) == row);
        // A distance that equals the mean is within it, however the sum rounds.
        let mean = distances.iter().sum::<f64>() / (neighbours - itself) as f64 * (1.0 + 1e-12);
        (distances.iter().filter(|&&distance| distance <= mean).count() - itself) as u32
    };
    (0..count).map(niche_count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::space::Variable;
    use crate::testing::real;

    fn counts<const D: usize>(variables: [Variable; D], designs: &[[f64; D]]) -> Vec<u32> {
        niche_counts(&Space::new(&variables), Matrix::from_rows(D, designs).view())
    }

    #[test]
    fn a_cluster_counts_more_than_a_pair() {
        assert_eq!(counts([real(0.0, 10.0)], &[[0.0], [0.1], [0.2], [9.0], [10.0]]), [2, 2, 2, 1, 1]);
    }

    #[test]
    fn units_do_not_matter() {
        let designs = [[0.0, 0.0], [0.1, 0.9], [0.2, 0.1], [0.9, 0.0], [0.0, 0.2]];
        let stretched = designs.map(|[a, b]| [a * 1e9, b]);
        let plain = counts([real(0.0, 1.0), real(0.0, 1.0)], &designs);
        assert_eq!(counts([real(0.0, 1e9), real(0.0, 1.0)], &stretched), plain);
    }

    #[test]
    fn all_choices_are_equally_far_apart() {
        assert_eq!(counts([Variable::Choice { count: 9 }], &[[0.0], [1.0], [8.0]]), [2, 2, 2]);
    }

    #[test]
    fn a_large_population_is_measured_against_a_part() {
        let designs: Vec<[f64; 1]> = (0..1024).map(|row| [f64::from(row < 256)]).collect();
        let found = counts([real(0.0, 1.0)], &designs);
        assert_eq!([found[0], found[1], found[256], found[1023]], [63, 64, 191, 192]);
    }
}
