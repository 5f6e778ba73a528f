"""How far ``solve`` has got, and how fast it goes."""

from __future__ import annotations

import time

import numpy as np

from .._analysis.findings import Findings
from .._base.types import Floats
from .._run_file.format import Setup

# The rate is that of the latest evaluations, since the workers or the machine may have changed: so many, or so many
# for each worker if that is more.
LATEST, LATEST_EACH = 100, 10
# So many seconds in which nothing was evaluated are taken for a pause between two calls.
PAUSE = 20.0
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


def pace(findings: Findings, setup: Setup) -> str:
    """A line each on the budget, the rate and the time left, as far as they are known."""
    budget, lines = setup.solve_budget, []
    if budget:
        lines.append(f"Budget: {findings.evaluations:,} of {budget:,} evaluations spent.")
    times = np.empty((0, 2)) if findings.history is None else findings.history.times
    times = times[np.isfinite(times).all(axis=1)]
    if not len(times) or not (rate := _rate(times, setup.workers)):
        return "\n".join(lines)
    unit, seconds = next((pair for pair in reversed(_UNITS) if rate * pair[1] >= 1), _UNITS[0])
    # Not its age, which a page that stays open would go on showing.
    last = time.strftime("%Y-%m-%d at %H:%M", time.localtime(times.sum(axis=1).max()))
    lines.append(f"Rate: {_rounded(rate * seconds)} evaluations per {unit}. The last one ended on {last}.")
    if budget and budget > findings.evaluations and findings.stop_reason not in ("completed", "exhausted"):
        proviso = "" if findings.stop_reason is None else ", if it is carried on"
        lines.append(f"Time left: about {_duration((budget - findings.evaluations) / rate)}{proviso}.")
    return "\n".join(lines)


def _rate(times: Floats, workers: int) -> float:
    """Evaluations per second, from the start and the duration of each."""
    starts, seconds = times[np.argsort(times[:, 0])][-max(LATEST, LATEST_EACH * workers) :].T
    busy_until = np.maximum.accumulate(starts + seconds)
    gaps = starts[1:] - busy_until[:-1]
    span = busy_until[-1] - starts[0] - gaps[gaps > PAUSE].sum()
    return float(len(starts) / span) if span > 0 else 0.0


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _duration(seconds: float) -> str:
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
    amount = _rounded(seconds / size)
    return f"{amount} {unit}{'s' * (amount != '1')}"
