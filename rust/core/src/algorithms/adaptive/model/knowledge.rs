//! Decides how much work to spend on learning the [`Shape`] of one output.

use super::encoding::Encoding;
use super::kriging::{Kriging, Sample};
use super::outputs::{Demand, Output};
use super::shape::Shape;
use super::warp::Warp;

/// A model with a smaller [`Shape::error`] has little left to learn.
const GOOD_FIT: f64 = 1e-3;
/// The steps that a fresh guess may climb before it is compared with the shape so far.
const REVIEW_STEPS: usize = 12;

/// What has been learnt of one output.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub shape: Option<Shape>,
    /// The number of evaluations at which to try fresh guesses again, in case the shape is on a poor hilltop.
    next_review: usize,
    /// The part of a step that the shape is owed.
    owed: f64,
    /// The part of the data that it does without.
    spared: f64,
}

impl Knowledge {
    /// How many of `available` designs to fit. An inequality that is modelled accurately does with fewer, which
    /// matters because there may be many, and each is predicted for every candidate.
    pub fn sample_size(&mut self, output: &Output, available: usize, features: usize) -> usize {
        let is_easy = matches!(output.demand, Demand::AtMost(_))
            && self.shape.as_ref().is_some_and(|shape| shape.error < 2.0 * GOOD_FIT);
        self.spared = (self.spared + if is_easy { 0.1 } else { -0.1 }).clamp(0.0, 0.7);
        (((1.0 - self.spared) * available as f64) as usize).max(3 * features + 11).min(available)
    }

    /// Fits a model after `age` evaluations, while the shape climbs about so many `steps`.
    pub fn fit(
        &mut self,
        sample: &Sample,
        output: &Output,
        encoding: &Encoding,
        age: usize,
        steps: f64,
    ) -> Option<Kriging> {
        let error = self.shape.as_ref().map_or(1.0, |shape| shape.error);
        self.owed += steps * (error / GOOD_FIT).clamp(0.2, 1.0);
        let mut starts = Vec::from_iter(self.shape.take().map(|shape| (shape, self.owed as usize)));
        self.owed = self.owed.fract();
        if starts.is_empty() || age >= self.next_review {
            // Reviews grow dear with the data, and constraints are many.
            let last = if output.demand == Demand::Least { 10 * encoding.len().min(30) + 20 } else { 60 };
            self.next_review = if age < last { 2 * age } else { usize::MAX };
            if error > GOOD_FIT * (age as f64 / 50.0).max(1.0) || starts.is_empty() {
                starts.extend(
                    [false, true].map(|logarithmic| (Shape::guess(encoding, logarithmic), REVIEW_STEPS)),
                );
            }
        }
        let climbed =
            starts.into_iter().filter_map(|(shape, steps)| climb(sample, output.is_verdict, shape, steps));
        let (_, kriging, shape) = climbed.max_by(|a, b| a.0.total_cmp(&b.0))?;
        self.shape = Some(shape);
        Some(kriging)
    }
}

/// The last model on the way up with its posterior, and the shape one step further, for the next batch.
fn climb(sample: &Sample, is_verdict: bool, mut shape: Shape, steps: usize) -> Option<(f64, Kriging, Shape)> {
    let mut last = None;
    for _ in 0..steps.max(1) {
        let mut warps = Warp::options(&sample.values, shape.warp);
        warps.truncate(if is_verdict { 1 } else { usize::MAX });
        let mut attempt = || {
            let kriging = Kriging::fit(sample, &shape, &warps);
            if kriging.is_none() {
                shape.blur();
            }
            kriging
        };
        let kriging = (0..4).find_map(|_| attempt())?;
        let posterior = kriging.log_likelihood + shape.log_prior();
        shape.warp = Some(kriging.warp);
        if steps > 0 {
            shape.climb(&kriging.likelihood_slopes(sample));
        }
        last = Some((posterior, kriging));
    }
    last.map(|(posterior, kriging)| (posterior, kriging, shape))
}
