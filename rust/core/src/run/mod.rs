//! A run: an algorithm, together with the budget, the history and the failures that all of them share.
//!
//! A design is *queued* when it is proposed, *pending* once [`Run::ask`] has handed it out, and then evaluated or
//! withdrawn. Until that, it is *open*. These steps are only bookkeeping: the algorithm hears of them at the next
//! [`Run::propose`], in the order of the designs and not of their arrival. The budget only limits what is handed
//! out. So the same events give the same run under any budget, which lets a run file be a log of them.
//!
//! No algorithm can unlearn, so a run has no way back. When a record or the problem changes, its owner begins an
//! *epoch*: a new run, into which it inserts the records as they then stand.

mod exchange;
mod history;
mod patience;
#[cfg(test)]
mod tests;
mod unseen;

use std::collections::VecDeque;
use std::sync::Arc;

use serde::Deserialize;

use self::exchange::{End, Exchange};
pub use self::history::{History, Records, Standing};
use self::patience::Patience;
use crate::algorithm::Answer;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::gate::Checked;
use crate::problem::Task;
use crate::problem::cheap::CheapFunction;
use crate::problem::criteria::Criteria;
use crate::problem::population::Id;
use crate::registry::Settings;
use crate::space::{Space, Variable};

/// A run without a history forgets dominated designs when it holds this many beyond 5/4 of what it kept.
const SPARE_ROWS: usize = 16_384;
/// A history has room for its budget from the start, up to this many values, so that it need not be copied to grow.
const RESERVED_VALUES: usize = 1 << 22;
/// What a row takes besides its design and outputs, in values.
const ROW_OVERHEAD: usize = 6;

/// All that defines a run but its events.
#[derive(Clone, Debug, Deserialize)]
pub struct Plan {
    /// The variables in order.
    pub variables: Vec<Variable>,
    /// The objectives and constraints.
    pub criteria: Criteria,
    /// The algorithm.
    pub algorithm: Settings,
    /// The seed of all randomness.
    pub seed: u64,
    /// The most designs to evaluate.
    pub budget: Option<u64>,
    /// Whether to keep every evaluation, and not only the front.
    pub history: bool,
}

/// What the algorithm is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// A batch of its own size, when no design is open.
    Batch,
    /// At least so many designs, whatever is open.
    Further(usize),
}

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The budget is spent.
    Budget,
    /// The algorithm came to its own end.
    Completed,
    /// A finite space has no design left.
    Exhausted,
}

/// A design that comes from elsewhere than the algorithm.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    /// Valid values, unless it is `outside`.
    pub design: &'a [f64],
    /// Ignored unless it is given or evaluated.
    pub outputs: &'a [f64],
    /// Whether it only guides the search, since the space has no such design or an output is missing.
    pub outside: bool,
}

/// A run as a state machine over single events.
pub struct Run {
    task: Task,
    exchange: Exchange,
    history: History,
    /// The queued designs, next first. Some may have moved on without being handed out.
    queue: VecDeque<Id>,
    /// The pending designs, and those that have moved on since the last `ask`.
    handed_out: Vec<Id>,
    budget: u64,
    /// How many rows the history may hold before dominated designs are forgotten.
    most_rows: usize,
    evaluations: u64,
    failures: u64,
    patience: Patience,
}

