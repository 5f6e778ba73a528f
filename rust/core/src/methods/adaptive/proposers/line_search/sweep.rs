//! One search along all the lines through a base design, and the sharing of what it finds.

use super::line::Line;
use crate::base::matrix::{dot, extent};
use crate::base::random::Rng;
use crate::methods::adaptive::normalisation::Normalisation;
use crate::methods::adaptive::proposer::{Feedback, Proposal};
use crate::methods::adaptive::state::State;
use crate::problem::population::Population;
use crate::space::{Axis, Gene};

/// A coarser grid is searched well enough by mutation.
const COARSEST_GRID: u64 = 20;
/// The weight of the objectives other than the one that a sweep is for.
const MINOR_WEIGHT: f64 = 0.1;
/// More looks along one line at once would waste what each shows.
const LOOKS_AT_ONCE: usize = 2;
/// In ranges of the front: a change that is more than rounding, and a fall in merit that counts as a finding.
const LEAST_CHANGE: f64 = 1e-9;
const LEAST_FINDING: f64 = 1e-3;
/// A change is no trade if one objective loses less than this part of what another gains.
const COMMON_TOLERANCE: f64 = 0.01;
/// So many changes without a trade mark a number as common to the front.
const LEAST_AGREEMENTS: usize = 4;
/// After so many findings they are shared, so that a long sweep pays before its end.
const MOST_UNSHARED: usize = 5;
/// The designs that are given the common values: so many, and more for each that gains, up to a limit.
const PATIENCE: usize = 4;
const PATIENCE_PER_GAIN: usize = 2;
const MOST_PATIENCE: usize = 16;
/// They are picked from so many of the elite. The greater the offset, the less it matters to be an end.
const MOST_CARRIERS: usize = 200;
const PLACE_OFFSET: usize = 10;

/// The tag of a design that is on no line. That of any other is the index of its line.
const OFF_LINE: usize = usize::MAX;

struct Coordinate {
    axis: Axis,
    line: Line,
    /// Whether the best design on the line is no worse than the base in any objective.
    dominates: bool,
    /// How many designs on the line differ from the base the same way in all objectives, and how many trade.
    agreements: usize,
    trades: usize,
    is_waiting: bool,
    is_judged: bool,
}

impl Coordinate {
    /// Whether its best value seems to be the best for the whole front, as that of a distance variable is.
    fn is_common(&self) -> bool {
        !self.line.is_open() && (self.dominates || (self.agreements >= LEAST_AGREEMENTS && self.trades == 0))
    }
}

/// What a finished line has shown.
pub struct Verdict {
    pub is_rugged: bool,
    /// Whether it found a better value that going downhill would have missed, or that serves the whole front.
    pub has_found: bool,
}

pub struct Sweep {
    base: Vec<f64>,
    /// Fixed, so that the merits of a line stay comparable.
    normalisation: Normalisation,
    base_objectives: Vec<f64>,
    weights: Vec<f64>,
    /// If so, it can cross an infeasible band.
    ignores_constraints: bool,
    coordinates: Vec<Coordinate>,
    /// How many lines have found something since the findings were last combined.
    unshared: usize,
    /// How many more designs may be given the common values without gaining.
    patience: usize,
    /// Its designs so far, and what they have gained.
    pub designs: usize,
    pub gain: f64,
}

pub fn is_fine(axis: &Axis) -> bool {
    axis.count() >= COARSEST_GRID
}

