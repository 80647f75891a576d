"""Naming the column that leaves regression coefficients undefined."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_mc.support.arguments import Array
from nx_mc.support.errors import InputError

COLLINEAR = 1e-8  # what is left of a standardised column once the earlier ones are taken out


def check_columns(names: Sequence[Any], X: Array, noun: str, where: str) -> None:
    """Refuse a column that is constant, or a combination of the others and a constant."""
    for name, column in zip(names, X.T, strict=True):
        if np.ptp(column) <= COLLINEAR**1.5 * np.abs(column).max():
            raise InputError(f"The {noun} {name!r} is constant {where}. Leave it out.")
    centred = X - X.mean(axis=0)
    R: Any = np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r")
    for k in np.flatnonzero(np.abs(np.diag(R)) < COLLINEAR)[:1].tolist():
        weights = np.linalg.solve(R[:k, :k], R[:k, k])
        others = [names[m] for m in range(k) if abs(weights[m]) > COLLINEAR**0.5]
        raise InputError(f"The {noun} {names[k]!r} is collinear with {others}. Leave one out.")
