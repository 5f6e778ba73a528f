"""Runs that are killed, and disks that fill."""

import contextlib
import functools
import itertools
import multiprocessing
import os
import random
import shutil
import signal
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from studies import epochs, plate_problem, sql, untouched

import moors
from moors._run_file import reader, writer
from support import Counted, assert_same_run, line_problem, parabolas

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="needs fork and limits on the size of files"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


@pytest.fixture(autouse=True, scope="module")
def loaded(tmp_path_factory):
    """Has all that a run imports lazily loaded before a fork, or most kills would come during that."""
    moors.solve(line_problem(), budget=1, retries=1, checkpoint=tmp_path_factory.mktemp("first") / "run")


def in_child(target):
    child = multiprocessing.get_context("fork").Process(target=target, daemon=True)
    child.start()
    return child


def killed_run(path, algorithm, *, seconds, life, workers=1, asynchronous=False):
    """Kills a run after `life` seconds. Gives the times at which its evaluations ended, and which are stored."""
    diary = path.with_name("diary")
    with diary.open("wb", buffering=0) as file:

        def function(x):
            time.sleep(seconds)
            file.write(f"{time.monotonic()} {x!r}\n".encode())
            return parabolas(x)

        def run():
            options = {"workers": workers, "executor": ThreadPoolExecutor(workers) if workers > 1 else None}
            options["asynchronous"] = asynchronous
            moors.solve(line_problem(function), algorithm, budget=10**6, seed=1, checkpoint=path, **options)

        child = in_child(run)
        time.sleep(life)
        child.kill()
        child.join()
    assert child.exitcode in (0, -9)
    stored = set(moors.load(path).history.X.flat) if path.exists() else set()
    entries = [map(float, line.split()) for line in diary.read_text().splitlines()]
    return [(moment, x in stored) for moment, x in entries]


def test_a_run_that_is_killed_again_and_again_loses_only_what_was_in_flight(algorithm, path):
    moments, finished = random.Random(repr(algorithm)), 0
    for kill in itertools.count():
        # The lives lengthen, so that a busy machine gets somewhere too.
        ended = killed_run(path, algorithm, seconds=0.01, life=moments.uniform(0, 0.04 + 0.005 * kill))
        assert all(is_stored for _, is_stored in ended[:-1])
        finished += len(ended)
        if kill >= 15 and finished >= 20:
            break
    budget = moors.load(path).evaluations + 20
    result = moors.solve(line_problem(), budget=budget, checkpoint=path)
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=budget, seed=1))


def test_a_killed_parallel_run_loses_at_most_one_evaluation_per_worker(path):
    moments, finished = random.Random(1), 0
    while finished < 100:
        ended = killed_run(path, moors.NSGA2(), seconds=0.01, life=moments.uniform(0, 0.2), workers=3)
        assert sum(not is_stored for _, is_stored in ended) <= 3
        finished += len(ended)
    result = moors.solve(line_problem(), budget=finished + 100, checkpoint=path)
    assert_same_run(result, moors.solve(line_problem(), moors.NSGA2(), budget=finished + 100, seed=1))


def test_a_killed_asynchronous_run_loses_only_what_was_in_flight_and_is_replayed(algorithm, path):
    moments, finished, history = random.Random(repr(algorithm)), 0, []
    for kill in itertools.count():
        life = moments.uniform(0, 0.06 + 0.01 * kill)
        ended = killed_run(path, algorithm, seconds=0.01, life=life, workers=3, asynchronous=True)
        assert sum(not is_stored for _, is_stored in ended) <= 3
        earlier, history = history, moors.load(path).history.X.tolist() if path.exists() else []
        assert [x for x in history if x in earlier] == earlier
        finished += len(ended)
        if kill >= 6 and finished >= 40:
            break
    function = Counted()
    moors.solve(line_problem(function), budget=len(history) + 10, checkpoint=path)
    assert [[call["x"]] not in history for call in function.calls] == [True] * 10
    assert epochs(path) == [None]


