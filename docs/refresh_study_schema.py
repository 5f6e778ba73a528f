"""Writes the JSON Schema of a study file, from the signatures and docstrings that its keys come from."""

import builtins
import collections.abc
import inspect
import json
import os
import re
import sys
import typing
from pathlib import Path
from types import UnionType

import moors
from moors._command.study import ALGORITHMS, CLASSES, SECTIONS, keys_of, takes_a_list

TARGET = Path(moors.__file__).with_name("study.schema.json")
FUNCTION = {"type": "string", "pattern": r"\.py:\w+$"}
TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", os.PathLike: "string"}


class Anything(dict):
    """Has `Any` for the names that a module imports only for type checkers."""

    def __missing__(self, name):
        return typing.Any


def hint_of(owner, parameter):
    kinds = getattr(owner, "__mro__", [owner])
    names = [vars(sys.modules[kind.__module__]) for kind in reversed(kinds)]
    known = Anything(pair for space in [vars(builtins), *names] for pair in space.items())
    # An alias may be text.
    known |= {name: typing.Any for name, value in known.items() if isinstance(value, str)}
    return eval(parameter.annotation, {}, known)


def either(options):
    options = [option for place, option in enumerate(options) if option not in options[:place]]
    return {} if {} in options else options[0] if len(options) == 1 else {"anyOf": options}


def schema_of(hint):
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, UnionType):
        return either([schema_of(part) for part in parts if part not in (type(None), re.Pattern[str])])
    if origin is typing.Literal:
        return {"enum": list(parts)}
    if origin is collections.abc.Callable:
        return FUNCTION
    if origin is collections.abc.Mapping:
        return {"type": "object", "additionalProperties": schema_of(parts[1])}
    if origin in (collections.abc.Iterable, collections.abc.Sequence, tuple):
        return {"type": "array", "items": either([schema_of(part) for part in parts])}
    if origin in TYPES:
        return {"type": TYPES[origin]}
    names = [name for name, kind in (CLASSES | ALGORITHMS).items() if origin in kind.__mro__]
    words = [{"enum": names}] if set(names) & set(ALGORITHMS) else []
    return either([{"$ref": f"#/definitions/{name}"} for name in names] + words) if names else {}


def in_words(text):
    return " ".join(text.replace("``", "`").split())


def table_of(owner):
    text = inspect.getdoc(owner)
    meanings = dict(re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", text, re.MULTILINE))
    keys = keys_of(owner)
    properties = {
        key: schema_of(hint_of(owner, one))
        | ({"description": in_words(meanings[key])} if key in meanings else {})
        for key, one in keys.items()
    }
    return {
        "description": in_words(text.split("\n\n")[0]),
        "type": "object",
        "properties": properties,
        "required": [key for key, one in keys.items() if one.default is one.empty and key != "function"],
        "additionalProperties": False,
    }


def class_table(name, kind):
    table = table_of(kind)
    places = [key for key, one in keys_of(kind).items() if one.kind is not one.KEYWORD_ONLY]
    first = table["properties"].pop(places[0])
    spread = {"type": "array", "minItems": 1, "maxItems": len(places)}
    table["properties"][name] = first if takes_a_list(kind) else either([first, spread])
    return table | {"required": [name]}


def algorithm_table(name, kind):
    table = table_of(kind)
    table["properties"]["name"] = {"const": name}
    return table | {"required": ["name", *table["required"]]}


def study_schema():
    study = table_of(moors.Problem)
    study["properties"] |= {name: table_of(owner) for name, owner in SECTIONS.items()}
    # Among the outputs, text is a regular expression.
    readings = study["properties"]["program"]["properties"]["outputs"]["anyOf"][0]["additionalProperties"]
    readings["anyOf"][-1] = {
        "type": "object",
        "properties": {"function": FUNCTION},
        "additionalProperties": False,
    }
    definitions = {name: class_table(name, kind) for name, kind in CLASSES.items()}
    definitions |= {name: algorithm_table(name, kind) for name, kind in ALGORITHMS.items()}
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A study file of moors"}
    return head | study | {"definitions": definitions}


if __name__ == "__main__":
    TARGET.write_text(json.dumps(study_schema(), indent=1) + "\n", encoding="utf-8")
