//! Lets a search with nested loops be written as one `async` function that awaits its evaluations.
//!
//! There is no runtime and no thread: `ask` polls the function, which runs up to its next batch.

use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::samples::{Cube, Samples};
use crate::algorithm::{Algorithm, Answer};
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::{Id, Population};

/// What a search has established so far. A run can be cut short at any batch, so this must always be sound.
pub trait Findings: Default + Send + 'static {
    /// The result, given samples of which the search may not have seen the last.
    fn answer(&self, samples: &Samples) -> Answer;
}

/// What the search leaves with the run while it waits.
#[derive(Default)]
struct Parked<F> {
    samples: Samples,
    findings: F,
    asked: Matrix,
}

fn lock<F>(parked: &Mutex<Parked<F>>) -> MutexGuard<'_, Parked<F>> {
    parked.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The search's side.
pub struct Sampler<F: Findings> {
    pub samples: Samples,
    pub findings: F,
    pub rng: Rng,
    parked: Arc<Mutex<Parked<F>>>,
}

impl<F: Findings> Sampler<F> {
    /// The sample at each point, or `None` where the user has withdrawn it. No point is asked for twice.
    pub async fn evaluate(&mut self, points: &[Vec<f64>]) -> Vec<Option<usize>> {
        let dimensions = self.samples.dimensions();
        let asked = Matrix::from_rows(dimensions, points.iter().filter(|point| self.samples.claim(point)));
        if asked.rows() > 0 {
            lock(&self.parked).asked = asked;
            self.swap();
            let mut has_waited = false;
            poll_fn(
                |_| if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending },
            )
            .await;
            self.swap();
        }
        points.iter().map(|point| self.samples.find(point)).collect()
    }

    /// Like [`Self::evaluate`], for points whose order does not matter.
    pub async fn sample(&mut self, points: &[Vec<f64>]) -> Vec<usize> {
        self.evaluate(points).await.into_iter().flatten().collect()
    }

    /// Hands the samples and the findings to the run, or takes them back.
    fn swap(&mut self) {
        let mut parked = lock(&self.parked);
        std::mem::swap(&mut parked.samples, &mut self.samples);
        std::mem::swap(&mut parked.findings, &mut self.findings);
    }
}

/// The run's side.
pub struct Stepper<F> {
    /// `None` once it has ended.
    search: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
    parked: Arc<Mutex<Parked<F>>>,
    /// What has been told since the last batch.
    news: Population,
}

impl<F: Findings> Stepper<F> {
    /// The algorithm that runs `search`, which gives its sampler back at the end.
    pub fn new<S>(
        task: &Task,
        cube: Cube,
        findings: F,
        rng: Rng,
        search: impl FnOnce(Sampler<F>) -> S + Send + 'static,
    ) -> Self
    where
        S: Future<Output = Sampler<F>> + Send + 'static,
    {
        let samples = Samples::new(cube, task);
        let parked = Arc::new(Mutex::new(Parked { samples, findings, asked: Matrix::default() }));
        let mut sampler =
            Sampler { samples: Samples::default(), findings: F::default(), rng, parked: parked.clone() };
        let search = async move {
            sampler.swap();
            search(sampler).await.swap();
        };
        Self { search: Some(Box::pin(search)), parked, news: task.population() }
    }
}

impl<F: Findings> Algorithm for Stepper<F> {
    fn ask(&mut self, designs: &mut Matrix) {
        {
            let mut parked = lock(&self.parked);
            let asked = std::mem::take(&mut parked.asked);
            parked.samples.add(&self.news, &asked);
            self.news.clear();
        }
        let Some(search) = &mut self.search else { return };
        if search.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready() {
            self.search = None;
        }
        let parked = lock(&self.parked);
        parked.asked.iter().for_each(|point| designs.push(&parked.samples.cube.design(point)));
    }

    fn needs_whole_batches(&self) -> bool {
        true
    }

    fn tell(&mut self, designs: &Population) {
        (0..designs.len()).for_each(|member| self.news.push(designs, member));
    }

    fn answer(&self, untold: &Population, _: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let parked = lock(&self.parked);
        let mut samples = parked.samples.clone();
        samples.add(&self.news, &parked.asked);
        samples.add(untold, &parked.asked);
        Some(parked.findings.answer(&samples))
    }

    fn holds(&self) -> Vec<Id> {
        let samples = &lock(&self.parked).samples;
        samples
            .feasible()
            .map(|sample| samples.designs.ids[sample])
            .chain(self.news.ids.iter().copied())
            .collect()
    }

    fn needs_front(&self) -> bool {
        false
    }
}
