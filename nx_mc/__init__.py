"""The matching-centrality model of Rohr, Naisbit, Mazza and Bersier, for NetworkX graphs."""

from nx_mc.attributes.phylogenetic import Phylogenetic
from nx_mc.attributes.similarity import Similarity
from nx_mc.attributes.spatial import Spatial
from nx_mc.attributes.terms import Difference, Same, Source, Target
from nx_mc.drawing.evaluation import draw_comparison, draw_forecast
from nx_mc.drawing.matrix import draw_matrix
from nx_mc.drawing.space import draw_dendrogram, draw_traits
from nx_mc.evaluation.comparison import Comparison, compare_predictors
from nx_mc.evaluation.forecast_validation import ForecastValidation, validate_forecast
from nx_mc.evaluation.goodness import GoodnessOfFit, goodness_of_fit
from nx_mc.evaluation.splitting import split_edges
from nx_mc.fitting.fit import fit
from nx_mc.forecasting.forecast import forecast, forecast_links
from nx_mc.forecasting.result import Forecast
from nx_mc.model.model import Model, Traits
from nx_mc.model.simulation import matching_centrality_graph
from nx_mc.prediction.baselines import (
    common_neighbor_count,
    degree_product,
    jaccard_coefficient,
    preferential_attachment,
    resource_allocation_index,
)
from nx_mc.prediction.latent import matching_centrality
from nx_mc.prediction.rivals.predictors import hierarchical_random_graph, stochastic_block_model
from nx_mc.prediction.stacking.predictor import stacked_matching_centrality
from nx_mc.prediction.top import top_links
from nx_mc.support.errors import (
    ConvergenceWarning,
    InputError,
    InputWarning,
    MissingExtraError,
    StoredFitError,
    TooLargeError,
)
from nx_mc.traits.clustering import clusters, linkage, trait_distance
from nx_mc.traits.layout import trait_layout
from nx_mc.traits.mantel import MantelTest, mantel_test
from nx_mc.traits.regression import Regression, TraitRegressions, explain_traits, regress

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "Difference",
    "Forecast",
    "ForecastValidation",
    "GoodnessOfFit",
    "InputError",
    "InputWarning",
    "MantelTest",
    "MissingExtraError",
    "Model",
    "Phylogenetic",
    "Regression",
    "Same",
    "Similarity",
    "Source",
    "Spatial",
    "StoredFitError",
    "Target",
    "TooLargeError",
    "TraitRegressions",
    "Traits",
    "clusters",
    "common_neighbor_count",
    "compare_predictors",
    "degree_product",
    "draw_comparison",
    "draw_dendrogram",
    "draw_forecast",
    "draw_matrix",
    "draw_traits",
    "explain_traits",
    "fit",
    "forecast",
    "forecast_links",
    "goodness_of_fit",
    "hierarchical_random_graph",
    "jaccard_coefficient",
    "linkage",
    "mantel_test",
    "matching_centrality",
    "matching_centrality_graph",
    "preferential_attachment",
    "regress",
    "resource_allocation_index",
    "split_edges",
    "stacked_matching_centrality",
    "stochastic_block_model",
    "top_links",
    "trait_distance",
    "trait_layout",
    "validate_forecast",
]
