//! Pareto dominance between rows of minimised objectives. No input may hold a NaN.
//!
//! Every method starts from the distinct rows in lexicographic order. There a row can be dominated only by
//! an earlier one, and is so exactly when that one is nowhere worse after the first column.

mod bitsets;
mod crowding;
mod order;
mod pairwise;
mod places;
mod plan;
mod radix;
mod screen;
mod sets;
mod sweep2;
mod sweep3;
#[cfg(test)]
mod tests;

pub use crowding::crowding_distance;
pub use order::lexicographic_order;
pub use plan::Plan;

use crate::base::matrix::MatrixRef;

/// The most rows that a kernel takes, since it numbers them in 32 bits.
pub const MAX_ROWS: usize = u32::MAX as usize;

/// Whether `a` is nowhere worse than `b` and somewhere better.
#[inline]
pub fn dominates(a: &[f64], b: &[f64]) -> bool {
    // Without branches: on a few columns an early exit costs more in mispredictions than it saves.
    let (mut worse, mut better) = (false, false);
    for (a, b) in a.iter().zip(b) {
        worse |= a > b;
        better |= a < b;
    }
    better & !worse
}

/// The front of each row, 0 being the first. Equal rows share a rank.
pub fn pareto_rank(points: MatrixRef) -> Vec<u32> {
    Plan::default().pareto_rank(points)
}

/// Whether each row is in the first front. Equal rows are all kept.
pub fn is_nondominated(points: MatrixRef) -> Vec<bool> {
    Plan::default().is_nondominated(points)
}

/// How many fronts a method must tell apart.
#[derive(Clone, Copy, PartialEq)]
enum Fronts {
    All,
    /// Any rank above 0 will do for a dominated row.
    First,
}

impl Plan {
    /// [`pareto_rank`] by this plan.
    pub fn pareto_rank(&self, points: MatrixRef) -> Vec<u32> {
        let mut ranks = vec![0; points.rows()];
        self.rank_rows(points, order::all_rows(points.rows()), Fronts::All, &mut ranks, |rank| rank);
        ranks
    }

    /// [`is_nondominated`] by this plan.
    pub fn is_nondominated(&self, points: MatrixRef) -> Vec<bool> {
        let mut kept = vec![false; points.rows()];
        let candidates = screen::candidates(points, self);
        self.rank_rows(points, candidates, Fronts::First, &mut kept, |rank| rank == 0);
        kept
    }

    /// Ranks `rows` among themselves, and stores `answer(rank)` for each.
    fn rank_rows<T: Copy>(
        &self,
        points: MatrixRef,
        rows: Vec<u32>,
        fronts: Fronts,
        answers: &mut [T],
        answer: impl Fn(u32) -> T,
    ) {
        let order::Distinct { rows, copies } = order::distinct_rows(points, rows, self);
        let ranks = match points.columns() {
            0 | 1 => (0..rows.len() as u32).collect(),
            2 => sweep2::rank(points, &rows, fronts),
            3 if (fronts == Fronts::First && rows.len() > self.few_rows)
                || rows.len() >= self.sweep3_rows =>
            {
                sweep3::rank(points, &rows, fronts, self)
            }
            _ if rows.len() <= self.pairwise_rows => pairwise::rank(points, &rows, self),
            _ => bitsets::rank(points, &rows, fronts, self),
        };
        rows.iter().zip(ranks).for_each(|(&row, rank)| answers[row as usize] = answer(rank));
        copies.iter().for_each(|&(copy, original)| answers[copy as usize] = answers[original as usize]);
    }
}
