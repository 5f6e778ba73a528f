//! A global search along each number in turn, through one end of the front, for landscapes with many local optima.
//!
//! What a [`Line`] finds is carried over to members of the elite. One that is not rugged is soon left.

mod line;

use self::line::Line;
use super::Known;
use crate::algorithms::adaptive::frame::Frame;
use crate::matrix::Matrix;
use crate::matrix::dot;
use crate::population::Population;
use crate::random::Rng;
use crate::space::{Axis, Gene};

/// A grid with fewer values than this is left to the other moves.
const COARSEST: u64 = 20;
/// For one line in one batch, since each look should know what the last ones saw.
const MOST_LOOKS: usize = 6;

/// The design that all lines pass through, and the merit that they minimise.
struct Base {
    design: Vec<f64>,
    /// Fixed, so that the merits of a line stay comparable.
    frame: Frame,
    weights: Vec<f64>,
    merit: f64,
}

#[derive(Default)]
pub struct Scan {
    base: Option<Base>,
    lines: Vec<(Axis, Line)>,
    /// The line of each design that was last proposed, unless it carried a finding over.
    pending: Vec<Option<usize>>,
    /// The lines whose best value has improved since it was last carried over.
    findings: Vec<usize>,
    /// The part of a design that it is owed.
    owed: f64,
    /// How many scans in a row have found nothing. Each halves the share of the next.
    barren: i32,
}

impl Scan {
    /// Whether it is at work on a rugged line.
    fn is_busy(&self) -> bool {
        self.lines.iter().any(|(_, line)| line.is_open() && line.is_rugged())
    }

    /// Appends its share of `count` designs.
    pub fn propose(&mut self, count: usize, known: &Known, rng: &mut Rng, designs: &mut Matrix) {
        if known.pool.front.is_empty() {
            return;
        }
        self.owed += count as f64 * if self.is_busy() { 0.9 } else { 0.5 } * 0.5_f64.powi(self.barren);
        let count = count.min(self.owed as usize);
        self.owed = self.owed.fract();
        if count > 0 && self.findings.is_empty() && !self.lines.iter().any(|(_, line)| line.is_open()) {
            self.begin(known, rng);
        }
        self.carry_over(count, known, rng, designs);
        let Some(base) = &self.base else { return };
        let open: Vec<usize> = (0..self.lines.len()).filter(|&index| self.lines[index].1.is_open()).collect();
        for (place, &index) in open.iter().enumerate() {
            let share = (count - self.pending.len()).div_ceil(open.len() - place).min(MOST_LOOKS);
            if share == 0 {
                break;
            }
            let (axis, line) = &mut self.lines[index];
            for unit in line.look(share, rng) {
                designs.push(&base.design);
                designs.row_mut(designs.rows() - 1)[axis.column] = axis.value(unit);
                self.pending.push(Some(index));
            }
        }
    }

    /// Puts all findings together into the base, which is best if the numbers act apart, and then each new one
    /// into a member of the elite.
    fn carry_over(&mut self, count: usize, known: &Known, rng: &mut Rng, designs: &mut Matrix) {
        let Some(base) = self.base.as_ref().filter(|_| count > 0 && !self.findings.is_empty()) else {
            return;
        };
        let mut carry = |design: &[f64], lines: &[(Axis, Line)]| {
            designs.push(design);
            for (axis, line) in lines.iter().filter(|(_, line)| line.best().1 < 0.0 && line.is_rugged()) {
                designs.row_mut(designs.rows() - 1)[axis.column] = axis.value(line.best().0);
            }
            self.pending.push(None);
        };
        carry(&base.design, &self.lines);
        for index in self.findings.drain(..).take(count - 1) {
            carry(known.pool.members.x.row(known.pool.draw_elite(rng)), &self.lines[index..=index]);
        }
    }

    fn begin(&mut self, known: &Known, rng: &mut Rng) {
        let has_found = self.lines.iter().any(|(_, line)| line.is_rugged() && line.best().1 < -0.01);
        self.barren = if has_found || self.base.is_none() { 0 } else { (self.barren + 1).min(3) };
        let (pool, objective) = (&known.pool, known.draw_hard_objective(rng));
        let weights: Vec<f64> =
            (0..pool.ends.len()).map(|other| if other == objective { 1.0 } else { 0.1 }).collect();
        let merit = |member: &usize| dot(&pool.frame.scaled(pool.members.f.row(*member)), &weights);
        let Some(member) = pool.front.iter().min_by(|a, b| merit(a).total_cmp(&merit(b))) else { return };
        let design = pool.members.x.row(*member).to_vec();
        // The lively numbers come first, as a rule.
        let genes = known.task.space.genes();
        let drawn = (0..genes.len()).map(|_| known.draw_gene(rng)).chain(0..genes.len());
        let mut is_listed = vec![false; genes.len()];
        self.lines.clear();
        for index in drawn.filter(|&index| !std::mem::replace(&mut is_listed[index], true)) {
            if let Gene::Number(axis) = genes[index]
                && axis.count() >= COARSEST
            {
                self.lines.push((axis, Line::new(axis.unit(design[axis.column]))));
            }
        }
        self.base = Some(Base { merit: merit(member), design, frame: pool.frame.clone(), weights });
    }

    /// Takes the batch in which its designs began at `start`.
    pub fn learn(&mut self, batch: &Population, start: usize) {
        let Some(base) = &self.base else { return };
        for (row, index) in
            (start..).zip(self.pending.drain(..)).filter_map(|(row, index)| Some((row, index?)))
        {
            let merit = dot(&base.frame.scaled(batch.f.row(row)), &base.weights) - base.merit;
            let merit = if batch.is_feasible(row) { merit } else { f64::INFINITY };
            let (axis, line) = &mut self.lines[index];
            // A repeat may have been mutated off its line.
            if (0..base.design.len())
                .any(|column| column != axis.column && batch.x.row(row)[column] != base.design[column])
            {
                continue;
            }
            if merit < line.best().1 && line.is_rugged() && !self.findings.contains(&index) {
                self.findings.push(index);
            }
            line.add((axis.unit(batch.x.row(row)[axis.column]), merit));
        }
    }
}
