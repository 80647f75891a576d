"""All that the stack knows about the pairs of one network, as named features."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_mc.model.state import State
from nx_mc.prediction.stacking import ease
from nx_mc.prediction.stacking.attribute_features import AttributeFeatures, Described
from nx_mc.prediction.stacking.features import Features, safe_log
from nx_mc.prediction.stacking.peers import PeerFeatures
from nx_mc.prediction.stacking.pretrained import Pretrained
from nx_mc.prediction.stacking.time_features import TimeFeatures
from nx_mc.support.arguments import Array
from nx_mc.support.columns import Columns

START = "starting_log_odds"  # those learnt elsewhere, which a graph's own learner corrects
COMPLETION = "completed_ease"
SHARED_PARTNERS = "damped_resource_allocation"
_EASE = [f"{end}_{name}" for end in ("first", "second") for name in ease.PENALTIES]


@dataclass(frozen=True, eq=False)
class View:
    """Describes pairs. What they share is worked out on first use.

    Attributes
    ----------
    state : State
        The fit of the network.
    pretrained : Pretrained or None
        Without it, the log odds start from the model's.
    rare : bool
        Whether the links sought are rare or future ones, and not lost at random.
    described, times : optional
        What the nodes' attributes and the times of the links say.
    completed : bool
        Whether EASE is also fitted with its likely links filled in.
    """

    state: State
    pretrained: Pretrained | None
    rare: bool
    described: Described | None = None
    times: TimeFeatures | None = None
    completed: bool = False

    @property
    def is_informed(self) -> bool:
        """Whether there are features of which nothing was learnt elsewhere."""
        return bool(self.described or self.times or self.state.network.terms)

    @cached_property
    def features(self) -> Features:
        return Features(self.state)

    @cached_property
    def attributes(self) -> AttributeFeatures | None:
        return AttributeFeatures(self.described, self.features) if self.described else None

    @cached_property
    def _completion(self) -> Array | None:
        return ease.completed(self.state.network.pairs) if self.completed else None

    @cached_property
    def _peers(self) -> PeerFeatures:
        return PeerFeatures(self.features)

    @cached_property
    def _of_graph(self) -> Columns:
        question = Columns.of({"seeks_rare_links": self.rare})
        return Columns.side_by_side([self.features.of_graph(), question], np.float32)

    def prepare(self, for_learner: bool) -> None:
        """Work out what pairs share, before several threads ask for it at once."""
        _ = self._of_graph, self._peers
        if for_learner:
            _ = self.attributes, self._completion

    def structure(self, i: Array, j: Array) -> Columns:
        """Give the features that every graph has."""
        return Columns.side_by_side([self._peers(i, j), self.features(i, j)])

    def pretrained_inputs(self, structure: Columns) -> Columns:
        return Columns.side_by_side([structure, self._of_graph.repeated(len(structure))])

    def starting_log_odds(self, structure: Columns) -> Array:
        if self.pretrained is None:
            return structure.column("model_log_odds").astype(float)
        return self.pretrained.log_odds(self.pretrained_inputs(structure))

    def _extras(self, i: Array, j: Array) -> list[Columns]:
        """Give the features that only some graphs have."""
        pairs = self.state.network.pairs
        extras = [
            Columns.of({f"term_{number}": np.arcsinh(term(i, j))})
            for number, term in enumerate(pairs.terms)
        ]
        if self.attributes is not None:
            extras.append(self.attributes(i, j))
        if self.times is not None:
            extras.append(self.times(i, j))
        if self.times is not None and pairs.square:
            shared = safe_log(self.features.resource_allocation(i, j), 0.02)
            extras.append(Columns.of({SHARED_PARTNERS: shared}))
        if self._completion is not None:
            extras.append(Columns.of({COMPLETION: self._completion[i, j]}))
        return extras

    def __call__(self, i: Array, j: Array) -> Columns:
        """Give all that a graph's own learner sees."""
        structure = self.structure(i, j)
        start = Columns.of({START: self.starting_log_odds(structure)})
        # The top of the list is nearly linear in the raw scores of EASE.
        squashed = structure.select(_EASE)
        raw = Columns(squashed.names, ease.unsquashed(squashed.values)).prefixed("raw_")
        return Columns.side_by_side([start, raw, structure, *self._extras(i, j)], float)
