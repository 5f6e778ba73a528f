//! A multi-armed bandit: it shares designs among arms by what each has lately gained per design.

/// An arm's prior reward counts as this many designs.
const PRIOR_DESIGNS: f64 = 2.0;
/// These are added to an arm's sums, so that one that has hardly been tried keeps some merit.
const REWARD_OFFSET: f64 = 0.02;
const DESIGNS_OFFSET: f64 = 0.5;
/// Shares follow this power of the reward per design.
const GREED: f64 = 2.0;
/// An arm that earns less than this reward per design loses its credit, by half after so many designs.
const FAIR_REWARD: f64 = 0.3;
const GRACE_DESIGNS: f64 = 10.0;
/// The floors are scaled down if together they exceed this.
const MOST_RESERVED: f64 = 0.9;
/// Rewards are worked out once this part of a round is told, so that they compare like with like.
const LEAST_PART_OF_ROUND: f64 = 0.75;
/// Rewards fade over this part of the age, within the limits of `MEMORY`.
const MEMORY_PER_AGE: f64 = 0.25;
const MEMORY: (f64, f64) = (20.0, 1000.0);
/// The usual gain fades this much faster than rewards, since it falls all through a run.
const USUAL_GAIN_HASTE: f64 = 3.0;
/// After a jump, the usual gain falls at once to this multiple of a round's mean...
const MOST_ABOVE_MEAN: f64 = 30.0;
/// ...but to no less than this part of what it was.
const STEEPEST_FALL: f64 = 0.6;
/// A power below 1 keeps one lucky design from deciding the shares for long.
const REWARD_POWER: f64 = 0.7;
/// Older probes have no part in a gain.
const MOST_SHARING_PROBES: f64 = 150.0;

#[derive(Clone, Debug, Default)]
struct Arm {
    /// Fading sums.
    designs: f64,
    reward: f64,
    /// The designs that it is owed, so that small shares are honoured in small batches.
    owed: f64,
    /// The probes since its last gain. They share that gain's reward.
    probes: f64,
}

#[derive(Clone, Debug)]
pub struct Bandit {
    arms: Vec<Arm>,
    /// The arm, the gain, and the number of designs that it took, of each outcome since the last update.
    outcomes: Vec<(usize, f64, f64)>,
    /// The recent mean gain of a design. Gains shrink by decades in a run, so rewards are relative to it.
    usual_gain: f64,
}

impl Bandit {
    /// Each arm has the reward that it is first expected to earn.
    pub fn new(priors: impl IntoIterator<Item = f64>) -> Self {
        let arm =
            |prior: f64| Arm { designs: PRIOR_DESIGNS, reward: PRIOR_DESIGNS * prior, ..Arm::default() };
        Self { arms: priors.into_iter().map(arm).collect(), outcomes: Vec::new(), usual_gain: 0.0 }
    }

    pub fn usual_gain(&self) -> f64 {
        self.usual_gain
    }

    /// From 1 down toward 0, the more designs an arm has lately had without a fair reward.
    pub fn credit(&self, arm: usize) -> f64 {
        let Arm { designs, reward, .. } = self.arms[arm];
        ((reward / FAIR_REWARD + GRACE_DESIGNS) / (designs + GRACE_DESIGNS)).min(1.0)
    }

    /// Each arm's floor, and a part of the rest by its merit. An arm without a floor is closed.
    fn shares(&self, floors: &[Option<f64>]) -> Vec<f64> {
        let merit = |(arm, floor): (&Arm, &Option<f64>)| {
            floor.map_or(0.0, |_| ((arm.reward + REWARD_OFFSET) / (arm.designs + DESIGNS_OFFSET)).powf(GREED))
        };
        let merits: Vec<f64> = self.arms.iter().zip(floors).map(merit).collect();
        let (total, reserved) = (merits.iter().sum::<f64>(), floors.iter().flatten().sum::<f64>());
        let fixed = reserved.min(MOST_RESERVED);
        let share = |(floor, merit): (&Option<f64>, &f64)| {
            floor.map_or(0.0, |floor| floor * fixed / reserved + (1.0 - fixed) * merit / total)
        };
        floors.iter().zip(&merits).map(share).collect()
    }

    /// How many of `count` designs each arm is to supply. One that is not `able` just now is owed its share, up to
    /// `most_owed`. At least one must be open and able.
    pub fn split(
        &mut self,
        count: usize,
        floors: &[Option<f64>],
        most_owed: f64,
        able: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        for (share, arm) in self.shares(floors).into_iter().zip(&mut self.arms) {
            arm.owed = (arm.owed + share * count as f64).clamp(-most_owed, most_owed);
        }
        self.deal(count, f64::NEG_INFINITY, |arm| floors[arm].is_some() && able(arm))
    }

    /// The whole designs that the `able` arms are owed, at most `most` in all.
    pub fn take_owed(&mut self, most: usize, able: impl Fn(usize) -> bool) -> Vec<usize> {
        self.deal(most, 1.0, able)
    }

