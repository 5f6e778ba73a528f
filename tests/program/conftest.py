import pytest


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """An empty current folder, with a space in its name."""
    folder = tmp_path / "my study"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder
