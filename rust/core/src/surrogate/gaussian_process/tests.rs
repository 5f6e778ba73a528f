use super::*;
use crate::base::random::Rng;
use crate::space::Space;
use crate::testing::real;

fn sampled(variables: usize, count: usize, seed: u64) -> Matrix {
    let mut rng = Rng::new(seed);
    Matrix::from_rows(variables, (0..count).map(|_| Vec::from_iter((0..variables).map(|_| rng.unit()))))
}

/// A model of `function` from `count` designs, and what was learnt on the way.
fn fitted(variables: usize, count: usize, function: impl Fn(&[f64]) -> f64) -> (GaussianProcess, Trainer) {
    let encoding = &Encoding::new(&Space::new(&vec![real(0.0, 1.0); variables]));
    let features = sampled(variables, count, 0);
    let values = features.iter().map(function).collect();
    let (data, mut trainer) = (
        TrainingSet { encoding, features, values, radius: 1.0, may_warp: true, scatter: None, guide: None },
        Trainer::default(),
    );
    let effort = Effort { steps: 40.0, restarts: false };
    trainer.fit(&data, effort);
    (trainer.fit(&data, effort).unwrap(), trainer)
}

/// The median error at new designs, relative to the true value.
fn error(model: &GaussianProcess, variables: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
    let error = |x: &[f64]| {
        (model.warp.invert(model.predict(x, &mut vec![0.0; variables])) / function(x) - 1.0).abs()
    };
    let mut errors: Vec<f64> = sampled(variables, 101, 1).iter().map(error).collect();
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
fn a_turned_bowl_is_learnt_from_little_more_than_its_coefficients() {
    let bowl = |x: &[f64]| 1.0 + x.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2)).sum::<f64>();
    assert!(error(&fitted(8, 60, bowl).0, 8, bowl) < 0.02);
}

#[test]
fn variables_without_effect_are_found_out() {
    let (model, trainer) = fitted(12, 50, wave);
    let relevances = trainer.relevances().unwrap();
    assert!(error(&model, 12, wave) < 0.005);
    assert!(relevances[..2].iter().sum::<f64>() > 0.8 * relevances.iter().sum::<f64>());
}

#[test]
fn noise_is_smoothed_rather_than_followed() {
    let noisy = |x: &[f64]| wave(x) * (1.0 + 0.02 * (1e6 * x[0]).sin());
    assert!(error(&fitted(2, 100, noisy).0, 2, wave) < 0.007);
}

#[test]
fn the_gradient_is_that_of_the_prediction() {
    let (model, x, mut point) = (fitted(3, 15, wave).0, [0.3, 0.6, 0.2], [0.0; 3]);
    for (number, slope) in model.gradient(&x, &mut point).into_iter().enumerate() {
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
    let deviations =
        fitted(2, 10, wave).0.deviations(&Matrix::from_rows(2, [sampled(2, 10, 0).row(3), &[1.0, 1.0]]));
    assert!(deviations[1] > 10.0 * deviations[0], "{deviations:?}");
}
