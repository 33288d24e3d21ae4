"""Arguments as arrays of floats. Every error names the argument."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

#: How far mirror images may differ, relative to the largest entry: the rounding in a product such as A'QA.
ASYMMETRY = 1e-12

_KINDS = ("a number", "a vector", "a matrix")


def is_sparse(value: Any) -> bool:
    """Whether this is one of SciPy's sparse matrices, found without importing SciPy."""
    return hasattr(value, "tocoo")


def numbers(name: str, value: Any, dimensions: int, *, allow_nan: bool = False) -> Floats:
    """A dense array of finite numbers with this many dimensions."""
    try:
        given = np.asarray(value.toarray() if is_sparse(value) else value)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        array = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"`{name}` must be {_KINDS[dimensions]} of real values: {error}") from None
    if np.ma.isMaskedArray(value):
        array[np.ma.getmaskarray(value)] = np.nan
    if array.ndim != dimensions:
        raise ValueError(f"`{name}` must be {_KINDS[dimensions]}, but has the shape {array.shape}")
    faults = np.argwhere(np.isinf(array) if allow_nan else ~np.isfinite(array))
    if len(faults) > 0:
        place = f" at {faults[0].tolist()}" if dimensions > 0 else ""
        raise ValueError(f"`{name}` must be finite, but holds {array[tuple(faults[0])]}{place}")
    return array


def square(name: str, value: Any) -> Floats:
    """A dense square matrix."""
    array = numbers(name, value, 2)
    _require_square(name, array.shape)
    return array


def symmetric(name: str, value: Any) -> Floats:
    """A dense matrix that is symmetric up to rounding, made exactly so."""
    order, rows, columns, values = upper_triangle(name, value)
    array = np.zeros((order, order))
    array[rows, columns] = array[columns, rows] = values
    return array


def upper_triangle(name: str, value: Any) -> tuple[int, Indices, Indices, Floats]:
    """The order, and the nonzeros on and above the diagonal, of a symmetric matrix. A sparse one stays sparse."""
    order, rows, columns, values = _nonzeros(name, value)
    positions, slots = np.unique(np.minimum(rows, columns) * order + np.maximum(rows, columns), return_inverse=True)
    above = np.bincount(slots, np.where(rows <= columns, values, 0.0), len(positions))
    below = np.bincount(slots, np.where(rows >= columns, values, 0.0), len(positions))
    rows, columns = np.divmod(positions, max(order, 1))

    difference = below - above
    # Whole numbers that differ were not rounded.
    is_whole = np.array_equal(values, np.round(values))
    faults = np.flatnonzero(np.abs(difference) > (0 if is_whole else ASYMMETRY * np.abs(values).max()))
    if len(faults) > 0:
        at = faults[0]
        raise ValueError(
            f"`{name}` must be symmetric, but holds {above[at]} at [{rows[at]}, {columns[at]}] "
            f"and {below[at]} at [{columns[at]}, {rows[at]}]"
        )
    mean = above + difference / 2
    return order, rows[mean != 0], columns[mean != 0], mean[mean != 0]


def _nonzeros(name: str, value: Any) -> tuple[int, Indices, Indices, Floats]:
    if not is_sparse(value):
        array = square(name, value)
        rows, columns = np.nonzero(array)
        return len(array), rows, columns, array[rows, columns]
    _require_square(name, value.shape)
    entries = value.tocoo()
    values = numbers(f"{name}.data", entries.data, 1)
    return value.shape[0], entries.row.astype(np.intp), entries.col.astype(np.intp), values


def _require_square(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"`{name}` must be square, but has the shape {shape}")
