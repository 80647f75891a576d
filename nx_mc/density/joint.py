"""The joint posterior of traits, scales and shared parameters, on an unbounded scale.

Traits are non-centred. For each trait k and point p, with u and a standard normal:

    y_kp = u_kp + gain_k (F a_k)_p            F has the attributes, if there are any
    y_kp = rho_k y_k,out + sqrt(1 - rho_k^2) y_kp      for an in-trait
    x_kp = scale_k y_kp
    h_p  = intercept + height_sd y_0p - (1 - gamma) (|x_p|^2 - |scale|^2)

The centrality is h + |x|^2, so it is centred on gamma times the squared distance from the middle.
Each role has its own height_sd, gamma and gains. A scale's prior is exponential, with a mean that
falls from one dimension to the next: idle dimensions shrink, and their number is averaged over.
"""

from math import exp, sqrt, tanh
from typing import NamedTuple

import numpy as np

from nx_mc.density.exact import Cells, add_runs
from nx_mc.support.arguments import Array
from nx_mc.support.compiled import compiled, inlined
from nx_mc.support.lanes import LANES, load, repeated, store, total

# After the u's and a's, a position has these rows of hyperparameters, and then the shared ones.
SCALE = 0
RHO = 1
GAIN = 2
HEIGHT_SD = 4
GAMMA = 5
INTERCEPT = 6
HYPER_ROWS = 7


class Joint(NamedTuple):
    cells: Cells
    signs: Array  # of each trait; 0 for the centrality
    members: Array  # (roles, stride): 1 for a role's points
    in_traits: int  # where they start; 0 if the graph is not directed
    features: Array  # F: (columns, stride)
    feature_roles: Array
    centres: Array  # of the prior of each entry of a position from the hyperparameters on
    widths: Array  # normal if positive; if negative, minus the mean of an exponential of the exp
    shape_grid: Array  # rows: the shape parameter, the family's constant, and its gradient


class Scratch(NamedTuple):
    unmixed: Array  # each is (traits, stride)
    mixed: Array
    table: Array
    pulls: Array
    cells: Array  # twice the stride; the second half has |x|^2 - |scale|^2
    sums: Array
    shared: Array


@inlined
def hyper_rows(joint: Joint) -> tuple[int, int]:
    """The place of the first hyperparameter, and the length of their rows."""
    depth = len(joint.signs)
    return depth * (joint.members.shape[1] + len(joint.features)), max(depth, 2)


@inlined
def log_prior(joint: Joint, entry: int, value: float) -> tuple[float, float]:
    """Give the log prior of a hyperparameter or a shared parameter, and its gradient."""
    offset = value - joint.centres[entry]
    width = joint.widths[entry]
    if width < 0:
        ratio = exp(offset) / -width
        return offset - ratio, 1 - ratio
    return -((offset / width) ** 2) / 2, -offset / width**2


@compiled
def place(joint: Joint, position: Array, scratch: Scratch) -> None:
    """Fill the scratch's table (traits, stride) and shared parameters, from a flat `position`."""
    _, _, members, in_traits, features, feature_roles, _, _, _ = joint
    unmixed, mixed, table, _, _, _, shared = scratch
    depth, stride = table.shape
    hyper, row = hyper_rows(joint)
    for k in range(depth):
        for at in range(0, stride, LANES):
            store(unmixed, k * stride + at, load(position, k * stride + at))
        for column in range(len(features)):
            gain = exp(position[hyper + (GAIN + feature_roles[column]) * row + k])
            size = repeated(gain * position[depth * (stride + column) + k])
            for at in range(0, stride, LANES):
                value = load(unmixed, k * stride + at) + size * load(features, column * stride + at)
                store(unmixed, k * stride + at, value)
        for at in range(0, stride, LANES):
            store(mixed, k * stride + at, load(unmixed, k * stride + at))
        rho = tanh(position[hyper + RHO * row + k]) if in_traits else 0.0
        for at in range(k * stride, k * stride + in_traits, LANES):
            part = sqrt(1 - rho * rho) * load(unmixed, at + in_traits) + rho * load(unmixed, at)
            store(mixed, at + in_traits, part * load(members, at - k * stride))

    for at in range(0, stride, LANES):
        store(table, at, repeated(0))
    for k in range(1, depth):
        scale = exp(position[hyper + SCALE * row + k])
        for at in range(0, stride, LANES):
            x = scale * load(mixed, k * stride + at)
            store(table, k * stride + at, x)
            store(table, at, load(table, at) + x * x - scale * scale)
    for at in range(0, stride, LANES):
        far = load(table, at)
        height = repeated(0)
        for role in range(len(members)):
            part = exp(position[hyper + HEIGHT_SD * row + role]) * load(mixed, at)
            part -= (1 - position[hyper + GAMMA * row + role]) * far
            height += (part + position[hyper + INTERCEPT * row]) * load(members, role * stride + at)
        store(table, at, height)
        store(scratch.cells, stride + at, far)
    for k in range(len(shared)):
        shared[k] = position[hyper + HYPER_ROWS * row + k]


