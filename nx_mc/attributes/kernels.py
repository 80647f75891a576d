"""The attributes of a set of nodes, prepared for the learners."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.stats import skew
from sklearn.preprocessing import normalize

from nx_mc.attributes.correlation import Correlation, Layout
from nx_mc.attributes.covariates import Categories, Covariate, Numbers, Vectors, read_covariate
from nx_mc.support.arguments import Array, Node, Records
from nx_mc.support.errors import warn

_WIDE = 32  # a vector or a set of categories longer than this is compared by cosine
_SKEWED = 1.0  # a non-negative covariate more skewed than this is tried on a log scale
_FAR = 0.5  # of the training range, beyond its ends
_OUTLYING = 6.0  # standard deviations at which the default forecaster stops extrapolating
_PLACE_SAMPLE = 300
_PLACE_QUANTILES = (0.05, 0.5)  # of the distances between nodes: a local and a regional range


def impute(values: Array, known: Array) -> Array:
    """Replace NaN by the column's mean over the `known` rows."""
    absent = np.isnan(values)
    means = np.nansum(values[known], axis=0) / np.maximum((~absent[known]).sum(axis=0), 1)
    return np.where(absent, means, values)


def _evened(values: Array, known: Array) -> Array:
    """Areas, masses and concentrations act by their logarithms."""
    seen = values[known]
    if seen.min() < 0 or len(np.unique(seen)) < 3 or not skew(seen / seen.max()) > _SKEWED:
        return values
    offset = 0 if seen.min() > 0 else seen[seen > 0].min()
    logged = np.log(np.maximum(values, seen.min() / 2) + offset)
    return logged if abs(skew(logged[known])) < skew(seen / seen.max()) else values


def _matern(distance: Array) -> Array:
    scaled = 3**0.5 * distance
    return (1 + scaled) * np.exp(-scaled)


