"""Closing in on a distance from both ends, for one problem or for the lesser of several."""

import math
import time
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic

from qmitten import _native
from qmitten.distance._bracket import Bracket, W, lesser
from qmitten.distance._checkpoint import Checkpoint
from qmitten.distance._cycles import is_graph, shortest_cycle
from qmitten.distance._information_sets import any_logical
from qmitten.distance._options import Options
from qmitten.distance._portfolio import Portfolio
from qmitten.distance._problem import Problem, Support
from qmitten.distance._proof import Proof, ProofState
from qmitten.distance._sketch import SketchReport, sketch_hit_probability
from qmitten.distance._symmetry import Symmetry

# Work is counted roughly in nanoseconds.
_WORK_PER_EFFORT = 3 * 10**9
_FIRST_PROOF_WORK = 10**6
_PROOF_STEP = 2 * 10**9
_SECONDS_BETWEEN_SAVES = 5


@dataclass(frozen=True)
class Source(Generic[W]):
    """A problem, a logical of it if one is known, and how to name its logicals for the user."""

    problem: Problem
    first: Support | None
    name: Callable[[Support], W]


def narrow_to_least(
    sources: Sequence[Source[W]],
    options: Options,
    progress: Callable[[Bracket[W]], None] | None,
    if_none: str,
) -> Bracket[W]:
    report = (
        (lambda brackets: progress(lesser(brackets, if_none, options.count))) if progress else None
    )
    return lesser(narrow(sources, options, report), if_none, options.count)


def narrow(
    sources: Sequence[Source[W]],
    options: Options,
    progress: Callable[[list[Bracket[W]]], None] | None,
    *,
    share_symmetry: bool = False,
) -> list[Bracket[W]]:
    """A bracket for each source. `progress` is told of every change.

    Args:
        share_symmetry: The problems have the same symmetries, so they are found only once.
    """
    shared = Symmetry(sources[0].problem, options.deadline) if share_symmetry else None
    started = [_Side.start(source, shared, options, i) for i, source in enumerate(sources)]
    sides = [side for side in started if side]
    checkpoint = None
    if options.checkpoint and sides:
        checkpoint = Checkpoint(options.checkpoint, [side.problem for side in sides])

    def brackets() -> list[Bracket[W]]:
        return [side.bracket() if side else Bracket(None, None) for side in started]

    def save() -> None:
        if checkpoint:
            checkpoint.write([(side.proof.state, side.portfolio.found[0]) for side in sides])

    if checkpoint and (saved := checkpoint.read()):
        for side, (state, witness) in zip(sides, saved, strict=True):
            side.proof.state = max(state, side.proof.state, key=lambda one: one.lower)
            side.portfolio.add([witness])
    shown, last_save = None, -math.inf
    try:
        with closing(_steps(sides, options)) as steps:
            for _ in steps:
                now = [side.outline() for side in sides]
                if progress and now != shown:
                    progress(brackets())
                if time.monotonic() - last_save >= _SECONDS_BETWEEN_SAVES:
                    save()
                    last_save = time.monotonic()
                shown = now
                if sum(len(side.at_most(options.stop_at)) for side in sides) >= (
                    options.count or 1
                ):
                    break
    finally:
        if last_save > -math.inf:
            save()
    return brackets()


def _steps(sides: list["_Side[Any]"], options: Options) -> Generator[None]:
    """The side that has had the least work goes next, so any limit leaves them equally far."""
    yield
    budget = options.effort * _WORK_PER_EFFORT / max(1, len(sides))
    while sides and time.monotonic() < options.deadline:
        lightest = min(side.upper for side in sides)
        if 0 < options.stop_at < min(side.lower for side in sides) and not options.exact:
            return
        for side in sorted(sides, key=lambda side: side.spent):
            # The heavier type says nothing of the distance, so it gets only the usual effort.
            matters = options.each_type or side.lower < lightest
            if step := side.next_step(budget if matters else min(budget, _WORK_PER_EFFORT / 2)):
                yield from step
                break
        else:
            return


