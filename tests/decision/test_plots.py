"""Result.plot."""

import io
import typing

import matplotlib
import numpy as np
import pytest
from fronts import (
    AWKWARD,
    ODD_RESULTS,
    arc,
    awkward,
    infeasible,
    mixed,
    result_with,
    solved,
    sphere,
    surveyed,
)
from matplotlib import pyplot
from matplotlib.text import Text

import moors
from moors._result import PlotKind
from moors._show.plots import draw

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


def test_a_third_objective_is_the_colour_and_has_its_key():
    result = solved("gearbox")
    ax, bar = result.plot().axes
    assert (ax.get_xlabel(), ax.get_ylabel(), bar.get_ylabel()) == ("volume", "stress_1", "stress_2")
    (front,) = [each for each in ax.collections if each.get_label() == "front"]
    np.testing.assert_array_equal(front.get_array(), result.F[:, 2])


@pytest.mark.parametrize("maximize", [[], ["a"], ["b", "c"]])
def test_axes_in_three_dimensions_face_the_front(maximize):
    signs = np.array([-1 if name in maximize else 1 for name in "abc"])
    plane = np.random.default_rng(0).dirichlet([1, 1, 1], 50) * signs
    result, ax = result_with(plane, maximize=maximize), pyplot.figure().add_subplot(projection="3d")
    result.plot(ax=ax)
    normal = [-1 if axis.get_label_text() in maximize else 1 for axis in (ax.xaxis, ax.yaxis, ax.zaxis)]
    up, around = np.radians([ax.elev, ax.azim])
    view = [np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]
    assert abs(np.dot(view, normal)) / np.sqrt(3) > 0.95


def test_any_variable_or_output_can_be_an_axis_or_the_colour():
    problem = moors.Problem(
        lambda x, kind: {"f": x, "g": -x, "twice": 2 * x, "side": "low" if x < 0.5 else "high"},
        variables={"x": (0, 1), "kind": moors.Choice(["a", "b"])},
        minimize=["f", "g"],
    )
    result = moors.solve(problem, budget=3, initial=[{"x": x, "kind": "a"} for x in (0, 0.25, 1)])
    figure = result.plot(x="twice", y="x", color="side", label="$mine_")
    (ax,) = rendered(figure).axes
    assert dots(ax, "$mine_").tolist() == [[0, 0], [0.5, 0.25], [2, 1]]
    assert {"side: low", "side: high"} < {text.get_text() for text in figure.legends[0].texts}
    assert result.plot(y="f").axes[0].get_xlabel() == "g"


def test_overlaid_results_are_named_and_have_their_own_stars():
    figure = result_with(arc(5, 1)).plot(label="old")
    (ax,) = figure.axes
    second = result_with(arc(7, 1) + 3)
    second.plot(ax=ax)
    name = f"NSGA2, seed {second.seed}"
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "old",
        "knee of old",
        name,
        f"knee of {name}",
    ]
    assert len({tuple(each.get_facecolor()[0]) for each in ax.collections[1::2]}) == 2
    assert not any("5 designs" in text.get_text() for text in figure.texts)


def test_overlaid_convergence_is_on_one_scale():
    good, poor = arc(9, 1), arc(9, 1) + 0.2
    (ax,) = result_with(poor).plot("convergence").axes
    result_with(good).plot("convergence", ax)
    share = moors.hypervolume(poor, [1.1, 1.1]) / moors.hypervolume(good, [1.1, 1.1])
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx([100 * share, 100])


@pytest.mark.parametrize("kind", ["parallel", "levels"])
def test_of_many_variables_those_that_change_along_the_front_are_shown_and_the_figure_says_so(kind):
    X = np.full((20, 30), 0.5)
    X[:, -1], X[:, -2] = np.linspace(0, 1, 20), np.linspace(0.2, 0.8, 20)
    problem = moors.Problem.from_arrays(lambda X: X[:, -1:] * [1, -1], [(0, 1)] * 30, objectives=2)
    texts = [text.get_text() for text in texts_of(moors.solve(problem, budget=20, initial=X).plot(kind))]
    assert {"x29", "x30"} <= set(texts)
    assert "x28" not in texts
    assert any("Of 30 variables, the" in text for text in texts)


