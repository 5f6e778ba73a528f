//! Where new designs come from.

pub mod evolution;
mod forecast;
mod projection;
pub mod region;
pub mod search;
pub mod start;
