//! The constants of the proposers. A share is the floor that the bandit gives one, and a prior reward is what it is first
//! expected to gain per design, where 1 is the average.

pub mod global_model {
    use super::super::ByStagnation;

    /// It is the best proposer early in most runs, so it starts with most of the designs, and thinks the hardest.
    pub const PRIOR_REWARD: f64 = 1.0;
    pub const LEAST_SHARE: f64 = 0.1;
    pub const EFFORT: f64 = 400.0;
    pub const OPTIMISTIC_PRIOR_REWARD: f64 = 0.4;
    pub const OPTIMISTIC_SHARES: ByStagnation = ByStagnation(0.05, 0.15);
    /// In standard deviations.
    pub const OPTIMISM: (f64, f64) = (1.0, 3.0);
}

pub mod local_model {
    use super::super::ByStagnation;

    pub const PRIOR_REWARD: f64 = 0.5;
    pub const SHARES: ByStagnation = ByStagnation(0.1, 0.15);
    /// The chance that a region is centred on a near miss, where the front may go on.
    pub const NEAR_MISS_CHANCES: ByStagnation = ByStagnation(0.3, 0.6);
    /// A region has a base and so many designs for each feature, up to a limit.
    pub const SIZE_BASE: usize = 12;
    pub const SIZE_PER_FEATURE: usize = 4;
    pub const LARGEST_SIZE: usize = 150;
    /// One model serves a design for each so many evaluations, within limits, which keeps a long run quick.
    pub const AGE_PER_DESIGN: usize = 100;
    pub const DESIGNS_PER_MODEL: (usize, usize) = (2, 25);
    /// The hyperparameters climb one step in each fit at this age, and up to so many before.
    pub const STEP_AGE: f64 = 300.0;
    pub const MOST_STEPS: f64 = 2.0;
}

pub mod interpolation {
    pub const PRIOR_REWARD: f64 = 0.3;
    pub const LEAST_SHARE: f64 = 0.03;
    /// The members of the front, for each objective, from which a plane is worth fitting.
    pub const LEAST_MEMBERS: usize = 3;
    /// It fits a plane for each design and so many more, and tries so many places on each.
    pub const SPARE_PLANES: usize = 3;
    pub const PLACES: usize = 4;
    /// For each objective. Few follow a curved Pareto set, and many average its noise away.
    pub const MOST_NEIGHBOURS: usize = 12;
    /// A place lies up to this part of the way toward a neighbour, or away from it.
    pub const REACH: f64 = 0.7;
    /// Keeps the fit regular when the neighbours lie in a line.
    pub const RIDGE: f64 = 1e-4;
}

pub mod evolution {
    use super::super::ByStagnation;

    pub const PRIOR_REWARD: f64 = 0.1;
    pub const SHARES: ByStagnation = ByStagnation(0.04, 0.39);
    /// The chance that a parent is a near miss.
    pub const NEAR_MISS_CHANCES: ByStagnation = ByStagnation(0.2, 0.5);
    /// At full stagnation, this share of its designs comes from operators that can leave a basin.
    pub const LONG_RANGE_SHARE: f64 = 0.7;
    /// Enough to stay diverse, and few enough to follow the front.
    pub const POPULATION: usize = 50;
    /// The chance that a parent comes from the population, and not from the elite.
    pub const POPULATION_PARENT_CHANCE: f64 = 0.3;
    /// The operators share its designs by a bandit of their own.
    pub const OPERATOR_PRIOR_REWARD: f64 = 0.3;
    pub const OPERATOR_SHARE: f64 = 0.06;
    /// The chance that the gene to mutate is drawn by this power of how often its mutations have gained.
    pub const SUCCESSFUL_GENE_CHANCE: f64 = 0.7;
    pub const GENE_GREED: i32 = 2;
    /// A gene starts as if so many mutations had brought so many gains. Each new one fades the past by this factor.
    pub const PRIOR_MUTATIONS: f64 = 2.0;
    pub const PRIOR_GAINS: f64 = 0.3;
    pub const GENE_FADING: f64 = 0.95;
}

