import pytest
from hypothesis import settings

import seeds
from moors._algorithms.base import driver_of
from support import ALGORITHMS, name_of

# Seeded and untimed, so that a property test gives the same verdict on every machine.
settings.register_profile(
    "moors", derandomize=not seeds.shift, deadline=None, database=None, max_examples=100
)
settings.load_profile("moors")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    if seeds.shift:
        config.option.hypothesis_seed = seeds.shift


@pytest.fixture
def unshifted_seeds(monkeypatch):
    """For a test that replays a stored run file, which only its own seed can do."""
    monkeypatch.setattr(seeds, "shift", 0)


@pytest.fixture(params=ALGORITHMS, ids=name_of)
def algorithm(request):
    """Each algorithm in turn. The test's problem must have one real variable."""
    return request.param


@pytest.fixture(params=[a for a in ALGORITHMS if name_of(a) != "CPOS"], ids=name_of)
def general_algorithm(request):
    """Each algorithm that takes any variables."""
    return request.param


@pytest.fixture(params=[a for a in ALGORITHMS if driver_of(a).default_budget], ids=name_of)
def endless_algorithm(request):
    """Each algorithm that runs until it is stopped, and returns the front of all that it evaluated."""
    return request.param
