//! Tells a box that ends at the edge of the feasible set from one that is hemmed in by small infeasible pockets.

use super::super::bounds::Bounds;
use super::super::sampler::Sampler;
use super::best::{Best, Candidate};

/// A box has not collapsed while each side has this share of its range.
const WIDE: f64 = 0.25;
/// The faults that hem a box in lie within so many of its widths from the anchor.
const NEARBY: f64 = 4.0;
/// So many designs are tried behind those, at this many times their distance from the anchor.
const PROBES: usize = 40;
const STRETCH: (f64, f64) = (2.0, 4.0);

/// Whether the box is narrow, and most designs behind the faults around it are feasible again.
pub async fn has_collapsed(
    sampler: &mut Sampler<Best>,
    Candidate { bounds, anchor, .. }: &Candidate,
) -> bool {
    let widths = || (0..anchor.len()).map(|axis| bounds.width(axis));
    let around = anchor.iter().zip(widths()).map(|(x, width)| [x - NEARBY * width, x + NEARBY * width]);
    let faults = sampler.findings.faults(&sampler.samples, &Bounds(around.collect()));
    if faults.is_empty() || widths().all(|width| width >= WIDE) {
        return false;
    }
    let (samples, rng) = (&sampler.samples, &mut sampler.rng);
    let behind = |_| {
        let (fault, stretch) =
            (samples.point(faults[rng.below(faults.len())]), rng.between(STRETCH.0, STRETCH.1));
        anchor.iter().zip(fault).map(|(from, to)| (from + stretch * (to - from)).clamp(0.0, 1.0)).collect()
    };
    let points: Vec<Vec<f64>> = (0..PROBES).map(behind).collect();
    let found = sampler.sample(&points).await;
    2 * found.iter().filter(|&&sample| sampler.samples.is_feasible(sample)).count() > found.len()
}
