//! Every tuned constant of the search, with its reason. A pair is a least and a greatest value, unless said otherwise.
//!
//! The age of a run is its number of evaluations.

mod proposers;

pub use self::proposers::*;
use super::state::State;

/// A value while the front improves quickly, and the value that it moves to as gains dry up.
pub struct ByStagnation(f64, f64);

impl ByStagnation {
    pub fn at(&self, state: &State) -> f64 {
        self.0 + (self.1 - self.0) * state.stagnation()
    }
}

pub mod search {
    /// The first sample has this many designs more than there are variables, so that a plane can be fitted.
    pub const FIRST_SAMPLE_SURPLUS: usize = 5;
    /// With many variables, a search does better than more random designs.
    pub const LARGEST_FIRST_SAMPLE: usize = 100;
    /// A round has one design for each so many evaluations before it.
    pub const ROUNDS_PER_AGE: usize = 28;
    /// From this age on, rounds grow twice as fast, which keeps a long run quick.
    pub const LONG_RUN: usize = 600;
    pub const LARGEST_ROUND: usize = 200;
    /// Many outputs in many variables are slow to fit, so an early round has one more design for each so many of their
    /// product, up to a limit.
    pub const MODEL_SIZE_PER_DESIGN: usize = 100;
    pub const LARGEST_EARLY_ROUND: usize = 8;
    /// A proposer that must wait for outcomes can save up its share of this many rounds.
    pub const MOST_ROUNDS_OWED: usize = 2;
    /// How often the proposers are asked to fill a batch before mutations do it.
    pub const MOST_PASSES: usize = 3;
    /// Designs that are asked for one by one are proposed a part of a round at a time, since each request
    /// updates the models.
    pub const MOST_REQUESTS_PER_ROUND: usize = 4;
    /// A small space may have no new design left, so a repeat is mutated only so often.
    pub const MOST_MUTATIONS: usize = 20;
    /// The first gains are too erratic to judge stagnation by.
    pub const LEAST_AGE_TO_JUDGE: usize = 60;
    /// Stagnation is a half when doubling the run would add this part to the hypervolume.
    pub const SLOW_PROGRESS: f64 = 0.005;
    /// Until a design is feasible, gains are falls of the violation, and this stands in for the hypervolume.
    pub const INFEASIBLE_WHOLE_GAIN: f64 = 100.0;
    /// A gain below this part of the hypervolume never pays for a series of designs.
    pub const NEGLIGIBLE_GAIN: f64 = 1e-4;
    /// A design that needs no model is drawn up to so many times, until it is more likely to succeed than to fail.
    pub const MOST_REDRAWS: usize = 4;
    /// The margin to failures widens while more than this share of the designs fails for no known reason.
    pub const FAILURE_TARGET: f64 = 0.08;
    /// What one failure adds to the margin.
    pub const FAILURE_MARGIN_RATE: f64 = 0.1;
    /// A margin of 1 would allow only designs that are surer than the successes themselves.
    pub const WIDEST_FAILURE_MARGIN: f64 = 0.8;
    /// The calls of the cheap function that each design earns the gate.
    pub const CALLS_PER_DESIGN: f64 = 1000.0;
}

