//! The search on a noisy problem. Its archive holds estimates in the place of values, so that fronts, gains and
//! parents owe nothing to luck.

mod answer;
mod repeats;
mod trainer;

use std::collections::{HashMap, HashSet};

pub use self::answer::estimate;
pub use self::repeats::repeats;
pub use self::trainer::NoisyTrainer;
use super::archive::Archive;
use super::models::GlobalModels;
use super::state::State;
pub use super::tuning::noise::SAFETY;
use super::tuning::noise::{MOST_SAVED_REPEATS, REPEATS_PER_DESIGN};
use crate::base::random::Rng;
use crate::problem::population::Population;
use crate::space::fingerprint;
use crate::surrogate::{Estimate, Tally};

/// What is known of a design, for each objective and then each limit.
#[derive(Default)]
struct Record {
    /// Of the evaluations that did not fail, with the outputs signed as the models take them.
    tallies: Vec<Tally>,
    /// The objectives and the signed constraints.
    estimates: Vec<Estimate>,
}

/// What a search knows besides its archive.
#[derive(Default)]
pub struct Noise {
    /// By fingerprint, for the members that have ever succeeded.
    records: HashMap<u64, Record>,
    /// The designs that were withdrawn. They are not proposed again, but as repeats.
    pub withdrawn: HashSet<u64>,
    /// How many repeats have been told.
    repeats: usize,
    /// How many more may be made for their worth alone, before new designs have their turn.
    allowance: f64,
}

impl Noise {
    /// `None` for a member that has only failed, or that stands for a design outside the space.
    fn record(&self, archive: &Archive, member: usize) -> Option<&Record> {
        self.records.get(&key(archive, member)?)
    }
}

/// A member's fingerprint, unless it stands for a design outside the space.
fn key(archive: &Archive, member: usize) -> Option<u64> {
    let design = archive.members.x.row(member);
    (archive.find(design) == Some(member)).then(|| fingerprint(design))
}

/// Takes evaluated designs, new or not, and returns what each gained by the estimates that follow from all the data.
pub fn tell(state: &mut State, designs: &Population, rng: &mut Rng) -> Vec<f64> {
    let (Some(noise), archive) = (&mut state.noise, &mut state.archive) else { return Vec::new() };
    let limits = &state.task.criteria.limits;
    for row in (0..designs.len()).filter(|&row| !designs.has_failed(row)) {
        let outputs = designs.g.row(row).iter().zip(limits).map(|(excess, limit)| excess + limit.bound());
        let tallies = &mut noise.records.entry(fingerprint(designs.x.row(row))).or_default().tallies;
        tallies.resize(designs.f.columns() + limits.len(), Tally::default());
        tallies.iter_mut().zip(designs.f.row(row).iter().copied().chain(outputs)).for_each(|(t, v)| t.add(v));
    }
    let is_new = Vec::from_iter(designs.x.iter().map(|design| archive.find(design).is_none()));
    let admitted = archive.admitted;
    archive.add(designs, &Vec::from_iter(0..designs.len()), &state.encoding, rng);
    let (new, repeats) = (archive.admitted - admitted, designs.len() - (archive.admitted - admitted));
    noise.repeats += repeats;
    let earned = REPEATS_PER_DESIGN * new as f64 - repeats as f64;
    noise.allowance = (noise.allowance + earned).clamp(0.0, MOST_SAVED_REPEATS.max(designs.len() as f64));
    let members = Vec::from_iter(designs.x.iter().map(|design| archive.find(design)));
    let newcomers =
        Vec::from_iter(members.iter().zip(&is_new).filter(|pair| *pair.1).flat_map(|pair| *pair.0));
    if noise.records.len() > archive.len() {
        let kept: HashSet<u64> = archive.members.x.iter().map(fingerprint).collect();
        noise.records.retain(|design, _| kept.contains(design));
    }
    revise(state, rng);
    let gains = state.archive.rank_anew(&newcomers, rng);
    let gain = |member: Option<usize>| Some(gains[newcomers.iter().position(|&new| Some(new) == member)?]);
    members.into_iter().map(|member| gain(member).unwrap_or(0.0)).collect()
}

/// Fits the models to the members' means, and gives the members their estimates.
fn revise(state: &mut State, rng: &mut Rng) {
    write(state, |_, _| None);
    GlobalModels::refit(state, rng);
    let found: Vec<_> = (0..state.task.objectives() + state.task.constraints())
        .map(|slot| state.models.trainers.take_estimates(slot))
        .collect();
    write(state, |member, slot| found[slot].get(member).copied().flatten());
}

/// Gives each member that has succeeded the estimates from `estimate(member, slot)`, and otherwise its means.
fn write(state: &mut State, estimate: impl Fn(usize, usize) -> Option<Estimate>) {
    let (Some(noise), archive) = (&mut state.noise, &mut state.archive) else { return };
    let (objectives, limits) = (state.task.objectives(), &state.task.criteria.limits);
    for member in 0..archive.len() {
        let Some(record) = key(archive, member).and_then(|key| noise.records.get_mut(&key)) else { continue };
        let members = &mut archive.members;
        let own =
            |(slot, tally): (usize, &Tally)| estimate(member, slot).unwrap_or(Estimate::exact(tally.mean));
        record.estimates = record.tallies.iter().enumerate().map(own).collect();
        let (f, g) = record.estimates.split_at_mut(objectives);
        members.f.row_mut(member).iter_mut().zip(f).for_each(|(value, estimate)| *value = estimate.value);
        let mut violation = 0.0;
        for (place, limit) in limits.iter().enumerate() {
            g[place].value = match limit.equality {
                // Only the upper side has a model.
                true if limit.sign < 0.0 => -g[place - 1].value - 2.0 * limit.slack,
                true => g[place].value - limit.bound(),
                false => g[place].value - limit.bound() + SAFETY * g[place].error,
            };
            members.g.row_mut(member)[place] = g[place].value;
            violation += limit.violation(g[place].value);
        }
        (members.violation[member], members.known_violation[member]) = (violation, violation);
    }
}
