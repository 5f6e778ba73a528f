//! Every design that a run knows, with its outputs, findable by id and by value.

use std::collections::HashSet;

use hashbrown::HashTable;

use crate::base::error::Error;
use crate::base::matrix::{Matrix, keep, marked};
use crate::dominance::{is_nondominated, lexicographic_order};
use crate::problem::criteria::Criteria;
use crate::problem::population::{Id, Population};
use crate::space::fingerprint;

/// Where a design stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// To be handed out.
    Queued,
    /// Handed out, and not told.
    Pending,
    /// Told, at the cost of one evaluation.
    Evaluated,
    /// It came with its outputs, at no cost.
    Given,
    /// It will have no outputs.
    Withdrawn,
}

impl Standing {
    #[inline]
    fn is_open(self) -> bool {
        matches!(self, Self::Queued | Self::Pending)
    }
}

#[derive(Clone, Copy)]
struct Status {
    state: Standing,
    outside: bool,
}

/// Designs and outputs in the user's own terms, a row per design.
#[derive(Clone, Debug)]
pub struct Records {
    /// In rising order, unless they were asked for in another.
    pub ids: Vec<Id>,
    /// The designs.
    pub x: Matrix,
    /// The outputs as they came.
    pub outputs: Matrix,
    /// 0 if feasible, infinite if failed, and NaN for a design without outputs.
    pub violation: Vec<f64>,
}

/// The designs of a run, in the order in which they came.
///
/// An algorithm's designs are distinct, unless it wants repeats. A given or actual one may repeat another, and then has its own row.
pub struct History {
    criteria: Criteria,
    records: Records,
    statuses: Vec<Status>,
    /// How many designs are queued, and how many pending.
    open: [usize; 2],
    /// A row for each distinct design of the space, with its hash, so that the table can grow without reading
    /// the designs again.
    index: HashTable<(u64, usize)>,
    has_repeats: bool,
    next_id: Id,
    /// The front as it was last worked out.
    front: Vec<Id>,
    /// No row before this one was open then, so only `front` needs another look among them.
    settled: usize,
    closest: Option<(f64, Id)>,
}

