//! The [`Gate`], which lets only those designs through that meet the limits of their cheap outputs.

mod newton;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use self::newton::Slopes;
use crate::base::matrix::{Matrix, MatrixRef};
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::criteria::{Criteria, Limit, Objective};
use crate::problem::population::Population;
use crate::space::Axis;
use crate::variation::multiscale_mutation;

/// The Newton steps for one design, and the mutations that are tried if those fail.
const NEWTON_STEPS: usize = 12;
const MUTATIONS: usize = 150;
/// How often the way from a design to one that passes is halved.
const BISECTIONS: usize = 8;
/// So many of the latest designs that passed are kept to retreat to.
const MOST_ANCHORS: usize = 32;
/// Until a design has passed, each of so many searches from a new start has this many rounds of steps and mutations.
const STARTS: usize = 8;
const ROUNDS_PER_START: usize = 20;
/// A design of a first sample is drawn anew so often before it is repaired, since repairs end on the boundary.
const REDRAWS: usize = 30;
/// It then takes so many random steps within the limits for each gene, and at most so many.
const WALK_PER_GENE: usize = 30;
const LONGEST_WALK: usize = 500;
/// A limit whose output has no value counts as broken by this much, so that the other limits still show the way.
const MISSING_VIOLATION: f64 = 1e6;
/// Unspent calls are saved up to this many.
const MOST_CREDIT: f64 = 5_000.0;

/// A design with its cheap outputs.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    /// A design of the space.
    pub design: Vec<f64>,
    /// In the order of `Criteria::cheap`.
    pub outputs: Vec<f64>,
    /// 0 if it passes, which it does not if an output has no value.
    pub violation: f64,
}

impl Checked {
    /// A row of all the outputs, with NaN for those that are not cheap.
    pub fn all_outputs(&self, criteria: &Criteria) -> Vec<f64> {
        let mut all = vec![f64::NAN; criteria.outputs];
        criteria.cheap.iter().zip(&self.outputs).for_each(|(&place, &value)| all[place] = value);
        all
    }
}

/// Moves designs to where the ties of the space and the limits on the cheap outputs hold.
///
/// It tries Newton's method, then mutations, and then retreats toward a design that has passed.
#[derive(Clone)]
pub struct Gate {
    task: Task,
    axes: Vec<Axis>,
    /// The objectives and limits that are on cheap outputs, with those as the only outputs.
    criteria: Criteria,
    /// The place of each of these limits among all.
    limit_places: Vec<usize>,
    slopes: Option<Slopes>,
    anchors: VecDeque<Vec<f64>>,
    /// The least violating design, after a thorough search has found none that passes.
    closest: Option<Checked>,
    /// The calls that it may still spend on what is not essential.
    credit: f64,
    rng: Rng,
}

impl Gate {
    /// The gate of a task, or `None` if every design with valid genes passes.
    pub fn of(task: &Task, rng: &Rng) -> Option<Self> {
        let all = &task.criteria;
        let objective = |own: &Objective| Some(Objective { output: all.cheap_place(own.output)?, ..*own });
        let limit = |(place, own): (usize, &Limit)| {
            Some((place, Limit { output: all.cheap_place(own.output)?, ..*own }))
        };
        let (limit_places, limits) = all.limits.iter().enumerate().filter_map(limit).unzip();
        let objectives = all.objectives.iter().filter_map(objective).collect();
        (task.space.has_ties() || task.cheap.is_some()).then(|| Self {
            task: task.clone(),
            axes: task.space.axes(),
            criteria: Criteria { outputs: all.cheap.len(), objectives, limits, ..Criteria::default() },
            limit_places,
            slopes: None,
            anchors: VecDeque::new(),
            closest: None,
            credit: MOST_CREDIT,
            rng: rng.clone().split(),
        })
    }

    /// What it guards.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// Forgives its debt, and lets it make so many more calls.
    pub fn grant(&mut self, calls: f64) {
        self.credit = (self.credit.max(0.0) + calls).min(MOST_CREDIT.max(calls));
    }

    /// How many more calls it has made than it was granted.
    pub fn debt(&self) -> f64 {
        -self.credit
    }

    /// Whether the cheap function is of no use just now.
    pub fn is_broken(&self) -> bool {
        self.task.cheap.as_ref().is_some_and(|function| function.is_broken())
    }

    /// The least violating design, if it has given up on finding one that passes.
    pub fn closest(&self) -> Option<&Checked> {
        self.closest.as_ref()
    }

    /// Takes evaluated designs, of which those that pass are places to retreat to.
    pub fn learn(&mut self, designs: &Population) {
        for member in 0..designs.len() {
            if self.limit_places.iter().all(|&place| designs.g.row(member)[place] <= 0.0) {
                self.anchor(designs.x.row(member));
            }
        }
    }

    fn anchor(&mut self, design: &[f64]) {
        self.anchors.truncate(MOST_ANCHORS - 1);
        self.anchors.push_front(design.to_vec());
        self.closest = None;
    }

    fn outputs(&mut self, designs: MatrixRef) -> Matrix {
        let Some(function) = &self.task.cheap else {
            return Matrix::zeros(designs.rows(), 0);
        };
        self.credit -= designs.rows() as f64;
        function.outputs(designs)
    }

