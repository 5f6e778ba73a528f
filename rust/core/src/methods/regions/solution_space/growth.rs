//! Grows one box from a feasible design, by trials that follow the cuts within a trust region.

use super::super::bounds::Bounds;
use super::super::sampler::Sampler;
use super::best::{Best, CHECKS, Candidate, check};
use super::cut::Cut;
use super::program::largest_box;
use super::worst_case::{Effort, examine};

const FIRST_RADIUS: f64 = 0.01;
const MOST_TRIALS: usize = 100;
/// The factors by which the reach changes after a trial that holds, and after one that does not.
const REACH_FACTORS: [f64; 2] = [1.5, 0.85];
/// Once the reach is below this, each trial that does not hold widens the margin by the first of those factors.
const SHORT_REACH: f64 = 0.05;
/// The slack that each cut keeps at first and at most, as a share of its change over half the box.
const MARGINS: [f64; 2] = [0.002, 0.1];
/// The growth ends at a trial that holds and whose size differs from the last by less than this share.
const LEAST_GAIN: f64 = 0.001;
/// The reach with which the growth goes on, once, without its walls.
const RENEWAL_REACH: f64 = 0.3;
/// A box that fails its check loses this share of each side, and twice as much each further time, up to half.
const FIRST_SHRINKAGE: f64 = 0.005;
const MOST_CHECKS: usize = 30;
/// A box is checked on the way when the evaluations have grown by half, and by at least this many.
const CHECK_INTERVAL: usize = 200;

/// The growth of one box.
pub struct Growth<'a> {
    sampler: &'a mut Sampler<Best>,
    /// A feasible point, as deep in the box as is known.
    anchor: Vec<f64>,
    cuts: Vec<Cut>,
}

impl<'a> Growth<'a> {
    pub fn new(sampler: &'a mut Sampler<Best>, anchor: Vec<f64>) -> Self {
        Self { sampler, anchor, cuts: Vec::new() }
    }

    /// Grows the box and returns it. It gives up on reaching one of the `earlier` boxes, where it would end too.
    pub async fn run(mut self, earlier: &[Bounds]) -> Bounds {
        let around = self.sampler.findings.around.clone();
        let mut trial = Bounds::around(&self.anchor, FIRST_RADIUS);
        // The share of its width by which a face may move outward.
        let (mut reach, mut margin) = (1.0, MARGINS[0]);
        let (mut last_size, mut checked_at) = (0.0, self.sampler.samples.len());
        let mut has_renewed_walls = false;
        let mut largest: Option<(Bounds, Vec<f64>)> = None;
        for _ in 0..MOST_TRIALS {
            let has_settled = (last_size / trial.size() - 1.0).abs() < LEAST_GAIN;
            let effort = if has_settled { Effort::Thorough } else { Effort::Quick };
            let holds = self.examine(&trial, effort).await;
            if holds {
                if earlier.iter().any(|other| other.contains(&trial.centre())) {
                    return trial;
                }
                if largest.as_ref().is_none_or(|(other, _)| trial.size() > other.size()) {
                    largest = Some((trial.clone(), self.anchor.clone()));
                }
                if has_settled {
                    // A wall that was made far out, or where edges meet, is askew. Those that are needed come back.
                    let count = self.cuts.len();
                    self.cuts.retain(|cut| cut.constraint.is_some());
                    if std::mem::replace(&mut has_renewed_walls, true) || self.cuts.len() == count {
                        break;
                    }
                    (reach, margin) = (RENEWAL_REACH, MARGINS[0]);
                }
                if self.offer(&trial, checked_at).await {
                    checked_at = self.sampler.samples.len();
                }
            } else if reach < SHORT_REACH {
                margin *= REACH_FACTORS[0];
                if margin > MARGINS[1] {
                    break;
                }
            }
            reach = (reach * REACH_FACTORS[usize::from(!holds)]).min(1.0);
            last_size = trial.size();
            trial = largest_box(&self.cuts, &trial, reach, margin, &self.anchor, around.as_deref());
        }
        let last = self.consolidate(trial).await;
        match largest {
            Some((other, anchor)) if other.size() > (1.0 + MARGINS[0]) * last.size() => {
                self.anchor = anchor;
                self.consolidate(other).await
            }
            _ => last,
        }
    }

    /// Whether no infeasible design is found in a box. It brings the cuts and the anchor up to date.
    async fn examine(&mut self, bounds: &Bounds, effort: Effort) -> bool {
        let centre = bounds.centre();
        let found = self.sampler.sample(std::slice::from_ref(&centre)).await;
        let is_centre_feasible = found.iter().any(|&sample| self.sampler.samples.is_feasible(sample));
        // The centre of a box that fails may lie beyond a gap.
        let may_move = is_centre_feasible && !bounds.contains(&self.anchor);
        if may_move {
            self.anchor.clone_from(&centre);
        }
        let holds = examine(self.sampler, bounds, &self.anchor, &mut self.cuts, effort).await;
        if holds && is_centre_feasible {
            self.anchor = centre;
        }
        holds
    }

    /// Leaves a trial that holds as the result of a run that is cut short. Says whether it was due for a check.
    async fn offer(&mut self, bounds: &Bounds, checked_at: usize) -> bool {
        let (best, candidate) = (&self.sampler.findings, self.candidate(bounds));
        if !best.is_beaten_by(bounds) || best.is_final(&self.sampler.samples) {
            return false;
        }
        let is_due = self.sampler.samples.len() >= checked_at + CHECK_INTERVAL.max(checked_at / 2);
        if is_due {
            check(self.sampler, candidate, &CHECKS[..1]).await;
        } else if best.current.as_ref().is_none_or(|current| current.checks == 0) {
            self.sampler.findings.current = Some(candidate);
        }
        is_due
    }

    fn candidate(&self, bounds: &Bounds) -> Candidate {
        let anchor = self.sampler.findings.around.as_ref().unwrap_or(&self.anchor);
        Candidate::new(bounds.clone(), anchor.clone())
    }

    /// Shrinks a box until nothing infeasible is found in it. It becomes the result, unless one as large has
    /// passed every check.
    pub async fn consolidate(&mut self, mut bounds: Bounds) -> Bounds {
        let mut shrinkage = FIRST_SHRINKAGE;
        for _ in 0..MOST_CHECKS {
            let best = &self.sampler.findings;
            if !best.is_beaten_by(&bounds) && best.is_final(&self.sampler.samples) {
                break;
            }
            let holds = self.examine(&bounds, Effort::Thorough).await;
            let candidate = self.candidate(&bounds);
            if holds && check(self.sampler, candidate.clone(), &CHECKS).await {
                break;
            }
            let smaller = bounds.shrunk(&candidate.anchor, 1.0 - shrinkage);
            bounds = self.sampler.findings.cleared(smaller, &candidate.anchor, &self.sampler.samples);
            shrinkage = (2.0 * shrinkage).min(0.5);
        }
        bounds
    }
}
