"""The one kind of import that import-linter is told to pass over."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import moors


def test_no_module_takes_anything_but_the_extension_from_the_top_of_the_package():
    top, taken = Path(moors.__file__).parent, set()
    # A study file may name whatever is exported.
    for file in set(top.rglob("*.py")) - {top / "__init__.py", top / "_command" / "study.py"}:
        package = ".".join(file.parent.relative_to(top.parent).parts)
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                assert "moors" not in [alias.name for alias in node.names], file
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                taken.update(alias.name for alias in node.names if source == "moors")
    assert taken == {"_core"}