    /// Settles a design, and works out its cheap outputs.
    pub fn check(&mut self, mut design: Vec<f64>) -> Checked {
        self.task.space.settle(&mut design);
        let outputs = self.outputs(MatrixRef::new(&design, 1, design.len())).into_values();
        let mut violation = self.criteria.violation(&outputs);
        if violation.is_infinite() {
            let failure = self.criteria.failure(&outputs);
            violation = failure.known + MISSING_VIOLATION * f64::from(failure.missing) + f64::EPSILON;
        }
        Checked { violation, design, outputs }
    }

    /// Settles the designs, and says which pass as they then are. It makes one call for all.
    pub fn screen(&mut self, designs: &mut Matrix) -> Vec<bool> {
        (0..designs.rows()).for_each(|row| self.task.space.settle(designs.row_mut(row)));
        self.outputs(designs.view()).iter().map(|outputs| self.criteria.violation(outputs) == 0.0).collect()
    }

    /// Turns `design` into a near one that passes, and says whether it could. It leaves one that passes as it is.
    pub fn admit(&mut self, design: &mut [f64]) -> bool {
        let mut point = self.check(design.to_vec());
        if point.violation > 0.0 && self.closest.is_none() {
            point = self.improve(point);
            if point.violation > 0.0 {
                point =
                    if self.anchors.is_empty() { self.search(point) } else { self.retreat(&point.design) };
            }
        }
        design.copy_from_slice(&point.design);
        if point.violation == 0.0 {
            self.anchor(design);
        }
        point.violation == 0.0
    }

    /// Like [`Self::admit`] for a random design, which should lie anywhere among those that pass.
    pub fn admit_sample(&mut self, design: &mut [f64]) -> bool {
        let mut draws = Matrix::from_rows(design.len(), [&*design]);
        if !self.screen(&mut draws)[0] && self.closest.is_none() {
            self.task.space.sample(REDRAWS, &mut self.rng, &mut draws);
            let Some(row) = self.screen(&mut draws).iter().position(|&passes| passes) else {
                return self.admit(design) && self.walk(design);
            };
            design.copy_from_slice(draws.row(row));
        }
        self.admit(design)
    }

    /// A random walk among the designs that pass, which leads away from the boundary.
    fn walk(&mut self, design: &mut [f64]) -> bool {
        for _ in 0..(WALK_PER_GENE * self.task.space.genes().len()).min(LONGEST_WALK) {
            let next = self.mutated(design);
            if next.violation == 0.0 {
                design.copy_from_slice(&next.design);
            }
        }
        true
    }

    /// A neighbour that differs in one gene, or in two, since under a tight limit one must give way to another.
    fn mutated(&mut self, design: &[f64]) -> Checked {
        let mut design = design.to_vec();
        for _ in 0..(1 + self.rng.below(2)).min(self.task.space.genes().len()) {
            multiscale_mutation(&self.task.space, &mut design, &mut self.rng);
        }
        self.check(design)
    }

    /// Newton steps, then mutations that do not add to the violation, and Newton steps again.
    fn improve(&mut self, point: Checked) -> Checked {
        let mut point = self.project(point, NEWTON_STEPS);
        for _ in 0..MUTATIONS {
            if point.violation == 0.0 {
                break;
            }
            let next = self.mutated(&point.design);
            if next.violation <= point.violation {
                point = next;
            }
        }
        // A mutation may have freed a number that Newton's method lacked, such as a new part of a mixture.
        self.project(point, NEWTON_STEPS)
    }

    /// The design that passes and is nearest to `design` on the way to the nearest anchor.
    fn retreat(&mut self, design: &[f64]) -> Checked {
        let distance = |anchor: &&Vec<f64>| {
            let gaps = self.axes.iter().map(|axis| axis.step(design, anchor).abs());
            gaps.sum::<f64>() + anchor.iter().zip(design).filter(|(a, b)| a != b).count() as f64
        };
        let nearest = self.anchors.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (mut inside, mut outside) = (self.check(nearest.cloned().unwrap_or_default()), design.to_vec());
        for _ in 0..BISECTIONS {
            let (mut middle, mut other) = (inside.design.clone(), outside.clone());
            for gene in self.task.space.genes() {
                gene.cross(&mut middle, &mut other, &mut self.rng, |a, b, _| (0.5 * (a + b), b));
            }
            match self.check(middle) {
                middle if middle.violation == 0.0 => inside = middle,
                middle => outside = middle.design,
            }
        }
        inside
    }

    /// A thorough search for a first design that passes. If it fails, the gate gives up.
    fn search(&mut self, first: Checked) -> Checked {
        let (mut closest, mut starts) =
            (first.clone(), Matrix::from_rows(first.design.len(), [&first.design]));
        self.task.space.sample(STARTS - 1, &mut self.rng, &mut starts);
        for start in starts.iter() {
            let mut point = self.check(start.to_vec());
            for _ in 0..ROUNDS_PER_START {
                self.credit = MOST_CREDIT;
                point = self.improve(point);
                if point.violation == 0.0 || self.is_broken() {
                    return point;
                }
            }
            if point.violation < closest.violation {
                closest = point;
            }
        }
        self.closest.insert(closest).clone()
    }
}
