import pytest


@pytest.fixture
def path(tmp_path):
    """The place for a run file, in an empty folder. SQLite would read its name as a URI's query."""
    return tmp_path / "run ?#%é.moors"