    fn deal(&mut self, count: usize, least_owed: f64, able: impl Fn(usize) -> bool) -> Vec<usize> {
        let able: Vec<usize> = (0..self.arms.len()).filter(|&arm| able(arm)).collect();
        let mut counts = vec![0; self.arms.len()];
        for _ in 0..count {
            let next = able.iter().copied().max_by(|&a, &b| self.arms[a].owed.total_cmp(&self.arms[b].owed));
            let Some(next) = next.filter(|&arm| self.arms[arm].owed >= least_owed) else { break };
            self.arms[next].owed -= 1.0;
            counts[next] += 1;
        }
        counts
    }

    /// Takes back designs that an arm will supply later.
    pub fn refund(&mut self, arm: usize, count: usize) {
        self.arms[arm].owed += count as f64;
    }

    /// Notes the gain of one design, for the next update. A probe is not meant to gain, but to prepare a gain.
    pub fn record(&mut self, arm: usize, gain: f64, is_probe: bool) {
        let probes = &mut self.arms[arm].probes;
        *probes = (*probes + f64::from(is_probe)).min(MOST_SHARING_PROBES);
        self.outcomes.push((arm, gain, 1.0 + if gain > 0.0 { std::mem::take(probes) } else { 0.0 }));
    }

    /// Turns the recorded gains into rewards if there are nearly `round` of them, and says whether it did. The
    /// past fades the more slowly, the greater the `age` of the run.
    pub fn update(&mut self, round: usize, age: usize) -> bool {
        if self.outcomes.is_empty() || (self.outcomes.len() as f64) < LEAST_PART_OF_ROUND * round as f64 {
            return false;
        }
        let memory = (age as f64 * MEMORY_PER_AGE).clamp(MEMORY.0, MEMORY.1);
        let count = self.outcomes.len() as f64;
        let mean = self.outcomes.iter().map(|&(_, gain, _)| gain).sum::<f64>() / count;
        let kept = (-USUAL_GAIN_HASTE * count / memory).exp();
        let usual = self.usual_gain.min((MOST_ABOVE_MEAN * mean).max(STEEPEST_FALL * self.usual_gain));
        self.usual_gain = kept * usual + (1.0 - kept) * mean;
        let kept = (-count / memory).exp();
        for arm in &mut self.arms {
            (arm.designs, arm.reward) = (kept * arm.designs, kept * arm.reward);
        }
        for (arm, gain, designs) in self.outcomes.drain(..) {
            self.arms[arm].designs += 1.0;
            if gain > 0.0 {
                self.arms[arm].reward += designs * (gain / designs / self.usual_gain).powf(REWARD_POWER);
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FLOORS: [Option<f64>; 2] = [Some(0.1); 2];

    /// The designs that each of two arms gets in 50 batches of two, if only the `winner` gains.
    fn play(bandit: &mut Bandit, winner: usize, gain: f64) -> [usize; 2] {
        let mut totals = [0; 2];
        for _ in 0..50 {
            for (arm, count) in bandit.split(2, &FLOORS, 10.0, |_| true).into_iter().enumerate() {
                (0..count).for_each(|_| bandit.record(arm, if arm == winner { gain } else { 0.0 }, false));
                totals[arm] += count;
            }
            bandit.update(2, 0);
        }
        totals
    }

    #[test]
    fn the_arm_that_gains_gets_all_but_the_floors_at_any_size_of_gain() {
        let mut bandit = Bandit::new([1.0, 0.1]);
        for (winner, gain) in [(1, 1.0), (0, 1e-9)] {
            play(&mut bandit, winner, gain);
            let totals = play(&mut bandit, winner, gain);
            assert!((88..=91).contains(&totals[winner]) && totals[0] + totals[1] == 100, "{totals:?}");
        }
    }

    #[test]
    fn an_arm_loses_credit_while_it_gains_nothing_and_wins_it_back() {
        let mut bandit = Bandit::new([1.0; 2]);
        for winner in [0, 1] {
            for _ in 0..100 {
                (0..2).for_each(|arm| bandit.record(arm, f64::from(arm == winner), false));
                bandit.update(2, 400);
            }
            assert!(bandit.credit(winner) == 1.0 && bandit.credit(1 - winner) < 0.9);
        }
    }

    #[test]
    fn a_closed_arm_gets_nothing() {
        assert_eq!(Bandit::new([1.0; 3]).split(10, &[Some(0.1), None, Some(0.1)], 10.0, |_| true), [5, 0, 5]);
    }

    #[test]
    fn an_arm_that_must_wait_gets_its_share_later() {
        let mut bandit = Bandit::new([1.0; 2]);
        assert_eq!(bandit.split(9, &FLOORS, 10.0, |arm| arm == 0), [9, 0]);
        assert_eq!(bandit.take_owed(100, |_| true), [0, 4]);
    }
}
