"""The `moors` command."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from studies import plate_problem, untouched

import moors
from moors._command import main
from support import assert_same_run, line_problem, parabolas


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs it in an empty folder. Gives what it printed, or with `fails`, its one line of complaint."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        printed = capsys.readouterr()
        assert (bool(status), printed.err.count("moors: error: ")) == (fails, fails)
        assert not fails or (printed.out, printed.err.count("\n")) == ("", 1)
        return printed.err + printed.out

    return run


def fill(sheet):
    table = pd.read_csv(sheet, converters={"x": float})
    table.assign(**parabolas(table["x"])).to_csv(sheet, index=False)


def test_a_lab_runs_to_its_budget_without_the_code(algorithm, command):
    moors.Optimizer(line_problem(None), algorithm, budget=25, seed=1, checkpoint="run").close()
    while "Wrote" in command("ask", "run", "sheet.csv"):
        assert "pending. The budget is 25." in command("status", "run")
        fill("sheet.csv")
        told = command("tell", "run", "sheet.csv")
    assert told.endswith("25 evaluations so far; the run has ended: budget spent.\n")
    assert_same_run(moors.load("run"), moors.solve(line_problem(), algorithm, budget=25, seed=1))


def test_further_designs_for_a_run_of_solve_and_what_tell_reports(command):
    moors.solve(line_problem(), moors.NSGA2(), budget=5, checkpoint="run")
    assert command("ask", "run", "one.xlsx", "-n", 2) == "Wrote 2 designs to one.xlsx, 2 of them new.\n"
    assert command("ask", "run", "two.csv", "-n", 2) == "Wrote 4 designs to two.csv, 2 of them new.\n"
    Path("two.csv").write_text("id,x,a,b\n5,,failed,\n6,-9,1,1\n7,,1,1\n,0.125,1,1\n")
    warning, summary = command("tell", "run", "two.csv").splitlines()
    assert warning.startswith("moors: warning: This problem does not allow 1 told design.")
    assert (
        summary == "Told 3 designs (1 failed, 1 not as planned) and added 1. 8 evaluations so far; 1 pending."
    )
    assert command("tell", "run", "two.csv") == "Told 0 designs. 8 evaluations so far; 1 pending.\n"


def test_a_lab_of_version_1_with_choices_that_are_objects(command):
    shutil.copyfile(Path(__file__).parents[1] / "data" / "format-1-lab.moors", "run")
    with untouched(Path()):
        assert "4 designs pending" in command("status", "run")
    command("ask", "run", "sheet.csv")
    pd.read_csv("sheet.csv", dtype=str, keep_default_na=False).replace("", "1").to_csv(
        "sheet.csv", index=False
    )
    assert "Told 4 designs." in command("tell", "run", "sheet.csv")
    with moors.Optimizer(plate_problem(None), checkpoint="run") as optimizer:
        assert (optimizer.result().evaluations, optimizer.pending) == (30, [])


def test_a_run_that_is_going_on_can_be_read_and_not_changed(command):
    def look(progress):
        result = progress.result()
        assert command("status", "run").startswith(f"{result}\n\nBudget: ")
        for table, options in ((result, []), (result.history, ["--history"])):
            command("export", "run", "table.csv", *options)
            table.to_csv("expected.csv")
            assert Path("table.csv").read_bytes() == Path("expected.csv").read_bytes()
        command("report", "run", "page.html")
        with untouched(Path()):
            for action in ("ask", "tell"):
                assert "in use" in command(action, "run", "sheet.csv", fails=True)
        return True

    assert moors.solve(line_problem(name="glue"), checkpoint="run", callback=look).stop_reason == "callback"
    assert "glue" in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required: COMMAND"),
        ("stats run", "invalid choice"),
        ("ask run", "required: SHEET"),
        ("ask run new.csv -n two", "invalid int"),
        ("ask run new.csv -n -1", "at least 0"),
        ("ask run new.ods", "must end in"),
        ("ask run nowhere/new.csv", "folder does not exist"),
        ("ask run sheet.csv -n 1", "not overwritten"),
        ("ask missing new.csv", "missing: No such file"),
        ("tell sheet.csv run", "not a run file"),
        ("tell run missing.csv", "cannot be read"),
        ("tell run sheet.csv", "line 2, output 'b'"),
        ("status .", "is a folder"),
        ("export run run", "is a run file"),
        ("export run front.xlsx", "writes CSV"),
        ("report run run", "is a run file"),
        ("report run nowhere/page.html", "No such file"),
    ],
)
def test_an_error_is_one_line_and_changes_nothing(arguments, message, command):
    with moors.Optimizer(line_problem(None), initial=[{"x": 1}], checkpoint="run") as optimizer:
        optimizer.ask()
    Path("sheet.csv").write_text("id,x,a,b\n0,1,1,one\n")
    assert message in command(*arguments.split(), fails=True)
    assert sorted(os.listdir()) == ["run", "sheet.csv"]
    assert "1 design pending" in command("status", "run")


def test_as_a_module_on_a_console_without_unicode(tmp_path):
    moors.solve(line_problem(name="Größe"), budget=5, checkpoint=tmp_path / "run")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "ascii"}, "capture_output": True}
    found, missing = (
        subprocess.run([sys.executable, "-m", "moors", "status", name], **options)
        for name in ("run", "other")
    )
    assert (found.returncode, missing.returncode) == (0, 1)
    assert found.stdout.startswith(rb"Gr\xf6\xdfe: ")


def test_ask_leaves_a_workbook_with_a_second_tab_and_asks_for_nothing(command):
    moors.Optimizer(line_problem(None), checkpoint="lab.moors").close()
    command("ask", "lab.moors", "week.xlsx", "-n", 2)
    book = openpyxl.load_workbook("week.xlsx")
    book.create_sheet("Notes").append(["oven B drifts"])
    book.save("week.xlsx")
    assert "another tab, 'Notes'" in command("ask", "lab.moors", "week.xlsx", "-n", 2, fails=True)
    assert openpyxl.load_workbook("week.xlsx")["Notes"]["A1"].value == "oven B drifts"
    assert "Wrote 2 designs" in command("ask", "lab.moors", "other.csv")
