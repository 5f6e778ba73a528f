//! Shares each batch among sources by what their designs have lately gained.

/// What one source has lately been given, and has made of it.
#[derive(Clone, Debug)]
struct Account {
    floor: f64,
    designs: f64,
    reward: f64,
    /// The fraction of a design that it is owed, so that small shares are honoured in small batches.
    owed: f64,
}

/// The accounts of several sources.
#[derive(Clone, Debug)]
pub struct Sharing {
    accounts: Vec<Account>,
    /// The recent mean gain of a design. Gains shrink by decades in a run, so rewards are relative to it.
    usual_gain: f64,
}

impl Sharing {
    /// Each source has the least share that it always gets, and the reward that it is first expected to earn.
    pub fn new(sources: &[(f64, f64)]) -> Self {
        let account =
            |&(floor, reward): &(f64, f64)| Account { floor, designs: 2.0, reward: 2.0 * reward, owed: 0.0 };
        Self { accounts: sources.iter().map(account).collect(), usual_gain: 0.0 }
    }

    /// The recent mean gain of a design.
    pub fn usual_gain(&self) -> f64 {
        self.usual_gain
    }

    fn shares(&self, open: impl Fn(usize) -> bool) -> Vec<f64> {
        let merit = |account: &Account| ((account.reward + 0.02) / (account.designs + 0.5)).powi(2);
        let opened = || self.accounts.iter().enumerate().filter(|&(source, _)| open(source));
        let merits: f64 = opened().map(|(_, account)| merit(account)).sum();
        let free = 1.0 - opened().map(|(_, account)| account.floor).sum::<f64>();
        let mut shares = vec![0.0; self.accounts.len()];
        opened()
            .for_each(|(source, account)| shares[source] = account.floor + free * merit(account) / merits);
        shares
    }

    /// How many of `count` designs each source is to supply. At least one must be `open`.
    pub fn split(&mut self, count: usize, open: impl Fn(usize) -> bool) -> Vec<usize> {
        let shares = self.shares(&open);
        let mut counts = vec![0; shares.len()];
        for _ in 0..count {
            self.accounts.iter_mut().zip(&shares).for_each(|(account, share)| account.owed += share);
            let owed = |source: &usize| self.accounts[*source].owed;
            let opened = (0..shares.len()).filter(|&source| open(source));
            let Some(next) = opened.max_by(|a, b| owed(a).total_cmp(&owed(b))) else { break };
            self.accounts[next].owed -= 1.0;
            counts[next] += 1;
        }
        counts
    }

    /// Takes the source and the gain of each design of a batch. The past fades over some `memory` designs.
    pub fn record(&mut self, outcomes: &[(usize, f64)], memory: f64) {
        if outcomes.is_empty() {
            return;
        }
        let count = outcomes.len() as f64;
        let mean = outcomes.iter().map(|&(_, gain)| gain).sum::<f64>() / count;
        let kept = (-3.0 * count / memory).exp();
        self.usual_gain =
            kept * self.usual_gain.min(30.0 * mean.max(0.02 * self.usual_gain)) + (1.0 - kept) * mean;
        let kept = (-count / memory).exp();
        for account in &mut self.accounts {
            account.designs *= kept;
            account.reward *= kept;
        }
        for &(source, gain) in outcomes {
            self.accounts[source].designs += 1.0;
            if gain > 0.0 {
                // A power below 1 keeps one lucky design from deciding the shares for long.
                self.accounts[source].reward += (gain / self.usual_gain).powf(0.7);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The designs that each of two sources gets in 50 batches of two, if only the `winner` gains.
    fn play(sharing: &mut Sharing, winner: usize, gain: f64) -> [usize; 2] {
        let mut totals = [0; 2];
        for _ in 0..50 {
            let counts = sharing.split(2, |_| true);
            let sources = (0..2).flat_map(|source| std::iter::repeat_n(source, counts[source]));
            let outcomes: Vec<_> =
                sources.map(|source| (source, if source == winner { gain } else { 0.0 })).collect();
            sharing.record(&outcomes, 20.0);
            totals = [totals[0] + counts[0], totals[1] + counts[1]];
        }
        totals
    }

    #[test]
    fn the_source_that_gains_gets_all_but_the_floors_at_any_size_of_gain() {
        let mut sharing = Sharing::new(&[(0.1, 1.0), (0.1, 0.1)]);
        for (winner, gain) in [(1, 1.0), (0, 1e-9)] {
            play(&mut sharing, winner, gain);
            let totals = play(&mut sharing, winner, gain);
            assert!((88..=91).contains(&totals[winner]) && totals[0] + totals[1] == 100, "{totals:?}");
        }
    }

    #[test]
    fn a_closed_source_gets_nothing() {
        assert_eq!(Sharing::new(&[(0.1, 1.0); 3]).split(10, |source| source != 1), [5, 0, 5]);
    }
}
