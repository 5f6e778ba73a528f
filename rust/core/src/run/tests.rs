use super::*;
use crate::methods::nsga;
use crate::problem::criteria::{MISSING, Objective};
use crate::testing::{finite_variables, real};

fn plan(variables: Vec<Variable>, budget: u64) -> Plan {
    let objectives = (0..2).map(|output| Objective { output, sign: 1.0 }).collect();
    Plan {
        variables,
        criteria: Criteria { outputs: 2, objectives, ..Criteria::default() },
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
    Run::new(plan).unwrap()
}

fn ask(run: &mut Run, count: Option<usize>) -> Vec<Id> {
    if let Some(request) = run.shortfall(count) {
        run.propose(request).unwrap();
    }
    run.ask(count).to_vec()
}

fn evaluate(run: &mut Run, id: Id) {
    let x = run.history().design(id).to_vec();
    run.tell(id, &[(x[0] * 50.0).round(), ((x[1] - x[0]) * 50.0).round() + x[1] + x[0]]).unwrap();
}

fn entry<'a>(design: &'a [f64], outputs: &'a [f64]) -> Entry<'a> {
    Entry { design, outputs, outside: false }
}

/// Runs to the end, telling each batch forwards or backwards, and returns the designs as asked.
fn finish(run: &mut Run, backwards: bool) -> Vec<Vec<f64>> {
    let mut asked = Vec::new();
    loop {
        let mut ids = ask(run, None);
        if ids.is_empty() {
            return asked;
        }
        asked.extend(ids.iter().map(|&id| run.history().design(id).to_vec()));
        if backwards {
            ids.reverse();
        }
        ids.into_iter().for_each(|id| evaluate(run, id));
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
    ask(&mut run, None);
    assert_eq!(run.tell(3, &[f64::NAN, 0.0]), Ok(true));
    assert_eq!(run.tell(3, &[0.0, 0.0]), Err(Error::NotPending(3)));
    assert_eq!(run.tell(20, &[0.0, 0.0]), Err(Error::NotPending(20)));
    assert_eq!((run.pending(), run.failures()), (vec![0, 1, 2, 4], 1));
}

#[test]
fn the_front_is_right_while_a_batch_is_half_told() {
    let mut run = fresh(&square(3));
    ask(&mut run, None);
    for (id, outputs, front) in
        [(2, [1.0, 1.0], vec![2]), (0, [0.0, 2.0], vec![0, 2]), (1, [0.0, 1.0], vec![1])]
    {
        run.tell(id, &outputs).unwrap();
        assert_eq!(run.answer().front, front);
    }
}

#[test]
fn given_designs_are_free_and_logged_ones_count() {
    let mut run = fresh(&square(2));
    run.insert(0, Standing::Given, entry(&[0.1, 0.1], &[-9.0, -9.0])).unwrap();
    run.insert(4, Standing::Evaluated, entry(&[0.2, 0.2], &[5.0, 5.0])).unwrap();
    run.insert(5, Standing::Queued, entry(&[0.3, 0.3], &[])).unwrap();
    run.insert(6, Standing::Queued, entry(&[0.4, 0.4], &[])).unwrap();
    assert_eq!(run.insert(3, Standing::Queued, entry(&[0.5, 0.5], &[])), Err(Error::IdTaken(3)));
    assert_eq!(finish(&mut run, false), [[0.3, 0.3]]);
    assert_eq!((run.evaluations(), run.answer().front), (2, vec![0]));
}

#[test]
fn a_design_with_a_missing_output_is_no_failure_and_stays_off_the_front() {
    let mut run = fresh(&square(5));
    let lacking = Entry { outside: true, ..entry(&[0.1, 0.1], &[-99.0, MISSING]) };
    run.insert(0, Standing::Evaluated, lacking).unwrap();
    run.insert(1, Standing::Evaluated, Entry { outputs: &[f64::NAN, MISSING], ..lacking }).unwrap();
    finish(&mut run, false);
    assert_eq!((run.evaluations(), run.failures()), (5, 1));
    assert!(run.answer().front.iter().all(|&id| id > 1));
}

#[test]
fn a_withdrawn_design_is_free_and_never_comes_again_while_a_replaced_one_does() {
    let mut run = fresh(&plan(finite_variables(), 10_000));
    let ids = ask(&mut run, Some(3));
    let designs = run.history().designs(&ids);
    run.withdraw(ids[0]).unwrap();
    run.tell_actual(ids[1], entry(designs.row(2), &[-99.0, -99.0])).unwrap();
    run.tell(ids[2], &[-99.0, -99.0]).unwrap();
    let rest = finish(&mut run, false);
    assert!(!rest.contains(&designs.row(0).to_vec()) && rest.contains(&designs.row(1).to_vec()));
    assert_eq!((rest.len(), run.evaluations(), run.stop()), (358, 360, Some(Stop::Exhausted)));
    assert_eq!(run.answer().front.iter().filter(|id| ids.contains(id)).count(), 1);
}

#[test]
fn without_a_history_only_the_front_and_recent_designs_stay() {
    let mut run = fresh(&Plan { history: false, ..square(100_000) });
    let late = ask(&mut run, Some(1))[0];
    loop {
        let ids = ask(&mut run, Some(30));
        if ids.is_empty() {
            break;
        }
        ids.into_iter().for_each(|id| evaluate(&mut run, id));
    }
    run.tell(late, &[-1.0, 1e9]).unwrap();
    let front = run.answer().front;
    assert!(front.contains(&late) && run.history().len() < 2 * front.len() + SPARE_ROWS + 1000);
    assert_eq!(run.history().records(&front).ids, front);
}
