"""Sheets of Excel workbooks, old and new, as a `Grid`."""

import datetime
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from nx_mc.files.cells import is_blank, plain
from nx_mc.files.grid import Grid
from nx_mc.files.request import Request, some
from nx_mc.support.errors import InputError, MissingExtraError
from nx_mc.support.imports import filters_kept

Sheets = dict[str, Callable[[], Iterable[Iterable[Any]]]]


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise MissingExtraError.naming(name, "excel") from None


def _new_sheets(raw: bytes, request: Request) -> Sheets:
    load = partial(_library("openpyxl").load_workbook, read_only=True)
    values, formulas = (load(io.BytesIO(raw), data_only=only) for only in (True, False))

    def rows(name: str) -> Iterator[Any]:
        for book in (values, formulas):
            book[name].reset_dimensions()  # those that the file states can be wrong
        for row, written in zip(
            *(b[name].iter_rows(values_only=True) for b in (values, formulas)), strict=True
        ):
            yield (
                [own if value is None else value for value, own in zip(row, written, strict=True)]
                if _lacks_results(row, written)
                else row
            )

    shown = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
    return {name: partial(rows, name) for name in [*shown, *(s.title for s in values.worksheets)]}


def _lacks_results(row: Any, written: Any) -> bool:
    """Whether it has formulas that no spreadsheet has worked out; they then stay text."""
    return any(
        a is None and isinstance(b, str) and '""' not in b
        for a, b in zip(row, written, strict=True)
    )


def _old_sheets(raw: bytes, request: Request) -> Sheets:
    xlrd = _library("xlrd")
    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Any]:
        return (map(value, row) for row in sheet.get_rows())

    return {s.name: partial(rows, s) for s in sorted(book.sheets(), key=lambda s: s.visibility)}


def _as_text(value: Any) -> str:
    """As in a CSV file. A fraction keeps four decimals, so that it cannot pass for thousands."""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        text = str(plain(value))
        return text + "0" * (text[-4:-3] == "." and "e" not in text)
    return "" if value is None else str(value)


@contextmanager
def _reading(request: Request) -> Iterator[None]:
    with filters_kept():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like
        try:
            yield
        except (InputError, MissingExtraError):
            raise
        except Exception as error:  # both libraries raise all sorts
            problem = f"The workbook is damaged, truncated or locked ({error}). Save it again."
            raise request.error(problem) from None


def _grid(rows: Iterable[Iterable[Any]], request: Request) -> Grid:
    found, cells = {}, 0
    for line, row in enumerate(rows, 1):
        texts = list(map(_as_text, row))
        request.check_cells(cells := cells + len(texts))
        if not all(map(is_blank, texts)):
            found[line] = texts
    remarks = [
        line for line, row in found.items() if row[0].startswith(("# ", "% ")) and not any(row[1:])
    ]
    comments = [found.pop(line)[0][2:] for line in remarks]
    width = max(map(len, found.values()), default=0)
    request.check_cells(width * len(found))
    return Grid([row + [""] * (width - len(row)) for row in found.values()], list(found), comments)


def read_sheets(raw: bytes, sheet: str | int | None, request: Request) -> dict[str, Grid]:
    """The sheet with this name or number (from 0); by default, all that hold a table."""
    with _reading(request):
        sheets = (_new_sheets if raw.startswith(b"PK") else _old_sheets)(raw, request)
        names = list(sheets)
        if sheet is not None:
            chosen = [name for name in names if name.casefold() == str(sheet).casefold()]
            numbered = [name for k, name in enumerate(names) if str(k) == str(sheet)]
            if not (
                names := (numbered or chosen) if isinstance(sheet, int) else (chosen or numbered)
            ):
                raise request.error(
                    f"It has no sheet {sheet!r}. Pass sheet= one of {some(list(sheets), 9)}."
                )
        grids = {name: _grid(sheets[name](), request) for name in names}
    tables = {name: grid for name, grid in grids.items() if grid.width > 1}
    return tables or dict([max(grids.items(), key=lambda item: len(item[1].rows))])
