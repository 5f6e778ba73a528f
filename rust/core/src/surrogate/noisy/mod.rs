//! The expected value of an output that differs from one evaluation to the next.
//!
//! [`Observations`] are the samples of one output. A [`Denoiser`] fits them under a [`likelihood`]: [`binomial`] if they
//! lie on a [`Lattice`], and otherwise [`normal`]. A [`Verdict`] does that for all the outputs of a result.

mod binomial;
mod denoiser;
mod lattice;
mod likelihood;
mod margin;
mod normal;
mod observations;
mod tally;
#[cfg(test)]
mod tests;
mod variance;
mod verdict;

pub use self::denoiser::Denoiser;
pub use self::lattice::Lattice;
pub use self::margin::{is_absolute, margin};
pub use self::observations::Observations;
pub use self::tally::{Estimate, Tally};
pub use self::verdict::{Treatment, Verdict};
