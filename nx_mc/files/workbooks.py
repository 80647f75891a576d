"""Sheets of Excel and OpenDocument workbooks, as a `Grid`."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.etree import ElementTree

from nx_mc.files.cells import is_blank, plain
from nx_mc.files.grid import Grid
from nx_mc.files.request import Request, some
from nx_mc.support.imports import extra_library, filters_kept

_NO_RESULT = "#N/A"
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass(frozen=True)
class _Sheet:
    """`merged` has the column, first row and last row of cells merged downwards, all from 0.

    `unsaved` fills up with the addresses of formulas without a result, as `rows` is read.
    """

    rows: Iterable[Iterable[Any]]
    merged: Iterable[tuple[int, int, int]]
    unsaved: list[str] = field(default_factory=list)


Sheets = dict[str, Callable[[], _Sheet]]


def _new_sheets(raw: bytes, request: Request) -> Sheets:
    openpyxl = extra_library("openpyxl", "openpyxl", "excel")
    load = partial(openpyxl.load_workbook, read_only=True)
    book = load(io.BytesIO(raw), data_only=True)

    def rows(name: str, has_formulas: bool, unsaved: list[str]) -> Iterator[Any]:
        book[name].reset_dimensions()  # those that the file states can be wrong
        if not has_formulas:
            yield from book[name].iter_rows(values_only=True)
            return
        formulas = load(io.BytesIO(raw))[name]
        formulas.reset_dimensions()
        for row, written in zip(book[name].iter_rows(), formulas.iter_rows(), strict=True):
            values = [cell.value for cell in row]
            for k, (cell, source) in enumerate(zip(row, written, strict=True)):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    unsaved.append(source.coordinate)
                    values[k] = _NO_RESULT
            yield values

    def sheet(name: str) -> _Sheet:
        xml = zipfile.ZipFile(io.BytesIO(raw)).read(book[name]._worksheet_path)
        spans = (openpyxl.utils.range_boundaries(ref.decode()) for ref in _MERGED.findall(xml))
        merged = [(left - 1, top - 1, bottom - 1) for left, top, _, bottom in spans]
        unsaved: list[str] = []
        return _Sheet(rows(name, bool(re.search(rb"<(\w+:)?f[ >]", xml)), unsaved), merged, unsaved)

    ordered = sorted(book.worksheets, key=lambda tab: tab.sheet_state != "visible")
    return {tab.title: partial(sheet, tab.title) for tab in ordered}


def _old_sheets(raw: bytes, request: Request) -> Sheets:
    xlrd = extra_library("xlrd", "xlrd", "excel")
    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), formatting_info=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def sheet(tab: Any) -> _Sheet:
        merged = [(left, top, bottom - 1) for top, bottom, left, _ in tab.merged_cells]
        return _Sheet((map(value, row) for row in tab.get_rows()), merged)

    return {
        tab.name: partial(sheet, tab) for tab in sorted(book.sheets(), key=lambda s: s.visibility)
    }


def _open_merges(raw: bytes, request: Request) -> dict[str, list[tuple[int, int, int]]]:
    """Find each sheet's merged cells.

    A few bytes can repeat a cell without end, so the size is checked too.
    """
    merged: dict[str, list[tuple[int, int, int]]] = {}
    spans = list[tuple[int, int, int]]()
    line = 0
    width = 0
    content = zipfile.ZipFile(io.BytesIO(raw)).read("content.xml")
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_ODS}table":
            merged[element.get(f"{_ODS}name", "")] = spans
            spans = []
            line = 0
            width = 0
        elif element.tag == f"{_ODS}table-row":
            column = 0
            end = line + int(element.get(f"{_ODS}number-rows-repeated", 1))
            for cell in element:
                if (span := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    spans.append((column, line, line + span - 1))
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any("value" in name for name in cell.attrib):
                    width = max(width, column)
                    request.check_cells(4 * width * end)  # the library's cells are large
            line = end
            element.clear()
    return merged


def _open_sheets(raw: bytes, request: Request) -> Sheets:
    calamine = extra_library("python_calamine", "python-calamine", "excel")
    merged = _open_merges(raw, request)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))

    def sheet(name: str) -> _Sheet:
        return _Sheet(book.get_sheet_by_name(name).to_python(skip_empty_area=False), merged[name])

    return {name: partial(sheet, name) for name in book.sheet_names}


def as_text(value: Any) -> str:
    """Write a value as in a CSV file.

    A fraction keeps four decimals, so that it cannot pass for thousands.
    """
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        text = str(plain(value))
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value)


def _grid(sheet: _Sheet, request: Request) -> Grid:
    found: dict[int, dict[int, str]] = {}
    cells = 0
    for line, row in enumerate(sheet.rows):
        texts = list(map(as_text, row))
        request.check_cells(cells := cells + len(texts))
        if filled := {k: text for k, text in enumerate(texts) if not is_blank(text)}:
            found[line] = filled
    for column, top, bottom in sheet.merged:  # but not a heading that spans the rows of a header
        if column in found.get(top, ()) and (top != next(iter(found)) or len(found[top]) == 2):
            for line in filter(
                found.__contains__, range(top + 1, min(bottom, next(reversed(found))) + 1)
            ):
                found[line].setdefault(column, found[top][column])
    remarks = [
        k for k, row in found.items() if len(row) == 1 and row.get(0, "")[:2] in ("# ", "% ")
    ]
    comments = [found.pop(line)[0][2:] for line in remarks]
    used = sorted(set().union(*found.values()))
    request.check_cells(len(used) * len(found))
    messages = []
    if sheet.unsaved:
        messages.append(
            f"The formulas in {some(sheet.unsaved)} have no saved result, so they count as "
            "missing. Open the workbook in a spreadsheet, and save it."
        )
    rows: list[Any] = [[row.get(k, "") for k in used] for row in found.values()]
    return Grid(rows, [line + 1 for line in found], comments, warnings=messages)


def _sheets(raw: bytes, request: Request) -> Sheets:
    if not raw.startswith(b"PK"):
        return _old_sheets(raw, request)
    is_open = "content.xml" in zipfile.ZipFile(io.BytesIO(raw)).namelist()
    return (_open_sheets if is_open else _new_sheets)(raw, request)


def read_sheets(raw: bytes, sheet: str | int | None, request: Request) -> dict[str, Grid]:
    """The sheet with this name or number (from 0); by default, all that hold a table."""
    with filters_kept(), request.parsing("workbook, or is locked"):
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like
        sheets = _sheets(raw, request)
        names = list(sheets)
        if sheet is not None:
            chosen = [name for name in names if name.casefold() == str(sheet).casefold()]
            numbered = [name for k, name in enumerate(names) if str(k) == str(sheet)]
            names = (numbered or chosen) if isinstance(sheet, int) else (chosen or numbered)
            if not names:
                choice = f"{request.option('sheet')} one of {some(list(sheets), 9)}"
                raise request.error(f"It has no sheet {sheet!r}. Pass {choice}.")
        grids = {name: _grid(sheets[name](), request) for name in names}
        tables = {name: grid for name, grid in grids.items() if grid.width > 1}
        return tables or dict([max(grids.items(), key=lambda item: len(item[1].rows))])
