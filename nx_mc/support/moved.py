"""The modules that pickles of earlier releases name, and where their classes live today."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# Old module: the present one, and the classes.
_MOVED = {
    "forecasting.validation": ("evaluation.forecast_validation", ["ForecastValidation"]),
    "prediction.comparison": ("evaluation.comparison_result", ["Comparison"]),
    "prediction.goodness": ("evaluation.goodness", ["GoodnessOfFit"]),
    "traits.phylogenetic": ("attributes.phylogenetic", ["Phylogenetic", "_Taxonomic"]),
    "traits.spatial": ("attributes.spatial", ["Spatial"]),
    "traits.trees": ("attributes.trees", ["Tree"]),
}


class _Forwarder(ModuleType):
    """Imports the present module only once one of the classes is asked for."""

    def __getattr__(self, name: str) -> Any:
        home, classes = _MOVED[self.__name__.removeprefix("nx_mc.")]
        if name not in classes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"nx_mc.{home}"), name)


def forward_old_modules() -> None:
    for old in _MOVED:
        sys.modules.setdefault(f"nx_mc.{old}", _Forwarder(f"nx_mc.{old}"))