pub mod noise {
    /// The first sample is so many times as large, since a model must see the signal through the noise.
    pub const FIRST_SAMPLE_FACTOR: usize = 2;
    /// The most designs in a model. It needs more than without noise, since it averages over them.
    pub const MODEL_SIZE: usize = 400;
    /// Hyperparameters are learnt anew when the age has grown by this factor. Between, only the data change.
    pub const RELEARNING_GROWTH: f64 = 1.3;
    /// A design is feasible if its estimates meet the inequalities by so many standard errors. At 0, every other
    /// design on a limit would break it.
    pub const SAFETY: f64 = 1.0;
    /// Only repeats tell noise from fine detail. So there are at least so many, and this share of the age besides.
    pub const LEAST_REPEATS: f64 = 2.0;
    pub const LEAST_REPEAT_SHARE: f64 = 0.08;
    /// If so many repeats have all agreed, no share is kept for more.
    pub const REPEATS_TO_BE_SURE: usize = 12;
    /// New designs must keep coming, since they teach the models more than their own gains show. So each earns only so
    /// many repeats, of which so many can be saved up, or a batch.
    pub const REPEATS_PER_DESIGN: f64 = 0.5;
    pub const MOST_SAVED_REPEATS: f64 = 2.0;
    /// One repeat seldom changes a choice where several would, so its worth is a share of that of so many.
    pub const LOOK_AHEAD: f64 = 3.0;
    /// Repeats go to members that would gain if they were so many standard errors better, and to at most so many.
    pub const CONTENDER_REACH: f64 = 2.5;
    pub const MOST_CONTENDERS: usize = 48;
}

pub mod bandit {
    /// An arm's prior reward counts as this many designs.
    pub const PRIOR_DESIGNS: f64 = 2.0;
    /// These are added to an arm's sums, so that one that has hardly been tried keeps some merit.
    pub const REWARD_OFFSET: f64 = 0.02;
    pub const DESIGNS_OFFSET: f64 = 0.5;
    /// Shares follow this power of the reward per design.
    pub const GREED: f64 = 2.0;
    /// An arm that earns less than this reward per design loses its credit, by half after so many designs.
    pub const FAIR_REWARD: f64 = 0.3;
    pub const GRACE_DESIGNS: f64 = 10.0;
    /// The floors are scaled down if together they exceed this.
    pub const MOST_RESERVED: f64 = 0.9;
    /// Rewards are worked out once this part of a round is told, so that they compare like with like.
    pub const LEAST_PART_OF_ROUND: f64 = 0.75;
    /// Rewards fade over this part of the age, within the limits of `MEMORY`.
    pub const MEMORY_PER_AGE: f64 = 0.25;
    pub const MEMORY: (f64, f64) = (20.0, 1000.0);
    /// The usual gain fades this much faster than rewards, since it falls all through a run.
    pub const USUAL_GAIN_HASTE: f64 = 3.0;
    /// After a jump, the usual gain falls at once to this multiple of a round's mean...
    pub const MOST_ABOVE_MEAN: f64 = 30.0;
    /// ...but to no less than this part of what it was.
    pub const STEEPEST_FALL: f64 = 0.6;
    /// A power below 1 keeps one lucky design from deciding the shares for long.
    pub const REWARD_POWER: f64 = 0.7;
    /// Older probes have no part in a gain.
    pub const MOST_SHARING_PROBES: f64 = 150.0;
}

pub mod archive {
    /// Beyond this many members, it is thinned to the elite, the newest and a sample of the rest.
    pub const MOST_MEMBERS: usize = 2000;
    pub const KEPT_ELITE: usize = 900;
    pub const KEPT_NEWEST: usize = 400;
    pub const KEPT_OTHERS: usize = 200;
    /// The usual reference point, in ranges of the front from its ideal point.
    pub const REFERENCE: f64 = 1.15;
    /// The share of the batches that value the ends more, and their reference points.
    pub const FAR_REFERENCE_CHANCE: f64 = 0.35;
    pub const FAR_REFERENCES: (f64, f64) = (1.5, 10.0);
    /// Where the first designs spread wider than that, the point reaches as far, up to this.
    pub const FARTHEST_REFERENCE: f64 = 1e6;
    /// How many near misses are kept. Each counts by its gain over its violation, which is at least this.
    pub const NEAR_MISSES: usize = 10;
    pub const NEGLIGIBLE_VIOLATION: f64 = 1e-3;
    /// How many of the least violating members stand in for the elite until one is feasible.
    pub const STAND_INS: usize = 5;
    /// Fewer designs than this say too little of the objectives' sizes.
    pub const FIRST_DESIGNS: usize = 12;
    /// The ends own few directions, so they get this share of the draws besides.
    pub const END_CHANCE: f64 = 0.1;
    /// A mate is the nearest of up to so many members of the elite.
    pub const MOST_NEIGHBOUR_DRAWS: usize = 60;
    /// A new normalisation is dear, so it waits for one design per so many before it, and at most for so many.
    pub const NORMALISATIONS_PER_AGE: usize = 32;
    pub const LONGEST_NORMALISATION: usize = 100;
    /// A front with more members than this could fit itself to the directions, which are therefore sometimes renewed.
    pub const CROWDED_FRONT: usize = 50;
    pub const NEW_DIRECTIONS_CHANCE: f64 = 0.1;
    /// A given design that is more than this many ranges beyond a bound would only mislead the models.
    pub const FARTHEST_OUTSIDE: f64 = 2.0;
    /// A sample of so many of those that are near leaves room for the designs of the space.
    pub const MOST_OUTSIDE: usize = 1000;
}

