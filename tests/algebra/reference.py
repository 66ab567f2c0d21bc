"""Plain linear algebra over GF(2), which shares no code with the package."""

import numpy as np


def dense(matrix):
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=np.int64)


def rank(matrix):
    basis = {}
    for row in dense(matrix):
        value = int.from_bytes(np.packbits(row % 2).tobytes(), "big")
        while value:
            value ^= basis.setdefault(value.bit_length(), value)
    return len(basis)


def reduced(matrix, columns=None, height=None):
    """Gauss-Jordan elimination: the reduced matrix, and its pivot columns."""
    rows, pivots = dense(matrix).copy(), []
    for column in range(rows.shape[1]) if columns is None else columns:
        top = len(pivots)
        below = np.flatnonzero(rows[top:height, column])
        if below.size:
            rows[[top, top + below[0]]] = rows[[top + below[0], top]]
            others = [i for i in np.flatnonzero(rows[:, column]) if i != top]
            rows[others] ^= rows[top]
            pivots.append(int(column))
    return rows, pivots


def product(first, second):
    return (dense(first).astype(float) @ dense(second).astype(float)).astype(np.int64) % 2


def left(group, support):
    """The matrix that takes basis vector h to the sum of g·h."""
    matrix = np.zeros((group.order, group.order), np.int64)
    for g in support:
        for h in range(group.order):
            matrix[group.table[g, h], h] ^= 1
    return matrix


def right(group, support):
    """The matrix that takes basis vector h·g to h, summed over g."""
    matrix = np.zeros((group.order, group.order), np.int64)
    for g in support:
        for h in range(group.order):
            matrix[h, group.table[h, g]] ^= 1
    return matrix