pub mod regression {
    /// With many discrete columns it is usually the best proposer by far.
    pub const PRIOR_REWARD: f64 = 2.0;
    pub const LEAST_SHARE: f64 = 0.2;
    /// A number with at most so many values counts as discrete, and so many discrete columns are many.
    pub const FINEST_GRID: u64 = 16;
    pub const LEAST_DISCRETE_COLUMNS: usize = 8;
    /// With more outputs, or with more reals and their products, a fit would be too slow.
    pub const MOST_OUTPUTS: usize = 64;
    pub const MOST_REAL_COLUMNS: usize = 24;
    /// It learns the cheap outputs from so many random designs for each column, and at most so many.
    pub const CHEAP_SAMPLE_PER_COLUMN: usize = 2;
    pub const LARGEST_CHEAP_SAMPLE: usize = 600;
    /// In a space of reals it serves only above this ruggedness, with up to this share.
    pub const LEAST_RUGGEDNESS: f64 = 0.3;
    pub const RUGGED_SHARE: f64 = 0.3;
    pub const RUGGED_PRIOR_REWARD: f64 = 0.3;
    /// That share halves with so many designs that gain nothing.
    pub const FRUITLESS_HALF_LIFE: f64 = 100.0;

    /// The moves of an annealing run for each column of a design, and the least share of each length.
    pub const RUN_LENGTHS: [f64; 3] = [0.5, 5.0, 100.0];
    pub const LENGTH_SHARE: f64 = 0.1;
    /// There are more runs than designs, so that those of most hypervolume can be picked.
    pub const RUNS_PER_DESIGN: usize = 2;
    pub const SPARE_RUNS: usize = 1;
    /// Above 1, the weights favour the ends of the front.
    pub const WEIGHT_POWER: f64 = 1.5;
    /// A run starts from the best, under its weights, of so many members of the elite.
    pub const TOURNAMENT: usize = 3;
    /// A constraint is to be met by this part of its model's error.
    pub const MARGIN: f64 = 0.3;
    /// The moves from which the size of a typical one is found.
    pub const TRIAL_MOVES: usize = 12;
    /// Half of the runs weigh the worst change too, by so much, since a weighted sum misses concave parts.
    pub const BALANCES: (f64, f64) = (0.3, 5.0);
    /// The price of a violation, and the first temperature, in typical moves.
    pub const PENALTIES: (f64, f64) = (0.5, 2.0);
    pub const TEMPERATURES: (f64, f64) = (0.01, 0.2);
    /// The products that one run may work out. Beyond this age that falls, down to a share of itself.
    pub const MOST_WORK: f64 = 1e6;
    pub const YOUTH: f64 = 300.0;
    pub const LEAST_WORK_SHARE: f64 = 0.1;
    /// Finding a term costs as much as so many products.
    pub const TERM_OVERHEAD: usize = 2;
    /// Fewer moves would seldom reach an unseen design.
    pub const LEAST_MOVES: f64 = 8.0;
}

pub mod choice_trials {
    use super::super::ByStagnation;

    pub const PRIOR_REWARD: f64 = 0.3;
    /// Its share is the first, and the second besides until the contenders have had a fair trial.
    pub const LEAST_SHARE: f64 = 0.03;
    pub const URGENT_SHARES: ByStagnation = ByStagnation(0.6, 0.9);
    /// A fair trial has so many designs for each number, and for one more. The urgency falls with this power around it.
    pub const FAIR_TRIAL_PER_NUMBER: f64 = 4.0;
    pub const URGENCY_POWER: i32 = 4;
    /// The trials wait for a first front, to be measured against.
    pub const LEAST_AGE: usize = 30;
    /// More combinations than this could not each get a fair trial.
    pub const MOST_COMBINATIONS: usize = 36;
    /// A design costs the last in the race this much more than the first. It is small, since the first standings
    /// say little.
    pub const LAST_PLACE_HANDICAP: f64 = 0.3;
    /// What a design from another proposer counts for a contender, as a part of one of its own.
    pub const OTHERS_WEIGHT: f64 = 0.5;
    /// Closing the whole gap to the front forgives this part of a contender's designs.
    pub const FORGIVENESS: f64 = 0.5;
    /// Closing a smaller gap than this, in ranges of the front, counts for little.
    pub const NEGLIGIBLE_GAP: f64 = 0.02;
    /// A gap is measured to at most so many members of the front.
    pub const FRONT_SAMPLE: usize = 100;

