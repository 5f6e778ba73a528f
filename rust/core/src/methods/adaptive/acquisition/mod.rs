//! Finds the designs that models expect to add most hypervolume: a short evolution on their predictions, helped by
//! their gradients.

mod breeding;
mod margins;
mod predictor;

pub use self::margins::LOGISTIC_SLOPE;
use self::predictor::{Candidate, Predictor};
use super::models::Models;
use super::state::State;
use crate::base::random::Rng;
use crate::indicator::Hypervolume;

/// The candidates that one search tries, besides those for each design.
const EFFORT: f64 = 200.0;
const EFFORT_PER_DESIGN: (f64, f64) = (6.0, 24.0);
/// Beyond this age the effort falls, down to a share of itself.
const YOUTH: f64 = 100.0;
const LEAST_EFFORT_SHARE: f64 = 0.15;
/// The candidates are spread over a double first generation and so many more.
const GENERATIONS: usize = 7;
/// The parents of a generation are one and a half times the designs wanted, and so many more.
const SPARE_LEADERS: usize = 3;
/// Designs that are predicted to be infeasible are much alike, so they get one place and this share of the rest.
const INFEASIBLE_SHARE: f64 = 0.25;
/// The generations end once the gate has made this many calls beyond its credit, for each design wanted.
const MOST_DEBT_PER_DESIGN: f64 = 500.0;

/// How candidates are valued, and how hard they are looked for.
#[derive(Clone, Copy)]
pub struct Aim {
    /// By how many standard deviations the objectives are taken to be better than predicted.
    pub optimism: f64,
    /// What is taken off every normalised objective, so that designs somewhat behind the front count too.
    pub head_start: f64,
    /// Whether the least violating candidates are wanted if none is predicted to be feasible.
    pub seeks_feasibility: bool,
    /// The candidates to try in a young run, besides those for each design.
    pub effort: f64,
}

impl Aim {
    /// The greatest predicted gain.
    pub fn plain(state: &State) -> Self {
        Self {
            optimism: 0.0,
            head_start: 0.0,
            seeks_feasibility: state.archive.front.is_empty(),
            effort: EFFORT,
        }
    }
}

/// Up to `count` designs that are predicted to gain. Their predicted objectives are added to `hypervolume`.
pub fn maximise(
    count: usize,
    models: &Models,
    aim: Aim,
    state: &State,
    hypervolume: &mut Hypervolume,
    rng: &mut Rng,
) -> Vec<Vec<f64>> {
    let predictor = Predictor::new(models, state, aim.head_start);
    // Thought pays most while designs are few, and this keeps long runs quick.
    let youth = (YOUTH / state.age as f64).min(1.0);
    let for_each = (EFFORT_PER_DESIGN.1 * youth.sqrt()).max(EFFORT_PER_DESIGN.0);
    let effort = aim.effort * youth.max(LEAST_EFFORT_SHARE) + for_each * count as f64;
    Acquisition { state, predictor, aim, rng }.maximise(count, effort as usize, hypervolume)
}

/// Adds to `hypervolume` the predicted objectives of those `designs` that are predicted to be feasible. For pending
/// designs this is the kriging believer heuristic, and keeps the next ones from being their twins.
pub fn add_predictions<'a>(
    designs: impl Iterator<Item = &'a [f64]>,
    models: &Models,
    state: &State,
    hypervolume: &mut Hypervolume,
) {
    let mut predictor = Predictor::new(models, state, 0.0);
    for design in designs {
        let mut candidate = predictor.candidate(design.to_vec());
        if predictor.violation(&mut candidate) == 0.0 {
            hypervolume.add(&candidate.objectives, 0);
        }
    }
}

/// A candidate with its predicted worth.
struct Entry {
    candidate: Candidate,
    /// 0 unless it is predicted to be feasible.
    gain: f64,
    violation: f64,
}

struct Acquisition<'a> {
    state: &'a State,
    predictor: Predictor<'a>,
    aim: Aim,
    rng: &'a mut Rng,
}

