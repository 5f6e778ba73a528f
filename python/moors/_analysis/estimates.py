"""What the evaluations of a noisy problem say of each design, once their luck is taken out."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.text import counted
from .._base.types import Array, Extras, Flags, Floats
from .._records.table import Evidence, Table
from .verdict import Verdict

# A model takes a while. So only so many further outputs get one, and so many elements of arrays, those that bind
# most often. For the others, each design has the mean of its own evaluations.
MOST_FURTHER = 20
MOST_ELEMENTS = 100


@dataclass(frozen=True, eq=False)
class Estimates(Verdict):
    """A design stands under the id of its first evaluation that succeeded."""

    # The given rows and then the evaluations, as they came.
    raw: Table
    # The same rows, where each that succeeded has the id and the estimates of its design.
    table: Table
    # Whether the front meets the constraints by the margin that rules out luck.
    is_safe: bool

    @classmethod
    def of(cls, samples: Table) -> Estimates:
        rows = np.flatnonzero(~samples.failed)
        sound = samples.take(rows)
        # In the order of their bytes, so that the order of the rows makes no difference. Both zeros are one.
        keys = [x.tobytes() for x in sound.X + 0.0]
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        owners = np.array([places[key] for key in keys], dtype=np.intp)
        designs = _estimated(sound, owners)
        is_safe = _meets_limits(designs) & ~designs.outside
        violation, front, closest = _core.judge(
            json.dumps(samples.schema.criteria_plan()),
            designs.X,
            designs.outputs,
            ~is_safe if is_safe.any() else designs.outside,
        )
        designs = replace(designs, violation=violation)
        order = len(designs) + np.arange(len(samples))
        order[rows] = owners
        return cls(
            designs.take(front),
            designs.take(np.array([] if closest is None else [closest], dtype=np.intp)),
            samples,
            designs.followed_by(samples).take(order),
            bool(is_safe.any()),
        )

    def rests_on(self, samples: Table) -> bool:
        """Whether these are its samples."""
        return (
            samples.schema is self.raw.schema
            and np.array_equal(samples.ids, self.raw.ids)
            and np.array_equal(samples.outputs, self.raw.outputs, equal_nan=True)
        )

    def samples(self, kept: Callable[[], Table]) -> Table:
        return self.raw

    def samples_of(self, designs: Table) -> Table:
        return self.raw.take(np.isin(self.table.ids, designs.ids))

    def judged(self, samples: Table) -> Table:
        order = np.argsort(self.raw.ids)
        return self.table.take(order[np.searchsorted(self.raw.ids, samples.ids, sorter=order)])

    def uncertainty(self, designs: Table) -> Floats:
        return designs.uncertainty[:, : len(designs.schema.objectives)]

    def statistics(self, designs: Table) -> dict[str, Array]:
        errors = {f"{name}_error": errors for name, errors in designs.standard_errors().items()}
        return errors | {"repeats": designs.repeats}

    @property
    def note(self) -> str:
        designs = self.table.ids[~self.raw.failed]
        samples, distinct = counted(len(designs), "noisy sample"), counted(len(np.unique(designs)), "design")
        return f"The outputs are estimates from {samples} of {distinct}." if len(designs) else ""

    @property
    def doubts(self) -> list[str]:
        doubts = []
        if np.isnan(self.front.uncertainty).any():
            doubts.append(
                "The data are too few to show how large the noise is, so these values may be lucky."
            )
        if len(self.front) and not self.is_safe:
            doubts.append(
                "No design meets the constraints by more than its standard error, so those shown may break them. "
                "More evaluations would tell."
            )
        return doubts


def _estimated(sound: Table, owners: Array) -> Table:
    """A row per design, which ``owners`` names for each evaluation. The violations are not yet right."""
    schema, (_, first, counts) = sound.schema, np.unique(owners, return_index=True, return_counts=True)
    designs, further, required = sound.take(first), _further_numbers(sound), len(schema.outputs)
    raw = np.column_stack([sound.outputs, *further.values()])
    exact = {
        *schema.cheap_columns(),
        *(schema.place(name).start for name in schema.variables.keys() & set(schema.output_names)),
    }
    elements = [column for column in _elements_by_urgency(sound) if column not in exact]
    others = sorted(set(range(raw.shape[1])) - exact - set(elements))
    modelled = [column for column in others if column < required + MOST_FURTHER] + elements[:MOST_ELEMENTS]
    order = modelled + sorted({*others, *elements} - set(modelled))
    found = _core.estimate(
        json.dumps(schema.variables_plan()),
        np.ascontiguousarray(designs.X),
        owners.astype(np.uint64),
        np.ascontiguousarray(raw[:, order]),
        len(modelled),
    )
    values, errors = raw[first], np.zeros((len(designs), raw.shape[1]))
    values[:, order], errors[:, order] = (part.T for part in found)
    ids, extras = designs.ids.tolist(), _shared_extras(sound, owners, len(designs))
    for own, estimates, doubts in zip(
        extras, values[:, required:].tolist(), errors[:, required:], strict=True
    ):
        for name, value, error in zip(further, estimates, doubts, strict=True):
            # An exact value stays as it came, since it may be a whole number.
            if not math.isnan(value) and (error > 0 or name not in own):
                own[name] = value
    return replace(
        designs.with_extras(extras),
        outputs=np.ascontiguousarray(values[:, :required]),
        evidence=dict(zip(ids, map(Evidence, errors[:, :required], counts.tolist()), strict=True)),
    )


def _elements_by_urgency(table: Table) -> list[int]:
    """The columns of the arrays' elements, those first that are usually nearest to being their array's worst."""
    schema, columns, places = table.schema, [], []
    for name in schema.lengths:
        ranks = np.argsort(np.argsort(-schema.excesses(name, table.outputs), axis=1), axis=1)
        columns += list(range(len(schema.outputs))[schema.place(name)])
        places += (1 / (1 + ranks)).sum(axis=0).tolist()
    return [columns[place] for place in np.argsort(np.negative(places), kind="stable").tolist()]


def _further_numbers(table: Table) -> dict[str, Floats]:
    """The further outputs that hold only numbers and are not cheap, with NaN in their gaps."""
    rows, passed_over = table.further(), table.schema.reserved | table.schema.cheap
    names = dict.fromkeys(name for row in rows for name in row if name not in passed_over)
    columns = {name: [row.get(name, math.nan) for row in rows] for name in names}
    return {
        name: np.array(cells, dtype=np.float64)
        for name, cells in columns.items()
        if all(isinstance(cell, (int, float)) and not isinstance(cell, bool) for cell in cells)
    }


def _shared_extras(table: Table, owners: Array, designs: int) -> list[Extras]:
    """For each design, the further outputs on which its evaluations agree."""
    shared: list[Extras] = [{} for _ in range(designs)]
    disputed: set[tuple[int, str]] = set()
    for owner, extras in zip(owners.tolist(), table.extras, strict=True):
        for name, value in extras.items():
            known = shared[owner].setdefault(name, value)
            if known is not value and not np.array_equal(known, value):
                disputed.add((owner, name))
    for owner, name in disputed:
        del shared[owner][name]
    return shared


def _meets_limits(designs: Table) -> Flags:
    """Whether the estimates meet every inequality by the margin, and every equality."""
    meets, errors = np.ones(len(designs), dtype=np.bool_), np.nan_to_num(designs.uncertainty)
    for limit in designs.schema.criteria_plan()["limits"]:
        excess = limit["sign"] * (designs.outputs[:, limit["output"]] - limit["value"]) - limit["slack"]
        meets &= excess + (0 if limit["equality"] else _core.SAFETY * errors[:, limit["output"]]) <= 0
    return meets