impl Run {
    /// A run in which nothing has happened.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::with_cheap(plan, None)
    }

    /// The same, with the function that the plan's cheap outputs need.
    pub fn with_cheap(plan: &Plan, cheap: Option<Arc<dyn CheapFunction>>) -> Result<Self, Error> {
        if cheap.is_some() == plan.criteria.cheap.is_empty() {
            return Err(Error::Settings("cheap outputs and their function must come together".into()));
        }
        let task = Task { space: Space::new(&plan.variables), criteria: plan.criteria.clone(), cheap };
        Ok(Self {
            exchange: Exchange::new(&plan.algorithm, &task, Rng::new(plan.seed))?,
            history: History::new(&task.criteria, task.space.columns()),
            queue: VecDeque::new(),
            handed_out: Vec::new(),
            budget: plan.budget.unwrap_or(u64::MAX),
            most_rows: if plan.history { usize::MAX } else { SPARE_ROWS },
            evaluations: 0,
            failures: 0,
            patience: Patience::default(),
            task,
        })
    }

    /// The design that comes closest to meeting the cheap constraints, if the run has ended because none does.
    pub fn closest_rejected(&self) -> Option<&Checked> {
        self.exchange.closest_rejected()
    }

    /// What to [`Self::propose`] before `count` designs, or else the next batch, can be handed out.
    pub fn shortfall(&self, count: Option<usize>) -> Option<Demand> {
        if self.allowance() == 0 || self.exchange.end(&self.history).is_some() {
            return None;
        }
        let Some(count) = count else { return (self.history.open() == 0).then_some(Demand::Batch) };
        let missing = count.min(self.allowance()).saturating_sub(self.history.count(Standing::Queued));
        (missing > 0 && !self.exchange.is_waiting(&self.history)).then_some(Demand::Further(missing))
    }

    /// Tells the algorithm what has happened, and queues the designs that it then proposes.
    pub fn propose(&mut self, demand: Demand) -> Result<(), Error> {
        if self.history.len() == 0 && self.most_rows == usize::MAX && self.budget < u64::MAX {
            let (columns, outputs) = self.widths();
            // The last batch overshoots the budget, and would have the whole history copied for its sake.
            let rows = self.allowance().saturating_add(self.allowance() / 8);
            let rows = rows.min(RESERVED_VALUES / (columns + outputs + ROW_OVERHEAD));
            // Without the room it only grows as it goes.
            _ = self.history.reserve(rows);
        }
        if self.history.len() >= self.most_rows {
            self.exchange.forget_dominated(&mut self.history);
            self.most_rows = self.history.len() + self.history.len() / 4 + SPARE_ROWS;
        }
        let first = self.history.next_id();
        let outcome = self.exchange.propose(demand, &mut self.history);
        if self.history.count(Standing::Queued) as u64 == self.history.next_id() - first {
            self.queue.clear();
        }
        self.queue.extend(first..self.history.next_id());
        outcome
    }

    /// Hands out `count` queued designs, or all, as far as there are any and the budget allows.
    pub fn ask(&mut self, count: Option<usize>) -> &[Id] {
        self.handed_out.retain(|&id| self.history.state(id) == Some(Standing::Pending));
        let first = self.handed_out.len();
        let count = count.unwrap_or(usize::MAX).min(self.allowance());
        while self.handed_out.len() - first < count
            && let Some(id) = self.queue.pop_front()
        {
            if self.history.shift(id, Standing::Queued, Standing::Pending) {
                self.handed_out.push(id);
            }
        }
        &self.handed_out[first..]
    }

    /// Makes an open design pending whatever the budget, since somebody already has it.
    pub fn hand_out(&mut self, id: Id) -> Result<(), Error> {
        self.history.require_open(id)?;
        if self.history.shift(id, Standing::Queued, Standing::Pending) {
            self.handed_out.push(id);
        }
        Ok(())
    }

    /// Puts the pending designs back at the head of the queue.
    pub fn recall(&mut self) {
        while let Some(id) = self.handed_out.pop() {
            if self.history.shift(id, Standing::Pending, Standing::Queued) {
                self.queue.push_front(id);
            }
        }
    }

    /// Takes the outputs of an open design, and says whether it failed. NaN outputs report a failure.
    pub fn tell(&mut self, id: Id, outputs: &[f64]) -> Result<bool, Error> {
        let open = self.history.open();
        let failed = self.history.complete(id, Standing::Evaluated, outputs)?;
        self.evaluations += 1;
        if failed {
            self.failures += 1;
            self.patience.note(self.task.criteria.failure(outputs), self.failures, open);
        }
        Ok(failed)
    }

    /// Like [`Self::tell`], if another design was evaluated than the planned one. That takes over the id.
    pub fn tell_actual(&mut self, id: Id, actual: Entry) -> Result<bool, Error> {
        self.history.require_open(id)?;
        self.exchange.give_up(id, &self.history);
        self.drop_queued(actual, id);
        self.history.replace_design(id, actual.design, actual.outside);
        self.exchange.include(id, actual.outside);
        self.tell(id, actual.outputs)
    }

    /// Takes back an open design. It costs nothing, and is never proposed again.
    pub fn withdraw(&mut self, id: Id) -> Result<(), Error> {
        self.history.shift_open(id, Standing::Withdrawn)?;
        self.exchange.give_up(id, &self.history);
        Ok(())
    }

    /// Takes a design that the algorithm did not propose: a given result, a design to try, or one from an
    /// earlier epoch. Its id must be higher than all before.
    pub fn insert(&mut self, id: Id, state: Standing, entry: Entry) -> Result<(), Error> {
        if id < self.history.next_id() {
            return Err(Error::IdTaken(id));
        }
        self.history.reserve(1)?;
        // Another design may have come out as this one.
        let is_answered = self.history.find(entry.design).is_ok() && !self.exchange.wants_repeats();
        let state = if state == Standing::Queued && is_answered { Standing::Withdrawn } else { state };
        self.drop_queued(entry, id);
        self.history.insert_as(id, entry.design, entry.outside);
        self.exchange.include(id, entry.outside);
        match state {
            Standing::Queued => self.queue.push_back(id),
            Standing::Pending => self.hand_out(id)?,
            Standing::Evaluated => _ = self.tell(id, entry.outputs)?,
            Standing::Given => _ = self.history.complete(id, Standing::Given, entry.outputs)?,
            Standing::Withdrawn if self.exchange.wants_repeats() && !entry.outside => self.withdraw(id)?,
            Standing::Withdrawn => self.history.shift_open(id, Standing::Withdrawn)?,
        }
        Ok(())
    }

    /// Leaves the ids below `first` unused, since records that are struck out may have had them.
    pub fn skip_ids(&mut self, first: Id) {
        self.history.skip_ids(first);
    }

    /// A queued design is not handed out once its result has come by another way, under the id `other`, unless
    /// repeats count.
    fn drop_queued(&mut self, entry: Entry, other: Id) {
        if let Ok(id) = self.history.find(entry.design)
            && id != other
            && !self.exchange.wants_repeats()
            && self.history.shift(id, Standing::Queued, Standing::Withdrawn)
        {
            self.exchange.give_up(id, &self.history);
        }
    }

    /// How many more designs the budget lets it hand out.
    pub fn allowance(&self) -> usize {
        let spent = self.evaluations + self.history.count(Standing::Pending) as u64;
        self.budget.saturating_sub(spent).try_into().unwrap_or(usize::MAX)
    }

    /// Why the run has ended. That an algorithm has completed shows only when it is asked for more.
    pub fn stop(&self) -> Option<Stop> {
        if self.history.count(Standing::Pending) > 0 {
            return None;
        }
        match self.exchange.end(&self.history).filter(|_| self.history.open() == 0) {
            Some(End::Exhausted) => Some(Stop::Exhausted),
            _ if self.allowance() == 0 => Some(Stop::Budget),
            end => end.map(|_| Stop::Completed),
        }
    }

    /// The result so far: the algorithm's own answer, or else the front of all known designs.
    pub fn answer(&mut self) -> Answer {
        self.exchange.answer(&mut self.history)
    }

    /// The pending designs, in the order in which they were handed out.
    pub fn pending(&self) -> Vec<Id> {
        self.handed_out
            .iter()
            .copied()
            .filter(|&id| self.history.state(id) == Some(Standing::Pending))
            .collect()
    }

    /// The queued designs, next first.
    pub fn queued(&self) -> Vec<Id> {
        self.queue.iter().copied().filter(|&id| self.history.state(id) == Some(Standing::Queued)).collect()
    }

    /// Every design that the run has not forgotten.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The number of finished evaluations, failed ones included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The number of failed evaluations.
    pub fn failures(&self) -> u64 {
        self.failures
    }

    /// The number of failures at which the run should be given up if none has succeeded. It rises while the
    /// failed designs come closer to meeting the constraints that are known of them.
    pub fn failure_limit(&self) -> u64 {
        self.patience.limit()
    }

    /// The number of columns of a design, and of its outputs.
    pub fn widths(&self) -> (usize, usize) {
        (self.task.space.columns(), self.task.criteria.outputs)
    }
}
