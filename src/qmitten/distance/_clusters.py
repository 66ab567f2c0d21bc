"""Lower bounds: exhaustive search, one weight at a time."""

import itertools
from dataclasses import dataclass

import numpy as np

from qmitten import _native
from qmitten._base.matrices import SparseRows, packed_columns
from qmitten._base.parallel import parallel_map

_MOST_TASKS = 256
_NODES_PER_TASK = 20_000


@dataclass(frozen=True)
class Exhausted:
    """A finished search: the logical that it found, if any, and the work that it took."""

    logical: list[int]
    nodes: int


class Clusters:
    """Searches the connected sets of columns that could be a lightest logical."""

    def __init__(self, checks: SparseRows, logicals: SparseRows) -> None:
        by_column = checks.tocsc()
        arrays = by_column.indptr, by_column.indices, checks.indptr, checks.indices
        self._graph = [np.asarray(array, dtype=np.int32) for array in arrays]
        self._signatures = packed_columns(logicals)
        self._width = checks.shape[1]

    def search(
        self, weight: int, expected_nodes: float, threads: int, deadline: float
    ) -> Exhausted | None:
        """Find a logical of at most `weight`, or show that none exists. None if time runs out.

        `expected_nodes` sets only how finely the work is shared out.
        """

        def grow(starts: tuple[int, int], stop: _native.StopFlag) -> Exhausted:
            start, checks, check_start, columns = self._graph
            found, nodes = _native.search_clusters(
                start, checks, check_start, columns, self._signatures, weight, *starts, stop
            )
            return Exhausted(found.tolist(), nodes)

        # Later starts have fewer columns to choose from, so they are taken in larger groups.
        marks = np.linspace(0, 1, 2 + int(min(expected_nodes / _NODES_PER_TASK, _MOST_TASKS))) ** 2
        cuts = np.unique(np.rint(marks * self._width).astype(int)).tolist()
        nodes, finished = 0, 0
        with parallel_map(grow, itertools.pairwise(cuts), threads, deadline=deadline) as results:
            for result in results:
                nodes, finished = nodes + result.nodes, finished + 1
                if result.logical:
                    return Exhausted(result.logical, nodes)
        return Exhausted([], nodes) if finished == len(cuts) - 1 else None
