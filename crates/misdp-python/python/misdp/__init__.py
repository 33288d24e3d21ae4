"""Solve discrete optimization problems to proven optimality as mixed-integer semidefinite programs.

There is a function for each problem of the catalog, and `solve` for files. Their keyword options are the flags of
`misdp solve`, such as `time_limit`, `threads`, `gap`, `seed`, `proof` and `plot`, with `verbose` and `start`.
The solvers for modelling libraries are in `misdp.cvxpy`, `misdp.picos` and `misdp.dimod`.
"""

from . import matrix
from ._files import Check, check, solve
from ._graphs import (
    bisection,
    clique,
    coloring,
    equipartition,
    k_colorable_subgraph,
    max_cut,
    max_k_cut,
    modularity,
    partition,
    stable_set,
    tsp,
)
from ._native import __version__
from ._programs import (
    matrix_completion,
    qap,
    qcqp,
    qmp,
    quadratic_bin_packing,
    quadratic_knapsack,
    qubo,
    sparse_least_squares,
)
from ._result import Duals, Result, Status

__all__ = [
    "Check",
    "Duals",
    "Result",
    "Status",
    "__version__",
    "bisection",
    "check",
    "clique",
    "coloring",
    "equipartition",
    "k_colorable_subgraph",
    "matrix",
    "matrix_completion",
    "max_cut",
    "max_k_cut",
    "modularity",
    "partition",
    "qap",
    "qcqp",
    "qmp",
    "quadratic_bin_packing",
    "quadratic_knapsack",
    "qubo",
    "solve",
    "sparse_least_squares",
    "stable_set",
    "tsp",
]
