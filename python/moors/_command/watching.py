"""``moors watch``: a server on this machine that only reads, and a script with which the page follows it."""

from __future__ import annotations

import argparse
import contextlib
import html
import os
import re
import socketserver
import sys
import threading
import time
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources

from .._base.checks import whole
from .._base.errors import CheckpointError
from .._base.extras import require
from .._run_file.reader import read
from .._session.stored import stored_findings
from .._show.report.page import page_text
from .console import show
from .models import Models
from .pace import pace
from .study import is_study, run_file_of

# Another site can make its own name lead to this machine, but cannot send one of these as the host.
HOSTS = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)
# The least seconds from one page to the next, since a run must wait while its file is read.
PAGE_INTERVAL = 1.5
# By how much the making of pages gives way to the simulations.
NICENESS = 10
_LIBRARY = re.compile(r'(?<=id="packed-library" type="text/plain">)[^<]*')
_WAITING = (
    '<!doctype html><meta charset="utf-8"><meta http-equiv="refresh" content="1"><link rel="icon" href="data:,">'
    "<title>moors</title><p>{}"
)


class Pages:
    """The latest page of a run file. One is made only when a browser asks and the file has changed."""

    def __init__(self, path: str) -> None:
        self._path, self._guard = path, threading.Lock()
        self._version, self._text, self._due = "", "", 0.0
        self._models = Models()
        self._script = (resources.files(__package__) / "watch.js").read_text(encoding="utf-8")

    def latest(self) -> tuple[str, str]:
        """Its version, and its text."""
        with self._guard:
            state = os.stat(self._path)
            version = f"{state.st_mtime_ns}-{state.st_size}-{self._models.generation}"
            if version != self._version and time.monotonic() >= self._due:
                self._due = time.monotonic() + PAGE_INTERVAL
                self._text, self._version = self._page(version), version
            return self._version, self._text

    def _page(self, version: str) -> str:
        contents = read(self._path)
        findings = stored_findings(contents)
        head, start, tail = page_text(findings, fit=self._models.fit).partition('<script type="module">')
        text = html.escape(pace(findings, contents.setup))
        line = f'<p id="pace" class="hint" style="margin-bottom: 8px" data-version="{version}">{text}</p>'
        head = head.replace("default-src 'none';", "default-src 'none'; connect-src 'self';", 1)
        return head.replace("<main>", f"<main>{line}", 1) + start + self._script + tail


class _Server(ThreadingHTTPServer):
    # Where a port is taken, the command must say so rather than share it, as Windows would.
    allow_reuse_address = os.name == "posix"

    def __init__(self, port: int, pages: Pages) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.pages = pages

    def server_bind(self) -> None:
        # Not HTTPServer's, which looks up the machine's name.
        socketserver.TCPServer.server_bind(self)


class _Handler(BaseHTTPRequestHandler):
    """``/`` is the page, and ``/?after=VERSION`` any later one, without the library that the browser has."""

    server: _Server

    def do_GET(self) -> None:
        path, _, known = self.path.partition("?after=")
        if not HOSTS.fullmatch(self.headers.get("Host", "")):
            return self.send_error(HTTPStatus.FORBIDDEN)
        if path != "/":
            return self.send_error(HTTPStatus.NOT_FOUND)
        try:
            version, text = self.server.pages.latest()
        except (OSError, CheckpointError) as error:
            reason = "Waiting for the run to start." if isinstance(error, FileNotFoundError) else str(error)
            version, text = known, _WAITING.format(html.escape(reason))
        if known:
            text = "" if version == known else _LIBRARY.sub("", text, count=1)
        body = text.encode(errors="backslashreplace")
        with contextlib.suppress(ConnectionError):
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass


def watch(options: argparse.Namespace) -> str:
    path = run_file_of(options.file)
    require("plotly", purpose="moors watch", extra="report")
    # A study's run may be yet to start.
    if not is_study(options.file):
        read(path)
    try:
        server = _Server(whole("--port", options.port, least=0, most=65_535), Pages(path))
    except OSError as error:
        raise OSError(f"port {options.port} cannot be opened: {error.strerror}") from None
    with server, contextlib.suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_address[1]}/"
        show(f"Watching at {address} until Ctrl-C.")
        # Without a display, Python would start a browser for text in this terminal.
        has_display = sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
        if has_display and sys.stdout.isatty():
            webbrowser.open(address)
        if sys.platform != "win32":
            os.nice(NICENESS)
        server.serve_forever()
    return "Stopped watching."
