//! The search on all the subproblems of one plane, in step.
//!
//! Each subproblem has a leader: the best design under a penalty for breaking eq. 17. Its population is that
//! leader, its optimum under eq. 17 itself, and the leaders of some subproblems nearby.

use super::corners::Corners;
use super::frame::{Frame, Position};
use super::genetic::Breeder;
use super::optima::Optima;
use super::plane::Plane;
use crate::base::matrix::Matrix;
use crate::problem::population::Population;

/// How many nearby subproblems lend their leaders to a population.
const MATES: usize = 3;
/// How many steps of the plane away they may be.
const REACH: usize = 2;
/// The least fall of a leader's merit, in steps of the plane, that counts as a gain.
const LEAST_GAIN: f64 = 0.003;
/// The weight of all objectives in a merit, so that of two designs with one cost the dominant one leads.
const TIE_BREAK: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Subproblem {
    /// A row of the pool.
    leader: usize,
    /// The leader's merit when it last gained enough to count.
    mark: f64,
    /// The generations since then.
    idle: usize,
}

/// The subproblems of one plane in one frame.
pub struct Sweep {
    frame: Frame,
    plane: Plane,
    /// The right sides of eq. 17, a row per subproblem.
    limits: Matrix,
    penalty: f64,
    subproblems: Vec<Subproblem>,
    /// Where a design's [`Self::merits`] must lie to make it a subproblem's leader.
    leads: Corners,
    optima: Optima,
    /// The designs that are, or lately were, a leader or an optimum.
    pool: Population,
    /// The [`Self::merits`] of each of them.
    merits: Matrix,
}

impl Sweep {
    /// The subproblems, with the best of `known` as their leaders. One of those must be feasible.
    pub fn new(frame: Frame, divisions: usize, penalty: f64, known: &Population) -> Self {
        let plane = Plane::new(frame.objectives(), divisions);
        let limits = frame.limits(&plane.weights());
        let mut sweep = Self {
            subproblems: vec![Subproblem { leader: 0, mark: f64::INFINITY, idle: 0 }; limits.rows()],
            leads: Corners::new(limits.view(), frame.objectives()),
            optima: Optima::of_plane(&limits),
            pool: Population::new(known.x.columns(), known.f.columns(), known.g.columns()),
            merits: Matrix::new(frame.objectives()),
            frame,
            plane,
            limits,
            penalty,
        };
        sweep.tell(known);
        sweep
    }

    /// The designs that it holds, which are all feasible.
    pub fn pool(&self) -> &Population {
        &self.pool
    }

    /// Appends two children for each leader of a subproblem that has gained in the last `patience` generations.
    ///
    /// Most of an enlarged plane lies beyond the front's edge, where many subproblems have one leader. A
    /// random one of them breeds for all. The random order also spreads a batch that a budget cuts short.
    pub fn ask(&mut self, breeder: &mut Breeder, patience: usize, designs: &mut Matrix) {
        let (mut ranked, mut members) = (Vec::new(), Vec::new());
        let mut active =
            Vec::from_iter((0..self.subproblems.len()).filter(|&own| self.subproblems[own].idle < patience));
        breeder.rng.shuffle(&mut active);
        let mut has_bred = vec![false; self.pool.len()];
        for own in active {
            self.subproblems[own].idle += 1;
            if std::mem::replace(&mut has_bred[self.subproblems[own].leader], true) {
                continue;
            }
            let nearby = (0..MATES).map(|_| self.plane.neighbour(own, REACH, &mut breeder.rng));
            let rows =
                nearby.chain([own]).map(|other| self.subproblems[other].leader).chain(self.optima.of(own));
            ranked.clear();
            ranked.extend(
                rows.map(|row| (merit(self.merits.row(row), self.limits.row(own), self.penalty), row)),
            );
            ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            members.clear();
            members.extend(ranked.iter().map(|&(_, row)| row));
            members.dedup();
            breeder.breed(&self.pool.x, &members, 1, designs);
        }
    }

    /// Offers each feasible design to every subproblem.
    pub fn tell(&mut self, designs: &Population) {
        let (mut position, mut merits) = (Position::default(), Vec::new());
        let least_gain = LEAST_GAIN * self.plane.increment();
        for design in (0..designs.len()).filter(|&design| designs.is_feasible(design)) {
            self.frame.locate(designs.f.row(design), &mut position);
            self.merits(&position, &mut merits);
            let row = self.pool.len();
            let mut is_taken = self.optima.offer(row, &position);
            self.leads.above(&merits, |owner, corner| {
                let (limits, subproblem) = (self.limits.row(owner), &mut self.subproblems[owner]);
                let merit = merit(&merits, limits, self.penalty);
                corner[0] = merit;
                corner[1..]
                    .iter_mut()
                    .zip(limits)
                    .for_each(|(slot, limit)| *slot = merit + self.penalty * limit);
                (subproblem.leader, is_taken) = (row, true);
                if merit < subproblem.mark - least_gain {
                    (subproblem.mark, subproblem.idle) = (merit, 0);
                }
            });
            if is_taken {
                self.pool.push(designs, design);
                self.merits.push(&merits);
            }
        }
        if self.pool.len() > 4 * self.subproblems.len() {
            self.tidy();
        }
    }

    /// The cost, and then the cost plus the penalty on each left side of eq. 17.
    fn merits(&self, position: &Position, merits: &mut Vec<f64>) {
        let cost = position.cost + TIE_BREAK * position.total;
        merits.clear();
        merits.push(cost);
        merits.extend(position.sides.iter().map(|side| cost + self.penalty * side));
    }

    /// Drops the designs that are no longer a leader or an optimum.
    fn tidy(&mut self) {
        let leaders = self.subproblems.iter().map(|subproblem| subproblem.leader);
        let mut rows = Vec::from_iter(leaders.chain(self.optima.designs()));
        rows.sort_unstable();
        rows.dedup();
        let new = |row: usize| rows.partition_point(|&kept| kept < row);
        self.subproblems.iter_mut().for_each(|subproblem| subproblem.leader = new(subproblem.leader));
        self.optima.renumber(new);
        self.pool.keep(&rows);
        self.merits.keep(&rows);
    }
}

/// A design's cost in one subproblem, plus the penalty on its largest excess over the limits.
#[inline]
fn merit(merits: &[f64], limits: &[f64], penalty: f64) -> f64 {
    merits[1..].iter().zip(limits).map(|(merit, limit)| merit - penalty * limit).fold(merits[0], f64::max)
}
