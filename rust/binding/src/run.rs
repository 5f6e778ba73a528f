//! A run of the core as a Python object.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use moors_core::base::error::Error;
use moors_core::problem::criteria::Criteria;
use moors_core::problem::population::Id;
use moors_core::run::{self, Demand, Entry, History, Plan, Standing, Stop};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyDict;

use crate::cheap::Callback;
use crate::convert::{bad_json, exception, misfit, shaped, to_numpy, view};

type Ids<'py> = Bound<'py, PyArray1<Id>>;
type Codes<'py> = Bound<'py, PyArray1<u8>>;
type Flags<'py> = Bound<'py, PyArray1<bool>>;
type Column<'py> = Bound<'py, PyArray1<f64>>;
type Table<'py> = Bound<'py, PyArray2<f64>>;

/// Getting the GIL back from a busy thread takes 5 ms, so it is kept while proposing takes less than this.
const SHORT_THINKING: Duration = Duration::from_micros(500);

/// See `moors_core::run::Run`. A demand is a number of designs, or 0 for a batch.
#[pyclass(frozen, module = "moors._core")]
pub struct Run {
    run: Mutex<run::Run>,
    thinks_long: AtomicBool,
    cheap: Option<Arc<Callback>>,
}

impl Run {
    /// A panic must not cost the evaluations behind it.
    fn locked(&self) -> MutexGuard<'_, run::Run> {
        if let Ok(run) = self.run.try_lock() {
            return run;
        }
        // Whoever has the lock may need the GIL for a cheap function, so that is given up while waiting.
        Python::attach(|py| self.run.lock_py_attached(py)).unwrap_or_else(PoisonError::into_inner)
    }

    /// The outcome of work that may have called the cheap function.
    fn concluded(&self, outcome: Result<(), Error>) -> PyResult<()> {
        self.cheap.iter().try_for_each(|cheap| cheap.raise())?;
        outcome.map_err(exception)
    }

    fn for_each(
        &self,
        ids: PyReadonlyArray1<Id>,
        event: fn(&mut run::Run, Id) -> Result<(), Error>,
    ) -> PyResult<()> {
        let mut run = self.locked();
        ids.as_array().iter().try_for_each(|&id| event(&mut run, id)).map_err(exception)
    }
}

#[pymethods]
impl Run {
    #[new]
    #[pyo3(signature = (plan, cheap=None))]
    fn new(plan: &str, cheap: Option<Py<PyAny>>) -> PyResult<Self> {
        let plan: Plan = serde_json::from_str(plan).map_err(bad_json)?;
        let cheap = cheap.map(|function| Arc::new(Callback::new(function, plan.criteria.cheap.len())));
        let run = run::Run::with_cheap(&plan, cheap.clone().map(|cheap| cheap as _)).map_err(exception)?;
        Ok(Self { run: Mutex::new(run), thinks_long: AtomicBool::new(true), cheap })
    }

    fn closest_rejected(&self) -> Option<Vec<f64>> {
        self.locked().closest_rejected().map(|closest| closest.design.clone())
    }

    fn shortfall(&self, count: Option<usize>) -> Option<usize> {
        self.locked().shortfall(count).map(|demand| match demand {
            Demand::Batch => 0,
            Demand::Further(count) => count,
        })
    }

    fn propose(&self, py: Python<'_>, demand: usize) -> PyResult<()> {
        let work = || {
            let start = Instant::now();
            let outcome =
                self.locked().propose(if demand == 0 { Demand::Batch } else { Demand::Further(demand) });
            self.thinks_long.store(start.elapsed() > SHORT_THINKING, Ordering::Relaxed);
            outcome
        };
        // A cheap function would have to win the GIL back for each of its calls.
        let frees_gil = self.thinks_long.load(Ordering::Relaxed) && self.cheap.is_none();
        self.concluded(if frees_gil { py.detach(work) } else { work() })
    }

