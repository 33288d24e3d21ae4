"""A sampler for dimod, whose one sample is a proven optimum unless a limit stops the search."""

from typing import Any

import dimod
import numpy as np

from . import _cqm
from ._arrays import numbers
from ._programs import solve_qubo
from ._result import Result

__all__ = ["Sampler"]

_PARAMETERS = ("time_limit", "node_limit", "memory_limit", "gap", "threads", "seed", "engine", "proof", "verbose")
#: The violation that the solver allows a row with real variables.
_FEASIBILITY = 1e-6


class Sampler(dimod.Sampler):
    """Solves binary and constrained quadratic models.

    A sample set's `info` has the `status`, the `bound` that no energy beats, and the `nodes` and `seconds` taken.
    It is empty if no solution was found.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in _PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, **parameters: Any) -> Any:
        """The ground state of a binary quadratic model."""
        options = self.remove_unknown_kwargs(**parameters)
        variables = list(bqm.variables)
        # The change of variables is made in double precision, whatever the model's own.
        binary = dimod.BinaryQuadraticModel(bqm, dtype=np.float64).change_vartype(dimod.BINARY)
        linear, (rows, columns, quadratic), offset = binary.to_numpy_vectors(variables)
        values = numbers("bqm", np.concatenate([linear, quadratic / 2, [offset]]), 1)[:-1]
        diagonal = np.arange(len(variables))
        result = solve_qubo(len(variables), np.append(diagonal, rows), np.append(diagonal, columns), values, options)

        samples = np.empty((0, len(variables)), dtype=np.int8)
        if result.solution is not None and variables:
            bits = result.solution["x"].astype(np.int8)[np.newaxis]
            samples = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
        return dimod.SampleSet.from_samples_bqm((samples, variables), bqm, info=_info(result, float(offset)))

    def sample_cqm(self, cqm: Any, **parameters: Any) -> Any:
        """The best feasible sample of a constrained quadratic model.

        An integer variable in a product needs bounds at most 2^20 apart, unless the function is convex in it.
        """
        options = self.remove_unknown_kwargs(**parameters)
        result, sample = _cqm.solve(cqm, options)
        variables = list(cqm.variables)
        samples = np.empty((0, len(variables))) if sample is None else np.array([sample])
        sample_set = dimod.SampleSet.from_samples_cqm((samples, variables), cqm, atol=_FEASIBILITY)
        sample_set.info.update(_info(result, 0.0))
        return sample_set


def _info(result: Result, offset: float) -> dict[str, Any]:
    bound = None if result.bound is None else result.bound + offset
    return {"status": result.status, "bound": bound, "nodes": result.nodes, "seconds": result.seconds}
