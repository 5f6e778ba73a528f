//! Designs from Gaussian processes of one neighbourhood of the front, which resolve what a global model cannot.

use super::{Context, Proposal, Proposer};
use crate::methods::adaptive::acquisition::{Aim, maximise};
use crate::methods::adaptive::models::{Region, Trainers};
use crate::methods::adaptive::state::State;
use crate::methods::adaptive::tuning::local_model::*;

#[derive(Default)]
pub struct LocalModel {
    /// They start from what the global models have learnt.
    trainers: Option<Trainers>,
}

fn region_size(state: &State) -> usize {
    (SIZE_BASE + SIZE_PER_FEATURE * state.encoding.width()).min(LARGEST_SIZE)
}

impl Proposer for LocalModel {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        (state.archive.len() > region_size(state)).then_some(SHARES.at(state))
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, expected, rng } = context;
        let trainers = self.trainers.get_or_insert_with(|| state.models.trainers.clone());
        let most = (state.age / AGE_PER_DESIGN).clamp(DESIGNS_PER_MODEL.0, DESIGNS_PER_MODEL.1);
        let steps = (STEP_AGE / state.age as f64).min(MOST_STEPS);
        let (mut left, mut designs) = (count, Vec::new());
        while left > 0 {
            let share = left.div_ceil(left.div_ceil(most));
            left -= share;
            let centre = state.archive.draw_start(NEAR_MISS_CHANCES.at(state), rng);
            let region = Region::around(centre, &state.archive, &state.encoding, region_size(state));
            if let Some(models) = trainers.fit(region, steps, state) {
                designs.extend(maximise(share, &models, Aim::plain(state), state, expected, rng));
            }
        }
        designs.into_iter().map(Proposal::new).collect()
    }
}
