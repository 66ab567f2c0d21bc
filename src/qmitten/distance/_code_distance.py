"""The distance of a CSS code, closed in on from both ends."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from qmitten import _native
from qmitten._base.errors import check_integer, check_seed
from qmitten._base.matrices import modulo_two, row_weights
from qmitten._base.parallel import deadline_after, thread_count
from qmitten.codes import CssCode, LiftedProductCode
from qmitten.codes._lifted_product import base_code_qubits
from qmitten.distance._bracket import Bracket, CodeDistance, Witness
from qmitten.distance._clusters import Clusters
from qmitten.distance._information_sets import InformationSets

# The default effort is counted in work, not in seconds, so that results repeat on any machine.
_WALKS = 24
_PROOF_NODES = 5_000_000


def code_distance(
    code: CssCode,
    *,
    exact: bool = False,
    stop_at: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[CodeDistance], None] | None = None,
) -> CodeDistance:
    """Bracket the distance of `code`, with a few seconds of work by default.

    Args:
        exact: Go on until the bounds meet. The bracket of the heavier type may stay open.
        stop_at: Stop as soon as a logical of at most this weight is found. With a time limit, go
            on looking for one until then, unless it is proved that there is none.
        time_limit: In seconds. The bracket so far is returned.
        progress: Called with each narrower bracket.

    >>> from qmitten.codes import bivariate_bicycle_code
    >>> print(code_distance(bivariate_bicycle_code((6, 6), "x^3 + y + y^2", "y^3 + x + x^2")))
    6
    """
    enough = 0 if stop_at is None else check_integer("The weight to stop at", stop_at, 1)
    budget = check_seed(seed), thread_count(threads), deadline_after(time_limit)
    if code.k == 0:
        return CodeDistance.from_sides(Bracket(None, None), Bracket(None, None))
    sides = _Side(code, "X", *budget), _Side(code, "Z", *budget)

    def bracket() -> CodeDistance:
        return CodeDistance.from_sides(*(Bracket(side.lower, side.witness) for side in sides))

    def lightest() -> int:
        return min(side.witness.weight for side in sides)

    def steps(side: _Side) -> Generator[None]:
        yield from side.narrow()
        while exact and side.lower < lightest():
            yield from side.persist()
        while budget[2] < math.inf and side.lower <= enough:
            side.walk(_WALKS)
            yield

    # The sides take turns, so that a time limit leaves both equally far along.
    with closing(steps(sides[0])) as x, closing(steps(sides[1])) as z:
        turns, reported = [x, z], None
        while True:
            if progress and bracket() != reported:
                progress(reported := bracket())
            if not turns or lightest() <= enough or time.monotonic() >= budget[2]:
                return bracket()
            turn = turns.pop(0)
            with suppress(StopIteration):
                next(turn)
                turns.append(turn)


class _Side:
    """The search for logicals of one type."""

    def __init__(
        self, code: CssCode, kind: Literal["X", "Z"], seed: int, threads: int, deadline: float
    ) -> None:
        self.code, self.kind, self.threads, self.deadline = code, kind, threads, deadline
        self.seed, self.walks_taken = _native.derive_seed(seed, kind == "Z"), 0
        own, self.checks, self.partners = (
            (code.lx, code.hz, code.lz) if kind == "X" else (code.lz, code.hx, code.lx)
        )
        self.clusters = Clusters(self.checks, self.partners)
        self.lower = 1
        # The nodes of the last exhaustive search, those expected of the next, and all so far.
        self.nodes, self.expected, self.spent = code.n, float(code.n), 0
        self.witness = self._checked(own[[int(np.argmin(row_weights(own)))]].indices.tolist())

    def narrow(self) -> Generator[None]:
        """Spend the default effort, pausing after each step."""
        yield from self._prove_within(_PROOF_NODES // 100)
        if isinstance(self.code, LiftedProductCode):
            # A light codeword of a classical base code is often a lightest logical, and is far
            # easier to find among the few qubits of one copy of that code.
            for qubits in base_code_qubits(self.code, self.kind)[:4]:
                parts = (modulo_two(m[:, qubits]) for m in (self.checks, self.partners))
                self._walk(InformationSets(*parts), _WALKS // 4, qubits)
                yield
        # Small codes are settled by the proof before a longer search is worth starting.
        yield from self._prove_within(_PROOF_NODES // 10)
        if self.lower < self.witness.weight:
            self.walk(_WALKS)
            yield
        yield from self._prove_within(_PROOF_NODES)

    def persist(self) -> Generator[None]:
        """Rule out one more weight, after a search that takes a small share of the same time."""
        self.walk(int(min(_WALKS * self.expected / _PROOF_NODES / 8, 100 * _WALKS)))
        yield
        if self.lower < self.witness.weight:
            self._prove()
            yield

    def walk(self, effort: int) -> None:
        self._walk(self._sets, effort)

    @cached_property
    def _sets(self) -> InformationSets:
        return InformationSets(self.checks, self.partners)

    def _prove_within(self, nodes: int) -> Generator[None]:
        while self.lower < self.witness.weight and self.spent + self.expected <= nodes:
            self._prove()
            yield

    def _prove(self) -> None:
        """Find a logical of weight `lower`, or raise `lower`."""
        result = self.clusters.search(self.lower, self.expected, self.threads, self.deadline)
        if result is None:
            return
        if result.logical:
            self.witness = self._checked(result.logical)
        else:
            self.lower += 1
        self.nodes, self.expected = result.nodes, result.nodes**2 / self.nodes
        self.spent += result.nodes

    def _walk(
        self, sets: InformationSets, effort: int, qubits: NDArray[np.intp] | None = None
    ) -> None:
        count = max(2, effort // sets.cost)
        seeds = [_native.derive_seed(self.seed, self.walks_taken + i) for i in range(count)]
        self.walks_taken += count
        for found in sets.improvements(self.witness.weight, seeds, self.threads, self.deadline):
            if len(found) < self.witness.weight:
                self.witness = self._checked(found if qubits is None else qubits[found].tolist())

    def _checked(self, qubits: list[int]) -> Witness:
        witness = Witness(self.kind, tuple(sorted(qubits)))
        if not witness.is_logical_of(self.code):
            raise AssertionError(f"The search returned {witness}, which is no logical operator.")
        return witness
