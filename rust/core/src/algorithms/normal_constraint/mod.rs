//! NNC, ENNC and WNNC (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009, sections 2 and 3
//! and Appendix A).
//!
//! A run is a series of rounds, each a [`Sweep`] over one plane. While the anchors are sought, the rounds are
//! short and their planes coarse, so that a run that is cut short has a front. Then the planes get finer, and
//! the last rounds solve the subproblems that were asked for.

mod anchors;
mod corners;
mod frame;
mod genetic;
mod optima;
mod plane;
mod sweep;

use serde::Deserialize;

use self::anchors::{AnchorSearch, anchor_rows};
pub use self::frame::{Frame, Variant};
use self::genetic::Breeder;
pub use self::genetic::stochastic_universal_sampling;
pub use self::optima::solve_over;
use self::optima::{lift_to_front, pareto_filter};
pub use self::plane::Plane;
use self::plane::{divisions_within, point_count};
use self::sweep::Sweep;
use super::{Algorithm, Answer, Task};
use crate::dominance::is_nondominated;
use crate::error::{Error, require_memory};
use crate::matrix::{Matrix, marked};
use crate::population::{Id, Population};
use crate::random::Rng;

pub fn tune(i: usize, default: f64) -> f64 {
    static T: std::sync::LazyLock<Vec<Option<f64>>> = std::sync::LazyLock::new(|| (0..30).map(|i| std::env::var(format!("T{i}")).ok().map(|v| v.parse().unwrap())).collect());
    T[i].unwrap_or(default)
}

/// The most subproblems that a run may have.
const MOST_SUBPROBLEMS: usize = 100_000;

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// Which of the three methods.
    pub variant: Variant,
    /// The m_k of eq. 11, two or more.
    pub divisions: usize,
    /// The minimised objectives of each objective's anchor, if they are known.
    pub anchors: Option<Vec<Vec<f64>>>,
    /// After how many generations without a gain a search rests.
    pub patience: Option<usize>,
    /// The most generations for the anchors, and for each plane after them.
    pub generations: usize,
}

/// What the current round is for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// The anchors are sought, or if they are given, a feasible design.
    Anchoring,
    /// A plane of so many divisions is swept with the mild penalty.
    Refining(usize),
    /// The full plane is swept with the stiff penalty.
    Finishing,
    Done,
}

/// The state of a run.
pub struct NormalConstraint {
    settings: Settings,
    patience: usize,
    breeder: Breeder,
    searches: Vec<AnchorSearch>,
    /// `None` until there is something to trade.
    sweep: Option<Sweep>,
    /// The non-dominated designs at the start of the round, and until the frame is fixed, the feasible ones since.
    known: Population,
    /// The frame of the full plane, with the designs that are its anchors, once the sweep of that has begun.
    fixed: Option<(Frame, Population)>,
    stage: Stage,
    generation: usize,
    round_ends: usize,
}

impl NormalConstraint {
    /// The algorithm at its start.
    pub fn new(settings: &Settings, task: Task, rng: Rng) -> Result<Self, Error> {
        require_size(settings, &task)?;
        Ok(Self {
            patience: settings.patience.unwrap_or(tune(10, 10.0) as usize + task.space.genes().len()),
            searches: (0..task.objectives()).map(|k| AnchorSearch::new(k, task.population())).collect(),
            sweep: None,
            known: task.population(),
            fixed: None,
            stage: Stage::Anchoring,
            generation: 0,
            round_ends: 0,
            settings: settings.clone(),
            breeder: Breeder::new(task.space, rng),
        })
    }

    /// The frame of a front, with the rows that are its anchors unless those were given.
    fn frame_of(&self, front: &Matrix) -> (Frame, Vec<usize>) {
        let (anchors, rows) = match &self.settings.anchors {
            Some(given) => (Matrix::from_rows(front.columns(), given), Vec::new()),
            None => {
                let rows = anchor_rows(front.view());
                (front.select(&rows), rows)
            }
        };
        (Frame::new(self.settings.variant, anchors, front.view()), rows)
    }

    fn anchor_patience(&self) -> usize {
        tune(11, 3.0) as usize * self.patience
    }

    fn has_anchors(&self) -> bool {
        let settled = self.searches.iter().all(|search| search.has_settled(self.anchor_patience()));
        self.generation >= self.settings.generations || (!self.known.is_empty() && (settled || self.settings.anchors.is_some()))
    }

