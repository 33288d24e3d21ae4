"""Each problem's function against enumeration."""

import json
import subprocess
import sys
from itertools import combinations, permutations, product

import misdp
import networkx as nx
import numpy as np
import pytest
import scipy.sparse


def cut(weights, classes):
    classes = np.asarray(classes)
    return (weights * (classes[:, None] != classes)).sum() / 2


def assignment(classes, order):
    return [next((number for number, members in enumerate(classes) if item in members), -1) for item in range(order)]


def assignments(classes, order):
    return map(np.array, product(classes, repeat=order))


def optimum(result):
    assert result.status == "optimal"
    return pytest.approx(result.objective, abs=1e-6)


def test_every_problem_has_a_function():
    listing = subprocess.run([sys.executable, "-m", "misdp", "list", "--json"], capture_output=True, check=True)
    names = {problem["name"].replace("-", "_") for problem in json.loads(listing.stdout)["problems"]}
    assert len(names) >= 18
    assert names <= set(misdp.__all__)


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, scipy.sparse.csr_array, scipy.sparse.coo_matrix, nx.Graph]
)
def test_max_cut(weights, form):
    result = misdp.max_cut(form(weights))
    best = max(cut(weights, sides) for sides in assignments((0, 1), 7))
    assert optimum(result) == best == cut(weights, assignment(result.sides, 7))


def test_a_graph_keeps_its_labels():
    graph = nx.MultiGraph([((0, 0), "a <b>"), ((0, 0), "a <b>"), ("a <b>", 7), (7, 7)])
    graph.add_edge(7, (0, 0), weight=0.5, cost=9)
    graph.add_node("alone")
    result = misdp.max_cut(graph)
    assert result.objective == 3
    assert {frozenset(side) - {"alone"} for side in result.sides} == {frozenset({(0, 0), 7}), frozenset({"a <b>"})}
    assert sum(map(len, result.sides)) == 4
    assert "a &lt;b&gt;" in result._repr_svg_()
    assert misdp.max_cut(graph, weight="cost").objective == 11
    assert misdp.max_cut(graph, weight=None).objective == 3
    assert misdp.check(result, solution={"sides": [[(0, 0)], {"a <b>", 7, "alone"}]}).objective == 2.5


def test_cuts_and_partitions(weights):
    three = [
        (cut(weights, classes), np.bincount(classes, minlength=3).tolist()) for classes in assignments(range(3), 7)
    ]
    assert optimum(misdp.max_k_cut(weights, 3)) == max(value for value, _ in three)
    assert optimum(misdp.max_k_cut(-weights, 3, exactly=True)) == max(-value for value, sizes in three if min(sizes))
    result = misdp.partition(weights, np.array([1, 4, 2]))
    assert optimum(result) == min(value for value, sizes in three if sizes == [1, 4, 2])
    assert [len(members) for members in result.classes] == [1, 4, 2]
    assert optimum(misdp.bisection(weights, (2, 5))) == min(value for value, sizes in three if sizes == [2, 5, 0])
    six = weights[:6, :6]
    equal = min(cut(six, classes) for classes in set(permutations([0, 0, 1, 1, 2, 2])))
    assert optimum(misdp.equipartition(six, 3)) == equal


def test_modularity(weights):
    graph = nx.Graph(np.maximum(weights, 0))
    result = misdp.modularity(graph, 3)
    clusterings = ([np.flatnonzero(classes == number) for number in range(3)] for classes in assignments(range(3), 7))
    best = max(nx.community.modularity(graph, clustering) for clustering in clusterings)
    assert optimum(result) == best
    assert nx.community.modularity(graph, result.classes) == pytest.approx(best)


def test_fixed_objects_balance_and_sense(weights):
    graph = nx.relabel_nodes(nx.Graph(weights), dict(enumerate("a=,defg")))
    halves = list(assignments((0, 1), 7))
    result = misdp.max_cut(graph, fix={"=": 1, ",": 1, "d": 0})
    assert optimum(result) == max(cut(weights, sides) for sides in halves if sides[1:4].tolist() == [1, 1, 0])
    assert "d" in result.sides[0]

    masses = np.array([1, 1, 1, 1, 2, 5, 9])
    balanced = [cut(weights, sides) for sides in halves if 9 <= masses @ sides <= 11]
    assert optimum(misdp.bisection(weights, vertex_weight=masses, imbalance=0.1)) == min(balanced)
    assert optimum(misdp.bisection(weights, vertex_weight=masses, imbalance="10%", maximize=True)) == max(balanced)

    fixed = [x @ weights @ x for x in halves if x[0] == 0 and x[6] == 1]
    assert optimum(misdp.qubo(weights, fix={0: 0, 6: True}, maximize=True)) == max(fixed)
    assert misdp.qap(weights[:4, :4], weights[3:, 3:], fix={0: 3, 2: 0}).permutation[::2] == [3, 0]


