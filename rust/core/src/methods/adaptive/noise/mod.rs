//! The search on a noisy problem. Its archive holds estimates in the place of values, so that fronts, gains and
//! parents owe nothing to luck.

mod answer;
mod repeats;

use std::collections::HashSet;

pub use self::answer::estimate;
pub use self::repeats::repeats;
use super::state::State;
use super::tallies::key;
use crate::base::random::Rng;
use crate::problem::population::Population;
use crate::space::fingerprint;
use crate::surrogate::{Estimate, Tally};

/// A design is feasible if its estimates meet the inequalities by so many standard errors. At 0, every other
/// design on a limit would break it.
pub const SAFETY: f64 = 1.0;
/// New designs must keep coming, since they teach the models more than their own gains show. So each earns only so
/// many repeats, of which so many can be saved up, or a batch.
const REPEATS_PER_DESIGN: f64 = 0.5;
const MOST_SAVED_REPEATS: f64 = 2.0;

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
    state.models = state.models.refitted(&state.evidence(), rng);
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
