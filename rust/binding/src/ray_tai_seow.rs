//! The operators of Ray, Tai and Seow on plain arrays, for comparison with their twins.

use moors_core::methods::ray_tai_seow::{self, Candidate, Ranks};
use moors_core::space::{Space, Variable};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::view;

fn ranks(objectives: &PyReadonlyArray2<f64>, constraints: &PyReadonlyArray2<f64>) -> PyResult<Ranks> {
    let (f, g) = (view(objectives)?, view(constraints)?);
    if f.rows() != g.rows() || f.values().iter().chain(g.values()).any(|value| value.is_nan()) {
        return Err(PyValueError::new_err("the arrays must have the same rows, and no NaN"));
    }
    Ok(Ranks::new(f, g))
}

/// RankObj, RankCon and RankCom, counted from 0.
#[pyfunction]
fn three_rankings(
    objectives: PyReadonlyArray2<f64>,
    constraints: PyReadonlyArray2<f64>,
) -> PyResult<(Vec<u32>, Vec<u32>, Vec<u32>)> {
    let ranks = ranks(&objectives, &constraints)?;
    Ok((ranks.objective, ranks.constraint, ranks.combined))
}

/// The share of each rank on the roulette wheel.
#[pyfunction]
fn linear_fitness(ranks: Vec<u32>) -> Vec<usize> {
    ray_tai_seow::linear_fitness(&ranks).collect()
}

/// The partner of row `a` among rows `b` and `c`, and `None` where chance decides.
#[pyfunction]
fn chosen_partner(
    objectives: PyReadonlyArray2<f64>,
    constraints: PyReadonlyArray2<f64>,
    niches: Vec<u32>,
    rows: (usize, usize, usize),
) -> PyResult<Option<usize>> {
    let (ranks, g, (a, b, c)) = (ranks(&objectives, &constraints)?, view(&constraints)?, rows);
    if niches.len() != g.rows() || a.max(b).max(c) >= g.rows() {
        return Err(PyValueError::new_err("the niches or the rows do not fit the arrays"));
    }
    let candidate = |member| Candidate::new(member, a, g, &ranks, &niches);
    Ok(ray_tai_seow::choose_partner(&candidate(b), &candidate(c)).map(|chosen| [b, c][chosen]))
}

/// The adaptive niche counts of designs. `variables` is JSON, as in a run's plan.
#[pyfunction]
fn niche_counts(variables: &str, designs: PyReadonlyArray2<f64>) -> PyResult<Vec<u32>> {
    let variables: Vec<Variable> =
        serde_json::from_str(variables).map_err(|error| PyValueError::new_err(error.to_string()))?;
    let (space, designs) = (Space::new(&variables), view(&designs)?);
    if space.columns() != designs.columns() {
        return Err(PyValueError::new_err("the designs do not fit the variables"));
    }
    Ok(ray_tai_seow::niche_counts(&space, designs))
}

/// Mix and move for one variable in [0, 1].
#[pyfunction]
fn moved_value(base: f64, other: f64, q: f64, r: f64) -> f64 {
    ray_tai_seow::moved_value(base, other, q, r)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(three_rankings, module)?)?;
    module.add_function(wrap_pyfunction!(linear_fitness, module)?)?;
    module.add_function(wrap_pyfunction!(chosen_partner, module)?)?;
    module.add_function(wrap_pyfunction!(niche_counts, module)?)?;
    module.add_function(wrap_pyfunction!(moved_value, module)?)
}
