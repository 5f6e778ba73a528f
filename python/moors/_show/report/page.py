"""Puts the template, the style, the scripts, plotly.js and the data together in one file."""

from __future__ import annotations

import base64
import functools
import gzip
import html
import json
from importlib import resources
from string import Template

from ..._analysis.findings import Findings
from ..._base.extras import require
from ..._core import __version__
from ..._records.export import checked_path
from ..printout import finding
from .data import page_data, scene_for_page
from .summary import failures, notices, ranges, region_title, summary

# They share one scope, and each uses only those before it.
SCRIPTS = (
    "common.js",
    "selection.js",
    "scatter.js",
    "parallel.js",
    "table.js",
    "design.js",
    "profiles.js",
    "curves.js",
    "boxes.js",
    "drivers.js",
    "main.js",
)


def write_report(findings: Findings, path: object) -> None:
    """``Result.report``."""
    target = checked_path(path)
    library = _packed_library(
        require("plotly.offline", purpose="Result.report", extra="report").get_plotlyjs()
    )
    scene = scene_for_page(findings)
    page = Template(_asset("page.html")).substitute(
        title=html.escape(findings.schema.name or "Optimisation report"),
        finding=html.escape(finding(findings)),
        summary=summary(findings),
        notices=notices(scene),
        ranges=ranges(findings),
        region_title=region_title(findings),
        failures=failures(findings),
        version=__version__,
        style=_asset("style.css"),
        script="\n".join(map(_asset, SCRIPTS)),
        library=library,
        data=_packed(json.dumps(page_data(scene), allow_nan=False, separators=(",", ":"))),
    )
    target.write_text(page, encoding="utf-8", errors="backslashreplace")


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _packed(text: str) -> str:
    """Text at under half its size, in letters that cannot end the element that holds them."""
    return base64.encodebytes(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


_packed_library = functools.lru_cache(maxsize=1)(_packed)
