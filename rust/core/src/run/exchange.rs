//! The algorithm's side of a run: what it has yet to hear, and how its proposals become queued designs.

use super::Demand;
use super::history::{History, Standing};
use super::unseen::UnseenDesigns;
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::gate::{Checked, Gate};
use crate::problem::Task;
use crate::problem::population::{Id, Population};
use crate::registry::Settings;

/// After this many batches in a row of nothing but repeats, the run supplies unseen designs.
const IDLE_BATCHES: usize = 4;
/// The calls of the cheap function that the gate may spend on slopes, for each design.
const CALLS_PER_DESIGN: f64 = 100.0;

/// One of the ways in which an algorithm hears of evaluated designs.
type Channel = fn(&mut dyn Algorithm, &Population);

/// Why there is nothing more to propose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Completed,
    Exhausted,
}

pub struct Exchange {
    task: Task,
    takes_repairs: bool,
    algorithm: Box<dyn Algorithm>,
    gate: Option<Gate>,
    /// Whether the algorithm has heard of no design yet, so that it is still sampling.
    is_sampling: bool,
    unseen: UnseenDesigns,
    idle_batches: usize,
    end: Option<End>,
    // What the algorithm has not been told: its own proposals in their order, repeats included; designs from
    // elsewhere, inside and outside the space; and its proposals that will have no outputs.
    own: Vec<Id>,
    adopted: Vec<Id>,
    outside: Vec<Id>,
    withdrawn: Matrix,
    // Buffers that every batch reuses.
    proposals: Matrix,
    evaluated: Population,
}

impl Exchange {
    pub fn new(settings: &Settings, task: &Task, mut rng: Rng) -> Result<Self, Error> {
        Ok(Self {
            algorithm: settings.build(task.clone(), rng.split())?,
            unseen: UnseenDesigns::new(rng.split()),
            gate: Gate::of(task, &rng),
            is_sampling: true,
            idle_batches: 0,
            end: None,
            own: Vec::new(),
            adopted: Vec::new(),
            outside: Vec::new(),
            withdrawn: Matrix::new(task.space.columns()),
            proposals: Matrix::new(task.space.columns()),
            evaluated: task.population(),
            takes_repairs: settings.takes_repairs(),
            task: task.clone(),
        })
    }

    /// Notes a design that the algorithm did not propose.
    pub fn include(&mut self, id: Id, is_outside: bool) {
        if is_outside { &mut self.outside } else { &mut self.adopted }.push(id);
    }

    /// Notes that a design will not be evaluated as it stands in the history.
    pub fn give_up(&mut self, id: Id, history: &History) {
        // The run lets any repeat through, so the algorithm must itself keep away from what is withdrawn.
        if self.own.contains(&id) || self.wants_repeats() {
            self.own.retain(|&other| other != id);
            self.withdrawn.push(history.design(id));
        }
        self.adopted.retain(|&other| other != id);
        // The design may be about to leave the history, and so become unseen again.
        self.unseen.count_again();
        self.end = self.end.filter(|&end| end != End::Exhausted);
    }

    pub fn closest_rejected(&self) -> Option<&Checked> {
        self.gate.as_ref()?.closest()
    }

    #[inline]
    pub fn end(&self, history: &History) -> Option<End> {
        let is_exhausted = history.distinct() as u64 >= self.task.space.size() && !self.wants_repeats();
        if is_exhausted { Some(End::Exhausted) } else { self.end }
    }

    /// Whether a design may be evaluated many times.
    pub fn wants_repeats(&self) -> bool {
        self.algorithm.wants_repeats()
    }

    /// Whether the algorithm can propose nothing until more of its batch has been evaluated.
    pub fn is_waiting(&self, history: &History) -> bool {
        self.algorithm.needs_whole_batches() && self.own.iter().any(|&id| history.is_open(id))
    }

    /// Adds queued designs to the history until the demand is met, or the algorithm has no more for now.
    pub fn propose(&mut self, demand: Demand, history: &mut History) -> Result<(), Error> {
        let queued = history.count(Standing::Queued);
        while self.end(history).is_none() && !self.is_waiting(history) {
            let count = match (demand, history.count(Standing::Queued) - queued) {
                (Demand::Batch, 0) => None,
                (Demand::Further(count), found) if found < count => Some(count - found),
                _ => break,
            };
            self.fetch_proposals(count, history);
            let barred = if self.takes_repairs {
                self.admit_proposals();
                Vec::new()
            } else {
                self.barred_proposals()
            };
            if self.gate.as_ref().is_some_and(Gate::is_broken) {
                self.proposals.iter().for_each(|design| self.withdrawn.push(design));
                break;
            }
            if self.proposals.rows() == 0 {
                // Results that are still to come may give it more to do.
                self.end = self.own.is_empty().then_some(End::Completed);
                break;
            }
            self.queue_proposals(history)?;
            self.close_barred(&barred, history)?;
        }
        Ok(())
    }

    fn fetch_proposals(&mut self, count: Option<usize>, history: &History) {
        self.proposals.clear();
        if self.task.space.genes().is_empty() {
            // The only design. The algorithm never sees it but in `answer`.
            return self.proposals.push(self.task.space.first_design());
        }
        self.pass_news_on(history);
        match count {
            None => self.algorithm.ask(&mut self.proposals),
            Some(count) => self.algorithm.ask_further(count, &mut self.proposals),
        }
    }