    /// A contender samples at random until it has so many designs to model.
    pub const LEAST_DESIGNS: usize = 3;
    /// After that, a sample has this share of the genes of its best design drawn anew.
    pub const REDRAWN_SHARE: f64 = 0.5;
    /// Until it is feasible, this share of its designs stays random, in case its models are in a dead end.
    pub const RANDOM_CHANCE: f64 = 0.2;
    /// Its models have a base and so many of its designs for each feature, and with this chance as many of the others'.
    pub const SIZE_BASE: usize = 20;
    pub const SIZE_PER_FEATURE: usize = 6;
    pub const TRANSFER_CHANCE: f64 = 0.5;
    /// The steps that their hyperparameters climb, the candidates to try, and the members to breed these from.
    pub const STEPS: f64 = 2.0;
    pub const EFFORT: f64 = 400.0;
    pub const PARENTS: usize = 8;
    /// How far ahead of the front its best design is put, in ranges of the front.
    pub const HEAD_STARTS: (f64, f64) = (0.01, 0.3);
    pub const INFEASIBLE_HEAD_START: f64 = 2.0;
    /// With this chance it takes the objectives to be better by so many standard deviations.
    pub const OPTIMISM_CHANCE: f64 = 0.3;
    pub const OPTIMISM: f64 = 1.5;
}

pub mod line_search {
    pub const PRIOR_REWARD: f64 = 0.1;
    /// A sweep costs about ten designs for each number, so it waits until the run has had as many.
    pub const LEAST_RELATIVE_AGE: f64 = 10.0;
    /// Its share is the first, with more for poor models and for stagnation.
    pub const LEAST_SHARE: f64 = 0.005;
    pub const POOR_MODEL_SHARE: f64 = 0.5;
    pub const STAGNANT_SHARE: f64 = 0.2;
    /// A model with this relative error is half way to being poor.
    pub const POOR_ERROR: f64 = 0.03;
    /// It gets those shares in full if this part of the lines finds something, and never less than a part of them.
    pub const FULL_PROMISE: f64 = 0.5;
    pub const LEAST_PROMISE: f64 = 0.08;
    /// What one line counts in the promise, and what is left of the ruggedness before it.
    pub const PROMISE_RATE: f64 = 0.2;
    pub const LINES_KEPT: f64 = 0.9;
    /// A sweep that gains less than this part of what is usual leaves only a part of the promise.
    pub const PAYING_SHARE: f64 = 0.7;
    pub const UNPAID_PROMISE: f64 = 0.25;

    /// A coarser grid is searched well enough by mutation.
    pub const COARSEST_GRID: u64 = 20;
    /// The weight of the objectives other than the one that a sweep is for.
    pub const MINOR_WEIGHT: f64 = 0.1;
    /// More looks along one line at once would waste what each shows.
    pub const LOOKS_AT_ONCE: usize = 2;
    /// In ranges of the front: a change that is more than rounding, and a fall in merit that counts as a finding.
    pub const LEAST_CHANGE: f64 = 1e-9;
    pub const LEAST_FINDING: f64 = 1e-3;
    /// A change is no trade if one objective loses less than this part of what another gains.
    pub const COMMON_TOLERANCE: f64 = 0.01;
    /// So many changes without a trade mark a number as common to the front.
    pub const LEAST_AGREEMENTS: usize = 4;
    /// After so many findings they are shared, so that a long sweep pays before its end.
    pub const MOST_UNSHARED: usize = 5;
    /// The designs that are given the common values: so many, and more for each that gains, up to a limit.
    pub const PATIENCE: usize = 4;
    pub const PATIENCE_PER_GAIN: usize = 2;
    pub const MOST_PATIENCE: usize = 16;
    /// They are picked from so many of the elite. The greater the offset, the less it matters to be an end.
    pub const MOST_CARRIERS: usize = 200;
    pub const PLACE_OFFSET: usize = 10;

