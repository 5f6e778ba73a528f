//! Fresh searches that know nothing of the main one, for when its models have settled in the wrong basin.
//!
//! The main search learns from their designs like from any others, and so moves over if one finds a better basin.

use crate::methods::adaptive::proposer::{Context, Feedback, Pace, Proposal, Proposer};
use crate::methods::adaptive::search::Search;
use crate::methods::adaptive::state::{ByStagnation, State};
use crate::problem::Task;
use crate::problem::population::Population;

/// It gains nothing for long, so it lives on its share, which has more for a rugged landscape.
const PRIOR_REWARD: f64 = 0.05;
const SHARES: ByStagnation = ByStagnation(0.02, 0.42);
const RUGGED_SHARE: f64 = 0.15;
/// The main search should have come to rest first.
const LEAST_RELATIVE_AGE: f64 = 25.0;
/// The share of the restarts that have no model of the whole space.
const LOCAL_CHANCE: f64 = 0.5;
/// A restart ends when it is this old and its progress this slow, or when it has had this part of the run.
const LEAST_RELATIVE_LIFE: f64 = 8.0;
const FINAL_PROGRESS: f64 = 0.05;
const LONGEST_LIFE: f64 = 0.3;

/// Makes the proposers of a fresh search. A local one has none that looks at the whole space.
type Factory = dyn Fn(&Task, bool) -> Vec<Box<dyn Proposer>> + Send;

pub struct Restart {
    proposers: Box<Factory>,
    search: Option<Box<Search>>,
}

impl Restart {
    pub fn new(proposers: impl Fn(&Task, bool) -> Vec<Box<dyn Proposer>> + Send + 'static) -> Self {
        Self { proposers: Box::new(proposers), search: None }
    }
}

impl Proposer for Restart {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        let is_old = state.relative_age(state.task.space.genes().len()) > LEAST_RELATIVE_AGE;
        is_old.then(|| SHARES.at(state) + RUGGED_SHARE * state.ruggedness)
    }

    fn pace(&self) -> Pace {
        if self.search.as_ref().is_some_and(|search| search.has_pending()) {
            Pace::Waiting
        } else {
            Pace::Ready
        }
    }

    fn pays_late(&self) -> bool {
        true
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, rng, .. } = context;
        let search = self.search.get_or_insert_with(|| {
            let proposers = (self.proposers)(&state.task, rng.chance(LOCAL_CHANCE));
            Box::new(Search::new(state.task.clone(), proposers, rng.split()))
        });
        search.state.failure_margin = state.failure_margin;
        search.propose(1, count).into_iter().map(Proposal::new).collect()
    }

    fn learn(&mut self, outcomes: &[Feedback], designs: &Population, state: &State) {
        let Some(search) = &mut self.search else { return };
        let mut own = state.task.population();
        outcomes.iter().for_each(|outcome| own.push(designs, outcome.row));
        search.tell(&own);
        let has_lived = search.state.relative_age(state.task.space.genes().len()) > LEAST_RELATIVE_LIFE;
        let is_spent = has_lived && search.state.progress < FINAL_PROGRESS;
        let is_too_old = search.state.age as f64 > LONGEST_LIFE * state.age as f64;
        if !search.has_pending() && (is_spent || is_too_old) {
            self.search = None;
        }
    }

    fn withdraw(&mut self, _: usize, failed: &Population, _: &State) {
        self.search.iter_mut().for_each(|search| search.withdraw(failed.x.row(0)));
    }
}
