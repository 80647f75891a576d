"""The matching-centrality model of Rohr, Naisbit, Mazza and Bersier, for NetworkX graphs.

Each name is imported on first use, with the libraries it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nx_mc.support.imports import collector_paused, filters_kept
from nx_mc.support.pickling import forward_old_modules

if TYPE_CHECKING:
    from nx_mc.attributes.phylogenetic import Phylogenetic
    from nx_mc.attributes.similarity import Similarity
    from nx_mc.attributes.spatial import Spatial
    from nx_mc.attributes.terms import (
        Difference,
        Exceeds,
        Overlap,
        Product,
        Reciprocity,
        Same,
        Source,
        Target,
    )
    from nx_mc.drawing.dendrogram import draw_dendrogram
    from nx_mc.drawing.evaluation import draw_comparison, draw_forecast
    from nx_mc.drawing.matrix import draw_matrix
    from nx_mc.drawing.residuals import draw_residuals
    from nx_mc.drawing.space import draw_traits
    from nx_mc.drawing.web import draw_web
    from nx_mc.evaluation.comparison import compare_predictors
    from nx_mc.evaluation.comparison_result import Comparison
    from nx_mc.evaluation.forecast_validation import ForecastValidation, validate_forecast
    from nx_mc.evaluation.goodness import GoodnessOfFit, goodness_of_fit
    from nx_mc.evaluation.model_comparison import compare_models
    from nx_mc.evaluation.negatives import sample_non_links
    from nx_mc.evaluation.splitting import split_edges
    from nx_mc.files.reading import from_table, read_graph
    from nx_mc.forecasting.embedding import NodeEmbedding
    from nx_mc.forecasting.forecast import fit_forecaster, forecast, forecast_links
    from nx_mc.forecasting.forecaster import Forecaster
    from nx_mc.forecasting.result import Forecast
    from nx_mc.missing.links import MissingLinks, missing_links
    from nx_mc.missing.metrics import MetricEstimates, estimate_metrics
    from nx_mc.missing.spurious import SpuriousLinks, spurious_links
    from nx_mc.model.model import Model, Traits
    from nx_mc.model.simulation import matching_centrality_graph
    from nx_mc.prediction.baselines import (
        adamic_adar_index,
        common_neighbor_count,
        degree_product,
        jaccard_coefficient,
        preferential_attachment,
        resource_allocation_index,
    )
    from nx_mc.prediction.latent import matching_centrality
    from nx_mc.prediction.rivals.predictors import hierarchical_random_graph, stochastic_block_model
    from nx_mc.prediction.stacking.predictor import fit_stacked, stacked_matching_centrality
    from nx_mc.prediction.stacking.stacked import Stacked
    from nx_mc.prediction.top import recommend, top_links
    from nx_mc.prediction.undirected_rules import (
        cn_soundarajan_hopcroft,
        common_neighbor_centrality,
        ra_index_soundarajan_hopcroft,
        within_inter_cluster,
    )
    from nx_mc.reporting.page import report
    from nx_mc.study.fit import fit
    from nx_mc.study.updating import update
    from nx_mc.support.errors import (
        ConvergenceWarning,
        InputError,
        InputWarning,
        MissingExtraError,
        StoredFitError,
        TooLargeError,
        UnknownNodeError,
    )
    from nx_mc.surveys.fit import fit_surveys
    from nx_mc.surveys.result import Surveys
    from nx_mc.surveys.rewiring import compare_surveys
    from nx_mc.traits.clustering import clusters, linkage, trait_distance
    from nx_mc.traits.layout import trait_layout
    from nx_mc.traits.mantel import MantelTest, mantel_test
    from nx_mc.traits.regression import Regression, TraitRegressions, explain_traits, regress

__version__ = "0.4.0"

forward_old_modules()

_HOMES = {
    "drawing.web": "draw_web",
    "surveys.rewiring": "compare_surveys",
    "missing.metrics": "MetricEstimates estimate_metrics",
    "forecasting.embedding": "NodeEmbedding",
    "forecasting.forecaster": "Forecaster",
    "study.updating": "update",
    "missing.spurious": "SpuriousLinks spurious_links",
    "evaluation.negatives": "sample_non_links",
    "prediction.undirected_rules": (
        "cn_soundarajan_hopcroft common_neighbor_centrality ra_index_soundarajan_hopcroft "
        "within_inter_cluster"
    ),
    "attributes.phylogenetic": "Phylogenetic",
    "attributes.similarity": "Similarity",
    "attributes.spatial": "Spatial",
    "attributes.terms": "Exceeds Overlap Product Difference Reciprocity Same Source Target",
    "drawing.dendrogram": "draw_dendrogram",
    "drawing.evaluation": "draw_comparison draw_forecast",
    "drawing.matrix": "draw_matrix",
    "drawing.residuals": "draw_residuals",
    "drawing.space": "draw_traits",
    "evaluation.comparison": "compare_predictors",
    "evaluation.comparison_result": "Comparison",
    "evaluation.forecast_validation": "ForecastValidation validate_forecast",
    "evaluation.goodness": "GoodnessOfFit goodness_of_fit",
    "evaluation.model_comparison": "compare_models",
    "evaluation.splitting": "split_edges",
    "files.reading": "read_graph from_table",
    "study.fit": "fit",
    "forecasting.forecast": "fit_forecaster forecast forecast_links",
    "forecasting.result": "Forecast",
    "model.model": "Model Traits",
    "model.simulation": "matching_centrality_graph",
    "prediction.baselines": (
        "adamic_adar_index common_neighbor_count degree_product jaccard_coefficient "
        "preferential_attachment resource_allocation_index"
    ),
    "prediction.latent": "matching_centrality",
    "missing.links": "MissingLinks missing_links",
    "prediction.rivals.predictors": "hierarchical_random_graph stochastic_block_model",
    "prediction.stacking.predictor": "fit_stacked stacked_matching_centrality",
    "prediction.stacking.stacked": "Stacked",
    "prediction.top": "recommend top_links",
    "reporting.page": "report",
    "support.errors": (
        "ConvergenceWarning InputError InputWarning MissingExtraError StoredFitError TooLargeError "
        "UnknownNodeError"
    ),
    "surveys.fit": "fit_surveys",
    "surveys.result": "Surveys",
    "traits.clustering": "clusters linkage trait_distance",
    "traits.layout": "trait_layout",
    "traits.mantel": "MantelTest mantel_test",
    "traits.regression": "Regression TraitRegressions explain_traits regress",
}

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "Difference",
    "Exceeds",
    "Forecast",
    "ForecastValidation",
    "Forecaster",
    "GoodnessOfFit",
    "InputError",
    "InputWarning",
    "MantelTest",
    "MetricEstimates",
    "MissingExtraError",
    "MissingLinks",
    "Model",
    "NodeEmbedding",
    "Overlap",
    "Phylogenetic",
    "Product",
    "Reciprocity",
    "Regression",
    "Same",
    "Similarity",
    "Source",
    "Spatial",
    "SpuriousLinks",
    "Stacked",
    "StoredFitError",
    "Surveys",
    "Target",
    "TooLargeError",
    "TraitRegressions",
    "Traits",
    "UnknownNodeError",
    "adamic_adar_index",
    "clusters",
    "cn_soundarajan_hopcroft",
    "common_neighbor_centrality",
    "common_neighbor_count",
    "compare_models",
    "compare_predictors",
    "compare_surveys",
    "degree_product",
    "draw_comparison",
    "draw_dendrogram",
    "draw_forecast",
    "draw_matrix",
    "draw_residuals",
    "draw_traits",
    "draw_web",
    "estimate_metrics",
    "explain_traits",
    "fit",
    "fit_forecaster",
    "fit_stacked",
    "fit_surveys",
    "forecast",
    "forecast_links",
    "from_table",
    "goodness_of_fit",
    "hierarchical_random_graph",
    "jaccard_coefficient",
    "linkage",
    "mantel_test",
    "matching_centrality",
    "matching_centrality_graph",
    "missing_links",
    "preferential_attachment",
    "ra_index_soundarajan_hopcroft",
    "read_graph",
    "recommend",
    "regress",
    "report",
    "resource_allocation_index",
    "sample_non_links",
    "split_edges",
    "spurious_links",
    "stacked_matching_centrality",
    "stochastic_block_model",
    "top_links",
    "trait_distance",
    "trait_layout",
    "update",
    "validate_forecast",
    "within_inter_cluster",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or a checker would accept any name

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                with filters_kept(), collector_paused():
                    return globals().setdefault(
                        name, getattr(import_module(f"nx_mc.{module}"), name)
                    )
        raise AttributeError(f"module 'nx_mc' has no attribute {name!r}")
