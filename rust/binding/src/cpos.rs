//! The operators of CPOS on plain lists, for comparison with their twins.

use moors_core::methods::cpos::{Interval, Verdicts, operators};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type Ends = (f64, f64);

/// Samples at rising positions, of which some are dominated. An individual is a pair of those positions.
#[pyclass(frozen, module = "moors._core")]
pub struct IntervalOperators(Verdicts);

fn ends(interval: Interval) -> Ends {
    (interval.low, interval.high)
}

impl IntervalOperators {
    fn individual(&self, (low, high): Ends) -> PyResult<Interval> {
        if low <= high && self.0.contains(low) && self.0.contains(high) {
            Ok(Interval { low, high })
        } else {
            Err(PyValueError::new_err("the ends must be samples, in rising order"))
        }
    }

    fn population(&self, individuals: Vec<Ends>) -> PyResult<Vec<Interval>> {
        individuals.into_iter().map(|individual| self.individual(individual)).collect()
    }

    fn apply(&self, operator: fn(&mut Vec<Interval>, &Verdicts), to: Vec<Ends>) -> PyResult<Vec<Ends>> {
        let mut population = self.population(to)?;
        operator(&mut population, &self.0);
        Ok(population.into_iter().map(ends).collect())
    }
}

#[pymethods]
impl IntervalOperators {
    #[new]
    fn new(x: Vec<f64>, dominated: Vec<bool>) -> PyResult<Self> {
        if x.len() != dominated.len() || !x.is_sorted_by(|a, b| a < b) {
            return Err(PyValueError::new_err("the positions must rise, and have a flag each"));
        }
        Ok(Self(Verdicts::new(x, dominated.into_iter())))
    }

    fn degree(&self, individual: Ends) -> PyResult<f64> {
        Ok(self.0.degree(self.individual(individual)?))
    }

    fn breeders(&self, reach: Ends, peers: Vec<Ends>) -> PyResult<Vec<usize>> {
        Ok(operators::breeders(Interval { low: reach.0, high: reach.1 }, &self.population(peers)?).collect())
    }

    fn recombine(&self, parent: Ends, mate: Ends, weight: f64) -> PyResult<Ends> {
        Ok(ends(operators::recombine(self.individual(parent)?, self.individual(mate)?, weight)))
    }

    fn mutate(&self, parent: Ends, low: f64, high: f64) -> PyResult<Ends> {
        Ok(ends(operators::mutate(self.individual(parent)?, low, high)))
    }

    fn improves(&self, mutant: Ends, parent: Ends) -> PyResult<bool> {
        Ok(operators::improves(self.individual(mutant)?, self.individual(parent)?, &self.0))
    }

    fn split(&self, individual: Ends, cut: f64) -> PyResult<Vec<Ends>> {
        let (individual, cut) = (self.individual(individual)?, self.individual((cut, cut))?.low);
        Ok(operators::split(individual, cut, &self.0).into_iter().flatten().map(ends).collect())
    }

    fn merge(&self, population: Vec<Ends>) -> PyResult<Vec<Ends>> {
        self.apply(operators::merge, population)
    }

    fn vanish(&self, population: Vec<Ends>) -> PyResult<Vec<Ends>> {
        self.apply(operators::vanish, population)
    }
}
