//! Spaces and checks that the unit tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::base::matrix::Matrix;
use crate::problem::population::Population;
use crate::space::{Gene, Grid, Space, Variable};

/// What is added to every seed in the tests, as the environment variable `MOORS_SEED_SHIFT` asks.
pub fn seed_offset() -> u64 {
    /// The distance between two shifts, so that a test of the seeds 0 to 9 shares none with its next shift.
    const STRIDE: u64 = 1_000_003;
    let shift = std::env::var("MOORS_SEED_SHIFT").ok().filter(|text| !text.is_empty());
    shift.map_or(0, |text| text.parse::<i64>().expect("a whole number") as u64).wrapping_mul(STRIDE)
}

/// So many cases of a property test, the same ones in every run.
pub fn seeded_cases(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(seed_offset()), failure_persistence: None, cases, ..Config::default() }
}

pub fn real(low: f64, high: f64) -> Variable {
    Variable::Number { low, high, log: false, grid: None }
}

pub fn integer(low: f64, high: f64) -> Variable {
    let grid = Grid { first: low, stride: 1.0, denominator: 1.0, count: (high - low) as u64 + 1 };
    Variable::Number { low, high, log: false, grid: Some(grid) }
}

pub fn finite_variables() -> Vec<Variable> {
    vec![
        integer(-2.0, 2.0),
        Variable::Choice { count: 3 },
        real(7.0, 7.0),
        Variable::Permutation { length: 4 },
    ]
}

/// 360 designs.
pub fn finite_space() -> Space {
    Space::new(&finite_variables())
}

/// Every kind of gene.
pub fn mixed_space() -> Space {
    let mut variables =
        vec![real(-1.0, 3.0), Variable::Number { low: 1e-3, high: 1e3, log: true, grid: None }];
    variables.extend(finite_variables());
    variables.push(Variable::Subset { length: 5, least: 1, most: 3 });
    let features = (0..7).map(|value| vec![f64::from(value) / 6.0, f64::from(value % 3) / 2.0]).collect();
    variables.push(Variable::Catalogue { features, size: 1 });
    Space::new(&variables)
}

pub fn assert_close(found: &Matrix, expected: &Matrix) {
    assert_eq!((found.rows(), found.columns()), (expected.rows(), expected.columns()));
    let mut pairs = found.iter().flatten().zip(expected.iter().flatten());
    assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} is not {expected:?}");
}

pub fn assert_valid(space: &Space, design: &[f64]) {
    let mut reset = design.to_vec();
    for gene in space.genes() {
        let columns = gene.columns();
        let first = &space.first_design()[columns.clone()];
        let mut values = design[columns.clone()].to_vec();
        values.sort_by(f64::total_cmp);
        match gene {
            Gene::Number(axis) => assert_eq!(axis.snap(values[0]), values[0]),
            Gene::Choice { .. } | Gene::Catalogue { .. } => {
                assert!((0..gene.count()).any(|index| index as f64 == values[0]));
            }
            Gene::Subset(subset) => {
                assert!(values.iter().all(|bit| [0.0, 1.0].contains(bit)));
                assert!((subset.least..=subset.most).contains(&(values.iter().sum::<f64>() as usize)));
            }
            Gene::Permutation(_) => assert_eq!(values, first),
        }
        reset[columns].copy_from_slice(first);
    }
    assert_eq!(reset, space.first_design(), "a fixed variable has moved");
}

/// Members with these objectives and violations, numbered from 0, with no variables or constraints.
pub fn population<const M: usize>(members: &[([f64; M], f64)]) -> Population {
    let mut population = Population::new(0, M, 0);
    for (id, (objectives, violation)) in members.iter().enumerate() {
        population.ids.push(id as u64);
        population.x.push(&[]);
        population.f.push(objectives);
        population.g.push(&[]);
        population.violation.push(*violation);
        population.known_violation.push(if violation.is_finite() { *violation } else { 0.0 });
    }
    population
}
