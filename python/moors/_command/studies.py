"""The commands that evaluate a study."""

from __future__ import annotations

import argparse
import contextlib
import os
import signal
import threading
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import brief
from .._base.errors import EvaluationError, ProblemError, warn
from .._base.extras import require
from .._base.text import cause_and_folder
from .._problem import Problem, definition_of
from .._result import Result, findings_of
from .._solve.solve import solve
from .console import show
from .study import Study
from .user_functions import send_whole


def _to_evaluate(file: str) -> Study:
    study = Study(file)
    if study.is_lab:
        raise ProblemError(
            f"{file} has neither a function nor a [program], so it is a lab's study; start it with moors ask"
        )
    return study


def try_(options: argparse.Namespace) -> str:
    study = _to_evaluate(options.file)
    with study.as_current_folder():
        problem, settings = study.problem(is_trial=True), study.settings(solve)
        # Another algorithm may object to a run of one design.
        wanted = ["seed", "initial", "timeout", *["algorithm"] * (not problem.minimize + problem.maximize)]
        kept: dict[str, Any] = {"seed": 1} | {key: settings[key] for key in wanted if key in settings}
        try:
            result = solve(problem, budget=1, **kept)
        except EvaluationError as error:
            failure = error.__cause__
            show(
                _trial(
                    problem,
                    error.design or {},
                    getattr(failure, "outputs", {}),
                    cause_and_folder(str(failure or error))[1],
                )
            )
            raise ProblemError(
                str(failure) if hasattr(failure, "outputs") else _without_advice(error)
            ) from None
    history = findings_of(result).history
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if history is None or not len(history):
        raise ProblemError("no design was found that meets the cheap constraints")
    (record,), schema = history.designs(), history.schema
    design = {name: record.pop(name) for name in schema.variables}
    folder = next((value for name, value in reversed(record.items()) if name.rstrip("_") == "folder"), "")
    return _trial(problem, design, record, str(folder))


def _without_advice(error: EvaluationError) -> str:
    return str(error).partition(". With on_error=")[0]


def _listed(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _trial(problem: Problem, design: Mapping[str, Any], outputs: Mapping[str, Any], folder: str) -> str:
    schema = definition_of(problem).schema

    def lines(title: str, values: Mapping[str, Any]) -> list[str]:
        rows = [
            f"  {name} = {brief(_listed(value))} {schema.units.get(name, '')}".rstrip()
            for name, value in values.items()
        ]
        return [title, *rows] if rows else []

    files = []
    if os.path.isdir(folder):
        files = [f"In {folder}:", *(f"  {name}" for name in sorted(os.listdir(folder)))]
    read = {
        name: value for name, value in outputs.items() if not (isinstance(value, str) and value == folder)
    }
    return "\n".join([*lines("Design:", design), *files, *lines("Outputs:", read)])


def run(options: argparse.Namespace) -> str:
    study = _to_evaluate(options.file)
    page = Path(study.run_file).with_suffix(".html")
    with study.as_current_folder(), contextlib.ExitStack() as stack:
        problem, settings = study.problem(), study.settings(solve)
        settings.setdefault("on_error", "skip")
        settings |= {
            key: value for key in ("budget", "workers") if (value := getattr(options, key)) is not None
        }
        # The study's own `revise` may hold values.
        settings |= {
            key: settings.get(key) or True for key in ("revise", "retry_failed") if getattr(options, key)
        }
        if options.scheduler:
            settings["executor"] = client = stack.enter_context(_client(options.scheduler))
            if "workers" not in settings:
                client.wait_for_workers(1)
                settings["workers"] = sum(client.nthreads().values())
        settings.setdefault("asynchronous", settings.get("workers", 1) != 1)
        stack.enter_context(_ending_as_by_ctrl_c())
        # The printout says the same.
        warnings.filterwarnings("ignore", r"[\d,]+ of [\d,]+ evaluations? .*failed\.|Interrupted: ")
        result = solve(problem, **settings)
    text = f"{result}\n\n{_written(result, page)}".rstrip()
    if result.stop_reason not in ("interrupted", "outage"):
        return text
    show(text)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    raise EvaluationError("the simulator is down; the same command carries on")


def _client(address: str) -> Any:
    send_whole()
    return require("distributed", purpose="--scheduler", extra="dask").Client(address, set_as_default=False)


@contextlib.contextmanager
def _ending_as_by_ctrl_c() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and the page should be written then too."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _written(result: Result, page: Path) -> str:
    """The run has succeeded even if its page cannot be made."""
    try:
        result.report(page)
    except (ImportError, OSError) as error:
        warn(f"No page was written: {error}")
        return ""
    return f"Wrote {page}."
