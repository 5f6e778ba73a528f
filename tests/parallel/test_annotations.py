"""From Python 3.14 on, an annotation may name what exists only for type checkers, until it is read."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")

# Each annotation fails in a way of its own when it is evaluated.
MODEL = """
import abc, dataclasses, functools, math, typing

if typing.TYPE_CHECKING:
    from solver import Length

SCALE: Length = 1
UNUSED = (n for n in range(9))

@dataclasses.dataclass
class Section:
    area: Length
    holes: list[Length] = ()

class Load(typing.NamedTuple):
    force: Length

class Part(abc.ABC):
    factor: Length = 2

    def __call__(self, x: Length) -> Length:
        return {"a": helper(x) * self.factor}

def logged(function: Length):
    @functools.wraps(function)
    def wrapper(*arguments: Length):
        return function(*arguments)
    return wrapper

@functools.cache
def cached(n: math.Integer):
    return n and cached(n - 1) + 1

@logged
def helper(x: float[int]):
    return Section(x).area * Load(5).force * cached(3) * SCALE

def model(x: Length, part: Part = Part()) -> Length:
    return part(x)

def cheap(x: Length):
    return {"width": x}

def callback(progress: Length):
    pass
"""

STUDY = """
import moors

rules = {"constraints": {"width": moors.AtMost(2)}, "cheap": cheap}
for function in (model, functools.partial(model), Part()):
    problem = moors.Problem(function, variables={"x": (1, 1)}, minimize="a", **rules)
    print(*(moors.solve(problem, callback=callback, timeout=timeout).F[0, 0] for timeout in (None, 100)))
"""


@pytest.mark.parametrize("head", [MODEL, "from beam import *"], ids=["script", "module"])
def test_annotations_are_never_in_the_way(head, tmp_path):
    (tmp_path / "beam.py").write_text(MODEL)
    (tmp_path / "study.py").write_text(head + STUDY)
    command = [sys.executable, "-W", "error", "study.py"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True, timeout=120).split() == ["30.0"] * 6
