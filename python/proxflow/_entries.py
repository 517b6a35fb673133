"""Nodes and weighted entries from NetworkX, matrices and lists, by the rules for graph files."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._calls import warn
from ._convert import Array, to_array, to_count
from ._errors import InputError
from ._native import ffi, lib

EDGE = np.dtype(
    {
        "names": ["from", "to", "weight"],
        "formats": [np.uintp, np.uintp, np.float64],
        "offsets": [ffi.offsetof("proxflow_edge", name) for name in ("from", "to", "weight")],
        "itemsize": ffi.sizeof("proxflow_edge"),
    }
)


class Entries:
    """Nodes, and the entries between them by position."""

    def __init__(self, nodes: Sequence[Hashable], rows: Any, columns: Any, values: Array) -> None:
        self.nodes = nodes
        keep = (np.asarray(rows) != np.asarray(columns)) & (values != 0)
        self.edges = np.empty(np.count_nonzero(keep), EDGE)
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

    def array(self) -> Any:
        return ffi.from_buffer("proxflow_edge[]", self.edges)

    def on(self, nodes: Sequence[Hashable]) -> Entries:
        """The same entries among more nodes, or in another order."""
        agent = {node: index for index, node in enumerate(nodes)}
        moved, edges = np.array([agent[node] for node in self.nodes], np.uintp), self.edges
        return Entries(nodes, moved[edges["from"]], moved[edges["to"]], edges["weight"])

    def notice_one_way(self) -> None:
        source, target, size = self.edges["from"], self.edges["to"], np.uintp(len(self.nodes))
        if count := np.setdiff1d(source * size + target, target * size + source).size:
            warn(f"{count} one-way edge{' was' if count == 1 else 's were'} made undirected")


def in_order(nodes: Iterable[Hashable]) -> list[Hashable]:
    """Each node once: integers ascending, and others as they come."""
    labels: list[Any] = list(dict.fromkeys(nodes))
    if all(isinstance(label, Integral) for label in labels):
        labels = sorted(map(int, labels))
    return labels


def labelled(nodes: Iterable[Hashable], edges: Sequence[Sequence[Any]]) -> Entries:
    labels = in_order(nodes)
    agent = {label: index for index, label in enumerate(labels)}
    weights = [edge[2] if len(edge) > 2 else 1 for edge in edges]
    return Entries(
        labels,
        [agent[edge[0]] for edge in edges],
        [agent[edge[1]] for edge in edges],
        to_array(weights, "the edges' weights", (len(edges),)),
    )


def from_matrix(source: Any) -> Entries:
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
        return Entries(nodes, rows, columns, matrix[rows, columns])
    entries = source.tocoo(copy=True)
    entries.sum_duplicates()
    return Entries(nodes, entries.row, entries.col, to_array(entries.data, "a graph's matrix"))


def is_networkx(source: object) -> bool:
    return hasattr(source, "is_multigraph")


def from_networkx(source: Any, attribute: str | None) -> Entries:
    return labelled(source.nodes, list(source.edges(data=attribute, default=1)))


def from_list(edges: Iterable[Sequence[Any]], nodes: Iterable[Hashable]) -> Entries:
    rows = [edge.tolist() if isinstance(edge, np.ndarray) else edge for edge in edges]
    for edge in rows:
        if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
            raise InputError(f"an edge is (from, to) or (from, to, weight), not {edge!r:.80}")
    ends = [*nodes, *(node for edge in rows for node in edge[:2])]
    # An array with weights holds its nodes as floats.
    return labelled((int(n) if isinstance(n, float) and n.is_integer() else n for n in ends), rows)
