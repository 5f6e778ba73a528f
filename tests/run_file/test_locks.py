"""A run file has one writer, whatever else happens in its folder."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import moors
from support import line_problem

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork or permission bits")


def lock_of(path):
    return Path(f"{path}-lock")


def opened(path):
    return moors.Optimizer(line_problem(), checkpoint=path)


def assert_in_use(path):
    with pytest.raises(moors.CheckpointError, match="in use"):
        moors.solve(line_problem(), budget=1, checkpoint=path)


def test_the_lock_holds_while_the_script_copies_its_own_folder(path, tmp_path_factory):
    script = "import moors, sys; moors.solve(moors.problems.i_beam(), checkpoint=sys.argv[1])"
    with opened(path):
        copy = shutil.copytree(path.parent, tmp_path_factory.mktemp("backup") / "study")
        other = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
        opened(copy / path.name).close()
    assert "in use" in other.stderr


@posix
def test_a_group_that_may_write_the_run_file_may_write_its_lock(path):
    before = os.umask(0o002)
    try:
        with opened(path):
            assert lock_of(path).stat().st_mode == path.stat().st_mode
    finally:
        os.umask(before)


@posix
def test_a_lock_file_that_another_user_left_keeps_a_second_writer_out(path, monkeypatch):
    def open_as_a_colleague(name, flags, *mode, real=os.open):
        if name == str(lock_of(path)) and flags & os.O_RDWR:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(name, flags, *mode)

    lock_of(path).touch(0o444)
    with monkeypatch.context() as patch:
        # Permission bits alone would not bind the superuser.
        patch.setattr(os, "open", open_as_a_colleague)
        with opened(path):
            assert_in_use(path)
    assert not lock_of(path).exists()


def test_a_writer_of_an_earlier_release_is_respected(path):
    script = (
        "import sqlite3, sys; lock = sqlite3.connect(sys.argv[1]); lock.execute('PRAGMA journal_mode = OFF');"
        "lock.execute('BEGIN EXCLUSIVE'); print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, lock_of(path)], **pipes) as earlier:
        earlier.stdout.readline()
        assert_in_use(path)
    opened(path).close()


@posix
def test_a_forked_child_does_not_keep_the_lock_of_a_killed_run(path):
    script = """
import os, sys
from moors._run_file.locks import WriterLock
lock = WriterLock(sys.argv[1])
if os.fork():
    os.kill(os.getpid(), 9)
print(flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as killed:
        killed.stdout.readline()
        assert killed.wait() == -signal.SIGKILL
        assert lock_of(path).exists()
        opened(path).close()


@posix
def test_a_writer_whose_lock_file_was_deleted_leaves_the_next_one_alone(path):
    first = opened(path)
    lock_of(path).unlink()
    with opened(path):
        first.close()
        assert_in_use(path)


def test_a_folder_that_refuses_new_files_is_asked_once(path, monkeypatch):
    # On Windows up to Python 3.12, `tempfile` takes this refusal for a name in use, and tries 2**31 more.
    tried = []

    def refuse(name, *_):
        tried.append(name)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(moors.CheckpointError, match=r"cannot be written.*Permission denied"):
            opened(path)
    assert tried == [str(lock_of(path))]
