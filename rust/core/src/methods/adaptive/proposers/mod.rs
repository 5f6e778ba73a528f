//! The ways to propose designs, each in a file of its own.

mod choice_trials;
mod evolution;
mod global_model;
mod interpolation;
mod line_search;
mod local_model;
mod regression;
mod restart;
mod sqp;

use serde::Deserialize;

use super::proposer::Proposer;
use crate::problem::Task;

/// Names a proposer.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Kind {
    Regression,
    GlobalModel,
    OptimisticModel,
    LocalModel,
    Interpolation,
    ChoiceTrials,
    Sqp,
    LineSearch,
    Restart,
}

impl Kind {
    /// Those that predict their designs come first.
    pub const ALL: [Self; 9] = [
        Self::Regression,
        Self::GlobalModel,
        Self::OptimisticModel,
        Self::LocalModel,
        Self::Interpolation,
        Self::ChoiceTrials,
        Self::Sqp,
        Self::LineSearch,
        Self::Restart,
    ];

    /// Whether it averages over many designs. The others compare a few, and would follow the noise.
    pub fn bears_noise(self) -> bool {
        matches!(self, Self::Regression | Self::GlobalModel | Self::OptimisticModel)
    }

    /// Whether it looks at the whole space, and so tends to lead every search into the same basin.
    fn is_global(self) -> bool {
        matches!(self, Self::Regression | Self::GlobalModel | Self::OptimisticModel | Self::LineSearch)
    }
}

/// The proposers of these kinds, and last evolution, which always has designs.
pub fn build(kinds: &[Kind], task: &Task) -> Vec<Box<dyn Proposer>> {
    let one = |kind: &Kind| -> Box<dyn Proposer> {
        match kind {
            Kind::Regression => Box::new(regression::Regression::new(task)),
            Kind::GlobalModel => Box::new(global_model::GlobalModel {
                fallback: kinds.contains(&Kind::OptimisticModel).then_some(global_model::OptimisticModel),
            }),
            Kind::OptimisticModel => Box::new(global_model::OptimisticModel),
            Kind::LocalModel => Box::new(local_model::LocalModel::default()),
            Kind::Interpolation => Box::new(interpolation::Interpolation),
            Kind::ChoiceTrials => Box::new(choice_trials::ChoiceTrials::new(task)),
            Kind::Sqp => Box::new(sqp::Sqp::new(task)),
            Kind::LineSearch => Box::new(line_search::LineSearch::new(task)),
            Kind::Restart => {
                let kinds = kinds.to_vec();
                Box::new(restart::Restart::new(move |task, is_local| {
                    let suits = |kind: &Kind| *kind != Kind::Restart && !(is_local && kind.is_global());
                    build(&Vec::from_iter(kinds.iter().copied().filter(suits)), task)
                }))
            }
        }
    };
    let evolution: Box<dyn Proposer> = Box::new(evolution::Evolution::new(task));
    kinds.iter().map(one).chain([evolution]).collect()
}
