//! The choice between two candidates for a partner (sections 3.5.1 and 3.8).

use std::cmp::Ordering;

use super::ranks::Ranks;
use crate::base::matrix::MatrixRef;

/// What the choice depends on.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Whether it meets every constraint.
    pub feasible: bool,
    /// Its RankObj.
    pub objective_rank: u32,
    /// Its RankCon.
    pub constraint_rank: u32,
    /// Its adaptive niche count.
    pub niche_count: u32,
    /// How many constraints both it and the first parent meet.
    pub overlap: usize,
}

impl Candidate {
    /// A member as a partner for `first`, in a population with these signed constraints.
    pub fn new(member: usize, first: usize, constraints: MatrixRef, ranks: &Ranks, niches: &[u32]) -> Self {
        Self {
            feasible: constraints.row(member).iter().all(|&g| g <= 0.0),
            objective_rank: ranks.objective[member],
            constraint_rank: ranks.constraint[member],
            niche_count: niches[member],
            overlap: overlap(constraints.row(first), constraints.row(member)),
        }
    }
}

/// How many constraints both designs meet, given their signed values.
fn overlap(one: &[f64], other: &[f64]) -> usize {
    one.iter().zip(other).filter(|&(&a, &b)| a <= 0.0 && b <= 0.0).count()
}

/// 0 for `b`, 1 for `c`, and `None` where chance must decide.
pub fn choose_partner(b: &Candidate, c: &Candidate) -> Option<usize> {
    let order = match (b.feasible, c.feasible) {
        // Condition 1.
        (true, true) => (b.objective_rank, b.niche_count).cmp(&(c.objective_rank, c.niche_count)),
        // Condition 2.
        (false, false) => (b.constraint_rank, b.overlap).cmp(&(c.constraint_rank, c.overlap)),
        // Condition 3.
        _ => c.feasible.cmp(&b.feasible),
    };
    (order != Ordering::Equal).then_some(usize::from(order == Ordering::Greater))
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: Candidate =
        Candidate { feasible: true, objective_rank: 1, constraint_rank: 0, niche_count: 5, overlap: 2 };
    const BAD: Candidate = Candidate { feasible: false, constraint_rank: 2, ..GOOD };

    #[test]
    fn feasible_candidates_go_by_objective_rank_and_then_by_niche() {
        assert_eq!(choose_partner(&GOOD, &Candidate { objective_rank: 0, niche_count: 9, ..GOOD }), Some(1));
        assert_eq!(choose_partner(&GOOD, &Candidate { niche_count: 6, overlap: 0, ..GOOD }), Some(0));
    }

    #[test]
    fn infeasible_candidates_go_by_constraint_rank_and_then_by_overlap() {
        assert_eq!(choose_partner(&BAD, &Candidate { constraint_rank: 3, overlap: 0, ..BAD }), Some(0));
        assert_eq!(choose_partner(&BAD, &Candidate { overlap: 1, ..BAD }), Some(1));
        assert_eq!(choose_partner(&BAD, &Candidate { objective_rank: 0, ..BAD }), None);
    }

    #[test]
    fn a_feasible_candidate_beats_an_infeasible_one() {
        assert_eq!([choose_partner(&GOOD, &BAD), choose_partner(&BAD, &GOOD)], [Some(0), Some(1)]);
    }

    #[test]
    fn a_constraint_at_its_limit_is_met() {
        assert_eq!(overlap(&[0.0, -1.0, 1.0, 1.0], &[0.0, 2.0, -1.0, 1.0]), 1);
    }
}
