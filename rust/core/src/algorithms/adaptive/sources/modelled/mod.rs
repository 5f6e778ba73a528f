//! The sources that fit a model to a [`Region`] and [`Search`] on it.

mod forecast;
mod projection;
mod region;
mod search;

use self::region::Region;
use self::search::Search;
use super::Known;
use crate::algorithms::adaptive::gain::Envelope;
use crate::algorithms::adaptive::model::{Brief, Modeller, Surrogate};
use crate::criteria::Criteria;
use crate::matrix::Matrix;
use crate::random::Rng;

/// What the models have learnt so far.
pub struct Modelled {
    whole: Modeller,
    /// Starts from what the model of the whole space has learnt.
    local: Option<Modeller>,
}

/// A fitted model, and where it is believed.
pub struct View {
    region: Region,
    surrogate: Surrogate,
}

impl Modelled {
    pub fn new(criteria: &Criteria) -> Self {
        Self { whole: Modeller::new(criteria), local: None }
    }

    /// A model of the whole space.
    pub fn whole(&mut self, known: &mut Known, rng: &mut Rng) -> Option<View> {
        let size = (40 + 8 * known.encoding.len()).clamp(100, 200);
        let region = Region::whole(&known.pool, &known.encoding, size, rng);
        let steps = match region.members.len() {
            ..40 => 3.0,
            40..80 => 2.0,
            _ => (200.0 / known.age as f64).min(1.0),
        };
        let view = fit(&mut self.whole, region, steps, known)?;
        known.liveliness = self.whole.liveliness(known.encoding.numbers.len());
        known.errors = self.whole.errors(known.task.objectives());
        Some(view)
    }

    /// Whether there are so many designs that a local model would see only a part of them.
    pub fn has_locality(known: &Known) -> bool {
        known.pool.len() > local_size(known)
    }

    /// Appends up to `count` designs from models of the neighbourhoods of members of the elite.
    pub fn propose_locally(
        &mut self,
        count: usize,
        known: &Known,
        envelope: &mut Envelope,
        rng: &mut Rng,
        designs: &mut Matrix,
    ) {
        // One model serves more designs as the run goes on.
        let most = (known.age / 100).clamp(2, 25);
        let mut left = count;
        while left > 0 {
            let share = left.div_ceil(left.div_ceil(most));
            left -= share;
            let region =
                Region::around(known.pool.draw_elite(rng), &known.pool, &known.encoding, local_size(known));
            let steps = (300.0 / known.age as f64).min(2.0);
            if let Some(view) =
                fit(self.local.get_or_insert_with(|| self.whole.clone()), region, steps, known)
            {
                view.propose(share, 0.0, known, envelope, rng, designs);
            }
        }
    }
}

impl View {
    /// Appends up to `count` designs that are predicted to gain, and adds them to `envelope`. The objectives are
    /// taken to be `optimism` standard deviations better than predicted.
    pub fn propose(
        &self,
        count: usize,
        optimism: f64,
        known: &Known,
        envelope: &mut Envelope,
        rng: &mut Rng,
        designs: &mut Matrix,
    ) {
        if count > 0 {
            // Thought pays most while designs are few, and this keeps long runs quick.
            let youth = (100.0 / known.age as f64).min(1.0);
            let is_main = optimism == 0.0 && self.region.centre.is_none();
            let base = if is_main { 200.0 } else { 100.0 } * youth.max(0.15);
            let effort = base + (12.0 * youth.sqrt()).max(3.0) * count as f64;
            Search::new(known, &self.region, &self.surrogate, optimism, rng).propose(
                count,
                effort as usize,
                envelope,
                designs,
            );
        }
    }
}

fn local_size(known: &Known) -> usize {
    (4 * known.encoding.len() + 12).min(150)
}

/// `steps` is the mean number of steps for the model's hyperparameters to climb.
fn fit(modeller: &mut Modeller, region: Region, steps: f64, known: &Known) -> Option<View> {
    let surrogate = modeller.fit(&Brief {
        criteria: &known.task.criteria,
        encoding: &known.encoding,
        pool: &known.pool,
        members: &region.members,
        radius: region.radius,
        age: known.age,
        steps,
    })?;
    Some(View { region, surrogate })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::adaptive::testing::{at_most, equal_to, known, sampled, task, valley};

    #[test]
    fn proposals_lie_on_the_pareto_set_under_each_kind_of_constraint() {
        for (limits, second) in [(vec![], 0.3), (at_most(0.1), 0.1), (equal_to(0.6, 1e-3), 0.6)] {
            let (task, mut rng) = (task(3, limits), Rng::new(0));
            let mut known = known(&task, &sampled(&task, 50, &mut rng), valley, &mut rng);
            let view = Modelled::new(&task.criteria).whole(&mut known, &mut rng).unwrap();
            let mut designs = Matrix::new(3);
            view.propose(3, 0.0, &known, &mut known.pool.envelope.clone(), &mut rng, &mut designs);
            assert_eq!(designs.rows(), 3);
            for design in designs.iter() {
                assert_eq!(task.criteria.violation(&valley(design)), 0.0);
                assert!((design[1] - second).powi(2) + (design[2] - 0.3).powi(2) < 0.01, "{design:?}");
            }
        }
    }
}
