use std::sync::Arc;

use super::*;
use crate::problem::cheap::CheapFunction;
use crate::space::{Space, Variable};
use crate::testing::{integer, real};

#[derive(Debug)]
struct Plain(fn(&[f64]) -> Vec<f64>, usize);

impl CheapFunction for Plain {
    fn outputs(&self, designs: MatrixRef) -> Matrix {
        Matrix::from_rows(self.1, designs.iter().map(self.0))
    }
}

/// Each of the function's outputs must be at most 0, or with a `slack`, that close to 0.
fn gate(variables: &[Variable], function: fn(&[f64]) -> Vec<f64>, slack: f64) -> Gate {
    let space = Space::new(variables);
    let outputs = function(space.first_design()).len();
    let (equality, signs) = (slack > 0.0, if slack > 0.0 { &[1.0, -1.0][..] } else { &[1.0] });
    let sides = |output| {
        signs.iter().map(move |&sign| Limit { output, sign, value: 0.0, slack, equality, scale: 1.0 })
    };
    let (limits, cheap) = ((0..outputs).flat_map(sides).collect(), (0..outputs).collect());
    let criteria = Criteria { outputs, limits, cheap, ..Criteria::default() };
    let task = Task { space, criteria, cheap: Some(Arc::new(Plain(function, outputs))) };
    Gate::of(&task, &Rng::new(0)).unwrap()
}

/// Twenty random designs after the gate, which must all pass.
fn admitted(gate: &mut Gate, admit: fn(&mut Gate, &mut [f64]) -> bool) -> Matrix {
    let mut designs = Matrix::new(gate.task.space.columns());
    gate.task.space.sample(20, &mut Rng::new(1), &mut designs);
    for row in 0..20 {
        gate.grant(500.0);
        assert!(admit(gate, designs.row_mut(row)));
    }
    // Two repairs can end at one point, but a gate that only retreats gives the same design every time.
    let is_new = |&row: &usize| (0..row).all(|other| designs.row(other) != designs.row(row));
    assert!((0..20).filter(is_new).count() >= 16);
    let before = designs.clone();
    assert!(gate.screen(&mut designs).iter().all(|&passes| passes) && designs == before);
    designs
}

#[test]
fn a_sample_of_rising_values_is_not_bunched() {
    let mut gate =
        gate(&vec![real(0.0, 1.0); 12], |x| x.windows(2).map(|pair| pair[0] - pair[1]).collect(), 0.0);
    let [walked, repaired] = [Gate::admit_sample, Gate::admit].map(|admit| {
        let designs = admitted(&mut gate, admit);
        let gaps = designs.iter().flat_map(|design| design.windows(2).map(|pair| pair[1] - pair[0]));
        gaps.filter(|&gap| gap < 1e-3).count()
    });
    // Of the 220 gaps, 18 ± 4 are this tight after the walk, and 90 ± 5 after a repair alone.
    assert!(walked < 45 && repaired > 55, "{walked}, {repaired}");
}

#[test]
fn hundreds_of_values_are_brought_in_order() {
    let falls = |x: &[f64]| x.windows(2).map(|pair| pair[0] - pair[1] + 1e-3).collect();
    admitted(&mut gate(&vec![real(0.0, 1.0); 300], falls, 0.0), Gate::admit);
}

#[test]
fn curved_and_whole_equalities_are_met() {
    admitted(
        &mut gate(&vec![real(-2.0, 2.0); 5], |x| vec![crate::base::matrix::dot(x, x) - 1.0], 1e-9),
        Gate::admit,
    );
    admitted(
        &mut gate(&vec![integer(0.0, 30.0); 8], |x| vec![x.iter().sum::<f64>() - 37.0], 1e-9),
        Gate::admit,
    );
}

#[test]
fn a_limit_on_a_mixture_keeps_its_total() {
    let mixture = Variable::Mixture { parts: vec![real(0.0, 1.0); 6], total: 1.0, most: 4 };
    let designs = admitted(&mut gate(&[mixture], |x| vec![x[0] + 2.0 * x[1] - 1.1], 1e-8), Gate::admit);
    assert!(designs.iter().all(|design| (design.iter().sum::<f64>() - 1.0).abs() < 1e-12));
}

#[test]
fn limits_that_nothing_meets_give_the_closest_design() {
    let mut gate = gate(&[real(0.0, 1.0), Variable::Choice { count: 3 }], |x| vec![5.0 - x[0] - x[1]], 0.0);
    assert!(!gate.admit(&mut [0.5, 0.0]));
    assert_eq!(gate.closest().map(|closest| &closest.design[..]), Some(&[1.0, 2.0][..]));
}
