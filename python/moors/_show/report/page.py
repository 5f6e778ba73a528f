"""Puts the template, the style, the scripts, plotly.js and the data together in one file."""

from __future__ import annotations

import base64
import functools
import gzip
import html
import json
from dataclasses import replace
from importlib import resources
from string import Template

from ..._analysis.findings import Findings
from ..._base.extras import require
from ..._core import __version__
from ..._records.export import checked_path
from ..printout import failures, finding
from ..regions import set_name
from .advice import advice
from .brief import Brief
from .cast import Cast, Fit, cast_of
from .data import page_data
from .summary import notices, ranges, summary

# They share one scope, and each uses only those before it.
SCRIPTS = (
    "common.js",
    "axes.js",
    "selection.js",
    "scatter.js",
    "parallel.js",
    "download.js",
    "table.js",
    "design.js",
    "profiles.js",
    "curves.js",
    "boxes.js",
    "drivers.js",
    "main.js",
)


def write_report(findings: Findings, path: object, brief: Brief) -> None:
    """``Result.report``."""
    checked_path(path).write_text(page_text(findings, brief), encoding="utf-8", errors="backslashreplace")


def page_text(findings: Findings, brief: Brief | None = None, fit: Fit = Cast.fit) -> str:
    """The whole file."""
    library = _packed_library(
        require("plotly.offline", purpose="Result.report", extra="report").get_plotlyjs()
    )
    brief = brief or Brief()
    cast, region = replace(cast_of(findings, brief), fit=fit), set_name(findings)
    return Template(_asset("page.html")).substitute(
        title=html.escape(brief.title or findings.schema.name or "Optimisation report"),
        notes=f'<p id="notes">{html.escape(brief.notes)}</p>' if brief.notes else "",
        advice=advice(cast),
        finding=html.escape(finding(findings)),
        summary=summary(findings),
        notices=notices(cast.scene),
        ranges=ranges(findings),
        region_title=region[0].upper() + region[1:],
        failures=failures(findings).html() or '<p class="none">No design failed.</p>',
        version=__version__,
        style=_asset("style.css"),
        script="\n".join(map(_asset, SCRIPTS)),
        library=library,
        data=_packed(json.dumps(page_data(cast), allow_nan=False, separators=(",", ":"))),
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _packed(text: str) -> str:
    """Text at under half its size, in letters that cannot end the element that holds them."""
    return base64.encodebytes(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


_packed_library = functools.lru_cache(maxsize=1)(_packed)
