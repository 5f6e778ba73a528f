//! The default solver: models propose most designs, and evolution takes over where they do not help.
//!
//! The [`pool`] remembers evaluated designs, and values a new one by its [`gain`] in hypervolume. Each batch is
//! split by [`sharing`] among the [`sources`], most of which search on a [`model`].

mod frame;
mod gain;
mod model;
mod pool;
mod sharing;
mod sources;

use serde::Deserialize;

use self::gain::Envelope;
use self::model::{Brief, Encoding, Modeller, Surrogate};
use self::pool::{Pool, REFERENCE};
use self::sharing::Sharing;
use self::sources::evolution::{MOVES, Parents};
use self::sources::region::Region;
use self::sources::search::Search;
use self::sources::start::latin_hypercube;
use super::nsga::{Crowding, survivors};
use super::{Algorithm, Task};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::population::Population;
use crate::random::Rng;

pub fn tune(name: &'static str, default: f64) -> f64 {
    static T: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let t = T.get_or_init(|| {
        std::env::var("T")
            .unwrap_or_default()
            .split(',')
            .filter_map(|p| p.split_once('='))
            .map(|(a, b)| (a.to_string(), b.parse().unwrap()))
            .collect()
    });
    t.iter().find(|p| p.0 == name).map_or(default, |p| p.1)
}

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// The size of every batch, unless the algorithm is to choose.
    pub batch_size: Option<usize>,
    /// The batches that it chooses are multiples of this.
    pub workers: usize,
}

const WHOLE: usize = 0;
const BOLD: usize = 1;
const LOCAL: usize = 2;
const EVOLUTION: usize = 3;

/// The state of the search.
pub struct Adaptive {
    settings: Settings,
    task: Task,
    encoding: Encoding,
    rng: Rng,
    pool: Pool,
    crowd: Population,
    /// The designs told so far, repeats included.
    age: usize,
    /// The part of the first sample that has not been asked for.
    start: Option<Matrix>,
    whole: Modeller,
    local: Option<Modeller>,
    sources: Sharing,
    moves: Sharing,
    /// For each design of the last batch, its source and move.
    origins: Vec<(usize, Option<usize>)>,
    unfilled: Vec<usize>,
}

impl Adaptive {
    /// The search at its start.
    pub fn new(settings: &Settings, task: Task, mut rng: Rng) -> Result<Self, Error> {
        let (name, size) =
            settings.batch_size.map_or(("workers", settings.workers), |size| ("batch_size", size));
        task.require_room(size + pool::MOST_MEMBERS, &format!("{name}={size}"))?;
        let encoding = Encoding::new(&task.space);
        Ok(Self {
            settings: settings.clone(),
            pool: Pool::new(&task, &encoding, &mut rng),
            crowd: task.population(),
            age: 0,
            start: None,
            whole: Modeller::new(&task.criteria),
            local: None,
            sources: Sharing::new(&[
                (tune("f0", 0.1), 1.0),
                (tune("f1", 0.05), 0.4),
                (tune("f2", 0.05), 0.5),
                (tune("f3", 0.04), 0.1),
            ]),
            moves: Sharing::new(&[(0.06, 0.3); MOVES.len()]),
            origins: Vec::new(),
            unfilled: Vec::new(),
            task,
            encoding,
            rng,
        })
    }

    fn batch_size(&self, wanted: usize) -> usize {
        self.settings.batch_size.unwrap_or(wanted.next_multiple_of(self.settings.workers.max(1)))
    }

    fn first_sample(&mut self) -> Matrix {
        let wanted = (tune("init", 1.0) * self.task.space.genes().len() as f64 + tune("init0", 5.0)) as usize;
        let missing = wanted.min(100).saturating_sub(self.pool.len());
        let mut sample = Matrix::new(self.task.space.columns());
        let count = missing.next_multiple_of(self.batch_size(1));
        latin_hypercube(&self.task.space, count, &mut self.rng, &mut sample);
        sample
    }

    fn fit(&mut self, region: &Region, count: usize) -> Option<Surrogate> {
        let size = region.members.len();
        let steps = if size < 40 {
            tune("steps0", 3.0)
        } else if size < 80 {
            2.0
        } else {
            1.0
        };
        let wanted = if region.centre.is_some() {
            tune("lsteps", 1.0) * count as f64 * 100.0 / self.age as f64
        } else {
            steps
        };
        let steps = (wanted.min(steps) + self.rng.unit()) as usize;
        let brief = Brief {
            criteria: &self.task.criteria,
            encoding: &self.encoding,
            pool: &self.pool,
            members: &region.members,
            radius: region.radius,
            age: self.age,
            steps,
        };
        if region.centre.is_some() {
            self.local.get_or_insert_with(|| self.whole.clone()).fit(&brief)
        } else {
            self.whole.fit(&brief)
        }
    }

    fn search(
        &mut self,
        source: usize,
        count: usize,
        region: &Region,
        surrogate: &Surrogate,
        envelope: &mut Envelope,
        designs: &mut Matrix,
    ) {
        let optimism =
            if source == BOLD { self.rng.between(tune("opt0", 1.0), tune("opt1", 3.0)) } else { 0.0 };
        let effort = (tune("eff0", 200.0) * (100.0 / self.age as f64).clamp(0.3, 1.0)
            + tune("eff1", 15.0) * count as f64) as usize;
        Search::new(&self.task.space, &self.encoding, &self.pool, region, surrogate, optimism, &mut self.rng)
            .propose(count, effort, envelope, designs);
        self.origins.resize(designs.rows(), (source, None));
    }

