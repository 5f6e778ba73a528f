"""Templates, commands, and the reading of outputs."""

import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from programs import PRINTED, PYTHON, ROD, case_names, problem_with

import moors

NOTHING = [shutil.which("true")] if shutil.which("true") else [*PYTHON, "-c", ""]
ECHO = [*PYTHON, "-c", "import json, sys; json.dump({'words': sys.argv[1:]}, open('outputs.json', 'w'))"]


def filled(data, **design):
    Path("deck").write_bytes(data)
    program = moors.Program(
        NOTHING, templates=["deck"], outputs={"deck": lambda at: (at / "deck").read_bytes()}
    )
    return program(**design)["deck"]


def test_placeholders_take_every_kind_of_value():
    design = {"h": 1 / 3, "hs": np.array([1.5, 2, 3]), "mix": {"oil": 0.25, "gum": 0.75}, "n": 4, "no": None}
    design |= {"a: b": ("x", "y"), "steel": "{{h}}", "kind": np.sin}
    pairs = {
        "{{h}}|{{ h:10.4f}}|{{n:03d}}": "0.3333333333333333|    0.3333|004",
        "{{hs[2]}}|{{hs:.2f}}|{{mix[oil]:.0%}}": "3.0|1.50 2.00 3.00|25%",
        "{{no}}|{{no:5d}}|{{no[1]:.3f}}|": "|     ||",
        "{{a: b}}|{{a: b[1]:>2}}|{{steel}}|{{kind}}": "x y| y|{{h}}|sin",
        "{{{n}}} {{1, 2}} {{}} {n} $n %s \\1": "{4} {{1, 2}} {{}} {n} $n %s \\1",
    }
    assert filled("\n".join(pairs).encode(), **design).decode().split("\n") == list(pairs.values())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
def test_a_template_keeps_its_encoding_and_line_ends(encoding):
    text = "* Träger 20 °C\r\n{{steel}}\r{{x}}\n\x1a"
    expected = text.replace("{{steel}}", "Güte").replace("{{x}}", "2")
    assert filled(text.encode(encoding), steel="Güte", x=2) == expected.encode(encoding)


def test_every_other_byte_is_kept():
    assert filled(bytes(range(256)) + b"{{x}}", x=2) == bytes(range(256)) + b"2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{hieght:.2f}}", r"the template deck has \{\{hieght:.2f\}\}.*is 'height' meant"),
        ("{{height[3]}}", "its parts are 0, 1, 2"),
        ("{{height:d}}", "Unknown format code 'd'"),
        ("{{height[0][1]}}", "it has no parts"),
    ],
)
def test_a_wrong_placeholder_is_refused_before_the_first_run(text, message):
    Path("deck").write_text(text)
    with pytest.raises(moors.ProblemError, match=message):
        problem_with(moors.Program(ROD, templates="deck"), {"height": moors.Real(0, 1, size=3)})


def test_a_variable_that_is_used_nowhere_gets_a_warning():
    Path("deck").write_text("{{a}}")
    with pytest.warns(UserWarning, match="uses 'c'. Write {{c}}"):
        problem_with(moors.Program([*ROD, "{{b}}"], templates="deck"), dict.fromkeys("abc", (0, 1)))


