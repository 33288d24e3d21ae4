"""PICOS, against enumeration and against the dual values of its own CVXOPT."""

from itertools import product

import numpy as np
import picos
import pytest
from misdp.picos import MISDP


def max_cut(weights):
    order = len(weights)
    together = picos.BinaryVariable("together", (order, order))
    problem = picos.Problem()
    problem.maximize = (picos.Constant(weights) | (1 - together)) / 2
    problem += together == together.T, picos.maindiag(together) == 1, together + together.T - picos.J(order, order) >> 0
    return problem, together


@pytest.mark.parametrize("choice", [{"solver": "misdp"}, {"ad_hoc_solver": MISDP}, {}])
def test_an_integer_sdp(weights, choice):
    problem, _ = max_cut(weights)
    solution = problem.solve(**choice)
    best = max((weights * (1 - np.outer(signs, signs))).sum() / 4 for signs in product((-1, 1), repeat=7))
    assert (solution.claimedStatus, problem.value, solution.info["misdp"].bound) == ("optimal", best, best)


def test_bounds_and_a_quadratic_objective():
    x = picos.IntegerVariable("x", 2, lower=-1, upper=[5, 2])
    problem = picos.Problem()
    problem.minimize = abs(x - [-3.0, 3.4]) ** 2
    problem.solve(solver="misdp")
    assert list(x.value) == [-1, 2]


@pytest.mark.parametrize("direction", ["min", "max"])
def test_duals_agree_with_cvxopt(direction):
    random = np.random.default_rng(7)
    matrix, x, t = picos.SymmetricVariable("X", 3), picos.RealVariable("x", 3), picos.RealVariable("t")
    problem = picos.Problem()
    cost = (picos.Constant(random.normal(size=(3, 3))) | matrix) + t + 4
    problem.set_objective(direction, cost if direction == "min" else -cost)
    problem += matrix >> 0, picos.maindiag(matrix) == 1 + x, abs(x) <= 0.5, x[0] <= -0.1, x[1] >= 0.2
    problem += (t // 2 // (x + 1)) << picos.rsoc()

    def duals(solver):
        problem.solve(solver=solver, duals=True)
        return np.concatenate([np.ravel(np.array(constraint.dual)) for constraint in problem.constraints.values()])

    assert duals("misdp") == pytest.approx(duals("cvxopt"), abs=1e-3)
    assert problem.value == pytest.approx(problem.solve(solver="misdp").reported_value, abs=1e-4)


def test_a_limit_is_not_optimal(hard_weights):
    order = 120
    problem, together = max_cut(hard_weights[:order, :order])
    together.value = np.ones((order, order))
    solution = problem.solve(solver="misdp", timelimit=3, hotstart=True, primals=None)
    assert solution.claimedStatus == "feasible"
    assert 0 <= problem.value < solution.info["misdp"].bound


def test_infeasible_and_unbounded():
    x = picos.IntegerVariable("x")
    problem = picos.Problem()
    problem.maximize = x
    problem += x >= 0.2
    assert problem.solve(solver="misdp", primals=None).problemStatus == "unbounded"
    problem += x <= 0.8
    assert problem.solve(solver="misdp", primals=None).problemStatus == "infeasible"
    with pytest.raises(picos.SolutionFailure):
        problem.solve(solver="misdp")
