"""The MatrixMarket format, as SciPy, QDistRnd and MATLAB write it."""

import re

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qmitten._base.errors import InputError, check_limit
from qmitten._base.matrices import SparseRows, binary_matrix

MAX_SIDE = 10_000_000
MAX_ENTRIES = 100_000_000

_BANNER = re.compile(r"%+\s*MatrixMarket\s+matrix\s+(coordinate|array)\s+(\S+)[ \t]*(\S*)", re.I)
_FIELD = re.compile(r"^\s*%+\s*(?:Field|Ring):\s*(\S+)", re.I | re.M)


def format_matrix_market(matrix: SparseRows) -> str:
    rows, columns = matrix.nonzero()
    lines = [
        "%%MatrixMarket matrix coordinate integer general",
        "% Field: GF(2)",
        f"{matrix.shape[0]} {matrix.shape[1]} {len(rows)}",
        *(f"{i + 1} {j + 1} 1" for i, j in zip(rows.tolist(), columns.tolist(), strict=True)),
    ]
    return "\n".join(lines) + "\n"


def parse_matrix_market(text: str) -> SparseRows:
    banner = _BANNER.search(text)
    if not banner:
        raise InputError(
            "Expected a first line like '%%MatrixMarket matrix coordinate integer general'."
        )
    layout, kind, symmetry = (word.lower() for word in banner.groups())
    if kind not in ("pattern", "integer", "unsigned-integer", "real", "double"):
        raise InputError(f"The entries are {kind}. Give one matrix of 0s and 1s for each type.")
    if (field := _FIELD.search(text)) and field[1].upper().rstrip(",;") not in ("GF(2)", "GF(2^1)"):
        raise InputError(f"The matrix is over {field[1]}, and only GF(2) is supported.")
    if symmetry not in ("", "general", "symmetric"):
        raise InputError(f"The matrix is {symmetry}. Save it as 'general'.")

    body = [line for line in text[banner.end() :].split("\n")[1:] if line.strip()[:1] not in "%"]
    sizes = body[0].split() if body else []
    expected = 3 if layout == "coordinate" else 2
    if len(sizes) != expected or not all(re.fullmatch("[0-9]{1,30}", size) for size in sizes):
        raise InputError(f"Expected {expected} sizes after the comments, not {' '.join(sizes)!r}.")
    height, width = int(sizes[0]), int(sizes[1])
    mirrored = symmetry == "symmetric"
    if mirrored and height != width:
        raise InputError(f"A symmetric matrix must be square, not {height} × {width}.")
    full = height * (height + 1) // 2 if mirrored else height * width
    count = int(sizes[2]) if layout == "coordinate" else full
    check_limit("The header claims {} entries", count, MAX_ENTRIES)
    check_limit("The header claims a side of length {}", max(height, width), MAX_SIDE)

    numbers = _numbers(" ".join(body[1:]).split())
    per_entry = 1 if layout == "array" else 2 if kind == "pattern" else 3
    if len(numbers) != count * per_entry:
        raise InputError(
            f"The header promises {count} entries of {per_entry} numbers each, but "
            f"{len(numbers)} numbers follow. Is the file cut short?"
        )
    if layout == "array":
        columns, rows = np.triu_indices(height) if mirrored else np.divmod(np.arange(count), height)
        values = numbers
    else:
        table = numbers.reshape(count, per_entry)
        rows, columns = _indices(table[:, 0], height, "row"), _indices(table[:, 1], width, "column")
        values = table[:, 2] if per_entry == 3 else np.ones(count)
    if mirrored:
        off = rows != columns
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, values[off])
    # QDistRnd writes matrices that serve for any field, with −1 where GF(2) has 1.
    matrix = sparse.coo_array((np.where(values == -1, 1, values), (rows, columns)), (height, width))
    return binary_matrix(matrix, "Counting from 0,")


def _numbers(words: list[str]) -> NDArray[np.float64]:
    try:
        return np.array(words, dtype=np.float64)
    except ValueError as error:
        raise InputError(f"An entry is not a number ({error}).") from None


def _indices(values: NDArray[np.float64], size: int, kind: str) -> NDArray[np.intp]:
    bad = np.flatnonzero(~((values >= 1) & (values <= size) & (values == np.floor(values))))
    if bad.size:
        raise InputError(
            f"Entry {bad[0] + 1} has {kind} {values[bad[0]]:g}, outside 1 to {size}. "
            "MatrixMarket counts from 1."
        )
    return values.astype(np.intp) - 1