def test_folders_are_copied_from_where_the_program_was_made(monkeypatch, here):
    for name in ("deck/system/control", "deck/mesh", "loads/wind"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("{{x}}")
    Path("deck/empty").mkdir()
    shutil.copy(ROD[-1], "my rod.py")
    program = moors.Program(
        [*PYTHON, "my rod.py"],
        templates=["deck/system", Path("loads/wind")],
        files="deck",
        prepare=lambda folder, design: (folder / "more").write_text(
            (folder / "wind").read_text() * design["x"]
        ),
    )
    monkeypatch.chdir("..")
    folder = Path(program(x=2)["folder"])
    assert folder.parent == here / "cases"
    texts = [(folder / name).read_text() for name in ("deck/system/control", "deck/mesh", "wind", "more")]
    assert texts == ["2", "{{x}}", "2", "22"]
    assert case_names(folder / "deck") == ["empty", "mesh", "system"]


def test_a_choice_is_one_word_whatever_it_holds():
    text = "a b; touch 'x' $(touch y) ../z.py"
    outputs = moors.Program([*ECHO, "{{steel}}", "-n={{n}}"])(steel=text, n=2)
    assert outputs["words"] == [text, "-n=2"]
    assert json.loads(Path(outputs["folder"], "inputs.json").read_text()) == {"steel": text, "n": 2}


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")
def test_a_shell_in_the_command_gets_only_harmless_text_as_code():
    program = moors.Program(["sh", "-c", 'echo {{a}} "$1"', "sh", "{{b}}"], outputs={"a": r"^(\S+)"})
    assert program(a=-1.5e-7, b="; exit 1")["a"] == -1.5e-7
    with pytest.raises(moors.ProblemError, match="to a shell"):
        program(a="1; exit 1", b="")


def read(text, pattern=r"sag = *(\S+)$"):
    def prepare(folder, design):
        (folder / "out").write_bytes(text if isinstance(text, bytes) else text.encode())

    return moors.Program(NOTHING, prepare=prepare, outputs={"sag": ("out", pattern)})()["sag"]


def test_numbers_are_read_in_every_form():
    forms = {
        "1.2D+03": 1200,
        "-.5d-1": -0.05,
        "1.5-105": 1.5e-105,
        "+3.": 3,
        "2Q2": 200,
        "-Infinity": -math.inf,
    }
    assert {text: read(f"sag = 9\r\nsag = {text}\r\n") for text in forms} == forms
    assert read("sag = 7".encode("utf-16")) == read(b"\xb5\x81 sag = 7") == 7
    assert read("sag = 1e3", re.compile(r"SAG = (\d(e\d)?)", re.IGNORECASE)) == 1000


@pytest.mark.parametrize(
    ("text", "pattern", "message"),
    [
        ("sag = 1\nsag = *****", r"= (\S+)", r"no value for 'sag': '\*+' is no number"),
        ("sag = 1.2D+03", r"= ([\d.eE+-]+)", "takes only 1.2 of 1.2D[+]03"),
        ("node 7 sag 2", r"node (\d+) sag (\S+)", "several groups"),
    ],
)
def test_no_wrong_number_is_read_without_a_word(text, pattern, message):
    with pytest.raises((RuntimeError, moors.ProblemError), match=message):
        read(text, pattern)


def test_an_old_result_that_was_copied_in_is_not_read():
    Path("outputs.json").write_text('{"f1": 0, "f2": 0}')
    assert moors.Program(ROD, files="outputs.json")(x=3)["f1"] == 9
    with pytest.raises(RuntimeError, match="did not write it anew"):
        moors.Program(NOTHING, files="outputs.json")(x=3)


def test_one_function_may_read_all_outputs_and_arrays():
    program = moors.Program(NOTHING, outputs=lambda folder: {"f1": 1, "f2": 2, "stress": [3, 4]})
    result = moors.solve(problem_with(program, constraints={"stress": moors.AtMost(5)}), budget=2)
    assert list(result.designs[0]["stress"]) == [3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": "ccx beam"}, "a list of words"),
        ({"command": []}, "a list of words"),
        ({"templates": ["dekc"]}, "is 'deck' meant"),
        ({"files": ["."]}, "holds the folder of the cases"),
        ({"files": ["deck", "other/deck"]}, "would both be copied"),
        ({"prepare": lambda folder: 0}, "must take the folder and the design"),
        ({"outputs": {"f1": "f1 = 3"}}, "needs a group"),
        ({"outputs": {"f1": "f1 = ("}}, "no regular expression"),
        ({"outputs": {"f1": ("../log", "(.)")}}, "outside the case's folder"),
        ({"outputs": {"f1": PRINTED["f1"], "F2": PRINTED["f2"]}}, "lack 'f2'.*is 'F2' meant"),
        ({"keep": "some"}, "keep must be one of"),
    ],
)
def test_wrong_arguments_are_named(options, message):
    Path("other/deck").mkdir(parents=True)
    Path("deck").touch()
    with pytest.raises(moors.ProblemError, match=message):
        problem_with(moors.Program(**{"command": ROD} | options))


def test_a_vectorised_problem_is_refused():
    with pytest.raises(moors.ProblemError, match="one design at a time"):
        problem_with(moors.Program(ROD), vectorized=True)