def test_the_petersen_graph():
    graph = nx.relabel_nodes(nx.petersen_graph(), dict(enumerate("abcdefghij")))
    stable = misdp.stable_set(graph)
    assert (stable.objective, graph.subgraph(stable.vertices).size(), len(stable.vertices)) == (4, 0, 4)
    assert misdp.clique(graph).objective == 2
    assert misdp.k_colorable_subgraph(graph, 2).objective == 7
    colors = misdp.coloring(graph).colors
    assert [graph.subgraph(members).size() for members in colors] == [0, 0, 0]
    graph.nodes["c"]["weight"] = 10.5
    assert misdp.stable_set(graph).objective == 13.5
    assert misdp.clique(nx.to_numpy_array(graph), weight=range(10)).objective == 16


def test_tsp(weights):
    distances = np.abs(weights) + 0.25

    def length(tour):
        return distances[tour, np.roll(tour, 1)].sum()

    result = misdp.tsp(distances)
    assert optimum(result) == min(length([0, *rest]) for rest in permutations(range(1, 7))) == length(result.tour)
    named = misdp.tsp(nx.relabel_nodes(nx.Graph(distances), str))
    assert length([int(city) for city in named.tour]) == result.objective


def test_binary_programs(weights):
    matrix = weights / 4 - np.diag(np.arange(7.0))
    points = list(assignments((0, 1), 7))
    result = misdp.qubo(scipy.sparse.csc_array(matrix))
    assert optimum(result) == min(x @ matrix @ x for x in points) == result.x @ matrix @ result.x

    limit = {"quadratic": np.abs(weights), "linear": np.ones(7), "sense": "<=", "rhs": 40}
    result = misdp.qcqp({"quadratic": matrix, "constant": 2}, [limit], sense="max")
    assert optimum(result) == max(x @ matrix @ x + 2 for x in points if x @ np.abs(weights) @ x + x.sum() <= 40)


def test_qmp(weights):
    load = {"weights": np.ones(7), "sense": "<=", "rhs": 4}
    result = misdp.qmp({"quadratic": weights}, cover="partition", classes=2, loads=[load])
    inside = [weights.sum() - 2 * cut(weights, sides) for sides in assignments((0, 1), 7) if sides.sum() in (3, 4)]
    assert optimum(result) == min(inside) == weights.sum() - 2 * cut(weights, assignment(result.classes, 7))


def test_qap():
    flows, distances, linear = np.random.default_rng(3).integers(0, 9, (3, 5, 5))

    def cost(places):
        return (flows * distances[np.ix_(places, places)]).sum() + linear[range(5), places].sum()

    result = misdp.qap(flows, distances, linear)
    assert optimum(result) == min(map(cost, permutations(range(5)))) == cost(result.permutation)


def test_bins_and_knapsacks(weights):
    pairs, sizes = np.abs(weights[:5, :5]), np.array([2, 3, 4, 3, 2])

    def shared(classes):
        return sum(pairs[i, j] for i, j in combinations(range(5), 2) if classes[i] == classes[j] >= 0)

    fitting = [bins for bins in assignments(range(5), 5) if np.bincount(bins, sizes).max() <= 7]
    result = misdp.quadratic_bin_packing(sizes, 7, 5, pairs)
    assert optimum(result) == min(5 * len(set(bins)) + shared(bins) for bins in fitting)
    assert result.objective == 5 * len(result.bins) + shared(assignment(result.bins, 5))

    fitting = [packed for packed in assignments((-1, 0), 5) if sizes[packed == 0].sum() <= 8]
    result = misdp.quadratic_knapsack(sizes, 8, np.ones(5), pairs)
    assert optimum(result) == max((packed == 0).sum() + shared(packed) for packed in fitting)


def test_matrix_completion():
    result = misdp.matrix_completion([[1, 2, None], [2, np.nan, 6]], [0, 3, 4])
    norms = {(a, b): np.linalg.norm([[1, 2, a], [2, b, 6]], "nuc") for a, b in product([0, 3, 4], repeat=2)}
    assert optimum(result) == min(norms.values()) == norms[result.matrix[0, 2], result.matrix[1, 1]]


def test_sparse_least_squares():
    random = np.random.default_rng(4)
    matrix, target = random.normal(size=(6, 5)), random.normal(size=6)
    errors = [np.mean((matrix @ x - target) ** 2) for x in assignments((-1, 0, 1), 5) if np.abs(x).sum() <= 2]
    assert optimum(misdp.sparse_least_squares(matrix, target, 2)) == min(errors)