@pytest.mark.filterwarnings("ignore:.*cannot be replayed")
@pytest.mark.parametrize(("version", "changes"), [(1, {}), (2, {}), (2, {"constraints": {}})])
def test_a_migration_or_revision_that_is_killed_at_any_statement_leaves_the_old_file(version, changes, path):
    old = Path(__file__).parents[1] / "data" / f"format-{version}-lab.moors"
    before = moors.load(old)

    def migrate(statements):
        def connect(*arguments):
            database = reader.connect(*arguments)
            # Without a cache, half of the change reaches the file.
            database.execute("PRAGMA cache_size = 1")
            database.set_trace_callback(lambda _: next(counter) or os.kill(os.getpid(), signal.SIGKILL))
            return database

        counter, writer.connect = itertools.count(statements, -1), connect
        # No `close`, whose write would come after the migration.
        moors.Optimizer(plate_problem(None, **changes), checkpoint=path, revise=True)
        os._exit(0)

    half_written = 0
    for statements in itertools.count(0, 7):
        for leftover in path.parent.iterdir():
            leftover.unlink()
        shutil.copyfile(old, path)
        child = in_child(functools.partial(migrate, statements))
        child.join()
        half_written += child.exitcode != 0 and path.read_bytes() != old.read_bytes()
        after = moors.load(path)
        if changes and child.exitcode == 0:
            assert (len(after.revisions), after.history.X.tolist()) == (1, before.history.X.tolist())
        else:
            assert_same_run(after, before)
        assert sql(path, "PRAGMA user_version") == [(version if child.exitcode else 3,)]
        with moors.Optimizer(plate_problem(None, **changes), checkpoint=path, revise=True) as optimizer:
            assert len(optimizer.pending) == 4
        if child.exitcode != -signal.SIGKILL:
            break
    assert child.exitcode == 0
    assert half_written


def test_a_killed_run_of_a_quick_function_loses_at_most_a_tenth_of_a_second(path):
    moments, kills = random.Random(2), 0
    while kills < 8:
        path.unlink(missing_ok=True)
        ended = killed_run(path, moors.NSGA2(), seconds=0.0005, life=moments.uniform(0.15, 0.4))
        # The last was in flight.
        lost = [moment for moment, is_stored in ended[:-1] if not is_stored]
        assert not lost or lost[-1] - lost[0] < 0.1
        kills += bool(ended)


def test_quick_evaluations_are_stored_while_a_slow_one_runs(path):
    calls = itertools.count()

    def function(x):
        if next(calls) == 999:
            deadline = time.monotonic() + 30
            while moors.load(path).evaluations < 999:
                assert time.monotonic() < deadline
                time.sleep(0.02)
        return parabolas(x)

    assert (
        moors.solve(line_problem(function), moors.NSGA2(), budget=1000, checkpoint=path).evaluations == 1000
    )


def test_a_write_that_was_cut_off_is_undone(path):
    original = path.with_name("original")
    result = moors.solve(line_problem(vectorized=True), moors.NSGA2(), budget=2000, checkpoint=original)
    with contextlib.closing(sqlite3.connect(original)) as database:
        # Without a cache, half of the change reaches the file.
        database.execute("PRAGMA cache_size = 1")
        database.execute("UPDATE events SET x = zeroblob(100)")
        for suffix in ("", "-journal"):
            shutil.copyfile(f"{original}{suffix}", f"{path}{suffix}")
    assert path.read_bytes() != original.read_bytes()
    with untouched(path.parent):
        assert_same_run(moors.load(path), result)
    assert_same_run(moors.solve(line_problem(), budget=2000, checkpoint=path), result)


def limit_files(size):
    """Makes the system refuse this process's writes beyond `size` bytes, or with `None` allow them again."""
    import resource

    most = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
    resource.setrlimit(resource.RLIMIT_FSIZE, (most if size is None else size, most))


def passes_in_child(check):
    def run():
        try:
            check()
        finally:
            limit_files(None)

    child = in_child(run)
    child.join(60)
    return child.exitcode == 0


@pytest.mark.parametrize("room_returns", [False, True])
def test_a_disk_that_fills_loses_no_result(room_returns, path):
    options = {"algorithm": moors.NSGA2(), "budget": 1000, "seed": 1}
    expected = moors.solve(line_problem(), **options)

    def fill(progress):
        limit_files(None if room_returns and progress.evaluations > 700 else path.stat().st_size)

    def check():
        with pytest.warns(UserWarning, match="run file") as caught:
            assert_same_run(moors.solve(line_problem(), checkpoint=path, callback=fill, **options), expected)
        assert len(caught) == (1 if room_returns else 2)

    assert passes_in_child(check)
    assert (moors.load(path).evaluations == 1000) == room_returns
    assert_same_run(moors.solve(line_problem(), checkpoint=path, **options), expected)


def test_an_optimizer_hands_out_no_design_that_it_could_not_store(path):
    def check():
        with moors.Optimizer(line_problem(None), checkpoint=path) as optimizer:
            limit_files(0)
            with pytest.raises(moors.CheckpointError, match="make room"):
                optimizer.ask()
            limit_files(None)
            design = optimizer.ask()[0]
            limit_files(0)
            with pytest.warns(UserWarning, match="cannot be written"):
                optimizer.tell(design, parabolas(**design))
            limit_files(None)

    assert passes_in_child(check)
    assert moors.load(path).evaluations == 1
