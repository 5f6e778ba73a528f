//! NNC, ENNC and WNNC (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009, sections 2 and 3
//! and Appendix A).
//!
//! A run is a series of rounds, each a [`Sweep`] over one plane, beside a search for each anchor. The frame
//! follows the anchors until the full plane's turn comes. The answer is worked out afresh from the
//! evaluated designs, so there is one at any time.

mod anchors;
mod corners;
mod frame;
mod genetic;
mod optima;
mod plane;
mod stage;
mod sweep;

use serde::Deserialize;

use self::anchors::AnchorSearch;
pub use self::anchors::anchor_rows;
pub use self::frame::{Frame, Variant};
use self::genetic::Breeder;
pub use self::genetic::stochastic_universal_sampling;
pub use self::optima::solve_over;
use self::optima::{add_missing_anchors, lift_to_front, pareto_filter};
pub use self::plane::{Plane, require_plane};
use self::stage::{Schedule, Stage};
use self::sweep::Sweep;
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::matrix::{Matrix, marked};
use crate::base::random::Rng;
use crate::dominance::is_nondominated;
use crate::problem::Task;
use crate::problem::population::Population;

/// The default patience is this plus the number of variables, each of which needs its turn to be mutated.
const BASE_PATIENCE: usize = 20;

/// How many times more patient an anchor's search is than a subproblem's, since all else rests on it.
const ANCHOR_PATIENCE: usize = 3;

/// Dominated designs are dropped from the known ones when they are this many beyond twice the last front.
const SPARE_ROWS: usize = 4096;

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// Which of the three methods.
    pub variant: Variant,
    /// The m_k of eq. 11, two or more.
    pub divisions: usize,
    /// The minimised objectives of each objective's anchor, if they are known.
    pub anchors: Option<Vec<Vec<f64>>>,
    /// After how many generations without a gain a subproblem rests.
    pub patience: Option<usize>,
    /// The most generations for the anchors, and for each plane after them.
    pub generations: usize,
}

/// The state of a run.
pub struct NormalConstraint {
    variant: Variant,
    given_anchors: Option<Matrix>,
    patience: usize,
    schedule: Schedule,
    breeder: Breeder,
    searches: Vec<AnchorSearch>,
    /// `None` until there is something to trade.
    sweep: Option<Sweep>,
    /// The non-dominated designs, and some that have come since they were last sifted.
    known: Population,
    sift_at: usize,
    /// The frame of the full plane, with the designs that are its anchors, once that plane's turn has come.
    fixed: Option<(Frame, Population)>,
    stage: Stage,
    generation: usize,
    round_ends: usize,
}

impl NormalConstraint {
    /// The algorithm at its start.
    pub fn new(settings: &Settings, task: Task, rng: Rng) -> Result<Self, Error> {
        let objectives = task.objectives();
        // The plane of one objective is one point, however it is divided.
        let divisions = if objectives == 1 { 2 } else { settings.divisions };
        let members = 2 * require_plane(objectives, divisions)? + objectives * anchors::MEMBERS;
        task.require_room(members, &format!("divisions={divisions} with {objectives} objectives"))?;
        // Anchors that are all one point span no plane, and so say nothing of where to search.
        let given = settings.anchors.as_ref().filter(|rows| rows.iter().any(|row| *row != rows[0]));
        Ok(Self {
            variant: settings.variant,
            given_anchors: given.map(|rows| Matrix::from_rows(objectives, rows)),
            patience: settings.patience.unwrap_or(BASE_PATIENCE + task.space.genes().len()),
            schedule: Schedule { objectives, divisions, generations: settings.generations },
            searches: (0..objectives).map(|k| AnchorSearch::new(k, task.population())).collect(),
            sweep: None,
            known: task.population(),
            sift_at: SPARE_ROWS,
            fixed: None,
            stage: Stage::Anchoring,
            generation: 0,
            round_ends: 0,
            breeder: Breeder::new(task.space, rng),
        })
    }

    /// The frame of a front that is not empty, with the designs that are its anchors unless those were given.
    fn frame_of(&self, front: &Population) -> (Frame, Population) {
        if let Some(fixed) = &self.fixed {
            return fixed.clone();
        }
        let mut ends = Population::new(front.x.columns(), front.f.columns(), front.g.columns());
        let anchors = self.given_anchors.clone().unwrap_or_else(|| {
            anchor_rows(front.f.view()).into_iter().for_each(|row| ends.push(front, row));
            ends.f.clone()
        });
        (Frame::new(self.variant, anchors, front.f.view()), ends)
    }

    fn anchor_patience(&self) -> usize {
        self.patience.saturating_mul(ANCHOR_PATIENCE)
    }

