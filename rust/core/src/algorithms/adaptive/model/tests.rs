use super::*;
use crate::algorithms::adaptive::testing::{known, sampled, task};
use crate::random::Rng;

/// A model of `function` from `count` designs, and what was learnt on the way.
fn fitted(variables: usize, count: usize, function: impl Fn(&[f64]) -> f64) -> (Response, Modeller) {
    let (task, mut rng) = (task(variables, vec![]), Rng::new(0));
    let known = known(&task, &sampled(&task, count, &mut rng), |x| [function(x), 1.0, 0.0], &mut rng);
    let (members, mut modeller) = (Vec::from_iter(0..count), Modeller::new(&task.criteria));
    let (encoding, pool) = (&known.encoding, &known.pool);
    let brief = Brief {
        criteria: &task.criteria,
        encoding,
        pool,
        members: &members,
        radius: 1.0,
        age: count,
        steps: 40.0,
    };
    modeller.fit(&brief);
    (modeller.fit(&brief).unwrap().objectives.remove(0), modeller)
}

/// The median error at new designs, relative to the true value.
fn error(model: &Response, variables: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
    let designs = sampled(&task(variables, vec![]), 101, &mut Rng::new(1));
    let error =
        |x: &[f64]| (model.unwarp(model.predict(x, &mut vec![0.0; variables])) / function(x) - 1.0).abs();
    let mut errors: Vec<f64> = designs.iter().map(error).collect();
    *errors.select_nth_unstable_by(50, f64::total_cmp).1
}

fn wave(x: &[f64]) -> f64 {
    3.0 + (4.0 * x[0]).sin() * x[1]
}

#[test]
fn a_product_of_powers_is_learnt_over_many_decades() {
    let product = |x: &[f64]| (0.05 + x[0]).powi(4) / (0.05 + x[1]).powi(3) * (0.05 + x[2]);
    assert!(error(&fitted(3, 30, product).0, 3, product) < 0.02);
}

#[test]
fn variables_without_effect_are_found_out() {
    let (model, modeller) = fitted(12, 50, wave);
    assert!(error(&model, 12, wave) < 0.005);
    assert!(modeller.liveliness(12)[..2].iter().sum::<f64>() > 0.8);
}

#[test]
fn noise_is_smoothed_rather_than_followed() {
    let noisy = |x: &[f64]| wave(x) * (1.0 + 0.02 * (1e6 * x[0]).sin());
    assert!(error(&fitted(2, 100, noisy).0, 2, wave) < 0.007);
}

#[test]
fn the_gradient_is_that_of_the_prediction() {
    let (model, x, mut point) = (fitted(3, 15, wave).0, [0.3, 0.6, 0.2], [0.0; 3]);
    for (number, slope) in model.gradient(&x, 3, &mut point).into_iter().enumerate() {
        let [below, above] = [-1e-4, 1e-4].map(|step| {
            let mut moved = x;
            moved[number] += step;
            model.predict(&moved, &mut point)
        });
        assert!((slope - (above - below) / 2e-4).abs() < 1e-5);
    }
}

#[test]
fn the_deviation_is_small_only_at_the_data() {
    let seen = sampled(&task(2, vec![]), 10, &mut Rng::new(0));
    let deviations = fitted(2, 10, wave).0.deviations(&Matrix::from_rows(2, [seen.row(3), &[1.0, 1.0]]));
    assert!(deviations[1] > 10.0 * deviations[0], "{deviations:?}");
}
