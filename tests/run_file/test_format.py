"""The files in tests/data were written by earlier releases. They must open for ever, and are never made anew."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from studies import plate, plate_problem, sql, untouched

import moors
from support import Counted

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations? failed")

VERSION_1 = Path(__file__).parents[1] / "data" / "format-1.moors"
# After one given design. A seventh is waiting, and an eighth is untried.
X = [
    [1.5, 2, 0.1, 0.5, 6, 0, 1, 2],
    [2, 5, 0.1, 0.5, 1, 0, 1, 2],
    [2, 2, 0.5, 0.5, 1, 0, 1, 2],
    [8.25, 3, 0.1, 0.5, 5, 2, 0, 1],
    [4, 1, 0.1, 0.001, 4, 0, 1, 2],
    [1, 1, 0.1, 0.5, 2, 0, 1, 2],
]


@pytest.fixture
def old(path):
    return shutil.copyfile(VERSION_1, path)


@pytest.mark.parametrize("was_killed", [False, True])
def test_version_1_loads(old, was_killed):
    if was_killed:
        sql(old, "DELETE FROM ending")
    with untouched(old.parent):
        result = moors.load(old)
    assert (result.evaluations, result.failures, result.seed, result.stop_reason) == (6, 2, 2**64 - 1, None)
    assert result.history.X.tolist() == X
    assert result.history.reasons == ["", "ValueError: too thick to mesh", "life is nan", "", "", ""]
    assert result.history.feasible.tolist() == [True, False, False, True, True, False]
    assert result.F.tolist() == [[3, 21], [4, 40 / 1.001], [25.75, 257.5 / 1.5]]
    assert [design["alloy"] for design in result.designs] == ["rolled", False, "(1, 2)"]
    np.testing.assert_array_equal(
        [design["limit"] for design in result.designs], [-math.inf, math.inf, math.nan]
    )
    wanted = {"order": ("weld", "cut", "bend"), "note": "=Größe", "cracked": False, "cycles": 2**60 + 3}
    assert wanted.items() <= result.designs[2].items()


def test_version_1_holds_the_details_of_cpos(path):
    result = moors.load(shutil.copyfile(VERSION_1.with_name("format-1-cpos.moors"), path))
    assert result.intervals == [(-1.1508825004113987e-09, 2.0000000014737997)]
    assert result.details.generations[10:] == [[(-0.00013458081511075193, 2.0007437101721006)]]


def test_version_1_holds_the_details_of_the_normal_constraint_methods(path):
    result = moors.load(shutil.copyfile(VERSION_1.with_name("format-1-normal-constraint.moors"), path))
    assert (result.evaluations, len(result), result.details.singular) == (111, 3, False)
    np.testing.assert_allclose(
        result.details.anchors, [[0.002148, 4.187532], [4.110256, 0.000749]], atol=1e-6
    )
    np.testing.assert_allclose(
        result.details.transform, np.diag(1 / (result.details.nadir - result.details.utopia))
    )


def test_version_1_is_carried_on(old):
    function = Counted(plate)
    result = moors.solve(plate_problem(function), budget=20, on_error="skip", checkpoint=old)
    assert result.history.X[:6].tolist() == X
    assert [call["width"] for call in function.calls[:2]] == [3.0, 3.5]
    assert (len(function.calls), moors.load(old).evaluations) == (14, 20)


def test_a_new_file_is_laid_out_like_the_kept_one_and_holds_standard_json(old):
    new = old.with_name("new")
    moors.solve(plate_problem(), budget=40, seed=1, on_error="skip", checkpoint=new)
    for query in (
        "PRAGMA application_id",
        "PRAGMA user_version",
        "PRAGMA journal_mode",
        "SELECT sql FROM sqlite_master ORDER BY name",
        "SELECT * FROM problem",
    ):
        assert sql(new, query) == sql(old, query)
    texts = sql(new, "SELECT further FROM designs WHERE further NOT NULL")
    limits = {json.loads(text, parse_constant=pytest.fail)["limit"] for (text,) in texts}
    assert limits == {None, math.inf, -math.inf}


def test_an_algorithm_of_a_later_release_loads_and_can_be_replaced(old):
    sql(old, "UPDATE starts SET algorithm = 'Future'")
    assert "Future" in str(moors.load(old))
    with untouched(old.parent), pytest.raises(moors.CheckpointError, match="no algorithm 'Future'"):
        moors.solve(plate_problem(), checkpoint=old)
    result = moors.solve(plate_problem(), moors.NSGA2(), budget=8, on_error="skip", checkpoint=old)
    assert result.history.X[:6].tolist() == X
