"""The distributions of a pair's outcome, given its linear predictor."""

from nx_mc.families.bernoulli import Bernoulli
from nx_mc.families.family import Family
from nx_mc.families.lognormal import LogNormal
from nx_mc.families.negative_binomial import NegativeBinomial
from nx_mc.families.poisson import Poisson
from nx_mc.network.network import Network
from nx_mc.support.errors import InputError

FAMILIES: dict[str, type[Family]] = {
    "bernoulli": Bernoulli,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
    "lognormal": LogNormal,
}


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
    if pairs.weights is None or (pairs.weights == 1).all() or pairs.weight_type == "presence":
        return Bernoulli()
    return NegativeBinomial() if pairs.has_counts else LogNormal()
