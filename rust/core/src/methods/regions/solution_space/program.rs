//! The largest box that the cuts allow: the most Σ ln(width), which is a convex program in the ends.

use super::super::bounds::Bounds;
use super::cut::{Cut, Line};
use crate::numeric::barrier::{Sum, minimise};

/// The weights of the conditions' barriers, beside 1 for a width's.
const WEIGHTS: [f64; 6] = [1.0, 0.2, 0.04, 8e-3, 1.6e-3, 3e-4];
/// The knee of a width, as a share of the last.
const WIDTH_KNEE: f64 = 1e-6;
/// The kink between the two lines of a term is rounded off over this share of the side, per weight. So are
/// the barriers, at this times its square: Newton's method jams on anything sharp while it is still far off.
const ROUNDING: f64 = 0.1;
/// How often the box from which the search starts is halved at most.
const MOST_HALVINGS: usize = 10;
/// An end moves onto a bound that is nearer than this share of the width, and likewise onto `around`.
const SNAP: f64 = 2e-3;
/// An end this near to `around` moves onto it however narrow the box is, so a side with no room closes.
const LEAST_ROOM: f64 = 1e-7;

/// The unknowns are the moves of the low and the high end of each side in turn, in widths of the last box.
struct Program<'a> {
    last: &'a Bounds,
    /// The least and the most that each unknown may be.
    limits: Vec<[f64; 2]>,
    /// Each cut with the level that it must stay below, and its scale.
    cuts: Vec<(&'a Cut, f64, f64)>,
}

/// The largest box in which each cut keeps a slack of `margin`, and that holds `around`. No face lies further
/// out than `reach` times the width of the `last` box, unless the feasible `anchor` does.
pub fn largest_box(
    cuts: &[Cut],
    last: &Bounds,
    reach: f64,
    margin: f64,
    anchor: &[f64],
    around: Option<&[f64]>,
) -> Bounds {
    // A box that is just this point meets every condition, whatever a model or the margin says.
    let safe = around.unwrap_or(anchor);
    let as_move =
        |axis: usize, end: usize, x: f64| (x - last.0[axis][end]) / last.width(axis).max(f64::MIN_POSITIVE);
    let mut limits = Vec::new();
    for (axis, &[low, high]) in last.0.iter().enumerate() {
        let further = reach * last.width(axis);
        let outer = [(low.min(safe[axis]) - further).max(0.0), (high.max(safe[axis]) + further).min(1.0)];
        let inner = around.map_or([outer[1], outer[0]], |point| [point[axis]; 2]);
        limits.push([outer[0], inner[0]].map(|x| as_move(axis, 0, x)));
        limits.push([inner[1], outer[1]].map(|x| as_move(axis, 1, x)));
    }
    let levelled = cuts.iter().filter(|cut| cut.rise(last).is_normal());
    let levelled = levelled.map(|cut| (cut, cut.at(safe).max(-margin * cut.rise(last)), cut.rise(last)));
    let program = Program { last, limits, cuts: levelled.collect() };

    // Newton's method does best from where every cut has slack.
    let mut start = last.shrunk(anchor, 0.5);
    for _ in 0..MOST_HALVINGS {
        if program.cuts.iter().any(|&(cut, level, _)| cut.worst(&start) >= level) {
            start = start.shrunk(anchor, 0.5);
        }
    }
    let start = program.limits.iter().enumerate().map(|(place, &[least, most])| {
        let gap = SNAP * (most - least) * start.size() / last.size();
        as_move(place / 2, place % 2, start.0[place / 2][place % 2]).max(least + gap).min(most - gap)
    });
    let moves =
        minimise(start.collect(), &WEIGHTS, |moves, weight, sum| program.add_terms(moves, weight, sum));

    let side = |axis: usize| {
        let [low, high] = [0, 1].map(|end| {
            let [least, most] = program.limits[2 * axis + end];
            program.end(axis, end, moves[2 * axis + end].clamp(least, most)).clamp(0.0, 1.0)
        });
        let near = SNAP * (high - low);
        let mut ends = [if low < near { 0.0 } else { low }, if high > 1.0 - near { 1.0 } else { high }];
        if let Some(x) = around.map(|point| point[axis]) {
            let room = near.max(LEAST_ROOM);
            ends = [if low > x - room { x } else { ends[0] }, if high < x + room { x } else { ends[1] }];
        }
        if ends[0] < ends[1] || around.is_some() { ends } else { last.0[axis] }
    };
    Bounds((0..last.0.len()).map(side).collect())
}

