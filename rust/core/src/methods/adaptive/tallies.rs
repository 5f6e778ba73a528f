//! The repeated evaluations of a noisy problem, summed up for each design.

use std::collections::{HashMap, HashSet};

use super::archive::Archive;
use crate::space::fingerprint;
use crate::surrogate::{Estimate, Tally};

/// What is known of a design, for each objective and then each limit.
#[derive(Default)]
pub struct Record {
    /// Of the evaluations that did not fail, with the outputs signed as the models take them.
    pub tallies: Vec<Tally>,
    /// The objectives and the signed constraints.
    pub estimates: Vec<Estimate>,
}

/// What a search knows besides its archive.
#[derive(Default)]
pub struct Noise {
    /// By fingerprint, for the members that have ever succeeded.
    pub records: HashMap<u64, Record>,
    /// The designs that were withdrawn. They are not proposed again, but as repeats.
    pub withdrawn: HashSet<u64>,
    /// How many repeats have been told.
    pub repeats: usize,
    /// How many more may be made for their worth alone, before new designs have their turn.
    pub allowance: f64,
}

impl Noise {
    /// `None` for a member that has only failed, or that stands for a design outside the space.
    pub fn record(&self, archive: &Archive, member: usize) -> Option<&Record> {
        self.records.get(&key(archive, member)?)
    }
}

/// A member's fingerprint, unless it stands for a design outside the space.
pub fn key(archive: &Archive, member: usize) -> Option<u64> {
    let design = archive.members.x.row(member);
    (archive.find(design) == Some(member)).then(|| fingerprint(design))
}
