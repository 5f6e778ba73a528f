//! Models that predict outputs from designs. They know the space, and nothing of fronts or searches.
//!
//! A [`GaussianProcess`] learns any smooth output from a few hundred designs, and says how sure it is. A
//! [`Regression`] learns from thousands, which many bits or a long permutation need, but only sums of simple terms.
//! An [`Emulator`] is a Gaussian process for people to question: fitted fully, and cross-validated. A
//! [`noisy::Denoiser`] makes one of the expected value of a noisy output.

mod emulator;
mod encoding;
mod gaussian_process;
pub mod noisy;
mod penalties;
mod regression;

pub use self::emulator::{Check, Emulator, guide};
pub use self::encoding::Encoding;
pub use self::gaussian_process::{Effort, GaussianProcess, Guide, OutputWarp, Scatter, Trainer, TrainingSet};
pub use self::penalties::drop_penalties;
pub use self::regression::{LinearModel, Regression};
