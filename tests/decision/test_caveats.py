"""What the printout, the notebook and the report say that a run cannot vouch for."""

import math
import re

import pytest

import moors

LINE = {"x": (0, 1), "y": (0, 1)}


def told(designs, function, variables=LINE, **options):
    """The result of evaluating exactly these designs, in order."""
    problem = moors.Problem(function, variables=variables, **({"minimize": ["a", "b"]} | options))
    return moors.solve(problem, budget=len(designs), initial=designs, on_error="skip", seed=1)


def line(x, y, **_):
    return {"a": x + y, "b": 1 - x + y}


def text(result):
    return " ".join(repr(result).split())


SPREAD = [{"x": step / 14, "y": 0.0} for step in range(15)]
WORSE = [{"x": 0.5, "y": 0.1 * step} for step in range(1, 6)]


def test_a_settled_run_has_none():
    result = told(SPREAD + WORSE, line)
    assert "vouch" not in text(result)
    assert result.caveats == []


def test_a_late_gain_in_hypervolume_is_named():
    coarse = [{"x": x, "y": 0.0} for x in (0.0, 1.0)] + [
        {"x": 0.5, "y": 0.6 + 0.1 * step} for step in range(4)
    ]
    result = told([*coarse, {"x": 0.5, "y": 0.0}, {"x": 0.5, "y": 1.0}], line)
    # The ends have 0.21 up to the reference at 1.1, and the middle adds 0.25, which is 54% of the whole.
    assert re.search(
        r"moving: about 5\d% of its hypervolume came in the last 2 evaluations\. A", text(result)
    )


def test_an_end_that_moved_is_named_in_the_users_signs():
    def trade(x, y):
        return {"a": x + y, "b": x - y}

    result = told(SPREAD[:-1] + WORSE + SPREAD[-1:], trade, minimize="a", maximize="b")
    assert "the best b went from 0.92857 to 1" in text(result)
    assert "best a" not in text(result)


def test_a_lone_objective_that_moved_is_named():
    result = told([{"x": x, "y": 0.0} for x in (0.9, 0.8, 0.7, 0.6)], line, minimize="a")
    assert "the best a went from 0.7 to 0.6 in the last 1 evaluation." in text(result)


def test_a_late_first_feasible_design_is_named():
    result = told(WORSE + SPREAD[:1], line, constraints={"a": moors.AtMost(0.1)})
    assert "The first feasible design came in the last 2 evaluations" in text(result)


def test_choices_that_were_hardly_tried_or_never_feasible_are_named_everywhere(tmp_path):
    def function(x, y, kind):
        return line(x, y) | {"leak": kind == "cork"}

    kinds = ["steel"] * 15 + ["cork"] * 4 + ["<b>tin"]
    designs = [design | {"kind": kind} for design, kind in zip(SPREAD + WORSE, kinds, strict=True)]
    variables = LINE | {"kind": moors.Choice(["steel", "cork", "<b>tin", "glass"])}
    result = told(designs, function, variables, constraints={"leak": moors.AtMost(0)})
    assert "not ruled out (designs in brackets): kind=<b>tin (1), kind=glass (0)." in text(result)
    assert "Never feasible, but other settings might be (designs in brackets): kind=cork (4)." in text(result)
    assert text(result.thin(2)).endswith(text(result).split("vouch")[1])
    result.report(tmp_path / "page.html")
    for page in (result._repr_html_(), (tmp_path / "page.html").read_text(encoding="utf-8")):
        assert "kind=&lt;b&gt;tin (1), kind=glass (0)" in page


def test_a_choice_that_has_had_every_setting_is_ruled_out():
    variables = {"kind": moors.Choice(["p", "q", "r"]), "size": moors.Choice([0]), "x": (0.5, 0.5)}
    designs = [{"kind": kind, "size": 0, "x": 0.5} for kind in "pq"]
    result = told(designs, lambda kind, **_: {"a": ord(kind), "b": ord(kind)}, variables)
    assert "brackets): kind=r (0)." in text(result)


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
def test_a_high_share_of_failures_is_named():
    result = told(SPREAD + WORSE, lambda x, y: line(x, math.nan if y else y))
    (caveat,) = result.caveats
    assert caveat.startswith("Failures were frequent (25%), and the front may stop short")
    assert caveat in text(result)


def opened(rows, variables=LINE, **options):
    problem = moors.Problem(None, variables=variables, **options)
    with pytest.warns(UserWarning, match="outside|guide"):
        return moors.solve(problem, budget=0, initial=rows)


def test_a_given_design_just_beyond_a_bound_would_have_been_the_best():
    rows = {"bar": [1, 2, 2.508, 2.6, 2.7], "made": [60, 88, 91.2, 70, 99], "waste": [0, 0, 0, 0, 2]}
    result = opened(rows, {"bar": (0.5, 2.5)}, maximize="made", constraints={"waste": moors.AtMost(1)})
    assert result.F.tolist() == [[88]]
    assert (
        "A design with made 91.2 would have been the best, but it is off the front, since in bar, 2.508 is outside "
        "its bounds, 0.5 to 2.5. If such"
    ) in text(result)


