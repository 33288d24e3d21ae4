"""A solver for PICOS. Importing this module registers it: `problem.solve(solver="misdp")`."""

from typing import Any

import cvxopt
import numpy as np
from picos import solvers
from picos.constraints import AffineConstraint, DummyConstraint, LMIConstraint, RSOCConstraint, SOCConstraint
from picos.expressions import AffineExpression, BinaryVariable, IntegerVariable
from picos.modeling import solution as states
from picos.modeling.footprint import Specification

from . import _conic
from ._arrays import Floats, Indices
from ._result import Result

__all__ = ["MISDP"]

_NAME = "misdp"
#: PICOS picks the solver with the least penalty. Its own stable free solvers have 1, and so keep what they can solve.
_PENALTY = 2.0
_UNSUPPORTED_OPTIONS = ("lp_root_method", "lp_node_method", "max_iterations", "max_fsb_nodes", "pool_size")


class MISDP(solvers.Solver):
    """Solves linear, second-order cone and semidefinite programs, with or without integer variables.

    It heeds PICOS's options `timelimit`, `treememory`, `rel_bnb_opt_tol`, `hotstart`, `duals` and `verbosity`.
    `solution.info["misdp"]` is the `misdp.Result`, with the bound.
    """

    SUPPORTED = Specification(
        objectives=[AffineExpression],
        constraints=[DummyConstraint, AffineConstraint, SOCConstraint, RSOCConstraint, LMIConstraint],
    )

    @classmethod
    def supports(cls, footprint: Any, explain: bool = False) -> Any:
        supported, reason = solvers.Solver.supports(footprint, True)
        if supported and footprint not in cls.SUPPORTED:
            supported, reason = False, cls.SUPPORTED.mismatch_reason(footprint)
        return (supported, reason) if explain else supported

    @classmethod
    def default_penalty(cls) -> float:
        return _PENALTY

    @classmethod
    def penalty(cls, options: Any) -> float:
        # PICOS has an option for the penalty of its own solvers only.
        return _PENALTY

    @classmethod
    def test_availability(cls) -> None:
        """This module has imported it."""

    @classmethod
    def names(cls) -> tuple[str, str, str, None]:
        return _NAME, _NAME, _NAME, None

    @classmethod
    def is_free(cls) -> bool:
        return True

    def reset_problem(self) -> None:
        self.int: _Translation | None = None

    def _import_problem(self) -> None:
        self.int = _Translation(self.ext)

    def _update_problem(self) -> None:
        # This asks PICOS to import the problem anew.
        raise NotImplementedError

    def _solve(self) -> Any:
        assert self.int is not None
        self._handle_unsupported_options(*_UNSUPPORTED_OPTIONS)
        given = self.ext.options
        options = {"verbose": self.verbosity() >= 1, "time_limit": given.timelimit, "memory_limit": given.treememory}
        # PICOS's default gap would stop short of the optimum that misdp's own default proves.
        if given.rel_bnb_opt_tol != type(given)().rel_bnb_opt_tol:
            options["gap"] = given.rel_bnb_opt_tol
        guess = self.int.guess() if given.hotstart else None
        with self._header(), self._stopwatch():
            result, point, duals = _conic.solve(self.int.program, options, guess=guess, duals=given.duals is not False)

        primal_state, problem_state = _states(result)
        is_solved = duals is not None and result.status == "optimal"
        return self._make_solution(
            result.objective,
            self.int.primals(point if result.status != "unbounded" else None) if given.primals is not False else {},
            self.int.duals(duals) if duals is not None and is_solved else {},
            primal_state,
            states.SS_OPTIMAL if is_solved else states.SS_UNKNOWN,
            problem_state,
            {_NAME: result},
        )


def _states(result: Result) -> tuple[str, str]:
    """The state of the primal solution, and that of the problem."""
    if result.status == "optimal":
        return states.SS_OPTIMAL, states.PS_FEASIBLE
    if result.status == "infeasible":
        return states.SS_INFEASIBLE, states.PS_INFEASIBLE
    if result.status == "unbounded":
        return states.SS_UNKNOWN, states.PS_UNBOUNDED
    if result.solution is not None:
        return states.SS_FEASIBLE, states.PS_FEASIBLE
    if result.status == "undecided":
        return states.SS_FAILURE, states.PS_UNSTABLE
    return states.SS_PREMATURE, states.PS_UNKNOWN


