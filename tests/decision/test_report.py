"""Result.report, in headless Chromium."""

import html
import itertools
import shutil
import subprocess

import numpy as np
import pytest
from fronts import (
    AWKWARD,
    ODD_RESULTS,
    amplifier,
    arc,
    awkward,
    infeasible,
    mixed,
    result_with,
    run,
    sphere,
    surveyed,
)
from matplotlib import pyplot
from playwright.sync_api import expect

import moors
from moors._show.report import cast
from support import line_problem, parabolas

# The point of the screen at which the scatter draws the values [x, y].
PIXEL_OF = """([x, y]) => {
  const plot = document.getElementById("scatter");
  const box = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const share = (value, { range: [low, high] }) => (value - low) / (high - low);
  return [box.left + box.width * share(x, plot.layout.xaxis), box.bottom - box.height * share(y, plot.layout.yaxis)];
}"""


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def table_rows(page):
    return [int(text.split()[0]) for text in page.locator("#table tbody td:first-child").all_inner_texts()]


def assert_all_views_show(page, rows):
    expect(page.locator("#count")).to_contain_text(f"{len(rows)} of")
    assert table_rows(page) == rows
    assert page.evaluate("scatter.data.find(({ name }) => name === 'front').customdata") == rows
    assert page.locator(".strip .within").count() == len(rows)


