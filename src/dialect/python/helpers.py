"""The helpers that exported functions may call. Each export holds only those that it uses.

An array stands for a frame of cells, and `k` is the number of its leading axes that are the frame.
"""

import math
from typing import Any

Array = Any


def _namespace(y: Array) -> Any:
    """The Array API namespace of an array. Dask's comes from array-api-compat."""
    if hasattr(y, "__array_namespace__"):
        return y.__array_namespace__()
    from array_api_compat import array_namespace

    return array_namespace(y)


def _paired(x: Array, y: Array) -> tuple[Array, Array]:
    """The two arrays, with their leading axes lined up."""
    rank = max(x.ndim, y.ndim)
    return x[(..., *[None] * (rank - x.ndim))], y[(..., *[None] * (rank - y.ndim))]


def _residue(xp: Any, x: Any, y: Any) -> Array:
    """y modulo x, or y itself where x is 0."""
    x, y = xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64)
    return xp.where(x == 0, y, y % xp.where(x == 0, xp.ones_like(x), x))


def _framed(xp: Any, y: Array, k: int, frame: tuple[int, ...]) -> Array:
    """Each cell of y, repeated to fill a frame that starts with its own."""
    spread = y[(*[slice(None)] * k, *[None] * (len(frame) - k), ...)]
    return xp.broadcast_to(spread, (*frame, *y.shape[k:]))


def _along(y: Array, axis: int, index: int | slice) -> Array:
    """y, indexed along one axis."""
    return y[(*[slice(None)] * (axis % y.ndim), index, ...)]


def _take(xp: Any, y: Array, axis: int, count: int) -> Array:
    """The first `count` positions of an axis, or the last, with zeros for any that are lacking."""
    axis %= y.ndim
    lacking = abs(count) - y.shape[axis]
    if lacking <= 0:
        return _along(y, axis, slice(count) if count >= 0 else slice(count, None))
    zeros = xp.zeros((*y.shape[:axis], lacking, *y.shape[axis + 1 :]), dtype=y.dtype)
    return xp.concat((y, zeros) if count > 0 else (zeros, y), axis=axis)


def _drop(y: Array, axis: int, count: int) -> Array:
    """All but the first `count` positions of an axis, or the last."""
    count = max(-y.shape[axis], min(count, y.shape[axis]))
    return _along(y, axis, slice(count, None) if count >= 0 else slice(count))


def _select(xp: Any, y: Array, axis: int, indices: list[int]) -> Array:
    """The given positions of an axis. A negative one counts from the end."""
    return xp.take(y, xp.asarray([i + y.shape[axis] * (i < 0) for i in indices]), axis=axis % y.ndim)


def _reshape(xp: Any, y: Array, k: int, shape: tuple[int, ...]) -> Array:
    """The items of each cell, repeated or cut short to fill a shape."""
    have, need = math.prod(y.shape[k:]), math.prod(shape)
    items = xp.reshape(y, (*y.shape[:k], have))
    if have == 1:
        items = xp.broadcast_to(items, (*y.shape[:k], need))
    elif have < need:
        items = xp.concat([items] * -(-need // have), axis=k)
    return xp.reshape(items[..., :need], (*y.shape[:k], *shape))


def _permute(xp: Any, y: Array, k: int, places: tuple[int, ...]) -> Array:
    """Each cell with its axes moved to the given places."""
    if sorted(places) != list(range(y.ndim - k)):
        raise ValueError("each axis needs a place of its own")
    return xp.permute_dims(y, (*range(k), *(k + places.index(i) for i in range(len(places)))))


def _join(xp: Any, x: Array, y: Array, k: int, *, last: bool) -> Array:
    """The cells of x and y, joined along their first axis, or their last."""
    rank = max(x.ndim, y.ndim, k + 1)
    axis = rank - 1 if last else k
    longer = x if x.ndim >= y.ndim else y
    one = (*longer.shape[:axis], 1, *longer.shape[axis + 1 :])

    def full(part: Array) -> Array:
        if part.ndim == k:
            return _framed(xp, part, k, one)
        return part if part.ndim == rank else xp.expand_dims(part, axis=axis)

    return xp.concat((full(x), full(y)), axis=axis)
