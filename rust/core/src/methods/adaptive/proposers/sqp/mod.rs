//! Local descents that learn the curvature, for the curved valleys under active constraints in which models of
//! tens of variables only creep.
//!
//! Each starts from a design of the front or a near miss, and pushes it or an end forward. Once at rest it goes on
//! along the front, by continuation, for as long as that pays.

mod curvature;
mod descent;
mod step_search;
mod subproblem;
#[cfg(test)]
mod tests;
mod tied;

use self::curvature::Curvature;
use self::descent::{Descent, Point};
use self::subproblem::{LEAST_SLOPE, Scalarisation};
use crate::base::matrix::norm;
use crate::base::random::Rng;
use crate::methods::adaptive::normalisation::MANY_OBJECTIVES;
use crate::methods::adaptive::proposer::{Context, Feedback, Pace, Proposal, Proposer};
use crate::methods::adaptive::state::{ByStagnation, State};
use crate::problem::Task;
use crate::problem::population::Population;
use crate::space::Axis;

const PRIOR_REWARD: f64 = 0.3;
/// An iteration costs a design for each number, so it waits until the models have had their turn.
const LEAST_RELATIVE_AGE: f64 = 6.0;
/// Its usual share with very many numbers. With so many it gets half of that.
const SHARES: ByStagnation = ByStagnation(0.4, 0.7);
const HALF_NEED_AXES: f64 = 12.0;
/// A descent that falls quickly earns up to this share. This part of its fall is taken to reach the whole front.
const MOST_SHARE: f64 = 0.8;
const SPREAD_SHARE: f64 = 0.3;
/// The designs of an iteration besides its probes, as a rule.
const STEPS_PER_ITERATION: f64 = 3.0;
/// The part of its share that it loses on a wholly rugged landscape.
const RUGGED_DISCOUNT: f64 = 0.7;
/// Designs have paid if they gain this part of what is usual. Each path in a row that does not halves the share,
/// up to so many times, and a continuation ends after more than so many such legs.
const PAYING_SHARE: f64 = 0.5;
const MOST_UNPAID_PATHS: i32 = 4;
const MOST_UNPAID_LEGS: usize = 1;
/// A coarser grid has no useful slopes. Of more numbers than this, a descent takes a random part.
const COARSEST_GRID: u64 = 50;
const MOST_AXES: usize = 150;
/// The chance that a descent pushes an end, if one has moved by this part of its range since it was settled.
const END_CHANCE: f64 = 0.8;
const LEAST_END_MOVE: f64 = 0.002;
/// Other descents start from the front this many times as often as from a near miss, if both have paid alike.
const ODDS_AGAINST_NEAR_MISS: f64 = 2.0;
/// A step of the continuation, in ranges of the front.
const DRIFT: f64 = 0.05;
/// The steps of the forward differences. The next is tried when the slopes mislead.
const SPACINGS: [f64; 3] = [3e-4, 3e-3, 3e-2];

/// Some designs, and what they have gained.
#[derive(Clone, Copy, Default)]
struct Account {
    designs: usize,
    gain: f64,
}

/// A descent and its continuation along the front.
struct Path {
    descent: Descent,
    /// The objective that the descent pursues alone.
    end: Option<usize>,
    is_from_near_miss: bool,
    /// The change of the normalised objectives in each step of the continuation. Empty until that begins.
    drift: Vec<f64>,
    whole: Account,
    /// Since it was last at rest.
    leg: Account,
    /// How many legs in a row have not paid.
    unpaid_legs: usize,
}

pub struct Sqp {
    /// The numbers that are continuous, or nearly so.
    axes: Vec<Axis>,
    curvature: Curvature,
    path: Option<Path>,
    has_begun: bool,
    /// For each objective, its value where the last descent on it alone came to rest.
    settled_ends: Vec<f64>,
    /// Its designs that are not yet told.
    pending: usize,
    /// How many paths in a row have not paid, of those from the front and of those from a near miss.
    unpaid_paths: [i32; 2],
    /// Which of the spacings is in use.
    spacing: usize,
}

