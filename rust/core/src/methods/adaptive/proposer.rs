//! What a way to propose designs is, as the search sees it.

use super::state::State;
use crate::base::random::Rng;
use crate::indicator::Hypervolume;
use crate::problem::population::Population;

/// A design that a proposer wants evaluated.
pub struct Proposal {
    pub design: Vec<f64>,
    /// Comes back with the [`Feedback`].
    pub tag: usize,
    /// Whether it only serves to measure a slope. It is then kept from the archive.
    pub is_probe: bool,
}

impl Proposal {
    pub fn new(design: Vec<f64>) -> Self {
        Self::tagged(design, 0)
    }

    pub fn tagged(design: Vec<f64>, tag: usize) -> Self {
        Self { design, tag, is_probe: false }
    }
}

/// What came of a [`Proposal`].
#[derive(Clone, Copy)]
pub struct Feedback {
    pub tag: usize,
    /// Its row among the evaluated designs.
    pub row: usize,
    pub gain: f64,
}

/// What a proposer works with.
pub struct Context<'a> {
    pub state: &'a mut State,
    /// The hypervolume that the front should have with the designs proposed so far. A proposer that can predict
    /// its designs' objectives adds them, so that the next one looks elsewhere.
    pub expected: &'a mut Hypervolume,
    pub rng: &'a mut Rng,
}

/// When a proposer can supply designs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// Its whole share of each round at once. What it does not supply counts as having gained nothing.
    Rounds,
    /// It works step by step, and is ready for the next step.
    Ready,
    /// It works step by step, and needs the outcomes of the last step first.
    Waiting,
}

/// A way to propose designs. Outcomes may come late, in any order, and a few at a time.
pub trait Proposer: Send {
    /// The reward per design that it is first expected to earn, where 1 is the average.
    fn prior_reward(&self) -> f64;

    /// The share of the designs that it gets whatever it has gained, or `None` if it has nothing to offer now.
    fn least_share(&self, state: &State) -> Option<f64>;

    /// At most `count` designs.
    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal>;

    /// Whether its gains come so long after its designs that its least share must not depend on them.
    fn pays_late(&self) -> bool {
        false
    }

    fn pace(&self) -> Pace {
        Pace::Rounds
    }

    /// Takes the outcomes of some of its own proposals.
    fn learn(&mut self, _outcomes: &[Feedback], _designs: &Population, _state: &State) {}

    /// Hears that a proposal will not be evaluated. `failed` holds its design alone, with no outputs.
    fn withdraw(&mut self, tag: usize, failed: &Population, state: &State) {
        self.learn(&[Feedback { tag, row: 0, gain: 0.0 }], failed, state);
    }

    /// Takes some rows of evaluated designs, whoever proposed them.
    fn observe(&mut self, _designs: &Population, _rows: &[usize], _rng: &mut Rng) {}
}