impl Sweep {
    /// Through the end of the front in an objective that is badly modelled.
    pub fn new(state: &State, ignores_constraints: bool, rng: &mut Rng) -> Self {
        let archive = &state.archive;
        let mut weights = vec![MINOR_WEIGHT; state.task.objectives()];
        weights[rng.weighted(&state.models.trainers.errors(state.task.objectives()))] = 1.0;
        let merit = |member: &usize| dot(&archive.scaled(*member), &weights);
        let best = archive.front.iter().copied().min_by(|a, b| merit(a).total_cmp(&merit(b)));
        let member = best.unwrap_or_else(|| archive.draw_elite(rng));
        let (base, genes) = (archive.members.x.row(member).to_vec(), state.task.space.genes());
        // The numbers that the outputs are most sensitive to come first, as a rule.
        let drawn = (0..genes.len()).map(|_| state.draw_gene(rng)).chain(0..genes.len());
        let frozen = state.task.space.frozen_columns(&base);
        let mut is_listed = Vec::from_iter(genes.iter().map(|gene| frozen[gene.columns().start]));
        let coordinate = |index: usize| match genes[index] {
            Gene::Number(axis) if is_fine(&axis) && !std::mem::replace(&mut is_listed[index], true) => {
                let line = Line::new(axis.unit(base[axis.column]));
                Some(Coordinate {
                    axis,
                    line,
                    dominates: false,
                    agreements: 0,
                    trades: 0,
                    is_waiting: false,
                    is_judged: false,
                })
            }
            _ => None,
        };
        Self {
            coordinates: drawn.filter_map(coordinate).collect(),
            normalisation: archive.normalisation.clone(),
            base_objectives: archive.scaled(member),
            base,
            weights,
            ignores_constraints,
            unshared: 0,
            patience: 0,
            gain: 0.0,
            designs: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        self.unshared > 0
            || self.patience > 0
            || self.coordinates.iter().any(|coordinate| coordinate.line.is_open())
    }

    /// Up to `count` designs: looks along the lines, or after a few findings the base with all of them, and then other
    /// members of the elite with the common ones.
    pub fn propose(&mut self, count: usize, state: &State, rng: &mut Rng) -> Vec<Proposal> {
        let is_looking = self.patience == 0 && self.unshared < MOST_UNSHARED;
        let mut proposals = if is_looking { self.looks(count, rng) } else { Vec::new() };
        if proposals.is_empty() {
            let designs = if std::mem::take(&mut self.unshared) > 0 {
                self.combined()
            } else {
                self.carried(count, state, rng)
            };
            proposals
                .extend(designs.into_iter().take(count).map(|design| Proposal::tagged(design, OFF_LINE)));
        }
        self.designs += proposals.len();
        proposals
    }

    fn looks(&mut self, count: usize, rng: &mut Rng) -> Vec<Proposal> {
        let mut proposals = Vec::new();
        for (tag, Coordinate { axis, line, is_waiting, .. }) in self.coordinates.iter_mut().enumerate() {
            if proposals.len() < count && line.is_open() && !*is_waiting {
                for unit in line.look((count - proposals.len()).min(LOOKS_AT_ONCE), rng) {
                    let mut design = self.base.clone();
                    design[axis.column] = axis.value(unit);
                    proposals.push(Proposal::tagged(design, tag));
                    *is_waiting = true;
                }
            }
        }
        proposals
    }

    fn combined(&mut self) -> Vec<Vec<f64>> {
        self.patience = PATIENCE;
        let all = self
            .with_findings(&self.base, |coordinate| coordinate.is_common() || coordinate.line.is_rugged());
        vec![all, self.with_findings(&self.base, Coordinate::is_common)]
    }

    /// Members of the elite with the common values. Those that change most, and the ends, come first.
    fn carried(&mut self, count: usize, state: &State, rng: &mut Rng) -> Vec<Vec<f64>> {
        let count = count.min(self.patience);
        self.patience -= count;
        let carry = |(place, member): (usize, usize)| {
            let old = state.archive.members.x.row(member);
            let new = self.with_findings(old, Coordinate::is_common);
            let shift = |Coordinate { axis, .. }: &Coordinate| axis.step(old, &new).powi(2);
            (self.coordinates.iter().map(shift).sum::<f64>().sqrt() / (place + PLACE_OFFSET) as f64, new)
        };
        let elite = state.archive.shuffled_elite(rng).into_iter().take(MOST_CARRIERS);
        let mut carried: Vec<(f64, Vec<f64>)> = elite.enumerate().map(carry).collect();
        carried.sort_by(|a, b| b.0.total_cmp(&a.0));
        carried
            .into_iter()
            .map(|(_, design)| design)
            .filter(|design| state.archive.find(design).is_none())
            .take(count)
            .collect()
    }

    fn with_findings(&self, design: &[f64], wanted: impl Fn(&Coordinate) -> bool) -> Vec<f64> {
        let mut design = design.to_vec();
        for Coordinate { axis, line, .. } in self.coordinates.iter().filter(|coordinate| wanted(coordinate)) {
            let (unit, merit) = line.best();
            design[axis.column] = if merit < 0.0 { axis.value(unit) } else { self.base[axis.column] };
        }
        design
    }

    /// Takes an outcome, and gives a verdict if that finishes a line.
    pub fn learn(&mut self, outcome: &Feedback, designs: &Population) -> Option<Verdict> {
        let Feedback { tag, row, gain } = *outcome;
        self.gain += gain;
        if tag == OFF_LINE && gain > 0.0 {
            self.patience = (self.patience + PATIENCE_PER_GAIN).min(MOST_PATIENCE);
        }
        let coordinate = self.coordinates.get_mut(tag)?;
        let objectives = self.normalisation.scaled(designs.f.row(row));
        let changes: Vec<f64> =
            objectives.iter().zip(&self.base_objectives).map(|(own, base)| own - base).collect();
        let counts =
            if self.ignores_constraints { !designs.has_failed(row) } else { designs.is_feasible(row) };
        let merit = if counts { dot(&changes, &self.weights) } else { f64::INFINITY };
        let (least, most) = extent(&changes);
        if counts && most.max(-least) > LEAST_CHANGE {
            let is_trade = most.min(-least) > COMMON_TOLERANCE * most.max(-least);
            *(if is_trade { &mut coordinate.trades } else { &mut coordinate.agreements }) += 1;
        }
        let Coordinate { axis, line, dominates, is_waiting, is_judged, .. } = coordinate;
        if merit < line.best().1 {
            *dominates = most <= COMMON_TOLERANCE * -merit && merit < -LEAST_CHANGE;
        }
        line.add((axis.unit(designs.x.row(row)[axis.column]), merit));
        *is_waiting = false;
        if line.is_open() || std::mem::replace(is_judged, true) {
            return None;
        }
        let has_found = (*dominates || line.is_rugged()) && line.best().1 < -LEAST_FINDING;
        self.unshared += usize::from(has_found);
        Some(Verdict { is_rugged: line.is_rugged(), has_found })
    }
}
