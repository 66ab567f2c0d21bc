"""Logical operators, in the terms of each kind of input."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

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

    def __str__(self) -> str:
        return f"{self.type} on qubits {' '.join(map(str, self.qubits))}"


@dataclass(frozen=True)
class PauliWitness:
    """A logical operator of any stabilizer code: `paulis` has a letter for each of `qubits`.

    Its text is in the sparse form that `stim.PauliString` reads.
    """

    qubits: tuple[int, ...]
    paulis: str

    @property
    def weight(self) -> int:
        return len(self.qubits)

    def to_dict(self) -> dict[str, Any]:
        return {"type": "Pauli", "qubits": list(self.qubits), "paulis": self.paulis}

    def __str__(self) -> str:
        return "*".join(f"{p}{q}" for p, q in zip(self.paulis, self.qubits, strict=True))


@dataclass(frozen=True)
class Codeword:
    """A word of a classical code, by the positions of its ones."""

    bits: tuple[int, ...]

    @property
    def weight(self) -> int:
        return len(self.bits)

    def to_dict(self) -> dict[str, Any]:
        return {"type": "codeword", "bits": list(self.bits)}

    def __str__(self) -> str:
        return f"bits {' '.join(map(str, self.bits))}"


@dataclass(frozen=True, order=True)
class Fault:
    """A mechanism of an undecomposed error model."""

    detectors: tuple[int, ...]
    observables: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join([f"D{d}" for d in self.detectors] + [f"L{i}" for i in self.observables])


@dataclass(frozen=True)
class FaultSet:
    """Faults that together flip an observable and fire no detector."""

    errors: tuple[Fault, ...]

    @property
    def weight(self) -> int:
        return len(self.errors)

    def to_dict(self) -> dict[str, Any]:
        return {
            "errors": [
                {"detectors": list(fault.detectors), "observables": list(fault.observables)}
                for fault in self.errors
            ]
        }

    def __str__(self) -> str:
        return ", ".join(map(str, self.errors))


AnyWitness: TypeAlias = Witness | PauliWitness | Codeword | FaultSet
