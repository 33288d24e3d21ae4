"""dimod's own sampler suite, and its exact solvers as oracles."""

import unittest

import dimod
import dimod.testing
import numpy as np
import pytest
from misdp.dimod import Sampler


@dimod.testing.load_sampler_bqm_tests(Sampler)
class TestSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(Sampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_sample_is_a_ground_state(vartype):
    bqm = dimod.generators.gnp_random_bqm([*"abcdef", (0, 1), 3, 2, 1], 0.6, vartype, random_state=8)
    bqm.scale(-1)
    bqm.add_linear_from((variable, bqm.degree(variable) / 2) for variable in list(bqm.variables)[::2])
    samples = Sampler().sample(bqm, time_limit=60)
    assert samples.info["status"] == "optimal"
    assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    assert samples.info["bound"] == pytest.approx(samples.first.energy, abs=1e-3)


def test_a_limit_is_not_optimal(hard_weights):
    samples = Sampler().sample(dimod.BQM(np.triu(hard_weights[:130, :130]), "SPIN"), node_limit=1, threads=1)
    assert samples.info["status"] == "node-limit"
    assert samples.info["bound"] < samples.first.energy


@pytest.mark.parametrize("seed", range(6))
def test_constrained_models(seed):
    random = np.random.default_rng(seed)
    a, b, c = dimod.Binaries("abc")
    spin = dimod.Spin("s")
    multiplied, linear = dimod.Integer("i", lower_bound=-2, upper_bound=3), dimod.Integer("j", upper_bound=2)

    def function(*terms):
        return sum(int(factor) * term for factor, term in zip(random.integers(-4, 5, len(terms)), terms, strict=True))

    cqm = dimod.CQM()
    cqm.set_objective(function(a * b, b * spin, multiplied * multiplied, multiplied * c, spin, linear, multiplied) + 3)
    cqm.add_constraint(function(a * c, multiplied * spin, linear) <= 1)
    cqm.add_constraint(a + b + c + linear == 3)
    cqm.add_constraint(multiplied + linear >= 4, weight=1.5)
    cqm.add_constraint(a + 2 * b + 3 * c == 0, weight=0.75, penalty="quadratic")
    best = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    samples = Sampler().sample_cqm(cqm)
    assert (samples.info["status"], samples.first.is_feasible) == ("optimal", True)
    assert samples.first.energy == pytest.approx(best.energy)
    assert samples.info["bound"] == pytest.approx(best.energy, abs=1e-3)


def test_real_variables_and_infeasibility():
    amount, count = dimod.Real("amount"), dimod.Integer("count")
    cqm = dimod.CQM()
    cqm.set_objective(3 * amount + 2 * count)
    cqm.add_constraint(amount + count >= 2.5)
    best = Sampler().sample_cqm(cqm).first
    assert best.is_feasible
    assert best.sample == pytest.approx({"amount": 0.5, "count": 2}, abs=1e-4)

    cqm.add_constraint(2 * count == 1)
    samples = Sampler().sample_cqm(cqm)
    assert (len(samples), samples.info["status"]) == (0, "infeasible")
    cqm.set_objective(-count * count)
    with pytest.raises(ValueError, match="count"):
        Sampler().sample_cqm(cqm)