impl Sqp {
    pub fn new(task: &Task) -> Self {
        Self {
            axes: task.space.axes().into_iter().filter(|axis| axis.count() >= COARSEST_GRID).collect(),
            curvature: Curvature::default(),
            path: None,
            has_begun: false,
            settled_ends: vec![f64::INFINITY; task.objectives()],
            pending: 0,
            unpaid_paths: [0; 2],
            spacing: 0,
        }
    }

    /// The end that is modelled worst has most to gain. One that has been settled waits until it moves again.
    fn neediest_end(&self, state: &State) -> Option<usize> {
        let (archive, errors) = (&state.archive, state.models.trainers.errors(state.task.objectives()));
        let has_moved = |&objective: &usize| {
            let value = archive.members.f.row(archive.ends[objective])[objective];
            value < self.settled_ends[objective] - LEAST_END_MOVE * archive.normalisation.range[objective]
        };
        let ends = (0..archive.ends.len()).filter(|_| errors.len() < MANY_OBJECTIVES);
        ends.filter(has_moved).max_by(|&a, &b| errors[a].total_cmp(&errors[b]))
    }

    fn start(&mut self, state: &State, rng: &mut Rng) -> Option<Path> {
        let archive = &state.archive;
        let end = self.neediest_end(state).filter(|_| !self.has_begun || rng.chance(END_CHANCE));
        let [from_front, from_near_miss] = self.unpaid_paths;
        let near_miss_chance =
            1.0 / (1.0 + ODDS_AGAINST_NEAR_MISS * 2.0_f64.powi(from_near_miss - from_front));
        let member = end
            .map_or_else(|| archive.draw_start(near_miss_chance, rng), |objective| archive.ends[objective]);
        let scalarisation = Scalarisation {
            origin: archive.members.f.row(member).to_vec(),
            scales: archive.normalisation.range.iter().map(|range| (1.0 / range).min(f64::MAX)).collect(),
            pursued: end.map_or_else(|| (0..state.task.objectives()).collect(), |objective| vec![objective]),
        };
        let frozen = state.task.space.frozen_columns(archive.members.x.row(member));
        let mut axes = Vec::from_iter(self.axes.iter().copied().filter(|axis| !frozen[axis.column]));
        if axes.is_empty() {
            self.unpaid_paths = self.unpaid_paths.map(|unpaid| (unpaid + 1).min(MOST_UNPAID_PATHS));
            return None;
        }
        if state.task.space.has_ties() {
            // The last descent may have had other axes.
            self.curvature.forget();
        }
        if axes.len() > MOST_AXES {
            rng.shuffle(&mut axes);
            axes.truncate(MOST_AXES);
            self.curvature.forget();
        }
        self.has_begun = true;
        Some(Path {
            descent: Descent::new(
                axes,
                scalarisation,
                Point::of(&archive.members, member)?,
                SPACINGS[self.spacing],
            ),
            end,
            is_from_near_miss: !archive.members.is_feasible(member) && !archive.front.is_empty(),
            drift: Vec::new(),
            whole: Account::default(),
            leg: Account::default(),
            unpaid_legs: 0,
        })
    }

    /// Sends a path that has come to rest on along the front, or ends it.
    fn go_on(&mut self, mut path: Path, state: &State, rng: &mut Rng) -> Option<Path> {
        let (leg, objectives) = (std::mem::take(&mut path.leg), state.task.objectives());
        let has_paid = leg.gain > 0.0 && leg.gain > PAYING_SHARE * state.usual_gain() * leg.designs as f64;
        path.unpaid_legs = if has_paid { 0 } else { path.unpaid_legs + 1 };
        let is_first_leg = path.drift.is_empty();
        if let Some(objective) = path.end.filter(|_| is_first_leg) {
            self.settled_ends[objective] = path.descent.objective(objective);
        }
        if objectives == 1 || path.unpaid_legs > if is_first_leg { 0 } else { MOST_UNPAID_LEGS } {
            self.finish(&path, state);
            return None;
        }
        if is_first_leg {
            path.drift = drift(objectives, path.end, rng);
        }
        path.descent.slide(&path.drift);
        Some(path)
    }

