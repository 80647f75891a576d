"""Moves of the hyperparameters that leave every linear predictor as it is.

Where the links fix the traits well, a non-centred scale cannot move unless all of them move with
it. Interweaving these centred moves with any others (Yu and Meng 2011) frees it, and they cost no
likelihood.
"""

from math import exp, log, sqrt, tanh

from nx_mc.density.joint import (
    GAMMA,
    HEIGHT_SD,
    INTERCEPT,
    RHO,
    SCALE,
    Joint,
    Scratch,
    hyper_rows,
    log_prior,
    place,
)
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import inlined

_WIDER = 1.2  # than its target, is a proposal


def noise_shape(joint: Joint) -> tuple[int, int]:
    """Give the shape of the standard normal numbers that `recentre` uses up."""
    return len(joint.signs) + 2, 3


@inlined
def _proposal(squares: float, count: int, noise: Array) -> tuple[float, float]:
    """Propose a change in the log scale of `count` normal numbers, which are divided by it.

    Also gives how far the log of the chance to accept it exceeds that of a uniform number, but for
    the scale's prior.
    """
    best = log(squares / count) / 2
    sd = _WIDER / sqrt(2 * count)
    change = best + sd * noise[0]
    gain = squares * (1 - exp(-2 * change)) / 2 - count * change
    gain += (noise[0] ** 2 - (best / sd) ** 2) / 2
    return change, gain + (noise[1] ** 2 + noise[2] ** 2) / 2


@inlined
def _prior_gain(joint: Joint, position: Array, entry: int, change: float) -> float:
    first, _ = hyper_rows(joint)
    before = position[first + entry]
    return log_prior(joint, entry, before + change)[0] - log_prior(joint, entry, before)[0]


@inlined
def _scale_trait(
    joint: Joint, position: Array, k: int, role: int, factor: float
) -> tuple[float, int]:
    """Multiply the u's and a's of a trait, in one role or (-1) in all.

    Gives the sum of their squares, and their number.
    """
    depth = len(joint.signs)
    stride = joint.members.shape[1]
    squares = 0.0
    count = 0
    for point in range(stride):
        member = joint.members[role, point] or (role < 0 and joint.members[0, point])
        if member:
            position[k * stride + point] *= factor
            squares += position[k * stride + point] ** 2
            count += 1
    for column in range(len(joint.features)):
        if role < 0 or joint.feature_roles[column] == role:
            position[depth * (stride + column) + k] *= factor
            squares += position[depth * (stride + column) + k] ** 2
            count += 1
    return squares, count


@inlined
def _shift(joint: Joint, position: Array, entry: int, heights: Array, noise: float) -> None:
    """A Gibbs step of a hyperparameter that adds these `heights`, which the first u's give back."""
    first, row = hyper_rows(joint)
    for role in range(len(joint.members)):
        height_sd = exp(position[first + HEIGHT_SD * row + role])
        for point in range(len(heights)):
            if joint.members[role, point]:
                heights[point] /= height_sd
    rho = tanh(position[first + RHO * row])
    for point in range(joint.in_traits):
        surplus = heights[joint.in_traits + point] - rho * heights[point]
        heights[joint.in_traits + point] = surplus / sqrt(1 - rho * rho)
    precision = joint.widths[entry] ** -2
    pull = log_prior(joint, entry, position[first + entry])[1]
    for point in range(len(heights)):
        precision += heights[point] ** 2
        pull += heights[point] * position[point]
    change = pull / precision + noise / sqrt(precision)
    position[first + entry] += change
    for point in range(len(heights)):
        position[point] -= change * heights[point]


@inlined
def recentre(joint: Joint, position: Array, scratch: Scratch, noise: Array) -> None:
    first, row = hyper_rows(joint)
    depth = len(joint.signs)
    roles = len(joint.members)
    stride = joint.members.shape[1]
    intercept = INTERCEPT * row
    gamma = (position[first + GAMMA * row] + position[first + GAMMA * row + roles - 1]) / 2
    for k in range(1, depth):
        entry = SCALE * row + k
        change, gain = _proposal(*_scale_trait(joint, position, k, -1, 1.0), noise[k])
        lift = (gamma - 1) * exp(2 * position[first + entry]) * (exp(2 * change) - 1)
        gain += _prior_gain(joint, position, entry, change)
        if gain + _prior_gain(joint, position, intercept, lift) > 0:
            _scale_trait(joint, position, k, -1, exp(-change))
            position[first + entry] += change
            position[first + intercept] += lift

    for group in range(1 if joint.in_traits else roles):  # in-traits move with the out-traits
        role, last = (-1, 2) if joint.in_traits else (group, group + 1)
        sums = _scale_trait(joint, position, 0, role, 1.0)
        change, gain = _proposal(*sums, noise[-1 - group])
        for member in range(group, last):
            gain += _prior_gain(joint, position, HEIGHT_SD * row + member, change)
        if gain > 0:
            _scale_trait(joint, position, 0, role, exp(-change))
            for member in range(group, last):
                position[first + HEIGHT_SD * row + member] += change

    place(joint, position, scratch)
    heights = scratch.cells[:stride]
    far = scratch.cells[stride:]
    for role in range(-1, roles):
        for point in range(stride):
            anyone = max(joint.members[0, point], joint.members[-1, point])
            heights[point] = anyone if role < 0 else far[point] * joint.members[role, point]
        entry = intercept if role < 0 else GAMMA * row + role
        _shift(joint, position, entry, heights, noise[0, 1 + role])