    fn next_round(&mut self) {
        let n = self.searches.len();
        let full = self.settings.divisions;
        let coarse = |points: usize| divisions_within(n, points).min(full);
        self.stage = match self.stage {
            Stage::Anchoring if !self.has_anchors() => Stage::Anchoring,
            Stage::Anchoring => Stage::Refining(coarse(tune(12, 10.0) as usize * n)),
            Stage::Refining(divisions) if divisions < full => {
                let next = coarse(4 * point_count(n, divisions) as usize).max(divisions + 1);
                Stage::Refining(if 2.0 * point_count(n, next) > point_count(n, full) { full } else { next })
            }
            Stage::Refining(_) => Stage::Finishing,
            Stage::Finishing | Stage::Done => Stage::Done,
        };
        if std::env::var("TRACE").is_ok() { eprintln!("{:?} gen {} id {:?}", self.stage, self.generation, self.known.ids.iter().max()); }
        let (divisions, penalty, length) = match self.stage {
            Stage::Anchoring => (coarse((3 * n + self.generation / 4).min(tune(12, 10.0) as usize * n)), 1.0, 2 + self.generation / 4),
            Stage::Refining(divisions) => (divisions, 1.0, self.settings.generations),
            Stage::Finishing => (full, tune(13, 4.0), self.settings.generations),
            Stage::Done => return,
        };
        self.round_ends = self.generation + length;
        self.known.keep(&marked(&is_nondominated(self.known.f.view())));
        let mut frame = match &self.fixed {
            Some((frame, _)) => Some(frame.clone()),
            None if self.known.is_empty() => None,
            None => {
                let (frame, rows) = self.frame_of(&self.known.f);
                if self.stage == Stage::Refining(full) && !frame.is_point() {
                    let mut anchors = self.known.clone();
                    anchors.clear();
                    rows.iter().for_each(|&row| anchors.push(&self.known, row));
                    self.fixed = Some((frame.clone(), anchors));
                }
                Some(frame)
            }
        };
        if self.settings.anchors.is_none() { frame = frame.filter(|frame| !frame.is_point()); }
        let old = self.sweep.take();
        self.sweep = frame.map(|frame| Sweep::new(frame, divisions, penalty, &self.known));
        if let (Some(sweep), Some(old)) = (&mut self.sweep, old) {
            sweep.tell(old.pool());
        }
    }
}

fn require_size(settings: &Settings, task: &Task) -> Result<(), Error> {
    let (n, divisions) = (task.objectives(), settings.divisions);
    let subproblems = point_count(n, divisions);
    if subproblems > MOST_SUBPROBLEMS as f64 {
        return Err(Error::Settings(format!(
            "divisions={divisions} makes {subproblems:.0} subproblems for {n} objectives, and the limit is 100,000; \
             the most that fits is divisions={}",
            divisions_within(n, MOST_SUBPROBLEMS)
        )));
    }
    let what = format!("divisions={divisions} with {n} objectives");
    require_memory(8.0 * (n * n) as f64, &what)?;
    task.require_room(2 * subproblems as usize + n * anchors::MEMBERS, &what)
}

impl Algorithm for NormalConstraint {
    fn ask(&mut self, designs: &mut Matrix) {
        while self.stage != Stage::Done {
            if self.generation >= self.round_ends || (self.stage == Stage::Anchoring && self.has_anchors()) {
                self.next_round();
                continue;
            }
            let patience = self.anchor_patience();
            if self.fixed.is_none() && (self.settings.anchors.is_none() || self.known.is_empty()) && (self.stage == Stage::Anchoring || self.sweep.is_some()) {
                for search in &mut self.searches {
                    if self.known.is_empty() && search.has_settled(patience) {
                        search.restart();
                    }
                    if !search.has_settled(patience) {
                        search.ask(&mut self.breeder, designs);
                    }
                }
            }
            if let Some(sweep) = &mut self.sweep {
                sweep.ask(&mut self.breeder, self.patience, designs);
            }
            if designs.rows() > 0 {
                self.generation += 1;
                return;
            }
            self.round_ends = self.generation;
        }
    }

    fn tell(&mut self, batch: &Population) {
        if let Some(sweep) = &mut self.sweep {
            sweep.tell(batch);
        }
        if self.fixed.is_none() {
            self.searches.iter_mut().for_each(|search| search.tell(batch, &self.breeder.space));
            (0..batch.len()).filter(|&row| batch.is_feasible(row)).for_each(|row| self.known.push(batch, row));
        }
    }

    fn adopt(&mut self, designs: &Population) {
        self.tell(designs);
    }

    fn answer(&self, untold: &Population, front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut designs = front();
        if designs.is_empty() {
            return Some(Answer::default());
        }
        let front = Vec::from_iter(0..designs.len());
        let (frame, mut ends) = self.frame_of(&designs.f);
        let frame = match &self.fixed {
            Some((frame, anchors)) => {
                ends = Vec::from_iter(designs.len()..designs.len() + anchors.len());
                (0..anchors.len()).for_each(|row| designs.push(anchors, row));
                frame
            }
            None => &frame,
        };
        for others in self.sweep.iter().map(Sweep::pool).chain([untold]) {
            (0..others.len()).filter(|&row| others.is_feasible(row)).for_each(|row| designs.push(others, row));
        }
        let optima = solve_over(designs.f.view(), frame, self.settings.divisions);
        let (mut kept, filtered) = pareto_filter(&designs.f, optima.into_iter().flatten().collect());
        kept.extend(ends);
        if kept.is_empty() {
            kept = anchor_rows(designs.f.view());
        }
        let kept = lift_to_front(&designs.f, &pareto_filter(&designs.f, kept).0, &front, frame);
        let n = frame.objectives();
        Some(Answer {
            front: kept.iter().map(|&row| designs.ids[row]).collect(),
            details: vec![
                ("anchors", frame.anchors.clone()),
                ("utopia", Matrix::from_rows(n, [&frame.utopia])),
                ("nadir", Matrix::from_rows(n, [&frame.nadir])),
                ("transform", frame.transform()),
                ("filtered", designs.f.select(&filtered)),
                ("singular", Matrix::from_rows(1, [[f64::from(frame.singular)]])),
            ],
        })
    }
}
