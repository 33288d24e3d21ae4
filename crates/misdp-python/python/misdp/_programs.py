"""The catalog's problems on vectors and matrices. Items count from 0.

The arguments are the fields of each problem's JSON form, whose reader checks that they fit together.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Indices, numbers, square, symmetric, upper_triangle
from ._call import Call
from ._labels import to_json
from ._result import Result

Sense = Literal["min", "max"]


def _solve(
    problem: str, options: dict[str, Any], items: int | None, *, places: int | None = None, **fields: Any
) -> Result:
    text = to_json(problem, {"problem": problem} | {name: value for name, value in fields.items() if value is not None})
    call = Call(problem, dict(format="json", **options), text, None if items is None else range(items), places)
    try:
        return call.solve()
    except ValueError as error:
        # The caller wrote no lines.
        raise ValueError(re.sub(rf"^{problem}(, line \d+)?: | \(column \d+\)$", "", str(error))) from None


def qubo(Q: Any, **options: Any) -> Result:
    """Find the binary vector `x` that minimises x'Qx, for a symmetric Q from NumPy or SciPy.

    For a triangular Q, pass `(Q + Q.T) / 2`. With `vartype="spin"`, x holds -1 and 1, and the diagonal is linear.
    """
    return solve_qubo(*upper_triangle("Q", Q), options)


def solve_qubo(order: int, rows: Indices, columns: Indices, values: Floats, options: dict[str, Any]) -> Result:
    """The same, from the entries of one triangle of Q."""
    entries = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
    lines = [f"{order} {len(values)}", *(f"{row + 1} {column + 1} {value!r}" for row, column, value in entries)]
    return Call("Q", dict(problem="qubo", format="sparse", **options), "\n".join(lines), range(order)).solve()


def _function(name: str, function: Mapping[str, Any], linear_dimensions: int) -> dict[str, Any]:
    """An objective or a constraint with its numbers checked."""
    if not isinstance(function, Mapping):
        raise ValueError(f"`{name}` must be a dict with keys such as 'quadratic' and 'linear'")
    checked = dict(function)
    for key, dimensions in (("linear", linear_dimensions), ("constant", 0), ("rhs", 0)):
        if key in checked:
            checked[key] = numbers(f"{name}[{key!r}]", checked[key], dimensions)
    if "quadratic" in checked:
        checked["quadratic"] = symmetric(f"{name}['quadratic']", checked["quadratic"])
    return checked


def _program(
    objective: Mapping[str, Any], constraints: Sequence[Mapping[str, Any]], sense: Sense, linear_dimensions: int
) -> dict[str, Any]:
    if sense not in ("min", "max"):
        raise ValueError(f"`sense` must be 'min' or 'max', not {sense!r}")
    checked = [_function(f"constraints[{index}]", each, linear_dimensions) for index, each in enumerate(constraints)]
    return {"sense": sense, "objective": _function("objective", objective, linear_dimensions), "constraints": checked}


def _length(parts: Sequence[Mapping[str, Any]]) -> int:
    """The number of variables or objects in these functions and loads."""
    return max(
        (len(part[key]) for part in parts for key in ("quadratic", "linear", "weights") if key in part), default=0
    )


def qcqp(
    objective: Mapping[str, Any], constraints: Sequence[Mapping[str, Any]] = (), *, sense: Sense = "min", **options: Any
) -> Result:
    """Find the best binary vector `x` for a quadratic function under quadratic constraints.

    The objective is a dict with any of `quadratic` (the Q of x'Qx), `linear` and `constant`. A constraint has the same,
    and `sense` ("<=", "=" or ">=") and `rhs`.
    """
    program = _program(objective, constraints, sense, 1)
    return _solve("qcqp", options, _length([program["objective"], *program["constraints"]]), **program)


def qmp(
    objective: Mapping[str, Any],
    constraints: Sequence[Mapping[str, Any]] = (),
    *,
    cover: Literal["packing", "partition"],
    classes: int | None = None,
    exactly: bool = False,
    class_cost: float | None = None,
    loads: Sequence[Mapping[str, Any]] = (),
    sense: Sense = "min",
    **options: Any,
) -> Result:
    """Find the best `classes` of objects, for quadratic functions of the matrix P that places objects in classes.

    The functions are as for `qcqp`, but `quadratic` is the Q of trace(P'QP), and `linear` has the shape of P. Give the
    number of `classes`, or a `class_cost` for any number. A load limits each class: it is a dict with `weights`,
    `sense` and `rhs`.
    """
    program = _program(objective, constraints, sense, 2)
    to_json("loads", loads)
    objects = _length([program["objective"], *program["constraints"], *loads])
    price = None if class_cost is None else numbers("class_cost", class_cost, 0)
    shape: dict[str, Any] = {
        "cover": cover,
        "classes": classes,
        "exactly": exactly,
        "class_cost": price,
        "loads": loads,
    }
    return _solve("qmp", options, objects, **program, **shape)


def qap(flows: ArrayLike, distances: ArrayLike, linear: ArrayLike | None = None, **options: Any) -> Result:
    """Find the `permutation` p with the least sum of flows[i, j] * distances[p[i], p[j]] and linear[i, p[i]]."""
    flows, distances = square("flows", flows), square("distances", distances)
    linear = None if linear is None else square("linear", linear)
    return _solve("qap", options, len(flows), places=len(flows), flows=flows, distances=distances, linear=linear)


def quadratic_bin_packing(
    weights: ArrayLike, capacity: float, bin_cost: float, pair_costs: ArrayLike, **options: Any
) -> Result:
    """Find `bins` for all items, paying for each bin and once for each pair that shares one."""
    weights = numbers("weights", weights, 1)
    return _solve(
        "quadratic-bin-packing",
        options,
        len(weights),
        weights=weights,
        capacity=numbers("capacity", capacity, 0),
        bin_cost=numbers("bin_cost", bin_cost, 0),
        pair_costs=symmetric("pair_costs", pair_costs),
    )


def quadratic_knapsack(
    weights: ArrayLike, capacities: ArrayLike, profits: ArrayLike, pair_profits: ArrayLike, **options: Any
) -> Result:
    """Find items for one or more `knapsacks`, earning for each item and once for each pair that shares one."""
    weights = numbers("weights", weights, 1)
    return _solve(
        "quadratic-knapsack",
        options,
        len(weights),
        weights=weights,
        capacities=numbers("capacities", [capacities] if np.isscalar(capacities) else capacities, 1),
        profits=numbers("profits", profits, 1),
        pair_profits=symmetric("pair_profits", pair_profits),
    )


def matrix_completion(matrix: ArrayLike, values: ArrayLike, **options: Any) -> Result:
    """Fill the entries that are NaN, None or masked from `values`, so that the `matrix` has the least nuclear norm."""
    known = numbers("matrix", matrix, 2, allow_nan=True)
    rows = [[None if np.isnan(entry) else entry for entry in row] for row in known.tolist()]
    return _solve("matrix-completion", options, None, matrix=rows, values=numbers("values", values, 1))


def sparse_least_squares(matrix: ArrayLike, target: ArrayLike, max_nonzeros: int, **options: Any) -> Result:
    """Find `x` with entries 0, 1 and -1, and few nonzeros, for which matrix @ x - target has the least mean square."""
    return _solve(
        "sparse-least-squares",
        options,
        None,
        matrix=numbers("matrix", matrix, 2),
        target=numbers("target", target, 1),
        max_nonzeros=numbers("max_nonzeros", max_nonzeros, 0),
    )
