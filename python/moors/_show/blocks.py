"""Passages and tables, which the printout sets as text, and the notebook and the page as HTML."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import accumulate
from textwrap import TextWrapper

from .._base.text import counted

MOST_WIDTH = 110
MOST_HTML_COLUMNS = 30

_WRAPPER = TextWrapper(MOST_WIDTH, break_long_words=False, break_on_hyphens=False)
_ITEM_WRAPPER = TextWrapper(
    MOST_WIDTH, initial_indent="- ", subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
)


@dataclass(frozen=True)
class Passage:
    """A paragraph, and any list that it leads to."""

    lead: str
    items: Sequence[str] = ()
    # What a reader may want to copy or search for stays on one line.
    wraps: bool = False

    def text(self) -> str:
        if self.wraps:
            return "\n".join([_WRAPPER.fill(self.lead), *map(_ITEM_WRAPPER.fill, self.items)])
        return "\n- ".join([self.lead, *self.items])

    def html(self) -> str:
        items = "".join(f"<li>{escape(item)}</li>" for item in self.items)
        return (self.lead and f"<p>{escape(self.lead)}</p>") + (items and f"<ul>{items}</ul>")


@dataclass(frozen=True)
class Grid:
    """A table. Each column is its header followed by its cells, and the first names the rows."""

    columns: Sequence[Sequence[str]]
    # The columns that are always shown, and that a rule parts from any others.
    leading: int
    # What makes some rows special. Only HTML has room for it.
    marks: Mapping[int, str] = field(default_factory=dict)
    # Where to find what is left out.
    source: str = ""
    more_rows: int = 0

    def text(self) -> str:
        rule = [["|"] * len(self.columns[0])] if self.source else []
        columns = [*self.columns[: self.leading], *rule, *self.columns[self.leading :]]
        widths = [max(map(len, column)) for column in columns]
        fitting = sum(end <= MOST_WIDTH + 2 for end in accumulate(width + 2 for width in widths))
        shown = columns[: max(fitting, self.leading + 1)]
        lines = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*shown, strict=True)]
        rest = self._rest(len(columns) - len(shown))
        return "\n".join([*lines, f"({rest})"] if rest else lines)

    def html(self) -> str:
        shown = self.columns[: 1 + MOST_HTML_COLUMNS]
        headers, *rows = zip(*shown, strict=True)
        lines = []
        for row, (name, *cells) in enumerate(rows):
            mark = self.marks.get(row, "")
            style = mark and ' style="font-weight: bold"'
            lines.append(f"<tr{style}>{tags('th', [f'{mark} {name}'.strip()])}{tags('td', cells)}</tr>")
        return (
            f'<div style="overflow-x: auto"><table class="dataframe"><thead><tr>{tags("th", headers)}</tr></thead>'
            f"<tbody>{''.join(lines)}</tbody></table></div>"
        ) + Passage(self._rest(len(self.columns) - len(shown))).html()

    def _rest(self, more_columns: int) -> str:
        hidden = ((self.more_rows, "more row"), (more_columns, "more column"))
        more = " and ".join(counted(count, noun) for count, noun in hidden if count)
        return more and f"{more} in {self.source}"


def tags(name: str, texts: Iterable[str]) -> str:
    """An element for each text."""
    return "".join(f"<{name}>{escape(text)}</{name}>" for text in texts)
