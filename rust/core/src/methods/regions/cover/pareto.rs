//! Covers the Pareto set. The population is the cells that hold an optimal sample; all others have vanished.
//!
//! Random samples alone would leave a wide band: near a smooth Pareto set, the region that dominates a design
//! shrinks with the cube of its distance, or faster. So each is followed downhill until it lies on the set.

use std::collections::{BTreeMap, BTreeSet};

use super::super::bounds::{Bounds, distance};
use super::super::descent::{find_feasible, step};
use super::super::sampler::{Findings, Sampler};
use super::super::samples::Samples;
use super::grid::{Cell, MOST_DIMENSIONS, scan, side};
use super::model::LocalFit;
use super::neighbours::Neighbours;
use crate::algorithm::Answer;
use crate::dominance::dominates;

/// The first level, by the number of dimensions.
const FIRST_LEVEL: [u32; MOST_DIMENSIONS + 1] = [0, 4, 3, 2, 2];
/// The last level unless one is given. Any finer, and rounding hides the slopes at a smooth minimum.
const LAST_LEVEL: u32 = 20;
/// Unless one is given, it also ends from this level on, once the set runs through this many cells.
const FINE_LEVEL: u32 = 9;
const FINE_CELLS: usize = 100;
/// The boxes hold all that is within this share of a cell's side from an optimal sample.
const MARGIN: f64 = 0.25;
/// A cell is mutated this many times at each level, with this many samples each time, and then rests.
const MUTATIONS: usize = 2;
const SAMPLES_PER_MUTATION: usize = 3;
/// A sample's mate is the furthest of so many nearest optimal ones.
const MATES: usize = 4;
/// Each level begins with this many recombinations of any length up to the second, a share of the cube's side.
const LEAPS: usize = 100;
const LONGEST_LEAP: f64 = 0.5;
/// How far the ends move, as a share of the side: in a mutation, and for the fresh samples of the check.
const MUTATION_REACH: f64 = 0.5;
const CHECK_REACH: f64 = 1.0;
/// Noise never lets the population settle, so a level has at most this many generations.
const MOST_GENERATIONS: usize = 200;
/// The samples of the first scan of the whole cube for each dimension, and how many levels double that.
const FIRST_SCAN: usize = 32;
const GROWING_SCANS: u32 = 4;
/// The fewest and the most fresh samples of a check, apart from its scan.
const CHECK_SAMPLES: [usize; 2] = [30, 500];
const MOST_STEPS: usize = 10;
/// A descent ends at a step shorter than this share of a cell's side, or after this many that do not improve.
const LEAST_STEP: f64 = 0.03;
const MOST_SETBACKS: usize = 2;
/// The cube is scanned again, up to this often at each level, for as long as that finds new parts of the set.
const MOST_SCANS: usize = 12;
/// How far the end of a descent may be from the set, as a share of its model's radius.
const MODEL_ERROR: f64 = 0.1;
/// A descent is pursued up to this often, with this many samples for each dimension in this share of that radius.
const MOST_PURSUITS: usize = 3;
const PURSUIT_SAMPLES: usize = 5;
const PURSUIT_RADIUS: f64 = 0.25;

/// What has been established.
#[derive(Default)]
pub struct Cover {
    /// The last level that was finished.
    level: u32,
    /// What [`Subdivision::check`] gave at that level, or before that, the last scan that found a new part.
    check: [[f64; 2]; 2],
    /// The feasible ends of descents, each with the most that its objectives change within the margin, and the
    /// level of that margin.
    minima: Vec<(usize, Vec<f64>, u32)>,
}

impl Cover {
    pub fn new(dimensions: usize, last: Option<u32>) -> Self {
        Self { level: FIRST_LEVEL[dimensions].min(last.unwrap_or(u32::MAX)), ..Self::default() }
    }

    /// The front, and if that is a single spot, the other minima that are as good as this level can tell.
    ///
    /// Minima of equal depth never come out exactly equal, so the last digits would pick one of them.
    fn optimal(&self, samples: &Samples, front: &[usize], level: u32) -> Vec<usize> {
        let is_spot =
            front.iter().all(|&one| distance(samples.point(one), samples.point(front[0])) < side(level));
        let recent = self.minima.iter().filter(|&&(_, _, found_at)| is_spot && found_at + 1 >= level);
        let ties = recent.filter(|(sample, blur, _)| {
            let hope: Vec<f64> =
                samples.f(*sample).iter().zip(blur).map(|(value, blur)| value - blur).collect();
            !front.iter().any(|&other| dominates(samples.f(other), &hope))
        });
        front.iter().copied().chain(ties.map(|tie| tie.0)).collect()
    }
}

