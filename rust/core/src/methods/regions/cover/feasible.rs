//! Covers the feasible set. A cell is judged by its corners, which it shares with its neighbours, and by all
//! other samples that touch it. It is kept whole if it is feasible throughout, vanishes if it is nowhere, and
//! is otherwise split.
//!
//! The verdicts are worked out anew from the samples each time. So a sample on a face that contradicts the cell
//! behind it reopens that cell, and the cover grows along a thin part as mutated ends would.

use super::super::bounds::Bounds;
use super::super::descent::find_feasible;
use super::super::sampler::{Findings, Sampler};
use super::super::samples::Samples;
use super::grid::{Cell, FINEST, MOST_DIMENSIONS, merge, scan};
use crate::algorithm::Answer;

/// The level down to which every cell is split, by the number of dimensions.
const FIRST_LEVEL: [u32; MOST_DIMENSIONS + 1] = [0, 7, 4, 3, 2];
/// Between the samples of a cell, a constraint is taken to go beyond their values by up to this share of
/// their spread.
const OVERSHOOT: f64 = 0.5;
/// Unless the resolution is given, the run ends when the cells on the border are at most this share of the cover,
const BORDER_SHARE: f64 = 0.03;
/// but not while a level takes fewer evaluations than this.
const CHEAP_LEVEL: usize = 200;
/// A level is begun only if one further sample in this many can be afforded, for the cells that it reopens.
const COST_RESERVE: usize = 20;
/// The fresh samples of a check, inside the boxes and again over the whole cube: in the last one, and at least.
const LAST_CHECK: usize = 2_000;
const LEAST_CHECK: usize = 100;
/// An earlier check takes one sample for this many of those before it, and comes when those have doubled.
const SAMPLES_PER_CHECK: usize = 16;
/// The most checks at the last level that hunt for feasible designs outside the boxes. They go on until one finds
/// none, which may be luck, so one more is made for the report.
const MOST_HUNTS: usize = 3;

/// What has been established.
#[derive(Default)]
pub struct Cover {
    first: u32,
    /// The last level that was checked.
    level: u32,
    /// The fresh samples inside the boxes and how many were feasible; the same outside; and the boxes' volume.
    check: [f64; 5],
}

impl Cover {
    pub fn new(dimensions: usize, last: Option<u32>) -> Self {
        let first = FIRST_LEVEL[dimensions].min(last.unwrap_or(u32::MAX));
        Self { first, level: first, check: [0.0; 5] }
    }
}

impl Findings for Cover {
    fn answer(&self, samples: &Samples) -> Answer {
        let survey = Survey::new(samples, self.first, self.level);
        let front = samples.nondominated(samples.feasible().collect());
        super::answer(samples, &front, survey.cells(), self.level, &self.check)
    }
}

/// The verdicts on all cells down to a level.
#[derive(Default)]
struct Survey {
    first: u32,
    level: u32,
    inner: Vec<Cell>,
    /// The cells that are partly feasible, or that the edge of every broken constraint runs through.
    border: Vec<Cell>,
    /// The corners that have not been evaluated.
    missing: Vec<Vec<f64>>,
}

/// What a cell hands down to its parts.
#[derive(Default)]
struct Parent {
    members: Vec<usize>,
    spreads: Vec<f64>,
    has_feasible: bool,
}

impl Survey {
    fn new(samples: &Samples, first: u32, level: u32) -> Self {
        let mut survey = Self { first, level, ..Self::default() };
        let whole = Parent { members: (0..samples.len()).collect(), ..Parent::default() };
        survey.judge(samples, Cell::at(&vec![0.0; samples.dimensions()], 0), &whole);
        survey.missing.sort_by_cached_key(|corner| corner.iter().map(|x| x.to_bits()).collect::<Vec<_>>());
        survey.missing.dedup();
        if samples.feasible().next().is_none() {
            survey.border.clear();
        }
        survey
    }

    fn cells(&self) -> impl Iterator<Item = Cell> {
        self.inner.iter().chain(&self.border).copied()
    }

    fn judge(&mut self, samples: &Samples, cell: Cell, parent: &Parent) {
        let bounds = cell.bounds();
        let members: Vec<_> =
            parent.members.iter().copied().filter(|&one| bounds.contains(samples.point(one))).collect();
        let feasible = members.iter().filter(|&&one| samples.is_feasible(one)).count();
        let mut extents = vec![[f64::INFINITY, f64::NEG_INFINITY]; samples.designs.g.columns()];
        for &member in &members {
            for ([least, most], &value) in
                extents.iter_mut().zip(samples.g(member)).filter(|(_, g)| g.is_finite())
            {
                (*least, *most) = (least.min(value), most.max(value));
            }
        }
        let spreads: Vec<f64> = extents.iter().map(|[least, most]| (most - least).max(0.0)).collect();

        if cell.level >= self.first {
            let count = self.missing.len();
            self.missing.extend(cell.corners().filter(|corner| samples.find(corner).is_none()));
            if self.missing.len() > count {
                // A coarse parent would say too little about a cell of the first level.
                let is_possible = feasible > 0 || (parent.has_feasible && cell.level > self.first);
                return self.border.extend(is_possible.then_some(cell));
            }
            // Corners that lie evenly around a peak have no spread, but then the parent's do.
            let overshoot =
                |k: usize| OVERSHOOT * spreads[k].max(parent.spreads.get(k).map_or(0.0, |s| s / 2.0));
            let mut limits = extents.iter().enumerate();
            if feasible == members.len() && limits.clone().all(|(k, [_, most])| most + overshoot(k) <= 0.0) {
                return self.inner.push(cell);
            }
            let all_failed = members.iter().all(|&one| samples.designs.has_failed(one));
            if feasible == 0 && (all_failed || limits.any(|(k, [least, _])| least - overshoot(k) > 0.0)) {
                return;
            }
            if cell.level >= self.level {
                if feasible == members.len() {
                    self.inner.push(cell);
                } else if feasible > 0 || extents.iter().all(|&[least, _]| least <= 0.0) {
                    self.border.push(cell);
                }
                return;
            }
        }
        let own = Parent { members, spreads, has_feasible: feasible > 0 };
        cell.split().for_each(|part| self.judge(samples, part, &own));
    }
}

