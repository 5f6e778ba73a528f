//! A global search along each number in turn, through one good design, for landscapes with many local optima.
//!
//! Each line is searched as by Baudiš and Pošík (2015): by a parabola where one promises a better value, and
//! otherwise in the interval that needs the least curvature to hold one. What is found is then carried over to
//! members of the elite. A line that shows no second valley is soon left.

use super::Known;
use crate::algorithms::adaptive::frame::Frame;
use crate::algorithms::adaptive::tune;
use crate::matrix::Matrix;
use crate::population::Population;
use crate::random::Rng;

/// The merit of a design that is infeasible, as an allowance above the worst that is not.
const INFEASIBLE: f64 = f64::INFINITY;
/// No two samples of a line are nearer than this.
const FINEST: f64 = 1e-4;

/// The samples of one number, as (unit value, merit) in rising order. Less merit is better, and the base has 0.
struct Line {
    number: usize,
    samples: Vec<(f64, f64)>,
    asked: usize,
}

impl Line {
    fn valleys(&self) -> impl Iterator<Item = &[(f64, f64)]> {
        self.samples
            .windows(3)
            .filter(|three| three[1].1 < three[0].1.min(three[2].1) && (three[0].1 + three[2].1).is_finite())
    }

    fn is_rugged(&self) -> bool {
        self.valleys().count() > 1
    }

    fn is_open(&self) -> bool {
        self.asked < if self.is_rugged() { tune("long", 80.0) } else { tune("short", 12.0) } as usize
    }

    fn best(&self) -> (f64, f64) {
        self.samples
            .iter()
            .copied()
            .fold((0.0, f64::INFINITY), |best, sample| if sample.1 < best.1 { sample } else { best })
    }

    /// Where to look next, the most promising place last.
    fn wishes(&self, rng: &mut Rng) -> Vec<f64> {
        let mut merits: Vec<f64> =
            self.samples.iter().map(|sample| sample.1).filter(|merit| merit.is_finite()).collect();
        merits.sort_unstable_by(f64::total_cmp);
        let (best, worst) = (merits[0], merits[merits.len() - 1]);
        let margin = (merits[merits.len() / 2] - best).max(1e-12);
        let depth = |merit: f64| (merit.min(worst + margin) - best + tune("deep", 0.3) * margin).sqrt();
        // A bound that has not been sampled is taken to be like its neighbour.
        let (first, last) = (self.samples[0], self.samples[self.samples.len() - 1]);
        let padded = [&[(0.0, first.1)], &self.samples[..], &[(1.0, last.1)]].concat();
        let mut wishes: Vec<(f64, f64)> = Vec::new();
        for pair in padded.windows(2).filter(|pair| pair[1].0 - pair[0].0 > 2.0 * FINEST) {
            let width = pair[1].0 - pair[0].0;
            wishes.push((
                width / (depth(pair[0].1) + depth(pair[1].1)),
                pair[0].0 + width * rng.between(0.3, 0.7),
            ));
        }
        for three in self.valleys() {
            let (place, merit) = vertex(three);
            if merit < best - tune("eps", 1e-4) * margin && (place - three[1].0).abs() > FINEST {
                wishes.push((f64::INFINITY, place));
            }
        }
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        wishes.into_iter().map(|(_, place)| place).collect()
    }
}

/// The lowest point of the parabola through three samples, of which the middle one is the lowest.
fn vertex(three: &[(f64, f64)]) -> (f64, f64) {
    let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
    let (left, right) = (slope(three[0], three[1]), slope(three[1], three[2]));
    let curvature = (right - left) / (three[2].0 - three[0].0);
    let place = 0.5 * (three[0].0 + three[1].0 - left / curvature);
    (place, three[1].1 - curvature * (place - three[1].0).powi(2))
}

/// The design that all lines pass through.
struct Base {
    design: Vec<f64>,
    /// Fixed, so that the merits of a line stay comparable.
    frame: Frame,
    sum: f64,
}

#[derive(Default)]
pub struct Scan {
    base: Option<Base>,
    lines: Vec<Line>,
    /// The line and unit value of each design that was last proposed, unless it carried a finding over.
    pending: Vec<Option<(usize, f64)>>,
    /// The lines whose best value has improved since it was last carried over.
    findings: Vec<usize>,
    /// The part of a design that it is owed.
    owed: f64,
    /// How many scans in a row have found nothing. Each halves the share of the next.
    barren: i32,
}

