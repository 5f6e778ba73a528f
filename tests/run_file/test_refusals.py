"""Files and places that cannot be used."""

import errno
import os
import subprocess
import sys

import pytest
from studies import plate_problem, sql, untouched

import moors
from support import assert_same_run, line_problem

never = line_problem(lambda x: pytest.fail("it was called"))


def cut(length):
    return lambda path: os.truncate(path, length if length > 0 else path.stat().st_size + length)


def changed(statement):
    return lambda path: sql(path, statement)


def other_database(path):
    path.unlink()
    sql(path, "CREATE TABLE designs (id)")


DAMAGES = {
    "text": (lambda path: path.write_text("x,a,b\n1,1,1\n"), "not a run file"),
    "other database": (other_database, "not a run file"),
    "newer": (changed("PRAGMA user_version = 4"), "newer release"),
    "cut in the header": (cut(40), "cut short"),
    "cut after a page": (cut(4096), "cut short"),
    "last page missing": (cut(-4096), "cut short"),
    "last byte missing": (cut(-1), "cut short"),
    "table missing": (changed("DROP TABLE answer"), "damaged"),
    "no start": (changed("UPDATE events SET kind = 'problem' WHERE kind = 'opened'"), "damaged"),
    "event missing": (changed("DELETE FROM events WHERE id = 3"), "damaged"),
    "bad description": (changed("UPDATE events SET data = '[1]' WHERE kind = 'problem'"), "damaged"),
    "short design": (changed("UPDATE events SET x = x'00' WHERE id = 3"), "damaged"),
    "design out of bounds": (changed("UPDATE events SET x = x'000000000000F07F' WHERE id = 3"), "damaged"),
    "unknown event": (changed("UPDATE events SET kind = 'lost' WHERE id = 3"), "damaged"),
    "id that is text": (changed("UPDATE events SET id = 'three' WHERE id = 3"), "damaged"),
    "endless request": (
        changed("UPDATE events SET data = '1000000000000000' WHERE kind = 'proposed'"),
        "damaged",
    ),
    "outputs missing": (changed("UPDATE events SET outputs = NULL WHERE id = 3"), "damaged"),
    "further outputs nested": (changed("""UPDATE events SET further = '{"n": {}}'"""), "damaged"),
}


@pytest.mark.parametrize(("damage", "message"), DAMAGES.values(), ids=DAMAGES)
def test_a_file_that_is_no_sound_run_file(damage, message, path):
    moors.solve(line_problem(vectorized=True), moors.NSGA2(), budget=300, checkpoint=path)
    damage(path)
    for use in (
        lambda: moors.solve(never, checkpoint=path),
        lambda: moors.Optimizer(never, checkpoint=path),
        lambda: moors.load(path),
    ):
        with untouched(path.parent), pytest.raises(moors.CheckpointError, match=message):
            use()


def with_variable(**variable):
    return {"variables": dict(plate_problem().variables) | variable}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_variable(width=(1, 10)), "variable 'width' has high 9.0 there, and 10.0 here"),
        (with_variable(width=moors.Integer(1, 9)), "'width' has kind 'real' there"),
        (with_variable(gap=moors.Real(0, 0.5, step=0.05)), "'gap' has step 0.1 there"),
        (with_variable(order=moors.Permutation(["bend", "cut", "weld"])), "'order' has values"),
        (with_variable(depth=(0, 1)), "its variables are"),
        ({"minimize": ["mass", "life"], "maximize": ()}, "'life' has goal 'maximize' there"),
        ({"constraints": {}}, "its constraints are"),
        (
            {"constraints": {**plate_problem().constraints, "stress": moors.AtMost(17)}},
            "'stress' has value 16.0",
        ),
    ],
)
def test_a_changed_problem(change, message, path):
    with moors.Optimizer(plate_problem(), checkpoint=path) as optimizer:
        optimizer.ask()
    with untouched(path.parent), pytest.raises(moors.CheckpointError, match=message):
        moors.solve(plate_problem(lambda **_: pytest.fail("it was called"), **change), checkpoint=path)


def test_another_title_or_spelling_is_the_same_problem(path):
    moors.solve(line_problem(), budget=5, checkpoint=path)
    same = line_problem(variables={"x": moors.Real(-4.0, 6.0)}, name="renamed", vectorized=True)
    assert moors.solve(same, budget=9, checkpoint=path).evaluations == 9
    assert "renamed" in str(moors.load(path))


def test_a_second_writer_in_this_process_or_another(path):
    script = "import moors, sys; moors.solve(moors.problems.i_beam(), checkpoint=sys.argv[1])"

    def intrude(progress):
        with untouched(path.parent):
            for use in (moors.solve, moors.Optimizer):
                with pytest.raises(moors.CheckpointError, match="in use"):
                    use(never, checkpoint=path)
            # Neither those tries nor a reader may have cost this process its lock.
            moors.load(path)
            other = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
        assert "CheckpointError" in other.stderr
        assert "in use" in other.stderr
        return True

    assert moors.solve(line_problem(), checkpoint=path, callback=intrude).stop_reason == "callback"


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("missing/run", "folder does not exist"),
        ("file/run", "folder does not exist"),
        (".", "is a folder"),
        ("n" * 300, "cannot be written"),
    ],
    ids=["no folder", "under a file", "a folder", "name too long"],
)
def test_an_unwritable_path_fails_before_the_first_evaluation(place, message, tmp_path):
    (tmp_path / "file").touch()
    with untouched(tmp_path), pytest.raises(moors.CheckpointError, match=message):
        moors.solve(never, checkpoint=tmp_path / place)


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() == 0, reason="permissions do not bind this user")
def test_a_protected_file_can_be_loaded_and_not_carried_on(path):
    result = moors.solve(line_problem(), budget=5, checkpoint=path)
    for protected in (path, path.parent):
        protected.chmod(0o555)
        with untouched(path.parent), pytest.raises(moors.CheckpointError, match="cannot be written"):
            moors.solve(never, checkpoint=path)
    assert_same_run(moors.load(path), result)
    path.parent.chmod(0o755)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP], ids=errno.errorcode.get)
def test_a_file_system_without_locks_is_named_as_the_cause(code, path, monkeypatch):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    moors.solve(line_problem(), budget=5, checkpoint=path)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "lockf", refuse)
    for use in (
        lambda: moors.solve(never, checkpoint=path.with_name("new")),
        lambda: moors.solve(never, checkpoint=path),
        lambda: moors.solve(never, initial=path),
        lambda: moors.Optimizer(never, checkpoint=path),
        lambda: moors.load(path),
    ):
        with untouched(path.parent), pytest.raises(moors.CheckpointError, match="not support file locking"):
            use()


def test_a_missing_or_empty_file_cannot_be_loaded_and_becomes_a_run_file(path):
    with untouched(path.parent), pytest.raises(FileNotFoundError):
        moors.load(path)
    path.touch()
    with pytest.raises(moors.CheckpointError, match="empty"):
        moors.load(path)
    result = moors.solve(line_problem(), budget=5, checkpoint=path)
    assert_same_run(moors.load(path), result)