@dataclass(frozen=True, eq=False)
class Attributes:
    """Covariates and layout of some nodes. Scaling is learnt from the `known` rows alone."""

    nodes: list[Node]
    known: Array
    covariates: Sequence[Covariate]
    layout: Layout | None

    @classmethod
    def read(
        cls, records: Records, known: int, names: Sequence[Any], correlation: Correlation | None
    ) -> "Attributes":
        """The first `known` records are those of fitted nodes."""
        covariates = [read_covariate(records, name) for name in names]
        layout = None if correlation is None else correlation._layout(records)
        return cls(list(records), np.arange(known), covariates, layout)

    @property
    def new(self) -> Array:
        """The rows that are not `known`."""
        return np.setdiff1d(np.arange(len(self.nodes)), self.known)

    def warn_of_oddities(self) -> None:
        """Say what is imputed, and which new nodes are unlike the fitted ones."""
        for covariate in self.covariates:
            name = repr(covariate.name)
            self._warn(covariate.missing, f"are missing {name}, which is imputed")
            if isinstance(covariate, Categories):
                unseen = ~np.isin(covariate.codes, [-1, *covariate.codes[self.known]])
                level = covariate.levels[covariate.codes[unseen.argmax()]]
                problem = f"have a category of {name} unseen in training, such as {level!r}"
                self._warn(unseen, f"{problem}, which is treated as missing")
            elif isinstance(covariate, Numbers):
                self._warn_if_far(covariate.values[:, None], name)
            elif len(covariate.keys):  # by its largest entry, as one unseen word is ordinary
                largest = abs(covariate.values).max(axis=1).toarray().reshape(-1, 1)
                self._warn_if_far(np.where(covariate.missing[:, None], np.nan, largest), name)
        if self.layout is not None and self.layout.parameter == "range":
            points = self.layout.features(self.known)
            self._warn(np.isnan(points.sum(axis=1)), "are missing coordinates, which are imputed")
            self._warn_if_far(points, "the coordinates")

    def _warn(self, affected: Array, problem: str) -> None:
        if affected.any():
            first = self.nodes[int(affected.argmax())]
            warn(f"{affected.sum()} of the nodes, starting with {first!r}, {problem}.")

    def _warn_if_far(self, values: Array, what: str) -> None:
        values = impute(values, self.known)
        low, high = values[self.known].min(axis=0), values[self.known].max(axis=0)
        margin = _FAR * (high - low).max(initial=0) + 1e-9 * np.abs(high)
        far = ((values < low - margin) | (values > high + margin)).any(axis=1)
        self._warn(far, f"lie far outside the training range of {what}: forecasts may be poor")

    @cached_property
    def _blocks(self) -> tuple[list[Array], list[sparse.csr_array]]:
        """Each covariate as a few imputed columns, or else as a wide sparse matrix."""
        narrow, wide = [], []
        for covariate in self.covariates:
            if isinstance(covariate, Vectors) and len(covariate.keys) > _WIDE:
                wide.append(covariate.values)
            elif isinstance(covariate, Categories) and len(covariate.levels) > _WIDE:
                rows = np.flatnonzero(~covariate.missing)
                shape = len(self.nodes), len(covariate.levels)
                wide.append(
                    sparse.csr_array((np.ones(len(rows)), (rows, covariate.codes[rows])), shape)
                )
            else:
                narrow.append(impute(covariate.columns(self.known, False)[1], self.known))
        return narrow, wide

    @cached_property
    def table(self) -> Array:
        """The narrow covariates in their own units, and the layout's features."""
        placed = (
            [] if self.layout is None else [impute(self.layout.features(self.known), self.known)]
        )
        return np.hstack([np.empty((len(self.nodes), 0)), *self._blocks[0], *placed])

    @property
    def wide(self) -> list[sparse.csr_array]:
        return self._blocks[1]

    @cached_property
    def _standardised(self) -> list[Array]:
        """The narrow covariates that vary, each with a total variance of 1."""
        blocks = []
        for block in self._blocks[0]:
            if block.shape[1] == 1:
                block = _evened(block[:, 0], self.known)[:, None]
            if np.ptp(block[self.known], axis=0).any():
                centred = block - block[self.known].mean(axis=0)
                spread = np.sqrt(centred[self.known].var(axis=0).sum())
                blocks.append(np.clip(centred / spread, -_OUTLYING, _OUTLYING))
        return blocks

    @cached_property
    def _directions(self) -> list[sparse.csr_array]:
        """The wide covariates as unit vectors, rare entries weighing more (tf-idf)."""
        directions = []
        for block in self.wide:
            used = np.bincount(block[self.known].indices, minlength=block.shape[1])
            rarity = np.log((2 + len(self.known)) / (1 + used))
            directions.append(sparse.csr_array(normalize(block @ sparse.diags(rarity))))
        return directions

    @cached_property
    def _ranges(self) -> list[float]:
        if self.layout is None or self.layout.parameter != "range":
            return [1.0] * (self.layout is not None)
        some = self.known[:: -(-len(self.known) // _PLACE_SAMPLE)]
        distances = self.layout.distance(some, some)
        distances = distances[np.isfinite(distances) & (distances > 0)]
        return np.quantile(distances, _PLACE_QUANTILES).tolist() if len(distances) else []

    def similarities(self, rows: Array, cols: Array) -> list[Array]:
        """Kernels that are 1 between twins: each wide covariate, all narrow ones, the layout."""
        kernels = [(block[rows] @ block[cols].T).toarray() for block in self._directions]
        if blocks := self._standardised:
            X = np.hstack(blocks) / len(blocks) ** 0.5
            kernels.append(_matern(cdist(X[rows], X[cols])))
        if self.layout is not None:
            kernels += [self.layout.similarity(rows, cols, scale) for scale in self._ranges]
        return kernels

    def likeness(self, rows: Array, cols: Array) -> Array:
        """The mean of the `similarities`, from 0 to 1."""
        return np.maximum(np.mean(self.similarities(rows, cols), axis=0), 0)

    def kernels(self, rows: Array, cols: Array) -> list[Array]:
        """`similarities`, then linear and smoother ones, of each covariate if they are few."""
        kernels = self.similarities(rows, cols)
        if blocks := self._standardised:
            X = np.hstack(blocks) / len(blocks) ** 0.5
            kernels += [X[rows] @ X[cols].T, _matern(cdist(X[rows], X[cols]) / 3)]
            if 1 < len(blocks) <= _WIDE:
                kernels += [_matern(cdist(block[rows], block[cols]) / 2) for block in blocks]
        return kernels
