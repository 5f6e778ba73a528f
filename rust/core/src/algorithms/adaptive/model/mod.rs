//! Models of the objectives and constraints, each with its own scales, fitted to a part of the pool.

mod encoding;
mod kernel;
mod knowledge;
mod kriging;
mod outputs;
mod shape;
mod trend;
mod warp;

pub use self::encoding::Encoding;
use self::knowledge::Knowledge;
use self::kriging::{Kriging, Sample};
use self::outputs::{Demand, Output, extent, outputs};
use super::pool::Pool;
use crate::criteria::Criteria;
use crate::matrix::Matrix;
use crate::threads;

/// The model of one output.
pub struct Response {
    /// `None` if the output has been constant.
    kriging: Option<Kriging>,
    /// The least and the greatest value seen, warped if there is a model.
    seen: (f64, f64),
    /// For a constraint, the warped value not to exceed, or to aim at.
    pub limit: f64,
    /// For an equality, how far from `limit` a warped value may be.
    pub tolerance: Option<f64>,
}

impl Response {
    /// The warped output. `point` is room to work in, as long as the features.
    pub fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        self.kriging.as_ref().map_or(self.seen.0, |kriging| kriging.predict(features, point))
    }

    /// The derivatives of the warped output by the `numbers` first features.
    pub fn gradient(&self, features: &[f64], numbers: usize, point: &mut [f64]) -> Vec<f64> {
        self.kriging.as_ref().map_or_else(|| vec![0.0; numbers], |kriging| kriging.gradient(features, point))
    }

    /// The standard deviation of the warped output at each row of `features`.
    pub fn deviations(&self, features: &Matrix) -> Vec<f64> {
        self.kriging
            .as_ref()
            .map_or_else(|| vec![0.0; features.rows()], |kriging| kriging.deviations(features))
    }

    /// The spread of the warped values seen.
    pub fn span(&self) -> f64 {
        self.seen.1 - self.seen.0
    }

    /// The output in its own units. An extrapolation is cut off before an exponential makes it absurd.
    pub fn unwarp(&self, warped: f64) -> f64 {
        let warped = warped.clamp(self.seen.0 - 2.0 * self.span(), self.seen.1 + self.span());
        self.kriging.as_ref().map_or(warped, |kriging| kriging.warp.invert(warped))
    }

    /// The inverse of [`Self::unwarp`].
    pub fn warp(&self, value: f64) -> f64 {
        self.kriging.as_ref().map_or(value, |kriging| kriging.warp.apply(value))
    }
}

/// The models of all outputs.
pub struct Surrogate {
    pub objectives: Vec<Response>,
    /// Those that may bind.
    pub constraints: Vec<Response>,
}

/// Fits surrogates, and learns the shapes of the outputs as it goes.
#[derive(Clone)]
pub struct Modeller {
    knowledge: Vec<Knowledge>,
}

/// The data for a surrogate, and the work to spend on it.
pub struct Brief<'a> {
    pub criteria: &'a Criteria,
    pub encoding: &'a Encoding,
    pub pool: &'a Pool,
    pub members: &'a [usize],
    /// See [`Sample::radius`].
    pub radius: f64,
    /// The evaluations so far.
    pub age: usize,
    /// How many steps the shapes are to climb, on average.
    pub steps: f64,
}

impl Modeller {
    pub fn new(criteria: &Criteria) -> Self {
        Self { knowledge: vec![Knowledge::default(); criteria.objectives.len() + criteria.limits.len() + 1] }
    }

    /// For each of the first `numbers` features, the sum of its shares of each output's relevances.
    pub fn liveliness(&self, numbers: usize) -> Vec<f64> {
        let mut shares = vec![0.0; numbers];
        for shape in self.knowledge.iter().filter_map(|knowledge| knowledge.shape.as_ref()) {
            let total: f64 = shape.relevances().sum();
            shares
                .iter_mut()
                .zip(shape.relevances())
                .for_each(|(share, relevance)| *share += relevance / total);
        }
        shares
    }

    /// The relative error of each of the first `objectives` outputs.
    pub fn errors(&self, objectives: usize) -> Vec<f64> {
        let error = |knowledge: &Knowledge| knowledge.shape.as_ref().map_or(0.0, |shape| shape.error);
        self.knowledge[..objectives].iter().map(error).collect()
    }

    /// `None` if the data give nothing to steer by.
    pub fn fit(&mut self, brief: &Brief) -> Option<Surrogate> {
        let outputs = outputs(brief.criteria, &brief.pool.members, brief.members, &brief.pool.frame.range);
        let is_worth_threads = brief.members.len() > 128;
        let fitted = threads::map(is_worth_threads, outputs.len(), |index| {
            let mut knowledge = self.knowledge[outputs[index].slot].clone();
            (respond(&outputs[index], &mut knowledge, brief), knowledge)
        });
        let mut responses = Vec::new();
        for (output, (response, knowledge)) in outputs.iter().zip(fitted) {
            self.knowledge[output.slot] = knowledge;
            responses.push(response);
        }
        let mut objectives = responses.into_iter().collect::<Option<Vec<Response>>>()?;
        let mut constraints = objectives.split_off(brief.criteria.objectives.len());
        constraints.retain(|response| response.kriging.is_some());
        Some(Surrogate { objectives, constraints })
    }
}

/// `None` if the output has no model and yet cannot be taken as a harmless constant.
fn respond(output: &Output, knowledge: &mut Knowledge, brief: &Brief) -> Option<Response> {
    let (least, greatest) = extent(&output.values);
    if least >= greatest {
        let is_met = match output.demand {
            Demand::Least => least.is_finite(),
            Demand::AtMost(limit) => least <= limit,
            Demand::Equal { target, tolerance } => (least - target).abs() <= tolerance,
        };
        return is_met.then_some(Response {
            kriging: None,
            seen: (least, least),
            limit: 0.0,
            tolerance: None,
        });
    }
    let mut known: Vec<(usize, f64)> =
        brief.members.iter().copied().zip(output.values.iter().copied()).collect();
    known.retain(|(_, value)| !value.is_nan());
    let size = knowledge.sample_size(output, known.len(), brief.encoding.len());
    // An even choice keeps the mix of the region's members, and the two extremes keep the values apart.
    let is_chosen = |&(place, &(_, value)): &(usize, &(usize, f64))| {
        place * size % known.len() < size || value == least || value == greatest
    };
    let (members, values): (Vec<usize>, Vec<f64>) =
        known.iter().enumerate().filter(is_chosen).map(|(_, pair)| *pair).unzip();
    let features = brief.pool.features.select(&members);
    let sample = Sample { features, values, ordered: brief.encoding.ordered, radius: brief.radius };
    let kriging = knowledge.fit(&sample, output, brief.encoding, brief.age, brief.steps)?;
    let warp = kriging.warp;
    let (limit, tolerance) = match output.demand {
        Demand::Least => (0.0, None),
        Demand::AtMost(limit) => (warp.apply(limit), None),
        Demand::Equal { target, tolerance } => (
            warp.apply(target),
            Some(0.5 * (warp.apply(target + tolerance) - warp.apply(target - tolerance))),
        ),
    };
    Some(Response {
        kriging: Some(kriging),
        seen: (warp.apply(least), warp.apply(greatest)),
        limit,
        tolerance,
    })
}

#[cfg(test)]
mod tests;
