"""Holds a chip's routes to every rule. It shares nothing with the router."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from qmitten._base.errors import InputError
from qmitten.codes import CssCode
from qmitten.hardware._chip.tanner import node_count, tanner_edges
from qmitten.hardware._chip.wiring import Route, Wiring

_MOST_SEGMENTS = 10
_EXEMPT_CELLS = 3


def check_wiring(wiring: Wiring, code: CssCode) -> int:
    """Raises an `InputError` at the first broken rule. Returns the diagonal steps that cross."""
    nodes = wiring.nodes
    if len(nodes) != node_count(code) or len(np.unique(nodes, axis=0)) < len(nodes):
        raise InputError("The layout does not have a cell for each qubit and each check.")
    if nodes.min() < 0 or nodes.max() >= wiring.grid:
        raise InputError("A node lies outside the grid.")
    ends = Counter(tuple(sorted(route.ends)) for route in wiring.routes)
    due = Counter(map(tuple, tanner_edges(code).tolist()))
    for edge in (ends - due) + (due - ends):
        raise InputError(f"The nodes {edge} have {ends[edge]} routes, and need {due[edge]}.")
    for route in wiring.routes:
        if fault := _fault_of(route, wiring):
            raise InputError(f"The route of {route.ends} {fault}.")
    tiers = sorted({route.tier for route in wiring.routes})
    return sum(_check_tier([r for r in wiring.routes if r.tier == t], wiring) for t in tiers)


def _fault_of(route: Route, wiring: Wiring) -> str | None:
    cells, (start, end) = route.cells, wiring.nodes[list(route.ends)]
    if len(cells) < 2 or cells[[0, -1]].tolist() != [[*start, 0], [*end, 0]]:
        return "does not start and end at its nodes, on face 0"
    if (
        route.tier < 0
        or cells.min() < 0
        or (cells.max(axis=0) >= (wiring.grid, wiring.grid, 2)).any()
    ):
        return "leaves the chip"
    steps = abs(np.diff(cells, axis=0))
    if (steps[:, :2].max(axis=1) + steps[:, 2] != 1).any():
        return "is broken"
    if route.face_changes >= _MOST_SEGMENTS:
        return f"has more than {_MOST_SEGMENTS} segments"
    if route.tier == 0:
        line = np.linspace(start, end, abs(end - start).max() + 1)
        if len(line) != len(cells) or abs(line - cells[:, :2]).max() > 0.5 + 1e-9:
            return "is on tier 0, but not straight on one face"
    return None


def _check_tier(routes: Sequence[Route], wiring: Wiring) -> int:
    cells, reach = np.vstack([route.cells for route in routes]), wiring.margin + 0.5
    sizes = [len(route.cells) for route in routes]
    owner = np.repeat(np.arange(len(routes)), sizes)
    ends = np.array([route.ends for route in routes])[owner]
    place = np.arange(len(cells)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    is_exempt = np.column_stack([place, np.array(sizes)[owner] - 1 - place]) < _EXEMPT_CELLS
    exempt_at = np.where(is_exempt, ends, -1)

    # A node's vias pass through every tier, on both faces.
    close = KDTree(cells[:, :2]).sparse_distance_matrix(
        KDTree(wiring.nodes), reach, np.inf, output_type="ndarray"
    )
    for cell, node, _ in close[(ends[close["i"]] != close["j"][:, None]).all(axis=1)][:1]:
        raise InputError(f"The route of {routes[owner[cell]].ends} runs into node {node}.")

    pairs = KDTree(cells * (1, 1, 4 * reach)).query_pairs(reach, np.inf, output_type="ndarray")
    pairs = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]]
    for own, other in (0, 1), (1, 0):
        shared = exempt_at[pairs[:, own], :, None] == ends[pairs[:, other], None, :]
        pairs = pairs[~shared.any(axis=(1, 2))]
    for a, b in pairs[:1]:
        first, second = routes[owner[a]], routes[owner[b]]
        raise InputError(
            f"The routes of {first.ends} and {second.ends} collide on tier {first.tier}."
        )

    steps = np.diff(cells, axis=0)
    slopes = steps[:, 0] * steps[:, 1] * (np.diff(owner) == 0)
    middles = cells[1:] + cells[:-1]
    rising, falling = (Counter(map(tuple, middles[slopes == s].tolist())) for s in (1, -1))
    return sum(count * falling[middle] for middle, count in rising.items())
