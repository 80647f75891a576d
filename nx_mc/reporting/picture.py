"""The picture that leads a report: the network, with the links to look for. It is plain SVG."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import networkx as nx
import numpy as np

from nx_mc.network.network import Network
from nx_mc.reporting.words import Words
from nx_mc.support.arguments import Array, Node
from nx_mc.support.selection import best_of
from nx_mc.support.tables import shortened
from nx_mc.traits.layout import web_order

_WIDTH = 480
_HEIGHT = 400  # of one set of nodes
_MOST_NODES = 120
_MOST_OF_A_SIDE = 22
_MOST_LINKS = 900
_ROW = 17  # the height of a name
_LETTER = 5.9  # its width
_COLUMNS = 150, 330
_NAMED_HUBS = 6


@dataclass(frozen=True)
class _Scene:
    """The `places` of nodes by their numbers, the `links` (2, n) among those, and their weights."""

    places: dict[int, Array]
    links: Array
    weights: Array
    height: float


def _among(ends: Array, weights: Array, nodes: Array) -> tuple[Array, Array]:
    inside = np.flatnonzero(np.isin(ends, nodes).all(axis=0))
    kept = inside[best_of(weights[inside], _MOST_LINKS)]
    return ends[:, kept], weights[kept]


def _two_columns(network: Network, ends: Array, merits: Array) -> _Scene:
    sides = [members[best_of(merits[members], _MOST_OF_A_SIDE)] for members in network.members]
    links, weights = _among(ends, network.pairs.link_weights, np.concatenate(sides))
    rows, cols = ((side[:, None] == end) * 1.0 for side, end in zip(sides, links, strict=True))
    height = _ROW * max(map(len, sides))
    places = {}
    for x, side, order in zip(_COLUMNS, sides, web_order((rows * weights) @ cols.T), strict=True):
        for rank, node in enumerate(side[order].tolist()):
            places[node] = np.array([x, 1.5 * _ROW + height * (rank + 0.5) / len(side)])
    return _Scene(places, links, weights, height + 2 * _ROW)


def _by_springs(network: Network, ends: Array, merits: Array, sought: Array) -> _Scene:
    # Of a large graph, the surroundings of the missing links are shown.
    nearness = np.bincount(ends[::-1][np.isin(ends, sought)], minlength=len(merits))
    nearness[sought] = nearness.max() + 1
    nodes = best_of(nearness + merits / (merits.max() + 1), _MOST_NODES)
    links, weights = _among(ends, network.pairs.link_weights, nodes)
    G = nx.Graph(np.hstack([links, sought]).T.tolist())
    G.add_nodes_from(nodes.tolist() if len(merits) <= _MOST_NODES else ())
    apart = nx.floyd_warshall_numpy(G)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    distances = {u: dict(zip(G, row, strict=True)) for u, row in zip(G, apart, strict=True)}
    points = np.array(list(nx.kamada_kawai_layout(G, distances).values()))
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-9)
    points = 20 + points * (_WIDTH - 40, _HEIGHT - 40)
    return _Scene(dict(zip(G, points, strict=True)), links, weights, _HEIGHT)


def _path(a: Array, b: Array, is_bent: bool, style: str, width: float) -> str:
    middle = (a[0] + b[0]) / 2
    bend = f"C{middle:.0f} {a[1]:.0f} {middle:.0f} {b[1]:.0f} " if is_bent else "L"
    route = f"M{a[0]:.0f} {a[1]:.0f}{bend}{b[0]:.0f} {b[1]:.0f}"
    return f'<path class="{style}" stroke-width="{width:.1f}" d="{route}"/>'


def _text(place: Array, words: str, style: str, anchor: str = "middle") -> str:
    where = f'x="{place[0]:.0f}" y="{place[1]:.0f}" text-anchor="{anchor}"'
    return f'<text class="{style}" {where}>{escape(words)}</text>'


def _numbers(scene: _Scene, sought: Array, is_bent: bool, taken: list[Array]) -> Iterator[str]:
    """Number each missing link where it is furthest from the other numbers."""
    shares = np.array([0.5, 0.4, 0.6, 0.3, 0.7])
    for number, (u, v) in enumerate(sought.T.tolist(), 1):
        # Where along each axis a curve with level ends is, or else a straight line.
        across = 1.5 * shares * (1 - shares) + shares**3 if is_bent else shares
        down = shares**2 * (3 - 2 * shares) if is_bent else shares
        spots = scene.places[u] + np.column_stack([across, down]) * (
            scene.places[v] - scene.places[u]
        )
        room = [min([20.0, *(math.dist(spot, other) for other in taken)]) for spot in spots]
        spot = spots[np.argmax(room)]
        taken.append(spot)
        yield f'<circle class="badge" cx="{spot[0]:.0f}" cy="{spot[1]:.0f}" r="7.5"/>'
        yield _text(spot, str(number), "number")


def _scattered_names(scene: _Scene, names: dict[int, str], taken: list[Array]) -> Iterator[str]:
    """Put each name beside its node where it covers no other name or number, or leave it out."""
    boxes = [(spot, 8.0) for spot in taken]
    for node, name in names.items():
        reach = len(name) * _LETTER / 2 + 2
        for shift in (
            (0, -14),
            (0, 15),
            (reach + 9, 0),
            (-reach - 9, 0),
            (reach, -14),
            (-reach, 15),
        ):
            spot = scene.places[node] + shift
            spot[0] = np.clip(spot[0], reach, _WIDTH - reach)
            if all(
                abs(spot[0] - x) > reach + half or abs(spot[1] - y) > 13 for (x, y), half in boxes
            ):
                boxes.append((spot, reach))
                yield _text(spot, name, "name")
                break


def picture(network: Network, missing: list[tuple[Node, Node]], words: Words) -> tuple[str, str]:
    """Draw the network with these pairs dashed and numbered, and give a caption."""
    ends = network.numbers(*network.pairs.links)
    degree = np.bincount(ends.ravel(), minlength=len(network.nodes))
    sought = np.array([[network.index[node] for node in pair] for pair in missing], np.int64)
    sought = sought.reshape(-1, 2).T
    merits = degree + (degree.max() + 1) * np.isin(np.arange(len(degree)), sought)
    has_sides = network.kind == "bipartite"
    scene = (
        _two_columns(network, ends, merits)
        if has_sides
        else _by_springs(network, ends, merits, sought)
    )
    places = scene.places

    excess = scene.weights - scene.weights.min(initial=np.inf)
    widths = 0.7 + 4 * np.sqrt(excess / excess.max(initial=1e-9))
    parts = [
        _path(places[u], places[v], has_sides, "seen", width)
        for (u, v), width in zip(scene.links.T.tolist(), widths, strict=True)
    ]
    parts += [_path(places[u], places[v], has_sides, "sought", 2) for u, v in sought.T.tolist()]
    for node, (x, y) in places.items():
        style = "second" if has_sides and x == _COLUMNS[1] else "first"
        radius = 2.5 + 5 * np.sqrt(degree[node] / max(degree.max(), 1))
        parts.append(f'<circle class="{style}" cx="{x:.0f}" cy="{y:.0f}" r="{radius:.1f}"/>')
    taken: list[Array] = []
    parts += _numbers(scene, sought, has_sides, taken)
    names = {
        node: shortened(network.nodes[node], 21)
        for node in sorted(places, key=lambda k: -merits[k])
    }
    if has_sides:
        for node, name in names.items():
            shift, anchor = (-11, "end") if places[node][0] == _COLUMNS[0] else (11, "start")
            parts.append(_text(np.add(places[node], (shift, 0)), name, "name", anchor))
        for x, title, anchor in zip(_COLUMNS, words.roles, ("end", "start"), strict=True):
            parts.append(
                _text(
                    np.array([x, 10]),
                    shortened(title.removeprefix("nodes of the ").capitalize(), 20),
                    "side",
                    anchor,
                )
            )
    else:
        most = len(np.unique(sought)) + _NAMED_HUBS
        parts += _scattered_names(scene, dict(list(names.items())[:most]), taken)

    caption = "Grey lines are the links seen."
    caption += " Dashed ones are those to look for." if missing else ""
    if len(places) < len(degree):
        caption += f" The picture shows {len(places):,} of the {len(degree):,} {words.nodes}."
    frame = f'viewBox="0 0 {_WIDTH} {scene.height:.0f}" role="img" aria-label="The network"'
    return f'<svg id="picture" {frame}>{"".join(parts)}</svg>', caption
