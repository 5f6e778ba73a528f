//! The search for the anchors (eq. 4): a population for each objective.

use std::cmp::Ordering;

use super::genetic::Breeder;
use crate::base::matrix::{Matrix, MatrixRef};
use crate::problem::population::Population;
use crate::space::{Gene, Space};

/// The size of each population.
pub const MEMBERS: usize = 20;
/// The pairs of children that it has in a generation.
const PAIRS: usize = 3;
/// The least change of a variable, as a share of its range, that counts as progress.
const LEAST_MOVE: f64 = 1e-4;

/// Orders objective vectors by one objective, and breaks ties by the others in their order.
#[inline]
fn lexicographic(objective: usize, a: &[f64], b: &[f64]) -> Ordering {
    (a[objective], a).partial_cmp(&(b[objective], b)).expect("objectives are never NaN")
}

/// For each objective, the row that is its anchor. There must be a row.
pub fn anchor_rows(objectives: MatrixRef) -> Vec<usize> {
    let best =
        |k| (0..objectives.rows()).min_by(|&a, &b| lexicographic(k, objectives.row(a), objectives.row(b)));
    (0..objectives.columns()).filter_map(best).collect()
}

/// The minimisation of one objective under the problem's constraints.
pub struct AnchorSearch {
    objective: usize,
    members: Population,
    /// The members, best first.
    order: Vec<usize>,
    /// The best design when it last made a move that counts.
    mark: Vec<f64>,
    /// The generations since then.
    idle: usize,
}

impl AnchorSearch {
    /// A search with no members yet. `members` gives the shape, and is empty.
    pub fn new(objective: usize, members: Population) -> Self {
        Self { objective, members, order: Vec::new(), mark: Vec::new(), idle: 0 }
    }

    /// Whether the best design has stayed where it is for `patience` generations.
    pub fn has_settled(&self, patience: usize) -> bool {
        self.idle >= patience
    }

    /// Drops the members, so that the next generation is a random one.
    pub fn restart(&mut self) {
        *self = Self::new(self.objective, std::mem::take(&mut self.members));
        self.members.clear();
    }

    /// Appends a generation.
    pub fn ask(&mut self, breeder: &mut Breeder, designs: &mut Matrix) {
        self.idle += 1;
        if self.members.len() < MEMBERS {
            breeder.space.sample(2 * PAIRS, &mut breeder.rng, designs);
        }
        if self.members.len() >= MEMBERS / 2 {
            breeder.breed(&self.members.x, &self.order, PAIRS, designs);
        }
    }

    /// Keeps the best of its members and `designs`, whoever asked for them.
    pub fn tell(&mut self, designs: &Population, space: &Space) {
        for design in (0..designs.len()).filter(|&design| designs.is_informative(design)) {
            self.admit(designs, design);
        }
        if let Some(&best) = self.order.first() {
            let best = self.members.x.row(best);
            if self.mark.is_empty() || has_moved(space, &self.mark, best) {
                (self.mark, self.idle) = (best.to_vec(), 0);
            }
        }
    }

    fn admit(&mut self, designs: &Population, design: usize) {
        let members = &self.members;
        let holds_out = |&member: &usize| {
            let by_violation = members.infeasibility(member).order(&designs.infeasibility(design));
            by_violation
                .then_with(|| lexicographic(self.objective, members.f.row(member), designs.f.row(design)))
                .is_le()
        };
        let is_full = members.len() == MEMBERS;
        if (is_full && holds_out(&self.order[MEMBERS - 1]))
            || members.x.iter().any(|x| x == designs.x.row(design))
        {
            return;
        }
        let place = self.order.partition_point(holds_out);
        if is_full {
            self.members.replace(self.order[MEMBERS - 1], designs, design);
            self.order[place..].rotate_right(1);
        } else {
            self.order.insert(place, self.members.len());
            self.members.push(designs, design);
        }
    }
}

/// Progress is judged in the variables, since an objective alone has no scale to judge it by.
fn has_moved(space: &Space, from: &[f64], to: &[f64]) -> bool {
    space.genes().iter().any(|gene| match gene {
        Gene::Number(axis) => axis.step(from, to).abs() > LEAST_MOVE,
        _ => from[gene.columns()] != to[gene.columns()],
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{population, real};

    /// Designs of one variable, each given with its objectives and its violation.
    fn designs(members: &[(f64, [f64; 2], f64)]) -> Population {
        let x = Matrix::from_rows(1, members.iter().map(|member| [member.0]));
        Population { x, ..population(&Vec::from_iter(members.iter().map(|member| (member.1, member.2)))) }
    }

    #[test]
    fn the_members_stand_by_violation_then_objective_then_the_other_objectives() {
        let mut search = AnchorSearch::new(1, designs(&[]));
        let offered = [
            (0.0, [0.0, 0.0], 0.5),
            (0.1, [0.0, 2.0], 0.0),
            (0.2, [2.0, 1.0], 0.0),
            (0.3, [1.0, 1.0], 0.0),
            (0.3, [1.0, 1.0], 0.0),
            (0.4, [f64::INFINITY; 2], f64::INFINITY),
        ];
        search.tell(&designs(&offered), &Space::new(&[real(0.0, 1.0)]));
        let order = search.order.iter().map(|&member| search.members.x.row(member)[0]);
        assert_eq!(Vec::from_iter(order), [0.3, 0.2, 0.1, 0.0]);
    }

    #[test]
    fn only_a_move_of_the_best_design_keeps_a_search_going() {
        let (space, mut search) = (Space::new(&[real(0.0, 1.0)]), AnchorSearch::new(0, designs(&[])));
        for (x, value, counts) in
            [(0.5, 3.0, true), (0.500001, 2.0, false), (0.9, 4.0, false), (0.6, 1.0, true)]
        {
            search.idle = 7;
            search.tell(&designs(&[(x, [value, 0.0], 0.0)]), &space);
            assert_eq!(search.has_settled(7), !counts);
        }
    }
}
