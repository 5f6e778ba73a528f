use super::*;
use crate::algorithms::nsga;
use crate::criteria::Objective;
use crate::testing::{finite_variables, real};

fn plan(variables: Vec<Variable>, budget: u64) -> Plan {
    let objectives = (0..2).map(|output| Objective { output, sign: 1.0 }).collect();
    Plan {
        variables,
        criteria: Criteria { outputs: 2, objectives, limits: Vec::new() },
        algorithm: Settings::NSGA2(nsga::Settings { population: 20 }),
        seed: 0,
        budget: Some(budget),
        history: true,
    }
}

fn square(budget: u64) -> Plan {
    plan(vec![real(0.0, 1.0); 2], budget)
}

fn fresh(plan: &Plan) -> Run {
    let nothing = MatrixRef::new(&[], 0, 0);
    Run::new(plan, Start { designs: nothing, outputs: nothing, given: 0 }).unwrap()
}

/// Runs to the end, telling each batch forwards or backwards, and returns the designs as asked.
fn finish(run: &mut Run, backwards: bool) -> Vec<Vec<f64>> {
    let mut asked = Vec::new();
    loop {
        let (ids, designs) = run.ask().unwrap();
        if ids.is_empty() {
            return asked;
        }
        asked.extend(designs.iter().map(<[f64]>::to_vec));
        for step in 0..ids.len() {
            let row = if backwards { ids.len() - 1 - step } else { step };
            let x = designs.row(row);
            run.tell(ids[row], &[(x[0] * 50.0).round(), ((x[1] - x[0]) * 50.0).round() + x[1] + x[0]])
                .unwrap();
        }
    }
}

#[test]
fn a_budget_only_cuts_the_run_short_and_the_order_of_telling_is_free() {
    let long = finish(&mut fresh(&square(200)), false);
    for budget in [1, 20, 37] {
        let mut run = fresh(&square(budget));
        assert_eq!(finish(&mut run, true), long[..budget as usize]);
        assert_eq!((run.evaluations(), run.stop()), (budget, Some(Stop::Budget)));
    }
}

#[test]
fn a_finite_space_is_evaluated_once() {
    let mut run = fresh(&plan(finite_variables(), 10_000));
    let mut asked = finish(&mut run, false);
    assert_eq!((asked.len(), run.stop()), (360, Some(Stop::Exhausted)));
    asked.sort_by(|a, b| a.partial_cmp(b).unwrap());
    asked.dedup();
    assert_eq!(asked.len(), 360);
}

#[test]
fn a_design_is_told_once() {
    let mut run = fresh(&square(5));
    run.ask().unwrap();
    assert_eq!(run.tell(3, &[f64::NAN, 0.0]), Ok(true));
    assert_eq!(run.tell(3, &[0.0, 0.0]), Err(Error::NotPending(3)));
    assert_eq!(run.tell(5, &[0.0, 0.0]), Err(Error::NotPending(5)));
    assert_eq!((run.ask().unwrap().0, run.failures()), (vec![0, 1, 2, 4], 1));
}

#[test]
fn the_front_is_right_while_a_batch_is_half_told() {
    let mut run = fresh(&square(3));
    run.ask().unwrap();
    for (id, outputs, front) in
        [(2, [1.0, 1.0], vec![2]), (0, [0.0, 2.0], vec![0, 2]), (1, [0.0, 1.0], vec![1])]
    {
        run.tell(id, &outputs).unwrap();
        assert_eq!(run.answer().front, front);
    }
}

#[test]
fn given_designs_are_free_and_logged_ones_count() {
    let designs = MatrixRef::new(&[0.1, 0.1, 0.2, 0.2, 0.1, 0.1, 0.3, 0.3, 0.4, 0.4], 5, 2);
    let outputs = MatrixRef::new(&[-9.0, -9.0, 5.0, 5.0], 2, 2);
    let mut run = Run::new(&square(2), Start { designs, outputs, given: 1 }).unwrap();
    assert_eq!(finish(&mut run, false), [[0.3, 0.3]]);
    assert_eq!((run.asked(), run.evaluations(), run.answer().front), (1..3, 2, vec![0]));
}

#[test]
fn without_a_history_only_the_front_and_recent_designs_stay() {
    let mut run = fresh(&Plan { history: false, ..square(100_000) });
    finish(&mut run, false);
    let front = run.answer().front;
    assert!(run.remembered().len() < 2 * front.len() + SPARE_ROWS + 1000);
    assert_eq!(run.records(&front).ids, front);
}
