"""What the evaluations of a noisy problem say of each design, once their luck is taken out."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.checks import listing
from .._base.text import counted
from .._base.types import Array, Extras, Flags, Floats
from .._records.table import Evidence, Table
from .verdict import Verdict

# A model takes a while. So only so many further outputs get one, and so many elements of arrays, those that bind
# most often. For the others, each design has the mean of its own evaluations.
MOST_FURTHER = 20
MOST_ELEMENTS = 100
# Those of the core's `Estimate::STATISTICS` that a table has, each in a column `output_statistic`.
SHOWN_STATISTICS = ("error",)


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
        rows = np.flatnonzero(~samples.failed & ~samples.is_related)
        # A design is like its first sample, which should be one that has all the outputs.
        rows = rows[np.argsort(samples.outside[rows], kind="stable")]
        sound = samples.take(rows)
        # In the order of their bytes, so that the order of the rows makes no difference. Both zeros are one.
        keys = [x.tobytes() for x in sound.X + 0.0]
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        owners = np.array([places[key] for key in keys], dtype=np.intp)
        designs, is_safe = _estimated(sound, owners)
        is_safe &= ~designs.outside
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
        return designs.statistic("error")[:, : len(designs.schema.objectives)]

    def statistics(self, designs: Table) -> dict[str, Array]:
        columns = {
            f"{name}_{statistic}": values
            for statistic in SHOWN_STATISTICS
            for name, values in designs.by_output(statistic).items()
        }
        return columns | {"repeats": designs.repeats}

    @property
    def note(self) -> str:
        designs = self.table.ids[~self.raw.failed]
        samples, distinct = counted(len(designs), "noisy sample"), counted(len(np.unique(designs)), "design")
        return f"The outputs are estimates from {samples} of {distinct}." if len(designs) else ""

    @property
    def doubts(self) -> list[str]:
        doubts, errors = [], self.front.statistic("error")
        if np.isnan(errors).any():
            doubts.append(
                "The data are too few to show how large the noise is, so these values may be lucky."
            )
        if len(self.front) and not self.is_safe:
            doubts.append(
                "No design meets the constraints by more than its standard error, so those shown may break them. "
                "More evaluations would tell."
            )
        schema, samples = self.raw.schema, self.raw.outputs[~self.raw.failed]
        never = np.asarray(~np.nan_to_num(samples).any(axis=0) & (errors > 0).any(axis=0))
        if names := [name for name in schema.output_names if never[schema.place(name)].all()]:
            doubts.append(
                f"Every sample of {listing(names)} has been 0. The error is that of an event that counts 1, "
                "and is too small if one counts more."
            )
        return doubts


def _estimated(sound: Table, owners: Array) -> tuple[Table, Flags]:
    """A row per design, which ``owners`` names for each evaluation, and whether it meets the limits by their margins.

    The violations are not yet right.
    """
    schema, (_, first, counts) = sound.schema, np.unique(owners, return_index=True, return_counts=True)
    designs, further, required = sound.take(first), _further_numbers(sound), len(schema.outputs)
    raw = np.ascontiguousarray(np.column_stack([sound.outputs, *further.values()]))
    statistics, is_safe = _core.estimate(
        json.dumps(schema.variables_plan()),
        json.dumps(schema.criteria_plan()),
        np.ascontiguousarray(designs.X),
        owners.astype(np.uint64),
        raw,
        json.dumps(_treatments(sound, len(further))),
    )
    values, errors = statistics.pop("value").T, statistics["error"].T
    evidence = {
        id_: Evidence({name: table[:required, design] for name, table in statistics.items()}, count)
        for design, (id_, count) in enumerate(zip(designs.ids.tolist(), counts.tolist(), strict=True))
    }
    extras = _shared_extras(sound, owners, len(designs))
    for column, name in enumerate(further, required):
        # A flag or a whole number shows no noise as long as each sample is what the estimates round to.
        stays = not errors[:, column].any() or _rounds_to(values[owners, column], raw[:, column])
        for own, value in zip(extras, values[:, column].tolist(), strict=True):
            if not math.isnan(value) and not (stays and name in own):
                own[name] = value
    return replace(
        designs.with_extras(extras),
        # An output that a design has never had stays missing, which is no failure.
        outputs=np.ascontiguousarray(np.where(np.isnan(values), raw[first], values)[:, :required]),
        evidence=evidence,
    ), is_safe


def _rounds_to(estimates: Floats, samples: Floats) -> bool:
    return bool((estimates.round() == samples)[~np.isnan(samples)].all())


def _treatments(table: Table, further: int) -> list[str]:
    """The core's ``Treatment`` of each column of the outputs, and of so many further ones."""
    schema = table.schema
    treatments = ["modelled"] * len(schema.outputs)
    treatments += ["modelled" if place < MOST_FURTHER else "own_means" for place in range(further)]
    echoes = schema.variables.keys() & set(schema.output_names)
    exact = {*schema.cheap_columns(), *(schema.place(name).start for name in echoes)}
    for column in [column for column in _elements_by_urgency(table) if column not in exact][MOST_ELEMENTS:]:
        treatments[column] = "own_means"
    return ["exact" if column in exact else treatment for column, treatment in enumerate(treatments)]


def _elements_by_urgency(table: Table) -> list[int]:
    """The columns of the arrays' elements, those first that are usually nearest to being their array's worst."""
    schema, columns, places = table.schema, [], []
    for name in schema.lengths:
        ranks = np.argsort(np.argsort(-schema.excesses(name, table.outputs), axis=1), axis=1)
        columns += list(range(len(schema.outputs))[schema.place(name)])
        places += (1 / (1 + ranks)).sum(axis=0).tolist()
    return [columns[place] for place in np.argsort(np.negative(places), kind="stable").tolist()]


def _further_numbers(table: Table) -> dict[str, Floats]:
    """The further outputs that hold only numbers or flags and are not cheap, with NaN in their gaps."""
    rows, passed_over = table.further(), table.schema.reserved | table.schema.cheap
    names = dict.fromkeys(name for row in rows for name in row if name not in passed_over)
    columns = {name: [row.get(name, math.nan) for row in rows] for name in names}
    return {
        name: np.array(cells, dtype=np.float64)
        for name, cells in columns.items()
        if all(isinstance(cell, (int, float)) for cell in cells)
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
