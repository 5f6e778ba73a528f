//! Finds designs that a run has not seen, for when its algorithm proposes only repeats.

use super::exchange::End;
use super::history::{History, Unseen};
use crate::base::random::Rng;
use crate::gate::Gate;
use crate::space::Space;
use crate::variation::multiscale_mutation;

/// Steps of a random walk from the repeated design, and then uniform draws, before counting through the space.
const TRIES: usize = 12;
/// Behind a gate, most of the numbered designs may be equal or barred. So a larger space than this is not counted
/// through, and so many draws must do.
const MOST_COUNTED: u64 = 200_000;
const MOST_DRAWS: usize = 2_000;

pub struct UnseenDesigns {
    rng: Rng,
    /// Every design numbered below this has been seen.
    counted: u64,
}

impl UnseenDesigns {
    pub fn new(rng: Rng) -> Self {
        Self { rng, counted: 0 }
    }

    /// For when a design that was seen is so no longer.
    pub fn count_again(&mut self) {
        self.counted = 0;
    }

    /// Turns `design` into an unseen one, nearby if it can, since that is where the algorithm wants to look.
    /// The error says whether the space is sure to have none left.
    pub fn near(
        &mut self,
        design: &mut [f64],
        space: &Space,
        history: &History,
        mut gate: Option<&mut Gate>,
    ) -> Result<Unseen, End> {
        let size = space.size();
        let can_count = gate.is_none() || size <= MOST_COUNTED;
        for attempt in 0..2 * TRIES + if can_count { 0 } else { MOST_DRAWS } {
            if attempt < TRIES {
                multiscale_mutation(space, design, &mut self.rng);
            } else {
                space.genes().iter().for_each(|gene| gene.resample(design, &mut self.rng));
                space.finish_sample(design, &mut self.rng);
            }
            if gate.as_mut().is_none_or(|gate| gate.admit(design))
                && let Err(unseen) = history.find(design)
            {
                return Ok(unseen);
            }
        }
        while can_count && self.counted < size {
            space.nth(self.counted, design);
            space.settle(design);
            self.counted += 1;
            if let Err(unseen) = history.find(design)
                && gate.as_mut().is_none_or(|gate| gate.check(design.to_vec()).violation == 0.0)
            {
                return Ok(unseen);
            }
        }
        Err(if can_count { End::Exhausted } else { End::Completed })
    }
}
