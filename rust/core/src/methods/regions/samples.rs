//! The evaluated designs as points of the unit cube, which has an axis for each variable that is not fixed.

use std::collections::HashMap;

use super::bounds::Bounds;
use crate::algorithm::Answer;
use crate::base::error::Error;
use crate::base::matrix::{Matrix, keep, marked};
use crate::dominance::is_nondominated;
use crate::problem::Task;
use crate::problem::population::Population;
use crate::space::{Axis, Gene, fingerprint};

/// The map between points and designs.
#[derive(Clone, Default)]
pub struct Cube {
    axes: Vec<Axis>,
    /// A design with the fixed variables' values. Its point maps back to it without rounding.
    origin: Vec<f64>,
}

impl Cube {
    /// The cube of a problem with at most `most` continuous variables. `origin` is a valid design.
    pub fn new(task: &Task, most: usize, origin: Option<&[f64]>) -> Result<Self, Error> {
        let axes = task.space.genes().iter().map(|gene| match gene {
            Gene::Number(axis) if axis.grid.is_none() => Some(*axis),
            _ => None,
        });
        let origin = origin.unwrap_or(task.space.first_design()).to_vec();
        match axes.collect::<Option<Vec<Axis>>>() {
            Some(axes) if axes.len() <= most && origin.len() == task.space.columns() => {
                Ok(Self { axes, origin })
            }
            _ => Err(Error::Settings(format!("this method takes up to {most} continuous variables"))),
        }
    }

    pub fn point(&self, design: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.unit(design[axis.column])).collect()
    }

    pub fn design(&self, point: &[f64]) -> Vec<f64> {
        let mut design = self.origin.clone();
        for (axis, &unit) in self.axes.iter().zip(point) {
            let origin = self.origin[axis.column];
            design[axis.column] = match unit.total_cmp(&axis.unit(origin)) {
                std::cmp::Ordering::Less => axis.value(unit).min(origin),
                std::cmp::Ordering::Equal => origin,
                std::cmp::Ordering::Greater => axis.value(unit).max(origin),
            };
        }
        design
    }

    /// A row for each box, with the low and the high value of each variable in turn.
    fn rows(&self, boxes: &[Bounds]) -> Matrix {
        let row = |bounds: &Bounds| -> Vec<f64> {
            let [low, high] = [0.0, 1.0].map(|share| self.design(&bounds.at(|| share)));
            low.into_iter().zip(high).flat_map(<[f64; 2]>::from).collect()
        };
        Matrix::from_rows(2 * self.origin.len(), boxes.iter().map(row))
    }
}

/// The samples, numbered in the order in which they came.
#[derive(Clone, Default)]
pub struct Samples {
    pub cube: Cube,
    pub designs: Population,
    points: Matrix,
    /// The sample at each point that has been asked for or given. `None` if it was withdrawn.
    known: HashMap<u64, Option<usize>>,
}

impl Samples {
    pub fn new(cube: Cube, task: &Task) -> Self {
        Self { points: Matrix::new(cube.axes.len()), designs: task.population(), known: HashMap::new(), cube }
    }

    pub fn len(&self) -> usize {
        self.points.rows()
    }

    pub fn dimensions(&self) -> usize {
        self.points.columns()
    }

    pub fn point(&self, sample: usize) -> &[f64] {
        self.points.row(sample)
    }

    /// The minimised objectives.
    pub fn f(&self, sample: usize) -> &[f64] {
        self.designs.f.row(sample)
    }

    /// The constraints, met at or below 0 and infinite where unknown.
    pub fn g(&self, sample: usize) -> &[f64] {
        self.designs.g.row(sample)
    }

    /// Whether a sample meets every constraint, which a failed one does not.
    pub fn is_feasible(&self, sample: usize) -> bool {
        self.designs.is_feasible(sample)
    }

    pub fn feasible(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&sample| self.is_feasible(sample))
    }

    pub fn inside(&self, bounds: &Bounds) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&sample| bounds.contains(self.point(sample)))
    }

    /// Those of some feasible samples that no other of them dominates: all, if there is no objective.
    pub fn nondominated(&self, mut samples: Vec<usize>) -> Vec<usize> {
        if self.designs.f.columns() > 0 {
            let survivors = marked(&is_nondominated(self.designs.f.select(&samples).view()));
            keep(&mut samples, &survivors);
        }
        samples
    }

    /// The sample at a point, if there is one.
    pub fn find(&self, point: &[f64]) -> Option<usize> {
        *self.known.get(&fingerprint(point))?
    }

    /// Notes that a point is being asked for, and says whether that is the first time.
    pub fn claim(&mut self, point: &[f64]) -> bool {
        let count = self.known.len();
        self.known.entry(fingerprint(point)).or_insert(None);
        self.known.len() > count
    }

    /// Takes in evaluated designs. Those that were `asked` for keep their exact points, which mapping them back
    /// would round.
    pub fn add(&mut self, designs: &Population, asked: &Matrix) {
        let members: HashMap<u64, usize> = designs.x.iter().map(fingerprint).zip(0..).collect();
        let mut was_asked = vec![false; designs.len()];
        for point in asked.iter() {
            if let Some(&member) = members.get(&fingerprint(&self.cube.design(point))) {
                was_asked[member] = true;
                self.push(point, designs, member);
            }
        }
        for (member, design) in designs.x.iter().enumerate() {
            if !was_asked[members[&fingerprint(design)]] {
                self.push(&self.cube.point(design), designs, member);
            }
        }
    }

    fn push(&mut self, point: &[f64], designs: &Population, member: usize) {
        self.known.insert(fingerprint(point), Some(self.len()));
        self.points.push(point);
        self.designs.push(designs, member);
    }

    /// The answer with these samples as its front, these boxes, and further named rows of numbers.
    pub fn answer(&self, front: &[usize], boxes: &[Bounds], rows: &[(&'static str, &[f64])]) -> Answer {
        let mut front: Vec<_> = front.iter().map(|&sample| self.designs.ids[sample]).collect();
        front.sort_unstable();
        front.dedup();
        let rows = rows.iter().map(|&(name, row)| (name, Matrix::from_rows(row.len(), [row])));
        Answer { front, details: rows.chain([("boxes", self.cube.rows(boxes))]).collect() }
    }
}
