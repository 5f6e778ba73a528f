//! Random designs.

use super::Space;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;

impl Space {
    /// Appends `count` uniformly random designs.
    pub fn sample(&self, count: usize, rng: &mut Rng, designs: &mut Matrix) {
        for _ in 0..count {
            designs.push(&self.first_design);
            let design = designs.row_mut(designs.rows() - 1);
            self.genes.iter().for_each(|gene| gene.resample(design, rng));
            self.finish_sample(design, rng);
        }
    }
}

/// Designs that cover the range of each number evenly, and use the values of each choice equally often.
pub fn latin_hypercube(space: &Space, count: usize, rng: &mut Rng) -> Vec<Vec<f64>> {
    let mut designs = Matrix::new(space.columns());
    space.sample(count, rng, &mut designs);
    let mut strata: Vec<usize> = (0..count).collect();
    for gene in space.genes() {
        rng.shuffle(&mut strata);
        for (row, &stratum) in strata.iter().enumerate() {
            gene.place((stratum as f64 + rng.unit()) / count as f64, designs.row_mut(row));
        }
    }
    (0..count).for_each(|row| space.finish_sample(designs.row_mut(row), rng));
    designs.iter().map(<[f64]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Variable;
    use crate::testing::real;

    #[test]
    fn each_stratum_and_each_choice_gets_its_share() {
        let space = Space::new(&[real(0.0, 6.0), Variable::Choice { count: 3 }]);
        let designs = latin_hypercube(&space, 6, &mut Rng::new(0));
        let cells = |column: usize| {
            let mut cells: Vec<usize> = designs.iter().map(|design| design[column] as usize).collect();
            cells.sort_unstable();
            cells
        };
        assert_eq!([cells(0), cells(1)], [[0, 1, 2, 3, 4, 5], [0, 0, 1, 1, 2, 2]]);
    }
}