impl Acquisition<'_> {
    /// It tries about `effort` candidates.
    fn maximise(mut self, count: usize, effort: usize, hypervolume: &mut Hypervolume) -> Vec<Vec<f64>> {
        let (brood, leading) = (effort / (GENERATIONS + 2), count + count / 2 + SPARE_LEADERS);
        let mut first = Vec::new();
        while first.len() < 2 * brood && (first.len() < leading || !self.is_out_of_credit(count)) {
            first.push(self.bred_from_archive());
        }
        let mut entries = self.judged(first, hypervolume);
        for _ in 0..GENERATIONS {
            if self.is_out_of_credit(count) {
                break;
            }
            let leaders = self.leaders(&entries, leading, hypervolume);
            let children = (0..brood).map(|_| self.bred_from(&mut entries, &leaders)).collect();
            entries.extend(self.judged(children, hypervolume));
        }
        let leaders = self.leaders(&entries, leading, hypervolume);
        let offers =
            self.with_margins(leaders.iter().map(|&leader| entries[leader].candidate.clone()).collect());
        let gains: Vec<f64> = offers
            .iter()
            .map(|(candidate, chance)| chance * hypervolume.gain(&candidate.objectives))
            .collect();
        let taken = hypervolume
            .take_best(count, gains.into_iter(), |index| (&offers[index].0.objectives, offers[index].1));
        let mut designs: Vec<Vec<f64>> = taken.iter().map(|&index| offers[index].0.design.clone()).collect();
        if self.aim.seeks_feasibility {
            let nearly_feasible =
                leaders.iter().map(|&leader| &entries[leader]).filter(|entry| entry.violation > 0.0);
            let most = (count - taken.len()).min(1 + (INFEASIBLE_SHARE * count as f64) as usize);
            designs.extend(nearly_feasible.take(most).map(|entry| entry.candidate.design.clone()));
        }
        designs
    }

    /// Whether the gate has done all the work that `count` designs are worth.
    fn is_out_of_credit(&self, count: usize) -> bool {
        self.predictor.debt() > MOST_DEBT_PER_DESIGN * count as f64
    }

    /// Constraints are predicted, and repaired, only where the objectives promise a gain.
    fn judged(&mut self, mut candidates: Vec<Candidate>, hypervolume: &Hypervolume) -> Vec<Entry> {
        if self.aim.optimism > 0.0 {
            self.predictor.lower_confidence_bounds(&mut candidates, self.aim.optimism);
        }
        let seeks_feasibility = self.aim.seeks_feasibility;
        let judge = |mut candidate: Candidate| {
            let mut gain = hypervolume.gain(&candidate.objectives);
            if gain == 0.0 && !seeks_feasibility {
                return None;
            }
            let mut violation = self.predictor.violation(&mut candidate);
            if violation > 0.0 {
                candidate = self.predictor.repair(candidate, &[]);
                violation = self.predictor.violation(&mut candidate);
                if self.aim.optimism > 0.0 && violation == 0.0 {
                    self.predictor
                        .lower_confidence_bounds(std::slice::from_mut(&mut candidate), self.aim.optimism);
                }
                gain = if violation == 0.0 { hypervolume.gain(&candidate.objectives) } else { 0.0 };
            }
            if seeks_feasibility && violation == 0.0 && gain == 0.0 {
                violation = f64::MIN_POSITIVE;
            }
            Some(Entry { candidate, gain, violation })
        };
        candidates.into_iter().filter_map(judge).collect()
    }

    /// The entries that together gain most, and while no design is feasible, then the least violating.
    fn leaders(&self, entries: &[Entry], count: usize, hypervolume: &Hypervolume) -> Vec<usize> {
        let gains = entries.iter().map(|entry| entry.gain);
        let mut leaders =
            hypervolume.clone().take_best(count, gains, |index| (&entries[index].candidate.objectives, 1.0));
        if self.aim.seeks_feasibility {
            let mut others: Vec<usize> =
                (0..entries.len()).filter(|&index| entries[index].violation > 0.0).collect();
            others.sort_by(|&a, &b| entries[a].violation.total_cmp(&entries[b].violation));
            leaders.extend(others.into_iter().take(count - leaders.len()));
        }
        leaders
    }
}