class _Side(Generic[W]):
    def __init__(
        self, source: Source[W], first: Support, symmetry: Symmetry, options: Options, index: int
    ) -> None:
        self.problem = source.problem
        self._name: Callable[[Support], W] = cache(source.name)
        self._options = options
        seed = _native.derive_seed(options.seed, index)
        self.portfolio = Portfolio(self.problem, symmetry, first, options, seed)
        self.proof = Proof(self.problem, symmetry, ProofState())

    @classmethod
    def start(
        cls, source: Source[W], symmetry: Symmetry | None, options: Options, index: int
    ) -> "_Side[W] | None":
        """None if the problem has no logical at all."""
        problem, first = source.problem, source.first
        is_lightest = False
        if options.prove and is_graph(problem):
            first, is_lightest = shortest_cycle(problem, options.threads, options.deadline)
        elif first is None:
            first = any_logical(problem)
        if first is None:
            return None
        if not problem.is_logical(first):
            raise AssertionError(f"The search started from {first}, which is no logical.")
        side = cls(source, first, symmetry or Symmetry(problem, options.deadline), options, index)
        if is_lightest:
            side.proof.state.lower = len(first)
        return side

    @property
    def lower(self) -> int:
        return self.proof.state.lower

    @property
    def upper(self) -> int:
        return len(self.portfolio.found[0])

    @property
    def spent(self) -> int:
        return self.proof.spent + self.portfolio.spent

    def outline(self) -> tuple[int, ...]:
        """It changes whenever there is news to report."""
        listed = self.portfolio.found[: self._options.count or 0]
        return self.lower, self.upper, int(100 * self.proof.share_done), sum(map(len, listed))

    def next_step(self, budget: float) -> Iterator[None] | None:
        """A piece of the proof or a round of the search, or None if neither is worth making."""
        options, proof, searched = self._options, self.proof, self.portfolio.spent
        if self.lower >= self.upper:
            wants_more = options.count and searched < min(budget, _WORK_PER_EFFORT * 10) / 2
            enough = len(self.at_most(self.upper)) >= (options.count or 0)
            return self.portfolio.play_round() if wants_more and not enough else None
        if self.spent >= budget:
            return None
        # A proof within sight is mostly left to run. It finds any lighter logical by itself.
        to_finish = proof.expected * proof.state.growth ** min(self.upper - self.lower - 1, 99)
        within_sight = to_finish <= min(budget, 300 * max(self.spent, _PROOF_STEP))
        share = 3 if options.stop_at > self.lower else 0.1 if within_sight else 1
        can_prove = proof.state.done > 0 or self.spent + proof.expected <= budget
        if options.prove and can_prove and share * (proof.spent - _FIRST_PROOF_WORK) <= searched:
            return self._prove()
        return self.portfolio.play_round()

    def _prove(self) -> Iterator[None]:
        work, options = max(_PROOF_STEP, self.spent / 10), self._options
        for logical in self.proof.advance(work, options.threads, options.deadline):
            if logical:
                self.portfolio.add([logical])
            if self.lower > self.upper or (logical and len(logical) != self.lower):
                raise AssertionError(f"The proof of {self.lower} is contradicted by a witness.")
            yield

    def at_most(self, weight: int) -> list[Support]:
        found = self.portfolio.found
        return found[: bisect_right(found, weight, key=len)]

    def bracket(self) -> Bracket[W]:
        portfolio, sketch = self.portfolio, None
        if self._options.method == "sqetch" and portfolio.trials:
            chance = sketch_hit_probability(
                length=self.problem.width,
                dimension=portfolio.whole.dimension,
                sketch_size=portfolio.sketch_size,
                weight=self.upper,
            )
            sketch = SketchReport(portfolio.sketch_size, chance)
        listed = self.at_most(self._options.stop_at or self.problem.width)
        return Bracket(
            self.lower,
            self._name(portfolio.found[0]),
            logicals=tuple(dict.fromkeys(map(self._name, listed[: self._options.count or 0]))),
            trials=portfolio.trials,
            sketch=sketch,
            next_share=self.proof.share_done,
        )
