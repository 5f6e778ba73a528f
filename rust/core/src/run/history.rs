//! Every design that a run knows, with its outputs, findable by id and by value.

use hashbrown::HashTable;

use crate::algorithms::Task;
use crate::criteria::Criteria;
use crate::dominance::{is_nondominated, lexicographic_order};
use crate::error::Error;
use crate::matrix::{Matrix, keep, marked};
use crate::population::{Id, Population};
use crate::space::fingerprint;

/// Designs and outputs in the user's own terms, a row per design.
#[derive(Clone, Debug)]
pub struct Records {
    /// In rising order, unless they were asked for in another.
    pub ids: Vec<Id>,
    /// The designs.
    pub x: Matrix,
    /// The outputs as they came.
    pub outputs: Matrix,
    /// 0 if feasible, infinite if failed, and NaN while the design waits for its outputs.
    pub violation: Vec<f64>,
}

impl Records {
    fn select(&self, rows: &[usize]) -> Self {
        Self {
            ids: rows.iter().map(|&row| self.ids[row]).collect(),
            x: self.x.select(rows),
            outputs: self.outputs.select(rows),
            violation: rows.iter().map(|&row| self.violation[row]).collect(),
        }
    }
}

/// The distinct designs of a run, in the order in which they were asked for.
pub struct History {
    criteria: Criteria,
    records: Records,
    /// Each row with its hash, so that the table can grow without reading the designs again.
    index: HashTable<(u64, usize)>,
    next_id: Id,
    /// The front as it was last worked out.
    front: Vec<Id>,
    /// Rows before this one had their outputs then, so only `front` needs another look among them.
    settled: usize,
    closest: Option<(f64, Id)>,
}

impl History {
    pub fn new(task: &Task) -> Self {
        let (x, outputs) = (Matrix::new(task.space.columns()), Matrix::new(task.criteria.outputs));
        Self {
            criteria: task.criteria.clone(),
            records: Records { ids: Vec::new(), x, outputs, violation: Vec::new() },
            index: HashTable::new(),
            next_id: 0,
            front: Vec::new(),
            settled: 0,
            closest: None,
        }
    }

    pub fn len(&self) -> usize {
        self.records.ids.len()
    }

    /// The id that the next new design will get.
    pub fn next_id(&self) -> Id {
        self.next_id
    }

    /// Makes room for `rows` more designs.
    pub fn reserve(&mut self, rows: usize) -> Result<(), Error> {
        let Records { ids, x, outputs, violation } = &mut self.records;
        let granted = x.try_reserve(rows)
            && outputs.try_reserve(rows)
            && ids.try_reserve(rows).is_ok()
            && violation.try_reserve(rows).is_ok()
            && self.index.try_reserve(rows, |entry| entry.0).is_ok();
        if granted { Ok(()) } else { Err(Error::HistoryFull(self.len())) }
    }

    /// The id of `design` if it is known, and otherwise what [`Self::insert`] needs.
    #[inline]
    pub fn find(&self, design: &[f64]) -> Result<Id, Unseen> {
        let hash = fingerprint(design);
        let found = self.index.find(hash, |&(other, row)| other == hash && self.records.x.row(row) == design);
        found.map(|&(_, row)| self.records.ids[row]).ok_or(Unseen(hash))
    }

    /// Adds a design that [`Self::find`] has just missed. It then waits for its outputs.
    pub fn insert(&mut self, design: &[f64], unseen: Unseen) -> Id {
        self.index.insert_unique(unseen.0, (unseen.0, self.len()), |entry| entry.0);
        self.records.ids.push(self.next_id);
        self.records.x.push(design);
        self.records.outputs.push_filled(f64::NAN);
        self.records.violation.push(f64::NAN);
        self.next_id += 1;
        self.next_id - 1
    }

    #[inline]
    fn row(&self, id: Id) -> Option<usize> {
        // Ids are consecutive back to the last time that designs were forgotten.
        let guess = self.len().wrapping_sub(self.next_id.wrapping_sub(id) as usize);
        if self.records.ids.get(guess) == Some(&id) {
            Some(guess)
        } else {
            self.records.ids.binary_search(&id).ok()
        }
    }

