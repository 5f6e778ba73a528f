//! The reference directions of NSGA-III (Deb and Jain 2014, section IV-B).

use crate::base::matrix::Matrix;

/// At most `most` points on the unit simplex, or its corners if there are more of those.
///
/// A lattice with fewer divisions than objectives has no interior point, so a second one, half the size, is
/// put inside it (Figure 4).
pub fn reference_directions(objectives: usize, most: usize) -> Matrix {
    let mut directions = Matrix::new(objectives);
    let outer = finest_divisions(objectives, most).max(1);
    add_lattice(outer, 1.0, &mut directions);
    let inner = finest_divisions(objectives, most.saturating_sub(directions.rows()));
    if outer < objectives && inner > 0 {
        add_lattice(inner, 0.5, &mut directions);
    }
    directions
}

/// The most divisions whose lattice has at most `most` points (equation 3).
fn finest_divisions(objectives: usize, most: usize) -> usize {
    if objectives == 1 {
        return 0;
    }
    let (mut divisions, mut points) = (0, 1);
    loop {
        points = points * (objectives + divisions) as u128 / (divisions + 1) as u128;
        if points > most as u128 {
            return divisions;
        }
        divisions += 1;
    }
}

/// The lattice of Das and Dennis (1998), shrunk toward the centre to `size`.
fn add_lattice(divisions: usize, size: f64, directions: &mut Matrix) {
    let last = directions.columns() - 1;
    let mut parts = vec![0; last + 1];
    parts[0] = divisions;
    loop {
        let row = directions.push_filled((1.0 - size) / parts.len() as f64);
        row.iter_mut().zip(&parts).for_each(|(slot, &part)| *slot += size * part as f64 / divisions as f64);
        let Some(giver) = parts[..last].iter().rposition(|&part| part > 0) else { return };
        parts[giver] -= 1;
        parts[giver + 1] = std::mem::take(&mut parts[last]) + 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counts_are_those_of_the_papers_table_1() {
        for (objectives, population, count) in
            [(3, 92, 91), (5, 212, 210), (8, 156, 156), (10, 276, 275), (15, 136, 135)]
        {
            assert_eq!(reference_directions(objectives, population).rows(), count);
        }
    }

    #[test]
    fn directions_are_distinct_points_of_the_simplex() {
        for (objectives, population) in [(1, 100), (2, 2), (4, 30), (6, 3), (8, 100)] {
            let directions = reference_directions(objectives, population);
            assert!((1..=population.max(objectives)).contains(&directions.rows()));
            for (index, direction) in directions.iter().enumerate() {
                assert!((direction.iter().sum::<f64>() - 1.0).abs() < 1e-12);
                assert!(directions.iter().take(index).all(|other| other != direction));
            }
        }
    }
}
