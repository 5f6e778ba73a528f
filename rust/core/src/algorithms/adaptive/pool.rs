//! The evaluated designs that the search remembers. Their number is bounded, and so is the time per batch.

use std::collections::HashSet;
use std::sync::Arc;

use super::frame::{Frame, lower_spreads};
use super::gain::{Directions, Envelope};
use super::model::Encoding;
use crate::algorithms::Task;
use crate::dominance::is_nondominated;
use crate::matrix::{Matrix, keep, marked};
use crate::population::Population;
use crate::random::Rng;
use crate::space::{Space, fingerprint};
use crate::variation::multiscale_mutation;

/// Beyond this many members, the pool is thinned to the elite, the newest and a sample of the rest.
pub const MOST_MEMBERS: usize = 2000;
const KEPT_ELITE: usize = 900;
const KEPT_NEWEST: usize = 400;
const KEPT_OTHERS: usize = 200;
/// The usual reference point, in ranges of the front from its ideal point.
pub const REFERENCE: f64 = 1.15;
/// How many of the least violating members stand in for the elite until one is feasible.
const STAND_INS: usize = 5;

/// Fewer designs than this say too little of the objectives' sizes.
const FIRST_DESIGNS: usize = 12;
/// A small space may have no new design left.
const MOST_MUTATIONS: usize = 20;

/// Evaluated designs, oldest first, and what follows from them.
pub struct Pool {
    pub members: Population,
    /// The members as the models see them.
    pub features: Matrix,
    /// The feasible members that no other dominates.
    pub front: Vec<usize>,
    pub frame: Frame,
    /// How much the better of the first designs differed in each objective.
    first_spreads: Vec<f64>,
    /// Of the front, against [`REFERENCE`].
    pub envelope: Envelope,
    /// The members to breed from, each listed the more often the more room it has around it.
    elite: Vec<usize>,
    /// The best member in each objective.
    pub ends: Vec<usize>,
    pub directions: Arc<Directions>,
    /// The members' fingerprints.
    present: HashSet<u64>,
}

