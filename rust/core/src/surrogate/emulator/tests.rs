use super::*;
use crate::surrogate::GaussianProcess;
use crate::surrogate::gaussian_process::{Hyperparameters, LeftOut};
use crate::testing::real;

fn sample(space: &Space, count: usize, rng: &mut Rng) -> Matrix {
    let mut designs = Matrix::new(space.columns());
    space.sample(count, rng, &mut designs);
    designs
}

#[test]
fn total_effects_are_those_of_a_known_function() {
    let space = Space::new(&[real(-1.0, 1.0), real(-1.0, 1.0), real(-1.0, 1.0)]);
    // The two terms have variances of 1/3 and 1.
    let output = |designs: MatrixRef| designs.iter().map(|x| x[0] + 3.0 * x[0] * x[1]).collect();
    let effects = sobol::total_effects(&space, &[0..1, 1..2, 2..3], 1, output, &mut Rng::new(0));
    for (effect, exact) in effects.iter().zip([1.0, 0.75, 0.0]) {
        assert!((effect - exact).abs() < 0.05, "{effects:?}");
    }
}

#[test]
fn leaving_out_a_block_is_like_never_having_seen_it() {
    let (space, mut rng) = (Space::new(&[real(0.0, 1.0), real(0.0, 1.0)]), Rng::new(0));
    let (encoding, features) = (Encoding::new(&space), sample(&space, 20, &mut rng));
    let mut values: Vec<f64> = features.iter().map(|x| x[0] + x[1]).collect();
    values[3] += 0.5;
    let data = TrainingSet {
        encoding: &encoding,
        features,
        values,
        radius: 1.0,
        may_warp: false,
        scatter: None,
        guide: None,
    };
    let predicted = |data: &TrainingSet| {
        let mut parameters = Hyperparameters::guess(&encoding, false).with_noise();
        let model = GaussianProcess::fit_with_jitter(data, &mut parameters).unwrap();
        let (error, _) = LeftOut::new(&model).errors(&[3, 7, 9], 1).unwrap()[0];
        model.warp.invert(model.warp.apply(data.values[3]) - error)
    };
    // What is left out still moves the constant mean, which is all that may show.
    let mut moved = data.select(&Vec::from_iter(0..20)).unwrap();
    moved.values[3] -= 0.5;
    assert!((predicted(&data) - predicted(&moved)).abs() < 0.05);
}

#[test]
fn a_long_run_is_sampled_without_losing_its_few_distant_designs() {
    let (space, mut rng) = (Space::new(&[real(0.0, 1.0)]), Rng::new(0));
    let mut designs = sample(&Space::new(&[real(0.0, 0.01)]), 1200, &mut rng);
    designs.row_mut(700)[0] = 0.9;
    let mut values = vec![1.0; 1200];
    values[5] = f64::NAN;
    let (rows, _) = coverage::training_rows(&Encoding::new(&space), designs.view(), &values, MOST_DESIGNS);
    assert_eq!((rows.len(), rows[1], rows.contains(&5)), (1000, 700, false));
}
