"""A constrained output that is an array, whose length the first result fixes."""

import numpy as np
import pytest

import moors
from support import assert_same_run, line_problem, parabolas

LIMIT = {"g": moors.AtMost(0)}


def with_array(x):
    """Feasible from 0.5 to 1.5."""
    return parabolas(x) | {"g": [0.5 - x, -1, x - 1.5]}


def giving(*arrays):
    """A function that returns these in turn, and then the last one."""
    arrays = list(arrays)
    return lambda x: parabolas(x) | {"g": arrays.pop(0) if len(arrays) > 1 else arrays[0]}


def test_an_array_is_searched_like_an_output_for_each_element(algorithm):
    def named(x):
        return parabolas(x) | dict(zip(("g0", "g1", "g2"), with_array(x)["g"], strict=True))

    separate = line_problem(named, constraints=dict.fromkeys(("g0", "g1", "g2"), LIMIT["g"]))
    one, other = (
        moors.solve(problem, algorithm, budget=130, seed=1)
        for problem in (line_problem(with_array, constraints=LIMIT), separate)
    )
    assert_same_run(one, other)
    assert ((one.X >= 0.5) & (one.X <= 1.5)).all()


def test_of_thousands_of_elements_those_that_bind_are_found():
    angles = np.linspace(0, 2 * np.pi, 3000)

    def polygon(point):
        return {"sum": point.sum(), "reach": point[0] * np.cos(angles) + point[1] * np.sin(angles)}

    variables, constraints = {"point": moors.Real(-3, 3, size=2)}, {"reach": moors.AtMost(1)}
    problem = moors.Problem(polygon, variables=variables, maximize="sum", constraints=constraints)
    assert moors.solve(problem, budget=40, seed=1).F[0, 0] == pytest.approx(2**0.5, rel=0.005)


def test_a_lone_nan_fails_its_design_and_fixes_no_length(algorithm, tmp_path):
    def run(budget, path=None):
        first = [] if path and path.exists() else [*[np.nan] * 5, [-1, -2], np.nan]
        function = giving(*first, [-1, -2])
        with pytest.warns(UserWarning, match="6 of .* failed.*g.* is nan"):
            return moors.solve(
                line_problem(function, constraints=LIMIT), algorithm, budget=budget, seed=1, checkpoint=path
            )

    run(10, tmp_path / "run.moors")
    assert_same_run(run(40, tmp_path / "run.moors"), run(40))
    assert moors.load(tmp_path / "run.moors").history.to_pandas()["g[1]"].isna().sum() == 6


def test_a_result_from_before_the_first_array_stays_as_it_was():
    optimizer = moors.Optimizer(line_problem(None, constraints=LIMIT))
    first, second = optimizer.ask(2)
    optimizer.tell(first, None)
    early = optimizer.result()
    optimizer.tell(second, with_array(1))
    assert "g" in early.history.to_pandas()
    assert "g[2]" in optimizer.result().history.to_pandas()
    with pytest.warns(UserWarning, match="1 pending design"):
        both = moors.solve(
            line_problem(None, constraints=LIMIT), budget=0, initial=[optimizer.result(), early]
        )
    assert both.feasible


@pytest.mark.parametrize("workers", [{}, {"retries": 1}], ids=["here", "dispatched"])
@pytest.mark.parametrize(
    ("first", "then", "message"),
    [
        ([-1, -1], [-1, -1, -1], "3 numbers here, but was 2 numbers"),
        ([-1, -1], -1.0, "one number here, but was 2 numbers"),
        (-1.0, [-1, -1], "2 numbers here, but was one number"),
        ([-1, -1], [], "empty array"),
        ([-1, -1], [-1, "high"], "must hold real numbers"),
    ],
)
def test_another_length_is_an_error_that_costs_no_finished_design(first, then, message, workers, tmp_path):
    problem, path = line_problem(giving(first, first, then, first), constraints=LIMIT), tmp_path / "run.moors"
    with pytest.raises(moors.ProblemError, match=f"'g'.*{message}") as caught:
        moors.solve(problem, moors.NSGA2(), checkpoint=path, **workers)
    assert caught.value.result.evaluations == moors.load(path).evaluations == 2


