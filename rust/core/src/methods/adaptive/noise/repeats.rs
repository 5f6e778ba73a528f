//! Decides when a design is worth evaluating again.
//!
//! A repeat is worth the hypervolume that is expected from choosing the front again with its result: its knowledge
//! gradient (Frazier, Powell and Dayanik 2008). That is set against what new designs have lately gained. Where a model
//! shares the evidence among neighbours, one more evaluation moves an estimate little, and new designs win.

use super::records::Records;
use crate::indicator::Hypervolume;
use crate::methods::adaptive::acquisition::LOGISTIC_SLOPE;
use crate::methods::adaptive::archive::Archive;
use crate::methods::adaptive::judge::Room;
use crate::methods::adaptive::state::State;
use crate::surrogate::noisy::Estimate;

/// Only repeats tell noise from fine detail. So there are at least so many, and this share of the age besides.
const LEAST_REPEATS: f64 = 2.0;
const LEAST_REPEAT_SHARE: f64 = 0.08;
/// If so many repeats have all agreed, no share is kept for more.
const REPEATS_TO_BE_SURE: usize = 12;
/// One repeat seldom changes a choice where several would, so its worth is a share of that of so many.
const LOOK_AHEAD: f64 = 3.0;
/// Repeats go to members that would gain if they were so many standard errors better, and to at most so many.
const CONTENDER_REACH: f64 = 2.5;
const MOST_CONTENDERS: usize = 48;
/// New designs must keep coming, since they teach the models more than their own gains show. So each earns only so
/// many repeats, of which so many can be saved up, or a batch.
const REPEATS_PER_DESIGN: f64 = 0.5;
const MOST_SAVED_REPEATS: f64 = 2.0;

#[derive(Default)]
pub struct Allowance {
    /// How many repeats have been told.
    told: usize,
    /// How many more may be made for their worth alone, before new designs have their turn.
    saved: f64,
}

impl Allowance {
    /// Counts a batch of `samples`, of which so many were of `new` designs.
    pub fn count(&mut self, samples: usize, new: usize) {
        self.told += samples - new;
        let earned = REPEATS_PER_DESIGN * new as f64 - (samples - new) as f64;
        self.saved = (self.saved + earned).clamp(0.0, MOST_SAVED_REPEATS.max(samples as f64));
    }
}

/// A member that is on the front, or may well belong there.
struct Contender<'a> {
    member: usize,
    /// The normalised objectives.
    objectives: Vec<Estimate>,
    limits: &'a [Estimate],
    /// Its evaluations, and those of them that are pending or planned.
    count: f64,
    planned: f64,
    /// The expected gain of its next evaluation, if none were planned.
    worth: f64,
}

impl Contender<'_> {
    /// The expected gain of one more evaluation, beside the hypervolume of all the `others`.
    fn worth(&self, others: &Hypervolume, is_feasible: bool) -> f64 {
        let mut point = Vec::from_iter(self.objectives.iter().map(|estimate| estimate.value));
        let now = others.gain(&point);
        // A gain is convex in each objective, so a shift either way pays. This is the three-point Gauss rule.
        let mut from_objectives = 0.0;
        for (objective, estimate) in self.objectives.iter().enumerate() {
            for side in [-1.0, 1.0] {
                point[objective] = estimate.value + side * 3_f64.sqrt() * estimate.shift(LOOK_AHEAD);
                from_objectives += (others.gain(&point) - now) / 6.0;
            }
            point[objective] = estimate.value;
        }
        let passes = |limit: &Estimate| match limit.shift(LOOK_AHEAD) {
            0.0 => f64::from(limit.value <= 0.0),
            shift => 1.0 / (1.0 + (LOGISTIC_SLOPE * limit.value / shift).exp()),
        };
        let chance: f64 = self.limits.iter().map(passes).product();
        let from_limits = now * if is_feasible { 1.0 - chance } else { chance };
        (chance * from_objectives.max(0.0) + from_limits) / LOOK_AHEAD
    }

    /// What is left of a value once the planned evaluations have had their share.
    fn fading(&self) -> f64 {
        (self.count / (self.count + self.planned)).powi(2)
    }

    /// The greatest share of an output's noise that is left in its estimate, or without that, by its count.
    fn doubt(&self) -> f64 {
        let shares = self.objectives.iter().chain(self.limits).filter(|estimate| estimate.noise > 0.0);
        shares.map(|estimate| estimate.error / estimate.noise).reduce(f64::max).unwrap_or(self.count.recip())
    }
}

