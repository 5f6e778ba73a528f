"""Result.plot."""

import io

import matplotlib
import numpy as np
import pytest
from fronts import AWKWARD, ODD_RESULTS, arc, awkward, infeasible, mixed, result_with, solved, sphere
from matplotlib import pyplot
from matplotlib.text import Text

import moors

KINDS = ["scatter", "parallel", "pairs", "levels", "convergence"]


@pytest.fixture(autouse=True)
def off_screen():
    matplotlib.use("Agg")
    yield
    pyplot.close("all")


def rendered(figure):
    """Draws the figure once, which is when matplotlib parses its texts and finds their ticks."""
    figure.set_layout_engine("none")
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return figure


def texts_of(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def dots(ax, label):
    (found,) = [each for each in ax.collections if each.get_label() == label]
    return np.asarray(found.get_offsets())


def test_two_objectives_give_a_scatter_in_the_users_signs_with_the_knee_marked():
    result = mixed()
    figure = result.plot()
    (ax,) = figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("mass", "stiffness")
    np.testing.assert_array_equal(dots(ax, "front"), result.F)
    assert dots(ax, "knee").tolist() == [[result.knee()["mass"], result.knee()["stiffness"]]]
    assert len(dots(ax, "other feasible designs")) == result.history.feasible.sum() - len(result)
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "other feasible designs",
        "front",
        "knee",
    ]


def test_a_far_off_design_does_not_squash_the_front():
    (ax,) = result_with([*arc(9, 0.5), [1e9, 1e9]]).plot().axes
    assert -0.1 < ax.get_xlim()[0] < 0 < 1 < ax.get_xlim()[1] < 1.1


def test_a_narrowed_result_stands_out_from_the_rest_of_its_front():
    (ax,) = mixed().thin(4).plot().axes
    np.testing.assert_array_equal(dots(ax, "selected designs"), mixed().thin(4).F)
    assert len(dots(ax, "rest of the front")) == len(mixed()) - 4


def test_three_objectives_give_three_dimensions():
    ax = solved("gearbox").plot().axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_zlabel()) == ("volume", "stress_1", "stress_2")


def test_more_objectives_give_parallel_coordinates_whose_ticks_tell_the_values():
    result = result_with(sphere(30, 4) * [1, 1e3, 1e-9, -50] + 7, maximize=["d"])
    (ax,) = result.plot().axes
    assert [text.get_text() for text in ax.get_xticklabels()] == ["a", "b", "c", "d", "row"]
    assert len(ax.collections[0].get_segments()) == 30
    (knee,) = [line.get_ydata() for line in ax.lines if line.get_label() == "knee"]
    for place, name in enumerate("abcd"):
        ticks = [text for text in ax.texts if getattr(text, "xy", [None])[0] == place]
        values = [float(tick.get_text().replace(",", "")) for tick in ticks]
        read = np.interp(knee[place], [tick.xy[1] for tick in ticks], values)
        assert read - 7 == pytest.approx(result.knee()[name] - 7, rel=1e-4)


def test_pairs_has_each_pair_of_objectives():
    result = result_with(sphere(20, 4))
    panels = {(ax.get_xlabel(), ax.get_ylabel()): ax for ax in result.plot("pairs").axes}
    assert sorted(map("".join, panels)) == ["ab", "ac", "ad", "bc", "bd", "cd"]
    np.testing.assert_array_equal(dots(panels["b", "d"], "front"), result.F[:, [1, 3]])


def test_a_design_has_one_level_in_every_diagram():
    *panels, _colours = result_with([[0, 0], [30, 4], [100, 10]], maximize=["b"]).plot("levels").axes
    assert [ax.get_xlabel() for ax in panels] == ["a", "b", "row"]
    for ax in panels:
        np.testing.assert_allclose(ax.collections[0].get_offsets()[:, 1], [1, np.hypot(0.3, 0.6), 1])


@pytest.mark.parametrize(("value", "least_width"), [(80, 7), (40, 0.35)])
def test_a_variable_that_hardly_moves_looks_still(value, least_width):
    problem = moors.Problem.from_arrays(lambda X: X[:, :1] * [1, -1], [(0, 1), (10, 80)], objectives=2)
    ax = moors.solve(problem, budget=2, initial=[[0, value], [1, value - 0.001]]).plot("levels").axes[3]
    assert ax.get_xlabel() == "x2"
    assert least_width < np.ptp(ax.get_xlim()) < 1.2 * least_width


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-9), (3, 1e-9), (5, 3)])
def test_convergence_is_the_hypervolume_so_far(objectives, tolerance):
    F = sphere(60, objectives) * np.linspace(1.3, 1, 60)[:, None]
    result = result_with(F * ([1] * (objectives - 1) + [-1]), maximize=["abcde"[objectives - 1]])
    front = abs(result.F)
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    counts, shares = result.plot("convergence").axes[0].lines[0].get_data()
    assert counts.tolist() == list(range(1, 61))
    expected = [100 * moors.hypervolume(F[:count], reference) / result.hypervolume() for count in counts[9:]]
    np.testing.assert_allclose(shares[9:], expected, atol=tolerance)


