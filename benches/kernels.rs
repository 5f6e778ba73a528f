//! The dominance kernels, at the sizes that the algorithms and users give them: `cargo bench`.

use divan::Bencher;
use moors_core::base::matrix::{Matrix, MatrixRef};
use moors_core::base::simd::InstructionSet;
use moors_core::dominance::{self, Plan};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Rows and objectives.
type Size = (usize, usize);

const SIZES: [Size; 9] =
    [(20, 300), (40, 5), (200, 2), (200, 3), (420, 5), (10_000, 3), (10_000, 5), (10_000, 12), (100_000, 2)];

/// Uniform in the unit box, or scaled onto a plane so that no row dominates another.
fn points((rows, columns): Size, one_front: bool, seed: u64) -> Matrix {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let row = |_| {
        let row: Vec<f64> = (0..columns).map(|_| random.next_u64() as f64 / u64::MAX as f64).collect();
        let scale = if one_front { row.iter().sum() } else { 1.0 };
        row.iter().map(|value| value / scale).collect::<Vec<_>>()
    };
    Matrix::from_rows(columns, (0..rows).map(row))
}

/// Gives each call new points, since a processor learns the branches of a small input that repeats.
fn time<T>(bencher: Bencher, size: Size, one_front: bool, kernel: impl Fn(MatrixRef) -> T) {
    let mut seeds = 0..;
    bencher
        .with_inputs(|| points(size, one_front, seeds.next().expect("seeds do not end")))
        .bench_local_refs(|points| kernel(points.view()));
}

#[divan::bench(args = SIZES)]
fn rank_cloud(bencher: Bencher, size: Size) {
    time(bencher, size, false, dominance::pareto_rank);
}

#[divan::bench(args = SIZES)]
fn rank_front(bencher: Bencher, size: Size) {
    time(bencher, size, true, dominance::pareto_rank);
}

#[divan::bench(args = SIZES)]
fn nondominated_cloud(bencher: Bencher, size: Size) {
    time(bencher, size, false, dominance::is_nondominated);
}

#[divan::bench(args = [(150, 2), (420, 5), (10_000, 3)])]
fn crowding(bencher: Bencher, size: Size) {
    time(bencher, size, true, dominance::crowding_distance);
}

#[divan::bench(args = InstructionSet::available().map(InstructionSet::name))]
fn rank_10000_by_5_on_one_thread(bencher: Bencher, name: &str) {
    let mut plan = Plan::default();
    plan.threads = false;
    plan.instructions = InstructionSet::available().find(|set| set.name() == name).expect("it was listed");
    time(bencher, (10_000, 5), false, |points| plan.pareto_rank(points));
}

fn main() {
    divan::main();
}
