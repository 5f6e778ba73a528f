"""Decides which rows are new to a run, whichever way they come: in ``initial``, by ``add`` or in a sheet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from .._analysis.judges import judge_of
from .._base.errors import warn
from .._base.text import call, counted
from .._base.types import Flags, Standing
from .._records.table import Origin, Table, design_keys, is_missing
from .repeats import SAME, by_design, measurements, merged

# Whether two records with the same design and outputs are one.
_Test = Callable[[Origin | None, Origin | None], bool]


def _is_identical(one: Origin | None, other: Origin | None) -> bool:
    return one is not None and one == other


def _may_be_copy(one: Origin | None, other: Origin | None) -> bool:
    """A table does not say where its rows are from. But two records of one run are two."""
    return one is None or other is None or ((one.is_copy or other.is_copy) and one.run != other.run)


def unrecorded(rows: Table, known: Table) -> Table:
    """The rows that are left when each known record has accounted for one that is the same.

    Where repeats count, equal samples of different runs are different records.
    """
    known = known.take(known.has_outcome)
    if not len(rows) or not len(known):
        return rows
    known = measurements(known, with_means=True)
    counts_repeats = judge_of(rows.schema).counts_repeats
    tests: list[_Test] = [_is_identical, _may_be_copy] if counts_repeats else [lambda one, other: True]
    origins, known_origins, places = rows.origins(), known.origins(), by_design(known)
    is_new = np.ones(len(rows), dtype=np.bool_)
    # A revision may have added an output since, and `cheap` may have changed.
    is_open = is_missing(known.outputs) & ((known.states == "retracted") | counts_repeats)[:, None]
    is_open[:, known.schema.cheap_columns()] = True
    for key, group in by_design(rows).items():
        spare = places.get(key, [])
        for test in tests:
            for row in (row for row in group if spare and is_new[row]):
                is_equal = np.isclose(
                    known.outputs[spare], rows.outputs[row], rtol=SAME, atol=0, equal_nan=True
                )
                for place in np.flatnonzero((is_equal | is_open[spare]).all(axis=1)).tolist():
                    if test(origins[row], known_origins[spare[place]]):
                        is_new[row] = False
                        del spare[place]
                        break
    return rows.take(is_new)


def joined(sources: Sequence[Table]) -> Table:
    """The rows of several sources. Where repeats count, a sample that more than one of them has counts once."""
    none = sources[0].take(np.arange(0))
    if len(sources) == 1 or not judge_of(none.schema).counts_repeats:
        return none.followed_by(*sources)
    rows = none.followed_by(*sources)
    # A row's place among them all, by which their order comes back at the end.
    rows = replace(rows, ids=np.arange(len(rows), dtype=np.uint64))
    source_of = np.repeat(np.arange(len(sources)), list(map(len, sources)))
    origins = rows.origins()
    is_sample = np.array([origin is not None for origin in origins], dtype=np.bool_)
    is_copy = np.array([origin is not None and origin.is_copy for origin in origins], dtype=np.bool_)
    samples, copies = none, rows.take(~is_sample)
    parts = [
        [rows.take((source_of == source) & kind) for kind in (is_sample & ~is_copy, is_copy)]
        for source in range(len(sources))
    ]
    for evaluated, given in parts:
        samples = samples.followed_by(unrecorded(evaluated, samples))
        copies = copies.followed_by(unrecorded(given, copies))
    # A run may have started from the exported history of another. Then one holds all that the other has of it.
    for evaluated, given in parts:
        suspects = unrecorded(copies.take(is_copy[copies.ids]), given)
        left = unrecorded(suspects, evaluated)
        if len(suspects) - len(left) == min(len(suspects), len(evaluated)):
            copies = copies.take(~np.isin(copies.ids, np.setdiff1d(suspects.ids, left.ids)))
    kept = samples.followed_by(copies)
    return kept.take(np.argsort(kept.ids))


def untried_beyond(rows: Table, known: Table, *, is_resuming: bool = False) -> Table:
    """The queued rows that neither the run nor the given rows account for. Unless repeats count, each design once."""
    queued, counts_repeats = rows.only("queued"), judge_of(rows.schema).counts_repeats
    if not len(queued):
        return queued
    known = known.followed_by(rows.only("given").under(known.schema))
    plans = [note.planned for note in known.notes if is_resuming and note.planned is not None]
    spare = Counter(design_keys(np.vstack([known.X[~known.outside | is_resuming], *plans])))
    is_new: Flags = np.zeros(len(queued), dtype=np.bool_)
    for row, key in enumerate(queued.design_keys()):
        is_new[row] = spare[key] <= 0
        spare[key] = spare[key] - 1 if counts_repeats else 1
    return queued.take(is_new)


def completed_by(initial: Table, records: Table) -> Table:
    """The given samples that lack an output, where the rows that they came from have it. Those take their ids."""
    lacking = records.take((records.states == "given") & is_missing(records.outputs).any(axis=1))
    rows, found = initial.only("given"), []
    for place in range(len(lacking)) if judge_of(records.schema).counts_repeats and len(rows) else ():
        one = lacking.take(np.array([place]))
        rows = replace(rows, ids=np.arange(len(rows), dtype=np.uint64))
        left = unrecorded(rows, one)
        found += [replace(rows.take(~np.isin(rows.ids, left.ids)), ids=one.ids)] * (len(left) < len(rows))
        rows = left
    return rows.take(np.arange(0)).followed_by(*found)


def guides_beyond(rows: Table, known: Table, aside: Table) -> Table:
    """The related and the partial rows that the run does not have."""
    partial = rows.only("partial")
    partial = partial.take(~partial.is_among(known.take(known.has_outcome).followed_by(aside)))
    return unrecorded(rows.only("related"), aside.only("related", "retracted")).followed_by(partial)


def news_on_adding(what: str, rows: Table, known: Table, aside: Table) -> Table:
    """What rows add to a run in its course. A given design is the mean of all its rows, old and new. It may warn."""
    schema, new = known.schema, unrecorded(rows.only("given").under(known.schema), known)
    if again_told := len(new) - len(unrecorded(new, aside.only("retracted"))):
        warn(f"{what} brings back {counted(again_told, 'row')} that had been retracted.")
    if len(new) and not judge_of(schema).counts_repeats:
        again = _among(known.only("given"), new)
        new = merged(what, measurements(again).followed_by(new))
        evaluated = known.only("evaluated")
        if len(repeats := _among(new.take(~new.outside), evaluated.take(~evaluated.failed))):
            warn(
                f"{what} has other outputs for {counted(len(repeats), 'evaluated design')}. Both are kept, and "
                f"either may be on the front. The first is {call(schema.designs(repeats.X[:1])[0])}."
            )
    warn_of_outside(new)
    return new.followed_by(
        *(part.under(schema) for part in (guides_beyond(rows, known, aside), untried_beyond(rows, known)))
    )


def news_on_resuming(initial: Table, records: Table) -> Table:
    """A call's initial designs that its run file lacks.

    They may correct given outputs, but no evaluation. A failure takes the place of nothing. A row that has been
    retracted stays so.
    """
    known, struck = records.only(*get_args(Standing)), records.only("retracted")
    given = initial.only("given")
    if len(struck):
        rows = measurements(given)
        given = (
            merged("initial", unrecorded(rows, struck))
            if len(unrecorded(rows, struck)) < len(rows)
            else given
        )
    if judge_of(known.schema).counts_repeats:
        given = unrecorded(given, known)
    elif len(given):
        # Results may have been added to those that the call repeats.
        given = _among(given, unrecorded(measurements(given), known))
        is_known, is_evaluated = (given.is_among(part) for part in (known, known.only("evaluated")))
        given = given.take(~is_evaluated & ~(is_known & given.failed))
    return given.followed_by(
        untried_beyond(given.followed_by(initial.only("queued")), known, is_resuming=True)
    )


def _among(rows: Table, others: Table) -> Table:
    """The rows whose designs the others have too."""
    return rows.take(rows.is_among(others))


def warn_of_outside(given: Table) -> None:
    """Warns once if the problem does not allow some of the designs."""
    if outside := int(given.outside.sum()):
        fault = next((note.fault for note in given.notes if note.fault), "")
        warn(
            f"This problem does not allow {outside:,} of the {counted(len(given), 'given design')}. Such designs "
            f"only guide the search, and are never on the front. The first is {fault}"
        )
