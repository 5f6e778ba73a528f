//! One value of a choice, or one combination of values, and the search for the settings that suit it.

use std::cmp::Ordering;

use super::placing::Placing;
use crate::base::random::Rng;
use crate::methods::adaptive::acquisition::{Aim, maximise};
use crate::methods::adaptive::models::{Region, Trainers};
use crate::methods::adaptive::proposer::Context;
use crate::methods::adaptive::state::State;

/// A contender samples at random until it has so many designs to model.
const LEAST_DESIGNS: usize = 3;
/// After that, a sample has this share of the genes of its best design drawn anew.
const REDRAWN_SHARE: f64 = 0.5;
/// Until it is feasible, this share of its designs stays random, in case its models are in a dead end.
const RANDOM_CHANCE: f64 = 0.2;
/// Its models have a base and so many of its designs for each feature, and with this chance as many of the others'.
const SIZE_BASE: usize = 20;
const SIZE_PER_FEATURE: usize = 6;
const TRANSFER_CHANCE: f64 = 0.5;
/// The steps that their hyperparameters climb, the candidates to try, and the members to breed these from.
const STEPS: f64 = 2.0;
const EFFORT: f64 = 400.0;
const PARENTS: usize = 8;
/// How far ahead of the front its best design is put, in ranges of the front.
const HEAD_STARTS: (f64, f64) = (0.01, 0.3);
const INFEASIBLE_HEAD_START: f64 = 2.0;
/// With this chance it takes the objectives to be better by so many standard deviations.
const OPTIMISM_CHANCE: f64 = 0.3;
const OPTIMISM: f64 = 1.5;

pub struct Contender {
    /// The columns of the choices, with their values.
    fixed: Vec<(usize, f64)>,
    /// The designs that it has had in the race.
    pub trials: usize,
    /// The designs that it has had, of which some are forgiven for each improvement.
    pub fruitless: f64,
    /// That of its best design, which later ones are to beat.
    pub best: Option<Placing>,
    trainers: Option<Trainers>,
}

impl Contender {
    pub fn new(fixed: Vec<(usize, f64)>) -> Self {
        Self { fixed, trials: 0, fruitless: 0.0, best: None, trainers: None }
    }

    pub fn owns(&self, design: &[f64]) -> bool {
        self.fixed.iter().all(|&(column, value)| design[column] == value)
    }

    /// Exactly `count` designs.
    pub fn propose(&mut self, count: usize, front: &[Vec<f64>], context: &mut Context) -> Vec<Vec<f64>> {
        let archive = &context.state.archive;
        let members = (0..archive.len()).filter(|&member| self.owns(archive.members.x.row(member)));
        let mut own: Vec<_> =
            members.map(|member| (Placing::of(&archive.members, member, front, archive), member)).collect();
        own.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        self.best = own.first().map(|&(placing, _)| placing);
        let informative = own.iter().filter(|&&(_, member)| archive.members.is_informative(member)).count();

        let mut designs = if informative >= LEAST_DESIGNS {
            self.modelled(count, &own, informative, context)
        } else {
            Vec::new()
        };
        let Context { state, rng, .. } = context;
        while designs.len() < count {
            // The settings of the front are tried first, since often they do suit every choice.
            let is_first = self.trials + designs.len() == 0;
            let best = own.first().filter(|_| informative > 0 && !is_first).map(|&(_, member)| member);
            let redrawn = match informative {
                _ if is_first => 0.0,
                ..LEAST_DESIGNS => 1.0,
                _ => REDRAWN_SHARE,
            };
            designs.push(state.avoiding_failures(|| self.sampled(best, redrawn, state, rng)));
        }
        self.trials += count;
        designs
    }

    /// Up to `count` designs from models of its `own` members, which stand best first.
    fn modelled(
        &mut self,
        count: usize,
        own: &[(Placing, usize)],
        informative: usize,
        context: &mut Context,
    ) -> Vec<Vec<f64>> {
        let Context { state, expected, rng } = context;
        let region = self.region(own.iter().map(|&(_, member)| member).collect(), informative, state, rng);
        let trainers = self.trainers.get_or_insert_with(|| state.models.trainers.clone());
        let Some(models) = trainers.fit(region, STEPS, &state.evidence()) else { return Vec::new() };
        // The head start puts its best design just ahead of the front, so that bettering it counts as a gain.
        let best = own[0].0;
        let head_start = match best.is_feasible() {
            true => best.gap + rng.log_uniform(HEAD_STARTS.0, HEAD_STARTS.1),
            false => INFEASIBLE_HEAD_START,
        };
        let mut hypervolume = expected.clone();
        for &(_, member) in own.iter().filter(|(placing, _)| placing.is_feasible()) {
            let objectives = state.archive.scaled(member).into_iter().map(|value| value - head_start);
            hypervolume.add(&Vec::from_iter(objectives), member);
        }
        let optimism = if rng.chance(OPTIMISM_CHANCE) { OPTIMISM } else { 0.0 };
        let aim = Aim { optimism, head_start, seeks_feasibility: !best.is_feasible(), effort: EFFORT };
        let mut designs = maximise(count, &models, aim, state, &mut hypervolume, rng);
        designs.retain(|_| best.is_feasible() || !rng.chance(RANDOM_CHANCE));
        designs
    }

    fn region(&self, mut members: Vec<usize>, informative: usize, state: &State, rng: &mut Rng) -> Region {
        let size = SIZE_BASE + SIZE_PER_FEATURE * state.encoding.width();
        let parents = members[..informative.min(PARENTS)].to_vec();
        if members.len() > size {
            rng.shuffle(&mut members[size / 2..]);
            members.truncate(size);
        }
        // The other choices show the rough shape of the outputs, but may mislead about this one.
        let others = if rng.chance(TRANSFER_CHANCE) { size } else { 0 };
        let mut region = Region::whole(&state.archive, &state.encoding, others, rng);
        region.members.retain(|&member| !self.owns(state.archive.members.x.row(member)));
        region.members.extend(members);
        Region { fixed: self.fixed.clone(), parents, ..region }
    }

    /// A member, or else one of the elite, with its own choices and with a share of the other genes drawn anew.
    fn sampled(&self, member: Option<usize>, redrawn: f64, state: &State, rng: &mut Rng) -> Vec<f64> {
        let member = member.unwrap_or_else(|| state.archive.draw_elite(rng));
        let mut design = state.archive.members.x.row(member).to_vec();
        for gene in state.task.space.genes() {
            if rng.chance(redrawn) {
                gene.resample(&mut design, rng);
            }
        }
        self.fixed.iter().for_each(|&(column, value)| design[column] = value);
        design
    }
}