class _Translation:
    """A PICOS problem as a conic program, and the way back."""

    def __init__(self, problem: Any) -> None:
        self._columns: dict[Any, slice] = {}
        self._size = 0
        for variable in problem.variables.values():
            self._columns[variable] = slice(self._size, self._size + variable.dim)
            self._size += variable.dim
        self._members: dict[Any, slice] = {}
        self.program = self._translate(problem)

    def _translate(self, problem: Any) -> _conic.Program:
        cones: list[tuple[_conic.Cone, int]] = []
        parts = [(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))]
        first = 0
        for constraint in problem.constraints.values():
            cone, entries = _cone(constraint)
            rows, columns, coefficients, constants = self._matrix_form(entries)
            parts.append((rows + first, columns, coefficients, constants))
            cones.append((cone, len(constants)))
            self._members[constraint] = slice(first, first + len(constants))
            first += len(constants)
        rows, columns, coefficients, constants = (np.concatenate(part) for part in zip(*parts, strict=True))

        direction, objective = problem.no
        _, costly, costs, offset = self._matrix_form(objective)
        lower, upper = self._bounds()
        integer = np.zeros(self._size, dtype=bool)
        for variable, place in self._columns.items():
            integer[place] = isinstance(variable, BinaryVariable | IntegerVariable)
        return _conic.Program(
            costs=np.bincount(costly, costs, self._size).astype(float),
            offset=float(offset[0]),
            lower=lower,
            upper=upper,
            integer=integer,
            rows=rows,
            columns=columns,
            coefficients=coefficients,
            constants=constants,
            cones=cones,
            maximize=direction == "max",
        )

    def _matrix_form(self, expression: Any) -> tuple[Indices, Indices, Floats, Floats]:
        """The nonzeros' rows, columns and values, and the constants, of an expression's entries by columns."""
        if expression is None:
            return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0)
        offsets = {variable: place.start for variable, place in self._columns.items()}
        matrix, constants = expression.sparse_matrix_form(offsets, dense_b=True)
        rows, columns = (np.array(indices, dtype=np.intp).ravel() for indices in (matrix.I, matrix.J))
        return rows, columns, np.array(matrix.V, dtype=float).ravel(), np.array(constants, dtype=float).ravel()

    def _bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.full(self._size, -np.inf), np.full(self._size, np.inf)
        for variable, place in self._columns.items():
            if isinstance(variable, BinaryVariable):
                lower[place], upper[place] = 0.0, 1.0
            for bounds, given in zip((lower, upper), variable.bound_dicts, strict=True):
                for index, bound in given.items():
                    bounds[place.start + index] = bound
        return lower, upper

    def guess(self) -> Floats:
        """The variables' values, or NaN."""
        guess = np.full(self._size, np.nan)
        for variable, place in self._columns.items():
            if variable.valued:
                guess[place] = np.ravel(cvxopt.matrix(variable.internal_value))
        return guess

    def primals(self, point: Floats | None) -> dict[Any, Any]:
        """Each variable's value."""
        return {variable: None if point is None else point[place].tolist() for variable, place in self._columns.items()}

    def duals(self, values: Floats) -> dict[Any, Any]:
        """Each constraint's dual value."""
        return {constraint: _dual(constraint, values[place]) for constraint, place in self._members.items()}


def _cone(constraint: Any) -> tuple[_conic.Cone, Any]:
    """The cone, and the expression whose entries are its members."""
    if isinstance(constraint, DummyConstraint):
        return "zero", None
    if isinstance(constraint, AffineConstraint):
        return "zero" if constraint.is_equality() else "nonnegative", constraint.ge0
    if isinstance(constraint, LMIConstraint):
        order = constraint.size[0]
        rows, columns = np.tril_indices(order)
        return "psd", constraint.psd[(columns * order + rows).tolist()]
    members, _ = constraint.conic_membership_form
    return "rotated" if isinstance(constraint, RSOCConstraint) else "second-order", members


def _dual(constraint: Any, values: Floats) -> Any:
    if isinstance(constraint, DummyConstraint):
        return cvxopt.spmatrix([], [], [], constraint.size)
    if isinstance(constraint, LMIConstraint):
        matrix = np.zeros(constraint.size)
        rows, columns = np.tril_indices(len(matrix))
        matrix[rows, columns] = matrix[columns, rows] = values
        return cvxopt.matrix(matrix)
    return float(values[0]) if len(values) == 1 else cvxopt.matrix(values.tolist(), constraint.size)


# PICOS has no public way to add a solver, and even one passed as `ad_hoc_solver` must be in this table.
solvers._solvers[_NAME] = MISDP
