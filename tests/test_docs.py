"""Runs the examples in the docstrings and in the manual."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import moors

ROOT = Path(__file__).parent.parent
MODULES = ["moors", *(module.name for module in pkgutil.walk_packages(moors.__path__, "moors."))]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def python_blocks(page):
    """The blocks marked `python`. One marked `py` needs something that a test cannot have, such as a cluster."""
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    module = importlib.import_module(name)
    outcome = doctest.testmod(module, globs={"moors": moors, "np": np}, optionflags=doctest.ELLIPSIS)
    assert outcome.failed == 0


def test_public_names_have_an_example():
    names = [(moors, name) for name in moors.__all__ if name != "__version__"]
    names += [(moors.problems, name) for name in moors.problems.__all__]
    assert [name for owner, name in names if ">>>" not in (getattr(owner, name).__doc__ or "")] == []


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
@pytest.mark.parametrize("page", [page for page in PAGES if python_blocks(page)], ids=lambda page: page.name)
def test_manual_examples(page):
    """The blocks of a page run in order, in one namespace, as a reader would type them."""
    namespace = {"__name__": "manual"}
    for block in python_blocks(page):
        exec(compile(block, page.name, "exec"), namespace)


def test_the_demo_writes_its_report(capsys):
    runpy.run_path(str(ROOT / "examples" / "i_beam.py"))
    assert "designs on the front" in capsys.readouterr().out
    assert "I-beam" in Path("i-beam.html").read_text(encoding="utf-8")


def run_example(name):
    result = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["result"]
    assert len(result) >= 3
    assert result.failures == 0
    return result


# NeuralFoil's own dependencies warn when they are imported.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_airfoil_example_finds_good_shapes():
    thickness, glide = run_example("airfoil").F.max(axis=0)
    assert thickness > 20
    assert glide > 100


def test_the_frame_example_names_its_sections(capsys):
    assert all(max(design["stress"]) <= 235 for design in run_example("frame").designs)
    assert re.search(r"has columns \('(IPE|HEB)\d+", capsys.readouterr().out)


def test_the_queue_example_knows_which_output_is_noisy():
    cost, wait = run_example("noisy_queue").uncertainty.T
    assert (cost == 0).all()
    assert (wait > 0).all()


def test_the_reference_has_every_public_name_with_its_arguments():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in set(moors.__all__) - {"__version__"}:
        value, arguments = getattr(moors, name), ""
        if callable(value) and name not in ("Result", "Model") and not name.endswith("Error"):
            parameters = inspect.signature(value).parameters.values()
            arguments = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
        assert f"`{name}{arguments}`" in reference


def test_the_manual_names_only_make_targets_that_exist():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert set(re.findall(r"`make ([\w-]+)", manual)) <= set(targets)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """Where the pages are read as files. The build of the site checks its own links."""
    for target in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', page.read_text(encoding="utf-8")):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles], target
