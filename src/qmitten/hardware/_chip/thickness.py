"""Into how few planar graphs the Tanner graph splits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import rustworkx
from scipy.sparse.csgraph import connected_components

from qmitten._base.errors import check_type
from qmitten.codes import CssCode, LiftedProductCode
from qmitten.hardware._chip import tanner


@dataclass(frozen=True)
class Thickness:
    """A proved lower bound, and planar layers as a witness of the upper one.

    Attributes:
        layers: Each has passed a planarity test, and is a list of edges between nodes: the data
            qubits, and then the checks. It is None if no layers are known.
    """

    lower: int
    layers: tuple[tuple[tuple[int, int], ...], ...] | None

    @property
    def upper(self) -> int | None:
        return None if self.layers is None else len(self.layers)

    def to_dict(self) -> dict[str, Any]:
        """All but the layers."""
        return {"lower": self.lower, "upper": self.upper, "exact": self.lower == self.upper}

    def __str__(self) -> str:
        if self.upper is None:
            return f"at least {self.lower}"
        return str(self.lower) if self.lower == self.upper else f"{self.lower} to {self.upper}"


def tanner_thickness(code: CssCode) -> Thickness:
    """Bound the thickness of a code's Tanner graph.

    A planar bipartite graph on v ≥ 3 nodes has at most 2·(v − 2) edges, which gives the lower
    bound. Layer i of a lifted product has the i-th term of each entry. For a mitten code each of
    the three is |G| grids of 3 × 3 (Bhardwaj, Ma et al. 2026).

    >>> from qmitten.codes import load_code
    >>> print(tanner_thickness(load_code("mitten-150")))
    3
    """
    check_type(code, CssCode)
    edges, layers = tanner.tanner_edges(code), list[tanner.Table]()
    if _is_planar(edges):
        return Thickness(1, (_frozen(edges),))
    _, parts = connected_components(tanner.adjacency(edges, tanner.node_count(code)))
    sizes = np.bincount(parts)
    counts = np.bincount(parts[edges[:, 0]], minlength=len(sizes))
    lower = max(2, int(np.ceil(counts / np.maximum(1, 2 * (sizes - 2))).max()))
    if isinstance(code, LiftedProductCode):
        entries = tanner.entries_of(code)
        depths = range(max(map(len, entries)))
        layers = [tanner.edges_of_terms(code, [e[i : i + 1] for e in entries]) for i in depths]
    is_witness = layers and all(map(_is_planar, layers))
    return Thickness(lower, tuple(map(_frozen, layers)) if is_witness else None)


def _frozen(edges: tanner.Table) -> tuple[tuple[int, int], ...]:
    return tuple((a, b) for a, b in edges.tolist())


def _is_planar(edges: tanner.Table) -> bool:
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list(_frozen(edges))
    return rustworkx.is_planar(graph)
