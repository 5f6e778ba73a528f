"""Makes all chance in the tests repeatable, and shifts it by the environment variable MOORS_SEED_SHIFT.

Rounding differs between CPUs, so a seeded search on another machine is in effect a search with another seed.
A test that fails under some shift passes by luck.

Where a test gives no seed, moors and NumPy ask `random.SystemRandom` for one. Here its answers follow from the
test's name and the shift. Every process that a test starts imports this, so it loads neither of the two.
"""

import functools
import os
import random
import sys

SHIFT_VARIABLE = "MOORS_SEED_SHIFT"
# The distance between two shifts, so that a test of the seeds 0 to 9 shares none with its next shift.
STRIDE = 1_000_003
# It names a file that holds what the seeds now follow from, and then a dot for each process that has drawn one.
LEDGER_VARIABLE = "MOORS_SEED_LEDGER"

# By process, since a forked one must not repeat its parent.
_sources = {}


def shift():
    return int(os.environ.get(SHIFT_VARIABLE) or 0)


def shifted(seed):
    return (seed + shift() * STRIDE) % 2**64


def restart(name):
    """From now on, what is drawn without a seed, here or in a new process, follows from this name and the shift."""
    label = f"{name} {shift()}"
    with open(os.environ[LEDGER_VARIABLE], "wb") as ledger:
        ledger.write(label.encode())
    _sources[os.getpid()] = random.Random(label)
    random.seed(label)
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(random.getrandbits(32))


def _entropy(size):
    if os.getpid() not in _sources:
        with open(os.environ[LEDGER_VARIABLE], "a+b", buffering=0) as ledger:
            ledger.write(b".")
            end = ledger.tell()
            ledger.seek(0)
            _sources[os.getpid()] = random.Random(ledger.read(end))
    return _sources[os.getpid()].randbytes(size)


def _shift_runs(core):
    # Below `solve`, so that results and run files still show the seed that the test gave.
    import json

    start_run = core.Run

    def start_shifted_run(plan, *arguments, **options):
        if shift():
            plan = json.loads(plan)
            plan = json.dumps(plan | {"seed": shifted(plan["seed"])})
        return start_run(plan, *arguments, **options)

    core.Run = start_shifted_run


def _shift_generators(numpy_random):
    # pymoo uses them too.
    default_rng = numpy_random.default_rng

    @functools.wraps(default_rng)
    def shifted_rng(seed=None):
        return default_rng(shifted(seed) if isinstance(seed, int) else seed)

    numpy_random.default_rng = shifted_rng


_PATCHES = {"moors._core": _shift_runs, "numpy.random": _shift_generators}


class _PatchOnImport:
    """A finder that leaves the finding to the others, and patches a module once it has been run."""

    def find_spec(self, name, path=None, target=None):
        if name not in _PATCHES:
            return None
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path if finder is not self)
        if spec := next(filter(None, specs), None):
            run = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (run(module), _PATCHES[name](module))
        return spec


@functools.cache
def install():
    """Takes over this process's chance."""
    random._urandom = _entropy
    if shift():
        for name in _PATCHES.keys() & sys.modules.keys():
            _PATCHES[name](sys.modules[name])
        sys.meta_path.insert(0, _PatchOnImport())
