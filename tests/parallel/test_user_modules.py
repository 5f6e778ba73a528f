"""Another process must evaluate the model as the script has set it up."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
import six
from simulations import solve_designs

import moors

BEAM = """
import contextlib, dataclasses, enum, functools, logging, threading

from sys import path
import numpy as np
from materials import steel

LOAD = 1
OPTIONS = {"factor": 1, "lock": threading.Lock()}
NODES = np.zeros(4)
TIP = NODES[2:]
UNSET = object()
log = logging.getLogger(__name__)
with open(__file__) as file:
    pass

class Support(enum.Enum):
    FIXED = 1
    PINNED = 2

@dataclasses.dataclass
class Section:
    area: float = 1
    shape = 1

    def inertia(self):
        return self.area * self.shape

class Box(Section):
    def inertia(self):
        return super().inertia()

    @staticmethod
    def wall(thickness=1):
        return thickness

def counter():
    value = 1
    def put(new):
        nonlocal value
        value = new
    return (lambda: value), put

get, put = counter()
SUPPORT, SECTION = Support.FIXED, Box()

def safety(factor=1, other=UNSET):
    assert other is UNSET
    return factor

def wind():
    return 1

@functools.cache
def snow():
    return LOAD

def f(x):
    import lazy, sys
    assert path is sys.path
    NODES[3] = x
    with OPTIONS["lock"]:
        log.debug("design %s", x)
    return {
        "a": x, "b": -x, "load": LOAD, "factor": OPTIONS["factor"], "modulus": steel.MODULUS, "lazy": lazy.VALUE,
        "support": SUPPORT.name, "inertia": SECTION.inertia(), "wall": Box.wall(), "safety": safety(),
        "wind": wind(), "snow": snow(), "closure": get(), "tip": TIP.sum(),
    }
"""

STUDY = """
import functools, multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import beam, moors
from beam import OPTIONS

beam.LOAD = 1000

def doubled(function):
    @functools.wraps(function)
    def wrapper():
        return 2 * function()
    return wrapper

beam.wind = doubled(beam.wind)

@functools.lru_cache(maxsize=None)
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

@functools.singledispatch
def size(value):
    return 1

class Mesh:
    @functools.cached_property
    def cells(self):
        return 5

    @functools.cache
    def nodes(self):
        return 6

def load_case(mesh):
    return beam.LOAD * fibonacci(10) * mesh.cells, mesh

def model(x):
    OPTIONS["factor"] = x
    with ProcessPoolExecutor(1, multiprocessing.get_context(sys.argv[1])) as pool:
        force, mesh = pool.submit(load_case, Mesh()).result()
    return {"a": force * mesh.nodes() * size(x) * beam.OPTIONS["factor"] * beam.wind()}

if __name__ == "__main__":
    problem = moors.Problem(model, variables={"x": (3, 3)}, minimize="a")
    print(moors.solve(problem, timeout=100).F[0, 0])
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a module of the user's, and imports it."""
    monkeypatch.syspath_prepend(tmp_path)

    def write(name, source, folder=tmp_path):
        file = folder.joinpath(*name.split(".")).with_suffix(".py")
        file.parent.mkdir(exist_ok=True)
        file.write_text(textwrap.dedent(source))
        importlib.invalidate_caches()
        names.update([name, name.partition(".")[0]])
        return importlib.import_module(name)

    names = set()
    yield write
    for name in names:
        del sys.modules[name]


@pytest.fixture
def beam(write):
    write("materials.steel", "MODULUS = 1")
    write("lazy", "VALUE = 1")
    return write("beam", BEAM)


def test_every_kind_of_change_reaches_the_workers(beam):
    before = solve_designs(beam.f).designs[0]
    beam.LOAD, beam.OPTIONS["factor"], beam.steel.MODULUS, sys.modules["lazy"].VALUE = 1000, 2, 3, 4
    beam.SUPPORT, beam.SECTION.area, beam.Section.shape, beam.NODES[2] = beam.Support.PINNED, 5, 6, 7
    beam.safety.__defaults__, beam.Box.wall.__defaults__ = (8, beam.UNSET), (9,)
    beam.wind = lambda: 10
    beam.put(11)
    beam.snow.cache_clear()
    expected = solve_designs(beam.f).designs
    assert [name for name, value in expected[0].items() if value == before[name]] == ["x", "a", "b"]
    assert solve_designs(beam.f, workers=2).designs == expected
    assert solve_designs(lambda x: beam.f(x), timeout=60).designs == expected


def test_an_executor_follows_the_changes_from_run_to_run(beam):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        for beam.LOAD in (1000, 2000):
            assert solve_designs(beam.f, executor=pool).designs[0]["load"] == beam.LOAD


def test_a_module_that_exits_when_an_executor_imports_it_does_not_end_the_script(write):
    source = "import os, sys\nif os.getpid() != {}: sys.exit('usage: model MESH')\ndef f(x): pass"
    model = write("model", source.format(os.getpid()))
    with (
        ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool,
        pytest.raises(moors.ProblemError, match=r"could not load the function \(SystemExit: usage"),
    ):
        solve_designs(model.f, executor=pool)


