"""The files that each case starts with."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import brief, suggestion
from .._base.errors import ProblemError
from .._base.types import Design
from .placeholders import Form, decoded, label

INPUTS = "inputs.json"


class _Template(NamedTuple):
    form: Form
    encoding: str
    mode: int


def checked_path(what: str, path: object) -> Path:
    """An absolute one, which a later change of the current folder does not alter."""
    if not isinstance(path, (str, os.PathLike)) or not os.fspath(path):
        raise ProblemError(f"{what} must be a path, got {brief(path)}")
    return Path(os.path.abspath(os.path.expanduser(path)))


class Deck:
    """Templates are read once, so that editing one changes no run under way. Other files are copied each time."""

    def __init__(self, templates: object, files: object, cases: Path) -> None:
        # All by their place within a case's folder.
        self._folders: list[Path] = []
        self._copies: dict[Path, Path] = {}
        self._templates: dict[Path, _Template] = {}
        copied, filled = _sources("files", files, cases), _sources("templates", templates, cases)
        self.has_templates = bool(filled)
        sources: dict[Path, Path] = {}
        for top in [*copied, *filled]:
            # What lies within a folder that is copied too keeps its place there.
            outermost = min((one for one in [*copied, *filled] if top.is_relative_to(one)), key=_depth)
            for source in _tree(top):
                place = source.relative_to(outermost.parent)
                if sources.setdefault(place, source) != source:
                    raise ProblemError(f"{sources[place]} and {source} would both be copied to {place}")
        for place, source in sources.items():
            if source.is_dir():
                self._folders.append(place)
            elif source in copied and source not in filled:
                self._copies[place] = source
            elif any(map(source.is_relative_to, filled)) and (template := _template(source, place)):
                self._templates[place] = template
            else:
                self._copies[place] = source

    @property
    def forms(self) -> list[Form]:
        return [template.form for template in self._templates.values()]

    def write(self, folder: Path, design: Design) -> None:
        (folder / INPUTS).write_text(json.dumps(_plain(design)), encoding="ascii")
        for place in self._folders:
            (folder / place).mkdir(parents=True, exist_ok=True)
        for place, source in self._copies.items():
            shutil.copy2(source, folder / place)
        for place, (form, encoding, mode) in self._templates.items():
            try:
                data = form.filled(design).encode(encoding, "surrogateescape")
            except UnicodeEncodeError as error:
                text = error.object[error.start : error.end]
                raise ProblemError(f"{form.where} is in {encoding}, which has no {text!r}") from None
            with open(os.open(folder / place, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode), "wb") as file:
                file.write(data)

    def is_untouched(self, folder: Path, place: Path) -> bool:
        """Whether a file of a case is still the mere copy that it began as."""
        source = self._copies.get(place)
        return source is not None and source.stat().st_mtime_ns == (folder / place).stat().st_mtime_ns


def _sources(what: str, paths: object, cases: Path) -> list[Path]:
    listed = paths if isinstance(paths, Sequence) and not isinstance(paths, str) else [paths]
    sources = [checked_path(f"each of {what}", path) for path in listed]
    for source in sources:
        if not source.exists():
            hint = suggestion(source.name, os.listdir(source.parent) if source.parent.is_dir() else ())
            raise ProblemError(f"{what}: there is no {source}{hint}")
        if cases.resolve().is_relative_to(source.resolve()):
            raise ProblemError(
                f"{what}: {source} holds the folder of the cases, so it cannot be copied into one"
            )
    return sources


def _depth(path: Path) -> int:
    return len(path.parts)


def _tree(top: Path) -> Iterator[Path]:
    """A file, or a folder with all that is in it."""
    yield top
    for entry in sorted(top.iterdir()) if top.is_dir() else ():
        yield from _tree(entry)


def _template(source: Path, place: Path) -> _Template | None:
    """``None`` if there is nothing to fill in."""
    text, encoding = decoded(source.read_bytes())
    form = Form(text, f"the template {place}")
    return None if form.is_constant else _Template(form, encoding, source.stat().st_mode | 0o200)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return list(map(_plain, value))
    return None if value is None else label(value)
