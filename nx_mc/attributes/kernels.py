"""The attributes of a set of nodes, and the kernels that say how alike two nodes are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from nx_mc.attributes.correlation import Correlation, Layout, covering, single
from nx_mc.attributes.covariates import (
    Categories,
    Covariate,
    Numbers,
    Vectors,
    extended,
    read_covariate,
)
from nx_mc.attributes.sides import check_present, chosen_roles, held_by, role_records
from nx_mc.network.network import Network
from nx_mc.network.pairs import ROLES, SOURCES
from nx_mc.network.paths import scaled
from nx_mc.support.arguments import Array, Node, Records
from nx_mc.support.errors import warn
from nx_mc.support.pickling import Plain

_WIDE = 32  # a vector or a set of categories longer than this is compared by cosine
_SKEWED = 1.0  # a non-negative covariate more skewed than this is tried on a log scale
_FAR = 0.5  # of the training range, beyond its ends
_OUTLYING = 6.0  # standard deviations at which the default forecaster stops extrapolating
_FEW_ROWS = 4
_LEAST_NAMES = 20
_PLACE_SAMPLE = 300
_PLACE_QUANTILES = (0.05, 0.5)  # of the distances between nodes: a local and a regional range


def impute(values: Array, known: Array) -> Array:
    """Replace NaN by the column's mean over the `known` rows."""
    absent = np.isnan(values)
    means = np.nansum(values[known], axis=0) / np.maximum((~absent[known]).sum(axis=0), 1)
    return np.where(absent, means, values)


def skew(values: Array) -> float:
    centred = values - values.mean()
    return float(np.mean(centred**3) / (np.mean(centred**2) ** 1.5 or 1))


def unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    layout = matrix.indices, matrix.indptr
    squares = sparse.csr_array((np.square(matrix.data), *layout), matrix.shape)
    norms = np.sqrt(squares @ np.ones(matrix.shape[1]))
    data = matrix.data / np.repeat(np.where(norms > 0, norms, 1), np.diff(matrix.indptr))
    return sparse.csr_array((data, *layout), matrix.shape)


def _distances(a: Array, b: Array) -> Array:
    squares = np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T
    return np.sqrt(np.maximum(squares, 0))


def _cosines(directions: sparse.csr_array, rows: Array, cols: Array) -> Array:
    if len(rows) <= _FEW_ROWS:  # a dense product with every row is then quicker than picking some
        return (directions @ directions[rows].toarray().T)[cols].T
    return (directions[rows] @ directions[cols].T).toarray()


def _evened(values: Array, known: Array) -> Array:
    """Areas, masses and concentrations act by their logarithms."""
    seen = values[known]
    if seen.min() < 0 or len(np.unique(seen)) < 3 or not skew(seen / seen.max()) > _SKEWED:
        return values
    offset = 0 if seen.min() > 0 else seen[seen > 0].min()
    logged = np.log(np.maximum(values, seen.min() / 2) + offset)
    return logged if abs(skew(logged[known])) < skew(seen / seen.max()) else values


def _matern(distance: Array) -> Array:
    stretched = 3**0.5 * distance
    return (1 + stretched) * np.exp(-stretched)