    fn propose(&mut self, count: usize, designs: &mut Matrix) {
        let features = self.encoding.len();
        let local_size =
            ((tune("local", 4.0) * features as f64) as usize + tune("local0", 12.0) as usize).min(150);
        let whole_size = (tune("whole", 100.0) as usize).max(2 * features + 40).min(300);
        let has_locality = self.pool.len() as f64 > tune("locstart", 1.5) * local_size as f64;
        let counts = self.sources.split(count, |source| source != LOCAL || has_locality);
        let reference =
            if self.rng.chance(tune("wide", 0.25)) { self.rng.log_uniform(1.5, 10.0) } else { REFERENCE };
        let mut envelope = self.pool.envelope_of(&self.pool.front, reference);
        if counts[WHOLE] + counts[BOLD] > 0 {
            let region = Region::whole(&self.pool, &self.encoding, whole_size, &mut self.rng);
            if let Some(surrogate) = self.fit(&region, count) {
                if counts[WHOLE] > 0 {
                    self.search(WHOLE, counts[WHOLE], &region, &surrogate, &mut envelope, designs);
                }
                let bold = counts[BOLD] + (counts[WHOLE] - designs.rows()).min(1);
                if bold > 0 {
                    self.search(BOLD, bold, &region, &surrogate, &mut envelope.clone(), designs);
                }
            }
        }
        let per = (self.age as f64 / tune("perlocal", 100.0)).clamp(2.0, 25.0) as usize;
        let mut left = counts[LOCAL];
        while left > 0 {
            let share = left.div_ceil(left.div_ceil(per));
            left -= share;
            let region =
                Region::around(self.pool.draw_elite(&mut self.rng), &self.pool, &self.encoding, local_size);
            if let Some(surrogate) = self.fit(&region, share) {
                self.search(LOCAL, share, &region, &surrogate, &mut envelope, designs);
            }
        }
        self.unfilled = [WHOLE, BOLD, LOCAL]
            .iter()
            .flat_map(|&source| {
                let made = self.origins.iter().filter(|origin| origin.0 == source).count();
                std::iter::repeat_n(source, counts[source].saturating_sub(made))
            })
            .collect();
        for (kind, count) in self.moves.split(count - designs.rows(), |_| true).into_iter().enumerate() {
            for _ in 0..count {
                let crowd = &self.crowd;
                let any = |rng: &mut Rng| crowd.x.row(rng.below(crowd.len()));
                let mut parents = Parents::of_elite(&self.pool, any, &mut self.rng);
                if self.rng.chance(tune("crowdbase", 0.3)) {
                    parents.base = any(&mut self.rng);
                }
                if self.rng.chance(tune("crowdmate", 0.3)) {
                    parents.mate = any(&mut self.rng);
                }
                designs.push(&MOVES[kind].apply(&self.task.space, &parents, &mut self.rng));
                self.origins.push((EVOLUTION, Some(kind)));
            }
        }
    }

    fn take_in(&mut self, designs: &Population) -> Vec<f64> {
        self.age += designs.len();
        for member in 0..designs.len() {
            if designs.len() > 1000 || !self.crowd.ids.contains(&designs.ids[member]) {
                self.crowd.push(designs, member);
            }
        }
        let (kept, _) = survivors(&self.crowd, tune("crowd", 50.0) as usize, &mut Crowding, &mut self.rng);
        self.crowd.keep(&kept);
        self.pool.add(designs, &self.encoding, &mut self.rng)
    }
}

impl Algorithm for Adaptive {
    fn ask(&mut self, designs: &mut Matrix) {
        self.origins.clear();
        self.unfilled.clear();
        let mut start = self.start.take().unwrap_or_else(|| self.first_sample());
        let count = self.batch_size(
            (self.age / tune("div", 16.0) as usize)
                .clamp(tune("minbatch", 2.0) as usize, tune("maxbatch", 100.0) as usize),
        );
        if start.rows() > 0 {
            let left = start.rows() - self.batch_size(start.rows());
            start.iter().skip(left).for_each(|design| designs.push(design));
            start.truncate(left);
        } else if self.pool.has_elite() {
            self.propose(count, designs);
        } else {
            latin_hypercube(&self.task.space, count, &mut self.rng, designs);
        }
        self.start = Some(start);
    }

    fn tell(&mut self, batch: &Population) {
        let gains = self.take_in(batch);
        if tune("debug", 0.0) > 0.0 {
            eprintln!(
                "n={} front={} range={:.4?} unf={:?} {}",
                self.age,
                self.pool.front.len(),
                self.pool.frame.range,
                self.unfilled.len(),
                self.origins
                    .iter()
                    .zip(&gains)
                    .enumerate()
                    .map(|(i, (o, g))| format!(
                        "{}{}",
                        ["W", "B", "L", "E"][o.0],
                        if batch.violation[i] > 0.0 {
                            "x".into()
                        } else if *g == 0.0 {
                            "-".into()
                        } else {
                            format!("{:.0}", -g.log10())
                        }
                    ))
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        let memory = (self.age as f64 * tune("memory", 0.25)).clamp(20.0, 1000.0);
        let outcomes = self.origins.iter().zip(&gains);
        let idle = self.unfilled.iter().map(|&source| (source, 0.0));
        self.sources.record(
            &outcomes.clone().map(|(origin, &gain)| (origin.0, gain)).chain(idle).collect::<Vec<_>>(),
            memory,
        );
        self.moves.record(
            &outcomes.filter_map(|(origin, &gain)| Some((origin.1?, gain))).collect::<Vec<_>>(),
            memory,
        );
    }

    fn adopt(&mut self, designs: &Population) {
        self.take_in(designs);
    }
}
