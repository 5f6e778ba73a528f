import os
import shutil
import tempfile

import pytest
from hypothesis import settings

import seeds
from moors._algorithms.base import driver_of
from support import ALGORITHMS, name_of

# Seeded and untimed, so that a property test gives the same verdict on every machine.
settings.register_profile(
    "moors", derandomize=not seeds.shift(), deadline=None, database=None, max_examples=100
)
settings.load_profile("moors")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    if seeds.shift():
        config.option.hypothesis_seed = seeds.shift()
    descriptor, ledger = tempfile.mkstemp(prefix="moors-seeds-")
    os.close(descriptor)
    config.add_cleanup(lambda: os.remove(ledger))
    os.environ[seeds.LEDGER_VARIABLE] = ledger
    # For sitecustomize.py.
    folders = [os.path.dirname(__file__), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    seeds.install()


# Each stage has seeds of its own, so that none depends on which other tests have run.
def pytest_collectstart(collector):
    seeds.restart(collector.nodeid)


@pytest.hookimpl(tryfirst=True)
def pytest_fixture_setup(fixturedef):
    seeds.restart(fixturedef.argname)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item):
    seeds.restart(item.nodeid)


@pytest.fixture
def unshifted_seeds(monkeypatch):
    """For a test that replays a stored run file, which only its own seed can do."""
    monkeypatch.setenv(seeds.SHIFT_VARIABLE, "0")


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


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium."""
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