fn cells_near(samples: &Samples, optimal: &[usize], level: u32) -> BTreeSet<Cell> {
    let mut cells = BTreeSet::new();
    optimal.iter().for_each(|&one| cells.extend(Cell::near(samples.point(one), level, MARGIN * side(level))));
    cells
}

/// The paper's recombination of two points, but carried on beyond the parent by `length`. That leads along the
/// set, also where descents would draw back from its end.
fn recombine(parent: &[f64], mate: &[f64], length: f64) -> Vec<f64> {
    let stretch = length / distance(parent, mate);
    parent.iter().zip(mate).map(|(own, other)| (own + stretch * (own - other)).clamp(0.0, 1.0)).collect()
}

impl Findings for Cover {
    fn answer(&self, samples: &Samples) -> Answer {
        let front = samples.nondominated(samples.feasible().collect());
        let cells = cells_near(samples, &self.optimal(samples, &front, self.level), self.level);
        super::answer(samples, &front, cells, self.level, self.check.as_flattened())
    }
}

/// The whole run.
pub async fn search(sampler: Sampler<Cover>, last: Option<u32>) -> Sampler<Cover> {
    let (level, given) = (sampler.findings.level, sampler.samples.len());
    let (most_samples, scattered, front) = (super::most_samples(last, given), Vec::new(), Vec::new());
    let mut subdivision = Subdivision { sampler, most_samples, level, scattered, front, ranked: 0 };
    subdivision.run(last).await;
    subdivision.sampler
}

struct Subdivision {
    sampler: Sampler<Cover>,
    most_samples: usize,
    level: u32,
    /// The random samples that did not fail. Only these are fitted, since the others crowd on the Pareto set.
    scattered: Vec<usize>,
    /// The front of the first `ranked` samples.
    front: Vec<usize>,
    ranked: usize,
}

/// A sample on its way downhill.
struct Walker {
    sample: usize,
    /// The longest step that it may take.
    reach: f64,
    setbacks: usize,
}

impl Subdivision {
    /// `None` if it ends because the allowance is spent.
    async fn run(&mut self, last: Option<u32>) -> Option<()> {
        let first = self.level;
        self.explore(0).await?;
        let mut cells = 1;
        for level in first..=last.unwrap_or(LAST_LEVEL) {
            self.level = level;
            let (start, mut mutations) = (self.sampler.samples.len(), BTreeMap::new());
            self.leap().await?;
            self.settle(&mut mutations).await?;
            for _ in 0..MOST_SCANS {
                let known = self.known();
                let far @ [reached, old] = self.scan(level - first, &known).await?;
                if self.optimal().is_empty() {
                    find_feasible(&mut self.sampler, start).await;
                }
                self.settle(&mut mutations).await?;
                if reached == old {
                    break;
                }
                (self.sampler.findings.level, self.sampler.findings.check) = (level, [far, [0.0; 2]]);
            }
            // The scan that found nothing new may only have been lucky, so another check is the one to report.
            let check = self.check(level - first).await?;
            self.settle(&mut mutations).await?;
            (self.sampler.findings.level, self.sampler.findings.check) = (level, check);
            self.sampler.findings.minima.retain(|minimum| minimum.2 == level);

            let before = std::mem::replace(&mut cells, self.population().len());
            let is_fine = last.is_none() && level >= FINE_LEVEL && cells >= FINE_CELLS;
            if is_fine || (cells == 0 && level >= first + GROWING_SCANS) {
                break;
            }
            let growth =
                (cells as f64 / before.max(1) as f64).min(f64::from(1 << self.sampler.samples.dimensions()));
            // A level that turns out too dear is given up, so the estimate may be hopeful.
            self.afford((growth * (cells * MUTATIONS * SAMPLES_PER_MUTATION) as f64) as usize)?;
        }
        Some(())
    }

    fn afford(&self, further: usize) -> Option<()> {
        (self.sampler.samples.len() + further <= self.most_samples).then_some(())
    }

    fn optimal(&mut self) -> Vec<usize> {
        let samples = &self.sampler.samples;
        let new = (self.ranked..samples.len()).filter(|&sample| samples.is_feasible(sample));
        self.front = samples.nondominated(self.front.iter().copied().chain(new).collect());
        self.ranked = samples.len();
        self.sampler.findings.optimal(samples, &self.front, self.level)
    }

    fn known(&mut self) -> Neighbours {
        let optimal = self.optimal();
        Neighbours::new(&self.sampler.samples, &optimal)
    }

    fn population(&mut self) -> BTreeSet<Cell> {
        self.optimal().iter().map(|&one| Cell::at(self.sampler.samples.point(one), self.level)).collect()
    }

