//! A global search along each number in turn, through one design of the front, for landscapes with many local optima
//! or sharp ones.
//!
//! A value that is better in every objective is often so for the whole front, and is carried over to the elite for
//! as long as that gains.

mod line;
mod sweep;

use self::sweep::{Sweep, is_fine};
use crate::methods::adaptive::proposer::{Context, Feedback, Pace, Proposal, Proposer};
use crate::methods::adaptive::state::State;
use crate::problem::Task;
use crate::problem::population::Population;

const PRIOR_REWARD: f64 = 0.1;
/// A sweep costs about ten designs for each number, so it waits until the run has had as many.
const LEAST_RELATIVE_AGE: f64 = 10.0;
/// Its share is the first, with more for poor models and for stagnation.
const LEAST_SHARE: f64 = 0.005;
const POOR_MODEL_SHARE: f64 = 0.5;
const STAGNANT_SHARE: f64 = 0.2;
/// A model with this relative error is half way to being poor.
const POOR_ERROR: f64 = 0.03;
/// It gets those shares in full if this part of the lines finds something, and never less than a part of them.
const FULL_PROMISE: f64 = 0.5;
const LEAST_PROMISE: f64 = 0.08;
/// What one line counts in the promise, and what is left of the ruggedness before it.
const PROMISE_RATE: f64 = 0.2;
const LINES_KEPT: f64 = 0.9;
/// A sweep that gains less than this part of what is usual leaves only a part of the promise.
const PAYING_SHARE: f64 = 0.7;
const UNPAID_PROMISE: f64 = 0.25;

pub struct LineSearch {
    has_lines: bool,
    sweep: Option<Sweep>,
    /// Its designs that are not yet told.
    pending: usize,
    /// How many sweeps have begun.
    sweeps: usize,
    /// Whether the last finished sweep paid, or none is finished.
    has_paid: bool,
    /// The fading share of the lines that found something.
    promise: f64,
    /// Fading counts of the finished lines, and of the rugged ones among them.
    lines: f64,
    rugged_lines: f64,
}

impl LineSearch {
    pub fn new(task: &Task) -> Self {
        let has_lines = task.space.axes().iter().any(is_fine);
        Self {
            has_lines,
            sweep: None,
            pending: 0,
            sweeps: 0,
            has_paid: true,
            promise: 1.0,
            lines: 1.0,
            rugged_lines: 0.0,
        }
    }
}

impl Proposer for LineSearch {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        let is_old = state.relative_age(state.task.space.genes().len()) >= LEAST_RELATIVE_AGE;
        let worst = state.models.trainers.errors(state.task.objectives()).into_iter().fold(0.0, f64::max);
        let doubt = 1.0 - 1.0 / (1.0 + (worst / POOR_ERROR).powi(2));
        let need = POOR_MODEL_SHARE * doubt + STAGNANT_SHARE * state.stagnation();
        let share = LEAST_SHARE + need * (self.promise / FULL_PROMISE).clamp(LEAST_PROMISE, 1.0);
        (self.has_lines && is_old && state.archive.has_success()).then_some(share)
    }

    /// A sweep of rugged lines is long, and gains at its end.
    fn pays_late(&self) -> bool {
        self.has_paid && self.rugged_lines > 0.0
    }

    fn pace(&self) -> Pace {
        if self.pending > 0 { Pace::Waiting } else { Pace::Ready }
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, rng, .. } = context;
        state.ruggedness = self.rugged_lines / self.lines;
        if let Some(sweep) = self.sweep.take_if(|sweep| !sweep.is_open()) {
            self.has_paid = state.has_paid(sweep.gain, sweep.designs, PAYING_SHARE);
            if !self.has_paid {
                self.promise *= UNPAID_PROMISE;
            }
        }
        let sweep = self.sweep.get_or_insert_with(|| {
            self.sweeps += 1;
            Sweep::new(state, state.archive.front.is_empty() || self.sweeps.is_multiple_of(2), rng)
        });
        let proposals = sweep.propose(count, state, rng);
        self.pending += proposals.len();
        proposals
    }

    fn learn(&mut self, outcomes: &[Feedback], designs: &Population, _: &State) {
        self.pending -= outcomes.len();
        let Some(sweep) = &mut self.sweep else { return };
        for verdict in outcomes.iter().filter_map(|outcome| sweep.learn(outcome, designs)) {
            self.lines = LINES_KEPT * self.lines + 1.0;
            self.rugged_lines = LINES_KEPT * self.rugged_lines + f64::from(verdict.is_rugged);
            self.promise += PROMISE_RATE * (f64::from(verdict.has_found) - self.promise);
        }
    }
}
