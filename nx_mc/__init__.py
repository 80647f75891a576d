"""The matching-centrality model of Rohr, Naisbit, Mazza and Bersier, for NetworkX graphs."""

from nx_mc.fitting.fit import fit
from nx_mc.model.model import Model, Traits
from nx_mc.model.simulation import matching_centrality_graph
from nx_mc.prediction.baselines import (
    common_neighbor_count,
    degree_product,
    jaccard_coefficient,
    preferential_attachment,
    resource_allocation_index,
)
from nx_mc.prediction.comparison import Comparison, compare_predictors
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.rivals import hierarchical_random_graph, stochastic_block_model
from nx_mc.prediction.splitting import split_edges
from nx_mc.prediction.stacking import stacked_matching_centrality
from nx_mc.prediction.top import top_links
from nx_mc.support.errors import (
    ConvergenceWarning,
    InputError,
    InputWarning,
    MissingExtraError,
    StoredFitError,
    TooLargeError,
)

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "InputError",
    "InputWarning",
    "MissingExtraError",
    "Model",
    "StoredFitError",
    "TooLargeError",
    "Traits",
    "common_neighbor_count",
    "compare_predictors",
    "degree_product",
    "fit",
    "hierarchical_random_graph",
    "jaccard_coefficient",
    "matching_centrality",
    "matching_centrality_graph",
    "preferential_attachment",
    "resource_allocation_index",
    "split_edges",
    "stacked_matching_centrality",
    "stochastic_block_model",
    "top_links",
]
