//! Searches a box for the worst design of each constraint, and keeps the cuts true to what it finds.

use super::super::bounds::{Bounds, between};
use super::super::descent::with;
use super::super::sampler::Sampler;
use super::super::samples::Samples;
use super::best::Best;
use super::cut::{Cut, Line, Term};
use super::strays::sort_out_failures;
use super::wall::wall;

/// The random points of each kind that a quick and a thorough search begin with.
const PROBES: [usize; 2] = [6, 60];
/// From how many of those a thorough search climbs, for each constraint that is near its limit.
const RESTARTS: usize = 3;
const MOST_SWEEPS: usize = 5;
/// The short step by which a slope is measured, as a share of the width.
const NEAR: f64 = 0.01;
/// The values that a sweep tries for each variable.
const STENCIL: usize = 3;
/// A side is straight if its far end misses the tangent by less than this share, which is rounding.
const STRAIGHT: f64 = 1e-6;
/// A cut is made anew if it is wrong by more than this share of its rise.
const TOLERANCE: f64 = 0.002;
/// A cut whose slack is more than this share of its rise does not bind, so it need only be right to that share
/// of its slack.
const LOOSE: f64 = 0.3;
/// A cut loses its far lines if it is too high anywhere by more than this share of its rise.
const INTERACTION: f64 = 0.2;
/// Beyond this many cuts, those that are far from binding are dropped.
const MOST_CUTS: usize = 100;
/// How many walls one search adds at most.
const MOST_WALLS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Trusts the cuts that foretell their worst value.
    Quick,
    /// Climbs from all of them, and from more random points.
    Thorough,
}

/// Whether no infeasible design is found in a box. `anchor` is a feasible point.
pub async fn examine(
    sampler: &mut Sampler<Best>,
    bounds: &Bounds,
    anchor: &[f64],
    cuts: &mut Vec<Cut>,
    effort: Effort,
) -> bool {
    let mut points: Vec<_> = cuts.iter().map(|cut| cut.worst_point(bounds)).collect();
    for _ in 0..PROBES[effort as usize] {
        // A corner, a point on an edge or a face, and one inside.
        for inside in [0.0, sampler.rng.unit(), 1.0] {
            let rng = &mut sampler.rng;
            points.push(bounds.at(|| if rng.chance(inside) { rng.unit() } else { rng.below(2) as f64 }));
        }
    }
    let found = sampler.evaluate(&points).await;
    let (foretold, probes) = found.split_at(cuts.len());

    let probes: Vec<usize> = probes.iter().flatten().copied().collect();
    let mut starts = review(cuts, foretold, &sampler.samples, bounds, effort);
    starts.extend(surprises(cuts, &probes, &sampler.samples, bounds, effort));
    for cut in climb(sampler, bounds, starts).await {
        cuts.retain(|other| !is_same(other, &cut, bounds));
        cuts.push(cut);
    }
    temper(cuts, &probes, anchor, &sampler.samples, bounds);
    sort_out_failures(sampler, bounds).await;
    let infeasible = sampler.findings.faults(&sampler.samples, bounds);
    for _ in 0..MOST_WALLS {
        let Some(&sample) = infeasible.iter().find(|&&one| !is_cut_off(&sampler.samples, one, cuts, bounds))
        else {
            break;
        };
        let outside = sampler.samples.point(sample).to_vec();
        cuts.push(wall(sampler, bounds, anchor, &outside).await);
    }
    infeasible.is_empty()
}

/// Drops the cuts that are too high at their worst points, whose samples are `foretold`. Returns the constraint
/// and the sample from which to climb for each that is in doubt.
fn review(
    cuts: &mut Vec<Cut>,
    foretold: &[Option<usize>],
    samples: &Samples,
    bounds: &Bounds,
    effort: Effort,
) -> Vec<(usize, usize)> {
    let mut starts = Vec::new();
    let (mut foretold, before) = (foretold.iter(), cuts.clone());
    cuts.retain_mut(|cut| {
        let (Some(&Some(sample)), Some(constraint)) = (foretold.next(), cut.constraint) else { return true };
        let value = samples.g(sample)[constraint];
        let (error, rise) = (value - cut.worst(bounds), cut.rise(bounds));
        let is_loose = value < -LOOSE * rise && error.abs() < -LOOSE * value;
        let is_foretold = foretells(&before, bounds, samples, constraint, sample);
        if value.is_finite() && !is_loose && (effort == Effort::Thorough || !is_foretold) {
            starts.push((constraint, sample));
        }
        // A cut that is too low does no harm, and may be another face of a constraint with kinks.
        let is_idle = cut.worst(bounds) < -rise && before.len() > MOST_CUTS;
        !is_idle && (is_loose || error >= -TOLERANCE * rise)
    });
    starts
}

