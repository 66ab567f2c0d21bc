"""Error rates with their intervals."""

import math
from dataclasses import dataclass
from typing import Self

from scipy.special import betaincinv

from qmitten._base.errors import check_integer, check_real


@dataclass(frozen=True)
class Rate:
    """An estimated probability, and its interval. With no shots, `estimate` is None."""

    estimate: float | None
    low: float
    high: float
    confidence: float

    @classmethod
    def from_counts(cls, errors: int, shots: int, *, confidence: float = 0.95) -> Self:
        """The two-sided interval of Clopper and Pearson (1934).

        >>> print(Rate.from_counts(54, 28_000_000))
        1.9e-06 [1.4e-06, 2.5e-06]
        """
        check_integer(
            "The number of errors", errors, 0, check_integer("The number of shots", shots, 0)
        )
        tail = (1 - check_real("The confidence", confidence, 0, 1)) / 2
        low = betaincinv(errors, shots - errors + 1, tail) if errors else 0
        high = betaincinv(errors + 1, shots - errors, 1 - tail) if errors < shots else 1
        return cls(errors / shots if shots else None, float(low), float(high), confidence)

    def per_round(self, rounds: int) -> Self:
        """The rate r at which a block fails in each round, from 1 − (1 − r)^rounds = this rate."""
        return self._compounded(1, check_integer("The number of rounds", rounds, 1))

    def of_any(self, count: int) -> Self:
        """The rate at which at least one of so many independent blocks fails."""
        return self._compounded(check_integer("The number of blocks", count, 1), 1)

    def _compounded(self, times: int, parts: int) -> Self:
        def changed(rate: float) -> float:
            return abs(math.expm1(math.log1p(-rate) * times / parts)) if rate < 1 else 1.0

        estimate = None if self.estimate is None else changed(self.estimate)
        return type(self)(estimate, changed(self.low), changed(self.high), self.confidence)

    def __str__(self) -> str:
        if self.estimate is None:
            return "no shots"
        if self.estimate == 0:
            return f"< {self.high:.1e}"
        return f"{self.estimate:.1e} [{self.low:.1e}, {self.high:.1e}]"


@dataclass(frozen=True)
class Capacity:
    """The operations expected before a logical error. With no errors seen, only `low` is known.

    >>> print(Capacity.from_rate(Rate.from_counts(0, 10**7)))
    > 2.7e+06
    """

    estimate: float | None
    low: float
    high: float | None
    confidence: float

    @classmethod
    def from_rate(cls, rate: Rate) -> Self:
        estimate, high = (1 / value if value else None for value in (rate.estimate, rate.low))
        return cls(estimate, 1 / rate.high, high, rate.confidence)

    def __str__(self) -> str:
        if self.estimate is None and self.low == 1:
            return "no shots"
        if self.estimate is None:
            return f"> {self.low:.1e}"
        return f"{self.estimate:.1e} [{self.low:.1e}, {self.high:.1e}]"
