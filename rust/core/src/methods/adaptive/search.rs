//! One search: it shares out each batch among its proposers, and tells them what came of their designs.

use std::collections::{BTreeMap, HashSet};

use super::acquisition::add_predictions;
use super::bandit::Bandit;
use super::judge::{Exact, Judge, Room};
use super::proposer::{Context, Feedback, Pace, Proposal, Proposer};
use super::state::FIRST_SAMPLE_SURPLUS;
use super::state::{LARGEST_FIRST_SAMPLE, State};
use crate::base::random::Rng;
use crate::indicator::Hypervolume;
use crate::methods::outside::best_of;
use crate::problem::Task;
use crate::problem::population::Population;
use crate::space::{fingerprint, latin_hypercube};
use crate::variation::multiscale_mutation;

/// Guiding rows take the place of the first sample, but for so many designs next to the best of them and so many
/// random ones, which show how far they are right.
const GUIDED_SAMPLE: (usize, usize) = (2, 6);
/// A proposer that must wait for outcomes can save up its share of this many rounds.
const MOST_ROUNDS_OWED: usize = 2;
/// How often the proposers are asked to fill a batch before mutations do it.
const MOST_PASSES: usize = 3;
/// A small space may have no new design left, so a repeat is mutated only so often.
const MOST_MUTATIONS: usize = 20;
/// The margin to failures widens while more than this share of the designs fails for no known reason.
const FAILURE_TARGET: f64 = 0.08;
/// What one failure adds to the margin.
const FAILURE_MARGIN_RATE: f64 = 0.1;
/// A margin of 1 would allow only designs that are surer than the successes themselves.
const WIDEST_FAILURE_MARGIN: f64 = 0.8;
/// The calls of the cheap function that each design earns the gate.
const CALLS_PER_DESIGN: f64 = 1000.0;

/// A proposer's claim to the outcome of a design.
#[derive(Clone, Copy)]
struct Claim {
    proposer: usize,
    tag: usize,
    is_probe: bool,
}

/// A design that is handed out and not told.
struct Pending {
    design: Vec<f64>,
    claims: Vec<Claim>,
    /// How many further times it is out. That is 0 unless repeats count.
    copies: usize,
}

pub struct Search {
    pub state: State,
    /// That of exact outputs, unless another is put here before the first design.
    pub judge: Box<dyn Judge>,
    /// The last one always has designs, and supplies what another cannot.
    proposers: Vec<Box<dyn Proposer>>,
    bandit: Bandit,
    /// The part of the first sample that has not been handed out, once it is drawn.
    first_sample: Option<Vec<Vec<f64>>>,
    /// By the designs' fingerprints.
    pending: BTreeMap<u64, Pending>,
    /// Where repeats count, the run evaluates whatever is proposed, so the search must keep these out itself.
    withdrawn: HashSet<u64>,
    rng: Rng,
}

impl Search {
    pub fn new(task: Task, proposers: Vec<Box<dyn Proposer>>, mut rng: Rng) -> Self {
        let bandit = Bandit::new(proposers.iter().map(|proposer| proposer.prior_reward()));
        let state = State::new(task, &mut rng);
        let (pending, withdrawn) = Default::default();
        Self { state, judge: Box::new(Exact), proposers, bandit, first_sample: None, pending, withdrawn, rng }
    }

