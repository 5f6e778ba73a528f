"""BoTorch's qLogNEHVI, one design at a time, with its default Gaussian process for each objective and constraint."""

import numpy as np
import torch

# BoTorch's linear algebra still compiles two steps of conjugate gradients with this, which torch 2.16 has dropped.
# Models of under 800 designs do not use them.
if not hasattr(torch.jit, "script"):
    torch.jit.script = lambda function: function

from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf
from gpytorch.mlls import ExactMarginalLogLikelihood

from .score import REFERENCE, Trace
from .translation import FAILURE, PymooProblem

# The noise variance of an exact output, as a share of the output's variance. GPyTorch allows no less.
EXACT = 1e-6


def run_botorch(case, seed, goal, most):
    """Until the target or `most` designs. Unlike moors, it is told the score's reference point."""
    torch.manual_seed(seed)
    problem, made = PymooProblem(case.problem()), Trace()
    sobol = torch.quasirandom.SobolEngine(problem.n_var, scramble=True, seed=seed)
    X = sobol.draw(2 * problem.n_var + 2).double()
    while True:
        F, G = problem.evaluate(X.numpy(), return_values_of=["F", "G"])
        made.add(problem.identities(X.numpy()), F, G)
        if goal.is_reached(made.objectives()) or len(X) >= most:
            return made.objectives()
        gains = REFERENCE - (F - goal.ideal) / np.subtract(goal.nadir, goal.ideal)
        is_sound, may_bind = (G < FAILURE).all(axis=1), (G > 0).any(axis=0)
        outputs = torch.tensor(np.hstack([gains, G[:, may_bind]]))[is_sound]
        model = fitted_model(X[is_sound], outputs, EXACT * outputs.var(dim=0).expand_as(outputs))
        X = torch.cat([X, next_designs(model, X[is_sound], problem.n_obj)])


def fitted_model(X, outputs, noise=None):
    """Of designs in the unit cube. The outputs are gains over the reference point, and then constraints.

    Without the variances of their `noise`, it learns them.
    """
    model = SingleTaskGP(X, outputs, noise)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    return model


def next_designs(model, X, objectives, count=1):
    limits = [lambda samples, at=at: samples[..., at] for at in range(objectives, model.num_outputs)]
    acquisition = qLogNoisyExpectedHypervolumeImprovement(
        model,
        ref_point=[0.0] * objectives,
        X_baseline=X,
        objective=IdentityMCMultiOutputObjective(outcomes=list(range(objectives))),
        constraints=limits or None,
        prune_baseline=True,
    )
    bounds = torch.stack([torch.zeros_like(X[0]), torch.ones_like(X[0])])
    return optimize_acqf(acquisition, bounds, q=count, num_restarts=10, raw_samples=512, sequential=True)[0]