    fn finish(&mut self, path: &Path, state: &State) {
        let unpaid = &mut self.unpaid_paths[usize::from(path.is_from_near_miss)];
        let has_paid = state.has_paid(path.whole.gain, path.whole.designs, PAYING_SHARE);
        *unpaid = if has_paid { 0 } else { (*unpaid + 1).min(MOST_UNPAID_PATHS) };
        if path.descent.was_misled() {
            self.spacing = (self.spacing + 1) % SPACINGS.len();
            self.curvature.forget();
        }
    }
}

/// A step along the front: away from an end, or else in any direction.
fn drift(objectives: usize, end: Option<usize>, rng: &mut Rng) -> Vec<f64> {
    let part = |objective: usize| end.map_or_else(|| rng.normal(), |end| f64::from(end == objective));
    let mut drift: Vec<f64> = (0..objectives).map(part).collect();
    let mean = drift.iter().sum::<f64>() / objectives as f64;
    drift.iter_mut().for_each(|part| *part -= mean);
    let length = norm(&drift);
    drift.iter().map(|part| DRIFT * part / length).collect()
}

impl Proposer for Sqp {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        let size = self.axes.len() as f64;
        // In a few variables the Gaussian processes see the curvature well enough.
        let need = size.powi(2) / (size.powi(2) + HALF_NEED_AXES.powi(2));
        let [from_front, from_near_miss] = self.unpaid_paths;
        let unpaid =
            if state.archive.near_misses.is_empty() { from_front } else { from_front.min(from_near_miss) };
        let usual = need * SHARES.at(state) * 0.5_f64.powi(unpaid);
        // A descent gains little by itself, but the other proposers spread what it finds along the front.
        let fall = self.path.as_ref().map_or(0.0, |path| path.descent.recent_fall());
        let rate = SPREAD_SHARE * fall / (size + STEPS_PER_ITERATION);
        let earned = MOST_SHARE * rate / (rate + state.progress / state.age as f64 + LEAST_SLOPE);
        let is_old = state.relative_age(self.axes.len()) >= LEAST_RELATIVE_AGE;
        let share = usual.max(earned) * (1.0 - RUGGED_DISCOUNT * state.ruggedness);
        (size > 0.0 && is_old && state.archive.has_success()).then_some(share)
    }

    fn pace(&self) -> Pace {
        let has_probes = self.path.as_ref().is_some_and(|path| path.descent.has_probes());
        if self.pending > 0 && !has_probes { Pace::Waiting } else { Pace::Ready }
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, rng, .. } = context;
        if let Some(path) = self.path.take_if(|path| path.descent.is_at_rest) {
            self.path = self.go_on(path, state, rng);
        }
        if self.path.is_none() {
            self.path = self.start(state, rng);
        }
        let Some(path) = &mut self.path else { return Vec::new() };
        let proposals = path.descent.propose(count, &mut self.curvature, state.gate().as_deref_mut());
        self.pending += proposals.len();
        proposals
    }

    fn learn(&mut self, outcomes: &[Feedback], designs: &Population, _: &State) {
        self.pending -= outcomes.len();
        let Some(Path { descent, whole, leg, .. }) = &mut self.path else { return };
        for outcome in outcomes {
            for account in [&mut *whole, &mut *leg] {
                (account.designs, account.gain) = (account.designs + 1, account.gain + outcome.gain);
            }
            descent.learn(outcome.tag, Point::of(designs, outcome.row));
        }
    }
}
