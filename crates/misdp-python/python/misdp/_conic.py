"""Conic programs, the form in which CVXPY and PICOS hand over their models."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats
from ._call import Call
from ._options import warn
from ._result import Result, from_bytes

#: "rotated" is (s, t, x) with st >= |x|^2. "psd" is a lower triangle, row by row and unscaled. "exponential" is
#: (x, y, z) with y exp(x / y) <= z, and "power" is (x, y, z) with x^a y^(1 - a) >= |z|.
Cone = Literal["zero", "nonnegative", "second-order", "rotated", "psd", "exponential", "power"]

#: Completing a start is a search of its own. These keep it short.
_COMPLETION_NODES = 50
_COMPLETION_SHARE_OF_TIME = 0.2
#: The options that say how to search, and name no file.
_COMPLETION_OPTIONS = ("threads", "seed", "memory_limit", "gap")


@dataclass(frozen=True)
class Program:
    """Optimise costs @ x + offset, within the bounds, subject to A x + constants lying in the product of the cones.

    A is given by its nonzeros: `coefficients` at `rows` and `columns`. Each cone has a number of members.
    """

    costs: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: ArrayLike
    columns: ArrayLike
    coefficients: ArrayLike
    constants: Floats
    cones: list[tuple[Cone, int]]
    maximize: bool = False
    #: The exponent a of each power cone.
    exponents: ArrayLike = ()

    def task(self) -> _native.Task:
        """The native model."""
        rows = np.asarray(self.rows, dtype=np.intp)
        by_row = np.argsort(rows, kind="stable")
        row_starts = np.searchsorted(rows[by_row], np.arange(len(self.constants) + 1))
        floats = {
            "costs": self.costs,
            "lower": self.lower,
            "upper": self.upper,
            "coefficients": np.asarray(self.coefficients)[by_row],
            "constants": self.constants,
            "exponents": self.exponents,
        }
        return _native.Task.conic(
            {name: np.asarray(array, dtype=np.float64).tobytes() for name, array in floats.items()}
            | {
                "row_starts": row_starts.astype(np.uintp).tobytes(),
                "columns": np.asarray(self.columns, dtype=np.uintp)[by_row].tobytes(),
                "integer": self.integer.astype(np.uint8).tobytes(),
                "offset": self.offset,
                "cones": self.cones,
                "maximize": self.maximize,
            }
        )


class Answer(NamedTuple):
    """A result with the program's own vectors."""

    result: Result
    point: Floats | None
    #: A value for each member of a cone: the dual optimum or, for an infeasible program, a ray.
    duals: Floats | None


def solve(program: Program, options: Mapping[str, Any], *, guess: Floats | None = None, duals: bool = False) -> Answer:
    """Solve, starting from the integer variables' values in `guess` that are not NaN.

    Only a continuous program gets `duals`.
    """
    call = Call("model", options)
    time_limit = options.get("time_limit")
    deadline = time.monotonic() + (math.inf if time_limit is None else float(time_limit))
    task = program.task()
    if guess is not None and options.get("start") is None:
        start = _complete(program, guess, options, deadline)
        if start is not None and start.status == "interrupted":
            raise KeyboardInterrupt
        if start is not None:
            call = Call("model", {**options, "start": start, "time_limit": _seconds_until(deadline)})
    result = call.solve(task)
    answer = Answer(result, None if result.solution is None else result.solution["values"], None)
    if duals and not program.integer.any() and result.status in ("optimal", "infeasible"):
        return _with_duals(answer, task, deadline)
    return answer


def _seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0.0)


def _complete(program: Program, guess: Floats, options: Mapping[str, Any], deadline: float) -> Result | None:
    """Search briefly for a solution with the guessed integers. A modelling library adds variables that no user sets."""
    guess = np.round(guess)
    fixed = program.integer & (program.lower <= guess) & (guess <= program.upper) & np.isfinite(guess)
    if not fixed.any():
        return None
    lower, upper = np.where(fixed, guess, program.lower), np.where(fixed, guess, program.upper)
    limits = {"node_limit": _COMPLETION_NODES, "time_limit": _COMPLETION_SHARE_OF_TIME * _seconds_until(deadline)}
    call = Call("model", {name: options.get(name) for name in _COMPLETION_OPTIONS} | limits)
    return call.solve(replace(program, lower=lower, upper=upper).task())


def _with_duals(answer: Answer, task: _native.Task, deadline: float) -> Answer:
    found = task.conic_duals(_seconds_until(deadline))
    is_infeasible = answer.result.status == "infeasible"
    if found is None or found[1] != is_infeasible:
        if not is_infeasible:
            warn("the problem is solved, but no dual values were found")
        return answer
    duals, _, point = found
    # The point that came with the duals is complementary to them, and more accurate than the search needed.
    return Answer(answer.result, answer.point if point is None else from_bytes(point), from_bytes(duals))
