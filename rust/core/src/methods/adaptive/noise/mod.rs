//! The judge of noisy outputs. It writes estimates into the archive in the place of values, so that fronts, gains and
//! parents owe nothing to luck.

mod records;
mod repeats;
mod trainer;

use std::collections::HashMap;

use self::records::Records;
use self::repeats::Allowance;
use self::trainer::{Denoised, Trainer};
use super::judge::{Exact, Judge, Room};
use super::models::{Region, Target};
use super::state::State;
use crate::base::random::Rng;
use crate::base::threads;
use crate::problem::population::Population;
use crate::surrogate::noisy::{Estimate, Lattice, Tally, is_absolute, margin};

/// The first sample is so many times as large, since a model must see the signal through the noise.
const FIRST_SAMPLE_FACTOR: usize = 2;
/// The most designs in a model. It needs more than without noise, since it averages over them.
const MODEL_SIZE: usize = 400;
/// From so many designs on, fitting the outputs side by side repays the threads.
const THREADED_SIZE: usize = 150;

#[derive(Default)]
pub struct Noisy {
    records: Records,
    allowance: Allowance,
    /// By slot.
    trainers: HashMap<usize, Trainer>,
}

impl Judge for Noisy {
    /// The gains are by the estimates that follow from all the data.
    fn tell(&mut self, state: &mut State, samples: &Population, rows: &[usize], rng: &mut Rng) -> Vec<f64> {
        for &row in rows.iter().filter(|&&row| !samples.has_failed(row)) {
            self.records.add(samples, row, &state.task.criteria.limits);
        }
        let members =
            |state: &State| Vec::from_iter(rows.iter().map(|&row| state.archive.find(samples.x.row(row))));
        let (before, admitted) = (members(state), state.archive.admitted);
        Exact.tell(state, samples, rows, rng);
        self.allowance.count(rows.len(), state.archive.admitted - admitted);
        self.records.prune(&state.archive);
        let members = members(state);
        let newcomers = Vec::from_iter(
            members.iter().zip(before).filter(|pair| pair.1.is_none()).flat_map(|pair| *pair.0),
        );
        self.revise(state, rng);
        let gains = state.archive.rank_anew(&newcomers, rng);
        let gain =
            |member: Option<usize>| Some(gains[newcomers.iter().position(|&new| Some(new) == member)?]);
        members.into_iter().map(|member| gain(member).unwrap_or(0.0)).collect()
    }

    fn trusts_samples(&self) -> bool {
        false
    }

    fn counts_repeats(&self) -> bool {
        true
    }

    fn first_sample_factor(&self) -> usize {
        FIRST_SAMPLE_FACTOR
    }

    fn repeats(&self, state: &State, room: &Room) -> Vec<usize> {
        repeats::choose(state, &self.records, &self.allowance, room)
    }
}

impl Noisy {
    /// Fits the models to the members' samples, and gives the members their estimates.
    fn revise(&mut self, state: &mut State, rng: &mut Rng) {
        let (objectives, slots) =
            (state.task.objectives(), state.task.objectives() + state.task.constraints());
        let records = Vec::from_iter(
            (0..state.archive.len()).filter_map(|member| self.records.get(&state.archive, member)),
        );
        let lattice = |slot: usize| {
            Lattice::of(
                records.iter().flat_map(|record| record.samples.iter().map(move |sample| sample[slot])),
            )
        };
        let lattices = Vec::from_iter((0..slots).map(lattice));
        self.write(state, &lattices, |_, _| None);

        let (evidence, criteria) = (state.evidence(), &state.task.criteria);
        let is_left_as_it_is = |slot: usize| match slot.checked_sub(objectives) {
            None => criteria.cheap_place(criteria.objectives[slot].output).is_some(),
            Some(place) => slot < slots && is_absolute(&criteria.limits[place], lattices[slot]),
        };
        let region = Region::whole(evidence.archive, evidence.encoding, MODEL_SIZE, rng);
        let targets =
            evidence.targets(&region, |slot| lattices.get(slot)?.filter(|_| !is_left_as_it_is(slot)));
        let fitted = threads::map(region.members.len() >= THREADED_SIZE, targets.len(), |index| {
            let target @ Target { slot, is_pass_fail, .. } = &targets[index];
            let mut trainer = self.trainers.get(slot).cloned().unwrap_or_default();
            match *is_pass_fail || is_left_as_it_is(*slot) {
                true => (Denoised::default(), trainer),
                false => (trainer.fit(target, &region.members, &self.records, &evidence), trainer),
            }
        });
        let (mut estimates, mut ready) = (HashMap::new(), Vec::new());
        for (target, (denoised, trainer)) in targets.into_iter().zip(fitted) {
            self.trainers.insert(target.slot, trainer);
            estimates.insert(target.slot, denoised.estimates);
            ready.push((target, denoised.process));
        }
        state.models = state.models.completed(region, ready, &evidence);
        self.write(state, &lattices, |member, slot| *estimates.get(&slot)?.get(member)?);
    }

    /// Gives each member that has succeeded the estimates from `estimate(member, slot)`, and otherwise its means.
    fn write(
        &mut self,
        state: &mut State,
        lattices: &[Option<Lattice>],
        estimate: impl Fn(usize, usize) -> Option<Estimate>,
    ) {
        let (archive, objectives, limits) =
            (&mut state.archive, state.task.objectives(), &state.task.criteria.limits);
        for member in 0..archive.len() {
            let Some(record) = self.records.get_mut(archive, member) else { continue };
            let members = &mut archive.members;
            let mean =
                |slot: usize| Estimate::exact(Tally::of(&record.column(slot).unwrap_or_default()).mean);
            record.estimates = (0..lattices.len())
                .map(|slot| estimate(member, slot).unwrap_or_else(|| mean(slot)))
                .collect();
            let (f, g) = record.estimates.split_at_mut(objectives);
            members.f.row_mut(member).iter_mut().zip(f).for_each(|(value, estimate)| *value = estimate.value);
            let mut violation = 0.0;
            for (place, limit) in limits.iter().enumerate() {
                g[place].value = match limit.equality && limit.sign < 0.0 {
                    // Only the upper side has a model.
                    true => -g[place - 1].value - 2.0 * limit.slack,
                    false => {
                        g[place].value - limit.bound()
                            + margin(limit, lattices[objectives + place], g[place].error)
                    }
                };
                members.g.row_mut(member)[place] = g[place].value;
                violation += limit.violation(g[place].value);
            }
            (members.violation[member], members.known_violation[member]) = (violation, violation);
        }
    }
}
