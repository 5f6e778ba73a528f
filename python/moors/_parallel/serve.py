"""What a worker process does: it says its id, loads the function, and then answers each request."""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import sys
import traceback
from typing import IO, Any

from .._base.errors import ProblemError
from .attempt import attempt
from .known_modules import Finder, stand_in_for_script
from .payload import load_model


def send(pipe: IO[bytes], message: object) -> None:
    """Writes one message."""
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next message, and ``None`` if the other side has left."""
    try:
        return pickle.load(pipe)
    except EOFError:
        return None


def main(request_end: int, reply_end: int) -> None:
    """Serves the pipes with these descriptors, or on Windows these handles."""
    try:
        with contextlib.suppress(BrokenPipeError):
            _serve(_open(request_end, "rb"), _open(reply_end, "wb"))
    except BaseException as error:
        # A function that calls `sys.exit` has died like any other, and no thread of its own may delay that.
        code = error.code if isinstance(error, SystemExit) else None
        if not isinstance(code, int):
            traceback.print_exc()
        _flush_output()
        os._exit(code if isinstance(code, int) else 1)


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    # Most of the time of an exit goes into collecting NumPy's objects. The user's own are still finalised.
    gc.freeze()
    send(replies, os.getpid())
    if (first := receive(requests)) is None:
        return
    sys.argv, script, locations, payload = first
    stand_in_for_script(*script)
    sys.meta_path.append(Finder(locations))
    try:
        model = load_model(payload)
    except ProblemError as error:
        return send(replies, error)
    del first, payload
    send(replies, True)
    while (request := receive(requests)) is not None:
        reply: object
        try:
            reply = attempt(model, request)
        except (ProblemError, KeyboardInterrupt) as error:
            reply = error
        _flush_output()
        send(replies, reply)


def _open(end: int, mode: str) -> IO[bytes]:
    if sys.platform == "win32":
        import msvcrt

        end = msvcrt.open_osfhandle(end, os.O_RDONLY if mode == "rb" else os.O_WRONLY)
    # A program that the function starts must not hold the pipe open once this process has died.
    os.set_inheritable(end, False)
    return open(end, mode, closefd=False)


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
