"""A program written against a release keeps working. The files of signatures are never made anew."""

import json
from pathlib import Path

import pytest

from signatures import interface

RELEASES = sorted((Path(__file__).parent / "data").glob("signatures-*.json"))


def breaks(old, new):
    """How a call that suits the old parameters could fail or mean something else with the new."""
    if old is None or new is None:
        return [] if old == new else ["it has changed between a method and a value"]
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    faults = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            faults.append(f"{name} is gone")
            continue
        new_place, new_kind, new_default = now.pop(name)
        is_as_before = new_kind == kind and (kind in ("KEYWORD_ONLY", "VAR_KEYWORD") or new_place == place)
        if not is_as_before:
            faults.append(f"{name} has moved")
        if default is not None and new_default != default:
            faults.append(f"{name} has another default")
    required = [name for name, (_, kind, default) in now.items() if default is None and "VAR" not in kind]
    return faults + [f"{name} is new and required" for name in required]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_takes_the_calls_that_it_took(release):
    present = interface()
    faults = {
        name: breaks(old, present[name]) if name in present else ["it is gone"]
        for name, old in json.loads(release.read_text()).items()
    }
    assert {name: found for name, found in faults.items() if found} == {}


A, B = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]


@pytest.mark.parametrize(
    ("new", "count"),
    [
        ([A, B, ["c", "KEYWORD_ONLY", "None"]], 0),
        ([A], 1),
        ([B, A], 2),
        ([A, ["b", "KEYWORD_ONLY", "1"]], 1),
        ([A, ["b", "POSITIONAL_OR_KEYWORD", "2"]], 1),
        ([A, B, ["c", "KEYWORD_ONLY", None]], 1),
        (None, 1),
    ],
)
def test_the_comparison_sees_each_kind_of_break(new, count):
    assert len(breaks([A, B], new)) == count
