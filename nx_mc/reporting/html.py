"""Pieces of a page. All text from the user is escaped here or in `Table`."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from nx_mc.support.tables import Table, Tabular, tables_of


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if style else f"<p>{escape(text)}</p>"


def heading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def bullets(items: Iterable[str], style: str = "") -> str:
    return f'<ul class="{style}">{"".join(f"<li>{escape(item)}</li>" for item in items)}</ul>'


def code(text: str, name: str) -> str:
    return f'<pre id="{name}">{escape(text)}</pre>'


def figure(value: Any) -> Any:
    """A number as sentences and tables both show it."""
    if not isinstance(value, float):
        return value
    return f"{value:,.0f}" if 1000 <= abs(value) + 0.5 < 1e9 else f"{value:.3g}"


def table(title: str, rows: Sequence[Mapping[str, Any]], notes: Sequence[str] = ()) -> str:
    shown = [{key: figure(value) for key, value in row.items()} for row in rows]
    return Table(title, shown, notes).html()


def result(found: Tabular | str) -> str:
    if isinstance(found, str):
        return paragraph(f"Not shown. {found}")
    return "".join(table(part.title, part.rows, part.notes) for part in tables_of(found))


def chart(name: str, caption: str) -> str:
    return (
        f'<figure><div id="{name}" '
        f'class="chart"></div><figcaption>{escape(caption)}</figcaption></figure>'
    )


def folded(summary: str, html: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{html}</details>"


def list_of_links(name: str, titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Rows of two nodes, a chance, and words. On a phone each becomes a card."""
    head = "".join(f"<th><button>{title}</button></th>" for title in titles)
    body = ""
    for u, v, chance, *words in rows:
        cells = [f"<td>{escape(str(x))}</td>" for x in (u, v, *words)]
        cells.insert(2, f'<td data-value="{chance}">{chance:.2g}</td>')
        body += f"<tr>{''.join(cells)}</tr>"
    table = (
        f'<table id="{name}" '
        f'class="links"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    )
    return f'<div class="scroll tall">{table}</div>'
