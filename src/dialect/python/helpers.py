"""The helpers that exported functions may call. Each export holds only those that it uses.

An array stands for a frame of cells, and `k` is the number of its leading axes that are the frame.
"""

import math
from typing import Any

Array = Any


def _namespace(y: Array) -> Any:
    """The Array API namespace of an array. Dask's comes from array-api-compat."""
    if hasattr(y, "__array_namespace__"):
        xp = y.__array_namespace__()
    else:
        from array_api_compat import array_namespace

        xp = array_namespace(y)
    if xp.__name__.startswith("jax") and xp.asarray(0.0).dtype != xp.float64:
        raise TypeError('this needs 64-bit floats: call jax.config.update("jax_enable_x64", True)')
    return xp


def _checked(xp: Any, y: Array, good: Array, message: str) -> Array:
    """y, where all is good. An array that is lazy or traced cannot be looked at, and gets NaN where not."""
    if not hasattr(good, "__dask_graph__"):
        try:
            is_good = bool(xp.all(good))
        except TypeError:
            pass
        else:
            if not is_good:
                raise ValueError(message)
            return y
    return xp.where(good, y, math.nan)


def _real(xp: Any, y: Array) -> Array:
    """y, which must hold no NaN."""
    return _checked(xp, y, ~xp.isnan(y), "a result has no real value")


def _bits(xp: Any, y: Any) -> Array:
    """y, which must hold only 0s and 1s."""
    y = xp.asarray(y, dtype=xp.float64)
    return _checked(xp, y, (y == 0) | (y == 1), "a logical function needs 0s and 1s")


def _logic(xp: Any, choose: Any, x: Any, y: Any) -> Array:
    """The lesser or the greater of each pair, which must be 0s and 1s."""
    x, y = xp.broadcast_arrays(xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64))
    return choose(_bits(xp, x), _bits(xp, y))


def _positive(xp: Any, y: Array) -> Array:
    """y, which must be above 0."""
    return _checked(xp, y, y > 0, "a logarithm needs a positive number")


def _atanh(xp: Any, y: Array) -> Array:
    """The inverse of tanh, which has no value at 1 or -1."""
    return xp.atanh(_checked(xp, y, xp.abs(y) < 1, "atanh needs a number between -1 and 1"))


def _divide(xp: Any, x: Any, y: Any) -> Array:
    """x over y. Only 0 may be divided by 0, which gives 1."""
    x, y = xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64)
    quotient = xp.where(y == 0, 1.0, x / xp.where(y == 0, 1.0, y))
    return _checked(xp, quotient, ((y != 0) | (x == 0)) & ~xp.isnan(quotient), "a quotient has no real value")


def _quotient(x: float, y: float) -> float:
    """x over y, for two plain numbers."""
    return 1 if x == y == 0 else x / y


def _power(xp: Any, x: Any, y: Any) -> Array:
    """x to the power y, which must be real."""
    x, y = xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64)
    good = (x > 0) | ((x == 0) & (y >= 0)) | ((x < 0) & (y == xp.floor(y)) & ((x > -1) | (y < math.inf)))
    return _checked(xp, x**y, good & ~xp.isnan(y), "a power has no real value")


def _residue(xp: Any, x: Any, y: Any) -> Array:
    """y modulo x, or y itself where x is 0."""
    x, y = xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64)
    return _real(xp, xp.where(x == 0, y, y % xp.where(x == 0, xp.ones_like(x), x)))


def _compare(xp: Any, test: Any, x: Any, y: Any) -> Array:
    """A comparison as 0s and 1s, which hides no NaN."""
    x, y = xp.asarray(x, dtype=xp.float64), xp.asarray(y, dtype=xp.float64)
    return _checked(xp, xp.astype(test(x, y), xp.float64), ~(xp.isnan(x) | xp.isnan(y)), "NaN cannot be compared")


def _whole(count: float) -> int:
    """A count or an index as an integer."""
    if not math.isclose(count, round(count), rel_tol=1e-14, abs_tol=1e-14):
        raise ValueError(f"{count} is not a whole number")
    return round(count)


def _natural(count: int) -> int:
    """A count, which must not be negative."""
    if count < 0:
        raise ValueError(f"the count {count} is negative")
    return count


def _agreed(x: tuple[int, ...], y: tuple[int, ...]) -> tuple[int, ...]:
    """The frame that two make. They must be the same, unless one has a single cell."""
    if x != y and math.prod(x) != 1 and math.prod(y) != 1:
        raise ValueError(f"the frames {x} and {y} do not agree")
    return max(x, y, key=lambda frame: (math.prod(frame) != 1, len(frame)))