    /// Whether a design is handed out and not told.
    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The next batch: a positive multiple of `multiple` designs, and at most `most`.
    pub fn propose(&mut self, multiple: usize, most: usize) -> Vec<Vec<f64>> {
        let round = self.state.round_size().next_multiple_of(multiple).min(most);
        let mut batch = Vec::new();
        for mut design in self.sample(multiple, most, round) {
            if let Some(mut gate) = self.state.gate() {
                gate.admit_sample(&mut design);
            }
            self.hand_out_unseen(design, &mut batch);
        }
        if batch.is_empty() {
            self.hand_out_repeats(round, false, &mut batch);
            let (mut expected, repeats) = (None, batch.len());
            // A proposer that works step by step spends its share in as many small batches as it needs.
            let is_ready = |proposer: usize| self.proposers[proposer].pace() == Pace::Ready;
            let counts = self.bandit.take_owed(most, is_ready);
            self.collect(counts, &mut expected, &mut batch);
            for _ in 0..MOST_PASSES {
                let missing = if batch.len() == repeats {
                    round - repeats
                } else {
                    batch.len().next_multiple_of(multiple) - batch.len()
                };
                if missing > 0 {
                    let counts = self.share_out(missing);
                    self.collect(counts, &mut expected, &mut batch);
                }
            }
        }
        let missing = batch.len().max(1).next_multiple_of(multiple) - batch.len();
        self.hand_out_repeats(missing, true, &mut batch);
        while batch.is_empty() || batch.len() % multiple != 0 {
            let parent = self.state.archive.draw_elite(&mut self.rng);
            self.hand_out_unseen(self.state.archive.members.x.row(parent).to_vec(), &mut batch);
        }
        if let Some(mut gate) = self.state.gate() {
            gate.grant(CALLS_PER_DESIGN * batch.len() as f64);
        }
        batch
    }

    /// The next designs of the first sample, or a new sample if there is still nothing to build on.
    fn sample(&mut self, multiple: usize, most: usize, round: usize) -> Vec<Vec<f64>> {
        let (space, archive) = (&self.state.task.space, &self.state.archive);
        let first = self.first_sample.get_or_insert_with(|| {
            let factor = self.judge.first_sample_factor();
            let size = (factor * (space.genes().len() + FIRST_SAMPLE_SURPLUS)).min(LARGEST_FIRST_SAMPLE);
            let guides = &self.state.guides.rows;
            let least = (factor * (GUIDED_SAMPLE.0 + GUIDED_SAMPLE.1)).min(size);
            let wanted = size.saturating_sub(guides.len()).max(least).saturating_sub(archive.len());
            let mut sample = latin_hypercube(space, wanted.next_multiple_of(multiple), &mut self.rng);
            let best = best_of(guides, factor * GUIDED_SAMPLE.0, &mut self.rng);
            for (design, row) in sample.iter_mut().rev().zip(best) {
                space.genes().iter().for_each(|gene| _ = gene.approach(guides.x.row(row), design));
                space.settle(design);
            }
            sample
        });
        if first.is_empty() && !archive.has_elite() {
            return latin_hypercube(space, round, &mut self.rng);
        }
        let mut sample = first.split_off(first.len().saturating_sub(most));
        // The first sample may have been sized for another multiple.
        let missing = sample.len().next_multiple_of(multiple) - sample.len();
        if missing > 0 {
            sample.extend(latin_hypercube(space, missing, &mut self.rng));
        }
        sample
    }

    fn share_out(&mut self, count: usize) -> Vec<usize> {
        let floor = |arm: usize| {
            let proposer = &self.proposers[arm];
            let credit = if proposer.pays_late() { 1.0 } else { self.bandit.credit(arm) };
            proposer.least_share(&self.state).map(|share| share * credit)
        };
        let floors: Vec<_> = (0..self.proposers.len()).map(floor).collect();
        let most_owed = (MOST_ROUNDS_OWED * self.state.round_size().max(count)) as f64;
        self.bandit
            .split(count, &floors, most_owed, |proposer| self.proposers[proposer].pace() != Pace::Waiting)
    }

    /// Asks each proposer for so many designs. `expected` is the hypervolume that the batch so far should give.
    fn collect(
        &mut self,
        mut counts: Vec<usize>,
        expected: &mut Option<Hypervolume>,
        batch: &mut Vec<Vec<f64>>,
    ) {
        let last = counts.len() - 1;
        for proposer in 0..=last {
            let count = counts[proposer];
            if count == 0 {
                continue;
            }
            let expected = expected.get_or_insert_with(|| self.expected_hypervolume());
            let Self { state, rng, .. } = self;
            let proposals = self.proposers[proposer].propose(count, &mut Context { state, expected, rng });
            let short = count - proposals.len();
            proposals.into_iter().for_each(|proposal| self.hand_out(proposer, proposal, batch));
            if self.proposers[proposer].pace() == Pace::Rounds {
                (0..short).for_each(|_| self.bandit.record(proposer, 0.0, false));
                counts[last] += short;
            } else {
                self.bandit.refund(proposer, short);
            }
        }
    }

