"""The features that the learners of releases 0.2 and 0.3 take by position, in their order.

These lists never change.
"""

from collections.abc import Collection
from itertools import count


def _of_both_ends(names: list[str]) -> list[str]:
    return [f"{end}_{name}" for end in ("first", "second") for name in names]


FEATURES = [
    "model_log_odds", "trait_distance", "three_step_paths", "three_step_share",
    "common_neighbours", "resource_allocation", "jaccard", "overlap", "surprising_paths",
    "shared_targets", "paths_forward", "paths_back", "shared_sources", "reverse_link",
    "walk_overlap", "walk_cosine", "distance_at_most", "distance_at_least",
    *_of_both_ends([
        "degree", "component_size", "partners_mean_degree", "partners_largest_degree",
        "partners_attention", "walk_return", "clustering", "out_degree", "in_degree",
        "is_isolated", "is_leaf", "centrality", "links_explained", "lookalike_votes",
        "lookalike_share", "strength", "singletons", "doubletons", "singleton_share",
        "ease_weak_ridge", "ease_strong_ridge",
    ]),
]  # fmt: skip
OF_GRAPH = [
    "graph_links", "graph_density", "graph_smaller_side", "graph_larger_side", "graph_dimensions",
    "graph_degree_variation", "graph_leaf_share", "graph_isolated_per_leaf", "graph_clustering",
    "graph_reciprocity", "graph_singleton_share", "graph_is_directed", "graph_is_bipartite",
    "graph_has_ease", "graph_has_weights",
]  # fmt: skip
_PATTERNS = [
    "pattern_log_odds_weak_ridge", "pattern_log_odds_strong_ridge", "path_density",
    "communities_2", "communities_4", "communities_8", "communities_20",
    *_of_both_ends([
        "best_jaccard", "best_containment", "touching_share", "lift", "linked_twins",
        "jaccard_votes", "containment_votes", "twins", "nearest_jaccard", "square_clustering",
        "robbins_narrow", "robbins_wide", "robbins_raw", "degree_rank", "degree_over_mean",
        "degree_over_unlinked", "degree_over_largest", "partners_log_degree_mean",
        "partners_log_degree_sd", "partners_log_degree_least", "side_unevenness",
        "side_leaf_share",
    ]),
]  # fmt: skip
_CONTRASTS = [
    f"pattern_contrast_{name}"
    for name in (
        "weak_ridge", "strong_ridge", "path_density", "damped_path_density", "lift", "sum_degree",
        "sum_squared_degree",
    )
]  # fmt: skip
_HALF_LIVES = "short", "medium", "long"
_TIMES = [
    *_of_both_ends([
        *(f"events_{half_life}" for half_life in _HALF_LIVES), "events_newest",
        *(f"new_links_{half_life}" for half_life in _HALF_LIVES), "new_links_newest", "age",
    ]),
    *(f"shared_{sort}_{span}" for sort in ("events", "new_links") for span in _HALF_LIVES),
]  # fmt: skip

STRUCTURE_0_3 = [*_PATTERNS, *FEATURES]
PRETRAINED_0_3 = (*STRUCTURE_0_3, *OF_GRAPH, *_CONTRASTS, "seeks_rare_links")
PRETRAINED_0_2 = (*FEATURES, *(f"relative_{name}" for name in FEATURES), *OF_GRAPH)


def _numbered(available: Collection[str], *templates: str) -> list[str]:
    """Fill the templates with 0, 1 and so on, for as long as that names a feature."""
    names: list[str] = []
    for number in count():
        group = [name for t in templates if (name := t.format(number)) in available]
        if not group:
            break
        names += group
    return names


def of_learner(structure: list[str], available: Collection[str]) -> list[str]:
    """Order what a graph's own learner takes. Which extras there are depends on the graph."""
    cosines = [f"attribute_cosine_{{}}_after_{steps}_steps" for steps in (0, 1, 2, 4)]
    names = [
        "starting_log_odds",
        *(f"raw_{name}" for name in _of_both_ends(["ease_weak_ridge", "ease_strong_ridge"])),
        *structure,
        *_numbered(available, "term_{}"),
        *_numbered(available, *cosines),
        *_numbered(available, "shared_words_{}"),
        *_numbered(available, "attribute_gap_{}"),
    ]
    for end in ("first", "second"):
        names += _numbered(available, f"{end}_attribute_votes_{{}}", f"{end}_attribute_share_{{}}")
        names += _numbered(available, f"{end}_attribute_{{}}")
    spectral = [f"spectral_{rank}" for rank in (16, 40, 80, 136, 200)]
    return names + [name for name in (*_TIMES, *spectral, "completed_ease") if name in available]
