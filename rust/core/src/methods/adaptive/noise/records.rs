//! The samples of a noisy problem, by design.

use std::collections::{HashMap, HashSet};

use crate::base::matrix::Matrix;
use crate::methods::adaptive::archive::Archive;
use crate::problem::criteria::Limit;
use crate::problem::population::Population;
use crate::space::fingerprint;
use crate::surrogate::noisy::Estimate;

/// What is known of a design. A slot is an objective, and after those a limit.
pub struct Record {
    /// A row for each evaluation that did not fail, with the outputs signed as the models take them.
    pub samples: Matrix,
    /// The objectives, and the signed constraints with their margins.
    pub estimates: Vec<Estimate>,
}

impl Record {
    /// The samples of a slot. There are none for the worst value of an array.
    pub fn column(&self, slot: usize) -> Option<Vec<f64>> {
        self.samples.iter().map(|sample| sample.get(slot).copied()).collect()
    }
}

/// By fingerprint, for the members that have ever succeeded.
#[derive(Default)]
pub struct Records {
    by_design: HashMap<u64, Record>,
    /// Whether any repeat has differed.
    pub have_scatter: bool,
}

impl Records {
    pub fn add(&mut self, samples: &Population, row: usize, limits: &[Limit]) {
        let outputs = samples.g.row(row).iter().zip(limits).map(|(excess, limit)| excess + limit.bound());
        let sample = Vec::from_iter(samples.f.row(row).iter().copied().chain(outputs));
        let record = self.by_design.entry(fingerprint(samples.x.row(row)));
        let record =
            record.or_insert_with(|| Record { samples: Matrix::new(sample.len()), estimates: Vec::new() });
        record.samples.push(&sample);
        self.have_scatter |= record.samples.row(0) != sample;
    }

    /// Forgets the designs that the archive has dropped.
    pub fn prune(&mut self, archive: &Archive) {
        if self.by_design.len() > archive.len() {
            let kept: HashSet<u64> = archive.members.x.iter().map(fingerprint).collect();
            self.by_design.retain(|design, _| kept.contains(design));
        }
    }

    /// `None` for a member that has only failed.
    pub fn get(&self, archive: &Archive, member: usize) -> Option<&Record> {
        self.by_design.get(&key(archive, member)?)
    }

    pub fn get_mut(&mut self, archive: &Archive, member: usize) -> Option<&mut Record> {
        self.by_design.get_mut(&key(archive, member)?)
    }
}

fn key(archive: &Archive, member: usize) -> Option<u64> {
    let design = archive.members.x.row(member);
    (archive.find(design) == Some(member)).then(|| fingerprint(design))
}