    /// The hypervolume that the front should have once the pending designs are told.
    fn expected_hypervolume(&mut self) -> Hypervolume {
        let mut expected = self.state.archive.hypervolume_to_improve(&mut self.rng);
        if self.has_pending() {
            self.state.update_models(&mut self.rng);
        }
        if let Some(models) = &self.state.models.current {
            let designs = self.pending.values().map(|pending| &pending.design[..]);
            add_predictions(designs, models, &self.state, &mut expected);
        }
        expected
    }

    /// Takes a design through the gate. One that does not pass is handed out too, and the run then withdraws it.
    fn admit(&self, design: &mut [f64]) {
        if let Some(mut gate) = self.state.gate() {
            gate.admit(design);
        }
    }

    fn hand_out(&mut self, proposer: usize, proposal: Proposal, batch: &mut Vec<Vec<f64>>) {
        let Proposal { mut design, tag, is_probe } = proposal;
        self.admit(&mut design);
        if let Some(row) = self.state.archive.find(&design) {
            let outcome = Feedback { tag, row, gain: 0.0 };
            self.proposers[proposer].learn(&[outcome], &self.state.archive.members, &self.state);
            return self.bandit.record(proposer, 0.0, false);
        }
        if self.is_withdrawn(&design) {
            return self.bandit.record(proposer, 0.0, false);
        }
        let pending = self.pending.entry(fingerprint(&design)).or_insert_with(|| {
            batch.push(design.clone());
            Pending { design, claims: Vec::new(), copies: 0 }
        });
        pending.claims.push(Claim { proposer, tag, is_probe });
    }

    /// Hands out a design for no proposer, mutated if it is a repeat, so that no worker is left idle.
    fn hand_out_unseen(&mut self, mut design: Vec<f64>, batch: &mut Vec<Vec<f64>>) {
        for mutations in 0..2 * MOST_MUTATIONS {
            let is_out = self.pending.contains_key(&fingerprint(&design));
            let is_new = self.state.archive.find(&design).is_none() && !is_out;
            if (is_new || mutations >= MOST_MUTATIONS) && !self.is_withdrawn(&design) {
                break;
            }
            multiscale_mutation(&self.state.task.space, &mut design, &mut self.rng);
            self.admit(&mut design);
        }
        self.hand_out_unclaimed(design, batch);
    }

    fn hand_out_unclaimed(&mut self, design: Vec<f64>, batch: &mut Vec<Vec<f64>>) {
        batch.push(design.clone());
        let entry = self.pending.entry(fingerprint(&design));
        let entry = entry.and_modify(|pending| pending.copies += usize::from(self.judge.counts_repeats()));
        entry.or_insert(Pending { design, claims: Vec::new(), copies: 0 });
    }

    fn hand_out_repeats(&mut self, size: usize, must_be_filled: bool, batch: &mut Vec<Vec<f64>>) {
        if !self.judge.counts_repeats() {
            return;
        }
        let pending =
            self.pending.values().map(|pending| (&pending.design[..], 1 + pending.copies)).collect();
        let room = Room { size, must_be_filled, usual_gain: self.bandit.usual_gain(), pending };
        for member in self.judge.repeats(&self.state, &room) {
            self.hand_out_unclaimed(self.state.archive.members.x.row(member).to_vec(), batch);
        }
    }

    fn is_withdrawn(&self, design: &[f64]) -> bool {
        !self.withdrawn.is_empty() && self.withdrawn.contains(&fingerprint(design))
    }

    /// Ends the wait for a design, and returns the claims to it.
    fn settle(&mut self, design: &[f64]) -> Vec<Claim> {
        if let Some(pending) = self.pending.get_mut(&fingerprint(design)).filter(|pending| pending.copies > 0)
        {
            pending.copies -= 1;
            return std::mem::take(&mut pending.claims);
        }
        self.pending.remove(&fingerprint(design)).map_or_else(Vec::new, |pending| pending.claims)
    }

