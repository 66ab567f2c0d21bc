"""The one problem that every kind of input comes down to, and its smaller relatives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qmitten._base.matrices import (
    Bits,
    SparseRows,
    from_entries,
    from_supports,
    modulo_two,
    packed_columns,
    row_weights,
)

# The columns of a logical, in increasing order.
Support: TypeAlias = tuple[int, ...]
Indices: TypeAlias = NDArray[np.int32]

_DIFFUSION_STEPS = 12


@dataclass(frozen=True, eq=False)
class Problem:
    """A *logical* is a set of columns that satisfies every check, but not every row of `logicals`.

    Attributes:
        trivial: If known, rows that span the other sets that satisfy every check.
        copies: Sets of columns that are likely to hold a lightest logical.
        symmetries: Permutations of the columns that may be symmetries.
    """

    checks: SparseRows
    logicals: SparseRows
    trivial: "SparseRows | None" = None
    copies: tuple[Indices, ...] = ()
    symmetries: tuple[Indices, ...] = ()

    @property
    def width(self) -> int:
        return int(self.checks.shape[1])

    @cached_property
    def by_column(self) -> SparseRows:
        return modulo_two(self.checks.T)

    @cached_property
    def degrees(self) -> NDArray[np.intp]:
        return row_weights(self.by_column)

    @cached_property
    def marked(self) -> NDArray[np.bool_]:
        """The columns in some row of `logicals`. Every logical has one."""
        return np.bincount(self.logicals.indices, minlength=self.width) > 0

    @cached_property
    def signatures(self) -> NDArray[np.uint64]:
        """Each column's part of `logicals` in one word: itself, or past 64 rows a linear hash.

        A sum that is not zero shows a logical. Searches miss one in 2^64, and proofs do without.
        """
        count = self.logicals.shape[0]
        words = np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
        if count <= 64:
            words = np.uint64(1) << np.arange(count, dtype=np.uint64)
        signatures = np.zeros(self.width, np.uint64)
        np.bitwise_xor.at(
            signatures, self.logicals.indices, np.repeat(words, row_weights(self.logicals))
        )
        return signatures

    @cached_property
    def flips(self) -> Bits:
        """Each column's part of `logicals`, whole, as a row of bytes."""
        return packed_columns(self.logicals)

    def is_logical(self, support: Sequence[int]) -> bool:
        return self.are_logicals([support])

    def are_logicals(self, supports: Sequence[Sequence[int]]) -> bool:
        if not all(s and min(s) >= 0 and max(s) < self.width for s in supports):
            return False
        rows = from_supports(supports, self.width)
        if rows.nnz != sum(map(len, supports)) or modulo_two(rows @ self.by_column).nnz:
            return False
        return all(np.bitwise_xor.reduce(self.flips[list(s)]).any() for s in supports)

    def nearest_first(self, column: int) -> Indices:
        """All the columns, by the chance that a short random walk from `column` is there."""
        chance = np.zeros(self.width)
        chance[column] = 1
        of_check, of_column = np.maximum(row_weights(self.checks), 1), np.maximum(self.degrees, 1)
        for _ in range(_DIFFUSION_STEPS):
            chance = chance + self.by_column @ (self.checks @ (chance / of_column) / of_check)
        return np.argsort(-chance / of_column, kind="stable").astype(np.int32)


@dataclass(frozen=True, eq=False)
class Reduction:
    """A problem whose every column stands for a set of another's: row i of `members`."""

    checks: SparseRows
    signatures: NDArray[np.uint64]
    members: SparseRows

    @classmethod
    def to_columns(cls, problem: Problem, columns: Indices) -> Self:
        shape = len(columns), problem.width
        return cls.to_sets(problem, from_entries(np.arange(len(columns)), columns, shape))

    @classmethod
    def to_sets(cls, problem: Problem, members: SparseRows) -> Self:
        """The sets must be disjoint, and none empty."""
        checks = modulo_two(sparse.csr_array(members @ problem.by_column).T)
        in_order = problem.signatures[members.indices]
        signatures = np.bitwise_xor.reduceat(in_order, members.indptr[:-1])
        return cls(modulo_two(checks[row_weights(checks) > 0]), signatures, members)

    def expanded(self, columns: Iterable[int]) -> Support:
        start, members = self.members.indptr, self.members.indices
        return tuple(sorted(j for i in columns for j in members[start[i] : start[i + 1]].tolist()))
