use super::*;
use crate::base::matrix::dot;

/// The outputs where a descent on the first of them comes to rest, and the designs that it took.
fn descended(variables: usize, function: impl Fn(&[f64]) -> Option<Vec<f64>>) -> (Vec<f64>, usize) {
    let point = |design: Vec<f64>| {
        let outputs = function(&design)?;
        Some(Point { is_feasible: outputs[1..].iter().all(|&excess| excess <= 0.0), outputs, design })
    };
    let axes = Sqp::new(&crate::methods::adaptive::testing::task(variables, vec![])).axes;
    let start = point(vec![0.1; variables]).unwrap();
    let scalarisation =
        Scalarisation { origin: start.outputs[..1].to_vec(), scales: vec![1.0], pursued: vec![0] };
    let (mut best, mut count, mut curvature) = (start.outputs.clone(), 0, Curvature::default());
    let mut descent = Descent::new(axes, scalarisation, start, SPACINGS[0]);
    while !descent.is_at_rest {
        for proposal in descent.propose(3, &mut curvature, None) {
            let outcome = point(proposal.design);
            if let Some(point) =
                outcome.as_ref().filter(|point| point.is_feasible && point.outputs[0] < best[0])
            {
                best = point.outputs.clone();
            }
            descent.learn(proposal.tag, outcome);
            count += 1;
        }
    }
    (best, count)
}

#[test]
fn it_follows_a_curved_constraint_to_the_optimum() {
    // The weights have a length of 1, so the least of their product with a point of the ball is −1.
    let weights: Vec<f64> = (1..=20).map(|index| f64::from(index) / 2870_f64.sqrt()).collect();
    let (best, count) = descended(20, |x| Some(vec![-dot(&weights, x), dot(x, x) - 1.0]));
    assert!(best[0] < -0.999 && count < 300, "{best:?} after {count}");
}

#[test]
fn it_learns_the_curvature_of_a_narrow_turned_valley() {
    let valley = |x: &[f64]| 100.0 * (x[0] - x[1] + 0.1).powi(2) + (x[0] + x[1] - 1.5).powi(2);
    let (best, count) = descended(2, |x| Some(vec![valley(x)]));
    assert!(best[0] < 0.01 && count < 60, "{best:?} after {count}");
}

#[test]
fn failures_shorten_its_steps() {
    let (best, _) = descended(3, |x| (x[0] < 0.4).then(|| vec![-x[0]]));
    assert!(best[0] < -0.38, "{best:?}");
}
