"""What is known of a distance."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from qmitten.codes import CssCode


@dataclass(frozen=True)
class Witness:
    """A logical operator of a CSS code: X or Z on each of `qubits`."""

    type: Literal["X", "Z"]
    qubits: tuple[int, ...]

    @property
    def weight(self) -> int:
        return len(self.qubits)

    def is_logical_of(self, code: CssCode) -> bool:
        """Whether it commutes with every check of `code`, and is no product of them."""
        if len(set(self.qubits)) < self.weight or not all(0 <= q < code.n for q in self.qubits):
            return False
        checks, logicals = (code.hz, code.lz) if self.type == "X" else (code.hx, code.lx)
        vector = np.zeros(code.n, np.int64)
        vector[list(self.qubits)] = 1
        syndrome, flips = (np.asarray(rows @ vector) % 2 for rows in (checks, logicals))
        return bool(flips.any() and not syndrome.any())

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.type, "qubits": list(self.qubits)}


@dataclass(frozen=True)
class Bracket:
    """A distance lies from `lower`, which is proved, to `upper`, the weight of `witness`.

    All three are None when there is no logical operator at all.

    >>> print(Bracket(2, Witness("X", (0, 1, 4))), Bracket(3, Witness("X", (0, 1, 4))), sep=" / ")
    2 ≤ d ≤ 3 / 3
    """

    lower: int | None
    witness: Witness | None

    @property
    def upper(self) -> int | None:
        return None if self.witness is None else self.witness.weight

    @property
    def exact(self) -> bool:
        return self.upper is not None and self.lower == self.upper

    def to_dict(self) -> dict[str, Any]:
        witness = None if self.witness is None else self.witness.to_dict()
        return {"lower": self.lower, "upper": self.upper, "exact": self.exact, "witness": witness}

    def __str__(self) -> str:
        if self.witness is None:
            return "undefined (no logical qubits)"
        return str(self.upper) if self.exact else f"{self.lower} ≤ d ≤ {self.upper}"


@dataclass(frozen=True)
class CodeDistance(Bracket):
    """The distance of a CSS code, which is the lesser of those of its X and its Z logicals."""

    x: Bracket
    z: Bracket

    @classmethod
    def from_sides(cls, x: Bracket, z: Bracket) -> Self:
        if x.lower is None or z.lower is None or x.witness is None or z.witness is None:
            return cls(None, None, x, z)
        lighter = x.witness if x.witness.weight <= z.witness.weight else z.witness
        return cls(min(x.lower, z.lower), lighter, x, z)

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict() | {"x": self.x.to_dict(), "z": self.z.to_dict()}
        if self.witness is None:
            fields["message"] = "The code has no logical qubits, so it has no distance."
        return fields
