"""A solver for CVXPY: `problem.solve(solver=MISDP(), time_limit=60)`."""

from typing import Any, ClassVar

import numpy as np
from cvxpy import settings
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from . import _conic
from ._arrays import Floats
from ._result import Result

__all__ = ["MISDP"]

#: CVXPY passes these on with the solver's options, though they are its own.
_OPTIONS_OF_CVXPY = ("use_quad_obj",)

#: The key of the number of variables in the inverse data.
_SIZE = "size"

_CITATION = """@article{deMeijerSotirov2024,
  author = {de Meijer, Frank and Sotirov, Renata},
  title = {On Integrality in Semidefinite Programming for Discrete Optimization},
  journal = {SIAM Journal on Optimization},
  volume = {34},
  number = {1},
  year = {2024},
  doi = {10.1137/23M1580905}
}"""


class MISDP(ConicSolver):
    """Solves programs with linear, second-order, semidefinite, exponential and power cones, and integer variables.

    The options, here or in `problem.solve`, are those of `misdp.solve`, and `duals=False` to save the second solve that
    a continuous problem's dual values take. `problem.solver_stats.extra_stats` is the `misdp.Result`, with the bound.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: ClassVar[list[type]] = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D]
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS
    # The upper triangle by columns is the lower by rows. Scaling by the square root of 2 would spoil integer data.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = False
    EXP_CONE_ORDER: ClassVar[list[int]] = [0, 1, 2]

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    # CVXPY keeps its compiled problem and the last solution only for an equal solver, and users write `MISDP()` anew.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, MISDP) and _are_same(self._options, other._options)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "MISDP"

    def import_solver(self) -> None:
        """This module has imported it."""

    def cite(self, data: Any) -> str:
        return _CITATION

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        data[settings.BOOL_IDX] = [int(index) for (index,) in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index) for (index,) in problem.x.integer_idx]
        inverse_data[_SIZE] = problem.x.size
        return data, inverse_data

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _conic.Answer:
        given = {name: value for name, value in (solver_opts or {}).items() if name not in _OPTIONS_OF_CVXPY}
        options = {"verbose": verbose} | self._options | given
        duals = options.pop("duals", True)
        cache = {} if solver_cache is None else solver_cache
        guess = _guess(data[settings.PARAM_PROB], cache.get(self.name())) if warm_start else None
        answer = _conic.solve(_program(data), options, guess=guess, duals=duals)
        if answer.point is not None:
            cache[self.name()] = answer.point
        return answer

    def invert(self, solution: _conic.Answer, inverse_data: Any) -> Any:
        result, point, duals = solution
        attributes = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.nodes,
            settings.EXTRA_STATS: result,
        }
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        dual_values = (
            {} if duals is None else utilities.get_dual_values(duals, utilities.extract_dual_value, constraints)
        )

        status = _status(result)
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, attributes, dual_values)
        if point is None:
            # CVXPY has no status for a limit without a solution. This way the user still gets the bound.
            point = np.full(inverse_data[_SIZE], np.nan)
        return Solution(status, _Value(result), {inverse_data[self.VAR_ID]: point}, dual_values, attributes)


class _Value(float):
    """The optimal value on its way back through CVXPY's reductions.

    CVXPY turns a maximisation into a minimisation without telling the solver, and negates this value afterwards. That
    is the one sign of it, so the result's objective and bound are then negated too.
    """

    _result: Result

    def __new__(cls, result: Result) -> "_Value":
        value = super().__new__(cls, np.nan if result.objective is None else result.objective)
        value._result = result
        return value

    def __neg__(self) -> float:
        result = self._result
        result.objective, result.bound = (
            None if value is None else 0.0 - value for value in (result.objective, result.bound)
        )
        return -float(self)

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return float, (float(self),)


def _are_same(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return first.keys() == second.keys() and all(np.array_equal(first[name], second[name]) for name in first)


def _status(result: Result) -> Any:
    if result.status == "undecided" and result.solution is None:
        raise SolverError(f"MISDP could not decide the problem: {result.reason}")
    statuses = {
        "optimal": settings.OPTIMAL,
        "infeasible": settings.INFEASIBLE,
        "unbounded": settings.UNBOUNDED,
        "undecided": settings.OPTIMAL_INACCURATE,
    }
    return statuses.get(result.status, settings.USER_LIMIT)


def _program(data: dict[str, Any]) -> _conic.Program:
    """CVXPY asks for b - Ax to lie in the cones."""
    size, dimensions, matrix = len(data[settings.C]), data[ConicSolver.DIMS], data[settings.A].tocoo()
    lower, upper = np.full(size, -np.inf), np.full(size, np.inf)
    lower[data[settings.BOOL_IDX]], upper[data[settings.BOOL_IDX]] = 0.0, 1.0
    if data[settings.LOWER_BOUNDS] is not None:
        lower = np.maximum(lower, data[settings.LOWER_BOUNDS])
    if data[settings.UPPER_BOUNDS] is not None:
        upper = np.minimum(upper, data[settings.UPPER_BOUNDS])
    integer = np.zeros(size, dtype=bool)
    integer[data[settings.BOOL_IDX] + data[settings.INT_IDX]] = True

    cones: list[tuple[_conic.Cone, int]] = [("zero", dimensions.zero), ("nonnegative", dimensions.nonneg)]
    cones += (("second-order", members) for members in dimensions.soc)
    cones += (("psd", order * (order + 1) // 2) for order in dimensions.psd)
    cones += (("exponential", 3) for _ in range(dimensions.exp))
    cones += (("power", 3) for _ in dimensions.p3d)
    return _conic.Program(
        costs=data[settings.C],
        offset=float(data[settings.OFFSET]),
        lower=lower,
        upper=upper,
        integer=integer,
        rows=matrix.row,
        columns=matrix.col,
        coefficients=-matrix.data,
        constants=data[settings.B],
        cones=cones,
        exponents=dimensions.p3d,
    )


def _guess(problem: Any, last: Floats | None) -> Floats:
    """The variables' values, and the last solution where they have none."""
    guess = last.copy() if last is not None and len(last) == problem.x.size else np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            guess[first : first + variable.size] = np.ravel(variable.value, order="F")
    return guess
