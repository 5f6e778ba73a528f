//! The sweep for three objectives: a staircase per front (Kung, Luccio and Preparata 1975), and a
//! binary search over the fronts.

use super::{Fronts, Plan};
use crate::base::matrix::MatrixRef;

/// The ranks of distinct, sorted `rows`, in about O(n log² n) time.
pub fn rank(points: MatrixRef, rows: &[u32], fronts: Fronts, plan: &Plan) -> Vec<u32> {
    // Gathered first, so that the cache misses overlap.
    let steps: Vec<Step> =
        rows.iter().map(|&row| points.row(row as usize)).map(|row| Step { y: row[1], z: row[2] }).collect();
    let mut staircases: Vec<Staircase> = Vec::new();
    let place = |&step: &Step| {
        // Not `partition_point`: with branches, the processor starts the next probe before this one ends.
        let (mut rank, mut end) = (0, staircases.len());
        while rank < end {
            let middle = rank.midpoint(end);
            if staircases[middle].covers(step) {
                rank = middle + 1;
            } else {
                end = middle;
            }
        }
        if rank < staircases.len() {
            staircases[rank].insert(step, plan.flight_steps);
        } else if rank == 0 || fronts == Fronts::All {
            staircases.push(Staircase { flights: vec![Flight::new(vec![step])] });
        }
        rank as u32
    };
    steps.iter().map(place).collect()
}

/// The second and third objectives of a row.
#[derive(Clone, Copy)]
struct Step {
    y: f64,
    z: f64,
}

/// The steps of a front that no other covers, with `y` rising and `z` falling. They are kept in short
/// flights, so that an insertion moves few of them.
struct Staircase {
    flights: Vec<Flight>,
}

/// Consecutive steps; never none.
struct Flight {
    /// The `y` of the first step. The first flight's is not read, and not kept up.
    start: f64,
    steps: Vec<Step>,
}

impl Flight {
    fn new(steps: Vec<Step>) -> Self {
        Self { start: steps[0].y, steps }
    }
}

impl Staircase {
    #[inline]
    fn flight_of(&self, step: Step) -> usize {
        self.flights[1..].partition_point(|flight| flight.start <= step.y)
    }

    /// Whether some step is nowhere worse than `step`.
    #[inline]
    fn covers(&self, step: Step) -> bool {
        let steps = &self.flights[self.flight_of(step)].steps;
        let nearest = steps[steps.partition_point(|other| other.y <= step.y).saturating_sub(1)];
        (nearest.y <= step.y) & (nearest.z <= step.z)
    }

    /// Adds a step that is not covered, and drops those that it covers.
    fn insert(&mut self, step: Step, flight_steps: usize) {
        let flight = self.flight_of(step);
        let steps = &mut self.flights[flight].steps;
        let from = steps.partition_point(|other| other.y < step.y);
        let to = from + steps[from..].iter().take_while(|other| other.z >= step.z).count();
        let reaches_further = to == steps.len();
        if from == to {
            steps.insert(from, step);
        } else {
            steps[from] = step;
            steps.drain(from + 1..to);
        }
        let overflow = (steps.len() > flight_steps).then(|| steps.split_off(steps.len() / 2));
        if reaches_further {
            self.drop_covered(flight + 1, step.z);
        }
        if let Some(steps) = overflow {
            self.flights.insert(flight + 1, Flight::new(steps));
        }
    }

    /// Drops the steps at or above `z`, in the flights from `from` on.
    fn drop_covered(&mut self, from: usize, z: f64) {
        let is_covered = |flight: &&Flight| flight.steps.last().is_some_and(|last| last.z >= z);
        let whole = self.flights[from..].iter().take_while(is_covered).count();
        self.flights.drain(from..from + whole);
        if let Some(Flight { start, steps }) = self.flights.get_mut(from) {
            steps.drain(..steps.iter().take_while(|step| step.z >= z).count());
            *start = steps[0].y;
        }
    }
}
