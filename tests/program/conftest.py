import sys

import pytest

from moors._command import main


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """An empty current folder, with a space in its name."""
    folder = tmp_path / "my study"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs `moors`, and gives what it printed. With a `status`, it must end in one line of complaint."""
    monkeypatch.setattr("sys.path", sys.path.copy())

    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status, capsys.readouterr()
        printed = capsys.readouterr()
        complaints = [line for line in printed.err.splitlines() if not line.startswith("moors: warning: ")]
        assert [line[:14] for line in complaints] == ["moors: error: "] * bool(status)
        return printed.out + printed.err

    return run
