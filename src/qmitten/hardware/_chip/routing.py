"""From a placement to routes: straight ones on tier 0, and the kernel's on the tiers above."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from qmitten import _native
from qmitten.hardware._chip.tanner import Table
from qmitten.hardware._chip.tracks import Tracks
from qmitten.hardware._chip.wiring import Route, Wiring


@dataclass(frozen=True)
class Manner:
    """How the router goes about it. The numbers are those of `RouterSettings` in the kernel."""

    order: Literal["shortest", "central"]
    change: int
    rip_ups: int
    passes: int


def straight_routes(nodes: Table, edges: Table, tracks: Tracks, grid: int, margin: int) -> Table:
    """Rows of: edge, tier, x, y, face."""
    return _native.route_straight(nodes * tracks.stride, edges, grid, margin).reshape(-1, 5)


def routed(
    nodes: Table,
    edges: Table,
    tracks: Tracks,
    grid: int,
    margin: int,
    manner: Manner,
    stop: _native.StopFlag,
) -> Wiring | None:
    """`nodes` are on tracks. None if it was stopped too early."""
    rows = straight_routes(nodes, edges, tracks, grid, margin)
    cells = np.bincount(rows[:, 0], minlength=len(edges))
    rest = np.flatnonzero(cells == 0)
    if len(rest):
        rest = rest[np.argsort(_urgency(nodes[edges[rest]], tracks, manner), kind="stable")]
        unit = cells[cells > 0].min(initial=grid) / tracks.stride
        settings = manner.change, manner.rip_ups, manner.passes, unit
        above = _native.route_tiers(nodes, edges[rest], tracks.count, margin, *settings, stop)
        if not len(above):
            return None
        above = _filled_in(above.reshape(-1, 5), tracks.stride)
        above[:, 0] = rest[above[:, 0]]
        rows = np.vstack([rows, above])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    parts = np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)
    routes = (
        Route((a, b), int(part[0, 1]), part[:, 2:])
        for (a, b), part in zip(edges.tolist(), parts, strict=True)
    )
    return Wiring(grid, margin, nodes * tracks.stride, tuple(routes))


def _urgency(ends: Table, tracks: Tracks, manner: Manner) -> Table:
    """The least comes first. Central couplers are those that must cross the most crowded lines."""
    low, high = ends.min(axis=1), ends.max(axis=1)
    if manner.order == "shortest":
        return np.asarray((high - low).sum(axis=1))
    urgency = np.zeros(len(ends))
    for axis in 0, 1:
        starts, stops = (np.bincount(side[:, axis], minlength=tracks.count) for side in (low, high))
        crowd = np.cumsum(starts - stops).astype(np.float64)
        tolls = np.append(0, np.cumsum(crowd**3))
        urgency -= (tolls[high[:, axis]] - tolls[low[:, axis]]) / (1 + high - low).sum(
            axis=1
        ) ** 0.5
    return np.argsort(np.argsort(urgency, kind="stable")).astype(np.int32)


def _filled_in(rows: Table, stride: int) -> Table:
    """From tracks to cells, with those between."""
    steps = np.diff(rows, axis=0, append=rows[-1:])[:, 2:4] * (
        np.diff(rows[:, :1], axis=0, append=-1) == 0
    )
    counts = np.where(steps.any(axis=1), stride, 1)
    cells = np.repeat(rows, counts, axis=0)
    along = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    cells[:, 2:4] = cells[:, 2:4] * stride + along[:, None] * np.repeat(steps, counts, axis=0)
    return cells
