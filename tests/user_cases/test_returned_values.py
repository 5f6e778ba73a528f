"""Functions that return something other than clean floats, or that have side effects."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import moors
from support import Counted, assert_same_run, line_problem, parabolas


def solve(problem, algorithm=None):
    return moors.solve(problem, algorithm, budget=150, seed=1)


def whole_numbers(X):
    """Objectives that every dtype holds exactly."""
    return np.round(100 * np.hstack([X**2, (X - 2) ** 2]))


def on_arrays(function, **counts):
    return moors.Problem.from_arrays(function, [(-4, 6)], **{"objectives": 2} | counts)


def test_transposed_objectives_are_refused(algorithm):
    with pytest.raises(moors.ProblemError, match=r"shape \(2, (\d+)\), expected \(\1, 2\).*transposed"):
        solve(on_arrays(lambda X: whole_numbers(X).T), algorithm)


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda F: F.astype(np.float32),
        lambda F: F.astype(np.int32),
        lambda F: F.astype(">f8"),
        lambda F: F.astype(object),
        lambda F: F.tolist(),
        lambda F: np.repeat(F, 2, axis=1)[:, ::2],
        pd.DataFrame,
    ],
)
def test_any_array_gives_the_result_of_clean_floats(algorithm, convert):
    clean = solve(on_arrays(lambda X: (whole_numbers(X), X - 1), inequalities=1), algorithm)
    other = solve(on_arrays(lambda X: (convert(whole_numbers(X)), X[:, 0] - 1), inequalities=1), algorithm)
    assert_same_run(other, clean)


@pytest.mark.parametrize(
    "convert", [int, np.float32, np.int64, np.array, Decimal, Fraction, lambda v: np.array([v])]
)
def test_any_number_gives_the_result_of_clean_floats(algorithm, convert):
    def outputs(as_type):
        return lambda x: {name: as_type(round(100 * value)) for name, value in parabolas(x).items()}

    assert_same_run(
        solve(line_problem(outputs(convert)), algorithm), solve(line_problem(outputs(float)), algorithm)
    )


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: {"a": x, "load": x}, r"objective 'b' is missing.*'a', 'load'"),
        (lambda x: {"a": x, "b": x, "Laod": x}, r"constraint 'load' is missing.*is 'Laod' meant"),
        (lambda x: {"a": x, "b": None, "load": x}, r"'b'.*None.*'a', 'b', 'load'"),
        (lambda x: {"a": x, "b": "1.5", "load": x}, r"'b'.*'1.5'.*'a', 'b', 'load'"),
        (lambda x: {"a": x, "b": x, "load": x + 1j}, r"'load'.*1j"),
        (lambda x: {"a": x, "b": np.complex128(1), "load": x}, r"'b'.*0j"),
        (lambda x: {"a": x, "b": [x, x, x], "load": x}, r"'b'"),
        (lambda x: (x, x, x), r"mapping with the outputs 'a', 'b', 'load', but returned the tuple"),
        (lambda x: None, r"return statement"),
        (lambda x: {"a": x, "b": x, "load": x, "x": x + 1}, r"'x' has the name of a variable"),
    ],
)
def test_a_wrong_output_is_named_even_when_errors_are_skipped(algorithm, function, message, vectorized):
    problem = line_problem(function, constraints={"load": moors.AtMost(1)}, vectorized=vectorized)
    with pytest.raises(moors.ProblemError, match=message) as caught:
        moors.solve(problem, algorithm, budget=20, on_error="skip")
    assert caught.value.result.evaluations == 0


@pytest.mark.parametrize(
    ("function", "counts", "message"),
    [
        (lambda X: (X[:, 0], X[:, 0]), {}, r"tuple is read as \(F, G\)"),
        (lambda X: np.hstack([X, X, X]), {}, r"\(20, 3\), expected \(20, 2\).*objectives=2"),
        (lambda X: np.hstack([X, X]).ravel(), {}, r"\(40,\), expected \(20, 2\)"),
        (whole_numbers, {"inequalities": 1}, r"no G, but inequalities=1"),
        (lambda X: (whole_numbers(X), X), {}, r"G has shape \(20, 1\).*inequalities=0"),
        (lambda X: (whole_numbers(X), X), {"equalities": 1}, r"\(F, None, H\)"),
        (lambda X: (X, X, X, X), {}, r"tuple of 4"),
        (lambda X: {"F": X}, {}, r"mapping"),
        (lambda X: [[1.0, 2.0], [3.0]], {}, r"rows differ"),
    ],
)
def test_wrong_arrays_are_explained(function, counts, message):
    with pytest.raises(moors.ProblemError, match=message):
        moors.solve(on_arrays(function, **counts), moors.NSGA2(), budget=20)


def test_a_vectorised_output_that_was_summed_is_refused():
    with pytest.raises(moors.ProblemError, match=r"'b' has shape \(\).*summed"):
        solve(line_problem(lambda x: {"a": x, "b": np.sum(x)}, vectorized=True))


def test_a_masked_output_is_a_failure():
    problem = line_problem(lambda x: {"a": x, "b": np.ma.masked_less(-x, 0)}, vectorized=True)
    with pytest.warns(UserWarning, match="failed"):
        history = solve(problem).history
    np.testing.assert_array_equal(history.failed, history.X[:, 0] > 0)


def test_changing_the_input_or_reusing_a_buffer_has_no_effect(algorithm):
    buffer, outputs, cell = np.empty((100_000, 2)), {}, np.zeros(())

    def on_matrix(X):
        buffer[: len(X)] = whole_numbers(X)
        X[:] = np.nan
        return buffer[: len(X)]

    def on_columns(x):
        F = on_matrix(x[:, None])
        return {"a": F[:, 0], "b": F[:, 1]}

    def on_scalars(x):
        outputs["a"], cell[()] = whole_numbers(np.array([[x]]))[0]
        outputs["b"] = cell
        return outputs

    clean = solve(on_arrays(whole_numbers), algorithm)
    for problem in on_arrays(on_matrix), line_problem(on_columns, vectorized=True), line_problem(on_scalars):
        assert_same_run(solve(problem, algorithm), clean)


def test_seeding_numpy_or_solving_inside_the_function_has_no_effect(algorithm):
    def meddling(x):
        np.random.seed(0)
        moors.solve(line_problem(), moors.NSGA2(population=2), budget=4, seed=2)
        return parabolas(x)

    assert_same_run(solve(line_problem(meddling), algorithm), solve(line_problem(), algorithm))


def test_further_outputs_are_kept_if_they_are_numbers_or_text():
    def scalar(x):
        return parabolas(x) | {
            "x": x,
            "twice": 2 * x,
            "count": np.int64(3),
            "mesh": "fine",
            "plot": object(),
            7: 1,
        }

    for vectorized in False, True:
        design = solve(line_problem(scalar, vectorized=vectorized)).designs[0]
        x = design["x"]
        assert design == {"x": x, **parabolas(x), "twice": 2 * x, "count": 3, "mesh": "fine"}
        assert type(design["count"]) is int


def test_a_variable_can_be_an_objective():
    function = Counted(lambda n: {"n": n, "error": 1 / n})
    problem = moors.Problem(function, variables={"n": moors.Integer(1, 3)}, minimize=["n", "error"])
    designs = solve(problem).designs
    assert designs == [{"n": n, "error": 1 / n} for n in (1, 2, 3)]
    assert type(designs[0]["n"]) is int