def test_no_tick_overprints_with_a_dozen_choices_or_on_a_decade():
    fluids = [f"refrigerant {number}" for number in range(12)]
    problem = moors.Problem(
        lambda fluid, pressure: {"f": pressure, "g": -pressure},
        variables={"fluid": moors.Choice(fluids), "pressure": moors.Real(3, 40, log=True)},
        minimize=["f", "g"],
    )
    designs = {"fluid": fluids, "pressure": np.geomspace(3, 40, 12)}
    figure = moors.solve(problem, budget=12, initial=designs).plot("levels")
    figure.draw_without_rendering()
    for ax in figure.axes[2:4]:
        boxes = [text.get_window_extent() for text in ax.get_xticklabels(which="both") if text.get_text()]
        assert len(boxes) >= 3
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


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


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("absent logarithm", {"x": "rate", "color": "rate"}),
        ("largest floats", {"x": "load", "y": "spare", "color": "loads[0]"}),
        ("largest violations", {"x": "x", "y": "load"}),
    ],
)
def test_every_kind_is_drawn_to_the_end_with(name, options):
    result = ODD_RESULTS[name]()
    for figure in [*map(result.plot, [*KINDS[1:], "profiles"]), result.plot(**options)]:
        texts = {text.get_text() for text in texts_of(rendered(figure))}
        assert not texts & {"inf", "-inf", "nan"}


def test_the_ticks_tell_the_true_values_of_the_largest_floats():
    (ax,) = rendered(result_with([[-1e308, 1e308], [1e308, -1e308]]).plot()).axes
    ticks = {text.get_text(): text.get_position()[0] for text in ax.get_xticklabels()}
    assert dots(ax, "front")[:, 0] == pytest.approx([ticks["-1e+308"], ticks["1e+308"]])


def test_a_variable_and_a_hypervolume_may_reach_the_largest_floats():
    problem = moors.Problem(None, variables={"x": (0, 1e308)}, minimize=["a", "b"])
    shares = np.linspace(0, 1, 8)
    result = moors.solve(problem, budget=0, initial={"x": 1e308 * shares, "a": shares, "b": -shares})
    assert "1e+308" in {text.get_text() for text in texts_of(rendered(result.model().plot("slices")))}
    assert result_with([[-1e308, 1e308], [1e308, -1e308]]).hypervolume() == np.inf


def test_axes_of_the_users_choice_show_every_design_and_the_limit():
    result = surveyed()
    (ax,) = result.plot(x="height", y="stress").axes
    shown = [dots(ax, name) for name in ("infeasible designs", "front", "other feasible designs")]
    assert list(map(len, shown)) == [5, 1, 6]
    np.testing.assert_array_equal(np.vstack(shown), result.given.to_pandas()[["height", "stress"]])
    assert all(ax.viewLim.contains(*point) for point in np.vstack(shown))
    assert [(line.get_label(), line.get_ydata()[0]) for line in ax.lines] == [("limit", 16)]


def test_a_distant_limit_is_in_sight_among_many_designs():
    x = np.linspace(0, 1, 60)
    problem = moors.Problem(None, variables={"x": (0, 1)}, minimize="x", constraints={"g": moors.AtMost(160)})
    (ax,) = moors.solve(problem, budget=0, initial={"x": x, "g": 2 + x}).plot(x="x", y="g").axes
    assert ax.lines[0].get_ydata()[0] == 160 < ax.get_ylim()[1]


def test_such_axes_mark_failed_and_outside_designs_and_count_the_far_off():
    rows = {"x": [0.1, 0.2, 0.3, 0.4, 0.5, 1.5, 0.9], "f": [1, 2, 3, 4, 1e12, 0, None]}
    problem = moors.Problem(lambda x: {"f": np.nan}, variables={"x": (0, 1)}, minimize="f")
    with pytest.warns(UserWarning, match="outside|failed"):
        result = moors.solve(problem, budget=1, initial=rows)
    figure = result.plot(x="x", y="f")
    assert dots(figure.axes[0], "outside the problem").tolist() == [[1.5, 0]]
    assert "The axes leave out 1 far-off design." in figure.texts[1].get_text()
    assert dots(result.plot(x="x", y="x").axes[0], "failed designs").tolist() == [[0.9, 0.9]]


def test_the_kinds_are_those_that_the_signature_names():
    assert list(draw.KINDS) == list(typing.get_args(PlotKind))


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
    assert result_with(arc(5, 1)).plot(ax=left, label="one") is figure
    result_with(arc(5, 1) + 3).plot(ax=left, label="two")
    result_with(sphere(9, 3)).plot("pairs", ax=right)
    assert [text.get_text() for text in left.get_legend().texts] == [
        "one",
        "knee of one",
        "two",
        "knee of two",
    ]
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
        ({"x": "nothing"}, "no column is called 'nothing'"),
        ({"color": 3}, "color must be the name of a variable or an output"),
        ({"kind": "levels", "x": "a"}, "a levels plot takes no x; these do: 'scatter', 'boxes'"),
        ({"ax": "left"}, "ax must be one matplotlib Axes"),
    ],
)
def test_a_wrong_request_is_explained_and_leaves_no_figure(options, message):
    with pytest.raises(moors.ProblemError, match=message):
        ODD_RESULTS["no history"]().plot(**options)
    assert pyplot.get_fignums() == []