impl History {
    /// An empty history for designs of so many columns.
    pub fn new(criteria: &Criteria, columns: usize) -> Self {
        let (x, outputs) = (Matrix::new(columns), Matrix::new(criteria.outputs));
        Self {
            criteria: criteria.clone(),
            records: Records { ids: Vec::new(), x, outputs, violation: Vec::new() },
            statuses: Vec::new(),
            open: [0; 2],
            index: HashTable::new(),
            has_repeats: false,
            next_id: 0,
            front: Vec::new(),
            settled: 0,
            closest: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.records.ids.len()
    }

    /// How many designs of the space it holds.
    pub(super) fn distinct(&self) -> usize {
        self.index.len()
    }

    /// How many designs are in a state, which must be an open one.
    pub fn count(&self, state: Standing) -> usize {
        self.open[state as usize]
    }

    /// How many designs are queued or pending.
    pub fn open(&self) -> usize {
        self.open[0] + self.open[1]
    }

    /// The id that the next new design will get.
    pub fn next_id(&self) -> Id {
        self.next_id
    }

    pub(super) fn skip_ids(&mut self, first: Id) {
        self.next_id = self.next_id.max(first);
    }

    /// Makes room for `rows` more designs.
    pub(super) fn reserve(&mut self, rows: usize) -> Result<(), Error> {
        let Records { ids, x, outputs, violation } = &mut self.records;
        let granted = x.try_reserve(rows)
            && outputs.try_reserve(rows)
            && ids.try_reserve(rows).is_ok()
            && violation.try_reserve(rows).is_ok()
            && self.statuses.try_reserve(rows).is_ok()
            && self.index.try_reserve(rows, |entry| entry.0).is_ok();
        if granted { Ok(()) } else { Err(Error::HistoryFull(self.len())) }
    }

    /// The id of `design` if it is known, and otherwise what inserting it needs.
    #[inline]
    pub fn find(&self, design: &[f64]) -> Result<Id, Unseen> {
        self.find_hashed(design, fingerprint(design))
    }

    /// The hashes of designs that are about to be looked up. It fetches their places in the index, all in one loop, so
    /// that the cache misses overlap.
    pub(super) fn hashes(&self, designs: &Matrix) -> Vec<u64> {
        let hashes = Vec::from_iter(designs.iter().map(fingerprint));
        std::hint::black_box(
            hashes.iter().filter(|&&hash| self.index.iter_hash(hash).next().is_some()).count(),
        );
        hashes
    }

    #[inline]
    pub(super) fn find_hashed(&self, design: &[f64], hash: u64) -> Result<Id, Unseen> {
        let found = self.index.find(hash, |&(other, row)| other == hash && self.records.x.row(row) == design);
        found.map(|&(_, row)| self.records.ids[row]).ok_or(Unseen(hash))
    }

    /// Queues a design that [`Self::find`] has just missed.
    pub(super) fn insert(&mut self, design: &[f64], unseen: Unseen) -> Id {
        self.index.insert_unique(unseen.0, (unseen.0, self.len()), |entry| entry.0);
        self.push(design, false)
    }

    /// Queues any design, under an id that is higher than all before.
    pub fn insert_as(&mut self, id: Id, design: &[f64], outside: bool) {
        self.next_id = id;
        self.push(design, outside);
        self.enter_in_index(self.len() - 1);
    }

    #[inline]
    fn push(&mut self, design: &[f64], outside: bool) -> Id {
        self.records.ids.push(self.next_id);
        self.records.x.push(design);
        self.records.outputs.push_filled(f64::NAN);
        self.records.violation.push(f64::NAN);
        self.statuses.push(Status { state: Standing::Queued, outside });
        self.open[Standing::Queued as usize] += 1;
        self.next_id += 1;
        self.next_id - 1
    }

    /// Of equal designs the first is found, unless it was withdrawn or has failed.
    fn enter_in_index(&mut self, row: usize) {
        if self.statuses[row].outside {
            return;
        }
        let Records { x, violation, .. } = &self.records;
        let hash = fingerprint(x.row(row));
        match self.index.find_mut(hash, |&(other, first)| other == hash && x.row(first) == x.row(row)) {
            None => _ = self.index.insert_unique(hash, (hash, row), |entry| entry.0),
            Some((_, first)) => {
                self.has_repeats = true;
                if self.statuses[*first].state == Standing::Withdrawn || violation[*first].is_infinite() {
                    *first = row;
                }
            }
        }
    }

    fn rebuild_index(&mut self) {
        self.index.clear();
        (0..self.len()).for_each(|row| self.enter_in_index(row));
    }

    /// Puts another design in the place of an open one, which becomes unseen again.
    pub(super) fn replace_design(&mut self, id: Id, design: &[f64], outside: bool) {
        let row = self.known_row(id);
        if let Ok(entry) = self.index.find_entry(fingerprint(self.records.x.row(row)), |entry| entry.1 == row)
        {
            entry.remove();
        }
        self.records.x.row_mut(row).copy_from_slice(design);
        self.statuses[row].outside = outside;
        // Another row may hold the design that has just left the index.
        if self.has_repeats { self.rebuild_index() } else { self.enter_in_index(row) }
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
        let mut rows = Vec::with_capacity(ids.len());
        rows.extend(ids.iter().filter_map(|&id| self.row(id)));
        rows
    }

    fn known_row(&self, id: Id) -> usize {
        self.row(id).expect("the caller has looked the design up")
    }

    #[inline]
    fn open_row(&self, id: Id) -> Result<usize, Error> {
        self.row(id).filter(|&row| self.statuses[row].state.is_open()).ok_or(Error::NotPending(id))
    }

    pub(super) fn require_open(&self, id: Id) -> Result<(), Error> {
        self.open_row(id).map(drop)
    }

    /// Where a design stands, if it is known.
    #[inline]
    pub fn state(&self, id: Id) -> Option<Standing> {
        self.row(id).map(|row| self.statuses[row].state)
    }

    pub(super) fn is_open(&self, id: Id) -> bool {
        self.state(id).is_some_and(Standing::is_open)
    }

    /// Whether a design was withdrawn before the run could know anything of its outputs.
    pub(super) fn is_given_up(&self, id: Id) -> bool {
        let row = self.known_row(id);
        self.statuses[row].state == Standing::Withdrawn && self.records.violation[row].is_nan()
    }

    /// Whether a known design only guides the search.
    pub fn is_outside(&self, id: Id) -> bool {
        self.row(id).is_some_and(|row| self.statuses[row].outside)
    }

    pub(super) fn design(&self, id: Id) -> &[f64] {
        self.records.x.row(self.known_row(id))
    }

    /// Whether the design with an id is known, and has these values.
    pub fn holds(&self, id: Id, design: &[f64]) -> bool {
        self.row(id).is_some_and(|row| self.records.x.row(row) == design)
    }

    /// Moves an open row to any state.
    #[inline]
    fn set_state(&mut self, row: usize, state: Standing) {
        self.open[std::mem::replace(&mut self.statuses[row].state, state) as usize] -= 1;
        if state.is_open() {
            self.open[state as usize] += 1;
        }
    }

    /// Moves a design on if it is in the open state `from`, and says whether it was.
    #[inline]
    pub(super) fn shift(&mut self, id: Id, from: Standing, to: Standing) -> bool {
        let row = self.row(id).filter(|&row| self.statuses[row].state == from);
        row.map(|row| self.set_state(row, to)).is_some()
    }

    pub(super) fn shift_open(&mut self, id: Id, to: Standing) -> Result<(), Error> {
        self.open_row(id).map(|row| self.set_state(row, to))
    }

    /// Gives an open design its outputs, as an evaluated or a given one, and says whether it failed.
    #[inline]
    pub fn complete(&mut self, id: Id, state: Standing, outputs: &[f64]) -> Result<bool, Error> {
        let row = self.open_row(id)?;
        self.set_state(row, state);
        self.records.outputs.row_mut(row).copy_from_slice(outputs);
        self.records.violation[row] = self.criteria.shown_violation(outputs, self.statuses[row].outside);
        self.offer_as_closest(row);
        Ok(self.records.violation[row].is_infinite())
    }

    #[inline]
    fn offer_as_closest(&mut self, row: usize) {
        // The id breaks ties, so that the order of completion does not matter.
        let own = (self.records.violation[row], self.records.ids[row]);
        if self.closest.is_none_or(|closest| own < closest)
            && own.0.is_finite()
            && !self.statuses[row].outside
        {
            self.closest = Some(own);
        }
    }

    /// The least violating design that did not fail.
    pub fn closest(&self) -> Option<Id> {
        self.closest.map(|(_, id)| id)
    }

    /// Replaces the members of `population` by those of the listed designs that have their outputs.
    pub(super) fn gather(&self, ids: &[Id], population: &mut Population) {
        population.clear();
        let Records { ids: all, x, outputs, violation } = &self.records;
        for row in ids.iter().filter_map(|&id| self.row(id)).filter(|&row| !violation[row].is_nan()) {
            let outputs = outputs.row(row);
            let violation =
                if self.statuses[row].outside { self.criteria.violation(outputs) } else { violation[row] };
            self.criteria.append(all[row], x.row(row), outputs, violation, population);
        }
    }

    /// The listed designs alone.
    pub fn designs(&self, ids: &[Id]) -> Matrix {
        self.records.x.select(&self.rows(ids))
    }

    /// The listed designs with their outputs. Forgotten ones are left out.
    pub fn records(&self, ids: &[Id]) -> Records {
        let (rows, Records { ids, x, outputs, violation }) = (self.rows(ids), &self.records);
        Records {
            ids: rows.iter().map(|&row| ids[row]).collect(),
            x: x.select(&rows),
            outputs: outputs.select(&rows),
            violation: rows.iter().map(|&row| violation[row]).collect(),
        }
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
        self.settled += self.closed_rows_from(self.settled);
        &self.front
    }

    fn closed_rows_from(&self, first: usize) -> usize {
        self.statuses[first..].iter().take_while(|status| !status.state.is_open()).count()
    }

    /// Keeps only the first of the listed ids that stand for one design.
    pub fn drop_repeats(&self, ids: &mut Vec<Id>) {
        if self.has_repeats {
            let mut seen = HashSet::new();
            ids.retain(|&id| seen.insert(self.find(self.design(id)).ok()));
        }
    }

    /// The front in the order of its objectives, which spares a result from sorting a copy of it.
    pub fn sorted_front(&mut self) -> Vec<Id> {
        self.front();
        let order = lexicographic_order(self.objectives(&self.rows(&self.front)).view());
        order.into_iter().map(|place| self.front[place as usize]).collect()
    }

    fn objectives(&self, rows: &[usize]) -> Matrix {
        let (objectives, outputs) = (&self.criteria.objectives, &self.records.outputs);
        Matrix::from_fn(rows.len(), objectives.len(), |row, column| {
            objectives[column].sign * outputs[(rows[row], objectives[column].output)]
        })
    }

    /// Forgets all designs but the closest, `held`, and if asked the front. All open ones must be held.
    pub(super) fn forget_all_but(&mut self, mut held: Vec<Id>, keeps_front: bool) {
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
        keep(&mut self.statuses, &rows);
        self.settled = self.closed_rows_from(0);
        self.rebuild_index();
    }

    /// The ids of all the designs that it holds.
    pub fn ids(&self) -> &[Id] {
        &self.records.ids
    }

    /// The ids of the designs in a state, in rising order.
    pub fn ids_in(&self, state: Standing) -> Vec<Id> {
        let rows = self.records.ids.iter().zip(&self.statuses);
        rows.filter(|(_, status)| status.state == state).map(|(&id, _)| id).collect()
    }
}

/// Proof that a design is not in the history, carrying its hash.
pub struct Unseen(u64);
