"""The public class."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from .._base.checks import brief, one_of
from .._base.errors import ProblemError
from .._base.text import unused
from .._base.types import Design
from .._functions.signature import require_arguments

if TYPE_CHECKING:
    from pathlib import Path

    from .._schema.schema import Schema
    from .evaluator import ProgramEvaluator

FileName: TypeAlias = str | os.PathLike[str]
Pattern: TypeAlias = str | re.Pattern[str]


class Program:
    r"""A simulator that is a program, as the function of a ``Problem``.

    Each evaluation runs in a new folder, which is named for its id and holds the design as ``inputs.json``, and what
    was printed as ``stdout.txt`` and ``stderr.txt``. The further output ``folder`` leads to it, and so does the reason
    of a failure. An exit status other than 0, or a missing output, counts as raising. Relative paths count from the
    current folder.

    Args:
        command: The program and its arguments, which may hold placeholders. No shell sees them.
        templates: Files, or folders of them, that are copied in with each placeholder replaced: ``{{height}}``,
            ``{{height:10.4f}}`` or ``{{heights[2]}}``. Every other byte is kept.
        files: Files or folders that are copied in as they are.
        prepare: A function of the folder and the design that writes further input, such as a mesh.
        outputs: For each name a regular expression for what was printed, a pair of a file and one for that file, or
            a function of the folder. The group of the last match is the number. It may also be one function that
            returns them all. With ``None``, the program writes ``outputs.json``.
        folder: Where the folders of the evaluations go.
        keep: Which of those stay.

    >>> import sys
    >>> square = moors.Program([sys.executable, "-c", "print('area =', {{side}} ** 2)"], outputs={"area": r"= (\S+)"})
    >>> problem = moors.Problem(square, variables={"side": moors.Integer(2, 4)}, minimize="area")
    >>> moors.solve(problem).designs
    [{'side': 2, 'area': 4.0, 'folder': '...'}]
    """

    def __init__(
        self,
        command: Sequence[FileName],
        *,
        templates: FileName | Sequence[FileName] = (),
        files: FileName | Sequence[FileName] = (),
        prepare: Callable[[Path, Design], object] | None = None,
        outputs: Mapping[str, Pattern | tuple[FileName, Pattern] | Callable[[Path], Any]]
        | Callable[[Path], Mapping[str, Any]]
        | None = None,
        folder: FileName = "cases",
        keep: Literal["all", "failed", "none"] = "all",
    ) -> None:
        # Only now, to keep `import moors` light.
        from .case import Recipe
        from .command import Command
        from .deck import Deck, checked_path
        from .readings import Readings

        if prepare is not None and not callable(prepare):
            raise ProblemError(
                f"prepare must be a function of the folder and the design, got {brief(prepare)}"
            )
        if prepare is not None:
            require_arguments("prepare", prepare, "the folder", "the design")
        cases, keep = checked_path("folder", folder), one_of("keep", keep, ("all", "failed", "none"))
        self._command = command
        self._recipe = Recipe(
            Command(command), Deck(templates, files, cases), prepare, Readings(outputs), cases, keep
        )

    def __call__(self, /, **design: Any) -> dict[str, Any]:
        """The outputs of one design, for a function of your own to work on. The folder's name begins with "call"."""
        from .case import Case, tidy
        from .guard import Guard, new_mark

        with Guard(new_mark()) as guard:
            case, has_failed = Case(self._recipe, f"call-{os.urandom(4).hex()}"), True
            try:
                case.run(design, guard, ())
                has_failed = False
            finally:
                tidy(self._recipe, case.folder, failed=has_failed)
        is_kept = self._recipe.keeps(failed=False)
        return case.outputs | ({unused("folder", design | case.outputs): str(case.folder)} if is_kept else {})

    def __repr__(self) -> str:
        return f"<Program {brief(self._command)}>"


def program_evaluator(program: Program, schema: Schema, vectorized: bool) -> ProgramEvaluator:
    """The way in which a problem calls it."""
    from .evaluator import ProgramEvaluator

    if vectorized:
        raise ProblemError("a Program evaluates one design at a time, so the problem cannot be vectorized")
    evaluator = ProgramEvaluator(program, schema, program._recipe)  # noqa: SLF001
    evaluator.check()
    return evaluator
