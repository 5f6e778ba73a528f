//! Moves a genetic algorithm's children onto the problem's equalities before it gets to see them.
//!
//! Crossover and mutation almost never land on an equality, so without this a search stays near the first
//! design that does. Each child that misses takes a few steps of Broyden's method, an evaluation each.

use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};

use crate::algorithm::{Algorithm, Answer};
use crate::base::matrix::Matrix;
use crate::numeric::dense::broyden_update;
use crate::numeric::projection::{CONSTRAINT_SOFTNESS, LinearConstraint, shortest_step};
use crate::problem::Task;
use crate::problem::population::{Id, Population};
use crate::space::{Axis, Space, fingerprint};

/// The most evaluations that are spent on repairing one design.
const MOST_STEPS: usize = 8;
/// A step heeds only so many equalities, those that miss most, since its cost is cubic in their number.
const MOST_HEEDED: usize = 50;

/// The algorithm with its designs repaired, if there are equalities and real variables to meet them with.
pub fn with_repair(inner: impl Algorithm + 'static, task: &Task) -> Box<dyn Algorithm> {
    let equalities = Equalities::of(task);
    if equalities.upper_sides.is_empty() || equalities.axes.is_empty() {
        return Box::new(inner);
    }
    let slopes = Matrix::zeros(equalities.upper_sides.len(), equalities.axes.len());
    Box::new(Repairing {
        inner,
        equalities,
        slopes,
        last: task.population(),
        batch: task.population(),
        misses: Vec::new(),
    })
}

/// The equalities as functions of the real variables, which are scaled to their ranges.
struct Equalities {
    space: Space,
    axes: Vec<Axis>,
    /// Each one's column in `g`, with its scale. Its lower side is the next column.
    upper_sides: Vec<(usize, f64)>,
}

impl Equalities {
    fn of(task: &Task) -> Self {
        let limits = task.criteria.limits.iter().enumerate();
        let upper_sides = limits.filter(|(_, limit)| {
            limit.equality && limit.sign > 0.0 && task.criteria.cheap_place(limit.output).is_none()
        });
        Self {
            space: task.space.clone(),
            axes: task.space.axes().into_iter().filter(|axis| axis.grid.is_none()).collect(),
            upper_sides: upper_sides.map(|(column, limit)| (column, limit.scale)).collect(),
        }
    }

    /// Each output less its target.
    fn residuals<'a>(&'a self, g: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.upper_sides.iter().map(|&(side, _)| 0.5 * (g[side] - g[side + 1]))
    }

    /// The summed relative excess over the tolerances.
    fn miss(&self, g: &[f64]) -> f64 {
        self.upper_sides.iter().map(|&(side, scale)| g[side].max(g[side + 1]).max(0.0) / scale).sum()
    }

    /// Corrects `slopes` to explain the difference between two designs.
    fn learn(&self, slopes: &mut Matrix, (old, from): (&Population, usize), (new, to): (&Population, usize)) {
        let (start, end) = (old.x.row(from), new.x.row(to));
        let step = Vec::from_iter(self.axes.iter().map(|axis| axis.step(start, end)));
        // A change of a discrete variable may be the real cause, so it counts as a long step.
        let discrete = start.iter().zip(end).filter(|(a, b)| a != b).count()
            - self.axes.iter().filter(|axis| start[axis.column] != end[axis.column]).count();
        let pairs = self.residuals(old.g.row(from)).zip(self.residuals(new.g.row(to)));
        broyden_update(slopes, &step, discrete as f64, pairs.map(|(before, after)| after - before));
    }

    /// Moves `design` to the nearest point within the bounds where, by `slopes`, the equalities hold.
    fn step(&self, design: &mut [f64], g: &[f64], slopes: &Matrix) {
        let mut rows = Vec::from_iter(self.residuals(g).zip(&self.upper_sides).zip(slopes.iter()));
        rows.sort_by_key(|((residual, (_, scale)), _)| Reverse((residual / scale).abs().to_bits()));
        let linearised = rows.iter().take(MOST_HEEDED).filter_map(|((residual, _), slopes)| {
            LinearConstraint::new(slopes.to_vec(), *residual, CONSTRAINT_SOFTNESS, true)
        });
        let room = Vec::from_iter(self.axes.iter().map(|axis| axis.room(design)));
        let step = shortest_step(&Vec::from_iter(linearised), &room);
        self.axes.iter().zip(step).for_each(|(axis, step)| axis.advance(design, step));
        self.space.settle(design);
    }
}

/// The repair of one design.
struct Miss {
    /// Its place in the batch.
    member: usize,
    /// Its own Jacobian.
    slopes: Matrix,
    steps: usize,
    /// The fingerprint of the step that is out for evaluation, if one is.
    out: Option<u64>,
}

struct Repairing<A> {
    inner: A,
    equalities: Equalities,
    /// A rough Jacobian from the designs as they were proposed, which each repair starts from.
    slopes: Matrix,
    /// The last of those designs.
    last: Population,
    /// The inner algorithm's designs that it has not been told, each at its best so far.
    batch: Population,
    /// The members of the batch that still miss, in their order.
    misses: Vec<Miss>,
}

