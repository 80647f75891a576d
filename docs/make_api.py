"""Write the tables of api.md, and the site's list of reference pages, from the public names."""

import inspect
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import nx_mc

PAGE = Path(__file__).with_name("api.md")
REFERENCE = Path(__file__).with_name("reference.rst")
MARK = "<!-- make_api.py writes all that follows -->\n"
TOPICS = {
    "Missing links": ("missing", "surveys", "prediction"),
    "The model": ("study", "model", "attributes"),
    "Traits, forecasts and checks": ("traits", "forecasting", "evaluation"),
    "Files, reports and figures": ("files", "reporting", "drawing"),
    "Errors and warnings": ("support",),
}


def topic(name: str) -> int:
    package = getattr(nx_mc, name).__module__.split(".")[1]
    return next(k for k, packages in enumerate(TOPICS.values()) if package in packages)


def members(own: type) -> list[str]:
    kinds = property, cached_property, classmethod, type(topic)
    ours = (base for base in own.__mro__ if base.__module__.startswith("nx_mc."))
    found = [name for base in ours for name, x in vars(base).items() if isinstance(x, kinds)]
    fields = getattr(own, "__dataclass_fields__", {}) if hasattr(own, "summary") else {}
    return [
        name for name in dict.fromkeys([*fields, *found]) if name[0] != "_" and name != "summary"
    ]


def line(name: str) -> str:
    own: Any = getattr(nx_mc, name)
    summary = " ".join(str(inspect.getdoc(own)).split("\n\n")[0].split()).split(". ")[0].rstrip(".")
    if inspect.isclass(own) and (names := members(own)):
        summary += ": " + ", ".join(f"`{member}`" for member in names)
    return f"| `{name}` | {summary} |\n"


def by_topic() -> dict[str, list[str]]:
    names = sorted(nx_mc.__all__, key=lambda name: (topic(name), name[0].isupper()))
    return {list(TOPICS)[number]: list(group) for number, group in groupby(names, topic)}


def text() -> str:
    page = PAGE.read_text("utf-8").partition(MARK)[0] + MARK
    for title, names in by_topic().items():
        page += f"\n## {title}\n\n| Name | What it is for |\n| --- | --- |\n"
        page += "".join(map(line, names))
    return page


def reference() -> str:
    page = ".. make_api.py writes this file.\n\nReference\n=========\n\n.. currentmodule:: nx_mc\n"
    for title, names in by_topic().items():
        page += f"\n{title}\n{'-' * len(title)}\n\n.. autosummary::\n   :toctree: generated\n\n"
        page += "".join(f"   {name}\n" for name in names)
    return page


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
    REFERENCE.write_text(reference(), "utf-8")