def type_limit(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def test_narrowing_any_view_narrows_all(show):
    page = show(result_with([[1000 * row, row] for row in range(11)], maximize=["b"]))
    assert_all_views_show(page, list(range(11)))

    drag(page, page.evaluate(PIXEL_OF, [1500, 8.5]), page.evaluate(PIXEL_OF, [9500, 0.5]))
    assert_all_views_show(page, [2, 3, 4, 5, 6, 7, 8])

    track = page.locator(".track").nth(2).bounding_box()
    drag(page, *([track["x"] + 12, track["y"] + track["height"] * share] for share in (0.02, 0.65)))
    assert_all_views_show(page, [4, 5, 6, 7, 8])

    type_limit(page, "a at most", "6,000")
    assert_all_views_show(page, [4, 5, 6])
    type_limit(page, "a at most", "0,5")
    expect(page.get_by_label("a at most")).to_have_attribute("aria-invalid", "true")
    assert_all_views_show(page, [4, 5, 6])
    type_limit(page, "a at most", "-1")
    assert_all_views_show(page, [])

    page.locator("#limits button", has_text="≤ a ≤").click()
    assert_all_views_show(page, [4, 5, 6, 7, 8])
    page.get_by_text("Show all").click()
    assert_all_views_show(page, list(range(11)))

    page.mouse.click(*page.evaluate(PIXEL_OF, [9000, 9]))
    expect(page.locator("#design-title")).to_have_text("Design 9")
    expect(page.locator("#table .chosen td").nth(1)).to_have_text("9,000")


def test_the_table_sorts_and_filters_and_the_chosen_design_shows_what_binds_it(show):
    result = mixed()
    designs = result.designs
    page = show(result)
    expect(page.locator("#design-title")).to_have_text(f"Design {designs.index(result.knee())}, the knee")
    expect(page.locator("#summary")).to_contain_text("stress at most 20")

    for _ in range(2):
        page.locator("#table th button", has_text="stress").click()
    by_stress = sorted(range(len(designs)), key=lambda row: -designs[row]["stress"])
    assert table_rows(page) == by_stress[:12]
    page.get_by_text("Next").click()
    assert table_rows(page) == by_stress[12:24]

    page.get_by_label("material", exact=True).select_option(label="steel")
    steel = [row for row in by_stress if designs[row]["material"] == "steel"]
    assert table_rows(page) == steel[:12]
    page.get_by_text("Show all").click()

    assert designs[by_stress[0]]["stress"] > 19.8
    page.locator("#table tbody tr").first.click()
    expect(page.locator("#design-note")).to_contain_text("at the limit of stress")
    values = dict(
        text.split("\t")[:2] for text in page.locator("#design-values tr:has(td)").all_inner_texts()
    )
    assert float(values["stiffness"]) == pytest.approx(designs[by_stress[0]]["stiffness"], rel=1e-4)
    assert values["order[0]"] == designs[by_stress[0]]["order"][0]

    page.locator("#table th button", has_text="stress").click()
    page.locator("#table tbody tr").first.click()
    expect(page.locator("#design-note")).to_contain_text("No constraint binds it")


def test_the_page_explains_what_it_can_predict_and_slices_through_the_chosen_design(show):
    X = np.random.default_rng(0).random((3, 60))
    table = {"a": X[0], "b": X[1], "sum": 3 * X[0] + X[1], "luck": X[2]}
    problem = moors.Problem(None, variables=dict.fromkeys("ab", (0, 1)), minimize=["sum", "luck"])
    result = moors.solve(problem, budget=0, initial=table)
    page = show(result)
    explained, declined = page.locator(".driver").all()
    shares = dict(text.split() for text in explained.locator("tr").all_inner_texts())
    assert [float(shares[name]) for name in "ab"] == pytest.approx([0.9, 0.1], abs=0.03)
    expect(declined).to_contain_text("Not explained")
    assert declined.locator("table, .slices").count() == 0

    for row in (0, len(result) - 1):
        page.locator("#table tbody tr").nth(row).click()
        expect(page.locator("#drivers-through")).to_have_text(f"Slices through design {row}")
        curve = page.evaluate("(({ x, y }) => [x, y])(document.querySelector('.slices').data[2])")
        assert curve[1] == pytest.approx(3 * np.array(curve[0]) + result.designs[row]["b"], abs=0.01)


def test_the_names_of_a_long_catalogue_do_not_overprint_in_the_slices(show):
    sizes = {f"IPE{depth}": depth for depth in range(100, 600, 25)}
    problem = moors.Problem(
        lambda parts: {"mass": sum(map(sizes.get, parts)), "sway": sum(1 / sizes[part] for part in parts)},
        variables={"parts": moors.Choice(list(sizes), ordered=True, size=4)},
        minimize=["mass", "sway"],
    )
    page = show(moors.solve(problem, budget=60, seed=1))
    labels = page.locator(".slices").first.locator(".xtick text").all()
    boxes = [label.bounding_box() for label in labels]
    assert len(boxes) > 2
    assert all(one["x"] + one["width"] <= other["x"] for one, other in itertools.pairwise(boxes))


# The labels in each plot that overprint another.
OVERPRINTS = """() => [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => {
  const labels = [...plot.querySelectorAll("[class$=tick] text, [class$=title] text")];
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return labels.filter((_, place) => boxes.some((box) => meet(box, boxes[place]))).map((label) => label.textContent);
})"""
CUT_OFF = """() => [...document.querySelectorAll("table, svg")]
  .filter((one) => one.getBoundingClientRect().right > document.body.getBoundingClientRect().right)
  .map((one) => one.textContent)"""
# For each axis, the pixels by which the chosen design's line passes to the side of it, and its height from 0 to 1.
CROSSINGS = """() => [...document.querySelectorAll(".strip")].flatMap((strip) => {
  const path = strip.querySelector(".chosen");
  const corners = [...path.getAttribute("d").matchAll(/L(\\S+) ([\\d.]+)/g)];
  return [...strip.querySelectorAll(".track")].map((track, place) => {
    const { x, y } = new DOMPoint(+corners[place][1], +corners[place][2]).matrixTransform(path.getScreenCTM());
    const box = track.getBoundingClientRect();
    return [x - box.left - box.width / 2, (box.bottom - y) / box.height];
  });
})"""


def test_no_label_overprints_and_nothing_is_cut_off_at_any_width(show):
    page = show(amplifier(), width=1400)
    page.select_option("#across", label="resistor")
    for width in (1400, 1000, 640, 380):
        page.set_viewport_size({"width": width, "height": 2400})
        page.wait_for_function("() => scatter.layout.width === scatter.clientWidth")
        assert page.evaluate(OVERPRINTS) == []
        assert page.locator(".driver").first.locator("[class^=x][class$=tick]").count() >= 2 * 5
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_ticks_follow_a_zoom(show):
    page = show(result_with([[row, -row] for row in range(101)]))
    page.evaluate("Plotly.relayout(scatter, { 'xaxis.range': [41, 44] })")
    expect(page.locator("#scatter .xtick")).to_have_text(["41", "42", "43", "44"])


def test_on_paper_the_lines_meet_their_axes_and_the_table_is_whole(show):
    result = amplifier()
    page = show(result, width=1400)
    page.get_by_label("Other outputs").check()
    page.emulate_media(media="print")
    try:
        page.wait_for_selector("#paper-tables table")
        misses, heights = np.array(page.evaluate(CROSSINGS)).T
        assert page.evaluate(CUT_OFF) == []
        assert page.evaluate(OVERPRINTS) == []
    finally:
        page.emulate_media(media="null")
    assert abs(misses).max() < 0.5
    knee = np.array([result.knee()["gain"], result.knee()["bandwidth"]])
    assert heights[:2] == pytest.approx((knee - result.F.min(axis=0)) / np.ptp(result.F, axis=0), abs=0.002)
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", "-", "-"], input=page.pdf(), capture_output=True).stdout.decode()
        printed = set(text.split())
        assert all(f"{design['margin_at_corner_5']:.5g}" in printed for design in result.designs)


def test_other_axes_show_every_design_and_the_limit(show):
    page = show(surveyed())
    page.select_option("#up", label="stress")
    drawn = dict(page.evaluate("scatter.data.map(({ name, y }) => [name, y])"))
    assert [len(drawn[name]) for name in ("infeasible designs", "front", "other feasible designs")] == [
        5,
        1,
        6,
    ]
    assert drawn["limit"] == [16, 16]
    assert page.evaluate("scatter.layout.yaxis.range[1]") > max(drawn["infeasible designs"])


def test_the_largest_floats_keep_their_values(show):
    page = show(ODD_RESULTS["largest floats"]())
    expect(page.locator("#table tbody tr").first).to_contain_text("-1.7977e+308")
    type_limit(page, "a at least", "1e308")
    assert_all_views_show(page, [8, 9, 10])
    assert page.locator("#scatter .scatterlayer .point").count() == 11 + 1


def test_values_with_units_fit_the_panel_of_a_laptop(show):
    beam = moors.problems.i_beam()
    units = dict.fromkeys(["deflection", *beam.variables], "cm") | {"area": "cm²", "stress": "kN/cm²"}
    parts = {name: getattr(beam, name) for name in ("variables", "minimize", "constraints")}
    page = show(
        moors.solve(moors.Problem(beam.function, units=units, **parts), budget=60, seed=1), width=1100
    )
    overflow = "table => table.offsetWidth - table.parentElement.clientWidth"
    assert page.locator("#design-values").evaluate(overflow) <= 0


def test_names_choices_and_reasons_stay_text(show):
    page = show(awkward())
    assert page.title() == page.inner_text("h1") == "</script><b>mass</b> $cost_1$"
    assert set(page.locator("#table th span").all_inner_texts()) == {"Design", *AWKWARD}
    page.select_option("#up", label="</script>")
    page.select_option("#colour", label="$cost_1$")
    assert {*AWKWARD, "minimise <b>mass</b>"} <= set(page.locator("#scatter text").all_text_contents())
    expect(page.locator("#failures")).to_contain_text("RuntimeError: </script><b>mass</b>")
    assert page.locator("b").count() == 0


def test_without_a_feasible_design_the_page_shows_what_is_broken(show):
    page = show(infeasible())
    expect(page.locator(".warning:visible")).to_contain_text("must be at most 5")
    expect(page.locator("#design-note")).to_contain_text("It breaks stress")
    expect(page.locator("#up")).to_have_value("stress")
    assert page.evaluate("scatter.layout.shapes.map(({ y1 }) => y1)") == [5]


def test_a_front_of_10_000_is_all_there_but_not_all_drawn(show):
    result = result_with(sphere(10_000, 3))
    page = show(result)
    expect(page.locator("#count")).to_have_text("10,000 of 10,000 designs")
    assert page.locator("body *").count() < 5_000
    type_limit(page, "c at least", "0.5")
    expect(page.locator("#place")).to_have_text(f"1–12 of {(result.F[:, 2] >= 0.5).sum():,}")


def test_a_larger_front_is_sampled_and_keeps_its_numbers(show, monkeypatch):
    monkeypatch.setattr(cast, "MOST_DESIGNS", 10)
    page = show(result_with(arc(101, 0.5)))
    expect(page.locator(".notice:visible")).to_contain_text("sample of 11 of the 101 designs")
    assert table_rows(page) == [0, 11, 22, 33, 44, 50, 56, 67, 78, 89, 100]


@pytest.mark.parametrize(
    "name",
    [
        "one objective",
        "odd axes",
        "unmet equality",
        "all failed",
        "absent logarithm",
        "largest penalty",
    ],
)
def test_the_page_copes_with(show, name):
    result = ODD_RESULTS[name]()
    page = show(result)
    assert repr(result).startswith(page.inner_text(".finding"))
    assert page.locator("#explorer").is_visible() == (name != "all failed")
    assert not any(word in page.inner_text("body") for word in ("NaN", "undefined", "null", "Infinity"))


def test_the_page_shows_boxes_on_each_pair_of_variables(show):
    result = moors.solve(moors.problems.four_bar_truss(), moors.CPOS(resolution=0.25), budget=500, seed=1)
    page = show(result)
    expect(page.locator("#boxes > div")).to_have_count(6)
    x, y = page.evaluate("(({ x, y }) => [x, y])(boxes.firstChild.data[0])")
    drawn = np.array([x, y], dtype=float).reshape(2, -1, 6)[:, :, [0, 2]].transpose(1, 0, 2)
    np.testing.assert_array_equal(drawn, np.unique(result.boxes[:, :2], axis=0))
    expect(page.locator("#explorer")).to_be_visible()


@pytest.mark.parametrize("limit", [1.5, -1])
def test_the_page_shows_the_ranges_of_a_problem_without_an_objective(show, limit):
    problem = moors.Problem(
        lambda **sizes: {"sum": sum(sizes.values())},
        variables=dict.fromkeys(["<b>a</b>", "b", "c"], (0, 1)),
        constraints={"sum": moors.AtMost(limit)},
    )
    result = moors.solve(problem, moors.SolutionSpace(), seed=1)
    page = show(result)
    expect(page.locator("#ranges th")).to_have_text(list(result.details.ranges))
    expect(page.locator("main")).to_contain_text("0 to 0.49" if result.feasible else "There are no boxes")
    assert page.locator("#explorer").is_visible() != result.feasible


def test_the_page_shows_the_intervals_of_cpos(show):
    result = moors.solve(moors.problems.shifted_sines(), moors.CPOS(), seed=1)
    page = show(result)
    expect(page.locator("#pareto-set")).to_be_visible()
    shaded = page.evaluate("intervals.layout.shapes.map(({ x0, x1 }) => [x0, x1])")
    np.testing.assert_array_equal(shaded, result.intervals)


@pytest.mark.parametrize("name", ODD_RESULTS)
def test_a_report_is_one_file_small_enough_to_mail(name, tmp_path):
    ODD_RESULTS[name]().report(tmp_path / "report.html")
    (path,) = tmp_path.iterdir()
    assert path.stat().st_size < 3e6


def test_failures_that_differ_only_in_a_number_are_counted_together(tmp_path):
    def function(x):
        if x < 0:
            raise RuntimeError(f"no mesh at {x}")
        return parabolas(x)

    result = run(line_problem(function), on_error="skip")
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{result.failures} of 400 evaluations failed. The first was at" in page
    assert page.count("RuntimeError: no mesh at") == 1


def test_values_and_limits_are_in_the_unit_that_is_shown(show):
    problem = moors.Problem(
        lambda x: {"cost": x, "bandwidth": x * 1e8},
        variables={"x": (1, 3)},
        minimize="cost",
        maximize="bandwidth",
        units={"bandwidth": "Hz", "cost": "<b>$</b>"},
    )
    page = show(moors.solve(problem, budget=3, initial={"x": [1, 1.454, 3]}))
    expect(page.locator("#table thead")).to_contain_text("maximise, MHz")
    expect(page.locator("#table thead")).to_contain_text("minimise, <b>$</b>")
    page.get_by_label("bandwidth at most").fill("150")
    page.keyboard.press("Enter")
    assert table_rows(page) == [0, 1]
    expect(page.locator("#limits")).to_have_text("bandwidth ≤ 150 MHz")
    page.locator("#table tbody tr").last.click()
    expect(page.locator("#design-values")).to_contain_text("145.4 MHz")


def test_the_page_shows_groups_as_wholes_and_names_the_elements_that_bind(show):
    def function(x, some, blend, kind, ribs):
        return {"a": x[0], "b": -x[0], "stress": [0, 1, 0.5, 0.999]}

    variables = {
        "x": moors.Real(0, 1, size=20),
        "some": moors.Subset(["<b>in</b>", "out"], size=2),
        "blend": moors.Mixture(["<i>oil</i>", "wax"]),
        "kind": moors.Choice(["flat", "ribbed"]),
        "ribs": (1, 2),
    }
    options = {"constraints": {"stress": moors.AtMost(1)}, "only_if": {"ribs": {"kind": "ribbed"}}}
    problem = moors.Problem(function, variables=variables, minimize=["a", "b"], **options)
    page = show(moors.solve(problem, moors.NSGA2(), budget=30).where(kind="flat"))
    assert "at the limit of stress[1] and stress[3]." in page.inner_text("#design-note")
    assert [text.split()[0] for text in page.locator(".axis .name").all_inner_texts()] == [
        "a",
        "b",
        "kind",
        "ribs",
    ]
    assert page.locator("#profile-plots > div").count() == 3
    assert all(text in page.text_content("#profile-plots") for text in ("<b>in</b>", "<i>oil</i>"))
    assert all(text in page.inner_text("#design-values") for text in ("<b>in</b>, out", "does not apply"))


def test_crowded_labels_of_the_profiles_settle_on_a_laptop(show):
    # With these names, designs and width, level labels just touch. Plotly logs a warning if the margins never settle.
    parts, members = ["<i>oil</i>", "wax"], ["<b>in</b>", "out"]
    variables = {"x": (0, 1), "blend": moors.Mixture(parts), "some": moors.Subset(members, size=2)}
    problem = moors.Problem(lambda x, **_: {"a": x, "b": -x}, variables=variables, minimize=["a", "b"])
    shares = np.linspace(0.1376, 0.9543, 17)
    designs = [{"x": x, "blend": {parts[0]: x, parts[1]: 1 - x}, "some": members} for x in shares]
    page = show(moors.solve(problem, budget=len(designs), initial=designs), width=1100)
    assert page.locator("#profile-plots > div").first.locator(".xtick text").count() == 7


def test_a_noisy_result_shows_its_errors_and_repeats(show):
    problem = moors.Problem(None, variables={"x": (0, 1)}, minimize="x", maximize="y", noisy=True)
    page = show(moors.solve(problem, budget=0, initial={"x": [0, 0, 1, 1], "y": [0.5, 3.5, 10, 13]}))
    expect(page.locator("#table tbody tr").last.locator("td")).to_contain_text(["11.5 ± 1.5", "2"])
    expect(page.locator("#table thead")).to_contain_text("repeats")
    expect(page.locator("#design-values")).to_contain_text("± 1.5")
    assert page.evaluate("document.getElementById('scatter').data[0].error_y.array") == pytest.approx(
        [3, 3, 3]
    )


def test_the_page_and_the_plot_name_a_variable_that_never_varied(show):
    x = np.linspace(0, 1, 12)
    problem = moors.Problem(None, variables={"x": (0, 1), "still": (0, 1)}, minimize="f")
    result = moors.solve(problem, budget=0, initial={"x": x, "still": [0.5] * 12, "f": 3 * x})
    expect(show(result).locator(".driver")).to_contain_text("Never varied, so unknown: 'still'")
    figure = result.model().plot()
    pyplot.close(figure)
    assert "Never varied, so unknown: 'still'" in " ".join(figure.texts[1].get_text().split())


def test_the_page_lists_the_revisions(tmp_path):
    for high in (1, 2):
        problem = line_problem(parabolas, variables={"x": (0, high)})
        result = run(problem, budget=4 * high, checkpoint=tmp_path / "run.moors", revise=True)
    result.report(tmp_path / "report.html")
    (revision,) = result.revisions
    assert f"<li>{html.escape(revision)}</li>" in (tmp_path / "report.html").read_text(encoding="utf-8")
