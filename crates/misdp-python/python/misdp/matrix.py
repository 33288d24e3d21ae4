"""The theory of positive semidefinite (PSD) matrices with entries 0, 1 and -1. Rows count from 0."""

import json
import operator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import symmetric
from ._options import python_errors

__all__ = ["Analysis", "Entries", "analyze", "count"]

#: The entries {0, 1}, {-1, 1} or {-1, 0, 1}.
Entries = Literal["binary", "sign", "ternary"]


@dataclass(frozen=True)
class Analysis:
    """A PSD matrix's decomposition, or a witness that there is none."""

    entries: Entries
    psd: bool
    #: None for a matrix that is not PSD and has an order above 200.
    rank: int | None
    #: If it is PSD: X[i, j] is signs[i] * signs[j] where i and j share a block, and 0 elsewhere.
    blocks: list[list[int]] | None = None
    signs: list[int] | None = None
    #: If it is PSD: an order of the rows that makes it block diagonal.
    permutation: list[int] | None = None
    #: If it is not: a vector v with at most three nonzeros and v'Xv < 0.
    witness: NDArray[np.int64] | None = None


def analyze(X: Any) -> Analysis:
    """Decide exactly whether a symmetric matrix of 0, 1 and -1 is PSD."""
    matrix = symmetric("X", X)
    faults = np.argwhere(~np.isin(matrix, (-1, 0, 1)))
    if len(faults) > 0:
        raise ValueError(f"`X` may hold only 0, 1 and -1, but holds {matrix[tuple(faults[0])]} at {faults[0].tolist()}")
    found = json.loads(_native.analyze_matrix(len(matrix), matrix.astype(np.int8).tobytes()))
    if not found["psd"]:
        witness = np.zeros(len(matrix), dtype=np.int64)
        witness[_from_zero(found["witness"]["indices"])] = found["witness"]["vector"]
        return Analysis(found["entries"], False, found["rank"], witness=witness)
    blocks = [_from_zero(block) for block in found["blocks"]]
    return Analysis(found["entries"], True, found["rank"], blocks, found["signs"], _from_zero(found["permutation"]))


def _from_zero(rows: list[int]) -> list[int]:
    return [row - 1 for row in rows]


def count(order: int, rank: int | None = None, entries: Entries = "binary") -> int:
    """The number of PSD matrices of this order with these entries, and with at most this rank."""
    order = operator.index(order)
    rank = order if rank is None else operator.index(rank)
    for name, value in (("order", order), ("rank", rank)):
        if value < 0:
            raise ValueError(f"`{name}` must not be negative, but is {value}")
    with python_errors():
        digits = _native.count_matrices(entries, order, min(rank, order))
    # `int` refuses a string of more than a few thousand digits.
    return int(Decimal(digits))
