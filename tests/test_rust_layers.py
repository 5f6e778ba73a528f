"""No folder of the Rust core is part of an import cycle, and the top ones keep their order.

Rust allows cycles between modules, and the tools that find them take minutes to compile.
"""

import re
from collections import defaultdict
from pathlib import Path

import pytest

CORE = Path(__file__).parents[1] / "rust/core/src"
LAYERS = (
    "base numeric dominance indicator space variation problem gate surrogate algorithm methods registry run"
)
RELATIVE = ("crate", "self", "super")
PATH = re.compile(r"\b((?:crate|self|super)(?:::\w+)*)(?:::\{([^}]*)\})?")


def read(root):
    """The code of each module, without comments, visibilities and tests, by its path."""
    sources = {}
    for file in root.rglob("*.rs"):
        if file.stem not in ("lib", "tests", "testing"):
            code = file.read_text(encoding="utf-8").split("#[cfg(test)]\nmod tests {")[0]
            module = file.relative_to(root).with_suffix("").parts
            sources[module[:-1] if file.stem == "mod" else module] = re.sub(r"//.*|(?<=pub)\(.*?\)", "", code)
    return sources


def imports(sources):
    """Each pair of a module and one that it names."""
    for module, code in sources.items():
        yield module[:-1], module
        for stem, group in PATH.findall(code):
            for item in group.split(","):
                names = re.findall(r"\w+", f"{stem}::{item}")
                start = () if names[0] == "crate" else module[: len(module) - names.count("super")]
                yield module, home((*start, *(name for name in names if name not in RELATIVE)), sources)


def home(path, sources):
    """The module that a path leads to. A re-exported name leads to the module that it comes from."""
    if not path or path in sources:
        return path
    handed = re.search(rf"pub use (?:self::)?(\w+)::[^;]*\b{path[-1]}\b", sources.get(path[:-1], ""))
    return home((*path[:-1], handed[1]) if handed else path[:-1], sources)


def check_folders(sources):
    """Fails on a cycle through a folder. The files of one folder may need each other."""
    folders, graphs = {module[:-1] for module in sources}, defaultdict(lambda: defaultdict(set))
    for user, used in imports(sources):
        if user and used:
            depth = sum(user[: end + 1] == used[: end + 1] for end in range(min(len(user), len(used))))
            graphs[user[:depth]][user[: depth + 1]].add(used[: depth + 1])
    for parent, graph in graphs.items():
        for folder in (folders - {parent}) & set(graph):
            reached, waiting = set(), set(graph[folder])
            while waiting:
                reached |= waiting
                waiting = {used for user in waiting for used in graph.get(user, ())} - reached
            assert folder not in reached, f"{'/'.join(folder)} is in a cycle among {sorted(reached)}"


def test_no_folder_is_in_a_cycle():
    check_folders(read(CORE))


def test_each_layer_imports_only_from_those_before_it():
    place = LAYERS.split().index
    pairs = [(user, used) for user, used in imports(read(CORE)) if user and used]
    assert [(user, used) for user, used in pairs if place(user[0]) < place(used[0])] == []


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("base/matrix", "use crate::{run, space};"),
        ("methods/adaptive/models", "use super::state::State;"),
        ("methods/adaptive/search", "let kinds = super::proposers::Kind::ALL;"),
        ("methods/adaptive/proposers/sqp/descent", "use super::super::Kind;"),
    ],
)
def test_an_import_that_closes_a_cycle_is_found(module, line):
    sources = read(CORE)
    sources[tuple(module.split("/"))] += line
    with pytest.raises(AssertionError, match="is in a cycle"):
        check_folders(sources)