    /// The looks that tell whether a line is rugged, and those for each valley if it is, up to so many valleys.
    pub const FIRST_LOOKS: usize = 8;
    pub const LOOKS_PER_VALLEY: usize = 4;
    pub const MOST_VALLEYS: usize = 25;
    /// A line is left early if one parabola fits so many samples to within this part of their spread.
    pub const LEAST_PARABOLA_SAMPLES: usize = 5;
    pub const PARABOLA_MISFIT: f64 = 0.02;
    /// The least distance between two looks, and how far from the middle of its interval one may fall.
    pub const FINEST: f64 = 1e-4;
    pub const JITTER: f64 = 0.2;
    /// An interval is judged by its chance to beat the best by this part of the median merit.
    pub const HOPED_GAIN: f64 = 0.3;
    /// A valley is looked into if, with so many times the fall to its vertex, it beats the best by this part of that.
    pub const VALLEY_OPTIMISM: f64 = 3.0;
    pub const LEAST_GAIN: f64 = 1e-3;
    /// Keeps a flat line from a division by zero.
    pub const LEAST_RELIEF: f64 = 1e-12;
    /// The best valley is refined until its sides are this low, or a parabola predicts it to this part of its depth.
    pub const MERIT_TOLERANCE: f64 = 1e-4;
    pub const PARABOLA_TOLERANCE: f64 = 0.1;
    pub const MOST_REFINEMENTS: usize = 40;
}

pub mod sqp {
    use super::super::ByStagnation;

    pub const PRIOR_REWARD: f64 = 0.3;
    /// An iteration costs a design for each number, so it waits until the models have had their turn.
    pub const LEAST_RELATIVE_AGE: f64 = 6.0;
    /// Its usual share with very many numbers. With so many it gets half of that.
    pub const SHARES: ByStagnation = ByStagnation(0.4, 0.7);
    pub const HALF_NEED_AXES: f64 = 12.0;
    /// A descent that falls quickly earns up to this share. This part of its fall is taken to reach the whole front.
    pub const MOST_SHARE: f64 = 0.8;
    pub const SPREAD_SHARE: f64 = 0.3;
    /// The designs of an iteration besides its probes, as a rule.
    pub const STEPS_PER_ITERATION: f64 = 3.0;
    /// The part of its share that it loses on a wholly rugged landscape.
    pub const RUGGED_DISCOUNT: f64 = 0.7;
    /// Designs have paid if they gain this part of what is usual. Each path in a row that does not halves the share,
    /// up to so many times, and a continuation ends after more than so many such legs.
    pub const PAYING_SHARE: f64 = 0.5;
    pub const MOST_UNPAID_PATHS: i32 = 4;
    pub const MOST_UNPAID_LEGS: usize = 1;

    /// A coarser grid has no useful slopes. Of more numbers than this, a descent takes a random part.
    pub const COARSEST_GRID: u64 = 50;
    pub const MOST_AXES: usize = 150;
    /// The chance that a descent pushes an end, if one has moved by this part of its range since it was settled.
    pub const END_CHANCE: f64 = 0.8;
    pub const LEAST_END_MOVE: f64 = 0.002;
    /// Other descents start from the front this many times as often as from a near miss, if both have paid alike.
    pub const ODDS_AGAINST_NEAR_MISS: f64 = 2.0;
    /// A step of the continuation, in ranges of the front.
    pub const DRIFT: f64 = 0.05;
    /// The steps of the forward differences. The next is tried when the slopes mislead.
    pub const SPACINGS: [f64; 3] = [3e-4, 3e-3, 3e-2];
    /// This keeps the slopes finite in directions that no probe could take.
    pub const PROBE_RIDGE: f64 = 1e-6;
    /// A descent that cannot move may be at an optimum if its slopes promised a fall in this range.
    pub const CREDIBLE_PROMISES: std::ops::Range<f64> = 1e-9..0.01;
    /// The weight of the sum of all objectives, at an end and elsewhere. It keeps a design from being weakly dominated.
    pub const AUGMENTATION: f64 = 0.005;
    pub const INNER_AUGMENTATION: f64 = 0.15;

