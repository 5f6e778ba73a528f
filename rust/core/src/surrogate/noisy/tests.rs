use super::*;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::space::Space;
use crate::surrogate::Encoding;
use crate::testing::real;

/// The true value and the estimate at each of `count` even places along one variable.
fn estimated(
    count: usize,
    repeats: usize,
    truth: impl Fn(f64) -> f64,
    noisy: impl Fn(f64, f64, f64) -> f64,
) -> Vec<(f64, Estimate)> {
    let (encoding, mut rng) = (Encoding::new(&Space::new(&[real(0.0, 1.0)])), Rng::new(0));
    let features = Matrix::from_rows(1, (0..count).map(|place| [place as f64 / count as f64]));
    let sampled = |x: &[f64]| Vec::from_iter((0..repeats).map(|_| noisy(x[0], truth(x[0]), rng.normal())));
    let samples = Vec::from_iter(features.iter().map(sampled));
    let observations = Observations::new(&encoding, features, &samples);
    let estimates = Denoiser::learn(&observations).unwrap().estimates(&observations).unwrap();
    observations.features.iter().map(|x| truth(x[0])).zip(estimates).collect()
}

fn mean(found: &[(f64, Estimate)], term: impl Fn(f64, &Estimate) -> f64) -> f64 {
    found.iter().map(|(truth, estimate)| term(*truth, estimate)).sum::<f64>() / found.len() as f64
}

#[test]
fn skewed_noise_gives_the_mean_and_not_the_median() {
    // The median is 78% of the mean.
    let found = estimated(40, 20, |x| (5.0 * x).exp(), |_, truth, z| truth * (0.7 * z - 0.245).exp());
    assert!((mean(&found, |truth, estimate| estimate.value / truth) - 1.0).abs() < 0.12);
}

#[test]
fn noise_may_differ_across_the_space() {
    let found = estimated(40, 4, |x| x, |x, truth, z| truth + z * if x > 0.5 { 0.3 } else { 0.01 });
    let noise = |part: &[(f64, Estimate)]| mean(part, |_, estimate| estimate.noise);
    assert!(noise(&found[..16]) < 0.03 && noise(&found[24..]) > 0.15);
}

#[test]
fn repeats_tell_fine_detail_from_noise() {
    let found = estimated(40, 4, |x| (1e4 * x * x).sin(), |_, truth, z| truth + 0.1 * z);
    assert!(mean(&found, |truth, estimate| (estimate.value - truth).abs()) < 0.08);
    assert!((0.03..0.07).contains(&mean(&found, |_, estimate| estimate.error)));
}

#[test]
fn repeats_that_agree_show_a_number_to_be_exact_sooner_than_a_flag() {
    let encoding = Encoding::new(&Space::new(&[real(0.0, 1.0)]));
    let is_exact = |value: fn(usize) -> usize| {
        let samples =
            Vec::from_iter((0..20).map(|design| vec![value(design) as f64; 1 + usize::from(design < 3)]));
        Observations::new(&encoding, Matrix::from_rows(1, [[0.0]; 20]), &samples).is_exact()
    };
    assert!(is_exact(|design| design) && !is_exact(|design| design % 2));
}

#[test]
fn an_infinite_value_makes_the_mean_so_in_any_order() {
    for values in
        [[1.0, f64::INFINITY], [f64::INFINITY, 1.0], [f64::NEG_INFINITY, 1.0], [1.0, f64::NEG_INFINITY]]
    {
        let tally = Tally::of(&values);
        assert_eq!((tally.mean, tally.spread), (values[0] + values[1], 0.0));
    }
}

#[test]
fn what_an_output_counts_is_known_by_its_values() {
    let found = |values: &[f64]| {
        Lattice::of(values.repeat(3).into_iter()).map(|lattice| (lattice.low, lattice.step, lattice.trials))
    };
    assert_eq!(found(&[0.0]), Some((0.0, 1.0, 1.0)));
    assert_eq!(found(&[0.0, 0.0, 1.0, 1.0, 1e10]), Some((0.0, 1.0, 1.0)));
    assert_eq!(found(&[0.0, -100.0]), Some((-100.0, 100.0, 1.0)));
    assert_eq!(found(&[1e12, 1e12, 1e12, 1e12 + 1.0]), Some((1e12, 1.0, 1.0)));
    assert_eq!(found(&[0.0, 0.125, 0.25, 0.5]), Some((0.0, 0.125, 8.0)));
    assert_eq!(found(&[4.0, 5.0, 6.0, 6.0]), Some((0.0, 1.0, 6.0)));
    assert_eq!(found(&[0.0, 1.0, 2.0, 150.0]), Some((0.0, 1.0, 3000.0)));
    for quantity in [&[7.0][..], &[40.0, 41.0, 43.0, 50.0], &[0.0, 0.31, 0.77, 1.0], &[-1.0, 0.0, 1.0, 2.0]] {
        assert_eq!(found(quantity), None);
    }
}
