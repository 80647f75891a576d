"""From parsed flags to a graph and options."""

import sys
from argparse import Namespace
from typing import Any

import networkx as nx

import nx_mc
from nx_mc.files.cells import decimal_mark, label, typed
from nx_mc.files.grid import trimmed
from nx_mc.files.header import named_ends
from nx_mc.files.links import UNKNOWN, own_names
from nx_mc.files.reading import UNDERSTOOD, read_silently, table_grids
from nx_mc.files.request import some
from nx_mc.model.storage import erase_all
from nx_mc.model.storage.format import stored_prefixes
from nx_mc.network import pair_lists
from nx_mc.study.options import DEFAULTS
from nx_mc.study.resolving import has_current_fit
from nx_mc.support.errors import InputError
from nx_mc.support.runtime import is_watched
from nx_mc.surveys.pooling import SURVEY, has_surveys

_READING = (
    "nodes directed format sheet encoding bipartite attributes columns header decimal source "
    "target time survey weight_type sep name_sep na_values relation row_labels"
)
_FILE_TERMS = ("tree", "graph", "table")


def say(flags: Namespace, message: str) -> None:
    if not flags.quiet:
        print(message, file=sys.stderr)


def _term_parts(text: str) -> tuple[str, str, str]:
    head, _, what = text.partition(":")
    name, _, sort = head.rpartition("=")
    return name or text, sort.casefold(), what


def input_files(flags: Namespace) -> list[str]:
    terms = [
        what
        for _, sort, what in map(_term_parts, [*flags.term, flags.offset or ""])
        if sort in _FILE_TERMS
    ]
    given = [getattr(flags, name, "") for name in ("new", "links", "test", "negatives")]
    others = [name for name in given if name and name != "hard"]
    return [flags.file, *flags.nodes, *flags.tree, *flags.similarity, *terms, *others]


def graph_of(flags: Namespace) -> nx.Graph:
    source = sys.stdin.buffer if flags.file == "-" else flags.file
    options = {name: getattr(flags, name) for name in _READING.split()}
    options["nodes"] = flags.nodes or None
    G = read_silently(
        source,
        command=True,
        fitted_weight=flags.weight or None,
        weight=flags.weight_column,
        **options,
    )
    say(flags, G.graph[UNDERSTOOD])
    return G


def named_nodes(G: nx.Graph, names: list[str] | None, side: int) -> list[Any] | None:
    """Find the nodes that were named. Where both sides have an id, it is the node on this side."""
    if names is None:
        return None
    second = {name: node for node, name in own_names(G).items()}
    return [
        second[name] if name in second and (side == 1 or name not in G) else name for name in names
    ]


def listed_pairs(path: str, flags: Namespace, G: nx.Graph) -> list[list[Any]]:
    """Read rows of node names. A first row that names no node of the graph is a header."""
    grids, request = table_grids(path, flags.encoding, flags.decimal, command=True)
    rows = [list(map(label, row)) for row in trimmed(grids[0], request).rows]
    known = {*G, *own_names(G).values()}
    is_header = len(rows) > 1 and known.isdisjoint(rows[0])
    columns: list[int] = list(range(min(map(len, rows), default=0)))
    if is_header:
        # Where the ends are named, as in "id,source,target", they need not come first.
        ends = pair_lists.named_ends(rows[0]) if len(columns) != 4 else None
        columns = list(ends or columns)
        are_ids = not ends and any(character.isdigit() for character in "".join(rows[0][:2]))
        rows = rows if are_ids and not named_ends(rows[0][:2]) else rows[1:]
    if len(columns) < 2:
        raise request.error("Each row needs the two nodes of a pair.")
    sides = [named_nodes(G, [row[k] for row in rows], place % 2) for place, k in enumerate(columns)]
    return list(map(list, zip(*sides, strict=True)))


def benchmark_options(flags: Namespace, G: nx.Graph) -> dict[str, Any]:
    """Collect the test links, negatives and measures of a comparison."""
    options: dict[str, Any] = {"keep_connected": flags.keep_connected}
    if flags.hits:
        options["hits"] = flags.hits
    test = [tuple(row[:2]) for row in listed_pairs(flags.test, flags, G)] if flags.test else None
    negatives: Any = flags.negatives
    if negatives not in (None, "hard"):
        rows = listed_pairs(negatives, flags, G)
        negatives = [tuple(row[:2]) for row in rows]
        links = set(map(frozenset, test or ()))
        if rows and len(rows[0]) == 4 and frozenset(negatives[0]) in links:
            negatives = {}
            for row in rows:
                negatives.setdefault(tuple(row[:2]), []).append(tuple(row[2:]))
    return options | {"test": test, "negatives": negatives}


