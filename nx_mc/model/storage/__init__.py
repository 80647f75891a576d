"""A fit as node and graph attributes. `docs/storage.md` describes the format."""

from nx_mc.model.storage.format import PREFIX, trait_names
from nx_mc.model.storage.loading import Stored, find, informing_attributes, prefix_of_trait
from nx_mc.model.storage.writing import check_prefix, erase_all, write

__all__ = [
    "PREFIX",
    "Stored",
    "check_prefix",
    "erase_all",
    "find",
    "informing_attributes",
    "prefix_of_trait",
    "trait_names",
    "write",
]
