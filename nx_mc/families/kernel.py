"""A family's loss as machine code, which other compiled code calls by its address.

So the density is compiled once, whatever the family.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import register_jitable

from nx_mc.support.compiled import callback, intrinsic
from nx_mc.support.imports import collector_paused
from nx_mc.support.lanes import LANES, check_bounds, load, repeated, store, total

# Of lanes of predictors and outcomes, and the shape parameter: the loss and its two gradients.
Loss = Callable[[Any, Any, Any], tuple[Any, Any, Any]]

_SINGLES = types.CPointer(types.float32)
_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(_SINGLES, _SINGLES, _SINGLES, types.intp, _DOUBLES, _DOUBLES, types.intp)


@cache
def _callback(loss: Loss) -> Any:
    register_jitable(forceinline=True, error_model="numpy")(loss)

    def over_cells(
        cells: Any, outcomes: Any, trials: Any, size: int, shape: Any, sums: Any, with_loss: int
    ) -> None:
        parameter = repeated(shape[0])
        in_shape = repeated(0)
        if with_loss:  # apart, as most steps do without
            for at in range(0, size, LANES):
                value = loss(load(cells, at), load(outcomes, at), parameter)[0]
                sums[0] += total(load(trials, at) * value)
        for at in range(0, size, LANES):
            _, gradient, shape_gradient = loss(load(cells, at), load(outcomes, at), parameter)
            store(cells, at, load(trials, at) * gradient)
            in_shape += load(trials, at) * shape_gradient
        sums[1] += total(in_shape)

    over_cells.__qualname__ = loss.__qualname__  # the cache goes by this name
    with collector_paused():  # the first use of Numba loads most of it
        return callback(over_cells, _SIGNATURE)


def address_of(loss: Loss) -> int:
    return int(_callback(loss).address)


@intrinsic
def apply_loss(
    typing: Any,
    address: Any,
    cells: Any,
    outcomes: Any,
    trials: Any,
    first: Any,
    size: Any,
    shape: Any,
    sums: Any,
    with_loss: Any,
) -> Any:
    """Overwrite the predictors in `cells` with the loss's gradient in them.

    A cell stands for some `trials` with this mean outcome; those two arrays are read from `first`
    on. The loss, if asked for, is added to `sums[0]`, and its gradient in `shape[0]` to `sums[1]`.
    """

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def start(k: int) -> Any:
            return context.make_array(signature.args[k])(context, builder, arguments[k]).data

        lanes = builder.add(arguments[5], arguments[5].type(LANES - 1))
        length = builder.and_(lanes, lanes.type(-LANES))
        for k, place in ((1, length.type(0)), (2, arguments[4]), (3, arguments[4])):
            check_bounds(context, builder, signature.args[k], arguments[k], place, length)
        shifted = [builder.gep(start(k), [arguments[4]]) for k in (2, 3)]
        values = [start(1), *shifted, arguments[5], start(6), start(7), arguments[8]]
        prototype = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(arguments[0], prototype.as_pointer()), values)

    whole = types.intp
    return types.void(whole, cells, outcomes, trials, whole, whole, shape, sums, whole), lower
