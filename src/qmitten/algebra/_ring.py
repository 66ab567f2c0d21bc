"""The group algebra F2[G], matrices over it, and their regular representations."""

from collections.abc import Iterable, Sequence, Sized
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from qmitten._base.errors import InputError, check_integer, check_limit
from qmitten._base.matrices import SparseRows, from_entries
from qmitten.algebra._group import Elements, Group
from qmitten.algebra._ring_text import multiply, odd_ones, parse_support, power

ElementLike: TypeAlias = "RingElement | str | Iterable[int]"

MAX_BASE_ENTRIES = 1_000_000


def check_base_size(height: int, width: int) -> None:
    check_limit("The base matrix has {} entries", height * width, MAX_BASE_ENTRIES)


class RingElement:
    """A sum of group elements with coefficients in GF(2).

    Args:
        group: G.
        terms: The indices of the elements, or text in the group's generators. Repeats cancel.

    >>> from qmitten.algebra import cyclic_group
    >>> a = RingElement(cyclic_group(7), "1 + x^2")
    >>> (a * a).support, a.involution().support
    ((0, 4), (0, 5))
    """

    def __init__(self, group: Group, terms: ElementLike) -> None:
        if isinstance(terms, RingElement):
            if terms.group != group:
                raise InputError(f"{terms!r} is not an element over {group.name}.")
            support: Iterable[int] = terms.support
        elif isinstance(terms, str):
            support = parse_support(group, terms)
        elif isinstance(terms, Iterable):
            label = f"An element of {group.name}"
            support = odd_ones(check_integer(label, g, 0, group.order - 1) for g in terms)
        else:
            raise InputError(
                f"A ring element is text such as '1 + x', or a list of indices, not {terms!r}."
            )
        self._group, self._support = group, tuple(sorted(support))

    @property
    def group(self) -> Group:
        return self._group

    @property
    def support(self) -> tuple[int, ...]:
        """The group elements in the sum, in increasing order."""
        return self._support

    @property
    def weight(self) -> int:
        return len(self._support)

    def involution(self) -> "RingElement":
        """a*, in which each group element is replaced by its inverse."""
        return RingElement(self._group, self._group.inverses[list(self._support)])

    def left_matrix(self) -> SparseRows:
        """The left regular representation: L(g) takes basis vector h to g·h."""
        return RingMatrix(self._group, [[self]]).left_matrix()

    def right_matrix(self) -> SparseRows:
        """The right regular representation: R(g) takes basis vector h to h·g⁻¹."""
        return RingMatrix(self._group, [[self]]).right_matrix()

    def __add__(self, other: ElementLike) -> "RingElement":
        return RingElement(self._group, self._support + RingElement(self._group, other).support)

    def __mul__(self, other: ElementLike) -> "RingElement":
        right = RingElement(self._group, other).support
        return RingElement(self._group, multiply(self._group, self._support, right))

    def __pow__(self, exponent: int) -> "RingElement":
        return RingElement(self._group, power(self._group, frozenset(self._support), exponent))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RingElement)
            and self._support == other._support
            and self._group == other._group
        )

    def __hash__(self) -> int:
        return hash(self._support)

    def __repr__(self) -> str:
        return f"<RingElement {list(self._support)} over {self._group.name}>"


class RingMatrix:
    """A matrix over F2[G].

    Args:
        group: G.
        rows: Each a list of ring elements, in any form that `RingElement` takes.

    >>> from qmitten.algebra import cyclic_group
    >>> RingMatrix(cyclic_group(5), [["1 + x", [2]]]).left_matrix().shape
    (5, 10)
    """

    def __init__(self, group: Group, rows: Sequence[Sequence[ElementLike]]) -> None:
        if not _is_list(rows) or not all(map(_is_list, rows)):
            raise InputError("A base matrix is a list of rows, and each row a list of entries.")
        widths = sorted({len(row) for row in rows})
        if len(widths) != 1 or widths[0] == 0:
            raise InputError(
                f"A base matrix needs non-empty rows of one length, but the lengths are {widths}."
            )
        check_base_size(len(rows), widths[0])
        terms = [
            (i, j, g)
            for i, row in enumerate(rows)
            for j, entry in enumerate(row)
            for g in RingElement(group, entry).support
        ]
        self._group, self._shape = group, (len(rows), widths[0])
        self._terms = np.array(terms, np.intp).reshape(-1, 3)
        self._terms.setflags(write=False)

    @property
    def group(self) -> Group:
        return self._group

    @property
    def shape(self) -> tuple[int, int]:
        return self._shape

    @property
    def terms(self) -> NDArray[np.intp]:
        """A row (i, j, g) for each group element g of each entry (i, j), in sorted order."""
        return self._terms

    def to_lists(self) -> list[list[list[int]]]:
        """The support of each entry."""
        height, width = self._shape
        rows: list[list[list[int]]] = [[[] for _ in range(width)] for _ in range(height)]
        for i, j, g in self._terms.tolist():
            rows[i][j].append(g)
        return rows

    def conjugate_transpose(self) -> "RingMatrix":
        """M*: the transpose, with the involution applied to each entry."""
        columns = zip(*self.to_lists(), strict=True)
        inverses = self._group.inverses
        return RingMatrix(self._group, [[inverses[entry] for entry in line] for line in columns])

    def left_matrix(self) -> SparseRows:
        """The binary matrix with each entry replaced by its left regular representation."""
        return self._expanded(self._group.table[self._terms[:, 2]])

    def right_matrix(self) -> SparseRows:
        """The binary matrix with each entry replaced by its right regular representation."""
        return self._expanded(self._group.table[:, self._group.inverses[self._terms[:, 2]]].T)

    def _expanded(self, images: Elements) -> SparseRows:
        order = self._group.order
        rows = self._terms[:, :1] * order + images
        columns = self._terms[:, 1:2] * order + np.arange(order)
        shape = self._shape[0] * order, self._shape[1] * order
        return from_entries(rows.ravel(), columns.ravel(), shape)

    def __getitem__(self, position: tuple[int, int]) -> RingElement:
        i, j = range(self._shape[0])[position[0]], range(self._shape[1])[position[1]]
        return RingElement(self._group, self._terms[(self._terms[:, :2] == (i, j)).all(axis=1), 2])

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RingMatrix)
            and (self._shape, self._group) == (other._shape, other._group)
            and np.array_equal(self._terms, other._terms)
        )

    def __hash__(self) -> int:
        return hash(self._terms.tobytes())

    def __repr__(self) -> str:
        return f"<RingMatrix {self.to_lists()} over {self._group.name}>"


def _is_list(value: object) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str)
