"""A worker process together with all that it starts, which ends as a whole, also when its owner is killed.

On POSIX systems ``watchdog`` sees to that, and on Windows a job object. Neither needs the worker's help, since
a solver that hangs in compiled code may hold the interpreter's lock.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping

# A fresh interpreter, which never imports the user's script. So that needs no main guard.
_PROGRAM = (
    "import sys; ends = sys.argv[1:3]; sys.path[:] = sys.argv[3:]; "
    "from moors._parallel.serve import main; main(*map(int, ends))"
)


class ProcessTree:
    """A started worker with a pipe in each direction. Its standard output and error are the owner's."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self.was_killed = False
        # Whether someone else sent the watchdog a signal. It is known once the tree is closed.
        self.was_signalled = False
        self._guard = threading.Lock()
        request_end, requests = os.pipe()
        replies, reply_end = os.pipe()
        self.requests, self.replies = os.fdopen(requests, "wb"), os.fdopen(replies, "rb")
        try:
            self._system = _System((request_end, reply_end), {**os.environ, **(environment or {})})
        except BaseException:
            self._close_pipes()
            raise
        finally:
            os.close(request_end)
            os.close(reply_end)

    def adopt(self, pid: int | None) -> None:
        """Takes the id that the worker reports, before it runs any of the user's code."""
        with self._guard:
            if pid is not None and not self.was_killed:
                self._system.adopt(pid)

    def is_alive(self) -> bool:
        return not self.was_killed and self._system.process.poll() is None

    def kill(self) -> None:
        """Has the tree ended, without waiting for that. Any thread may call it."""
        with self._guard:
            if not self.was_killed:
                self.was_killed = True
                self._system.kill()

    def close(self, patience: float = 0) -> str:
        """Ends what is left after ``patience`` seconds, and says how the worker ended."""
        process = self._system.process
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.was_signalled = process.wait(patience) < 0 and not self.was_killed
        self.kill()
        code = process.wait()
        self._close_pipes()
        return self._system.ending(code)

    @property
    def exit_code(self) -> int | None:
        """As a shell reports it, once the tree is closed."""
        return self._system.process.returncode

    def _close_pipes(self) -> None:
        for pipe in (self.requests, self.replies):
            with contextlib.suppress(OSError):
                pipe.close()


def _command(ends: tuple[int, ...]) -> list[str]:
    return [sys.executable, "-c", _PROGRAM, *map(str, ends), *_search_path()]


def _search_path() -> list[str]:
    # Absolute, as the function may change the working directory.
    return [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]


if sys.platform == "win32":

    class _System:
        def __init__(self, ends: tuple[int, int], environment: dict[str, str]) -> None:
            import msvcrt

            from .windows_job import Job

            handles = tuple(map(msvcrt.get_osfhandle, ends))
            for handle in handles:
                os.set_handle_inheritable(handle, True)
            self._job = Job()
            self.process = subprocess.Popen(
                _command(handles),
                stdin=subprocess.DEVNULL,
                env=environment,
                startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": list(handles)}),
                # Ctrl-C is for the owner alone.
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,
            )

        def adopt(self, pid: int) -> None:
            # In a virtual environment, `process` is only a launcher of the worker.
            self._job.add(pid)

        def kill(self) -> None:
            self._job.close()
            self.process.kill()

        def ending(self, code: int) -> str:
            return f"exit code {code:#x}" if code > 0xFFFF else f"exit code {code}"

else:

    class _System:
        def __init__(self, ends: tuple[int, int], environment: dict[str, str]) -> None:
            self._worker: int | None = None
            watchdog = [sys.executable, "-I", "-S", os.path.join(os.path.dirname(__file__), "watchdog.py")]
            self.process = subprocess.Popen(
                [
                    *watchdog,
                    str(os.getpid()),
                    *map(str, ends),
                    os.pathsep.join(_search_path()),
                    *_command(ends),
                ],
                stdin=subprocess.DEVNULL,
                env=environment,
                pass_fds=ends,
                # Ctrl-C is for the owner alone, and the watchdog must survive a kill of the owner's group.
                start_new_session=True,
            )

        def adopt(self, pid: int) -> None:
            self._worker = pid

        def kill(self) -> None:
            code = self.process.poll()
            if code is None:
                self.process.terminate()
            elif code < 0 and self._worker is not None:
                # The watchdog itself was killed.
                with contextlib.suppress(OSError):
                    os.killpg(self._worker, signal.SIGKILL)

        def ending(self, code: int) -> str:
            # The watchdog reports a signal as a shell does.
            try:
                return f"signal {signal.Signals(-code if code < 0 else code - 128).name}"
            except ValueError:
                return f"exit code {code}"