    /// Mutates and recombines the cells until the population stays the same. `mutations` counts how often each
    /// has had its turn.
    async fn settle(&mut self, mutations: &mut BTreeMap<Cell, usize>) -> Option<()> {
        for _ in 0..MOST_GENERATIONS {
            let optimal = self.optimal();
            let (samples, rng) = (&self.sampler.samples, &mut self.sampler.rng);
            let mates = Neighbours::new(samples, &optimal);
            let population: BTreeMap<Cell, &[f64]> = optimal
                .iter()
                .map(|&one| samples.point(one))
                .map(|point| (Cell::at(point, self.level), point))
                .collect();
            let (mut points, mut children) = (Vec::new(), Vec::new());
            for (cell, parent) in population {
                let count = mutations.entry(cell).or_insert(0);
                if *count == MUTATIONS {
                    continue;
                }
                *count += 1;
                let mutant = cell.widened(MUTATION_REACH);
                points.extend((0..SAMPLES_PER_MUTATION).map(|_| mutant.random(rng)));
                if let Some(&(_, mate)) = mates.nearest(parent, MATES).last() {
                    children.push(recombine(
                        parent,
                        samples.point(mate),
                        rng.between(0.5, 1.5) * side(self.level),
                    ));
                }
            }
            if points.is_empty() {
                break;
            }
            let mut starts = self.scatter(&points).await?;
            self.afford(children.len())?;
            starts.extend(self.sampler.sample(&children).await);
            starts.retain(|&start| !self.sampler.samples.designs.has_failed(start));
            self.descend(starts).await?;
        }
        Some(())
    }

    /// Recombines far along the set. Its pieces often lie on one curve, with dominated stretches between them.
    async fn leap(&mut self) -> Option<()> {
        let optimal = self.optimal();
        let (samples, rng) = (&self.sampler.samples, &mut self.sampler.rng);
        let mates = Neighbours::new(samples, &optimal);
        let child = |_| {
            let parent = samples.point(optimal[rng.below(optimal.len())]);
            let &(_, mate) = mates.nearest(parent, MATES).last()?;
            Some(recombine(parent, samples.point(mate), rng.between(0.0, LONGEST_LEAP)))
        };
        let children: Vec<_> = (0..LEAPS.min(optimal.len())).filter_map(child).collect();
        self.afford(children.len())?;
        self.sampler.sample(&children).await;
        Some(())
    }

    /// Scans the whole cube, and descends from the samples that none of their nearest neighbours beats.
    async fn explore(&mut self, round: u32) -> Option<Vec<usize>> {
        let dimensions = self.sampler.samples.dimensions();
        let doublings = if round <= GROWING_SCANS { round } else { 0 };
        let points = scan(dimensions, (FIRST_SCAN * dimensions) << doublings, &mut self.sampler.rng);
        let mut starts = self.scatter(&points).await?;
        let (samples, designs) = (&self.sampler.samples, &self.sampler.samples.designs);
        let neighbours = Neighbours::new(samples, &self.scattered);
        starts.retain(|&start| {
            let near = neighbours.nearest(samples.point(start), 4 * dimensions);
            !near.iter().any(|&(_, other)| designs.beats(other, designs, start))
        });
        self.descend(starts).await
    }

    /// Tests the boxes on fresh descents, from all over the cube and from around the cells. For each kind, it
    /// gives how many reached the Pareto set, and how many of those a part that was known.
    async fn check(&mut self, round: u32) -> Option<[[f64; 2]; 2]> {
        let (optimal, population) = (self.optimal(), Vec::from_iter(self.population()));
        let covered = cells_near(&self.sampler.samples, &optimal, self.level);
        let known = self.known();
        let mut near = Vec::new();
        if !population.is_empty() {
            let rng = &mut self.sampler.rng;
            let point = |_| population[rng.below(population.len())].widened(CHECK_REACH).random(rng);
            let points: Vec<_> =
                (0..population.len().clamp(CHECK_SAMPLES[0], CHECK_SAMPLES[1])).map(point).collect();
            let starts = self.scatter(&points).await?;
            near = self.descend(starts).await?;
        }
        let far = self.scan(round, &known).await?;
        let optimal = BTreeSet::from_iter(self.optimal());
        near.retain(|end| optimal.contains(end));
        let is_held =
            |&&end: &&usize| covered.contains(&Cell::at(self.sampler.samples.point(end), self.level));
        Some([far, [near.len() as f64, near.iter().filter(is_held).count() as f64]])
    }