impl Scan {
    /// Appends its share of `count` designs.
    pub fn propose(&mut self, count: usize, known: &Known, rng: &mut Rng, designs: &mut Matrix) {
        self.pending.clear();
        if known.pool.front.is_empty() {
            return;
        }
        let is_rugged = self.lines.iter().any(Line::is_rugged);
        self.owed += count as f64
            * if is_rugged { tune("scan1", 0.8) } else { tune("scan0", 0.3) }
            * 0.5_f64.powi(self.barren);
        let count = count.min(self.owed as usize);
        self.owed = self.owed.fract();
        if count > 0 && self.findings.is_empty() && !self.lines.iter().any(Line::is_open) {
            self.begin(known, rng);
        }
        let Some(base) = &self.base else { return };
        let numbers = &known.encoding.numbers;
        if count > 0 && !self.findings.is_empty() {
            // Once into the base with all other findings, which is best if the numbers act apart.
            let mut design = base.design.clone();
            for line in self.lines.iter().filter(|line| line.best().1 < 0.0 && line.is_rugged()) {
                design[numbers[line.number].column] = numbers[line.number].value(line.best().0);
            }
            designs.push(&design);
            self.pending.push(None);
        }
        while self.pending.len() < count
            && let Some(line) = self.findings.pop()
        {
            let mut design = known.pool.members.x.row(known.pool.draw_elite(rng)).to_vec();
            let axis = numbers[self.lines[line].number];
            design[axis.column] = axis.value(self.lines[line].best().0);
            designs.push(&design);
            self.pending.push(None);
        }
        let mut open: Vec<usize> = (0..self.lines.len()).filter(|&line| self.lines[line].is_open()).collect();
        open.truncate(count.div_ceil(tune("perline", 2.0) as usize));
        let mut wishes: Vec<Vec<f64>> = open.iter().map(|&line| self.lines[line].wishes(rng)).collect();
        for turn in (0..open.len()).cycle().take(count - self.pending.len()) {
            let line = &mut self.lines[open[turn]];
            line.asked += 1;
            let Some(unit) = wishes[turn].pop() else { continue };
            let (axis, mut design) = (numbers[line.number], base.design.clone());
            design[axis.column] = axis.value(unit);
            designs.push(&design);
            self.pending.push(Some((open[turn], axis.unit(design[axis.column]))));
        }
    }

    fn begin(&mut self, known: &Known, rng: &mut Rng) {
        if tune("debug", 0.0) > 0.0 { eprintln!("SCAN at {} {:.3?}", known.age, self.lines.iter().map(|l| (l.number, l.asked, l.valleys().count(), l.best())).collect::<Vec<_>>()); }
        let has_found = self.lines.iter().any(|line| line.is_rugged() && line.best().1 < -0.01);
        self.barren = if has_found || self.base.is_none() { 0 } else { (self.barren + 1).min(3) };
        let (pool, member) = (&known.pool, known.pool.draw_elite(rng));
        let sum = pool.frame.scaled(pool.members.f.row(member)).iter().sum();
        self.base =
            Some(Base { design: pool.members.x.row(member).to_vec(), frame: pool.frame.clone(), sum });
        let is_fine = |&number: &usize| known.encoding.numbers[number].count() > 20;
        let line = |number: usize| Line {
            number,
            samples: vec![(pool.features.row(member)[number], 0.0)],
            asked: 0,
        };
        self.lines = (0..known.encoding.numbers.len()).filter(is_fine).map(line).collect();
        rng.shuffle(&mut self.lines);
        for _ in 0..self.lines.len() {
            // The lively ones come to the fore.
            let column = known.task.space.genes()[known.draw_gene(rng)].columns().start;
            let place =
                self.lines.iter().position(|line| known.encoding.numbers[line.number].column == column);
            place.into_iter().for_each(|place| self.lines[..=place].rotate_right(1));
        }
    }

    /// Takes the batch in which its designs began at `start`.
    pub fn learn(&mut self, batch: &Population, start: usize) {
        let Some(base) = &self.base else { return };
        for (row, pending) in (start..).zip(self.pending.drain(..)) {
            let Some((index, unit)) = pending else { continue };
            let sum = || base.frame.scaled(batch.f.row(row)).iter().sum::<f64>() - base.sum;
            let merit = if batch.is_feasible(row) { sum() } else { INFEASIBLE };
            let line = &mut self.lines[index];
            if merit < line.best().1 && line.is_rugged() && !self.findings.contains(&index) {
                self.findings.push(index);
            }
            if let Err(place) = line.samples.binary_search_by(|sample| sample.0.total_cmp(&unit)) {
                line.samples.insert(place, (unit, merit));
            }
        }
    }
}
