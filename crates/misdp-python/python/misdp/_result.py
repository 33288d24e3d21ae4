"""What a solve returns."""

import json
import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from . import _native
from ._arrays import Floats
from ._labels import Labels

Status = Literal[
    "optimal", "infeasible", "unbounded", "time-limit", "node-limit", "memory-limit", "interrupted", "undecided"
]


class Origin(NamedTuple):
    """What a result keeps of its solve, to be drawn and checked."""

    task: _native.Task
    solved: _native.Solved
    labels: Labels


@dataclass(frozen=True)
class Duals:
    """Multipliers that prove a continuous model's optimum or, as a ray, that it is infeasible."""

    #: For each row, the rate at which the optimum changes as its binding side grows.
    rows: Floats
    #: For each block, a PSD matrix Z. Adding a small D to the block improves the optimum by <Z, D>.
    blocks: list[Floats]
    #: For each variable, the rate at which the optimum changes as its binding bound grows.
    reduced_costs: Floats


@dataclass(eq=False)
class Result:
    """The fields of `misdp solve --json`. The parts of `solution` are attributes too, as in `result.sides`."""

    status: Status
    #: The best solution's value.
    objective: float | None
    #: A value that no solution beats.
    bound: float | None
    #: |objective - bound| / max(1, |objective|).
    gap: float | None
    nodes: int
    seconds: float
    bound_kind: Literal["rigorous", "numerical"]
    #: Why the status is "undecided".
    reason: str | None
    solution: dict[str, Any] | None
    #: The remaining fields, such as the formulation.
    details: dict[str, Any]
    _origin: Origin | None = field(default=None, repr=False)

    @classmethod
    def _from_origin(cls, origin: Origin) -> "Result":
        fields = json.loads(origin.solved.json())
        del fields["version"]
        numbers = {name: fields.pop(name) for name in ("objective", "bound", "gap")}
        objective, bound, gap = (None if number is None else float(number) for number in numbers.values())
        solution = fields.pop("solution")
        return cls(
            status=fields.pop("status"),
            objective=objective,
            bound=bound,
            gap=gap,
            nodes=fields.pop("nodes"),
            seconds=fields.pop("seconds"),
            bound_kind=fields.pop("bound_kind"),
            reason=fields.pop("reason", None),
            solution=None if solution is None else origin.labels.decode(solution),
            details=fields,
            _origin=origin,
        )

    def __getattr__(self, name: str) -> Any:
        solution = vars(self).get("solution")
        if solution is None:
            raise AttributeError(f"the result has no `{name}`, and no solution: it is {vars(self).get('status')}")
        if name not in solution:
            raise AttributeError(f"the result has no `{name}`; its solution has: {', '.join(solution)}")
        return solution[name]

    def __getstate__(self) -> dict[str, Any]:
        # The model stays behind, so that a result can return from another process.
        return {**vars(self), "_origin": None}

    def _require_origin(self) -> Origin:
        if self._origin is None:
            raise ValueError("a result that was pickled or copied no longer has its model")
        return self._origin

    def svg(self) -> str:
        """A drawing of the solution, and of the incumbent and the bound over time."""
        return self._require_origin().solved.plot()

    def _repr_svg_(self) -> str | None:
        return None if self._origin is None else self.svg()

    def duals(self) -> Duals | None:
        """The dual values of a continuous model, or None if none are found. This solves the model once more."""
        found = self._require_origin().task.duals()
        if found is None:
            return None
        rows, blocks, reduced_costs = found
        flat_blocks = (from_bytes(block) for block in blocks)
        matrices = [block.reshape(math.isqrt(block.size), math.isqrt(block.size)) for block in flat_blocks]
        return Duals(from_bytes(rows), matrices, from_bytes(reduced_costs))


def from_bytes(data: bytes) -> Floats:
    """A native array, which may be written to."""
    return np.frombuffer(data, dtype=np.float64).copy()
