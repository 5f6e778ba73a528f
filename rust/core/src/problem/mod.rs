//! The problem in the one form that algorithms see, and the designs evaluated for it.

pub mod cheap;
pub mod criteria;
pub mod population;
mod task;

pub use self::task::Task;
