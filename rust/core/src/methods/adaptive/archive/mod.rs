//! The evaluated designs that a search remembers. Their number is bounded, and so is the time per batch.

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;

use super::normalisation::{LEAST_TRADE, MANY_OBJECTIVES};
use super::normalisation::{Normalisation, lower_spreads};
use crate::base::matrix::{Matrix, keep, marked};
use crate::base::random::Rng;
use crate::dominance::is_nondominated;
use crate::indicator::{Directions, Hypervolume};
use crate::problem::Task;
use crate::problem::population::{Infeasibility, Population};
use crate::space::fingerprint;
use crate::surrogate::Encoding;

/// Beyond this many members, it is thinned to the elite, the newest and a sample of the rest.
pub const MOST_MEMBERS: usize = 2000;
const KEPT_ELITE: usize = 900;
const KEPT_NEWEST: usize = 400;
const KEPT_OTHERS: usize = 200;
/// The usual reference point, in ranges of the front from its ideal point.
const REFERENCE: f64 = 1.15;
/// The share of the batches that value the ends more, and their reference points.
const FAR_REFERENCE_CHANCE: f64 = 0.35;
const FAR_REFERENCES: (f64, f64) = (1.5, 10.0);
/// Where the first designs spread wider than that, the point reaches as far, up to this.
const FARTHEST_REFERENCE: f64 = 1e6;
/// How many near misses are kept. Each counts by its gain over its violation, which is at least this.
const NEAR_MISSES: usize = 10;
const NEGLIGIBLE_VIOLATION: f64 = 1e-3;
/// How many of the least violating members stand in for the elite until one is feasible.
const STAND_INS: usize = 5;
/// Fewer designs than this say too little of the objectives' sizes.
const FIRST_DESIGNS: usize = 12;
/// The ends own few directions, so they get this share of the draws besides.
const END_CHANCE: f64 = 0.1;
/// A mate is the nearest of up to so many members of the elite.
const MOST_NEIGHBOUR_DRAWS: usize = 60;
/// A new normalisation is dear, so it waits for one design per so many before it, and at most for so many.
const NORMALISATIONS_PER_AGE: usize = 32;
const LONGEST_NORMALISATION: usize = 100;
/// A front with more members than this could fit itself to the directions, which are therefore sometimes renewed.
const CROWDED_FRONT: usize = 50;
const NEW_DIRECTIONS_CHANCE: f64 = 0.1;

/// Evaluated designs, oldest first, and what follows from them.
pub struct Archive {
    pub members: Population,
    /// The members as the models see them.
    pub features: Matrix,
    /// How many designs it has ever taken in.
    pub admitted: usize,
    /// The feasible members that no other dominates.
    pub front: Vec<usize>,
    /// For each objective, the member that is best in it, or with many objectives, best in all the others.
    pub ends: Vec<usize>,
    pub normalisation: Normalisation,
    /// Of the front, against the usual reference point.
    pub hypervolume: Hypervolume,
    /// The members to breed from, each listed the more often the more room it has around it.
    elite: Vec<usize>,
    /// The infeasible members that would gain most for their violation. They show where the front may go on.
    pub near_misses: Vec<usize>,
    /// How much the better of the first designs differed in each objective.
    first_spreads: Vec<f64>,
    directions: Arc<Directions>,
    /// The value of `admitted` from which the normalisation is out of date.
    next_normalisation: usize,
    by_fingerprint: HashMap<u64, usize>,
}