fn knee(weight: f64) -> f64 {
    ROUNDING * weight * weight
}

impl Program<'_> {
    fn end(&self, axis: usize, end: usize, moved: f64) -> f64 {
        self.last.0[axis][end] + moved * self.last.width(axis)
    }

    fn add_terms(&self, moves: &[f64], weight: f64, sum: &mut Sum) {
        for low in (0..moves.len()).step_by(2) {
            sum.barrier(1.0, WIDTH_KNEE, 1.0 + moves[low + 1] - moves[low], &[(low, -1.0), (low + 1, 1.0)]);
        }
        for (place, &[least, most]) in self.limits.iter().enumerate() {
            sum.barrier(weight, knee(weight), moves[place] - least, &[(place, 1.0)]);
            sum.barrier(weight, knee(weight), most - moves[place], &[(place, -1.0)]);
        }
        self.cuts.iter().for_each(|&(cut, level, scale)| self.add_cut(cut, level, scale, moves, weight, sum));
    }

    fn add_cut(&self, cut: &Cut, level: f64, scale: f64, moves: &[f64], weight: f64, sum: &mut Sum) {
        let (mut slack, mut slopes, mut kinks) = ((level - cut.constant) / scale, Vec::new(), Vec::new());
        for (axis, term) in cut.terms.iter().enumerate() {
            // The highest value of a line on the side, and its derivative by the unknown that it depends on.
            let top = |line: Line| {
                let (end, rate) = (line.worst_end(), line.slope * self.last.width(axis) / scale);
                (line.at(self.end(axis, end, moves[2 * axis + end])) / scale, (2 * axis + end, rate))
            };
            let (a, (place, rate)) = top(term.near);
            let Some((b, (other_place, other_rate))) = term.far.map(top) else {
                slack -= a;
                slopes.extend((rate != 0.0).then_some((place, -rate)));
                continue;
            };
            // max(a, b) = (a + b) / 2 + |a - b| / 2, with the kink of the absolute value rounded off.
            let (gap, rounding) = ((a - b) / 2.0, ROUNDING * weight * (rate - other_rate).abs());
            let root = (gap * gap + rounding * rounding).sqrt().max(f64::MIN_POSITIVE);
            slack -= (a + b) / 2.0 + root;
            let share = (1.0 + gap / root) / 2.0;
            slopes.extend([(place, -share * rate), (other_place, (share - 1.0) * other_rate)]);
            kinks.push((
                (rounding / root).powi(2) / (4.0 * root),
                [(place, rate), (other_place, -other_rate)],
            ));
        }
        let force = sum.barrier(weight, knee(weight), slack, &slopes);
        for (sharpness, rates) in kinks {
            for (row, rate) in rates {
                rates
                    .iter()
                    .for_each(|&(column, other)| sum.curve(row, column, force * sharpness * rate * other));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::cut::Term;
    use super::*;

    fn assert_near(found: &Bounds, expected: [[f64; 2]; 2]) {
        let mut pairs = found.0.as_flattened().iter().zip(expected.as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 3e-3), "{found:?}");
    }

    #[test]
    fn the_box_under_a_line_has_its_corner_halfway_unless_it_must_hold_a_point() {
        let line = Cut {
            constraint: None,
            constant: -1.0,
            terms: vec![Term::straight(0.0, 1.0), Term::straight(0.0, 2.0)],
        };
        let (cuts, last) = ([line], Bounds(vec![[0.1, 0.9], [0.05, 0.6]]));
        assert_near(&largest_box(&cuts, &last, 1.0, 0.0, &[0.2, 0.1], None), [[0.0, 0.5], [0.0, 0.25]]);
        assert_near(
            &largest_box(&cuts, &last, 1.0, 0.0, &[0.2, 0.1], Some(&[0.8, 0.1])),
            [[0.0, 0.8], [0.0, 0.1]],
        );
    }

    #[test]
    fn the_box_in_a_diamond_is_the_square_at_its_centre() {
        let kink = Term { far: Some(Line { x: 0.5, y: 0.0, slope: -1.0 }), ..Term::straight(0.5, 1.0) };
        let diamond = Cut { constraint: None, constant: -0.4, terms: vec![kink; 2] };
        let last = Bounds(vec![[0.2, 0.5], [0.45, 0.8]]);
        assert_near(&largest_box(&[diamond], &last, 1.0, 0.0, &[0.4, 0.6], None), [[0.3, 0.7]; 2]);
    }
}