/// Further starts: the samples that are worse than the cuts of their constraint allow for, if that is near its limit.
fn surprises(
    cuts: &[Cut],
    probes: &[usize],
    samples: &Samples,
    bounds: &Bounds,
    effort: Effort,
) -> Vec<(usize, usize)> {
    let mut starts = Vec::new();
    let inside: Vec<usize> = samples.inside(bounds).collect();
    for constraint in 0..samples.designs.g.columns() {
        let g = |sample: usize| samples.g(sample)[constraint];
        let known = || inside.iter().copied().filter(|&sample| g(sample).is_finite());
        let Some(worst) = known().max_by(|&a, &b| g(a).total_cmp(&g(b))) else { continue };
        let spread = g(worst) - known().map(g).fold(f64::INFINITY, f64::min);
        // Random corners show only about 1 / sqrt(dimensions) of the spread.
        if spread == 0.0 || g(worst) + (samples.dimensions() as f64).sqrt() * spread < 0.0 {
            continue;
        }
        let is_explained = |cut: &Cut| {
            cut.constraint == Some(constraint) && g(worst) <= cut.worst(bounds) + TOLERANCE * cut.rise(bounds)
        };
        if !cuts.iter().any(is_explained) {
            starts.push((constraint, worst));
        }
        if effort == Effort::Thorough && g(worst) + LOOSE * spread >= 0.0 {
            let mut high: Vec<usize> =
                probes.iter().copied().filter(|&sample| g(sample).is_finite()).collect();
            high.sort_by(|&a, &b| g(b).total_cmp(&g(a)));
            high.dedup();
            // Where a cut foretells even these, the constraint is as plain as that cut.
            let surprises = high
                .into_iter()
                .take(RESTARTS)
                .filter(|&one| !foretells(cuts, bounds, samples, constraint, one));
            starts.extend(surprises.map(|sample| (constraint, sample)));
        }
    }
    starts
}

/// Simplifies or drops the cuts that claim more than the samples bear out.
fn temper(cuts: &mut Vec<Cut>, probes: &[usize], anchor: &[f64], samples: &Samples, bounds: &Bounds) {
    let witnesses: Vec<usize> = probes.iter().copied().chain(samples.find(anchor)).collect();
    cuts.retain_mut(|cut| {
        let (Some(constraint), rise) = (cut.constraint, cut.rise(bounds)) else { return true };
        // Where the variables interact, the far ends of the sides do not add up.
        if witnesses
            .iter()
            .any(|&one| cut.at(samples.point(one)) > samples.g(one)[constraint] + INTERACTION * rise)
        {
            cut.terms.iter_mut().for_each(|term| term.far = None);
        }
        // A cut that shuts out the anchor was made on a peak or on a plateau, and shows no way back.
        cut.rise(bounds).is_normal() && cut.at(anchor) <= LOOSE * cut.constant.max(0.0) + TOLERANCE * rise
    });
}

/// Whether any cut is right about a constraint at a sample.
fn foretells(cuts: &[Cut], bounds: &Bounds, samples: &Samples, constraint: usize, sample: usize) -> bool {
    let error = |cut: &Cut| (samples.g(sample)[constraint] - cut.at(samples.point(sample))).abs();
    cuts.iter().any(|cut| cut.constraint == Some(constraint) && error(cut) <= TOLERANCE * cut.rise(bounds))
}

/// Whether two cuts are of one constraint and agree on each other's worst point.
fn is_same(one: &Cut, other: &Cut, bounds: &Bounds) -> bool {
    let agrees = |a: &Cut, b: &Cut| {
        (a.at(&b.worst_point(bounds)) - b.worst(bounds)).abs() <= TOLERANCE * b.rise(bounds)
    };
    one.constraint == other.constraint && agrees(one, other) && agrees(other, one)
}

/// Whether the cuts account for an infeasible sample: a wall shuts it out, or each broken constraint has a cut
/// that will move the box.
fn is_cut_off(samples: &Samples, sample: usize, cuts: &[Cut], bounds: &Bounds) -> bool {
    let breaks =
        |constraint: usize| (f64::MIN_POSITIVE..f64::INFINITY).contains(&samples.g(sample)[constraint]);
    cuts.iter().any(|cut| match cut.constraint {
        None => cut.at(samples.point(sample)) > 0.0,
        Some(constraint) => breaks(constraint) && cut.worst(bounds) > 0.0,
    })
}

