"""Graphs from NetworkX, matrices, edge lists, files and generators."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._calls import NOTIFIER, call, create, fetch, warn
from ._convert import Array, PathLike, c_string, choose, optional_text, to_array, to_count
from ._errors import InputError
from ._native import ffi, lib

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class NetworkXGraph(Protocol):
    def is_directed(self) -> bool: ...
    def is_multigraph(self) -> bool: ...


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = "Graph | PathLike | NetworkXGraph | SparseMatrix | ArrayLike"
Weights: TypeAlias = Literal["file", "unit", "metropolis"]

_WEIGHTS = {
    None: lib.PROXFLOW_WEIGHTS_DEFAULT,
    "file": lib.PROXFLOW_WEIGHTS_FILE,
    "unit": lib.PROXFLOW_WEIGHTS_UNIT,
    "metropolis": lib.PROXFLOW_WEIGHTS_METROPOLIS,
}
_EDGE = np.dtype(
    {
        "names": ["from", "to", "weight"],
        "formats": [np.uintp, np.uintp, np.float64],
        "offsets": [ffi.offsetof("proxflow_edge", name) for name in ("from", "to", "weight")],
        "itemsize": ffi.sizeof("proxflow_edge"),
    }
)


def graph_options(weights: Weights | None, largest_component: bool) -> dict[str, Any]:
    return {
        "weights": choose("weights", weights, _WEIGHTS),
        "largest_component": bool(largest_component),
        "notifier": NOTIFIER[0],
    }


def create_graph(function: Any, *arguments: Any) -> Any:
    return create("proxflow_graph *", lib.proxflow_graph_free, function, *arguments)


class _Entries:
    """Nodes, and the entries between them by position."""

    def __init__(self, nodes: Sequence[Hashable], rows: Any, columns: Any, values: Array) -> None:
        self.nodes = nodes
        keep = (np.asarray(rows) != np.asarray(columns)) & (values != 0)
        self.edges = np.empty(np.count_nonzero(keep), _EDGE)
        for name, column in zip(("from", "to", "weight"), (rows, columns, values), strict=True):
            self.edges[name] = np.asarray(column)[keep]

    def _first(self, chosen: NDArray[np.bool_]) -> str:
        source, target, weight = self.edges[np.argmax(chosen)].item()
        return f"{weight:g} between {self.nodes[source]!r} and {self.nodes[target]!r}"

    def settle_signs(self, quiet: bool) -> None:
        """As in a file, entries that are all negative are those of a Laplacian."""
        weights = self.edges["weight"]
        if not np.isfinite(weights).all():
            raise InputError(f"the weight {self._first(~np.isfinite(weights))} is not finite")
        negative = weights < 0
        if not negative.any():
            return
        if not negative.all():
            raise InputError(
                f"the weights have mixed signs: {self._first(~negative)}, and "
                f"{self._first(negative)}. They must be all positive, or all negative as in a "
                "Laplacian"
            )
        weights *= -1
        if not quiet:
            warn(
                "the entries off the diagonal are negative, as in a Laplacian, so the weights are "
                "their negatives"
            )

    def one_way(self) -> int:
        source, target, size = self.edges["from"], self.edges["to"], np.uintp(len(self.nodes))
        return np.setdiff1d(source * size + target, target * size + source).size


def _labelled(nodes: Iterable[Hashable], edges: Sequence[Sequence[Any]]) -> _Entries:
    labels: list[Any] = list(dict.fromkeys(nodes))
    if all(isinstance(label, Integral) for label in labels):
        labels = sorted(map(int, labels))
    agent = {label: index for index, label in enumerate(labels)}
    weights = [edge[2] if len(edge) > 2 else 1 for edge in edges]
    return _Entries(
        labels,
        [agent[edge[0]] for edge in edges],
        [agent[edge[1]] for edge in edges],
        to_array(weights, "the edges' weights", (len(edges),)),
    )


def _matrix(source: Any) -> _Entries:
    sparse = hasattr(source, "tocoo")
    matrix = source if sparse else to_array(source, "a graph's matrix")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"a graph's matrix must be square, not of shape {matrix.shape}; "
            "Graph.from_edges takes a list of edges"
        )
    nodes = range(to_count(matrix.shape[0], "the matrix's size", most=lib.PROXFLOW_MAX_AGENTS))
    if not sparse:
        rows, columns = np.nonzero(matrix)
        return _Entries(nodes, rows, columns, matrix[rows, columns])
    entries = source.tocoo(copy=True)
    entries.sum_duplicates()
    return _Entries(nodes, entries.row, entries.col, to_array(entries.data, "a graph's matrix"))


def _label(name: str) -> Hashable:
    """A file's integer ids are integers here."""
    digits = name.removeprefix("-")
    whole = digits.isdecimal() and len(digits) < 30 and str(int(name)) == name
    return int(name) if whole else name