@dataclass(frozen=True, eq=False)
class Attributes(Plain):
    """Covariates and layout of some nodes. Scaling is learnt from the `known` rows alone."""

    nodes: list[Node]
    known: Array
    covariates: Sequence[Covariate]
    layouts: Sequence[Layout]

    @classmethod
    def read(
        cls, records: Records, known: int, names: Sequence[Any], correlations: Sequence[Correlation]
    ) -> "Attributes":
        """The first `known` records are those of fitted nodes."""
        covariates = [read_covariate(records, name, sentences=True) for name in names]
        layouts = [correlation._layout(records) for correlation in correlations]
        return cls(list(records), np.arange(known), covariates, layouts)

    @classmethod
    def by_role(
        cls,
        network: Network,
        known: tuple[int, int],
        everyone: Records,
        names: Sequence[Any],
        correlations: Sequence[Correlation],
    ) -> dict[int, "Attributes"]:
        """Read the attributes of every role.

        Each side of a bipartite graph takes those that it has.
        """
        check_present(everyone, names, correlations)
        if network.kind != "bipartite":
            shared = cls.read(
                role_records(everyone, network, SOURCES), known[SOURCES], names, correlations
            )
            return dict.fromkeys(chosen_roles(network, None), shared)
        found = {}
        for role in ROLES:
            records = role_records(everyone, network, role)
            found[role] = cls.read(
                records, known[role], held_by(records, names), covering(correlations, records)
            )
        return found

    def with_new(
        self, new: Records, everyone: Records, correlations: Sequence[Correlation]
    ) -> "Attributes":
        """Add new nodes after the known ones, which have their attributes in `everyone`."""
        layouts = []
        if self.layouts:
            records = {node: everyone[node] for node in self.nodes} | dict(new)
            both = zip(correlations, self.layouts, strict=True)
            layouts = [each._layout(records).anchored(old) for each, old in both]
        covariates = [extended(covariate, new) for covariate in self.covariates]
        larger = Attributes([*self.nodes, *new], self.known, covariates, layouts)
        vars(larger)["_scales"] = self._scales  # they are slow to find, and cannot have changed
        return larger

    @property
    def layout(self) -> Layout | None:
        """The only layout, for methods that take just one."""
        return single(self.layouts, "regressor='gls'")

    @property
    def new(self) -> Array:
        """The rows that are not `known`."""
        return np.delete(np.arange(len(self.nodes)), self.known)

    def warn_of_oddities(self) -> None:
        """Say what is imputed and what is unusual: of the new nodes, or of all if none is new."""
        for covariate in self.covariates:
            name = repr(covariate.name)
            self._warn(covariate.missing, f"are missing {name}, which is imputed")
            if isinstance(covariate, Categories):
                is_fitted = len(self.nodes) == len(self.known)
                if is_fitted and len(covariate.levels) == len(self.nodes) >= _LEAST_NAMES:
                    warn(f"Every node has its own {name}, so that says nothing. Leave it out.")
                unseen = ~np.isin(covariate.codes, [-1, *covariate.codes[self.known]])
                level = covariate.levels[covariate.codes[unseen.argmax()]]
                problem = f"have a category of {name} unseen in training, such as {level!r}"
                self._warn(unseen, f"{problem}, which is treated as missing")
            elif isinstance(covariate, Numbers):
                self._warn_if_far(covariate.values[:, None], name)
            elif isinstance(covariate.keys, range):  # unseen words are ordinary
                largest = abs(covariate.values).max(axis=1).toarray().reshape(-1, 1)
                self._warn_if_far(np.where(covariate.missing[:, None], np.nan, largest), name)
        for layout in (layout for layout in self.layouts if layout.parameter == "range"):
            points = layout.features(self.known)
            self._warn(np.isnan(points.sum(axis=1)), "are missing coordinates, which are imputed")
            self._warn_if_far(points, "the coordinates")

    def _warn(self, affected: Array, problem: str) -> None:
        if len(self.nodes) > len(self.known):
            affected = affected.copy()
            affected[self.known] = False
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
        """Give each covariate as a few imputed columns, or else as a wide sparse matrix."""
        narrow = []
        wide = []
        for covariate in self.covariates:
            if isinstance(covariate, Vectors) and len(covariate.keys) > _WIDE:
                wide.append(covariate.values)
            elif isinstance(covariate, Categories) and covariate.codes[self.known].max() >= _WIDE:
                shape = len(self.nodes), covariate.codes[self.known].max() + 1
                rows = np.flatnonzero(~covariate.missing & (covariate.codes < shape[1]))
                wide.append(
                    sparse.csr_array((np.ones(len(rows)), (rows, covariate.codes[rows])), shape)
                )
            else:
                narrow.append(impute(covariate.columns(self.known, False)[1], self.known))
        return narrow, wide

    @cached_property
    def table(self) -> Array:
        """The narrow covariates in their own units, and the layout's features."""
        placed = [impute(layout.features(self.known), self.known) for layout in self.layouts]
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
                scale = np.sqrt(centred[self.known].var(axis=0).sum())
                blocks.append(np.clip(centred / scale, -_OUTLYING, _OUTLYING))
        return blocks

    def standard_columns(self) -> Array:
        return np.hstack([np.empty((len(self.nodes), 0)), *self._standardised])

    @cached_property
    def directions(self) -> list[sparse.csr_array]:
        """The wide covariates as unit vectors, rare entries weighing more (tf-idf)."""
        directions = []
        for block in self.wide:
            used = np.bincount(block[self.known].indices, minlength=block.shape[1])
            rarity = np.log((2 + len(self.known)) / (1 + used))
            directions.append(unit_rows(scaled(block, rarity)))
        return directions

    @cached_property
    def _scales(self) -> list[tuple[int, float]]:
        """Give each layout's number with a scale. A spatial one has a local and a regional one."""
        is_spatial = [layout.parameter == "range" for layout in self.layouts]
        found = [(number, 1.0) for number, spatial in enumerate(is_spatial) if not spatial]
        some = self.known[:: -(-len(self.known) // _PLACE_SAMPLE)]
        for number in np.flatnonzero(is_spatial).tolist():
            distances = self.layouts[number].distance(some, some)
            distances = distances[np.isfinite(distances) & (distances > 0)]
            if len(distances):
                found += [(number, r) for r in np.quantile(distances, _PLACE_QUANTILES).tolist()]
        return found

    def similarities(self, rows: Array, cols: Array, wide: bool = True) -> list[Array]:
        """Kernels that are 1 between twins: each wide covariate, all narrow ones, the layouts."""
        kernels = [_cosines(block, rows, cols) for block in self.directions if wide]
        if blocks := self._standardised:
            a, b = (np.hstack([x[at] for x in blocks]) / len(blocks) ** 0.5 for at in (rows, cols))
            kernels.append(_matern(_distances(a, b)))
        return kernels + [self.layouts[k].similarity(rows, cols, r) for k, r in self._scales]

    def likeness(self, rows: Array, cols: Array) -> Array:
        """The mean of the `similarities`, from 0 to 1."""
        return np.maximum(np.mean(self.similarities(rows, cols), axis=0), 0)

    def kernels(self, rows: Array, cols: Array, wide: bool = True) -> list[Array]:
        """`similarities`, then linear and smoother ones, of each covariate if they are few."""
        kernels = self.similarities(rows, cols, wide)
        if blocks := self._standardised:
            a, b = (np.hstack([x[at] for x in blocks]) / len(blocks) ** 0.5 for at in (rows, cols))
            kernels += [a @ b.T, _matern(_distances(a, b) / 3)]
            if 1 < len(blocks) <= _WIDE:
                kernels += [_matern(_distances(block[rows], block[cols]) / 2) for block in blocks]
        return kernels
