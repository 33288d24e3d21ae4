"""Bad input raises an error that names the argument."""

import misdp
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from misdp import _conic

PAIR = np.array([[0.0, 1.0], [1.0, 0.0]])
LOPSIDED = np.array([[0.0, 1.0], [2.0, 0.0]])
NAN = np.full((2, 2), np.nan)

CASES = {
    r"`graph` must be finite.*nan at \[0, 0\]": lambda: misdp.max_cut(NAN),
    r"`graph.data` must be finite": lambda: misdp.max_cut(scipy.sparse.csr_array(NAN)),
    r"`graph` must be square.*\(2, 3\)": lambda: misdp.max_cut(np.zeros((2, 3))),
    r"`graph` must be a matrix, but": lambda: misdp.max_cut([1, 2]),
    r"`graph` must be a matrix of real": lambda: misdp.max_cut(PAIR * 1j),
    r"`graph` must be symmetric.*1.0 at \[0, 1\] and 2.0": lambda: misdp.coloring(LOPSIDED),
    r"`graph` must be undirected": lambda: misdp.max_cut(nx.DiGraph([(1, 2)])),
    r"`graph.edges\[1, 2\]\['weight'\]`": lambda: misdp.max_cut(nx.Graph([(1, 2, {"weight": "heavy"})])),
    r"`Q` must be symmetric": lambda: misdp.qubo(scipy.sparse.coo_array(np.triu(PAIR))),
    r"`Q` must be a matrix of real": lambda: misdp.qubo([[1, 2], [3]]),
    r"`weight` has 3 entries": lambda: misdp.clique(PAIR, weight=[1, 2, 3]),
    r"`sizes`": lambda: misdp.partition(PAIR, [2, 2]),
    r"'k'": lambda: misdp.max_k_cut(PAIR, -1),
    r"^`distances`": lambda: misdp.qap(PAIR, np.eye(3)),
    r"`distances` must hold a distance": lambda: misdp.tsp(nx.path_graph(4)),
    r"^`target`": lambda: misdp.sparse_least_squares(PAIR, [1, 2, 3], 1),
    r"`constraints\[0\]\['rhs'\]`": lambda: misdp.qcqp({"linear": [1]}, [{"sense": "=", "rhs": np.nan}]),
    r"`pair_costs` must be symmetric": lambda: misdp.quadratic_bin_packing([1, 1], 2, 1, LOPSIDED),
    r"'time_limit'.*not negative": lambda: misdp.max_cut(PAIR, time_limit=np.nan),
    r"'engine'.*ipm": lambda: misdp.max_cut(PAIR, engine="steam"),
    r"`start` holds 5": lambda: misdp.max_cut(PAIR, start={"sides": [[0], [5]]}),
    r"`fix` gives 1 the value 2, but it must be from 0 to 1": lambda: misdp.max_cut(PAIR, fix={1: 2}),
    r"`fix` holds 'z'": lambda: misdp.qubo(PAIR, fix={"z": 1}),
    r"`X` may hold only": lambda: misdp.matrix.analyze(2 * PAIR),
    r"^entries must be": lambda: misdp.matrix.count(3, entries="real"),
    r"`order` must not": lambda: misdp.matrix.count(-1),
}


@pytest.mark.parametrize("message", CASES)
def test_the_error_names_the_argument(message):
    with pytest.raises(ValueError, match=message):
        CASES[message]()


def test_an_unknown_option_gets_a_suggestion():
    with pytest.raises(TypeError, match=r"'timelimit'.*'time_limit'"):
        misdp.max_cut(PAIR, timelimit=1)


def test_files_are_named_with_their_line(tmp_path):
    file = tmp_path / "a--b.txt"
    with pytest.raises(FileNotFoundError):
        misdp.solve(file)
    file.write_text("2 1\n1 x 1\n")
    with pytest.raises(ValueError, match=r"a--b\.txt, line 2"):
        misdp.solve(file, problem="max-cut", format="rudy")


def test_rounding_is_no_asymmetry():
    factor = np.random.default_rng(0).normal(size=(6, 6))
    matrix = factor @ np.diag(np.arange(6) - 2.5) @ factor.T
    assert not np.array_equal(matrix, matrix.T)
    result = misdp.qubo(matrix)
    assert result.objective == pytest.approx(result.x @ matrix @ result.x)


def test_a_panic_is_an_exception():
    # The package never builds such a program: its cone has more members than there are rows.
    nothing = np.zeros(0)
    program = _conic.Program(nothing, 0.0, nothing, nothing, nothing, [], [], [], nothing, [("zero", 1)])
    with pytest.raises(RuntimeError, match="fault in misdp"):
        program.task()
    assert misdp.max_cut(PAIR).objective == 1
