//! The seam between samples and judged designs. The archive ranks designs by what a judge writes there, and neither the
//! search nor its proposers know how that came about.

use super::state::State;
use crate::base::random::Rng;
use crate::problem::population::Population;

/// Turns the samples that a search is told into members of its archive. The defaults are those of exact outputs.
pub trait Judge: Send + Sync {
    /// Takes some rows of evaluated designs, and returns what each gained.
    fn tell(&mut self, state: &mut State, samples: &Population, rows: &[usize], rng: &mut Rng) -> Vec<f64> {
        state.archive.add(samples, rows, &state.encoding, rng)
    }

    /// Whether one sample says all of its design, so that a proposer may compare a few and follow the difference.
    fn trusts_samples(&self) -> bool {
        true
    }

    /// Whether a design is evaluated as often as it is proposed.
    fn counts_repeats(&self) -> bool {
        false
    }

    /// How many times the usual size the first sample has.
    fn first_sample_factor(&self) -> usize {
        1
    }

    /// The members to evaluate again, some perhaps several times.
    fn repeats(&self, _: &State, _: &Room) -> Vec<usize> {
        Vec::new()
    }
}

/// The part of a batch that may go to repeats.
pub struct Room<'a> {
    pub size: usize,
    /// Whether nothing else can fill it.
    pub must_be_filled: bool,
    /// What a new design has lately gained.
    pub usual_gain: f64,
    /// The designs that are out, each with how many times.
    pub pending: Vec<(&'a [f64], usize)>,
}

/// The judge of outputs that are the same each time.
pub struct Exact;

impl Judge for Exact {}