impl Pool {
    pub fn new(task: &Task, encoding: &Encoding, rng: &mut Rng) -> Self {
        let (members, directions) = (
            task.population(),
            Arc::new(Directions::new(task.objectives(), Directions::count_for(task.objectives(), 0), rng)),
        );
        Self {
            features: Matrix::new(encoding.len()),
            front: Vec::new(),
            frame: Frame::new(&members.f, &members.f, &[]),
            envelope: Envelope::new(&directions, REFERENCE),
            elite: Vec::new(),
            first_spreads: Vec::new(),
            ends: Vec::new(),
            directions,
            present: HashSet::new(),
            members,
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Mutates the designs that are members, or repeats of each other, so that no worker is left idle.
    pub fn make_new(&self, space: &Space, designs: &mut Matrix, rng: &mut Rng) {
        let mut proposed = HashSet::new();
        for row in 0..designs.rows() {
            for _ in 0..MOST_MUTATIONS {
                let print = fingerprint(designs.row(row));
                if !self.present.contains(&print) && proposed.insert(print) {
                    break;
                }
                multiscale_mutation(space, designs.row_mut(row), rng);
            }
        }
    }

    /// Whether there is anything to breed from, which there is once a design has not failed.
    pub fn has_elite(&self) -> bool {
        !self.elite.is_empty()
    }

    /// A random member of the elite, and now and then an end of the front.
    pub fn draw_elite(&self, rng: &mut Rng) -> usize {
        let members = if !self.ends.is_empty() && rng.chance(0.1) { &self.ends } else { &self.elite };
        members[rng.below(members.len())]
    }

    /// Of some random members of the elite, the nearest other one to `member` in the objectives.
    pub fn draw_neighbour(&self, member: usize, rng: &mut Rng) -> usize {
        let own = self.members.f.row(member);
        let distance = |other: usize| -> f64 {
            let gaps = own.iter().zip(self.members.f.row(other)).zip(&self.frame.range);
            if other == member {
                f64::INFINITY
            } else {
                gaps.map(|((a, b), range)| ((a - b) / range).abs()).sum()
            }
        };
        let draws = rng.log_uniform(1.0, 2.0 + self.front.len().min(60) as f64) as usize;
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

    /// The envelope of the front.
    pub fn envelope_at(&self, reference: f64) -> Envelope {
        if reference == REFERENCE { self.envelope.clone() } else { self.envelope_of(&self.front, reference) }
    }

    fn envelope_of(&self, members: &[usize], reference: f64) -> Envelope {
        let mut envelope = Envelope::new(&self.directions, reference);
        members
            .iter()
            .for_each(|&member| envelope.add(&self.frame.scaled(self.members.f.row(member)), member));
        envelope
    }

    /// Takes in the designs that are new, and returns what each of them gained.
    pub fn add(&mut self, designs: &Population, encoding: &Encoding, rng: &mut Rng) -> Vec<f64> {
        let (old_front, old_len) = (self.front.clone(), self.len());
        let least_violation = self.members.violation.iter().copied().fold(f64::INFINITY, f64::min);
        let mut is_new = vec![false; designs.len()];
        for (row, design) in designs.x.iter().enumerate() {
            if self.present.insert(fingerprint(design)) {
                self.members.push(designs, row);
                encoding.encode(design, self.features.push_filled(0.0));
                is_new[row] = true;
            }
        }
        self.front.extend((old_len..self.len()).filter(|&member| self.members.is_feasible(member)));
        let undominated = marked(&is_nondominated(self.members.f.select(&self.front).view()));
        keep(&mut self.front, &undominated);
        let sound: Vec<usize> = (0..self.len()).filter(|&member| !self.members.has_failed(member)).collect();
        let all = self.members.f.select(&sound);
        if self.first_spreads.is_empty() && all.rows() >= FIRST_DESIGNS {
            self.first_spreads = lower_spreads(&all);
        }
        self.frame = Frame::new(&self.members.f.select(&self.front), &all, &self.first_spreads);

        // New directions now and then, so that the front does not fit itself to one set.
        let count = Directions::count_for(designs.f.columns(), self.front.len());
        if count > self.directions.count() || (self.front.len() > 50 && rng.chance(0.1)) {
            self.directions = Arc::new(Directions::new(designs.f.columns(), count, rng));
        }
        self.envelope = self.envelope_of(&old_front, REFERENCE);
        let gain = |row: usize| match designs.violation[row] {
            _ if !is_new[row] || designs.has_failed(row) => 0.0,
            0.0 => self.envelope.gain(&self.frame.scaled(designs.f.row(row))),
            violation => (1.0 - violation / least_violation).max(0.0),
        };
        let gains = (0..designs.len()).map(gain).collect();
        for &member in self.front.iter().filter(|&&member| member >= old_len) {
            self.envelope.add(&self.frame.scaled(self.members.f.row(member)), member);
        }
        self.choose_elite(sound);
        if self.len() > MOST_MEMBERS {
            self.thin(rng);
        }
        gains
    }

    fn choose_elite(&mut self, mut sound: Vec<usize>) {
        let members = &self.members;
        let best_in = |objective: usize| {
            let value = |member: &usize| members.f.row(*member)[objective];
            self.front.iter().copied().min_by(|a, b| value(a).total_cmp(&value(b)))
        };
        self.ends = (0..members.f.columns()).filter_map(best_in).collect();
        self.elite = self.envelope.owners();
        if self.elite.is_empty() {
            // Of equal violations the newest come first, so that the search drifts across a plateau.
            sound.sort_by(|a, b| members.violation[*a].total_cmp(&members.violation[*b]).then(b.cmp(a)));
            sound.truncate(STAND_INS);
            self.elite = sound;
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
        for list in [&mut self.front, &mut self.elite, &mut self.ends] {
            *list = list.iter().filter_map(|member| kept.binary_search(member).ok()).collect();
        }
        self.present = self.members.x.iter().map(fingerprint).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::adaptive::testing::{at_most, evaluated, known, sampled, task, valley};

    #[test]
    fn it_stays_bounded_and_keeps_the_best_of_each_objective() {
        let (task, mut rng) = (task(2, vec![]), Rng::new(0));
        let (mut known, mut best) = (known(&task, &Matrix::new(2), valley, &mut rng), f64::INFINITY);
        for _ in 0..20 {
            let batch = evaluated(&task, &sampled(&task, 500, &mut rng), valley);
            best = best.min(batch.f.view().extent().0[1]);
            known.add(&batch, &mut rng);
            assert!(known.pool.len() <= MOST_MEMBERS);
            assert_eq!(known.pool.members.f.row(known.pool.ends[1])[1], best);
        }
    }

    #[test]
    fn until_one_is_feasible_the_gain_is_the_fall_in_violation() {
        let (task, mut rng) = (task(2, at_most(0.25)), Rng::new(1));
        let mut known = known(&task, &Matrix::from_rows(2, [[0.5, 0.75]]), valley, &mut rng);
        let batch = Matrix::from_rows(2, [[0.5, 0.5], [0.5, 0.9], [0.5, 0.5]]);
        assert_eq!(known.add(&evaluated(&task, &batch, valley), &mut rng), [0.5, 0.0, 0.0]);
    }

    #[test]
    fn repeats_are_made_new() {
        let (task, mut rng) = (task(2, vec![]), Rng::new(2));
        let known = known(&task, &Matrix::from_rows(2, [[0.0, 1.0]]), valley, &mut rng);
        let mut designs = Matrix::from_rows(2, [[0.5, 0.5], [0.0, 1.0], [0.5, 0.5]]);
        known.pool.make_new(&task.space, &mut designs, &mut rng);
        assert!(designs.row(0) == [0.5, 0.5] && designs.row(1) != [0.0, 1.0] && designs.row(2) != [0.5, 0.5]);
    }
}