@pytest.mark.parametrize(
    ("outputs", "verdict"),
    [
        ((0, 0), "would have been the best, but"),
        ((0, 9), "would have been among the best trade-offs, and the best in a, but"),
        ((2, 2), "would have been among the best trade-offs, but"),
        ((1, 3), None),
        ((4, 4), None),
    ],
)
def test_a_design_beyond_a_bound_is_held_against_a_front(outputs, verdict):
    rows = {"x": [0, 1, 1.01], "y": [0] * 3, "a": [1, 3, outputs[0]], "b": [3, 1, outputs[1]]}
    said = text(opened(rows, minimize=["a", "b"]))
    assert verdict in said if verdict else "would have been" not in said


def test_a_design_with_an_unknown_choice_or_off_a_step_may_be_the_only_feasible_one():
    variables = {"kind": moors.Choice(["p", "q"]), "teeth": moors.Integer(1, 9, size=2)}
    for kind, teeth, fault in (
        ("r", 2, "its kind is r, which is not among"),
        ("p", 2.5, "in teeth[1], 2.5 is not a"),
    ):
        rows = [
            {"kind": "p", "teeth": [1, 1], "a": 1, "g": 1},
            {"kind": kind, "teeth": [1, teeth], "a": 5, "g": 0},
        ]
        result = opened(rows, variables, minimize="a", constraints={"g": moors.AtMost(0)})
        assert f"would have been the best, but it is off the front, since {fault}" in text(result)


@pytest.mark.filterwarnings("ignore:.*(outside|guide)")
@pytest.mark.parametrize("noisy", [False, True])
def test_a_told_design_beyond_a_bound_would_have_been_the_best(noisy, tmp_path):
    problem = moors.Problem(None, variables={"bar": (0.5, 2.5)}, maximize="made", noisy=noisy)
    known = {"bar": [0.5, 1, 1.5, 2] * 2, "made": [5, 10, 15, 20] * 2}
    with moors.Optimizer(problem, initial=known, checkpoint=tmp_path / "lab.moors") as lab:
        lab.tell(lab.ask(1)[0], {"made": 25.08}, actual={"bar": 2.508})
    for result in (lab.result(), moors.load(tmp_path / "lab.moors")):
        assert "the best, but it is off the front, since in bar, 2.508 is outside" in text(result)


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
def test_the_commonest_reasons_of_failures_are_named():
    def function(x, y):
        if x < 0.05:
            raise ValueError("no mesh")
        if 0.5 < x < 0.95:
            raise OSError(f"no licence at {x}")
        if y > 0.15:
            raise OSError(f"exit status {139 if y > 0.25 else 1}")
        return line(x, y)

    result = told(SPREAD + WORSE, function)
    listed = repr(result).split("11 of 20 evaluations failed. The commonest reasons:\n")[1].splitlines()
    assert [re.sub(", first at .*?: ", " ", item)[:38] for item in listed] == [
        "- 6 times OSError: no licence at 0.571",
        "- 3 times OSError: exit status 139",
        "- 1 time ValueError: no mesh",
        "- 1 time OSError: exit status 1",
    ]
    assert "<li>6 times, first at x=0.57" in result._repr_html_()


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
def test_merged_runs_keep_their_counts_and_caveats_and_have_no_seed(tmp_path):
    def function(x, y, kind):
        return line(x, math.nan if y else y)

    variables = LINE | {"kind": moors.Choice(["steel", "glass"])}
    options = {"minimize": ["a", "b"], "constraints": {"a": moors.AtMost(0.8)}}
    designs = [design | {"kind": "steel"} for design in SPREAD + WORSE]
    runs = [told(some, function, variables, **options) for some in (designs[::2], designs[1::2])]
    merged = moors.solve(moors.Problem(None, variables=variables, **options), budget=0, initial=runs)
    merged.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8").split("<script")[0]
    assert "<dt>Given designs</dt><dd>20 (12 feasible, 5 failed)</dd>" in page
    for said in (text(merged), merged._repr_html_(), page):
        assert all(
            part in said for part in ("kind=glass (0)", "frequent (25%)", "5 of 20 given designs failed")
        )
        assert not any(part in said for part in ("seed", "Adaptive", "budget spent", "Evaluations"))


def test_merged_runs_were_still_moving_if_their_last_evaluations_brought_much():
    late = [told([{"x": x, "y": y} for y in (0.9, 0.8, 0.7, 0.0)], line) for x in (0.25, 0.75)]
    settled = told(SPREAD + WORSE, line)
    problem = moors.Problem(None, variables=LINE, minimize=["a", "b"])

    def caveats(*runs):
        return moors.solve(problem, budget=0, initial=list(runs)).caveats

    (caveat,) = caveats(*late)
    assert "came in the last 2 evaluations of the runs that were given" in caveat
    assert caveats(*late, settled) == caveats(settled.thin(5)) == []
