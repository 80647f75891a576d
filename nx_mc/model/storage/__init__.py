"""A fit as node and graph attributes. `docs/storage.md` describes the format."""

from nx_mc.model.storage.format import PREFIX, trait_names
from nx_mc.model.storage.reading import NoCurrentFit, links_among, read, read_current, sides_hold
from nx_mc.model.storage.writing import check_prefix, erase_all, write

__all__ = [
    "PREFIX",
    "NoCurrentFit",
    "check_prefix",
    "erase_all",
    "links_among",
    "read",
    "read_current",
    "sides_hold",
    "trait_names",
    "write",
]
