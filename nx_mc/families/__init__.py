"""The distributions of a pair's outcome, given its linear predictor."""

from nx_mc.families.bernoulli import Bernoulli
from nx_mc.families.family import Family
from nx_mc.families.lognormal import LogNormal
from nx_mc.families.negative_binomial import NegativeBinomial
from nx_mc.families.poisson import Poisson
from nx_mc.network.network import Network
from nx_mc.support.errors import InputError, warn

FAMILIES: dict[str, type[Family]] = {
    "bernoulli": Bernoulli,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
    "lognormal": LogNormal,
}
_FEW_FRACTIONS = 0.2  # of the weights


def check_family_name(name: object) -> None:
    if not isinstance(name, str) or name not in ("auto", *FAMILIES):
        raise InputError(f"family must be one of {['auto', *FAMILIES]}, not {name!r}.")


def family_for(network: Network, name: str) -> Family:
    """The family of that name, if the weights suit it; for "auto", the one that they call for."""
    pairs = network.pairs
    if name != "auto":
        family = FAMILIES[name]()
        family.check(None if pairs.weights is None else pairs.link_weights, network.weight)
        return family
    if pairs.weights is None or (pairs.weights == 1).all():
        return Bernoulli()
    return NegativeBinomial() if pairs.has_counts else LogNormal()


def check_choice(network: Network, name: str) -> None:
    """Refuse a family that does not suit, and warn where a few fractions decide "auto"."""
    family = family_for(network, name)
    if name == "auto" and isinstance(family, LogNormal):
        weights = network.pairs.link_weights
        odd = weights[weights % 1 > 0]
        if 0 < len(odd) <= _FEW_FRACTIONS * len(weights):
            warn(
                f"{network.weight!r} holds whole counts but for a few, such as {odd[0]:g}, so the "
                "weights are fitted as log-normal. If they are counts, correct or round those; "
                "to confirm, pass family='lognormal'."
            )