def _paired(x: Array, y: Array, k: int, coherence: int | None = None, ranks: tuple[int, int] = (0, 0)) -> list[Array]:
    """The two arrays, with axes of length 1 put in so that their cells of these ranks line up.

    After the first k axes, `coherence` more must agree, or all if it is None. Each cell along the rest meets each.
    """
    frames = [x.shape[k : x.ndim - ranks[0]], y.shape[k : y.ndim - ranks[1]]]
    bound = [frame[:coherence] for frame in frames]
    joint, free = _agreed(*bound), [len(frame) - len(axes) for frame, axes in zip(frames, bound, strict=True)]

    def lined_up(side: int) -> Array:
        index: list[int | slice | None] = [slice(None)] * k
        index += [slice(None)] * len(joint) if bound[side] == joint else [0] * len(bound[side]) + [None] * len(joint)
        index += [None] * free[0] + [slice(None)] * free[1] if side else [slice(None)] * free[0] + [None] * free[1]
        return (x, y)[side][(*index, ...)]

    return [lined_up(0), lined_up(1)]


def _prefixed(x: Array, y: Array, k: int, ranks: tuple[int, int] = (0, 0)) -> list[Array]:
    """As _paired, where one frame must be the start of the other."""
    short, long = sorted((x.shape[k : x.ndim - ranks[0]], y.shape[k : y.ndim - ranks[1]]), key=len)
    if short != long[: len(short)]:
        raise ValueError(f"the frames {short} and {long} do not agree")
    return _paired(x, y, k, len(short), ranks)


def _spread(xp: Any, pair: list[Array], ranks: tuple[int, int]) -> tuple[Array, Array, tuple[int, ...]]:
    """Two arrays whose cells line up, each repeated to fill the frame that they make, and that frame."""
    (x, y), k = pair, pair[0].ndim - ranks[0]
    frame = tuple(b if a == 1 else a for a, b in zip(x.shape[:k], y.shape[:k], strict=True))
    return xp.broadcast_to(x, (*frame, *x.shape[k:])), xp.broadcast_to(y, (*frame, *y.shape[k:])), frame


def _framed(xp: Any, y: Array, k: int, frame: tuple[int, ...]) -> Array:
    """Each cell of y, repeated to fill a frame that starts with its own."""
    spread = y[(*[slice(None)] * k, *[None] * (len(frame) - k), ...)]
    return xp.broadcast_to(spread, (*frame, *y.shape[k:]))


def _along(y: Array, axis: int, index: int | slice) -> Array:
    """y, indexed along one axis."""
    if isinstance(index, int) and not -y.shape[axis] <= index < y.shape[axis]:
        raise IndexError(f"{index} is outside an axis of length {y.shape[axis]}")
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
    axis, length = axis % y.ndim, y.shape[axis]
    if not all(-length <= i < length for i in indices):
        raise IndexError(f"an index is outside an axis of length {length}")
    if not indices or 0 in y.shape:
        return _take(xp, y, axis, len(indices))
    return xp.take(y, xp.asarray([i % length for i in indices]), axis=axis)


def _replicate(xp: Any, y: Array, axis: int, counts: list[int]) -> Array:
    """Each position of an axis, as often as its count says. A single count or position serves for all."""
    length = y.shape[axis]
    if len(counts) == 1:
        total = length * _natural(counts[0])
        return xp.repeat(y, counts[0], axis=axis) if total and 0 not in y.shape else _take(xp, y, axis, total)
    if length not in (1, len(counts)):
        raise ValueError(f"there are {len(counts)} counts for an axis of length {length}")
    return _select(xp, y, axis, [i % length for i, count in enumerate(counts) for _ in range(count)])


def _extreme(xp: Any, reduce: Any, y: Array, axis: int, identity: float) -> Array:
    """The largest or the smallest along an axis, which may be empty."""
    return xp.sum(y, axis=axis) + identity if 0 in y.shape else reduce(y, axis=axis)


def _operands(xp: Any, y: Array, axis: int) -> Array:
    """y, for a logical reduction. That takes 0s and 1s, unless there is only one item and so nothing to do."""
    return y if y.shape[axis] == 1 else _bits(xp, y)


def _any(xp: Any, total: Any, y: Array, axis: int) -> Array:
    """Whether there is a 1 along an axis, or along each of its starts."""
    count = total(_operands(xp, y, axis), axis=axis)
    return count if y.shape[axis] == 1 else xp.where(count > 1, 1.0, count)