    fn ask<'py>(&self, py: Python<'py>, count: Option<usize>) -> (Ids<'py>, Table<'py>) {
        let mut run = self.locked();
        let ids = run.ask(count).to_vec();
        let designs = run.history().designs(&ids);
        drop(run);
        (ids.into_pyarray(py), to_numpy(py, designs))
    }

    fn hand_out(&self, ids: PyReadonlyArray1<Id>) -> PyResult<()> {
        self.for_each(ids, run::Run::hand_out)
    }

    fn withdraw(&self, ids: PyReadonlyArray1<Id>) -> PyResult<()> {
        self.for_each(ids, run::Run::withdraw)
    }

    fn skip_ids(&self, first: Id) {
        self.locked().skip_ids(first);
    }

    fn recall(&self) {
        self.locked().recall();
    }

    /// Returns the rows that failed.
    fn tell(&self, ids: PyReadonlyArray1<Id>, outputs: PyReadonlyArray2<f64>) -> PyResult<Vec<usize>> {
        let (ids, mut run) = (ids.as_array(), self.locked());
        let outputs = shaped(&outputs, ids.len(), run.widths().1)?;
        let mut failed = Vec::new();
        for (row, &id) in ids.iter().enumerate() {
            if run.tell(id, outputs.row(row)).map_err(exception)? {
                failed.push(row);
            }
        }
        Ok(failed)
    }

    fn tell_actual(&self, id: Id, design: Vec<f64>, outputs: Vec<f64>, outside: bool) -> PyResult<bool> {
        let mut run = self.locked();
        if (design.len(), outputs.len()) != run.widths() {
            return Err(misfit());
        }
        run.tell_actual(id, Entry { design: &design, outputs: &outputs, outside }).map_err(exception)
    }

    fn insert(
        &self,
        state: &str,
        ids: PyReadonlyArray1<Id>,
        designs: PyReadonlyArray2<f64>,
        outputs: PyReadonlyArray2<f64>,
        outside: PyReadonlyArray1<bool>,
    ) -> PyResult<()> {
        let (state, ids, mut run) = (state_named(state)?, ids.as_array(), self.locked());
        let entries = entries(ids.len(), run.widths(), &designs, &outputs, &outside)?;
        ids.iter().zip(entries).try_for_each(|(&id, entry)| run.insert(id, state, entry)).map_err(exception)
    }

    /// Whether these are the designs with these ids.
    fn holds(&self, ids: PyReadonlyArray1<Id>, designs: PyReadonlyArray2<f64>) -> PyResult<bool> {
        let (ids, run) = (ids.as_array(), self.locked());
        let designs = shaped(&designs, ids.len(), run.widths().0)?;
        Ok(ids.iter().zip(designs.iter()).all(|(&id, design)| run.history().holds(id, design)))
    }

    fn find(&self, design: Vec<f64>) -> Option<Id> {
        self.locked().history().find(&design).ok()
    }

    fn state(&self, id: Id) -> Option<&'static str> {
        let state = self.locked().history().state(id)?;
        STATES.iter().find(|(_, other)| *other == state).map(|(name, _)| *name)
    }

    fn answer<'py>(&self, py: Python<'py>) -> PyResult<(Ids<'py>, Bound<'py, PyDict>)> {
        let answer = py.detach(|| self.locked().answer());
        let details = PyDict::new(py);
        for (name, values) in answer.details {
            details.set_item(name, to_numpy(py, values))?;
        }
        Ok((answer.front.into_pyarray(py), details))
    }

    /// Returns the designs, their outputs and their violations.
    fn records<'py>(
        &self,
        ids: PyReadonlyArray1<'py, Id>,
    ) -> PyResult<(Table<'py>, Table<'py>, Column<'py>)> {
        let (py, records) = (ids.py(), self.locked().history().records(ids.as_slice()?));
        Ok((to_numpy(py, records.x), to_numpy(py, records.outputs), records.violation.into_pyarray(py)))
    }

    /// Returns each design's place in `STATES`, and whether it is outside.
    fn standings<'py>(&self, ids: PyReadonlyArray1<'py, Id>) -> PyResult<(Codes<'py>, Flags<'py>)> {
        let (py, ids, run) = (ids.py(), ids.as_slice()?, self.locked());
        let states =
            ids.iter().map(|&id| run.history().state(id).map(|state| state as u8).ok_or_else(misfit));
        let outside = Vec::from_iter(ids.iter().map(|&id| run.history().is_outside(id)));
        Ok((states.collect::<PyResult<Vec<u8>>>()?.into_pyarray(py), outside.into_pyarray(py)))
    }

    /// The designs in a state: open ones in their turn, and others by id.
    fn ids<'py>(&self, py: Python<'py>, state: &str) -> PyResult<Ids<'py>> {
        let ids = match state_named(state)? {
            Standing::Queued => self.locked().queued(),
            Standing::Pending => self.locked().pending(),
            state => self.locked().history().ids_in(state),
        };
        Ok(ids.into_pyarray(py))
    }

    fn remembered<'py>(&self, py: Python<'py>) -> Ids<'py> {
        let ids = self.locked().history().ids().to_vec();
        ids.into_pyarray(py)
    }

    #[getter]
    fn next_id(&self) -> Id {
        self.locked().history().next_id()
    }

    #[getter]
    fn allowance(&self) -> usize {
        self.locked().allowance()
    }

    #[getter]
    fn pending(&self) -> usize {
        self.locked().history().count(Standing::Pending)
    }

    #[getter]
    fn open(&self) -> usize {
        self.locked().history().open()
    }

    #[getter]
    fn closest(&self) -> Option<Id> {
        self.locked().history().closest()
    }

    #[getter]
    fn evaluations(&self) -> u64 {
        self.locked().evaluations()
    }

    #[getter]
    fn failures(&self) -> u64 {
        self.locked().failures()
    }

    #[getter]
    fn failure_limit(&self) -> u64 {
        self.locked().failure_limit()
    }

    #[getter]
    fn stop(&self) -> Option<&'static str> {
        self.locked().stop().map(|stop| match stop {
            Stop::Budget => "budget",
            Stop::Completed => "completed",
            Stop::Exhausted => "exhausted",
        })
    }
}

