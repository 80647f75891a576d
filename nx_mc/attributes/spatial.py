"""Correlation that decays with distance."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nx_mc.attributes.correlation import Correlation, Layout
from nx_mc.attributes.covariates import read_numbers
from nx_mc.support.arguments import Array, Records, attribute_name
from nx_mc.support.errors import InputError, warn
from nx_mc.support.values import is_missing

_EARTH_RADIUS_KM = 6371.0088
_SCALES = 30
_SCALE_REACH = (0.05, 100.0)  # times the least and the greatest distance: correlations of 0 and 1
_SAME_PLACE = 1e-9  # as a share of the greatest coordinate
_NEARLY_PLANAR = 30  # degrees of latitude, where one of longitude is 13% shorter


class _Points(Layout):
    parameter = "range"

    def __init__(self, points: Array, spherical: bool, nugget: bool) -> None:
        self.points = points
        self.spherical = spherical
        placed = points[~np.isnan(points).any(axis=1)]
        self.resolution = _SAME_PLACE * (np.abs(placed).max(initial=0) or 1)
        distinct = np.unique(np.round(placed / self.resolution) + 0.0, axis=0)
        self.free_share = nugget or len(distinct) < len(placed)

    def pair_distance(self, u: Array, v: Array) -> Array:
        """A node without coordinates is infinitely far from the others."""
        distance = np.sqrt(sum(np.square(axis[u] - axis[v]) for axis in self.points.T))
        if self.spherical:
            half_chord = np.minimum(distance / (2 * _EARTH_RADIUS_KM), 1)
            distance = 2 * _EARTH_RADIUS_KM * np.arcsin(half_chord)
        distance[np.isnan(distance)] = np.inf
        distance[u == v] = 0
        return distance

    def similarity(self, rows: Array, cols: Array, scale: float) -> Array:
        return np.exp(-self.distance(rows, cols) / scale)

    def features(self, known: Array) -> Array:
        return self.points

    def scales(self, rows: Array) -> Array:
        distance = self.distance(rows, rows)
        apart = distance[(distance > self.resolution) & np.isfinite(distance)]
        if not len(apart):
            return np.ones(1)
        return np.geomspace(_SCALE_REACH[0] * apart.min(), _SCALE_REACH[1] * apart.max(), _SCALES)


@dataclass(frozen=True)
class Spatial(Correlation):
    """Correlation exp(-distance / range), with planar coordinates in two node attributes.

    Parameters
    ----------
    x, y : node attribute names
    nugget : bool
        Whether a share of the variance is independent even at distance 0. It is always estimated
        where two nodes have the same coordinates.
    great_circle : bool
        Whether those are latitude and longitude, as `from_lat_lon` sets.

    Examples
    --------
    >>> import nx_mc
    >>> nx_mc.Spatial.from_lat_lon("lat", "lon")
    Spatial(x='lon', y='lat', nugget=False, great_circle=True)
    """

    x: Any
    y: Any
    nugget: bool = field(default=False, kw_only=True)
    great_circle: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in (self.x, self.y):
            attribute_name(name, "Spatial")

    @classmethod
    def from_lat_lon(cls, lat: Any, lon: Any, *, nugget: bool = False) -> "Spatial":
        """Great-circle distances in kilometres, from attributes in decimal degrees.

        Parameters
        ----------
        lat, lon : node attribute names
        nugget : bool

        Returns
        -------
        Spatial
        """
        return cls(lon, lat, nugget=nugget, great_circle=True)

    def _points(self, records: Records) -> Array:
        x, y = (read_numbers(records, name, "a coordinate") for name in (self.x, self.y))
        if not self.great_circle:
            return np.column_stack([x, y])
        for word, name, values, most in (
            ("latitude", self.y, y, 90),
            ("longitude", self.x, x, 360),
        ):
            if (beyond := np.abs(values) > most).any():
                node = list(records)[int(beyond.argmax())]
                raise InputError(
                    f"Node {node!r} has {records[node][name]!r} as its {name!r}, but a {word} lies "
                    f"within {most} degrees of 0. Are the two swapped? For projected coordinates "
                    "use Spatial(x, y)."
                )
        lon = np.radians(x)
        lat = np.radians(y)
        unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        return _EARTH_RADIUS_KM * np.column_stack(unit)

    def _warn_of_degrees(self, points: Array) -> None:
        """Degrees are nearly planar in a small region of the tropics, and nowhere else."""
        names = [str(name).casefold() for name in (self.x, self.y)]
        is_latitude = [
            bool(re.search(r"(?<![a-z])(decimal)?lat(itude)?(?![a-z])", n)) for n in names
        ]
        placed = points[~np.isnan(points).any(axis=1)]
        if sum(is_latitude) != 1 or not len(placed):
            return
        lat, lon = placed.T if is_latitude[0] else placed.T[::-1]
        are_degrees = np.abs(lat).max() <= 90 and np.abs(lon).max() <= 360
        if are_degrees and (np.ptp(lon) > 180 or np.abs(lat).max() > _NEARLY_PLANAR):
            lat_name, lon_name = (self.x, self.y) if is_latitude[0] else (self.y, self.x)
            warn(
                f"{self.x!r} and {self.y!r} look like degrees, whose distances are not planar. "
                f"Use Spatial.from_lat_lon({lat_name!r}, {lon_name!r})."
            )

    def _missing(self, records: Records) -> Array:
        return np.isnan(self._points(records).sum(axis=1))

    def _covers(self, records: Records) -> bool:
        return not all(is_missing(data.get(self.x)) for data in records.values())

    def _layout(self, records: Records) -> Layout:
        points = self._points(records)
        if not self.great_circle:
            self._warn_of_degrees(points)
        return _Points(points, self.great_circle, self.nugget)
