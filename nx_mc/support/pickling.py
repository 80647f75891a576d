"""Pickles that hold a class's name, a version and plain values, so that classes are free to move.

Pickles of releases 0.1 and 0.2 name modules instead. Those that are gone are forwarded.
"""

import sys
from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

_VERSION = 1
# Where the classes that pickles hold live today. Any other is a family.
HOMES = {
    "attributes.covariates": "Categories Numbers Vectors",
    "attributes.kernels": "Attributes",
    "attributes.phylogenetic": "Phylogenetic _Forest _Partial _Taxonomic _Tips",
    "attributes.similarity": "Similarity _Matrix",
    "attributes.spatial": "Spatial _Points",
    "attributes.tables": "LabelledTable",
    "attributes.terms": (
        "Difference Exceeds Level Offset Overlap Product Reciprocity Same Source Target _Distances"
    ),
    "attributes.trees": "Tree",
    "evaluation.comparison_result": "Comparison",
    "evaluation.forecast_validation": "ForecastValidation",
    "evaluation.goodness": "GoodnessOfFit",
    "families.lognormal": "Sizes",
    "forecasting.blending": "Correction",
    "forecasting.engine": "Engine NewTraits",
    "forecasting.forecaster": "Forecaster",
    "forecasting.gaussian_process": "Process",
    "forecasting.learners": "Belief TraitRegression",
    "forecasting.mixture": "Mixture",
    "forecasting.new_nodes": "Joining",
    "forecasting.regressors": "LeastSquares UsersRegression",
    "forecasting.result": "Forecast",
    "forecasting.role": "RoleForecaster",
    "forecasting.uncertainty": "Uncertainty",
    "model.posterior": "Gaussians",
    "model.draws": "Draws",
    "model.form": "Form",
    "model.model": "Model Traits",
    "model.state": "Effects Estimation State",
    "network.network": "Network",
    "network.overlaps": "OverlapValues",
    "network.paths": "Paths",
    "network.sightings": "Sightings",
    "network.terms": "EndValues LinkValues ReverseArcs TableValues Term",
    "missing.links": "MissingLinks",
    "missing.metrics": "MetricEstimates",
    "missing.spurious": "SpuriousLinks",
    "prediction.stacking.stacked": "Stacked",
    "prediction.stacking.released.learners": "Inputs _Head",
    "prediction.unseen": "Unseen",
    "study.question": "Question",
    "support.logistic": "Logistic",
    "surveys.learning": "SiteModels",
    "surveys.own_attributes": "OwnAttributes",
    "surveys.released": "Chances Learnt",
    "surveys.result": "Surveys",
    "traits.mantel": "MantelTest",
    "traits.regression": "Regression TraitRegressions",
}
_HOME_OF = {name: home for home, names in HOMES.items() for name in names.split()}
_OLD_MODULES = [
    "forecasting.validation",
    "model.sizes",
    "prediction.comparison",
    "prediction.goodness",
    "prediction.paths",
    "traits.phylogenetic",
    "traits.spatial",
    "traits.trees",
]


def _class(name: str) -> Any:
    return getattr(import_module(f"nx_mc.{_HOME_OF.get(name, 'families')}"), name)


def blank(name: str, version: int) -> Any:
    """An instance without its state. Pickles name this function, so it stays here."""
    if version > _VERSION:
        from nx_mc.support.errors import StoredFitError  # which imports NetworkX

        raise StoredFitError(f"This {name} was pickled by a newer nx_mc. Upgrade, or fit again.")
    return object.__new__(_class(name))


class Plain:
    """Pickles as its name and its attributes, without those that are only cached."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __reduce_ex__(self, protocol: Any) -> Any:
        cls = type(self)
        if not cls.__module__.startswith(f"nx_mc.{_HOME_OF.get(cls.__name__, 'families')}"):
            return super().__reduce_ex__(protocol)  # a user's subclass
        return blank, (cls.__name__, _VERSION), self.__getstate__()


def moved_classes(module: str, *names: str) -> Callable[[str], Any]:
    """Make a module's `__getattr__`, by which old pickles find the classes that have left it."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _class(name)

    return find


class _Forwarder(ModuleType):
    """Imports the present module only once one of its classes is asked for."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return _class(name)


def forward_old_modules() -> None:
    for old in _OLD_MODULES:
        sys.modules.setdefault(f"nx_mc.{old}", _Forwarder(f"nx_mc.{old}"))
