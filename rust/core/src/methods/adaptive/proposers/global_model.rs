//! Designs from the Gaussian processes of the whole space.

use crate::methods::adaptive::acquisition::{Aim, maximise};
use crate::methods::adaptive::proposer::{Context, Proposal, Proposer};
use crate::methods::adaptive::state::{ByStagnation, State};

/// It is the best proposer early in most runs, so it starts with most of the designs, and thinks the hardest.
const PRIOR_REWARD: f64 = 1.0;
const LEAST_SHARE: f64 = 0.1;
const EFFORT: f64 = 400.0;
const OPTIMISTIC_PRIOR_REWARD: f64 = 0.4;
const OPTIMISTIC_SHARES: ByStagnation = ByStagnation(0.05, 0.15);
/// In standard deviations.
const OPTIMISM: (f64, f64) = (1.0, 3.0);

/// Proposes what the models predict to gain most.
pub struct GlobalModel {
    /// What it turns to when it sees nothing more to gain, since the models may only lack data.
    pub fallback: Option<OptimisticModel>,
}

impl Proposer for GlobalModel {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, _: &State) -> Option<f64> {
        Some(LEAST_SHARE)
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, expected, rng } = context;
        state.update_models(rng);
        let Some(models) = &state.models.current else { return Vec::new() };
        let designs =
            maximise(count, models, Aim { effort: EFFORT, ..Aim::plain(state) }, state, expected, rng);
        let mut proposals: Vec<Proposal> = designs.into_iter().map(Proposal::new).collect();
        if let Some(fallback) = self.fallback.as_mut().filter(|_| proposals.len() < count) {
            proposals.extend(fallback.propose(1, context));
        }
        proposals
    }
}

/// Proposes what would gain most by the lower confidence bounds of the objectives.
pub struct OptimisticModel;

impl Proposer for OptimisticModel {
    fn prior_reward(&self) -> f64 {
        OPTIMISTIC_PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        Some(OPTIMISTIC_SHARES.at(state))
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, expected, rng } = context;
        state.update_models(rng);
        let Some(models) = &state.models.current else { return Vec::new() };
        let aim = Aim { optimism: rng.between(OPTIMISM.0, OPTIMISM.1), ..Aim::plain(state) };
        // Its hopes must not keep the other proposers away.
        maximise(count, models, aim, state, &mut expected.clone(), rng)
            .into_iter()
            .map(Proposal::new)
            .collect()
    }
}