impl Archive {
    pub fn new(task: &Task, encoding: &Encoding, rng: &mut Rng) -> Self {
        let (members, objectives) = (task.population(), task.objectives());
        let directions = Arc::new(Directions::new(objectives, Directions::count_for(objectives, 0), rng));
        Self {
            features: Matrix::new(encoding.width()),
            admitted: 0,
            front: Vec::new(),
            ends: Vec::new(),
            normalisation: Normalisation::new(&members.f, &members.f, &[]),
            hypervolume: Hypervolume::new(&directions, vec![REFERENCE; objectives]),
            elite: Vec::new(),
            near_misses: Vec::new(),
            first_spreads: Vec::new(),
            directions,
            next_normalisation: 0,
            by_fingerprint: HashMap::new(),
            members,
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The member that is this design.
    pub fn find(&self, design: &[f64]) -> Option<usize> {
        self.by_fingerprint.get(&fingerprint(design)).copied()
    }

    /// A member's normalised objectives.
    pub fn scaled(&self, member: usize) -> Vec<f64> {
        self.normalisation.scaled(self.members.f.row(member))
    }

    /// How likely an encoded design is to fail for no known reason, by its distances to the nearest member that did
    /// and the nearest that did not. Unlike a model, this draws on all members.
    pub fn failure_risk(&self, features: &[f64]) -> f64 {
        if (0..self.len()).all(|member| self.members.is_informative(member)) {
            return 0.0;
        }
        let mut nearest = [f64::from(f32::MAX); 2];
        for (member, other) in self.features.iter().enumerate() {
            let nearest = &mut nearest
                [usize::from(self.members.lacks_outputs(member) && !self.members.is_informative(member))];
            *nearest = nearest.min(Encoding::distance(other, features));
        }
        nearest[0] / (nearest[0] + nearest[1]).max(f64::MIN_POSITIVE)
    }

    /// Whether any member has all its outputs and lies in the space, feasible or not.
    pub fn has_success(&self) -> bool {
        (0..self.len()).any(|member| !self.members.has_failed(member))
    }

    /// Whether there is anything to breed from, which there is once a design shows where to go.
    pub fn has_elite(&self) -> bool {
        !self.elite.is_empty()
    }

    /// A random member of the elite, and now and then an end of the front.
    pub fn draw_elite(&self, rng: &mut Rng) -> usize {
        let members = if !self.ends.is_empty() && rng.chance(END_CHANCE) { &self.ends } else { &self.elite };
        members[rng.below(members.len())]
    }

    /// Of some random members of the elite, the nearest other one to `member` in the objectives.
    pub fn draw_neighbour(&self, member: usize, rng: &mut Rng) -> usize {
        let own = self.members.f.row(member);
        let distance = |other: usize| -> f64 {
            let gaps = own.iter().zip(self.members.f.row(other)).zip(&self.normalisation.range);
            if other == member {
                f64::INFINITY
            } else {
                gaps.map(|((a, b), range)| ((a - b) / range).abs()).sum()
            }
        };
        let draws = rng.log_uniform(1.0, 2.0 + self.front.len().min(MOST_NEIGHBOUR_DRAWS) as f64) as usize;
        let drawn = (0..draws).map(|_| self.draw_elite(rng)).map(|other| (distance(other), other));
        drawn.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(member, |(_, other)| other)
    }

    /// The distinct members of the elite, the ends first and the others in random order.
    pub fn shuffled_elite(&self, rng: &mut Rng) -> Vec<usize> {
        let mut drawn = self.elite.clone();
        rng.shuffle(&mut drawn);
        let mut seen = vec![false; self.len()];
        self.ends
            .iter()
            .copied()
            .chain(drawn)
            .filter(|&member| !std::mem::replace(&mut seen[member], true))
            .collect()
    }

    /// The hypervolume of the front, now and then against a far reference point, which pushes the ends outward.
    pub fn hypervolume_to_improve(&self, rng: &mut Rng) -> Hypervolume {
        if rng.chance(FAR_REFERENCE_CHANCE) {
            // A front that is small beside the first designs' spread may be a corner of a much larger one.
            let reach = rng.unit();
            let reference = |objective: usize| {
                let first = self.first_spreads.get(objective).unwrap_or(&0.0);
                let farthest =
                    (first / self.normalisation.range[objective]).clamp(FAR_REFERENCES.1, FARTHEST_REFERENCE);
                FAR_REFERENCES.0 * (farthest / FAR_REFERENCES.0).powf(reach)
            };
            self.hypervolume_of(&self.front, Some((0..self.members.f.columns()).map(reference).collect()))
        } else {
            self.hypervolume.clone()
        }
    }

    /// That of some members, against a reference point or the usual one.
    pub fn hypervolume_of(&self, members: &[usize], reference: Option<Vec<f64>>) -> Hypervolume {
        let reference = reference.unwrap_or_else(|| vec![REFERENCE; self.members.f.columns()]);
        let mut hypervolume = Hypervolume::new(&self.directions, reference);
        members.iter().for_each(|&member| hypervolume.add(&self.scaled(member), member));
        hypervolume
    }

    /// Takes in those of the listed designs that are new, and returns what each gained: in hypervolume, or until a
    /// design is feasible, in violation.
    pub fn add(
        &mut self,
        designs: &Population,
        rows: &[usize],
        encoding: &Encoding,
        rng: &mut Rng,
    ) -> Vec<f64> {
        let (old_front, old_len) = (self.front.clone(), self.len());
        let closest = self.elite.first().map(|&member| self.members.infeasibility(member));
        let admit = |&row: &usize| {
            let design = designs.x.row(row);
            self.find(design).is_none().then(|| {
                self.by_fingerprint.insert(fingerprint(design), self.len());
                self.members.push(designs, row);
                encoding.encode(design, self.features.push_filled(0.0));
                self.len() - 1
            })
        };
        let admitted: Vec<Option<usize>> = rows.iter().map(admit).collect();
        if self.len() == old_len {
            return vec![0.0; rows.len()];
        }
        self.admitted += self.len() - old_len;
        self.front.extend((old_len..self.len()).filter(|&member| self.members.is_feasible(member)));
        if self.front.len() > old_front.len() {
            let undominated = marked(&is_nondominated(self.members.f.select(&self.front).view()));
            keep(&mut self.front, &undominated);
        }
        let is_due = self.admitted >= self.next_normalisation || old_front.is_empty();
        if is_due {
            self.renormalise(rng);
            self.hypervolume = self.hypervolume_of(&old_front, None);
        }
        let gain = |member: usize| self.gain_over(&self.hypervolume, closest, member);
        let gains = admitted.into_iter().map(|member| member.map_or(0.0, gain)).collect();
        for &member in self.front.iter().filter(|&&member| member >= old_len) {
            self.hypervolume.add(&self.normalisation.scaled(self.members.f.row(member)), member);
        }
        let is_full = self.len() > MOST_MEMBERS;
        if is_full {
            self.choose_elite();
            self.thin(rng);
        }
        self.choose_elite();
        if is_due || is_full {
            self.choose_near_misses();
        }
        gains
    }

    /// Works out anew all that follows from the members' values, which have changed. It returns what each of the
    /// `newcomers` gains over the others.
    pub fn rank_anew(&mut self, newcomers: &[usize], rng: &mut Rng) -> Vec<f64> {
        let members = &self.members;
        let front_of = |mut among: Vec<usize>| {
            among.retain(|&member| members.is_feasible(member));
            let undominated = marked(&is_nondominated(members.f.select(&among).view()));
            keep(&mut among, &undominated);
            among
        };
        let others = Vec::from_iter((0..self.len()).filter(|member| !newcomers.contains(member)));
        let informative = others.iter().filter(|&&member| members.is_informative(member));
        let closest = informative.map(|&member| members.infeasibility(member)).min_by(Infeasibility::order);
        let old_front = front_of(others);
        self.front = front_of([&old_front, newcomers].concat());
        self.renormalise(rng);
        let before = self.hypervolume_of(&old_front, None);
        let gains = newcomers.iter().map(|&member| self.gain_over(&before, closest, member)).collect();
        self.hypervolume = self.hypervolume_of(&self.front, None);
        self.choose_elite();
        self.choose_near_misses();
        gains
    }

    /// What a member adds to a hypervolume, or if it is infeasible, how much nearer it comes than the `closest`.
    fn gain_over(&self, hypervolume: &Hypervolume, closest: Option<Infeasibility>, member: usize) -> f64 {
        match self.members.is_feasible(member) {
            true => hypervolume.gain(&self.scaled(member)),
            false => closest.map_or(0.0, |closest| approach(closest, self.members.infeasibility(member))),
        }
    }

    fn renormalise(&mut self, rng: &mut Rng) {
        self.next_normalisation =
            self.admitted + (self.admitted / NORMALISATIONS_PER_AGE).min(LONGEST_NORMALISATION);
        let sound: Vec<usize> = (0..self.len()).filter(|&member| !self.members.has_failed(member)).collect();
        let all = self.members.f.select(&sound);
        if self.first_spreads.is_empty() && all.rows() >= FIRST_DESIGNS {
            self.first_spreads = lower_spreads(&all);
        }
        self.normalisation =
            Normalisation::new(&self.members.f.select(&self.front), &all, &self.first_spreads);
        // New directions now and then, so that the front does not fit itself to one set.
        let count = Directions::count_for(all.columns(), self.front.len());
        if count > self.directions.count()
            || (self.front.len() > CROWDED_FRONT && rng.chance(NEW_DIRECTIONS_CHANCE))
        {
            self.directions = Arc::new(Directions::new(all.columns(), count, rng));
        }
    }

    fn choose_elite(&mut self) {
        let members = &self.members;
        // With many objectives, most members share the best value of some, so an end is the best in all but one.
        let is_many = members.f.columns() >= MANY_OBJECTIVES;
        let best_in = |objective: usize| {
            let weight = |other: usize| if other == objective { LEAST_TRADE } else { 1.0 };
            let value = |member: usize| match is_many {
                true => {
                    self.scaled(member).iter().enumerate().map(|(other, value)| weight(other) * value).sum()
                }
                false => members.f.row(member)[objective],
            };
            self.front
                .iter()
                .map(|&member| (value(member), member))
                .min_by(|a, b| f64::total_cmp(&a.0, &b.0))
                .map(|(_, member)| member)
        };
        self.ends = (0..members.f.columns()).filter_map(best_in).collect();
        self.elite = self.hypervolume.owners();
        if self.elite.is_empty() {
            // Of equal violations the newest come first, so that the search drifts across a plateau.
            self.elite = (0..self.len()).rev().filter(|&member| members.is_informative(member)).collect();
            self.elite.sort_by(|&a, &b| members.infeasibility(a).order(&members.infeasibility(b)));
            self.elite.truncate(STAND_INS);
        }
    }

    fn choose_near_misses(&mut self) {
        let violation = |member: usize| self.members.violation[member];
        let missed = (0..self.len()).filter(|&member| {
            violation(member) > 0.0 && violation(member).is_finite() && !self.front.is_empty()
        });
        let (members, objectives): (Vec<usize>, Vec<Vec<f64>>) =
            missed.map(|member| (member, self.scaled(member))).unzip();
        let weight = |index: usize| 1.0 / violation(members[index]).max(NEGLIGIBLE_VIOLATION);
        let gains = (0..members.len()).map(|index| weight(index) * self.hypervolume.gain(&objectives[index]));
        let taken = self
            .hypervolume
            .clone()
            .take_best(NEAR_MISSES, gains, |index| (&objectives[index], weight(index)));
        self.near_misses = taken.into_iter().map(|index| members[index]).collect();
    }

    /// A design to search around: of the elite, or with the given chance a near miss.
    pub fn draw_start(&self, chance: f64, rng: &mut Rng) -> usize {
        if !self.near_misses.is_empty() && rng.chance(chance) {
            self.near_misses[rng.below(self.near_misses.len())]
        } else {
            self.draw_elite(rng)
        }
    }

    fn thin(&mut self, rng: &mut Rng) {
        let mut kept = self.shuffled_elite(rng);
        kept.truncate(KEPT_ELITE);
        kept.extend(self.len() - KEPT_NEWEST..self.len());
        kept.extend((0..KEPT_OTHERS).map(|_| rng.below(self.len())));
        kept.sort_unstable();
        kept.dedup();
        self.members.keep(&kept);
        self.features.keep(&kept);
        self.front = self.front.iter().filter_map(|member| kept.binary_search(member).ok()).collect();
        self.by_fingerprint
            .retain(|_, member| kept.binary_search(member).map(|place| *member = place).is_ok());
        self.hypervolume = self.hypervolume_of(&self.front, None);
    }
}

/// The part of the way to feasibility that a design has come from the closest one before it.
pub fn approach(closest: Infeasibility, new: Infeasibility) -> f64 {
    match new < closest {
        true if (new.failed, new.missing) == (closest.failed, closest.missing) => {
            1.0 - new.known / closest.known
        }
        is_closer => f64::from(is_closer),
    }
}
