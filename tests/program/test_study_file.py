"""What a study file can say, and its JSON Schema."""

import json
import runpy
import sys
from pathlib import Path

import jsonschema
import pytest
from programs import write_study

import moors
from moors._command.study import Study, tomllib

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads(Path(moors.__file__).with_name("study.schema.json").read_text())
EVERYTHING = """
name = "All"
function = "all_kinds.py:simulate"
cheap = "all_kinds.py:rules"
minimize = "mass"
maximize = ["life"]
noisy = true
only_if.ribs = { choice = "ribbed" }
units.mass = "kg"

[variables]
height = [20, 80]
gauge = { real = [0.5, 3], step = 0.1 }
radii = { real = [[1, 2], [3, 4]], log = true }
ribs = { integer = [0, 4], size = 2 }
choice = { choice = ["plain", "ribbed"], ordered = true, properties = { cost = [1, 2] } }
order = { permutation = ["a", "b"] }
probes = { subset = [1, 2, 3], size = [1, 2] }
blend = { mixture = ["oil", "gum"], total = 100 }
paste = { mixture = { sand = [0, 1], lime = [0.2, 0.5] } }

[constraints]
a = { at_most = 160 }
b = { at_least = [1] }
c = { between = [5, 12] }
d = { equal_to = 1, tolerance = 0.1 }

[solve]
algorithm = { name = "NSGA2", population = 40 }
callback = "all_kinds.py:rules"
checkpoint = "runs/all.moors"
"""


def test_it_states_what_python_does(monkeypatch, here):
    monkeypatch.setattr("sys.path", sys.path.copy())
    Path("all_kinds.py").write_text("def simulate(**design): ...\ndef rules(height): return {'a': height}")
    Path("all.toml").write_text(EVERYTHING, encoding="utf-8-sig")
    jsonschema.validate(tomllib.loads(EVERYTHING), SCHEMA)
    study = Study("all.toml")
    problem = study.problem()
    assert problem.variables == {
        "height": [20, 80],
        "gauge": moors.Real(0.5, 3, step=0.1),
        "radii": moors.Real([1, 2], [3, 4], log=True),
        "ribs": moors.Integer(0, 4, size=2),
        "choice": moors.Choice(["plain", "ribbed"], ordered=True),
        "order": moors.Permutation(["a", "b"]),
        "probes": moors.Subset([1, 2, 3], size=[1, 2]),
        "blend": moors.Mixture(["oil", "gum"], total=100),
        "paste": moors.Mixture({"sand": [0, 1], "lime": [0.2, 0.5]}),
    }
    limits = [moors.AtMost(160), moors.AtLeast(1), moors.Between(5, 12), moors.EqualTo(1, 0.1)]
    assert list(problem.constraints.values()) == limits
    assert (problem.function.__name__, problem.noisy, problem.maximize) == ("simulate", True, ("life",))
    assert study.settings(moors.solve) == {
        "algorithm": moors.NSGA2(population=40),
        "callback": problem.cheap,
        "checkpoint": str(here / "runs" / "all.moors"),
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("minimize", "minimise", "unknown key 'minimise' (is 'minimize' meant?)"),
        ("budget", "bugdet", "[solve] has the unknown key 'bugdet' (is 'budget' meant?)"),
        ("budget = 6", "keep = 'all'", "'keep'; it belongs in [program]"),
        ("budget = 6", "budget = 'many'", "budget must be a whole number, got 'many'"),
        ("budget = 6", "on_error = 'skp'", "got 'skp' (is 'skip' meant?)"),
        ("budget = 6", "algorithm = 'nsga'", "got 'nsga' (is 'NSGA"),
        ("budget = 6", "algorithm = { name = 'NSGA2', populaton = 4 }", "(is 'population' meant?)"),
        ("[0, 2]", "{ reel = [0, 2] }", "but has 'reel' (is 'real' meant?)"),
        (
            "[0, 2]",
            "{ real = [0, 2], stpe = 1 }",
            "variables.x has the unknown key 'stpe' (is 'step' meant?)",
        ),
        ("[0, 2]", "{ real = [0, 2, 1] }", "real holds low and high"),
        ("[0, 2]", "{ real = 2 }", "variables.x lacks 'high'"),
        ("[0, 2]", "{ real = [0, 2], step = 'fine' }", "variable 'x'"),
        ("[0, 2]", "[0, 2]\nmaximize = 'f3'", "'maximize' stands within [variables]"),
        ("[solve]", "keep = 'fail'\n[solve]", "(is 'failed' meant?)"),
        ("[solve]", "prepare = 3\n[solve]", "prepare must be a function"),
        ("[solve]", "prepare = 'mesh'\n[solve]", "as in 'model.py:simulate'"),
        ("[solve]", "outputs.f1 = { funtion = 'a.py:b' }\n[solve]", "(is 'function' meant?)"),
        ("[solve]", 'outputs.f1 = "(\\S+)"\n[solve]', "in 'single quotes'"),
        ("command =", "files =", "[program] lacks 'command'"),
    ],
)
def test_a_mistake_is_one_line_that_names_it(old, new, message, command):
    write_study()
    Path("rod.toml").write_text(text := Path("rod.toml").read_text().replace(old, new))
    assert message in command("run", "rod.toml", status=1)
    assert [path.name for path in Path().iterdir()] == ["rod.toml"]
    if not any(words in message for words in ("quotes", "high")):
        assert not jsonschema.Draft7Validator(SCHEMA).is_valid(tomllib.loads(text))


def without_descriptions(schema):
    return json.loads(json.dumps(schema), object_hook=lambda table: table | {"description": ""})


def test_the_schema_follows_the_signatures():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    fresh = runpy.run_path(str(ROOT / "docs" / "refresh_study_schema.py"))["study_schema"]()
    assert without_descriptions(fresh) == without_descriptions(SCHEMA), "run docs/refresh_study_schema.py"


@pytest.mark.parametrize("study", sorted(ROOT.glob("examples/*/*.toml")), ids=lambda path: path.stem)
def test_the_examples_fit_the_schema_that_they_name(study):
    text = study.read_text(encoding="utf-8")
    jsonschema.validate(tomllib.loads(text), json.loads((study.parent / text.split()[1]).read_text()))
