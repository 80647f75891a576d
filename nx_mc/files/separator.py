"""The mark between the cells of a text."""

import csv
import re
from collections.abc import Iterator, Sequence

from nx_mc.files.cells import is_number
from nx_mc.files.request import Request
from nx_mc.files.verdicts import Evidence, Reading, verdict

# In order of preference, since a decimal comma or a name can hold the later ones.
_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_PREFERENCE = {"\t": 6.0, ";": 4.0, ",": 3.0, "|": 1.0, " ": 0.0}
_AGREEMENT = 0.8
_FEW_LINES = 12  # among so few, a title or two weigh much
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*+)"(?=\s|$)|(#\s.*)|(\S+)')
_DICT = re.compile(r"(?<!\S)\{")
_QUOTED_CELL = re.compile(r'(?<![^,;\t| \n])"(?:[^"]|"")*+"(?![^,;\t|\n])')


def by_spaces(line: str) -> tuple[str, ...]:
    """Cut a line at spaces. Quotes and NetworkX's dict hold a cell together, and # ends it."""
    end = line.rfind("}") + 1
    if end and (start := _DICT.search(line, 0, end)) and not line.count('"', 0, start.start()) % 2:
        before, after = line[: start.start()], line[end:]
        return (*by_spaces(before), line[start.start() : end], *by_spaces(after))
    found = _SPACED_CELL.findall(line)
    return tuple(quoted.replace('""', '"') or bare for quoted, remark, bare in found if not remark)


def split(line: str, separator: str) -> Sequence[str]:
    if separator == " ":
        return by_spaces(line)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def whole_rows(text: str) -> list[str]:
    """Cut a text into lines, but keep a quoted cell of several lines in its row."""
    return _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text).split("\n")


def _commas_are_inside_cells(lines: list[str], separator: str) -> bool:
    """Tell whether the commas are only those of decimals or dicts, between this separator."""
    if all(line.rstrip().endswith("}") and " {" in line for line in lines):
        return separator == " "
    rows = [line.split(None if separator == " " else separator) for line in lines]
    cells = [cell for row in rows for cell in row if "," in cell]
    if separator == " ":
        return all(len(row) > 2 for row in rows) and all(map(is_number, cells))
    return len(rows[-1]) > 1 and all(is_number(cell) or ", " in cell for cell in cells)


def _evidence(lines: list[str], separator: str) -> Iterator[Evidence]:
    name = _NAMES[separator]
    widths = [len(split(line, separator)) for line in lines]
    share = sum(width > 1 for width in widths) / len(widths)
    if share < (_AGREEMENT if len(lines) > _FEW_LINES else 0.5):
        yield Evidence(10 * share - 20, f"many lines have no {name}")
        return
    yield Evidence(_PREFERENCE[separator], f"names and numbers seldom hold {name}")
    if share == 1 and len(set(widths)) == 1:
        # Names of two words cut into even lines by chance.
        yield Evidence(1 if separator == " " else 10, f"{name} cut every line into {widths[0]}")
    elif separator == " ":
        yield Evidence(-2, "spaces cut the lines unevenly")
    if separator == "," and _commas_are_inside_cells(lines, " "):
        yield Evidence(-30, "the commas stand inside numbers or dicts")
    elif separator == "," and _commas_are_inside_cells(lines, ";"):
        yield Evidence(-1, "the commas stand inside numbers or names")


def separator_of(lines: list[str], request: Request) -> str:
    """Choose the separator from the first lines of a text."""
    evidence = {separator: list(_evidence(lines, separator)) for separator in _NAMES}
    readings = [
        Reading(mark, f"with {name} between cells", request.options(sep=mark), evidence[mark])
        for mark, name in _NAMES.items()
    ]
    best = max(readings, key=lambda reading: reading.points)
    colons = {line.count("::") for line in lines}
    is_even = best.points >= 10 or (best.value == " " and best.points > 0)
    if len(colons) == 1 and colons != {0} and (not is_even or is_number(lines[-1].split("::")[0])):
        return "::"
    # Where no mark cuts most lines there is no table, and an error will say so.
    return verdict(readings, request, refuses_ties=False) if best.points > -10 else best.value
