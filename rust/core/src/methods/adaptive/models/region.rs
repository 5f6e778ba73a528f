//! The part of the archive that a model is fitted to, and the part of the space in which it is believed.

use crate::base::random::Rng;
use crate::methods::adaptive::archive::Archive;
use crate::surrogate::Encoding;

/// The parts of a global model that go to the elite and to the newest designs.
const ELITE_SHARE: f64 = 0.4;
const NEWEST_SHARE: f64 = 0.3;
/// A local box is at least this part of its greatest width in every number, so that it cannot collapse.
const THINNEST: f64 = 0.2;
const SMALLEST_BOX: f64 = 1e-9;

pub struct Region {
    /// The members to fit.
    pub members: Vec<usize>,
    /// For each number and property, the unit values between which to search.
    pub bounds: Vec<(f64, f64)>,
    /// The columns of the choices that are held at one value, with that value.
    pub fixed: Vec<(usize, f64)>,
    /// The members to breed from, the most important first. If there are none, the elite serves.
    pub parents: Vec<usize>,
    /// Its size, 1 for the whole space.
    pub radius: f64,
}

impl Region {
    /// The whole space, with at most `size` members: the elite, the newest, which show where the model was last
    /// wrong, and a sample of all.
    pub fn whole(archive: &Archive, encoding: &Encoding, size: usize, rng: &mut Rng) -> Self {
        let mut members = archive.shuffled_elite(rng);
        members.truncate((size as f64 * ELITE_SHARE) as usize);
        members.extend((0..archive.len()).rev().take((size as f64 * NEWEST_SHARE) as usize));
        let mut others: Vec<usize> = (0..archive.len()).collect();
        rng.shuffle(&mut others);
        let mut seen = vec![false; archive.len()];
        let distinct =
            members.into_iter().chain(others).filter(|&member| !std::mem::replace(&mut seen[member], true));
        let bounds = vec![(0.0, 1.0); encoding.smooth];
        Self {
            members: distinct.take(size).collect(),
            bounds,
            fixed: Vec::new(),
            parents: Vec::new(),
            radius: 1.0,
        }
    }

    /// The `size` members nearest to `centre`, and a box around it that the nearer of them fill.
    pub fn around(centre: usize, archive: &Archive, encoding: &Encoding, size: usize) -> Self {
        let middle = archive.features.row(centre);
        let mut nearest: Vec<(f64, usize)> =
            archive.features.iter().map(|features| Encoding::distance(middle, features)).zip(0..).collect();
        let by_distance = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if size < nearest.len() {
            nearest.select_nth_unstable_by(size, by_distance);
            nearest.truncate(size);
        }
        nearest.sort_unstable_by(by_distance);
        let members: Vec<usize> = nearest.iter().map(|&(_, member)| member).collect();
        let inner = &members[..members.len().div_ceil(2)];
        let reach = |number: usize| {
            inner
                .iter()
                .map(|&member| (archive.features.row(member)[number] - middle[number]).abs())
                .fold(0.0, f64::max)
        };
        let reaches: Vec<f64> = (0..encoding.smooth).map(reach).collect();
        let widest = reaches.iter().copied().fold(SMALLEST_BOX, f64::max);
        let bound = |(reach, middle): (&f64, &f64)| {
            let reach = reach.max(THINNEST * widest);
            ((middle - reach).max(0.0), (middle + reach).min(1.0))
        };
        let radius = if encoding.ordered > reaches.len() { 1.0 } else { (2.0 * widest).min(1.0) };
        Self {
            bounds: reaches.iter().zip(middle).map(bound).collect(),
            fixed: Vec::new(),
            parents: inner.to_vec(),
            members,
            radius,
        }
    }
}
