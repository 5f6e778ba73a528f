//! A flat cut from nothing but verdicts: for failed evaluations, outputs that only say pass or fail, and
//! infeasible islands within the box.

use super::super::bounds::{Bounds, between};
use super::super::descent::with;
use super::super::sampler::Sampler;
use super::best::Best;
use super::cut::{Cut, Term};

/// The bisections that find the edge on the way from the anchor.
const EDGE_BISECTIONS: usize = 10;
/// The tilt is measured from beyond the edge by this share of the way, over the number of variables.
const DEPTH: f64 = 0.05;
/// The shares of a side at which the way back to feasibility is tried, and the bisections that then sharpen it.
const REACHES: [f64; 4] = [0.01, 0.05, 0.25, 1.0];
const TILT_BISECTIONS: usize = 5;

/// The plane that touches the edge between a feasible `anchor` and an infeasible point.
///
/// From just beyond the edge, the distance back to it along each axis is inverse to the plane's slope.
pub async fn wall(sampler: &mut Sampler<Best>, bounds: &Bounds, anchor: &[f64], outside: &[f64]) -> Cut {
    let on_way = |share: f64| Vec::from_iter(anchor.iter().zip(outside).map(|(&a, &b)| between(a, b, share)));
    let (mut good, mut bad) = (0.0, 1.0);
    for _ in 0..EDGE_BISECTIONS {
        let middle = (good + bad) / 2.0;
        *(if verdicts(sampler, &[on_way(middle)]).await[0] { &mut good } else { &mut bad }) = middle;
    }
    let dimensions = anchor.len();
    let mut beyond = on_way(bad + DEPTH / dimensions as f64);
    if verdicts(sampler, std::slice::from_ref(&beyond)).await[0] {
        beyond = on_way(bad);
    }
    let moved = |axis: usize, offset: f64| with(&beyond, axis, (beyond[axis] + offset).clamp(0.0, 1.0));

    // For each axis, an offset that is still infeasible and one that is feasible.
    let mut brackets: Vec<Option<[f64; 2]>> = vec![None; dimensions];
    let mut shorter = 0.0;
    for reach in REACHES {
        let open = (0..dimensions).filter(|&axis| brackets[axis].is_none());
        let tries: Vec<_> =
            open.flat_map(|axis| [-1.0, 1.0].map(|sign| (axis, sign * bounds.width(axis)))).collect();
        let points: Vec<_> = tries.iter().map(|&(axis, side)| moved(axis, reach * side)).collect();
        let feasible = verdicts(sampler, &points).await;
        // A way back on both sides is no slope.
        for (tries, feasible) in
            tries.chunks(2).zip(feasible.chunks(2)).filter(|(_, both)| both[0] != both[1])
        {
            let (axis, side) = tries[usize::from(feasible[1])];
            brackets[axis] = Some([shorter * side, reach * side]);
        }
        shorter = reach;
    }
    for _ in 0..TILT_BISECTIONS {
        let found = brackets.iter().enumerate().filter_map(|(axis, ends)| Some((axis, (*ends)?)));
        let points: Vec<_> = found.map(|(axis, [bad, good])| moved(axis, (bad + good) / 2.0)).collect();
        for (ends, is_feasible) in brackets.iter_mut().flatten().zip(verdicts(sampler, &points).await) {
            ends[usize::from(is_feasible)] = (ends[0] + ends[1]) / 2.0;
        }
    }

    let plane = |slope: &dyn Fn(usize) -> f64| {
        let term =
            |(axis, x)| Term::straight(x, Some(slope(axis)).filter(|slope| slope.is_finite()).unwrap_or(0.0));
        Cut {
            constraint: None,
            constant: 0.0,
            terms: on_way(good).into_iter().enumerate().map(term).collect(),
        }
    };
    let tilted = plane(&|axis| brackets[axis].map_or(0.0, |[bad, good]| -2.0 / (bad + good)));
    if tilted.at(outside) > 0.0 {
        return tilted;
    }
    // The edge is too rough to have a tilt, so the wall stands square to the way.
    plane(&|axis| (outside[axis] - anchor[axis]) / bounds.width(axis).powi(2))
}

/// Whether each point is known to be feasible.
async fn verdicts(sampler: &mut Sampler<Best>, points: &[Vec<f64>]) -> Vec<bool> {
    let found = sampler.evaluate(points).await;
    found.into_iter().map(|sample| sample.is_some_and(|sample| sampler.samples.is_feasible(sample))).collect()
}