pub mod normalisation {
    /// A trade of less than this much gain for each unit of loss is not a sensible one.
    pub const LEAST_TRADE: f64 = 2e-3;
    /// Until there is a front, a range reaches to this quantile of all designs.
    pub const INFEASIBLE_QUANTILE: f64 = 0.9;
    /// The range of a small front is widened toward that of all designs by at most this factor.
    pub const MOST_WIDENING: f64 = 10.0;
    /// The share of the first designs that counts as the better ones.
    pub const BETTER_QUANTILE: f64 = 0.25;
    /// Trades are measured in the spread of this share of the front, which leaves out its outliers.
    pub const FRONT_QUANTILE: f64 = 0.7;
    /// That unit is at least this part of the first designs' spread, if the front is as wide.
    pub const FIRST_SPREAD_SHARE: f64 = 0.02;
    /// Members within this part of that from the best value are left out of the quantile.
    pub const EDGE_SHARE: f64 = 1e-3;
    /// A difference of this part of a spread is mere rounding.
    pub const NEGLIGIBLE_SHARE: f64 = 1e-9;
    /// A front without a range gets at least this part of the first designs' spread.
    pub const LEAST_RANGE_SHARE: f64 = 1e-3;
    /// If so many members share the best value of an objective, no model is believed that predicts a better one.
    pub const MEMBERS_ON_A_FLOOR: usize = 3;
    /// From so many objectives on, hardly any design dominates another, and the ranges come from the corners.
    pub const MANY_OBJECTIVES: usize = 4;
    /// A range from the corners that is below the first of these units has collapsed, and is widened to the second.
    pub const COLLAPSED_RANGE: f64 = 0.02;
    pub const REOPENED_RANGE: f64 = 3.0;
}

pub mod operators {
    /// The step sizes of a mutation of several genes, as parts of their ranges.
    pub const JOINT_SIGMAS: (f64, f64) = (0.003, 0.5);
    /// A line crossover mostly lands between the parents, and otherwise so many of their distances beyond the base.
    pub const INTERPOLATION_CHANCE: f64 = 0.7;
    pub const INTERPOLATION_WEIGHTS: (f64, f64) = (0.2, 0.8);
    pub const EXTRAPOLATIONS: (f64, f64) = (0.1, 2.0);
    /// Differential evolution changes few genes, as suits separate effects, or most, as suits coupled ones.
    pub const CROSSOVER_RATES: [f64; 2] = [0.1, 0.9];
    pub const DIFFERENTIAL_WEIGHTS: (f64, f64) = (0.3, 1.0);
    /// A uniform mutation reaches this far beyond each bound, and so often lands on it.
    pub const BOUND_SHARE: f64 = 0.1;
    /// How often a child that equals a parent is mutated.
    pub const MOST_MUTATIONS: usize = 4;
}

