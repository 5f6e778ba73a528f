"""The second release wrote these files. They must open for ever, and are never made anew."""

import contextlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from released import PROBLEMS, reading
from studies import plate, plate_problem, untouched

import moors

DATA = Path(__file__).parents[1] / "data"
READINGS = json.loads((DATA / "format-2.json").read_text())

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*evaluations? failed"),
    # This release need not propose the designs that an earlier one did.
    pytest.mark.filterwarnings("ignore:.*none is lost or repeated"),
]


def old_file(name, path):
    return shutil.copyfile(DATA / f"format-2-{name}.moors", path)


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_reads_as_it_did(name, path):
    old_file(name, path)
    # Only a replay with the cheap function could give the boxes of these.
    no_boxes = pytest.warns(UserWarning, match="no answer of") if "open" in name else contextlib.nullcontext()
    with untouched(path.parent), no_boxes:
        result = moors.load(path)
    assert (result.boxes is None) == (name != "solution-space")
    now, then = reading(result), READINGS[name]
    # Estimates are worked out on loading, and a later release may make better ones.
    parts = {"counts", "history", "given"} if name == "noisy" else then.keys() & now.keys()
    assert {part: now[part] for part in parts} == {part: then[part] for part in parts}


def test_the_estimates_of_a_noisy_run_agree_within_their_errors(path):
    result, then = moors.load(old_file("noisy", path)), READINGS["noisy"]
    shared = [(row, then["X"].index(x)) for row, x in enumerate(result.X.tolist()) if x in then["X"]]
    assert len(shared) >= 10
    for new, old in shared:
        assert (np.abs(result.F[new] - then["F"][old]) < 2 * np.array(then["uncertainty"][old])).all()


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_carried_on_with_every_row(name, path):
    then = READINGS[name]
    count = then["counts"][0]
    result = moors.solve(PROBLEMS[name](), budget=count + 8, on_error="skip", checkpoint=old_file(name, path))
    for now in map(reading, (result, moors.load(path))):
        assert now["counts"][0] == count + 8
        assert now["given"] == then["given"]
        rows = list(zip(now["history"]["X"], now["history"]["F"], strict=True))
        assert all(row in rows for row in zip(then["history"]["X"], then["history"]["F"], strict=True))


def test_the_designs_in_a_lab_can_still_be_told(path):
    with moors.Optimizer(plate_problem(None), checkpoint=old_file("lab", path)) as optimizer:
        assert [design["width"] for design in optimizer.pending] == READINGS["lab"]["pending widths"]
        for design in optimizer.pending:
            optimizer.tell(design, plate(**dict(design) | {"plies": 1}))
        assert optimizer.ask(1)[0]["width"] == 8.5
    assert moors.load(path).evaluations == 15
