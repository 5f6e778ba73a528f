//! The children of two parents (section 3.6). Each operator turns a copy of one parent into a child.

use crate::base::random::Rng;
use crate::space::{Gene, Space};

/// Condition 3: from this Q on, a value that the parents share is drawn anew.
const REDRAW_FROM: f64 = 0.9;

/// Takes each variable from either parent. A permutation or a subset takes a part from the partner.
pub fn uniform_crossover(space: &Space, child: &mut [f64], partner: &[f64], rng: &mut Rng) {
    for gene in space.genes() {
        let columns = gene.columns();
        if columns.len() > 1 {
            gene.cross(child, &mut partner.to_vec(), rng, |own, other, _| (other, own));
        } else if rng.chance(0.5) {
            child[columns.start] = partner[columns.start];
        }
    }
}

/// Conditions 1 to 3 for a variable scaled to [0, 1], with the paper's random numbers Q and R.
///
/// The value moves from `base` in the direction that Q gives, by the share R of the way to whatever
/// comes first: the other parent or the bound.
pub fn moved_value(base: f64, other: f64, q: f64, r: f64) -> f64 {
    if base == other {
        // The paper adds R times the range to the value, which leaves the bounds.
        return if q < REDRAW_FROM { base } else { r };
    }
    let upward = q >= 0.5;
    let stop = if upward == (other > base) { other } else { f64::from(upward) };
    base + r * (stop - base)
}

/// Actions 1 to 3.
#[derive(Clone, Copy)]
struct Draws {
    partner_is_base: bool,
    q: f64,
    r: f64,
}

impl Draws {
    fn new(rng: &mut Rng) -> Self {
        Self { partner_is_base: rng.chance(0.5), q: rng.unit(), r: rng.unit() }
    }
}

/// Random mix and move as printed, with new draws for each variable.
pub fn mix_and_move(space: &Space, child: &mut [f64], partner: &[f64], rng: &mut Rng) {
    move_genes(space, child, partner, None, rng);
}

/// Beyond the paper: mix and move with the same draws for all numbers.
///
/// Where constraints tie variables together, a move of each on its own nearly always breaks them, and the
/// population stays where it first became feasible.
pub fn joint_move(space: &Space, child: &mut [f64], partner: &[f64], rng: &mut Rng) {
    move_genes(space, child, partner, Some(Draws::new(rng)), rng);
}

/// Choices and permutations have no direction. There, a move toward the other parent keeps the base's
/// value, and a move away from it is a mutation.
fn move_genes(space: &Space, child: &mut [f64], partner: &[f64], joint: Option<Draws>, rng: &mut Rng) {
    for gene in space.genes() {
        if let Gene::Number(axis) = gene {
            let Draws { partner_is_base, q, r } = joint.unwrap_or_else(|| Draws::new(rng));
            let (own, partners) = (child[axis.column], partner[axis.column]);
            let (base, other) = if partner_is_base { (partners, own) } else { (own, partners) };
            let start = axis.unit(base);
            let end = moved_value(start, axis.unit(other), q, r);
            // The way to the unit interval and back rounds, so a value that stays is copied.
            child[axis.column] = if end == start { base } else { axis.value(end) };
            continue;
        }
        let (columns, Draws { partner_is_base, q, .. }) = (gene.columns(), Draws::new(rng));
        let shared = child[columns.clone()] == partner[columns.clone()];
        if partner_is_base {
            child[columns.clone()].copy_from_slice(&partner[columns]);
        }
        if q >= if shared { REDRAW_FROM } else { 0.5 } {
            gene.mutate(child, 0.0, rng);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::testing::{assert_valid, mixed_space, real};

    #[test]
    fn a_value_moves_toward_the_other_parent_or_the_bound() {
        assert_eq!([0.2, 0.7].map(|q| moved_value(0.25, 0.5, q, 0.5)), [0.125, 0.375]);
        assert_eq!([0.2, 0.7].map(|q| moved_value(0.5, 0.25, q, 0.5)), [0.375, 0.75]);
    }

    #[test]
    fn a_shared_value_stays_or_is_drawn_between_the_bounds() {
        assert_eq!([0.89, 0.9].map(|q| moved_value(0.75, 0.75, q, 0.5)), [0.75, 0.5]);
    }

    #[test]
    fn uniform_crossover_takes_half_of_the_values_from_each_parent() {
        let mut child = [0.1; 1000];
        uniform_crossover(
            &Space::new(&vec![real(0.0, 1.0); 1000]),
            &mut child,
            &[0.7; 1000],
            &mut Rng::new(0),
        );
        assert!(child.iter().all(|&value| value == 0.1 || value == 0.7));
        assert!((450..550).contains(&child.iter().filter(|&&value| value == 0.1).count()));
    }

    #[test]
    fn only_a_joint_move_keeps_equal_variables_equal() {
        let (space, mut rng) = (Space::new(&vec![real(0.0, 1.0); 2]), Rng::new(0));
        let kept = [mix_and_move, joint_move].map(|operator| {
            let children = (0..100).map(|_| {
                let mut child = [0.2; 2];
                operator(&space, &mut child, &[0.6; 2], &mut rng);
                child
            });
            children.filter(|[a, b]| a == b && *a != 0.2).count()
        });
        assert_eq!(kept, [0, 100]);
    }

    #[test]
    fn children_are_valid_and_reach_values_that_neither_parent_has() {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let mut parents = Matrix::new(space.columns());
        space.sample(2, &mut rng, &mut parents);
        let mut is_new = vec![false; space.columns()];
        for operator in [uniform_crossover, mix_and_move, joint_move].repeat(200) {
            let mut child = parents.row(0).to_vec();
            operator(&space, &mut child, parents.row(1), &mut rng);
            assert_valid(&space, &child);
            for gene in space.genes() {
                for column in gene.columns() {
                    // A bit has only two values, so it is the subset as a whole that can be new.
                    let part =
                        if matches!(gene, Gene::Subset(_)) { gene.columns() } else { column..column + 1 };
                    is_new[column] |=
                        parents.iter().all(|parent| parent[part.clone()] != child[part.clone()]);
                }
            }
        }
        assert!(space.genes().iter().flat_map(Gene::columns).all(|column| is_new[column]));
    }
}
