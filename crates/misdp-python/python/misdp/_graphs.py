"""The catalog's problems on graphs.

A graph is a networkx graph, or a symmetric adjacency matrix from NumPy or SciPy, whose vertices count from 0. Solutions
use the graph's own labels. `weight` names the attribute that holds a networkx graph's weights: they are 1 where it is
missing, and everywhere if it is None. Weights of vertices may also be given as an array, in the vertices' order.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import is_sparse, numbers, symmetric, upper_triangle
from ._call import Call
from ._result import Result

#: An attribute's name, or a number for each vertex.
VertexWeight = str | ArrayLike | None


@dataclass
class _Graph:
    labels: Sequence[Hashable]
    #: The weight for each pair of positions, the smaller first. Loops are left out.
    edges: dict[tuple[int, int], float]
    vertex_weights: Sequence[float] = ()

    def solve(self, problem: str, options: dict[str, Any], classes: int | None = None, **fixed: Any) -> Result:
        lines = [f"p edge {len(self.labels)} {len(self.edges)}"]
        lines += (f"e {first + 1} {second + 1} {weight!r}" for (first, second), weight in self.edges.items())
        lines += (f"n {vertex} {weight!r}" for vertex, weight in enumerate(self.vertex_weights, start=1))
        options = dict(problem=problem, format="dimacs", **fixed, **options)
        return Call("graph", options, "\n".join(lines), self.labels, classes).solve()


def _is_networkx(graph: Any) -> bool:
    return hasattr(graph, "is_directed")


def _by_edges(graph: Any, weight: str | None, name: str = "graph") -> _Graph:
    """The graph with its edges' weights. Parallel edges add up."""
    if not _is_networkx(graph):
        order, rows, columns, values = upper_triangle(name, graph)
        entries = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
        edges = {(row, column): 1.0 if weight is None else value for row, column, value in entries if row != column}
        return _Graph(range(order), edges)
    if graph.is_directed():
        raise ValueError(f"`{name}` must be undirected")
    positions = {label: position for position, label in enumerate(graph)}
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for source, target, attributes in graph.edges(data=True):
        first, second = sorted((positions[source], positions[target]))
        if first != second:
            sums[first, second] += _weight(f"{name}.edges[{source!r}, {target!r}]", attributes, weight)
    return _Graph(list(positions), sums)


def _by_vertices(graph: Any, weight: VertexWeight) -> _Graph:
    """The graph with its vertices' weights."""
    result = _by_edges(graph, None)
    result.vertex_weights = _vertex_weights(graph, len(result.labels), "weight", weight)
    return result


def _by_both(graph: Any, weight: str | None, vertex_weight: VertexWeight) -> _Graph:
    result = _by_edges(graph, weight)
    result.vertex_weights = _vertex_weights(graph, len(result.labels), "vertex_weight", vertex_weight)
    return result


def _vertex_weights(graph: Any, order: int, name: str, weight: VertexWeight) -> Sequence[float]:
    if weight is None:
        return ()
    if isinstance(weight, str):
        vertices = graph.nodes(data=True) if _is_networkx(graph) else ()
        return [_weight(f"graph.nodes[{label!r}]", attributes, weight) for label, attributes in vertices]
    weights: list[float] = numbers(name, weight, 1).tolist()
    if len(weights) != order:
        raise ValueError(f"`{name}` has {len(weights)} entries for {order} vertices")
    return weights


def _weight(owner: str, attributes: dict[str, Any], key: str | None) -> float:
    if key is None or key not in attributes:
        return 1.0
    return float(numbers(f"{owner}[{key!r}]", attributes[key], 0))


def max_cut(graph: Any, *, weight: str | None = "weight", **options: Any) -> Result:
    """Find the two `sides` with the most weight between them."""
    return _by_edges(graph, weight).solve("max-cut", options, 2)


