"""The printout and the plots of boxes. Their page is tested with the rest of the report."""

import io

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from shapes import METHODS, holders, limited, plane_problem

import moors
from moors._show.regions import inward
from moors._show.views import regions


@pytest.fixture(autouse=True)
def off_screen():
    matplotlib.use("Agg")
    yield
    pyplot.close("all")


def drawn(result, kind=None):
    figure = result.plot(kind)
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return figure.axes


def rectangles_in(ax):
    return np.array([path.get_extents().get_points().T for path in ax.collections[0].get_paths()])


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2).map(sorted))
def test_printed_ranges_are_rounded_inward(ends):
    (low, high), (first, last) = ends, map(float, inward(*ends))
    assert low <= first <= last <= high
    assert last / 2 - first / 2 >= 0.95 * (high / 2 - low / 2)


def test_the_printout_and_the_notebook_list_the_ranges():
    problem = moors.Problem(
        lambda **gap: {"third": 3 * gap["<gap>"]},
        variables={"<gap>": (0, 1)},
        constraints={"third": moors.AtMost(2)},
    )
    result = moors.solve(problem, moors.SolutionSpace(around={"<gap>": 2 / 3}), seed=1)
    assert repr(result).split()[-3:] == ["<gap>", "0", "0.666"]
    assert "Of 1,000 fresh samples in these ranges, 100% are feasible." in repr(result)
    assert "<th>&lt;gap&gt;</th><td>0</td><td>0.666</td>" in result._repr_html_()


@pytest.mark.parametrize("name", ["pareto", "feasible"])
def test_two_variables_give_the_boxes_themselves(name):
    result = moors.solve(plane_problem(), METHODS[name], seed=1)
    (ax,) = drawn(result)
    np.testing.assert_array_equal(rectangles_in(ax), result.boxes)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")
    assert "fresh samples" in " ".join(repr(result).split())


def test_more_variables_give_a_projection_for_each_pair():
    problem = limited(lambda X: X @ [1, 2, 3] - 1, 3, moors.Real(0.01, 1, log=True))
    result = moors.solve(problem, moors.CPOS(seek="feasible", resolution=0.2), seed=1)
    for ax, pair in zip(drawn(result), ([0, 1], [0, 2], [1, 2]), strict=True):
        np.testing.assert_array_equal(rectangles_in(ax), np.unique(result.boxes[:, pair], axis=0))
        assert ax.get_xscale() == ax.get_yscale() == "log"


def test_very_many_rectangles_are_widened_and_none_is_lost(monkeypatch):
    result = moors.solve(plane_problem(), METHODS["feasible"], seed=1)
    monkeypatch.setattr(regions, "MOST_RECTANGLES", 3)
    monkeypatch.setattr(regions, "PIXELS", 4)
    shown = rectangles_in(drawn(result)[0])
    assert len(shown) < len(result.boxes)
    assert holders(np.vstack(result.boxes.transpose(2, 0, 1)), shown).all()


def test_ranges_are_bars_between_the_bounds():
    result = moors.solve(plane_problem(), moors.SolutionSpace(), seed=1)
    (ax,) = drawn(result)
    bars = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in ax.patches[1::2]]
    np.testing.assert_allclose(bars, (result.boxes[0] + 2) / 4)
    np.testing.assert_array_equal(rectangles_in(drawn(result, "boxes")[0]), result.boxes)


def test_one_variable_gives_a_bar_for_each_piece():
    result = moors.solve(limited(lambda X: np.sin(X[:, 0]), 1, (1, 11)), moors.CPOS(seek="feasible"), seed=1)
    assert len(drawn(result)[0].patches) == 3
    assert "x0 is in [3.141593, 6.283185], [9.424778, 11]" in repr(result)


def test_plots_that_do_not_suit_the_result_are_refused():
    line = moors.solve(limited(lambda X: X[:, 0] - 0.5, 1), moors.SolutionSpace(), seed=1)
    for result, kind, message in [
        (line, "boxes", "needs two variables"),
        (line, "intervals", "has boxes, not intervals"),
        (line, "scatter", "needs an objective"),
        (moors.solve(plane_problem(), moors.NSGA2(), budget=5), "ranges", "only CPOS and SolutionSpace"),
    ]:
        with pytest.raises(moors.ProblemError, match=message):
            result.plot(kind)


def test_an_empty_set_is_drawn_as_its_near_misses_or_as_nothing():
    result = moors.solve(limited(lambda X: X.sum(axis=1) + 1), moors.SolutionSpace(), seed=1)
    assert drawn(result)[0].get_ylabel() == "g"
    assert [text.get_text() for text in drawn(result, "boxes")[0].texts] == ["No box to show"]
