"""Trees from Newick and Nexus text. The parser does not recurse, so any depth is read."""

import os
import re
from bisect import bisect
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

from nx_mc.attributes.trees import Tree
from nx_mc.support.errors import InputError, refuse_above
from nx_mc.support.text import decode

MOST_BYTES = 200_000_000
MOST_TREES = 100  # of a Nexus file, evenly spaced; more would hardly move their mean

# A quote opens a label only at its start, so that d'Urville needs none.
_TOKEN = re.compile(
    r"""\s*(?: (?P<comment>\[[^\]]*\]) | (?P<mark>[(),:;])
    | '(?P<single>(?:[^']|'')*)' | "(?P<double>[^"]*)" | (?P<bare>[^(),:;\[\s][^(),:;\[]*)
    | (?P<stray>\S) )""",
    re.VERBOSE,
)
_COMMENT_OR_QUOTED = re.compile(r"""\[[^\]]*\]|((?<![^\s(),=\]])(?:'(?:[^']|'')*'|"[^"]*"))""")
_NEXUS_TREE = re.compile(r"(?is)(?:^|;)\s*u?tree\s[^=;]*=\s*(?=\()")
_NEXUS_BLOCK = re.compile(r"(?i)\bbegin\s+trees\b")
_TRANSLATION = re.compile(r"""(?is);\s*translate\s((?:'(?:[^']|'')*'|[^;'])*);""")
_TRANSLATED = re.compile(r"""\s*([^\s,]+)\s+('(?:[^']|'')*'|"[^"]*"|[^,]+)\s*,?""")


def _text(source: Any) -> str:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and os.path.isfile(source)):
        try:
            refuse_above(MOST_BYTES, os.path.getsize(source), "bytes", "A tree file", "Thin it.")
            source = Path(source).read_bytes()
        except OSError as error:
            raise InputError(f"The tree file cannot be read: {error}.") from None
    if not isinstance(source, str | bytes):
        raise InputError(
            f"tree must be Newick text, a Path or a NetworkX tree, not {type(source).__name__}."
        )
    text = decode(source, "The tree") if isinstance(source, bytes) else source
    return text.lstrip("\ufeff").rstrip("\x1a").strip()


def _tokens(text: str, start: int) -> Iterator[tuple[str, str]]:
    """Marks and labels up to the end of one tree."""
    for match in _TOKEN.finditer(text, start):
        kind = match.lastgroup or ""
        if kind == "stray":
            raise InputError("The Newick tree is truncated: a comment in [ ] is never closed.")
        if match[kind] == ";" and kind == "mark":
            return
        if kind == "mark":
            yield match[kind], ""
        elif kind != "comment":
            yield (
                "label",
                (match[kind].replace("''", "'") if kind == "single" else match[kind]).strip(),
            )


def _parse(text: str, start: int, translation: dict[str, str]) -> Tree:
    parents, labels, lengths = [-1], [""], [""]  # of each vertex, in preorder
    vertex = 0
    previous = ","
    for kind, label in _tokens(text, start):
        if kind in ",)" and not vertex:
            raise InputError("The Newick tree is unbalanced: its parentheses do not match.")
        if kind == "label" and previous != "label":
            (lengths if previous == ":" else labels)[vertex] = label
        elif kind == "," or (kind == "(" and previous in "(,"):
            parents.append(vertex if kind == "(" else parents[vertex])
            labels.append("")
            lengths.append("")
            vertex = len(parents) - 1
        elif kind == ")":
            vertex = parents[vertex]
        elif kind != ":" or lengths[vertex]:
            raise InputError(
                f"The Newick tree cannot be read: {label or kind!r} is out of place after "
                f"{labels[vertex] or previous!r}. A comma may be missing."
            )
        previous = kind
    if vertex:
        raise InputError("The Newick tree is truncated: its parentheses do not match.")
    tips: dict[Hashable, int] = {}
    inner = set(parents)
    for number, label in enumerate(labels):
        name = translation.get(label, label)
        if label and number not in inner and tips.setdefault(name, number) != number:
            raise InputError(f"The tree has the duplicate tip {name!r}. Keep one, or rename them.")
    try:
        branches = [float(length) if length else None for length in lengths[1:]]
    except ValueError as error:
        raise InputError(f"A branch length of the tree cannot be read: {error}.") from None
    return Tree.build(tips, parents[1:], branches)


def _unquoted(label: str) -> str:
    return label[1:-1].replace("''", "'") if label[0] in "'\"" else label.strip()


def _nexus(text: str) -> list[Tree]:
    starts = [match.end() for match in _NEXUS_TREE.finditer(text)]
    if not starts:
        raise InputError("The Nexus text has no TREE line. Pass a file with a TREES block.")
    blocks = [match.start() for match in _NEXUS_BLOCK.finditer(text)]
    tables = {
        bisect(blocks, match.start()): {k: _unquoted(x) for k, x in _TRANSLATED.findall(match[1])}
        for match in _TRANSLATION.finditer(text)
    }
    chosen = starts[:: -(-len(starts) // MOST_TREES)]
    trees = [_parse(text, start, tables.get(bisect(blocks, start), {})) for start in chosen]
    if any(tree.vertices.keys() != trees[0].vertices.keys() for tree in trees):
        raise InputError("The trees of the Nexus text have different tips. Keep those of one set.")
    return trees


def read_trees(source: Any) -> list[Tree]:
    """The one tree of Newick text, or those of Nexus text; `source` may also name a file."""
    text = _text(source)
    plain = _COMMENT_OR_QUOTED.sub(lambda match: match[1] or "", text).strip()
    if plain[:6].upper() == "#NEXUS":
        return _nexus(plain)
    if not plain:
        raise InputError("The tree's file or text is empty. Pass a Newick or Nexus tree.")
    if not plain.startswith("("):
        raise InputError(
            f"{text[:60]!r} is neither a Newick tree, which starts with '(', nor Nexus text, nor "
            "the name of a file."
        )
    count = sum(bool(part.strip()) for part in _COMMENT_OR_QUOTED.sub("", plain).split(";"))
    if count > 1:
        raise InputError(f"The Newick text holds {count} trees. Keep just one, or use Nexus.")
    return [_parse(plain, 0, {})]