def max_k_cut(graph: Any, k: int, *, exactly: bool = False, weight: str | None = "weight", **options: Any) -> Result:
    """Find at most, or exactly, k `classes` with the most weight between them."""
    return _by_edges(graph, weight).solve("max-k-cut", options, k, k=k, exactly=exactly)


def partition(
    graph: Any,
    sizes: Sequence[int],
    *,
    weight: str | None = "weight",
    vertex_weight: VertexWeight = None,
    **options: Any,
) -> Result:
    """Find `classes` of these sizes, in this order, with the least weight between them.

    With the option `imbalance`, the sizes are shares of the total `vertex_weight`, and may be exceeded by that much.
    """
    return _by_both(graph, weight, vertex_weight).solve("partition", options, len(sizes), sizes=sizes)


def equipartition(
    graph: Any, k: int, *, weight: str | None = "weight", vertex_weight: VertexWeight = None, **options: Any
) -> Result:
    """Find k equal `classes` with the least weight between them. `vertex_weight` is as for `partition`."""
    return _by_both(graph, weight, vertex_weight).solve("equipartition", options, k, k=k)


def bisection(
    graph: Any,
    sizes: Sequence[int] | None = None,
    *,
    weight: str | None = "weight",
    vertex_weight: VertexWeight = None,
    **options: Any,
) -> Result:
    """Find two `classes` with the least weight between them: halves, unless sizes are given as for `partition`."""
    return _by_both(graph, weight, vertex_weight).solve("bisection", options, 2, sizes=sizes)


def modularity(graph: Any, k: int | None = None, *, weight: str | None = "weight", **options: Any) -> Result:
    """Find the `classes` of the highest modularity: at most k, if that is given."""
    return _by_edges(graph, weight).solve("modularity", options, k=k)


def stable_set(graph: Any, *, weight: VertexWeight = "weight", **options: Any) -> Result:
    """Find the heaviest `vertices` without an edge. `weight` is a vertex attribute, or a number for each vertex."""
    return _by_vertices(graph, weight).solve("stable-set", options)


def clique(graph: Any, *, weight: VertexWeight = "weight", **options: Any) -> Result:
    """Find the heaviest `vertices` with every edge. `weight` is a vertex attribute, or a number for each vertex."""
    return _by_vertices(graph, weight).solve("clique", options)


def k_colorable_subgraph(graph: Any, k: int, *, weight: VertexWeight = "weight", **options: Any) -> Result:
    """Find the heaviest vertices that k `colors` can colour. `weight` is as for `stable_set`."""
    return _by_vertices(graph, weight).solve("k-colorable-subgraph", options, k=k)


def coloring(graph: Any, **options: Any) -> Result:
    """Find the fewest `colors`, as lists of vertices."""
    return _by_edges(graph, None).solve("coloring", options)


def tsp(distances: Any, *, weight: str | None = "weight", **options: Any) -> Result:
    """Find the shortest closed `tour`, from a symmetric matrix of distances or a complete graph."""
    if _is_networkx(distances) or is_sparse(distances):
        graph = _by_edges(distances, weight, "distances")
        labels, order = graph.labels, len(graph.labels)
        if len(graph.edges) != order * (order - 1) // 2:
            raise ValueError("`distances` must hold a distance for every two cities")
        if _is_networkx(distances) and distances.is_multigraph():
            raise ValueError("`distances` must hold one distance for every two cities, so it cannot be a multigraph")
        rows = [[graph.edges[row, column] for column in range(row + 1, order)] for row in range(order)]
    else:
        matrix = symmetric("distances", distances)
        labels = range(len(matrix))
        rows = [matrix[row, row + 1 :].tolist() for row in range(len(matrix))]
    header = f"TYPE: TSP\nDIMENSION: {len(labels)}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW"
    text = "\n".join([header, "EDGE_WEIGHT_SECTION", *(" ".join(map(repr, row)) for row in rows)])
    return Call("distances", dict(problem="tsp", format="tsplib", **options), text, labels).solve()
