"""Pieces of a page. All text from the user is escaped here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from math import isfinite
from typing import Any

from nx_mc.reporting.words import chance_text
from nx_mc.support.tables import Tabular, tables_of


class Share(float):
    """A number that is shown as a percentage."""


class Chance(float):
    """A number that is never rounded to certainty."""


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if style else f"<p>{escape(text)}</p>"


def heading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def bullets(items: Iterable[str], style: str = "") -> str:
    return f'<ul class="{style}">{"".join(f"<li>{escape(item)}</li>" for item in items)}</ul>'


def code(text: str, name: str) -> str:
    return f'<pre id="{name}">{escape(text)}</pre>'


def figure(value: Any) -> str:
    """Write a value as sentences and tables both show it."""
    if value is None or (isinstance(value, float) and not isfinite(value)):
        return ""
    if isinstance(value, Chance):
        return chance_text(value)
    if isinstance(value, Share):
        return f"{value:.0%}"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) + 0.5 < 1e9 else f"{value:.3g}"
    return f"{value:,}" if type(value) is int else str(value)


def _cell(value: Any) -> str:
    """A number keeps its full value beside its text, for sorting and for downloads."""
    if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value):
        exact = value if isinstance(value, int) else float(value)
        return f'<td data-value="{exact!r}">{escape(figure(value))}</td>'
    return f"<td>{escape(figure(value))}</td>"


def _grid(titles: Iterable[Any], rows: Iterable[Iterable[Any]], attributes: str = "") -> str:
    head = "".join(f"<th><button>{escape(str(title))}</button></th>" for title in titles)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return f"<table{attributes}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def table(title: str, rows: Sequence[Mapping[str, Any]], notes: Sequence[str] = ()) -> str:
    grid = (
        _grid(rows[0], (row.values() for row in rows), f' data-name="{escape(title)}"')
        if rows
        else ""
    )
    size = "scroll tall" if len(rows) > 20 else "scroll"
    below = "".join(paragraph(note, "note") for note in notes)
    return f'{paragraph(title, "title")}<div class="{size}">{grid}</div>{below}'


def result(found: Tabular | str, spell: Callable[[str], str]) -> str:
    """Lay out a result, or say why there is none. `spell` words the options in its notes."""
    if isinstance(found, str):
        return paragraph(f"Not shown. {spell(found)}")
    return "".join(table(t.title, t.rows, list(map(spell, t.notes))) for t in tables_of(found))


def chart(name: str, caption: str) -> str:
    drawing = f'<div class="scroll"><div id="{name}" class="chart"></div></div>'
    return f"<figure>{drawing}<figcaption>{escape(caption)}</figcaption></figure>"


def folded(summary: str, html: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{html}</details>"


def list_of_links(name: str, titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Lay out rows of two nodes, a chance, and words. On a phone each becomes a card."""
    cells = ([str(u), str(v), Chance(chance), *words] for u, v, chance, *words in rows)
    grid = _grid(titles, cells, f' id="{name}" class="links"')
    return f'<div class="scroll tall">{grid}</div>'
