import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from moors import _core
from moors._analysis.dominance import is_nondominated, minimized_matrix, pareto_rank
from reference import dominance as naive

PLANS = {
    f"{instructions}, {miniature=}, {threads=}": _core.KernelPlan(
        instructions=instructions, miniature=miniature, threads=threads
    )
    for instructions in _core.instruction_sets()
    for miniature in (False, True)
    for threads in (False, True)
}
AWKWARD = [0.0, -0.0, 1.0, np.nextafter(1, 2), -1.0, 5e-324, 1.7e308, -1.7e308, np.inf, -np.inf]
TABLE = np.random.default_rng(0).integers(6, size=(60, 4)).astype(float)


@st.composite
def matrices(draw):
    """Drawn from a palette of values, so that ties and equal rows are common."""
    palette = draw(st.lists(st.sampled_from(AWKWARD) | st.floats(allow_nan=False), min_size=1, max_size=30))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.sampled_from([0, 1, 2, 7, 30, 70, 150])), draw(st.sampled_from([1, 2, 3, 4, 5, 12]))
    share_of_palette = draw(st.sampled_from([1, 0.5, 0.1]))
    return np.where(
        random.random(shape) < share_of_palette, random.choice(palette, shape), random.random(shape)
    )


def assert_every_plan_gives(ranks, F):
    for name, plan in PLANS.items():
        assert_array_equal(_core.pareto_rank(F, plan), ranks, err_msg=name)
        assert_array_equal(_core.is_nondominated(F, plan), ranks == 0, err_msg=name)


@pytest.mark.parametrize("kernel", ["pareto_rank", "is_nondominated", "crowding_distance"])
@given(F=matrices())
def test_every_plan_matches_the_naive_twin(kernel, F):
    expected = getattr(naive, kernel)(F)
    assert not np.isnan(expected).any()
    for name, plan in PLANS.items():
        assert_array_equal(getattr(_core, kernel)(F, plan), expected, err_msg=name, strict=True)


@pytest.mark.parametrize("columns", [2, 3, 4, 9])
@pytest.mark.parametrize("shape", ["cloud", "front", "ties", "correlated"])
def test_several_full_blocks_match_the_naive_twin(columns, shape):
    cloud = np.random.default_rng(0).random((1200, columns))
    F = {
        "cloud": cloud,
        "front": cloud / cloud.sum(axis=1, keepdims=True),
        "ties": np.floor(cloud * 12),
        "correlated": cloud[:, :1] + cloud / 50,
    }[shape]
    assert_every_plan_gives(naive.pareto_rank(F), F)


@pytest.mark.parametrize("columns", [1, 2, 3, 5])
def test_large_inputs_with_known_ranks(columns):
    levels = np.random.default_rng(0).permutation(20_000)
    chain = np.repeat(levels[:, None], columns, axis=1).astype(float)
    assert_array_equal(pareto_rank(chain), levels)
    assert_array_equal(pareto_rank(np.array([-np.inf, 0, np.inf])[chain.astype(int) % 3]), levels % 3)
    assert is_nondominated(np.ones((200_000, columns))).all()


def test_a_staircase_as_long_as_the_input():
    x, y = np.random.default_rng(0).random((2, 50_000))
    F = np.column_stack([x, y, -y])
    assert_array_equal(pareto_rank(np.vstack([F, F + np.array([1, 0, 0])])), np.repeat([0, 1], len(F)))


@pytest.mark.parametrize("sign", [1, -1])
def test_values_spread_over_every_power_of_ten(sign):
    levels = np.random.default_rng(0).permutation(20_000)
    values = sign * np.logspace(-300, 300, len(levels))[::sign]
    assert_array_equal(pareto_rank(values[levels, None]), levels)


def test_very_many_columns():
    F = np.zeros((120, 5_000))
    F[:, -1] = np.arange(120) // 2
    F[:20, 7] = -1
    assert_array_equal(pareto_rank(F), np.arange(120) // 2)
    assert_array_equal(pareto_rank(F[:30]), np.arange(30) // 2)


def test_crowding_of_worked_examples():
    def crowding(rows):
        return _core.crowding_distance(np.array(rows, dtype=float)).tolist()

    assert crowding([[1, 7], [0, 7], [4, 7], [2, 7]]) == [0.5, np.inf, np.inf, 0.75]
    assert crowding([[0], [0], [1], [1]]) == [np.inf, 1, 1, np.inf]
    assert crowding([[0], [1], [4], [np.inf]]) == [np.inf, 1, 0.75, np.inf]
    assert crowding([[3, 3]]) == [0]


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        pd.DataFrame,
        np.ma.masked_invalid,
        lambda F: pd.DataFrame(F).astype({0: "Int64", 1: "float32"}),
        lambda F: tuple(F),
        lambda F: np.repeat(F, 2, axis=1)[:, ::2],
        lambda F: F[::-1].copy()[::-1],
        lambda F: np.frombuffer(F.tobytes()).reshape(F.shape),
        lambda F: np.frombuffer(b"\0" + F.tobytes(), offset=1).reshape(F.shape),
        lambda F: [[Decimal(value) for value in row] for row in F.tolist()],
        *(lambda F, dtype=dtype: F.astype(dtype) for dtype in ["f2", "f4", ">f8", "g", "i1", "u8", "O"]),
    ],
)
def test_any_form_gives_the_same_answer(form):
    assert_array_equal(pareto_rank(form(TABLE)), naive.pareto_rank(TABLE), strict=True)
    assert_array_equal(is_nondominated(form(TABLE)), naive.is_nondominated(TABLE), strict=True)
    assert_array_equal(minimized_matrix(form(TABLE), True), -TABLE, strict=True)