class Graph:
    """A connected, weighted network of agents. It never changes.

    `source` is a NetworkX graph; an adjacency or Laplacian matrix, dense or SciPy sparse; a path;
    or a generator such as "grid:5x5". Integer nodes become agents in ascending order, and others
    in the source's order. `weights` is "file" for the source's own, "unit" or "metropolis".
    `attribute` names NetworkX's weights. `format` and `radius` serve files.
    """

    _handle: Any
    _labels: Sequence[Hashable] | None = None  # by the numbers that C was given
    _owner: object = None  # of a handle that is only borrowed

    def __init__(
        self,
        source: GraphLike,
        *,
        weights: Weights | None = None,
        largest_component: bool = False,
        attribute: str = "weight",
        format: str | None = None,
        radius: float = 0.0,
    ) -> None:
        options = graph_options(weights, largest_component)
        given: Any = source
        if isinstance(source, str | os.PathLike):
            options.update(format=c_string(format), radius=radius)
            self._handle = create_graph(lib.proxflow_graph_load, c_string(source), [options])
        elif format is not None or radius:
            raise InputError("format and radius go only with a file")
        elif isinstance(source, Graph):
            self._build(_labelled(source.nodes, source.edges()), options)
        elif hasattr(source, "is_multigraph"):
            name = None if weights in ("unit", "metropolis") else attribute
            entries = _labelled(given.nodes, list(given.edges(data=name, default=1)))
            self._build(entries, options, notice_one_way=given.is_directed())
        else:
            self._build(_matrix(source), options, notice_one_way=True)

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]],
        *,
        nodes: Iterable[Hashable] = (),
        weights: Weights | None = None,
        largest_component: bool = False,
    ) -> Graph:
        """From (node, node) or (node, node, weight). `nodes` adds nodes, or fixes their order."""
        rows = [edge.tolist() if isinstance(edge, np.ndarray) else edge for edge in edges]
        for edge in rows:
            if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
                raise InputError(f"an edge is (from, to) or (from, to, weight), not {edge!r:.80}")
        ends = [*nodes, *(node for edge in rows for node in edge[:2])]
        # An array with weights holds its nodes as floats.
        ends = [int(n) if isinstance(n, float) and n.is_integer() else n for n in ends]
        graph = Graph.__new__(Graph)
        graph._build(_labelled(ends, rows), graph_options(weights, largest_component))
        return graph

    @staticmethod
    def _borrow(handle: Any, owner: object) -> Graph:
        graph = Graph.__new__(Graph)
        graph._handle, graph._owner = handle, owner
        return graph

    def _build(
        self, entries: _Entries, options: dict[str, Any], notice_one_way: bool = False
    ) -> None:
        replaced = options["weights"] in (_WEIGHTS["unit"], _WEIGHTS["metropolis"])
        entries.settle_signs(quiet=replaced)
        if notice_one_way and (count := entries.one_way()):
            warn(f"{count} one-way edge{' was' if count == 1 else 's were'} made undirected")
        edges = ffi.from_buffer("proxflow_edge[]", entries.edges)
        self._labels = entries.nodes
        self._handle = create_graph(
            lib.proxflow_graph_from_edges, len(entries.nodes), edges, len(edges), [options]
        )

    @property
    def agents(self) -> int:
        return int(lib.proxflow_graph_agents(self._handle))

    @property
    def edge_count(self) -> int:
        return int(lib.proxflow_graph_edges(self._handle))

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """Each agent's label in the source."""
        if self._labels is not None and len(self._labels) == self.agents:
            return tuple(self._labels)
        names = (lib.proxflow_graph_node_name(self._handle, i) for i in range(self.agents))
        found: list[Any] = [_label(optional_text(n) or str(i)) for i, n in enumerate(names)]
        return tuple(found if self._labels is None else (self._labels[i] for i in found))

    @cached_property
    def _agent_of(self) -> dict[Hashable, int]:
        return {node: agent for agent, node in enumerate(self.nodes)}

    def index(self, node: Hashable) -> int:
        """The agent that a node became."""
        if node not in self._agent_of:
            raise InputError(f"the graph has no node {node!r}")
        return self._agent_of[node]

    def _edge_array(self) -> NDArray[Any]:
        edges = np.empty(self.edge_count, _EDGE)
        memory = ffi.from_buffer("proxflow_edge[]", edges)
        call(lib.proxflow_graph_get_edges, self._handle, memory, edges.size)
        return edges

    def edges(self) -> list[tuple[Hashable, Hashable, float]]:
        """Each edge once, as (node, node, weight)."""
        nodes = self.nodes
        return [(nodes[i], nodes[j], weight) for i, j, weight in self._edge_array().tolist()]

    def adjacency(self) -> csr_array:
        """The weights as a sparse matrix, in the agents' order."""
        from scipy.sparse import csr_array

        edges = self._edge_array()
        places = edges["from"].astype(np.intp), edges["to"].astype(np.intp)
        half = csr_array((edges["weight"], places), shape=(self.agents, self.agents))
        return csr_array(half + half.T)

    @property
    def lambda_2(self) -> float:
        """The second smallest eigenvalue of the Laplacian."""
        return float(fetch("double", lib.proxflow_graph_lambda_2, self._handle))

    @property
    def lambda_max(self) -> float:
        """The largest eigenvalue of the Laplacian."""
        return float(fetch("double", lib.proxflow_graph_lambda_max, self._handle))

    def __repr__(self) -> str:
        return f"<Graph of {self.agents} agents and {self.edge_count} edges>"


def to_graph(
    source: GraphLike, weights: Weights | None = None, largest_component: bool = False
) -> Graph:
    if isinstance(source, Graph) and not weights:
        return source
    return Graph(source, weights=weights, largest_component=largest_component)