pub mod models {
    /// A global model has a base and so many designs for each feature, within limits. Its cost is cubic in that.
    pub const GLOBAL_SIZE_BASE: usize = 40;
    pub const GLOBAL_SIZE_PER_FEATURE: usize = 8;
    pub const GLOBAL_SIZES: (usize, usize) = (100, 200);
    /// The parts of a global model that go to the elite and to the newest designs.
    pub const ELITE_SHARE: f64 = 0.4;
    pub const NEWEST_SHARE: f64 = 0.3;
    /// Below so many designs, the hyperparameters climb so many steps in each fit: the data still change much.
    pub const EARLY_STEPS: [(usize, f64); 2] = [(40, 4.5), (80, 3.0)];
    /// Later they climb so many, and beyond this age, fewer.
    pub const LATE_STEPS: f64 = 1.5;
    pub const GLOBAL_STEP_AGE: f64 = 200.0;
    /// A model with a smaller relative error has little left to learn, and gets down to this share of the steps.
    pub const GOOD_ERROR: f64 = 1e-3;
    pub const LEAST_STEP_SHARE: f64 = 0.2;
    /// Fresh hyperparameters are tried each time the age doubles, up to these ages.
    pub const RESTART_AGE_PER_FEATURE: usize = 10;
    pub const LAST_RESTART_AGE: usize = 320;
    pub const LAST_CONSTRAINT_RESTART_AGE: usize = 60;
    /// The error that calls for them grows with the age, from this one on.
    pub const RESTART_PATIENCE: f64 = 50.0;
    /// An inequality with a smaller error does without a step more of its data in each fit, up to a limit.
    pub const EASY_ERROR: f64 = 2e-3;
    pub const SPARING_STEP: f64 = 0.1;
    pub const MOST_SPARED: f64 = 0.7;
    /// It keeps enough designs for the lines and parabolas of its trend.
    pub const LEAST_TRAINING_BASE: usize = 11;
    pub const LEAST_TRAINING_PER_FEATURE: usize = 3;
    /// From this much work for each output, about a millisecond, fitting them side by side repays the threads.
    pub const THREADED_WORK: usize = 4_000_000;
    /// A prediction is believed up to so many spans of the data below and above them.
    pub const EXTRAPOLATION_SPANS: (f64, f64) = (2.0, 1.0);
    /// A local box is at least this part of its greatest width in every number, so that it cannot collapse.
    pub const THINNEST: f64 = 0.2;
    pub const SMALLEST_BOX: f64 = 1e-9;
    /// A constraint is not modelled if all designs meet it by more than this part of their spread.
    pub const RELEVANT_SLACK: f64 = 0.5;
    /// Of an array with more limits than this, only those are modelled that are among the few worst of a member.
    pub const LONGEST_WHOLE_ARRAY: usize = 256;
    pub const WORST_PER_MEMBER: usize = 3;
    /// A model costs the more the wider a design is. So their number is this over its columns, within these limits.
    pub const ELEMENT_COLUMNS: usize = 3_200;
    pub const MOST_ELEMENTS: (usize, usize) = (3, 32);
    /// So many of the newest members have the first say in that.
    pub const NEWEST_FOR_ELEMENTS: usize = 16;
    /// The worst value of the array gets a model too, if over this part of them have a worst element that is new.
    pub const MOVING_PEAK_SHARE: f64 = 0.25;
    /// Values are cut off here, so that their squares stay finite.
    pub const LARGEST_VALUE: f64 = 1e150;
    /// A constraint that is met by this much is a flag, and no quantity.
    pub const ABSURD_VALUE: f64 = 1e100;
    /// Values are penalties if a gap of so many spreads parts them from the rest. If they are all equal, less will do.
    pub const PENALTY_GAP: f64 = 1e3;
    pub const REPEATED_PENALTY_GAP: f64 = 3.0;
    /// The rest must be this share of the values, and so many.
    pub const LEAST_SOUND_SHARE: f64 = 0.2;
    pub const LEAST_SOUND_VALUES: usize = 3;
}

