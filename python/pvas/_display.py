"""Pictures and tables for notebooks.

A picture goes into the page as an image, and all styles are attributes. So no output
can restyle the page or another output, and each survives in an untrusted notebook.
"""

import base64
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from ._convert import Path, write
from ._errors import InputError

Row: TypeAlias = tuple[str, str, str, list[str]]
"""A topic, a verdict, its tone, and the lines that say why."""

_MOST_ROWS = 40
_MOST_LINES = 40
_MOST_COLUMNS = 400
_MOST_ITEMS = 8
_MOST_NODES = 1000
# Each can be read on white and on black.
_COLORS = {"safe": "#1a8f4c", "unsafe": "#e0362c", "unknown": "#b07a00"}
_CELL = "text-align:left;vertical-align:top;padding:.25em .7em"


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing, which a notebook shows."""

    svg: str
    """An SVG document that needs no other file."""

    def save(self, path: Path) -> None:
        """Writes the SVG to a file."""
        write(path, self.svg)

    def __repr__(self) -> str:
        return f"<pvas.Picture: {len(self.svg):,} characters of SVG>"

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        data = base64.b64encode(self.svg.encode()).decode()
        width = re.search(r' width="(\d+)', self.svg)
        # A wide picture shrinks while its text can be read, and then scrolls.
        least = int(width[1]) * 2 // 3 if width else 0
        return (
            '<div style="overflow:auto;max-height:60em;margin-top:.5em">'
            f'<img alt="A drawing by pvas" style="max-width:100%;min-width:{least}px" '
            f'src="data:image/svg+xml;base64,{data}"></div>'
        )


def node_limit(nodes: int | None) -> int | None:
    if nodes is not None and not 2 <= operator.index(nodes) <= _MOST_NODES:
        raise InputError(f"nodes: expected a number from 2 to {_MOST_NODES}")
    return nodes


def clip(text: str, columns: int = _MOST_COLUMNS) -> str:
    return text if len(text) <= columns else text[: columns - 1] + "…"


def brief(kind: object, name: str, items: Sequence[str]) -> str:
    """A repr of one line, whatever the size of the model."""
    shown = [clip(it, 80) for it in items[:_MOST_ITEMS]]
    if len(items) > _MOST_ITEMS:
        shown.append(f"and {len(items) - _MOST_ITEMS:,} more")
    text = f"<pvas.{type(kind).__name__} {name!r}: {', '.join(shown)}>"
    return "".join(it if it.isprintable() else repr(it)[1:-1] for it in text)


def _text(lines: Sequence[str]) -> str:
    shown = [escape(clip(it)) for it in lines[:_MOST_LINES]]
    if len(lines) > _MOST_LINES:
        shown.append(f"… and {len(lines) - _MOST_LINES:,} more lines")
    return "\n".join(shown)


def _row(row: Row) -> str:
    topic, verdict, tone, lines = row
    cells = f'<th style="{_CELL}">{_text([topic])}</th>'
    if verdict:
        style = f"{_CELL};font-weight:bold;color:{_COLORS.get(tone, 'inherit')}"
        cells += f'<td style="{style}">{_text([verdict])}</td>'
    style = f"{_CELL};white-space:pre-wrap;font-family:monospace"
    span = 1 if verdict else 2
    return f'<tr>{cells}<td colspan="{span}" style="{style}">{_text(lines)}</td></tr>'


def _chosen(rows: Sequence[Row]) -> Iterable[Row]:
    """The rows that fit, where bad news, open questions and remarks go first."""
    ranks = {"unsafe": 1, "unknown": 2}
    order = sorted(
        range(len(rows)),
        key=lambda at: ranks.get(rows[at][2], 3) if rows[at][1] else 0,
    )
    yield from (rows[at] for at in sorted(order[:_MOST_ROWS]))
    if len(rows) > _MOST_ROWS:
        more = f"{len(rows) - _MOST_ROWS:,} more rows; print() shows all"
        yield "…", "", "plain", [more]


def html(title: str, rows: Sequence[Row], picture: Picture | None = None) -> str:
    """A title, a table and a picture. The classes keep `$` in a name from being TeX."""
    body = "".join(map(_row, _chosen(rows)))
    style = "margin:.3em 0;table-layout:auto;border-collapse:collapse"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><div><b>{_text([title])}</b></div>'
        + (f'<table style="{style}">{body}</table>' if rows else "")
        + (picture._repr_html_() if picture else "")
        + "</div>"
    )