    /// The curvature is learnt from so many steps, or from fewer if their Jacobians would hold more slopes than this.
    pub const MOST_STEPS: usize = 60;
    pub const MOST_STORED_SLOPES: usize = 4_000_000;
    /// Directions not yet stepped in get this quantile of the curvatures seen. A low one makes steps bold there.
    pub const UNSEEN_CURVATURE_QUANTILE: f64 = 0.2;
    /// The usual damping of a BFGS update.
    pub const DAMPING: f64 = 0.2;
    /// Slopes outside these are nil, or absurd.
    pub const LEAST_SLOPE: f64 = 1e-12;
    pub const STEEPEST_SLOPE: f64 = 1e100;
    /// A subproblem has only so many of the nearest constraints, and keeps this far inside them.
    pub const MOST_CONSTRAINTS: usize = 300;
    pub const LEAST_MARGIN: f64 = 1e-7;
    /// The price of breaking linearised constraints, for when they cannot all be met.
    pub const ELASTIC_PENALTY: f64 = 100.0;
    /// A constraint's penalty in the merit is this multiple of its multiplier, and at least this part of the steepest
    /// objective's slope.
    pub const PENALTY_SURPLUS: f64 = 1.5;
    pub const LEAST_PENALTY: f64 = 0.1;

    /// In unit values: the length of a first step, the most that one number may change, a change that is none, and
    /// the distance within which a bound is reached.
    pub const FIRST_STEP: f64 = 0.1;
    pub const LARGEST_RADIUS: f64 = 0.5;
    pub const SHORTEST_STEP: f64 = 1e-9;
    pub const BOUND_SNAP: f64 = 1e-7;
    /// A step is corrected if its merit falls by less than this part of its Lagrangian, or for as long as its
    /// violation shrinks by this factor, up to so many times. It must be the best so far, or have this ratio.
    pub const LEAST_REALISED: f64 = 0.5;
    pub const VIOLATION_SHRINKAGE: f64 = 0.7;
    pub const MOST_CORRECTIONS: usize = 3;
    pub const LEAST_RATIO: f64 = 0.1;
    /// A correction aims inside a constraint by this part of the breach.
    pub const OVERSHOOT: f64 = 0.2;
    /// A step with this ratio, and within this part of the radius, is extended so often and by up to this factor.
    pub const EXTENSION_RATIO: f64 = 0.7;
    pub const EXTENSIBLE_SHARE: f64 = 0.9;
    pub const MOST_EXTENSIONS: usize = 3;
    pub const LONGEST_EXTENSION: f64 = 3.0;
    /// The factors by which a poor step and a failed one are shortened, so often, and down to this part of the spacing.
    pub const CONTRACTIONS: (f64, f64) = (0.15, 0.5);
    pub const FAILURE_CONTRACTION: f64 = 0.3;
    pub const MOST_CONTRACTIONS: usize = 4;
    pub const LEAST_RADIUS_SHARE: f64 = 0.1;
    /// A descent rests when its last few iterations have made this part of its whole fall, or each less than a
    /// tolerance. That is finer at an end, where valleys are longest.
    pub const FALL_WINDOW: usize = 3;
    pub const RELATIVE_TOLERANCE: f64 = 0.03;
    pub const END_TOLERANCE: f64 = 3e-5;
    pub const INNER_TOLERANCE: f64 = 5e-4;
}

pub mod restart {
    use super::super::ByStagnation;

    /// It gains nothing for long, so it lives on its share, which has more for a rugged landscape.
    pub const PRIOR_REWARD: f64 = 0.05;
    pub const SHARES: ByStagnation = ByStagnation(0.02, 0.42);
    pub const RUGGED_SHARE: f64 = 0.15;
    /// The main search should have come to rest first.
    pub const LEAST_RELATIVE_AGE: f64 = 25.0;
    /// The share of the restarts that have no model of the whole space.
    pub const LOCAL_CHANCE: f64 = 0.5;
    /// A restart ends when it is this old and its progress this slow, or when it has had this part of the run.
    pub const LEAST_RELATIVE_LIFE: f64 = 8.0;
    pub const FINAL_PROGRESS: f64 = 0.05;
    pub const LONGEST_LIFE: f64 = 0.3;
}
