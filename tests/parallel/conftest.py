import pytest
from simulations import Marks


@pytest.fixture
def marks(tmp_path):
    return Marks(tmp_path / "marks")
