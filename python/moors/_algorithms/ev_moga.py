"""ev-MOGA."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.checks import number, whole
from .._base.errors import ProblemError
from .._schema.schema import Schema
from .base import MOST_MEMBERS, Algorithm, Driver

MOST_BOXES = 10**9


@dataclass(frozen=True, kw_only=True)
class EvMOGA(Algorithm):
    """ev-MOGA (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009).

    It returns its ε-archive: a small front, dense where the trade-off is strong. It ends by itself.

    Args:
        population: The size of the exploring population.
        offspring: The new designs of each iteration, an even number.
        boxes: Into how many boxes each objective's range is cut; one number, or one per objective.
        mutation_probability: How often a pair of parents is mutated rather than crossed.
        iterations: When to end.

    >>> result = moors.solve(moors.problems.i_beam(), moors.EvMOGA(boxes=10, iterations=500))
    >>> result.stop_reason, len(result) <= 11
    ('completed', True)
    """

    population: int = 100
    offspring: int = 4
    boxes: int | Sequence[int] = 40
    mutation_probability: float = 0.1
    iterations: int = 10_000

    def __post_init__(self) -> None:
        self._store(
            population=whole("population", self.population, least=1, most=MOST_MEMBERS),
            offspring=whole("offspring", self.offspring, least=2, most=MOST_MEMBERS),
            boxes=checked_boxes(self.boxes),
            mutation_probability=number("mutation_probability", self.mutation_probability, least=0, most=1),
            iterations=whole("iterations", self.iterations, least=0),
        )
        if self.offspring % 2:
            raise ProblemError(f"offspring must be even, as children come in pairs; got {self.offspring}")


class _Driver(Driver[EvMOGA], of=EvMOGA):
    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        return super().plan(schema, workers) | {"boxes": boxes_per_objective(self.settings.boxes, schema)}


def checked_boxes(boxes: object) -> int | tuple[int, ...]:
    """A count of boxes, or a sequence of counts."""
    if isinstance(boxes, Iterable) and not isinstance(boxes, (str, Mapping)):
        return tuple(whole("each of boxes", count, least=1, most=MOST_BOXES) for count in boxes)
    return whole("boxes", boxes, least=1, most=MOST_BOXES)


def boxes_per_objective(boxes: object, schema: Schema) -> list[int]:
    """The count of boxes along each objective."""
    counts, objectives = checked_boxes(boxes), len(schema.objectives)
    if isinstance(counts, int):
        return [counts] * objectives
    if len(counts) != objectives:
        raise ProblemError(f"boxes has {len(counts)} counts, but the problem has {objectives} objectives")
    return list(counts)