/// Climbs each constraint from its sample, all in step, and returns the cuts at the tops.
///
/// A sweep tries three other values of each variable. Then all variables go to their worst values together, or if
/// that is no worse, the one that matters most.
async fn climb(sampler: &mut Sampler<Best>, bounds: &Bounds, mut climbers: Vec<(usize, usize)>) -> Vec<Cut> {
    let (dimensions, mut cuts) = (bounds.0.len(), Vec::new());
    for sweep in 1..=MOST_SWEEPS {
        climbers.sort_unstable();
        climbers.dedup();
        let mut points = Vec::new();
        for point in climbers.iter().map(|&(_, sample)| sampler.samples.point(sample)) {
            for (axis, &ends) in bounds.0.iter().enumerate() {
                points.extend(stencil(point[axis], ends).map(|x| with(point, axis, x)));
            }
        }
        let found = sampler.evaluate(&points).await;
        let sweeps = || climbers.iter().zip(found.chunks(STENCIL * dimensions));
        let fits = sweeps()
            .map(|(&(constraint, sample), near)| fit(&sampler.samples, bounds, constraint, sample, near));
        let (fitted, peaks): (Vec<Cut>, Vec<Vec<f64>>) = fits.unzip();
        let peaks = sampler.evaluate(&peaks).await;

        let mut next = Vec::new();
        for (((&(constraint, sample), near), mut cut), peak) in sweeps().zip(fitted).zip(peaks) {
            let g = |sample: usize| sampler.samples.g(sample)[constraint];
            let tried = near.iter().chain([&peak]).flatten().copied().filter(|&other| g(other).is_finite());
            let top = tried.max_by(|&a, &b| g(a).total_cmp(&g(b))).unwrap_or(sample);
            let tolerance = TOLERANCE * cut.rise(bounds);
            if sweep < MOST_SWEEPS && g(top) > g(sample) + tolerance {
                next.push((constraint, top));
            } else {
                cut.constant += (g(top) - cut.worst(bounds)).max(0.0);
                cuts.push(cut);
            }
        }
        climbers = next;
    }
    cuts
}

/// Other values on a side: one near `x`, the far end, and one near that.
fn stencil(x: f64, [low, high]: [f64; 2]) -> [f64; STENCIL] {
    let far = if x - low > high - x { low } else { high };
    [between(x, far, NEAR), far, between(far, x, NEAR)]
}

/// The cut at a sample from its sweep, and the point where the sweep suggests that the constraint peaks.
fn fit(
    samples: &Samples,
    bounds: &Bounds,
    constraint: usize,
    sample: usize,
    sweep: &[Option<usize>],
) -> (Cut, Vec<f64>) {
    let constant = samples.g(sample)[constraint];
    let side = |(axis, found): (usize, &[Option<usize>])| {
        let others = std::array::from_fn(|place| {
            let other = found[place]?;
            Some([samples.point(other)[axis], samples.g(other)[constraint] - constant])
                .filter(|[_, y]| y.is_finite())
        });
        fit_side(samples.point(sample)[axis], others, bounds.0[axis])
    };
    let (terms, peak) = sweep.chunks(STENCIL).enumerate().map(side).unzip();
    (Cut { constraint: Some(constraint), constant, terms }, peak)
}

/// The term of one variable and its worst value, from how much the constraint rises from `x` to its stencil.
fn fit_side(
    x: f64,
    [near, far, near_far]: [Option<[f64; 2]>; STENCIL],
    [low, high]: [f64; 2],
) -> (Term, f64) {
    let chord = |a: Option<[f64; 2]>, b: Option<[f64; 2]>| {
        let ([x0, y0], [x1, y1]) = (a?, b?);
        Some(Line { x: x0, y: y0, slope: (y1 - y0) / (x1 - x0) }).filter(|line| line.slope.is_finite())
    };
    let own = Some([x, 0.0]);
    let mut term = Term::straight(x, chord(own, near).or(chord(own, far)).map_or(0.0, |line| line.slope));
    let mut bend = 0.0;
    if let Some(far) = chord(far, near_far) {
        let excess = far.y - term.near.at(far.x);
        if excess > STRAIGHT * far.y.abs() && far.at(x) <= 0.0 {
            term.far = Some(far);
        }
        // A side that bends downward keeps only its tangent, which errs on the safe side.
        bend = excess / (far.x - x).powi(2);
    }
    let slope = term.near.slope;
    let vertex = if bend < 0.0 { (x - slope / (2.0 * bend)).clamp(low, high) } else { x };
    if bend < 0.0 && low < vertex && vertex < high {
        // With a peak within the box, moving the ends changes nothing.
        term.near.slope = 0.0;
    }
    let rise = |other: f64| (other - x) * (slope + bend * (other - x));
    (
        term,
        [vertex, low, high]
            .into_iter()
            .fold(x, |top, other| if rise(other) > rise(top) { other } else { top }),
    )
}