    fn pass_news_on(&mut self, history: &History) {
        let Self { algorithm, evaluated, gate, .. } = self;
        self.withdrawn.iter().for_each(|design| algorithm.withdraw(design));
        self.withdrawn.clear();
        self.outside.sort_unstable();
        self.adopted.sort_unstable();
        let news: [(&mut Vec<Id>, Channel, bool); 3] = [
            (&mut self.outside, |algorithm, designs| algorithm.inform(designs), false),
            (&mut self.own, |algorithm, designs| algorithm.tell(designs), true),
            (&mut self.adopted, |algorithm, designs| algorithm.adopt(designs), true),
        ];
        for (ids, channel, is_inside) in news {
            if take_closed(ids, history, evaluated) {
                channel(algorithm.as_mut(), evaluated);
                if let Some(gate) = gate.as_mut().filter(|_| is_inside) {
                    gate.learn(evaluated);
                    self.is_sampling = false;
                }
            }
        }
    }

    /// Takes the proposals through the gate. The algorithm will hear that those it changes or stops are withdrawn.
    fn admit_proposals(&mut self) {
        let Some(gate) = &mut self.gate else { return };
        let (proposed, mut admitted) = (self.proposals.clone(), Vec::new());
        gate.grant(CALLS_PER_DESIGN * proposed.rows() as f64);
        let admit = if self.is_sampling { Gate::admit_sample } else { Gate::admit };
        for (row, passes) in gate.screen(&mut self.proposals).into_iter().enumerate() {
            let passes = passes || admit(gate, self.proposals.row_mut(row));
            admitted.extend(passes.then_some(row));
            if !passes || self.proposals.row(row) != proposed.row(row) {
                self.withdrawn.push(proposed.row(row));
            }
        }
        self.proposals.keep(&admitted);
    }

    /// The proposals that the gate stops, for an algorithm that takes no repairs. If no design passes, none is left.
    fn barred_proposals(&mut self) -> Vec<Checked> {
        let Some(gate) = &mut self.gate else { return Vec::new() };
        let passes = gate.screen(&mut self.proposals);
        let stopped = self.proposals.iter().zip(passes).filter(|(_, passes)| !passes);
        let barred = Vec::from_iter(stopped.map(|(design, _)| gate.check(design.to_vec())));
        if barred.first().is_some_and(|first| !gate.admit(&mut first.design.clone())) && !gate.is_broken() {
            self.proposals.clear();
        }
        barred
    }

    /// Withdraws queued designs with their cheap outputs. The algorithm hears of them as of failures.
    fn close_barred(&self, barred: &[Checked], history: &mut History) -> Result<(), Error> {
        for point in barred {
            if let Some(id) = history.find(&point.design).ok().filter(|&id| history.is_open(id)) {
                history.complete(id, Standing::Withdrawn, &point.all_outputs(&self.task.criteria))?;
            }
        }
        Ok(())
    }

    fn queue_proposals(&mut self, history: &mut History) -> Result<(), Error> {
        let known = history.len();
        history.reserve(self.proposals.rows())?;
        for (design, hash) in self.proposals.iter().zip(history.hashes(&self.proposals)) {
            match history.find_hashed(design, hash) {
                Ok(_) if self.algorithm.wants_repeats() => {
                    self.own.push(history.next_id());
                    history.insert_as(history.next_id(), design, false);
                }
                Ok(id) if history.is_given_up(id) => self.withdrawn.push(design),
                Ok(id) => self.own.push(id),
                Err(unseen) => self.own.push(history.insert(design, unseen)),
            }
        }
        self.idle_batches = if history.len() == known { self.idle_batches + 1 } else { 0 };
        if self.idle_batches >= IDLE_BATCHES {
            self.supply_unseen(history);
        }
        Ok(())
    }

    /// Queues an unseen design for each repeated one.
    fn supply_unseen(&mut self, history: &mut History) {
        for row in 0..self.proposals.rows() {
            let design = self.proposals.row_mut(row);
            match self.unseen.near(design, &self.task.space, history, self.gate.as_mut()) {
                Ok(unseen) => self.adopted.push(history.insert(design, unseen)),
                Err(_) if self.gate.as_ref().is_some_and(Gate::is_broken) => {
                    return self.unseen.count_again();
                }
                // Without a history, the count of designs held cannot show that none is left.
                Err(end) => return self.end = Some(end),
            }
        }
    }

    /// Makes the history forget the designs that no result can name.
    pub fn forget_dominated(&mut self, history: &mut History) {
        // First, since what the algorithm holds depends on it.
        self.pass_news_on(history);
        let held = [&self.algorithm.holds()[..], &self.own, &self.adopted].concat();
        history.forget_all_but(held, self.algorithm.needs_front());
    }

    pub fn answer(&mut self, history: &mut History) -> Answer {
        self.adopted.sort_unstable();
        history.gather(&[&self.own[..], &self.adopted].concat(), &mut self.evaluated);
        let mut front = || {
            let (ids, mut front) = (history.front().to_vec(), self.task.population());
            history.gather(&ids, &mut front);
            front
        };
        let own = self.algorithm.answer(&self.evaluated, &mut front);
        let mut answer = own.unwrap_or_else(|| Answer { front: history.sorted_front(), details: Vec::new() });
        history.drop_repeats(&mut answer.front);
        answer
    }
}

/// Leaves only the open designs in `ids`. Puts those with outputs in `evaluated`, and says whether there are any.
fn take_closed(ids: &mut Vec<Id>, history: &History, evaluated: &mut Population) -> bool {
    if ids.is_empty() {
        return false;
    }
    history.gather(ids, evaluated);
    if evaluated.len() == ids.len() {
        ids.clear();
    }
    ids.retain(|&id| history.is_open(id));
    !evaluated.is_empty()
}
