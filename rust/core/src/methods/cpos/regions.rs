//! Reads the Pareto set off the samples.

use super::floors::Floors;
use super::interval::Interval;
use super::line::{Line, RESOLUTION};
use super::samples::LineSamples;

/// A gap is bridged only if it is also narrower than this share of the whole Pareto set's span.
const BRIDGED_SHARE: f64 = 0.01;

/// What rounding may do to an objective, relative to its value.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The first and last place of each stretch of non-dominated samples. These are the individuals of a
/// population that has settled.
///
/// Noise, rounding and stray failures fray a region, so a gap narrower than half of one of the scan's `cells`
/// does not count, unless a constraint is broken in it.
pub fn stretches(samples: &LineSamples, line: Line, cells: usize) -> Vec<[usize; 2]> {
    let mut stretches: Vec<[usize; 2]> = Vec::new();
    for place in (0..samples.len()).filter(|&place| !samples.verdicts().is_dominated(place)) {
        match stretches.last_mut() {
            Some([_, last]) if *last + 1 == place => *last = place,
            _ => stretches.push([place, place]),
        }
    }
    let (Some(&[first, _]), Some(&[_, last])) = (stretches.first(), stretches.last()) else {
        return stretches;
    };
    let distance = |from: usize, to: usize| line.distance(samples.x(from), samples.x(to));
    let bridge = half_a_cell(cells).min(BRIDGED_SHARE * distance(first, last)).max(resolution(line));
    let is_infeasible = |place: usize| !samples.is_feasible(place) && samples.violation(place).is_finite();
    stretches.dedup_by(|right, left| {
        let bridged = distance(left[1], right[0]) < bridge && !(left[1]..right[0]).any(is_infeasible);
        if bridged {
            left[1] = right[1];
        }
        bridged
    });
    stretches
}

fn half_a_cell(cells: usize) -> f64 {
    0.5 / cells as f64
}

fn resolution(line: Line) -> f64 {
    if line.is_stepped() { 0.0 } else { RESOLUTION }
}

/// The sorted regions of the Pareto set. `minima` are the places of the objectives' local minima.
///
/// Two minima of equal depth never come out exactly equal, so the last digits would decide which is
/// optimal. Points that have been located to the resolution are therefore compared only to that precision.
pub fn regions(samples: &LineSamples, line: Line, cells: usize, minima: &[usize]) -> Vec<Interval> {
    let verdicts = samples.verdicts();
    let distance = |from: usize, to: usize| line.distance(samples.x(from), samples.x(to)).abs();
    let is_sharp = |place| samples.neighbours(place).all(|other| distance(place, other) < resolution(line));

    let floors = Floors::new(samples);
    let is_beaten = |place: usize| is_sharp(place) && is_beaten(samples, &floors, line, place);

    let mut found = stretches(samples, line, cells);
    for stretch in found.iter_mut().filter(|[first, last]| distance(*first, *last) < resolution(line)) {
        // The earliest that holds up, so that a design which the user gave is the one to stay.
        let optimal = (stretch[0]..=stretch[1]).filter(|&place| !verdicts.is_dominated(place));
        let point = optimal.min_by_key(|&place| (is_beaten(place), samples.id(place)));
        *stretch = [point.expect("its ends are not dominated"); 2];
    }
    let is_false = |&[first, last]: &[usize; 2]| first == last && is_beaten(first);
    if !found.iter().all(is_false) {
        found.retain(|stretch| !is_false(stretch));
    }
    let bridge = half_a_cell(cells);
    for &place in minima.iter().filter(|&&place| verdicts.is_dominated(place) && is_sharp(place)) {
        let next = found.partition_point(|&[_, last]| last < place);
        let is_apart =
            found.get(next).is_none_or(|&[first, _]| first > place && distance(place, first) > bridge)
                && found[..next].last().is_none_or(|&[_, last]| distance(last, place) > bridge);
        if is_apart && !is_beaten(place) {
            found.insert(next, [place; 2]);
        }
    }
    found.into_iter().map(|[first, last]| Interval { low: samples.x(first), high: samples.x(last) }).collect()
}

/// Whether another sample dominates this one, when differences within its [`blur`] count as ties.
fn is_beaten(samples: &LineSamples, floors: &Floors, line: Line, place: usize) -> bool {
    let (own, blur) = (samples.f(place), blur(samples, line, place));
    let limit: Vec<f64> = own.iter().zip(&blur).map(|(own, blur)| own + blur).collect();
    floors.any(&limit, |other| {
        let values = samples.f(other);
        samples.is_feasible(other)
            && values.iter().zip(&limit).all(|(value, limit)| value <= limit)
            && values.iter().zip(own).zip(&blur).any(|((value, own), blur)| own - value > *blur)
    })
}

/// How much each objective changes over the resolution, on the calmer side, since the other may be a jump.
fn blur(samples: &LineSamples, line: Line, place: usize) -> Vec<f64> {
    let is_clear = |&other: &usize| line.distance(samples.x(place), samples.x(other)).abs() >= RESOLUTION;
    let sides = [(0..place).rev().find(is_clear), (place..samples.len()).find(is_clear)];
    let sides = sides.into_iter().flatten().filter(|&side| samples.is_feasible(side));
    let change = |(objective, own): (usize, &f64)| {
        let changes = sides.clone().map(|side| {
            let distance = line.distance(samples.x(place), samples.x(side)).abs();
            (samples.f(side)[objective] - own).abs() * RESOLUTION / distance
        });
        changes.reduce(f64::min).unwrap_or(0.0) + ROUNDING * own.abs()
    };
    samples.f(place).iter().enumerate().map(change).collect()
}