def test_one_objective_gives_its_best_value_so_far():
    (ax,) = result_with([[3], [5], [4]], maximize=["a"]).plot().axes
    assert ax.get_ylabel() == "best a so far"
    assert ax.lines[0].get_ydata().tolist() == [3, 5, 5]


def test_without_a_feasible_design_the_plot_shows_the_broken_constraint_and_what_it_allows():
    result = infeasible()
    ax = result.plot().axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("mass", "stress")
    assert dots(ax, "closest").tolist() == [[result.closest["mass"], result.closest["stress"]]]
    assert len(dots(ax, "near misses")) > 10
    (allowed,) = ax.patches
    assert ax.get_ylim()[0] == allowed.get_bbox().y0 < allowed.get_bbox().y1 == pytest.approx(5)


@pytest.mark.parametrize("kind", KINDS[:4])
def test_names_and_choices_stay_text(kind):
    texts = texts_of(rendered(awkward().plot(kind)))
    assert {"<b>mass</b>", "$cost_1$", "Größe µ Ω"} <= {text.get_text() for text in texts}
    if kind in ("parallel", "levels"):
        assert set(AWKWARD) <= {text.get_text() for text in texts}
    assert not any(text.get_parse_math() for text in texts if "$" in text.get_text())


@pytest.mark.parametrize("name", ODD_RESULTS)
def test_every_kind_copes_with(name):
    result = ODD_RESULTS[name]()
    for kind in KINDS if result.history is not None else KINDS[:-1]:
        figure = result.plot(kind)
        assert repr(result).startswith(figure.texts[0].get_text())
        empty = not len(result) and result.closest is None and kind != "convergence"
        assert empty == any(text.get_text() == "No design to show" for text in figure.axes[0].texts)
    rendered(result.plot())


def test_every_algorithm_gives_a_result_to_plot(algorithm):
    result = moors.solve(moors.problems.two_parabolas(), algorithm, budget=200, seed=1)
    np.testing.assert_array_equal(dots(result.plot("scatter").axes[0], "front"), result.F)


@pytest.mark.parametrize("history", [True, False])
def test_cpos_gives_its_intervals_over_each_objective(history):
    result = moors.solve(moors.problems.shifted_sines(), moors.CPOS(), seed=1, history=history)
    axes = result.plot().axes
    assert len(axes[0].lines) == history
    assert [(ax.get_ylabel(), len(ax.patches)) for ax in axes] == [("f1", 4), ("f2", 4)]
    for shade, interval in zip(axes[1].patches, result.intervals, strict=True):
        across = shade.get_patch_transform().transform(shade.get_path().vertices)[:, 0]
        assert (across.min(), across.max()) == pytest.approx(interval)


def test_a_plot_goes_into_the_users_axes_and_leaves_the_rest_alone():
    settings = dict(matplotlib.rcParams)
    figure, (left, right) = pyplot.subplots(1, 2)
    left.set_title("mine")
    assert result_with(arc(5, 1)).plot(ax=left) is figure
    result_with(arc(5, 1) + 3).plot(ax=left)
    result_with(sphere(9, 3)).plot("pairs", ax=right)
    assert [text.get_text() for text in left.get_legend().texts] == ["front", "knee", "front 2"]
    assert left.get_xlim()[0] < 0 < 4 < left.get_xlim()[1]
    assert [ax.get_position().x0 > 0.5 for ax in figure.axes] == [False, True, True, True]
    assert (left.get_title(), figure.texts, pyplot.get_fignums()) == ("mine", [], [figure.number])
    assert dict(matplotlib.rcParams) == settings


def test_a_figure_can_show_itself_in_a_notebook():
    assert result_with(arc(5, 1)).plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "pie"}, "kind must be one of 'scatter', 'parallel'"),
        ({"kind": "intervals"}, "only CPOS finds intervals, and this result is from NSGA2"),
        ({"kind": "convergence"}, "history=False"),
        ({"ax": "left"}, "ax must be one matplotlib Axes"),
    ],
)
def test_a_wrong_request_is_explained_and_leaves_no_figure(options, message):
    with pytest.raises(moors.ProblemError, match=message):
        ODD_RESULTS["no history"]().plot(**options)
    assert pyplot.get_fignums() == []