    fn rows(&self, ids: &[Id]) -> Vec<usize> {
        ids.iter().filter_map(|&id| self.row(id)).collect()
    }

    /// Whether the design is known and waits for its outputs.
    pub fn is_pending(&self, id: Id) -> bool {
        self.row(id).is_some_and(|row| self.records.violation[row].is_nan())
    }

    /// Gives a waiting design its outputs, and says whether it failed.
    pub fn complete(&mut self, id: Id, outputs: &[f64]) -> Result<bool, Error> {
        let row =
            self.row(id).filter(|&row| self.records.violation[row].is_nan()).ok_or(Error::NotPending(id))?;
        let violation = self.criteria.violation(outputs);
        self.records.outputs.row_mut(row).copy_from_slice(outputs);
        self.records.violation[row] = violation;
        // The id breaks ties, so that the order of completion does not matter.
        if violation.is_finite() && self.closest.is_none_or(|closest| (violation, id) < closest) {
            self.closest = Some((violation, id));
        }
        Ok(violation.is_infinite())
    }

    /// The least violating design that did not fail.
    pub fn closest(&self) -> Option<Id> {
        self.closest.map(|(_, id)| id)
    }

    /// Replaces the members of `population` by those of the listed designs that have their outputs.
    pub fn gather(&self, ids: &[Id], population: &mut Population) {
        population.clear();
        let Records { ids: all, x, outputs, violation } = &self.records;
        for row in ids.iter().filter_map(|&id| self.row(id)).filter(|&row| !violation[row].is_nan()) {
            self.criteria.append(all[row], x.row(row), outputs.row(row), violation[row], population);
        }
    }

    /// The listed designs alone.
    pub fn designs(&self, ids: &[Id]) -> Matrix {
        self.records.x.select(&self.rows(ids))
    }

    /// The listed designs with their outputs. Forgotten ones are left out.
    pub fn records(&self, ids: &[Id]) -> Records {
        self.records.select(&self.rows(ids))
    }

    /// The feasible, non-dominated designs, in the order of their ids.
    pub fn front(&mut self) -> &[Id] {
        let violation = &self.records.violation;
        let mut rows = self.rows(&self.front);
        rows.retain(|&row| row < self.settled);
        rows.extend((self.settled..self.len()).filter(|&row| violation[row] == 0.0));
        let objectives = self.objectives(&rows);
        keep(&mut rows, &marked(&is_nondominated(objectives.view())));
        self.front = rows.iter().map(|&row| self.records.ids[row]).collect();
        self.settled += violation[self.settled..].iter().take_while(|violation| !violation.is_nan()).count();
        &self.front
    }

    /// The front in the order of its objectives, which spares a result from sorting a copy of it.
    pub fn sorted_front(&mut self) -> Vec<Id> {
        self.front();
        let order = lexicographic_order(self.objectives(&self.rows(&self.front)).view());
        order.into_iter().map(|place| self.front[place as usize]).collect()
    }

    fn objectives(&self, rows: &[usize]) -> Matrix {
        let mut objectives = Matrix::new(self.criteria.objectives.len());
        for &row in rows {
            let values = self.criteria.minimised(self.records.outputs.row(row));
            objectives.push_filled(0.0).iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        }
        objectives
    }

    /// Forgets all designs but the closest, `held`, and if asked the front. No design may be waiting.
    pub fn forget_all_but(&mut self, mut held: Vec<Id>, keeps_front: bool) {
        if keeps_front {
            held.extend_from_slice(self.front());
        } else {
            self.front.clear();
        }
        held.extend(self.closest());
        held.sort_unstable();
        held.dedup();
        let rows = self.rows(&held);
        keep(&mut self.records.ids, &rows);
        self.records.x.keep(&rows);
        self.records.outputs.keep(&rows);
        keep(&mut self.records.violation, &rows);
        self.settled = rows.len();
        self.index.clear();
        for (row, design) in self.records.x.iter().enumerate() {
            let hash = fingerprint(design);
            self.index.insert_unique(hash, (hash, row), |entry| entry.0);
        }
    }

    /// The ids of all the designs that it holds.
    pub fn ids(&self) -> &[Id] {
        &self.records.ids
    }
}

/// Proof that a design is not in the history, carrying its hash.
pub struct Unseen(u64);
