//! The operators of the NSGA family: simulated binary crossover (Deb and Agrawal 1995) and polynomial
//! mutation (Deb and Goyal 1996). Both clip to the bounds, which is where many optima lie.

use crate::base::random::Rng;
use crate::base::simd::lanes;
use crate::space::{Gene, Space};

const MUTATION_INDEX: f64 = 20.0;

/// The ratio of the children's distance to the parents', for a distribution index of 15 and a `draw`
/// in [0, 1). The exponent 1/16 is four square roots, several times cheaper than a general power.
#[inline]
fn spread_factor(draw: f32) -> f32 {
    let base = if draw <= 0.5 { 2.0 * draw } else { 0.5 / (1.0 - draw) };
    base.sqrt().sqrt().sqrt().sqrt()
}

/// Four factors from one draw. Sixteen bits each are ample, and the roots are taken in one vector.
#[inline]
fn spread_factors(rng: &mut Rng) -> [f32; 4] {
    let bits = rng.bits();
    lanes(|lane| spread_factor((f32::from((bits >> (16 * lane)) as u16) + 0.5) / 65_536.0))
}

/// Crosses each gene with probability 1/2; the two new values go to the children in random order.
pub fn simulated_binary_crossover(space: &Space, first: &mut [f64], second: &mut [f64], rng: &mut Rng) {
    for genes in space.genes().chunks(64) {
        // One draw tosses a coin for each of 64 genes, with no branch per gene to mispredict.
        let mut crossed = rng.bits() >> (64 - genes.len());
        let (exchanged, count) = (rng.bits(), crossed.count_ones() as usize);
        let mut factors = [[0.0; 4]; 16];
        factors[..count.div_ceil(4)].fill_with(|| spread_factors(rng));
        for &factor in &factors.as_flattened()[..count] {
            let index = crossed.trailing_zeros();
            crossed &= crossed - 1;
            let side = ((exchanged >> index & 1) as f64 - 0.5) * f64::from(factor);
            let spread = |a: f64, b: f64, _: &mut Rng| {
                let (middle, reach) = (a + 0.5 * (b - a), side * (b - a));
                (middle - reach, middle + reach)
            };
            match &genes[index as usize] {
                // The spread is the same in any linear scale, so the unit interval can be skipped.
                Gene::Number(axis) if axis.is_linear() => {
                    let (a, b) = spread(first[axis.column], second[axis.column], rng);
                    (first[axis.column], second[axis.column]) = (axis.clip(a), axis.clip(b));
                }
                gene => gene.cross(first, second, rng, spread),
            }
        }
    }
}

/// The operator that mutates each of the n genes of a design with probability 1/n, and at most 1/2.
pub fn polynomial_mutation(space: &Space) -> impl Fn(&mut [f64], &mut Rng) {
    let genes = space.genes();
    // The gap to the next mutated gene is geometric: a draw per mutation in place of one per gene.
    let log_of_staying = (-1.0 / genes.len().max(2) as f64).ln_1p();
    let gap = move |rng: &mut Rng| ((1.0 - rng.unit()).ln() / log_of_staying) as usize;
    move |design, rng| {
        let mut index = gap(rng);
        while let Some(gene) = genes.get(index) {
            let draw = rng.between(-1.0, 1.0);
            let step = (1.0 - draw.abs().powf(1.0 / (MUTATION_INDEX + 1.0))).copysign(draw);
            gene.mutate(design, step, rng);
            index += 1 + gap(rng);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::real;

    #[test]
    fn the_spread_factor_is_the_general_power() {
        for draw in [0.0, 0.1, 0.5, 0.7, 0.999_f32] {
            let base = if draw <= 0.5 { 2.0 * draw } else { 1.0 / (2.0 * (1.0 - draw)) };
            assert!((spread_factor(draw) - base.powf(1.0 / 16.0)).abs() < 1e-6);
        }
    }

    #[test]
    fn crossover_keeps_the_mean_and_touches_half_the_genes() {
        let space = Space::new(&vec![real(-100.0, 100.0); 1000]);
        let (mut first, mut second) = (vec![1.0; 1000], vec![2.0; 1000]);
        simulated_binary_crossover(&space, &mut first, &mut second, &mut Rng::new(0));
        assert!(first.iter().zip(&second).all(|(a, b)| (a + b - 3.0).abs() < 1e-12));
        assert!((440..560).contains(&first.iter().filter(|&&value| value != 1.0).count()));
        assert!((200..300).contains(&first.iter().filter(|&&value| value > 1.5).count()));
    }

    #[test]
    fn mutation_changes_each_gene_once_in_n_tries() {
        let (space, mut rng) = (Space::new(&vec![real(-1.0, 1.0); 10]), Rng::new(0));
        let mut changes = [0; 10];
        for _ in 0..10_000 {
            let mut design = [0.0; 10];
            polynomial_mutation(&space)(&mut design, &mut rng);
            changes.iter_mut().zip(design).for_each(|(count, value)| *count += usize::from(value != 0.0));
        }
        assert!(changes.iter().all(|count| (880..1120).contains(count)), "{changes:?}");
    }
}
