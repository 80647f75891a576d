"""Tables that are already in memory or typed: DataFrames, arrays, sparse matrices and Parquet."""

import io
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_mc.files.cells import label
from nx_mc.files.grid import Grid
from nx_mc.files.links import Links, mark_unknown
from nx_mc.files.matrix import numbered_matrix
from nx_mc.files.request import Request
from nx_mc.files.workbooks import as_text
from nx_mc.support.imports import extra_library


def _headed(names: list[Any], columns: list[list[Any]], is_text: bool = False) -> Grid:
    rows: list[Any] = [names, *zip(*columns, strict=True)]
    return Grid(rows, range(1, len(rows) + 1), has_header=True, is_text=is_text)


def from_frame(table: Any) -> Grid:
    """Make the index the first column, unless it just numbers the rows."""
    index = table.index
    columns = [table.iloc[:, k].tolist() for k in range(table.shape[1])]
    names = ["" if str(name).startswith("Unnamed: ") else name for name in table.columns]
    has_no_header = names == list(range(len(names)))  # as read with header=None
    is_numbered = index.name is None and type(index).__name__ == "RangeIndex"
    if index.name is None and index.dtype.kind == "i":  # as filtering and joining leave it
        has_text = any(dtype.kind not in "biuf" for dtype in table.dtypes)
        is_numbered |= not index.is_unique or (has_no_header and (has_text or len(names) < 4))
    if not is_numbered or (table.shape[0] == table.shape[1] > 2 and names == list(index)):
        columns = [index.get_level_values(k).tolist() for k in range(index.nlevels)] + columns
        names = [*map(label, index.names), *names]
    elif has_no_header:
        return Grid(list(zip(*columns, strict=True)), range(1, len(table) + 1), is_text=False)
    return _headed(names, columns)


def _cell(value: Any) -> Any:
    return value if isinstance(value, list) else as_text(value)


def from_parquet(raw: bytes, request: Request) -> Grid:
    """Read Parquet with its cells as text, as other files have them. pandas's index comes first."""
    parquet = extra_library("pyarrow.parquet", "pyarrow", "parquet")
    with request.parsing("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(raw))
        request.check_rows(file.metadata.num_rows)
        request.check_cells(file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(table.num_columns), key=lambda k: table.column_names[k] not in index)
        names = [table.column_names[k] for k in order]
        columns = [list(map(_cell, table.column(k).to_pylist())) for k in order]
        for level in index:  # an index that runs in even steps is kept in the metadata alone
            if isinstance(level, dict) and level["name"] is not None:
                ids = range(level["start"], level["stop"], level["step"])
                names.insert(0, str(level["name"]))
                columns.insert(0, list(map(str, ids[: table.num_rows + 1])))
        names = ["" if name.startswith("__index_level_") else name for name in names]
        return _headed(names, columns, is_text=True)


def is_array(table: Any) -> bool:
    return isinstance(table, np.ndarray) or bool(sparse.issparse(table))


def array_grid(array: Any, request: Request) -> Grid | None:
    """Read an array as a table or as a matrix.

    One of text or records is a table. One of numbers is a matrix, unless it is said to be a list,
    or has the shape of one and no zeros to speak of.
    """
    if sparse.issparse(array):
        return None
    if array.dtype.names and array.ndim == 1:
        return _headed(list(array.dtype.names), [array[n].tolist() for n in array.dtype.names])
    if array.ndim != 2:
        raise request.error(f"A matrix has two dimensions, but the array has {array.ndim}.")
    request.check_cells(array.size)
    listed = request.layout == "edges" or bool(request.column_names())
    if array.dtype.kind in "biuf" and not listed:
        rows, cols = array.shape
        if request.layout is None and rows > 2 * cols and cols <= 3 and np.mean(array == 0) < 0.15:
            request.warn(
                f"The {rows} by {cols} array was read as a matrix, but may list links. Pass "
                "format='edgelist' or format='matrix' to say which."
            )
        return None
    return Grid(list(map(tuple, array.tolist())), range(1, len(array) + 1), is_text=False)


def read_array(array: Any, request: Request) -> nx.Graph:
    """A matrix of numbers, in which NaN or a mask marks a pair that was not examined."""
    if len(array.shape) != 2 or array.dtype.kind not in "biuf":
        raise request.error("A matrix has two dimensions and real numbers. Correct the array.")
    request.check_nodes(max(array.shape))
    for option in ("na_values", "row_labels"):
        request.refuse(option, "An array of numbers has no names, and NaN marks what is missing")
    if not sparse.issparse(array):
        array = np.ma.filled(np.ma.asarray(array).astype(float), np.nan)
    entries = sparse.coo_array(array, dtype=float, copy=True)
    entries.sum_duplicates()
    if np.isinf(entries.data).any():
        raise request.error("The matrix holds an infinite value. Correct it.")
    i, j = entries.row.astype(np.int64), entries.col.astype(np.int64)
    unknown = np.isnan(entries.data)
    links = Links([], i, j, entries.data).where(~unknown & (entries.data != 0))
    request.layout = "matrix"
    G = numbered_matrix(links, entries.shape, False, 0, request)
    mark_unknown(G, list(G), i[unknown], j[unknown] + len(G) - entries.shape[1], request)
    return G
