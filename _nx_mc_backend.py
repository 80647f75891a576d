"""The backend's entry in NetworkX's help.

Every `import networkx` loads this module, so it lies outside the package and imports nothing.
"""

_NAMES = (
    "adamic_adar_index",
    "cn_soundarajan_hopcroft",
    "common_neighbor_centrality",
    "jaccard_coefficient",
    "preferential_attachment",
    "ra_index_soundarajan_hopcroft",
    "resource_allocation_index",
    "within_inter_cluster",
)
_NOTE = "Gives the same values from compiled code. A call with few pairs is left to NetworkX."


def get_info() -> dict[str, object]:
    return {
        "backend_name": "mc",
        "project": "nx_mc",
        "package": "nx_mc",
        "short_summary": "Compiled link prediction, from the matching-centrality package.",
        "functions": {name: {"additional_docs": _NOTE} for name in _NAMES},
    }
