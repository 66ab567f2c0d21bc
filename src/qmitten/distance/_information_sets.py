"""Upper bounds: light vectors that satisfy some checks and anticommute with some logical."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from qmitten import _native
from qmitten._base.matrices import SparseRows, modulo_two
from qmitten._base.parallel import parallel_map
from qmitten.algebra._gf2 import row_reduce

# A walk is this many word operations long, or about a fiftieth of a second.
_WORK_PER_WALK = 2**23
_MOST_WORK_PER_WALK = 2**27


class InformationSets:
    """Walks through the information sets of `checks`, which all start from one elimination."""

    def __init__(self, checks: SparseRows, logicals: SparseRows) -> None:
        reduced = row_reduce(modulo_two(sparse.vstack([checks, logicals])), height=checks.shape[0])
        self._pivots = reduced.pivots
        self._free = reduced.free_columns().astype(np.int32)
        self._check_words = reduced.rank // 64 + 1
        words = self._check_words + logicals.shape[0] // 64 + 1
        self._columns = np.zeros((len(self._free), words), np.uint64)
        bits = np.zeros(64 * words, np.bool_)
        for place, qubit in enumerate(self._free.tolist()):
            column = reduced.column(qubit)
            bits[: reduced.rank] = column[: reduced.rank]
            bits[64 * self._check_words :][: logicals.shape[0]] = column[checks.shape[0] :]
            self._columns[place] = np.packbits(bits, bitorder="little").view(np.uint64)
        # A walk must be long enough to forget where it started, but small codes need no more.
        step = max(1, self._columns.size)
        wanted = max(_WORK_PER_WALK // step, reduced.rank)
        self._steps = min(wanted, 50 * checks.shape[1], _MOST_WORK_PER_WALK // step + 1)
        self.cost = max(1, self._steps * self._columns.size // _WORK_PER_WALK)

    def improvements(
        self, below: int, seeds: Iterable[int], threads: int, deadline: float
    ) -> Iterator[list[int]]:
        """Walk once for each seed. Yields the lightest logical of each walk, if under `below`."""

        def walk(seed: int, stop: _native.StopFlag) -> list[int]:
            state = self._columns.copy(), self._pivots.copy(), self._free.copy()
            found = _native.walk(*state, self._check_words, self._steps, below, seed, stop)
            return list(found.tolist())

        with parallel_map(walk, seeds, threads, deadline=deadline) as results:
            yield from filter(None, results)
