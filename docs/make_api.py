"""Write the tables of api.md from the docstrings."""

import inspect
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import nx_mc

PAGE = Path(__file__).with_name("api.md")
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


def text() -> str:
    page = PAGE.read_text("utf-8").partition(MARK)[0] + MARK
    for number, names in groupby(
        sorted(nx_mc.__all__, key=lambda n: (topic(n), n[0].isupper())), topic
    ):
        page += f"\n## {list(TOPICS)[number]}\n\n| Name | |\n| --- | --- |\n" + "".join(
            map(line, names)
        )
    return page


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
