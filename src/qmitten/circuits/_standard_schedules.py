"""Schedules that follow from a code with no search: all X checks, and then all Z checks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import rustworkx
from numpy.typing import NDArray

from qmitten._base.errors import InputError
from qmitten.algebra import RingMatrix
from qmitten.circuits._schedule import Schedule
from qmitten.codes import CssCode, LiftedProductCode

Layer: TypeAlias = list[tuple[int, int]]


def default_schedule(code: CssCode) -> Schedule:
    """The schedule used when none is given: block-wise for a lifted product, else a colouring."""
    return (
        blockwise_schedule(code) if isinstance(code, LiftedProductCode) else coloring_schedule(code)
    )


def coloring_schedule(code: CssCode) -> Schedule:
    """A layer for each colour of a least edge colouring of each type's Tanner graph."""
    layers = []
    for checks, first in (code.hx, 0), (code.hz, code.hx.shape[0]):
        rows, qubits = checks.nonzero()
        edges = list(zip((rows + first).tolist(), qubits.tolist(), strict=True))
        layers += [[edges[e] for e in colour] for colour in _colour_classes(edges)]
    return Schedule(layers)


def blockwise_schedule(code: CssCode) -> Schedule:
    """For a lifted product: in a layer, a block of checks meets its qubits by one element.

    Atom arrays make such a layer with one collective move. In each half the layers of the
    left-regular blocks come first, and those of the right-regular blocks follow. A mitten code has
    six of each, and so a depth of 24.
    """
    if not isinstance(code, LiftedProductCode):
        raise InputError(f"{code.name} has no group structure, so it has no block-wise schedule.")
    (r1, c1), (r2, c2), order = code.a.shape, code.b.shape, code.group.order
    qubits, checks = np.arange(code.n), np.arange(code.hx.shape[0] + code.hz.shape[0])
    first = qubits[: c1 * c2 * order].reshape(c1, c2, order)
    second = qubits[first.size :].reshape(r1, r2, order)
    x = checks[: r1 * c2 * order].reshape(r1, c2, order)
    z = checks[x.size :].reshape(c1, r2, order)

    # Check k of a block meets qubit g⁻¹·k under L(g), and qubit k·g under R(g).
    left, right = code.group.table[code.group.inverses], code.group.table.T
    return Schedule(
        _section(code.a, left, x, first)
        + _section(code.b.conjugate_transpose(), right, x.swapaxes(0, 1), second.swapaxes(0, 1))
        + _section(code.a.conjugate_transpose(), left, z, second)
        + _section(code.b, right, z.swapaxes(0, 1), first.swapaxes(0, 1))
    )


def _section(
    base: RingMatrix, meets: NDArray[np.int16], checks: NDArray[np.intp], qubits: NDArray[np.intp]
) -> list[Layer]:
    """Layers in which each term (i, j, g) joins the blocks `checks[i]` to `qubits[j]`."""
    terms = base.terms.tolist()
    layers = []
    for colour in _colour_classes([(i, j) for i, j, _ in terms]):
        layer: Layer = []
        for i, j, g in (terms[t] for t in colour):
            partners = qubits[j][:, meets[g]]
            layer += zip(checks[i].ravel().tolist(), partners.ravel().tolist(), strict=True)
        layers.append(sorted(layer))
    return layers


def _colour_classes(edges: Sequence[tuple[int, int]]) -> list[list[int]]:
    """Part the edges of a bipartite multigraph into the fewest matchings, by their positions."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph(multigraph=True)
    graph.extend_from_edge_list([(2 * left, 2 * right + 1) for left, right in edges])
    classes = defaultdict(list)
    for edge, colour in sorted(rustworkx.graph_bipartite_edge_color(graph).items()):
        classes[colour].append(edge)
    return list(classes.values())