@pytest.mark.parametrize(
    "F",
    [
        np.array([[2**53 + 1, 0], [2**53, 0]]),
        np.array([[-(2**63) + 1, 0], [-(2**63), 0]]),
        np.array([[2**64 - 1, 0], [2**64 - 2, 0]], dtype=np.uint64),
        np.array([[1 + np.finfo(np.longdouble).eps], [1]], dtype=np.longdouble),
        np.array([[True], [False]]),
        [[2**53 + 1, 0.5], [2**53, 0.5]],
        [[10**30 + 1, 0], [10**30, 0]],
        [[Fraction(1, 3)], [1 / 3]],
        pd.DataFrame({"time": [2**60 + 1, 2**60], "cost": [0.5, 0.5]}),
    ],
)
def test_values_are_compared_without_rounding(F):
    assert pareto_rank(F).tolist() == [1, 0]
    assert is_nondominated(F, maximize=True).tolist() == [True, False]


def test_the_matrix_keeps_values_unless_only_their_order_is_wanted():
    assert minimized_matrix([[2**60, 1]], [False, True]).tolist() == [[2.0**60, -1]]


@pytest.mark.parametrize("maximize", [True, np.False_, [True, False, False, True], np.arange(4) > 1])
def test_maximize_negates_columns_and_leaves_the_input_alone(maximize):
    F = TABLE.copy()
    assert_array_equal(pareto_rank(F, maximize=maximize), naive.pareto_rank(np.where(maximize, -F, F)))
    assert_array_equal(F, TABLE)


@pytest.mark.parametrize("F", [[], np.empty((0, 2)), pd.DataFrame(columns=["a", "b"])])
@pytest.mark.parametrize("maximize", [False, True, [True, False]])
def test_no_rows(F, maximize):
    assert pareto_rank(F, maximize=maximize).shape == is_nondominated(F, maximize=maximize).shape == (0,)


@pytest.mark.parametrize("function", [pareto_rank, is_nondominated])
@pytest.mark.parametrize(
    ("F", "error", "message"),
    [
        ([[1, 2], [3, 4], [5, np.nan]], ValueError, "NaN in row 2, column 1"),
        (np.asfortranarray([[1, 2], [np.nan, 4], [5, 6]]), ValueError, "NaN in row 1, column 0"),
        ([["1", "2"]], TypeError, "holds text"),
        (pd.DataFrame({"a": [1.0], "b": ["2"]}), TypeError, "row 0, column 1 is '2'"),
        ([[1, 2], [None, 4]], TypeError, "row 1, column 0 is None"),
        ([[1j, 2]], TypeError, "holds complex numbers"),
        (np.zeros((2, 2), dtype="datetime64[s]"), TypeError, "holds datetime64"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 4), ValueError, "masked value in row 1"),
        (list(np.ma.masked_equal([[1, 2], [3, 4]], 4)), ValueError, "masked value in row 1"),
        ([[1, 2], [3]], ValueError, "of one length"),
        ([1, 2, 3], ValueError, r"shape is \(3,\); reshape"),
        (np.zeros((2, 2, 2)), ValueError, r"shape is \(2, 2, 2\)"),
        (np.zeros((3, 0)), ValueError, r"shape is \(3, 0\)"),
        ({"a": [1, 2]}, ValueError, "a single dict"),
        ([[10**400]], ValueError, "too large"),
    ],
)
def test_bad_points_are_refused(function, F, error, message):
    with pytest.raises(error, match=message):
        function(F)


@pytest.mark.parametrize("maximize", ["yes", None, 1, [0, 1], [1, -1], [[True, False]], [True, None]])
def test_maximize_takes_only_flags(maximize):
    with pytest.raises(TypeError, match="maximize must be True, False or one of them per column"):
        pareto_rank([[1, 2]], maximize=maximize)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_maximize_needs_a_flag_per_column(count):
    with pytest.raises(ValueError, match=rf"per column of F \(2\), but has {count}"):
        pareto_rank([[1, 2]], maximize=[True] * count)


def test_the_extension_refuses_what_it_would_misread():
    with pytest.raises(ValueError, match="C order"):
        _core.pareto_rank(np.asfortranarray(TABLE))
    with pytest.raises(ValueError, match="cannot run"):
        _core.KernelPlan(instructions="abacus")


RANK_A_LARGE_CLOUD = """
import hashlib, os, signal
import numpy as np
from moors import _core
F = np.random.default_rng(0).random((20_000, 4))
def digest():
    return hashlib.sha256(_core.pareto_rank(F)).hexdigest()
"""


def run_script(script, **environment):
    """In a new process, since the pool is started once."""
    inherited = {name: value for name, value in os.environ.items() if name != "MOORS_THREADS"}
    command = [sys.executable, "-c", RANK_A_LARGE_CLOUD + script]
    done = subprocess.run(command, env=inherited | environment, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done


def test_threads_can_be_limited_and_never_change_the_answer():
    script = "print(_core.thread_count(), digest())"
    cores, expected = run_script(script).stdout.split()
    for limit, threads in [("1", "1"), ("100000", cores), ("many", "1")]:
        done = run_script(script, MOORS_THREADS=limit)
        assert done.stdout.split() == [threads, expected]
        assert ("MOORS_THREADS must be a whole number" in done.stderr) == (limit == "many")


@pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux refusing a huge stack")
def test_one_thread_does_the_work_when_no_other_can_start():
    script = "print(_core.thread_count(), digest())"
    expected = run_script(script).stdout.split()[1]
    assert run_script(script, RUST_MIN_STACK=str(2**60)).stdout.split() == ["1", expected]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_starts_its_own_threads():
    run_script("""
expected = digest(), _core.thread_count()
if os.fork() == 0:
    signal.alarm(20)
    os._exit((digest(), _core.thread_count()) != expected)
assert os.wait()[1] == 0
""")
