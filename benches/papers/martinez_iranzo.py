"""The experiments of Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto (2009)."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import moors
from moors import EvMOGA, NormalConstraint, problems

from ..tables import print_table
from . import martinez_iranzo_figures as figures
from . import martinez_iranzo_printed as printed
from .martinez_iranzo_figures import ARCHIVE, FAINT, FRONT, RIVAL, Floats, draw, front_and_plane
from .report import SEEDS

# The paper prints none of these. tests/test_problems.py checks the minima with an independent optimiser.
I_BEAM_MINIMA = [127.412, 0.0059026]
GEARBOX_MINIMA = [2950.69, 694.706, 754.521]
# The middles of the quartic front's three edges, which lie farthest outside the anchors' triangle.
QUARTIC_FLANKS = np.where(np.eye(3), 1, 1 - 0.5**0.25)


@dataclass(frozen=True)
class Runs:
    """One experiment, once for each seed."""

    name: str
    settings: Any
    results: list[moors.Result]
    seconds: float

    def median(self, measure: Callable[[Floats], Any]) -> Any:
        """The median over the seeds of a measure of the front."""
        return np.median([measure(result.F) for result in self.results], axis=0).tolist()

    @property
    def front(self) -> Floats:
        """The front of the first seed, which is the one that is drawn."""
        return self.results[0].F


def run(name: str, problem: moors.Problem, settings: Any) -> Runs:
    results, seconds = [], []
    for seed in SEEDS:
        start = time.perf_counter()
        results.append(moors.solve(problem, settings, seed=seed, history=False, progress=False))
        seconds.append(time.perf_counter() - start)
    return Runs(name, settings, results, float(np.median(seconds)))


def listed(values: Any, form: str = "g") -> str:
    return ", ".join(format(value, form) for value in values)


def quartic(folder: Path) -> list[Runs]:
    def distance_to_flanks(F: Floats) -> float:
        return float(np.linalg.norm(F - QUARTIC_FLANKS[:, None], axis=2).min(axis=1).max())

    def distance_to_surface(F: Floats) -> float:
        return float((1 - np.linalg.norm(1 - F, ord=4, axis=1)).max())

    both = [
        run(f"quartic, {variant.upper()}", problems.quartic(), NormalConstraint(variant=variant))
        for variant in ("nnc", "wnnc")
    ]
    print_table(
        "The quartic (Figures 4 and 5)",
        ["run", "reaches the flanks, paper", "gap to the farthest flank", "worst gap to the surface"],
        [
            [
                runs.name,
                paper,
                f"{runs.median(distance_to_flanks):.3f}",
                f"{runs.median(distance_to_surface):.4f}",
            ]
            for runs, paper in zip(both, ["no", "yes"], strict=True)
        ],
    )
    for number, runs in enumerate(both, start=4):
        draw(folder, number, runs.name, figures.QUARTIC_AXES, front_and_plane(runs.settings, runs.results[0]))
    return both


def i_beam(folder: Path) -> Runs:
    def unevenness(F: Floats) -> float:
        gaps = np.linalg.norm(np.diff(F / np.ptp(F, axis=0), axis=0), axis=1)
        return float(gaps.max() / gaps.min())

    runs = run("I-beam, WNNC", problems.i_beam(), NormalConstraint())
    areas, deflections = printed.TABLE_1_WNNC.T
    ours = runs.median(lambda F: np.interp(areas, *F.T))
    print_table(
        "The I-beam (Table 1)",
        ["FMO, paper", "WNNC's area, paper", "its deflection, paper", "our deflection at that area"],
        zip(map(listed, printed.TABLE_1_FMO), areas, deflections, np.round(ours, 5), strict=True),
    )
    print(f"\nThe widest gap between neighbours is {runs.median(unevenness):.2f} times the narrowest.")
    feasible = figures.feasible_beams(50_000)
    draw(folder, 7, "I-beam, feasible designs", figures.BEAM_AXES, {"random designs": (feasible, FAINT)})
    layers = {"feasible designs": (feasible, FAINT), "WNNC": (runs.front, FRONT)}
    draw(folder, 8, runs.name, figures.BEAM_AXES, layers)
    return runs


def gearbox_normalisation() -> None:
    anchors = printed.GEARBOX_ANCHORS
    plain, exact = (
        moors.solve(
            problems.gearbox(), NormalConstraint(variant=variant, anchors=anchors), budget=2000, seed=0
        )
        for variant in ("nnc", "ennc")
    )
    scaled = (anchors - plain.details.utopia) @ plain.details.transform.T
    columns = [printed.EQUATION_24, scaled, 1e3 * printed.GEARBOX_T, 1e3 * exact.details.transform]
    print_table(
        "The gearbox's normalisation, from the printed anchors",
        ["eq. 24, paper", "ours", "1000 T, paper", "ours"],
        [[listed(column[row], ".4f") for column in columns] for row in range(3)],
    )


def gearbox(folder: Path) -> list[Runs]:
    def shortfall(F: Floats) -> Floats:
        """For each printed row, how far the closest design is behind it in its worst objective."""
        return ((F - printed.TABLE_3_WNNC[:, None]) / np.ptp(F, axis=0)).max(axis=2).min(axis=1)

    def dominated(F: Floats) -> int:
        return int((~moors.is_nondominated(np.vstack([F, printed.TABLE_3_FMO]))[len(F) :]).sum())

    anchors = printed.GEARBOX_ANCHORS
    narrow, wide, own = (
        run(f"gearbox, {name}", problems.gearbox(), settings)
        for name, settings in {
            "ENNC, printed anchors": NormalConstraint(variant="ennc", divisions=75, anchors=anchors),
            "WNNC, printed anchors": NormalConstraint(anchors=anchors),
            "WNNC, own anchors": NormalConstraint(),
        }.items()
    )
    print_table(
        "The gearbox's anchors",
        ["paper", "ours"],
        [
            [listed(theirs, ".1f"), listed(ours, ".1f")]
            for theirs, ours in zip(
                anchors, np.median([r.details.anchors for r in own.results], axis=0), strict=True
            )
        ],
    )
    behind = [[f"{share:+.2%}" for share in runs.median(shortfall)] for runs in (wide, own)]
    print_table(
        "The gearbox (Table 3): how far we are behind each WNNC row, as a share of the objectives' ranges",
        ["FMO, paper", "WNNC, paper", "printed anchors", "own anchors"],
        zip(map(listed, printed.TABLE_3_FMO), map(listed, printed.TABLE_3_WNNC), *behind, strict=True),
    )
    print(f"\nOf the 8 FMO rows, {wide.median(dominated):g} and {own.median(dominated):g} are dominated.")
    for number, runs in [(10, narrow), (11, wide)]:
        draw(folder, number, runs.name, figures.GEARBOX_AXES, front_and_plane(runs.settings, runs.results[0]))
    layers = {"WNNC": (wide.front, FRONT | {"marker": "s"}), "ENNC": (narrow.front, RIVAL)}
    draw(folder, 12, "gearbox, WNNC and ENNC", figures.GEARBOX_AXES, layers)
    return [narrow, wide, own]


def ev_moga(folder: Path, beam_wnnc: Runs, gearbox_wnnc: Runs) -> list[Runs]:
    def row(runs: Runs, points: int, minima: list[float]) -> list[object]:
        counts = [len(result) for result in runs.results]
        ours = f"{np.median(counts):g} ({min(counts)} to {max(counts)})"
        return [runs.name, points, ours, listed(minima), listed(runs.median(lambda F: F.min(axis=0)))]

    beam = run("I-beam, ev-MOGA", problems.i_beam(), EvMOGA())
    gears = run("gearbox, ev-MOGA", problems.gearbox(), EvMOGA(iterations=50_000))
    print_table(
        "ev-MOGA (section 5)",
        ["run", "points, paper", "ours (range)", "true minima", "ours"],
        [row(beam, printed.I_BEAM_POINTS, I_BEAM_MINIMA), row(gears, printed.GEARBOX_POINTS, GEARBOX_MINIMA)],
    )
    for number, runs, wnnc, names in [
        (14, beam, beam_wnnc, figures.BEAM_AXES),
        (15, gears, gearbox_wnnc, figures.GEARBOX_AXES),
    ]:
        draw(
            folder, number, runs.name, names, {"WNNC": (wnnc.front, FRONT), "ev-MOGA": (runs.front, ARCHIVE)}
        )
    return [beam, gears]


def main(folder: Path) -> None:
    """Prints our results beside the paper's, and draws its figures into ``folder``."""
    print(f"\n## Martínez-Iranzo et al. (2009): medians over {len(SEEDS)} seeds")
    quartics, beam = quartic(folder), i_beam(folder)
    gearbox_normalisation()
    narrow, wide, own = gearbox(folder)
    archives = ev_moga(folder, beam, own)
    print_table(
        "Size and cost",
        ["run", "points", "evaluations", "seconds"],
        [
            [
                runs.name,
                runs.median(len),
                int(np.median([r.evaluations for r in runs.results])),
                f"{runs.seconds:.2f}",
            ]
            for runs in [*quartics, beam, narrow, wide, own, *archives]
        ],
    )
