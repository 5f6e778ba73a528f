//! Every plan against obvious versions of the kernels.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::base::matrix::Matrix;
use crate::base::simd::InstructionSet;

fn naive_dominates(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b) && a != b
}

/// Peels off one front after another.
fn naive_ranks(points: MatrixRef) -> Vec<u32> {
    let mut ranks = vec![0; points.rows()];
    let mut left: Vec<usize> = (0..points.rows()).collect();
    while !left.is_empty() {
        let is_dominated =
            |&row: &usize| left.iter().any(|&by| naive_dominates(points.row(by), points.row(row)));
        left = left.iter().copied().filter(is_dominated).collect();
        left.iter().for_each(|&row| ranks[row] += 1);
    }
    ranks
}

/// For finite values only; the NumPy twin covers the rest.
fn naive_crowding(front: MatrixRef) -> Vec<f64> {
    let mut distances = vec![0.0; front.rows()];
    for column in 0..front.columns() {
        let value = |row: usize| front.row(row)[column];
        let mut order: Vec<usize> = (0..front.rows()).collect();
        order.sort_by(|&a, &b| value(a).partial_cmp(&value(b)).unwrap());
        let [first, .., last] = order[..] else { continue };
        let range = value(last) - value(first);
        if range > 0.0 {
            order.windows(3).for_each(|near| distances[near[1]] += (value(near[2]) - value(near[0])) / range);
            (distances[first], distances[last]) = (f64::INFINITY, f64::INFINITY);
        }
    }
    distances
}

fn plans() -> impl Iterator<Item = Plan> {
    InstructionSet::available().flat_map(|instructions| {
        [Plan::default(), Plan::miniature()].map(|plan| Plan { instructions, ..plan })
    })
}

/// Ties, signed zeros, and neighbours that differ only in their last bits.
fn finite_value() -> impl Strategy<Value = f64> {
    prop_oneof![
        -1e3..1e3,
        (-2..3).prop_map(f64::from),
        Just(-0.0),
        (0..4u64).prop_map(|ulps| f64::from_bits(1f64.to_bits() + ulps)),
    ]
}

fn any_value() -> impl Strategy<Value = f64> {
    prop_oneof![10 => finite_value(), 1 => Just(f64::INFINITY), 1 => Just(f64::NEG_INFINITY)]
}

fn matrices<S: Strategy<Value = f64>>(value: fn() -> S) -> impl Strategy<Value = Matrix> {
    prop_oneof![5 => 0..6usize, 1 => 6..20usize].prop_flat_map(move |columns| {
        vec(vec(value(), columns), 0..90).prop_map(move |rows| Matrix::from_rows(columns, rows))
    })
}

/// Three objectives with the last two nearly opposed, so that staircases grow long and lose whole flights.
fn long_staircases() -> impl Strategy<Value = Matrix> {
    let row = (0..99, 0..60i32, prop_oneof![9 => 0..2i32, 1 => 0..20]);
    let row = row.prop_map(|(x, y, drop)| [x, y, -y - drop].map(f64::from));
    vec(row, 0..150).prop_map(|rows| Matrix::from_rows(3, rows))
}

proptest! {
    #![proptest_config(crate::testing::seeded_cases(500))]

    #[test]
    fn fronts_match_the_naive_twin(points in prop_oneof![3 => matrices(any_value), 1 => long_staircases()]) {
        let ranks = naive_ranks(points.view());
        let first: Vec<bool> = ranks.iter().map(|&rank| rank == 0).collect();
        for plan in plans() {
            prop_assert_eq!(&plan.pareto_rank(points.view()), &ranks, "{:?}", plan);
            prop_assert_eq!(&plan.is_nondominated(points.view()), &first, "{:?}", plan);
        }
    }

    #[test]
    fn crowding_matches_the_naive_twin(front in matrices(finite_value)) {
        for plan in plans() {
            prop_assert_eq!(plan.crowding_distance(front.view()), naive_crowding(front.view()));
        }
    }

    #[test]
    fn dominates_matches_the_naive_twin(pairs in vec((any_value(), any_value()), 0..5)) {
        let (a, b): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
        prop_assert_eq!(dominates(&a, &b), naive_dominates(&a, &b));
    }
}
