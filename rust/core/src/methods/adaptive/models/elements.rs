//! Which elements of a long array get a model. Thousands could not, and few of them bind.

use std::ops::Range;

use crate::problem::criteria::Criteria;
use crate::problem::population::Population;

/// Of an array with more limits than this, only those are modelled that are among the few worst of a member.
const LONGEST_WHOLE_ARRAY: usize = 256;
const WORST_PER_MEMBER: usize = 3;
/// A model costs the more the wider a design is. So their number is this over its columns, within these limits.
const ELEMENT_COLUMNS: usize = 3_200;
const MOST_ELEMENTS: (usize, usize) = (3, 32);
/// So many of the newest members have the first say in that.
const NEWEST_FOR_ELEMENTS: usize = 16;
/// The worst value of the array gets a model too, if over this part of them have a worst element that is new.
const MOVING_PEAK_SHARE: f64 = 0.25;

/// The places of the limits of each array that is too long to be modelled whole.
pub fn long_arrays(criteria: &Criteria) -> impl Iterator<Item = &Range<usize>> {
    criteria.arrays.iter().filter(|array| array.len() > LONGEST_WHOLE_ARRAY)
}

/// How many of an array's limits may get a model, if a design has so many columns.
pub fn most_modelled(array: &Range<usize>, columns: usize) -> usize {
    match array.len() {
        length @ ..=LONGEST_WHOLE_ARRAY => length,
        _ => (ELEMENT_COLUMNS / columns).clamp(MOST_ELEMENTS.0, MOST_ELEMENTS.1),
    }
}

/// The places of the limits to model among the listed members, in rising order.
pub fn modelled_limits(criteria: &Criteria, all: &Population, members: &[usize]) -> Vec<usize> {
    let mut is_modelled = vec![true; criteria.limits.len()];
    for array in long_arrays(criteria) {
        is_modelled[array.clone()].fill(false);
        for place in tightest(array, all, members) {
            // An equality is modelled by its upper side.
            let limit = &criteria.limits[place];
            is_modelled[place - usize::from(limit.equality && limit.sign < 0.0)] = true;
        }
    }
    let is_dear = |place: usize| criteria.cheap_place(criteria.limits[place].output).is_none();
    (0..is_modelled.len()).filter(|&place| is_modelled[place] && is_dear(place)).collect()
}

/// The limit of an array that a member comes closest to breaking.
fn worst_limit(array: &Range<usize>, all: &Population, member: usize) -> usize {
    array
        .clone()
        .max_by(|&a, &b| all.g.row(member)[a].total_cmp(&all.g.row(member)[b]))
        .unwrap_or(array.start)
}

/// Whether new designs keep running into elements that no earlier one did, as in a smooth field whose peak moves.
/// The models of a few elements then leave gaps, and a model of the worst value must close them.
pub fn has_moving_peak(array: &Range<usize>, all: &Population, members: &[usize]) -> bool {
    let mut order = Vec::from_iter(members.iter().copied().filter(|&member| !all.lacks_outputs(member)));
    order.sort_unstable();
    let worst = Vec::from_iter(order.iter().map(|&member| worst_limit(array, all, member)));
    let newest = worst.len().saturating_sub(NEWEST_FOR_ELEMENTS)..worst.len();
    let novel = newest.clone().filter(|&place| !worst[..place].contains(&worst[place])).count();
    novel as f64 > MOVING_PEAK_SHARE * newest.len() as f64
}

/// The worst limit of each member, then the second worst, and so on. The newest members come first, since they show
/// what the last models have overlooked.
fn tightest(array: &Range<usize>, all: &Population, members: &[usize]) -> Vec<usize> {
    let mut order = Vec::from_iter(members.iter().copied().filter(|&member| !all.lacks_outputs(member)));
    order.sort_by_key(|&member| member + NEWEST_FOR_ELEMENTS < all.len());
    let worst = |&member: &usize| {
        let mut worst = [(f64::NEG_INFINITY, array.start); WORST_PER_MEMBER];
        for (&excess, place) in all.g.row(member)[array.clone()].iter().zip(array.clone()) {
            if excess > worst[0].0 {
                worst[0] = (excess, place);
                worst.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        worst
    };
    let most = most_modelled(array, all.x.columns());
    let (worst, mut places) = (Vec::from_iter(order.iter().map(worst)), Vec::new());
    for (_, place) in (0..WORST_PER_MEMBER).rev().flat_map(|rank| worst.iter().map(move |worst| worst[rank]))
    {
        if places.len() < most && !places.contains(&place) {
            places.push(place);
        }
    }
    places
}
