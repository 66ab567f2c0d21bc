import numpy as np
from algebra import reference

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
RING = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


def assert_valid(code):
    """The checks commute, k follows from their ranks, and the logicals are a paired basis."""
    hx, hz, lx, lz = (reference.dense(m) for m in (code.hx, code.hz, code.lx, code.lz))
    assert code.k == code.n - reference.rank(hx) - reference.rank(hz)
    assert lx.shape == lz.shape == (code.k, code.n)
    for x, z in (hx, hz), (lx, hz), (hx, lz):
        assert not reference.product(x, z.T).any()
    assert np.array_equal(reference.product(lx, lz.T), np.eye(code.k))


def assert_same(first, second):
    for label in "hx", "hz", "lx", "lz":
        assert np.array_equal(getattr(first, label).toarray(), getattr(second, label).toarray())


def is_x_logical(code, qubits):
    row = np.zeros((1, code.n), np.int64)
    row[0, qubits] = 1
    stacked = np.vstack([code.hx.toarray(), row])
    commutes = not reference.product(code.hz, row.T).any()
    return commutes and reference.rank(stacked) > reference.rank(code.hx)
