"""The page for a client: its first screen, the baseline, all evaluations, and the download."""

import csv
import functools
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from fronts import AWKWARD, ODD_RESULTS, awkward
from playwright.sync_api import expect

import moors

PLATE = {
    "variables": {"depth": (1, 5), "ribs": (0, 2)},
    "minimize": "mass",
    "maximize": "life",
    "constraints": {"stress": moors.AtMost(10)},
    "units": {"mass": "kg"},
}


def plate(depth, ribs):
    if ribs > 1.9:
        raise RuntimeError("no mesh")
    return {"mass": 10 * depth + ribs, "life": depth**0.5 - ribs / 10, "stress": 20 / depth}


def evaluated(depth, ribs):
    return {"depth": depth, "ribs": ribs} | plate(depth, ribs)


@functools.cache
def study():
    """Four designs on the front, four behind it, three infeasible ones and a failure."""
    designs = [
        [2, 0],
        [3, 0],
        [4, 0],
        [5, 0],
        [2, 1],
        [3, 1.5],
        [4, 0.5],
        [5, 1],
        [1, 0],
        [1.5, 1],
        [1.2, 1.8],
        [3, 2],
    ]
    with pytest.warns(UserWarning, match="failed"):
        return moors.solve(moors.Problem(plate, **PLATE), budget=12, initial=designs, on_error="skip")


@pytest.fixture
def first_screen(tmp_path):
    """Its words, as they stand in the file without any script."""

    def words(result, **options):
        result.report(tmp_path / "page.html", **options)
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        found = re.search('<section id="advice">(.*?)</section>', page)
        return found and " ".join(unescape(re.sub("<.*?>", " ", found[1])).split())

    return words


def downloaded(page):
    with page.expect_download() as event:
        page.get_by_text("Download as CSV").click()
    return event.value.path()


def test_the_first_screen_says_what_is_recommended_what_it_gains_and_what_holds_it_back(first_screen):
    assert first_screen(study(), chosen=study().designs[0], baseline=evaluated(2.5, 1)) == (
        "What is recommended Design 0 is recommended. depth: 2 (baseline: 2.5) ribs: 0 (baseline: 1) "
        "What it gains Against the baseline: mass falls from 26 kg to 20 kg, which is 23% better. "
        "life falls from 1.4811 to 1.4142, which is 4.5% worse. "
        "What holds it back stress is at the limit, which is at most 10. ribs is at its lower bound, 0."
    )


def test_without_a_choice_and_a_baseline_it_sets_the_knee_among_the_front(first_screen):
    said = first_screen(study())
    assert f"Design {study().designs.index(study().knee())} is the best balance" in said
    assert "The best trade-offs range from 2.2361 to 1.4142." in said
    assert "against 4 for the median" in first_screen(ODD_RESULTS["one objective"]())
    assert "No design can be recommended" in first_screen(ODD_RESULTS["infeasible"]())
    assert first_screen(ODD_RESULTS["all failed"]()) is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"chosen": {"depth": 3, "ribs": 1.5}},
            "Evaluation 5 is recommended. Design 1 is better in one objective",
        ),
        ({"chosen": {"depth": 1, "ribs": 0}}, "stress is 20 and must be at most 10: off by 10."),
        ({"chosen": evaluated(3.5, 0)}, "Own design is recommended. It was not evaluated in this run"),
        ({"chosen": evaluated(6, 0)}, "It lies outside the bounds"),
        (
            {"baseline": {"depth": 1, "ribs": 0}},
            "stress is at most 10, as it must be and in the baseline is not.",
        ),
        ({"baseline": pd.Series(evaluated(7, 1))}, "(baseline: 7)"),
        ({"baseline": {"mass": 60, "life": 0}}, "50% better. life rises from 0 to 1.7321, which is better."),
        ({"baseline": {"depth": 3, "ribs": 0, "mass": 33}}, "which is 9.1% better. life stays at 1.7321."),
    ],
)
def test_the_chosen_design_and_the_baseline_may_be_any(first_screen, options, words):
    assert words in first_screen(study(), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"title": 3}, "title must be text"),
        ({"notes": ["a"]}, "notes must be text"),
        ({"chosen": 0}, "chosen must be one design as a mapping"),
        ({"chosen": {"depth": 3}}, "chosen, variable 'ribs': it is missing"),
        ({"chosen": {"depth": 3, "ribs": 2}}, "it lacks 'mass', 'life', 'stress'"),
        ({"chosen": evaluated(3, 0) | {"depth": 3.1}}, "the very outputs of another design"),
        ({"baseline": {"mass": 1, "lifes": 2}}, "it lacks 'life'.*'lifes'"),
        ({"baseline": {"mass": np.inf, "life": 2}}, "infinite 'mass'"),
        ({"baseline": {"mass": "heavy", "life": 2}}, "baseline, output 'mass'"),
    ],
)
def test_a_wrong_argument_is_explained_and_leaves_the_old_page(options, message, tmp_path):
    (path := tmp_path / "page.html").write_text("old")
    with pytest.raises(moors.ProblemError, match=message):
        study().report(path, **options)
    assert path.read_text() == "old"


