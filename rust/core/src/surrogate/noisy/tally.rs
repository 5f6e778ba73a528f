//! The samples of one output at one design, and what is believed of it there.

/// The count, the mean and the scatter of some values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// How many values there are.
    pub count: f64,
    /// Their mean. It is not finite if any of them is not.
    pub mean: f64,
    /// The root of the sum of their squared distances from the mean. The sum itself could overflow.
    pub spread: f64,
}

impl Tally {
    /// That of some values. Of none, the mean is NaN.
    pub fn of(values: &[f64]) -> Self {
        let mut tally = Self { mean: if values.is_empty() { f64::NAN } else { 0.0 }, ..Self::default() };
        values.iter().for_each(|&value| tally.add(value));
        tally
    }

    /// Welford's method.
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        let gap = value - self.mean;
        if gap.is_finite() {
            self.mean += gap / self.count;
            self.spread = self.spread.hypot(gap * (1.0 - self.count.recip()).sqrt());
        } else {
            // Of two opposite infinities, the first stays.
            self.mean = if self.mean.is_finite() { value } else { self.mean };
        }
    }

    /// Its degrees of freedom, which are its repeats.
    pub fn freedom(&self) -> f64 {
        (self.count - 1.0).max(0.0)
    }
}

/// What is believed of an output at a design. A new statistic is a field here, and an entry of [`Self::STATISTICS`].
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The expected value.
    pub value: f64,
    /// Its standard error, or NaN if nothing shows how large the noise is.
    pub error: f64,
    /// The standard deviation of one evaluation.
    pub noise: f64,
}

/// The name of a statistic, and how to read it.
type Statistic = (&'static str, fn(&Estimate) -> f64);

impl Estimate {
    /// What a result is told of each estimate.
    pub const STATISTICS: [Statistic; 2] = [("value", |one| one.value), ("error", |one| one.error)];

    /// A value that is taken as it is.
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0, noise: 0.0 }
    }

    /// The same with another value, and an error of which two still reach as far.
    pub(super) fn moved_to(self, value: f64) -> Self {
        Self { value, error: self.error + 0.5 * (value - self.value).abs(), ..self }
    }

    /// The standard deviation of the change that so many more evaluations of the design would make to the value.
    pub fn shift(&self, evaluations: f64) -> f64 {
        if self.error > 0.0 {
            self.error / (self.noise / self.error / evaluations.sqrt()).hypot(1.0)
        } else {
            0.0
        }
    }
}
