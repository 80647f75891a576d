"""`Study`: all that a call is about."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from nx_mc.attributes.bases import Bases, bases_of
from nx_mc.attributes.kernels import Attributes
from nx_mc.inference.estimator import Estimator
from nx_mc.inference.soundness import sound_fit
from nx_mc.model.state import State
from nx_mc.network.field_records import FieldRecords
from nx_mc.network.network import Network
from nx_mc.network.times import Events
from nx_mc.study.findings import checked
from nx_mc.study.options import Options
from nx_mc.study.question import Question
from nx_mc.support.arguments import Records
from nx_mc.support.errors import ConvergenceWarning, warn
from nx_mc.support.runtime import serial_libraries


@dataclass(frozen=True, eq=False)
class Study:
    """Nodes are numbered in the order of the graph.

    `attributes` has, by role, the covariates and correlations that are to inform the fit. `counted`
    is the network with the graph's counts, where rare links are sought and the fit ignores those.
    """

    network: Network
    records: Records
    options: Options
    stored: State | None = None
    attributes: Mapping[int, Attributes] = field(default_factory=dict)
    question: Question = field(default_factory=Question)
    events: Events | None = None
    counted: Network | None = None
    field_records: FieldRecords | None = None  # where rare links are sought

    @property
    def estimator(self) -> Estimator:
        return self.options.estimator

    @cached_property
    def bases(self) -> Bases:
        with serial_libraries():
            return bases_of(self.attributes)

    def with_estimator(self, **changes: Any) -> "Study":
        return replace(self, options=self.options.with_estimator(**changes))

    def variational(self) -> "Study":
        """Give the study without the sampler, and without a fit that came from it."""
        method = "ml" if self.estimator.method == "ml" else "bayes"
        study = self
        if self.stored is not None and self.stored.draws is not None:
            options = replace(self.options, estimator=self.estimator.like(self.stored))
            study = replace(self, options=options, stored=None)
        return study.with_estimator(method=method, draws=0)

    def fitted(self, *, for_ranking: bool = False) -> State:
        """The fit that was stored or passed in, if that applies; else a new one.

        A fit that is far off warns, unless it only serves a learner `for_ranking`.
        """
        if self.stored is not None:
            return self.stored
        state, faults = sound_fit(self.estimator, self.network, self.bases)
        for fault in () if for_ranking else faults:
            warn(fault, ConvergenceWarning)
        if not for_ranking:
            state = checked(state, self.estimator, self.attributes, self.bases)
        names = *map(str, self.options.covariates), *map(repr, self.options.correlations)
        if not names:
            return state
        return replace(state, estimation=replace(state.estimation, informed_by=names))

    def uninformed(self) -> State:
        """Give a fit whose traits no attribute has shaped, so that attributes can explain them."""
        state = self.fitted()
        if not state.estimation.informed_by:
            return state
        warn(
            f"The stored traits were informed by {', '.join(state.estimation.informed_by)}, so"
            " explaining them by attributes would be circular. The graph is fitted anew without"
            " those."
        )
        options = replace(self.options, covariates=[], correlations=[])
        plain = replace(self, network=state.network, options=options, stored=None, attributes={})
        return plain.with_estimator(**vars(self.estimator.like(state))).fitted()