def test_the_run_has_the_last_word_on_its_own_design(first_screen):
    with pytest.warns(UserWarning, match="chosen has other outputs"):
        assert "mass is 30 kg" in first_screen(study(), chosen=evaluated(3, 0) | {"mass": 1})


def test_a_gain_within_the_noise_is_called_so(first_screen):
    problem = moors.Problem(None, variables={"x": (0, 1)}, minimize="y", noisy=True)
    result = moors.solve(problem, budget=0, initial={"x": [0.5] * 4, "y": [9, 11, 9, 11]})
    assert "4.8% better, but the noise may account for that." in first_screen(result, baseline={"y": 10.5})
    assert "50% better." in first_screen(result, baseline={"y": 20})


def test_every_view_opens_with_the_chosen_design_and_shows_the_baseline(show):
    page = show(study(), chosen={"depth": 3, "ribs": 1.5}, baseline=evaluated(7, 1))
    assert sum(page.locator("#advice").bounding_box()[part] for part in ("y", "height")) < 600
    expect(page.locator("#design-title")).to_have_text("Evaluation 5, the recommendation")
    expect(page.locator("#design-note")).to_contain_text("Against the baseline: mass -39.5 kg, life -0.964.")
    expect(page.locator("#drivers-through")).to_have_text("Slices through evaluation 5")
    drawn = dict(page.evaluate("scatter.data.map(({ name, x }) => [name, x])"))
    assert (drawn["chosen"], drawn["baseline"], drawn["front"]) == ([31.5], [71], [20, 30, 40, 50])
    assert page.evaluate("scatter.layout.xaxis.range[1]") > 71
    assert page.locator(".strip .baseline").count() == 1

    stress = page.locator(".driver").last
    expect(stress.locator("h3")).to_contain_text("stress constraint")
    expect(stress.locator("td").first).to_have_text("depth")
    assert stress.locator(".slices").evaluate("plot => plot.data.find(({ name }) => name === 'limit').y") == [
        10,
        10,
    ]


def test_the_switch_shows_all_evaluations_and_the_download_follows_it(show):
    page = show(study(), baseline={"mass": 60, "life": 1})
    front = pd.read_csv(downloaded(page))
    pd.testing.assert_frame_equal(front[list(study().to_pandas())], study().to_pandas(), check_dtype=False)

    page.get_by_label("All evaluations").check()
    expect(page.locator("#count")).to_have_text("12 of 12 designs")
    assert page.locator(".strip .within").count() == 12
    page.get_by_text("Evaluation 8 (infeasible)").click()
    expect(page.locator("#design-note")).to_contain_text("It breaks stress")
    standings = pd.read_csv(downloaded(page))["standing"].value_counts().to_dict()
    assert standings == {"front": 4, "not on the front": 4, "infeasible": 3, "failed": 1}

    page.get_by_label("stress at least").fill("11")
    page.keyboard.press("Enter")
    assert pd.read_csv(downloaded(page))["design"].tolist() == [f"Evaluation {row}" for row in (8, 9, 10)]
    page.get_by_label("All evaluations").uncheck()
    expect(page.locator("#count")).to_have_text("0 of 4 designs")


def test_the_users_text_stays_text_on_the_first_screen_and_in_the_download(show):
    result, notes = awkward(), "<b>$one</b> & ${two}\n\n</script><!-- =A1"
    chosen = result.designs[-1]
    page = show(
        result,
        title="<b>$title",
        notes=notes,
        chosen=chosen,
        baseline=result.designs[0] | {"</script>": "<b>"},
    )
    assert (page.title(), page.inner_text("h1"), page.inner_text("#notes")) == (
        "<b>$title",
        "<b>$title",
        notes,
    )
    expect(page.locator("#advice")).to_contain_text(f"</script>: {chosen['</script>']} (baseline: <b>)")
    assert page.locator("b").count() == 0
    page.get_by_label("All evaluations").check()
    with downloaded(page).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    safe = {"'=A1" if text == "=A1" else text for text in AWKWARD}
    assert set(header[2:]) == {row[header.index("</script>")] for row in rows} == safe
