"""Noisy outputs that count something: yes or no, events, and shares out of so many."""

import numpy as np
import pytest

import moors

DRAWS = {
    "flag": (1, lambda random, share: random.random(len(share)) < share),
    "0 or 100": (100, lambda random, share: 100 * (random.random(len(share)) < share)),
    "events": (6, lambda random, share: random.poisson(6 * share)),
    "clustered events": (6, lambda random, share: random.poisson(random.gamma(1.5, 4 * share))),
    "share of 8": (1, lambda random, share: random.binomial(8, share) / 8),
}


def late(seed, limit=0.1):
    random = np.random.default_rng(seed)
    return moors.Problem(
        lambda x, y: {"a": 1 - x + y, "b": 1 - y, "late": random.random() < 0.6 * x**2},
        variables={"x": (0, 1), "y": (0, 1)},
        minimize=["a", "b"],
        constraints={"late": moors.AtMost(limit)},
        noisy=True,
    )


def tabled(x, constraints=None, **outputs):
    """Both objectives are `x`, so every design that meets the constraints is on the front."""
    problem = moors.Problem(
        None,
        variables={"x": (0, 1)},
        minimize="a",
        maximize="x",
        constraints=constraints,
        cheap=lambda x: {"a": x},
        noisy=True,
    )
    return moors.solve(problem, budget=0, initial={"x": x, **outputs})


@pytest.mark.parametrize("kind", DRAWS)
def test_estimates_stay_in_range_and_their_errors_cover_the_truth(kind):
    (top, draw), x, covered, errors = DRAWS[kind], np.linspace(0, 1, 40), [], []
    share = 0.02 + 0.9 * x**2
    for seed in range(12):
        samples = draw(np.random.default_rng(seed), share)
        table = tabled(x, {"n": moors.AtMost(1e6)}, n=samples).to_pandas()
        assert table["n"].between(0, samples.max()).all()
        covered.append(abs(table["n"] - top * share) <= 2 * table["n_error"])
        errors.append(table["n_error"].mean() / top)
    assert np.mean(covered) > 0.85
    assert np.median(errors) < 0.15


def test_the_search_finds_where_a_share_is_within_its_limit():
    results = [moors.solve(late(seed), budget=100, seed=seed) for seed in range(5)]
    assert all(len(result) for result in results)
    assert np.median([(0.6 * result.history.X[:, 0] ** 2 <= 0.1).mean() for result in results]) > 0.3
    assert 0.1 < np.median([np.median(result.X[:, 0]) for result in results]) < 0.45


def test_a_flag_is_still_one_beside_a_penalty():
    x, random = np.linspace(0, 1, 60), np.random.default_rng(0)
    table = tabled(x, {"n": moors.AtMost(2)}, n=np.where(x < 0.9, random.random(60) < x, 1e10)).to_pandas()
    assert len(table) == (x < 0.9).sum()
    assert table["n"].between(0, 1, inclusive="neither").all()
    assert abs(table["n"] - table["x"]).mean() < 0.2


@pytest.mark.parametrize("value", [0, 1, 100])
def test_samples_that_all_agree_leave_a_doubt(value):
    for x in (np.linspace(0, 1, 30), np.full(30, 0.5)):
        result = tabled(x, {"n": moors.AtMost(200)}, n=np.full(30, value))
        table = result.to_pandas()
        assert (table["n"] == value).all()
        assert (table["n_error"] / (value or 1)).between(0.01, 0.2).all()
        assert ("Every sample of 'n' has been 0" in " ".join(str(result).split())) == (value == 0)


@pytest.mark.parametrize(
    ("constraint", "good"), [(moors.AtMost(0), 0), (moors.AtLeast(1), 1), (moors.EqualTo(1), 1)], ids=str
)
def test_a_limit_that_allows_no_event_goes_by_a_designs_own_samples(constraint, good):
    problem = moors.Problem(
        lambda x: {"x": x, "flag": good if x < 0.6 else 1 - good},
        variables={"x": (0, 1)},
        maximize="x",
        constraints={"flag": constraint},
        noisy=True,
    )
    (design,) = moors.solve(problem, budget=40, seed=0).designs
    assert 0.5 < design["x"] < 0.6
    assert design["flag"] == good


def test_a_further_flag_is_a_share_unless_it_shows_no_noise():
    x, random = np.linspace(0, 1, 100), np.random.default_rng(0)
    problem = moors.Problem(
        lambda x: {"a": x, "b": -x, "jammed": random.random() < x, "sound": True, "wide": x > 0.5},
        variables={"x": (0, 1)},
        minimize=["a", "b"],
        noisy=True,
    )
    result = moors.solve(problem, budget=100, initial={"x": x})
    assert [design["wide"] for design in result.designs] == (x > 0.5).tolist()
    assert all(design["sound"] is True and 0 < design["jammed"] < 1 for design in result.designs)
    assert abs(result.to_pandas()["jammed"] - x).mean() < 0.15
    assert abs(result.model().predict({"x": x}).mean["jammed"] - x).mean() < 0.15


@pytest.mark.parametrize("kind", DRAWS)
def test_the_model_stays_in_range_and_gives_the_scatter_of_one_evaluation(kind):
    (top, draw), x, errors, covered = DRAWS[kind], np.linspace(0, 1, 120), [], []
    share = np.clip(2 * x - 0.5, 0, 1)
    for random in map(np.random.default_rng, range(5)):
        predicted = tabled(x, {"n": moors.AtMost(1e6)}, n=draw(random, share)).model().predict({"x": x})
        mean, std = predicted.mean["n"], predicted.std["n"]
        assert mean.min() >= 0
        assert "events" in kind or mean.max() <= top
        errors.append(abs(mean / top - share).mean())
        covered += [abs(draw(random, share) - mean) <= 2 * std for _ in range(4)]
    assert np.median(errors) < 0.15
    assert np.mean(covered) > 0.88
