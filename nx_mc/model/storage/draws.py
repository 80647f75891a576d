"""Posterior draws in a stored fit: one text, whose checksum is in the details."""

import base64
import zlib
from typing import Any

import numpy as np

from nx_mc.model.draws import Draws

_TYPES = {
    "codes": "u1",
    "low": "<f4",
    "step": "<f4",
    "coefficients": "<f8",
    "shape": "<f8",
    "twins": "<i4",
}


def serialise(draws: Draws) -> tuple[dict[str, Any], str]:
    """The entry in the details, and the text."""
    arrays = {name: getattr(draws, name).astype(dtype) for name, dtype in _TYPES.items()}
    raw = b"".join(array.tobytes() for array in arrays.values())
    about = {
        "shapes": {name: array.shape for name, array in arrays.items()},
        "crc32": zlib.crc32(raw),
        "signs": draws.signs.tolist(),
        "chains": draws.chains,
        "diagnostics": draws.diagnostics,
        "diverging": draws.diverging,
        "dim_probabilities": list(draws.dim_probabilities.items()),
    }
    return about, base64.b64encode(raw).decode()


def restore(about: dict[str, Any], text: str) -> Draws:
    raw = base64.b64decode(text, validate=True)
    if zlib.crc32(raw) != about["crc32"]:
        raise ValueError("the posterior draws have changed")
    arrays = {}
    start = 0
    for name, dtype in _TYPES.items():
        shape = about["shapes"][name]
        arrays[name] = np.frombuffer(raw, dtype, int(np.prod(shape)), start).reshape(shape)
        start += arrays[name].nbytes
    return Draws(
        **arrays,
        signs=np.array(about["signs"]),
        chains=about["chains"],
        diagnostics=about["diagnostics"],
        dim_probabilities=dict(about["dim_probabilities"]),
        diverging=tuple(about.get("diverging", ())),
    )
