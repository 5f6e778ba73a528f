//! Designs from Gaussian processes of one neighbourhood of the front, which resolve what a global model cannot.

use crate::methods::adaptive::acquisition::{Aim, maximise};
use crate::methods::adaptive::models::{Region, Trainers};
use crate::methods::adaptive::proposer::{Context, Proposal, Proposer};
use crate::methods::adaptive::state::{ByStagnation, State};

const PRIOR_REWARD: f64 = 0.5;
const SHARES: ByStagnation = ByStagnation(0.1, 0.15);
/// The chance that a region is centred on a near miss, where the front may go on.
const NEAR_MISS_CHANCES: ByStagnation = ByStagnation(0.3, 0.6);
/// A region has a base and so many designs for each feature, up to a limit.
const SIZE_BASE: usize = 12;
const SIZE_PER_FEATURE: usize = 4;
const LARGEST_SIZE: usize = 150;
/// One model serves a design for each so many evaluations, within limits, which keeps a long run quick.
const AGE_PER_DESIGN: usize = 100;
const DESIGNS_PER_MODEL: (usize, usize) = (2, 25);
/// The hyperparameters climb one step in each fit at this age, and up to so many before.
const STEP_AGE: f64 = 300.0;
const MOST_STEPS: f64 = 2.0;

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
            if let Some(models) = trainers.fit(region, steps, &state.evidence()) {
                designs.extend(maximise(share, &models, Aim::plain(state), state, expected, rng));
            }
        }
        designs.into_iter().map(Proposal::new).collect()
    }
}