    /// Explores the cube, and follows up the descents that end far from the `known` optimal samples and may yet be
    /// optimal. Few samples lie there, so their models are coarse, and an optimal part would lose to sharper ones.
    async fn scan(&mut self, round: u32, known: &Neighbours) -> Option<[f64; 2]> {
        let mut ends = self.explore(round).await?;
        let (mut old, mut new) = (0.0, 0.0);
        for pursuit in 0..=MOST_PURSUITS {
            let optimal = BTreeSet::from_iter(self.optimal());
            let (samples, rng) = (&self.sampler.samples, &mut self.sampler.rng);
            let (neighbours, mut points) = (Neighbours::new(samples, &self.scattered), Vec::new());
            ends.retain(|&end| {
                let point = samples.point(end);
                let Some(model) = LocalFit::new(samples, &neighbours, end) else { return false };
                let error = (MODEL_ERROR * model.radius).max(side(self.level) * MARGIN);
                let hope: Vec<f64> = model.objectives.iter().map(|f| f.value - f.change(error)).collect();
                if known
                    .nearest(point, 1)
                    .iter()
                    .any(|&(_, other)| distance(point, samples.point(other)) < 2.0 * error)
                {
                    old += 1.0;
                } else if optimal.contains(&end) {
                    new += 1.0;
                } else if model.constraints.iter().all(|g| g.value <= g.change(error))
                    && !self.front.iter().any(|&other| dominates(samples.f(other), &hope))
                {
                    let vicinity = Bounds::around(point, PURSUIT_RADIUS * model.radius);
                    points.extend((0..PURSUIT_SAMPLES * point.len()).map(|_| vicinity.random(rng)));
                    return true;
                }
                false
            });
            if ends.is_empty() || pursuit == MOST_PURSUITS {
                break;
            }
            self.scatter(&points).await?;
            ends = self.descend(ends).await?;
        }
        Some([old + new, old])
    }

    /// Evaluates random points, and returns the samples that did not fail.
    async fn scatter(&mut self, points: &[Vec<f64>]) -> Option<Vec<usize>> {
        self.afford(points.len())?;
        let mut new = self.sampler.sample(points).await;
        new.retain(|&sample| !self.sampler.samples.designs.has_failed(sample));
        self.scattered.extend(&new);
        Some(new)
    }

    /// Follows samples downhill, all in step, and returns where they end.
    async fn descend(&mut self, starts: Vec<usize>) -> Option<Vec<usize>> {
        let neighbours = Neighbours::new(&self.sampler.samples, &self.scattered);
        let mut walkers: Vec<_> =
            starts.into_iter().map(|sample| Walker { sample, reach: 1.0, setbacks: 0 }).collect();
        let mut ends = Vec::new();
        for _ in 0..MOST_STEPS {
            let mut points = Vec::new();
            walkers.retain(|walker| {
                let next = self.next_point(walker, &neighbours);
                ends.extend(next.is_none().then_some(walker.sample));
                next.map(|point| points.push(point)).is_some()
            });
            self.afford(points.len())?;
            let reached = self.sampler.evaluate(&points).await;
            let (samples, designs) = (&self.sampler.samples, &self.sampler.samples.designs);
            for ((walker, point), reached) in walkers.iter_mut().zip(&points).zip(reached) {
                // A step that overshoots a constraint is taken, since the next one corrects it.
                let is_setback = |next: usize| {
                    let overshoots = samples.is_feasible(walker.sample) && !samples.is_feasible(next);
                    designs.has_failed(next) || (!overshoots && designs.beats(walker.sample, designs, next))
                };
                match reached.filter(|&next| next != walker.sample && !is_setback(next)) {
                    Some(next) => walker.sample = next,
                    None => {
                        walker.reach = distance(samples.point(walker.sample), point) / 2.0;
                        walker.setbacks += 1;
                    }
                }
            }
        }
        ends.extend(walkers.iter().map(|walker| walker.sample));
        Some(ends)
    }

    /// Where a walker goes next, unless it has arrived or gives up.
    fn next_point(&mut self, walker: &Walker, neighbours: &Neighbours) -> Option<Vec<f64>> {
        let (samples, side) = (&self.sampler.samples, side(self.level));
        (walker.setbacks < MOST_SETBACKS).then_some(())?;
        let (from, model) =
            (samples.point(walker.sample), LocalFit::new(samples, neighbours, walker.sample)?);
        let to = step(from, model.radius.min(walker.reach), &model.objectives, &model.constraints);
        if !samples.is_feasible(walker.sample) || distance(from, &to) > LEAST_STEP * side {
            return Some(to);
        }
        let blur = model.objectives.iter().map(|objective| objective.change(MARGIN * side)).collect();
        self.sampler.findings.minima.push((walker.sample, blur, self.level));
        None
    }
}
