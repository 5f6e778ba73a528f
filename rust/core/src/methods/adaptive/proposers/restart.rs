//! Fresh searches that know nothing of the main one, for when its models have settled in the wrong basin.
//!
//! The main search learns from their designs like from any others, and so moves over if one finds a better basin.

use super::{Context, Kind, Outcome, Pace, Proposal, Proposer};
use crate::methods::adaptive::search::Search;
use crate::methods::adaptive::state::State;
use crate::methods::adaptive::tuning::restart::*;
use crate::problem::population::Population;

pub struct Restart {
    /// The proposers that a fresh search may have.
    kinds: Vec<Kind>,
    search: Option<Box<Search>>,
}

impl Restart {
    pub fn new(kinds: &[Kind]) -> Self {
        Self { kinds: kinds.iter().copied().filter(|&kind| kind != Kind::Restart).collect(), search: None }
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
            let is_local = rng.chance(LOCAL_CHANCE);
            let kinds: Vec<Kind> =
                self.kinds.iter().copied().filter(|kind| !(is_local && kind.is_global())).collect();
            Box::new(Search::new(state.task.clone(), super::build(&kinds, &state.task), rng.split()))
        });
        search.state.failure_margin = state.failure_margin;
        search.propose(1, count).into_iter().map(Proposal::new).collect()
    }

    fn learn(&mut self, outcomes: &[Outcome], designs: &Population, state: &State) {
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
