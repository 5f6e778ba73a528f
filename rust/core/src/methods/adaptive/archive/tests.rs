use super::*;
use crate::methods::adaptive::state::State;
use crate::methods::adaptive::testing::{at_most, evaluated, sampled, state, task, valley};

fn add(state: &mut State, designs: &Population, rng: &mut Rng) -> Vec<f64> {
    state.archive.add(designs, &Vec::from_iter(0..designs.len()), &state.encoding, rng)
}

#[test]
fn it_stays_bounded_and_keeps_the_best_of_each_objective() {
    let (task, mut rng) = (task(2, vec![]), Rng::new(0));
    let (mut state, mut best) = (State::new(task.clone(), &mut rng), f64::INFINITY);
    for _ in 0..10 {
        let batch = evaluated(&task, &sampled(&task, 500, &mut rng), valley);
        best = best.min(batch.f.view().extent().0[1]);
        add(&mut state, &batch, &mut rng);
        assert!(state.archive.len() <= MOST_MEMBERS);
        assert_eq!(state.archive.members.f.row(state.archive.ends[1])[1], best);
    }
}

#[test]
fn until_one_is_feasible_the_gain_is_the_fall_in_violation() {
    let (task, mut rng) = (task(2, at_most(0.25)), Rng::new(1));
    let mut state = state(&task, &Matrix::from_rows(2, [[0.5, 0.75]]), valley, &mut rng);
    let batch = Matrix::from_rows(2, [[0.5, 0.5], [0.5, 0.9], [0.5, 0.5]]);
    assert_eq!(add(&mut state, &evaluated(&task, &batch, valley), &mut rng), [0.5, 0.0, 0.0]);
}

#[test]
fn the_risk_of_failing_rises_toward_a_failure() {
    let (task, mut rng) = (task(2, vec![]), Rng::new(2));
    let cliff = |x: &[f64]| if x[1] > 0.5 { [f64::NAN; 3] } else { valley(x) };
    let archive = state(&task, &Matrix::from_rows(2, [[0.5, 0.25], [0.5, 0.75]]), cliff, &mut rng).archive;
    assert_eq!([0.25, 0.5, 0.75].map(|second| archive.failure_risk(&[0.5, second])), [0.0, 0.5, 1.0]);
}
