"""What the wheel and the sdist carry beside the code."""

import json
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import moors

ROOT = Path(__file__).parent.parent
NOTICES = ROOT / "LICENSE-THIRD-PARTY"


def run(*command):
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def maturin(*arguments):
    return run(sys.executable, "-m", "maturin", *arguments)


def test_every_crate_in_the_extension_has_its_notice():
    tree = run(
        "cargo", "tree", "--locked", "--package=moors-py", "--edges=normal", "--target=all", "--prefix=none"
    )
    crates = set(re.findall(r"^(?!moors-)(\S+) v(\S+)", tree, re.MULTILINE))
    noticed = set(re.findall(r"^\* (\S+) (\d[^\s,]*)", NOTICES.read_text(encoding="utf-8"), re.MULTILINE))
    assert "pyo3" in dict(crates)
    assert crates - noticed == set(), "run `make notices`"


def test_the_wheel_carries_the_notices(tmp_path):
    # This writes the wheel's folder of metadata, and compiles nothing.
    maturin("pep517", "write-dist-info", "--metadata-directory", tmp_path, "--interpreter", sys.executable)
    carried = tmp_path / f"moors-{moors.__version__}.dist-info" / "licenses" / NOTICES.name
    assert carried.read_bytes() == NOTICES.read_bytes()


def test_the_sdist_carries_the_notices(tmp_path):
    maturin("sdist", "--out", tmp_path)
    release = f"moors-{moors.__version__}"
    with tarfile.open(tmp_path / f"{release}.tar.gz") as sdist:
        assert sdist.extractfile(f"{release}/{NOTICES.name}").read() == NOTICES.read_bytes()


def test_no_crate_can_be_published():
    crates = json.loads(run("cargo", "metadata", "--no-deps", "--format-version", "1"))["packages"]
    assert {(crate["version"], *crate["publish"]) for crate in crates} == {(moors.__version__,)}