def _quotients(xp: Any, y: Array, axis: int, *, scan: bool) -> Array:
    """The first item over the second over the third, from the right, along an axis or each of its starts."""

    def fold(length: int) -> Array:
        result = _along(y, axis, length - 1)
        for index in reversed(range(length - 1)):
            result = _divide(xp, _along(y, axis, index), result)
        return result

    # 0 over 0 is 1, so zeros need a step for each item. A lazy or traced array gets NaN for them.
    try:
        y = _checked(xp, y, y != 0, "there is a zero")
    except ValueError:
        return xp.stack([fold(n + 1) for n in range(y.shape[axis])], axis=axis) if scan else fold(y.shape[axis])
    places = xp.arange(y.shape[axis])[(..., *[None] * (y.ndim - 1 - axis % y.ndim))]
    return (xp.cumulative_prod if scan else xp.prod)(xp.where(places % 2 == 0, y, 1 / y), axis=axis)


def _reshape(xp: Any, y: Array, k: int, shape: tuple[int, ...]) -> Array:
    """The items of each cell, repeated or cut short to fill a shape."""
    if shape == y.shape[k:]:
        return y
    have, need = math.prod(y.shape[k:]), math.prod(_natural(length) for length in shape)
    if have == 0 < need:
        raise ValueError(f"there are no items to fill the shape {shape}")
    items = xp.reshape(y, (*y.shape[:k], have))
    if have == 1:
        items = xp.broadcast_to(items, (*y.shape[:k], need))
    elif have < need:
        items = xp.concat([items] * -(-need // have), axis=k)
    return xp.reshape(items[..., :need], (*y.shape[:k], *shape))


def _permute(xp: Any, y: Array, k: int, places: tuple[int, ...]) -> Array:
    """Each cell with its axes moved to the given places. Axes that go to one place give their diagonal."""
    if len(places) != y.ndim - k or set(places) != set(range(len(set(places)))):
        raise ValueError("each axis needs a place, and no place may be left out")
    y = xp.permute_dims(y, (*range(k), *(k + axis for axis in sorted(range(len(places)), key=places.__getitem__))))
    for place in range(len(places)):
        for _ in range(places.count(place) - 1):
            axis = k + place
            rows, columns = y.shape[axis : axis + 2]
            y = xp.reshape(y, (*y.shape[:axis], rows * columns, *y.shape[axis + 2 :]))
            y = _along(y, axis, slice(0, min(rows * columns, min(rows, columns) * (columns + 1)), columns + 1))
    return y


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


def _conform(row: int, column: int) -> None:
    """Checks the two axes that an inner product pairs."""
    if row != column:
        raise ValueError(f"an inner product cannot pair axes of lengths {row} and {column}")


def _decode(xp: Any, x: Array, y: Array, k: int) -> Array:
    """The numbers whose digits lie along axis k of y, for a list of radices or a single one."""
    x = x[..., None] if x.ndim == k else x
    (length,) = _agreed(x.shape[k:], y.shape[k : k + 1])
    later = xp.flip(xp.broadcast_to(x, (*x.shape[:k], length)), axis=k)
    ones = xp.ones((*x.shape[:k], 1), dtype=xp.float64)
    weights = xp.flip(xp.cumulative_prod(xp.concat((ones, later), axis=k), axis=k)[..., :length], axis=k)
    weights, y = _paired(weights, y, k, 1)
    return xp.sum(weights * y, axis=k)


def _inverse(xp: Any, y: Array) -> Array:
    """The inverse of each matrix, or the pseudoinverse if it is not square. None may be singular."""
    rows, columns = y.shape[-2:]
    if 0 in y.shape:
        return xp.zeros((*y.shape[:-2], columns, rows), dtype=xp.float64)
    inverse = xp.linalg.inv(y) if rows == columns else xp.linalg.pinv(y)
    a, b = (inverse, y) if rows >= columns else (y, inverse)
    miss = xp.abs(a @ b - xp.eye(min(rows, columns), dtype=xp.float64))
    # Rounding can make a singular matrix look as if it had a vast inverse.
    rounding = xp.sum(xp.abs(a) * xp.abs(xp.matrix_transpose(b)), axis=(-2, -1), keepdims=True) * 2.0**-50
    good = (xp.max(miss, axis=(-2, -1), keepdims=True) < 0.5 / min(rows, columns)) & (rounding < 1)
    return _checked(xp, inverse, good, "the matrix is singular")
