"""CVXPY's own solver tests, and what they leave out."""

import pickle
from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard
from misdp.cvxpy import MISDP

SUITES = [
    standard.StandardTestLPs,
    standard.StandardTestQPs,
    standard.StandardTestSOCPs,
    standard.StandardTestSDPs,
    standard.StandardTestECPs,
    standard.StandardTestPCPs,
    standard.StandardTestMixedCPs,
    standard.StandardTestInfeasibleProblems,
]
NOT_FOR_US = {
    # It looks into the data that only CVXPY's interface for QP solvers makes.
    "test_qp_bound_attr",
    # It needs SDPA's package, and tests its multiple precision.
    "test_lp_7",
}
STANDARD = {name: getattr(suite, name) for suite in SUITES for name in vars(suite) if name.startswith("test_")}


@pytest.mark.parametrize("name", sorted(STANDARD.keys() - NOT_FOR_US))
def test_standard(name):
    STANDARD[name](MISDP())


def max_cut(weights):
    order = len(weights)
    together = cp.Variable((order, order), boolean=True)
    constraints = [together == together.T, cp.diag(together) == 1, 2 * together - 1 >> 0]
    return cp.Problem(cp.Maximize(cp.sum(cp.multiply(weights, 1 - together)) / 2), constraints), together


def test_an_integer_sdp(weights):
    problem, together = max_cut(weights)
    problem.solve(solver=MISDP())
    best = max((weights * (1 - np.outer(signs, signs))).sum() / 4 for signs in product((-1, 1), repeat=7))
    result = problem.solver_stats.extra_stats
    assert (problem.status, problem.value, result.objective, result.bound) == (cp.OPTIMAL, best, best, best)
    assert np.linalg.matrix_rank(2 * together.value - 1) == 1
    assert pickle.loads(pickle.dumps(problem.solution)).opt_val == best


def test_a_hermitian_block_with_an_integer():
    level = cp.Variable(integer=True)
    matrix = np.array([[1, 2 + 2j], [2 - 2j, 1]])
    cp.Problem(cp.Minimize(level), [level * np.eye(2) >> matrix]).solve(solver=MISDP())
    assert level.value == np.ceil(np.linalg.eigvalsh(matrix)[-1])


def test_a_d_optimal_design():
    sensors = np.random.default_rng(4).normal(size=(9, 3))
    chosen = cp.Variable(9, boolean=True)
    problem = cp.Problem(cp.Maximize(cp.log_det(sensors.T @ cp.diag(chosen) @ sensors)), [cp.sum(chosen) == 4])
    best = max(np.linalg.slogdet(np.array(rows).T @ np.array(rows))[1] for rows in combinations(sensors, 4))
    assert problem.solve(solver=MISDP()) == pytest.approx(best, rel=1e-4)


def test_integer_least_squares():
    random = np.random.default_rng(5)
    matrix, target = random.normal(size=(8, 4)), 3 * random.normal(size=8)
    x = cp.Variable(4, integer=True, bounds=[-2, 2])
    problem = cp.Problem(cp.Minimize(cp.sum_squares(matrix @ x - target)))
    best = min(((matrix @ point - target) ** 2).sum() for point in product(range(-2, 3), repeat=4))
    assert problem.solve(solver=MISDP()) == pytest.approx(best)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_limit_is_not_optimal_and_a_warm_start_goes_on(hard_weights):
    problem, together = max_cut(hard_weights[:130, :130])
    problem.solve(solver=MISDP(), threads=1, node_limit=1)
    value, result = problem.value, problem.solver_stats.extra_stats
    assert problem.status == cp.USER_LIMIT
    assert 0 < value == result.objective < result.bound

    together.value = None
    assert problem.solve(solver=MISDP(), node_limit=0, warm_start=True) == value, "from the last solution"
    signs = np.resize([1, -1], 130)
    together.value = (np.outer(signs, signs) + 1) / 2
    assert problem.objective.value == problem.solve(solver=MISDP(), node_limit=0, warm_start=True) < value

    problem.solve(solver=MISDP(), time_limit=0, warm_start=False)
    assert (problem.status, problem.solver_stats.extra_stats.status) == (cp.USER_LIMIT, "time-limit")
    assert np.isnan(problem.value)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_warm_start_is_completed():
    x = cp.Variable(3, integer=True, bounds=[-9, 9], value=[1, 2, 3])
    problem = cp.Problem(cp.Minimize(cp.norm(x - 0.4) + cp.norm1(x)))
    problem.solve(solver=MISDP(), node_limit=0, warm_start=True)
    assert (problem.status, x.value.tolist()) == (cp.USER_LIMIT, [1, 2, 3])


def test_duals_agree_with_clarabel():
    random = np.random.default_rng(6)
    matrix, x = cp.Variable((4, 4), symmetric=True), cp.Variable(4)
    constraints = [matrix >> 0, cp.diag(matrix) == 1 + x, cp.SOC(0.5, x), x[0] <= -0.1, 0 * x[1] <= 1, x[1] >= 0.2]
    problem = cp.Problem(cp.Maximize(cp.trace(random.normal(size=(4, 4)) @ matrix) + 7), constraints)

    def duals(solver):
        problem.solve(solver=solver)
        return np.concatenate([np.ravel(part.value) for each in constraints for part in each.dual_variables])

    assert duals(MISDP()) == pytest.approx(duals(cp.CLARABEL), abs=1e-3)


def test_statuses_and_errors():
    x = cp.Variable(integer=True)
    assert cp.Problem(cp.Maximize(x), [x >= 0, x <= np.inf]).solve(solver=MISDP()) == np.inf
    problem = cp.Problem(cp.Maximize(x), [cp.bmat([[0.1, x - 0.5], [x - 0.5, 0.1]]) >> 0])
    assert (problem.solve(solver=MISDP()), problem.status) == (-np.inf, cp.INFEASIBLE)
    with pytest.raises(ValueError, match="time_limit"):
        problem.solve(solver=MISDP(), time_limit=-1)