def test_a_run_file_refuses_given_arrays_of_another_length(tmp_path):
    problem = line_problem(with_array, constraints=LIMIT)
    moors.solve(problem, budget=3, checkpoint=tmp_path / "run.moors")
    with pytest.raises(moors.CheckpointError, match="other lengths"):
        moors.solve(problem, initial={"x": 1, "a": 1, "b": 1, "g": [0, 0]}, checkpoint=tmp_path / "run.moors")


@pytest.mark.parametrize(
    ("outputs", "vectorized", "message"),
    [
        (lambda x: {"a": [x, x], "b": x, "g": 0}, False, "an objective is one number"),
        (lambda x: parabolas(x) | {"g": np.zeros(100_001)}, False, "the limit is 100,000"),
        (lambda x: parabolas(x) | {"g": np.array([x, x, x])}, True, "seems to be transposed"),
    ],
)
def test_what_cannot_be_an_array(outputs, vectorized, message):
    with pytest.raises(moors.ProblemError, match=message):
        moors.solve(line_problem(outputs, constraints=LIMIT, vectorized=vectorized), moors.NSGA2())


def test_an_array_that_the_function_fills_again_is_copied():
    buffer = np.zeros(2)

    def function(x):
        buffer[:] = x - 9
        return parabolas(x) | {"g": buffer, "same": buffer}

    designs = moors.solve(line_problem(function, constraints=LIMIT), moors.NSGA2(), budget=100).designs
    assert all(design["g"] == design["same"] == [design["x"] - 9] * 2 for design in designs)


def test_violations_and_the_printout_name_the_worst_element():
    result = moors.solve(line_problem(giving([1, 3, -1]), constraints=LIMIT), budget=5)
    assert result.violations == {"g": 3}
    assert "g[1] is 3 and must be at most 0: off by 3 (2 of its 3 elements are off)" in repr(result)


def test_further_arrays_are_kept_out_of_tables_and_long_ones_are_dropped(tmp_path):
    further = {"field": [[1.5, np.inf], [np.nan, 0]], "modes": ["NaN", "sway"], "counts": [1, 2]}
    problem = line_problem(lambda x: parabolas(x) | further | {"mesh": np.zeros(10_001)})
    with pytest.warns(UserWarning, match="'mesh' is not kept: it has more than 10,000") as caught:
        result = moors.solve(problem, budget=8, checkpoint=tmp_path / "run.moors")
    assert len(caught) == 1
    for one in (result, moors.load(tmp_path / "run.moors")):
        assert list(one.to_pandas()) == ["x", "a", "b"]
        assert repr(dict(list(one.designs[0].items())[3:])) == repr(
            further | {"field": [[1.5, np.inf], [np.nan, 0.0]]}
        )


def test_a_further_array_of_an_earlier_result_can_become_a_constraint():
    earlier = moors.solve(line_problem(with_array), moors.NSGA2(), budget=200, seed=1)
    result = moors.solve(line_problem(None, constraints=LIMIT), budget=0, initial=earlier)
    np.testing.assert_array_equal(result.X, earlier.where(g=LIMIT["g"]).X)


def test_solution_space_takes_a_vector_an_array_and_a_cheap_constraint():
    def function(pair):
        assert pair[0] >= 0.5
        return {"g": pair - [0.8, 0.4]}

    problem = moors.Problem(
        function,
        cheap=lambda pair: {"first": pair[0]},
        variables={"pair": moors.Real(0, 1, size=2)},
        constraints=LIMIT | {"first": moors.AtLeast(0.5)},
    )
    ranges = moors.solve(problem, moors.SolutionSpace(around={"pair": np.array([0.6, 0.1])})).details.ranges
    assert list(ranges) == ["pair[0]", "pair[1]"]
    np.testing.assert_allclose(list(ranges.values()), [(0.5, 0.8), (0, 0.4)], atol=0.02)