pub mod acquisition {
    /// The candidates that one search tries, besides those for each design.
    pub const EFFORT: f64 = 200.0;
    pub const EFFORT_PER_DESIGN: (f64, f64) = (6.0, 24.0);
    /// Beyond this age the effort falls, down to a share of itself.
    pub const YOUTH: f64 = 100.0;
    pub const LEAST_EFFORT_SHARE: f64 = 0.15;
    /// The candidates are spread over a double first generation and so many more.
    pub const GENERATIONS: usize = 7;
    /// The parents of a generation are one and a half times the designs wanted, and so many more.
    pub const SPARE_LEADERS: usize = 3;
    /// Designs that are predicted to be infeasible are much alike, so they get one place and this share of the rest.
    pub const INFEASIBLE_SHARE: f64 = 0.25;

    /// The chances that a first candidate has a parent from outside the elite, comes from a line crossover, is a
    /// plain copy, is random, and takes a gradient step.
    pub const ANY_PARENT_CHANCE: f64 = 0.2;
    pub const LINE_CROSSOVER_CHANCE: f64 = 0.25;
    pub const COPY_CHANCE: f64 = 0.1;
    pub const RANDOM_CHANCE: f64 = 0.1;
    pub const FIRST_DESCENT_CHANCE: f64 = 0.3;
    /// The chance that its parent is a near miss.
    pub const NEAR_MISS_CHANCE: f64 = 0.1;
    /// The chances that a later candidate is made like a first one, and that it is a gradient step.
    pub const ARCHIVE_CHANCE: f64 = 0.1;
    pub const DESCENT_CHANCE: f64 = 0.5;
    /// What a gradient step asks of an objective, in ranges of the front; how softly; and how much it may give up
    /// in another for each unit of that.
    pub const DESCENT_LENGTHS: (f64, f64) = (0.005, 1.0);
    pub const OBJECTIVE_SOFTNESS: (f64, f64) = (1e-4, 0.3);
    pub const TRADE_RATES: (f64, f64) = (0.3, 10.0);
    /// The Newton steps that move a candidate onto the cheap constraints.
    pub const CHEAP_STEPS: usize = 4;
    /// The generations end once the gate has made this many calls beyond its credit, for each design wanted.
    pub const MOST_DEBT_PER_DESIGN: f64 = 500.0;

    /// The Newton steps that move a candidate onto the constraints. An equality needs more digits.
    pub const REPAIR_STEPS: usize = 3;
    pub const EQUALITY_REPAIR_STEPS: usize = 6;
    /// As parts of a constraint's span: the slack within which a gradient step heeds it, that within which a repair
    /// does, the breach that is slight, and the least tolerance of an equality.
    pub const NEAR_SLACK: f64 = 0.3;
    pub const ACTIVE_SLACK: f64 = 0.02;
    pub const SLIGHT_BREACH: f64 = 0.03;
    pub const LEAST_TOLERANCE: f64 = 1e-9;
    /// A repair aims inside by this part of the breach and this part of the span.
    pub const OVERSHOOT: f64 = 0.03;
    pub const LEAST_OVERSHOOT: f64 = 1e-6;

    /// The margins that are tried, in standard deviations, for a candidate that is less sure to be feasible than this.
    pub const MARGINS: [f64; 2] = [0.8, 2.0];
    pub const SAFE_ENOUGH: f64 = 0.95;
    /// A model's deviations are too wide near the front, where its data are densest.
    pub const DEVIATION_SCALE: f64 = 0.7;
    /// With this slope the logistic curve is nearest to the normal one.
    pub const LOGISTIC_SLOPE: f64 = 1.7;
    /// A gain is weighed by this power of the chance of not failing, since a failure teaches less than other misses.
    pub const RISK_AVERSION: i32 = 2;
    /// Designs that are nearer than this in the unit cube are the same to a model.
    pub const TWIN_DISTANCE: f64 = 1e-9;
}
