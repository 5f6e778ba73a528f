//! Quadratic models of all outputs near a sample, fitted to its neighbours by weighted least squares.

use super::super::descent::Quadratic;
use super::super::samples::Samples;
use super::neighbours::Neighbours;
use crate::base::matrix::{Matrix, add_scaled};
use crate::numeric::cholesky::Cholesky;
use crate::numeric::dense::combine;

/// The neighbours of a fit for each of its coefficients.
const NEIGHBOURS_PER_TERM: usize = 2;
/// A neighbour's weight is the inverse of this plus its squared distance, with the furthest at 1.
const WEIGHT_FLOOR: f64 = 0.1;

/// The models, which are exact at their sample.
pub struct LocalFit {
    pub objectives: Vec<Quadratic>,
    pub constraints: Vec<Quadratic>,
    /// The distance of the furthest neighbour.
    pub radius: f64,
}

impl LocalFit {
    /// The models near a sample that did not fail, if it has enough neighbours.
    pub fn new(samples: &Samples, neighbours: &Neighbours, sample: usize) -> Option<Self> {
        let (centre, size) = (samples.point(sample), samples.dimensions());
        let pairs: Vec<(usize, usize)> = (0..size).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
        let terms = size + pairs.len();
        let near = neighbours.nearest(centre, NEIGHBOURS_PER_TERM * (terms + 1));
        let radius = near.last().filter(|_| near.len() > terms)?.0.sqrt();

        let (mut normal, mut weighted) = (Matrix::zeros(terms, terms), Matrix::new(terms));
        let mut row = Vec::with_capacity(terms);
        for &(square, other) in &near {
            row.clear();
            row.extend(samples.point(other).iter().zip(centre).map(|(x, centre)| (x - centre) / radius));
            pairs.iter().for_each(|&(a, b)| row.push(row[a] * row[b]));
            let weight = 1.0 / (WEIGHT_FLOOR + square / (radius * radius));
            add_scaled(weighted.push_filled(0.0), weight, &row);
            (0..terms).for_each(|line| add_scaled(normal.row_mut(line), weight * row[line], &row));
        }
        let factor = Cholesky::with_ridge(&normal)?;

        let fit = |output: &dyn Fn(usize) -> f64| {
            let value = output(sample);
            let sums =
                combine(&weighted, &Vec::from_iter(near.iter().map(|&(_, other)| output(other) - value)));
            let (coefficients, mut curvature) = (factor.solve(sums), vec![0.0; size * size]);
            for (&(a, b), coefficient) in pairs.iter().zip(&coefficients[size..]) {
                curvature[a * size + b] += coefficient / (radius * radius);
                curvature[b * size + a] += coefficient / (radius * radius);
            }
            Quadratic { value, slopes: coefficients[..size].iter().map(|c| c / radius).collect(), curvature }
        };
        Some(Self {
            objectives: (0..samples.f(sample).len()).map(|k| fit(&|one| samples.f(one)[k])).collect(),
            constraints: (0..samples.g(sample).len()).map(|k| fit(&|one| samples.g(one)[k])).collect(),
            radius,
        })
    }
}
