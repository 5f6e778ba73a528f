"""Runs the example of a lab as its readers would."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

import moors

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(name, folder, *arguments):
    command = [sys.executable, EXAMPLES / name, *arguments]
    return subprocess.check_output(command, cwd=folder, text=True, timeout=120)


def test_a_lab_loop(tmp_path):
    output = run("lab_loop.py", tmp_path)
    while "fill in" in output:
        path = tmp_path / output.split()[-1]
        sheet = pd.read_csv(path)
        sheet["energy"] = sheet.temperature * sheet.minutes / 1000
        sheet["strength"] = sheet.energy.pow(0.5).where(sheet.index > 0)
        sheet[::-1].to_csv(path, sep=";", decimal=",", index=False, na_rep="failed", float_format="%.6g")
        output = run("lab_loop.py", tmp_path, path)
        assert path.name not in output
    result = moors.load(tmp_path / "glue.moors")
    assert (result.evaluations, result.stop_reason) == (24, "budget")
    assert result.failures == len(list(tmp_path.glob("*.csv")))
