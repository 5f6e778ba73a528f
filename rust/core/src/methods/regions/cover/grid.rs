//! The cells of the grids. At level `l`, each side of the unit cube is cut into `2^l` parts.

use std::collections::BTreeSet;

use super::super::bounds::Bounds;
use crate::base::random::Rng;

pub const MOST_DIMENSIONS: usize = 4;
/// The finest level: about 1e-9 of the range.
pub const FINEST: u32 = 30;

/// The side of the cells at a level.
pub fn side(level: u32) -> f64 {
    1.0 / f64::from(1u32 << level)
}

/// A closed cube of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub level: u32,
    dimensions: usize,
    index: [u32; MOST_DIMENSIONS],
}

impl Cell {
    /// The cell that holds a point, or the nearest one.
    pub fn at(point: &[f64], level: u32) -> Self {
        let mut index = [0; MOST_DIMENSIONS];
        for (index, x) in index.iter_mut().zip(point) {
            *index = ((x / side(level)) as u32).min((1 << level) - 1);
        }
        Self { level, dimensions: point.len(), index }
    }

    /// The cells that come within `margin` of a point, which is less than half their side. Some come twice.
    pub fn near(point: &[f64], level: u32, margin: f64) -> impl Iterator<Item = Self> {
        Self::corners_of(Bounds::around(point, margin)).map(move |corner| Self::at(&corner, level))
    }

    pub fn bounds(self) -> Bounds {
        let ends = |&index: &u32| [index, index + 1].map(|end| f64::from(end) * side(self.level));
        Bounds(self.index[..self.dimensions].iter().map(ends).collect())
    }

    pub fn corners(self) -> impl Iterator<Item = Vec<f64>> {
        Self::corners_of(self.bounds())
    }

    fn corners_of(Bounds(sides): Bounds) -> impl Iterator<Item = Vec<f64>> {
        (0..1usize << sides.len())
            .map(move |bits| sides.iter().enumerate().map(|(axis, ends)| ends[bits >> axis & 1]).collect())
    }

    /// The paper's split: the cells of the next level that make up this one.
    pub fn split(self) -> impl Iterator<Item = Self> {
        (0..1u32 << self.dimensions).map(move |bits| Self {
            level: self.level + 1,
            index: std::array::from_fn(|axis| 2 * self.index[axis] + (bits >> axis & 1)),
            ..self
        })
    }

    fn parent(self) -> Self {
        Self { level: self.level - 1, index: self.index.map(|index| index / 2), ..self }
    }

    /// The paper's mutation: the box with every end moved outward by a share of the side.
    pub fn widened(self, share: f64) -> Bounds {
        Bounds::around(&self.bounds().centre(), (0.5 + share) * side(self.level))
    }
}

/// Puts a cell in the place of its parts wherever they are all there.
fn undo_splits(cells: impl IntoIterator<Item = Cell>) -> BTreeSet<Cell> {
    let mut cells: BTreeSet<Cell> = cells.into_iter().collect();
    for level in (1..=cells.last().map_or(0, |finest| finest.level)).rev() {
        let parents: BTreeSet<Cell> =
            cells.iter().filter(|cell| cell.level == level).map(|cell| cell.parent()).collect();
        for parent in parents {
            if parent.split().all(|part| cells.contains(&part)) {
                parent.split().for_each(|part| _ = cells.remove(&part));
                cells.insert(parent);
            }
        }
    }
    cells
}

/// The paper's union and merge: joins cells that do not overlap, for as long as two boxes share a whole face.
/// The result is sorted.
pub fn merge(cells: impl IntoIterator<Item = Cell>) -> Vec<Bounds> {
    // Cells of different levels, joined as they come, can interlock so that no two boxes share a face.
    let mut boxes: Vec<Bounds> = undo_splits(cells).into_iter().map(Cell::bounds).collect();
    // The ends are not negative, so their bits are in their order.
    let bits = |ends: &[f64; 2]| ends.map(f64::to_bits);
    let dimensions = boxes.first().map_or(0, |first| first.0.len());
    let mut count = usize::MAX;
    while boxes.len() < count {
        count = boxes.len();
        for axis in (0..dimensions).rev() {
            let others = || (0..dimensions).filter(|&other| other != axis);
            boxes.sort_by_cached_key(|one| {
                others().chain([axis]).map(|a| bits(&one.0[a])).collect::<Vec<_>>()
            });
            boxes.dedup_by(|Bounds(next), Bounds(kept)| {
                let joins =
                    kept[axis][1] == next[axis][0] && others().all(|other| kept[other] == next[other]);
                if joins {
                    kept[axis][1] = next[axis][1];
                }
                joins
            });
        }
    }
    boxes.sort_by_cached_key(|one| one.0.iter().map(bits).collect::<Vec<_>>());
    boxes
}

/// At least `count` random points of the cube, one in each cell of an even grid, in random order.
pub fn scan(dimensions: usize, count: usize, rng: &mut Rng) -> Vec<Vec<f64>> {
    let parts = (1usize..).find(|parts| parts.pow(dimensions as u32) >= count).unwrap_or(1);
    let point = |mut number: usize| {
        Bounds::unit(dimensions).at(|| {
            let part = number % parts;
            number /= parts;
            (part as f64 + rng.unit()) / parts as f64
        })
    };
    let mut points: Vec<_> = (0..parts.pow(dimensions as u32)).map(point).collect();
    rng.shuffle(&mut points);
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_boxes_hold_the_same_points_once_each() {
        let mut rng = Rng::new(0);
        for dimensions in 1..=MOST_DIMENSIONS {
            let coarse = Cell::at(&vec![0.0; dimensions], 0).split().flat_map(Cell::split);
            let mut cells: Vec<Cell> = coarse
                .flat_map(|cell| if rng.chance(0.5) { vec![cell] } else { cell.split().collect() })
                .collect();
            assert_eq!(merge(cells.clone()), [Bounds::unit(dimensions)]);
            cells.retain(|_| rng.chance(0.7));
            let boxes = merge(cells.clone());
            for point in scan(dimensions, 100, &mut rng) {
                let holders = boxes.iter().filter(|bounds| bounds.contains(&point)).count();
                assert_eq!(holders, usize::from(cells.iter().any(|cell| cell.bounds().contains(&point))));
            }
        }
    }

    #[test]
    fn a_point_near_a_face_is_near_both_its_cells_but_none_beyond_the_cube() {
        let near: BTreeSet<Cell> = Cell::near(&[0.49, 1.0], 2, 0.05).collect();
        assert_eq!(merge(near), [Bounds(vec![[0.25, 0.75], [0.75, 1.0]])]);
    }
}
