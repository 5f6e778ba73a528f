use super::*;
use crate::base::random::Rng;

fn empty(objectives: usize, directions: usize, rng: &mut Rng) -> Hypervolume {
    Hypervolume::new(&Arc::new(Directions::new(objectives, directions, rng)), vec![1.0; objectives])
}

fn point(objectives: usize, rng: &mut Rng) -> Vec<f64> {
    (0..objectives).map(|_| 0.7 * rng.unit()).collect()
}

/// How far the estimate of what one design adds to another is off, as a share of that design's own volume.
fn error_of_gain(objectives: usize, rng: &mut Rng) -> f64 {
    let mut hypervolume = empty(objectives, Directions::count_for(objectives, 0), rng);
    let cube = hypervolume.gain(&vec![0.0; objectives]);
    let (one, other) = (point(objectives, rng), point(objectives, rng));
    hypervolume.add(&one, 0);
    let own: f64 = other.iter().map(|value| 1.0 - value).product();
    let shared: f64 = one.iter().zip(&other).map(|(a, b)| 1.0 - a.max(*b)).product();
    (hypervolume.gain(&other) / cube - (own - shared)).abs() / own
}

#[test]
fn with_the_fewest_directions_of_a_run_the_gain_is_close_to_the_exact_hypervolume() {
    // From two objectives on, independent random directions in place of the lattice exceed each bound.
    for (objectives, bound) in (1..).zip([1e-7, 2e-4, 5e-4, 1.1e-3, 3e-3]) {
        let mut errors = Vec::from_iter((0..41).map(|seed| error_of_gain(objectives, &mut Rng::new(seed))));
        errors.sort_by(f64::total_cmp);
        assert!(errors[20] < bound, "{objectives} objectives: a median error of {}", errors[20]);
    }
}

#[test]
fn skipping_blocks_changes_no_gain_on_any_instruction_set() {
    let mut rng = Rng::new(1);
    for (instructions, objectives) in
        InstructionSet::available().flat_map(|set| [2, 3, 6, 12].map(|m| (set, m)))
    {
        let mut hypervolume = Hypervolume { instructions, ..empty(objectives, 4096, &mut rng) };
        let mut held = vec![0.0_f32; hypervolume.directions.count()];
        for owner in 0..40 {
            let design = point(objectives, &mut rng);
            let distances = hypervolume.distances(&design).unwrap();
            let reaches = (0..held.len() / LANES)
                .flat_map(|block| reach(hypervolume.directions.block(block), &distances));
            let mut rise = 0.0;
            for (held, reach) in held.iter_mut().zip(reaches) {
                rise += f64::from((reach - *held).max(0.0));
                *held = held.max(reach);
            }
            let expected = rise / held.len() as f64;
            assert!((hypervolume.gain(&design) - expected).abs() <= 1e-4 * expected);
            hypervolume.add(&design, owner);
        }
    }
}

#[test]
fn a_dominated_design_gains_and_owns_nothing() {
    let mut hypervolume = empty(2, 4096, &mut Rng::new(2));
    hypervolume.add(&[0.2, 0.2], 7);
    assert_eq!([[0.2, 0.2], [0.3, 0.2], [-5.0, 1.0]].map(|design| hypervolume.gain(&design)), [0.0; 3]);
    hypervolume.add(&[0.3, 0.3], 8);
    assert!(hypervolume.owners().iter().all(|&owner| owner == 7));
}

#[test]
fn the_best_are_taken_with_regard_to_each_other() {
    let mut hypervolume = empty(2, 4096, &mut Rng::new(3));
    let designs = [[0.4, 0.4], [0.41, 0.395], [0.0, 0.8], [0.9, 0.9]];
    let gains = designs.map(|design| hypervolume.gain(&design));
    assert_eq!(hypervolume.take_best(4, gains.into_iter(), |index| (&designs[index], 1.0)), [0, 2, 1]);
}
