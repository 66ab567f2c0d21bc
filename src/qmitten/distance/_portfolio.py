"""Upper bounds: rounds of different searches, with more turns for those that do best."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from qmitten import _native
from qmitten._base.errors import InputError
from qmitten._base.parallel import parallel_map
from qmitten._native import Strategy
from qmitten.distance._decoder_search import can_decode, search_by_decoding
from qmitten.distance._information_sets import MAX_DENSE_BITS, Attempt, Haul, InformationSets
from qmitten.distance._options import Options
from qmitten.distance._problem import Problem, Reduction, Support
from qmitten.distance._symmetry import Symmetry

# The number says how often the arm has been pulled before.
_Arm: TypeAlias = Callable[[int, Attempt], Haul]
# For each column, from 0 to 1: how little it is wanted as a pivot.
_Bias: TypeAlias = Callable[[np.random.Generator], np.ndarray]

# Work is counted roughly in nanoseconds.
_TASK_WORK = 10**6, 4 * 10**7
_REDUCTION_WORK = 4 * 10**6
_WORK_BEFORE_FOLDING = 5 * 10**7
_WORK_BEFORE_DECODING = 2 * 10**9
_REMEMBERED = 24
_MOST_FROM_A_TASK = 500
_LEAST_FOR_PARTS = 1500


class Portfolio:
    """Holds the lightest logicals seen, in `found`."""

    def __init__(
        self, problem: Problem, symmetry: Symmetry, first: Support, options: Options, seed: int
    ) -> None:
        self.found, self.spent, self.trials = [first], 0, 0
        self._problem, self._symmetry, self._options, self._seed = problem, symmetry, options, seed
        self._pulls: dict[str, int] = {}
        self._recent: dict[str, list[int]] = {}
        self._fits = problem.checks.shape[0] * problem.width <= MAX_DENSE_BITS
        self._successes, self._known = self.found, {first}
        self._imaged: set[Support] = set()
        self._whole: InformationSets | None = None

    def add(self, logicals: Iterable[Support]) -> None:
        """Every logical is checked here, unless it is too heavy to keep."""
        room = max(_REMEMBERED, self._options.count or 0)
        heaviest = len(self.found[-1]) if len(self.found) == room else math.inf
        light = dict.fromkeys(s for s in logicals if len(s) < heaviest and s not in self._known)
        new = sorted(light, key=len)[:room]
        if new and not self._problem.are_logicals(new):
            raise AssertionError("A search returned something that is no logical.")
        # The sort is stable, so the witness changes only for a lighter one.
        self.found = sorted(self.found + new, key=len)[:room]
        self._known.update(new)

    def _add_images(self) -> None:
        """Add what the symmetries make of the lightest logicals."""
        for support in self.found[:_REMEMBERED]:
            if support not in self._imaged and time.monotonic() < self._options.deadline:
                self._imaged.add(support)
                images = (element[list(support)].tolist() for element in self._symmetry.elements)
                self.add(tuple(sorted(image)) for image in images)

    def play_round(self) -> Iterator[None]:
        """Yields after each task. The tasks depend only on earlier rounds, not on the threads."""
        arms = self._arms()
        if not arms:
            return
        best = sorted(arms, key=lambda name: np.mean(self._recent.get(name, [0])))
        names = [*arms, *best[:1] * 3, *best[1:2] * 2]
        work = int(np.clip(self.spent / 30, *_TASK_WORK))
        names *= int(np.clip(self.spent / 10 / work / len(names), 1, 64))
        tasks = []
        for name in names:
            tasks.append((name, self._pulls.get(name, 0), sum(self._pulls.values())))
            self._pulls[name] = tasks[-1][1] + 1
        self._successes, options = self.found[:_REMEMBERED], self._options
        count = min(options.count or 1, _MOST_FROM_A_TASK)

        def run(task: tuple[str, int, int], stop: _native.StopFlag) -> Haul:
            seed = _native.derive_seed(self._seed, task[2])
            return arms[task[0]](task[1], Attempt(seed, work, count, stop))

        with parallel_map(run, tasks, options.threads, deadline=options.deadline) as hauls:
            for name, haul in zip(names, hauls, strict=False):
                self.add(haul.logicals)
                weight = min(map(len, haul.logicals), default=self._problem.width)
                self._recent[name] = [*self._recent.get(name, [])[-5:], weight]
                self.spent += max(haul.work, _TASK_WORK[0])
                self.trials += haul.trials
                yield
        if options.count:
            self._add_images()
            yield

    def _arms(self) -> dict[str, _Arm]:
        problem, method = self._problem, self._options.method
        automatic = method == "portfolio"
        arms: dict[str, _Arm] = {}
        if problem.copies and method in ("portfolio", "lifted"):
            arms["lifted"] = self._lifted
        if problem.width >= _LEAST_FOR_PARTS and method in ("portfolio", "biased"):
            arms["part"] = self._part
        if method == "folded" or (automatic and self.spent >= _WORK_BEFORE_FOLDING):
            arms |= {"folded": self._folded} if self._fits and self._symmetry.folds else {}
        if method == "decoder" or (automatic and self.spent >= _WORK_BEFORE_DECODING):
            arms |= {"decoder": self._decoded} if can_decode(problem) else {}
        # Eliminating a large matrix waits until the cheaper searches have had as much work.
        elimination = problem.checks.shape[0] ** 2 * problem.width // 400
        if self._fits and (not arms or elimination <= max(self.spent, _TASK_WORK[1])):
            if not self._eliminate():
                return {}
            arms |= self._whole_arms(method)
        if not arms and automatic:
            return {"part": self._part}
        if not arms:
            raise InputError(f"The method {method} does not apply here. {_NEEDS.get(method, _BIG)}")
        return arms

    def _whole_arms(self, method: str) -> dict[str, _Arm]:
        sets = self.whole
        arms: dict[str, _Arm] = {
            "random": lambda _, attempt: sets.search(Strategy.fresh, attempt),
            "walk": lambda _, attempt: sets.search(Strategy.walk, attempt),
            "stern": lambda _, attempt: sets.search(Strategy.stern, attempt),
            "sqetch": lambda _, a: sets.search(Strategy.sketch, a, sketch_size=self.sketch_size),
        }
        biases: dict[str, _Bias] = {"near": self._by_distance, "success": self._by_success}
        if np.ptp(self._problem.degrees):
            biases["degree"] = self._by_degree
        biased: dict[str, _Arm] = {
            name: partial(self._biased, bias) for name, bias in biases.items()
        }
        if method == "portfolio":
            return {"walk": arms["walk"], "stern": arms["stern"]} | biased
        return biased if method == "biased" else {n: a for n, a in arms.items() if n == method}

    def _eliminate(self) -> bool:
        """Whether there was time to."""
        if self._whole is None:
            deadline = self._options.deadline
            with parallel_map(InformationSets, [self._problem], 1, deadline=deadline) as results:
                self._whole = next(results, None)
        return self._whole is not None

    @property
    def whole(self) -> InformationSets:
        assert self._whole is not None
        return self._whole

    @property
    def sketch_size(self) -> int:
        return min(self._options.sketch_size or self.whole.dimension, self.whole.dimension)

    def _biased(self, bias: _Bias, pull: int, attempt: Attempt) -> Haul:
        strength = (1.0, 0.5, 3.0)[pull % 3]
        scaled = np.asarray(strength * bias(attempt.random), np.float64)
        return self.whole.search(_in_turn(pull), attempt, bias=scaled)

    def _by_degree(self, _: np.random.Generator) -> np.ndarray:
        """Columns with few checks are cheap to add to a logical."""
        degrees = self._problem.degrees
        return np.asarray((degrees - degrees.min()) / np.ptp(degrees))

    def _by_distance(self, random: np.random.Generator) -> np.ndarray:
        order = self._problem.nearest_first(int(random.integers(self._problem.width)))
        return np.argsort(order) / len(order)

    def _by_success(self, random: np.random.Generator) -> np.ndarray:
        """Favours the columns of some light logicals, and those that meet only their checks."""
        count = random.integers(1, len(self._successes) + 1)
        chosen = random.permutation(len(self._successes))[:count]
        used = np.zeros(self._problem.width)
        used[list(itertools.chain(*(self._successes[i] for i in chosen)))] = 1
        strange = self._problem.by_column @ np.where(
            np.asarray(self._problem.checks @ used), 0.0, 1.0
        )
        return np.asarray((1 - used + strange / np.maximum(self._problem.degrees, 1)) / 2)

    def _lifted(self, pull: int, attempt: Attempt) -> Haul:
        """A light codeword of a classical base code is far easier to find in one copy of it."""
        columns = self._problem.copies[pull % len(self._problem.copies)]
        return _search(Reduction.to_columns(self._problem, columns), pull, attempt)

    def _part(self, pull: int, attempt: Attempt) -> Haul:
        problem, random = self._problem, attempt.random
        near = self._successes[0] if pull % 2 else np.flatnonzero(problem.marked)
        size = int(min(500 * 24 ** random.random(), problem.width / 2)) + 1
        columns = problem.nearest_first(int(random.choice(near)))[:size]
        haul = _search(Reduction.to_columns(problem, columns), pull, attempt)
        return replace(haul, work=haul.work + 100 * problem.checks.nnz)

    def _folded(self, pull: int, attempt: Attempt) -> Haul:
        """A logical that a subgroup leaves fixed is lighter, in a smaller problem, by its order."""
        heaviest = len(self._successes[0])
        folds = self._symmetry.folds
        folds = [f for f in folds if self._problem.width <= heaviest * f.shape[0]] or folds
        return _search(Reduction.to_sets(self._problem, folds[pull % len(folds)]), pull, attempt)

    def _decoded(self, _: int, attempt: Attempt) -> Haul:
        return search_by_decoding(self._problem, attempt)


_BIG = "The matrix is too large to eliminate whole."
_NEEDS = {
    "lifted": "It needs a lifted product, with its base matrices.",
    "folded": "It needs a symmetry, and none was found.",
    "decoder": "It takes at most 10,000 columns.",
}


def _in_turn(pull: int) -> Strategy:
    return Strategy.stern if pull % 4 == 3 else Strategy.walk


def _search(reduction: Reduction, pull: int, attempt: Attempt) -> Haul:
    sets = InformationSets(reduction, attempt.stop)
    haul = sets.search(_in_turn(pull), attempt)
    return replace(haul, work=haul.work + _REDUCTION_WORK + sets.fresh_work)