    fn is_anchored(&self) -> bool {
        let have_settled = self.searches.iter().all(|search| search.has_settled(self.anchor_patience()));
        let are_known = !self.known.is_empty() && (have_settled || self.given_anchors.is_some());
        are_known || self.generation >= self.schedule.generations
    }

    fn sift(&mut self) {
        self.known.keep(&marked(&is_nondominated(self.known.f.view())));
        self.sift_at = 2 * self.known.len() + SPARE_ROWS;
    }

    fn next_round(&mut self) {
        if self.stage != Stage::Anchoring || self.is_anchored() {
            self.stage = self.schedule.after(self.stage);
        }
        let Some(round) = self.schedule.round(self.stage, self.generation) else { return };
        self.round_ends = self.generation.saturating_add(round.length);
        self.sift();
        let last = self.sweep.take();
        if self.known.is_empty() {
            return;
        }
        let (frame, ends) = self.frame_of(&self.known);
        if frame.is_point() {
            return;
        }
        let mut sweep = Sweep::new(frame.clone(), round.divisions, round.penalty, &self.known);
        if let Some(last) = last {
            sweep.tell(last.pool());
        }
        self.sweep = Some(sweep);
        if self.stage == Stage::Refining(self.schedule.divisions) {
            self.fixed = Some((frame, ends));
        }
    }

    /// The anchors' searches go on beside the coarse planes, whose designs may show them a way further.
    fn ask_for_anchors(&mut self, designs: &mut Matrix) {
        let (patience, is_infeasible) = (self.anchor_patience(), self.known.is_empty());
        let is_open = self.stage == Stage::Anchoring || (self.sweep.is_some() && self.fixed.is_none());
        if !is_open || (self.given_anchors.is_some() && !is_infeasible) {
            return;
        }
        for search in &mut self.searches {
            if is_infeasible && search.has_settled(patience) {
                search.restart();
            }
            if !search.has_settled(patience) {
                search.ask(&mut self.breeder, designs);
            }
        }
    }
}

impl Algorithm for NormalConstraint {
    fn ask(&mut self, designs: &mut Matrix) {
        while self.stage != Stage::Done {
            if self.generation >= self.round_ends || (self.stage == Stage::Anchoring && self.is_anchored()) {
                self.next_round();
                continue;
            }
            self.ask_for_anchors(designs);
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

    fn needs_whole_batches(&self) -> bool {
        true
    }

    fn tell(&mut self, batch: &Population) {
        if let Some(sweep) = &mut self.sweep {
            sweep.tell(batch);
        }
        if self.fixed.is_none() {
            self.searches.iter_mut().for_each(|search| search.tell(batch, &self.breeder.space));
            append_feasible(&mut self.known, batch);
            if self.known.len() > self.sift_at {
                self.sift();
            }
        }
    }

    /// It names only designs of the run's front, so the run need hold no others for it.
    fn answer(&self, untold: &Population, front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut designs = front();
        if designs.is_empty() {
            return Some(Answer::default());
        }
        let (on_front, (frame, ends)) = (designs.len(), self.frame_of(&designs));
        append_feasible(&mut designs, &ends);
        for others in self.sweep.iter().map(Sweep::pool).chain([untold]) {
            append_feasible(&mut designs, others);
        }
        let solutions = solve_over(designs.f.view(), &frame, self.schedule.divisions);
        let mut optima = Vec::from_iter(solutions.into_iter().flatten());
        add_missing_anchors(&designs.f, &mut optima, on_front..on_front + ends.len(), &frame);
        if optima.is_empty() {
            // Given anchors can leave every subproblem without a design that meets eq. 17.
            optima = anchor_rows(designs.f.view());
        }
        optima.sort_unstable_by_key(|&row| designs.ids[row]);
        optima.dedup_by_key(|row| designs.ids[*row]);
        let (kept, filtered) = pareto_filter(&designs.f, &optima);
        let kept = lift_to_front(&designs.f, &kept, on_front, &frame);
        let n = frame.objectives();
        Some(Answer {
            front: kept.iter().map(|&row| designs.ids[row]).collect(),
            details: vec![
                ("utopia", Matrix::from_rows(n, [&frame.utopia])),
                ("nadir", Matrix::from_rows(n, [&frame.nadir])),
                ("transform", frame.transform()),
                ("filtered", designs.f.select(&filtered)),
                ("singular", Matrix::from_rows(1, [[f64::from(frame.singular)]])),
                ("anchors", frame.anchors),
            ],
        })
    }
}

fn append_feasible(population: &mut Population, designs: &Population) {
    (0..designs.len()).filter(|&row| designs.is_feasible(row)).for_each(|row| population.push(designs, row));
}