fn volume(cells: &[Cell]) -> f64 {
    cells.iter().map(|cell| cell.bounds().volume()).sum()
}

/// The whole run.
pub async fn search(mut sampler: Sampler<Cover>, last: Option<u32>) -> Sampler<Cover> {
    let given = sampler.samples.len();
    // Room is kept for the last check.
    let most = super::most_samples(last, given) - 2 * LAST_CHECK;
    let (mut level, mut checked_at, mut hunts_left) = (sampler.findings.first, given, MOST_HUNTS);
    let mut start = given;
    while let Some(mut survey) = complete(&mut sampler, level, most).await {
        if survey.cells().next().is_none() {
            find_feasible(&mut sampler, start).await;
            let Some(again) = complete(&mut sampler, level, most).await else { break };
            survey = again;
        }
        let cost = Survey::new(&sampler.samples, survey.first, FINEST.min(level + 1)).missing.len();
        let is_sharp = volume(&survey.border) <= BORDER_SHARE * volume(&survey.inner) && cost > CHEAP_LEVEL;
        let count = sampler.samples.len();
        let is_last = level == last.unwrap_or(FINEST)
            || count + cost + cost / COST_RESERVE > most
            || (last.is_none() && is_sharp && !survey.inner.is_empty());
        start = count;
        if !is_last {
            if count - given >= 2 * (checked_at - given) {
                let size = ((count - given) / SAMPLES_PER_CHECK).clamp(LEAST_CHECK, LAST_CHECK);
                (sampler.findings.check, sampler.findings.level) =
                    (check(&mut sampler, &survey, size).await, level);
                checked_at = sampler.samples.len();
            }
            level += 1;
            continue;
        }
        let is_hunt = hunts_left > 0 && count + 2 * LAST_CHECK <= most;
        let tally @ [.., misses, _] = check(&mut sampler, &survey, LAST_CHECK).await;
        let is_lucky = is_hunt && hunts_left < MOST_HUNTS && misses == 0.0;
        if !is_lucky {
            (sampler.findings.check, sampler.findings.level) = (tally, level);
        }
        if !is_hunt {
            break;
        }
        hunts_left = if misses > 0.0 { hunts_left - 1 } else { 0 };
    }
    sampler
}

/// Evaluates corners until the survey of a level lacks none. `None` if that cannot be afforded.
async fn complete(sampler: &mut Sampler<Cover>, level: u32, most: usize) -> Option<Survey> {
    loop {
        let (count, mut survey) =
            (sampler.samples.len(), Survey::new(&sampler.samples, sampler.findings.first, level));
        let mut corners = std::mem::take(&mut survey.missing);
        (count + corners.len() <= most).then_some(())?;
        // So that a batch which is cut short is spread over the cube.
        sampler.rng.shuffle(&mut corners);
        sampler.evaluate(&corners).await;
        if sampler.samples.len() == count {
            return Some(survey);
        }
    }
}

/// Tests the boxes on `size` fresh samples inside them, and on as many from the whole cube.
async fn check(sampler: &mut Sampler<Cover>, survey: &Survey, size: usize) -> [f64; 5] {
    let (boxes, rng) = (merge(survey.cells()), &mut sampler.rng);
    let running_total = |total: &mut f64, bounds: &Bounds| {
        *total += bounds.volume();
        Some(*total)
    };
    let totals: Vec<f64> = boxes.iter().scan(0.0, running_total).collect();
    let volume = totals.last().copied().unwrap_or(0.0);
    let draw = |_| {
        let place = volume * rng.unit();
        Some(boxes.get(totals.partition_point(|&total| total < place))?.random(rng))
    };
    let mut points: Vec<_> = (0..size).filter_map(draw).collect();
    let drawn = points.len();
    let mut whole = scan(sampler.samples.dimensions(), size, rng);
    whole.truncate(size);
    points.extend(whole.into_iter().filter(|point| !boxes.iter().any(|bounds| bounds.contains(point))));

    let found = sampler.evaluate(&points).await;
    let tally = |found: &[Option<usize>]| {
        let feasible = found.iter().flatten().filter(|&&one| sampler.samples.is_feasible(one));
        [found.iter().flatten().count() as f64, feasible.count() as f64]
    };
    let ([inside, hits], [outside, misses]) = (tally(&found[..drawn]), tally(&found[drawn..]));
    [inside, hits, outside, misses, volume]
}
