//! The source that needs no model: an evolutionary algorithm, whose moves share its designs by their gains.

use super::Known;
use super::moves::{MOVES, Move, Parents};
use super::scan::Scan;
use crate::algorithms::Task;
use crate::algorithms::adaptive::sharing::Sharing;
use crate::algorithms::nsga::{Crowding, survivors};
use crate::matrix::Matrix;
use crate::population::Population;
use crate::random::Rng;

const CROWD: usize = 50;

pub struct Evolution {
    /// An NSGA-II population. Unlike the elite, it stays diverse while the front has few members.
    crowd: Population,
    moves: Sharing,
    scan: Scan,
    /// The move behind each design that it last bred.
    bred: Vec<usize>,
    /// Where in the batch its designs began: those of the scan, and then those that it bred.
    starts: [usize; 2],
}

impl Evolution {
    pub fn new(task: &Task) -> Self {
        let moves = Sharing::new(&[(0.06, 0.3); MOVES.len()]);
        Self { crowd: task.population(), moves, scan: Scan::default(), bred: Vec::new(), starts: [0; 2] }
    }

    /// Appends exactly `count` designs, of which about `leaps` are to lie far from their parents.
    pub fn propose(
        &mut self,
        count: usize,
        leaps: usize,
        known: &Known,
        rng: &mut Rng,
        designs: &mut Matrix,
    ) {
        let start = designs.rows();
        self.scan.propose(count, known, rng, designs);
        self.starts = [start, designs.rows()];
        let left = start + count - designs.rows();
        let leaps = (leaps * left).div_ceil(count.max(1));
        let mut counts = self.moves.split(left - leaps, |_| true);
        (0..leaps).for_each(|_| counts[Move::draw_leap(rng) as usize] += 1);
        self.bred =
            counts.iter().enumerate().flat_map(|(kind, &count)| std::iter::repeat_n(kind, count)).collect();
        let any = |rng: &mut Rng| self.crowd.x.row(rng.below(self.crowd.len()));
        for &kind in &self.bred {
            let mut parents = Parents::of_elite(&known.pool, any, rng);
            if rng.chance(0.3) {
                parents.base = any(rng);
            }
            if rng.chance(0.3) {
                parents.mate = any(rng);
            }
            designs.push(&MOVES[kind].apply(&known.task.space, &parents, known.draw_gene(rng), rng));
        }
    }

    /// Takes the batch to which it last added, with the gain of each design.
    pub fn learn(&mut self, batch: &Population, gains: &[f64], memory: f64) {
        self.scan.learn(batch, self.starts[0]);
        let outcomes: Vec<_> = self.bred.drain(..).zip(gains[self.starts[1]..].iter().copied()).collect();
        self.moves.record(&outcomes, memory);
    }

    /// Lets designs from any source compete for a place in the crowd.
    pub fn admit(&mut self, designs: &Population, rng: &mut Rng) {
        let present = self.crowd.ids.clone();
        for member in (0..designs.len()).filter(|&member| !present.contains(&designs.ids[member])) {
            self.crowd.push(designs, member);
        }
        let (kept, _) = survivors(&self.crowd, CROWD, &mut Crowding, rng);
        self.crowd.keep(&kept);
    }
}
