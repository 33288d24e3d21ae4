"""dimod's constrained quadratic models as the catalog's `qcqp`, in the LP format.

dimod's own writer refuses most labels, spins and soft constraints. Here the variables are named by their positions.
"""

import math
import re
from collections.abc import Hashable
from typing import Any

from ._call import Call
from ._result import Result

#: dimod's stand-ins for "no bound" are this large, or larger.
_NO_BOUND_IN_DIMOD = 2.0**53 - 1
_NO_BOUND = 1e30


def solve(cqm: Any, options: dict[str, Any]) -> tuple[Result, list[float] | None]:
    """The result, and the best sample in the order of the model's variables."""
    labels = list(cqm.variables)
    text = _Writer(cqm.spin_to_binary(inplace=False), labels).text()
    call = Call("cqm", dict(problem="qcqp", format="lp", **options), text)
    try:
        result = call.solve()
    except ValueError as error:
        raise ValueError(re.sub(r"\bv(\d+)\b", lambda name: str(labels[int(name[1])]), str(error))) from None
    if result.solution is None:
        return result, None
    found = dict(zip(result.solution.get("names", ()), result.solution["x"].tolist(), strict=True))
    values = ((found[f"v{position}"], cqm.vartype(label).name) for position, label in enumerate(labels))
    return result, [2 * value - 1 if kind == "SPIN" else value for value, kind in values]


class _Writer:
    """Writes a model without spins."""

    def __init__(self, cqm: Any, labels: list[Hashable]) -> None:
        self._cqm = cqm
        self._names = {label: f"v{position}" for position, label in enumerate(labels)}

    def text(self) -> str:
        objective, rows = [self._function(self._cqm.objective)], []
        for position, constraint in enumerate(self._cqm.constraints.values()):
            left, sense, right = self._function(constraint.lhs), constraint.sense.value, _signed(constraint.rhs)
            if not constraint.lhs.is_soft():
                rows.append(f"{left} {'=' if sense == '==' else sense} {right}")
                continue
            violation, weight = f"violation{position}", _signed(constraint.lhs.weight())
            is_squared = constraint.lhs.penalty() == "quadratic"
            objective.append(f"+ [ {weight} {violation} ^ 2 ]" if is_squared else f"{weight} {violation}")
            if sense != ">=":
                rows.append(f"{left} - {violation} <= {right}")
            if sense != "<=":
                rows.append(f"{left} + {violation} >= {right}")
        return "\n".join(["minimize", *objective, "subject to", *rows, *self._domains(), "end"])

    def _function(self, function: Any) -> str:
        names = self._names
        terms = [f"{_signed(bias)} {names[variable]}" for variable, bias in function.iter_linear()]
        products = [f"{_signed(bias)} {names[one]} * {names[other]}" for one, other, bias in function.iter_quadratic()]
        if products:
            terms += ["+ [", *products, "]"]
        return " ".join([*terms, _signed(function.offset)])

    def _domains(self) -> list[str]:
        bounds, declared = ["bounds"], {"BINARY": ["binary"], "INTEGER": ["general"], "REAL": []}
        for label, name in self._names.items():
            declared[self._cqm.vartype(label).name].append(name)
            bounds.append(f"{_bound(self._cqm.lower_bound(label))} <= {name} <= {_bound(self._cqm.upper_bound(label))}")
        return bounds + declared["BINARY"] + declared["INTEGER"]


def _signed(number: float) -> str:
    if not math.isfinite(number):
        raise ValueError(f"`cqm` must be finite, but holds {number}")
    return f"{float(number):+}"


def _bound(bound: float) -> str:
    return _signed(math.copysign(_NO_BOUND, bound) if abs(bound) >= _NO_BOUND_IN_DIMOD else bound)
