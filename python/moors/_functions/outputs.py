"""Checks the values that a function returns, and turns them into floats."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import as_float, brief, listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Array, Design, Extras, Floats, Plain
from .._schema.fields import Field
from .._schema.labels import plain
from .._schema.schema import Schema
from .._tables.cells import is_sequence, single, time_remark

OTHER_CONTAINERS = "an object with those attributes, or a frame with those columns, will do too"
# A further output with more elements than this is not kept.
MOST_FURTHER_ELEMENTS = 10_000
# Under this key, a design's extras hold a warning about its outputs, since a worker's own would reach nobody.
REMARK = "\0remark"


def require_outputs(returned: Any, schema: Schema) -> dict[Any, Any]:
    """What the function returned, as a dict that has every objective and constraint but the cheap ones."""
    required = schema.simulated
    if not hasattr(returned, "keys"):
        hint = " (is a return statement missing?)" if returned is None else ""
        hint = hint or f"; {OTHER_CONTAINERS}"
        raise ProblemError(
            f"the function must return a mapping with the outputs {listing(required)}, "
            f"but returned the {type(returned).__name__} {brief(returned)}{hint}"
        )
    outputs = dict(returned)
    for name in filter(schema.cheap.__contains__, outputs) if schema.cheap else ():
        raise ProblemError(f"both the function and cheap return the output {name!r}; only one of them may")
    for name in required:
        if name not in outputs:
            role = "objective" if name in schema.objectives else "constraint"
            hint = suggestion(name, outputs.keys() - set(required)) or suggestion(name, schema.cheap)
            raise ProblemError(
                f"the {role} {name!r} is missing from the outputs, which are {listing(outputs)}{hint}"
            )
    return outputs


def read_outputs(returned: Any, design: Design, schema: Schema) -> tuple[list[float], Extras]:
    """A number for each of ``schema.output_names``, and the further outputs of one design.

    The run fills in the cheap outputs. An array travels among the further ones, and its number is a stand-in.
    """
    outputs = {name: single(output) for name, output in require_outputs(returned, schema).items()}
    values: list[float] = []
    extras = remarks(outputs)
    for name in schema.output_names:
        value = 0.0 if name in schema.cheap else as_float(outputs[name])
        if value is None and schema.may_be_array(name) and is_sequence(outputs[name]):
            elements = elements_of(name, outputs[name])
            value = float(elements.max())
            if len(elements) > 1:
                extras[name] = elements
        if value is None:
            hint = "an objective is one number, and " if is_sequence(outputs[name]) else ""
            raise ProblemError(
                f"output {name!r} must be a real number, got {brief(outputs[name])} for {brief(design)}; "
                f"{hint}the outputs are {listing(outputs)}"
            )
        values.append(value)
    if not outputs.keys().isdisjoint(design):
        for field in schema.fields:
            if field.name in outputs:
                require_echo(field, design[field.name], returned[field.name])
    for name, output in outputs.items():
        if isinstance(name, str) and name not in schema.reserved:
            add_further(extras, name, output)
    return values, extras


def remarks(outputs: Mapping[Any, Any]) -> Extras:
    """The extras that every design of a call starts with: a warning, if an output may be misread."""
    for name, output in outputs.items():
        if type(output) is not float and (remark := time_remark(f"The output {name!r}", output)):
            return {REMARK: remark}
    return {}


def elements_of(name: str, output: Any) -> Floats:
    """A constrained array as a new, flat one, since a model may fill the same array again."""
    elements = real_array(f"output {name!r}", output).flatten()
    if not len(elements):
        raise ProblemError(f"output {name!r} is an empty array, and must have at least one number")
    return elements


def add_further(extras: Extras, name: str, output: Any) -> None:
    """Records a further output, unless it is of a kind that no file could hold."""
    if (value := further_value(output)) is not None:
        extras[name] = value
    elif (array := _further_array(output)) is not None:
        if array.size <= MOST_FURTHER_ELEMENTS:
            extras[name] = array.copy()
        else:
            extras[REMARK] = (
                f"The further output {name!r} is not kept: it has more than {MOST_FURTHER_ELEMENTS:,} elements."
            )


def _further_array(output: Any) -> Array | None:
    # A ragged list, or a tensor on another device, may refuse in any way.
    with contextlib.suppress(Exception):
        if is_sequence(output) and (array := np.asarray(output)).dtype.kind in "fiubU":
            is_float = array.dtype.kind == "f" or np.ma.is_masked(output)
            return real_array("", output) if is_float else array
    return None


def further_value(output: Any) -> Plain | None:
    """A further output as it is recorded: text, or whatever would be taken as an objective."""
    output = single(output)
    if (value := plain(output)) is None and not hasattr(output, "shape"):
        # A symbolic expression, for one, may refuse in any way.
        with contextlib.suppress(Exception):
            return as_float(output)
    return value


def require_echo(field: Field, given: Any, output: Any) -> None:
    """Refuses an output that has a variable's name and another value, since results show one value per name."""
    if given is None and field.conditions:
        same = output is None or math.isnan(as_float(single(output)) or 0)
    else:
        same = field.is_echo(given, output)
    if not same:
        raise ProblemError(
            f"output {field.name!r} has the name of a variable, so it must have its value {brief(given)}, "
            f"but it is {brief(output)}; give it another name"
        )


def real_array(what: str, returned: Any) -> Floats:
    """Real numbers in any container, as a float64 array of the same shape. A masked entry becomes NaN."""
    try:
        array = np.asarray(returned)
    except ValueError:
        raise ProblemError(f"{what} must be an array of real numbers, but its rows differ in shape") from None
    if array.dtype.kind in "fiub":
        floats = array.astype(np.float64, copy=False)
    else:
        entries = array.ravel().tolist()
        numbers = [as_float(entry) for entry in entries]
        if None in numbers:
            raise ProblemError(f"{what} must hold real numbers, got {brief(entries[numbers.index(None)])}")
        floats = np.array(numbers, dtype=np.float64).reshape(array.shape)
    if array is not returned and isinstance(returned, np.ndarray) and np.ma.is_masked(returned):
        return np.where(np.ma.getmaskarray(returned), np.nan, floats)
    return floats