def test_a_library_that_serves_its_own_imports(write):
    # Such a library may lie in the user's folder, as this copy does.
    write("bundled_six", Path(six.__file__).read_text(encoding="utf-8"))
    source = """
        from six.moves import _thread, range
        from six.moves.urllib.parse import quote
        from bundled_six.moves import reduce

        def f(x):
            from six.moves.urllib import parse
            return {"a": x, "b": -x, "text": parse.unquote(quote(" ")) * reduce(max, range(3))}
    """
    model = write("model", source)
    assert solve_designs(model.f, timeout=60).designs[0]["text"] == "  "


def test_a_closure_does_not_need_the_module_that_made_it(write, tmp_path):
    model = write("model", "LOAD = 1\ndef make(): return lambda x: {'a': x, 'b': -x, 'load': LOAD}")
    model.LOAD = 1000
    (tmp_path / "model.py").write_text("raise ImportError('it is not on the nodes')")
    assert solve_designs(model.make(), timeout=60).designs[0]["load"] == 1000


def test_an_edit_of_the_file_does_not_change_the_run(write, tmp_path):
    model = write("model", "def f(x): return {'a': x, 'b': -x, 'version': 1}")
    (tmp_path / "model.py").write_text("def f(x): return {'a': x, 'b': -x, 'version': 200}")
    assert solve_designs(model.f, timeout=60).designs[0]["version"] == 1


def test_classes_that_a_library_manages(write):
    source = """
        import enum, typing

        class Solver(typing.Protocol):
            tolerance = 1

        class Grade(enum.IntEnum):
            LOW = 1

            def factor(self):
                return self * FACTOR

        class Load(typing.NamedTuple):
            force: float = 1

        FACTOR, GRADE, LOAD = 1, Grade.LOW, Load()

        def f(x):
            return {"a": x, "b": -x, "product": Solver.tolerance * GRADE.factor() * LOAD.force}
    """
    model = write("model", source)
    model.Solver.tolerance, model.FACTOR, model.LOAD = 2, 3, model.Load(5)
    assert solve_designs(model.f, timeout=60).designs[0]["product"] == 30


def test_a_decorator_that_holds_something_uncopyable_is_left_to_the_import(write):
    source = """
        import functools

        def numbered(function):
            numbers = (n for n in range(99))

            @functools.wraps(function)
            def wrapper(x):
                return function(x) | {"number": next(numbers)}

            return wrapper
    """
    write("tools", source)
    source = (
        "from tools import numbered\nLOAD = 1\n@numbered\ndef f(x): return {'a': x, 'b': -x, 'load': LOAD}"
    )
    model = write("model", source)
    model.LOAD = 1000
    with pytest.warns(UserWarning, match=r"cannot be given model\.f "):
        assert solve_designs(model.f, timeout=60).designs[0]["load"] == 1000


def test_a_package_that_was_installed_from_a_folder_is_the_users_own(write, tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    records = site / "bridge-1.0.dist-info"
    records.mkdir(parents=True)
    (records / "INSTALLER").write_text("pip\n")
    (records / "RECORD").write_text("bridge.py,,\n")
    (records / "direct_url.json").write_text('{"dir_info": {}, "url": "file:///bridge"}')
    monkeypatch.syspath_prepend(site)
    bridge = write("bridge", "LOAD = 1", folder=site)
    bridge.LOAD = 1000
    assert solve_designs(lambda x: {"a": x, "b": bridge.LOAD}, timeout=60).designs[0]["b"] == 1000


def test_a_module_that_is_imported_by_its_name_as_text(write):
    write("alloy", "DENSITY = 1").DENSITY = 7
    name = "alloy"

    def function(x):
        return {"a": x, "b": -x, "density": importlib.import_module(name).DENSITY}

    assert solve_designs(function, timeout=60).designs[0]["density"] == 7


def test_what_cannot_be_copied_is_named_if_it_is_used_and_the_rest_still_arrives(write):
    source = """
        import ctypes

        class Settings:
            def __init__(self):
                self.values = {"mesh": 1}

            def __getattr__(self, name):
                return self.values[name] if name in self.values else object.__getattribute__(self, name)

        LOAD, CASES, UNUSED = 1, (n for n in range(9)), (n for n in range(9))
        GRAVITY, SETTINGS = ctypes.c_double(1), Settings()

        def f(x):
            return {"a": x, "b": -x, "load": LOAD * GRAVITY.value * SETTINGS.mesh, "case": next(CASES)}
    """
    model = write("model", source)
    model.LOAD = 1000
    with pytest.warns(UserWarning, match="cannot be given") as caught:
        assert solve_designs(model.f, timeout=60).designs[0]["load"] == 1000
    (message,) = (str(warning.message) for warning in caught)
    assert all(f"model.{name} (" in message for name in ("CASES", "GRAVITY", "SETTINGS"))
    assert "UNUSED" not in message


@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_a_script_with_cached_helpers_and_a_pool_of_its_own(beam, method, tmp_path):
    (tmp_path / "study.py").write_text(STUDY)
    output = subprocess.check_output(
        [sys.executable, "study.py", method], cwd=tmp_path, text=True, timeout=120
    )
    assert float(output) == 1000 * 55 * 5 * 6 * 3 * 2


def test_a_pool_that_the_function_does_not_make_itself_is_named():
    with ProcessPoolExecutor(1) as load_cases:

        def helper(x):
            return load_cases.submit(abs, x).result()

        with pytest.raises(
            moors.ProblemError, match=r"'load_cases', which it uses,.*pools.*inside the function"
        ):
            solve_designs(lambda x: {"a": helper(x), "b": x}, workers=2)