impl<A: Algorithm> Repairing<A> {
    /// Appends the next step of up to `count` repairs, and says whether there was any.
    fn step(&mut self, count: usize, designs: &mut Matrix) -> bool {
        for miss in self.misses.iter_mut().filter(|miss| miss.out.is_none()).take(count) {
            designs.push(self.batch.x.row(miss.member));
            let design = designs.row_mut(designs.rows() - 1);
            self.equalities.step(design, self.batch.g.row(miss.member), &miss.slopes);
            miss.out = Some(fingerprint(design));
        }
        designs.rows() > 0
    }

    /// Tells the inner algorithm the designs whose repair is over.
    fn release(&mut self) {
        let mut missing = self.misses.iter().map(|miss| miss.member).peekable();
        let members = (0..self.batch.len()).filter(|member| missing.next_if_eq(member).is_none());
        let mut finished = self.batch.clone();
        finished.keep(&Vec::from_iter(members));
        if !finished.is_empty() {
            self.inner.tell(&finished);
            self.batch.keep(&Vec::from_iter(self.misses.iter().map(|miss| miss.member)));
            self.misses.iter_mut().enumerate().for_each(|(member, miss)| miss.member = member);
        }
    }

    /// Takes a design of the inner algorithm's, whose repair is still to begin.
    fn admit(&mut self, designs: &Population, row: usize) {
        if self.equalities.miss(designs.g.row(row)).is_finite() {
            self.misses.push(Miss {
                member: self.batch.len(),
                slopes: self.slopes.clone(),
                steps: 0,
                out: None,
            });
        }
        self.batch.push(designs, row);
    }

    /// Takes the outcome of a step of the repair at `place`.
    fn advance(&mut self, place: usize, told: &Population, row: usize) {
        let Self { equalities, batch, .. } = self;
        let miss = &mut self.misses[place];
        equalities.learn(&mut miss.slopes, (batch, miss.member), (told, row));
        let standing =
            |designs: &Population, row| (designs.has_failed(row), equalities.miss(designs.g.row(row)));
        if standing(told, row) < standing(batch, miss.member) {
            batch.replace(miss.member, told, row);
        }
        (miss.steps, miss.out) = (miss.steps + 1, None);
    }
}

impl<A: Algorithm> Algorithm for Repairing<A> {
    fn ask(&mut self, designs: &mut Matrix) {
        if !self.step(usize::MAX, designs) {
            self.release();
            self.inner.ask(designs);
        }
    }

    fn ask_further(&mut self, count: usize, designs: &mut Matrix) {
        if self.needs_whole_batches() {
            return self.ask(designs);
        }
        self.release();
        if !self.step(count, designs) {
            self.inner.ask_further(count, designs);
        }
    }

    fn needs_whole_batches(&self) -> bool {
        self.inner.needs_whole_batches()
    }

    fn tell(&mut self, told: &Population) {
        let mut awaited = HashMap::<u64, VecDeque<usize>>::new();
        for (place, miss) in self.misses.iter().enumerate() {
            miss.out.into_iter().for_each(|step| awaited.entry(step).or_default().push_back(place));
        }
        let mut fresh = Vec::new();
        for (row, design) in told.x.iter().enumerate() {
            match awaited.get_mut(&fingerprint(design)).and_then(VecDeque::pop_front) {
                Some(place) => self.advance(place, told, row),
                None => fresh.push(row),
            }
        }
        // Designs that are told one by one must teach too, so each is compared with the one before.
        if let (Some(last), [only]) = (self.last.len().checked_sub(1), &fresh[..]) {
            self.equalities.learn(&mut self.slopes, (&self.last, last), (told, *only));
        }
        for pair in fresh.windows(2) {
            self.equalities.learn(&mut self.slopes, (told, pair[0]), (told, pair[1]));
        }
        if let Some(&row) = fresh.last() {
            self.last.clear();
            self.last.push(told, row);
        }
        fresh.into_iter().for_each(|row| self.admit(told, row));
        let Self { equalities, batch, misses, .. } = self;
        misses.retain(|miss| miss.steps < MOST_STEPS && equalities.miss(batch.g.row(miss.member)) > 0.0);
        if misses.is_empty() {
            self.release();
        }
    }

    fn withdraw(&mut self, design: &[f64]) {
        self.misses.retain(|miss| miss.out != Some(fingerprint(design)));
    }

    fn adopt(&mut self, designs: &Population) {
        self.inner.adopt(designs);
    }

    fn inform(&mut self, designs: &Population) {
        self.inner.inform(designs);
    }

    fn answer(&self, untold: &Population, front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut designs = self.batch.clone();
        (0..untold.len()).for_each(|member| designs.push(untold, member));
        self.inner.answer(&designs, front)
    }

    fn holds(&self) -> Vec<Id> {
        [self.inner.holds(), self.batch.ids.clone()].concat()
    }

    fn needs_front(&self) -> bool {
        self.inner.needs_front()
    }
}
