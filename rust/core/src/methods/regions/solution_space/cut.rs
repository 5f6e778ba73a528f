//! A condition on the box: a convex model of a constraint must be met all over it.

use super::super::bounds::Bounds;

/// A straight line over one variable.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub x: f64,
    /// The value at `x`.
    pub y: f64,
    pub slope: f64,
}

impl Line {
    pub fn at(self, x: f64) -> f64 {
        self.y + self.slope * (x - self.x)
    }

    /// The end of a side at which it is highest: 0 for the low one.
    pub fn worst_end(self) -> usize {
        usize::from(self.slope > 0.0)
    }
}

/// What one variable adds to a cut: the higher of the tangent where the cut was made, and that at the other end
/// of the side. Only the ends matter to a box, so this serves for a bowl as for a kink.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub near: Line,
    /// `None` unless the constraint bends upward.
    pub far: Option<Line>,
}

impl Term {
    /// The line through 0 at `x`.
    pub fn straight(x: f64, slope: f64) -> Self {
        Self { near: Line { x, y: 0.0, slope }, far: None }
    }

    fn at(self, x: f64) -> f64 {
        self.far.map_or(self.near.at(x), |far| far.at(x).max(self.near.at(x)))
    }
}

/// A sum of one term for each variable, so that its largest value in a box is found side by side.
#[derive(Clone, Debug)]
pub struct Cut {
    /// The constraint that it models. A wall has none.
    pub constraint: Option<usize>,
    pub constant: f64,
    pub terms: Vec<Term>,
}

impl Cut {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().zip(point).map(|(term, &x)| term.at(x)).sum::<f64>()
    }

    /// Where it is largest in a box. A variable that makes no difference stays as near as it can to where it was.
    pub fn worst_point(&self, bounds: &Bounds) -> Vec<f64> {
        let worst = |(term, &[low, high]): (&Term, &[f64; 2])| {
            let higher = |top: f64, x: f64| if term.at(x) > term.at(top) { x } else { top };
            [low, high].into_iter().fold(term.near.x.clamp(low, high), higher)
        };
        self.terms.iter().zip(&bounds.0).map(worst).collect()
    }

    pub fn worst(&self, bounds: &Bounds) -> f64 {
        self.at(&self.worst_point(bounds))
    }

    /// How much it rises from the centre of a box to its worst point.
    pub fn rise(&self, bounds: &Bounds) -> f64 {
        self.worst(bounds) - self.at(&bounds.centre())
    }
}