def _pair_table(path: str, flags: Namespace, column: str = "") -> dict[tuple[Any, Any], Any]:
    """A matrix with names, or rows of two nodes and then values, as a mapping from pairs."""
    grids, request = table_grids(path, flags.encoding, flags.decimal, command=True)
    grid = trimmed(grids[0], request)
    body = grid[1:]
    names = list(map(label, grid.rows[0]))[1 - body.width :]
    first, *columns = map(body.column, range(max(body.width, 1)))
    point = decimal_mark((cell for column in columns for cell in column), grid.delimiter, request)
    listed = len(columns) == 2 or named_ends(grid.rows[0][:2])
    if listed and len(columns) > 1 and set(names) != set(map(label, first)):
        if len(columns) > 2 and column not in names:
            raise request.error(f"Name the term after one of its columns: {some(names[1:], 9)}.")
        k = names.index(column) if column in names else 1
        pairs = zip(map(label, first), map(label, columns[0]), strict=True)
        return dict(zip(pairs, typed(columns[k], names[k], point, request), strict=True))
    return {
        (label(row), name): value
        for name, cells in zip(names, columns, strict=False)
        for row, value in zip(first, typed(cells, name, point, request), strict=True)
        if value is not None
    }


def _term(text: str, flags: Namespace) -> tuple[str, Any]:
    name, sort, what = _term_parts(text)
    if sort == "reciprocity":
        return name, nx_mc.Reciprocity()
    names = what.split(",")
    log = {"log": True} if sort.startswith("log-") else {}
    makers: dict[str, Any] = {
        "same": lambda: nx_mc.Same(what),
        "difference": lambda: nx_mc.Difference(*names[:2], **log),
        "exceeds": lambda: nx_mc.Exceeds(*names[:2]),
        "product": lambda: nx_mc.Product(*names[:2], **log),
        "overlap": lambda: nx_mc.Overlap(*names[:2]),
        "source": lambda: nx_mc.Source(what, **log),
        "target": lambda: nx_mc.Target(what, **log),
        "distance": lambda: nx_mc.Spatial(names[0], names[1]),
        "tree": lambda: nx_mc.Phylogenetic(what),
        "graph": lambda: nx_mc.read_graph(what),
        "table": lambda: _pair_table(what, flags, name),
    }
    makers |= {
        f"log-{sort}": makers[sort] for sort in ("difference", "product", "source", "target")
    }
    if sort not in makers or not what or (sort == "distance" and len(names) != 2):
        raise InputError(
            f"--term takes such as same:office or distance:x,y, not {text!r}. The sorts are"
            f" {', '.join(makers)}."
        )
    return name, makers[sort]()


def _correlations(flags: Namespace) -> list[Any]:
    found: list[Any] = [nx_mc.Phylogenetic(path) for path in flags.tree]
    found += [nx_mc.Similarity(_pair_table(path, flags)) for path in flags.similarity]
    if flags.taxonomy:
        found.append(nx_mc.Phylogenetic.from_taxonomy(flags.taxonomy))
    if flags.spatial:
        found.append(nx_mc.Spatial(*flags.spatial))
    if flags.lat_lon:
        found.append(nx_mc.Spatial.from_lat_lon(*flags.lat_lon))
    return found


def fit_options(flags: Namespace, G: nx.Graph) -> dict[str, Any]:
    """Collect the options of `fit` whose flags were given."""
    options = {name: getattr(flags, name) for name in DEFAULTS if name in flags}
    if flags.family is not None:
        options["family"] = flags.family.replace("-", "_")
    if flags.family not in (None, "auto", "bernoulli") and flags.weight is None:
        options["weight"] = "weight"
    if not options["weight"]:  # the reader has recorded the type, for whatever takes the counts
        del options["weight_type"]
    known = set().union(*G.nodes.values())
    names = [
        part
        for name in flags.covariates or ()
        for part in ([name] if name in known else name.split(","))
    ]
    options["covariates"] = names or None
    options["correlation"] = _correlations(flags) or None
    options["terms"] = dict(_term(text, flags) for text in flags.term) or None
    options["offset"] = flags.offset and _term(flags.offset, flags)[1]
    options["progress"] = False if flags.quiet and is_watched() else None
    options = {name: value for name, value in options.items() if value is not None}
    lends = flags.command != "fit" and has_current_fit(G)
    if flags.command != "fit" and stored_prefixes(G) and not lends:
        stale = "The graph has changed since the fit stored in it, so that is not used."
        say(flags, f"{stale} To carry it on, run nx-mc fit --update.")
        erase_all(G)  # so that this is said just once
    if UNKNOWN in G.graph and not lends:
        options["unknown"] = G.graph[UNKNOWN]
    return options


def hiding_options(
    flags: Namespace, G: nx.Graph, options: dict[str, Any], default: str
) -> dict[str, Any]:
    """Rare links take the file's counts, and future ones its times, unless others are named."""
    if flags.missing == "rare" and any(w != 1 for *_, w in G.edges(data="weight", default=1)):
        options.setdefault("weight", "weight")
    time = "time" if flags.time or flags.missing == "future" else None
    return {"missing": flags.missing or default, "time": time}


def focal_of(flags: Namespace) -> Any:
    return False if flags.focal == "none" else flags.focal


def survey_of(flags: Namespace, G: nx.Graph) -> str | None:
    """The attribute of the surveys: if they were named, or were found and suit the question."""
    if flags.survey:
        return SURVEY
    if flags.survey is False or flags.missing or flags.time or not has_surveys(G):
        return None
    say(flags, "The surveys are fitted together. To pool them, pass --no-survey.")
    return SURVEY
