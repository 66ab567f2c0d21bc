"""Sparse Pauli products, without signs."""

from typing import Literal, TypeAlias

from qmitten._base.matrices import SparseRows, supports
from qmitten.codes import CssCode

Letter: TypeAlias = Literal["X", "Y", "Z"]
# Pairs (qubit, letter), in increasing order of the qubits.
Pauli: TypeAlias = tuple[tuple[int, Letter], ...]


def paulis_of(rows: SparseRows, letter: Letter) -> list[Pauli]:
    return [tuple((qubit, letter) for qubit in row) for row in supports(rows)]


def checks_of(code: CssCode) -> list[Pauli]:
    """The X checks, and then the Z checks."""
    return paulis_of(code.hx, "X") + paulis_of(code.hz, "Z")
