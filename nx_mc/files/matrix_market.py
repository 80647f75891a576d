"""Matrix Market files. The entries are read by NumPy, which is also right about damaged ones."""

import re
import warnings

import networkx as nx
import numpy as np

from nx_mc.files.links import Links
from nx_mc.files.matrix import numbered_matrix
from nx_mc.files.request import Request
from nx_mc.support.arguments import Array
from nx_mc.support.imports import filters_kept


def _entries(lines: list[str], first: int, request: Request) -> Array:
    try:
        with filters_kept():
            warnings.simplefilter("ignore", UserWarning)  # that there are none
            return np.loadtxt(lines[first:], comments="%", ndmin=2)
    except ValueError:
        rows = {
            k: line.split()
            for k, line in enumerate(lines[first:], first + 1)
            if line.strip() and line[0] != "%"
        }
        width = len(next(iter(rows.values())))
        wrong = (
            k
            for k, row in rows.items()
            if len(row) != width or re.search(r"[^\deE.+-]", "".join(row))
        )
        raise request.error(
            "This entry is truncated or no number. Correct it.", next(wrong, first + 1)
        ) from None


def read_matrix_market(text: str, request: Request) -> nx.Graph:
    lines = text.lstrip().split("\n")
    banner = lines[0].casefold().split()
    place = next(
        (k for k, line in enumerate(lines) if line.strip() and not line.startswith("%")), 0
    )
    dense = "array" in banner
    mirrored = "symmetric" in banner
    if (
        not re.fullmatch(rf"(\s*[0-9]{{1,30}}\s+){{{2 - dense}}}[0-9]{{1,30}}\s*", lines[place])
        or "complex" in banner
    ):
        raise request.error(
            "Expected the sizes of a real Matrix Market matrix. Correct the header.", place + 1
        )
    rows, cols, *stated = map(int, lines[place].split())
    request.check_nodes(rows + cols * (rows != cols))
    entries = _entries(lines, place + 1, request)
    count = stated[0] if stated else rows * (rows + 1) // 2 if mirrored else rows * cols
    if (
        (found := entries.size if dense else len(entries)) != count
        or not count
        or (not dense and entries.shape[1] < 2)
    ):
        problem = (
            f"The header promises {count:,} entries, but there are {found:,}. Is the file"
            " truncated?"
        )
        raise request.error(problem, place + 1)
    if dense:
        j, i = np.triu_indices(rows) if mirrored else np.divmod(np.arange(count), rows)
        weights = entries.ravel()
    else:
        i, j = entries[:, :2].T - 1
        weights = entries[:, 2] if entries.shape[1] > 2 else np.ones(count)
    if not np.all((i >= 0) & (i < rows) & (j >= 0) & (j < cols) & np.isfinite(weights)) or np.any(
        i % 1 + j % 1
    ):
        raise request.error(
            f"An entry is no number, or outside the {rows} by {cols} matrix. Correct it.", place + 1
        )
    i = i[weights != 0].astype(np.int64)
    j = j[weights != 0].astype(np.int64)
    weights = weights[weights != 0]
    given = weights if dense or entries.shape[1] > 2 else None
    if mirrored and rows != cols:
        raise request.error("A symmetric matrix must be square. Correct the header.", place + 1)
    links = Links([], i, j, given)
    if mirrored and (request.directed or request.bipartite):
        links = links.with_reverse(i != j)
    return numbered_matrix(links, (rows, cols), mirrored, 1, request)