/// Judges designs that have their outputs, as a run would: their violations, the rows of their front, and the
/// least violating row.
#[pyfunction]
pub fn judge<'py>(
    criteria: &str,
    designs: PyReadonlyArray2<'py, f64>,
    outputs: PyReadonlyArray2<f64>,
    outside: PyReadonlyArray1<bool>,
) -> PyResult<(Column<'py>, Ids<'py>, Option<Id>)> {
    let criteria: Criteria = serde_json::from_str(criteria).map_err(bad_json)?;
    let (rows, columns) = (view(&designs)?.rows(), view(&designs)?.columns());
    let mut history = History::new(&criteria, columns);
    for (id, entry) in (0..).zip(entries(rows, (columns, criteria.outputs), &designs, &outputs, &outside)?) {
        history.insert_as(id, entry.design, entry.outside);
        history.complete(id, Standing::Given, entry.outputs).map_err(exception)?;
    }
    let mut front = history.sorted_front();
    history.drop_repeats(&mut front);
    let (py, violation) = (designs.py(), history.records(history.ids()).violation);
    Ok((violation.into_pyarray(py), front.into_pyarray(py), history.closest()))
}

/// The violation of each row of outputs, as a run would record it.
#[pyfunction]
pub fn violations<'py>(
    criteria: &str,
    outputs: PyReadonlyArray2<'py, f64>,
    outside: PyReadonlyArray1<bool>,
) -> PyResult<Column<'py>> {
    let (criteria, outside): (Criteria, _) =
        (serde_json::from_str(criteria).map_err(bad_json)?, outside.as_array());
    let rows = shaped(&outputs, outside.len(), criteria.outputs)?;
    let violations = rows.iter().zip(outside).map(|(row, &outside)| criteria.shown_violation(row, outside));
    Ok(Vec::from_iter(violations).into_pyarray(outputs.py()))
}

/// In the order of `Standing`.
const STATES: [(&str, Standing); 5] = [
    ("queued", Standing::Queued),
    ("pending", Standing::Pending),
    ("evaluated", Standing::Evaluated),
    ("given", Standing::Given),
    ("withdrawn", Standing::Withdrawn),
];

fn state_named(name: &str) -> PyResult<Standing> {
    let found = STATES.iter().find(|(other, _)| *other == name);
    found.map(|(_, state)| *state).ok_or_else(|| PyValueError::new_err(format!("no state is called {name}")))
}

fn entries<'a>(
    rows: usize,
    widths: (usize, usize),
    designs: &'a PyReadonlyArray2<f64>,
    outputs: &'a PyReadonlyArray2<f64>,
    outside: &'a PyReadonlyArray1<bool>,
) -> PyResult<impl Iterator<Item = Entry<'a>>> {
    let (designs, outputs) = (shaped(designs, rows, widths.0)?, shaped(outputs, rows, widths.1)?);
    let outside = Some(outside.as_slice()?).filter(|flags| flags.len() == rows).ok_or_else(misfit)?;
    Ok((0..rows).map(move |row| Entry {
        design: designs.row(row),
        outputs: outputs.row(row),
        outside: outside[row],
    }))
}