/// The members that are worth more than a new design, or if the room must be filled, the best there are.
pub fn choose(state: &State, records: &Records, allowance: &Allowance, room: &Room) -> Vec<usize> {
    let Room { size: most, must_be_filled: must, usual_gain, .. } = *room;
    if most == 0 {
        return Vec::new();
    }
    let (mut contenders, mut made, mut age) = (contenders(state, records), allowance.told, state.age + most);
    for &(design, times) in &room.pending {
        age += times;
        let Some(member) = state.archive.find(design) else { continue };
        made += times;
        contenders.iter_mut().filter(|one| one.member == member).for_each(|one| one.planned += times as f64);
    }
    let least = match records.have_scatter || made < REPEATS_TO_BE_SURE {
        true => LEAST_REPEATS + LEAST_REPEAT_SHARE * age as f64,
        false => 0.0,
    };
    let mut chosen = Vec::new();
    while chosen.len() < most {
        let count = (made + chosen.len() + 1) as f64;
        let worth = |one: &Contender| one.worth * one.fading();
        let Some(best) = contenders.iter_mut().max_by(|a, b| worth(a).total_cmp(&worth(b))) else { break };
        let pays = match must {
            true => worth(best) > 0.0,
            false => worth(best) > usual_gain && count <= allowance.told as f64 + allowance.saved,
        };
        if !pays && !must && count > least {
            break;
        }
        let doubt = |one: &Contender| one.doubt() * one.fading();
        let best = match pays {
            true => Some(best),
            false => contenders.iter_mut().max_by(|a, b| doubt(a).total_cmp(&doubt(b))),
        };
        chosen.extend(best.map(|best| {
            best.planned += 1.0;
            best.member
        }));
    }
    chosen
}

fn contenders<'a>(state: &State, records: &'a Records) -> Vec<Contender<'a>> {
    let archive = &state.archive;
    let contender = |member: usize| {
        let record = records.get(archive, member)?;
        let (objectives, limits) = record.estimates.split_at(state.task.objectives());
        // A given design may break a cheap constraint, and must then never be evaluated.
        let criteria = &state.task.criteria;
        let mut pairs = criteria.limits.iter().zip(limits);
        if pairs.any(|(limit, excess)| excess.value > 0.0 && criteria.cheap_place(limit.output).is_some()) {
            return None;
        }
        let scaled = |(objective, estimate): (usize, &Estimate)| {
            let (value, range) = (
                archive.normalisation.scale(objective, estimate.value),
                archive.normalisation.range[objective],
            );
            Estimate { value, error: estimate.error / range, noise: estimate.noise / range }
        };
        let objectives = objectives.iter().enumerate().map(scaled).collect();
        Some(Contender {
            member,
            objectives,
            limits,
            count: record.samples.rows() as f64,
            planned: 0.0,
            worth: 0.0,
        })
    };
    let at_best = |estimate: &Estimate| estimate.value - CONTENDER_REACH * estimate.error;
    let promise = |one: &Contender| match one.limits.iter().all(|limit| at_best(limit) <= 0.0) {
        true => archive.hypervolume.gain(&Vec::from_iter(one.objectives.iter().map(at_best))),
        false => 0.0,
    };
    let mut all = Vec::from_iter((0..archive.len()).filter_map(contender).map(|one| (promise(&one), one)));
    let violation = |one: &Contender| archive.members.violation[one.member];
    all.sort_by(|a, b| b.0.total_cmp(&a.0).then(violation(&a.1).total_cmp(&violation(&b.1))));
    // Until the noise is known, or a design is nearly feasible, none has promise.
    let promising = all.partition_point(|(promise, _)| *promise > 0.0);
    all.truncate(if promising > 0 { promising.min(MOST_CONTENDERS) } else { MOST_CONTENDERS });
    let mut contenders = Vec::from_iter(all.into_iter().map(|(_, one)| one));
    let is_rest = |&member: &usize| {
        archive.members.is_feasible(member) && contenders.iter().all(|one| one.member != member)
    };
    let rest = archive.hypervolume_of(&Vec::from_iter((0..archive.len()).filter(is_rest)), None);
    appraise(&mut contenders, rest, archive);
    contenders
}

/// Gives each contender its worth beside all other members. `rest` is the hypervolume of those that are not listed.
/// Halving the list spares adding nearly all of it for each.
fn appraise(contenders: &mut [Contender], rest: Hypervolume, archive: &Archive) {
    match contenders {
        [] => {}
        [one] => one.worth = one.worth(&rest, archive.members.is_feasible(one.member)),
        _ => {
            let with = |half: &[Contender]| {
                let mut more = rest.clone();
                let feasible = half.iter().filter(|one| archive.members.is_feasible(one.member));
                feasible.for_each(|one| more.add(&archive.scaled(one.member), one.member));
                more
            };
            let (first, second) = contenders.split_at_mut(contenders.len() / 2);
            appraise(first, with(second), archive);
            appraise(second, with(first), archive);
        }
    }
}
