//! The order of a run's rounds. Coarse planes come first, so that a run that is cut short has a front, and
//! each finer plane starts close to its optima.

use super::plane::{divisions_within, point_count};

/// The points, for each objective, of the first plane after the anchors are found.
const FIRST_POINTS: usize = 10;
/// How many times more points a plane has than the one before.
const GROWTH: usize = 4;
/// This makes a subproblem a Chebyshev problem, whose valley is wide and easy to follow.
const MILD_PENALTY: f64 = 1.0;
/// Where the front is steep, the optimum under the mild penalty breaks eq. 17. This pushes it back.
const STIFF_PENALTY: f64 = 4.0;

/// What a round is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// The anchors are sought, or if they are given, a feasible design.
    Anchoring,
    /// A plane of so many divisions is swept with the mild penalty.
    Refining(usize),
    /// The full plane is swept with the stiff penalty.
    Finishing,
    Done,
}

/// One sweep of one plane.
#[derive(Debug, PartialEq)]
pub struct Round {
    pub divisions: usize,
    /// The cost of breaking eq. 17 by one unit.
    pub penalty: f64,
    /// The most generations.
    pub length: usize,
}

/// What the rounds lead up to.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub objectives: usize,
    /// The divisions of the full plane.
    pub divisions: usize,
    /// The most generations for the anchors, and for each round after them.
    pub generations: usize,
}

impl Schedule {
    /// The stage that follows one whose work is done.
    pub fn after(&self, stage: Stage) -> Stage {
        let points = |divisions| point_count(self.objectives, divisions);
        match stage {
            Stage::Anchoring => Stage::Refining(self.coarse(FIRST_POINTS * self.objectives)),
            Stage::Refining(divisions) if divisions < self.divisions => {
                let next = self.coarse(GROWTH * points(divisions) as usize).max(divisions + 1);
                let is_nearly_full = 2.0 * points(next) > points(self.divisions);
                Stage::Refining(if is_nearly_full { self.divisions } else { next })
            }
            Stage::Refining(_) => Stage::Finishing,
            Stage::Finishing | Stage::Done => Stage::Done,
        }
    }

    /// The round of this stage that starts after `generation` generations.
    pub fn round(&self, stage: Stage, generation: usize) -> Option<Round> {
        Some(match stage {
            // The anchors still move, so the rounds are short, and grow with the run.
            Stage::Anchoring => {
                let points = (3 * self.objectives + generation / 4).min(FIRST_POINTS * self.objectives);
                Round { divisions: self.coarse(points), penalty: MILD_PENALTY, length: 2 + generation / 4 }
            }
            Stage::Refining(divisions) => {
                Round { divisions, penalty: MILD_PENALTY, length: self.generations }
            }
            Stage::Finishing => {
                Round { divisions: self.divisions, penalty: STIFF_PENALTY, length: self.generations }
            }
            Stage::Done => return None,
        })
    }

    fn coarse(&self, points: usize) -> usize {
        divisions_within(self.objectives, points).min(self.divisions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn planes(objectives: usize, divisions: usize) -> Vec<usize> {
        let schedule = Schedule { objectives, divisions, generations: 1 };
        let stages = std::iter::successors(Some(Stage::Anchoring), |&stage| Some(schedule.after(stage)));
        stages.map_while(|stage| schedule.round(stage, 0)).map(|round| round.divisions).collect()
    }

    #[test]
    fn the_planes_grow_to_the_full_one_which_is_swept_twice() {
        assert_eq!(planes(2, 1000), [6, 20, 80, 320, 1000, 1000]);
        assert_eq!(planes(3, 50), [3, 7, 14, 28, 50, 50]);
        assert_eq!(planes(3, 2), [2, 2, 2]);
        assert_eq!(planes(40, 4), [2, 2, 3, 4, 4]);
    }
}