@inlined
def _constant(grid: Array, shape: float) -> tuple[float, float]:
    """Give the family's constant and its gradient at a shape, by cubic Hermite interpolation."""
    step = grid[0, 1] - grid[0, 0]
    where = (shape - grid[0, 0]) / step
    where = min(where, grid.shape[1] - 1.001) if where > 0 else 0.0  # a diverging shape may be NaN
    k = int(where)
    t = where - k
    rise = (grid[1, k + 1] - grid[1, k]) / step
    a, b = 3 * rise - 2 * grid[2, k] - grid[2, k + 1], grid[2, k] + grid[2, k + 1] - 2 * rise
    value = grid[1, k] + step * t * (grid[2, k] + t * (a + t * b))
    return value, grid[2, k] + t * (2 * a + 3 * t * b)


@compiled
def potential(
    joint: Joint, position: Array, scratch: Scratch, with_value: int, gradient: Array
) -> float:
    """Fill `gradient`, as long as `position`, and give minus the log posterior if asked to."""
    cells, signs, members, in_traits, features, feature_roles, centres, _, grid = joint
    unmixed, mixed, table, pulls, spare, sums, shared = scratch
    depth, stride = table.shape
    hyper, row = hyper_rows(joint)
    place(joint, position, scratch)
    for at in range(0, depth * stride, LANES):
        store(pulls, at, repeated(0))
    for k in range(len(sums)):
        sums[k] = 0
    add_runs(cells, 0, len(cells.owners), table, signs, shared, with_value, spare, pulls, sums)

    value = sums[0]
    for k in range(len(centres)):
        density, slope = log_prior(joint, k, position[hyper + k])
        value -= density
        gradient[hyper + k] = -slope
    for k in range(len(shared)):
        gradient[hyper + HYPER_ROWS * row + k] += sums[1 + k]
    constant, in_shape = _constant(grid, shared[0])
    value += constant
    gradient[hyper + HYPER_ROWS * row] += in_shape

    # From here on `pulls` becomes the gradient in `mixed`, and `spare` has that in |x|^2.
    for at in range(0, stride, LANES):
        in_height = load(pulls, at)
        in_far = repeated(0)
        in_mixed = repeated(0)
        for role in range(len(members)):
            in_role = in_height * load(members, role * stride + at)
            height_sd = exp(position[hyper + HEIGHT_SD * row + role])
            in_mixed += height_sd * in_role
            in_far -= (1 - position[hyper + GAMMA * row + role]) * in_role
            gradient[hyper + HEIGHT_SD * row + role] += height_sd * total(in_role * load(mixed, at))
            gradient[hyper + GAMMA * row + role] += total(in_role * load(spare, stride + at))
        gradient[hyper + INTERCEPT * row] += total(in_height)
        store(pulls, at, in_mixed)
        store(spare, at, in_far)
    for k in range(1, depth):
        scale = exp(position[hyper + SCALE * row + k])
        in_scale = repeated(0)
        for at in range(0, stride, LANES):
            x = load(table, k * stride + at)
            in_far = load(spare, at)
            in_x = 2 * (signs[k] * load(pulls, k * stride + at) + in_far * x)
            in_scale += in_x * x - 2 * scale * scale * in_far
            store(pulls, k * stride + at, scale * in_x)
        gradient[hyper + SCALE * row + k] += total(in_scale)

    squares = repeated(0)
    for k in range(depth):
        if in_traits:
            rho = tanh(position[hyper + RHO * row + k])
            rest = sqrt(1 - rho * rho)
            in_rho = repeated(0)
            for at in range(k * stride, k * stride + in_traits, LANES):
                source = load(members, at - k * stride)
                pull = load(pulls, at + in_traits) * source
                in_rho += pull * (rest * load(unmixed, at) - rho * load(unmixed, at + in_traits))
                store(pulls, at + in_traits, load(pulls, at + in_traits) + (rest - 1) * pull)
                store(pulls, at, load(pulls, at) + rho * pull)
            gradient[hyper + RHO * row + k] += rest * total(in_rho)
        for at in range(k * stride, (k + 1) * stride, LANES):
            store(gradient, at, load(pulls, at) + load(position, at))
            squares += load(position, at) * load(position, at)
        for column in range(len(features)):
            products = repeated(0)
            for at in range(0, stride, LANES):
                products += load(pulls, k * stride + at) * load(features, column * stride + at)
            entry = depth * (stride + column) + k
            of_gain = (GAIN + feature_roles[column]) * row + k
            in_size = exp(position[hyper + of_gain]) * total(products)
            gradient[entry] = in_size + position[entry]
            gradient[hyper + of_gain] += in_size * position[entry]
            value += position[entry] ** 2 / 2
    return float(value + np.float64(total(squares)) / 2)
