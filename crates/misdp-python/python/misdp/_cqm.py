"""dimod's constrained quadratic models as conic programs.

Each variable that may appear in a product is an affine function of bits x. If [1 x'; x X] is PSD with diag X = x, then
X = xx' (Theorem 9 of the paper), so every quadratic function is linear in that block. The other variables stay as they
are.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from ._arrays import Floats
from ._conic import Cone, Program

#: An affine function: the coefficient of each column, and the constant under `_ONE`.
Affine = dict[int, float]
_ONE = -1

#: dimod's stand-ins for "no bound" are this large, or larger.
_NO_BOUND = 2.0**53 - 1
#: With more bits, the products of an integer's place values could not be summed exactly.
_MOST_BITS = 24


class Lifting:
    """The program for one model, and the way back to its variables."""

    def __init__(self, cqm: Any) -> None:
        self._domains: list[tuple[float, float, bool]] = []
        self._cones: list[tuple[Cone, list[Affine]]] = []
        self._bits: list[int] = []
        self._pairs: dict[tuple[int, int], int] = {}

        functions = [cqm.objective, *(constraint.lhs for constraint in cqm.constraints.values())]
        multiplied = {variable for function in functions for term in function.iter_quadratic() for variable in term[:2]}
        self._variables = {variable: self._encode(cqm, variable, variable in multiplied) for variable in cqm.variables}
        if multiplied:
            self._add_block()
        self._objective = self._linearize("the objective", cqm.objective)
        for label, constraint in cqm.constraints.items():
            self._constrain(label, constraint)

    def _add_column(self, lower: float, upper: float, integer: bool) -> int:
        self._domains.append((lower, upper, integer))
        return len(self._domains) - 1

    def _add_bit(self) -> int:
        self._bits.append(self._add_column(0.0, 1.0, True))
        return self._bits[-1]

    def _encode(self, cqm: Any, variable: Hashable, is_multiplied: bool) -> Affine:
        kind = cqm.vartype(variable).name
        if kind == "BINARY":
            return {self._add_bit(): 1.0}
        if kind == "SPIN":
            return {self._add_bit(): 2.0, _ONE: -1.0}
        lower, upper = float(cqm.lower_bound(variable)), float(cqm.upper_bound(variable))
        if not is_multiplied:
            lower, upper = -math.inf if lower <= -_NO_BOUND else lower, math.inf if upper >= _NO_BOUND else upper
            return {self._add_column(lower, upper, kind == "INTEGER"): 1.0}
        span = math.floor(upper) - math.ceil(lower)
        if kind != "INTEGER" or span.bit_length() > _MOST_BITS:
            raise ValueError(
                f"`cqm` multiplies {variable!r}, so it must be an integer with bounds less than 2^{_MOST_BITS} apart"
            )
        # The last place value is cut down, so that all bits together give the upper bound.
        places = [min(2**bit, span - (2**bit - 1)) for bit in range(span.bit_length())]
        return {self._add_bit(): float(place) for place in places} | {_ONE: float(math.ceil(lower))}

    def _add_block(self) -> None:
        triangle: list[Affine] = [{_ONE: 1.0}]
        for position, bit in enumerate(self._bits):
            triangle.append({bit: 1.0})
            for earlier in self._bits[:position]:
                self._pairs[earlier, bit] = self._add_column(0.0, 1.0, True)
                triangle.append({self._pairs[earlier, bit]: 1.0})
            triangle.append({bit: 1.0})
        self._cones.append(("psd", triangle))

    def _product(self, first: int, second: int) -> int:
        """The column of the product of two bits, either of which may be the constant."""
        first, second = sorted((first, second))
        return second if first in (_ONE, second) else self._pairs[first, second]

    def _linearize(self, name: str, function: Any) -> Affine:
        result: Affine = defaultdict(float, {_ONE: float(function.offset)})
        for variable, bias in function.iter_linear():
            for column, factor in self._variables[variable].items():
                result[column] += float(bias) * factor
        for left, right, bias in function.iter_quadratic():
            for first, first_factor in self._variables[left].items():
                for second, second_factor in self._variables[right].items():
                    result[self._product(first, second)] += float(bias) * first_factor * second_factor
        if not all(math.isfinite(value) for value in result.values()):
            raise ValueError(f"`cqm` must be finite, but {name} is not")
        return result

    def _constrain(self, label: Hashable, constraint: Any) -> None:
        excess = self._linearize(f"the constraint {label!r}", constraint.lhs)
        excess[_ONE] -= float(constraint.rhs)
        shortfall = {column: -value for column, value in excess.items()}
        sense = constraint.sense.value
        slacks = {">=": [excess], "<=": [shortfall], "==": [excess, shortfall]}[sense]
        if constraint.lhs.is_soft():
            violation = self._add_penalty(float(constraint.lhs.weight()), constraint.lhs.penalty())
            self._cones.append(("nonnegative", [slack | {violation: 1.0} for slack in slacks]))
        else:
            self._cones.append(("zero" if sense == "==" else "nonnegative", slacks[:1]))

    def _add_penalty(self, weight: float, penalty: str) -> int:
        """A column for a soft constraint's violation, which the objective pays for."""
        violation = paid = self._add_column(0.0, math.inf, False)
        if penalty == "quadratic":
            paid = self._add_column(0.0, math.inf, False)
            self._cones.append(("rotated", [{paid: 1.0}, {_ONE: 1.0}, {violation: 1.0}]))
        self._objective[paid] = weight
        return violation

    def program(self) -> Program:
        """The program whose optimum is the least energy of a feasible sample."""
        members = [member for _, cone_members in self._cones for member in cone_members]
        terms = [(row, *term) for row, member in enumerate(members) for term in member.items() if term[0] != _ONE]
        domains = np.array(self._domains, dtype=float).reshape(-1, 3)
        return Program(
            costs=np.array([self._objective.get(column, 0.0) for column in range(len(domains))]),
            offset=self._objective[_ONE],
            lower=domains[:, 0],
            upper=domains[:, 1],
            integer=domains[:, 2] != 0,
            rows=[row for row, _, _ in terms],
            columns=[column for _, column, _ in terms],
            coefficients=[coefficient for _, _, coefficient in terms],
            constants=np.array([member.get(_ONE, 0.0) for member in members]),
            cones=[(cone, len(cone_members)) for cone, cone_members in self._cones],
        )

    def sample(self, point: Floats) -> list[float]:
        """The model's variables, in its order, at a point of the program."""
        return [
            sum(factor * (1.0 if column == _ONE else float(point[column])) for column, factor in function.items())
            for function in self._variables.values()
        ]