    /// Takes evaluated designs, in any order, and whether it proposed them or not.
    pub fn tell(&mut self, designs: &Population) {
        let claims: Vec<Vec<Claim>> = designs.x.iter().map(|design| self.settle(design)).collect();
        // A probe is all but a twin of another design, and would only crowd the models.
        let is_probe = |row: usize| !claims[row].is_empty() && claims[row].iter().all(|claim| claim.is_probe);
        let rows: Vec<usize> = (0..designs.len()).filter(|&row| !is_probe(row)).collect();
        let Self { state, rng, .. } = self;
        state.age += designs.len();
        state.gate().iter_mut().for_each(|gate| gate.learn(designs));
        let mut gains = vec![0.0; designs.len()];
        let found = self.judge.tell(state, designs, &rows, rng);
        for (&row, gain) in rows.iter().zip(found) {
            gains[row] = gain;
            let excess = f64::from(!designs.is_informative(row)) - FAILURE_TARGET;
            state.failure_margin =
                (state.failure_margin + FAILURE_MARGIN_RATE * excess).clamp(0.0, WIDEST_FAILURE_MARGIN);
        }
        let mut outcomes = vec![Vec::new(); self.proposers.len()];
        for (row, claims) in claims.iter().enumerate() {
            for &Claim { proposer, tag, is_probe } in claims {
                self.bandit.record(proposer, gains[row], is_probe);
                outcomes[proposer].push(Feedback { tag, row, gain: gains[row] });
            }
        }
        for (proposer, outcomes) in self.proposers.iter_mut().zip(outcomes) {
            proposer.observe(designs, &rows, rng);
            if !outcomes.is_empty() {
                proposer.learn(&outcomes, designs, state);
            }
        }
        if self.bandit.update(state.round_size(), state.age) {
            state.progress = self.bandit.usual_gain() * state.age as f64 / state.whole_gain();
        }
    }

    /// Forgets a pending design that will not be evaluated.
    pub fn withdraw(&mut self, design: &[f64]) {
        let (criteria, mut failed) = (&self.state.task.criteria, self.state.task.population());
        criteria.append(0, design, &vec![f64::NAN; criteria.outputs], f64::INFINITY, &mut failed);
        self.withdrawn.extend(self.judge.counts_repeats().then(|| fingerprint(design)));
        for Claim { proposer, tag, .. } in self.settle(design) {
            self.proposers[proposer].withdraw(tag, &failed, &self.state);
        }
    }

    /// Takes evaluated designs that lie outside the space, for the models alone.
    pub fn inform(&mut self, designs: &Population) {
        self.state.guides.add(designs, &self.state.task);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::methods::adaptive::proposers::{self, Kind};
    use crate::methods::adaptive::testing::{evaluated, task, valley};

    fn tell(search: &mut Search, designs: &[Vec<f64>]) {
        let mut batch = evaluated(&search.state.task, &Matrix::from_rows(2, designs), valley);
        batch.ids = designs.iter().map(|design| fingerprint(design)).collect();
        search.tell(&batch);
    }

    #[test]
    fn designs_may_be_told_late_in_any_order_or_never() {
        let (task, mut rng) = (task(2, vec![]), Rng::new(0));
        let mut search = Search::new(task.clone(), proposers::build(&Kind::ALL, &task), Rng::new(1));
        let mut out: Vec<Vec<f64>> = Vec::new();
        while search.state.age < 260 {
            for design in search.propose(8, usize::MAX) {
                assert!(!out.contains(&design) && search.state.archive.find(&design).is_none());
                out.push(design);
            }
            rng.shuffle(&mut out);
            search.withdraw(&out.remove(0));
            tell(&mut search, &out.split_off(5));
        }
        tell(&mut search, &out);
        assert!(!search.has_pending());
        assert!(search.proposers.iter().all(|proposer| proposer.pace() != Pace::Waiting));
    }
}
