"""The words that start the program."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from .._base.checks import brief
from .._base.errors import ProblemError
from .._base.types import Design
from .placeholders import Form, label

# Files that an interpreter reads and no program writes, so that all cases may share one.
SCRIPTS = (".py", ".sh", ".pl", ".rb", ".jl", ".r", ".m", ".js", ".tcl", ".jar", ".ps1")
_POSIX_SHELLS = ("sh", "bash", "dash", "ksh", "zsh", "csh", "tcsh", "fish")
# These parse all their arguments anew.
_WINDOWS_SHELLS = re.compile(r"(cmd|powershell|pwsh)(\.exe)?|.*\.(bat|cmd)", re.IGNORECASE)
_HARMLESS = re.compile(r"(?!\.\.)[\w .,+-]*")


class Command:
    """Each word is one argument of the program, whatever a design puts into it."""

    def __init__(self, words: object) -> None:
        is_list = isinstance(words, Sequence) and not isinstance(words, (str, bytes))
        if not isinstance(words, Sequence) or not is_list or not words:
            raise ProblemError(
                f"command must be a list of words, such as ['ccx', 'beam'], got {brief(words)}"
            )
        for word in words:
            if not isinstance(word, (str, os.PathLike, int, float)):
                raise ProblemError(f"each word of command must be text, got {brief(word)}")
        self.forms = [Form(str(label(word)), "the command") for word in words]
        self._base = os.getcwd()

    def words(self, design: Design, folder: Path) -> list[str]:
        """Those for a case whose files are in place."""
        words = [form.filled(design) for form in self.forms]
        for place, word in enumerate(words[1:], 1):
            if self.forms[place].is_constant and word.lower().endswith(SCRIPTS):
                words[place] = word if (folder / word).exists() else self._in_base(word) or word
        words[0] = self._program(os.path.expanduser(words[0]), folder)
        for place in _read_by_a_shell(words):
            for value in self.forms[place].values(design):
                if not _HARMLESS.fullmatch(value):
                    raise ProblemError(
                        f"the command would give {value!r} to a shell, which could take it for code. Start the "
                        "program itself, or put the value into a template"
                    )
        return words

    def _in_base(self, word: str) -> str | None:
        path = os.path.join(self._base, word)
        return path if os.path.isfile(path) else None

    def _program(self, word: str, folder: Path) -> str:
        on_path = None if os.path.dirname(word) else shutil.which(word)
        own = str(folder / word) if (folder / word).is_file() else None
        if found := (on_path and os.path.abspath(on_path)) or own or self._in_base(word):
            return found
        hint = "; each word of command is an entry of its own" if " " in word else ""
        raise ProblemError(f"the program {word!r} is neither on the PATH nor in {self._base}{hint}")


def _read_by_a_shell(words: list[str]) -> Sequence[int]:
    """The places of the words that are code, if the command itself starts a shell."""
    for place, name in enumerate(map(os.path.basename, words)):
        later = range(place + 1, len(words))
        if _WINDOWS_SHELLS.fullmatch(name) and (place == 0 or os.name == "nt"):
            return later
        if name in _POSIX_SHELLS:
            return [one for one in later if re.fullmatch(r"-[a-z]*c[a-z]*", words[one - 1])]
    return ()
